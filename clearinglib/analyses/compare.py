"""Before and after: which cells of the result tables differ between two analyses or two stored runs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import TYPE_CHECKING

from clearinglib.analyses.analysis import Analysis
from clearinglib.core.errors import refuse
from clearinglib.core.table import AMOUNTS, Kind, Layout, unguard

if TYPE_CHECKING:
    import pandas as pd

TextRows = Sequence[Mapping[str, str]]
_WATCHED = {
    "waterfall": ("used",),
    "outcomes": ("outcome",),
    "charges": ("total",),
    "haircuts": ("haircut",),
    "tear_ups": ("quantity",),
    "refunds": ("amount",),
    "ranking": ("status",),
    "seats": ("mandated", "shortfall"),
    "requirements": ("fund", "max_assessment"),
    "depth": ("cases",),
    "worst_cases": ("charge",),
}
"""The columns that say who was affected. The others follow from them or explain them."""


@dataclass(frozen=True)
class Change:
    """One cell that differs. A row that only one side has is blank on the other."""

    layout: Layout
    key: tuple[str, ...]
    column: str
    before: str
    after: str

    @property
    def kind(self) -> Kind:
        return self.layout.columns[self.column]

    @property
    def moved(self) -> Decimal | None:
        numeric = self.kind in (*AMOUNTS, Kind.COUNT, Kind.SIZE)
        return Decimal(self.after or 0) - Decimal(self.before or 0) if numeric else None

    def __str__(self) -> str:
        def shown(text: str) -> str:
            return "nothing" if not text else text if self.moved is None else f"{Decimal(text):,f}"

        by = "" if self.moved is None else f" ({self.moved:+,f})"
        return f"{', '.join(filter(None, self.key))}: {self.column} {shown(self.before)} -> {shown(self.after)}{by}"


def changes(layout: Layout, before: TextRows, after: TextRows) -> Iterator[Change]:
    keys = list(layout.columns)[: layout.keys]
    old, new = ({tuple(unguard(row[key]) for key in keys): row for row in rows} for rows in (before, after))
    for key in old | new:
        for column in _WATCHED.get(layout.name, ()):
            was, now = old.get(key, {}).get(column, ""), new.get(key, {}).get(column, "")
            if was != now and {was, now} != {"", "0.00"}:
                yield Change(layout, key, column, was, now)


@dataclass(frozen=True, repr=False)
class Comparison:
    changes: tuple[Change, ...]

    @property
    def frame(self) -> "pd.DataFrame":
        """A row for each outcome, charge or seat that differs. Figures are Decimal."""
        import pandas as pd

        def value(change: Change, text: str) -> Decimal | str | None:
            return text if change.moved is None else Decimal(text) if text else None

        rows = [
            (c.layout.name, ", ".join(filter(None, c.key)), c.column, value(c, c.before), value(c, c.after), c.moved)
            for c in self.changes
        ]
        return pd.DataFrame(rows, columns=["table", "row", "column", "before", "after", "change"])

    def __repr__(self) -> str:
        lines, table = [], ""
        for change in self.changes:
            if change.layout.name != table:
                lines.append(table := change.layout.name)
            lines.append(f"  {change}")
        return "\n".join(lines) or "No outcome, seat or amount differs."

    def _repr_html_(self) -> str | None:
        def shown(cell: object) -> object:
            return f"{cell:,f}" if isinstance(cell, Decimal) else cell or ""

        return str(self.frame.map(shown).to_html(index=False)) if self.changes else None


def compare(before: Analysis, after: Analysis) -> Comparison:
    if before.kind != after.kind:
        raise refuse("compare", f"One is a {before.kind} and the other a {after.kind}. Compare two of a kind.")
    tables = [(before.result(name), after.result(name)) for name in after.results if name in _WATCHED]
    return Comparison(tuple(c for old, new in tables for c in changes(new.layout, old.text_rows(), new.text_rows())))
