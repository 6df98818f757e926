"""The steps of an auction."""

from fractions import Fraction

from clearinglib.core.money import Cents, format_amount, nearest_cent, percent
from clearinglib.core.trace import Record
from clearinglib.rules.bids import total_share
from clearinglib.rules.drill_model import Bid, Lot
from clearinglib.rules.model import Mandate
from clearinglib.rules.results.auction import (
    Auction,
    Award,
    Excuse,
    Fate,
    Fault,
    Outcome,
    Reason,
    Verdict,
    benchmark,
    worth,
)
from clearinglib.rules.rulebook import Rulebook

_ABSENCES = {
    Excuse.NONE: ("was mandated and had no standing bid, so it failed to bid", "duty_to_bid"),
    Excuse.EXEMPT: ("is excused, because it held an exemption on the default date", "excuse"),
    Excuse.NO_OPEN_INTEREST: ("is excused, because it had no open interest", "excuse"),
    Excuse.DISPROPORTIONATE: ("is excused, because its open interest was too small", "proportionality_threshold"),
}
"""What is said of a mandated member with no standing bid, and the provision cited."""
_FAULTS = {
    Fault.AGENT: ("invalid, as its agent was not accepted beforehand", "agent"),
    Fault.NO_PRICE: ("invalid, as it gave no price", "two_way"),
    Fault.NO_OFFER: ("invalid, as it gave no offer", "two_way"),
    Fault.SPREAD: ("invalid, as its two sides were too far apart", "two_way"),
}


def note_auction(auction: Auction, rulebook: Rulebook, record: Record) -> None:
    """The rows that do not count, then the bids that do, then the mandated members that have none."""
    lot = auction.lot
    for bid, fate in auction.fates:
        if fate is Fate.CUT or bid.cut:
            counted = 0 if fate is Fate.CUT else bid.share
            step = f"{lot.lot}: its ladder passes the whole lot, so this row counts for {percent(Fraction(counted))}"
            record.note(bid.bidder, step, None, rulebook.cite("ladder"), [bid.source, lot.source])
        elif fate is not Fate.STANDING:
            why, provision = _FAULTS.get(auction.faults.get(bid, Fault.NONE), (fate, "standing_bid"))
            step = f"{lot.lot}: this row does not count ({why})"
            record.note(bid.bidder, step, None, rulebook.cite(provision), [bid.source, lot.source])
    for verdict in auction.verdicts.values():
        if verdict.bid:
            _note_bid(verdict.bid, verdict, auction, rulebook, record)
    for firm, verdict in auction.verdicts.items():
        if verdict.mandate and not verdict.bid:
            _note_absence(verdict.mandate, verdict, lot, rulebook, record)
        if lot.replaced_by:
            step = f"{lot.lot}: {lot.replaced_by} replaced this round, so it moves no money"
            record.note(firm, step, None, rulebook.cite("rounds"), [lot.source])
    if auction.unsold_at_mark is not None:
        step = f"{lot.lot}: the {percent(1 - auction.sale.share)} that is unsold is carried at its mark, and costs"
        record.note("", step, auction.unsold_at_mark, rulebook.cite("unsold"), [lot.source])


def _note_bid(bid: Bid, verdict: Verdict, auction: Auction, rulebook: Rulebook, record: Record) -> None:
    lot = auction.lot
    if lot.is_bought:
        step = f"{lot.lot}: the clearing house buys, so its offer counts"
        record.note(bid.bidder, step, None, rulebook.cite("two_way"), [bid.source, lot.source])
    if lot.pricing and bid.bidder in auction.sale.awards:
        _note_award(auction.sale.awards[bid.bidder], auction, rulebook, record)
    elif verdict.outcome is not Outcome.FAILED_TO_BID:
        result, provision = _result(bid, verdict, auction, rulebook)
        rows = [bid.source, lot.source, *(row.source for row in _clearing_rows(auction))]
        record.note(bid.bidder, f"{lot.lot}: its {_bid(bid, lot)} {result}", None, rulebook.cite(provision), rows)
    if verdict.mandate and verdict.reason is Reason.BELOW_MINIMUM:
        _note_minimum(verdict.mandate, auction, rulebook, record)


