"""Rows that were read as a firm, a lot or an account, though they may be a subtotal or a memo.

Their labels do not say so, or `totals.py` would have dropped them. A name that another table uses is no subtotal.
"""

import re
from collections.abc import Iterator, Mapping

import numpy as np
from numpy.typing import NDArray

from clearinglib.core.doubts import Doubt
from clearinglib.core.errors import quoted
from clearinglib.inputs.tables.rows import follows_a_gap
from clearinglib.inputs.tables.schema import AMOUNTS
from clearinglib.inputs.tables.table import InputTable

_LABELS = {"members": ("member",), "lots": ("lot",), "accounts": ("defaulter", "account", "customer")}
_USED_AS = {"members": ("member", "bidder", "winner", "defaulter"), "lots": ("lot",), "accounts": ()}
_COLLECTIVE = re.compile(
    r"(?:.*, )?(?:(?:all|other|non|us|foreign|clearing|small|large|bank|broker|prop\w*|trading|energy)[ -])*"
    r"(?:banks|brokers|dealers|fcms|firms|members|others?|affiliates|traders|clients|customers|lots|"
    r"(?:group|tier) \w+)",
    re.IGNORECASE,
)
_OF_THE_FUND = re.compile(
    r"\b(cover|fund size|(guaranty|default) fund|contribution|skin|minimum|buffer|resources|assessments?|required|"
    r"requirement|surplus|shortfall|excess|rounding|adjustment|unallocated)\b",
    re.IGNORECASE,
)
_ALL_PRODUCTS = re.compile(r"\W*(all|all products|sum|\*)\W*", re.IGNORECASE)
_MOST_ROWS = 5_000
_ROUND_DIGITS = 2
_UNMISTAKABLE_DIGITS = 7
"""Round figures often add up by chance, and figures with this many significant digits almost never do."""

Figures = NDArray[np.int64]


def possible_subtotals(tables: Mapping[str, InputTable]) -> Iterator[Doubt]:
    """Yield a doubt for each row that would be charged or auctioned, though it may only sum up others."""
    if "activity" in tables:
        yield from _products_that_are_totals(tables["activity"])
    for name in _LABELS:
        if name in tables:
            yield from _doubts_about(tables[name], _names_used_elsewhere(tables, name))


def _doubts_about(table: InputTable, used: set[str]) -> Iterator[Doubt]:
    """Yield a doubt for each row that sums others or is labelled like a memo, unless its label is in use."""
    name = table.schema.name
    labels = [_label(table, row) for row in range(min(len(table), _MOST_ROWS))]
    sums = _rows_that_are_sums(table, labels)
    for row in sums:
        if labels[row] not in used:
            summary = f"A row of {name} equals the sum of other rows, yet counts as data."
            detail = f"See {quoted(labels[row])}, {table.source(row)}."
            yield Doubt(f"{name}.subtotal", labels[row], summary, detail, "Delete it if it is a subtotal.")
    if name != "members":
        return
    for row, label in enumerate(labels):
        if label not in used and row not in sums and (_OF_THE_FUND.search(label) or _is_plural_class(label)):
            summary = "A row of members is labelled like a memo or a class of firms, yet counts as a firm."
            detail = f"See {quoted(label)}, {table.source(row)}."
            yield Doubt("members.memo", label, summary, detail, "Delete it if it is no firm.")


def _is_plural_class(label: str) -> bool:
    return label.casefold().endswith("s") and _COLLECTIVE.fullmatch(label) is not None


def _products_that_are_totals(activity: InputTable) -> Iterator[Doubt]:
    """Yield a doubt for a product called `All`, or the like, that stands beside other products."""
    products = activity.distinct("product")
    if len(products) < 2:
        return
    for product in filter(_ALL_PRODUCTS.fullmatch, products):
        summary = "Rows of activity are for all products together, and count beside each product's own."
        detail = f"See product {quoted(product)} in {activity.file}."
        yield Doubt("activity.subtotal", product, summary, detail, "Delete them if they are subtotals.")


def _label(table: InputTable, row: int) -> str:
    cells = [table.columns[column][row] for column in _LABELS[table.schema.name] if column in table.columns]
    return ", ".join(cell for cell in cells if isinstance(cell, str))


def _names_used_elsewhere(tables: Mapping[str, InputTable], name: str) -> set[str]:
    """Return the names of one table's kind that the other tables mention."""
    used: set[str] = set()
    for table in tables.values():
        for column in table.schema.columns:
            if table.schema.name != name and column.names in _USED_AS[name]:
                used.update(table.distinct(column.name))
    return used


def _rows_that_are_sums(table: InputTable, labels: list[str]) -> list[int]:
    """Return the subtotals that stand below their rows and, with the table upside down, those above them."""
    money = table.columns_of(*AMOUNTS)
    if not money or not labels:
        return []
    figures = np.stack([table.columns[name].integers() for name in money], axis=1)[: len(labels)]
    gaps = {row for row in range(len(labels)) if follows_a_gap(table, row)}
    last = len(labels) - 1
    below = _sums_of_rows_above(figures, labels, gaps)
    above = _sums_of_rows_above(figures[::-1], labels[::-1], {last + 1 - row for row in gaps})
    return sorted({*below, *(last - row for row in above)})


def _sums_of_rows_above(figures: Figures, labels: list[str], gaps: set[int]) -> Iterator[int]:
    """Yield each row that sums a run of rows just above it, where chance is an unlikely cause."""
    running = np.vstack([np.zeros_like(figures[0]), np.cumsum(figures, axis=0)])
    filled = np.asarray(figures.any(axis=1))
    block_starts = {0, *gaps}
    blocks: dict[int, bool] = {}
    for row in np.flatnonzero(filled).tolist():
        digits = len(str(np.abs(figures[row]).max()).rstrip("0"))
        is_collective = _COLLECTIVE.fullmatch(labels[row]) is not None
        for start in np.flatnonzero((running[row] - running[:row] == figures[row]).all(axis=1)).tolist():
            parts = figures[start:row][filled[start:row]]
            if len(parts) < 2:
                continue
            if digits >= _UNMISTAKABLE_DIGITS or is_collective:
                blocks[row] = True
            elif start in block_starts and (parts != parts[0]).any():  # Firms on one minimum add up to another.
                blocks[row] = digits > _ROUND_DIGITS or len(parts) > 2
            if row in blocks:
                block_starts.add(row + 1)
                break
    # One short run of round figures proves nothing, but several blocks in a row are a layout.
    yield from (row for row, is_telling in blocks.items() if is_telling or len(blocks) > 1)
