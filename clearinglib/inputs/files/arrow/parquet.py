"""Parquet files, read a column at a time."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from pyarrow import parquet

from clearinglib.core.errors import refuse
from clearinglib.inputs import limits
from clearinglib.inputs.files.large.columns import Column, Part
from clearinglib.inputs.files.large.figures import as_cells
from clearinglib.inputs.files.large.shapes import shapes_of
from clearinglib.inputs.files.large.spans import Spans
from clearinglib.inputs.files.sheet import Cells, Request, Sheet

_EXACT = 10**13
"""Below this many units a double tells whole cents from fractions of one, and rounds back to them exactly."""


@dataclass
class ParquetSheet(Sheet):
    """Its rows are numbered as they would be in a spreadsheet, below a row of headings."""

    data: bytes = b""

    def columns(self, request: Request) -> dict[int, Cells]:
        """Only the wanted columns are read from the file, and only once its metadata shows it within the limits."""
        try:
            return self._cells(self._read(request), request)
        except (pa.ArrowException, OSError, TypeError, ValueError, OverflowError):
            raise refuse(self.name, "Its columns cannot be read as plain values. Export it again.") from None

    def _read(self, request: Request) -> dict[int, pa.ChunkedArray]:
        headings = self.rows[0]
        metadata = parquet.read_metadata(pa.BufferReader(self.data))
        self._check_limits(metadata, request)
        leaves = [metadata.schema.column(number) for number in range(metadata.num_columns)]
        texts = {leaf.path for leaf in leaves if leaf.physical_type == "BYTE_ARRAY"}
        in_utc = {leaf.path for leaf in leaves if leaf.physical_type == "INT96"}
        names = {index: headings[index] for index in request.columns}
        file = parquet.ParquetFile(
            pa.BufferReader(self.data),
            metadata=metadata,
            read_dictionary=list(texts.intersection(names.values())),  # a long text in every row is held once
            coerce_int96_timestamp_unit="us",  # nanoseconds wrap round after 2262
        )
        table = file.read(list(names.values()))
        columns = {}
        for index, name in names.items():
            column = table[name]
            if name in in_utc:  # Spark and Hive write these in UTC, and Arrow returns them with no zone
                column = column.cast(pa.timestamp("us", "UTC"))
            elif pa.types.is_timestamp(column.type) and column.type.unit == "ns":  # Python's have microseconds
                column = column.cast(pa.timestamp("us", column.type.tz), safe=False)
            columns[index] = column
        return columns

    def _check_limits(self, metadata: Any, request: Request) -> None:
        groups = [metadata.row_group(number) for number in range(metadata.num_row_groups)]
        if max(metadata.num_rows, sum(group.num_rows for group in groups)) > request.most_rows:
            raise self.too_long(request)
        size = 0
        for group in groups:
            size += sum(group.column(number).total_uncompressed_size for number in range(group.num_columns))
        if size > limits.FILE_BYTES:
            message = f"It has {size:,} bytes once unpacked, and the limit is {limits.FILE_BYTES:,}."
            raise refuse(self.name, f"{message} Export only the columns and rows that are needed.")

    def _cells(self, columns: dict[int, pa.ChunkedArray], request: Request) -> dict[int, Cells]:
        cells = {}
        written = {}
        for index, column in columns.items():
            unit = request.columns[index]
            if unit and column.type in (pa.float16(), pa.float32()):
                message = "A 32-bit float cannot hold every cent. Export it as a decimal."
                raise refuse(f"{self.name}, {self.rows[0][index]}", message)
            if unit and _is_text(column.type):
                written[index] = _shapes(column)
            elif unit and (figures := _numbers(column, unit)):
                cells[index] = figures
            else:
                cells[index] = _labels(column)
        cells |= as_cells(written, request, self.separator)
        return {index: cells[index] for index in columns}


def _is_text(kind: pa.DataType) -> bool:
    return bool(pa.types.is_dictionary(kind) and kind.value_type in (pa.string(), pa.large_string()))


def _view(array: pa.Array, dtype: type) -> NDArray[Any]:
    """An array's numbers without a copy. `to_numpy` would import pandas, which takes longer than the file."""
    return np.frombuffer(array.buffers()[1], dtype, len(array), array.offset * np.dtype(dtype).itemsize)


