"""A run's results as a workbook. Text is always written as text, never as a formula."""

import io
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any

import xlsxwriter
from xlsxwriter.utility import xl_range

from clearinglib.core.table import Kind
from clearinglib.render.document import Document, Rendered
from clearinglib.render.model_sheet import write_model
from clearinglib.reporting.pages.blocks import Block, Cover, Figures, Grid, Headline, Items, Text, bullets, plain_text
from clearinglib.reporting.pages.sheets import Model, Sheet, Workbook

MONEY, DATE, TIME = "#,##0.00", "yyyy-mm-dd", "yyyy-mm-dd hh:mm"
OPTIONS = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
_FORMATS = {
    Kind.MONEY: MONEY,
    Kind.COUNT: "#,##0",
    Kind.SHARE: "0.000000",
    Kind.FACTOR: "0.000",
    Kind.PRICE: "#,##0.00####",
    Kind.DATE: DATE,
    Kind.TIME: TIME,
}
_MOST_ROWS, _ROWS_MEASURED = 50_000, 1000
"""A longer table would take more time and memory than all the rest of a run."""
_WIDEST = 60
_PAPERS = {"letter": 1, "a4": 9}
_LONGEST_FOOTER = 100
"""Excel allows 255 characters, and an ampersand is written twice."""


def heading_style(book: Any, accent: str, **more: Any) -> Any:
    """The format of a row of headings."""
    return book.add_format({"bold": True, "font_color": accent, "bottom": 1, "bottom_color": accent} | more)


def render(document: Document) -> Rendered:
    """Page one on a sheet of its own, any waterfall in formulas, and then a sheet for each table that has rows."""
    cover, content, out = document.cover, document.workbook, io.BytesIO()
    assert content is not None
    sheets = [_within_excel(sheet) for sheet in (*content.sheets, *_analysts_sheets(document))]
    models = {f"Model {number}" if number > 1 else "Model": own for number, own in enumerate(content.models, 1)}
    with xlsxwriter.Workbook(out, OPTIONS) as book:
        created = document.created.replace(tzinfo=None)
        book.set_properties({"title": cover.title, "company": cover.organisation, "created": created})
        _write_summary(book, cover, content, list(_contents(models, sheets)))
        for name, model in models.items():
            _print_setup(write_model(book, name, model, cover), cover)
        for sheet in sheets:
            if sheet.rows:
                _write_sheet(book, cover, sheet)
    return Rendered(out.getvalue())


def _within_excel(sheet: Sheet) -> Sheet:
    if len(sheet.rows) <= _MOST_ROWS:
        return sheet
    return replace(sheet, rows=[], where=f"Its {len(sheet.rows):,} rows are in the run folder, under tables.")


def _analysts_sheets(document: Document) -> Iterator[Sheet]:
    grids = [own.block for own in document.blocks if isinstance(own.block, Grid) and own.block.is_analysts]
    for number, grid in enumerate(grids, 1):
        columns = [(head.label, Kind.PRICE if head.align == "right" else Kind.TEXT) for head in grid.heads]
        rows = [
            [cell.text if cell.sort is None or "%" in cell.text else cell.sort for cell in row] for row in grid.rows
        ]
        about = f"each in the analyst’s table “{grid.title}”" if grid.title else "each in a table of the analyst’s"
        yield Sheet(f"own_{number}", about, columns, rows)


def _readable(name: str) -> str:
    """A format that shows `max_assessment` as `Max assessment`, while the cell keeps the name that programs use."""
    if not re.fullmatch(r"[a-z][a-z0-9_]*", name):
        return "@"
    return f'General;General;General;"{name.replace("_", " ").capitalize().replace("Cme", "CME")}"'


def _write_sheet(book: Any, cover: Cover, sheet: Sheet) -> None:
    page = book.add_worksheet(sheet.name)
    for column, (name, kind) in enumerate(sheet.columns):
        longest = max(len(str(row[column])) for row in sheet.rows[:_ROWS_MEASURED])
        place = {"indent": 1}
        style = book.add_format({"align": "left", "indent": 1, "text_wrap": longest > _WIDEST})
        if kind in _FORMATS:
            place = {"indent": 2}
            style = book.add_format({"num_format": _FORMATS[kind], "align": "right", "indent": 1})
        align = "right" if kind in _FORMATS else "left"
        page.write_string(
            0, column, name, heading_style(book, cover.accent, num_format=_readable(name), align=align, **place)
        )
        page.set_column(column, column, min(_WIDEST, max(len(name) + 5, longest * 1.15 + 5)))
        for row, values in enumerate(sheet.rows, 1):
            _write(page, row, column, values[column], style)
    _write_beside(book, page, cover, sheet)
    page.freeze_panes(1, 0)
    page.autofilter(0, 0, len(sheet.rows), len(sheet.columns) - 1)
    page.repeat_rows(0)
    page.print_area(0, 0, len(sheet.rows), len(sheet.columns) - 1)  # with the totals beside it, print is too small
    page.set_landscape()
    _print_setup(page, cover)


