"""What must hold of every drill. Nothing is reported until it does."""

from collections import Counter
from collections.abc import Sequence
from datetime import date

from clearinglib.core.errors import require
from clearinglib.rules.layers import TIERS
from clearinglib.rules.period import Terms
from clearinglib.rules.resolution import Resolution


def check_waterfall(resolutions: Sequence[Resolution], terms: Terms) -> list[str]:
    """The statements that hold of the defaults. Raises CheckError at the first that does not."""
    passed = [
        require(all(map(_layers_add_up, resolutions)), "The layers add up to each default's loss."),
        require(all(map(_charges_add_up, resolutions)), "Members' charges add up to what reached their layers."),
        require(
            all(map(_transfers_add_up, resolutions)),
            "Transfers between the defaulter's accounts add up, and no customer's collateral leaves its pool.",
        ),
        require(all(map(_tiers_add_up, resolutions)), "Each member's tiers add up to its fund balance."),
        require(
            all(map(_charges_are_within_holdings, resolutions)),
            "No member pays more than it holds in a tier, or more than its assessment limit.",
        ),
        require(_ceilings_hold(resolutions, terms), "No member, nor CME, passes its ceiling for a cooling-off period."),
    ]
    return passed


def _layers_add_up(resolution: Resolution) -> bool:
    return sum(resolution.used.values()) + sum(resolution.unpaid.values()) == resolution.estate.loss


def _charges_add_up(resolution: Resolution) -> bool:
    allocation = resolution.allocation
    called = sum(map(allocation.total, resolution.survivors)) + sum(resolution.unpaid.values())
    return called == resolution.estate.mutualized - allocation.cme - allocation.uncovered


def _transfers_add_up(resolution: Resolution) -> bool:
    estate = resolution.estate
    if any(pool.support < 0 for pool in estate.customers):
        return False
    return sum(pool.support for pool in estate.pools) == estate.fund + estate.other_assets


def _tiers_add_up(resolution: Resolution) -> bool:
    for member, balance in resolution.resources.balances.items():
        if sum(resolution.tiers[tier][member] for tier in TIERS) != balance:
            return False
    return True


def _charges_are_within_holdings(resolution: Resolution) -> bool:
    for layer, charges in resolution.allocation.charges.items():
        held = resolution.holdings(layer)
        if not all(0 <= charge <= held[member] for member, charge in charges.items()):
            return False
    return True


def _ceilings_hold(resolutions: Sequence[Resolution], terms: Terms) -> bool:
    by_members: Counter[tuple[date, str]] = Counter()
    by_cme: Counter[date] = Counter()
    for resolution in resolutions:
        period = resolution.period.first
        by_cme[period] += resolution.allocation.cme
        for member in resolution.survivors:
            by_members[period, member] += resolution.allocation.total(member)
    if max(by_cme.values(), default=0) > terms.cme:
        return False
    return all(borne <= terms.ceilings[member] for (_, member), borne in by_members.items())
