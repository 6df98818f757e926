"""The facts that only a drill works on: defaults, lots, bids and all that follows them."""

from dataclasses import dataclass
from datetime import date, datetime
from fractions import Fraction
from typing import NamedTuple

from clearinglib.core.money import Cents
from clearinglib.rules.lots import AuctionBook
from clearinglib.rules.model import Fact, Member
from clearinglib.rules.tiers import TierAmount


class Holder(NamedTuple):
    """Whose position or settlement it is. The customer is blank where an account is taken as a whole."""

    member: str
    account: str
    customer: str = ""


class Giver(NamedTuple):
    """Who makes a voluntary contribution. The customer is blank for the member itself."""

    member: str
    customer: str = ""


@dataclass(frozen=True)
class ClassFund(Fact):
    """The part of a member's requirement that is for one product class (802.A.4 of 2024)."""

    member: str
    product_class: str
    fund: Cents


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


@dataclass(frozen=True)
class Account(Fact):
    """One of a defaulter's accounts. `loss` is before auction costs, and a gain is negative."""

    defaulter: str
    account: str
    performance_bond: Cents
    loss: Cents
    customer: str = ""
    collateral: Cents | None = None
    variation: Cents | None = None
    product_class: str = ""

    @property
    def held(self) -> Cents:
        """Its collateral, which is taken to equal its bond where none is given."""
        if self.collateral is None:
            return self.performance_bond
        return self.collateral


@dataclass(frozen=True)
class Unpaid(Fact):
    """Notice that a member did not pay its assessment for a default. With no amount, it paid none of it."""

    member: str
    defaulter: str
    amount: Cents | None = None
    other_assets: Cents = 0


@dataclass(frozen=True)
class Contribution(Fact):
    """What a member offers, of its own will, towards an uncovered loss."""

    member: str
    amount: Cents
    customer: str = ""

    @property
    def giver(self) -> Giver:
        """The member, or one of its customers."""
        return Giver(self.member, self.customer)


@dataclass(frozen=True)
class Settlement(Fact):
    """What an account collects in one settlement cycle. What it pays is negative."""

    date: date
    member: str
    account: str
    amount: Cents
    cycle: int = 1
    customer: str = ""
    received: Cents | None = None
    """How much of a pay arrived."""
    in_default: bool = False
    """Whether it is the variation of a defaulted position."""


@dataclass(frozen=True)
class SettlementPrice(Fact):
    """A contract's price in one cycle."""

    date: date
    contract: str
    price: Fraction
    multiplier: Fraction
    cycle: int = 1


@dataclass(frozen=True)
class TearUpOrder(Fact):
    """The committee's instruction to tear up a portion of the defaulted position, after one cycle."""

    date: date
    contract: str
    quantity: int
    cycle: int = 1


@dataclass(frozen=True)
class Port(Fact):
    """An attempt to move a defaulter's customers to another member. With no customer it is for the whole class."""

    defaulter: str
    account: str
    receiver: str
    accepted: bool
    customer: str = ""


@dataclass(frozen=True)
class DefaultCycle(Fact):
    """What one of a defaulter's accounts gains in one cycle. A loss is negative."""

    defaulter: str
    date: date
    account: str
    amount: Cents
    cycle: int = 1
    customer: str = ""


@dataclass(frozen=True)
class Carried(Fact):
    """A clearing member that another carries on its books, or that other itself, with its weight."""

    member: str
    carried_member: str
    weight: Fraction


@dataclass(frozen=True)
class ClosingAccount(Fact):
    """An account when the clearing house fails. `value` is what its positions are worth to the member."""

    member: str
    account: str
    value: Cents
    collateral: Cents
    customer: str = ""


@dataclass(frozen=True)
class Position(Fact):
    """Open contracts, long if positive. `voluntary` is how many the holder offers for tear-up."""

    member: str
    account: str
    contract: str
    quantity: int
    customer: str = ""
    product: str = ""
    defaulted: bool | None = None
    voluntary: int = 0

    @property
    def holder(self) -> Holder:
        """Its member, account and customer."""
        return Holder(self.member, self.account, self.customer)


@dataclass(frozen=True)
class Book(AuctionBook):
    """Everything that a drill's defaults are run on."""

    members: tuple[Member, ...]
    defaults: tuple[Default, ...]
    accounts: tuple[Account, ...]
    unpaid: tuple[Unpaid, ...] = ()
    class_funds: tuple[ClassFund, ...] = ()
    tier_amounts: tuple[TierAmount, ...] = ()
    ports: tuple[Port, ...] = ()
    failure: date | None = None
    """The day on which the clearing house itself fails."""

    def member(self, firm: str) -> Member:
        """The row of `members` for an id that is known to be there."""
        return next(member for member in self.members if member.member == firm)
