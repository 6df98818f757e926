"""Every row of an auction, with each firm that owed one and sent none; and the prices that would have passed."""

from collections.abc import Iterable
from datetime import timedelta
from fractions import Fraction
from typing import NamedTuple

from clearinglib.core.money import Cents, nearest_cent
from clearinglib.core.table import Kind
from clearinglib.reporting.pages.blocks import Block, Cell
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import capital, count_in_words, duration, number, percent, phrase, share
from clearinglib.reports.drill.bidding_sentences import against_the_mark, margin_of_miss
from clearinglib.reports.drill.bids import is_crossed, non_competitive_bids, slip, time_to_spare
from clearinglib.reports.drill.conduct import part_played
from clearinglib.reports.drill.drill import Drill
from clearinglib.reports.drill.lots import auctions_as_held
from clearinglib.reports.drill.participation import is_voluntary, part_cell
from clearinglib.reports.drill.written import rate_of
from clearinglib.rules.auction import Auction, Status
from clearinglib.rules.bids import Fate, Fault
from clearinglib.rules.lots import Bid

_MOST_ROWS_IN_BODY = 80


class _Row(NamedTuple):
    bidder: str
    outcome: Cell
    share: Cell | None = None
    won: Cell | None = None
    price: Cents | None = None
    offer: Cents | None = None
    behind: Cell | None = None
    timing: Cell | None = None
    remark: str = ""


def bids_fit_the_body(drill: Drill) -> bool:
    """Otherwise they go in the appendix."""
    return sum(max(len(auction.fates), len(auction.verdicts)) for auction in drill.auctions) <= _MOST_ROWS_IN_BODY


def largest_bond(drill: Drill) -> Cents:
    """It sets the unit of every table of the auctions, so that neighbours agree."""
    return max(lot.performance_bond for lot in drill.book.lots)


def every_bid(drill: Drill, ed: Edition) -> list[Block]:
    """A table for each round, in the order held."""
    return [block for auction in auctions_as_held(drill) for block in bids_for(drill, ed, auction)]


def bids_for(drill: Drill, ed: Edition, auction: Auction) -> list[Block]:
    """One round's table, unless it would hold only a winner."""
    rows = [_standing_row(drill, auction, bid) for bid in auction.standing]
    rows += [_refused_row(drill, auction, bid, fate) for bid, fate in auction.fates if fate is not Fate.STANDING]
    heard = {bid.bidder for bid, _ in auction.fates}
    for firm in auction.verdicts:
        if firm not in heard:
            rows.append(_Row(firm, part_cell(auction, firm, part_played(auction, firm))))
    if len(rows) <= len(auction.sale.awards) <= 1:
        return []
    price, offer = ("Whole-lot\nprice", "Whole-lot\noffer") if auction.lot.pricing else ("Price", "Offer")
    columns = [
        Col("Firm", Kind.FIRM),
        Col("Outcome"),
        Col("Bid for", optional=True, align="right"),
        Col("Won", optional=True, align="right"),
        Col(price, Kind.MONEY, optional=not any(row.price is not None for row in rows)),
        Col(offer, Kind.MONEY, optional=not any(row.offer is not None for row in rows)),
        Col("Behind, share\nof bond", Kind.SHARE, optional=True),
        Col("Before the\ndeadline", optional=True, align="right"),
        Col("Remark", optional=True),
    ]
    return [grid(ed, _title(ed, auction), columns, rows, _note(drill, ed, auction), like=largest_bond(drill))]


def _title(ed: Edition, auction: Auction) -> str:
    winners, bids = list(auction.sale.awards), count_in_words(len(auction.bidders), "standing bid")
    if auction.status is Status.REPLACED:
        return f"{auction.lot.lot}: this round drew {bids}, and was replaced"
    if not winners:
        return f"{auction.lot.lot}: no winner, from {bids}"
    who = ed.firm(winners[0]) if len(winners) == 1 else count_in_words(len(winners), "firm")
    title = f"{auction.lot.lot}: {who} won"
    if auction.status is Status.PART_SOLD:
        title += f" {share(auction.sale.share)}"
    if auction.against_mark is None:
        return f"{title}, from {bids}"
    return f"{title}, {against_the_mark(ed, auction.against_mark)}"


def _note(drill: Drill, ed: Edition, auction: Auction) -> str:
    lot = auction.lot
    remarks = [f"The bond is {ed.money(lot.performance_bond)}."]
    if lot.deadline:
        remarks.insert(0, f"Bids closed at {ed.moment(lot.deadline)}.")
    if rate := rate_of(drill, "lots", lot.source):
        remarks.append(f"The lot is in {rate.currency}, converted at {float(rate.rate):.12g}.")
    remarks += conversions(drill, [bid for bid, _ in auction.fates if bid.source.rate != lot.source.rate])
    cited = {
        "competitive_band": any(auction.behind(bid) for bid in auction.standing),
        "standing_bid": True,
        "two_way": lot.is_bought or lot.max_spread is not None,
        "reserve": lot.reserve is not None,
        "parts": bool(lot.pricing),
        "rounds": bool(lot.replaced_by),
    }
    return ed.cite(*(name for name, is_used in cited.items() if is_used), then=" ".join(remarks))


