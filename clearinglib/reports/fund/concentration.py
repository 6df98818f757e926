"""How much of the fund rests on its largest members, and how much of its size on one scenario or one loser."""

from collections.abc import Iterable
from fractions import Fraction

from clearinglib.core.money import Cents
from clearinglib.reports.fund.figures import FundFigures
from clearinglib.reports.fund.requirement import Requirement
from clearinglib.rules.sizing import Cover

_HALF = Fraction(1, 2)


def largest_first(fund: FundFigures) -> list[Requirement]:
    """The requirements by size, and equal ones by id. Affiliates are counted apart."""
    return sorted(fund.shares, key=lambda required: -required.fund)


def share_of_largest(fund: FundFigures, count: int) -> Fraction:
    """The part of the fund that this many of its largest members provide; none of an empty fund."""
    if not fund.total:
        return Fraction()
    return Fraction(sum(required.fund for required in largest_first(fund)[:count]), fund.total)


def fewest_providing_half(fund: FundFigures) -> int:
    """How many of the largest members it takes to provide half of the fund or more."""
    half, provided = _HALF * fund.total, 0
    for count, required in enumerate(largest_first(fund), 1):
        provided += required.fund
        if provided >= half:
            return count
    return 0


def lead_of_cover_2(fund: FundFigures) -> Cents:
    """How far Cover 2 is above the next scenario's two largest losses; nothing if there is no other scenario."""
    if len(fund.covers) < 2:
        return 0
    worst, next_worst = fund.covers[:2]
    return worst.amount - next_worst.amount


def largest_single_loss(covers: Iterable[Cover]) -> Cents:
    """The most that one member or group loses in any of these scenarios."""
    largest = 0
    for cover in covers:
        for _, loss in cover.losers:
            largest = max(largest, loss)
    return largest
