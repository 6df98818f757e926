"""Handing a query to the process that runs it, and what comes back."""

import atexit
import pickle
import subprocess
import sys
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

OUT_OF_TIME = 71
OUT_OF_MEMORY = 72
"""The statuses with which the worker ends itself."""
_LIKELY_CAUSE = "Look for a join that lacks a condition, or leave out rows sooner."


class SourceColumn(NamedTuple):
    """A column of a source. A row holds the value at its code, plus any number of hundredths."""

    sql_type: str
    codes: NDArray[np.int32]
    values: list[Any]
    numbers: NDArray[np.int64] | None = None


class Job(NamedTuple):
    """A query, with all that it may see, and its limits."""

    sql: str
    sources: Mapping[str, Mapping[str, SourceColumn]]
    time_zone: str
    most_rows: int
    most_seconds: float
    most_bytes: int


class Join(NamedTuple):
    """A join that multiplied rows, or lost some."""

    condition: str
    rows: int
    given: int
    """The rows of its larger side."""


class Outcome(NamedTuple):
    """What a query gave."""

    parquet: bytes
    """Its rows, cut off at one more than the limit."""
    headings: list[str]
    sources: list[str]
    """The names of those that it read."""
    odd_joins: list[Join]


class QueryError(Exception):
    """A query is wrong, is not allowed, or passed a limit. Line 0 stands for no line in particular."""

    def __init__(self, message: str, line: int = 0) -> None:
        super().__init__(message, line)
        self.message = message
        self.line = line


@cache
def start_worker() -> "subprocess.Popen[bytes]":
    """Return the process that runs queries, starting it if need be. It serves until this one ends."""
    command = [sys.executable, "-P", "-m", "clearinglib.inputs.queries.worker"]
    # Windows will not delete a folder in which a process stands.
    worker = subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, cwd=sys.prefix
    )
    atexit.register(_stop, worker)
    return worker


def _stop(worker: "subprocess.Popen[bytes]") -> None:
    start_worker.cache_clear()
    atexit.unregister(_stop)
    worker.kill()
    worker.communicate()


def submit(job: Job) -> Outcome:
    """Return a query's outcome, or raise QueryError."""
    if start_worker().poll() is not None:  # a notebook's interrupt reaches it too
        _stop(start_worker())
    worker = start_worker()
    assert worker.stdin and worker.stdout
    answer: Outcome | QueryError | None = None
    try:
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            pickle.dump(job, worker.stdin, protocol=5)
            worker.stdin.flush()
            answer = pickle.load(worker.stdout)
        if answer is None:
            raise QueryError(_explain_exit(worker.wait(), job))
    finally:
        if answer is None:
            _stop(worker)
    if isinstance(answer, QueryError):
        raise answer
    return answer


def _explain_exit(status: int, job: Job) -> str:
    if status == OUT_OF_TIME:
        return f"It ran past its limit of {job.most_seconds:g} seconds. {_LIKELY_CAUSE}"
    if status == OUT_OF_MEMORY:
        return f"It needs more memory than its limit of {job.most_bytes // 10**6:,} MB. {_LIKELY_CAUSE}"
    return f"DuckDB stopped with status {status}, as it does when the computer has no memory left. {_LIKELY_CAUSE}"
