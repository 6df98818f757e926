"""What the defaulter's own resources meet, account by account, and what is left to mutualize (802.A, 802.G)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from clearinglib.core.money import Cents, draw, pro_rata, pro_rata_within
from clearinglib.core.trace import Record
from clearinglib.rules.auction import Auction
from clearinglib.rules.model import ACCOUNTS, PROPRIETARY, SWAPS, Account, Default, Lot
from clearinglib.rules.rulebook import Rulebook

PoolKey = tuple[str, str]
HOUSE: PoolKey = (PROPRIETARY, "")


@dataclass(frozen=True)
class Pool:
    """Accounts that share their collateral."""

    account: str
    customer: str
    accounts: tuple[Account, ...]
    lot_costs: tuple[tuple[Lot, Cents], ...]
    support: Cents = 0
    """The defaulter's fund and other assets, and transfers: received if positive, given up if negative."""

    @property
    def bond(self) -> Cents:
        return sum(account.performance_bond for account in self.accounts)

    @property
    def collateral(self) -> Cents:
        return sum(account.held for account in self.accounts)

    @property
    def variation(self) -> Cents:
        return max(0, sum(account.variation or 0 for account in self.accounts))

    @property
    def auction_cost(self) -> Cents:
        return sum(cost for _, cost in self.lot_costs)

    @property
    def loss(self) -> Cents:
        return sum(account.loss for account in self.accounts) + self.auction_cost

    @property
    def shortfall(self) -> Cents:
        return max(0, self.loss - self.collateral - self.support)

    @property
    def surplus(self) -> Cents:
        return max(0, self.collateral + self.support - self.loss)

    @property
    def title(self) -> str:
        return f"{self.account.replace('_', ' ')} {self.customer}".strip()


@dataclass(frozen=True)
class Estate:
    pools: tuple[Pool, ...]
    """The proprietary pool, then the customers'."""
    fund: Cents
    other_assets: Cents
    to_irs: Cents

    @property
    def loss(self) -> Cents:
        return sum(max(0, pool.loss) for pool in self.pools)

    @property
    def mutualized(self) -> Cents:
        return sum(pool.shortfall for pool in self.pools)

    @property
    def used(self) -> Cents:
        return self.loss - self.mutualized

    @property
    def available(self) -> Cents:
        """A customer surplus stays segregated, so only the proprietary one could meet more."""
        return self.used + self.pools[0].surplus

    @property
    def reach(self) -> Cents:
        """The loss at which mutualizing starts. A further proprietary loss would first erase any gain there."""
        return max(self.used, self.available - max(0, -self.pools[0].loss))


def gather(accounts: Sequence[Account], auctions: Sequence[Auction], rulebook: Rulebook) -> dict[PoolKey, Pool]:
    """Group accounts into pools, and charge each with its lots. A bulk lot is shared by performance bond."""
    members: dict[PoolKey, list[Account]] = {HOUSE: []}
    for account in sorted(accounts, key=lambda a: (ACCOUNTS.index(a.account), a.customer, a.product_class)):
        apart = account.account == SWAPS and rulebook.swaps_customers == "apart"
        members.setdefault((account.account, account.customer if apart else ""), []).append(account)
    costs: dict[PoolKey, list[tuple[Lot, Cents]]] = {key: [] for key in members}
    for auction in auctions:
        lot = auction.lot
        bonds = {
            key: sum(account.performance_bond for account in rows)
            for key, rows in members.items()
            if key[0] == lot.account and (not key[1] or lot.customer in ("", key[1]))
        }
        for key, cost in pro_rata(auction.cost, bonds if any(bonds.values()) else dict.fromkeys(bonds, 1)).items():
            costs[key].append((lot, cost))
    return {key: Pool(*key, tuple(rows), tuple(costs[key])) for key, rows in members.items()}


def transfers(spare: Cents, pools: dict[PoolKey, Pool]) -> dict[PoolKey, Cents]:
    """A proprietary surplus goes to the short account classes by bond, and so again within the swaps class."""
    classes = {name: {key: pool for key, pool in pools.items() if key[0] == name} for name in ACCOUNTS[1:]}
    bonds = {name: sum(pool.bond for pool in own.values()) for name, own in classes.items()}
    needs = {name: sum(pool.shortfall for pool in own.values()) for name, own in classes.items()}
    given: dict[PoolKey, Cents] = {}
    for name, amount in pro_rata_within(spare, bonds, needs).items():
        own = classes[name]
        given |= pro_rata_within(amount, {k: p.bond for k, p in own.items()}, {k: p.shortfall for k, p in own.items()})
    return given


def settle(
    default: Default,
    fund: Cents,
    accounts: Sequence[Account],
    auctions: Sequence[Auction],
    rulebook: Rulebook,
    record: Record,
) -> Estate:
    pools = gather(accounts, auctions, rulebook)
    _record_losses(pools, auctions, rulebook, record)

    def move(amounts: dict[PoolKey, Cents], step: str, provision: str) -> None:
        for key, amount in amounts.items():
            if amount:
                pools[HOUSE] = replace(pools[HOUSE], support=pools[HOUSE].support - amount)
                pools[key] = replace(pools[key], support=pools[key].support + amount)
                rows = [default.source, *(account.source for account in pools[key].accounts)]
                record.note("", f"{step} the {pools[key].title} account", amount, rulebook.cite(provision), rows)

    house = pools[HOUSE] = replace(pools[HOUSE], support=fund + default.other_assets)
    unassigned = default.other_assets + max(0, house.collateral - house.bond)
    owed = {key: pool.variation for key, pool in pools.items()}
    move(draw(unassigned, owed), "Unassigned assets pay the default cycle's variation of", "default_cycle")
    move(transfers(pools[HOUSE].surplus, pools), "The proprietary surplus goes to", "transfer")

    estate = Estate(tuple(pools.values()), fund, default.other_assets, min(pools[HOUSE].surplus, default.irs_loss))
    rows = [default.source, *(account.source for account in accounts)]
    record.note("", "The loss, over all accounts that lost", estate.loss, rulebook.cite("account_loss"), rows)
    record.note("", "The defaulter's collateral, fund and assets meet", estate.used, rulebook.cite("defaulter"), rows)
    if estate.to_irs:
        record.note("", "Its surplus may meet its IRS loss", estate.to_irs, rulebook.cite("irs_surplus"), rows[:1])
    return estate


def _record_losses(pools: dict[PoolKey, Pool], auctions: Sequence[Auction], rulebook: Rulebook, record: Record) -> None:
    winning = {auction.lot.lot: [auction.winner.source] for auction in auctions if auction.winner}
    for pool in pools.values():
        rows = [account.source for account in pool.accounts]
        rows += [row for lot, _ in pool.lot_costs for row in (lot.source, *winning.get(lot.lot, ()))]
        if rows:
            step = f"Loss on the {pool.title} account" + (", with its lots' cost" if pool.lot_costs else "")
            record.note("", step, pool.loss, rulebook.cite("account_loss"), rows)
