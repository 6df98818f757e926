"""What earlier runs say of each firm. It stands beside the ranking, and is no part of the score."""

from collections import Counter
from dataclasses import dataclass
from functools import lru_cache

from clearinglib.reporting.history import past_drills, previous_ranks
from clearinglib.reports.selection.figures import SelectionFigures
from clearinglib.rules.auction import Outcome


@dataclass(frozen=True)
class Evidence:
    """Ranks in the latest earlier selection, and each firm's bidding over all earlier drills."""

    previous_ranks: dict[tuple[str, str], int]
    """By category and member."""
    drills: int
    owed: Counter[tuple[str, str]]
    """By category and firm, the bids that it owed. The other counts are keyed alike."""
    failed_to_bid: Counter[tuple[str, str]]
    bids: Counter[tuple[str, str]]
    non_competitive: Counter[tuple[str, str]]


@lru_cache(maxsize=1)
def evidence(selection: SelectionFigures) -> Evidence:
    """Gather it from the runs named in `history`."""
    drills = past_drills(selection).drills
    found = Evidence(previous_ranks(selection), len(drills), Counter(), Counter(), Counter(), Counter())
    for drill in drills:
        for entry in drill.entries or ():
            key = entry.category, entry.firm
            if entry.owed:
                found.owed[key] += 1
            if entry.has_bid:
                found.bids[key] += 1
            if entry.outcome == Outcome.FAILED_TO_BID:
                found.failed_to_bid[key] += 1
            elif entry.outcome == Outcome.NON_COMPETITIVE:
                found.non_competitive[key] += 1
    return found
