"""Results and inputs as a named workbook's sheets, with real numbers and dates."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime, tzinfo
from typing import Any

from clearinglib.catalog import of_kind, resolve
from clearinglib.core.table import Kind, Table, as_python
from clearinglib.inputs.tables.schema import Type
from clearinglib.reporting.analysis import Analysis
from clearinglib.reporting.pages.sheets import Sheet

_LONGEST_INPUT = 5_000
_FIRMS = ("member", "bidder", "defaulter", "receiver")
_KINDS = {
    Type.MONEY: Kind.MONEY,
    Type.PRICE: Kind.MONEY,
    Type.WHOLE: Kind.COUNT,
    Type.NUMBER: Kind.PRICE,
    Type.SHARE: Kind.SHARE,
    Type.DATE: Kind.DATE,
    Type.TIME: Kind.TIME,
}


def _value(kind: Kind, value: Any, zone: tzinfo) -> Any:
    """Return a cell's value. A spreadsheet's times have no zone."""
    if value is not None and kind is Kind.TIME:
        return value.astimezone(zone).replace(tzinfo=None)
    return as_python(kind, value)


def _sheet(table: Table, zone: tzinfo) -> Sheet:
    layout = table.layout
    rows = []
    for row in table.rows:
        rows.append([_value(kind, value, zone) for kind, value in zip(layout.columns.values(), row, strict=True)])
    return Sheet(layout.name, layout.about, list(layout.columns.items()), rows, layout.totals)


def _named(firms: str | None, names: Mapping[str, str]) -> str | None:
    """Return the names for a cell of one id, or of several with semicolons between."""
    if not firms:
        return firms
    return names.get(firms) or "; ".join(names.get(firm, firm) for firm in firms.split("; "))


def _with_names(sheet: Sheet, names: Mapping[str, str]) -> Sheet:
    """Return the sheet with a column of names after each column of firms."""
    headings = [heading for heading, _ in sheet.columns]
    firms = {place for place, (_, kind) in enumerate(sheet.columns) if kind in (Kind.FIRM, Kind.FIRMS)}
    if not firms or "name" in headings or all(firm == name for firm, name in names.items()):
        return sheet
    columns = list(sheet.columns)
    rows = [list(row) for row in sheet.rows]
    for place in sorted(firms, reverse=True):
        columns.insert(place + 1, (f"{headings[place]}_name", Kind.WORD))
        for row in rows:
            row.insert(place + 1, _named(row[place], names))
    return replace(sheet, columns=columns, rows=rows)


def _input_sheet(analysis: Analysis, name: str) -> Sheet:
    """Return an input table as it was read, with the row that a trace cites and with its blanks as blanks."""
    table = analysis.inputs.tables[name]
    frame = analysis.input(name)
    types = {column.name: column.type for column in table.schema.columns}
    columns = [
        (heading, Kind.FIRM if heading in _FIRMS else _KINDS.get(types[heading], Kind.TEXT))
        for heading in frame.columns
    ]
    rows = []
    for index, row in enumerate(frame.astype(object).where(frame.notna(), None).itertuples(index=False)):
        cells = [cell.replace(tzinfo=None) if isinstance(cell, datetime) else cell for cell in row]
        rows.append([*cells, str(table.source(index))])
    about = f"every row of {name}, as it was read"
    return Sheet(f"input_{name}", about, [*columns, ("read_from", Kind.TEXT)], rows)


def sheets(analysis: Analysis) -> list[Sheet]:
    """Return the result tables, each id's name where they differ, and the inputs except long extracts."""
    all_sheets = [_sheet(analysis.result(name), analysis.settings.zone) for name in analysis.results]
    if more := of_kind(analysis.kind).sheets:
        all_sheets += resolve(more)(analysis)
    if any(firm != name for firm, name in analysis.names.items()):
        columns = [("member", Kind.FIRM), ("name", Kind.WORD)]
        all_sheets.append(Sheet("names", "every member", columns, list(map(list, analysis.names.items()))))
    for name, table in analysis.inputs.tables.items():
        if len(table) <= _LONGEST_INPUT:
            all_sheets.append(_input_sheet(analysis, name))
        else:
            all_sheets.append(
                Sheet(f"input_{name}", "", [], [], where=f"Its {len(table):,} rows are in the run folder.")
            )
    return [_with_names(sheet, analysis.names) for sheet in all_sheets]
