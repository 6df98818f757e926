"""Which rows of `activity` count: each row's category, and what is set aside."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np

from clearinglib.core.calendar import Window
from clearinglib.core.errors import Problem, quoted, suggest
from clearinglib.inputs.files.sheet import Cells
from clearinglib.inputs.tables.table import InputTable
from clearinglib.reporting.extract import daily
from clearinglib.rules.model import PROPRIETARY
from clearinglib.rules.screening import Roster

Products = Mapping[str, str]
"""Each product's category, which is empty where it is out of scope."""
_MOST_ADVISED = 20


def categories_of(table: InputTable, products: Products) -> Cells:
    """Return the category that each row gives, or else its product's. It is None where neither gives one."""
    given = table.columns.get("category")
    if given and None not in given.values:
        return given
    if "product" not in table.columns:
        return given or Cells(np.zeros(len(table), np.int32), [None])
    written = table.columns["product"]
    mapped = written.renamed([products.get(product) for product in written.values])
    if given is None:
        return mapped
    # The two lists of values are joined, so a row with no category takes a code in the second.
    is_blank = given.where(None)
    codes = np.where(is_blank, mapped.codes + len(given.values), given.codes)
    values = [*given.values, *mapped.values]
    return Cells(codes, values).renamed(values)


def check_categories(table: InputTable, categories: Cells, products: Products, window: Window) -> list[Problem]:
    """Return a problem for the window's rows that have no category, and no product that gives one."""
    if None not in categories.values:
        return []
    at_fault = categories.where(None) & daily.within(table, window)
    if "product" not in table.columns:
        return table.problem_in("", np.flatnonzero(at_fault), "This has no category and no product. Give it either.")
    written = table.columns["product"]
    messages = {}
    for code in np.unique(written.codes[at_fault]).tolist():
        product = written.values[code]
        cure = "Add it there with its category, or with none if it is out of scope."
        if product is None:
            messages[code] = "This is blank, and so is the category. Give the row either."
            continue
        if len(messages) < _MOST_ADVISED and (near := suggest(product, products, "")):
            cure = f"{near} {cure}"
        messages[code] = f"{quoted(product)} is not in products. {cure}"
    return table.blame("product", messages, at_fault)


def in_scope(categories: Cells) -> daily.Mask:
    """Return which rows have a category."""
    return categories.matching(bool)


def in_an_account_that_counts(table: InputTable, categories: Cells, otc: set[str]) -> daily.Mask:
    """Return which rows are proprietary (914), or are in an OTC category, where every account counts (8F014)."""
    if "account" not in table.columns:
        return np.ones(len(table), bool)
    accounts = table.columns["account"]
    proprietary = accounts.matching(lambda name: name in (None, PROPRIETARY))
    return proprietary | categories.matching(lambda name: name in otc)


def of_members(table: InputTable, roster: Roster) -> daily.Mask:
    """Return which rows count for a firm that is a member on the day of the review, from their firm's admission on."""
    first_days = {}
    for firm in roster.register.firms:
        heir = roster.heirs.get(firm.member, firm.member)
        counts = roster.register.is_member(heir, roster.day) and heir not in roster.partners
        first_days[firm.member] = (firm.admitted or date.min) if counts else date.max
    members = table.columns["member"]
    dates = table.columns["date"]
    firsts = np.array([first_days.get(member, date.min).toordinal() for member in members.values], np.int32)
    if not (firsts > date.min.toordinal()).any():
        return np.ones(len(table), bool)
    days = np.array([day.toordinal() if isinstance(day, date) else 0 for day in dates.values], np.int32)
    return np.asarray(days[dates.codes] >= firsts[members.codes])


@dataclass(frozen=True)
class RowCounts:
    """What became of the rows. Each is counted once, under the first of these that applies to it."""

    outside_the_window: int
    out_of_scope: Counter[str]
    """The rows of each product that is out of scope."""
    customers: int
    of_no_member: int
    counted: int


def count_rows(table: InputTable, categories: Cells, otc: set[str], window: Window, roster: Roster) -> RowCounts:
    """Count the rows that the score uses, and those that are set aside for each reason."""
    inside = daily.within(table, window)
    placed = inside & in_scope(categories)
    in_account = placed & in_an_account_that_counts(table, categories, otc)
    counted = int(np.count_nonzero(in_account & of_members(table, roster)))
    out_of_scope: Counter[str] = Counter()
    if "product" in table.columns:
        products = table.columns["product"]
        for code, rows in enumerate(np.bincount(products.codes[inside & ~placed]).tolist()):
            if rows:
                out_of_scope[products.values[code]] = rows
    outside = len(table) - int(np.count_nonzero(inside))
    customers = int(np.count_nonzero(placed & ~in_account))
    return RowCounts(outside, out_of_scope, customers, int(np.count_nonzero(in_account)) - counted, counted)
