"""Figures that are far out of line: with the firm's other days, with the category's, or with other firms."""

from dataclasses import dataclass

import numpy as np

from clearinglib.reporting.extract.daily import Mask
from clearinglib.reporting.extract.ledger import Grid, Ledger
from clearinglib.rules.formula import BOND, OPEN_INTEREST, VOLUME

_ANOTHER_UNIT = 400
"""A figure that is this many times another may be in thousands, where the other is in ones."""
_TIMES_THE_USUAL = {
    BOND: 5,
    OPEN_INTEREST: 5,
    VOLUME: 10,
    "notional": 5,
    "residual_loss": 10,
    "fx_settlements": _ANOTHER_UNIT,
}
"""How far from its median even a steady firm's day must be. Volume jumps when contracts roll."""
_STEADY = (BOND, "notional")
"""The columns in which a fall is as odd as a rise."""
_APART = 30
"""A firm in another unit stands at least this many times from every other firm."""
_WEEKS = 10
"""In days with a row."""
_MOST_DAYS = 0.8
_SPREADS = 4
"""A firm whose days vary is allowed the ratio of its quartiles, raised to this power."""
_FEWEST_DAYS = 10
_FEWEST_FIRMS = 3
_SHARE_OF_A_DAY = 0.02
"""A departure is large if it is this much of the whole category's usual day."""


@dataclass(frozen=True)
class Outliers:
    """One column's days that are out of line."""

    cells: Mask
    usual: Grid
    """Each firm's median day, in a column."""
    large: Mask


