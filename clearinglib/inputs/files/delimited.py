"""Splitting a text file into rows and cells, without letting a stray quotation mark hide any."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from clearinglib.core.errors import refuse
from clearinglib.core.trace import Source

SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
FIGURE_OR_DATE = re.compile(r"\W*\d[\d\W]*")


def _which_are_figures(cells: Sequence[str]) -> list[bool]:
    """Return which of some cells are figures or dates."""
    return [FIGURE_OR_DATE.fullmatch(cell) is not None for cell in cells]


@dataclass(frozen=True)
class DelimitedText:
    """A text file in UTF-8, with the separator under which it is read."""

    name: str
    data: bytes
    separator: str

    def has_more_lines_than(self, limit: int) -> bool:
        """Return whether the file has more than this many line feeds, or more than this many carriage returns."""
        return any(end in self.data and self.data.count(end) > limit for end in (b"\n", b"\r"))

    @property
    def ends_its_last_line(self) -> bool:
        """Whether the last line has a line end, which that of a file that was cut off seldom has."""
        return self.data.endswith((b"\n", b"\r"))

    def records(self) -> Iterator[list[str]]:
        """Yield each row's cells, decoding the file only as far as they are asked for."""
        return self.records_of(self._lines())

    def records_of(self, lines: Iterable[str], rows_before: int = 0) -> Iterator[list[str]]:
        """Yield the rows in some of the file's lines. No cell starts with a space, whether or not it is in quotes."""
        rows = csv.reader(lines, delimiter=self.separator, skipinitialspace=True)
        number = 0
        last_line = 0
        try:
            for row in rows:
                number += 1
                has_several_lines = rows.line_num > last_line + 1
                if has_several_lines and self._swallows_rows(row):
                    raise csv.Error
                last_line = rows.line_num
                yield [cell.lstrip(" ") for cell in row]
        except csv.Error:
            message = "A quotation mark opens near here and is never closed on its row. Close it, or remove it."
            raise refuse(str(Source(self.name, max(rows_before + number, 1))), message) from None

    def offset_of_row(self, place: int) -> int:
        """Return how many bytes come before the row at this place, counted from zero."""
        rows = csv.reader(self._lines(), delimiter=self.separator, skipinitialspace=True)
        for _ in range(place):
            next(rows)
        return sum(len(line.encode()) for line in islice(self._lines(), rows.line_num))

    def _lines(self) -> Iterator[str]:
        return io.TextIOWrapper(io.BytesIO(self.data), "utf-8", newline="")

    @cached_property
    def _has_unpaired_quote(self) -> bool:
        return self.data.count(b'"') % 2 == 1

    def _swallows_rows(self, row: Sequence[str]) -> bool:
        """Return whether a cell of several lines is really several rows, behind a stray quotation mark.

        Two stray marks, such as ditto marks, make valid CSV. So a line must also be like the row that it is in.
        """
        separators = max(1, len(row) - 1)
        for place, cell in enumerate(row):
            first, *lines = cell.splitlines() or [""]
            like_rows = [line for line in lines if line.count(self.separator) >= separators]
            if not like_rows:
                continue
            is_ditto = not first.partition(self.separator)[0].strip()
            if self._has_unpaired_quote or is_ditto:
                return True
            figures = _which_are_figures([*row[:place], *first.split(self.separator)])
            if any(figures) and any(_which_are_figures(line.split(self.separator)) == figures for line in like_rows):
                return True
        return False
