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
from clearinglib.render.document import Document, Rendered, find_lead
from clearinglib.render.model_sheet import write_model
from clearinglib.reporting.pages import blocks
from clearinglib.reporting.pages.blocks import Block, Cover, Grid, plain_text
from clearinglib.reporting.pages.sheets import Model, Sheet, Workbook
from clearinglib.reporting.pages.typeface import text_width, wrap

MONEY = "#,##0.00"
DATE = "yyyy-mm-dd"
TIME = "yyyy-mm-dd hh:mm"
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
_MOST_LABELLING_FORMATS = 190
"""Excel cannot load more than 206 number formats, and the figures themselves need a few."""
_MOST_ROWS = 50_000
"""A longer table would take more time and memory than all the rest of a run."""
_MOST_DIGITS = 15
"""Excel rounds a number that has more."""
_ROWS_MEASURED = 1000
# Excel gives a column's width as a number of digits.
_WIDEST_COLUMN = 60
_LABEL_COLUMN = 32
_TEXT_COLUMN = 100
_LINE_HEIGHT = 15.5
_PAPERS = {"letter": 1, "a4": 9}
_LONGEST_FOOTER = 100
"""Excel allows 255 characters, and an ampersand is written twice."""


def heading_style(book: Any, accent: str, **more: Any) -> Any:
    """Add the format of a row of headings to a workbook, and return it."""
    return book.add_format({"bold": True, "font_color": accent, "bottom": 1, "bottom_color": accent} | more)


def render(document: Document) -> Rendered:
    """Return a workbook with page one on a sheet, any waterfall in formulas, and a sheet for each table with rows."""
    cover = document.cover
    content = document.workbook
    assert content is not None
    sheets = [_without_excess_rows(sheet) for sheet in (*content.sheets, *_analysts_sheets(document))]
    filled_sheets = [sheet for sheet in sheets if sheet.rows]
    heading_formats = _choose_heading_formats(filled_sheets)
    models = {}
    for number, model in enumerate(content.models, 1):
        models[f"Model {number}" if number > 1 else "Model"] = model

    out = io.BytesIO()
    with xlsxwriter.Workbook(out, OPTIONS) as book:
        created = document.created.replace(tzinfo=None)
        book.set_properties({"title": cover.title, "company": cover.organisation, "created": created})
        _write_summary(book, cover, content, list(_describe_sheets(models, sheets)))
        for name, model in models.items():
            _set_up_printing(write_model(book, name, model, cover), cover)
        for sheet in filled_sheets:
            _write_sheet(book, cover, sheet, heading_formats)
    return Rendered(out.getvalue())


def _without_excess_rows(sheet: Sheet) -> Sheet:
    """Return a sheet as it is, or, if it is too long, with no rows and a note of where they are."""
    if len(sheet.rows) <= _MOST_ROWS:
        return sheet
    return replace(sheet, rows=[], where=f"Its {len(sheet.rows):,} rows are in the run folder, under tables.")


def _analysts_sheets(document: Document) -> Iterator[Sheet]:
    """Yield a sheet for each table that the analyst's own cells show."""
    shown = [placed.block for placed in document.blocks]
    grids = [block for block in shown if isinstance(block, Grid) and block.is_analysts]
    for number, grid in enumerate(grids, 1):
        columns = [(head.label, Kind.PRICE if head.align == "right" else Kind.TEXT) for head in grid.heads]
        rows = [list(map(_analysts_value, row)) for row in grid.rows]
        about = f"each in the analyst’s table “{grid.title}”" if grid.title else "each in a table of the analyst’s"
        yield Sheet(f"own_{number}", about, columns, rows)


def _analysts_value(cell: blocks.Cell) -> float | str:
    """Return a cell's number. A percentage, or an id too long for Excel to hold as a number, stays text."""
    digits = cell.text.lstrip("-−").replace(",", "")
    is_long_id = digits.isdigit() and len(digits) > _MOST_DIGITS
    if cell.sort is None or "%" in cell.text or is_long_id:
        return cell.text
    return cell.sort


def _choose_heading_formats(sheets: Sequence[Sheet]) -> dict[str, str]:
    """Return number formats that show `max_assessment` as `Max assessment`, while the cell keeps the name.

    Each total needs a format too. Once Excel's allowance is spent, later headings are shown as they are held.
    """
    totals = set()
    formats = {}
    for sheet in sheets:
        for name, kind in sheet.columns:
            if name in sheet.totals:
                totals.add((name, kind))
            if re.fullmatch(r"[a-z][a-z0-9_]*", name):
                label = name.replace("_", " ").capitalize().replace("Cme", "CME")
                formats[name] = f'General;General;General;"{label}"'
    return dict(list(formats.items())[: _MOST_LABELLING_FORMATS - len(totals)])


def _width_in_digits(text: str, strong: bool = False) -> float:
    return text_width(text, strong=strong) / text_width("0")


def _write_sheet(book: Any, cover: Cover, sheet: Sheet, heading_formats: Mapping[str, str]) -> None:
    page = book.add_worksheet(sheet.name)
    for column, (name, kind) in enumerate(sheet.columns):
        widest = max(_width_in_digits(str(row[column])) for row in sheet.rows[:_ROWS_MEASURED])
        # The extra is for a figure's commas, the indent and the filter's button.
        width = max(_width_in_digits(name, strong=True), widest) * 1.2 + 5
        page.set_column(column, column, min(_WIDEST_COLUMN, width))
        heading_format = heading_formats.get(name, "@")
        if kind in _FORMATS:
            heading = heading_style(book, cover.accent, num_format=heading_format, align="right", indent=2)
            style = book.add_format({"num_format": _FORMATS[kind], "align": "right", "indent": 1})
        else:
            heading = heading_style(book, cover.accent, num_format=heading_format, align="left", indent=1)
            style = book.add_format({"align": "left", "indent": 1, "text_wrap": widest > _WIDEST_COLUMN - 5})
        page.write_string(0, column, name, heading)
        for row, values in enumerate(sheet.rows, 1):
            _write_value(page, row, column, values[column], style)
    _write_totals(book, page, cover, sheet)
    page.freeze_panes(1, 0)
    page.autofilter(0, 0, len(sheet.rows), len(sheet.columns) - 1)
    page.repeat_rows(0)
    page.print_area(0, 0, len(sheet.rows), len(sheet.columns) - 1)  # with the totals beside it, print is too small
    page.set_landscape()
    _set_up_printing(page, cover)


