"""The part of a letter that says what a firm was asked to bid for, what it sent, and what came of that."""

from collections.abc import Iterator, Sequence
from typing import Any

from clearinglib.core import money
from clearinglib.core.table import Kind
from clearinglib.core.wording import listed
from clearinglib.reporting.pages.blocks import Block, Cell, Heading, bullets, say
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import duration, phrase, share, signed
from clearinglib.reports.drill.bidding_sentences import HALF, judged_against
from clearinglib.reports.drill.bids import time_to_spare
from clearinglib.reports.drill.bids_exhibit import conversions
from clearinglib.reports.drill.conduct import Part, part_played, standing_rows
from clearinglib.reports.drill.drill import Drill
from clearinglib.reports.drill.duty_flags import has_undecided_exemption
from clearinglib.reports.drill.participation import part_cell, why_excused
from clearinglib.reports.drill.written import as_written
from clearinglib.rules.auction import Auction, Outcome
from clearinglib.rules.bids import Fate, Fault, total_share
from clearinglib.rules.lots import UNIFORM, Bid, Lot

_FAULTS = {
    Fault.MARKED: "",
    Fault.AGENT: "it came through an agent that had not been notified to us and accepted beforehand",
    Fault.NO_PRICE: "it gave no price",
    Fault.NO_OFFER: "it gave no offer",
    Fault.SPREAD: "its two sides were further apart than the lot allowed",
}
_SIGNS = {
    "bidder_pays": "A positive price is what you would pay to take the lot.",
    "clearing_house_pays": "A positive price is what you would be paid to take the lot.",
}


def your_bidding(drill: Drill, ed: Edition, auctions: Sequence[Auction], invited: Sequence[Lot]) -> Iterator[Block]:
    """Nothing for a firm that was neither asked to bid nor did."""
    asked = {lot.lot for lot in invited}
    own = [auction for auction in auctions if auction.lot.lot in asked or part_played(auction, ed.reader)]
    if not own:
        return
    yield Heading("What we asked of you", 2)
    yield _asked(ed, own)
    rows = []
    for auction in own:
        rows += [_sent_row(drill, auction, bid, fate) for bid, fate in auction.fates if bid.bidder == ed.reader]
    if rows:
        yield Heading("What we received", 2)
        yield _received(drill, ed, own, rows)
    if meanings := [sentence for auction in own if (sentence := _meaning(drill, ed, auction))]:
        yield Heading("What that means", 2)
        yield bullets("", meanings)
        yield from _duty(drill, ed, own)


def _asked(ed: Edition, auctions: Sequence[Auction]) -> Block:
    columns = [
        Col("Lot", Kind.LABEL),
        Col("Category", Kind.LABEL),
        Col("Your duty"),
        Col("Deadline", Kind.TIME, optional=True),
        Col("Outcome"),
    ]
    rows = []
    for auction in auctions:
        lot, part = auction.lot, part_played(auction, ed.reader)
        outcome = part_cell(auction, ed.reader, part) if part else Cell("No bid", tone="quiet")
        if outcome.tone == "bad":
            outcome = outcome._replace(text=f"Failed to bid: {outcome.text.lower()}")
        rows.append((lot.lot, lot.category, _asked_of(auction, ed.reader), lot.deadline, outcome))
    has_times = any(auction.lot.deadline for auction in auctions)
    return grid(ed, "", columns, rows, ed.clock if has_times else "")


def _asked_of(auction: Auction, firm: str) -> str:
    verdict, lot = auction.verdicts.get(firm), auction.lot
    if verdict is None or verdict.mandate is None:
        return "None: you were free to bid"
    if not verdict.owed:
        return "None: you were excused"
    duty = "To offer" if lot.is_bought else "To bid"
    if lot.max_spread is not None:
        duty = "To quote both sides"
    if lot.pricing and verdict.mandate.minimum_share:
        duty += f" for at least {share(verdict.mandate.minimum_share)}"
    return duty


def _sent_row(drill: Drill, auction: Auction, bid: Bid, fate: Fate) -> tuple[Any, ...]:
    """Its quotes are as the firm wrote them, in their own currency."""
    quotes = as_written(drill, bid)
    price, offer = (_quote(quotes.currency, amount) for amount in (quotes.price, quotes.offer))
    part = share(bid.asked) if auction.lot.pricing and (price or offer) else ""
    counted = {Fate.STANDING: "Counted", Fate.REVISED: "Replaced by a later bid", Fate.DEFAULTED: "Not counted"}
    counted[Fate.CUT] = "Not counted: your better rows take the whole lot"
    if bid.cut:
        counted[Fate.STANDING] = f"Counted for {share(bid.share)}, which makes up the whole lot"
    return auction.lot.lot, bid.time, part, price, offer, counted.get(fate, phrase(fate))


def _quote(currency: str, amount: int | None) -> str:
    if amount is None:
        return ""
    return f"{currency}\N{NO-BREAK SPACE}{signed(money.format_amount(amount))}"


