"""How a drill's auctions went: who won each lot and what it cost, with the lots side by side and hedges apart."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from clearinglib.core import money
from clearinglib.core.table import Kind
from clearinglib.core.wording import counted, inflect, listed
from clearinglib.reporting import charts
from clearinglib.reporting.pages.blocks import Block, Cell, Chart, Heading, absent, say
from clearinglib.reporting.pages.edition import Edition, edition_of
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import capital, count_in_words, duration, out_of, percent, share
from clearinglib.reporting.results import Rows, result_table
from clearinglib.reporting.sections import Section
from clearinglib.reports.drill import words as drill_words
from clearinglib.reports.drill.auctions.rounds import bids_fit_the_body, bids_table, largest_bond, tell_story
from clearinglib.reports.drill.auctions.sales import (
    ResponseTimes,
    Sales,
    as_quoted,
    auctions_as_held,
    bond_sold,
    describe_band,
    describe_benchmark,
    describe_cost,
    describe_gap_to_mark,
    response_times,
    rounds_by_lot,
    sales_in,
)
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.reports.drill.layout import NO_AUCTION
from clearinglib.rules import sale as rule
from clearinglib.rules.auction import Auction, Outcome, Reason, Status

_LOTS_IN_A_CHART = 24
_SHORTEST_COST_AXIS = 1.05
"""In bonds, so that the line at one bond is always on the chart."""
_MEANING_OF_PRICES = {
    "bidder_pays": "A positive price is paid by whoever takes the portfolio.",
    "clearing_house_pays": "A positive price is paid to whoever takes the portfolio.",
    "": "",
}


def _invariants(drill: DrillFigures) -> set[str]:
    return {rule.check(auction.sale) for auction in drill.auctions if auction.lot.pricing}


@result_table(
    "every winner of every lot; `pays` is negative where the clearing house pays it",
    keys={"lot": Kind.LABEL, "bidder": Kind.FIRM},
    columns={"share": Kind.SHARE, "pays": Kind.MONEY},
    headline=["pays"],
    totals=["pays"],
    since="1.1.0",
)
def awards(drill: DrillFigures) -> Rows:
    for auction in drill.auctions:
        for bidder, award in auction.sale.awards.items():
            yield auction.lot.lot, bidder, award.share, award.pays


@result_table(
    "every lot; `cost` and `against_mark` are of the share sold, and `unsold_at_mark` is what the rest adds",
    keys={"lot": Kind.LABEL},
    columns={
        "status": Kind.WORD,
        "cost": Kind.MONEY,
        "kind": Kind.WORD,
        "share_sold": Kind.SHARE,
        "clearing_price": Kind.MONEY,
        "against_mark": Kind.MONEY,
        "unsold_at_mark": Kind.MONEY,
    },
    headline=["status"],
    totals=["cost"],
    since="1.1.0",
)
def sales(drill: DrillFigures) -> Rows:
    for auction in drill.auctions:
        yield (
            auction.lot.lot,
            auction.status,
            auction.cost,
            auction.lot.kind,
            auction.sale.share,
            as_quoted(drill, auction.lot, auction.sale.clearing),
            auction.against_mark,
            auction.unsold_at_mark,
        )


def _summary(drill: DrillFigures, edition: Edition) -> Iterator[str]:
    """Say what was sold, what was hedged, and what both cost."""
    for are_hedges in (False, True):
        if statuses := sales_in(drill, are_hedges).statuses:
            yield f"{drill_words.how_lots_ended(statuses, are_hedges)}."

    results = sales_in(drill)
    if again := [auction.lot.replaces for auction in results.auctions if auction.lot.replaces]:
        yield f"{listed(again)} had to be put up again."
    if trades := len(results.sold):
        sentence = f"The {inflect(trades, 'trade')} {describe_cost(edition, results.cost)}"
        if results.against_mark is not None:
            sentence += f", {describe_gap_to_mark(edition, results.against_mark, trades)}"
        yield f"{sentence}."
    if dear := results.over_bond:
        yield f"{listed(dear)} cost more than {inflect(len(dear), 'its', 'their')} own performance bond."


def lots(drill: DrillFigures) -> list[Block]:
    """Show all bids against the competitive band, and response times; then each auction's result and its bids."""
    return list(drill.section_blocks("lots", edition_of(drill))) or [absent(NO_AUCTION)]


