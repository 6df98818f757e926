"""What a reader must be told about a drill's lots and bids."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from clearinglib.analyses.drill.bids import bids_that_were, is_crossed, slip
from clearinglib.analyses.drill.figures import DrillFigures
from clearinglib.analyses.drill.invitations import forms_not_returned
from clearinglib.analyses.drill.lots import bond_sold, cost_of_designating, is_thin, sales_in
from clearinglib.analyses.results import Flag
from clearinglib.core.money import percent, short
from clearinglib.core.trace import Source, describe
from clearinglib.core.wording import counted, form, listed
from clearinglib.inputs.tables.figures import currency_sign
from clearinglib.rules.auction import Auction, Fate
from clearinglib.rules.defaults import Resolution

ROWS_CITED = 8
"""Where a whole file could be at fault, a flag cites only this many of its rows."""
FAR_FROM_THE_MARK = Fraction(1, 4)
"""A sale is far from its mark when the gap, either way, is at least this share of the bond of what was sold."""
_SLIPS_NAMED = 3
_FIRMS_NAMED = 20


def sale_flags(drill: DrillFigures) -> Iterator[Flag]:
    """How the lots were sold, which bears on the loss."""
    yield from _unsold_lots(drill)
    yield from _dearer_winners(drill)
    yield from _far_from_the_mark(drill)
    yield from _slips(drill)


def bid_flags(drill: DrillFigures) -> Iterator[Flag]:
    """Those that concern all the bids together, and then those of each default."""
    yield from _forms_not_returned(drill)
    yield from _lots_quoted_on_the_wrong_side(drill)
    yield from _ladders_cut(drill)
    yield from _crossed_quotes(drill)
    yield from _repeated_rows(drill)
    yield from _reasons_beside_a_valid_bid(drill)
    yield from _thin_lots(drill)
    yield from _bids_from_defaulters(drill)
    yield from _bids_without_time(drill)
    yield from _passes_beside_a_bid(drill)
    yield from _rounds_out_of_order(drill)
    for resolution in drill.resolutions:
        yield from _deadlines_before_default(drill, resolution)
        yield from _bids_before_default(drill, resolution)


def _money(drill: DrillFigures, amount: int) -> str:
    return short(abs(amount), currency_sign(drill.settings.currency))


def _unsold_lots(drill: DrillFigures) -> Iterator[Flag]:
    sales = sales_in(drill)
    effects = (
        (sales.uncosted, "With no mark its cost is unknown, and the loss leaves it out."),
        (sales.carried, "The loss carries it at its mark, which is our assumption."),
    )
    for lots, effect in effects:
        if lots:
            left = [f"{percent(1 - auction.sale.share)} of {auction.lot.lot}" for auction in lots]
            yield Flag(f"All or part of {counted(len(lots), 'lot')} is unsold. {effect}", f"That is {listed(left)}.")


def _ladders_cut(drill: DrillFigures) -> Iterator[Flag]:
    ladders = {}
    for auction in drill.auctions:
        for bid, fate in auction.fates:
            if fate is Fate.CUT or bid.cut:
                ladders[bid.bidder, bid.lot] = f"{drill.name(bid.bidder)} on {bid.lot}"
    if ladders:
        which = counted(len(ladders), "ladder of bids passes", "ladders of bids pass")
        yield Flag(f"{which} the whole lot, so the worst rows were cut.", f"See {listed(ladders.values())}.")


def _dearer_winners(drill: DrillFigures) -> Iterator[Flag]:
    if lots := [auction for auction in drill.last_rounds if cost_of_designating(auction)]:
        each = [f"{_money(drill, cost_of_designating(auction))} more on {auction.lot.lot}" for auction in lots]
        yield Flag(
            f"{counted(len(lots), 'designated winner')} cost more than the best bid.", f"That is {listed(each)}."
        )


def _far_from_the_mark(drill: DrillFigures) -> Iterator[Flag]:
    each = []
    for auction in sales_in(drill).sold:
        gap = auction.against_mark or 0
        if abs(gap) >= FAR_FROM_THE_MARK * bond_sold(auction):
            each.append(f"{_money(drill, gap)} {'worse' if gap > 0 else 'better'} on {auction.lot.lot}")
    if each:
        which = f"{counted(len(each), 'lot')} went far from {form(len(each), 'its mark', 'their marks')}"
        yield Flag(f"{which}, by {percent(FAR_FROM_THE_MARK)} of the bond or more.", f"The price was {listed(each)}.")


def _lots_quoted_on_the_wrong_side(drill: DrillFigures) -> Iterator[Flag]:
    if lots := [auction.lot.lot for auction in drill.auctions if _has_only_the_other_side(auction)]:
        summary = f"On {counted(len(lots), 'lot')}, no row quotes the side that counts, so no bid stands."
        yield Flag(summary, f"See {listed(lots)}. The offer counts where the clearing house buys, and else the price.")


def _has_only_the_other_side(auction: Auction) -> bool:
    prices = any(bid.price is not None for bid, _ in auction.fates)
    offers = any(bid.offer is not None for bid, _ in auction.fates)
    if auction.lot.is_bought:
        return prices and not offers
    return offers and not prices


def _crossed_quotes(drill: DrillFigures) -> Iterator[Flag]:
    if rows := [bid.source for bid in drill.book.bids if is_crossed(bid)]:
        summary = f"{counted(len(rows), 'quote is', 'quotes are')} crossed: the firm would pay more than it asks."
        yield Flag(summary, f"See {describe(rows[:ROWS_CITED])}. Nothing was corrected.")


def _repeated_rows(drill: DrillFigures) -> Iterator[Flag]:
    standing = {bid: replace(bid, source=Source("")) for bid in bids_that_were(Fate.STANDING, *drill.auctions)}
    copies = Counter(standing.values())
    if rows := [bid.source for bid, content in standing.items() if copies[content] > 1]:
        yield Flag(
            "Rows of a ladder repeat one another exactly, and each stands.", f"See {describe(rows[:ROWS_CITED])}."
        )


def _reasons_beside_a_valid_bid(drill: DrillFigures) -> Iterator[Flag]:
    if rows := [bid.source for bid in bids_that_were(Fate.STANDING, *drill.auctions) if bid.reason]:
        summary = f"{counted(len(rows), 'bid')} with a reason for being invalid counted as valid."
        yield Flag(summary, f"See {describe(rows[:ROWS_CITED])}. Write no under `valid` if that is meant.")


def _rounds_out_of_order(drill: DrillFigures) -> Iterator[Flag]:
    deadlines = {lot.lot: lot.deadline for lot in drill.book.lots}
    for lot in drill.book.lots:
        earlier = deadlines.get(lot.replaces)
        if earlier and lot.deadline and lot.deadline < earlier:
            yield Flag("A round closed before the one that it replaces.", f"See {lot.source}.")


def _forms_not_returned(drill: DrillFigures) -> Iterator[Flag]:
    if firms := forms_not_returned(drill):
        yield Flag(f"{counted(len(firms), 'firm')} returned no bid form.", f"See {drill.named(firms, _FIRMS_NAMED)}.")


def _slips(drill: DrillFigures) -> Iterator[Flag]:
    slips = []
    for auction in drill.auctions:
        for bid in auction.standing:
            if slip(bid, auction):
                slips.append(f"{drill.name(bid.bidder)} on {auction.lot.lot}")
    if slips := list(dict.fromkeys(slips)):
        summary = f"{counted(len(slips), 'bid looks', 'bids look')} like a slip of sign or unit. Nothing was corrected."
        yield Flag(summary, f"See {listed(slips, _SLIPS_NAMED)}.")


def _thin_lots(drill: DrillFigures) -> Iterator[Flag]:
    if thin := [auction.lot.lot for auction in drill.last_rounds if is_thin(drill, auction)]:
        yield Flag(f"{counted(len(thin), 'lot')} drew fewer standing bids than required.", f"See {listed(thin)}.")


def _bids_from_defaulters(drill: DrillFigures) -> Iterator[Flag]:
    if rows := [bid.source for bid in bids_that_were(Fate.DEFAULTED, *drill.auctions)]:
        yield Flag(f"{counted(len(rows), 'bid')} from firms in default did not count.", f"See {describe(rows)}.")


def _bids_without_time(drill: DrillFigures) -> Iterator[Flag]:
    with_deadline = [auction for auction in drill.auctions if auction.lot.deadline]
    if rows := [bid.source for bid in bids_that_were(Fate.STANDING, *with_deadline) if not bid.time]:
        summary = f"{counted(len(rows), 'bid')} with no time counted as on time."
        yield Flag(summary, f"See {describe(rows[:ROWS_CITED])}.")


def _passes_beside_a_bid(drill: DrillFigures) -> Iterator[Flag]:
    rows = []
    for auction in drill.auctions:
        bidders = {bid.bidder for bid in auction.standing}
        for declined in bids_that_were(Fate.DECLINED, auction):
            if declined.bidder in bidders:
                rows.append(declined.source)
    if rows:
        yield Flag("A pass is no bid, so it did not withdraw the same firm's bid.", f"See {describe(rows)}.")


def _deadlines_before_default(drill: DrillFigures, resolution: Resolution) -> Iterator[Flag]:
    for auction in resolution.auctions:
        deadline = auction.lot.deadline
        if deadline and deadline.astimezone(drill.settings.zone).date() < resolution.default.date:
            yield Flag("A lot's deadline is before its default.", f"See {auction.lot.source}.")


def _bids_before_default(drill: DrillFigures, resolution: Resolution) -> Iterator[Flag]:
    rows = []
    for auction in resolution.auctions:
        for bid in auction.standing:
            if bid.time and bid.time.astimezone(drill.settings.zone).date() < resolution.default.date:
                rows.append(bid.source)
    if rows:
        yield Flag("Bids dated before their default were counted.", f"See {describe(rows[:ROWS_CITED])}.")