def _received(drill: Drill, ed: Edition, auctions: Sequence[Auction], rows: Sequence[tuple[Any, ...]]) -> Block:
    columns = [
        Col("Lot", Kind.LABEL),
        Col("Received", Kind.TIME, optional=True),
        Col("Share", optional=True, align="right"),
        Col("Your price", optional=True, align="right"),
        Col("Your offer", optional=True, align="right"),
        Col("Standing"),
    ]
    note = _SIGNS[drill.settings.prices]
    if any(offer for *_, offer, _ in rows):
        note += " An offer values the lot in the same way, and is your quote for delivering it."
    if any(part for _, _, part, *_ in rows) and drill.settings.share_prices:
        basis = "its own share" if drill.settings.share_prices == "own_share" else "the whole lot"
        note += f" A bid for a share is priced for {basis}."
    sent = [bid for auction in auctions for bid, _ in auction.fates if bid.bidder == ed.reader]
    return grid(ed, "", columns, rows, " ".join([note, *conversions(drill, sent)]))


def _meaning(drill: Drill, ed: Edition, auction: Auction) -> str:
    """A competitive bid needs no comment, unless its round was replaced."""
    sentences = [_conduct(drill, ed, auction), _award(ed, auction)]
    if auction.lot.replaced_by and ed.reader in auction.verdicts:
        sentences.append("This round was replaced by another, so it moves no money.")
    if not any(sentences):
        return ""
    return " ".join([f"{ed.label(auction.lot.lot)}:", *filter(None, sentences)])


def _conduct(drill: Drill, ed: Edition, auction: Auction) -> str:
    verdict = auction.verdicts.get(ed.reader)
    match part_played(auction, ed.reader):
        case Part.NON_COMPETITIVE:
            band = drill.rulebook.competitive_band
            limit = "half" if band == HALF else f"{money.percent(band)} of"
            against = judged_against(auction).replace("the winner", "the winning bid")
            return (
                f"Your bid trailed {against} by {limit} the lot’s performance bond or more, so it was non-competitive."
            )
        case Part.BELOW_MINIMUM:
            return f"You bid for {share(total_share(standing_rows(auction, ed.reader)))}, which is under your minimum."
        case Part.LATE:
            return _late(ed, auction)
        case Part.INVALID:
            return _invalid(ed, auction)
        case Part.DECLINED if verdict:
            return "You declined to bid."
        case Part.ABSENT:
            return "We received no bid from you."
        case Part.EXCUSED if verdict:
            why = why_excused(verdict)
            return f"You were excused ({why[0].lower()}{why[1:]})."
    return ""


def _late(ed: Edition, auction: Auction) -> str:
    late = [bid for bid, fate in auction.fates if bid.bidder == ed.reader and fate is Fate.LATE]
    nearest = max(spare for bid in late if (spare := time_to_spare(bid, auction.lot)) is not None)
    return f"Your bid came {duration(nearest)} after the deadline, so it did not count."


def _invalid(ed: Edition, auction: Auction) -> str:
    reasons = []
    for bid, fault in auction.faults.items():
        if bid.bidder == ed.reader:
            reasons.append(ed.without_others(bid.reason).rstrip(".") or _FAULTS[fault])
    if given := list(dict.fromkeys(filter(None, reasons))):
        return f"Your bid was invalid ({'; '.join(given)}), so it did not count."
    return "Your bid was invalid, so it did not count."


def _award(ed: Edition, auction: Auction) -> str:
    award = auction.sale.awards.get(ed.reader)
    if award is None:
        return ""
    won = "You won it" if award.share == 1 else f"You won {share(award.share)} of it"
    if auction.verdicts[ed.reader].outcome is Outcome.FAILED_TO_BID:
        won = f"You keep the {share(award.share)} that you won"
    if ed.hypothetical:
        verb = "would have paid" if award.pays >= 0 else "would have been paid"
    else:
        verb = "pay" if award.pays >= 0 else "are paid"
    sentence = f"{won}, for which you {verb} {ed.exact(abs(award.pays))}."
    if auction.lot.is_bought:
        sentence += " We were the buyer, so your offer counted."
    if auction.lot.pricing == UNIFORM:
        sentence += " Every winner trades at one price, the worst that won, which may be better for you than your own."
    return sentence


def _duty(drill: Drill, ed: Edition, auctions: Sequence[Auction]) -> Iterator[Block]:
    """Which of those breaks the rule, and which does not."""
    outcomes: dict[Outcome, list[Lot]] = {}
    for auction in auctions:
        if verdict := auction.verdicts.get(ed.reader):
            outcomes.setdefault(verdict.outcome, []).append(auction.lot)
    sentences = []
    if failed := outcomes.get(Outcome.FAILED_TO_BID):
        paragraph = ed.paragraph("duty_to_bid")
        sentences.append(f"A failure to bid breaks the duty to bid ({paragraph}), and is a compliance finding.")
        categories = dict.fromkeys(lot.category for lot in failed)
        if pending := [ed.label(own) for own in categories if has_undecided_exemption(drill, ed.reader, own)]:
            sentences.append(
                f"Your request for exemption in {listed(pending)} was undecided, so it did not excuse you."
            )
    if Outcome.NON_COMPETITIVE in outcomes:
        sentences.append("A non-competitive bid is no breach of the duty to bid.")
    if sentences:
        yield say(*sentences)
