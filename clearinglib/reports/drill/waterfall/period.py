"""Everything that a drill says of the cooling-off period, and of what more each member could be charged (802.H)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from math import inf
from typing import Any

from clearinglib.core.calendar import DAY, Window, format_date
from clearinglib.core.money import Cents
from clearinglib.core.table import Kind
from clearinglib.reporting import charts
from clearinglib.reporting.pages.blocks import Block, Chart
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, body_and_rest, grid, others
from clearinglib.reporting.pages.words import count_in_words, number
from clearinglib.reporting.results import Rows, result_table
from clearinglib.reporting.sections import Section
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.reports.drill.layout import MEMBER
from clearinglib.rules.layers import Layer
from clearinglib.rules.period import ceiling
from clearinglib.rules.resolution import Resolution

_MEMBERS_IN_BODY = 10
_PLACES_OF_A_SHARE = 3
"""Shares are sorted as they are printed, so that members whose shares look the same are ordered by what they bore."""
_BOARD_COLUMNS = (
    Col("From the default of", Kind.FIRM),
    Col("On", Kind.DATE),
    Col("Until", Kind.DATE),
    Col("Added", Kind.MONEY, total=True),
)
_HEADROOM_COLUMNS = (
    MEMBER,
    Col("Requirement", Kind.MONEY, total=True),
    Col("Ceiling for\nthe period", Kind.MONEY, total=True),
    Col("Borne\nso far", Kind.MONEY, total=True),
    Col("Headroom", Kind.MONEY, total=True),
    Col("Share of\nceiling left", Kind.SHARE),
)


@dataclass(frozen=True)
class Headroom:
    """One member's ceiling for a period, and what is left under it."""

    member: str
    requirement: Cents
    ceiling: Cents
    left: Cents

    @property
    def borne(self) -> Cents:
        """Return its fund used and assessments so far in the period."""
        return self.ceiling - self.left

    @property
    def share_left(self) -> Fraction | None:
        """Return the share of its ceiling that is left. A member with no fund has no ceiling, and so no share."""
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
        """Return the most that further defaults in the period could cost all the members."""
        return sum(member.left for member in self.members)

    @property
    def at_ceiling(self) -> list[Headroom]:
        """Return the members that had a ceiling, and have reached it."""
        return [member for member in self.members if member.ceiling > 0 and not member.left]


def last_defaults(drill: DrillFigures) -> dict[Window, Resolution]:
    """Return each cooling-off period in order, with the last default that falls in it."""
    return {resolution.period: resolution for resolution in drill.resolutions}


def _headroom_by_period(drill: DrillFigures) -> list[PeriodHeadroom]:
    """Return the members' headroom at the end of each period, since each starts afresh."""
    periods = []
    for period, resolution in last_defaults(drill).items():
        terms = resolution.terms
        members = []
        for member, left in resolution.headroom.items():
            if drill.missed_pays.get(member, date.max) <= period.last:  # it is in default, and bears no more
                continue
            members.append(Headroom(member, terms.requirements[member], terms.ceilings[member], left))
        periods.append(PeriodHeadroom(period, members))
    return periods


@result_table(
    "every survivor of every default: its balance before, and what is left under its ceiling after",
    keys={"defaulter": Kind.FIRM, "member": Kind.FIRM},
    columns={
        "date": Kind.DATE,
        "period_ends": Kind.DATE,
        "balance": Kind.MONEY,
        "ceiling": Kind.MONEY,
        "headroom": Kind.MONEY,
    },
    since="1.0.0",
)
def headroom(drill: DrillFigures) -> Rows:
    for resolution in drill.resolutions:
        for member, balance in resolution.resources.balances.items():
            yield (
                resolution.defaulter,
                member,
                resolution.default.date,
                resolution.period.last,
                balance,
                resolution.terms.ceilings[member],
                resolution.headroom[member],
            )


def period_matters(drill: DrillFigures) -> bool:
    """Return whether the period is worth showing. After one default that the fund covers, it is not."""
    return len(drill.resolutions) > 1 or drill.used[Layer.ASSESSMENTS] > 0


def _exhibit(drill: DrillFigures, edition: Edition) -> Iterator[Block]:
    if period_matters(drill):
        yield _timeline(drill, edition)
        yield from _headroom_tables(drill, edition)
    if additions := [resolution for resolution in drill.resolutions if resolution.default.board_contribution]:
        yield _board_table(edition, additions)


