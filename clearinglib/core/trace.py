"""The record that each amount leaves as it is computed: its paragraph, its basis and its input rows."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from clearinglib.core.money import Cents
from clearinglib.core.wording import inflect


class Basis(StrEnum):
    """What a provision rests on: rulebook text, a filing's cover letter, a regulation, our reading or the desk's."""

    RULE = "rule"
    LETTER = "letter"
    REGULATION = "regulation"
    """The CFTC's, which binds the clearing house but is no rule of its own."""
    ASSUMPTION = "assumption"
    GUIDELINES = "guidelines"
    """The desk's own answer, from its rulebook file."""


class Citation(NamedTuple):
    """Where a provision is found, and how firmly it rests there."""

    paragraph: str
    basis: Basis
    provision: str = ""
    """Its name in the rulebook."""

    def __str__(self) -> str:
        return f"{self.paragraph}; {self.basis}"


class Source(NamedTuple):
    """A row of an input file, numbered as a spreadsheet numbers it. Row 0 stands for no row in particular."""

    file: str
    row: int = 0
    rate: "Source | None" = None
    """The row of `fx` by which its money was converted, if it was."""

    def __str__(self) -> str:
        if self.row:
            return f"{self.file}, row {self.row}"
        return self.file

    def at(self, column: str) -> str:
        """Return the place of a problem in one cell, such as `bids.csv, row 2, price`."""
        return f"{self}, {column}"


WHAT_IF = Source("the what-if")
"""Where a row that a what-if has changed says that it comes from."""


def describe(sources: Iterable[Source]) -> str:
    """Return the rows in words, such as `bids.csv rows 2, 5; lots.csv row 2`."""
    by_file: dict[str, list[str]] = {}
    for file, row in sorted(set(_with_rates(sources))):
        rows = by_file.setdefault(file, [])
        if row:
            rows.append(str(row))
    return "; ".join(_file_and_rows(file, rows) for file, rows in by_file.items())


def _with_rates(sources: Iterable[Source]) -> Iterator[tuple[str, int]]:
    for source in sources:
        yield source.file, source.row
        if source.rate:
            yield source.rate.file, source.rate.row


def _file_and_rows(file: str, rows: list[str]) -> str:
    if not rows:
        return file
    return f"{file} {inflect(len(rows), 'row')} {', '.join(rows)}"


class Entry(NamedTuple):
    """One step of the trace. A step that decides something but moves no money has no amount."""

    scope: str
    """The default, category or stage that the entry belongs to."""
    member: str
    """Whose entry it is; empty for a step that concerns everyone in the scope."""
    step: str
    amount: Cents | None
    citation: Citation
    sources: tuple[Source, ...]


@dataclass
class Record:
    """Entries in the order they were computed. `within` gives a writer for one scope of the same record."""

    scope: str = ""
    entries: list[Entry] = field(default_factory=list)

    def within(self, scope: str) -> "Record":
        """Return a writer that adds to the same entries under another scope."""
        return Record(scope, self.entries)

    def note(
        self, member: str, step: str, amount: Cents | None, citation: Citation, sources: Iterable[Source] = ()
    ) -> None:
        """Add a step in this scope. An empty `member` makes it everyone's."""
        self.entries.append(Entry(self.scope, member, step, amount, citation, tuple(sources)))

    def about(self, member: str) -> list[Entry]:
        """Return a member's entries, with the common steps of each scope that it has a part in."""
        scopes = {entry.scope for entry in self.entries if entry.member == member}
        entries = [entry for entry in self.entries if entry.scope in scopes and entry.member in (member, "")]
        order = list(dict.fromkeys(entry.scope for entry in entries))
        return sorted(entries, key=lambda entry: order.index(entry.scope))
