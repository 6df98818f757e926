"""A drill's auctions in the order held, hedges apart: side by side, and then one by one."""

from collections.abc import Iterator, Sequence
from typing import Any

from clearinglib.core import money
from clearinglib.core.table import Kind
from clearinglib.core.wording import counted, inflect
from clearinglib.reporting import charts
from clearinglib.reporting.pages.blocks import Block, Cell, Chart, Heading, absent, say
from clearinglib.reporting.pages.edition import Edition, edition_of
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import capital, count_in_words, duration, out_of, percent, share
from clearinglib.reports.drill import words as drill_words
from clearinglib.reports.drill.bidding_sentences import HALF, cost_or_proceeds, judged_against
from clearinglib.reports.drill.bids import ResponseTimes, as_quoted, losing_bids, response_times
from clearinglib.reports.drill.bids_exhibit import bids_fit_the_body, bids_for, largest_bond
from clearinglib.reports.drill.drill import Drill
from clearinglib.reports.drill.layout import NO_AUCTION
from clearinglib.reports.drill.lots import Sales, auctions_as_held, cost_share, in_order_held, sales_in
from clearinglib.reports.drill.stories import story
from clearinglib.rules.auction import Auction, Reason, Status

_LOTS_IN_A_CHART = 24
_SHORTEST_COST_AXIS = 1.05
"""In bonds, so that the line at one bond is always on the chart."""
_MEANING_OF_PRICES = {
    "bidder_pays": "A positive price is paid by whoever takes the portfolio.",
    "clearing_house_pays": "A positive price is paid to whoever takes the portfolio.",
    "": "",
}


def lots(drill: Drill) -> list[Block]:
    """All bids against the competitive band, and response times; then each auction with its result and its bids."""
    ed = edition_of(drill)
    if not drill.auctions:
        return [absent(NO_AUCTION)]
    sales = sales_in(drill)
    blocks: list[Block] = []
    if losing_bids(*drill.auctions):
        blocks += _band_charts(drill, ed)
    elif any(auction.cost > 0 for auction in sales.sold):
        blocks.append(_cost_chart(ed, sales))
    if times := response_times(drill):
        blocks.append(_response_times(times))
    if not bids_fit_the_body(drill):
        blocks.append(say("The appendix lists every bid, and every firm that owed one, lot by lot."))
    hedges, others = list(_auctions(drill, ed, are_hedges=True)), list(_auctions(drill, ed, are_hedges=False))
    if hedges and others:
        return [*blocks, Heading("Hedges", 2), *hedges, Heading("Lots", 2), *others]
    return [*blocks, *hedges, *others]


def _auctions(drill: Drill, ed: Edition, are_hedges: bool) -> Iterator[Block]:
    sales = sales_in(drill, are_hedges)
    if not sales.auctions:
        return
    yield _results(drill, ed, sales, are_hedges)
    for rounds in in_order_held(drill):
        if rounds[0].lot.is_hedge == are_hedges:
            yield from story(drill, ed, rounds)
            for auction in rounds if bids_fit_the_body(drill) else ():
                yield from bids_for(drill, ed, auction)


def _band_charts(drill: Drill, ed: Edition) -> Iterator[Block]:
    band, auctions = drill.rulebook.competitive_band, auctions_as_held(drill)
    for start in range(0, len(auctions), _LOTS_IN_A_CHART):
        shown = auctions[start : start + _LOTS_IN_A_CHART]
        title = _band_title(drill, shown)
        if len(auctions) > _LOTS_IN_A_CHART:
            title += f" (auctions {start + 1} to {start + len(shown)})"
        yield Chart(
            title, charts.strips(list(map(_strip, shown)), float(band), ed.accent), _band_note(drill, ed, shown)
        )


def _band_title(drill: Drill, auctions: Sequence[Auction]) -> str:
    losing, band = losing_bids(*auctions), drill.rulebook.competitive_band
    if not losing:
        return "No losing bid can be measured against a winner"
    wide = [bid for bid in losing if not bid.competitive]
    limit = "half" if band == HALF else f"{money.percent(band)} of"
    return f"{capital(out_of(len(wide), len(losing), 'losing bid'))} trailed by {limit} the bond or more"


def _band_note(drill: Drill, ed: Edition, auctions: Sequence[Auction]) -> str:
    remarks = [f"The dashed line is at {money.percent(drill.rulebook.competitive_band)}."]
    cited = ["competitive_band"]
    against = {judged_against(auction) for auction in auctions if losing_bids(auction)}
    if "the clearing price" in against:
        remarks.append("On a lot in parts, a firm’s best row is measured against the clearing price.")
        cited.append("parts")
    if "the reserve" in against:
        remarks.append("Where nothing sold, bids are measured against the reserve.")
        cited.append("reserve")
    verdicts = [verdict for auction in auctions for verdict in auction.verdicts.values()]
    if any(verdict.reason is Reason.BELOW_MINIMUM for verdict in verdicts):
        remarks.append("A bid for less than the firm’s minimum is not judged on its price, and is left out.")
    return ed.cite(*cited, then=" ".join(remarks))