def _exhibit(drill: DrillFigures, edition: Edition) -> Iterator[Block]:
    results = sales_in(drill)
    if _losing_bids(*drill.auctions):
        yield from _band_charts(drill, edition)
    elif any(auction.cost > 0 for auction in results.sold):
        yield _cost_chart(edition, results)
    if times := response_times(drill):
        yield _describe_response_times(times)
    if not bids_fit_the_body(drill):
        yield say("The annex lists every bid, and every firm that owed one, lot by lot.")

    hedges = list(_results_and_rounds(drill, edition, are_hedges=True))
    others = list(_results_and_rounds(drill, edition, are_hedges=False))
    if hedges and others:
        yield from [Heading("Hedges", 2), *hedges, Heading("Lots", 2), *others]
    else:
        yield from hedges or others


def _results_and_rounds(drill: DrillFigures, edition: Edition, are_hedges: bool) -> Iterator[Block]:
    results = sales_in(drill, are_hedges)
    if not results.auctions:
        return
    yield _results_table(drill, edition, results, are_hedges)
    shows_bids = bids_fit_the_body(drill)
    for rounds in rounds_by_lot(drill):
        if rounds[0].lot.is_hedge == are_hedges:
            yield from tell_story(drill, edition, rounds)
            if shows_bids:
                for auction in rounds:
                    yield from bids_table(drill, edition, auction)


class _LosingBid(NamedTuple):
    """A firm's best row, where it won nothing. `behind` is how far that trails, as a share of the bond."""

    behind: Fraction
    competitive: bool


def _losing_bids(*auctions: Auction) -> list[_LosingBid]:
    """Return the losing bids that were judged on their price, against a winner or a reserve."""
    losing = []
    for auction in auctions:
        for verdict in auction.verdicts.values():
            if verdict.bid and verdict.outcome in (Outcome.COMPETITIVE, Outcome.NON_COMPETITIVE):
                behind = auction.behind(verdict.bid)
                if behind is not None:
                    losing.append(_LosingBid(behind, verdict.outcome is Outcome.COMPETITIVE))
    return losing


def _band_charts(drill: DrillFigures, edition: Edition) -> Iterator[Block]:
    auctions = auctions_as_held(drill)
    for start in range(0, len(auctions), _LOTS_IN_A_CHART):
        shown = auctions[start : start + _LOTS_IN_A_CHART]
        title = _band_title(drill, shown)
        if len(auctions) > _LOTS_IN_A_CHART:
            title += f" (auctions {start + 1} to {start + len(shown)})"
        strips = [_strip(auction) for auction in shown]
        svg = charts.strips(strips, float(drill.rulebook.competitive_band), edition.accent)
        yield Chart(title, svg, _band_note(drill, edition, shown))


def _band_title(drill: DrillFigures, auctions: Sequence[Auction]) -> str:
    losing = _losing_bids(*auctions)
    if not losing:
        return "No losing bid can be measured against a winner"
    wide = sum(not bid.competitive for bid in losing)
    return f"{capital(out_of(wide, len(losing), 'losing bid'))} trailed by {describe_band(drill)} the bond or more"


def _band_note(drill: DrillFigures, edition: Edition, auctions: Sequence[Auction]) -> str:
    remarks = [f"The dashed line is at {money.percent(drill.rulebook.competitive_band)}."]
    cited = ["competitive_band"]
    benchmarks = {describe_benchmark(auction) for auction in auctions if _losing_bids(auction)}
    if "the clearing price" in benchmarks:
        remarks.append("On a lot in parts, a firm’s best row is measured against the clearing price.")
        cited.append("parts")
    if "the reserve" in benchmarks:
        remarks.append("Where nothing sold, bids are measured against the reserve.")
        cited.append("reserve")
    reasons = {verdict.reason for auction in auctions for verdict in auction.verdicts.values()}
    if Reason.BELOW_MINIMUM in reasons:
        remarks.append("A bid for less than the firm’s minimum is not judged on its price, and is left out.")
    return edition.cite(*cited, then=" ".join(remarks))


def _strip(auction: Auction) -> charts.Strip:
    losing = _losing_bids(auction)
    text = counted(len(auction.bidders), "bid")
    if wide := sum(not bid.competitive for bid in losing):
        text += f", {wide} past the line"
    if not auction.sale.awards:
        text = f"{capital(auction.status)}: {text}"
    behind = [(float(bid.behind), bid.competitive) for bid in losing]
    return charts.Strip(auction.lot.lot, behind, text, won=bool(auction.sale.awards))


def _cost_chart(edition: Edition, results: Sales) -> Chart:
    """Set what each lot cost against its bond, for a drill with no losing bid to measure."""
    bars = []
    reach = _SHORTEST_COST_AXIS
    for auction in results.sold:
        cost = auction.cost / bond_sold(auction)
        bars.append(charts.Bar(auction.lot.lot, max(0, float(cost)), percent(cost, 0)))
        reach = max(reach, float(cost))
    title = f"{capital(out_of(len(results.over_bond), len(results.sold), 'trade'))} cost more than the lot’s own bond"
    svg = charts.bars(bars, edition.accent, "Cost, share of bond", (1, "Bond"), reach)
    return Chart(title, svg, edition.cite("account_loss", then="There is no losing bid to measure against a winner."))


