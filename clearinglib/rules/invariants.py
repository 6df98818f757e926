"""What must hold of every drill. Nothing is reported until it does."""

from collections import Counter
from collections.abc import Sequence
from datetime import date

from clearinglib.core.errors import require
from clearinglib.rules.layers import TIERS
from clearinglib.rules.period import Terms
from clearinglib.rules.resolution import Resolution
from clearinglib.rules.results.chain import LedgerLine
from clearinglib.rules.results.haircuts import Aftermath, Cycle
from clearinglib.rules.results.refunds import Recovery
from clearinglib.rules.results.tear_ups import TearUp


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
    if any(resolution.portings for resolution in resolutions):
        statement = "No account that ported, nor its collateral, is among those that meet the loss."
        passed.append(require(all(map(_ported_accounts_are_gone, resolutions)), statement))
    return passed


def check_ledgers(resolutions: Sequence[Resolution], lines: Sequence[LedgerLine]) -> list[str]:
    """The same, for the loss cycle by cycle."""
    if not lines:
        return []
    ends = {line.defaulter: line.mutualized for line in lines}
    holds = all(ends[own.defaulter] == own.estate.mutualized for own in resolutions if own.defaulter in ends)
    return [require(holds, "The loss, cycle by cycle, ends at the amount that is mutualized.")]


def _ported_accounts_are_gone(resolution: Resolution) -> bool:
    ported = {account for own in resolution.portings if own.is_ported for account in own.accounts}
    return all(ported.isdisjoint(pool.accounts) for pool in resolution.estate.pools)


def check_recovery(
    aftermath: Aftermath, recoveries: Sequence[Recovery], tear_ups: Sequence[TearUp], matched: bool
) -> list[str]:
    """The same, for each recovery tool that was used. `matched` says that the tear-up should match the book."""
    passed = []
    if aftermath.uncovered:
        holds = _cycles_add_up(aftermath) and all(map(_haircuts_are_within_collects, aftermath.cycles))
        statement = "Contributions, haircuts and what is still owed add up, and no haircut exceeds its collect."
        passed.append(require(holds, statement))
    if recoveries:
        holds = all(map(_refunds_add_up, recoveries)) and all(map(_refunds_are_within_claims, recoveries))
        passed.append(require(holds, "Refunds add up to each recovery, and none exceeds what was borne."))
    if tear_ups:
        passed.append(require(all(map(_is_within_positions, tear_ups)), "No tear-up exceeds or reverses a position."))
    if tear_ups and matched:
        passed.append(
            require(
                all(_leaves_book_matched(own) for own in tear_ups if own.order is None),
                "The book is matched after the tear-up.",
            )
        )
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


def _cycles_add_up(aftermath: Aftermath) -> bool:
    needed = aftermath.uncovered
    for cycle in aftermath.cycles:
        needed += sum(cycle.collects.values()) - cycle.pays + cycle.surplus
    return needed == sum(aftermath.voluntary.values()) + sum(aftermath.haircuts.values()) + aftermath.outstanding


def _haircuts_are_within_collects(cycle: Cycle) -> bool:
    return all(0 <= haircut <= cycle.collects[holder] for holder, haircut in cycle.haircuts.items())


def _refunds_add_up(recovery: Recovery) -> bool:
    refunded = sum(sum(refunds.values()) for refunds in recovery.refunds.values())
    return refunded + recovery.surplus == recovery.amount


def _refunds_are_within_claims(recovery: Recovery) -> bool:
    for refund_class, refunds in recovery.refunds.items():
        if any(amount > recovery.claims[refund_class][party] for party, amount in refunds.items()):
            return False
    passed_on: Counter[tuple[str, str]] = Counter()
    for refund_class, holder, amount in recovery.customers:
        passed_on[refund_class, holder.member] += amount
    return all(amount <= recovery.refunds[layer][member] for (layer, member), amount in passed_on.items())


def _is_within_positions(tear_up: TearUp) -> bool:
    return all(0 < torn / tear_up.held[holder] <= 1 for holder, torn in tear_up.torn.items())


def _leaves_book_matched(tear_up: TearUp) -> bool:
    return sum(tear_up.held.values()) == sum(tear_up.torn.values())
