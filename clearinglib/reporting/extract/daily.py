"""Exact sums over the daily tables, `activity` and `exposures`, and the gaps in them that would skew a share."""

from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import NDArray

from clearinglib.core.calendar import Calendar, Window
from clearinglib.core.errors import Problem
from clearinglib.inputs import engine
from clearinglib.inputs.tables.table import InputTable

Mask = NDArray[np.bool_]


def within(table: InputTable, window: Window) -> Mask:
    """Return which rows are dated inside the window. The table keeps the answer, as it is asked for often."""
    if window not in table.summaries:
        days = table.columns["date"]
        inside = (code for code, day in enumerate(days.values) if isinstance(day, date) and day in window)
        table.summaries[window] = days.holding(inside)
    mask: Mask = table.summaries[window]
    return mask


def sum_by_member(table: InputTable, column: str, among: Mask) -> dict[str, int]:
    """Return a column's total over some rows, for each member that has one of them."""
    members = table.columns["member"]
    groups = engine.sum_by([members.codes], [table.columns[column].integers()], among)
    ids = [members.values[code] for code in groups.keys[0].tolist()]
    return dict(zip(ids, groups.totals[0].tolist(), strict=True))


def window_problems(table: InputTable, window: Window, as_of_place: str) -> list[Problem]:
    """Return the problems of a window that is empty, or that has a row with an unknown name."""
    inside = within(table, window)
    problems = []
    for column, unknown in table.unknown_names.items():
        problems += table.blame(column, unknown, inside)
    if not inside.any() and (days := table.distinct("date")):
        message = f"{table.file} has no row from {window}; it covers {Window(min(days), max(days))}."
        problems.append(Problem(as_of_place, f"{message} Correct this date, or export the right months."))
    return problems


def trading_days(window: Window, calendar: Calendar) -> list[date]:
    """Return the days on which rows are expected."""
    return list(filter(calendar.is_trading_day, window.business_days(calendar)))


def _days_with_rows(table: InputTable) -> Mask:
    """Return whether there is a row for each member and date, by their codes."""
    if "days with rows" not in table.summaries:
        dates = table.columns["date"]
        members = table.columns["member"]
        present = np.zeros((len(members.values), len(dates.values)), bool)
        present[members.codes, dates.codes] = True
        table.summaries["days with rows"] = present
    has_row: Mask = table.summaries["days with rows"]
    return has_row


def first_days(table: InputTable) -> dict[str, date]:
    """Return the day of each member's first row."""
    days = np.array([day.toordinal() if isinstance(day, date) else 0 for day in table.columns["date"].values])
    firsts = np.where(_days_with_rows(table), days, date.max.toordinal()).min(axis=1).tolist()
    return dict(zip(table.columns["member"].values, map(date.fromordinal, firsts), strict=True))


@dataclass(frozen=True)
class Coverage:
    """How completely a daily table covers its window."""

    window: Window
    rows: int
    outside: int
    expected: list[date]
    missing: list[date]
    """Trading days with no row at all."""
    covered: int
    """Trading days with any row."""
    days: dict[str, int]
    """For each member with rows, how many of those days have one of its own."""
    repeated: int


def coverage(table: InputTable, window: Window, calendar: Calendar) -> Coverage:
    """Count the window's days, for the table as a whole and for each member, and its repeated rows."""
    inside = within(table, window)
    expected = trading_days(window, calendar)
    dated = set(table.columns["date"].values)
    days = _days_by_member(table, window, expected)
    repeats, _ = table.repeats(tuple(table.columns))
    return Coverage(
        window=window,
        rows=len(table),
        outside=len(table) - int(np.count_nonzero(inside)),
        expected=expected,
        missing=sorted(set(expected) - dated),
        covered=len(dated.intersection(expected)),
        days=days,
        repeated=int(np.count_nonzero(inside[repeats])),
    )


def _days_by_member(table: InputTable, window: Window, business_days: list[date]) -> dict[str, int]:
    """Return, for each member with a row in the window, in order of id, on how many trading days it has one."""
    dates = table.columns["date"]
    members = table.columns["member"]
    present = _days_with_rows(table)
    in_window = present[:, [code for code, day in enumerate(dates.values) if day in window]]
    on_business_days = present[:, [code for code, day in enumerate(dates.values) if day in business_days]]
    days = {}
    for code, member in enumerate(members.values):
        if in_window[code].any():
            days[member] = int(np.count_nonzero(on_business_days[code]))
    return dict(sorted(days.items()))