def conversions(drill: Drill, bids: Iterable[Bid]) -> list[str]:
    """A sentence for each rate at which any of these rows was converted."""
    rates = dict.fromkeys(filter(None, (rate_of(drill, "bids", bid.source) for bid in bids)))
    return [f"Quotes in {rate.currency} are converted at {float(rate.rate):.12g}." for rate in rates]


def _standing_row(drill: Drill, auction: Auction, bid: Bid) -> _Row:
    """A firm's outcome stands beside its best row. Only a row that stands is measured, or checked for a slip."""
    outcome = Cell("Further row", tone="quiet")
    if bid is next(own for own in auction.standing if own.bidder == bid.bidder):
        outcome = part_cell(auction, bid.bidder, part_played(auction, bid.bidder))
    remarks = [f"{capital(suspected)} slip?"] if (suspected := slip(bid, auction)) else []
    row = _row(drill, auction, bid, outcome, remarks)
    award = auction.sale.awards.get(bid.bidder)
    for fill in award.fills if award else ():
        if fill.bid is bid:
            return row._replace(won=_share_cell(auction, fill.share))
    return row._replace(behind=_behind_cell(drill, auction, bid))


def _refused_row(drill: Drill, auction: Auction, bid: Bid, fate: Fate) -> _Row:
    """It is marked as bad where it is why the firm failed to bid."""
    verdict, outcome, remarks = auction.verdicts.get(bid.bidder), Cell(phrase(fate), phrase(fate), "quiet"), []
    if verdict and verdict.reason.value == fate.value:
        outcome = outcome._replace(tone="bad")
    if verdict and verdict.excuse:
        remarks.append("Excused")
    fault = auction.faults.get(bid)
    if bid.reason:
        remarks.append(bid.reason)
    elif fault and fault is not Fault.MARKED:
        remarks.append(phrase(fault))
    return _row(drill, auction, bid, outcome, remarks)


def _row(drill: Drill, auction: Auction, bid: Bid, outcome: Cell, remarks: list[str]) -> _Row:
    if is_crossed(bid):
        remarks = [*remarks, "Crossed"]
    if bid.cut:
        remarks = [*remarks, f"Cut from {share(bid.asked)}"]
    is_in_default = (bid, Fate.DEFAULTED) in auction.fates
    if is_voluntary(auction, bid.bidder) and drill.book.mandates and not is_in_default:
        remarks = ["Voluntary", *remarks]
    has_quote = bid.price is not None or bid.offer is not None
    return _Row(
        bidder=bid.bidder,
        outcome=outcome,
        share=_share_cell(auction, bid.share) if has_quote else None,
        price=_for_the_whole_lot(drill, bid, bid.price),
        offer=_for_the_whole_lot(drill, bid, bid.offer),
        timing=_timing_cell(time_to_spare(bid, auction.lot)),
        remark="; ".join(remarks),
    )


def _for_the_whole_lot(drill: Drill, bid: Bid, quote: Cents | None) -> Cents | None:
    if quote is None:
        return None
    return drill.turned(nearest_cent(quote / bid.quoted_for))


def _share_cell(auction: Auction, part: Fraction) -> Cell | None:
    if not auction.lot.pricing:
        return None
    return Cell(share(part), float(part))


def _behind_cell(drill: Drill, auction: Auction, bid: Bid) -> Cell | None:
    behind = auction.behind(bid)
    if behind is None:
        return None
    length, band = behind, drill.rulebook.competitive_band
    if band:  # a cell's bar has a tick at its half, which is to stand for the band
        length = behind / (2 * band)
    return Cell(percent(behind), float(behind), bar=min(1, max(0, float(length))))


def _timing_cell(spare: timedelta | None) -> Cell | None:
    if spare is None:
        return None
    text = duration(spare)
    if spare < timedelta(0):
        text += " late"
    return Cell(text, spare.total_seconds())


def passing_prices(drill: Drill, ed: Edition) -> list[Block]:
    """For each non-competitive bid, the price that would have passed, to the cent."""
    bids = sorted(non_competitive_bids(drill, *drill.auctions), key=lambda bid: bid.short_by)
    if not bids:
        return []
    subject = "The non-competitive bid"
    if len(bids) > 1:
        subject = f"The nearest of {number(len(bids))} non-competitive bids"
    title = f"{subject} was {margin_of_miss(ed, bids[0].short_by)} from passing"
    columns = [
        Col("Bidder", Kind.FIRM),
        Col("Lot", Kind.LABEL),
        Col("Its price", Kind.MONEY),
        Col("Price that would\nhave passed", Kind.MONEY),
        Col("Short by", Kind.MONEY),
    ]
    rows = [(bid.bidder, bid.lot, bid.price, bid.passing_price, bid.short_by) for bid in bids]
    return [grid(ed, title, columns, rows, ed.cite("competitive_band", then="For the whole lot."), exact=True)]