def _nulls(array: pa.Array) -> NDArray[np.bool_]:
    bits = np.unpackbits(np.frombuffer(array.buffers()[0], np.uint8), bitorder="little")
    return np.logical_not(bits[array.offset : array.offset + len(array)])


def _parts(column: pa.ChunkedArray) -> Iterator[Part]:
    """Each chunk by its distinct values. A null is a blank."""
    for chunk in filter(len, column.chunks):
        encoded = chunk if pa.types.is_dictionary(chunk.type) else chunk.dictionary_encode()
        indices = encoded.indices
        if indices.type != pa.int32():
            indices = indices.cast(pa.int32())
        codes, values = _view(indices, np.int32), encoded.dictionary.to_pylist()
        if chunk.null_count:
            codes = np.where(_nulls(indices), len(values), codes)
            values.append("")
        yield Part(codes, values)


def _labels(column: pa.ChunkedArray) -> Cells:
    if pa.types.is_null(column.type):
        return Cells(np.zeros(len(column), np.int32), [""])
    joined = Column(len(column))
    for part in _parts(column):
        joined.add(part)
    codes, values, _ = joined.whole()
    return Cells(codes, values)


def _shapes(column: pa.ChunkedArray) -> Part:
    """Figures that were saved as text."""
    joined = Column(len(column), with_digits=True)
    for part in _parts(column):
        codes, shapes, digits = shapes_of(Spans.of(part.values))
        joined.add(Part(codes[part.codes], shapes, digits[part.codes]))
    return joined.whole()


def _numbers(column: pa.ChunkedArray, unit: int) -> Cells | None:
    """A column of numbers in whole units. One that is not a whole number of them is left for the ordinary parser."""
    if pa.types.is_decimal(column.type):  # through text, since Arrow's own cast to a double may round
        doubles = column.cast(pa.string()).cast(pa.float64())
    elif pa.types.is_integer(column.type) or pa.types.is_floating(column.type):
        doubles = column.cast(pa.float64(), safe=False)
    else:
        return None
    plain, is_plain = np.empty(len(column), np.int64), np.empty(len(column), bool)
    start = 0
    for chunk in filter(len, doubles.chunks):
        rows = slice(start, start + len(chunk))
        plain[rows], is_plain[rows] = _in_units(chunk, unit)
        start = rows.stop
    cells = Cells(np.zeros(len(column), np.int32), [None], plain)
    if not is_plain.all():
        wanted = np.packbits(~is_plain, bitorder="little")
        others = _labels(column.filter(pa.Array.from_buffers(pa.bool_(), len(column), [None, pa.py_buffer(wanted)])))
        cells.codes[~is_plain] = others.codes + 1
        cells.values += others.values
    return cells


def _in_units(chunk: pa.Array, unit: int) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    """Each double as a whole number of units, or else zero, and whether it is exactly one."""
    doubles = _view(chunk, np.float64)
    with np.errstate(all="ignore"):
        units = np.rint(doubles * unit)
        is_exact = (np.abs(units) < _EXACT) & (units / unit == doubles)  # a NaN fails both
    if chunk.null_count:
        is_exact &= ~_nulls(chunk)
    units[~is_exact] = 0
    return units, is_exact


def open_parquet(name: str, data: bytes) -> Sheet:
    """A sheet that holds only the names of the file's columns, until the reader asks for some."""
    try:
        file = parquet.ParquetFile(pa.BufferReader(data))
    except (pa.ArrowException, OSError):
        raise refuse(name, "It is not a Parquet file, or it is damaged. Export it again.") from None
    schema = file.schema_arrow
    nested = frozenset(index for index, kind in enumerate(schema.types) if pa.types.is_nested(kind))
    return ParquetSheet(name, [schema.names[: limits.TEXT_LENGTH]], nested_columns=nested, data=data)
