"""Placing or withdrawing a bid."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

from clearinglib.core import money, scalars
from clearinglib.core.errors import refuse
from clearinglib.core.money import Cents
from clearinglib.inputs.settings.edits import FOR, RUNGS, Edit, Edited
from clearinglib.reporting.analysis import Analysis
from clearinglib.reporting.what_ifs.arguments import WHAT_IF, amount, items, match, of_kind, pair
from clearinglib.rules.book import Book
from clearinglib.rules.lots import Bid, Lot


def of_bids(given: object, book: Book, drill: Analysis) -> list[Edit]:
    """The edits for `{(lot, bidder): price}`, where a ladder's price is `{share: price}`."""
    edits = []
    for key, price in items(given, "bids"):
        lot, bidder = pair(key, "bids", "(lot, bidder)")
        key = match(lot, [row.lot for row in book.lots], "bids", "lots"), drill.firm(bidder)
        edits.append(Edit(Edited.BID, key, _as_rungs(price)))
    return edits


def _as_rungs(price: object) -> str:
    """As `rungs` reads it."""
    if price is None:
        return ""
    if not isinstance(price, Mapping):
        return money.plain(amount(price, "bids"))
    return RUNGS.join(f"{money.plain(amount(own, 'bids'))}{FOR}{_share(share)}" for share, own in price.items())


def _share(value: object) -> Fraction:
    try:
        share = scalars.share(scalars.without_noise(value))
    except ValueError as error:
        raise refuse("bids", str(error)) from None
    if not share:
        raise refuse("bids", "A share of zero is no bid. Leave it out.")
    return share


def with_bids(book: Book, sign: int, drill: Analysis) -> tuple[Bid, ...]:
    """An edited bid is valid, and takes the time of the firm's last one that was on time."""
    bids, lots = list(book.bids), {lot.lot: lot for lot in book.lots}
    for edit in of_kind(Edited.BID, drill):
        lot, bidder = lots[match(edit.of[0], lots, "bids", "lots")], drill.firm(edit.of[1])
        times = [bid.time for bid in bids if (bid.lot, bid.bidder) == (lot.lot, bidder) and bid.time]
        if lot.deadline:
            times = [time for time in times if time <= lot.deadline]
        bids = [bid for bid in bids if (bid.lot, bid.bidder) != (lot.lot, bidder)]
        blank = Bid(lot.lot, bidder, time=max(times, default=lot.deadline), source=WHAT_IF)
        for price, share in edit.rungs:
            row = replace(blank, share=_share(share))
            if drill.settings.share_prices == "own_share":
                row = replace(row, quoted_for=row.share)
            bids.append(_quoting(sign * amount(price, "bids"), row, lot))
    return tuple(bids)


def _quoting(quote: Cents, bid: Bid, lot: Lot) -> Bid:
    """The quote is the side that counts, or both where the lot asks for both."""
    if lot.max_spread is not None:
        return replace(bid, price=quote, offer=quote)
    if lot.is_bought:
        return replace(bid, offer=quote)
    return replace(bid, price=quote)
