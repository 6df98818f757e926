"""The `stress` table, laid out as a grid for each day and netted by firm."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from clearinglib.core.progress import progress
from clearinglib.inputs.files.sheet import Cells
from clearinglib.inputs.tables.parsing import PNL_NOTE
from clearinglib.inputs.tables.table import InputTable, Rows
from clearinglib.reporting.analysis import Analysis
from clearinglib.reporting.sections import computed
from clearinglib.rules import netting
from clearinglib.rules.model import ACCOUNTS, PROPRIETARY, Holder
from clearinglib.rules.netting import Indices
from clearinglib.rules.rulebook import Rulebook
from clearinglib.rules.sizing import Integers

Day = date | None
"""A date of the table, or None for the one day of a table that has no dates."""


class DayGrid(NamedTuple):
    """One day's rows, with a row for each of its scenarios and a column for each of its accounts."""

    scenarios: Indices
    accounts: Indices
    loss: Integers
    bond: Integers
    has_row: NDArray[np.bool_]


@dataclass(frozen=True)
class NettedDay:
    """What is kept of one day. Its arrays by firm have a column for every firm, whether or not that is a member."""

    scenarios: tuple[str, ...]
    accounts: Indices
    """The places of its accounts among the table's holders."""
    has_row: NDArray[np.bool_]
    """By scenario and account."""
    exposures: Integers
    """By scenario and firm."""
    largest_loss: Integers
    """By firm, the largest loss of any of its accounts before the bond, or zero."""
    largest_figure: Integers
    """By firm, the largest loss or gain."""
    bond: Integers
    """By firm, the bonds of all its accounts."""
    varying_bonds: Indices
    """The accounts whose bond is not the same in every scenario."""
    total: int
    """The sum of its losses and gains, taken as positive. Days with the same total are almost surely copies."""


def _renumber(keys: NDArray[Any], size: int) -> tuple[Indices, NDArray[Any]]:
    """Return the distinct keys in order, and each row's place among them. Every key is below `size`."""
    if size > len(keys):
        return np.unique(keys, return_inverse=True)
    is_used = np.zeros(size, bool)  # a table to look up is much quicker than a sort
    is_used[keys] = True
    return np.flatnonzero(is_used), (is_used.cumsum(dtype=np.int32) - 1)[keys]


def _places(cells: Cells, names: Sequence[Any], blank: Any = None) -> NDArray[np.int32]:
    """Return where each of a column's distinct values stands among some names. A blank is read as `blank`."""
    places = {name: place for place, name in enumerate(names)}
    return np.array([places[blank if value is None else value] for value in cells.values], np.int32)


