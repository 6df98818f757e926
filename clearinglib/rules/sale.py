"""Who wins a lot, whole or in parts, and what each winner pays (802.B.6)."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from clearinglib.core.errors import InputError, Problem, quoted, require
from clearinglib.core.money import Cents, nearest_cent
from clearinglib.rules.bids import name_rows, received, time_can_order, total_share
from clearinglib.rules.lots import UNIFORM, Bid, Lot, worth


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
        """The share of the lot that it won, over all its rows."""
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
        """The rows of `bids` that won anything."""
        return [fill.bid for award in self.awards.values() for fill in award.fills]


def sell(lot: Lot, standing: Sequence[Bid]) -> Sale:
    """Sell a lot. One that was declared failed, or that a later round replaces, sells nothing (802.B.6)."""
    if lot.failed or lot.replaced_by:
        return Sale({})
    if lot.pricing:
        return award(lot, fill_best_first(lot, standing))
    if winner := choose_winner(lot, standing):
        return award(lot, [Fill(winner, Fraction(1))])
    return Sale({})


def meets_reserve(bid: Bid, lot: Lot) -> bool:
    """Return whether a bid is at the reserve or better (802.B.6)."""
    return lot.reserve is None or worth(bid, lot) >= lot.worth(lot.reserve)


def choose_winner(lot: Lot, standing: Sequence[Bid]) -> Bid | None:
    """Return the designated bid, or else the best that meets the reserve. The earlier wins a tie (802.B.6)."""
    if lot.winner:
        return designated_winner(lot, standing)
    eligible = [bid for bid in standing if meets_reserve(bid, lot)]
    if not eligible:
        return None
    best = max(worth(bid, lot) for bid in eligible)
    tied = sorted((bid for bid in eligible if worth(bid, lot) == best), key=received)
    if not time_can_order(tied[:2]):
        raise InputError([_unbroken_tie(lot, tied)])
    return tied[0]


def designated_winner(lot: Lot, standing: Sequence[Bid]) -> Bid:
    """Return the standing bid that the clearing house chose, whatever its price (802.B.6)."""
    for bid in standing:
        if bid.bidder == lot.winner:
            return bid
    raise InputError([_winner_has_no_bid(lot)])


def fill_best_first(lot: Lot, standing: Sequence[Bid]) -> list[Fill]:
    """Fill rows that meet the reserve until the lot is sold. Those at the last price share the rest (802.B.6)."""
    eligible = [bid for bid in standing if meets_reserve(bid, lot)]
    eligible.sort(key=lambda bid: (-worth(bid, lot), bid.bidder, bid.share))
    fills = []
    left = Fraction(1)
    for _, together in groupby(eligible, lambda bid: worth(bid, lot)):
        if not left:
            break
        at_one_price = list(together)
        asked = total_share(at_one_price)
        given = min(asked, left)
        fills += [Fill(bid, bid.share * given / asked) for bid in at_one_price]
        left -= given
    return fills


def award(lot: Lot, fills: Sequence[Fill]) -> Sale:
    """Charge each winner its share of its own price, or of the clearing price, rounded once (802.B.6)."""
    if not fills:
        return Sale({})
    clearing = min(worth(fill.bid, lot) for fill in fills)
    by_bidder: dict[str, list[Fill]] = {}
    for fill in fills:
        by_bidder.setdefault(fill.bid.bidder, []).append(fill)

    awards = {}
    for bidder, won in by_bidder.items():
        pays = Fraction()
        for fill in won:
            price = clearing if lot.pricing == UNIFORM else worth(fill.bid, lot)
            pays += fill.share * price
        awards[bidder] = Award(bidder, tuple(won), nearest_cent(pays))
    return Sale(awards, clearing)


def benchmark(lot: Lot, sale: Sale) -> Fraction | None:
    """Return the worth that losing bids are judged against: the clearing price, or any reserve if nothing sold."""
    if sale.clearing is None and lot.reserve is not None:
        return Fraction(lot.worth(lot.reserve))
    return sale.clearing


def check(sale: Sale) -> str:
    """Return the invariant that a sale in parts satisfies, or raise CheckError."""
    fills = [fill for award in sale.awards.values() for fill in award.fills]
    is_within_bids = all(0 < fill.share <= fill.bid.share for fill in fills)
    return require(is_within_bids and sale.share <= 1, "No award passes its lot, or its bid's share.")


def _unbroken_tie(lot: Lot, tied: Sequence[Bid]) -> Problem:
    bidders = " and ".join(quoted(bid.bidder) for bid in tied)
    return Problem(
        lot.source.at("winner"),
        f"{bidders} tie for {quoted(lot.lot)} ({tied[0].source.file}, rows {name_rows(tied)}), and time cannot break "
        "the tie. Name the winner here, or give the bids their times.",
    )


def _winner_has_no_bid(lot: Lot) -> Problem:
    return Problem(
        lot.source.at("winner"),
        f"{quoted(lot.winner)} has no standing bid for {quoted(lot.lot)}. "
        "Name a firm whose bid was valid and on time, or write none.",
    )
