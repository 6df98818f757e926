"""For which defaults a member that withdraws is still liable (802.B.5, 8H913)."""

from collections.abc import Sequence
from datetime import date

from clearinglib.core.calendar import Calendar, Window
from clearinglib.rules.model import Member
from clearinglib.rules.rulebook import Rulebook


def _period_holding(day: date | None, periods: Sequence[Window]) -> Window | None:
    return next((period for period in periods if day and day in period), None)


def last_day_liable(member: Member, periods: Sequence[Window], calendar: Calendar, rulebook: Rulebook) -> date | None:
    """The last day on which a default can charge it. None if nothing releases it."""
    if "withdrawal_days" in rulebook:
        return _under_8h913(member, periods, calendar, rulebook)
    return _under_802(member, periods)


def _under_802(member: Member, periods: Sequence[Window]) -> date | None:
    """802.B.5: notice within a period releases a member once that ends. Any other notice releases nobody."""
    period = _period_holding(member.withdrawn, periods)
    if period is None:
        return member.released
    return max(period.last, member.released or period.last)


def _under_8h913(member: Member, periods: Sequence[Window], calendar: Calendar, rulebook: Rulebook) -> date | None:
    """8H913.B: up to its Withdrawal Date, or to the day after a period in which it went flat.

    Either way it stays liable throughout a period that holds its Withdrawal Date.
    """
    last = leaves = withdrawal_date(member, calendar, rulebook)
    if last is None:
        return None
    if went_flat_in := _period_holding(member.withdrawn, periods):
        last = calendar.add(went_flat_in.last, 1)
    if leaves_in := _period_holding(leaves, periods):
        last = max(last, leaves_in.last)
    return last


def withdrawal_date(member: Member, calendar: Calendar, rulebook: Rulebook) -> date | None:
    """8H913.A: the day on which it is released, or else some Business Days after its book is flat."""
    if "withdrawal_days" not in rulebook:
        return None
    if member.released or member.withdrawn is None:
        return member.released
    return calendar.add(member.withdrawn, rulebook.withdrawal_days)