def _write_totals(book: Any, page: Any, cover: Cover, sheet: Sheet) -> None:
    """Write totals beside the headings, where they are always in view and nothing that sums a column meets them."""
    first_column = len(sheet.columns) + 1
    if cover.what_if:  # a sheet may be read, or copied, without the summary
        page.write_string(0, first_column, "What-if: see Summary", book.add_format({"bold": True}))
        page.set_column(first_column, first_column, 22)
        first_column += 1
    if len(sheet.rows) < 2:
        return
    names = [name for name, _ in sheet.columns]
    for column, name in enumerate(sheet.totals, first_column):
        summed = names.index(name)
        _, kind = sheet.columns[summed]
        label = "Total" if name == "total" else f"Total {name.replace('_', ' ')}"
        figure = _FORMATS[kind]
        style = book.add_format({"bold": True, "num_format": f'"{label}: "{figure};"{label}: "-{figure}'})
        total = float(sum(row[summed] or 0 for row in sheet.rows))
        page.write_formula(0, column, f"=SUM({xl_range(1, summed, len(sheet.rows), summed)})", style, total)
        page.set_column(column, column, _width_in_digits(label, strong=True) + 23)


def _write_value(page: Any, row: int, column: int, value: Any, style: Any) -> None:
    if isinstance(value, bool):
        page.write_string(row, column, "yes" if value else "no", style)
    elif isinstance(value, int | float | Decimal):
        page.write_number(row, column, value, style)
    elif isinstance(value, date):
        page.write_datetime(row, column, value, style)
    elif value:
        page.write_string(row, column, value, style)


def _set_up_printing(page: Any, cover: Cover) -> None:
    page.set_paper(_PAPERS[cover.paper])
    page.fit_to_pages(1, 0)
    line = " · ".join(filter(None, [*cover.stamps, cover.confidentiality]))
    page.set_footer(f"&L{line[:_LONGEST_FOOTER].replace('&', '&&')}&R&A, page &P")


def _summary_rows(block: Block) -> Iterator[tuple[str, str]]:
    """Yield a block of page one as rows of a label and a text."""
    if isinstance(block, blocks.Headline):
        yield "Finding", block.text
    elif isinstance(block, blocks.Figures):
        for value, label in block.figures:
            yield label, value
    elif isinstance(block, blocks.Text):
        yield _split_lead(block)
    elif isinstance(block, blocks.Items):
        label = block.title
        for item in block.items:
            yield label, plain_text(item)
            label = ""


def _split_lead(text: blocks.Text) -> tuple[str, str]:
    """Return a paragraph's label, which is its bold lead if it has one, and the rest of its text."""
    if text.style == "decision":
        return "Decision", plain_text(text.spans)
    if lead := find_lead(text):
        return lead, plain_text(text.spans[1:]).strip()
    return "", plain_text(text.spans)


def _describe_sheets(models: Mapping[str, Model], sheets: Sequence[Sheet]) -> Iterator[tuple[str, str]]:
    """Yield each sheet's name and what it holds."""
    for name, model in models.items():
        yield name, f"The waterfall for the default of {model.defaulter}, in formulas. Change its loss to recalculate."
    for sheet in sheets:
        if sheet.rows or sheet.where:
            yield sheet.name, sheet.where or f"A row for {sheet.about.replace('`', '')}."
    if empty := [sheet.name for sheet in sheets if not sheet.rows and not sheet.where]:
        yield "Left out, having no rows", ", ".join(empty)


def _count_lines(text: str, column_width: float) -> int:
    """Return how many lines a text takes in a column. It is measured as if bold, to leave a little to spare."""
    return len(wrap(text, column_width * text_width("0"), size=1, strong=True))


def _write_summary(book: Any, cover: Cover, content: Workbook, contents: Sequence[tuple[str, str]]) -> None:
    masthead = " · ".join(filter(None, [cover.organisation, *cover.details, *cover.stamps, cover.confidentiality]))
    rows = [("", masthead), ("", "")]
    for block in (blocks.bullets("What-if", cover.what_if), *content.summary):
        rows += _summary_rows(block)
    rows += [("", ""), ("Sheets", f"Amounts are in {content.currency}. CME did not issue or review this workbook.")]
    rows += contents

    page = book.add_worksheet("Summary")
    page.hide_gridlines(2)
    page.set_column(0, 0, _LABEL_COLUMN)
    page.set_column(1, 1, _TEXT_COLUMN)
    _set_up_printing(page, cover)
    page.write_string(0, 0, cover.title, book.add_format({"bold": True, "font_size": 16, "font_color": cover.accent}))
    label_style = book.add_format({"bold": True, "text_wrap": True, "valign": "top"})
    text_style = book.add_format({"text_wrap": True, "valign": "top"})
    for row, (label, text) in enumerate(rows, 1):
        page.set_row(row, _LINE_HEIGHT * max(_count_lines(label, _LABEL_COLUMN), _count_lines(text, _TEXT_COLUMN)))
        _write_value(page, row, 0, label, label_style)
        _write_value(page, row, 1, text, text_style)
