"""For which defaults a member that withdraws is still liable (802.B.5, 8H913)."""

from collections.abc import Sequence
from datetime import date

from clearinglib.core.calendar import Calendar, Window
from clearinglib.rules.model import Member
from clearinglib.rules.rulebook import Rulebook


def last_day_liable(member: Member, periods: Sequence[Window], calendar: Calendar, rulebook: Rulebook) -> date | None:
    """Return the last day on which a default can charge a member, or None if nothing releases it."""
    if "withdrawal_days" in rulebook:
        return _last_day_under_8h913(member, periods, calendar, rulebook)
    return _last_day_under_802(member, periods)


def withdrawal_date(member: Member, calendar: Calendar, rulebook: Rulebook) -> date | None:
    """Return the day on which a member is released, or else some Business Days after its book is flat (8H913.A)."""
    if "withdrawal_days" not in rulebook:
        return None
    if member.released or member.withdrawn is None:
        return member.released
    return calendar.add(member.withdrawn, rulebook.withdrawal_days)


def _last_day_under_802(member: Member, periods: Sequence[Window]) -> date | None:
    """Return the end of the period in which a member gave notice. Any other notice releases nobody (802.B.5)."""
    period = _find_period(member.withdrawn, periods)
    if period is None:
        return member.released
    return max(period.last, member.released or period.last)


def _last_day_under_8h913(
    member: Member, periods: Sequence[Window], calendar: Calendar, rulebook: Rulebook
) -> date | None:
    """Return a member's Withdrawal Date, or the day after a period in which it went flat (8H913.B)."""
    leaves = withdrawal_date(member, calendar, rulebook)
    if leaves is None:
        return None
    last_day = leaves
    if went_flat_in := _find_period(member.withdrawn, periods):
        last_day = calendar.add(went_flat_in.last, 1)
    # Either way, it stays liable throughout a period that holds its Withdrawal Date.
    if leaves_in := _find_period(leaves, periods):
        last_day = max(last_day, leaves_in.last)
    return last_day


def _find_period(day: date | None, periods: Sequence[Window]) -> Window | None:
    return next((period for period in periods if day and day in period), None)
