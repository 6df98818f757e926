"""What the settlement cycles do with a loss that the waterfall left uncovered."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import NamedTuple

from clearinglib.core.calendar import Window
from clearinglib.core.money import Cents
from clearinglib.core.trace import Source
from clearinglib.rules.drill_model import Giver, Holder


class PassedOn(NamedTuple):
    """A futures customer's gain, and its part of its member's haircut."""

    gain: Cents
    haircut: Cents


@dataclass(frozen=True)
class Cycle:
    """One settlement cycle. It ends with a shortfall to meet or a surplus to repay, never both."""

    date: date
    cycle: int
    owed: Cents
    """What was still owed when the cycle began."""
    collects: dict[Holder, Cents]
    pays: Cents
    """What was received."""
    given: dict[Giver, Cents]
    """What was used of each voluntary offer."""
    haircuts: dict[Holder, Cents]
    passed_on: dict[Holder, PassedOn]
    repaid: dict[str, dict[str, Cents]]
    """For each layer, what the surplus repays each party."""
    surplus: Cents
    carried: Cents
    """What is still owed when the cycle ends."""
    sources: dict[Holder, list[Source]]
    """The rows that were netted for each holder."""
    unreceived: dict[Holder, Cents]
    withheld: dict[Holder, Cents]
    """Defaulters' own collects, which are not paid out."""
    non_payers: tuple[str, ...]
    """The members that default by not paying in this cycle."""

    @property
    def needs_a_haircut(self) -> bool:
        """Whether a shortfall continued after the contributions, even with no collect to cut."""
        return self.carried > 0 or any(self.haircuts.values())


def _by_member(amounts: Iterable[tuple[Holder | Giver, Cents]]) -> dict[str, Cents]:
    totals: Counter[str] = Counter()
    for party, amount in amounts:
        totals[party.member] += amount
    return dict(totals)


def _repaid(cycles: Iterable[Cycle], layer: str) -> dict[str, Cents]:
    totals: Counter[str] = Counter()
    for cycle in cycles:
        totals += Counter(cycle.repaid.get(layer, {}))
    return dict(totals)


@dataclass(frozen=True)
class PeriodCycles:
    """What became of the loss that one cooling-off period left uncovered."""

    period: Window
    uncovered: Cents
    not_admitted: Cents
    """The part above the cap on liquidation payments. It stays owed."""
    cycles: tuple[Cycle, ...]
    given: dict[Giver, Cents]
    carried: Cents
    """What its cycles could not meet."""

    def repaid(self, layer: str) -> dict[str, Cents]:
        """What its cycles' surpluses gave back in one layer, to each party that got anything."""
        return _repaid(self.cycles, layer)


@dataclass(frozen=True)
class Aftermath:
    """Every period that left a loss uncovered, and their totals."""

    periods: tuple[PeriodCycles, ...]
    set_aside: int
    """Rows of `settlements` that fall after the haircut days, or that no uncovered loss called for."""

    @property
    def uncovered(self) -> Cents:
        """What the waterfall left."""
        return sum(period.uncovered for period in self.periods)

    @property
    def not_admitted(self) -> Cents:
        """What the cap on liquidation payments kept out."""
        return sum(period.not_admitted for period in self.periods)

    @property
    def outstanding(self) -> Cents:
        """What is still owed at the end."""
        return self.not_admitted + sum(period.carried for period in self.periods)

    @cached_property
    def cycles(self) -> tuple[Cycle, ...]:
        """In order."""
        return tuple(cycle for period in self.periods for cycle in period.cycles)

    @cached_property
    def given(self) -> dict[Giver, Cents]:
        """What was used of each offer."""
        totals: Counter[Giver] = Counter()
        for period in self.periods:
            totals.update(period.given)
        return dict(totals)

    @property
    def voluntary(self) -> dict[str, Cents]:
        """What was used of each member's offers, its customers' included."""
        return _by_member(self.given.items())

    @cached_property
    def haircuts(self) -> dict[str, Cents]:
        """What was cut from each member, over all its accounts and every cycle."""
        return _by_member(cut for cycle in self.cycles for cut in cycle.haircuts.items())

    @property
    def non_payers(self) -> list[str]:
        """The members that defaulted by not paying in a cycle."""
        return [member for cycle in self.cycles for member in cycle.non_payers]

    def repaid(self, layer: str) -> dict[str, Cents]:
        """What the cycles' surpluses gave back in one layer, to each party that got anything."""
        return _repaid(self.cycles, layer)
