"""Days on which a firm, or a whole category, should have a row and has none."""

from collections.abc import Collection, Mapping
from datetime import date

import numpy as np

from clearinglib.reporting.extract.daily import Mask
from clearinglib.reporting.extract.ledger import Grid, Ledger
from clearinglib.rules.register import Register


def _row_before(present: Mask) -> Grid:
    """Return, for each cell, the day of the line's last row up to it, or -1."""
    return np.maximum.accumulate(np.where(present, np.arange(present.shape[1]), -1), axis=1)


def _row_after(present: Mask) -> Grid:
    """Return, for each cell, the day of the line's first row from it on, or -1."""
    backwards = _row_before(present[:, ::-1])[:, ::-1]
    return np.where(backwards < 0, -1, present.shape[1] - 1 - backwards)


def with_a_position_open(ledger: Ledger) -> Mask:
    """Return the cells with no row, though the firm's last row left a position open. A flat firm owes no row."""
    before = _row_before(ledger.present)
    was_open = np.take_along_axis(ledger.position > 0, before, axis=1)
    return np.asarray(~ledger.present & (before >= 0) & was_open)


def comes_and_goes(ledger: Ledger) -> Mask:
    """Return which firms go flat, have no row for a while, and return. Their late start then proves nothing."""
    between_rows = ~ledger.present & (_row_before(ledger.present) >= 0) & (_row_after(ledger.present) >= 0)
    flat = between_rows & ~with_a_position_open(ledger) & ledger.present.any(axis=0)
    return np.asarray(flat.any(axis=1))


def before_the_first_row(ledger: Ledger) -> Mask:
    """Return the cells before a firm's first row. Either its rows are missing, or it had not begun."""
    return np.asarray(_row_before(ledger.present) < 0)


def after_the_last_row(ledger: Ledger) -> Mask:
    """Return the cells after a firm's last row. Either its rows are missing, or it has stopped."""
    return np.asarray(_row_after(ledger.present) < 0)


def after_leaving(ledger: Ledger, leavers: Collection[str]) -> Mask:
    """Return the cells after the last row of a firm that has withdrawn."""
    has_left = np.array([member in leavers for member in ledger.members], bool)
    return np.asarray(after_the_last_row(ledger) & has_left[:, None])


def outside_membership(ledger: Ledger, register: Register) -> Mask:
    """Return the cells before a firm's admission, or after its last day as a member."""
    spans = {}
    for firm in register.firms:
        spans[firm.member] = (firm.admitted or date.min, register.last_day(firm.member) or date.max)
    days = np.array([day.toordinal() for day in ledger.days], np.intp)
    outside = np.zeros(ledger.present.shape, bool)
    for line, member in enumerate(ledger.members):
        first, last = spans.get(member, (date.min, date.max))
        outside[line] = (days < first.toordinal()) | (days > last.toordinal())
    return outside


def before_joining(ledger: Ledger, joined: Mapping[str, date]) -> Mask:
    """Return the cells before the first row that a new firm has anywhere."""
    firsts = np.array([joined.get(member, date.min).toordinal() for member in ledger.members], np.intp)
    return np.asarray(np.array([day.toordinal() for day in ledger.days], np.intp) < firsts[:, None])


def filled(ledger: Ledger, cells: Mask) -> Ledger:
    """Return the ledger with each of these cells midway between the rows on either side, or like the only one."""
    before = _row_before(ledger.present)
    after = _row_after(ledger.present)
    left = np.where(before < 0, after, before)
    right = np.where(after < 0, before, after)
    figures = {}
    for column, totals in ledger.totals.items():
        figures[column] = (np.take_along_axis(totals, left, axis=1) + np.take_along_axis(totals, right, axis=1)) // 2
    return ledger.replacing(cells, figures)
