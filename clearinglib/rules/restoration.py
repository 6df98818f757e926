"""Calls on members to bring their deposits back up to their requirements (802.F, 802.H, 816)."""

import datetime
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from clearinglib.core.calendar import format_date
from clearinglib.core.money import Cents
from clearinglib.core.trace import Entry
from clearinglib.rules.layers import TIERS
from clearinglib.rules.register import Register, Requirement, Rise, deposit_of
from clearinglib.rules.resolution import Resolution
from clearinglib.rules.rulebook import Rulebook
from clearinglib.rules.strategies import EndOfWaterfall


class FundCall(NamedTuple):
    """What one member must pay in, once a loss is final or a period is over."""

    date: datetime.date
    member: str
    amount: Cents
    due: datetime.date
    follows_a_period: bool = False

    @property
    def provision(self) -> str:
        """The provision that sets the day on which it is due."""
        return "after_period_days" if self.follows_a_period else "restoration_days"


def loss_is_final(resolution: Resolution, last_events: Mapping[str, datetime.date]) -> datetime.date:
    """Return the day on which a default's loss is final: that of its last cycle or lot deadline, or else its own."""
    return max(resolution.default.date, last_events.get(resolution.cause or resolution.defaulter, datetime.date.min))


def deficiency(resolution: Resolution, member: str) -> Cents:
    """Return what a deposit lacks of the requirement, or of what is left under the ceiling (802.F, 802.H)."""
    required = min(resolution.terms.requirements[member], resolution.headroom[member])
    return max(0, required - resolution.deposits[member])


def fund_calls(
    resolutions: Sequence[Resolution],
    last_events: Mapping[str, datetime.date],
    can_be_called: Callable[[str, datetime.date], bool],
    register: Register,
) -> list[FundCall]:
    """Return every call to restore a deposit, in order of date (802.F, 802.H).

    last_events: by defaulter, the day of its last cycle or lot deadline.
    can_be_called: whether a firm is still a member on a day, and not in default.
    """
    amounts: Counter[tuple[datetime.date, bool, str, datetime.date]] = Counter()
    for _, in_period in groupby(resolutions, key=lambda resolution: resolution.period):
        for call in _calls_for_a_period(list(in_period), last_events, register):
            if call.amount > 0 and can_be_called(call.member, call.date):
                amounts[call.date, call.follows_a_period, call.member, call.due] += call.amount
    return [
        FundCall(day, member, amounts[day, after, member, due], due, after)
        for day, after, member, due in sorted(amounts)
    ]


def _calls_for_a_period(
    resolutions: Sequence[Resolution], last_events: Mapping[str, datetime.date], register: Register
) -> Iterator[FundCall]:
    """Yield the calls for each date with a default, and then those that follow the period."""
    calendar = register.calendar
    rulebook = register.rulebook
    ends = resolutions[0].period.last
    # Without restoration the next default's deposits do not hold what was called, which must not be called twice.
    awaited: Counter[str] = Counter()
    still_short: dict[str, Cents] = {}
    latest = ends
    for _, group in groupby(resolutions, key=lambda resolution: resolution.default.date):
        of_one_date = list(group)
        last = of_one_date[-1]
        for member in last.survivors:
            charging = [resolution for resolution in of_one_date if resolution.allocation.total(member)]
            if not charging or member in last.withdrawn:
                continue
            day = max(loss_is_final(resolution, last_events) for resolution in charging)
            amount = max(0, deficiency(last, member) - awaited[member])
            yield FundCall(day, member, amount, calendar.add(day, rulebook.restoration_days))
            restored = last.deposits[member] + awaited[member] + amount
            still_short[member] = _short_after_period(member, restored, last, register)
            latest = max(latest, day)
            if not rulebook.restoration:
                awaited[member] += amount

    if ends_the_service(resolutions, rulebook):
        return
    day = calendar.add(latest, 1)
    for member, amount in still_short.items():
        yield FundCall(day, member, amount, calendar.add(day, rulebook.after_period_days), follows_a_period=True)


def _short_after_period(member: str, restored: Cents, last: Resolution, register: Register) -> Cents:
    """Return what a deposit lacks once the period is over, and its requirement is no longer fixed (802.H).

    A deposit that was stated since the last default stands, and a reset on the next day makes its own call (8H07.2).
    """
    first = last.period.first
    ends = last.period.last
    next_day = register.changes(member, ends, register.calendar.add(ends, 1))
    is_reset = any(isinstance(row, Requirement) and not isinstance(row, Rise) for row in next_day)
    if is_reset or register.last_stated(member, ends) > last.default.date:
        return 0
    added = sum(row.rise for row in register.rises(member, first, ends) if row.as_bond or row.date > last.default.date)
    return register.firm_on(member, ends).fund - restored - added


def ends_the_service(resolutions: Sequence[Resolution], rulebook: Rulebook) -> bool:
    """Return whether these defaults end every contract, so that there is no fund to restore (8H802.B.3)."""
    is_uncovered = any(resolution.allocation.uncovered for resolution in resolutions)
    return is_uncovered and rulebook.end_of_waterfall is EndOfWaterfall.TERMINATION


def deposit_on(
    day: datetime.date, member: str, register: Register, resolutions: Sequence[Resolution], calls: Sequence[FundCall]
) -> Cents:
    """Return what a survivor has in the fund on a day, once the calls that were due by then are paid (818.C.1(i)).

    It is negative where a later default used a restoration that never fell due, which the member then owes.
    """
    since = register.last_stated(member, day)
    deposit = deposit_of(register.firm_on(member, since))
    open_periods = [resolution.period for resolution in resolutions if day in resolution.period]
    for row in register.rises(member, since, day):
        # A rise that is posted as bond joins the fund once its period is over (8H07.3).
        if not (row.as_bond and any(row.date in period for period in open_periods)):
            deposit += row.rise
    for resolution in resolutions:
        if since <= resolution.default.date:
            deposit -= sum(resolution.allocation.charges[tier].get(member, 0) for tier in TIERS)
    # A deposit that is stated for a day already holds whatever was due by then.
    deposit += sum(call.amount for call in calls if call.member == member and since < call.due <= day)
    return deposit


def trace(calls: Sequence[FundCall], register: Register, rulebook: Rulebook) -> Iterator[Entry]:
    """Yield each call, with the day on which it is due."""
    for call in calls:
        when = "the cooling-off period" if call.follows_a_period else format_date(call.date)
        step = f"After {when}, to restore its deposit by {format_date(call.due)}, it must pay in"
        citation = rulebook.cite(call.provision)
        source = register.firm_on(call.member, call.date).source
        yield Entry("Restoring the fund", call.member, step, call.amount, citation, (source,))
