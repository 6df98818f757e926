"""The facts that the rules work on. Each is one input row, and knows which."""

from dataclasses import dataclass, field
from datetime import date, datetime
from fractions import Fraction

from clearinglib.core.money import Cents
from clearinglib.core.trace import Source

PROPRIETARY = "proprietary"
SWAPS = "customer_swaps"
ACCOUNTS = (PROPRIETARY, "customer_futures", "customer_foreign", SWAPS)
TEAR_UPS = ("none", "voluntary", "line_by_line", "products", "full")
Holder = tuple[str, str, str]
"""Member, account and customer."""


@dataclass(frozen=True)
class Fact:
    source: Source = field(default=Source("no file"), kw_only=True)


@dataclass(frozen=True)
class Member(Fact):
    member: str
    fund: Cents = 0
    max_assessment: Cents = 0
    group: str = ""
    otc: bool = False
    affiliated: bool = False
    withdrawn: date | None = None
    name: str = ""


@dataclass(frozen=True)
class ClassFund(Fact):
    member: str
    product_class: str
    fund: Cents


@dataclass(frozen=True)
class Category(Fact):
    category: str
    required_bidders: int
    otc: bool = False


@dataclass(frozen=True)
class Volunteer(Fact):
    category: str
    bidder: str


@dataclass(frozen=True)
class Capability(Fact):
    member: str
    capable: bool
    category: str = ""


@dataclass(frozen=True)
class Exemption(Fact):
    member: str
    category: str
    status: str
    ground: str = ""
    expires: date | None = None

    def holds_on(self, day: date) -> bool:
        return self.status == "granted" and (self.expires is None or self.expires >= day)


@dataclass(frozen=True)
class Mandate(Fact):
    member: str
    category: str
    open_interest: int | None = None
    as_of: date | None = None
    open_interest_date: date | None = None


@dataclass(frozen=True)
class Override(Fact):
    member: str
    category: str
    action: str
    reason: str


@dataclass(frozen=True)
class Agent(Fact):
    member: str
    agent: str
    refused: bool = False


@dataclass(frozen=True)
class Default(Fact):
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
        return self.performance_bond if self.collateral is None else self.collateral


@dataclass(frozen=True)
class Lot(Fact):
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


@dataclass(frozen=True)
class Bid(Fact):
    """`price` is turned so that higher is better for the clearing house. A pass has none."""

    lot: str
    bidder: str
    price: Cents | None = None
    time: datetime | None = None
    valid: bool = True
    agent: str = ""


@dataclass(frozen=True)
class Unpaid(Fact):
    member: str
    defaulter: str
    amount: Cents | None = None
    other_assets: Cents = 0


@dataclass(frozen=True)
class Contribution(Fact):
    member: str
    amount: Cents


@dataclass(frozen=True)
class Settlement(Fact):
    date: date
    member: str
    account: str
    amount: Cents
    cycle: int = 1
    customer: str = ""


@dataclass(frozen=True)
class Position(Fact):
    member: str
    account: str
    contract: str
    quantity: int
    customer: str = ""
    product: str = ""
    defaulted: bool | None = None
    voluntary: int = 0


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
