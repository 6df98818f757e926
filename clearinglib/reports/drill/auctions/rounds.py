"""One lot in detail: the story of its rounds, the demand for it, its awards, and a table of every row of bids."""

from collections.abc import Iterable, Iterator
from datetime import timedelta
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from clearinglib.core.money import Cents, nearest_cent
from clearinglib.core.table import Kind
from clearinglib.core.trace import Source
from clearinglib.inputs.tables.currencies import Rate
from clearinglib.reporting import charts
from clearinglib.reporting.pages.blocks import Block, Cell, Chart, say
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import brief, capital, count_in_words, duration, number, percent, phrase, share
from clearinglib.reports.drill.auctions.bids import is_crossed
from clearinglib.reports.drill.auctions.conduct import is_voluntary, part_cell
from clearinglib.reports.drill.auctions.sales import (
    Rounds,
    as_quoted,
    auctions_as_held,
    cost_of_designating,
    describe_cost,
    describe_gap_to_mark,
    time_to_spare,
)
from clearinglib.reports.drill.auctions.slips import suspected_slip
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.rules.auction import Auction, Status
from clearinglib.rules.bids import Fate, Fault, total_share
from clearinglib.rules.lots import UNIFORM, Bid, BidStatus, Lot, worth
from clearinglib.rules.sale import meets_reserve

_MOST_ROWS_IN_BODY = 20


def largest_bond(drill: DrillFigures) -> Cents:
    """Return the largest lot's bond, which sets the unit of every table of the auctions so that neighbours agree."""
    return max(lot.performance_bond for lot in drill.setup.lots)


def tell_story(drill: DrillFigures, edition: Edition, rounds: Rounds) -> Iterator[Block]:
    """Tell how a lot's rounds went, unless it was simply sold to the best bidder and its table says it all."""
    first = rounds[0]
    last = rounds[-1]
    if len(rounds) == 1 and _is_plain_sale(last):
        return
    sentences = list(_describe_terms(edition, last.lot))
    for place, auction in enumerate(rounds, 1):
        name = "It" if len(rounds) == 1 else f"Round {number(place)}"
        if first.lot.lot not in auction.lot.lot:
            name += f", {auction.lot.lot},"
        sentences.append(f"{name} {_describe_turnout(drill, edition, auction)}.")
        sentences += _describe_ending(edition, auction)
    has_a_chart = last.lot.pricing and last.standing
    yield say(*sentences, lead=f"{first.lot.lot}.", style="opening" if has_a_chart else "body")
    if has_a_chart:
        yield _demand_chart(drill, edition, last)
    if last.lot.pricing and last.sale.awards:
        yield _awards_table(drill, edition, last)


def _is_plain_sale(auction: Auction) -> bool:
    lot = auction.lot
    has_terms = lot.pricing or lot.wants_offer or lot.winner or lot.reason
    return auction.status is Status.SOLD and not has_terms


def _describe_terms(edition: Edition, lot: Lot) -> Iterator[str]:
    if lot.is_bought:
        yield "The clearing house was buying, so the offers count."
    if lot.max_spread is not None:
        yield f"Each firm had to quote both sides, at most {edition.money(lot.max_spread)} apart."
    if lot.pricing == UNIFORM:
        yield "It was offered in parts, with one price for all winners."
    elif lot.pricing:
        yield "It was offered in parts, with each winner at its own price."


def _describe_turnout(drill: DrillFigures, edition: Edition, auction: Auction) -> str:
    lot = auction.lot
    words = f"drew {count_in_words(len(auction.bidders), 'standing bid')}"
    if lot.deadline:
        words += f" by {edition.moment(lot.deadline)}"
    if lot.reserve is not None and auction.standing:
        meeting = {bid.bidder for bid in auction.standing if meets_reserve(bid, lot)}
        words += f", of which {number(len(meeting))} met the reserve of {edition.money(drill.sign * lot.reserve)}"
    elif lot.reserve is not None:
        words += f", against a reserve of {edition.money(drill.sign * lot.reserve)}"
    return words


