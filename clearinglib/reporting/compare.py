"""Before and after: which cells of the result tables differ, and what those changes come to."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from itertools import zip_longest
from typing import TYPE_CHECKING

from clearinglib import catalog
from clearinglib.core.money import Cents
from clearinglib.core.table import Kind, Layout, Table, unguard
from clearinglib.reporting.alignment import align_text_left

if TYPE_CHECKING:
    import pandas as pd

TextRow = Mapping[str, str]
TextRows = Sequence[TextRow]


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
    def is_headline(self) -> bool:
        """Whether the cell is one of those that say who was affected."""
        return self.column in self.layout.headline

    @property
    def moved(self) -> Decimal | None:
        """How much a figure rose. A word has no such measure."""
        if self.kind not in (Kind.MONEY, Kind.COUNT):
            return None
        return Decimal(self.after or 0) - Decimal(self.before or 0)

    @property
    def row(self) -> str:
        """The key of its row, in words."""
        return ", ".join(filter(None, self.key))

    def value(self, text: str) -> Decimal | str | None:
        """Return `before` or `after` as an analyst wants it: a figure as Decimal, and a missing one as None."""
        if self.moved is None:
            return text
        return Decimal(text) if text else None

    def __str__(self) -> str:
        before = _shown(self.value(self.before))
        after = _shown(self.value(self.after))
        text = f"{self.row}: {self.column} {before or 'nothing'} -> {after or 'nothing'}"
        if self.moved is None:
            return text
        return f"{text} ({self.moved:+,f})"


def _shown(cell: object) -> object:
    if isinstance(cell, Decimal):
        return f"{cell:,f}"
    return cell if isinstance(cell, str) else ""


def _by_key(layout: Layout, rows: TextRows) -> dict[tuple[str, ...], Mapping[str, str]]:
    """Index rows by key. A holder can be in several tear-ups, so rows that share a key are numbered."""
    keys = list(layout.columns)[: layout.keys]
    rows_by_key = {}
    seen: Counter[tuple[str, ...]] = Counter()
    for row in rows:
        key = tuple(unguard(row[name]) for name in keys)
        seen[key] += 1
        rows_by_key[key if seen[key] == 1 else (*key, f"number {seen[key]}")] = row
    return rows_by_key


def changes(layout: Layout, before: TextRows, after: TextRows) -> Iterator[Change]:
    """Yield the cells that differ. Where a row's headline cells do, they stand for the rest of the row."""
    old = _by_key(layout, before)
    new = _by_key(layout, after)
    others = [column for column in list(layout.columns)[layout.keys :] if column not in layout.headline]
    for key in old | new:
        was = old.get(key)
        now = new.get(key)
        if was == now:
            continue
        differing = _cells_that_differ(layout, key, layout.headline, was, now)
        row_is_in_both = was is not None and now is not None
        if not differing and (row_is_in_both or not layout.headline):
            differing = _cells_that_differ(layout, key, others, was, now)
        yield from differing


def _cells_that_differ(
    layout: Layout, key: tuple[str, ...], columns: Sequence[str], was: TextRow | None, now: TextRow | None
) -> list[Change]:
    differing = []
    for column in columns:
        # A run of an earlier release may lack a column.
        before = "" if was is None else was.get(column)
        after = "" if now is None else now.get(column)
        if before is None or after is None or before == after:
            continue
        if (was is None or now is None) and "0.00" in (before, after):  # a row of zero that comes or goes
            continue
        differing.append(Change(layout, key, column, before, after))
    return differing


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
        """Return the key of a change's row, with firms by name."""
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
        for change in self.changes:
            before = change.value(change.before)
            after = change.value(change.after)
            rows.append(
                (change.layout.name, change.row, change.column, before, after, change.moved, self.named(change))
            )
        return pd.DataFrame(rows, columns=["table", "row", "column", "before", "after", "change", "name"])

    def _remarks(self) -> list[str]:
        return [
            *(f"What-if: {edit}" for edit in self.edits),
            *(f"New exception: {flag}" for flag in self.exceptions),
            *(f"No longer an exception: {flag}" for flag in self.cleared),
        ]

    def __repr__(self) -> str:
        lines = []
        table = ""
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
        return remarks + align_text_left(frame.map(_shown).to_html(index=False))


def table_changes(
    names: Iterable[str], before: Callable[[str], Table], after: Callable[[str], Table]
) -> tuple[Change, ...]:
    """Return the changes in these result tables, given a way to get each by name."""
    differing: list[Change] = []
    for name in names:
        old = before(name)
        new = after(name)
        if old.rows != new.rows:
            differing += changes(new.layout, old.text_rows(), new.text_rows())
    return tuple(differing)


def compare_stored(kind: str, before: Mapping[str, TextRows], after: Mapping[str, TextRows]) -> Comparison:
    """Compare result tables as runs hold them. A table that either release did not have is left out."""
    differing: list[Change] = []
    services = {name[: name.rfind(".") + 1] for name in after}  # another service's table is like irs.charges
    for service in sorted(services):
        for name, table in catalog.resolve(catalog.of_kind(kind).analysis).results.items():
            if service + name in before and service + name in after:
                layout = replace(table.layout, name=service + name)
                differing += changes(layout, before[layout.name], after[layout.name])
    return Comparison(tuple(differing))


def by_table(changes: Iterable[Change]) -> dict[str, list[Change]]:
    """Group changes by their result table."""
    tables: dict[str, list[Change]] = {}
    for change in changes:
        tables.setdefault(change.layout.name, []).append(change)
    return tables


def cents(amount: str | Decimal) -> Cents:
    """Return an amount as cents. A comparison holds money as a result table writes it."""
    return int(Decimal(amount) * 100)


@dataclass(frozen=True)
class Moved:
    """How many amounts moved one way, and how far in all. The total is never negative."""

    count: int
    total: Cents


@dataclass(frozen=True)
class Movement:
    """The rises and the falls among some amounts. One that did not change is in neither."""

    rises: Moved
    falls: Moved


def movement(changes: Iterable[Cents]) -> Movement:
    """Count and add up the positive changes, and apart from them the negative ones."""
    rises = []
    falls = []
    for change in changes:
        if change > 0:
            rises.append(change)
        elif change < 0:
            falls.append(-change)
    return Movement(Moved(len(rises), sum(rises)), Moved(len(falls), sum(falls)))


def money_moved(changes: Sequence[Change]) -> Movement:
    """Return the rises and the falls among changes to amounts."""
    return movement(cents(change.moved) for change in changes if change.moved is not None)
