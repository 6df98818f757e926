"""A drill's cooling-off period: its timeline, each member's headroom, and calls for assessments."""

from collections.abc import Iterator, Mapping
from datetime import date
from fractions import Fraction
from math import inf
from typing import Any

from clearinglib.core.calendar import DAY, format_date
from clearinglib.core.money import Cents
from clearinglib.core.table import Kind
from clearinglib.core.wording import inflect
from clearinglib.reporting import charts
from clearinglib.reporting.pages.blocks import Block, Chart, say
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, grid, others
from clearinglib.reporting.pages.words import count_in_words, number, percent
from clearinglib.reports.drill.drill import Drill
from clearinglib.reports.drill.layout import MEMBER, body_and_rest
from clearinglib.reports.drill.period import (
    AdvanceTotals,
    Headroom,
    PeriodHeadroom,
    advance_totals,
    headroom_by_period,
    last_days_liable,
    last_defaults,
)
from clearinglib.rules.layers import Layer
from clearinglib.rules.period import ceiling

_MEMBERS_IN_BODY = 10
_PLACES_OF_A_SHARE = 3
"""As printed, so that members whose shares look the same are ordered by what they bore."""
_HEADROOM_COLUMNS = (
    MEMBER,
    Col("Requirement", Kind.MONEY, total=True),
    Col("Ceiling for\nthe period", Kind.MONEY, total=True),
    Col("Borne\nso far", Kind.MONEY, total=True),
    Col("Headroom", Kind.MONEY, total=True),
    Col("Share of\nceiling left", Kind.SHARE),
)


def period_matters(drill: Drill) -> bool:
    """After one default that the fund covers, nobody is near a ceiling."""
    return len(drill.resolutions) > 1 or drill.used[Layer.ASSESSMENTS] > 0


def timeline(drill: Drill, ed: Edition) -> Iterator[Block]:
    """Each default from its date to the end of its period, with a day to spare on either side."""
    if not period_matters(drill):
        return
    periods = list(last_defaults(drill))
    first, last = periods[0].first - DAY, periods[-1].last + DAY
    days = []
    for offset in range((last - first).days + 1):
        day = first + offset * DAY
        days.append((f"{day.day} {day:%b}", drill.settings.calendar.is_business_day(day)))
    rows = []
    for resolution in drill.resolutions:
        starts, ends = resolution.default.date - first, resolution.period.last - first
        rows.append((ed.firm(resolution.defaulter), starts.days, ends.days))

    title = f"The cooling-off period runs from {periods[0]}"
    if len(periods) > 1:
        title = f"The defaults fall in {number(len(periods))} cooling-off periods, and each starts afresh"
    length = count_in_words(drill.rulebook.cooling_off_days, "Business Day")
    remark = f"A period ends {length} after its last default. Shaded days are not Business Days."
    dates, cited = {default.date for default in drill.book.defaults}, ["cooling_off_days"]
    if len(dates) < len(drill.book.defaults):
        cited.append("same_day_order")
    if len(dates) > len(periods):
        cited.append("restoration")
    note = ed.cite(*cited, then=remark)
    yield Chart(title, charts.timeline(rows, days, ed.accent), note)


def headroom(drill: Drill, ed: Edition) -> Iterator[Block]:
    """For each period, the survivors of its last default that have least left."""
    for period in _periods_to_show(drill):
        shown, rest = body_and_rest(_headroom_rows(period), _MEMBERS_IN_BODY)
        remark = ""
        if rest:
            remark = "Those with the least share left, and then those that bore most; the appendix has all."
        note = ed.cite(ceiling(drill.rulebook), "cooling_off_days", then=remark)
        summed = others(rest, _HEADROOM_COLUMNS, "member")
        yield grid(ed, _headroom_title(ed, period), _HEADROOM_COLUMNS, shown, note, rest=summed)