def _describe_ending(edition: Edition, auction: Auction) -> Iterator[str]:
    lot = auction.lot
    if auction.status is Status.REPLACED:
        yield "That round was replaced, and moves no money."
    elif auction.status is Status.FAILED:
        yield "The clearing house declared it failed." if lot.failed else "It found no winner."
    else:
        yield _describe_sale(edition, auction)
    if lot.winner:
        extra = cost_of_designating(auction)
        dearer = f", at {edition.money(extra)} more than the best bid" if extra else ""
        yield f"The clearing house designated that winner{dearer}."
    if lot.reason:
        yield f"The reason given is “{lot.reason.rstrip('.')}”."


def _describe_sale(edition: Edition, auction: Auction) -> str:
    winners = list(auction.sale.awards)
    who = edition.firm(winners[0]) if len(winners) == 1 else capital(count_in_words(len(winners), "firm"))
    what = "it" if auction.status is Status.SOLD else f"{share(auction.sale.share)} of it"
    sentence = f"{who} won {what}, which {describe_cost(edition, auction.cost)}"
    if auction.against_mark is not None:
        sentence += f", {describe_gap_to_mark(edition, auction.against_mark)}"
    return f"{sentence}."


def _demand_chart(drill: DrillFigures, edition: Edition, auction: Auction) -> Chart:
    lot = auction.lot
    steps = []
    best_first = sorted(auction.standing, key=lambda bid: -worth(bid, lot))
    for value, rows in groupby(best_first, lambda bid: worth(bid, lot)):
        steps.append(charts.Step(float(total_share(list(rows))), (as_quoted(drill, lot, value) or 0) / 100))

    clearing = as_quoted(drill, lot, auction.sale.clearing)
    prices = {"Clearing": clearing, "Reserve": drill.turned(lot.reserve), "Mark": drill.turned(lot.mark)}
    levels = [(price / 100, f"{name} {edition.money(price)}") for name, price in prices.items() if price is not None]
    svg = charts.demand(
        steps,
        float(auction.sale.share),
        levels,
        edition.accent,
        f"{'Offer' if lot.is_bought else 'Price'} for the whole lot",
        lambda amount: brief(round(amount), edition.sign),
    )
    note = edition.cite("parts", then="The heavy line is what was filled.")
    return Chart(_demand_title(edition, auction, clearing), svg, note)


def _demand_title(edition: Edition, auction: Auction, clearing: Cents | None) -> str:
    lot = auction.lot
    cover = total_share([bid for bid in auction.standing if meets_reserve(bid, lot)])
    bids = "bids" if lot.reserve is None else "bids within the reserve"
    covered = f"the lot {float(cover):.2f} times" if cover > 1 else f"{share(cover)} of the lot"
    ending = "nothing was sold" if clearing is None else f"it cleared at {edition.money(clearing)}"
    return f"{lot.lot}: {bids} covered {covered}, and {ending}"


def _awards_table(drill: DrillFigures, edition: Edition, auction: Auction) -> Block:
    awards = sorted(auction.sale.awards.values(), key=lambda award: -award.share)
    title = f"{auction.lot.lot}: the largest award is {share(awards[0].share)} of the lot"
    winners_are_paid = auction.cost > 0
    columns = [
        Col("Winner", Kind.FIRM),
        Col("Share won", align="right"),
        Col("Is paid" if winners_are_paid else "Pays", Kind.MONEY, total=True),
    ]
    rows = []
    for award in awards:
        amount = -award.pays if winners_are_paid else award.pays
        rows.append((award.bidder, _share_cell(auction, award.share), amount))
    return grid(edition, title, columns, rows, edition.cite("parts"), like=largest_bond(drill))


class _BidRow(NamedTuple):
    bidder: str
    outcome: Cell
    share: Cell | None = None
    won: Cell | None = None
    price: Cents | None = None
    offer: Cents | None = None
    behind: Cell | None = None
    timing: Cell | None = None
    remark: str = ""


def bids_fit_the_body(drill: DrillFigures) -> bool:
    """Return whether the tables of bids are short enough for the body of the report. If not, the annex has them."""
    return sum(max(len(auction.fates), len(auction.verdicts)) for auction in drill.auctions) <= _MOST_ROWS_IN_BODY


