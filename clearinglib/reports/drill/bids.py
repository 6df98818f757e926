"""Single bids: when each came, how far it trailed, the price that would have passed, and whether it is a slip."""

from dataclasses import dataclass
from datetime import timedelta
from enum import StrEnum
from fractions import Fraction
from math import ceil

from clearinglib.core.money import Cents, nearest_cent
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.rules.auction import Auction, Outcome, Verdict
from clearinglib.rules.bids import Fate
from clearinglib.rules.lots import Bid, Lot, worth

MATERIAL_SHARE = Fraction(1, 20)
"""A price, or a gap between prices, of no more than this share of the lot's bond is too small to suggest a slip."""
FAR_SHARE = Fraction(1, 4)
"""A gap of this share of the bond is more than bidders differ from a sound mark."""
IMPLAUSIBLE_BONDS = 10
"""A price of more than this many times the bond is a slip of unit, whatever the others bid."""
UNIT_FACTOR = 300
"""So is one that is this many times the usual price, or this many times smaller."""
TOKEN_FACTOR = 100_000
"""So is one that is this many times smaller than the bond, where the usual price is too."""
MIRROR_TOLERANCE = Fraction(1, 2)
"""A price of the opposite sign is a slip if its size is within this share of the usual price's."""


def bids_that_were(fate: Fate, *auctions: Auction) -> list[Bid]:
    """The rows of `bids` that met this fate, lot by lot and then by bidder."""
    found = []
    for auction in auctions:
        for bid, its_fate in auction.fates:
            if its_fate is fate:
                found.append(bid)
    return found


class Slip(StrEnum):
    """How a price may have been mistyped."""

    SIGN = "sign"
    UNIT = "unit"


def slip(bid: Bid, auction: Auction) -> Slip | None:
    """Return the slip, if any, that a standing bid looks like beside the mark, the bond and other firms' bids."""
    lot = auction.lot
    offered = worth(bid, lot)
    rivals = [worth(other, lot) for other in auction.standing if other.bidder != bid.bidder]
    usual = min(rivals, key=lambda rival: abs(rival - offered), default=offered)
    if lot.mark is not None:
        usual = Fraction(lot.worth(lot.mark))
    if _is_unit_slip(offered, usual, lot):
        return Slip.UNIT
    is_alone = all(rival * offered <= 0 for rival in rivals)
    is_just_keen = lot.mark is None and abs(offered) < MIRROR_TOLERANCE * abs(usual)  # beside a rival that bid wide
    if is_sign_slip(offered, usual, lot.performance_bond, is_alone) and not is_just_keen:
        return Slip.SIGN
    return None


def _is_unit_slip(offered: Fraction, usual: Fraction, lot: Lot) -> bool:
    size, usual_size, bond = abs(offered), abs(usual), lot.performance_bond
    if size > IMPLAUSIBLE_BONDS * bond:  # long options can be worth that much, but then the mark says so
        return lot.mark is None or size > IMPLAUSIBLE_BONDS * usual_size
    if size and usual_size and max(size, usual_size) * TOKEN_FACTOR < bond:  # every bid is in millions
        return True
    if size > bond:
        return size >= UNIT_FACTOR * usual_size > 0
    return usual_size > MATERIAL_SHARE * bond and usual_size >= UNIT_FACTOR * size


def is_sign_slip(price: Fraction, usual: Fraction, bond: Cents, is_alone: bool = False) -> bool:
    """Return whether a price looks as if its sign were dropped. `is_alone` says that no other price shares its sign."""
    if price * usual >= 0:
        return False
    if price - usual >= FAR_SHARE * bond:  # too good to be true
        return True
    least = MATERIAL_SHARE if is_alone else FAR_SHARE
    return abs(usual) > least * bond and abs(abs(price) - abs(usual)) < MIRROR_TOLERANCE * abs(usual)


