"""Assessments and advances, and what more each member could be charged in a cooling-off period (802.B.5, 802.H)."""

from collections import Counter
from dataclasses import dataclass
from datetime import date
from fractions import Fraction

from clearinglib.core.calendar import Window
from clearinglib.core.money import Cents
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.rules.layers import Layer
from clearinglib.rules.resolution import Resolution
from clearinglib.rules.withdrawal import last_day_liable


def unpaid_assessments(drill: DrillFigures) -> Counter[str]:
    """By non-payer, over all defaults. A firm fails to pay only once, as it is then in default."""
    unpaid: Counter[str] = Counter()
    for resolution in drill.resolutions:
        unpaid.update(resolution.unpaid)
    return unpaid


@dataclass(frozen=True)
class Assessment:
    """What one survivor is called for in one default."""

    member: str
    paid: Cents
    unpaid: Cents
    advance: Cents

    @property
    def called(self) -> Cents:
        """The assessment itself, apart from any advance on it."""
        return self.paid + self.unpaid

    @property
    def advance_returned(self) -> Cents:
        """What of its advance the assessment did not need (8H802.C)."""
        return max(0, self.advance - self.paid)


def assessments_for(resolution: Resolution) -> list[Assessment]:
    """Every survivor that is assessed, or called in advance."""
    advances = resolution.advance.calls if resolution.advance else {}
    found = []
    for member, paid in resolution.allocation.charges[Layer.ASSESSMENTS].items():
        assessment = Assessment(member, paid, resolution.unpaid.get(member, 0), advances.get(member, 0))
        if assessment.called or assessment.advance:
            found.append(assessment)
    return found


@dataclass(frozen=True)
class AdvanceTotals:
    """One default's advance assessment, over all survivors."""

    permitted: Cents
    called: Cents
    returned: Cents


def advance_totals(resolution: Resolution) -> AdvanceTotals | None:
    """None where the rulebook has no advance, or permits none for this default."""
    if not resolution.advance or not resolution.advance.permitted:
        return None
    returned = sum(assessment.advance_returned for assessment in assessments_for(resolution))
    return AdvanceTotals(resolution.advance.permitted, sum(resolution.advance.calls.values()), returned)


@dataclass(frozen=True)
class Headroom:
    """One member's ceiling for a period, and what is left under it."""

    member: str
    requirement: Cents
    ceiling: Cents
    left: Cents

    @property
    def borne(self) -> Cents:
        """Its fund used and assessments so far in the period."""
        return self.ceiling - self.left

    @property
    def share_left(self) -> Fraction | None:
        """Of its ceiling. A member with no fund has no ceiling, and so no share."""
        if not self.ceiling:
            return None
        return Fraction(self.left, self.ceiling)


@dataclass(frozen=True)
class PeriodHeadroom:
    """A cooling-off period, and the headroom of those that survive its last default."""

    period: Window
    members: list[Headroom]

    @property
    def left(self) -> Cents:
        """The most that further defaults in the period could cost them all."""
        return sum(member.left for member in self.members)

    @property
    def at_ceiling(self) -> list[Headroom]:
        """Those that had a ceiling, and have reached it."""
        return [member for member in self.members if member.ceiling > 0 and not member.left]


def last_defaults(drill: DrillFigures) -> dict[Window, Resolution]:
    """Each cooling-off period in order, with the last default that falls in it."""
    return {resolution.period: resolution for resolution in drill.resolutions}


def headroom_by_period(drill: DrillFigures) -> list[PeriodHeadroom]:
    """Each period starts afresh, so each has its own."""
    terms, periods = drill.terms, []
    for period, resolution in last_defaults(drill).items():
        members = []
        for member, left in resolution.headroom.items():
            members.append(Headroom(member, terms.requirements[member], terms.ceilings[member], left))
        periods.append(PeriodHeadroom(period, members))
    return periods


def last_days_liable(drill: DrillFigures) -> dict[str, date | None]:
    """By each member that withdraws, the last day on which a default can charge it. None if nothing releases it."""
    periods, calendar = list(last_defaults(drill)), drill.settings.calendar
    leaving = [member for member in drill.members if member.withdrawn or member.released]
    return {member.member: last_day_liable(member, periods, calendar, drill.rulebook) for member in leaving}
