"""The part of a letter that says what a firm was asked to bid for, what it sent, and what came of that."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import NamedTuple

from clearinglib.core.money import format_amount
from clearinglib.core.table import Kind
from clearinglib.core.wording import listed
from clearinglib.reporting.pages.blocks import Block, Cell, Heading, bullets, say
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import duration, phrase, share, signed
from clearinglib.reports.drill.auctions.conduct import (
    Part,
    describe_excuse,
    has_undecided_exemption,
    part_cell,
    part_played,
)
from clearinglib.reports.drill.auctions.findings import tell_reader
from clearinglib.reports.drill.auctions.forms import invitations
from clearinglib.reports.drill.auctions.rounds import describe_conversions, rate_of
from clearinglib.reports.drill.auctions.sales import (
    auctions_as_held,
    bids_that_were,
    describe_band,
    describe_benchmark,
    time_to_spare,
)
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.rules.auction import Auction, Outcome, Reason
from clearinglib.rules.bids import Fate, Fault, total_share
from clearinglib.rules.lots import UNIFORM, Bid, BidStatus, Lot

_FAULTS = {
    Fault.MARKED: "",
    Fault.NO_BIDDER: "your firm was neither a member nor a volunteer on the day of the default",
    Fault.AGENT: "it came through an agent that had not been notified to us and accepted beforehand",
    Fault.NO_PRICE: "it gave no price",
    Fault.NO_OFFER: "it gave no offer",
    Fault.SPREAD: "its two sides were further apart than the lot allowed",
}
_FATES = {
    Fate.STANDING: "Counted",
    Fate.REVISED: "Replaced by a later bid",
    Fate.DEFAULTED: "Not counted",
    Fate.CUT: "Not counted: your better rows take the whole lot",
    Fate.LATE_WITHDRAWAL: "A withdrawal, too late to count",
}
_NO_BID: dict[Part | None, str] = {
    Part.ABSENT: "We received no bid from you.",
    Part.WITHDRAWN: "You withdrew your bid, and no later one counted.",
    Part.SUPERSEDED: "Your bid is recorded as superseded, and we have no other from you that counts.",
}
_SIGNS = {
    "bidder_pays": "A positive price is what you would pay to take the lot.",
    "clearing_house_pays": "A positive price is what you would be paid to take the lot.",
}
_ASKED = (
    Col("Lot", Kind.LABEL),
    Col("Category", Kind.LABEL),
    Col("Your duty"),
    Col("Deadline", Kind.TIME, optional=True),
    Col("Outcome"),
)
_RECEIVED = (
    Col("Lot", Kind.LABEL),
    Col("Received", Kind.TIME, optional=True),
    Col("Share", optional=True, align="right"),
    Col("Your price", optional=True, align="right"),
    Col("Your offer", optional=True, align="right"),
    Col("Standing"),
)


class _ReceivedRow(NamedTuple):
    lot: str
    time: datetime | None
    share: str
    price: str
    offer: str
    standing: str


def your_bidding(drill: DrillFigures, edition: Edition) -> Iterator[Block]:
    """Tell the reader of each auction in which it was asked to bid, or did."""
    invited = {lot.lot for lot in invitations(drill).get(edition.reader, ())}
    auctions = []
    for auction in auctions_as_held(drill):
        if auction.lot.lot in invited or part_played(auction, edition.reader):
            auctions.append(auction)
    if not auctions:
        return
    yield Heading("What we asked of you", 2)
    yield _asked_table(edition, auctions)
    yield from _received_table(drill, edition, auctions)
    if meanings := [sentence for auction in auctions if (sentence := _explain_auction(drill, edition, auction))]:
        yield Heading("What that means", 2)
        yield bullets("", meanings)
        if sentences := list(_explain_duty(drill, edition, auctions)):
            yield say(*sentences)


def _asked_table(edition: Edition, auctions: Sequence[Auction]) -> Block:
    rows = []
    for auction in auctions:
        lot = auction.lot
        outcome = part_cell(auction, edition.reader)
        if not outcome.text:
            outcome = Cell("No bid", tone="quiet")
        elif outcome.tone == "bad":
            outcome = outcome._replace(text=f"Failed to bid: {outcome.text.lower()}")
        elif part_played(auction, edition.reader) is Part.WAIVED:
            outcome = outcome._replace(text="Excused: failure waived")
        rows.append((lot.lot, lot.category, _describe_duty(auction, edition.reader), lot.deadline, outcome))
    has_times = any(auction.lot.deadline for auction in auctions)
    return grid(edition, "", _ASKED, rows, edition.clock if has_times else "")


def _describe_duty(auction: Auction, firm: str) -> str:
    verdict = auction.verdicts.get(firm)
    if verdict is None or verdict.mandate is None:
        return "None: you were free to bid"
    if not verdict.owed:
        return "None: you were excused"
    lot = auction.lot
    duty = "To offer" if lot.is_bought else "To bid"
    if lot.max_spread is not None:
        duty = "To quote both sides"
    if lot.pricing and verdict.mandate.minimum_share:
        duty += f" for at least {share(verdict.mandate.minimum_share)}"
    return duty


def _received_table(drill: DrillFigures, edition: Edition, auctions: Sequence[Auction]) -> Iterator[Block]:
    sent = []
    rows = []
    for auction in auctions:
        for bid, fate in auction.fates:
            if bid.bidder == edition.reader:
                sent.append(bid)
                rows.append(_received_row(drill, auction.lot, bid, fate))
    if not rows:
        return

    remarks = [_SIGNS[drill.settings.prices]]
    if any(row.offer for row in rows):
        remarks.append("An offer values the lot in the same way, and is your quote for delivering it.")
    if any(row.share for row in rows) and drill.settings.share_prices:
        basis = "its own share" if drill.settings.share_prices == "own_share" else "the whole lot"
        remarks.append(f"A bid for a share is priced for {basis}.")
    remarks += describe_conversions(drill, sent)
    yield Heading("What we received", 2)
    yield grid(edition, "", _RECEIVED, rows, " ".join(remarks))


def _received_row(drill: DrillFigures, lot: Lot, bid: Bid, fate: Fate) -> _ReceivedRow:
    price = _quote_as_written(drill, bid, "price")
    offer = _quote_as_written(drill, bid, "offer")
    part = share(bid.asked) if lot.pricing and (price or offer) else ""
    standing = _FATES.get(fate, phrase(fate))
    if fate is Fate.STANDING and bid.cut:
        standing = f"Counted for {share(bid.share)}, which makes up the whole lot"
    elif fate is Fate.WITHDRAWN and bid.status == BidStatus.ACCEPTED:
        standing = "Taken back by your withdrawal"
    elif fate is Fate.INVALID and bid.status == BidStatus.WITHDRAWN:
        standing = "An invalid withdrawal"
    return _ReceivedRow(lot.lot, bid.time, part, price, offer, standing)


def _quote_as_written(drill: DrillFigures, bid: Bid, side: str) -> str:
    """Return a row's `price` or `offer` as the firm wrote it, in its own currency."""
    converted = getattr(bid, side)
    if converted is None:
        return ""
    currency = drill.settings.currency
    amount = drill.sign * converted
    if bid.source.rate and (rate := rate_of(drill, "bids", bid.source)):
        table = drill.inputs.tables["bids"]
        rows_for_lot = [row for row in range(len(table)) if table.columns["lot"][row] == bid.lot]
        row = next(row for row in rows_for_lot if table.source(row) == bid.source)
        currency = rate.currency
        amount = table.as_written.get(side, table.columns[side])[row]
    return f"{currency}\N{NO-BREAK SPACE}{signed(format_amount(amount))}"