def _quartiles(totals: Grid, among: Mask) -> tuple[Grid, Grid, Grid]:
    """Return each line's quartiles among these cells. Each is a figure that the line holds, or zero."""
    ordered = np.sort(np.where(among, totals, 0), axis=1)
    days = among.sum(axis=1, keepdims=True)
    first = totals.shape[1] - days
    low, middle, high = (np.take_along_axis(ordered, first + (days - 1) * part // 4, axis=1) for part in (1, 2, 3))
    return low, middle, high


def levels(ledger: Ledger, column: str, scored: Mask) -> Grid:
    """Return, for each day, how many times its median the middle firm stands at; or 1 if too few firms can say."""
    totals = ledger.totals[column]
    active = (totals > 0) & scored
    _, usual, _ = _quartiles(totals, active)
    active &= active.sum(axis=1, keepdims=True) >= _FEWEST_DAYS
    ratios = totals.astype(float) / np.maximum(usual.astype(float), 1)
    _, middle, _ = _quartiles(ratios.T, active.T)
    return np.where(active.sum(axis=0) >= _FEWEST_FIRMS, middle[:, 0], 1.0)


def for_everyone(level: Grid, column: str) -> Mask:
    """Return the days on which most firms are far above their usual, or for the bond far below it."""
    days = level >= _TIMES_THE_USUAL[column]
    if column in _STEADY:
        days |= level * _TIMES_THE_USUAL[column] <= 1
    return np.asarray(days)


def levelled(totals: Grid, level: Grid) -> Grid:
    """Return each day's figures divided by that day's level."""
    rows = (totals.astype(float) / level).tolist()
    return np.array([[round(figure) for figure in row] for row in rows], object)


def outliers(ledger: Ledger, column: str, scored: Mask, level: Grid) -> Outliers:
    """Return the days far above the usual for so busy a day, and those on which a steady column is far below it."""
    totals = ledger.totals[column]
    active = (totals > 0) & scored
    low, usual, high = _quartiles(totals, active)
    figures = totals.astype(float)
    middle = usual.astype(float)
    spread = high.astype(float) / np.maximum(low.astype(float), 1)
    allowed = np.maximum(_TIMES_THE_USUAL[column], spread**_SPREADS)
    cells = figures >= middle * allowed * np.maximum(level, 1)
    if column == BOND and OPEN_INTEREST in ledger.totals:
        interest = ledger.totals[OPEN_INTEREST]
        _, usual_interest, _ = _quartiles(interest, active)
        cells |= (figures * allowed <= middle) & (interest > 0) & (interest * 2 >= usual_interest)
    elif column in _STEADY:
        cells |= (figures * _ANOTHER_UNIT <= middle) & (figures > 0)
    cells &= ledger.present & scored & (active.sum(axis=1, keepdims=True) >= _FEWEST_DAYS)
    return Outliers(cells, usual, cells & (abs(figures - middle) >= _SHARE_OF_A_DAY * middle.sum()))


def zero_for_weeks(ledger: Ledger, column: str, scored: Mask) -> tuple[Mask, Grid]:
    """Return the days of each long run of zeros while another column goes on, and the firm's usual figure.

    Only a firm that has a figure on most of its other days can be said to be missing one.
    """
    totals = ledger.totals[column]
    others = [grid > 0 for name, grid in ledger.totals.items() if name != column and name != VOLUME]
    rows = ledger.present & scored & np.any([totals > 0, *others], axis=0)
    cells = np.zeros_like(rows)
    for line in np.flatnonzero((rows & (totals == 0)).sum(axis=1) >= _WEEKS).tolist():
        days = np.flatnonzero(rows[line])
        is_zero = totals[line, days] == 0
        runs = np.split(days, np.flatnonzero(np.diff(is_zero)) + 1)
        long = [run for run in runs if len(run) >= _WEEKS and totals[line, run[0]] == 0]
        rest = len(days) - sum(map(len, long))
        if long and np.count_nonzero(~is_zero) >= max(_MOST_DAYS * rest, _WEEKS / 2):
            cells[line, np.concatenate(long)] = True
    _, usual, _ = _quartiles(totals, rows & (totals > 0))
    return cells, usual


def never_trading(ledger: Ledger, scored: Mask) -> tuple[Mask, Grid]:
    """Return the days of each firm whose position keeps changing with no volume at all, and a likely volume."""
    rows = ledger.present & scored
    changes = np.abs(np.diff(ledger.totals[OPEN_INTEREST], axis=1, prepend=0)) * rows * np.roll(rows, 1, axis=1)
    is_silent = ~((ledger.totals[VOLUME] > 0) & rows).any(axis=1) & ((changes > 0).sum(axis=1) >= _WEEKS)
    interest = int(ledger.totals[OPEN_INTEREST][~is_silent][:, scored].sum())
    volume = int(ledger.totals[VOLUME][~is_silent][:, scored].sum())
    like_the_others = (ledger.totals[OPEN_INTEREST] * (volume / max(interest, 1))).astype(np.int64)
    return rows & is_silent[:, None], np.maximum(changes, like_the_others)


def in_another_unit(ledger: Ledger, column: str, against: str, scored: Mask) -> tuple[Mask, Grid]:
    """Return the days of a firm whose figure, for each unit of another column, is a world apart from every other's.

    Also return its figures as they would be at the middle firm's rate.
    """
    totals = ledger.totals[column]
    sizes = ledger.totals[against]
    rows = (sizes > 0) & scored
    rows &= (totals > 0) | ~((totals > 0) & rows).any(axis=1, keepdims=True)  # zeros count only if all are
    _, rates, _ = _quartiles(totals.astype(float) / np.maximum(sizes.astype(float), 1), rows)
    lines = np.flatnonzero(rows.any(axis=1))
    cells = np.zeros_like(rows)
    if len(lines) < _FEWEST_FIRMS:
        return cells, totals
    lines = lines[np.argsort(rates[lines, 0])]
    ordered = rates[lines, 0]
    middle = ordered[len(lines) // 2]
    for place in np.flatnonzero(ordered[1:] > _APART * ordered[:-1]).tolist():
        if place < len(lines) // 2 and ordered[place] * _ANOTHER_UNIT <= middle:
            cells[lines[: place + 1]] = True
        elif place >= len(lines) // 2 and ordered[place + 1] >= _ANOTHER_UNIT * middle > 0:
            cells[lines[place + 1 :]] = True
    return cells & rows, np.rint(sizes.astype(float) * middle).astype(np.int64)


def never_holding(ledger: Ledger, scored: Mask) -> tuple[Mask, Grid]:
    """Return the days of each firm that has a bond for weeks, but no open interest; and one contract for each."""
    rows = (ledger.totals[BOND] > 0) & scored
    is_odd = (rows.sum(axis=1) >= _WEEKS) & ~(ledger.totals[OPEN_INTEREST] > 0).any(axis=1)
    return rows & is_odd[:, None], np.ones_like(ledger.totals[OPEN_INTEREST])