class StressResults:
    """A sound `stress` table. Nothing here depends on who is a member, so what-ifs share it."""

    def __init__(self, table: InputTable, firms: Sequence[str], rulebook: Rulebook) -> None:
        self.table = table
        self.firms = tuple(firms)
        self.scenarios = sorted(table.distinct("scenario"))
        self._scenario_places = _places(table.columns["scenario"], self.scenarios)
        self.has_bonds = self.has("performance_bond")
        self.holders, self.holder_of_row = self._number_holders()
        self.pooling = netting.Pooling.of(self.holders, firms, rulebook)
        self.rows = self._rows_by_day()
        self._loss = table.columns["loss"].integers()
        self._bond = table.columns["performance_bond"].integers() if self.has_bonds else None

    def has(self, column: str) -> bool:
        """Return whether any row fills in a column."""
        return column in self.table.columns and not self.table.columns[column].is_all_blank()

    @property
    def is_netted(self) -> bool:
        """Whether there is anything to net. If not, each row is a firm's exposure as it stands."""
        return self.has_bonds or not self.pooling.is_house.all()

    @property
    def is_pnl(self) -> bool:
        """Whether the losses were written as profit and loss."""
        return any(note.startswith(PNL_NOTE) for note in self.table.notes)

    def _number_holders(self) -> tuple[list[Holder], NDArray[Any]]:
        """Return the distinct accounts in order of firm, class and customer, and each row's place among them."""
        customers = ["", *sorted(self.table.distinct("customer"))]
        parts = (("member", self.firms, None), ("account", ACCOUNTS, PROPRIETARY), ("customer", customers, ""))
        shape = [len(names) for _, names, _ in parts]
        size = int(np.prod(shape))
        keys = np.zeros(len(self.table), np.min_scalar_type(-size - 1))
        for column, names, blank in parts:
            keys *= len(names)
            if cells := self.table.columns.get(column):
                keys += _places(cells, names, blank).astype(keys.dtype)[cells.codes]
        distinct, places = _renumber(keys, size)
        holders = []
        for firm, account, customer in np.transpose(np.unravel_index(distinct, shape)).tolist():
            holders.append(Holder(self.firms[firm], ACCOUNTS[account], customers[customer]))
        return holders, places

    def _rows_by_day(self) -> dict[Day, Rows]:
        if not self.has("date"):
            return {None: np.arange(len(self.table))}
        cells = self.table.columns["date"]
        # NumPy sorts small integers by radix, in one pass.
        in_order = np.argsort(cells.codes.astype(np.min_scalar_type(len(cells.values))), kind="stable")
        starts = np.searchsorted(cells.codes, np.arange(1, len(cells.values), dtype=np.int32), sorter=in_order)
        by_day = dict(zip(cells.values, np.split(in_order, starts), strict=True))
        return {day: by_day[day] for day in sorted(by_day) if len(by_day[day])}

    def places_on(self, day: Day) -> tuple[Indices, Indices, NDArray[Any]]:
        """Return a day's scenarios and accounts, and each of its rows' cell in a flat grid of the two."""
        rows = self.rows[day]
        scenario_of_row = self._scenario_places[self.table.columns["scenario"].codes[rows]]
        scenarios, down = _renumber(scenario_of_row, len(self.scenarios))
        accounts, across = _renumber(self.holder_of_row[rows], len(self.holders))
        return scenarios, accounts, down.astype(np.intp) * len(accounts) + across

    def grid_on(self, day: Day) -> DayGrid:
        """Return a day's losses and bonds. An account with no row in a scenario has neither."""
        scenarios, accounts, cells = self.places_on(day)
        shape = (len(scenarios), len(accounts))
        grid = DayGrid(scenarios, accounts, np.zeros(shape, np.int64), np.zeros(shape, np.int64), np.zeros(shape, bool))
        grid.has_row.ravel()[cells] = True
        grid.loss.ravel()[cells] = self._loss[self.rows[day]]
        if self._bond is not None:
            grid.bond.ravel()[cells] = self._bond[self.rows[day]]
        return grid

    def pools_of(self, grid: DayGrid) -> netting.Pools:
        """Return a day's losses and bonds by pool."""
        return netting.Pools.gather(self.pooling.among(grid.accounts), grid.loss, grid.bond)

    @cached_property
    def days(self) -> dict[Day, NettedDay]:
        """Each day's exposures, in order of date."""
        days = {}
        for number, day in enumerate(self.rows, 1):
            progress(f"Netting stress results, day {number:,} of {len(self.rows):,}")
            days[day] = self._net(self.grid_on(day))
        progress()
        return days

    def _net(self, grid: DayGrid) -> NettedDay:
        def by_firm(combine: np.ufunc, amounts: Integers) -> Integers:
            combined = np.zeros(len(self.firms), np.int64)
            combine.at(combined, self.pooling.firms[grid.accounts], amounts)
            return combined

        figures = np.abs(grid.loss)
        bonds = grid.bond.max(axis=0)
        return NettedDay(
            scenarios=tuple(self.scenarios[place] for place in grid.scenarios.tolist()),
            accounts=grid.accounts,
            has_row=grid.has_row,
            exposures=netting.exposures(self.pools_of(grid), len(self.firms)),
            largest_loss=by_firm(np.maximum, grid.loss.max(axis=0)),
            largest_figure=by_firm(np.maximum, figures.max(axis=0)),
            bond=by_firm(np.add, bonds),
            varying_bonds=grid.accounts[((grid.bond != bonds) & grid.has_row).any(axis=0)],
            total=int(figures.sum()),
        )

    def results(self, day: Day, scenario: str, firms: Collection[str]) -> Iterator[netting.Result]:
        """Yield some firms' rows in one scenario, in order of firm and account."""
        scenarios = self.table.columns["scenario"]
        rows = self.rows[day]
        rows = rows[scenarios.codes[rows] == scenarios.values.index(scenario)]
        is_wanted = np.array([firm in firms for firm in self.firms])
        rows = rows[is_wanted[self.pooling.firms[self.holder_of_row[rows]]]]
        for row in rows[np.argsort(self.holder_of_row[rows])].tolist():
            bond = 0 if self._bond is None else int(self._bond[row])
            holder = self.holders[self.holder_of_row[row]]
            yield netting.Result(holder, int(self._loss[row]), bond, self.table.source(row))


@computed
def results_of(analysis: Analysis) -> StressResults:
    """Return the analysis's stress results, which are netted once for all its what-ifs."""
    table = analysis.inputs.tables["stress"]
    key = ("netted", tuple(analysis.names), analysis.rulebook.swaps_customers)
    if key not in table.summaries:
        table.summaries[key] = StressResults(table, list(analysis.names), analysis.rulebook)
    results: StressResults = table.summaries[key]
    return results
