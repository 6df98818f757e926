"""Rerunning an assumption under its other readings, to see how much rests on it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from clearinglib.core.table import Kind, Layout, Table
from clearinglib.core.trace import Basis
from clearinglib.reporting.analysis import Analysis
from clearinglib.reporting.compare import Moved
from clearinglib.rules.rulebook import Provision

A = TypeVar("A", bound=Analysis)

ALTERNATIVES: dict[str, tuple[Any, ...]] = {
    "tier_share": ("0", "0.5", "1"),
    "tier_cap": ("per_default", "per_lot"),
    "proportionality_threshold": ("0", "0.1"),
    "same_day_order": ("smaller_first", "larger_first"),
    "restoration": ("yes", "no"),
    "haircut_days": (1, 3, 5),
    "margin_weight": ("0", "0.25", "0.5", "0.75", "1"),
    "selection_months": (3, 6),
    "unassessed_firms": ("pass", "fail"),
}


@dataclass(frozen=True)
class Reading:
    """One provision under another reading, and the money or seats that this moves."""

    current: Provision
    other: Provision
    moved: int
    firms: tuple[str, ...]
    relieved: Moved | None = None
    """For money, the members that would bear less, and by how much in all."""
    burdened: Moved | None = None
    by_firm: Mapping[str, int] = field(default_factory=dict)
    """What each firm would bear more, or how many of its mandates would come or go."""


def reruns(
    analysis: A, names: Iterable[str], alternatives: Mapping[str, Sequence[Any]] = ALTERNATIVES
) -> Iterator[tuple[Provision, Provision, A]]:
    """Yield each provision, each other reading of it, and the analysis under that. Guidelines have no other."""
    for name in names:
        current = analysis.rulebook.provisions.get(name)
        if current is None or current.basis is Basis.GUIDELINES:
            continue
        for value in alternatives[name]:
            other = analysis.rerun(**{name: value})
            if other.rulebook.provisions[name].value != current.value:
                yield current, other.rulebook.provisions[name], other


def readings_table(readings: Sequence[Reading], moved: Kind) -> Table:
    """Return the readings as a table. `moved` says whether they move money or seats."""
    columns = dict.fromkeys(("setting", "reading", "in_use"), Kind.WORD)
    columns |= {"moved": moved, "firms": Kind.COUNT, "paragraph": Kind.WORD}
    rows = []
    for reading in readings:
        current = reading.current
        rows.append(
            (current.name, reading.other.shown, current.shown, reading.moved, len(reading.firms), current.cites)
        )
    return Layout("readings", "every alternative reading", 2, columns).fill(rows)
