"""One category's daily totals for each member, and the measures that a formula takes of them."""

from bisect import bisect
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from fractions import Fraction
from itertools import compress
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from clearinglib.core.calendar import Window
from clearinglib.reporting.extract.daily import Mask
from clearinglib.rules.formula import BOND, OPEN_INTEREST, VOLUME, Factor, Formula, Measure, Measured
from clearinglib.rules.screening import Activity

Grid = NDArray[Any]
"""A row for each member, and a column for each day. It holds Python's integers where 64 bits could overflow."""


@dataclass(frozen=True)
class Ledger:
    """One category's totals, with a line for each member. A merged firm's rows are in its successor's line."""

    members: Sequence[str]
    days: Sequence[date]
    present: Mask
    """Whether the member has a row that counts on the day."""
    totals: Mapping[str, Grid]
    """By column of the extract."""

    @property
    def position(self) -> Grid:
        """The first column's totals, which show whether a firm has a position open."""
        return next(iter(self.totals.values()))

    def within(self, window: Window) -> Mask:
        """Return which of the days are in a window."""
        return np.array([day in window for day in self.days], bool)

    def replacing(self, cells: Mask, figures: Mapping[str, Grid]) -> Self:
        """Return the same ledger with other figures in some cells, which then count as having a row."""
        totals = dict(self.totals)
        for column, grid in figures.items():
            totals[column] = np.where(cells, grid, totals[column])
        return replace(self, present=self.present | cells, totals=totals)

    def with_days(self, more: Sequence[date]) -> Self:
        """Return the same ledger with further days, on which nobody has a row."""
        more = sorted(more)
        places = [bisect(self.days, day) for day in more]
        totals = {column: np.insert(grid, places, 0, axis=1) for column, grid in self.totals.items()}
        present = np.insert(self.present, places, False, axis=1)
        return replace(self, days=sorted([*self.days, *more]), present=present, totals=totals)

    def on(self, days: Iterable[date]) -> Mask:
        """Return which of the days are among these."""
        wanted = set(days)
        return np.array([day in wanted for day in self.days], bool)

    def dates(self, which: Mask) -> list[date]:
        """Return the days that a mask picks out."""
        return list(compress(self.days, which))

    def activity(self, formula: Formula, scored: Mask, eligible: Mask) -> dict[str, Activity]:
        """Return each member's measures over the days that are scored, and its last open interest when eligible."""
        margins = self.totals[BOND][:, scored].sum(axis=1).tolist()
        volumes = self.totals[VOLUME][:, scored].sum(axis=1).tolist()
        measures = [self._measure(factor, scored) for factor in formula]
        held = (self.totals[OPEN_INTEREST] > 0) & eligible
        last_held = self._last_days(held)
        last_rows = self._last_days(self.present & eligible)
        has_rows = self.present[:, scored].sum(axis=1).tolist()
        by_member = {}
        for line, member in enumerate(self.members):
            if not has_rows[line] and not last_held[line]:
                continue
            interest = 0
            if last_row := last_rows[line]:
                interest = int(self.totals[OPEN_INTEREST][line, bisect(self.days, last_row) - 1])
            measured = tuple(measure[line] for measure in measures)
            by_member[member] = Activity(
                margins[line], volumes[line], interest, last_held[line], last_row, measured=measured
            )
        return by_member

    def _last_days(self, cells: Mask) -> list[date | None]:
        """Return, for each line, the last day that is among these cells."""
        numbers = (cells * np.arange(1, len(self.days) + 1)).max(axis=1, initial=0).tolist()
        return [self.days[number - 1] if number else None for number in numbers]

    def _measure(self, factor: Factor, scored: Mask) -> Sequence[Measured]:
        """Return, for each line, a factor's peak, its sum or its mean over the days that are scored."""
        totals = self.totals[factor.column][:, scored]
        if factor.measure is Measure.PEAK:
            return list(totals.max(axis=1, initial=0).tolist())
        sums: list[int] = totals.sum(axis=1).tolist()
        if factor.measure is Measure.SUM:
            return sums
        active_days = self.present[:, scored].sum(axis=1).tolist()
        return [Fraction(total, days or 1) for total, days in zip(sums, active_days, strict=True)]