def _write_beside(book: Any, page: Any, cover: Cover, sheet: Sheet) -> None:
    """Totals stand beside the headings, where they are always in view and nothing that sums a column meets them."""
    beside, names = len(sheet.columns) + 1, [name for name, _ in sheet.columns]
    if cover.what_if:  # a sheet may be read, or copied, without the summary
        page.write_string(0, beside, "What-if: see Summary", book.add_format({"bold": True}))
        page.set_column(beside, beside, 22)
        beside += 1
    for column, name in enumerate(sheet.totals if len(sheet.rows) > 1 else (), beside):
        place, label = names.index(name), "Total" if name == "total" else f"Total {name.replace('_', ' ')}"
        figure = _FORMATS[sheet.columns[place][1]]
        style = book.add_format({"bold": True, "num_format": f'"{label}: "{figure};"{label}: "-{figure}'})
        total = float(sum(row[place] or 0 for row in sheet.rows))
        page.write_formula(0, column, f"=SUM({xl_range(1, place, len(sheet.rows), place)})", style, total)
        page.set_column(column, column, len(label) + 22)


def _write(page: Any, row: int, column: int, value: Any, style: Any) -> None:
    if isinstance(value, bool):
        page.write_string(row, column, "yes" if value else "no", style)
    elif isinstance(value, int | float | Decimal):
        page.write_number(row, column, value, style)
    elif isinstance(value, date):
        page.write_datetime(row, column, value, style)
    elif value:
        page.write_string(row, column, value, style)


def _print_setup(page: Any, cover: Cover) -> None:
    page.set_paper(_PAPERS[cover.paper])
    page.fit_to_pages(1, 0)
    line = " · ".join(filter(None, [*cover.stamps, cover.confidentiality]))
    page.set_footer(f"&L{line[:_LONGEST_FOOTER].replace('&', '&&')}&R&A, page &P")


def _lines_of(block: Block) -> Iterator[tuple[str, str]]:
    """A block of page one as rows of a label and a text."""
    if isinstance(block, Headline):
        yield "Finding", block.text
    elif isinstance(block, Figures):
        for value, label in block.figures:
            yield label, value
    elif isinstance(block, Text):
        yield _labelled(block)
    elif isinstance(block, Items):
        label = block.title
        for item in block.items:
            yield label, plain_text(item)
            label = ""


def _labelled(text: Text) -> tuple[str, str]:
    """A paragraph's bold lead is its label."""
    if text.style == "decision":
        return "Decision", plain_text(text.spans)
    if len(text.spans) > 1 and text.spans[0].style == "strong" and text.spans[0].text.endswith("."):
        return text.spans[0].text.removesuffix("."), plain_text(text.spans[1:]).strip()
    return "", plain_text(text.spans)


def _contents(models: Mapping[str, Model], sheets: Sequence[Sheet]) -> Iterator[tuple[str, str]]:
    for name, model in models.items():
        yield name, f"The waterfall for the default of {model.defaulter}, in formulas. Change its loss to recalculate."
    for sheet in sheets:
        if sheet.rows or sheet.where:
            yield sheet.name, sheet.where or f"A row for {sheet.about.replace('`', '')}."
    if empty := [sheet.name for sheet in sheets if not sheet.rows and not sheet.where]:
        yield "Left out, having no rows", ", ".join(empty)


def _write_summary(book: Any, cover: Cover, content: Workbook, contents: Sequence[tuple[str, str]]) -> None:
    page = book.add_worksheet("Summary")
    page.hide_gridlines(2)
    page.set_column(0, 0, 32)
    page.set_column(1, 1, 100)
    _print_setup(page, cover)
    masthead = " · ".join(filter(None, [cover.organisation, *cover.details, *cover.stamps, cover.confidentiality]))
    lines = [("", masthead), ("", "")]
    for block in (bullets("What-if", cover.what_if), *content.summary):
        lines += _lines_of(block)
    lines += [("", ""), ("Sheets", f"Amounts are in {content.currency}. CME did not issue or review this workbook.")]
    lines += contents
    page.write_string(0, 0, cover.title, book.add_format({"bold": True, "font_size": 16, "font_color": cover.accent}))
    label_style = book.add_format({"bold": True, "text_wrap": True, "valign": "top"})
    text_style = book.add_format({"text_wrap": True, "valign": "top"})
    for row, (label, text) in enumerate(lines, 1):
        page.set_row(row, 15.5 * max(1 + len(text) // 105, 1 + len(label) // 34))
        _write(page, row, 0, label, label_style)
        _write(page, row, 1, text, text_style)
