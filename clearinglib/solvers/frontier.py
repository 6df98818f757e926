"""The least factor on any scenario's losses at which some n groups, defaulting on one date, go past the fund.

A set passes when its loss exceeds CME's contribution and the survivors' fund. Adding each group's own fund to its loss
puts the whole fund on the other side for every set, so only a scenario's n largest sums need testing.
"""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from clearinglib.rules.netting import THOUSANDTHS
from clearinglib.rules.sizing import Integers
from clearinglib.solvers.field import Field
from clearinglib.solvers.reverse_stress import scaled
from clearinglib.solvers.scaling import Scalable

_FLOAT_MARGIN = 1 + 1e-9


class Point(NamedTuple):
    """One number of defaults, with a scenario and a set of members that give its factor."""

    defaults: int
    multiple: Fraction
    scenario: str
    defaulters: tuple[str, ...]


def frontier(field: Field, losses: Scalable, most: int) -> list[Point]:
    """Return a point for each number of groups up to `most`, and fewer than all. If nobody loses, there are none."""
    if not losses.can_lose.any():
        return []
    search = _Search(field, losses)
    alone = losses.enough_alone(search.everything + field.deposit - field.fund)
    scenario = int(alone.argmin())
    factor = int(alone.min())
    points = []
    for count in range(1, min(most, len(field.groups) - 2) + 1):  # the last of `groups` is empty
        scenario, factor = search.least(count, scenario, factor)
        defaulters = search.defaulters(count, scenario, factor)
        points.append(Point(count, Fraction(factor, THOUSANDTHS), field.losses.scenarios[scenario], defaulters))
    return points


class _Search:
    """The search for the least factor, in thousandths, at which some number of groups go past the fund."""

    def __init__(self, field: Field, losses: Scalable) -> None:
        self.field = field
        self.losses = losses
        self.totals = losses.fastest_growth() * _FLOAT_MARGIN
        self.funds = field.by_group(field.fund)
        self.everything = field.terms.cme + int(field.fund.sum())

    def _sums(self, losses: Scalable, factor: int) -> Integers:
        """Return, for each scenario and group, its mutualized loss at a factor plus its own fund."""
        sums: Integers = self.field.by_group(scaled(self.field, losses, np.array([factor]))) + self.funds
        return sums

    def _excess(self, losses: Scalable, count: int, factor: int) -> Integers:
        """Return, for each scenario, how far its worst set goes past the fund."""
        excess: Integers = np.sort(self._sums(losses, factor), axis=1)[:, -count:].sum(axis=1) - self.everything
        return excess

    def _least_loss(self, count: int) -> int:
        """Return the least total loss with which a scenario could go past the fund that so many groups leave."""
        return self.everything - int(np.sort(self.funds)[-count:].sum())

    def least(self, count: int, scenario: int, factor: int) -> tuple[int, int]:
        """Return the scenario with the least factor, and that factor, starting from any two that pass.

        The best scenario so far is solved alone, by bisection. The others then try to pass just below its factor.
        """
        rivals = np.arange(len(self.losses))
        while True:
            fails = 0
            while factor - fails > 1:
                middle = (fails + factor) // 2
                if self._excess(self.losses[[scenario]], count, middle)[0] > 0:
                    factor = middle
                else:
                    fails = middle
            rivals = rivals[self.totals[rivals] * (factor / THOUSANDTHS) >= self._least_loss(count)]
            excess = self._excess(self.losses[rivals], count, factor - 1)
            if not (excess > 0).any():
                return scenario, factor
            scenario = int(rivals[excess.argmax()])
            factor -= 1
            rivals = rivals[excess > 0]

    def defaulters(self, count: int, scenario: int, factor: int) -> tuple[str, ...]:
        """Return the members of the fewest of the largest groups that pass."""
        sums = self._sums(self.losses[[scenario]], factor)[0]
        largest = np.argsort(-sums, kind="stable")[:count]
        needed = int(np.argmax(np.cumsum(sums[largest]) > self.everything)) + 1
        members: list[str] = []
        for group in largest[:needed]:
            members += self.field.groups[group]
        return tuple(sorted(members))