def bids_for_the_appendix(drill: DrillFigures, edition: Edition) -> list[Block]:
    """Return a table of bids for each round, if they do not fit the body of the report."""
    blocks: list[Block] = []
    if not bids_fit_the_body(drill):
        for auction in auctions_as_held(drill):
            blocks += bids_table(drill, edition, auction)
    return blocks


def bids_table(drill: DrillFigures, edition: Edition, auction: Auction) -> Iterator[Block]:
    """Yield one round's rows, and each firm that owed one and sent none, unless there is only a winner to show."""
    rows = [_standing_row(drill, auction, bid) for bid in auction.standing]
    rows += [_refused_row(drill, auction, bid, fate) for bid, fate in auction.fates if fate is not Fate.STANDING]
    heard_from = {bid.bidder for bid, _ in auction.fates}
    rows += [_BidRow(firm, part_cell(auction, firm)) for firm in auction.verdicts if firm not in heard_from]
    if len(rows) <= len(auction.sale.awards) <= 1:
        return

    in_parts = bool(auction.lot.pricing)
    has_prices = any(row.price is not None for row in rows)
    has_offers = any(row.offer is not None for row in rows)
    columns = [
        Col("Firm", Kind.FIRM),
        Col("Outcome"),
        Col("Bid for", optional=True, align="right"),
        Col("Won", optional=True, align="right"),
        Col("Whole-lot\nprice" if in_parts else "Price", Kind.MONEY, optional=not has_prices),
        Col("Whole-lot\noffer" if in_parts else "Offer", Kind.MONEY, optional=not has_offers),
        Col("Behind, share\nof bond", Kind.SHARE, optional=True),
        Col("Before the\ndeadline", optional=True, align="right"),
        Col("Remark", optional=True),
    ]
    note = _bids_note(drill, edition, auction)
    yield grid(edition, _bids_title(edition, auction), columns, rows, note, like=largest_bond(drill))


def _bids_title(edition: Edition, auction: Auction) -> str:
    winners = list(auction.sale.awards)
    bids = count_in_words(len(auction.bidders), "standing bid")
    if auction.status is Status.REPLACED:
        return f"{auction.lot.lot}: this round drew {bids}, and was replaced"
    if not winners:
        return f"{auction.lot.lot}: no winner, from {bids}"
    who = edition.firm(winners[0]) if len(winners) == 1 else count_in_words(len(winners), "firm")
    title = f"{auction.lot.lot}: {who} won"
    if auction.status is Status.PART_SOLD:
        title += f" {share(auction.sale.share)}"
    if auction.against_mark is None:
        return f"{title}, from {bids}"
    return f"{title}, {describe_gap_to_mark(edition, auction.against_mark)}"


def _bids_note(drill: DrillFigures, edition: Edition, auction: Auction) -> str:
    lot = auction.lot
    remarks = []
    if lot.deadline:
        remarks.append(f"Bids closed at {edition.moment(lot.deadline)}.")
    remarks.append(f"The bond is {edition.money(lot.performance_bond)}.")
    if lot.reserve is not None:
        remarks.append(f"The reserve is {edition.money(drill.sign * lot.reserve)}.")
    if rate := rate_of(drill, "lots", lot.source):
        remarks.append(f"The lot is in {rate.currency}, converted at {float(rate.rate):.12g}.")
    remarks += describe_conversions(drill, [bid for bid, _ in auction.fates if bid.source.rate != lot.source.rate])
    provisions = {
        "competitive_band": any(auction.behind(bid) for bid in auction.standing),
        "standing_bid": True,
        "bid_status": any(bid.status != BidStatus.ACCEPTED for bid, _ in auction.fates),
        "waiver": any(verdict.is_waived for verdict in auction.verdicts.values()),
        "two_way": lot.wants_offer,
        "reserve": lot.reserve is not None,
        "parts": bool(lot.pricing),
        "rounds": bool(lot.replaced_by),
    }
    cited = [name for name, is_used in provisions.items() if is_used]
    return edition.cite(*cited, then=" ".join(remarks))


def rate_of(drill: DrillFigures, table: str, source: Source) -> Rate | None:
    """Return the rate by which a row of a table was converted into the report's currency, if it was."""
    rates = drill.inputs.tables[table].rates
    if rates is None or source.rate is None:
        return None
    used: list[Rate] = list(filter(None, rates.values))
    return next(rate for rate in used if rate.source == source.rate)


