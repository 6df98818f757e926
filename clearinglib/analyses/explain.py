"""A firm's trace, read from the record that was made while computing."""

from dataclasses import dataclass
from itertools import groupby
from textwrap import fill
from typing import TYPE_CHECKING

from clearinglib.core.money import grouped
from clearinglib.core.table import Kind, Layout, Table
from clearinglib.core.trace import Entry, describe

if TYPE_CHECKING:
    import pandas as pd

TRACE = Layout(
    "trace",
    "every step, in the order that it was computed",
    0,
    {"scope": Kind.PRIVATE, "member": Kind.FIRM, "step": Kind.PRIVATE, "amount": Kind.OWN}
    | {"paragraph": Kind.WORD, "basis": Kind.WORD, "rows": Kind.PRIVATE},
)


def trace_table(entries: tuple[Entry, ...]) -> Table:
    return TRACE.fill((e.scope, e.member, e.step, e.amount, *e.citation, describe(e.sources)) for e in entries)


@dataclass(frozen=True, repr=False)
class Explanation:
    member: str
    name: str
    entries: tuple[Entry, ...]
    currency: str

    @property
    def frame(self) -> "pd.DataFrame":
        return trace_table(self.entries).frame()

    def __repr__(self) -> str:
        lines = [f"{self.name}{f' ({self.member})' * (self.name != self.member)}. Amounts are in {self.currency}."]
        if not self.entries:
            lines.append("No step of this report concerns it.")
        for scope, entries in groupby(self.entries, lambda entry: entry.scope):
            lines += ["", scope]
            for entry in entries:
                amount = "" if entry.amount is None else f": {grouped(entry.amount)}"
                lines.append(
                    fill(
                        entry.step + amount, 110, initial_indent="  ", subsequent_indent="    ", break_on_hyphens=False
                    )
                )
                rows = f" from {describe(entry.sources)}" if entry.sources else ""
                lines.append(f"      [{entry.citation.paragraph}; {entry.citation.basis}]{rows}")
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        frame = self.frame.drop(columns="member")
        frame["amount"] = ["" if entry.amount is None else grouped(entry.amount) for entry in self.entries]
        return str(frame.to_html(index=False))
