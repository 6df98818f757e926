"""A defaulter's accounts in their pools, once its own resources have been applied."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from clearinglib.core.money import Cents
from clearinglib.rules.drill_model import Account, Lot
from clearinglib.rules.model import PROPRIETARY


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

    @property
    def key(self) -> PoolKey:
        """What tells it from the defaulter's other pools."""
        return PoolKey(self.account, self.customer)

    @property
    def bond(self) -> Cents:
        """The performance bond that its accounts were required to post."""
        return sum(account.performance_bond for account in self.accounts)

    @property
    def collateral(self) -> Cents:
        """What its accounts hold, which can be more or less than their bond."""
        return sum(account.held for account in self.accounts)

    @property
    def variation(self) -> Cents:
        """What it owes, net, in the settlement cycle of the default."""
        return max(0, sum(account.variation or 0 for account in self.accounts))

    @property
    def auction_cost(self) -> Cents:
        """Its part of what the lots cost at their winning prices."""
        return sum(cost for _, cost in self.lot_costs)

    @property
    def loss(self) -> Cents:
        """802.A.2: its accounts' losses with its lots' cost. A gain is negative."""
        return sum(account.loss for account in self.accounts) + self.auction_cost

    @property
    def shortfall(self) -> Cents:
        """The loss that its collateral and support do not meet."""
        return max(0, self.loss - self.collateral - self.support)

    @property
    def surplus(self) -> Cents:
        """The collateral and support that its loss does not need."""
        return max(0, self.collateral + self.support - self.loss)

    @property
    def title(self) -> str:
        """`customer futures`, or `customer swaps X`."""
        return f"{self.account.replace('_', ' ')} {self.customer}".strip()


@dataclass(frozen=True)
class Estate:
    """Everything that a defaulter lost and left."""

    pools: tuple[Pool, ...]
    """The proprietary pool, then the customers'."""
    fund: Cents
    other_assets: Cents
    to_irs: Cents
    variation_paid: dict[PoolKey, Cents]
    """What unassigned assets paid of each pool's variation (802.A.5.ii)."""
    transferred: dict[PoolKey, Cents]
    """What each customer pool received of the proprietary surplus (802.G.6)."""

    @cached_property
    def house(self) -> Pool:
        """The proprietary pool, which is there even if it has no account."""
        return self.pools[0]

    @cached_property
    def customers(self) -> tuple[Pool, ...]:
        """The segregated pools."""
        return self.pools[1:]

    @cached_property
    def spreads_again(self) -> bool:
        """Whether the surplus filled one pool while another was left short, which 802.G.6 does not provide for."""
        filled = [pool for pool in self.customers if self.transferred.get(pool.key) and not pool.shortfall]
        return bool(filled) and any(pool.shortfall for pool in self.customers)

    @cached_property
    def loss(self) -> Cents:
        """The losses of the pools that lost. One pool's gain is not netted against them."""
        return sum(max(0, pool.loss) for pool in self.pools)

    @cached_property
    def mutualized(self) -> Cents:
        """What is left for the waterfall."""
        return sum(pool.shortfall for pool in self.pools)

    @cached_property
    def used(self) -> Cents:
        """What the defaulter's own resources and its customers' collateral meet."""
        return self.loss - self.mutualized

    @cached_property
    def from_customers(self) -> Cents:
        """The part of that which is customers' own collateral, each meeting its own loss."""
        return sum(max(0, pool.loss - pool.shortfall - pool.support) for pool in self.customers)

    @cached_property
    def available(self) -> Cents:
        """A customer surplus stays segregated, so only the proprietary one could meet more."""
        return self.used + self.house.surplus

    @cached_property
    def reach(self) -> Cents:
        """The loss at which mutualizing starts. A further proprietary loss would first erase any gain there."""
        house_gain = max(0, -self.house.loss)
        return max(self.used, self.available - house_gain)
