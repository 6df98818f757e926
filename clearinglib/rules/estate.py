"""What the defaulter's own resources meet, account by account, and what is left to mutualize (802.A, 802.G)."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from datetime import date as Day
from functools import cached_property
from typing import NamedTuple

from clearinglib.core.errors import require
from clearinglib.core.money import Cents, draw, pro_rata_or_equally, pro_rata_within
from clearinglib.core.trace import Entry, Source
from clearinglib.rules.auction import Auction
from clearinglib.rules.lots import Lot
from clearinglib.rules.model import ACCOUNTS, CUSTOMER_ACCOUNTS, PROPRIETARY, SWAPS, Fact, Holder
from clearinglib.rules.rulebook import Rulebook
from clearinglib.rules.strategies import SwapsCustomers


@dataclass(frozen=True)
class Default(Fact):
    """A member's default, with the facts that belong to none of its accounts."""

    defaulter: str
    date: date
    other_assets: Cents = 0
    recovery: Cents = 0
    irs_loss: Cents = 0
    called: datetime | None = None
    advance: Cents = 0
    hedge_bond: Cents = 0
    closed: Day | None = None
    share_paid: Cents | None = None
    board_contribution: Cents = 0
    guaranty_paid: Cents = 0
    cross_margin_received: Cents = 0


@dataclass(frozen=True)
class Account(Fact):
    """One of a defaulter's accounts. `loss` is before auction costs, and a gain is negative."""

    defaulter: str
    account: str
    performance_bond: Cents
    loss: Cents = 0
    """Where the row leaves it blank, the account's book gives it, or the drill is refused."""
    customer: str = ""
    collateral: Cents | None = None
    variation: Cents | None = None
    product_class: str = ""
    commingled: bool = False
    shares_variation: bool = False
    """Whether its variation is only a share of a figure that was given for several customers together."""
    paid: Cents | None = None
    """What a swaps customer itself paid the clearing house after the default (802.G.4(i))."""

    @property
    def held(self) -> Cents:
        """Return its collateral, which is taken to equal its bond where none is given."""
        if self.collateral is None:
            return self.performance_bond
        return self.collateral


class PoolKey(NamedTuple):
    """An account class, with the customer where each stands alone."""

    account: str
    customer: str = ""


HOUSE = PoolKey(PROPRIETARY)


@dataclass(frozen=True)
class Pool:
    """Accounts that share their collateral."""

    account: str
    customer: str
    accounts: tuple[Account, ...]
    lot_costs: tuple[tuple[Lot, Cents], ...]
    support: Cents = 0
    """The defaulter's fund and other assets, and transfers: received if positive, given up if negative."""
    guaranty: Cents = 0
    """What was paid for the defaulter under a cross-margining guaranty, which its house must repay (830.B)."""

    @property
    def key(self) -> PoolKey:
        """Return the account class and customer that tell it from the defaulter's other pools."""
        return PoolKey(self.account, self.customer)

    @property
    def bond(self) -> Cents:
        """Return the performance bond that its accounts were required to post."""
        return sum(account.performance_bond for account in self.accounts)

    @property
    def paid(self) -> Cents:
        """Return what its customer itself paid after the default."""
        return sum(account.paid or 0 for account in self.accounts)

    @property
    def collateral(self) -> Cents:
        """Return what its accounts hold, with what its customer paid. It can be more or less than their bond."""
        return sum(account.held for account in self.accounts) + self.paid

    @property
    def variation(self) -> Cents:
        """Return what it owes, net, in the settlement cycle of the default, less what its customer paid."""
        return max(0, sum(account.variation or 0 for account in self.accounts) - self.paid)

    @property
    def auction_cost(self) -> Cents:
        """Return its part of what the lots cost at their winning prices."""
        return sum(cost for _, cost in self.lot_costs)

    @property
    def loss(self) -> Cents:
        """Return its accounts' losses with its lots' cost and any guaranty (802.A.2). A gain is negative."""
        return sum(account.loss for account in self.accounts) + self.auction_cost + self.guaranty

    @property
    def shortfall(self) -> Cents:
        """Return the loss that its collateral and support do not meet."""
        return max(0, self.loss - self.collateral - self.support)

    @property
    def surplus(self) -> Cents:
        """Return the collateral and support that its loss does not need."""
        return max(0, self.collateral + self.support - self.loss)

    @property
    def title(self) -> str:
        """Return its name in a sentence, such as `customer futures` or `customer swaps X`."""
        return f"{self.account.replace('_', ' ')} {self.customer}".strip()


