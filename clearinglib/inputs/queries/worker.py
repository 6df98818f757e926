"""The process in which users' queries run. It reads jobs from its standard input, and writes back their outcomes.

DuckDB's own limit on memory does not cover every value, and it cannot be interrupted within one function. So a query
runs apart from the report, in a process that ends itself as soon as it passes a limit.
"""

import json
import os
import pickle
import re
import sys
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

import duckdb
import fsspec
import psutil

from clearinglib.inputs import engine
from clearinglib.inputs.queries.jobs import OUT_OF_MEMORY, OUT_OF_TIME, Job, Join, Outcome, QueryError, SourceColumn

_RESULT = "memory://result.parquet"
_COPY = "COPY (FROM (\n"
_ROW_MAKERS = ("range", "generate_series", "unnest")
"""The only table functions allowed. The others read files, or read or change the engine's own state."""
_UNREPEATABLE = re.compile(
    r"now|today|random|uuid(v\d)?|gen_random_uuid|transaction_timestamp|(get_)?current_(date|time|timestamp)|"
    r"(current_)?local(time|timestamp)"
)
_LOOK_UP = 10
"""A join looks rows up in a list if one side has at least this many times the rows of the other."""
_ONE_SELECT = "A query is one SELECT, which changes nothing. Write it so; a PIVOT must list its values with IN."


