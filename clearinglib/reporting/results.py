"""How an analysis declares its result tables, and what it tells a reader beside them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from clearinglib.core.table import Kind, Layout
from clearinglib.core.wording import one_stop

Rows = Iterator[tuple[Any, ...]]
Filler = Callable[[Any], Rows]


@dataclass(frozen=True)
class Flag:
    """An exception for page one. `summary` holds no firm's name or amount; `detail` may."""

    summary: str
    detail: str = ""
    reason: str = ""
    """Where it is a doubt that was accepted, the analyst's reason."""

    @property
    def acceptance(self) -> str:
        """The sentence that gives that reason, or nothing."""
        return f"Accepted: “{self.reason}”" if self.reason else ""

    def __str__(self) -> str:
        return one_stop(" ".join(filter(None, [self.summary, self.detail, self.acceptance])))


class Note(Flag):
    """Something odd on which no result depends. It is listed in the appendix, and not on page one."""


class Results(dict[str, tuple[Layout, Filler]]):
    """An analysis's result tables, by name."""

    def table(self, keys: int, since: str = "1.0.0", /, **columns: Kind) -> Callable[[Filler], Filler]:
        """Declare a table by the function that yields its rows, whose docstring says what a row is for.

        The first `keys` columns identify a row. A run made before the release `since` is not expected to have it.
        """

        def register(rows: Filler) -> Filler:
            self[rows.__name__] = Layout(rows.__name__, rows.__doc__ or "", keys, columns, since), rows
            return rows

        return register