def _strip(auction: Auction) -> charts.Strip:
    losing = losing_bids(auction)
    text = counted(len(auction.bidders), "bid")
    if wide := [bid for bid in losing if not bid.competitive]:
        text += f", {len(wide)} past the line"
    if not auction.sale.awards:
        text = f"{capital(auction.status)}: {text}"
    behind = [(float(bid.behind), bid.competitive) for bid in losing]
    return charts.Strip(auction.lot.lot, behind, text, won=bool(auction.sale.awards))


def _cost_chart(ed: Edition, sales: Sales) -> Chart:
    """With no losing bid to measure, what each lot cost is set against its bond."""
    bars, reach = [], _SHORTEST_COST_AXIS
    for auction in sales.sold:
        cost = cost_share(auction)
        bars.append(charts.Bar(auction.lot.lot, max(0, float(cost)), percent(cost, 0)))
        reach = max(reach, float(cost))
    title = f"{capital(out_of(len(sales.over_bond), len(sales.sold), 'trade'))} cost more than the lot’s own bond"
    svg = charts.bars(bars, ed.accent, "Cost, share of bond", (1, "Bond"), reach)
    return Chart(title, svg, ed.cite("account_loss", then="There is no losing bid to measure against a winner."))


def _results(drill: Drill, ed: Edition, sales: Sales, are_hedges: bool) -> Block:
    title = drill_words.how_lots_ended(sales.statuses, are_hedges)
    if sales.sold:
        trades = f"the {inflect(len(sales.sold), 'trade')} {cost_or_proceeds(ed, sales.cost)}"
        title += f"; {trades}, or {percent(abs(sales.cost) / sales.bond, 0)} of the bond traded"
    has_marks = any(auction.lot.mark is not None for auction in sales.auctions)
    columns = [
        Col("Hedge" if are_hedges else "Lot", Kind.LABEL),
        Col("Deadline", Kind.TIME, optional=True),
        Col("Side", optional=True),
        Col("Won by", Kind.FIRM),
        Col("Bond", Kind.MONEY, total=True),
        Col("Winning\nquote", Kind.MONEY),
        Col("Mark", Kind.MONEY, optional=not has_marks),
        Col("Cost", Kind.MONEY, total=True),
        Col("Beyond\nthe mark", Kind.MONEY, total=sales.against_mark is not None, optional=not has_marks),
        Col("Unsold,\nat the mark", Kind.MONEY, total=True, optional=True),
    ]
    has_purchases = any(auction.lot.is_bought for auction in sales.auctions)
    rows = [_result_row(drill, auction, has_purchases) for auction in sales.auctions]
    return grid(ed, title, columns, rows, _results_note(drill, ed, sales), like=largest_bond(drill))


def _result_row(drill: Drill, auction: Auction, with_side: bool) -> tuple[Any, ...]:
    lot, cost = auction.lot, auction.cost if auction.sale.awards else None
    price, mark = as_quoted(drill, lot, auction.sale.clearing), drill.turned(lot.mark)
    side = ""
    if with_side:
        side = "We buy" if lot.is_bought else "We sell"
    costs = cost, auction.against_mark, auction.unsold_at_mark
    return lot.lot, lot.deadline, side, _winners(auction), lot.performance_bond, price, mark, *costs


def _winners(auction: Auction) -> str | Cell:
    winners = list(auction.sale.awards)
    if auction.status is Status.FAILED:
        return Cell("Failed", tone="warn")
    if auction.status is Status.PART_SOLD:
        return Cell(f"{counted(len(winners), 'firm')}, {share(auction.sale.share)} only", tone="warn")
    if len(winners) > 1:
        return Cell(counted(len(winners), "firm"))
    return winners[0]


def _results_note(drill: Drill, ed: Edition, sales: Sales) -> str:
    remarks, cited = [_MEANING_OF_PRICES[drill.settings.prices]], ["account_loss"]
    if any(auction.lot.pricing for auction in sales.sold):
        remarks.append("A lot in parts shows its clearing price, for the whole lot.")
        cited.append("parts")
    if any(auction.lot.replaces for auction in sales.auctions):
        remarks.append("A lot of several rounds shows its last, in the place of its first.")
    if sales.carried:
        cited.append("unsold")
    if sales.uncosted:
        remarks.append("What is unsold and has no mark has no known cost.")
    for auction in sales.sold:
        if not auction.lot.pricing:
            cited.append("designated_winner" if auction.lot.winner else "best_price")
    return ed.cite(*cited, then=" ".join(remarks).strip())


def _response_times(times: ResponseTimes) -> Block:
    sentence = f"The one timed bid that stands came {duration(times.median)} before its deadline."
    if times.timed > 1:
        last = f"{duration(times.least)} before" if times.least else "exactly at it"
        sentence = (
            f"Of {count_in_words(times.timed, 'timed bid')} that stand, the median "
            f"came {duration(times.median)} before its "
            f"deadline, and the last {last}."
        )
    return say(
        sentence, f"{capital(count_in_words(times.late_rows, 'row was', 'rows were'))} late.", lead="Response times."
    )
