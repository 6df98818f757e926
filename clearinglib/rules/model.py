"""The facts that the rules work on. Each is one input row, and knows which."""

from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum
from fractions import Fraction
from typing import NamedTuple

from clearinglib.core.money import Cents
from clearinglib.core.trace import Source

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


class Termination(StrEnum):
    """Why the CDS service ends (8H28.1, 8H802.B.2)."""

    LOSS = "loss"
    BANKRUPTCY = "bankruptcy"
    WIND_UP = "wind_up"


TERMINATIONS = tuple(kind.value for kind in Termination)


@dataclass(frozen=True)
class Fact:
    """A row of an input table, with the file and row that it came from."""

    source: Source = field(default=Source("no file"), kw_only=True)


class Holder(NamedTuple):
    """Whose position or settlement it is. The customer is blank where an account is taken as a whole."""

    member: str
    account: str
    customer: str = ""

    @property
    def title(self) -> str:
        """The account in words, such as `customer futures` or `customer swaps X`."""
        return f"{self.account.replace('_', ' ')} {self.customer}".strip()


@dataclass(frozen=True)
class Holding(Fact):
    """A row that is about one of a member's accounts, or about one customer in it."""

    member: str
    account: str
    customer: str = field(default="", kw_only=True)

    @property
    def holder(self) -> Holder:
        """The row's member, account and customer."""
        return Holder(self.member, self.account, self.customer)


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
    elected: date | None = None
    overdue_notice: date | None = None
    capital: Cents | None = None
    admitted: date | None = None
    merged: date | None = None
    contact: str = ""
    email: str = ""
    assessments_paid: date | None = None
    conditions_met: date | None = None
    kind: str = "member"

    @property
    def is_partner(self) -> bool:
        """Whether it is another exchange or clearing house, whose deposit is in the fund (802.A.4)."""
        return self.kind == "partner"


@dataclass(frozen=True)
class Category(Fact):
    """A product category, with the number of bidders that its auctions need."""

    category: str
    required_bidders: int
    otc: bool = False
    mandatory: bool | None = None
    reason: str = ""

    @property
    def is_closed(self) -> bool:
        """Whether it was decided that nobody is mandated in it. That cannot be decided of an OTC category (8F014)."""
        return self.mandatory is False and not self.otc


@dataclass(frozen=True)
class Product(Fact):
    """A product code. With no category it is out of a selection's scope. Its weight is a fund review's (816)."""

    product: str
    category: str = ""
    weight: Fraction = Fraction(1)


@dataclass(frozen=True)
class Volunteer(Fact):
    """A firm, member or not, that bids in a category without a mandate."""

    category: str
    bidder: str
    since: date | None = None
    until: date | None = None


@dataclass(frozen=True)
class Capability(Fact):
    """The clearing house's assessment of whether a member can bid. With no category it is for all of them."""

    member: str
    capable: bool
    category: str = ""
    assessed: date | None = None
    notified: date | None = None


@dataclass(frozen=True)
class Exemption(Fact):
    """A member's request to be let off bidding in a category, and the answer to it."""

    member: str
    category: str
    status: str
    ground: str = ""
    expires: date | None = None
    granted: date | None = None

    def holds_on(self, day: date) -> bool:
        """Return whether it is granted and in force, which it is on both its first day and its last."""
        return self.status == "granted" and (self.granted or date.min) <= day <= (self.expires or date.max)


@dataclass(frozen=True)
class Mandate(Fact):
    """A member's duty to bid in a category, with its open interest where that is known."""

    member: str
    category: str
    open_interest: int | None = None
    as_of: date | None = None
    open_interest_date: date | None = None
    minimum_share: Fraction = Fraction(0)
