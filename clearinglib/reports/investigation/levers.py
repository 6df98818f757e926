"""What would have changed one firm's result, each tried alone."""

from collections.abc import Iterator
from enum import Enum, auto
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

from clearinglib.core.errors import InputError
from clearinglib.core.money import Cents, decimal, share_of
from clearinglib.reports.drill import investigate
from clearinglib.reports.drill.drill import Drill
from clearinglib.reports.investigation.bidding import charge_without_bidding
from clearinglib.rules.auction import Outcome

LOSS_STEP = Fraction(1, 10)


class Move(Enum):
    """The kinds of change that are tried."""

    PASSING_BID = auto()
    EXEMPTION = auto()
    ABSENCE = auto()
    NO_TIERS = auto()
    SMALLER_LOSS = auto()
    LARGER_LOSS = auto()


class Lever(NamedTuple):
    """One change, and the firm's charge after it."""

    move: Move
    charge: Cents
    of: str = ""
    """The lot, category or defaulter."""
    amount: Cents = 0
    """The price, signed as the inputs are, or the loss."""


@lru_cache(maxsize=1)
def levers_of(drill: Drill, firm: str) -> list[Lever]:
    """The one that leaves its charge lowest comes first. A firm with no fund at stake has none."""
    if firm not in drill.charged:
        return []
    found = list(_of_the_loss(drill, firm))
    if not drill.book.tier_amounts:  # the desk's own amounts would not follow another bid
        found += _of_its_misses(drill, firm)
    absent = investigate.effect_on(drill, firm).if_absent
    if absent is not None and any(firm in auction.bidders for auction in drill.auctions):
        found.append(Lever(Move.ABSENCE, absent))
    if (plain := charge_without_bidding(drill, firm)) != drill.charged[firm]:
        found.append(Lever(Move.NO_TIERS, plain))
    return sorted(found, key=lambda lever: lever.charge)


def _tried(drill: Drill, firm: str, lever: Lever, **changes: Any) -> Iterator[Lever]:
    """Nothing where the change would make the inputs contradict one another."""
    try:
        yield lever._replace(charge=drill.what_if(**changes).charged[firm])
    except InputError:
        return


def _of_its_misses(drill: Drill, firm: str) -> Iterator[Lever]:
    missed = []
    for auction in drill.last_rounds:
        lot, verdict = auction.lot, auction.verdicts.get(firm)
        if verdict and verdict.passing is not None:
            price = drill.sign * lot.worth(verdict.passing)
            lever = Lever(Move.PASSING_BID, 0, lot.lot, price)
            yield from _tried(drill, firm, lever, bids={(lot.lot, firm): decimal(price)})
        elif verdict and verdict.outcome is Outcome.FAILED_TO_BID and lot.category not in drill.book.otc_categories:
            missed.append(lot.category)
    for category in dict.fromkeys(missed):
        yield from _tried(drill, firm, Lever(Move.EXEMPTION, 0, category), exemptions={(firm, category): "granted"})


def _of_the_loss(drill: Drill, firm: str) -> Iterator[Lever]:
    resolution = investigate.survived(drill, firm)
    step = share_of(resolution.estate.loss, LOSS_STEP)
    for move, change in ((Move.SMALLER_LOSS, -step), (Move.LARGER_LOSS, step)) if step else ():
        loss = resolution.estate.loss + change
        lever = Lever(move, 0, resolution.defaulter, loss)
        yield from _tried(drill, firm, lever, total_loss={resolution.defaulter: decimal(loss)})