def describe_conversions(drill: DrillFigures, bids: Iterable[Bid]) -> list[str]:
    """Return a sentence for each rate at which any of these rows was converted."""
    rates = dict.fromkeys(rate_of(drill, "bids", bid.source) for bid in bids)
    return [f"Quotes in {rate.currency} are converted at {float(rate.rate):.12g}." for rate in rates if rate]


def _standing_row(drill: DrillFigures, auction: Auction, bid: Bid) -> _BidRow:
    """Return a row that stands. A firm's outcome is shown beside its best row only."""
    best = next(row for row in auction.standing if row.bidder == bid.bidder)
    outcome = part_cell(auction, bid.bidder) if bid is best else Cell("Further row", tone="quiet")
    slip = suspected_slip(bid, auction)
    row = _bid_row(drill, auction, bid, outcome, [f"{capital(slip)} slip?"] if slip else [])
    if award := auction.sale.awards.get(bid.bidder):
        for fill in award.fills:
            if fill.bid is bid:
                return row._replace(won=_share_cell(auction, fill.share))
    return row._replace(behind=_behind_cell(drill, auction, bid))


def _refused_row(drill: DrillFigures, auction: Auction, bid: Bid, fate: Fate) -> _BidRow:
    """Return a row that does not count. It is marked as bad where it is why the firm failed to bid."""
    verdict = auction.verdicts.get(bid.bidder)
    tone = "bad" if verdict and verdict.reason.value == fate.value and not verdict.is_waived else "quiet"
    remarks = []
    if verdict and verdict.excuse:
        remarks.append("Waived" if verdict.is_waived else "Excused")
    if fate is Fate.WITHDRAWN and bid.status == BidStatus.ACCEPTED:
        remarks.append("Taken back by a later row")
    elif fate is Fate.INVALID and bid.status == BidStatus.WITHDRAWN:
        remarks.append("A withdrawal")
    fault = auction.faults.get(bid)
    if bid.reason:
        remarks.append(bid.reason)
    elif fault and fault is not Fault.MARKED:
        remarks.append(phrase(fault))
    return _bid_row(drill, auction, bid, Cell(phrase(fate), phrase(fate), tone), remarks)


def _bid_row(drill: DrillFigures, auction: Auction, bid: Bid, outcome: Cell, findings: list[str]) -> _BidRow:
    remarks = []
    is_in_default = (bid, Fate.DEFAULTED) in auction.fates
    if is_voluntary(auction, bid.bidder) and drill.setup.mandates and not is_in_default:
        remarks.append("Voluntary")
    remarks += findings
    if is_crossed(bid):
        remarks.append("Crossed")
    if bid.cut:
        remarks.append(f"Cut from {share(bid.asked)}")
    has_quote = bid.price is not None or bid.offer is not None
    return _BidRow(
        bidder=bid.bidder,
        outcome=outcome,
        share=_share_cell(auction, bid.share) if has_quote else None,
        price=_scale_to_whole_lot(drill, bid, bid.price),
        offer=_scale_to_whole_lot(drill, bid, bid.offer),
        timing=_timing_cell(time_to_spare(bid, auction.lot)),
        remark="; ".join(remarks),
    )


def _scale_to_whole_lot(drill: DrillFigures, bid: Bid, quote: Cents | None) -> Cents | None:
    if quote is None:
        return None
    return drill.turned(nearest_cent(quote / bid.quoted_for))


def _share_cell(auction: Auction, part: Fraction) -> Cell | None:
    if not auction.lot.pricing:
        return None
    return Cell(share(part), float(part))


def _behind_cell(drill: DrillFigures, auction: Auction, bid: Bid) -> Cell | None:
    behind = auction.behind(bid)
    if behind is None:
        return None
    # A cell's bar has a tick at its half, which is to stand for the band.
    band = drill.rulebook.competitive_band
    length = behind / (2 * band) if band else behind
    return Cell(percent(behind), float(behind), bar=min(1, max(0, float(length))))


def _timing_cell(spare: timedelta | None) -> Cell | None:
    if spare is None:
        return None
    text = duration(spare)
    if spare < timedelta(0):
        text += " late"
    return Cell(text, spare.total_seconds())
