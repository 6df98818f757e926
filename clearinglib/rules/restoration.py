"""Calls on members to bring their deposits back up to their requirements (802.F, 802.H, 816)."""

import datetime
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from clearinglib.core.calendar import Calendar, format_date
from clearinglib.core.money import Cents
from clearinglib.core.trace import Entry
from clearinglib.rules.layers import TIERS
from clearinglib.rules.model import Member
from clearinglib.rules.resolution import Resolution
from clearinglib.rules.rulebook import Rulebook


class FundCall(NamedTuple):
    """What one member must pay in after the defaults of one date."""

    date: datetime.date
    member: str
    amount: Cents
    due: datetime.date


def balance_after(resolution: Resolution, member: str) -> Cents:
    """Return what a default leaves of a survivor's deposit."""
    used = sum(resolution.allocation.charges[tier][member] for tier in TIERS)
    return resolution.resources.balances[member] - used


def deficiency(resolution: Resolution, member: str) -> Cents:
    """Return what restores a deposit to the requirement, or to what is left under the ceiling (802.F, 802.H)."""
    restored = min(resolution.resources.requirements[member], resolution.headroom[member])
    return restored - balance_after(resolution, member)


def fund_calls(
    resolutions: Sequence[Resolution], failure: datetime.date | None, calendar: Calendar, rulebook: Rulebook
) -> list[FundCall]:
    """Return the calls after each date with a default (802.F). None falls due after the house fails (818.C.2)."""
    calls: list[FundCall] = []
    awaited: Counter[tuple[datetime.date, str]] = Counter()
    last_of_each_date = {resolution.default.date: resolution for resolution in resolutions}
    for day, resolution in last_of_each_date.items():
        due = calendar.add(day, rulebook.restoration_days)
        if failure and due > failure:
            continue
        for member in resolution.survivors:
            amount = deficiency(resolution, member) - awaited[resolution.period.first, member]
            if amount <= 0:
                continue
            calls.append(FundCall(day, member, amount, due))
            if not rulebook.restoration:
                # The next default's balances do not hold this amount yet, and it must not be called twice.
                awaited[resolution.period.first, member] += amount
    return calls


def trace(calls: Sequence[FundCall], members: Sequence[Member], rulebook: Rulebook) -> Iterator[Entry]:
    """Yield each call, with the day on which it is due."""
    sources = {member.member: member.source for member in members}
    for call in calls:
        step = f"After {format_date(call.date)}, to restore its deposit by {format_date(call.due)}, it must pay in"
        citation = rulebook.cite("restoration_days")
        yield Entry("Restoring the fund", call.member, step, call.amount, citation, (sources[call.member],))
