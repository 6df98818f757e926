"""Large text files and Parquet files, through Arrow. Only cells that are not plainly written reach Python."""

import io
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from pyarrow import csv

from clearinglib.core.errors import refuse
from clearinglib.inputs import limits
from clearinglib.inputs.sheet import Cells, Request, Sheet

if TYPE_CHECKING:
    from clearinglib.inputs.text_files import TextSheet

_TEXT = pa.dictionary(pa.int32(), pa.string())
_EXACT = 10**13
"""Below this many units a double tells whole cents from fractions of one, and rounds back to them exactly."""


def _view(chunk: pa.Array, dtype: type) -> NDArray[Any]:
    """An array's values without a copy. `to_numpy` would import pandas, which takes longer than the file."""
    return np.frombuffer(chunk.buffers()[1], dtype, len(chunk), chunk.offset * np.dtype(dtype).itemsize)


def _nulls(chunk: pa.Array) -> NDArray[np.bool_]:
    bits = np.unpackbits(np.frombuffer(chunk.buffers()[0], np.uint8), bitorder="little")
    return np.logical_not(bits[chunk.offset : chunk.offset + len(chunk)])


def _distinct(column: pa.ChunkedArray) -> Cells:
    if not pa.types.is_dictionary(column.type):
        column = column.dictionary_encode()
    seen: dict[Any, int] = {}
    codes, start = np.empty(len(column), np.int32), 0
    for chunk in filter(len, column.chunks):
        known = np.array([seen.setdefault(value, len(seen)) for value in chunk.dictionary.to_pylist()] or [0], np.int32)
        indices = chunk.indices if chunk.indices.type == pa.int32() else chunk.indices.cast(pa.int32())
        part = codes[start : start + len(chunk)]
        known.take(_view(indices, np.int32), out=part, mode="clip")
        if chunk.null_count:
            part[_nulls(indices)] = seen.setdefault("", len(seen))
        start += len(chunk)
    return Cells(codes, list(seen))


def _from_doubles(column: pa.ChunkedArray, unit: int) -> Cells | None:
    """The column in whole units, or None unless every value is exactly a whole number of them."""
    cells = Cells(np.zeros(len(column), np.int32), [None], np.empty(len(column), np.int64))
    assert cells.plain is not None
    start = 0
    for chunk in filter(len, column.chunks):
        doubles, rows = _view(chunk, np.float64), slice(start, start + len(chunk))
        if chunk.null_count:
            cells.codes[rows], cells.values = _nulls(chunk), [None, ""]
            doubles = np.where(cells.codes[rows], 0.0, doubles)
        if not (doubles.min() * unit > -_EXACT and doubles.max() * unit < _EXACT):
            return None
        units = np.rint(doubles * unit)
        if not np.array_equal(units / unit, doubles):
            return None
        cells.plain[rows] = units
        start += len(chunk)
    return cells


def _from_text(column: pa.ChunkedArray, unit: int) -> Cells:
    """Plainly written figures become numbers here. The rest stay text, for the ordinary parser."""
    import pyarrow.compute as pc

    column = pc.fill_null(column, "")
    plain = pc.match_substring_regex(column, r"^-?[0-9]{1,10}(\.[0-9]{1,2})?$" if unit == 100 else r"^-?[0-9]{1,12}$")
    cells = _from_doubles(pc.if_else(plain, column, "0").cast(pa.float64()), unit)
    assert cells is not None
    others = _distinct(pc.if_else(plain, "", column))
    codes = np.where(plain.to_numpy(), 0, others.codes + 1).astype(np.int32)
    point = pc.any(pc.and_(plain, pc.match_substring(column, "."))).as_py()
    return Cells(codes, [None, *others.values], cells.plain, bool(point)).keeping(np.ones(len(codes), bool))


def read_text(sheet: "TextSheet", request: Request) -> dict[int, Cells] | None:
    """The wanted columns, or None where the file is ragged and needs the ordinary reader to say where."""
    header = sheet.rows[request.header_row]
    titles = [cell for row in sheet.rows[: request.header_row + 1] for cell in row]
    quoted = b'"' in sheet.data
    if not header[-1].strip() or any("\n" in cell for cell in titles) or (quoted and sheet.data.count(b'"') % 2):
        return None
    if len(sheet.data) > 200 * request.most_rows and sheet.data.count(b"\n") > 10 * request.most_rows + 2**20:
        raise sheet.too_long(request)

    def parse(figures: pa.DataType) -> pa.Table:
        types = {str(index): figures if unit else _TEXT for index, unit in request.columns.items()}
        encoding = "utf8" if sheet.encoding.startswith("utf-8") else sheet.encoding
        names = [str(index) for index in range(len(header))]
        table = csv.read_csv(
            pa.BufferReader(sheet.data),
            csv.ReadOptions(
                column_names=names, skip_rows=request.header_row + 1, encoding=encoding, block_size=1 << 21
            ),
            csv.ParseOptions(delimiter=sheet.separator, newlines_in_values=quoted, ignore_empty_lines=False),
            csv.ConvertOptions(column_types=types, include_columns=list(types), null_values=[""]),
        )
        if table.num_rows > max(request.most_rows, 2**20):  # a spreadsheet may save its every empty row
            raise sheet.too_long(request)
        return table

    # `1.500` is one and a half only in a file with a decimal point, so only such a file can be read as doubles.
    attempts = [pa.float64()] * (request.decimal_point or b"." not in sheet.data) + [pa.string()]
    for figures in attempts:
        try:
            table = parse(figures)
        except pa.ArrowInvalid:
            continue
        convert = _from_doubles if figures == pa.float64() else _from_text
        found = {
            i: convert(table[str(i)], unit) if unit else _distinct(table[str(i)]) for i, unit in request.columns.items()
        }
        if all(cells is not None for cells in found.values()):
            return {index: cells for index, cells in found.items() if cells is not None}
    return None


@dataclass
class ParquetSheet(Sheet):
    """Its rows are numbered as they would be in a spreadsheet, below a row of headings."""

    file: Any = None

    def columns(self, request: Request) -> dict[int, Cells]:
        if self.file.metadata.num_rows > request.most_rows:
            raise self.too_long(request)
        try:
            table = self.file.read([self.rows[0][index] for index in request.columns])
            return {i: self._cells(table[self.rows[0][i]], unit) for i, unit in request.columns.items()}
        except (pa.ArrowException, OSError, TypeError):
            raise refuse(self.name, "Its columns cannot be read as plain values. Export it again.") from None

    @staticmethod
    def _cells(column: pa.ChunkedArray, unit: int | None) -> Cells:
        kind, cells = column.type, None
        if pa.types.is_null(kind):
            return Cells(np.zeros(len(column), np.int32), [""])
        if unit and pa.types.is_decimal(kind):  # through text, since Arrow's own cast to a double may round
            cells = _from_doubles(column.cast(pa.string()).cast(pa.float64()), unit)
        elif unit and (pa.types.is_integer(kind) or pa.types.is_floating(kind)):
            cells = _from_doubles(column.cast(pa.float64(), safe=False), unit)
        elif unit and (pa.types.is_string(kind) or pa.types.is_large_string(kind)):
            cells = _from_text(column, unit)
        return cells if cells is not None else _distinct(column)


def open_parquet(name: str, data: bytes) -> Sheet:
    from pyarrow import parquet

    try:
        file = parquet.ParquetFile(io.BytesIO(data))
    except (pa.ArrowException, OSError):
        raise refuse(name, "It is not a Parquet file, or it is damaged. Export it again.") from None
    return ParquetSheet(name, [file.schema_arrow.names[: limits.TEXT_LENGTH]], file=file)
