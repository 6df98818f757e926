"""Before and after: which cells of the result tables differ between two analyses or two stored runs."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import zip_longest
from typing import TYPE_CHECKING

from clearinglib import catalog
from clearinglib.core.table import Kind, Layout, Table, unguard

if TYPE_CHECKING:
    import pandas as pd

TextRows = Sequence[Mapping[str, str]]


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
        """What the cell holds."""
        return self.layout.columns[self.column]

    @property
    def moved(self) -> Decimal | None:
        """By how much a figure rose. A word has no such measure."""
        if self.kind not in (Kind.MONEY, Kind.COUNT):
            return None
        return Decimal(self.after or 0) - Decimal(self.before or 0)

    @property
    def row(self) -> str:
        """The key of its row, in words."""
        return ", ".join(filter(None, self.key))

    def value(self, text: str) -> Decimal | str | None:
        """`before` or `after` as an analyst wants it: a figure as Decimal, and a missing one as None."""
        if self.moved is None:
            return text
        return Decimal(text) if text else None

    def __str__(self) -> str:
        before, after = _shown(self.value(self.before)), _shown(self.value(self.after))
        text = f"{self.row}: {self.column} {before or 'nothing'} -> {after or 'nothing'}"
        if self.moved is None:
            return text
        return f"{text} ({self.moved:+,f})"


def _shown(cell: object) -> object:
    if isinstance(cell, Decimal):
        return f"{cell:,f}"
    return cell if isinstance(cell, str) else ""


def _by_key(layout: Layout, rows: TextRows) -> dict[tuple[str, ...], Mapping[str, str]]:
    """A holder can be in several tear-ups, so rows that share a key are numbered after the first."""
    keys, found = list(layout.columns)[: layout.keys], {}
    seen: Counter[tuple[str, ...]] = Counter()
    for row in rows:
        key = tuple(unguard(row[name]) for name in keys)
        seen[key] += 1
        found[key if seen[key] == 1 else (*key, f"number {seen[key]}")] = row
    return found


def changes(layout: Layout, columns: Sequence[str], before: TextRows, after: TextRows) -> Iterator[Change]:
    """The cells of some columns that differ. A row of zero that comes or goes is no change."""
    old, new = _by_key(layout, before), _by_key(layout, after)
    for key in old | new:
        for column in columns:
            was, now = old.get(key, {}).get(column, ""), new.get(key, {}).get(column, "")
            if was != now and {was, now} != {"", "0.00"}:
                yield Change(layout, key, column, was, now)


@dataclass(frozen=True, repr=False)
class Comparison:
    """What differs between two analyses. It prints, and displays as a table."""

    changes: tuple[Change, ...]
    exceptions: tuple[str, ...] = ()
    """Those that only the later one has."""
    cleared: tuple[str, ...] = ()
    """Those that only the earlier one has."""
    edits: tuple[str, ...] = ()
    names: Mapping[str, str] = field(default_factory=dict)

    def named(self, change: Change) -> str:
        """The key of its row, with firms by name."""
        kinds = [*change.layout.columns.values()][: change.layout.keys]
        parts = []
        for part, kind in zip_longest(change.key, kinds):
            parts.append(self.names.get(part, part) if kind is Kind.FIRM else part)
        return ", ".join(filter(None, parts))

    @property
    def frame(self) -> "pd.DataFrame":
        """A row for each outcome, charge or seat that differs. Figures are Decimal. `name` is `row` in firms' names."""
        import pandas as pd

        rows = []
        for own in self.changes:
            before, after = own.value(own.before), own.value(own.after)
            rows.append((own.layout.name, own.row, own.column, before, after, own.moved, self.named(own)))
        return pd.DataFrame(rows, columns=["table", "row", "column", "before", "after", "change", "name"])

    def _remarks(self) -> list[str]:
        return [
            *(f"What-if: {edit}" for edit in self.edits),
            *(f"New exception: {flag}" for flag in self.exceptions),
            *(f"No longer an exception: {flag}" for flag in self.cleared),
        ]

    def __repr__(self) -> str:
        lines, table = [], ""
        for change in self.changes:
            if change.layout.name != table:
                table = change.layout.name
                lines.append(table)
            named = self.named(change)
            lines.append(f"  {change}" if named == change.row else f"  {change}  [{named}]")
        return "\n".join([*self._remarks(), *(lines or ["No outcome, seat or amount differs."])])

    def _repr_html_(self) -> str | None:
        if not self.changes:
            return None
        from html import escape

        frame = self.frame
        frame["row"] = frame.pop("name")
        remarks = "".join(f'<p class="tex2jax_ignore mathjax_ignore">{escape(line)}</p>' for line in self._remarks())
        return remarks + str(frame.map(_shown).to_html(index=False))


def table_changes(kind: str, before: Callable[[str], Table], after: Callable[[str], Table]) -> tuple[Change, ...]:
    """In the tables that a kind of report declares, given a way to get each by name."""
    found: list[Change] = []
    for name, columns in catalog.of_kind(kind).compared.items():
        old, new = before(name), after(name)
        found += changes(new.layout, columns, old.text_rows(), new.text_rows())
    return tuple(found)


def compare_stored(kind: str, before: Mapping[str, TextRows], after: Mapping[str, TextRows]) -> Comparison:
    """The same, for tables as runs hold them. One that either release did not have is left out."""
    report, found = catalog.of_kind(kind), []
    for name, columns in report.compared.items():
        if name in before and name in after:
            layout, _ = catalog.resolve(report.analysis).results[name]
            found += list(changes(layout, columns, before[name], after[name]))
    return Comparison(tuple(found))
