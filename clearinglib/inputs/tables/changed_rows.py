"""Which rows differ between two versions of an input table, whatever their order or spelling."""

import hashlib
from collections.abc import Iterator, Mapping
from datetime import datetime, tzinfo
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from clearinglib.core.money import format_amount
from clearinglib.core.table import Kind, as_text
from clearinglib.inputs.tables.schema import AMOUNTS
from clearinglib.inputs.tables.table import InputTable

_MOST = 40
_IDENTITY = {
    "bids": ("lot", "bidder"),
    "exemptions": ("member", "category"),
    "actions": ("action",),
}
"""What makes two rows the same row, for tables where that is not simply the key."""
Prints = NDArray[np.uint64]


def changed_values(old: Mapping[str, Any], new: Mapping[str, Any], absent: str) -> Iterator[str]:
    """A line for each name whose value differs."""
    for name in {**old, **new}:
        if old.get(name) != new.get(name):
            yield f"{name}: {old.get(name, absent)} -> {new.get(name, absent)}"


def _number(value: Any) -> int:
    """The same for the same value in any table and any process, and zero for a blank."""
    if value is None:
        return 0
    if type(value) is int:
        return value * 2 + 1
    return int.from_bytes(hashlib.blake2b(str(value).encode(errors="replace"), digest_size=8).digest(), signed=True)


def _fingerprints(table: InputTable) -> Prints:
    """A hash of each row, computed a column at a time so that millions of rows take a moment."""
    prints = np.zeros(len(table), np.uint64)
    for column in table.schema.columns:
        if cells := table.columns.get(column.name):
            numbers = np.array(list(map(_number, cells.values)), np.int64)[cells.codes]
            if cells.plain is not None:
                numbers = np.where(cells.codes == 0, cells.plain * 2 + 1, numbers)
            prints += numbers.astype(np.uint64)
        prints *= np.uint64(0x9E3779B97F4A7C15)
        prints ^= prints >> np.uint64(29)
    return prints


def content_of(table: InputTable) -> str:
    """Equal for two tables with the same rows, in whatever order and from whatever files."""
    if "content" not in table.summaries:
        table.summaries["content"] = f"{len(table)}-{int(_fingerprints(table).sum()):x}"
    return str(table.summaries["content"])


def _unmatched(own: Prints, other: Prints) -> list[int]:
    """The rows that the other table lacks. A row that is here three times and there twice counts once."""
    order = np.argsort(own, kind="stable")
    ours, theirs = own[order], np.sort(other)
    nth = np.arange(len(ours)) - np.searchsorted(ours, ours)
    copies = np.searchsorted(theirs, ours, "right") - np.searchsorted(theirs, ours)
    return sorted(order[nth >= copies].tolist())


def _cells(table: InputTable, row: int, zone: tzinfo) -> dict[str, str]:
    money = {column.name for column in table.schema.columns if column.type in AMOUNTS}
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
    columns = _IDENTITY.get(table.schema.name, table.schema.key or table.schema.identity)
    return ", ".join(cells[column] for column in columns if column in cells)


def changed_rows(old: InputTable, new: InputTable, zone: tzinfo) -> Iterator[str]:
    """A line for each row that was changed, added or removed, up to a limit."""
    before, after = _fingerprints(old), _fingerprints(new)
    gone, come = _unmatched(before, after), _unmatched(after, before)
    removed = {row: _cells(old, row, zone) for row in gone[:_MOST]}
    for row in come[:_MOST]:
        now = _cells(new, row, zone)
        same = [other for other, was in removed.items() if _identity(old, was) == _identity(new, now)]
        if same:
            moved = "; ".join(changed_values(removed.pop(same[0]), now, "blank"))
            yield f"{new.source(row)} ({_identity(new, now)}): {moved}"
        else:
            yield f"{new.source(row)} was added: {', '.join(now.values())}"
    for row, was in removed.items():
        yield f"{old.source(row)} was removed: {', '.join(was.values())}"
    if max(len(gone), len(come)) > _MOST:
        counts = f"{len(gone):,} rows only in the earlier run, and {len(come):,} only in the later"
        yield f"{new.schema.name}: those are the first of {counts}"