def _board_table(edition: Edition, additions: Sequence[Resolution]) -> Block:
    rows = []
    for resolution in additions:
        default = resolution.default
        rows.append((default.defaulter, default.date, resolution.period.last, default.board_contribution))
    title = f"The Board adds {edition.money(sum(row[-1] for row in rows))} to CME’s contribution"
    note = edition.cite("board_contribution", then="What is unused when its period ends lapses.")
    return grid(edition, title, _BOARD_COLUMNS, rows, note)


def _timeline(drill: DrillFigures, edition: Edition) -> Chart:
    """Chart each default from its date to the end of its period, with a day to spare on either side."""
    periods = list(last_defaults(drill))
    first = periods[0].first - DAY
    last = periods[-1].last + DAY
    days = []
    for offset in range((last - first).days + 1):
        day = first + offset * DAY
        days.append((f"{day.day} {day:%b}", drill.settings.calendar.is_business_day(day)))
    rows = []
    for resolution in drill.resolutions:
        starts = resolution.default.date - first
        ends = resolution.period.last - first
        rows.append((edition.firm(resolution.defaulter), starts.days, ends.days))
    for member, missed_on in drill.missed_pays.items():  # that is a default too, and so extends the period
        for period in periods:
            if missed_on in period:
                rows.append((edition.firm(member), (missed_on - first).days, (period.last - first).days))

    title = f"The cooling-off period runs from {periods[0]}"
    if len(periods) > 1:
        title = f"The defaults fall in {number(len(periods))} cooling-off periods, and each starts afresh"
    length = count_in_words(drill.rulebook.cooling_off_days, "Business Day")
    remark = f"A period ends {length} after its last default. Shaded days are not Business Days."
    dates = {default.date for default in drill.setup.defaults}
    cited = ["cooling_off_days"]
    if len(dates) < len(drill.setup.defaults):
        cited.append("same_day_order")
    if len(dates) > len(periods):
        cited.append("restoration")
    note = edition.cite(*cited, then=remark)
    return Chart(title, charts.timeline(rows, days, edition.accent), note)


def _headroom_tables(drill: DrillFigures, edition: Edition) -> Iterator[Block]:
    """Yield a table for each period, of the survivors that have least left."""
    for period in _periods_to_show(drill):
        shown, rest = body_and_rest(_headroom_rows(period), _MEMBERS_IN_BODY)
        remark = ""
        if rest:
            remark = "Those with the least share left, and then those that bore most; the annex has all."
        note = edition.cite(ceiling(drill.rulebook), "cooling_off_days", then=remark)
        summed = others(rest, _HEADROOM_COLUMNS, "member")
        yield grid(edition, _headroom_title(edition, period), _HEADROOM_COLUMNS, shown, note, rest=summed)


def _appendix(drill: DrillFigures, edition: Edition) -> Iterator[Block]:
    """Yield every survivor's headroom to the cent, for each period whose table the body cuts short."""
    for period in _periods_to_show(drill):
        rows = _headroom_rows(period)
        _, left_out = body_and_rest(rows, _MEMBERS_IN_BODY)
        if left_out:
            note = edition.cite(ceiling(drill.rulebook), "cooling_off_days")
            yield grid(edition, _headroom_title(edition, period), _HEADROOM_COLUMNS, rows, note, exact=True)


def _periods_to_show(drill: DrillFigures) -> list[PeriodHeadroom]:
    if not period_matters(drill):
        return []
    return [period for period in _headroom_by_period(drill) if period.members]


def _headroom_rows(period: PeriodHeadroom) -> list[tuple[Any, ...]]:
    rows = []
    for room in sorted(period.members, key=_least_left_first):
        rows.append((room.member, room.requirement, room.ceiling, room.borne, room.left, room.share_left))
    return rows


def _least_left_first(room: Headroom) -> tuple[Fraction | float, Cents]:
    if room.share_left is None:
        return inf, -room.borne
    return round(room.share_left, _PLACES_OF_A_SHARE), -room.borne


def _headroom_title(edition: Edition, period: PeriodHeadroom) -> str:
    ends = format_date(period.period.last)
    if not period.left:
        return f"No member can be charged more by {ends}"
    title = f"Further defaults could cost members {edition.money(period.left)} more by {ends}"
    if period.at_ceiling:
        title += f", and {count_in_words(len(period.at_ceiling), 'is at its', 'are at their')} ceiling"
    return title


SECTION = Section(
    "Cooling-off period",
    topics=("period",),
    tables=[headroom],
    exhibit=_exhibit,
    appendix=_appendix,
    is_disclosed=True,
)