def _quote_name(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _load_source(connection: duckdb.DuckDBPyConnection, name: str, columns: Mapping[str, SourceColumn]) -> None:
    """Make a table of a source's rows."""
    arrays: dict[str, Any] = {}
    selected = []
    for index, (heading, column) in enumerate(columns.items()):
        arrays[f"code{index}"] = column.codes
        cell = f"(?::{column.sql_type}[])[code{index} + 1]"
        if column.numbers is not None:
            arrays[f"number{index}"] = column.numbers
            cell = f"({cell} + number{index}::DECIMAL(19, 0) * 0.01)::{column.sql_type}"
        selected.append(f"{cell} AS {_quote_name(heading)}")
    connection.register("rows of a source", arrays)
    create = f'CREATE TABLE {_quote_name(name)} AS SELECT {", ".join(selected)} FROM "rows of a source"'
    connection.execute(create, [column.values for column in columns.values()])
    connection.unregister("rows of a source")


def _line_at(sql: str, offset: int) -> int:
    """Return the line of a query on which a byte stands, counted from one."""
    return sql.encode().rstrip()[: max(offset, 0)].count(b"\n") + 1


@contextmanager
def _placing_errors(sql: str, prefix: str = "") -> Iterator[None]:
    """Turn DuckDB's error into a QueryError with its line. `prefix` is what stands before the query as it is run."""
    try:
        yield
    except duckdb.OutOfMemoryException:
        sys.exit(OUT_OF_MEMORY)
    except duckdb.Error as error:
        kind, brace, details = str(error).partition("{")
        if not details.startswith('"exception_type"'):
            raise QueryError(str(error)) from None
        found, _ = json.JSONDecoder().raw_decode(brace + details)
        line = _line_at(sql, int(found["position"]) - len(prefix)) if "position" in found else 0
        raise QueryError(kind + found["exception_message"], line) from None


def _refuse_node(node: dict[str, Any], sql: str) -> None:
    """Refuse a part of a parsed query that would reach past the sources, or would not give the same rows again."""
    line = _line_at(sql, node.get("query_location", 0))
    name = node.get("function_name", "").lower()
    if node.get("type") == "COLUMN_REF" and node["column_names"][0].lower().startswith(("current_", "localtime")):
        name = node["column_names"][0].lower()
    if _UNREPEATABLE.fullmatch(name) or node.get("sample"):
        message = f"{name or 'A sample'} would give another answer when the run is verified. Write the value itself."
        raise QueryError(message, line)
    if node.get("type") == "TABLE_FUNCTION" and (name := node["function"]["function_name"]) not in _ROW_MAKERS:
        raise QueryError(f"A query sees only the sources, so it cannot call {name}. List a file under `sources`.", line)
    if node.get("type") == "SHOW_REF":
        raise QueryError(_ONE_SELECT)


def _check(connection: duckdb.DuckDBPyConnection, sql: str) -> set[str]:
    """Return the names of the tables that a query reads, or raise QueryError if it is not allowed."""
    with _placing_errors(sql):
        statements = connection.extract_statements(sql)
    if [statement.type for statement in statements] != [duckdb.StatementType.SELECT]:
        raise QueryError(_ONE_SELECT)
    nodes: list[dict[str, Any]] = []

    def collect(node: dict[str, Any]) -> dict[str, Any]:
        nodes.append(node)
        return node

    with _placing_errors(""):
        parsed = connection.execute("SELECT json_serialize_sql(?::VARCHAR)", [sql]).fetchall()[0][0]
    if json.loads(parsed, object_hook=collect)["error"]:
        raise QueryError(_ONE_SELECT)
    for node in nodes:
        _refuse_node(node, sql)
    return {node["table_name"].casefold() for node in nodes if node.get("type") == "BASE_TABLE"}


def _without_semicolons(sql: str) -> str:
    """Return a statement with a space for any semicolon around it, so that it can stand within another."""
    text = bytearray(sql.encode())
    for offset, _ in duckdb.tokenize(sql):
        if text[offset : offset + 1] == b";":
            text[offset : offset + 1] = b" "
    return text.decode()


def _rows_from(operator: dict[str, Any]) -> int:
    """Return the most rows that a step of a query's profile gave. A union counts none, and passes on its parts'."""
    return operator["intermediate_rows"] or sum(map(_rows_from, operator.get("children", [])))


def _is_filtered(operator: dict[str, Any]) -> bool:
    """Return whether a step of a query's profile, or any before it, leaves rows out on purpose."""
    has_a_condition = operator["type"] in ("FILTER", "CTE_SCAN") or "Filters" in operator["extra_info"]
    return has_a_condition or any(map(_is_filtered, operator.get("children", [])))


def _odd_joins(operator: dict[str, Any]) -> Iterator[Join]:
    """Yield each join that gave more rows than it could if one side had each key once, or lost rows in a look-up."""
    children = operator.get("children", [])
    for child in children:
        yield from _odd_joins(child)
    if operator["type"] != "HASH_JOIN":
        return
    about = operator["extra_info"]
    conditions = [about["Conditions"]] if isinstance(about["Conditions"], str) else about["Conditions"]
    # A join on a range, or one that stands for a subquery, is meant to pair many rows with many.
    if not all(" = " in condition for condition in conditions):
        return
    smaller, larger = sorted(children, key=_rows_from)
    rows = operator["intermediate_rows"]
    is_inner = about["Join Type"] == "INNER"
    given = _rows_from(larger)
    most = given if is_inner else given + _rows_from(smaller)
    is_a_look_up = is_inner and given >= _LOOK_UP * _rows_from(smaller) and not _is_filtered(smaller)
    if rows > most or (is_a_look_up and rows < given):
        yield Join(" and ".join(conditions), rows, given)


def run_job(job: Job) -> Outcome:
    """Run a query in a database of its own, which holds nothing but the sources that it names."""
    files = fsspec.filesystem("memory")
    # One thread gives the rows in the same order every time, so that the trace can cite them by number.
    config: dict[str, Any] = {"threads": 1, "memory_limit": f"{job.most_bytes}B", "python_enable_replacements": False}
    with duckdb.connect(config=engine.SETTINGS | config) as connection:
        connection.register_filesystem(files)
        connection.execute("SET errors_as_json = true; SET enable_progress_bar = false")
        used = sorted(job.sources.keys() & _check(connection, job.sql))
        with _placing_errors(""):
            for name in used:
                _load_source(connection, name, job.sources[name])
        # Those two optimizers would hide from the profile the rows that a join drops.
        connection.execute(
            f"""
            SET TimeZone = {engine.literal(job.time_zone)}; SET enable_profiling = 'no_output';
            SET disabled_optimizers = 'join_filter_pushdown,statistics_propagation';
            SET allowed_paths = ['{_RESULT}']; SET enable_external_access = false; SET lock_configuration = true
            """
        )
        with _placing_errors(job.sql, _COPY):
            connection.execute(f"{_COPY}{_without_semicolons(job.sql)}\n) LIMIT {job.most_rows + 1}) TO '{_RESULT}'")
            (plan,) = json.loads(connection.get_profiling_information())["operator"]
            headings = connection.sql(job.sql).columns
    result = files.cat_file(_RESULT)
    files.rm_file(_RESULT)
    return Outcome(result, headings, used, list(_odd_joins(plan)))


def _watch(job: Job, is_done: threading.Event) -> None:
    """End this process if it passes one of a job's limits."""
    deadline = time.monotonic() + job.most_seconds
    while not is_done.wait(0.02):
        if psutil.Process().memory_info().rss > job.most_bytes:
            os._exit(OUT_OF_MEMORY)
        if time.monotonic() > deadline:
            os._exit(OUT_OF_TIME)


def serve() -> None:
    """Answer jobs until the standard input is closed."""
    while True:
        job = pickle.load(sys.stdin.buffer)
        is_done = threading.Event()
        threading.Thread(target=_watch, args=(job, is_done), daemon=True).start()
        answer: Outcome | QueryError
        try:
            answer = run_job(job)
        except QueryError as error:
            answer = error
        is_done.set()
        pickle.dump(answer, sys.stdout.buffer)
        sys.stdout.buffer.flush()
        del job, answer


if __name__ == "__main__":
    with suppress(EOFError):
        serve()
