"""Parquet files. Their rows are numbered as they would be in a spreadsheet, below a row of headings."""

import base64
import re
import zoneinfo
from dataclasses import dataclass, field
from datetime import UTC, datetime, tzinfo
from typing import NamedTuple

import duckdb

from clearinglib.core.errors import refuse
from clearinglib.inputs import engine, limits
from clearinglib.inputs.files.columns import read_columns
from clearinglib.inputs.files.sheet import Cells, Request, Sheet

_NESTED_TYPES = ("list", "array", "struct", "map", "union", "variant")
_ZONED_TYPES = ("timestamp with time zone", "timestamptz_ns")
_ZONE_NAME = re.compile(rb"\0([A-Za-z]+(?:/[A-Za-z0-9_+-]+)+|[+-]\d\d:\d\d)(?=\0)")


class _Field(NamedTuple):
    """One column of a Parquet file."""

    name: str
    type: str
    """DuckDB's name for its type, in lower case."""
    is_in_utc: bool
    """Whether it holds moments, as opposed to the times on some clock."""


@dataclass
class ParquetSheet(Sheet):
    """A sheet that holds only the names of the file's columns, until the reader asks for some."""

    file: engine.MemoryFile = field(kw_only=True)
    fields: list[_Field] = field(kw_only=True)

    def columns(self, request: Request) -> dict[int, Cells]:
        """Return the wanted columns, which are read only once the file's metadata shows it within the limits."""
        for index in request.figures:
            if self.fields[index].type == "float":
                message = "A 32-bit float cannot hold every cent. Export it as a decimal."
                raise refuse(f"{self.name}, {self.fields[index].name}", message)
        unreadable = refuse(self.name, "Its columns cannot be read as plain values. Export it again.")
        if self.nested_columns.intersection(request.columns):
            raise unreadable
        try:
            with engine.connect() as connection:
                self._check_limits(connection, request)
                return self._read(connection, request)
        except (duckdb.Error, ValueError, OverflowError):
            raise unreadable from None

    def _check_limits(self, connection: duckdb.DuckDBPyConnection, request: Request) -> None:
        """Raise InputError if the file has too many rows, or too many bytes once unpacked."""
        query = """
            SELECT max(row_group_num_rows), sum(total_uncompressed_size) FROM parquet_metadata(?) GROUP BY row_group_id
        """
        groups = connection.execute(query, [self.file.path]).fetchall()
        if sum(rows for rows, _ in groups) > request.most_rows:
            raise self.too_long(request)
        size = sum(size for _, size in groups)
        if size > limits.FILE_BYTES:
            message = f"It has {size:,} bytes once unpacked, and the limit is {limits.FILE_BYTES:,}."
            raise refuse(self.name, f"{message} Export only the columns and rows that are needed.")

    def _read(self, connection: duckdb.DuckDBPyConnection, request: Request) -> dict[int, Cells]:
        selected = []
        for index in request.columns:
            column = f"#{index + 1}"
            # A moment is taken in UTC, whatever the machine's zone. Any time is cut to Python's microseconds.
            if self.fields[index].type in _ZONED_TYPES:
                column = f"make_timestamp(epoch_us({column}::TIMESTAMPTZ))"
            elif self.fields[index].type.startswith("timestamp"):
                column += "::TIMESTAMP"
            selected.append(f"{column} AS c{index}")
        connection.execute(f"CREATE TEMP VIEW file AS SELECT {', '.join(selected)} FROM {_scan(self.file)}")
        columns = read_columns(connection, request)
        for index, cells in columns.items():
            if self.fields[index].is_in_utc:
                zone = self._zone_of_writer(connection)
                cells.values = [_in_zone(value, zone) for value in cells.values]
        return columns

    def _zone_of_writer(self, connection: duckdb.DuckDBPyConnection) -> tzinfo:
        """Return the zone in which the file's times were written, if it names just one, or else UTC.

        Dates that were stored as midnights in Tokyo would otherwise be read as the days before. Parquet has no place
        for a zone, so pandas, Polars and R name it in Arrow's schema, which DuckDB hands over unread.
        """
        query = "SELECT value FROM parquet_kv_metadata(?) WHERE key = 'ARROW:schema'"
        names: set[str] = set()
        for (schema,) in connection.execute(query, [self.file.path]).fetchall():
            names.update(name.decode() for name in _ZONE_NAME.findall(base64.b64decode(schema)))
        offsets = {name for name in names if ":" in name}
        zones: list[tzinfo] = [datetime.strptime(offset, "%z").tzinfo or UTC for offset in offsets]
        if places := names - offsets:
            zones += map(zoneinfo.ZoneInfo, places & zoneinfo.available_timezones())
        return zones[0] if len(zones) == 1 else UTC


def _in_zone(value: object, zone: tzinfo) -> object:
    """Return a time that was read in UTC as the same moment in a zone. A blank stays blank."""
    if isinstance(value, datetime):
        return value.replace(tzinfo=UTC).astimezone(zone)
    return value


def _scan(file: engine.MemoryFile) -> str:
    """Return the SQL that reads a file."""
    return f"read_parquet({engine.literal(file.path)}, binary_as_string = true)"


def _list_fields(file: engine.MemoryFile) -> list[_Field]:
    """Return a file's columns under their own names. A query would rename the second of two that are alike."""
    with engine.connect() as connection:
        types = connection.sql(f"FROM {_scan(file)}").types
        query = "SELECT name, type, coalesce(num_children, 0) FROM parquet_schema(?)"
        _root, *nodes = connection.execute(query, [file.path]).fetchall()
    fields: list[_Field] = []
    nested_nodes = 0  # The schema is a tree, in which each node is followed by those within it.
    for name, stored_as, children in nodes:
        if nested_nodes:
            nested_nodes -= 1
        else:
            kind = types[len(fields)].id
            # Spark and Hive write their times as INT96, in UTC.
            fields.append(_Field(name, kind, kind in _ZONED_TYPES or stored_as == "INT96"))
        nested_nodes += children
    return fields


def open_parquet(name: str, data: bytes) -> Sheet:
    """Return a Parquet file as a sheet, or raise InputError if it is not one."""
    file = engine.MemoryFile(data)
    try:
        fields = _list_fields(file)
    except duckdb.Error:
        raise refuse(name, "It is not a Parquet file, or it is damaged. Export it again.") from None
    headings = [column.name for column in fields[: limits.TEXT_LENGTH]]
    nested = frozenset(index for index, column in enumerate(fields) if column.type in _NESTED_TYPES)
    return ParquetSheet(name, [headings], nested_columns=nested, file=file, fields=fields)
