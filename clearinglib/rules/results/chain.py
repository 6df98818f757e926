"""Results that describe a default without changing who is charged: its ledger, liquidity, recharges and close-out."""

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from clearinglib.core.money import Cents
from clearinglib.core.trace import Source
from clearinglib.rules.drill_model import Holder
from clearinglib.rules.layers import Layer
from clearinglib.rules.lots import Lot


@dataclass(frozen=True)
class LedgerLine:
    """Where a default stands after one cycle. The line for the auctions has no date and no cycle."""

    defaulter: str
    date: date | None
    cycle: int | None
    amount: Cents
    """The cycle's gain over all accounts. A loss is negative."""
    collateral: Cents
    """What is left of the defaulter's own, with its fund and other assets."""
    customer_collateral: Cents
    to_customers: Cents
    """What the defaulter's own resources have given to customers' losses so far."""
    mutualized: Cents
    layer: Layer | None
    sources: tuple[Source, ...]


class Recharge(NamedTuple):
    """What a member charges one that it carries, of its assessment for one default."""

    defaulter: str
    member: str
    carried_member: str
    amount: Cents
    source: Source


class CustomerCost(NamedTuple):
    """One customer's part of what a lot cost."""

    defaulter: str
    lot: Lot
    account: str
    customer: str
    cost: Cents


@dataclass(frozen=True)
class NetClaim:
    """One netting set. What the clearing house owes is positive."""

    holder: Holder
    positions: Cents
    collateral: Cents
    fund: Cents
    extinguished: Cents
    sources: tuple[Source, ...]

    @property
    def value(self) -> Cents:
        """818.D: its Close-out Value."""
        return self.positions + self.collateral + self.fund
