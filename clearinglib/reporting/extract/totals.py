"""Daily rows summed for each category, member and day. There may be millions, so every pass over them is NumPy's."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from clearinglib.core.calendar import DAY, Window
from clearinglib.core.trace import Source
from clearinglib.inputs.files.sheet import Cells
from clearinglib.inputs.tables.table import InputTable
from clearinglib.reporting.extract import daily
from clearinglib.reporting.extract.ledger import Ledger

LOOK_BACK = 7 * DAY
"""Rows this long before a window are summed too, since they show who was already there."""
_MOST_ROWS_CITED = 2
"""More rows than this are cited in the trace as a span."""
_MOST_CELLS_LAID_OUT = 4_000_000
"""Up to this many cells of category, member and day each get a place. Past it, only those with a row do."""
_SAFE_TOTAL = 2.0**62


@dataclass(frozen=True)
class _Cells:
    """The cells that have a row, in order, with each column's total in them."""

    numbers: NDArray[np.intp]
    totals: Mapping[str, NDArray[Any]]


class DailyTotals:
    """The rows among `counting` that fall in a window. A cell is numbered by its category, then member, then day."""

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
        self.columns = columns
        self.table, self.categories, self.heirs = table, categories, heirs
        self.members: list[str] = table.columns["member"].values
        self.days: list[date] = sorted(day for day in table.distinct("date") if day in window)
        self.rows = np.flatnonzero(counting & daily.within(table, window))
        self._pairs = categories.codes.take(self.rows).astype(np.intp)
        self._pairs *= len(self.members)
        self._pairs += table.columns["member"].codes.take(self.rows)
        self._ledgers: dict[str, Ledger] = {}

    @cached_property
    def _cells(self) -> _Cells:
        dates, places = self.table.columns["date"], {day: place for place, day in enumerate(self.days)}
        cells = self._pairs * len(self.days)
        cells += np.array([places.get(day, 0) for day in dates.values], np.intp).take(dates.codes.take(self.rows))
        count = len(self.categories.values) * len(self.members) * len(self.days)
        if count > _MOST_CELLS_LAID_OUT:
            numbers, slots = np.unique(cells, return_inverse=True)
            return _Cells(numbers, {column: self._summed(column, slots, len(numbers)) for column in self.columns})
        used = np.zeros(count, bool)
        used[cells] = True
        numbers = np.flatnonzero(used)
        return _Cells(numbers, {column: self._summed(column, cells, count).take(numbers) for column in self.columns})

    def _summed(self, column: str, slots: NDArray[np.intp], count: int) -> NDArray[Any]:
        amounts: NDArray[Any] = self.table.columns[column].integers().take(self.rows)
        if amounts.sum(dtype=float) >= _SAFE_TOTAL:
            amounts = amounts.astype(object)
        totals = np.zeros(count, amounts.dtype)
        np.add.at(totals, slots, amounts)
        return totals

    def ledger(self, category: str) -> Ledger:
        """One category's totals, with a line for each firm that has a row in it."""
        if category not in self._ledgers:
            self._ledgers[category] = self._ledger(category)
        return self._ledgers[category]

    def _ledger(self, category: str) -> Ledger:
        size, code = len(self.members) * len(self.days), len(self.categories.values)
        if category in self.categories.values:
            code = self.categories.values.index(category)
        own = slice(*np.searchsorted(self._cells.numbers, [code * size, (code + 1) * size]))
        firms, days = np.divmod(self._cells.numbers[own] - code * size, max(1, len(self.days)))
        holders = {firm: self.heirs.get(self.members[firm], self.members[firm]) for firm in np.unique(firms).tolist()}
        members = sorted(set(holders.values()))
        lines, line_of = {member: line for line, member in enumerate(members)}, np.zeros(len(self.members), np.intp)
        line_of[list(holders)] = [lines[member] for member in holders.values()]
        places, shape = line_of[firms] * len(self.days) + days, (len(members), len(self.days))
        present, totals = np.zeros(shape, bool), {}
        present.reshape(-1)[places] = True
        for column, amounts in self._cells.totals.items():
            totals[column] = np.zeros(shape, amounts.dtype)
            np.add.at(totals[column].reshape(-1), places, amounts[own])
        return Ledger(members, self.days, present, totals)

    def sources(self, window: Window) -> dict[tuple[str, str], tuple[Source, ...]]:
        """By category and firm, its rows in a window, and those of any firm that merged into it."""
        inside = daily.within(self.table, window).take(self.rows)
        pairs, rows = self._pairs[inside], self.rows[inside]
        counts = np.bincount(pairs)
        first, last = np.full(len(counts), len(self.table), np.intp), np.zeros(len(counts), np.intp)
        np.minimum.at(first, pairs, rows)
        np.maximum.at(last, pairs, rows)
        found: dict[tuple[str, str], tuple[Source, ...]] = {}
        for pair in np.flatnonzero(counts).tolist():
            category, firm = divmod(pair, len(self.members))
            key = self.categories.values[category], self.heirs.get(self.members[firm], self.members[firm])
            span = _span(self.table.source(first[pair]), self.table.source(last[pair]), counts[pair])
            found[key] = found.get(key, ()) + span
        return found


def _span(first: Source, last: Source, rows: int) -> tuple[Source, ...]:
    if rows > _MOST_ROWS_CITED and first.file != last.file:
        return (Source(f"{rows:,} rows between row {first.row} of {first.file} and row {last.row} of {last.file}"),)
    if rows > _MOST_ROWS_CITED:
        return (Source(f"{first.file}, {rows:,} rows between row {first.row} and row {last.row}"),)
    return first, last