Pools = dict[PoolKey, Pool]


@dataclass(frozen=True)
class Crossed:
    """What passes between a defaulter's pools in this service and its pools in the others (802.D.1, 8H802.A.2)."""

    amounts: Mapping[PoolKey, Cents] = field(default_factory=dict)
    """Received if positive, and given up if negative."""
    within_reach: Cents = 0
    """What more this service would have if it lost more: what its house gave up, and what the others still hold."""
    is_contested: bool = False
    """Whether a greater loss here would have to share that with another service's."""

    @property
    def house(self) -> Cents:
        """Return what the proprietary pool received, or if negative gave up."""
        return self.amounts.get(HOUSE, 0)

    @property
    def received(self) -> "Crossed":
        """Return only what came in."""
        return Crossed({key: amount for key, amount in self.amounts.items() if amount > 0})


NOTHING_CROSSED = Crossed()


@dataclass(frozen=True)
class Estate:
    """Everything that a defaulter lost and left."""

    accounts: tuple[Account, ...]
    """Its accounts that did not port, in the order of their rows."""
    pools: tuple[Pool, ...]
    """The proprietary pool, then the customers'."""
    fund: Cents
    other_assets: Cents
    """With what came from cross-margining, and what arrived late."""
    to_irs: Cents
    variation_paid: dict[PoolKey, Cents]
    """What unassigned assets paid of each pool's variation (802.A.5.ii)."""
    transferred: dict[PoolKey, Cents]
    """What each customer pool received of the proprietary surplus (802.G.6)."""
    crossed: Crossed = NOTHING_CROSSED

    @cached_property
    def house(self) -> Pool:
        """Return the proprietary pool, which exists even if it has no account."""
        return self.pools[0]

    @cached_property
    def customers(self) -> tuple[Pool, ...]:
        """Return the customers' segregated pools."""
        return self.pools[1:]

    @property
    def own_resources(self) -> Cents:
        """Return the proprietary collateral, the defaulter's fund and its other assets, before any is used."""
        return self.house.collateral + self.fund + self.other_assets

    @cached_property
    def spreads_again(self) -> bool:
        """Return whether the surplus filled one pool and left another short, a case that 802.G.6 leaves open."""
        filled = [pool for pool in self.customers if self.transferred.get(pool.key) and not pool.shortfall]
        return bool(filled) and any(pool.shortfall for pool in self.customers)

    @cached_property
    def loss(self) -> Cents:
        """Return the losses of the pools that lost. One pool's gain is not netted against them."""
        return sum(max(0, pool.loss) for pool in self.pools)

    @cached_property
    def mutualized(self) -> Cents:
        """Return the loss that is left for the waterfall."""
        return sum(pool.shortfall for pool in self.pools)

    @cached_property
    def used(self) -> Cents:
        """Return what the defaulter's own resources and its customers' collateral meet."""
        return self.loss - self.mutualized

    @cached_property
    def from_customers(self) -> Cents:
        """Return what customers' collateral meets of their own losses."""
        total = 0
        for pool in self.customers:
            from_house = pool.support - self.crossed.amounts.get(pool.key, 0)
            total += max(0, pool.loss - pool.shortfall - from_house)
        return total

    @cached_property
    def available(self) -> Cents:
        """Return what is used, plus the proprietary surplus. A customer surplus stays segregated."""
        return self.used + self.house.surplus

    @cached_property
    def reach(self) -> Cents:
        """Return the loss at which mutualizing starts. A further proprietary loss first erases any gain there."""
        house_gain = max(0, -self.house.loss)
        return max(self.used, self.available + self.crossed.within_reach - house_gain)


