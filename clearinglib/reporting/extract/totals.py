"""The rows of a daily table, summed for each category, member and day."""

from collections.abc import Mapping, Sequence
from datetime import date
from functools import cached_property

import numpy as np

from clearinglib.core.calendar import DAY, Window
from clearinglib.core.trace import Source
from clearinglib.inputs import engine
from clearinglib.inputs.files.sheet import Cells
from clearinglib.inputs.tables.table import InputTable
from clearinglib.reporting.extract import daily
from clearinglib.reporting.extract.ledger import Ledger

LOOK_BACK = 7 * DAY
"""Rows this long before a window are summed too, since they show who was already there."""
_MOST_ROWS_CITED = 2
"""More rows than this are cited in the trace as a span."""


class DailyTotals:
    """The totals of the rows among `counting` that fall in a window."""

    def __init__(
        self,
        table: InputTable,
        categories: Cells,
        counting: daily.Mask,
        window: Window,
        heirs: Mapping[str, str],
        columns: Sequence[str],
    ) -> None:
        """Sum `columns`, the first of which shows whether a firm has a position open."""
        self.table = table
        self.categories = categories
        self.heirs = heirs
        self.columns = columns
        self.days: list[date] = sorted(day for day in table.distinct("date") if day in window)
        self._counting = counting & daily.within(table, window)
        self._ledgers: dict[str, Ledger] = {}

    @cached_property
    def _firms(self) -> Cells:
        """For each row, the firm that it counts for: its member, or the successor of a member that has merged."""
        members = self.table.columns["member"]
        return members.renamed([self.heirs.get(member, member) for member in members.values])

    @cached_property
    def _groups(self) -> engine.Groups:
        """The totals by the codes of category, firm and date."""
        keys = [self.categories.codes, self._firms.codes, self.table.columns["date"].codes]
        amounts = [self.table.columns[column].integers() for column in self.columns]
        return engine.sum_by(keys, amounts, self._counting)

    def ledger(self, category: str) -> Ledger:
        """Return one category's totals, with a line for each firm that has a row in it."""
        if category not in self._ledgers:
            self._ledgers[category] = self._lay_out(category)
        return self._ledgers[category]

    def _lay_out(self, category: str) -> Ledger:
        """Return one category's totals as grids of firms by days."""
        category_codes, firm_codes, date_codes = self._groups.keys
        in_category = Cells(category_codes, self.categories.values).where(category)
        firms = Cells(firm_codes, self._firms.values).keeping(in_category)
        dates = Cells(date_codes, self.table.columns["date"].values).keeping(in_category)
        members = sorted(firms.values)
        cells = (firms.places_among(members), dates.places_among(self.days))

        present = np.zeros((len(members), len(self.days)), bool)
        present[cells] = True
        grids = {}
        for column, totals in zip(self.columns, self._groups.totals, strict=True):
            grids[column] = np.zeros(present.shape, totals.dtype)
            grids[column][cells] = totals[in_category]
        return Ledger(members, self.days, present, grids)

    def sources(self, window: Window) -> dict[tuple[str, str], tuple[Source, ...]]:
        """Return, by category and firm, its rows in a window and those of any firm that merged into it."""
        members = self.table.columns["member"]
        groups = engine.sum_by(
            [self.categories.codes, members.codes], [], self._counting & daily.within(self.table, window)
        )
        sources: dict[tuple[str, str], tuple[Source, ...]] = {}
        for category_code, member_code, size, first_row, last_row in zip(
            *groups.keys, groups.sizes, groups.first_rows, groups.last_rows, strict=True
        ):
            member = members.values[member_code]
            key = (self.categories.values[category_code], self.heirs.get(member, member))
            cited = _cite(self.table.source(first_row), self.table.source(last_row), size)
            sources[key] = sources.get(key, ()) + cited
        return sources


def _cite(first: Source, last: Source, rows: int) -> tuple[Source, ...]:
    """Return the sources that stand for this many rows, from the first to the last."""
    if rows > _MOST_ROWS_CITED and first.file != last.file:
        return (Source(f"{rows:,} rows between row {first.row} of {first.file} and row {last.row} of {last.file}"),)
    if rows > _MOST_ROWS_CITED:
        return (Source(f"{first.file}, {rows:,} rows between row {first.row} and row {last.row}"),)
    return first, last
