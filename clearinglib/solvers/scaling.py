"""Members' exposures at any multiple of a scenario's losses. A multiple is in thousandths, and the result rounds down.

Where bonds are given, the multiple scales the loss before the bond. Where they are not, it scales the exposure.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from clearinglib.rules import netting
from clearinglib.rules.netting import THOUSANDTHS, Indices, first_of_each
from clearinglib.rules.sizing import Integers


@dataclass(frozen=True)
class Scalable:
    """Exposures that are in proportion to the multiple, with a row for each scenario and a column for each member."""

    losses: Integers

    def __len__(self) -> int:
        return len(self.losses)

    def __getitem__(self, scenarios: Any) -> Self:
        return replace(self, losses=self.losses[scenarios])

    @property
    def can_lose(self) -> NDArray[np.bool_]:
        """For each scenario, whether some multiple gives some member an exposure."""
        return np.asarray((self.losses > 0).any(axis=1))

    def fastest_growth(self) -> NDArray[np.float64]:
        """Return, for each scenario, the most that all exposures together can rise when the multiple rises by 1."""
        return np.asarray(self.losses.sum(axis=1, dtype=float))

    def at(self, factors: Integers) -> Integers:
        """Return each member's exposure, with each scenario's losses times its factor."""
        grown = self.losses * factors[:, None]
        grown //= THOUSANDTHS
        return grown

    def of_members(self, columns: Indices) -> Callable[[Integers], Integers]:
        """Return `at` for only some members in each scenario. The column after the last member's is of zeros."""
        return Scalable(_take_padded(self.losses, columns)).at

    def enough_alone(self, limits: Integers) -> Integers:
        """Return a factor for each scenario at which some member's exposure is above its limit.

        It is the least such factor, except where a member's bonds are netted apart from those of a firm it took over.
        """
        enough = np.full(self.losses.shape, np.iinfo(np.int64).max - 1)
        np.floor_divide((limits + 1) * THOUSANDTHS - 1, self.losses, out=enough, where=self.losses > 0)
        least: Integers = enough.min(axis=1) + 1
        return least


@dataclass(frozen=True)
class BeforeBonds(Scalable):
    """Exposures that are what bonds leave of scaled losses. The columns are `netting.running_totals`."""

    bonds: Integers
    firms: Indices
    bearers: Indices
    """For each column, the member that bears its firm's exposure."""
    members: int

    @classmethod
    def of(cls, pools: netting.Pools, bearers: Indices, members: int) -> "BeforeBonds":
        """Return a day's pools, ready to scale. `bearers` has a member for each firm, or a negative number."""
        losses, bonds = netting.running_totals(pools)
        counts = bearers[pools.firms] >= 0
        if not counts.any():  # one column of zeros, since NumPy cannot take the largest of none
            nothing = np.zeros((len(losses), 1), np.int64)
            return cls(nothing, nothing, np.zeros(1, np.intp), np.zeros(1, np.intp), members)
        firms = pools.firms[counts]
        return cls(losses[:, counts], bonds[:, counts], firms, bearers[firms], members)

    def __getitem__(self, scenarios: Any) -> Self:
        return replace(self, losses=self.losses[scenarios], bonds=self.bonds[scenarios])

    def fastest_growth(self) -> NDArray[np.float64]:
        """Return, for each scenario, the sum of each firm's largest total."""
        return np.asarray(np.maximum.reduceat(self.losses, first_of_each(self.firms), axis=1).sum(axis=1, dtype=float))

    def at(self, factors: Integers) -> Integers:
        """Return each member's exposure, with each scenario's losses times its factor and the bonds as they are."""
        starts = first_of_each(self.firms)
        by_firm = np.maximum.reduceat(super().at(factors) - self.bonds, starts, axis=1).clip(min=0)
        by_member = np.zeros((len(self), self.members), np.int64)
        np.add.at(by_member, (np.arange(len(self))[:, None], self.bearers[starts]), by_firm)
        return by_member

    def of_members(self, columns: Indices) -> Callable[[Integers], Integers]:
        """Return `at` for only some members in each scenario."""
        return lambda factors: _take_padded(self.at(factors), columns)

    def enough_alone(self, limits: Integers) -> Integers:
        """Return the least factor at which some firm's exposure is above its member's limit."""
        return super().enough_alone(limits[self.bearers] + self.bonds)


def _take_padded(amounts: Integers, columns: Indices) -> Integers:
    return np.take_along_axis(np.pad(amounts, ((0, 0), (0, 1))), columns, axis=1)
