"""An auction, and how each bidder in it is judged (802.B.6, 914.2; 24-346 section C and note 3)."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from enum import StrEnum
from fractions import Fraction
from functools import cached_property
from math import floor

from clearinglib.core.money import Cents, format_amount, nearest_cent, percent
from clearinglib.core.trace import Entry, Source
from clearinglib.rules.bids import Fate, Fault, fault, standing_bids, taken_back, total_share
from clearinglib.rules.duty import Duty, Excuse, excuse, must_bid
from clearinglib.rules.findings import Finding, Ruling, in_force
from clearinglib.rules.lots import UNIFORM, AuctionSetup, Bid, BidStatus, Lot, worth
from clearinglib.rules.model import Mandate
from clearinglib.rules.rulebook import Rulebook
from clearinglib.rules.sale import Award, Sale, benchmark, sell


class Outcome(StrEnum):
    """How a firm that bid for a lot, or had to, is judged (24-346 section C)."""

    WON = "won"
    COMPETITIVE = "competitive"
    NON_COMPETITIVE = "non_competitive"
    FAILED_TO_BID = "failed_to_bid"
    EXCUSED = "excused"


MISSES = (Outcome.NON_COMPETITIVE, Outcome.FAILED_TO_BID)
"""The outcomes that subordinate a member's fund."""


class Reason(StrEnum):
    """Why a firm failed to bid. The first that applies is given."""

    NONE = ""
    BELOW_MINIMUM = "below_minimum"
    WITHDRAWN = "withdrawn"
    LATE = "late"
    INVALID = "invalid"
    REJECTED = "rejected"
    DECLINED = "declined"
    SUPERSEDED = "superseded"
    ABSENT = "absent"


_REASONS = {
    Fate.WITHDRAWN: Reason.WITHDRAWN,
    Fate.LATE: Reason.LATE,
    Fate.INVALID: Reason.INVALID,
    Fate.REJECTED: Reason.REJECTED,
    Fate.DECLINED: Reason.DECLINED,
    Fate.SUPERSEDED: Reason.SUPERSEDED,
    Fate.LATE_WITHDRAWAL: Reason.LATE,
}


class Status(StrEnum):
    """What became of a lot."""

    SOLD = "sold"
    PART_SOLD = "part_sold"
    FAILED = "failed"
    REPLACED = "replaced"


@dataclass(frozen=True)
class Verdict:
    """One firm on one lot. It has a standing bid, a mandate, or both."""

    outcome: Outcome
    bid: Bid | None
    """Its best standing row."""
    mandate: Mandate | None
    owed: bool = False
    """Whether it was mandated, with nothing that would have excused it. A waiver leaves this as it was."""
    reason: Reason = Reason.NONE
    """Why it failed to bid, even if that was waived."""
    excuse: Excuse = Excuse.NONE
    passing: Cents | None = None
    """For a non-competitive bid, the least worth that would have passed."""
    evidence: tuple[Source, ...] = ()
    """The rows, beside the mandate, that show its excuse."""
    finding: Finding | None = None
    """The row of `findings` that is in force."""

    @property
    def is_waived(self) -> bool:
        """Whether it failed to bid, and the clearing house forgave that."""
        return self.excuse is Excuse.WAIVED

    @property
    def is_a_finding(self) -> bool:
        """Whether it goes against the firm, or would but for a waiver."""
        return self.outcome in MISSES or self.is_waived


