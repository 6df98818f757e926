"""Calling an assessment: when it is due, what goes unpaid (802.B.5), and what may be called in advance (8H802.C)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

from clearinglib.core.calendar import DAY, Calendar
from clearinglib.core.money import Cents
from clearinglib.rules.estate import Default, Estate
from clearinglib.rules.layers import Layer
from clearinglib.rules.model import Fact
from clearinglib.rules.rulebook import Rulebook
from clearinglib.rules.waterfall import Allocation, Resources, assess

_NEW_YORK = "America/New_York"


@dataclass(frozen=True)
class Unpaid(Fact):
    """Notice that a member did not pay its assessment for a default. With no amount, it paid none of it."""

    member: str
    defaulter: str
    amount: Cents | None = None
    other_assets: Cents = 0


@dataclass(frozen=True)
class Advance:
    """Assessments that are called before the loss is final (8H802.C)."""

    permitted: Cents
    calls: dict[str, Cents]


def day_in_new_york(moment: datetime) -> date:
    """Return the date of a moment in New York, whose days Fedwire keeps."""
    return moment.astimezone(ZoneInfo(_NEW_YORK)).date()


def advance_due(demanded: datetime, calendar: Calendar, rulebook: Rulebook) -> datetime:
    """Return when an advance is due: at Fedwire's close on the Business Day after the demand (8H802.C(w))."""
    return datetime.combine(calendar.add(day_in_new_york(demanded), 1), rulebook.fedwire_close, ZoneInfo(_NEW_YORK))


def advance_return_due(final: date, calendar: Calendar, rulebook: Rulebook) -> date:
    """Return the day by which an unused advance is returned, once the loss is final (8H802.C)."""
    return calendar.add(final, rulebook.advance_return_days)


def due(called: datetime, calendar: Calendar, rulebook: Rulebook) -> datetime:
    """Return when an assessment is due (802.B.5).

    That is Fedwire's close. For a call in its last hour, or while it is shut, it is an hour after it next opens.
    """
    new_york = ZoneInfo(_NEW_YORK)
    grace = timedelta(minutes=rulebook.fedwire_minutes)
    day = calendar.add(day_in_new_york(called) - DAY, 1)  # the first Business Day on or after the call
    while True:
        opens = datetime.combine(day - DAY, rulebook.fedwire_open, new_york)
        closes = datetime.combine(day, rulebook.fedwire_close, new_york)
        if called < opens:
            return opens + grace
        if called < closes - grace:
            return closes
        day = calendar.add(day, 1)


def left_unpaid(default: Default, assessed: Mapping[str, Cents], notices: Sequence[Unpaid]) -> dict[str, Cents]:
    """Return what each non-payer leaves unpaid of its assessment for one default (802.B.5)."""
    unpaid = {}
    for notice in non_payments(default, assessed, notices):
        unpaid[notice.member] = amount_unpaid(notice, assessed[notice.member])
    return unpaid


def non_payments(default: Default, assessed: Mapping[str, Cents], notices: Sequence[Unpaid]) -> list[Unpaid]:
    """Return the notices of non-payment that count: those of members assessed for this default (802.B.5)."""
    counted = [row for row in notices if row.defaulter == default.defaulter and assessed.get(row.member)]
    return sorted(counted, key=lambda row: row.member)


def amount_unpaid(notice: Unpaid, assessed: Cents) -> Cents:
    """Return what a member failed to pay: the amount notified, or else its whole assessment (802.B.5)."""
    if notice.amount is None:
        return assessed
    return min(notice.amount, assessed)


def as_paid(allocation: Allocation, unpaid: Mapping[str, Cents]) -> Allocation:
    """Take what is unpaid out of an allocation, since it is the loss of the non-payer's own default (802.B.5)."""
    paid = dict(allocation.assessments)
    for member, amount in unpaid.items():
        paid[member] -= amount
    return replace(allocation, charges=allocation.charges | {Layer.ASSESSMENTS: paid})


def advance(default: Default, estate: Estate, resources: Resources, rulebook: Rulebook) -> Advance:
    """Return what may be called in advance, and what is called of each member (8H802.C).

    Once funded resources fall below half the bond, members may be called to bring the collateral up to it.
    """
    bond = sum(pool.bond for pool in estate.pools) + default.hedge_bond
    collateral = remaining_collateral(estate)
    funded = collateral + estate.fund + estate.other_assets + resources.cme + sum(resources.balances.values())
    permitted = 0
    if funded < rulebook.advance_trigger * bond:
        permitted = min(bond - max(0, collateral), sum(resources.authority.values()))
    return Advance(permitted, assess(min(default.advance, permitted), resources, rulebook))


def remaining_collateral(estate: Estate) -> Cents:
    """Return what the accounts hold after their variation, or after their loss if none is given (8H802.C)."""
    remaining = 0
    for pool in estate.pools:
        for account in pool.accounts:
            if account.variation is None:
                remaining += account.held - account.loss
            else:
                remaining += account.held - account.variation
    return remaining
