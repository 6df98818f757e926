"""The facts of an auction: the lots on offer, the bids for them, and who must or may bid (802.B.6, 914)."""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from fractions import Fraction
from typing import TypeVar

from clearinglib.core.money import Cents
from clearinglib.rules.findings import Finding
from clearinglib.rules.model import PROPRIETARY, Fact, Mandate
from clearinglib.rules.register import Register

Amount = TypeVar("Amount", Cents, Fraction)

UNIFORM = "uniform"
"""The `pricing` of a lot in parts whose winners all pay the clearing price."""


class BidStatus(StrEnum):
    """What the auction's own record says of a row of `bids`. Only one that is accepted can stand."""

    ACCEPTED = "accepted"
    WITHDRAWN = "withdrawn"
    SUPERSEDED = "superseded"
    REJECTED = "rejected"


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
        """Whether it is a hedge, which is judged and costed like any lot but reported apart."""
        return self.kind == "hedge"

    @property
    def is_bought(self) -> bool:
        """Whether the clearing house buys, so that offers count and not prices."""
        return self.side == "buy"

    @property
    def wants_offer(self) -> bool:
        """Whether a bid needs an offer, because the clearing house buys or asks for both sides."""
        return self.is_bought or self.max_spread is not None

    def worth(self, quote: Amount) -> Amount:
        """Return what a quote is worth to the clearing house. This also turns a worth back into a quote."""
        if self.is_bought:
            return -quote
        return quote


@dataclass(frozen=True)
class Bid(Fact):
    """One row of `bids`. `price` is what the bidder would pay for the lot, and `offer` is what it would ask for it.

    A lot's mark and reserve are signed in the same way.
    """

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
    status: str = BidStatus.ACCEPTED
    cut: Fraction = Fraction(0)
    """What was taken off its `share`, because the firm's ladder passes the whole lot within this row."""

    @property
    def asked(self) -> Fraction:
        """The share that the row was written for."""
        return self.share + self.cut


@dataclass(frozen=True)
class Agent(Fact):
    """A firm that a member has named to bid for it (914.1)."""

    member: str
    agent: str
    refused: bool = False
    notified: datetime | None = None
    approved: datetime | None = None


@dataclass(frozen=True, kw_only=True)
class AuctionSetup:
    """Everything that a drill's auctions are run on."""

    register: Register
    lots: tuple[Lot, ...] = ()
    bids: tuple[Bid, ...] = ()
    mandates: tuple[Mandate, ...] = ()
    agents: tuple[Agent, ...] = ()
    findings: tuple[Finding, ...] = ()
    later_bids: str = ""
    """On a lot in parts, whether a bidder's later rows `add` to its earlier ones or `replace` them."""
    otc_categories: frozenset[str] = frozenset()

    def last_rounds(self, defaulter: str) -> list[Lot]:
        """Return a defaulter's lots, without those that another replaces."""
        return [lot for lot in self.lots if lot.defaulter == defaulter and not lot.replaced_by]

    def findings_on(self, lot: str, firm: str) -> list[Finding]:
        """Return the rows of `findings` that are about one firm's part in one lot."""
        return [row for row in self.findings if (row.lot, row.bidder) == (lot, firm)]


def quote(bid: Bid, lot: Lot) -> Cents | None:
    """Return the side of a row that counts on this lot, or None if it did not give that side."""
    if lot.is_bought:
        return bid.offer
    return bid.price


def worth(bid: Bid, lot: Lot) -> Fraction:
    """Return what a standing row is worth to the clearing house, at its rate for the whole lot. Higher is better."""
    quoted = quote(bid, lot)
    assert quoted is not None, "a row without the side that counts never stands"
    return Fraction(lot.worth(quoted) * bid.quoted_for.denominator, bid.quoted_for.numerator)
