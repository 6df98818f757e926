"""A large text file, parsed in slices on several threads.

NumPy finds the cells of a slice whose quotes are plain. Any other slice, and any in which a row spills, goes to the
reader of small files, so the two agree. Each slice is converted while it is still in the cache.
"""

import io
import os
import re
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

from clearinglib.core.errors import InputError
from clearinglib.core.process import keep_freed_memory
from clearinglib.inputs import limits
from clearinglib.inputs.files.delimited import DelimitedText
from clearinglib.inputs.files.large.columns import Column, Part
from clearinglib.inputs.files.large.figures import as_cells
from clearinglib.inputs.files.large.grid import grid_of, unquoted
from clearinglib.inputs.files.large.shapes import shapes_of
from clearinglib.inputs.files.large.slices import Slice
from clearinglib.inputs.files.large.spans import Spans
from clearinglib.inputs.files.ragged import THOUSANDS, Layout, Row, Spill, Tail
from clearinglib.inputs.files.sheet import Cells, Sheet

_SLICE = 1 << 22
_SMALL_SLICE = 1 << 16
"""A slice with an odd row is cut into these, so that few of its rows reach Python."""
_LAST_SLICE = 1 << 13
"""The last rows are read a second time, in Python, so their slice is a short one."""
_ROWS_AT_ONCE = 10_000
_MOST_THREADS = 4
_MOST_EXTRA_CELLS = 100
"""A grid is searched a column at a time, which one very wide row would make slow."""


@dataclass(frozen=True)
class _Batch:
    """Consecutive rows. Their places are counted from the first of them."""

    rows: int
    parts: dict[int, Part]
    spills: list[Spill]
    tail: Tail | Slice
    """Its last rows, or the lines that they can be read from."""


def read_text(text: DelimitedText, head: Sequence[Row], layout: Layout) -> tuple[dict[int, Cells], list[Spill], Tail]:
    """From below the rows of `head`: the wanted columns and the rows that spill. Also the file's last rows."""
    keep_freed_memory()
    request = layout.request
    reader = _SliceReader(text, layout)
    columns = {index: Column(text.lines, with_digits=bool(unit)) for index, unit in request.columns.items()}
    spills = []
    tails: list[tuple[int, Tail | Slice]] = [(0, Sheet(text.name, head).tail)]
    place = len(head)
    for batch in _batches(reader, head):
        for index, column in columns.items():
            column.add(batch.parts[index])
        spills += [spill._replace(place=place + spill.place) for spill in batch.spills]
        tails.append((place, batch.tail))
        place += batch.rows

    cells = as_cells({index: column.whole() for index, column in columns.items()}, request, text.separator)
    return cells, spills, _last_rows(reader, tails)


def _batches(reader: "_SliceReader", head: Sequence[Row]) -> Iterator[_Batch]:
    """The rows below the head, in order. Once a slice cannot be read alone, the rest are read as one."""
    data = reader.text.utf8
    slices = list(Slice(data, 0, len(data)).below(head).cut(_SLICE, _LAST_SLICE))
    place = len(head)
    pool = ThreadPoolExecutor(min(_MOST_THREADS, os.cpu_count() or 1))
    try:
        for piece, batches in zip(slices, pool.map(reader.read, slices), strict=True):
            if batches is None:
                pool.shutdown(cancel_futures=True)
                yield from reader.read_to_end(piece.start, place)
                return
            yield from batches
            place += sum(batch.rows for batch in batches)
    finally:
        pool.shutdown(cancel_futures=True)


def _last_rows(reader: "_SliceReader", tails: Sequence[tuple[int, Tail | Slice]]) -> Tail:
    last: Tail = []
    for first_place, tail in reversed(tails):
        if len(last) >= limits.FOOTNOTE_ROWS:
            break
        if isinstance(tail, Slice):
            tail = Sheet("", reader.rows_of(tail) or []).tail
        last = [(first_place + place, row) for place, row in tail] + last
    return last[-limits.FOOTNOTE_ROWS :]


@dataclass(frozen=True)
class _SliceReader:
    """Turns any slice of one file into the wanted columns. The threads share it, so it never changes."""

    text: DelimitedText
    layout: Layout

    def read(self, piece: Slice) -> list[_Batch] | None:
        """The slice's rows, or None if a quotation mark keeps it from being read alone."""
        if batch := self._of_grid(piece):
            return [batch]
        batches = []
        for small in piece.cut(_SMALL_SLICE, _LAST_SLICE):
            batch = self._of_grid(small)
            if batch is None:
                rows = self.rows_of(small)
                if rows is None:
                    return None
                batch = self._of_rows(rows)
            batches.append(batch)
        return batches

    def read_to_end(self, start: int, rows_before: int) -> Iterator[_Batch]:
        """The rows from this byte on, without NumPy's help. A stray quotation mark is refused here."""
        data = io.BytesIO(self.text.utf8)
        data.seek(start)
        records = self.text.records_of(io.TextIOWrapper(data, "utf-8", newline=""), rows_before)
        while rows := list(islice(records, _ROWS_AT_ONCE)):
            yield self._of_rows(rows)

    def rows_of(self, piece: Slice) -> list[list[str]] | None:
        """The slice's rows, or None if it ends inside quotes or a stray quotation mark hides any."""
        lines = io.StringIO(str(piece.view, "utf-8"), newline="")
        with suppress(InputError):
            *rows, after = self.text.records_of([*lines, "\n"])
            if not after:  # an open quotation mark would have taken in the empty line
                return rows
        return None

    def _of_rows(self, rows: Sequence[Row]) -> _Batch:
        parts = {}
        for index, unit in self.layout.request.columns.items():
            column = Spans.of([row[index] if index < len(row) else "" for row in rows])
            parts[index] = _part(column, unit)
        return _Batch(len(rows), parts, self.layout.spills(rows, 0), Sheet("", rows).tail)

    def _of_grid(self, piece: Slice) -> _Batch | None:
        grid = grid_of(piece.view, self.text.separator)
        if grid is None or grid.width > len(self.layout.headings) + _MOST_EXTRA_CELLS:
            return None
        for index, sign in self.layout.signs_of_spill(grid.width).items():
            if _shows(grid.column(index), sign):
                return None
        parts = {}
        for index, unit in self.layout.request.columns.items():
            part = _part(grid.column(index), unit)
            parts[index] = part._replace(values=list(map(unquoted, part.values)))
        return _Batch(grid.rows, parts, [], piece)


def _shows(cells: Spans, sign: re.Pattern[str]) -> bool:
    """Whether any cell of a grid's column has this sign of a spill."""
    if sign is THOUSANDS:  # the column may be of ids, each different
        cells = cells.starting_with(b"0 ")
    return any(sign.search(unquoted(value)) for value in cells.labels().values)


def _part(cells: Spans, unit: int | None) -> Part:
    if unit:
        return shapes_of(cells)
    return cells.labels()
