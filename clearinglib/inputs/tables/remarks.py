"""Words that are about a table and not in it: titles, footnotes and footers, and what they say of its figures."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from clearinglib.inputs.files.sheet import Sheet
from clearinglib.inputs.tables import rows, units
from clearinglib.inputs.tables.cells import is_pass, read_figures
from clearinglib.inputs.tables.headings import Header
from clearinglib.inputs.tables.rows import Mask
from clearinglib.inputs.tables.schema import FIGURES, Column, Type
from clearinglib.inputs.tables.table import InputTable

_ABOUT_THE_FIGURES = re.compile(r"amounts|figures|values|\ball\b|\btimes\b|\bunits?\b|^\W*in\b", re.IGNORECASE)
_MOST_REMARKS = 5_000
"""Words in more rows than this are data, whatever they look like."""


class Remark(NamedTuple):
    """Some words about a table, with their row counted from one."""

    row: int
    text: str


def remark_rows(table: InputTable, columns: Sequence[Column], header: Header) -> Mask:
    """Return the rows that hold only a footnote or a sentence, or that start as a footer does and are not complete."""
    in_order = sorted(columns, key=lambda column: header.columns[column.name].index)
    suspects = rows.in_any(table, table.columns, rows.introduces_a_remark)
    not_for_text = [column.name for column in columns if column.type is not Type.TEXT]
    suspects |= rows.in_any(table, not_for_text, rows.is_prose)
    is_remark = np.zeros(len(table), bool)
    for row in np.flatnonzero(suspects)[-_MOST_REMARKS:].tolist():
        is_remark[row] = _is_a_remark(table, row, in_order)
    return is_remark


def _is_a_remark(table: InputTable, row: int, columns: Sequence[Column]) -> bool:
    cells = rows.filled(table, row)
    first = next(column for column in columns if column.name in cells)
    text = cells.pop(first.name)
    if first.type is Type.TEXT and first.required:  # an action may well be `Note the result`
        return not cells and rows.is_a_printers_line(text)
    is_complete = _is_complete(first, cells, columns)
    if rows.introduces_a_remark(text):
        return not is_complete or text.strip().endswith(":")
    if first.type is Type.TEXT or is_complete or any(map(_is_a_figure, cells.values())) or not rows.is_prose(text):
        return False
    return rows.follows_a_gap(table, row) or not _names_are_sentences(table, first.name)


def _is_complete(first: Column, others: Mapping[str, object], columns: Sequence[Column]) -> bool:
    """Return whether a row has all that data needs after its first cell. `Count, 12` is no pair of names."""
    needed = [column for column in columns if column.required and column is not first]
    if not needed or any(column.name not in others for column in needed):
        return False
    if figures := [others[column.name] for column in needed if column.type in FIGURES]:
        return any(map(_is_a_figure, figures))
    return not all(map(_is_a_figure, others.values()))


def _is_a_figure(cell: object) -> bool:
    return not isinstance(cell, str) or bool(read_figures([cell])) or is_pass(cell)


def _names_are_sentences(table: InputTable, column: str) -> bool:
    """Return whether most of a column's names are sentences, so that a sentence is no sign of a remark.

    Scenarios may be called `Rates up and equities down`.
    """
    names = [value for value in table.columns[column].values[:200] if isinstance(value, str) and value.strip()]
    return len(list(filter(rows.is_prose, names))) * 2 > len(names)


def remarks_around(sheet: Sheet, header: Header, table: InputTable, dropped: Mask) -> Iterator[Remark]:
    """Yield the titles, the remarks among the rows, and words that stand beside the table or alone at its foot."""
    for number, cells in enumerate(sheet.head[: header.rows.start], 1):
        yield Remark(number, " ".join(str(cell).strip() for cell in cells).strip())
    for row in np.flatnonzero(dropped).tolist():
        yield Remark(int(table.numbers[row]), " ".join(map(str, rows.filled(table, row).values())))
    read = {heading.index for heading in header.columns.values()} | header.ignored.keys()
    for place, cells in [*enumerate(sheet.head), *sheet.tail]:
        if place >= header.rows.start:
            yield from _remarks_beside(place, cells, read, header)


def _remarks_beside(place: int, cells: Sequence[object], read: set[int], header: Header) -> Iterator[Remark]:
    """Yield the words in a row that lie outside the columns which are read, and may describe the figures."""
    texts = {index: cell.strip() for index, cell in enumerate(cells) if isinstance(cell, str) and cell.strip()}
    stands_alone = len([cell for cell in cells if str(cell).strip()]) == 1
    for index, text in texts.items():
        if index in read:
            continue
        is_only_a_unit = units.unit_named(text) is not None and (place in header.rows or index not in header.unread)
        if stands_alone or is_only_a_unit or _ABOUT_THE_FIGURES.search(text):
            yield Remark(place + 1, text)
