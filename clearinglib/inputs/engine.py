"""DuckDB, the engine that reads large tables, sums them and finds their repeated rows.

It takes a fifth of a second to start, so it is imported only when a query is run.
"""

import hashlib
import uuid
import weakref
from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

Integers = NDArray[Any]
Rows = NDArray[np.intp]

FEW_ROWS = 100_000
"""Python compares or sums up to this many rows in less time than the engine takes to start."""
_MIXER = 6364136223846793005
"""A large odd number, which spreads small codes over all 64 bits."""
_SAFE_TOTAL = 2.0**62
SETTINGS: dict[str, Any] = {
    # Nothing may be downloaded, and no confidential row may be spilt into the working folder.
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "temp_directory": "",
}


@cache
def _database() -> "DuckDBPyConnection":
    """Return the process's one database, which is held in memory."""
    import duckdb

    return duckdb.connect(config=SETTINGS)


def connect() -> "DuckDBPyConnection":
    """Return a connection for one job. Its temporary tables and views go when it is closed."""
    connection = _database().cursor()
    connection.execute("SET enable_progress_bar = false")
    return connection


def literal(text: str) -> str:
    """Return some text as an SQL string."""
    return "'" + text.replace("'", "''") + "'"


@cache
def _memory_files() -> Any:
    """Return a file system in memory that the engine can read."""
    import fsspec

    files = fsspec.filesystem("memory")
    _database().register_filesystem(files)
    return files


class MemoryFile:
    """Bytes that a query can read at `path` for as long as this object lives, without their being put on disk."""

    def __init__(self, data: bytes) -> None:
        self.path = f"memory://{uuid.uuid4().hex}"
        _memory_files().pipe_file(self.path, data)
        weakref.finalize(self, _memory_files().rm_file, self.path)


def _named(prefix: str, columns: Sequence[Integers]) -> dict[str, Integers]:
    """Return some columns by the names that a query gives them: key0, key1 and so on."""
    return {f"{prefix}{number}": column for number, column in enumerate(columns)}


def _query(sql: str, columns: dict[str, Integers]) -> dict[str, Any]:
    """Run a query on a table called `input` that has these columns, and return the result's columns."""
    with connect() as connection:
        connection.register("input", columns)
        return connection.execute(sql).fetchnumpy()


def _as_rows(columns: Sequence[Integers]) -> list[tuple[int, ...]]:
    return list(zip(*(column.tolist() for column in columns), strict=True))


def _are_surely_distinct(columns: Sequence[Integers]) -> bool:
    """Return whether no two rows have the same hash. Rows seldom repeat, and this is much the quickest way to know."""
    hashes = np.zeros(len(columns[0]), np.int64)
    for column in columns:
        hashes += column
        hashes *= _MIXER  # it is meant to overflow
    hashes.sort()
    return bool((hashes[1:] != hashes[:-1]).all())


def find_repeated_rows(columns: Sequence[Integers]) -> tuple[Rows, Rows]:
    """Return the rows that equal an earlier row in every column, in order, and the first row that each equals."""
    if len(columns[0]) > FEW_ROWS and _are_surely_distinct(columns):
        return np.arange(0), np.arange(0)
    positions = np.arange(len(columns[0]))
    if len(positions) <= FEW_ROWS:
        seen: dict[tuple[int, ...], int] = {}
        firsts = np.array([seen.setdefault(row, position) for position, row in enumerate(_as_rows(columns))], np.intp)
        is_repeat = firsts != positions
        return positions[is_repeat], firsts[is_repeat]

    keys = _named("key", columns)
    names = ", ".join(keys)
    result = _query(
        f"""
        SELECT place, earliest
        FROM input JOIN (SELECT {names}, min(place) AS earliest FROM input GROUP BY ALL HAVING count(*) > 1)
        USING ({names}) WHERE place > earliest ORDER BY place
        """,
        {**keys, "place": positions},
    )
    return result["place"], result["earliest"]


