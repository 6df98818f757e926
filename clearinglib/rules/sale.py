"""Who wins a lot, whole or in parts, and what each winner pays (802.B.6)."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import groupby

from clearinglib.core.errors import InputError, Problem, quoted
from clearinglib.core.money import nearest_cent
from clearinglib.rules.bids import received, rows_named, time_can_order, total_share
from clearinglib.rules.drill_model import Bid, Lot
from clearinglib.rules.results.auction import Award, Fill, Sale, worth

UNIFORM = "uniform"


def sell(lot: Lot, standing: Sequence[Bid]) -> Sale:
    """802.B.6: a lot that was declared failed, or that a later round replaces, sells nothing whatever its bids."""
    if lot.failed or lot.replaced_by:
        return Sale({})
    if lot.pricing:
        return award(lot, fill_best_first(lot, standing))
    if winner := choose_winner(lot, standing):
        return award(lot, [Fill(winner, Fraction(1))])
    return Sale({})


def meets_reserve(bid: Bid, lot: Lot) -> bool:
    """802.B.6: a bid at the reserve meets it."""
    return lot.reserve is None or worth(bid, lot) >= lot.worth(lot.reserve)


def choose_winner(lot: Lot, standing: Sequence[Bid]) -> Bid | None:
    """802.B.6: the designated bidder wins; else the best price that meets the reserve; else the earlier of a tie."""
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
    """802.B.6: the clearing house may choose any standing bid, whatever its price."""
    for bid in standing:
        if bid.bidder == lot.winner:
            return bid
    raise InputError([_winner_has_no_bid(lot)])


def fill_best_first(lot: Lot, standing: Sequence[Bid]) -> list[Fill]:
    """802.B.6: rows that meet the reserve are filled until the lot is sold. Those at the last price share the rest."""
    eligible = [bid for bid in standing if meets_reserve(bid, lot)]
    eligible.sort(key=lambda bid: (-worth(bid, lot), bid.bidder, bid.share))
    fills, left = [], Fraction(1)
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
    """802.B.6: a winner pays its share of its own price, or of the clearing price. Its total is rounded once."""
    if not fills:
        return Sale({})
    clearing = min(worth(fill.bid, lot) for fill in fills)
    by_bidder: dict[str, list[Fill]] = {}
    for fill in fills:
        by_bidder.setdefault(fill.bid.bidder, []).append(fill)

    awards = {}
    for bidder, own in by_bidder.items():
        pays = Fraction()
        for fill in own:
            price = clearing if lot.pricing == UNIFORM else worth(fill.bid, lot)
            pays += fill.share * price
        awards[bidder] = Award(bidder, tuple(own), nearest_cent(pays))
    return Sale(awards, clearing)


def _unbroken_tie(lot: Lot, tied: Sequence[Bid]) -> Problem:
    bidders = " and ".join(quoted(bid.bidder) for bid in tied)
    return Problem(
        lot.source.at("winner"),
        f"{bidders} tie for {quoted(lot.lot)} ({tied[0].source.file}, rows {rows_named(tied)}), and time cannot break "
        "the tie. Name the winner here, or give the bids their times.",
    )


def _winner_has_no_bid(lot: Lot) -> Problem:
    return Problem(
        lot.source.at("winner"),
        f"{quoted(lot.winner)} has no standing bid for {quoted(lot.lot)}. "
        "Name a firm whose bid was valid and on time, or write none.",
    )
