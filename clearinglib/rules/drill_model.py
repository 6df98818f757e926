"""The facts that only a drill works on: defaults, lots, bids and all that follows them."""

from dataclasses import dataclass
from datetime import date, datetime

from clearinglib.core.money import Cents
from clearinglib.rules.lots import AuctionBook
from clearinglib.rules.model import Fact, Member
from clearinglib.rules.tiers import TierAmount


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
class Port(Fact):
    """An attempt to move a defaulter's customers to another member. With no customer it is for the whole class."""

    defaulter: str
    account: str
    receiver: str
    accepted: bool
    customer: str = ""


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

    def accounts_of(self, defaulter: str) -> list[Account]:
        """Return one defaulter's rows of `accounts`."""
        return [account for account in self.accounts if account.defaulter == defaulter]
