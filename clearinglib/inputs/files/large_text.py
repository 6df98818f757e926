"""The rows of a large text file, handed to DuckDB so that each keeps its number.

DuckDB reads a file in which every row is one line, with no more cells than its headings allow. Any other file is first
split into rows by the reader of small files, which also words what is wrong with it. That is several times slower.
"""

import csv
import io
import re
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import NamedTuple

import duckdb

from clearinglib.core.progress import progress
from clearinglib.inputs import engine, limits
from clearinglib.inputs.files.columns import ColumnReader, read_columns
from clearinglib.inputs.files.delimited import SEPARATORS, DelimitedText
from clearinglib.inputs.files.ragged import Layout, Spill, Tail
from clearinglib.inputs.files.sheet import Cells

_EMPTY_LINE = re.compile(rb"\n(?=\n)")
_DISPUTED_QUOTES = re.compile(rb'"(?:(?<=  ")|(?<=" "))')
"""DuckDB and Python's csv disagree on a quotation mark after two spaces, or after a space and another such mark."""
_DIALECT = "auto_detect = false, header = true, quote = '\"', escape = '\"', strict_mode = true"
_ROWS_BETWEEN_REPORTS = 100_000
BLOCK_BYTES = 16_000_000
"""Blocks of twice this size take 100 MB more memory on ten million rows, and are no quicker."""
_BUFFER_BYTES = 4_000_000
"""The default of 32 MB for each thread takes more memory, and is no quicker."""


class LargeText(NamedTuple):
    """What was found below a file's headings: the wanted columns, the last rows, and the rows that spill."""

    columns: dict[int, Cells]
    tail: Tail
    spills: list[Spill]


def read_large_text(text: DelimitedText, layout: Layout) -> LargeText:
    """Read the columns that a layout's request wants."""
    return _read_as_written(text, layout) or _read_rewritten(text, layout)


def _width_of(layout: Layout) -> int:
    """Return how many cells of each row to read, which is one more than the headings have."""
    return max(len(layout.headings), max(layout.request.columns) + 1) + 1


@contextmanager
def _as_view(data: bytes, layout: Layout, options: str, condition: str = "true") -> Iterator[duckdb.DuckDBPyConnection]:
    """Yield a connection whose view `file` has the rows that meet a condition. DuckDB takes every cell as text."""
    file = engine.MemoryFile(data)
    columns = ", ".join(f"c{index}: 'VARCHAR'" for index in range(_width_of(layout)))
    scan = f"read_csv({engine.literal(file.path)}, columns = {{{columns}}}, {_DIALECT}, {options})"
    with engine.connect() as connection:
        connection.execute(f"CREATE TEMP VIEW file AS FROM {scan} WHERE {condition}")
        yield connection


def _read_as_written(text: DelimitedText, layout: Layout) -> LargeText | None:
    """Read the file as it is, or return None if DuckDB might not find the same cells as the reader of small files."""
    if text.separator not in SEPARATORS or (b'"' in text.data and _DISPUTED_QUOTES.search(text.data)):
        return None
    options = (
        f"delim = {engine.literal(text.separator)}, null_padding = true, "
        f"max_line_size = {csv.field_size_limit()}, buffer_size = {_BUFFER_BYTES}"
    )
    signs = []
    for index, sign in layout.signs_of_spill(_width_of(layout)).items():
        signs.append(f"regexp_matches(ltrim(c{index}, ' '), {engine.literal(sign.pattern)})")
    no_spill = f"CASE WHEN {' OR '.join(signs)} THEN error('A row spills') ELSE true END"

    first_place = layout.request.header_row + 1
    reader = None
    count = 0
    tail: Tail = []
    for lines in _blocks_from(text, first_place):
        count += lines.count(b"\n") - 1
        try:
            with _as_view(lines, layout, options, no_spill) as connection:
                reader = reader or ColumnReader(connection, layout.request)
                reader.read_block(connection)
        except duckdb.Error:
            return None
        if reader.rows != count:  # Some row has several lines.
            return None
        tail = [*tail, *_last_rows(text, lines, first_place + count - 1)][-limits.FOOTNOTE_ROWS :]
    return LargeText(reader.columns(), tail, []) if reader else None


def _blocks_from(text: DelimitedText, first_place: int) -> Iterator[bytes]:
    """Yield the file from this row on in blocks of whole lines, so that no copy of all of it is ever held.

    Each block has one line in place of all those above it, and a line feed after each line.
    """
    start = text.offset_of_row(first_place)
    while start < len(text.data):
        progress(f"Reading {text.name}: {start / len(text.data):.0%}")
        end = text.data.find(b"\n", start + BLOCK_BYTES) + 1 or len(text.data)
        lines = b"headings\n" + memoryview(text.data)[start:end]
        if b"\r" in lines:
            lines = lines.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if not lines.endswith(b"\n"):
            lines += b"\n"
        # DuckDB passes over an empty line, which would change the number of every row below it.
        yield _EMPTY_LINE.sub(b"\n" + text.separator.encode(), lines)
        start = end


def _last_rows(text: DelimitedText, lines: bytes, last_place: int) -> Tail:
    """Return the last rows that hold anything, each with its place, from lines that are one row each."""
    tail: Tail = []
    padding = f" {text.separator}".encode()
    end = len(lines) - 1
    place = last_place
    while len(tail) < limits.FOOTNOTE_ROWS and (start := lines.rfind(b"\n", 0, end) + 1):
        line = lines[start:end]
        if line.strip(padding):
            (row,) = text.records_of([line.decode()], place)
            if "".join(row).strip():
                tail.insert(0, (place, row))
        end = start - 1
        place -= 1
    return tail


def _read_rewritten(text: DelimitedText, layout: Layout) -> LargeText:
    """Split the file with the reader of small files, write its rows again in standard CSV, and read those."""
    first_place = layout.request.header_row + 1
    width = _width_of(layout)
    rewritten = io.BytesIO()
    stream = io.TextIOWrapper(rewritten, "utf-8", newline="")
    writer = csv.writer(stream)
    writer.writerow(["heading"] * width)
    tail: deque[tuple[int, list[str]]] = deque(maxlen=limits.FOOTNOTE_ROWS)
    spills = []
    for place, row in islice(enumerate(text.records()), first_place, None):
        if not place % _ROWS_BETWEEN_REPORTS:
            progress(f"Reading {text.name}: row {place:,}")
        if spill := layout.spill_in(row, place):
            spills.append(spill)
        if "".join(row).strip():
            tail.append((place, row))
        writer.writerow(row[:width] + [""] * (width - len(row)))
    stream.flush()
    data = rewritten.getvalue()
    stream.close()
    options = f"delim = ',', parallel = false, buffer_size = {_BUFFER_BYTES}"
    with _as_view(data, layout, options) as connection:
        return LargeText(read_columns(connection, layout.request), list(tail), spills)
