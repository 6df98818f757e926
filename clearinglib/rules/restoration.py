"""Calls on members to bring their deposits back up to their requirements (802.F, 802.H, 816)."""

import datetime
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from clearinglib.core.calendar import Calendar
from clearinglib.core.money import Cents
from clearinglib.rules.layers import TIERS
from clearinglib.rules.resolution import Resolution
from clearinglib.rules.rulebook import Rulebook


class FundCall(NamedTuple):
    """What one member must pay in."""

    date: datetime.date
    member: str
    amount: Cents
    due: datetime.date


def balance_after(resolution: Resolution, member: str) -> Cents:
    """What a default leaves of a survivor's deposit."""
    used = sum(resolution.allocation.charges[tier][member] for tier in TIERS)
    return resolution.resources.balances[member] - used


def deficiency(resolution: Resolution, member: str) -> Cents:
    """802.F, 802.H: a deposit is restored to the requirement, or to what is left under the member's ceiling."""
    restored = min(resolution.resources.requirements[member], resolution.headroom[member])
    return restored - balance_after(resolution, member)


def fund_calls(
    resolutions: Sequence[Resolution], failure: datetime.date | None, calendar: Calendar, rulebook: Rulebook
) -> list[FundCall]:
    """802.F: after each date with a default. 818.C.2: none falls due after the clearing house's own failure."""
    calls: list[FundCall] = []
    awaited: Counter[tuple[datetime.date, str]] = Counter()
    last_of_each_date = {resolution.default.date: resolution for resolution in resolutions}
    for day, resolution in last_of_each_date.items():
        due = calendar.add(day, rulebook.restoration_days)
        if failure and due > failure:
            continue
        for member in resolution.survivors:
            amount = deficiency(resolution, member) - awaited[resolution.period.first, member]
            if amount > 0:
                calls.append(FundCall(day, member, amount, due))
            if amount > 0 and not rulebook.restoration:  # it is not in the balance yet, and is not called twice
                awaited[resolution.period.first, member] += amount
    return calls