def settle(
    default: Default,
    fund: Cents,
    accounts: Sequence[Account],
    auctions: Sequence[Auction],
    rulebook: Rulebook,
    crossed: Crossed = NOTHING_CROSSED,
    late_assets: Cents = 0,
) -> Estate:
    """Add the defaulter's fund and assets to its proprietary collateral, and move them where they may go (802.A)."""
    pools = gather(accounts, auctions, rulebook)
    other_assets = default.other_assets + default.cross_margin_received + late_assets
    pools[HOUSE] = replace(pools[HOUSE], support=fund + other_assets, guaranty=default.guaranty_paid)
    for key, amount in crossed.amounts.items():
        pools[key] = _add_support(pools[key], amount)

    variation_paid = {}
    if "default_cycle" in rulebook:  # under 8H802.A.2, house assets meet the house loss first
        variation_paid = pay_variation(unassigned_assets(default, pools[HOUSE]), pools)
    pools = _move_from_house(variation_paid, pools)

    transferred = transfers(pools[HOUSE].surplus, pools)
    pools = _move_from_house(transferred, pools)

    return Estate(
        accounts=tuple(accounts),
        pools=tuple(pools.values()),
        fund=fund,
        other_assets=other_assets,
        to_irs=surplus_for_irs(default, pools[HOUSE]),
        variation_paid=variation_paid,
        transferred=transferred,
        crossed=crossed,
    )


def gather(accounts: Sequence[Account], auctions: Sequence[Auction], rulebook: Rulebook) -> Pools:
    """Put the accounts into their pools, and charge each pool with what its lots cost (802.A.2)."""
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


def pool_of(account: Account | Holder, rulebook: Rulebook) -> PoolKey:
    """Return an account's pool: its class, or for swaps its customer, unless the rulebook pools them (802.G)."""
    if account.account == SWAPS and rulebook.swaps_customers is SwapsCustomers.APART:
        return PoolKey(account.account, account.customer)
    return PoolKey(account.account)


def share_lot(auction: Auction, pools: Pools) -> dict[PoolKey, Cents]:
    """Share a lot's cost, with anything unsold at its mark, by bond among the pools that it came from (802.B.6)."""
    bonds = {key: pool.bond for key, pool in pools.items() if _holds_positions_of(auction.lot, key)}
    return pro_rata_or_equally(auction.cost + (auction.unsold_at_mark or 0), bonds)


def _holds_positions_of(lot: Lot, pool: PoolKey) -> bool:
    if lot.account != pool.account:
        return False
    if lot.customer and pool.customer:
        return lot.customer == pool.customer
    return True


def unassigned_assets(default: Default, house: Pool) -> Cents:
    """Return the defaulter's other assets, plus its proprietary collateral above the bond (802.A.5.ii)."""
    excess_collateral = max(0, house.collateral - house.bond)
    return default.other_assets + default.cross_margin_received + excess_collateral


def pay_variation(unassigned: Cents, pools: Pools) -> dict[PoolKey, Cents]:
    """Share unassigned assets pro rata to the variation that each pool owes in the default cycle (802.A.5.ii)."""
    return draw(unassigned, {key: pool.variation for key, pool in pools.items()})


def transfers(surplus: Cents, pools: Pools) -> dict[PoolKey, Cents]:
    """Share a proprietary surplus by bond among the short account classes, and then within each (802.G.6)."""
    bonds = dict.fromkeys(CUSTOMER_ACCOUNTS, 0)
    shortfalls = dict.fromkeys(CUSTOMER_ACCOUNTS, 0)
    for key, pool in pools.items():
        if key != HOUSE:
            bonds[pool.account] += pool.bond
            shortfalls[pool.account] += pool.shortfall

    received: dict[PoolKey, Cents] = {}
    for account_class, amount in pro_rata_within(surplus, bonds, shortfalls).items():
        received |= _share_within_class(amount, [pool for pool in pools.values() if pool.account == account_class])
    return received


