"""Rows of a text file that have too many cells or too few.

An unquoted `1,250` becomes two cells, and a file that was cut short ends in part of a row.
"""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from clearinglib.core.errors import Problem, quoted
from clearinglib.core.trace import Source
from clearinglib.inputs.files.delimited import FIGURE_OR_DATE
from clearinglib.inputs.files.sheet import Request, Sheet

Row = Sequence[str]
Tail = list[tuple[int, Row]]

# DuckDB searches a large file for these three, so they must mean the same in its dialect.
_THOUSANDS = re.compile(r"^000(\.[0-9]+)?$")
_NUMBER = re.compile(r"^[0-9]")
_ANYTHING = re.compile(r"\S")
_FOOTER = re.compile(
    r"\W*(rows?|records?|lines?|count|trailer|trl|footer|end|eof|page|source|notes?|generated|exported|printed)\b",
    re.IGNORECASE,
)
_QUOTE_IT = "Put quotes around any value that holds the separator."
_CUT_OFF = (
    "This last row is shorter than the others, so the file may be cut off. "
    "Export it again, or end the row with its empty cells."
)


class Spill(NamedTuple):
    """A cell that shows that its row has spilt, with its column and its row's place, both counted from zero."""

    column: int
    place: int
    cell: str


class Layout:
    """Which columns a file's headings allow, and what in any other would show that a row has spilt."""

    def __init__(self, headings: Row, separator: str, request: Request) -> None:
        self.request = request
        self.headings = headings
        self.width = max(index for index, text in enumerate(headings) if text.strip()) + 1
        self.columns_read = set(request.columns).difference(request.unread)
        self._signs_by_length: dict[int, dict[int, re.Pattern[str]]] = {}
        self._after_figures: set[int] = set()
        for index in request.figures:
            if separator == "," and index + 1 not in self.columns_read:
                self._after_figures.update((index + 1, index + 2))

    def signs_of_spill(self, cells: int) -> dict[int, re.Pattern[str]]:
        """Return the columns to watch in a row of this many cells, and what to watch for in each.

        Past the last heading nothing is allowed. Under an empty heading a remark is, but a number is not.
        Just after a figure, a column that is not read would hide `000`.
        """
        signs = {}
        for index in range(cells):
            if index >= len(self.headings):
                signs[index] = _ANYTHING
            elif index >= self.width:
                signs[index] = _NUMBER
            elif index in self._after_figures:
                signs[index] = _THOUSANDS
        return signs

    def spill_in(self, row: Row, place: int) -> Spill | None:
        """Return the first cell that shows that a row has spilt, if any does."""
        if len(row) not in self._signs_by_length:
            self._signs_by_length[len(row)] = self.signs_of_spill(len(row))
        for index, sign in self._signs_by_length[len(row)].items():
            if sign.search(row[index]):
                return Spill(index, place, row[index])
        return None


def spill_problems(file: str, spills: Iterable[Spill]) -> list[Problem]:
    """Return one problem for each column that rows spill into. The spills come in the file's order."""
    by_column: dict[int, list[Spill]] = {}
    for spill in spills:
        by_column.setdefault(spill.column, []).append(spill)
    problems = []
    for first, *others in by_column.values():
        fault = f"{quoted(first.cell)} is under no heading of its own"
        if others:
            count = f"{len(others) + 1:,} rows, the first is row {first.place + 1}"
            problems.append(Problem(file, f"{fault} ({count}). {_QUOTE_IT}"))
        else:
            problems.append(Problem(str(Source(file, first.place + 1)), f"{fault}. {_QUOTE_IT}"))
    return problems


def cut_off_problems(sheet: Sheet, layout: Layout, line_is_ended: bool) -> list[Problem]:
    """Return a problem if the last row starts like those above it, and alone stops before a column that is read."""
    body = {}
    for place, row in [*enumerate(sheet.head), *sheet.tail]:
        if place > layout.request.header_row and "".join(row).strip():
            body[place] = row
    if len(body) <= 2:
        return []
    last_place = max(body)
    last = body.pop(last_place)
    above = list(body.values())
    if len(last) > max(layout.columns_read) or any(len(row) < layout.width for row in above):
        return []
    if not _starts_like_data(last, above, layout, line_is_ended):
        return []
    return [Problem(str(Source(sheet.name, last_place + 1)), _CUT_OFF)]


def _starts_like_data(last: Row, above: Sequence[Row], layout: Layout, line_is_ended: bool) -> bool:
    """Return whether a short row is the start of one like those above, and not a total, a footer or a footnote."""
    if len(last) == 1:
        return not line_is_ended and any(row[0].startswith(last[0]) for row in above)
    if _FOOTER.match(last[0]) or any("total" in cell.casefold() for cell in last):
        return False
    figures = [last[index] for index in layout.request.figures if index < len(last) and last[index].strip()]
    if figures and not any(character.isdigit() for character in "".join(figures)):
        return False
    if not line_is_ended and any(map(FIGURE_OR_DATE.fullmatch, figures)):
        return True
    lead = next(index for index, cell in enumerate(last) if cell.strip())
    return _outline(last[lead]) in {_outline(row[lead]) for row in above}


def _outline(cell: str) -> str:
    """Return what cells of one kind have in common: `9-9-9` for a date, and `a9` for an id like M012."""
    return re.sub(r"\d+", "9", re.sub(r"[^\W\d]+", "a", cell.strip()))
