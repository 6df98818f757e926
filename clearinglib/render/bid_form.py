"""A bid form as a workbook, which is read back as a part of `bids`."""

import io
from typing import Any

import xlsxwriter

from clearinglib.render.workbook import MONEY, OPTIONS, TIME, heading_style
from clearinglib.reports.drill.forms import BidForm

_WIDTHS = {
    "lot": 28, "bidder": 18, "share": 10, "price": 22, "offer": 22, "currency": 10, "time": 18, "valid": 8, "agent": 18,
    "reason": 24,
}  # fmt: skip
_RUNGS = 4
"""The rows that a form has for a lot in parts. A firm may add more."""


def form_workbook(form: BidForm) -> bytes:
    """A sheet to fill in, and one that describes the lots."""
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, OPTIONS) as book:
        _write_bids(book, form)
        _write_lots(book, form)
    return out.getvalue()


def _start(book: Any, name: str, title: str, accent: str) -> Any:
    page = book.add_worksheet(name)
    page.hide_gridlines(2)
    page.set_landscape()
    page.fit_to_pages(1, 0)
    page.write_string(0, 0, title, book.add_format({"bold": True, "font_size": 15, "font_color": accent}))
    return page


def _write_bids(book: Any, form: BidForm) -> None:
    page = _start(book, "bids", form.title, form.accent)
    for row, text in enumerate(form.instructions, 1):
        page.write_string(row, 0, text)
    top = len(form.instructions) + 2
    columns = _columns(form)
    for name, column in columns.items():
        page.set_column(column, column, _WIDTHS[name])
        page.write_string(top, column, name, heading_style(book, form.accent))
    shaded = {"bg_color": "#FFF8DC", "border": 1, "border_color": "#D5DAE0"}
    amount, share = book.add_format({"num_format": MONEY, **shaded}), book.add_format({"num_format": "0.00%", **shaded})
    lots = [lot for lot in form.lots for _ in range(_RUNGS if lot.in_parts else 1)]
    for row, lot in enumerate(lots, top + 1):
        page.write_string(row, columns["lot"], lot.lot)
        page.write_string(row, columns["bidder"], form.bidder)
        page.write_blank(row, columns["price"], None, amount)
        if lot.in_parts:
            page.write_blank(row, columns["share"], None, share)
        if lot.wants_offer:
            page.write_blank(row, columns["offer"], None, amount)
        page.write_string(row, columns["currency"], lot.currency, book.add_format({"indent": 1}))
        page.write_blank(row, columns["time"], None, book.add_format({"num_format": TIME}))
    page.set_selection(top + 1, 2, top + 1, 2)


def _columns(form: BidForm) -> dict[str, int]:
    """Each column's place. A form has `share` and `offer` only if one of its lots needs them."""
    needed = {"share": any(lot.in_parts for lot in form.lots), "offer": any(lot.wants_offer for lot in form.lots)}
    names = [name for name in _WIDTHS if needed.get(name, True)]
    return {name: place for place, name in enumerate(names)}


def _write_lots(book: Any, form: BidForm) -> None:
    page = _start(book, "About the lots", f"Lots offered to {form.name}", form.accent)
    page.write_string(1, 0, form.sender)
    page.set_column(0, 4, 28)
    page.set_column(5, 5, 90)
    headings = ["Lot", "Category", "Currency", "Performance bond", f"Deadline ({form.zone})", "Terms"]
    page.write_row(3, 0, headings, heading_style(book, form.accent))
    for row, lot in enumerate(form.lots, 4):
        for column, text in enumerate((lot.lot, lot.category, lot.currency)):
            page.write_string(row, column, text)
        page.write_number(row, 3, lot.performance_bond, book.add_format({"num_format": MONEY, "align": "left"}))
        page.write_string(row, 5, lot.terms)
        if lot.deadline:
            page.write_datetime(row, 4, lot.deadline, book.add_format({"num_format": TIME, "align": "left"}))
