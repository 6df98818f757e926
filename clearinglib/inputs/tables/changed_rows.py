"""Which rows differ between two versions of an input table, whatever their order or spelling."""

import hashlib
from collections.abc import Iterator, Mapping
from datetime import datetime, tzinfo
from fractions import Fraction
from typing import Any

from clearinglib.core.money import format_amount
from clearinglib.core.table import Kind, as_text
from clearinglib.inputs import engine
from clearinglib.inputs.files.sheet import BELOW_ANY_FIGURE, Cells
from clearinglib.inputs.tables.schema import AMOUNTS
from clearinglib.inputs.tables.table import InputTable

_MOST_LISTED = 40
_IDENTITY = {
    "bids": ("lot", "bidder"),
    "exemptions": ("member", "category"),
    "actions": ("action",),
}
"""What makes two rows the same row, for tables where that is not simply the key."""


def changed_values(old: Mapping[str, Any], new: Mapping[str, Any], absent: str) -> Iterator[str]:
    """Yield a line for each name whose value differs. Of two mappings, only the entries that differ are given."""
    for name in {**old, **new}:
        before = old.get(name, absent)
        after = new.get(name, absent)
        if isinstance(before, Mapping) and isinstance(after, Mapping):
            yield from (f"{name}.{line}" for line in changed_values(before, after, absent))
        elif old.get(name) != new.get(name):
            yield " ".join(f"{name}: {before} -> {after}".strip().splitlines())


def content_of(table: InputTable) -> str:
    """Return a text that is the same for two tables with the same rows, in whatever order and from whatever files."""
    if "content" not in table.summaries:
        words = {}
        columns = []
        for name, cells in sorted(table.columns.items()):
            # A column that is all blank says no more than one that is absent.
            if not cells.is_all_blank():
                words[name], numbers = _in_canonical_numbers(cells)
                columns.append(numbers)
        digest = hashlib.sha256(ascii((words, engine.digest_rows(columns))).encode())
        table.summaries["content"] = f"{len(table)}-{digest.hexdigest()[:16]}"
    return str(table.summaries["content"])


def _in_canonical_numbers(cells: Cells) -> tuple[list[str], engine.Integers]:
    """Return a column's values that are not figures, sorted, and for each row its figure or the place of its value."""
    words = sorted({str(value) for value in cells.values if value is not None and type(value) is not int})
    places = {word: place for place, word in enumerate(words, 1)}
    numbers = []
    for value in cells.values:
        if type(value) is int:
            numbers.append(value)
        else:
            numbers.append(BELOW_ANY_FIGURE + (0 if value is None else places[str(value)]))
    return words, cells.numbered(numbers)


def _unmatched_rows(old: InputTable, new: InputTable) -> tuple[list[int], list[int]]:
    """Return the rows that only the old table has, and those that only the new one has."""
    if content_of(old) == content_of(new):
        return [], []
    columns = []
    for name in {**old.columns, **new.columns}:
        both = Cells.stack([table.columns.get(name) or Cells.blank(len(table)) for table in (old, new)])
        columns.append(both.identities())
    unmatched = engine.find_unmatched_rows(columns, len(old))
    is_old = unmatched < len(old)
    return unmatched[is_old].tolist(), (unmatched[~is_old] - len(old)).tolist()


def _row_as_text(table: InputTable, row: int, zone: tzinfo) -> dict[str, str]:
    """Return a row's filled cells by column, each as it is shown to a reader."""
    money = table.columns_of(*AMOUNTS)
    cells = {}
    for name, column in table.columns.items():
        value = column[row]
        if isinstance(value, datetime):
            cells[name] = f"{value.astimezone(zone):%Y-%m-%d %H:%M:%S}"
        elif value is not None:
            cells[name] = _as_text(value, name in money)
    return cells


def _as_text(value: Any, is_money: bool) -> str:
    if is_money and isinstance(value, int):
        return format_amount(value)
    if isinstance(value, Fraction):
        return f"{float(value):.12g}"
    return as_text(Kind.WORD, value)


def _identity(table: InputTable, cells: Mapping[str, str]) -> str:
    """Return the cells that say what a row is about, by which it is recognised in the other version."""
    columns = _IDENTITY.get(table.schema.name, table.schema.key or table.schema.identity)
    return ", ".join(cells[column] for column in columns if column in cells)


def changed_rows(old: InputTable, new: InputTable, zone: tzinfo) -> Iterator[str]:
    """Yield a line for each row that was changed, added or removed, up to a limit."""
    only_old, only_new = _unmatched_rows(old, new)
    removed = {row: _row_as_text(old, row, zone) for row in only_old[:_MOST_LISTED]}
    for row in only_new[:_MOST_LISTED]:
        cells = _row_as_text(new, row, zone)
        same = [other for other, old_cells in removed.items() if _identity(old, old_cells) == _identity(new, cells)]
        if same:
            moved = "; ".join(changed_values(removed.pop(same[0]), cells, "blank"))
            yield f"{new.source(row)} ({_identity(new, cells)}): {moved}"
        else:
            yield f"{new.source(row)} was added: {', '.join(cells.values())}"
    for row, old_cells in removed.items():
        yield f"{old.source(row)} was removed: {', '.join(old_cells.values())}"
    if max(len(only_old), len(only_new)) > _MOST_LISTED:
        counts = f"{len(only_old):,} rows only in the earlier run, and {len(only_new):,} only in the later"
        yield f"{new.schema.name}: those are the first of {counts}"
