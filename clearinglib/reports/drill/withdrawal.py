"""Everything that a drill says of who is a member: firms that join, merge or withdraw (802.B.5, 8H913)."""

from collections.abc import Iterator
from datetime import date

from clearinglib.core.calendar import format_date
from clearinglib.core.errors import Problem, quoted
from clearinglib.core.wording import counted
from clearinglib.inputs.tables.schema import SCHEMAS
from clearinglib.reporting.results import Flag
from clearinglib.reporting.sections import Check, Section
from clearinglib.reports.drill.figures import DrillFigures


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


def _findings(drill: DrillFigures) -> Iterator[Flag]:
    last_days = last_days_liable(drill)
    if firms := [member for member, day in last_days.items() if day is None]:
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
    topics=("withdrawal", "withdrawal_days"),
    member_columns=("admitted", "withdrawn", "released", "successor", "merged"),
    inputs=[SCHEMAS["deposits"]],
    checks=[Check(_check_defaulters, reads=("members", "defaults"))],
    findings=_findings,
)
