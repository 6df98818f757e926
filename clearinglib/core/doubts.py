"""Doubts: inputs that may be true, but that look like slips, and on which a result depends.

A doubt stops a run until the input is mended, or until the `accept` setting gives its id and a reason.
"""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import dataclass

from clearinglib.core.errors import MOST_LISTED, InputError, Problem
from clearinglib.core.wording import counted, one_stop

_MOST_NAMED = 3
_LONGEST_SUBJECT = 100


@dataclass(frozen=True)
class Doubt:
    """One doubt. Its id is made of `topic` and `subject`, so both must be the same whenever the input is."""

    topic: str
    """The table, and the column or the kind of doubt: `members.fund`."""
    subject: str
    """Exactly what is in doubt, such as a firm. Use `naming` for several things."""
    summary: str
    """What is odd, with no firm's name or amount, since an anonymous edition prints it."""
    detail: str
    """Where it is, and what it moves."""
    cure: str

    @property
    def id(self) -> str:
        """The key under which `accept` gives a reason."""
        return f"{self.topic}: {self.subject}"

    @property
    def problem(self) -> Problem:
        """The doubt as a refusal lists it."""
        return Problem(in_quotes(self.id), one_stop(f"{self.summary} {self.detail} {self.cure}"))


def naming(things: Iterable[object]) -> str:
    """Return a short subject that changes whenever the things do, so that an acceptance covers no others."""
    names = sorted(set(map(str, things)))
    whole = "; ".join(names)
    if len(names) <= _MOST_NAMED and len(whole) <= _LONGEST_SUBJECT:
        return whole
    digest = hashlib.sha256(whole.encode()).hexdigest()[:8]
    others = f" and {len(names) - 1} more" if len(names) > 1 else ""
    return f"{names[0][:_LONGEST_SUBJECT]}{others} ({digest})"


def in_quotes(text: str) -> str:
    """Return text as YAML reads it back from between double quotes."""
    return json.dumps(text, ensure_ascii=False)


class DoubtError(InputError):
    """The inputs can be read, but raise doubts that have not been accepted."""

    def __init__(self, doubts: Iterable[Doubt], origin: str = "") -> None:
        self.doubts = tuple(doubts)
        super().__init__((doubt.problem for doubt in self.doubts), origin)
        self.args = self.doubts, origin  # pickle passes these back to the constructor

    @property
    def block(self) -> str:
        """The lines to paste into the parameter file, with the reasons left for the analyst."""
        return "\n".join(["accept:", *(f'  {in_quotes(doubt.id)}: ""' for doubt in self.doubts)])

    def __str__(self) -> str:
        by_kind: dict[tuple[str, str], list[Doubt]] = {}
        for doubt in self.doubts[:MOST_LISTED]:
            by_kind.setdefault((doubt.summary, doubt.cure), []).append(doubt)
        lines = [counted(len(self.doubts), "doubt") + (f" in {self.origin}" if self.origin else "")]
        for (summary, cure), doubts in by_kind.items():
            lines.append(f"  {summary}")
            lines += [one_stop(f"    {in_quotes(doubt.id)}: {doubt.detail}") for doubt in doubts]
            lines.append(f"    {cure}")
        if len(self.doubts) > MOST_LISTED:
            lines.append(f"  and {len(self.doubts) - MOST_LISTED} more.")
        lines.append("If the input is right as it stands, give the quoted id and your reason under `accept`.")
        lines.append("`clearing check` prints the lines to paste into the parameter file.")
        return "\n".join(lines)
