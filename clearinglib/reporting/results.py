"""How a report declares its result tables, and what it tells a reader beside them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from clearinglib.core.table import Kind, Layout
from clearinglib.core.wording import one_stop

Rows = Iterator[tuple[Any, ...]]


@dataclass(frozen=True)
class Flag:
    """An exception for page one. `summary` holds no firm's name or amount; `detail` may."""

    summary: str
    detail: str = ""
    reason: str = ""
    """The analyst's reason, if this is a doubt that was accepted."""

    @property
    def acceptance(self) -> str:
        """The sentence that gives the analyst's reason, if there is one."""
        return f"Accepted: “{self.reason}”" if self.reason else ""

    def __str__(self) -> str:
        return one_stop(" ".join(filter(None, [self.summary, self.detail, self.acceptance])))


class Urgent(Flag):
    """An exception that the committee must act on. Page one has room for only a few, so these come first."""


class Note(Flag):
    """Something odd on which no result depends. It is listed in the annex, and not on page one."""


class ResultTable(NamedTuple):
    """A result table's layout, and the function that yields its rows from an analysis."""

    layout: Layout
    rows: Callable[[Any], Rows]


def result_table(
    row_for: str,
    *,
    keys: Mapping[str, Kind],
    columns: Mapping[str, Kind],
    headline: Sequence[str] = (),
    totals: Sequence[str] = (),
    since: str,
) -> Callable[[Callable[[Any], Rows]], ResultTable]:
    """Make a result table of the function that yields its rows. The table takes the function's name.

    row_for: ends the sentence "There is a row for".
    keys: the first columns, which identify a row.
    columns: the other columns.
    headline: the columns that say who was affected. A report lists their changes in full, and sums up the others.
    totals: the columns whose sum means something.
    since: the first release whose runs hold the table. `verify` does not expect it in an earlier run.
    """

    def declare(rows: Callable[[Any], Rows]) -> ResultTable:
        layout = Layout(rows.__name__, row_for, len(keys), {**keys, **columns}, since, tuple(headline), tuple(totals))
        return ResultTable(layout, rows)

    return declare