def find_unmatched_rows(columns: Sequence[Integers], split: int) -> Rows:
    """Return, in order, the rows before `split` that no row from `split` on equals, and the other way round.

    Rows are matched one to one, so a row that is three times on one side and twice on the other is returned once.
    """
    keys = _named("key", columns)
    names = ", ".join(keys)
    result = _query(
        f"""
        SELECT min(place) AS place
        FROM (SELECT *, row_number() OVER (PARTITION BY {names}, place < {split} ORDER BY place) AS nth FROM input)
        GROUP BY {names}, nth HAVING count(*) = 1 ORDER BY 1
        """,
        {**keys, "place": np.arange(len(columns[0]))},
    )
    return np.asarray(result["place"], np.intp)


def digest_rows(columns: Sequence[Integers]) -> str:
    """Return a text that is the same for the same rows in any order, and almost surely differs for other rows."""
    if not columns or len(columns[0]) <= FEW_ROWS:
        return hashlib.sha256(repr(sorted(_as_rows(columns))).encode()).hexdigest()
    keys = _named("key", columns)
    # A row's hash is hashed again, or else the sum could miss two figures that have changed places.
    return str(_query(f"SELECT sum(hash(hash({', '.join(keys)})))::VARCHAR AS digest FROM input", keys)["digest"][0])


class Groups(NamedTuple):
    """The groups of rows that have the same keys, in the order of those keys. Each array has an item for each group."""

    keys: list[Integers]
    totals: list[Integers]
    """The exact total of each column of amounts. It holds Python's integers where 64 bits could overflow."""
    sizes: Integers
    first_rows: Rows
    last_rows: Rows


def _could_overflow(column: Integers) -> bool:
    return bool(np.abs(column).sum(dtype=float) >= _SAFE_TOTAL)


def _sum_few(keys: Sequence[Integers], amounts: Sequence[Integers], wanted: Rows) -> Groups:
    rows = wanted[np.lexsort([column[wanted] for column in reversed(keys)])]  # equal keys stay in the order of rows
    sorted_keys = np.column_stack(keys)[rows]
    is_start = np.ones(len(rows), bool)
    is_start[1:] = (sorted_keys[1:] != sorted_keys[:-1]).any(axis=1)
    starts = np.flatnonzero(is_start)
    sizes = np.diff(starts, append=len(rows))
    totals = []
    for column in amounts:
        exact = column[rows].astype(object if _could_overflow(column) else np.int64)
        totals.append(np.add.reduceat(exact, starts))
    first_rows = rows[starts]
    return Groups([column[first_rows] for column in keys], totals, sizes, first_rows, rows[starts + sizes - 1])


def sum_by(keys: Sequence[Integers], amounts: Sequence[Integers], among: NDArray[np.bool_]) -> Groups:
    """Group the rows that are `among` those wanted by their keys, and sum each column of amounts exactly."""
    if len(among) <= FEW_ROWS:
        return _sum_few(keys, amounts, np.flatnonzero(among))
    key_columns = _named("key", keys)
    amount_columns = _named("amount", amounts)
    sums = []
    for name, column in amount_columns.items():
        # The engine sums in 128 bits, but would hand such a total over as a float.
        sums.append(f"sum({name})::{'VARCHAR' if _could_overflow(column) else 'BIGINT'} AS {name}")
    names = ", ".join(key_columns)
    result = _query(
        f"""
        SELECT {", ".join([names, *sums])}, count(*) AS size, min(place) AS first_row, max(place) AS last_row
        FROM input WHERE is_wanted GROUP BY {names} ORDER BY {names}
        """,
        {**key_columns, **amount_columns, "is_wanted": among, "place": np.arange(len(among))},
    )
    totals = []
    for name in amount_columns:
        total = result[name]
        if total.dtype == object:
            total = np.array([int(digits) for digits in total], object)
        totals.append(total)
    return Groups(
        [result[name] for name in key_columns], totals, result["size"], result["first_row"], result["last_row"]
    )
