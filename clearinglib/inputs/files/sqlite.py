"""A table or view of a SQLite database. Its rows are numbered as a spreadsheet would, below a row of headings."""

import sqlite3
import time
from contextlib import closing
from pathlib import Path

from clearinglib.core.errors import quoted, refuse, suggest
from clearinglib.inputs import limits
from clearinglib.inputs.files.sheet import Sheet

MAGIC = b"SQLite format 3\0"
_STEPS_BETWEEN_CHECKS = 100_000


def open_table(name: str, data: bytes, table: str) -> Sheet:
    """Return one table of a database as a sheet. It is read from a copy in memory, so the file is never changed."""
    # A copy in memory cannot be in WAL mode. SQLite's manual says to set these two bytes of the header to 1.
    copy = bytearray(data)
    copy[18:20] = b"\x01\x01"
    deadline = time.monotonic() + limits.QUERY_SECONDS * (1 + len(data) // 50_000_000)
    try:
        with closing(sqlite3.connect(":memory:")) as connection:
            connection.deserialize(copy)
            connection.set_progress_handler(lambda: time.monotonic() > deadline, _STEPS_BETWEEN_CHECKS)
            listing = connection.execute("SELECT name FROM sqlite_master WHERE type IN ('table', 'view')")
            tables = {title.casefold(): title for (title,) in listing}
            if table.casefold() not in tables:
                cure = suggest(table, tables.values(), f"Give `table` as one of: {', '.join(tables.values())}.")
                missing = f"It has no table {quoted(table)}." if table else "It is a SQLite database."
                raise refuse(name, f"{missing} {cure}")
            title = tables[table.casefold()]
            escaped = title.replace('"', '""')
            cursor = connection.execute(f'SELECT * FROM "{escaped}" LIMIT {limits.BULK_ROWS + 1}')
            rows = [tuple(column[0] for column in cursor.description)]
            for row in cursor:
                rows.append(tuple("" if cell is None else cell for cell in row) if None in row else row)
    except sqlite3.Error as error:
        raise refuse(name, f"SQLite cannot read it ({error}). Export it again.") from None
    return Sheet(f"{name}, table {title}", rows)


def has_unsaved_changes(path: Path) -> bool:
    """Return whether a database has a write-ahead log, whose rows a copy of the file alone would lack."""
    log = path.with_name(f"{path.name}-wal")
    return log.is_file() and log.stat().st_size > 0
