"""Workbooks for people to fill in: a firm's bid form, and a blank set of input tables. Both are read back as inputs."""

import io
from collections.abc import Sequence
from typing import Any

import xlsxwriter

from clearinglib.core.table import Kind, as_text
from clearinglib.inputs.tables.schema import AMOUNTS, Schema, Type
from clearinglib.render.workbook import DATE, MONEY, OPTIONS, TIME, heading_style
from clearinglib.reports.drill.auctions.forms import BidForm

_BID_COLUMN_WIDTHS = {
    "lot": 28,
    "bidder": 18,
    "share": 10,
    "price": 22,
    "offer": 22,
    "currency": 10,
    "time": 18,
    "valid": 8,
    "agent": 18,
    "reason": 24,
}
_ROWS_FOR_PARTS = 4
"""The rows that a form has for a lot in parts. A firm may add more."""
_FORMATS = {Type.ID: "@", Type.TEXT: "@", Type.DATE: DATE, Type.TIME: TIME} | dict.fromkeys(AMOUNTS, MONEY)
_HOW = "Fill in the sheets, and name this workbook in the `inputs` setting. Leave optional sheets empty if not needed."
_LAST_ROW = 2**20 - 1


def form_workbook(form: BidForm) -> bytes:
    """Return a firm's bid form, with a sheet to fill in, one that describes the lots, and one of any positions."""
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, OPTIONS) as book:
        _write_bids(book, form)
        _write_lots(book, form)
        if any(lot.positions for lot in form.lots):
            _write_positions(book, form)
    return out.getvalue()


def _add_titled_sheet(book: Any, name: str, title: str, accent: str) -> Any:
    page = book.add_worksheet(name)
    page.hide_gridlines(2)
    page.set_landscape()
    page.fit_to_pages(1, 0)
    page.write_string(0, 0, title, book.add_format({"bold": True, "font_size": 15, "font_color": accent}))
    return page


def _write_bids(book: Any, form: BidForm) -> None:
    page = _add_titled_sheet(book, "bids", form.title, form.accent)
    for row, text in enumerate(form.instructions, 1):
        page.write_string(row, 0, text)
    top = len(form.instructions) + 2
    columns = _place_columns(form)
    for name, column in columns.items():
        page.set_column(column, column, _BID_COLUMN_WIDTHS[name])
        page.write_string(top, column, name, heading_style(book, form.accent))
    shaded = {"bg_color": "#FFF8DC", "border": 1, "border_color": "#D5DAE0"}
    amount = book.add_format({"num_format": MONEY, **shaded})
    share = book.add_format({"num_format": "0.00%", **shaded})
    lots = []
    for lot in form.lots:
        lots += [lot] * (_ROWS_FOR_PARTS if lot.in_parts else 1)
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


def _place_columns(form: BidForm) -> dict[str, int]:
    """Return each column's index. A form has `share` and `offer` only if one of its lots needs them."""
    needed = {"share": any(lot.in_parts for lot in form.lots), "offer": any(lot.wants_offer for lot in form.lots)}
    names = [name for name in _BID_COLUMN_WIDTHS if needed.get(name, True)]
    return {name: place for place, name in enumerate(names)}


def _write_lots(book: Any, form: BidForm) -> None:
    page = _add_titled_sheet(book, "About the lots", f"Lots offered to {form.name}", form.accent)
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


def _write_positions(book: Any, form: BidForm) -> None:
    page = _add_titled_sheet(book, "In the lots", "What the lots hold", form.accent)
    page.write_string(1, 0, "Each figure is for the whole lot, and is net of our trades so far. Long is positive.")
    page.set_column(0, 2, 28)
    page.write_row(3, 0, ["Lot", "Contract", "Net contracts"], heading_style(book, form.accent))
    page.freeze_panes(4, 0)
    whole = book.add_format({"num_format": "#,##0", "align": "left"})
    rows = [(lot.lot, contract, quantity) for lot in form.lots for contract, quantity in lot.positions]
    for row, (lot, contract, quantity) in enumerate(rows, 4):
        page.write_string(row, 0, lot)
        page.write_string(row, 1, contract)
        page.write_number(row, 2, quantity, whole)


def blank_workbook(required: Sequence[Schema], optional: Sequence[Schema], accent: str) -> bytes:
    """Return a workbook with a sheet for each table: its headings, a note on each, and any drop-down lists."""
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, OPTIONS) as book:
        notes = book.add_worksheet("Notes")
        notes.set_column(0, 2, 20)
        notes.set_column(3, 3, 80)
        notes.write_string(0, 0, _HOW)
        notes.write_row(2, 0, ["Sheet", "Column", "Needed", "What it holds"], heading_style(book, accent))
        bold = book.add_format({"bold": True})
        row = 3
        for declared in (*required, *(schema for schema in optional if not schema.is_rare)):
            schema = declared.with_usual_columns()
            notes.write_row(row, 0, [schema.name, "", as_text(Kind.FLAG, declared in required), schema.about], bold)
            for column in schema.columns:
                row += 1
                about = f"{column.about} ({column.type})"
                notes.write_row(row, 1, [column.name, as_text(Kind.FLAG, column.required), about])
            row += 2
            _add_input_sheet(book, schema, accent)
    return out.getvalue()


def _add_input_sheet(book: Any, schema: Schema, accent: str) -> None:
    page = book.add_worksheet(schema.name)
    page.freeze_panes(1, 0)
    for index, column in enumerate(schema.columns):
        page.set_column(index, index, 20, book.add_format({"num_format": _FORMATS.get(column.type, "General")}))
        page.write_string(0, index, column.name, heading_style(book, accent, bold=column.required))
        need = "Required" if column.required else "Optional"
        page.write_comment(0, index, f"{need} {column.type}. {column.about}.")
        choices = ["yes", "no"] if column.type is Type.FLAG else list(column.choices)
        if choices:
            page.data_validation(1, index, _LAST_ROW, index, {"validate": "list", "source": choices})
