"""What a reader must be told about a drill's lots and bids."""

from collections.abc import Iterator
from fractions import Fraction

from clearinglib.core.money import percent, short
from clearinglib.core.trace import describe
from clearinglib.core.wording import counted, inflect, listed
from clearinglib.inputs.tables.figures import currency_sign
from clearinglib.reporting.results import Flag
from clearinglib.reports.drill.bids import bids_that_were, is_crossed, slip
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.reports.drill.invitations import forms_not_returned
from clearinglib.reports.drill.lots import bond_sold, cost_of_designating, is_thin, sales_in
from clearinglib.rules.bids import Fate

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
    """Those that concern the bids."""
    yield from _forms_not_returned(drill)
    yield from _ladders_cut(drill)
    yield from _crossed_quotes(drill)
    yield from _thin_lots(drill)
    yield from _bids_from_defaulters(drill)
    yield from _bids_without_time(drill)
    yield from _passes_beside_a_bid(drill)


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
            yield Flag(
                f"All or part of {counted(len(lots), 'lot')} is unsold. {effect}", f"What is left is {listed(left)}."
            )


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
        which = f"{counted(len(each), 'lot')} went far from {inflect(len(each), 'its mark', 'their marks')}"
        yield Flag(f"{which}, by {percent(FAR_FROM_THE_MARK)} of the bond or more.", f"The price was {listed(each)}.")


def _crossed_quotes(drill: DrillFigures) -> Iterator[Flag]:
    if rows := [bid.source for bid in drill.book.bids if is_crossed(bid)]:
        summary = f"{counted(len(rows), 'quote is', 'quotes are')} crossed: the firm would pay more than it asks."
        yield Flag(summary, f"See {describe(rows[:ROWS_CITED])}. Nothing was corrected.")


def _forms_not_returned(drill: DrillFigures) -> Iterator[Flag]:
    if firms := forms_not_returned(drill):
        yield Flag(f"{counted(len(firms), 'firm')} returned no bid form.", f"See {drill.named(firms, _FIRMS_NAMED)}.")


def _slips(drill: DrillFigures) -> Iterator[Flag]:
    slips = []
    for auction in drill.auctions:
        for bid in auction.standing:
            if slip(bid, auction) and bid not in auction.sale.rows:  # one that wins is a doubt
                slips.append(f"{drill.name(bid.bidder)} on {auction.lot.lot}")
    if slips := list(dict.fromkeys(slips)):
        summary = f"{counted(len(slips), 'losing bid looks', 'losing bids look')} like a slip of sign or unit."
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
