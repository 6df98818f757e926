"""The facts that only a drill works on: defaults, lots, bids and all that follows them."""

from dataclasses import dataclass
from datetime import date, datetime
from fractions import Fraction
from typing import NamedTuple, TypeVar

from clearinglib.core.money import Cents
from clearinglib.rules.model import PROPRIETARY, Exemption, Fact, Mandate, Member

Amount = TypeVar("Amount", Cents, Fraction)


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
class Agent(Fact):
    """A firm that a member has named to bid for it (914.1)."""

    member: str
    agent: str
    refused: bool = False
    notified: datetime | None = None
    approved: datetime | None = None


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
class Lot(Fact):
    """A part of a defaulter's portfolio that is auctioned. `winner` is the clearing house's choice, if it made one."""

    lot: str
    category: str
    performance_bond: Cents
    defaulter: str = ""
    account: str = PROPRIETARY
    customer: str = ""
    deadline: datetime | None = None
    winner: str = ""
    failed: bool = False
    weight: Fraction | None = None
    open_interest: int | None = None
    mark: Cents | None = None
    product_class: str = ""
    kind: str = "liquidation"
    side: str = "sell"
    pricing: str = ""
    """Blank for a lot that is sold whole."""
    reserve: Cents | None = None
    max_spread: Cents | None = None
    replaces: str = ""
    replaced_by: str = ""
    """The lot whose `replaces` names this one."""
    reason: str = ""

    @property
    def is_hedge(self) -> bool:
        """A hedge is judged and costed like any lot, and reported apart."""
        return self.kind == "hedge"

    @property
    def is_bought(self) -> bool:
        """Whether the clearing house buys, so that offers count and not prices."""
        return self.side == "buy"

    def worth(self, quote: Amount) -> Amount:
        """What a quote is worth to the clearing house. It also turns a worth back into a quote."""
        if self.is_bought:
            return -quote
        return quote


@dataclass(frozen=True)
class Bid(Fact):
    """`price` and `offer` are what the bidder would pay for the lot, and ask for it. A lot's own figures are alike."""

    lot: str
    bidder: str
    price: Cents | None = None
    time: datetime | None = None
    valid: bool = True
    agent: str = ""
    offer: Cents | None = None
    passes: tuple[str, ...] = ()
    """Which of `price` and `offer` it declined to give. A side that is merely blank is not among them."""
    share: Fraction = Fraction(1)
    quoted_for: Fraction = Fraction(1)
    """The share of the lot that its quotes are for: all of it, or its own."""
    reason: str = ""
    cut: Fraction = Fraction(0)
    """What was taken off its `share`, because the firm's ladder passes the whole lot within this row."""

    @property
    def asked(self) -> Fraction:
        """The share that the row was written for."""
        return self.share + self.cut


@dataclass(frozen=True)
class TierAmount(Fact):
    """What the desk's own guidelines move of a member's fund in one default."""

    member: str
    subordinated: Cents
    seniorized: Cents
    defaulter: str = ""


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
class Book:
    """Everything that a drill's defaults are run on."""

    members: tuple[Member, ...]
    defaults: tuple[Default, ...]
    accounts: tuple[Account, ...]
    lots: tuple[Lot, ...] = ()
    bids: tuple[Bid, ...] = ()
    mandates: tuple[Mandate, ...] = ()
    exemptions: tuple[Exemption, ...] = ()
    agents: tuple[Agent, ...] = ()
    unpaid: tuple[Unpaid, ...] = ()
    class_funds: tuple[ClassFund, ...] = ()
    tier_amounts: tuple[TierAmount, ...] = ()
    later_bids: str = ""
    """On a lot in parts, whether a bidder's later rows `add` to its earlier ones or `replace` them."""
    ports: tuple[Port, ...] = ()
    otc_categories: frozenset[str] = frozenset()
    failure: date | None = None
    """The day on which the clearing house itself fails."""

    def last_rounds(self, defaulter: str) -> list[Lot]:
        """A defaulter's lots, without those that another replaces."""
        return [lot for lot in self.lots if lot.defaulter == defaulter and not lot.replaced_by]

    def member(self, firm: str) -> Member:
        """The row of `members` for an id that is known to be there."""
        return next(member for member in self.members if member.member == firm)