@dataclass(frozen=True)
class Auction:
    """One lot's auction."""

    lot: Lot
    fates: tuple[tuple[Bid, Fate], ...]
    faults: dict[Bid, Fault]
    """For each invalid row, why."""
    sale: Sale
    verdicts: dict[str, Verdict]
    """By firm, in order of id."""

    @property
    def status(self) -> Status:
        """Whether the lot was sold, in whole or in part, or gave way to another round."""
        if self.lot.replaced_by:
            return Status.REPLACED
        if not self.sale.awards:
            return Status.FAILED
        if self.sale.share < 1:
            return Status.PART_SOLD
        return Status.SOLD

    @property
    def winner(self) -> Bid | None:
        """The best of the rows that won. On a lot that is sold whole, it is the only one."""
        return next(iter(self.sale.rows), None)

    @property
    def cost(self) -> Cents:
        """What the share that was sold cost the clearing house."""
        return -sum(award.pays for award in self.sale.awards.values())

    @property
    def unsold_at_mark(self) -> Cents | None:
        """What a last round's unsold share costs at its mark. None if nothing is left, or the lot has no mark."""
        if self.status not in (Status.FAILED, Status.PART_SOLD) or self.lot.mark is None:
            return None
        return -nearest_cent(self.lot.worth(self.lot.mark) * (1 - self.sale.share))

    @property
    def against_mark(self) -> Cents | None:
        """What the share sold cost beyond its mark."""
        if self.lot.mark is None or not self.sale.awards:
            return None
        return self.cost + nearest_cent(self.lot.worth(self.lot.mark) * self.sale.share)

    def behind(self, bid: Bid) -> Fraction | None:
        """Return how far a bid trails what it is judged against, as a share of the lot's bond."""
        against = benchmark(self.lot, self.sale)
        if against is None:
            return None
        return (against - worth(bid, self.lot)) / self.lot.performance_bond

    @cached_property
    def standing(self) -> list[Bid]:
        """The rows that count: those that won, then the rest, each from best to worst."""
        bids = [bid for bid, fate in self.fates if fate is Fate.STANDING]
        won = self.sale.rows
        return sorted(bids, key=lambda bid: (bid not in won, -worth(bid, self.lot), bid.bidder, -bid.share))

    @property
    def bidders(self) -> list[str]:
        """The firms that have a standing bid. A ladder of several rows is one bid."""
        return [firm for firm, verdict in self.verdicts.items() if verdict.bid]


def run_auction(
    lot: Lot, day: date, survivors: Collection[str], defaulted: Collection[str], setup: AuctionSetup, rulebook: Rulebook
) -> Auction:
    """Sell the lot, and then judge every firm that bid or had to (802.B.6, 914.2)."""
    bidders = setup.register.bidders_on(day).union(survivors)
    fates = standing_bids(lot, setup, bidders, defaulted)
    standing = [bid for bid, fate in fates if fate is Fate.STANDING]
    sale = sell(lot, standing)
    mandates = must_bid(lot, day, survivors, setup)
    duties = {member: excuse(mandate, lot, day, setup, rulebook) for member, mandate in mandates.items()}

    verdicts = {}
    for firm in sorted({bid.bidder for bid in standing} | duties.keys()):
        rows = [bid for bid in standing if bid.bidder == firm]
        if rows:
            verdicts[firm] = hold_to_duty(judge(rows, sale, lot, rulebook), rows, duties.get(firm))
        else:
            verdicts[firm] = judge_absence(duties[firm], {fate for bid, fate in fates if bid.bidder == firm})
        verdicts[firm] = apply_finding(verdicts[firm], in_force(setup.findings_on(lot.lot, firm)))

    faults = {bid: fault(bid, lot, setup.agents, bidders) for bid, fate in fates if fate is Fate.INVALID}
    return Auction(lot, tuple(fates), faults, sale, verdicts)


def judge(rows: Sequence[Bid], sale: Sale, lot: Lot, rulebook: Rulebook) -> Verdict:
    """Judge a firm by its best row, which is competitive if it trails by less than the band (24-346 note 3)."""
    best = max(rows, key=lambda bid: worth(bid, lot))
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
    """Return the worth at or below which a bid is non-competitive (24-346 note 3)."""
    return against - rulebook.competitive_band * lot.performance_bond


def passing_price(line: Fraction) -> Cents:
    """Return the least worth, in whole cents, that is still inside the band (24-346 note 3)."""
    return floor(line) + 1


def hold_to_duty(verdict: Verdict, rows: Sequence[Bid], duty: Duty | None) -> Verdict:
    """Fail a firm that owed a bid and bid for less than its minimum share, whatever it won (914.2)."""
    if duty is None:
        return verdict
    verdict = replace(verdict, mandate=duty.mandate, owed=not duty.excuse)
    if verdict.owed and total_share(rows) < duty.mandate.minimum_share:
        return replace(verdict, outcome=Outcome.FAILED_TO_BID, reason=Reason.BELOW_MINIMUM, passing=None)
    return verdict


def judge_absence(duty: Duty, fates: Collection[Fate]) -> Verdict:
    """Fail a mandated member that has no standing bid, unless it has an excuse (914.2)."""
    if duty.excuse:
        return Verdict(Outcome.EXCUSED, None, duty.mandate, excuse=duty.excuse, evidence=duty.evidence)
    return Verdict(Outcome.FAILED_TO_BID, None, duty.mandate, owed=True, reason=reason_for(fates))


