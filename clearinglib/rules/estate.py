"""What the defaulter's own resources meet, account by account, and what is left to mutualize (802.A, 802.G)."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from clearinglib.core.money import Cents, draw, pro_rata_or_equally, pro_rata_within
from clearinglib.core.trace import Record
from clearinglib.rules.drill_model import Account, Default, DefaultCycle, Lot
from clearinglib.rules.model import ACCOUNTS, CUSTOMER_ACCOUNTS, SWAPS
from clearinglib.rules.results.auction import Auction
from clearinglib.rules.results.estate import HOUSE, Estate, Pool, PoolKey
from clearinglib.rules.rulebook import Rulebook
from clearinglib.rules.steps import estate as steps
from clearinglib.rules.strategies import SwapsCustomers

__all__ = ["Estate", "Pool", "settle"]

Pools = dict[PoolKey, Pool]


def settle(
    default: Default,
    fund: Cents,
    accounts: Sequence[Account],
    auctions: Sequence[Auction],
    rulebook: Rulebook,
    record: Record,
) -> Estate:
    """802.A: the defaulter's fund and assets join its proprietary collateral, and go from there where they may."""
    pools = gather(accounts, auctions, rulebook)
    pools[HOUSE] = _supported(pools[HOUSE], fund + default.other_assets)

    variation_paid = {}
    if "default_cycle" in rulebook:  # under 8H802.A.2, house assets meet the house loss first
        variation_paid = pay_variation(unassigned_assets(default, pools[HOUSE]), pools)
    pools = _moved_from_house(variation_paid, pools)
    transferred = transfers(pools[HOUSE].surplus, pools)
    pools = _moved_from_house(transferred, pools)
    to_irs = surplus_for_irs(default, pools[HOUSE])

    estate = Estate(tuple(pools.values()), fund, default.other_assets, to_irs, variation_paid, transferred)
    steps.note_estate(estate, default, accounts, auctions, rulebook, record)
    return estate


def gather(accounts: Sequence[Account], auctions: Sequence[Auction], rulebook: Rulebook) -> Pools:
    """802.A.2: the accounts in their pools, each pool charged with what its lots cost."""
    pooled: dict[PoolKey, list[Account]] = {HOUSE: []}
    for account in sorted(accounts, key=lambda row: (ACCOUNTS.index(row.account), row.customer, row.product_class)):
        pooled.setdefault(pool_of(account, rulebook), []).append(account)
    pools = {key: Pool(key.account, key.customer, tuple(rows), ()) for key, rows in pooled.items()}
    for auction in auctions:
        if auction.lot.replaced_by:
            continue
        for key, cost in share_lot(auction, pools).items():
            pools[key] = replace(pools[key], lot_costs=(*pools[key].lot_costs, (auction.lot, cost)))
    return pools


def pool_of(account: Account | DefaultCycle, rulebook: Rulebook) -> PoolKey:
    """802.G: each account class is a pool, but a swaps customer stands alone unless the rulebook pools them."""
    if account.account == SWAPS and rulebook.swaps_customers is SwapsCustomers.APART:
        return PoolKey(account.account, account.customer)
    return PoolKey(account.account)


def share_lot(auction: Auction, pools: Pools) -> dict[PoolKey, Cents]:
    """802.B.6: a lot's cost, with anything unsold at its mark, falls on the pools whose positions it held, by bond."""
    bonds = {key: pool.bond for key, pool in pools.items() if _holds_positions_of(auction.lot, key)}
    return pro_rata_or_equally(auction.cost + (auction.unsold_at_mark or 0), bonds)


def _holds_positions_of(lot: Lot, pool: PoolKey) -> bool:
    if lot.account != pool.account:
        return False
    if lot.customer and pool.customer:
        return lot.customer == pool.customer
    return True


def unassigned_assets(default: Default, house: Pool) -> Cents:
    """802.A.5.ii: the defaulter's other assets, and its proprietary collateral above the bond."""
    excess_collateral = max(0, house.collateral - house.bond)
    return default.other_assets + excess_collateral


def pay_variation(unassigned: Cents, pools: Pools) -> dict[PoolKey, Cents]:
    """802.A.5.ii: unassigned assets go first to the default cycle's variation, pro rata to what each pool owes."""
    return draw(unassigned, {key: pool.variation for key, pool in pools.items()})


def transfers(surplus: Cents, pools: Pools) -> dict[PoolKey, Cents]:
    """802.G.6: a proprietary surplus goes to the short account classes by bond, and so again within a class."""
    bonds = dict.fromkeys(CUSTOMER_ACCOUNTS, 0)
    shortfalls = dict.fromkeys(CUSTOMER_ACCOUNTS, 0)
    for key, pool in pools.items():
        if key != HOUSE:
            bonds[pool.account] += pool.bond
            shortfalls[pool.account] += pool.shortfall

    received: dict[PoolKey, Cents] = {}
    for account_class, amount in pro_rata_within(surplus, bonds, shortfalls).items():
        received |= _within_class(amount, [pool for pool in pools.values() if pool.account == account_class])
    return received


def _within_class(amount: Cents, pools: Sequence[Pool]) -> dict[PoolKey, Cents]:
    bonds = {pool.key: pool.bond for pool in pools}
    shortfalls = {pool.key: pool.shortfall for pool in pools}
    return pro_rata_within(amount, bonds, shortfalls)


def surplus_for_irs(default: Default, house: Pool) -> Cents:
    """802.D.1: what the proprietary side still has may meet the firm's IRS loss."""
    return min(house.surplus, default.irs_loss)


def _supported(pool: Pool, amount: Cents) -> Pool:
    return replace(pool, support=pool.support + amount)


def _moved_from_house(amounts: Mapping[PoolKey, Cents], pools: Pools) -> Pools:
    moved = dict(pools)
    moved[HOUSE] = _supported(moved[HOUSE], -sum(amounts.values()))
    for key, amount in amounts.items():
        moved[key] = _supported(moved[key], amount)
    return moved
