"""Who carries a mandate after the review, and what has changed from the mandates in force."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from clearinglib.rules.selection import Panel, Status

ADDED = "added"
RETAINED = "retained"
RELEASED = "released"


class Move(NamedTuple):
    """One mandate that the review adds, retains or releases."""

    member: str
    category: str


def mandated(panel: Panel) -> list[str]:
    """The ids of a category's mandated firms after overrides, best score first."""
    return [candidate.member for candidate in panel.having(Status.MANDATED)]


def carried(panels: Sequence[Panel]) -> Counter[str]:
    """How many mandates each mandated firm has."""
    counts: Counter[str] = Counter()
    for panel in panels:
        counts.update(mandated(panel))
    return counts


def moves(panels: Sequence[Panel], change: str) -> list[Move]:
    """The mandates that are ADDED, RETAINED or RELEASED, by category and then by score."""
    found = []
    for panel in panels:
        for candidate in panel.candidates:
            if candidate.change == change:
                found.append(Move(candidate.member, panel.category.category))
    return found


def firms_with(panels: Sequence[Panel], *changes: str) -> set[str]:
    """The firms that have any of these changes, in any category."""
    firms: set[str] = set()
    for change in changes:
        firms.update(move.member for move in moves(panels, change))
    return firms
