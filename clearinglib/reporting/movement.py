"""Changes in several amounts, with the rises kept apart from the falls so that they do not cancel."""

from collections.abc import Iterable
from dataclasses import dataclass

from clearinglib.core.money import Cents


@dataclass(frozen=True)
class Moved:
    """How many amounts moved one way, and how far in all. The total is never negative."""

    count: int
    total: Cents


@dataclass(frozen=True)
class Movement:
    """The rises and the falls among some amounts. One that did not change is in neither."""

    rises: Moved
    falls: Moved


def movement(changes: Iterable[Cents]) -> Movement:
    """Count and add up the positive changes, and apart from them the negative ones."""
    rises = []
    falls = []
    for change in changes:
        if change > 0:
            rises.append(change)
        elif change < 0:
            falls.append(-change)
    return Movement(Moved(len(rises), sum(rises)), Moved(len(falls), sum(falls)))
