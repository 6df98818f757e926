"""What an auction finds: the fate of each bid, the winners, and a verdict on each bidder."""

from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from clearinglib.core.money import Cents, nearest_cent
from clearinglib.core.trace import Source
from clearinglib.rules.drill_model import Bid, Lot
from clearinglib.rules.model import Mandate


class Outcome(StrEnum):
    """How a firm that bid for a lot, or had to, is judged (24-346 section C)."""

    WON = "won"
    COMPETITIVE = "competitive"
    NON_COMPETITIVE = "non_competitive"
    FAILED_TO_BID = "failed_to_bid"
    EXCUSED = "excused"


MISSES = (Outcome.NON_COMPETITIVE, Outcome.FAILED_TO_BID)
"""The outcomes that subordinate a member's fund."""


class Fate(StrEnum):
    """What became of one row of `bids`."""

    STANDING = "standing"
    REVISED = "revised"
    LATE = "late"
    INVALID = "invalid"
    DECLINED = "declined"
    DEFAULTED = "defaulted"
    CUT = "cut"
    """The firm's better rows already take the whole lot."""


class Excuse(StrEnum):
    """Why a mandated member need not have bid (914). NONE is empty, and so is false."""

    NONE = ""
    EXEMPT = "exempt"
    NO_OPEN_INTEREST = "no_open_interest"
    DISPROPORTIONATE = "disproportionate"


class Fault(StrEnum):
    """Why a row is invalid. NONE is empty, and so is false."""

    NONE = ""
    MARKED = "marked_invalid"
    AGENT = "agent_not_accepted"
    NO_PRICE = "no_price"
    NO_OFFER = "no_offer"
    SPREAD = "spread_too_wide"


class Reason(StrEnum):
    """Why a firm failed to bid. The first that applies is given."""

    NONE = ""
    BELOW_MINIMUM = "below_minimum"
    LATE = "late"
    INVALID = "invalid"
    DECLINED = "declined"
    ABSENT = "absent"


class Status(StrEnum):
    """What became of a lot."""

    SOLD = "sold"
    PART_SOLD = "part_sold"
    FAILED = "failed"
    REPLACED = "replaced"


@dataclass(frozen=True)
class Verdict:
    """One firm on one lot. It has a standing bid, a mandate, or both."""

    outcome: Outcome
    bid: Bid | None
    """Its best standing row."""
    mandate: Mandate | None
    owed: bool = False
    """Whether it was mandated, with nothing that would have excused it."""
    reason: Reason = Reason.NONE
    excuse: Excuse = Excuse.NONE
    passing: Cents | None = None
    """For a non-competitive bid, the least worth that would have passed."""
    evidence: tuple[Source, ...] = ()
    """The rows, beside the mandate, that show its excuse."""


class Fill(NamedTuple):
    """The share of the lot that one row won."""

    bid: Bid
    share: Fraction


@dataclass(frozen=True)
class Award:
    """All that one bidder won of one lot. What it `pays` the clearing house is negative where it is paid."""

    bidder: str
    fills: tuple[Fill, ...]
    pays: Cents

    @property
    def share(self) -> Fraction:
        """Over all its rows."""
        return sum((fill.share for fill in self.fills), Fraction())


@dataclass(frozen=True)
class Sale:
    """Who won what of a lot. With no awards, nothing was sold."""

    awards: dict[str, Award]
    """By bidder, the best price first."""
    clearing: Fraction | None = None
    """The worth, for the whole lot, of the worst row that won."""

    @property
    def share(self) -> Fraction:
        """How much of the lot was sold."""
        return sum((award.share for award in self.awards.values()), Fraction())

    @property
    def rows(self) -> list[Bid]:
        """Those that won anything."""
        return [fill.bid for award in self.awards.values() for fill in award.fills]


@dataclass(frozen=True)
class Auction:
    """One lot's auction."""

    lot: Lot
    fates: tuple[tuple[Bid, Fate], ...]
    faults: dict[Bid, Fault]
    """For each invalid row, why."""
    sale: Sale
    verdicts: dict[str, Verdict]
    """By firm, in order of id."""

    @property
    def status(self) -> Status:
        """Whether the lot was sold, in whole or in part, or gave way to another round."""
        if self.lot.replaced_by:
            return Status.REPLACED
        if not self.sale.awards:
            return Status.FAILED
        if self.sale.share < 1:
            return Status.PART_SOLD
        return Status.SOLD

    @property
    def winner(self) -> Bid | None:
        """The best of the rows that won. On a lot that is sold whole, it is the only one."""
        return next(iter(self.sale.rows), None)

    @property
    def cost(self) -> Cents:
        """What the share that was sold cost the clearing house."""
        return -sum(award.pays for award in self.sale.awards.values())

    @property
    def unsold_at_mark(self) -> Cents | None:
        """What a last round's unsold share costs at its mark. None if nothing is left, or the lot has no mark."""
        if self.status not in (Status.FAILED, Status.PART_SOLD) or self.lot.mark is None:
            return None
        return -nearest_cent(self.lot.worth(self.lot.mark) * (1 - self.sale.share))

    @property
    def against_mark(self) -> Cents | None:
        """What the share sold cost beyond its mark."""
        if self.lot.mark is None or not self.sale.awards:
            return None
        return self.cost + nearest_cent(self.lot.worth(self.lot.mark) * self.sale.share)

    def behind(self, bid: Bid) -> Fraction | None:
        """How far a bid trails what it is judged against, as a share of the lot's bond."""
        against = benchmark(self.lot, self.sale)
        if against is None:
            return None
        return (against - worth(bid, self.lot)) / self.lot.performance_bond

    @cached_property
    def standing(self) -> list[Bid]:
        """The rows that count: those that won, then the rest, each from best to worst."""
        bids, won = [bid for bid, fate in self.fates if fate is Fate.STANDING], self.sale.rows
        return sorted(bids, key=lambda bid: (bid not in won, -worth(bid, self.lot), bid.bidder, -bid.share))

    @property
    def bidders(self) -> list[str]:
        """The firms that have a standing bid. A ladder of several rows is one bid."""
        return [firm for firm, verdict in self.verdicts.items() if verdict.bid]


def quote(bid: Bid, lot: Lot) -> Cents | None:
    """The side of a row that counts on this lot, if it gave that side."""
    if lot.is_bought:
        return bid.offer
    return bid.price


def worth(bid: Bid, lot: Lot) -> Fraction:
    """What a row that stands is worth to the clearing house, at its rate for the whole lot. Higher is better."""
    quoted = quote(bid, lot)
    assert quoted is not None, "a row without the side that counts never stands"
    return Fraction(lot.worth(quoted) * bid.quoted_for.denominator, bid.quoted_for.numerator)


def benchmark(lot: Lot, sale: Sale) -> Fraction | None:
    """The worth that losing bids are judged against: the clearing price, or where nothing sold any reserve."""
    if sale.clearing is None and lot.reserve is not None:
        return Fraction(lot.worth(lot.reserve))
    return sale.clearing
