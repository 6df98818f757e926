"""An auction, and how each bidder in it is judged (802.B.6, 914.2; 24-346 section C and note 3)."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date
from fractions import Fraction
from math import floor
from typing import NamedTuple

from clearinglib.core.money import Cents
from clearinglib.core.trace import Record, Source
from clearinglib.rules.bids import fault, standing_bids, total_share
from clearinglib.rules.drill_model import Bid, Book, Lot
from clearinglib.rules.model import Mandate
from clearinglib.rules.results.auction import (
    MISSES,
    Auction,
    Excuse,
    Fate,
    Outcome,
    Reason,
    Sale,
    Status,
    Verdict,
    benchmark,
    worth,
)
from clearinglib.rules.rulebook import Rulebook
from clearinglib.rules.sale import sell
from clearinglib.rules.steps import auction as steps

__all__ = ["MISSES", "Auction", "Excuse", "Fate", "Outcome", "Reason", "Status", "Verdict", "run_auction", "worth"]

_REASONS = {Fate.LATE: Reason.LATE, Fate.INVALID: Reason.INVALID, Fate.DECLINED: Reason.DECLINED}


class Duty(NamedTuple):
    """A firm's mandate for one lot, with anything that excuses it and the rows that show that."""

    mandate: Mandate
    excuse: Excuse
    evidence: tuple[Source, ...] = ()


def run_auction(
    lot: Lot,
    day: date,
    survivors: Collection[str],
    defaulted: Collection[str],
    book: Book,
    rulebook: Rulebook,
    record: Record,
) -> Auction:
    """802.B.6, 914.2: the lot is sold, and then every firm that bid or had to is judged."""
    fates = standing_bids(lot, book, defaulted)
    standing = [bid for bid, fate in fates if fate is Fate.STANDING]
    sale = sell(lot, standing)
    mandates = must_bid(lot, survivors, book.mandates)
    duties = {member: excuse(mandate, lot, day, book, rulebook) for member, mandate in mandates.items()}

    verdicts = {}
    for firm in sorted({bid.bidder for bid in standing} | duties.keys()):
        own = [bid for bid in standing if bid.bidder == firm]
        if own:
            verdicts[firm] = hold_to_duty(judge(own, sale, lot, rulebook), own, duties.get(firm))
        else:
            verdicts[firm] = judge_absence(duties[firm], {fate for bid, fate in fates if bid.bidder == firm})

    faults = {bid: fault(bid, lot, book.agents) for bid, fate in fates if fate is Fate.INVALID}
    auction = Auction(lot, tuple(fates), faults, sale, verdicts)
    steps.note_auction(auction, rulebook, record)
    return auction


def judge(own: Sequence[Bid], sale: Sale, lot: Lot, rulebook: Rulebook) -> Verdict:
    """24-346 note 3: a firm that won nothing is competitive while its best row trails by less than the band."""
    best = max(own, key=lambda bid: worth(bid, lot))
    if best.bidder in sale.awards:
        return Verdict(Outcome.WON, best, None)
    against = benchmark(lot, sale)
    if against is None:
        return Verdict(Outcome.COMPETITIVE, best, None)
    line = failing_line(against, lot, rulebook)
    if worth(best, lot) > line:
        return Verdict(Outcome.COMPETITIVE, best, None)
    return Verdict(Outcome.NON_COMPETITIVE, best, None, passing=passing_price(line))


def failing_line(against: Fraction, lot: Lot, rulebook: Rulebook) -> Fraction:
    """24-346 note 3: a bid that is worth this or less is non-competitive."""
    return against - rulebook.competitive_band * lot.performance_bond


def passing_price(line: Fraction) -> Cents:
    """24-346 note 3: the least worth, in whole cents, that is still inside the band."""
    return floor(line) + 1


def hold_to_duty(verdict: Verdict, own: Sequence[Bid], duty: Duty | None) -> Verdict:
    """914.2: a firm that owed a bid, and bid for less than its minimum share, has failed to bid whatever it won."""
    if duty is None:
        return verdict
    verdict = replace(verdict, mandate=duty.mandate, owed=not duty.excuse)
    if verdict.owed and total_share(own) < duty.mandate.minimum_share:
        return replace(verdict, outcome=Outcome.FAILED_TO_BID, reason=Reason.BELOW_MINIMUM, passing=None)
    return verdict


def must_bid(lot: Lot, survivors: Collection[str], mandates: Sequence[Mandate]) -> dict[str, Mandate]:
    """914.2: each survivor that is mandated for the lot's category, with its mandate."""
    return {row.member: row for row in mandates if row.category == lot.category and row.member in survivors}


def judge_absence(duty: Duty, fates: Collection[Fate]) -> Verdict:
    """914.2: a mandated member with no standing bid has failed to bid, unless it has an excuse."""
    if duty.excuse:
        return Verdict(Outcome.EXCUSED, None, duty.mandate, excuse=duty.excuse, evidence=duty.evidence)
    return Verdict(Outcome.FAILED_TO_BID, None, duty.mandate, owed=True, reason=reason_for(fates))


def reason_for(fates: Collection[Fate]) -> Reason:
    """914.2: why a firm has no standing bid, from what became of its rows."""
    for fate, reason in _REASONS.items():
        if fate in fates:
            return reason
    return Reason.ABSENT


def excuse(mandate: Mandate, lot: Lot, day: date, book: Book, rulebook: Rulebook) -> Duty:
    """914: an exemption excuses a firm, as does no open interest, or too little beside the defaulter's.

    8F014: no exemption excuses a firm in an OTC category.
    """
    for exemption in book.exemptions:
        if exemption.excuses(mandate.member, lot.category, day) and lot.category not in book.otc_categories:
            return Duty(mandate, Excuse.EXEMPT, (exemption.source,))
    if mandate.open_interest is None:
        return Duty(mandate, Excuse.NONE)
    if mandate.open_interest == 0:
        return Duty(mandate, Excuse.NO_OPEN_INTEREST)
    lots = lots_in_category(lot, book)
    if mandate.open_interest < rulebook.proportionality_threshold * open_interest_of(lots):
        return Duty(mandate, Excuse.DISPROPORTIONATE, tuple(other.source for other in lots))
    return Duty(mandate, Excuse.NONE)


def lots_in_category(lot: Lot, book: Book) -> list[Lot]:
    """914: what the lot's defaulter held in its category. A round that was replaced is not counted again."""
    return [other for other in book.last_rounds(lot.defaulter) if other.category == lot.category]


def open_interest_of(lots: Sequence[Lot]) -> int:
    """914: that of the lots which give any."""
    return sum(lot.open_interest or 0 for lot in lots)
