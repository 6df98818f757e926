"""Each member's worst charge, set against its requirement."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from clearinglib.core.money import Cents
from clearinglib.reports.stress.figures import StressFigures


@dataclass(frozen=True)
class Burden:
    """A member's worst charge, with a case that gives it. A member that is never charged has no case."""

    member: str
    requirement: Cents
    charge: Cents
    scenario: str = ""
    defaulters: tuple[str, ...] = ()
    capital: Cents | None = None

    @property
    def share_of_capital(self) -> Fraction | None:
        """Where its capital is given, and is above zero."""
        if not self.capital:
            return None
        return Fraction(self.charge, self.capital)

    @property
    def share(self) -> Fraction | None:
        """The charge as a part of the requirement, where there is one. Assessments can take it past 1."""
        if not self.requirement:
            return None
        return Fraction(self.charge, self.requirement)


def burdens_of(stress: StressFigures) -> list[Burden]:
    """Every member, the one with the largest charge first."""
    burdens = []
    for member in stress.members:
        charge, case = stress.worst[member.member]
        burden = Burden(member.member, member.fund, charge, capital=member.capital)
        if case and charge:
            burden = replace(burden, scenario=case.scenario, defaulters=case.defaulters)
        burdens.append(burden)
    return sorted(burdens, key=lambda burden: -burden.charge)


def largest_charge(burdens: Sequence[Burden]) -> Cents:
    """The most that any member pays in any case."""
    return max(burden.charge for burden in burdens)


def heaviest_share(burdens: Sequence[Burden]) -> Fraction:
    """The most that any member pays as a part of its requirement."""
    return max((burden.share for burden in burdens if burden.share is not None), default=Fraction())


def above_requirement(burdens: Sequence[Burden]) -> list[Burden]:
    """Those of the members that could be charged more than they deposit."""
    return [burden for burden in burdens if burden.charge > burden.requirement]


def against_capital(burdens: Sequence[Burden]) -> list[Burden]:
    """Those with capital above zero, the one whose charge takes most of it first."""
    return sorted((own for own in burdens if own.capital), key=lambda own: -(own.share_of_capital or 0))


def above_capital(burdens: Sequence[Burden]) -> list[Burden]:
    """Those that could be charged more than their capital."""
    return [own for own in burdens if own.capital is not None and own.charge > own.capital]
