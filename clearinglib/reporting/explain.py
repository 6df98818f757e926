"""A firm's trace: the steps from input rows through paragraphs to its result."""

from dataclasses import dataclass
from itertools import groupby
from textwrap import fill
from typing import TYPE_CHECKING, Any

from clearinglib.core.money import format_amount
from clearinglib.core.table import Kind, Layout, Table
from clearinglib.core.trace import Entry, describe
from clearinglib.reporting.alignment import align_text_left

if TYPE_CHECKING:
    import pandas as pd

TRACE = Layout(
    "trace",
    "every step, in the order that it was computed",
    0,
    {"scope": Kind.TEXT, "member": Kind.FIRM, "step": Kind.TEXT, "amount": Kind.MONEY}
    | {"paragraph": Kind.WORD, "basis": Kind.WORD, "rows": Kind.TEXT},
)
_LINE_WIDTH = 110


def trace_table(entries: tuple[Entry, ...]) -> Table:
    """Return entries of the trace as the rows of a run's `trace.csv`."""
    return TRACE.fill(map(_trace_row, entries))


def _trace_row(entry: Entry) -> tuple[Any, ...]:
    paragraph, basis, _ = entry.citation
    return entry.scope, entry.member, entry.step, entry.amount, paragraph, basis, describe(entry.sources)


@dataclass(frozen=True, repr=False)
class Explanation:
    """The steps that led to one firm's result. It prints as text, and shows in a notebook as a table."""

    member: str
    name: str
    entries: tuple[Entry, ...]
    currency: str

    @property
    def frame(self) -> "pd.DataFrame":
        """A row for each step, with its paragraph, basis and input rows."""
        return trace_table(self.entries).frame()

    def __repr__(self) -> str:
        firm = self.name
        if self.name != self.member:
            firm += f" ({self.member})"
        lines = [f"{firm}. Amounts are in {self.currency}."]
        if not self.entries:
            lines.append("No step of this report concerns it.")
        for scope, entries in groupby(self.entries, lambda entry: entry.scope):
            lines += ["", scope]
            for entry in entries:
                lines += [_step_line(entry), _source_line(entry)]
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        frame = self.frame.drop(columns="member")
        frame["amount"] = list(map(_amount, self.entries))
        return align_text_left(frame.to_html(index=False))


def _amount(entry: Entry) -> str:
    if entry.amount is None:
        return ""
    return format_amount(entry.amount)


def _step_line(entry: Entry) -> str:
    text = entry.step
    if amount := _amount(entry):
        text += f": {amount}"
    return fill(text, _LINE_WIDTH, initial_indent="  ", subsequent_indent="    ", break_on_hyphens=False)


def _source_line(entry: Entry) -> str:
    line = f"      [{entry.citation}]"
    if entry.sources:
        line += f" from {describe(entry.sources)}"
    return line
