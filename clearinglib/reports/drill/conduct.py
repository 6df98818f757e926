"""Who owed a bid, who failed to make one (914.2), and, apart from that, who bid non-competitively."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum

from clearinglib.core.scalars import natural
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.rules.auction import Auction, Outcome, Reason, Verdict, reason_for
from clearinglib.rules.lots import Bid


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
    EXCUSED = "excused"


def part_played(auction: Auction, firm: str) -> Part | None:
    """None for a firm that was not mandated, and sent nothing or was in default."""
    if verdict := auction.verdicts.get(firm):
        return Part(verdict.reason or verdict.outcome)
    reason = reason_for({fate for bid, fate in auction.fates if bid.bidder == firm})
    if reason is Reason.ABSENT:
        return None
    return Part(reason)


def standing_rows(auction: Auction, firm: str) -> list[Bid]:
    """A firm's rows that stand, the best first."""
    return [bid for bid in auction.standing if bid.bidder == firm]


def mandated_firms(*auctions: Auction) -> set[str]:
    """The survivors that were mandated to bid for any of these lots, excused or not."""
    firms = set()
    for auction in auctions:
        for firm, verdict in auction.verdicts.items():
            if verdict.mandate:
                firms.add(firm)
    return firms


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
    """By firm, the bids that it owed. It owed none where it was excused, or would have been."""
    bids: Counter[str]
    """By firm, its standing bids."""
    failures: dict[str, list[Judgement]]
    """By firm, its failures to bid. The firm with most comes first."""
    non_competitive: dict[str, list[Judgement]]
    """The same for its non-competitive bids, mandated or not."""
    excused: list[Judgement]

    @property
    def failure_count(self) -> int:
        """Over all firms."""
        return sum(map(len, self.failures.values()))

    @property
    def non_competitive_count(self) -> int:
        """Over all firms."""
        return sum(map(len, self.non_competitive.values()))


def conduct_in(drill: DrillFigures) -> Conduct:
    """Sort every verdict of a drill into duties, failures, wide bids and excuses."""
    judgements = list(_judgements(drill))
    return Conduct(
        owed=Counter(own.firm for own in judgements if own.verdict.owed),
        bids=Counter(own.firm for own in judgements if own.verdict.bid),
        failures=_worst_first(drill, judgements, Outcome.FAILED_TO_BID),
        non_competitive=_worst_first(drill, judgements, Outcome.NON_COMPETITIVE),
        excused=[own for own in judgements if own.verdict.excuse],
    )


def _worst_first(drill: DrillFigures, judgements: Sequence[Judgement], outcome: Outcome) -> dict[str, list[Judgement]]:
    by_firm: dict[str, list[Judgement]] = {}
    for judgement in judgements:
        if judgement.verdict.outcome is outcome:
            by_firm.setdefault(judgement.firm, []).append(judgement)
    order = sorted(by_firm, key=lambda firm: (-len(by_firm[firm]), natural(drill.name(firm))))
    return {firm: by_firm[firm] for firm in order}


def _judgements(drill: DrillFigures) -> Iterator[Judgement]:
    for auction in drill.auctions:
        for firm, verdict in auction.verdicts.items():
            yield Judgement(firm, auction, verdict)
