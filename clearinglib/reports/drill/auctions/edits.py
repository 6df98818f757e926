"""What-ifs on a drill's auctions: placing or withdrawing a bid, and mandating other firms."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from clearinglib.core import money, scalars
from clearinglib.core.errors import refuse
from clearinglib.core.money import Cents
from clearinglib.core.trace import WHAT_IF
from clearinglib.inputs.settings.edits import FOR, RUNGS, Edit, Edited
from clearinglib.reporting.analysis import Analysis
from clearinglib.reporting.what_ifs.arguments import amount, items, match, members_named, of_kind, pair
from clearinglib.rules.lots import AuctionSetup, Bid, Lot
from clearinglib.rules.model import Mandate


def of_bids(given: object, setup: AuctionSetup, drill: Analysis) -> list[Edit]:
    """Return the edits for `{(lot, bidder): price}`, where a ladder's price is `{share: price}`."""
    lots = [lot.lot for lot in setup.lots]
    edits = []
    for key, price in items(given, "bids"):
        lot, bidder = pair(key, "bids", "(lot, bidder)")
        subject = (match(lot, lots, "bids", "lots"), drill.firm(bidder))
        edits.append(Edit(Edited.BID, subject, _write_rungs(price)))
    return edits


def _write_rungs(price: object) -> str:
    """Write a price or a ladder as the text that `Edit.rungs` reads. A withdrawn bid has none."""
    if price is None:
        return ""
    if not isinstance(price, Mapping):
        return money.plain(amount(price, "bids"))
    rungs = []
    for share, quote in price.items():
        rungs.append(f"{money.plain(amount(quote, 'bids'))}{FOR}{_read_share(share)}")
    return RUNGS.join(rungs)


def _read_share(value: object) -> Fraction:
    try:
        share = scalars.share(scalars.without_noise(value))
    except ValueError as error:
        raise refuse("bids", str(error)) from None
    if not share:
        raise refuse("bids", "A share of zero is no bid. Leave it out.")
    return share


def with_bids(setup: AuctionSetup, sign: int, drill: Analysis) -> tuple[Bid, ...]:
    """Return the bids after each edit. An edited bid is valid, and is timed as the firm's last that was on time."""
    bids = list(setup.bids)
    lots = {lot.lot: lot for lot in setup.lots}
    for edit in of_kind(Edited.BID, drill):
        lot = lots[match(edit.of[0], lots, "bids", "lots")]
        bidder = drill.firm(edit.of[1])
        times = [bid.time for bid in bids if (bid.lot, bid.bidder) == (lot.lot, bidder) and bid.time]
        if lot.deadline:
            times = [time for time in times if time <= lot.deadline]

        bids = [bid for bid in bids if (bid.lot, bid.bidder) != (lot.lot, bidder)]
        blank = Bid(lot.lot, bidder, time=max(times, default=lot.deadline), source=WHAT_IF)
        for price, share in edit.rungs:
            row = replace(blank, share=_read_share(share))
            if drill.settings.share_prices == "own_share":
                row = replace(row, quoted_for=row.share)
            bids.append(_with_quote(row, sign * amount(price, "bids"), lot))
    return tuple(bids)


def _with_quote(bid: Bid, quote: Cents, lot: Lot) -> Bid:
    """Put a quote on the side that counts, or on both where the lot asks for both."""
    if lot.max_spread is not None:
        return replace(bid, price=quote, offer=quote)
    if lot.is_bought:
        return replace(bid, offer=quote)
    return replace(bid, price=quote)


def of_mandates(given: object, categories: Sequence[str], drill: Analysis) -> list[Edit]:
    """Return the edits for `{category: members}`."""
    edits = []
    for written, firms in items(given, "seats"):
        category = match(str(written), categories, "seats", "the categories")
        edits.append(Edit(Edited.MANDATES, (category, *members_named(firms, "seats", drill))))
    return edits


def with_mandates(setup: AuctionSetup, categories: Sequence[str], drill: Analysis) -> tuple[Mandate, ...]:
    """Return the mandates after each edit. A firm that was mandated keeps its open interest and minimum share."""
    mandates = list(setup.mandates)
    for edit in of_kind(Edited.MANDATES, drill):
        category = match(edit.of[0], categories, "seats", "the categories")
        held = {mandate.member: mandate for mandate in setup.mandates if mandate.category == category}
        mandates = [mandate for mandate in mandates if mandate.category != category]
        for firm in members_named(edit.of[1:], "seats", drill):
            mandates.append(held.get(firm, Mandate(firm, category, source=WHAT_IF)))
    return tuple(mandates)