def _clearing_rows(auction: Auction) -> list[Bid]:
    return [bid for bid in auction.sale.rows if worth(bid, auction.lot) == auction.sale.clearing]


def _terms(amount: Cents | Fraction) -> str:
    cents = nearest_cent(Fraction(amount))
    if cents >= 0:
        return f"to pay {format_amount(cents)}"
    return f"to be paid {format_amount(-cents)}"


def _bid(bid: Bid, lot: Lot) -> str:
    if lot.pricing:
        return f"best row, {_terms(worth(bid, lot))} for the whole lot,"
    return f"bid {_terms(worth(bid, lot))}"


def _result(bid: Bid, verdict: Verdict, auction: Auction, rulebook: Rulebook) -> tuple[str, str]:
    """How a standing bid fared, and the provision that decided it."""
    lot, against = auction.lot, benchmark(auction.lot, auction.sale)
    if verdict.outcome is Outcome.WON:
        return "won", "designated_winner" if lot.winner else "best_price"
    if against is not None and not auction.sale.awards:
        return _against("the reserve", against - worth(bid, lot), verdict, lot, rulebook), "reserve"
    if against is None or worth(bid, lot) > against:
        return "is competitive, as no winning bid was better", "no_benchmark"
    what = "the clearing price" if lot.pricing else "the winner"
    return _against(what, against - worth(bid, lot), verdict, lot, rulebook), "competitive_band"


def _against(what: str, gap: Fraction, verdict: Verdict, lot: Lot, rulebook: Rulebook) -> str:
    if gap < 0:
        return f"is better than {what}, so it is competitive"
    return (
        f"trails {what} by {format_amount(nearest_cent(gap))}, against a limit of "
        f"{percent(rulebook.competitive_band)} of the {format_amount(lot.performance_bond)} bond, "
        f"so it is {verdict.outcome.replace('_', '-')}"
    )


def _note_award(award: Award, auction: Auction, rulebook: Rulebook, record: Record) -> None:
    lot, citation = auction.lot, rulebook.cite("parts")
    for bid, share in award.fills:
        step = (
            f"{lot.lot}: its row for {percent(bid.share)}, {_terms(worth(bid, lot))} for the whole lot, "
            f"won {percent(share)}"
        )
        record.note(award.bidder, step, None, citation, [bid.source, lot.source])
    rows, price = [fill.bid for fill in award.fills], "its own prices"
    if lot.pricing == "uniform":
        rows, price = [*rows, *_clearing_rows(auction)], "the clearing price"
    step = f"{lot.lot}: for {percent(award.share)} at {price}, it {'pays' if award.pays >= 0 else 'is paid'}"
    record.note(award.bidder, step, abs(award.pays), citation, [lot.source, *(row.source for row in rows)])


def _note_minimum(mandate: Mandate, auction: Auction, rulebook: Rulebook, record: Record) -> None:
    own = [bid for bid in auction.standing if bid.bidder == mandate.member]
    step = (
        f"{auction.lot.lot}: it bid for {percent(total_share(own))}, against a minimum of "
        f"{percent(mandate.minimum_share)}, so it failed to bid"
    )
    rows = [mandate.source, *(bid.source for bid in own)]
    record.note(mandate.member, step, None, rulebook.cite("minimum_share"), rows)


def _note_absence(mandate: Mandate, verdict: Verdict, lot: Lot, rulebook: Rulebook, record: Record) -> None:
    said, provision = _ABSENCES[verdict.excuse]
    if verdict.reason:
        said += f" ({verdict.reason})"
    rows = [*verdict.evidence, mandate.source, lot.source]
    record.note(mandate.member, f"{lot.lot}: it {said}", None, rulebook.cite(provision), rows)
