"""The facts about how firms bid: who owed a bid, who failed to make one (914.2), and who bid non-competitively."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from clearinglib.core.calendar import format_date
from clearinglib.core.scalars import natural
from clearinglib.reporting.pages.blocks import Cell
from clearinglib.reporting.pages.words import phrase
from clearinglib.reporting.sections import computed
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.rules.auction import Auction, Outcome, Reason, Verdict, reason_for
from clearinglib.rules.duty import Excuse
from clearinglib.rules.lots import Lot


@dataclass(frozen=True)
class Judgement:
    """The verdict on one firm for one lot."""

    firm: str
    auction: Auction
    verdict: Verdict


@dataclass(frozen=True)
class Conduct:
    """How firms bid, over every round of a drill's lots."""

    owed: Counter[str]
    """By firm, the bids that it owed. It owed none where it was exempt or too small, whether or not it bid."""
    bids: Counter[str]
    """By firm, its standing bids."""
    failures: dict[str, list[Judgement]]
    """By firm, its failures to bid. The firm with most comes first."""
    non_competitive: dict[str, list[Judgement]]
    """By firm, its non-competitive bids, mandated or not. The firm with most comes first."""
    excused: list[Judgement]
    """Those that owed no bid, and made none."""
    waived: dict[str, list[Judgement]]
    """By firm, its failures to bid that were waived. They were owed, and are not among its failures."""

    @property
    def failure_count(self) -> int:
        """The number of failures to bid, over all firms."""
        return sum(map(len, self.failures.values()))

    @property
    def non_competitive_count(self) -> int:
        """The number of non-competitive bids, over all firms."""
        return sum(map(len, self.non_competitive.values()))

    @property
    def waived_count(self) -> int:
        """The number of failures to bid that were waived, over all firms."""
        return sum(map(len, self.waived.values()))


def judgements_in(drill: DrillFigures) -> list[Judgement]:
    """Return every verdict of a drill, lot by lot and then by firm."""
    judgements = []
    for auction in drill.auctions:
        judgements += [Judgement(firm, auction, verdict) for firm, verdict in auction.verdicts.items()]
    return judgements


@computed
def conduct_in(drill: DrillFigures) -> Conduct:
    """Sort every verdict of a drill into duties, failures, non-competitive bids and excuses."""
    judgements = judgements_in(drill)
    waived: dict[str, list[Judgement]] = {}
    for judgement in judgements:
        if judgement.verdict.is_waived:
            waived.setdefault(judgement.firm, []).append(judgement)
    return Conduct(
        owed=Counter(judgement.firm for judgement in judgements if judgement.verdict.owed),
        bids=Counter(judgement.firm for judgement in judgements if judgement.verdict.bid),
        failures=_group_worst_first(drill, judgements, Outcome.FAILED_TO_BID),
        non_competitive=_group_worst_first(drill, judgements, Outcome.NON_COMPETITIVE),
        excused=[judgement for judgement in judgements if judgement.verdict.excuse and not judgement.verdict.owed],
        waived=waived,
    )


def _group_worst_first(
    drill: DrillFigures, judgements: Sequence[Judgement], outcome: Outcome
) -> dict[str, list[Judgement]]:
    by_firm: dict[str, list[Judgement]] = {}
    for judgement in judgements:
        if judgement.verdict.outcome is outcome:
            by_firm.setdefault(judgement.firm, []).append(judgement)
    order = sorted(by_firm, key=lambda firm: (-len(by_firm[firm]), natural(drill.name(firm))))
    return {firm: by_firm[firm] for firm in order}


def mandated_firms(*auctions: Auction) -> set[str]:
    """Return the survivors that were mandated to bid for any of these lots, excused or not."""
    firms = set()
    for auction in auctions:
        firms |= {firm for firm, verdict in auction.verdicts.items() if verdict.mandate}
    return firms


def is_voluntary(auction: Auction, firm: str) -> bool:
    """Return whether the firm had no mandate for this lot."""
    return firm not in auction.verdicts or auction.verdicts[firm].mandate is None


def has_undecided_exemption(drill: DrillFigures, firm: str, lot: Lot) -> bool:
    """Return whether a firm has a request that is not denied, for a time that includes the day of a lot's default."""
    day = drill.day_of(lot)
    begun = drill.register.exemptions_begun_by(day)
    rows = [row for row in begun if (row.member, row.category) == (firm, lot.category)]
    denied = {row.expires for row in rows if row.status == "denied"}
    for row in rows:
        has_ended = row.expires is not None and row.expires < day
        if row.status == "requested" and row.expires not in denied and not has_ended:
            return True
    return False


def describe_excuse(verdict: Verdict) -> str:
    """Return why a firm owed no bid, with the date of its open interest where the excuse rests on that."""
    mandate = verdict.mandate
    if verdict.excuse is Excuse.EXEMPT or mandate is None:
        return "held an exemption on the default date"
    if verdict.excuse is Excuse.NO_OPEN_INTEREST:
        ground = "no open interest"
    else:
        ground = f"open interest of {mandate.open_interest:,} was too small"
    if day := mandate.open_interest_date or mandate.as_of:
        return f"{ground}, as of {format_date(day)}"
    return f"{ground}; the figure has no date"


class Part(StrEnum):
    """A firm's part in one auction: its outcome, with a failure to bid told apart by its reason."""

    WON = "won"
    COMPETITIVE = "competitive"
    NON_COMPETITIVE = "non_competitive"
    BELOW_MINIMUM = "below_minimum"
    LATE = "late"
    INVALID = "invalid"
    DECLINED = "declined"
    ABSENT = "absent"
    WITHDRAWN = "withdrawn"
    REJECTED = "rejected"
    SUPERSEDED = "superseded"
    EXCUSED = "excused"
    WAIVED = "waived"


class Symbol(NamedTuple):
    """How a table shows a firm's part: its letter where there is no room for a word, and its tone."""

    letter: str
    tone: str


SYMBOLS = {
    Part.WON: Symbol("W", "good"),
    Part.COMPETITIVE: Symbol("C", ""),
    Part.NON_COMPETITIVE: Symbol("N", "warn"),
    Part.ABSENT: Symbol("A", "bad"),
    Part.DECLINED: Symbol("D", "bad"),
    Part.INVALID: Symbol("I", "bad"),
    Part.LATE: Symbol("L", "bad"),
    Part.BELOW_MINIMUM: Symbol("M", "bad"),
    Part.WITHDRAWN: Symbol("X", "bad"),
    Part.REJECTED: Symbol("R", "bad"),
    Part.SUPERSEDED: Symbol("S", "bad"),
    Part.EXCUSED: Symbol("E", "quiet"),
    Part.WAIVED: Symbol("V", "quiet"),
}


def part_played(auction: Auction, firm: str) -> Part | None:
    """Return a firm's part in an auction, or None if it was not mandated, and sent nothing or was in default."""
    if verdict := auction.verdicts.get(firm):
        return Part.WAIVED if verdict.is_waived else Part(verdict.reason or verdict.outcome)
    reason = reason_for({fate for bid, fate in auction.fates if bid.bidder == firm})
    if reason is Reason.ABSENT:
        return None
    return Part(reason)


def part_cell(auction: Auction, firm: str) -> Cell:
    """Return a firm's part in an auction, in a word. It is marked as bad only where it is a failure to bid."""
    part = part_played(auction, firm)
    if part is None:
        return Cell("")
    tone = SYMBOLS[part].tone if firm in auction.verdicts else "quiet"
    return Cell(phrase(part), phrase(part), tone)