def headroom_in_full(drill: Drill, ed: Edition) -> Iterator[Block]:
    """Every survivor to the cent, for each period whose table the body cuts short."""
    for period in _periods_to_show(drill):
        rows = _headroom_rows(period)
        _, left_out = body_and_rest(rows, _MEMBERS_IN_BODY)
        if left_out:
            note = ed.cite(ceiling(drill.rulebook), "cooling_off_days")
            yield grid(ed, _headroom_title(ed, period), _HEADROOM_COLUMNS, rows, note, exact=True)


def _periods_to_show(drill: Drill) -> list[PeriodHeadroom]:
    if not period_matters(drill):
        return []
    return [period for period in headroom_by_period(drill) if period.members]


def _headroom_rows(period: PeriodHeadroom) -> list[tuple[Any, ...]]:
    rows = []
    for room in sorted(period.members, key=_least_left_first):
        rows.append((room.member, room.requirement, room.ceiling, room.borne, room.left, room.share_left))
    return rows


def _least_left_first(room: Headroom) -> tuple[Fraction | float, Cents]:
    if room.share_left is None:
        return inf, -room.borne
    return round(room.share_left, _PLACES_OF_A_SHARE), -room.borne


def _headroom_title(ed: Edition, period: PeriodHeadroom) -> str:
    ends = format_date(period.period.last)
    if not period.left:
        return f"No member can be charged more by {ends}"
    title = f"Further defaults could cost members {ed.money(period.left)} more by {ends}"
    if period.at_ceiling:
        title += f", and {count_in_words(len(period.at_ceiling), 'is at its', 'are at their')} ceiling"
    return title


def calls(drill: Drill, ed: Edition) -> Iterator[Block]:
    """When assessments are due, what is called in advance, and who has withdrawn; then the paragraphs for them all."""
    for resolution in drill.resolutions:
        opening = f"For the default of {ed.firm(resolution.defaulter)},"
        if due := resolution.due:
            what = "the advance is" if resolution.is_advanced else "assessments are"
            yield say(opening, f"{what} due by {due:%H:%M} New York time on {format_date(due)}.", lead="Payment.")
        if advance := advance_totals(resolution):
            permitted, called = _advance_permitted(drill, ed, advance), _advance_called(ed, advance)
            yield say(opening, permitted, called, lead="Advance assessment.")
    withdrawn = last_days_liable(drill)
    if withdrawn:
        yield _withdrawals(ed, withdrawn)
    if provisions := _provisions_of_calls(drill, withdrawn):
        yield say(ed.cite(*provisions), style="note")


def _advance_permitted(drill: Drill, ed: Edition, advance: AdvanceTotals) -> str:
    return (
        f"funded resources fall below {percent(drill.rulebook.advance_trigger, 0)} of the defaulter’s bond, "
        f"so up to {ed.money(advance.permitted)} may be called in advance."
    )


def _advance_called(ed: Edition, advance: AdvanceTotals) -> str:
    if not advance.called:
        return "None was called."
    if not advance.returned:
        return f"Of {ed.money(advance.called)} called, none is returned."
    return f"Of {ed.money(advance.called)} called, {ed.money(advance.returned)} is returned."


def _withdrawals(ed: Edition, withdrawn: Mapping[str, date | None]) -> Block:
    by_day: dict[date | None, list[str]] = {}
    for firm, last in withdrawn.items():
        by_day.setdefault(last, []).append(firm)
    sentences = []
    for last, firms in by_day.items():
        extent = f"for no default after {format_date(last)}" if last else "for every default, since no release is given"
        sentences.append(f"{ed.firms(firms)} {inflect(len(firms), 'is', 'are')} liable {extent}.")
    return say(*sentences, lead="Withdrawal.")


def _provisions_of_calls(drill: Drill, withdrawn: Mapping[str, date | None]) -> list[str]:
    provisions = []
    if any(resolution.due for resolution in drill.resolutions):
        provisions += ["fedwire_minutes", "fedwire_close"]
    if withdrawn:
        provisions += ["withdrawal", "withdrawal_days"]
    if any(map(advance_totals, drill.resolutions)):
        provisions += ["advance_trigger", "advance_collateral"]
    return provisions
