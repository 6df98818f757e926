"""A CDS member's calls on its customers for performance bond (8H930.E and F)."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date

import pandas as pd

from clearinglib.calculators.day_counts import last_day
from clearinglib.calculators.tables import Row, as_result, read_rows
from clearinglib.core.money import Cents, decimal
from clearinglib.inputs.tables.schema import Column, Schema, Type

_ACCOUNTS = Schema("accounts", "Each account at the end of each day", ("member", "account", "customer", "date"), (
    Column("member", Type.ID, "The member that carries it"),
    Column("account", Type.ID, "Its class or number, where a customer has several"),
    Column("customer", Type.ID, "The account holder", required=True),
    Column("date", Type.DATE, "The day"),
    Column("initial", Type.MONEY, "The initial requirement", required=True),
    Column("maintenance", Type.MONEY, "The maintenance requirement", required=True),
    Column("equity", Type.MONEY, "Its equity, after that day's deposit", required=True, sign="any"),
    Column("deposit", Type.MONEY, "What it deposited that day; blank means nothing"),
))  # fmt: skip


def margin_calls(accounts: pd.DataFrame) -> pd.DataFrame:
    """Return each account's new call on each day, what became of its earlier calls, and what may be released."""
    histories = defaultdict(list)
    for row in read_rows(accounts, _ACCOUNTS):
        if row.maintenance > row.initial:
            raise row.fault("maintenance", "This is above the initial requirement. Correct one of them.")
        histories[row.member, row.account, row.customer].append(row)
    results: list[dict[str, object]] = []
    for days in histories.values():
        if len(days) > 1:
            days.sort(key=lambda row: row.need("date", "where an account has several rows"))
        results += _follow_calls(days)
    columns = "member account customer date met cancelled call call_by outstanding oldest releasable"
    return as_result(results, columns)


def _follow_calls(days: list[Row]) -> Iterator[dict[str, object]]:
    """Yield each day of one account, which starts with no call outstanding."""
    calls: dict[date, Cents] = {}
    for row in days:
        met = _meet_oldest(calls, row.deposit or 0)
        cancelled = 0
        if row.equity >= row.initial:
            cancelled = sum(calls.values())
            calls.clear()
        paragraphs = ["8H930.E.1"]
        if calls or met or cancelled:
            paragraphs.append("8H930.E.2")
        if row.equity > row.initial:
            paragraphs.append("8H930.F")
        with_calls = row.equity + sum(calls.values())
        call = 0
        if with_calls < row.maintenance:
            call = row.initial - with_calls
            calls[row.date] = call
        yield vars(row) | {
            "met": decimal(met),
            "cancelled": decimal(cancelled),
            "call": decimal(call),
            "call_by": last_day("margin_shortfall", row.date) if call and row.date else None,
            "outstanding": decimal(sum(calls.values())),
            "oldest": next(iter(calls), None),
            "releasable": decimal(max(row.equity - row.initial, 0)),
            "paragraph": ", ".join(paragraphs),
        }


def _meet_oldest(calls: dict[date, Cents], deposit: Cents) -> Cents:
    """Reduce the calls by a deposit, oldest first, and return how much of it they took."""
    left = deposit
    for day in list(calls):
        taken = min(left, calls[day])
        left -= taken
        calls[day] -= taken
        if not calls[day]:
            del calls[day]
    return deposit - left
