"""One lot's auctions as a story: its rounds in turn and, if it was sold in parts, its demand and its awards."""

from collections.abc import Iterator
from itertools import groupby

from clearinglib.core.table import Kind
from clearinglib.reporting import charts
from clearinglib.reporting.pages.blocks import Block, Cell, Chart, say
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import brief, capital, count_in_words, number, share
from clearinglib.reports.drill.bidding_sentences import against_the_mark, cost_or_proceeds
from clearinglib.reports.drill.bids import as_quoted
from clearinglib.reports.drill.bids_exhibit import largest_bond
from clearinglib.reports.drill.drill import Drill
from clearinglib.reports.drill.lots import Rounds, cost_of_designating, cover
from clearinglib.rules.auction import Auction, Status
from clearinglib.rules.bids import total_share
from clearinglib.rules.lots import UNIFORM, Lot, worth
from clearinglib.rules.sale import meets_reserve


def story(drill: Drill, ed: Edition, rounds: Rounds) -> Iterator[Block]:
    """Nothing for a lot that was simply sold to the best bidder, since its table says it all."""
    last = rounds[-1]
    if len(rounds) == 1 and _is_plain(last):
        return
    sentences = [_terms(ed, last.lot)]
    for place, auction in enumerate(rounds, 1):
        name = "It" if len(rounds) == 1 else f"Round {number(place)}"
        if rounds[0].lot.lot not in auction.lot.lot:
            name += f", {auction.lot.lot},"
        sentences += [f"{name} {_turnout(drill, ed, auction)}.", *_ending(ed, auction)]
    yield say(*sentences, lead=f"{rounds[0].lot.lot}.", style="opening")
    if last.lot.pricing and last.standing:
        yield _demand(drill, ed, last)
    if last.lot.pricing and last.sale.awards:
        yield _awards(drill, ed, last)


def _is_plain(auction: Auction) -> bool:
    lot = auction.lot
    has_terms = lot.pricing or lot.is_bought or lot.max_spread is not None or lot.winner or lot.reason
    return auction.status is Status.SOLD and not has_terms


def _terms(ed: Edition, lot: Lot) -> str:
    sentences = []
    if lot.is_bought:
        sentences.append("The clearing house was buying, so the offers count.")
    if lot.max_spread is not None:
        sentences.append(f"Each firm had to quote both sides, at most {ed.money(lot.max_spread)} apart.")
    if lot.pricing == UNIFORM:
        sentences.append("It was offered in parts, with one price for all winners.")
    elif lot.pricing:
        sentences.append("It was offered in parts, with each winner at its own price.")
    return " ".join(sentences)


def _turnout(drill: Drill, ed: Edition, auction: Auction) -> str:
    lot = auction.lot
    said = f"drew {count_in_words(len(auction.bidders), 'standing bid')}"
    if lot.deadline:
        said += f" by {ed.moment(lot.deadline)}"
    if lot.reserve is not None and auction.standing:
        meeting = {bid.bidder for bid in auction.standing if meets_reserve(bid, lot)}
        said += f", of which {number(len(meeting))} met the reserve of {ed.money(drill.sign * lot.reserve)}"
    return said


def _ending(ed: Edition, auction: Auction) -> Iterator[str]:
    lot = auction.lot
    if auction.status is Status.REPLACED:
        yield "That round was replaced, and moves no money."
    elif auction.status is Status.FAILED:
        yield "The clearing house declared it failed." if lot.failed else "It found no winner."
    else:
        yield _sale(ed, auction)
    if lot.winner:
        extra = cost_of_designating(auction)
        dearer = f", at {ed.money(extra)} more than the best bid" if extra else ""
        yield f"The clearing house designated that winner{dearer}."
    if lot.reason:
        yield f"The reason given is “{lot.reason.rstrip('.')}”."


def _sale(ed: Edition, auction: Auction) -> str:
    winners = list(auction.sale.awards)
    who = ed.firm(winners[0]) if len(winners) == 1 else capital(count_in_words(len(winners), "firm"))
    what = "it" if auction.status is Status.SOLD else f"{share(auction.sale.share)} of it"
    sentence = f"{who} won {what}, which {cost_or_proceeds(ed, auction.cost)}"
    if auction.against_mark is None:
        return f"{sentence}."
    return f"{sentence}, {against_the_mark(ed, auction.against_mark)}."


def _demand(drill: Drill, ed: Edition, auction: Auction) -> Chart:
    lot, steps = auction.lot, []
    best_first = sorted(auction.standing, key=lambda bid: -worth(bid, lot))
    for value, rows in groupby(best_first, lambda bid: worth(bid, lot)):
        steps.append(charts.Step(float(total_share(list(rows))), (as_quoted(drill, lot, value) or 0) / 100))
    prices = {
        "Clearing": as_quoted(drill, lot, auction.sale.clearing),
        "Reserve": drill.turned(lot.reserve),
        "Mark": drill.turned(lot.mark),
    }
    levels = [(price / 100, f"{name} {ed.money(price)}") for name, price in prices.items() if price is not None]
    svg = charts.demand(
        steps,
        float(auction.sale.share),
        levels,
        ed.accent,
        f"{'Offer' if lot.is_bought else 'Price'} for the whole lot",
        lambda amount: brief(round(amount), ed.sign),
    )
    return Chart(
        _cover(ed, auction, prices["Clearing"]), svg, ed.cite("parts", then="The heavy line is what was filled.")
    )


def _cover(ed: Edition, auction: Auction, clearing: int | None) -> str:
    times, bids = cover(auction), "bids" if auction.lot.reserve is None else "bids within the reserve"
    covered = f"{share(times)} of the lot"
    if times > 1:
        covered = f"the lot {float(times):.2f} times"
    title = f"{auction.lot.lot}: {bids} covered {covered}"
    if clearing is None:
        return f"{title}, and nothing was sold"
    return f"{title}, and it cleared at {ed.money(clearing)}"


def _awards(drill: Drill, ed: Edition, auction: Auction) -> Block:
    awards = sorted(auction.sale.awards.values(), key=lambda award: -award.share)
    title = f"{auction.lot.lot}: the largest award is {share(awards[0].share)} of the lot"
    heading, sign = ("Is paid", -1) if auction.cost > 0 else ("Pays", 1)
    columns = [Col("Winner", Kind.FIRM), Col("Share won", align="right"), Col(heading, Kind.MONEY, total=True)]
    rows = [(award.bidder, Cell(share(award.share), float(award.share)), sign * award.pays) for award in awards]
    return grid(ed, title, columns, rows, ed.cite("parts"), like=largest_bond(drill))
