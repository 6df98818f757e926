"""When an assessment is due (802.B.5), and how much may be called in advance (8H802.C)."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from clearinglib.core.calendar import DAY, Calendar
from clearinglib.core.money import Cents
from clearinglib.rules.estate import Estate
from clearinglib.rules.model import Default
from clearinglib.rules.rulebook import Rulebook
from clearinglib.rules.waterfall import ASSESS, Resources


def due(called: datetime, calendar: Calendar, rulebook: Rulebook) -> datetime:
    """By Fedwire's close; or, called in its last hour or while it is shut, an hour after it next opens."""
    new_york = ZoneInfo("America/New_York")
    grace = timedelta(minutes=rulebook.fedwire_minutes)
    day = calendar.add(called.astimezone(new_york).date() - DAY, 1)
    while True:
        opens = datetime.combine(day - DAY, rulebook.fedwire_open, new_york)
        closes = datetime.combine(day, rulebook.fedwire_close, new_york)
        if called < opens:
            return opens + grace
        if called < closes - grace:
            return closes
        day = calendar.add(day, 1)


@dataclass(frozen=True)
class Advance:
    permitted: Cents
    calls: dict[str, Cents]


def advance(default: Default, estate: Estate, resources: Resources, rulebook: Rulebook) -> Advance:
    """Once funded resources fall below half the bond, members may be called to bring the collateral up to it."""
    bond = sum(pool.bond for pool in estate.pools) + default.hedge_bond
    accounts = [account for pool in estate.pools for account in pool.accounts]
    collateral = sum(a.held - (a.loss if a.variation is None else a.variation) for a in accounts)
    funded = collateral + estate.fund + estate.other_assets + resources.cme + sum(resources.balances.values())
    needed = bond - max(0, collateral) if funded < rulebook.advance_trigger * bond else 0
    permitted = min(needed, sum(resources.authority.values()))
    return Advance(permitted, ASSESS[rulebook.assessments](min(default.advance, permitted), resources))
