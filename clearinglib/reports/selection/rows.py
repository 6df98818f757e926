"""Which rows of `activity` count: each row's category, and what is set aside."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from clearinglib.core.calendar import Window
from clearinglib.core.errors import Problem, quoted, suggest
from clearinglib.inputs.files.sheet import Cells
from clearinglib.inputs.tables.table import InputTable
from clearinglib.reporting.extract import daily
from clearinglib.rules.model import PROPRIETARY

Products = Mapping[str, str]
"""By product, its category, which is empty where it is out of scope."""
_MOST_ADVISED = 20


def categories_of(table: InputTable, products: Products) -> Cells:
    """A row's own category, or else its product's. It is None where neither gives one."""
    own = table.columns.get("category")
    if own and None not in own.values:
        return own
    if "product" not in table.columns:
        return own or Cells(np.zeros(len(table), np.int32), [None])
    written = table.columns["product"]
    mapped = written.renamed([products.get(product) for product in written.values])
    if own is None:
        return mapped
    codes = np.where(own.holding([own.values.index(None)]), mapped.codes + len(own.values), own.codes)
    values = [*own.values, *mapped.values]
    return Cells(codes, values).renamed(values)


def unplaced(table: InputTable, categories: Cells, products: Products, window: Window) -> list[Problem]:
    """The window's rows that have no category, and no product that gives one."""
    if None not in categories.values:
        return []
    at_fault = categories.holding([categories.values.index(None)]) & daily.within(table, window)
    if "product" not in table.columns:
        return table.problem_in("", np.flatnonzero(at_fault), "This has no category and no product. Give it either.")
    written, messages = table.columns["product"], {}
    for code in np.unique(written.codes[at_fault]).tolist():
        product, cure = written.values[code], "Add it there with its category, or with none if it is out of scope."
        if product is None:
            messages[code] = "This is blank, and so is the category. Give the row either."
            continue
        if len(messages) < _MOST_ADVISED and (near := suggest(product, products, "")):
            cure = f"{near} {cure}"
        messages[code] = f"{quoted(product)} is not in products. {cure}"
    return table.blame("product", messages, at_fault)


def in_scope(categories: Cells) -> daily.Mask:
    """Which rows have a category."""
    return categories.holding(code for code, name in enumerate(categories.values) if name)


def in_an_account_that_counts(table: InputTable, categories: Cells, otc: set[str]) -> daily.Mask:
    """Proprietary rows (914), or in an OTC category the rows of every account (8F014)."""
    if "account" not in table.columns:
        return np.ones(len(table), bool)
    accounts = table.columns["account"]
    proprietary = accounts.holding(code for code, name in enumerate(accounts.values) if name in (None, PROPRIETARY))
    return proprietary | categories.holding(code for code, name in enumerate(categories.values) if name in otc)


@dataclass(frozen=True)
class RowCounts:
    """Every row is counted once, under the first of these that applies to it."""

    outside_the_window: int
    out_of_scope: Counter[str]
    """By product."""
    customers: int
    counted: int


def row_counts(table: InputTable, categories: Cells, otc: set[str], window: Window) -> RowCounts:
    """What became of the table's rows."""
    inside = daily.within(table, window)
    placed = inside & in_scope(categories)
    counted = int(np.count_nonzero(placed & in_an_account_that_counts(table, categories, otc)))
    out_of_scope: Counter[str] = Counter()
    if "product" in table.columns:
        products = table.columns["product"]
        for code, rows in enumerate(np.bincount(products.codes[inside & ~placed]).tolist()):
            if rows:
                out_of_scope[products.values[code]] = rows
    outside = len(table) - int(np.count_nonzero(inside))
    return RowCounts(outside, out_of_scope, int(np.count_nonzero(placed)) - counted, counted)