def _explain_auction(drill: DrillFigures, edition: Edition, auction: Auction) -> str:
    """Say what one auction means for the reader. A competitive bid needs no comment, unless its round was replaced."""
    sentences = [
        _explain_conduct(drill, edition, auction),
        tell_reader(edition, auction.verdicts.get(edition.reader)),
        _explain_withdrawal_in_vain(edition, auction),
        _explain_award(edition, auction),
    ]
    if auction.lot.replaced_by and edition.reader in auction.verdicts:
        sentences.append("This round was replaced by another, so it moves no money.")
    if not any(sentences):
        return ""
    return " ".join([f"{edition.label(auction.lot.lot)}:", *filter(None, sentences)])


def _explain_conduct(drill: DrillFigures, edition: Edition, auction: Auction) -> str:
    verdict = auction.verdicts.get(edition.reader)
    part = Part(verdict.reason) if verdict and verdict.is_waived else part_played(auction, edition.reader)
    match part:
        case Part.NON_COMPETITIVE:
            benchmark = describe_benchmark(auction).replace("the winner", "the winning bid")
            gap = f"{describe_band(drill)} the lot’s performance bond or more"
            return f"Your bid trailed {benchmark} by {gap}, so it was non-competitive."
        case Part.BELOW_MINIMUM:
            ladder = [bid for bid in auction.standing if bid.bidder == edition.reader]
            return f"You bid for {share(total_share(ladder))}, which is under your minimum."
        case Part.LATE:
            return _explain_late_bid(edition, auction)
        case Part.INVALID:
            return _explain_invalid_bid(edition, auction)
        case Part.REJECTED:
            return _explain_rejected_bid(edition, auction)
        case Part.DECLINED if verdict:
            return "You declined to bid."
        case Part.EXCUSED if verdict:
            return f"You were excused ({describe_excuse(verdict)})."
    return _NO_BID.get(part, "")