def apply_finding(verdict: Verdict, finding: Finding | None) -> Verdict:
    """Excuse a failure to bid that is waived. A dispute, or a finding that is upheld, is only recorded (914)."""
    if finding is None or verdict.outcome not in MISSES:
        return verdict
    if finding.status != Ruling.WAIVED:
        return replace(verdict, finding=finding)
    if verdict.outcome is Outcome.FAILED_TO_BID:
        return replace(verdict, outcome=Outcome.EXCUSED, excuse=Excuse.WAIVED, finding=finding)
    return verdict


def reason_for(fates: Collection[Fate]) -> Reason:
    """Return why a firm has no standing bid, from what became of its rows (914.2)."""
    for fate, reason in _REASONS.items():
        if fate in fates:
            return reason
    return Reason.ABSENT


def trace(auction: Auction, rulebook: Rulebook, scope: str) -> Iterator[Entry]:
    """Yield the rows that do not count, then the bids that do, then the mandated members that have none."""
    lot = auction.lot
    for firm, words, amount, provision, rows in _steps(auction, rulebook):
        yield Entry(scope, firm, f"{lot.lot}: {words}", amount, rulebook.cite(provision), tuple(rows))


_Step = tuple[str, str, Cents | None, str, list[Source]]
"""A step of the trace: its firm, its words, its amount, the provision that it cites, and its input rows."""

# The words and the provision for a mandated member with no standing bid, and for an invalid row.
_ABSENCES = {
    Excuse.NONE: ("was mandated and had no standing bid, so it failed to bid", "duty_to_bid"),
    Excuse.EXEMPT: ("is excused, because it held an exemption on the default date", "excuse"),
    Excuse.NO_OPEN_INTEREST: ("is excused, because it had no open interest", "excuse"),
    Excuse.DISPROPORTIONATE: ("is excused, because its open interest was too small", "proportionality_threshold"),
}
_RULINGS: dict[str, str] = {
    Ruling.DISPUTED: "that finding is disputed, which moves nothing",
    Ruling.UPHELD: "that finding is upheld",
    Ruling.WAIVED: "that failure is waived, so it is excused",
}
_FAULTS = {
    Fault.AGENT: ("invalid, as its agent was not accepted beforehand", "agent"),
    Fault.NO_PRICE: ("invalid, as it gave no price", "two_way"),
    Fault.NO_OFFER: ("invalid, as it gave no offer", "two_way"),
    Fault.SPREAD: ("invalid, as its two sides were too far apart", "two_way"),
}


def _steps(auction: Auction, rulebook: Rulebook) -> Iterator[_Step]:
    lot = auction.lot
    yield from _rows_not_counted(auction)
    for verdict in auction.verdicts.values():
        if verdict.bid:
            yield from _bid_steps(verdict.bid, verdict, auction, rulebook)
    for firm, verdict in auction.verdicts.items():
        if verdict.mandate and not verdict.bid:
            words, provision = _ABSENCES[Excuse.NONE if verdict.is_waived else verdict.excuse]
            if verdict.reason:
                words += f" ({verdict.reason})"
            yield firm, f"it {words}", None, provision, [*verdict.evidence, verdict.mandate.source, lot.source]
        if verdict.finding:
            yield firm, _RULINGS[verdict.finding.status], None, "waiver", [verdict.finding.source]
        if lot.replaced_by:
            yield firm, f"{lot.replaced_by} replaced this round, so it moves no money", None, "rounds", [lot.source]
    if auction.unsold_at_mark is not None:
        words = f"the {percent(1 - auction.sale.share)} that is unsold is carried at its mark, and costs"
        yield "", words, auction.unsold_at_mark, "unsold", [lot.source]


def _rows_not_counted(auction: Auction) -> Iterator[_Step]:
    for bid, fate in auction.fates:
        rows = [bid.source, auction.lot.source]
        if fate is Fate.CUT or bid.cut:
            share = Fraction() if fate is Fate.CUT else bid.share
            words = f"its ladder passes the whole lot, so this row counts for {percent(share)}"
            yield bid.bidder, words, None, "ladder", rows
        elif fate is Fate.LATE_WITHDRAWAL:
            yield (
                bid.bidder,
                "this withdrawal came after the deadline, so it takes nothing back",
                None,
                "bid_status",
                rows,
            )
        elif fate in (Fate.WITHDRAWN, Fate.SUPERSEDED, Fate.REJECTED):
            if bid.status == BidStatus.ACCEPTED:
                rows += [row.source for row in _withdrawals_of(bid, auction)]
            yield bid.bidder, f"this row does not count ({fate})", None, "bid_status", rows
        elif fate is not Fate.STANDING:
            why, provision = _FAULTS.get(auction.faults.get(bid, Fault.NONE), (fate, "standing_bid"))
            yield bid.bidder, f"this row does not count ({why})", None, provision, rows


