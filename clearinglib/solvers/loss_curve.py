"""A member's charge as a default's loss grows. It is straight between these points, to within a cent's rounding."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from math import ceil

from clearinglib.core.money import Cents
from clearinglib.rules.layers import MEMBER_LAYERS, Layer
from clearinglib.rules.resolution import Resolution
from clearinglib.rules.rulebook import Rulebook
from clearinglib.rules.strategies import Assessments
from clearinglib.rules.waterfall import Allocation, Resources, absorb


@dataclass(frozen=True)
class Breakpoint:
    """A loss at which the curve may bend, the member's charge there, and what happens."""

    loss: Cents
    charge: Cents
    event: str


def layer_starts(resolution: Resolution) -> dict[str, Cents]:
    """Return the loss at which each layer starts. Further loss falls on a short account, or else the proprietary."""
    widths = resolution.available | {Layer.DEFAULTER: resolution.estate.reach}
    starts = {}
    loss = 0
    for layer, width in widths.items():
        starts[layer] = loss
        loss += width
    return starts


def breakpoints(resolution: Resolution, member: str, rulebook: Rulebook) -> list[Breakpoint]:
    """Return the points of a member's curve. The bids, the order of defaults and earlier charges stay as they are."""
    points = []
    for loss, event in sorted(_events(resolution, member, rulebook).items()):
        points.append(Breakpoint(loss, allocation_at(loss, resolution, rulebook).total(member), event))
    return points


def allocation_at(loss: Cents, resolution: Resolution, rulebook: Rulebook) -> Allocation:
    """Return who would meet a loss, if every assessment were paid."""
    return absorb(max(0, loss - resolution.estate.reach), resolution.resources, resolution.tiers, rulebook)


def bends(resolution: Resolution, rulebook: Rulebook) -> list[Cents]:
    """Return every loss at which some layer's or member's curve may bend."""
    funds = resolution.resources.requirements
    authority = resolution.resources.authority
    # The curve of the last member to reach its limit has all the bends.
    last = max(filter(funds.get, funds), key=lambda firm: Fraction(authority[firm], funds[firm]), default="")
    return sorted({*layer_starts(resolution).values(), *_events(resolution, last, rulebook)})


def _events(resolution: Resolution, member: str, rulebook: Rulebook) -> dict[Cents, str]:
    """Return what happens at each loss where a member's curve may bend."""
    starts = layer_starts(resolution)
    events = {0: "no loss"}
    for layer in (Layer.CME_CONTRIBUTION, *MEMBER_LAYERS, Layer.UNCOVERED):
        if resolution.available[layer] or layer is Layer.UNCOVERED:
            events[starts[layer]] = f"{layer} starts"
    if rulebook.assessments is Assessments.BY_REQUIREMENT:
        for capped, assessed in _limits_reached(resolution.resources, member):
            whose = "its own" if capped == member else "another member's"
            events.setdefault(starts[Layer.ASSESSMENTS] + assessed, f"{whose} assessment limit is reached")
    return events


def _limits_reached(resources: Resources, member: str) -> Iterator[tuple[str, Cents]]:
    """Yield each firm that reaches its limit no later than the member does, with the total assessed by then."""
    funds = {firm: fund for firm, fund in resources.requirements.items() if fund}
    if member not in funds:
        return
    rates = {firm: Fraction(resources.authority[firm], fund) for firm, fund in funds.items()}
    for capped, rate in rates.items():
        if rate <= rates[member]:
            assessed = sum(min(rate, rates[firm]) * fund for firm, fund in funds.items())
            yield capped, ceil(assessed)