def _share_within_class(amount: Cents, pools: Sequence[Pool]) -> dict[PoolKey, Cents]:
    bonds = {pool.key: pool.bond for pool in pools}
    shortfalls = {pool.key: pool.shortfall for pool in pools}
    return pro_rata_within(amount, bonds, shortfalls)


def surplus_for_irs(default: Default, house: Pool) -> Cents:
    """Return how much of the proprietary surplus may meet the firm's IRS loss (802.D.1)."""
    return min(house.surplus, default.irs_loss)


def _add_support(pool: Pool, amount: Cents) -> Pool:
    return replace(pool, support=pool.support + amount)


def _move_from_house(amounts: Mapping[PoolKey, Cents], pools: Pools) -> Pools:
    moved = dict(pools)
    moved[HOUSE] = _add_support(moved[HOUSE], -sum(amounts.values()))
    for key, amount in amounts.items():
        moved[key] = _add_support(moved[key], amount)
    return moved


def check(estates: Sequence[Estate]) -> str:
    """Return the invariant that the transfers satisfy, or raise CheckError."""
    statement = "Transfers between the defaulter's accounts add up, and no customer's collateral leaves its pool."
    for estate in estates:
        crossed = estate.crossed.amounts
        assets = estate.fund + estate.other_assets + sum(crossed.values())
        require(all(pool.support >= crossed.get(pool.key, 0) for pool in estate.customers), statement)
        require(sum(pool.support for pool in estate.pools) == assets, statement)
    return statement


def trace(
    estate: Estate, default: Default, auctions: Sequence[Auction], rulebook: Rulebook, scope: str
) -> Iterator[Entry]:
    """Yield each pool's loss, then what moved between the pools, and then the totals."""

    def entry(step: str, amount: Cents | None, provision: str, *sources: Source) -> Entry:
        return Entry(scope, "", step, amount, rulebook.cite(provision), sources)

    for pool in estate.pools:
        if rows := _rows_behind_loss(pool, default, auctions):
            with_lots = ", with its lots' cost" if pool.lot_costs else ""
            yield entry(f"Loss on the {pool.title} account{with_lots}", pool.loss, "account_loss", *rows)

    moves = (
        (estate.variation_paid, "Unassigned assets pay the default cycle's variation of", "default_cycle"),
        (estate.transferred, "The proprietary surplus goes to", "transfer"),
    )
    for amounts, step, provision in moves:
        for pool in estate.pools:
            if amount := amounts.get(pool.key):
                rows = [default.source, *_sources(pool.accounts)]
                yield entry(f"{step} the {pool.title} account", amount, provision, *rows)
    if estate.spreads_again:
        yield entry("What a filled account did not need was spread again", None, "transfer_again")

    rows = [default.source, *_sources(estate.accounts)]
    yield entry("The loss, over all accounts that lost", estate.loss, "account_loss", *rows)
    from_defaulter = estate.used - estate.from_customers
    yield entry("The defaulter's collateral, fund and assets meet", from_defaulter, "defaulter", *rows)
    if estate.from_customers:
        rows = [account.source for account in estate.accounts if account.account != PROPRIETARY]
        step = "Customers' collateral meets, of their own losses"
        yield entry(step, estate.from_customers, "swaps_customers", *rows)
    if estate.to_irs:
        yield entry("Its surplus may meet its IRS loss", estate.to_irs, "irs_surplus", default.source)


def _sources(accounts: Sequence[Account]) -> list[Source]:
    return [account.source for account in accounts]


def _rows_behind_loss(pool: Pool, default: Default, auctions: Sequence[Auction]) -> list[Source]:
    """Return the input rows of a pool's accounts, of any guaranty, of its lots, and of the bids that won them."""
    sales = {auction.lot.lot: auction.sale for auction in auctions}
    rows = _sources(pool.accounts)
    if pool.guaranty:
        rows.append(default.source)
    for lot, _ in pool.lot_costs:
        rows.append(lot.source)
        rows += [bid.source for bid in sales[lot.lot].rows]
    return rows
