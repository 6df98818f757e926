"""What the reader has to say about a table, besides its values."""

import re
from collections import Counter
from dataclasses import dataclass, field

from clearinglib.core.doubts import Doubt
from clearinglib.core.errors import Problem

_MOST_OF_A_KIND = 5


@dataclass
class Findings:
    """What is gathered as a table is read, so that every problem is reported at once."""

    problems: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """What was interpreted."""
    warnings: list[tuple[str, str]] = field(default_factory=list)
    """What page one must say of how it was read: a summary that identifies no firm, and the detail."""
    doubts: list[Doubt] = field(default_factory=list)
    wrong_totals: list[Problem] = field(default_factory=list)
    """Reported only if every cell could be read, since a sum with a cell missing would blame the total too."""
    kinds: Counter[str] = field(default_factory=Counter)

    def refuse(self, place: str, message: str) -> None:
        """Record a problem, and let the reading go on."""
        self.problems.append(Problem(place, message))

    def doubt(self, topic: str, subject: str, summary: str, detail: str, cure: str) -> None:
        """Record something that may have been misread. The arguments are the fields of a Doubt."""
        self.doubts.append(Doubt(topic, subject, summary, detail, cure))

    def wrong_total(self, place: str, message: str) -> None:
        """Record a total that does not add up, unless several are already recorded."""
        if len(self.wrong_totals) < _MOST_OF_A_KIND:
            self.wrong_totals.append(Problem(place, message))

    def tally(self, note: str) -> None:
        """Record a note about one row, of which there may be thousands."""
        kind = re.sub(r" in row \d+", "", note)
        self.kinds[kind] += 1
        if self.kinds[kind] <= _MOST_OF_A_KIND:
            self.notes.append(note)

    def all_notes(self) -> list[str]:
        """Return the notes, with a count of those that were not listed."""
        notes = list(self.notes)
        for kind, count in self.kinds.items():
            if count > _MOST_OF_A_KIND:
                notes.append(f"{kind} in {count - _MOST_OF_A_KIND:,} more rows")
        return notes
