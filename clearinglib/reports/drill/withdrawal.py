"""Everything that a drill says of who is a member: firms that join, merge or withdraw (802.B.5, 8H913)."""

from collections.abc import Iterator
from datetime import date

from clearinglib.core.calendar import Window, format_date
from clearinglib.core.errors import Problem, quoted
from clearinglib.core.trace import Entry
from clearinglib.core.wording import counted
from clearinglib.inputs.tables.schema import SCHEMAS
from clearinglib.reporting.membership import STANDING
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.results import Flag, Note
from clearinglib.reporting.sections import Check, Section, computed
from clearinglib.reports.drill.edits import defaulters_are_changed
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.rules import withdrawal as rule
from clearinglib.rules.defaults import cooling_off_periods
from clearinglib.rules.duties import Obligation
from clearinglib.rules.model import Member


def last_days_liable(drill: DrillFigures) -> dict[str, date | None]:
    """Return the last day on which a default can charge each member that withdraws, or None if nothing releases it."""
    leaving = [member for member in drill.members if (member.withdrawn or member.released) and not member.successor]
    return {member.member: drill.liability.last_day(member.member) for member in leaving}


def why_it_cannot_clear(drill: DrillFigures, firm: str, day: date) -> str:
    """Return why a firm can have had no positions on a day, or an empty string if it can.

    A member that gave notice may be held beyond its release by a cooling-off period, so its release does not decide.
    """
    member = drill.register.firm_on(firm, day)
    if member.admitted and day < member.admitted:
        return f"had not been admitted, which was on {format_date(member.admitted)}"
    if member.elected and member.elected < day:
        return f"had closed out, on {format_date(member.elected)}"
    if member.successor:
        return f"had merged into {quoted(member.successor)}"
    if member.released and member.released < day and not member.withdrawn:
        return f"had been released, on {format_date(member.released)}"
    return ""


def _check_defaulters(drill: DrillFigures) -> Iterator[Problem]:
    for default in drill.setup.defaults:
        if why := why_it_cannot_clear(drill, default.defaulter, default.date):
            message = f"On this day {quoted(default.defaulter)} {why}. Correct the date here, or its row in members."
            yield Problem(default.source.at("date"), message)


def _check_days_of_payment(drill: DrillFigures) -> Iterator[Problem]:
    non_payers = {row.member for row in drill.setup.unpaid}
    for member in drill.inputs.facts("members", Member):
        if member.assessments_paid is None:
            continue
        place = member.source.at("assessments_paid")
        period = None if defaulters_are_changed(drill) else _period_as_given(drill, member)
        if member.member in non_payers:
            yield Problem(place, f"{quoted(member.member)} is also in unpaid. Clear this cell, or remove that row.")
        elif period and member.assessments_paid < period.first:
            message = f"This is before {format_date(period.first)}, when the period of its notice began."
            yield Problem(place, f"{message} Give the day of its last payment for that period.")


def _period_as_given(drill: DrillFigures, member: Member) -> Window | None:
    """Return the period of a firm's notice from `defaults` alone, since a check may compute no result."""
    days = [default.date for default in drill.setup.defaults]
    periods = cooling_off_periods(days, drill.settings.calendar, drill.rulebook)
    return rule.Liability(drill.register, periods).period_of_notice(member.member)


@computed
def _leavers(drill: DrillFigures) -> list[Member]:
    """Return the members with a known day by which to meet the conditions for leaving, and not in default by then."""
    leavers = []
    for member in drill.members:
        due = drill.liability.conditions_due(member.member)
        if due and not member.successor and due < drill.defaulted_on.get(member.member, date.max):
            leavers.append(member)
    return leavers


def _duties(drill: DrillFigures) -> Iterator[Obligation]:
    for member in _leavers(drill):
        assert member.assessments_paid, "the conditions are due only once it has paid"
        due = drill.liability.conditions_due(member.member)
        citation = drill.rulebook.cite("conditions_days")
        yield Obligation(member.member, "meet_conditions_to_leave", None, member.assessments_paid, due, citation)


def _trace(drill: DrillFigures) -> Iterator[Entry]:
    for member in _leavers(drill):
        yield from rule.trace(drill.liability, member.member)


def _letter(drill: DrillFigures, edition: Edition) -> Iterator[str]:
    if edition.reader in drill.names and drill.liability.has_missed_conditions(edition.reader):
        yield "Your firm met the conditions of Rule 913.A too late for its notice of withdrawal to release it."


def _is_charged_after_paying(drill: DrillFigures, member: Member) -> bool:
    period = drill.liability.period_of_notice(member.member)
    paid = member.assessments_paid or date.max
    in_period = [resolution for resolution in drill.resolutions if resolution.period == period]
    return any(
        resolution.default.date > paid and resolution.allocation.total(member.member) for resolution in in_period
    )


def _flag_conditions(drill: DrillFigures) -> Iterator[Flag]:
    members = [member.member for member in drill.members if member.conditions_met]
    if late := [firm for firm in members if drill.liability.has_missed_conditions(firm)]:
        summary = "A member met the conditions for leaving too late, so its notice does not release it."
        yield Flag(summary, f"See {drill.named(late)}. Give `released` if it has since been let go.")
    if early := [member.member for member in _leavers(drill) if _is_charged_after_paying(drill, member)]:
        summary = "A leaver is charged for a default after its `assessments_paid`, from which its time to leave runs."
        yield Flag(summary, f"See {drill.named(early)}. If it has paid again, give that day.")
    if untested := [firm for firm in members if drill.liability.conditions_due(firm) is None]:
        needs = (
            "That takes `assessments_paid`, a notice within a cooling-off period, and a rulebook other than cds-2013."
        )
        yield Note("The day in `conditions_met` is not tested.", f"See {drill.named(untested)}. {needs}")


def _findings(drill: DrillFigures) -> Iterator[Flag]:
    yield from _flag_conditions(drill)
    last_days = last_days_liable(drill)
    unreleased = [member for member, day in last_days.items() if day is None]
    if firms := [member for member in unreleased if not drill.liability.has_missed_conditions(member)]:
        summary = "A notice of withdrawal outside a cooling-off period releases nobody, as Rule 913 is not modelled."
        yield Flag(summary, f"See {drill.named(firms)}. Give `released` if it was.")
    if firms := [member for member, day in last_days.items() if day and day < drill.first_default_date]:
        who = counted(len(firms), "member was", "members were")
        yield Flag(f"{who} released before the first default, and bore nothing.", f"See {drill.named(firms)}.")
    last_default = drill.resolutions[-1].default.date
    merged = [member for member in drill.members if drill.register.has_merged(member.member, last_default)]
    if firms := [member.member for member in merged if drill.register.firm_on(member.member, last_default).fund]:
        summary = "A firm that has merged still has a fund in the inputs. From its merger on, none of that is used."
        yield Flag(summary, f"See {drill.named(firms)}. Its successor's fund must hold whatever passed to it.")


SECTION = Section(
    "Membership",
    topics=("withdrawal", "withdrawal_days", "leaving"),
    member_columns=(*STANDING, "assessments_paid", "conditions_met"),
    inputs=[SCHEMAS["deposits"]],
    checks=[
        Check(_check_defaulters, reads=("members", "defaults")),
        Check(_check_days_of_payment, reads=("members", "defaults", "unpaid")),
    ],
    trace=_trace,
    duties=_duties,
    letter=_letter,
    findings=_findings,
)
