"""Everything that a drill says of members that withdraw (802.B.5, 8H913)."""

from collections.abc import Iterator
from datetime import date

from clearinglib.core.errors import Problem
from clearinglib.core.wording import counted
from clearinglib.reporting.results import Flag
from clearinglib.reporting.sections import Check, Section
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.rules.withdrawal import last_day_liable


def last_days_liable(drill: DrillFigures) -> dict[str, date | None]:
    """Return the last day on which a default can charge each member that withdraws, or None if nothing releases it."""
    periods = list(dict.fromkeys(resolution.period for resolution in drill.resolutions))
    calendar = drill.settings.calendar
    leaving = [member for member in drill.members if member.withdrawn or member.released]
    return {member.member: last_day_liable(member, periods, calendar, drill.rulebook) for member in leaving}


def _check_dates(drill: DrillFigures) -> Iterator[Problem]:
    for member in drill.members:
        if member.released and member.withdrawn and member.released < member.withdrawn:
            yield Problem(member.source.at("released"), "This is before `withdrawn`. Correct one of them.")


def _findings(drill: DrillFigures) -> Iterator[Flag]:
    last_days = last_days_liable(drill)
    if firms := [member for member, day in last_days.items() if day is None]:
        summary = "A notice of withdrawal outside a cooling-off period releases nobody, as Rule 913 is not modelled."
        yield Flag(summary, f"See {drill.named(firms)}. Give `released` if it was.")
    if firms := [member for member, day in last_days.items() if day and day < drill.first_default_date]:
        who = counted(len(firms), "member was", "members were")
        yield Flag(f"{who} released before the first default, and bore nothing.", f"See {drill.named(firms)}.")


SECTION = Section(
    "Withdrawal",
    topics=("withdrawal", "withdrawal_days"),
    member_columns=("withdrawn", "released"),
    checks=[Check(_check_dates, reads=("members",))],
    findings=_findings,
)