def _describe_response_times(times: ResponseTimes) -> Block:
    median = duration(times.median)
    if times.timed == 1:
        sentence = f"The one standing bid with a recorded time came {median} before its deadline."
    else:
        bids = count_in_words(times.timed, "standing bid")
        last = f"{duration(times.least)} before" if times.least else "exactly at it"
        typical = f"the median came {median} before its deadline"
        sentence = f"Of {bids} with a recorded time, {typical}, and the closest {last}."
    late = f"{capital(count_in_words(times.late_rows, 'bid'))} arrived late." if times.late_rows else "No bid was late."
    return say(sentence, late, lead="Response times.")


def _results_table(drill: DrillFigures, edition: Edition, results: Sales, are_hedges: bool) -> Block:
    title = drill_words.how_lots_ended(results.statuses, are_hedges)
    if results.sold:
        trades = f"the {inflect(len(results.sold), 'trade')} {describe_cost(edition, results.cost)}"
        title += f"; {trades}, or {percent(abs(results.cost) / results.bond, 0)} of the bond traded"
    has_marks = any(auction.lot.mark is not None for auction in results.auctions)
    has_reserves = any(auction.lot.reserve is not None for auction in results.auctions)
    columns = [
        Col("Hedge" if are_hedges else "Lot", Kind.LABEL),
        Col("Deadline", Kind.TIME, optional=True),
        Col("Side", optional=True),
        Col("Won by", Kind.FIRM),
        Col("Bond", Kind.MONEY, total=True),
        Col("Winning\nquote", Kind.MONEY),
        Col("Reserve", Kind.MONEY, optional=not has_reserves),
        Col("Mark", Kind.MONEY, optional=not has_marks),
        Col("Cost", Kind.MONEY, total=True),
        Col("Cost over\nthe mark", Kind.MONEY, total=results.against_mark is not None, optional=not has_marks),
        Col("Unsold,\nat the mark", Kind.MONEY, total=True, optional=True),
    ]
    has_purchases = any(auction.lot.is_bought for auction in results.auctions)
    rows = [_result_row(drill, auction, has_purchases) for auction in results.auctions]
    return grid(edition, title, columns, rows, _results_note(drill, edition, results), like=largest_bond(drill))


def _result_row(drill: DrillFigures, auction: Auction, with_side: bool) -> tuple[Any, ...]:
    lot = auction.lot
    side = "We buy" if lot.is_bought else "We sell"
    return (
        lot.lot,
        lot.deadline,
        side if with_side else "",
        _winners_cell(auction),
        lot.performance_bond,
        as_quoted(drill, lot, auction.sale.clearing),
        drill.turned(lot.reserve),
        drill.turned(lot.mark),
        auction.cost if auction.sale.awards else None,
        auction.against_mark,
        auction.unsold_at_mark,
    )


def _winners_cell(auction: Auction) -> str | Cell:
    winners = list(auction.sale.awards)
    if auction.status is Status.FAILED:
        return Cell("Failed", tone="warn")
    if auction.status is Status.PART_SOLD:
        return Cell(f"{counted(len(winners), 'firm')}, {share(auction.sale.share)} only", tone="warn")
    if len(winners) > 1:
        return Cell(counted(len(winners), "firm"))
    return winners[0]


def _results_note(drill: DrillFigures, edition: Edition, results: Sales) -> str:
    remarks = [_MEANING_OF_PRICES[drill.settings.prices]]
    cited = ["account_loss"]
    if any(auction.lot.pricing for auction in results.sold):
        remarks.append("For a lot sold in parts, the quote is the clearing price for the whole lot.")
        cited.append("parts")
    if any(auction.lot.replaces for auction in results.auctions):
        remarks.append("A lot that took several rounds is shown at its last.")
    if results.carried:
        cited.append("unsold")
    if results.uncosted:
        remarks.append("What is unsold and has no mark has no known cost.")
    for auction in results.sold:
        if not auction.lot.pricing:
            cited.append("designated_winner" if auction.lot.winner else "best_price")
    return edition.cite(*cited, then=" ".join(remarks).strip())


SECTION = Section(
    "The auctions",
    invariants=_invariants,
    tables=[awards, sales],
    summary=_summary,
    exhibit=_exhibit,
    shown_in="lots",
    is_disclosed=True,
)
