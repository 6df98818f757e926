"""The rows of a large text file, handed to DuckDB so that each keeps its number.

DuckDB reads a file in which every row is one line, with no more cells than its headings allow. Any other file is first
split into rows by the reader of small files, which also words what is wrong with it. That is several times slower.
"""

import csv
import io
import re
from collections import deque
from dataclasses import dataclass
from itertools import islice

import duckdb

from clearinglib.inputs import engine, limits
from clearinglib.inputs.files.columns import read_columns
from clearinglib.inputs.files.delimited import SEPARATORS, DelimitedText
from clearinglib.inputs.files.ragged import Layout, Spill, Tail
from clearinglib.inputs.files.sheet import Cells, Request

_EMPTY_LINE = re.compile(rb"\n(?=\n)")
_DISPUTED_QUOTES = re.compile(rb'"(?:(?<=  ")|(?<=" "))')
"""DuckDB and Python's csv disagree on a quotation mark after two spaces, or after a space and another such mark."""
_DIALECT = "auto_detect = false, header = true, quote = '\"', escape = '\"', strict_mode = true"
_BUFFER_BYTES = 4_000_000
"""The default of 32 MB for each thread takes more memory, and is no quicker."""


@dataclass(frozen=True)
class LargeText:
    """The rows below a file's headings, from which columns can be read again and again."""

    file: engine.MemoryFile
    query: str
    tail: Tail
    spills: list[Spill]

    def columns(self, request: Request) -> dict[int, Cells]:
        """Return the wanted columns by their indices."""
        with engine.connect() as connection:
            connection.execute(f"CREATE TEMP VIEW file AS {self.query}")
            return read_columns(connection, request)


def read_large_text(text: DelimitedText, layout: Layout) -> tuple[LargeText, dict[int, Cells]]:
    """Return the rows below a file's headings, and the columns that the layout's request wants of them."""
    if found := _read_as_written(text, layout):
        return found
    rows = _rewrite(text, layout)
    return rows, rows.columns(layout.request)


def _scan(file: engine.MemoryFile, width: int, options: str) -> str:
    """Return the query that reads every cell of a file as text."""
    columns = ", ".join(f"c{index}: 'VARCHAR'" for index in range(width))
    return f"FROM read_csv({engine.literal(file.path)}, columns = {{{columns}}}, {_DIALECT}, {options})"


def _read_as_written(text: DelimitedText, layout: Layout) -> tuple[LargeText, dict[int, Cells]] | None:
    """Read the file as it is, or return None if DuckDB might not find the same cells as the reader of small files."""
    if text.separator not in SEPARATORS or (b'"' in text.data and _DISPUTED_QUOTES.search(text.data)):
        return None
    first_place = layout.request.header_row + 1
    lines = _lines_from(text, first_place)
    count = lines.count(b"\n") - 1
    tail = _last_rows(text, lines, first_place + count - 1)
    file = engine.MemoryFile(lines)
    del lines  # The memory file is about to make a copy of its own.

    width = len(layout.headings) + 1
    options = (
        f"delim = {engine.literal(text.separator)}, null_padding = true, "
        f"max_line_size = {csv.field_size_limit()}, buffer_size = {_BUFFER_BYTES}"
    )
    signs = []
    for index, sign in layout.signs_of_spill(width).items():
        signs.append(f"regexp_matches(ltrim(c{index}, ' '), {engine.literal(sign.pattern)})")
    no_spill = f"CASE WHEN {' OR '.join(signs)} THEN error('A row spills') ELSE true END"
    rows = LargeText(file, f"{_scan(file, width, options)} WHERE {no_spill}", tail, [])
    try:
        columns = rows.columns(layout.request)
    except duckdb.Error:
        return None
    if any(len(cells.codes) != count for cells in columns.values()):  # Some row has several lines.
        return None
    return rows, columns


def _lines_from(text: DelimitedText, first_place: int) -> bytes:
    """Return the file from this row on, with one line in place of all those above, and a line feed after each line."""
    above = b"headings\n"
    lines = above + memoryview(text.data)[text.offset_of_row(first_place) :]
    if b"\r" in lines:
        lines = lines.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if not lines.endswith(b"\n"):
        lines += b"\n"
    # DuckDB passes over an empty line, which would change the number of every row below it.
    return _EMPTY_LINE.sub(b"\n" + text.separator.encode(), lines)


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


def _rewrite(text: DelimitedText, layout: Layout) -> LargeText:
    """Return the file's rows as the reader of small files splits them, written again in standard CSV."""
    first_place = layout.request.header_row + 1
    width = len(layout.headings) + 1
    rewritten = io.BytesIO()
    stream = io.TextIOWrapper(rewritten, "utf-8", newline="")
    writer = csv.writer(stream, quoting=csv.QUOTE_ALL)
    writer.writerow(["heading"] * width)
    tail: deque[tuple[int, list[str]]] = deque(maxlen=limits.FOOTNOTE_ROWS)
    spills = []
    for place, row in islice(enumerate(text.records()), first_place, None):
        if spill := layout.spill_in(row, place):
            spills.append(spill)
        if "".join(row).strip():
            tail.append((place, row))
        writer.writerow(row[:width] + [""] * (width - len(row)))
    stream.flush()
    file = engine.MemoryFile(rewritten.getvalue())
    return LargeText(file, _scan(file, width, "delim = ',', parallel = false"), list(tail), spills)