def _withdrawals_of(bid: Bid, auction: Auction) -> list[Bid]:
    rows = [row for row, fate in auction.fates if fate is Fate.WITHDRAWN and row.bidder == bid.bidder]
    return [row for row in rows if row.status == BidStatus.WITHDRAWN and taken_back([bid], [row])]


def _bid_steps(bid: Bid, verdict: Verdict, auction: Auction, rulebook: Rulebook) -> Iterator[_Step]:
    lot = auction.lot
    firm = bid.bidder
    if lot.is_bought:
        yield firm, "the clearing house buys, so its offer counts", None, "two_way", [bid.source, lot.source]

    if lot.pricing and firm in auction.sale.awards:
        yield from _award_steps(auction.sale.awards[firm], auction)
    elif not verdict.reason:
        terms = _describe_terms(worth(bid, lot))
        subject = f"its best row, {terms} for the whole lot," if lot.pricing else f"its bid {terms}"
        result, provision = _describe_result(bid, verdict, auction, rulebook)
        yield firm, f"{subject} {result}", None, provision, [bid.source, lot.source, *_clearing_rows(auction)]

    if verdict.mandate and verdict.reason is Reason.BELOW_MINIMUM:
        ladder = [row for row in auction.standing if row.bidder == firm]
        minimum = percent(verdict.mandate.minimum_share)
        words = f"it bid for {percent(total_share(ladder))}, against a minimum of {minimum}, so it failed to bid"
        yield firm, words, None, "minimum_share", [verdict.mandate.source, *(row.source for row in ladder)]


def _award_steps(award: Award, auction: Auction) -> Iterator[_Step]:
    lot = auction.lot
    for bid, share in award.fills:
        terms = _describe_terms(worth(bid, lot))
        words = f"its row for {percent(bid.share)}, {terms} for the whole lot, won {percent(share)}"
        yield award.bidder, words, None, "parts", [bid.source, lot.source]

    rows = [lot.source, *(fill.bid.source for fill in award.fills)]
    price = "its own prices"
    if lot.pricing == UNIFORM:
        rows += _clearing_rows(auction)
        price = "the clearing price"
    pays = "pays" if award.pays >= 0 else "is paid"
    yield award.bidder, f"for {percent(award.share)} at {price}, it {pays}", abs(award.pays), "parts", rows


def _clearing_rows(auction: Auction) -> list[Source]:
    return [bid.source for bid in auction.sale.rows if worth(bid, auction.lot) == auction.sale.clearing]


def _describe_terms(amount: Fraction) -> str:
    cents = nearest_cent(amount)
    if cents >= 0:
        return f"to pay {format_amount(cents)}"
    return f"to be paid {format_amount(-cents)}"


def _describe_result(bid: Bid, verdict: Verdict, auction: Auction, rulebook: Rulebook) -> tuple[str, str]:
    """Return how a standing bid fared, and the provision that decided it."""
    lot = auction.lot
    if verdict.outcome is Outcome.WON:
        return "won", "designated_winner" if lot.winner else "best_price"

    against = benchmark(lot, auction.sale)
    if against is None or (auction.sale.awards and worth(bid, lot) > against):
        return "is competitive, as no winning bid was better", "no_benchmark"
    gap = against - worth(bid, lot)
    if gap < 0:
        return "is better than the reserve, so it is competitive", "reserve"

    trails = (
        f"by {format_amount(nearest_cent(gap))}, against a limit of {percent(rulebook.competitive_band)} of the "
        f"{format_amount(lot.performance_bond)} bond, so it is {verdict.outcome.replace('_', '-')}"
    )
    if not auction.sale.awards:
        return f"trails the reserve {trails}", "reserve"
    leader = "the clearing price" if lot.pricing else "the winner"
    return f"trails {leader} {trails}", "competitive_band"
