"""DataFrames in and out. One that comes in is first written as CSV, so a run keeps the very bytes that were read."""

import csv
import io
import re
from collections.abc import Mapping
from datetime import date, datetime, tzinfo
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from clearinglib.core import money
from clearinglib.core.errors import quoted, refuse, suggest
from clearinglib.core.table import guard
from clearinglib.inputs.tables.cells import PASS, TAB_OR_LINE_BREAK
from clearinglib.inputs.tables.figures import read_figure
from clearinglib.inputs.tables.known import COLUMNS
from clearinglib.inputs.tables.schema import AMOUNTS, Column
from clearinglib.inputs.tables.table import InputTable

if TYPE_CHECKING:
    import pandas as pd

AS_READ = "clearinglib input"
"""The key in `attrs` of a frame from `as_frame`, whose money is known to be in ones."""
_LIKE_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")


def as_files(tables: object) -> dict[str, bytes]:
    """Return each DataFrame of a mapping as a CSV file, by table."""
    if not isinstance(tables, Mapping):
        raise refuse("tables", 'A dict is needed here. Write it like {"members": frame}.')
    files = {}
    for name, frame in tables.items():
        if name not in COLUMNS:
            raise refuse("tables", f"{quoted(name)} is not a table. {suggest(str(name), COLUMNS, 'Remove it.')}")
        files[name] = as_csv(name, frame)
    return files


def as_csv(table: str, frame: "pd.DataFrame") -> bytes:
    """Return a table's DataFrame as a CSV file."""
    if not hasattr(frame, "itertuples"):
        raise refuse(table, f"A DataFrame is needed, not {type(frame).__name__}.")
    if any(frame.index.names):
        repeated = [name for name in frame.index.names if name in frame.columns]
        frame = frame.drop(columns=repeated).reset_index()
    columns = [_format_column(frame.iloc[:, place]) for place in range(frame.shape[1])]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(_format_text(str(heading)) for heading in frame.columns)
    writer.writerows(zip(*columns, strict=True))
    return text.getvalue().encode(errors="backslashreplace")


def _format_column(column: "pd.Series") -> list[str]:
    """Return a column as text, formatting each distinct value only once."""
    import pandas as pd

    # A column of mixed objects cannot be grouped by value, since True equals 1.
    if column.dtype == object and pd.api.types.infer_dtype(column) != "string":
        return [_format_cell(cell) for cell in column.where(column.notna(), "")]
    codes, distinct = column.factorize()
    spellings = np.array([*map(_format_cell, distinct), ""], object)  # a missing value has the code -1
    return list(spellings[codes])


def _format_cell(cell: Any) -> str:
    if isinstance(cell, date):
        return cell.isoformat()
    if isinstance(cell, np.generic) and not isinstance(cell, np.datetime64):
        cell = cell.item()
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if isinstance(cell, int):
        return str(cell)
    if isinstance(cell, float | Decimal):
        return _format_fraction(cell)
    return _format_text(str(cell))


def _format_fraction(number: float | Decimal) -> str:
    """Return a number as text. A fourth decimal keeps 1.125 from being read as 1,125 under a decimal comma."""
    text = f"{Decimal(str(number)):f}"
    if _LIKE_THOUSANDS.fullmatch(text):
        return text + "0"
    return text


def _format_text(text: str) -> str:
    """Return text on one line, made safe to open in a spreadsheet."""
    text = TAB_OR_LINE_BREAK.sub(" ", text)
    if guard(text) == text:
        return text
    try:
        read_figure(text)  # a negative figure starts as a formula does, but must stay a figure
    except ValueError:
        return guard(text)
    return text


def as_frame(table: InputTable, zone: tzinfo) -> "pd.DataFrame":
    """Return a checked table as a DataFrame that reads back the same.

    It has our own headings, and its money is Decimal, in ones and unconverted.
    """
    import pandas as pd

    columns = {}
    for column in table.schema.columns:
        if column.name in table.columns:
            columns[column.name] = pd.Series(_column_values(table, column, zone), dtype=object).infer_objects()
    frame = pd.DataFrame(columns)
    frame.attrs[AS_READ] = True
    return frame


def _column_values(table: InputTable, column: Column, zone: tzinfo) -> Any:
    """Return a column's value in each row, as it was before any conversion of currency."""
    cells = table.as_written.get(column.name, table.columns[column.name])
    distinct = np.array([_to_python(value, column, zone) for value in cells.values], object)
    values = distinct[cells.codes]
    if cells.plain is not None:
        plain = cells.codes == 0
        values[plain] = [_to_python(number, column, zone) for number in cells.plain[plain].tolist()]
    if column.name in table.as_written and column.name in table.signs:  # only its sign says what currency it is in
        signs = table.signs[column.name]
        for row, value in enumerate(values):
            if signs[row] and isinstance(value, Decimal):
                values[row] = f"{signs[row]} {value}"
    return values


def _to_python(value: Any, column: Column, zone: tzinfo) -> Any:
    if value is None:
        return None
    if column.type in AMOUNTS and value != PASS:
        return money.decimal(value)
    if isinstance(value, Fraction):
        return _as_decimal(value)
    if isinstance(value, datetime):
        return value.astimezone(zone)
    return value


def _as_decimal(value: Fraction) -> Decimal | str:
    """Return a share as a Decimal, or as text such as `1/3` if no decimal holds it."""
    decimal = Decimal(value.numerator) / value.denominator
    if decimal == value:
        return decimal
    return str(value)