def is_crossed(bid: Bid) -> bool:
    """Whether a firm would pay more for the lot than it asks for it."""
    return bid.price is not None and bid.offer is not None and bid.price > bid.offer


def time_to_spare(bid: Bid, lot: Lot) -> timedelta | None:
    """From a bid to its deadline, where both have a time. A late bid's is negative."""
    if not bid.time or not lot.deadline:
        return None
    return lot.deadline - bid.time


@dataclass(frozen=True)
class ResponseTimes:
    """How long before their deadlines the standing bids came, and how many other rows came too late."""

    timed: int
    """The standing bids that have both a time and a deadline. A ladder counts once, by its last row."""
    median: timedelta
    least: timedelta
    late_rows: int


def response_times(drill: DrillFigures) -> ResponseTimes | None:
    """Over every round; or None, where no standing bid has both a time and a deadline."""
    by_bid: dict[tuple[str, str], timedelta] = {}
    for auction in drill.auctions:
        for bid in auction.standing:
            if (spare := time_to_spare(bid, auction.lot)) is not None:
                by_bid[bid.lot, bid.bidder] = min(spare, by_bid.get((bid.lot, bid.bidder), spare))
    if not by_bid:
        return None
    times = sorted(by_bid.values())
    median = (times[(len(times) - 1) // 2] + times[len(times) // 2]) / 2
    return ResponseTimes(len(times), median, times[0], len(bids_that_were(Fate.LATE, *drill.auctions)))


@dataclass(frozen=True)
class LosingBid:
    """A firm's best row, where it won nothing. `behind` is how far that trails, as a share of the bond."""

    behind: Fraction
    competitive: bool


def losing_bids(*auctions: Auction) -> list[LosingBid]:
    """Those that were judged on their price, against a winner or a reserve."""
    losing = []
    for auction in auctions:
        for verdict in auction.verdicts.values():
            if verdict.bid and verdict.outcome in (Outcome.COMPETITIVE, Outcome.NON_COMPETITIVE):
                behind = auction.behind(verdict.bid)
                if behind is not None:
                    losing.append(LosingBid(behind, verdict.outcome is Outcome.COMPETITIVE))
    return losing


def as_quoted(drill: DrillFigures, lot: Lot, value: Fraction | Cents | None) -> Cents | None:
    """A worth as a quote for the whole lot, signed as the inputs are."""
    if value is None:
        return None
    return drill.turned(lot.worth(nearest_cent(Fraction(value))))


def whole_lot_quote(drill: DrillFigures, lot: Lot, bid: Bid | None) -> Cents | None:
    """The side of a standing row that counts, at its rate for the whole lot."""
    if bid is None:
        return None
    return as_quoted(drill, lot, worth(bid, lot))


def short_by(verdict: Verdict, lot: Lot) -> Cents:
    """How much better a non-competitive bid had to be, for the whole lot."""
    assert verdict.bid and verdict.passing is not None, "only a non-competitive bid falls short"
    return ceil(verdict.passing - worth(verdict.bid, lot))


@dataclass(frozen=True)
class NonCompetitiveBid:
    """A bid that trailed too far, mandated or not. Its prices are for the whole lot, and signed as the inputs are."""

    bidder: str
    lot: str
    price: Cents | None
    passing_price: Cents | None
    short_by: Cents


def non_competitive_bids(drill: DrillFigures, *auctions: Auction) -> list[NonCompetitiveBid]:
    """Those of some auctions, lot by lot and then by bidder."""
    found = []
    for auction in auctions:
        lot = auction.lot
        for bidder, verdict in auction.verdicts.items():
            if verdict.outcome is Outcome.NON_COMPETITIVE:
                offered, passing = whole_lot_quote(drill, lot, verdict.bid), as_quoted(drill, lot, verdict.passing)
                found.append(NonCompetitiveBid(bidder, lot.lot, offered, passing, short_by(verdict, lot)))
    return found
