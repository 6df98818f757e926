"""A table written as a grid, with one kind of name down the side and another across the top."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from clearinglib.core.errors import Problem
from clearinglib.inputs.files.sheet import Cells, Styled
from clearinglib.inputs.tables import rows, units
from clearinglib.inputs.tables.cells import is_blank, is_pass, read_figures
from clearinglib.inputs.tables.headings import Header, Heading, Wanted
from clearinglib.inputs.tables.schema import Column, Schema, Type
from clearinglib.inputs.tables.table import InputTable

_GRIDS = {"bids": ("bidder", "lot", "price"), "stress": ("scenario", "member", "loss")}
"""By table, the two kinds of name, either of which may go across, and the figure."""


@dataclass(frozen=True)
class Grid:
    """A grid, which is read as a table with a column for each name across the top, and then turned into rows."""

    schema: Schema
    across: str
    figure: Column
    names: dict[str, str]
    """By the column that it is read as, each name across the top."""

    @property
    def as_table(self) -> Schema:
        """The schema that the grid is read by. A blank price means no bid, whereas a blank loss is refused."""
        kept = [column for column in self.schema.columns if column.name not in (self.across, self.figure.name, "sign")]
        needed = self.figure.type is not Type.PRICE
        figures = [replace(self.figure, name=name, required=needed) for name in self.names]
        return replace(self.schema, columns=(*kept, *figures), key=())

    def as_rows(self, wide: InputTable) -> InputTable:
        """Return a table with a row for each filled cell of the grid, numbered as the row that the cell was in."""
        times = len(self.names)
        columns = {}
        for name, cells in wide.columns.items():
            if name not in self.names:
                columns[name] = Cells.stack([cells] * times)
        across = Cells.of(self.names.values())
        columns[self.across] = Cells(np.repeat(across.codes, len(wide)), across.values)
        figures = Cells.stack([wide.columns[name] for name in self.names])
        columns[self.figure.name] = figures
        signs = {name: Cells.stack([cells] * times) for name, cells in wide.signs.items() if name not in self.names}
        signs[self.figure.name] = Cells.stack([wide.signs.get(name, Cells.blank(len(wide))) for name in self.names])

        long = replace(wide, schema=self.schema, numbers=np.tile(wide.numbers, times), columns=columns, signs=signs)
        long.notes.append(f"read as a grid, with a column for each {self.across}")
        return long.keeping(~figures.where(None))


def _holds_figures(cells: Sequence[Any]) -> bool:
    """Return whether at least half of a column's filled cells are figures or passes."""
    filled = [cell for cell in cells if not is_blank(cell)]
    figures = read_figures(filled)
    numbers = [cell for cell in filled if cell in figures or isinstance(cell, int | float | Styled) or is_pass(cell)]
    return len(numbers) * 2 >= len(filled)


def _columns_of_figures(header: Header, body: Sequence[Sequence[Any]]) -> dict[int, str]:
    """Return the headings of the unread columns that hold figures, by their indices."""
    headings = {}
    for index, text in header.unread.items():
        if _holds_figures([row[index] for row in body if index < len(row)]):
            headings[index] = text.removesuffix(".0")  # A workbook holds the id 7 as 7.0.
    return headings


def _split_unit(heading: str) -> tuple[str, str]:
    """Split a heading such as `L1 ($m)` into a name and a unit. `Swaps EUR` is all name."""
    match = re.fullmatch(r"(.+?) *(\([^()]+\)|[$€£¥]\S*)", heading)
    if match and units.unit_named(match[2]) and not units.is_a_lone_letter(match[2]):
        return match[1], match[2]
    return heading, ""


def _claim_columns(across: dict[int, str], figure: str, header: Header) -> dict[str, str]:
    """Add these columns to the header, except totals and averages, and return the name across the top of each."""
    names = {}
    for index, text in across.items():
        del header.unread[index]
        if rows.is_a_grand_total(text) or rows.label_of(text).casefold() in ("average", "mean"):
            header.ignored[index] = text
            continue
        label, unit = _split_unit(text)
        name = f"{figure} for {label}"
        if name in names:
            header.problems.append(Problem(name, "Two columns of the grid have this heading. Rename or remove one."))
        names[name] = label
        header.columns[name] = Heading(index, unit, units.unit_in(unit), currency=units.currency_in(unit))
    return names


def find_grid(header: Header, head: Sequence[Sequence[Any]], wanted: Wanted) -> Grid | None:
    """Return the grid that the headings belong to, if any, and claim its columns in the header."""
    if wanted.schema.name not in _GRIDS:
        return None
    *kinds, figure = _GRIDS[wanted.schema.name]
    absent = [kind for kind in kinds if kind not in header.columns]
    if len(absent) != 1 or {figure, "pnl"} & header.columns.keys() or {figure, *absent} & wanted.mapped.keys():
        return None
    across = _columns_of_figures(header, head[header.rows.stop :])
    if len(across) * 2 <= len(header.unread):
        return None
    names = _claim_columns(across, figure, header)
    column = next(column for column in wanted.schema.columns if column.name == figure)
    return Grid(wanted.schema, absent[0], column, names) if names else None