def _explain_late_bid(edition: Edition, auction: Auction) -> str:
    late = [bid for bid in bids_that_were(Fate.LATE, auction) if bid.bidder == edition.reader]
    if not late:
        return "All that we have from you is a withdrawn bid, timed after the deadline."
    spares = [time_to_spare(bid, auction.lot) for bid in late]
    nearest = max(spare for spare in spares if spare is not None)
    return f"Your bid came {duration(nearest)} after the deadline, so it did not count."


def _explain_rejected_bid(edition: Edition, auction: Auction) -> str:
    rows = [bid for bid in bids_that_were(Fate.REJECTED, auction) if bid.bidder == edition.reader and bid.reason]
    if reasons := dict.fromkeys(edition.without_others(bid.reason).rstrip(".") for bid in rows):
        return f"Your bid was rejected ({'; '.join(reasons)}), so it did not count."
    return "Your bid was rejected, so it did not count."


def _explain_withdrawal_in_vain(edition: Edition, auction: Auction) -> str:
    fates = {fate for bid, fate in auction.fates if (bid.bidder, bid.status) == (edition.reader, BidStatus.WITHDRAWN)}
    if edition.reader not in auction.bidders:
        return ""
    if Fate.LATE_WITHDRAWAL in fates:
        return "Your withdrawal came after the deadline, so your bid stood."
    if Fate.INVALID in fates:
        return f"Your withdrawal was invalid ({_FAULTS[Fault.AGENT]}), so your bid stood."
    return ""


def _explain_invalid_bid(edition: Edition, auction: Auction) -> str:
    reasons = []
    for bid, fault in auction.faults.items():
        if bid.bidder == edition.reader:
            reason = edition.without_others(bid.reason).rstrip(".") or _FAULTS[fault]
            if reason and reason not in reasons:
                reasons.append(reason)
    if reasons:
        return f"Your bid was invalid ({'; '.join(reasons)}), so it did not count."
    return "Your bid was invalid, so it did not count."


def _explain_award(edition: Edition, auction: Auction) -> str:
    award = auction.sale.awards.get(edition.reader)
    if award is None:
        return ""
    won = "You won it" if award.share == 1 else f"You won {share(award.share)} of it"
    if auction.verdicts[edition.reader].reason is Reason.BELOW_MINIMUM:
        won = f"You keep the {share(award.share)} that you won"
    if edition.hypothetical:
        verb = "would have paid" if award.pays >= 0 else "would have been paid"
    else:
        verb = "pay" if award.pays >= 0 else "are paid"
    sentence = f"{won}, for which you {verb} {edition.exact(abs(award.pays))}."
    if auction.lot.is_bought:
        sentence += " We were the buyer, so your offer counted."
    if auction.lot.pricing == UNIFORM:
        sentence += " Every winner trades at one price, the worst that won, which may be better for you than your own."
    return sentence


def _explain_duty(drill: DrillFigures, edition: Edition, auctions: Sequence[Auction]) -> Iterator[str]:
    """Say which of the reader's outcomes break the duty to bid, and which do not."""
    lots: dict[Outcome, list[Lot]] = {}
    for auction in auctions:
        if verdict := auction.verdicts.get(edition.reader):
            lots.setdefault(verdict.outcome, []).append(auction.lot)

    if failed := lots.get(Outcome.FAILED_TO_BID):
        paragraph = edition.paragraph("duty_to_bid")
        yield f"A failure to bid breaks the duty to bid ({paragraph}), and is a compliance finding."
        undecided = [lot.category for lot in failed if has_undecided_exemption(drill, edition.reader, lot)]
        if pending := [edition.label(category) for category in dict.fromkeys(undecided)]:
            yield f"Your request for exemption in {listed(pending)} was undecided, so it did not excuse you."
    if Outcome.NON_COMPETITIVE in lots:
        yield "A non-competitive bid is no breach of the duty to bid."
