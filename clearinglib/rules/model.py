"""The facts that the rules work on. Each is one input row, and knows which."""

from dataclasses import dataclass, field
from datetime import date, datetime
from enum import StrEnum
from fractions import Fraction
from typing import NamedTuple, TypeVar

from clearinglib.core.money import Cents
from clearinglib.core.trace import Source

Amount = TypeVar("Amount", Cents, Fraction)
PROPRIETARY = "proprietary"
SWAPS = "customer_swaps"
CUSTOMER_ACCOUNTS = ("customer_futures", "customer_foreign", SWAPS)
ACCOUNTS = (PROPRIETARY, *CUSTOMER_ACCOUNTS)


class TearUpMode(StrEnum):
    """How far a tear-up goes (802.B.8)."""

    NONE = "none"
    VOLUNTARY = "voluntary"
    LINE_BY_LINE = "line_by_line"
    PRODUCTS = "products"
    FULL = "full"


TEAR_UPS = tuple(mode.value for mode in TearUpMode)
"""The modes as plain text, which is how a parameter file holds them."""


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
class Fact:
    """A row of an input table, with the file and row that it came from."""

    source: Source = field(default=Source("no file"), kw_only=True)


@dataclass(frozen=True)
class Member(Fact):
    """A clearing member. `fund` is its requirement, and `group` is shared with its affiliates."""

    member: str
    fund: Cents = 0
    max_assessment: Cents = 0
    group: str = ""
    otc: bool = False
    affiliated: bool = False
    withdrawn: date | None = None
    name: str = ""
    successor: str = ""
    released: date | None = None
    deposit: Cents | None = None
    fund_cash: Cents | None = None
    dealer: bool = False
    capital: Cents | None = None


@dataclass(frozen=True)
class ClassFund(Fact):
    """The part of a member's requirement that is for one product class (802.A.4 of 2024)."""

    member: str
    product_class: str
    fund: Cents


@dataclass(frozen=True)
class Category(Fact):
    """A product category, with the number of bidders that its auctions need."""

    category: str
    required_bidders: int
    otc: bool = False


@dataclass(frozen=True)
class Product(Fact):
    """A product code. With no category it is out of scope."""

    product: str
    category: str = ""


@dataclass(frozen=True)
class Score(Fact):
    """A score that the desk computed in its own way."""

    member: str
    category: str
    score: Fraction


@dataclass(frozen=True)
class Volunteer(Fact):
    """A firm, member or not, that bids in a category without a mandate."""

    category: str
    bidder: str


@dataclass(frozen=True)
class Capability(Fact):
    """The clearing house's assessment of whether a member can bid. With no category it is for all of them."""

    member: str
    capable: bool
    category: str = ""


@dataclass(frozen=True)
class Exemption(Fact):
    """A member's request to be let off bidding in a category, and the answer to it."""

    member: str
    category: str
    status: str
    ground: str = ""
    expires: date | None = None

    def holds_on(self, day: date) -> bool:
        """It must have been granted, and it lasts through the day on which it expires."""
        if self.status != "granted":
            return False
        return self.expires is None or self.expires >= day

    def excuses(self, member: str, category: str, day: date) -> bool:
        """Whether it is this member's, for this category, and in force."""
        return self.member == member and self.category == category and self.holds_on(day)


@dataclass(frozen=True)
class Mandate(Fact):
    """A member's duty to bid in a category, with its open interest where that is known."""

    member: str
    category: str
    open_interest: int | None = None
    as_of: date | None = None
    open_interest_date: date | None = None
    minimum_share: Fraction = Fraction(0)


@dataclass(frozen=True)
class Override(Fact):
    """The committee's decision to add a member to a category's list, or to remove it."""

    member: str
    category: str
    action: str
    reason: str

    @property
    def removes(self) -> bool:
        """An override that does not remove the member adds it."""
        return self.action == "remove"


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
class LiquidityNeed(Fact):
    """The cash that one of a defaulter's account classes needs on the day, and what its collateral can raise."""

    defaulter: str
    account: str
    need: Cents
    facilities: Cents
    treasuries: Cents = 0
    haircut: Fraction | None = None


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
