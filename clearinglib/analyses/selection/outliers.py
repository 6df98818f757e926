"""Days on which a firm's figure, or a whole category's, is far out of line with its own other days."""

from dataclasses import dataclass

import numpy as np

from clearinglib.analyses.daily import Mask
from clearinglib.analyses.selection.ledger import Grid, Ledger
from clearinglib.rules.formula import BOND, OPEN_INTEREST, VOLUME

_TIMES_THE_USUAL = {BOND: 5, OPEN_INTEREST: 5, VOLUME: 10}
"""How far from its median even a steady firm's day must be. Volume jumps when contracts roll."""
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
    """Of each line's cells that are among these. Each is a figure that the line holds, and zero if it has none."""
    ordered = np.sort(np.where(among, totals, 0), axis=1)
    days = among.sum(axis=1, keepdims=True)
    first = totals.shape[1] - days
    low, middle, high = (np.take_along_axis(ordered, first + (days - 1) * part // 4, axis=1) for part in (1, 2, 3))
    return low, middle, high


def levels(ledger: Ledger, column: str, scored: Mask) -> Grid:
    """For each day, how many times its own median the middle firm stands at. It is 1 where too few firms can say."""
    totals = ledger.totals[column]
    active = (totals > 0) & scored
    _, usual, _ = _quartiles(totals, active)
    active &= active.sum(axis=1, keepdims=True) >= _FEWEST_DAYS
    ratios = totals.astype(float) / np.maximum(usual.astype(float), 1)
    _, middle, _ = _quartiles(ratios.T, active.T)
    return np.where(active.sum(axis=0) >= _FEWEST_FIRMS, middle[:, 0], 1.0)


def for_everyone(level: Grid, column: str) -> Mask:
    """The days on which most firms are far above their usual, or for the bond far below it, as in another unit."""
    days = level >= _TIMES_THE_USUAL[column]
    if column == BOND:
        days |= level * _TIMES_THE_USUAL[column] <= 1
    return np.asarray(days)


def levelled(totals: Grid, level: Grid) -> Grid:
    """Each day's figures divided by that day's level."""
    rows = (totals.astype(float) / level).tolist()
    return np.array([[round(figure) for figure in row] for row in rows], object)


def outliers(ledger: Ledger, column: str, scored: Mask, level: Grid) -> Outliers:
    """Days far above the usual for so busy a day; and for the bond, days far below it while the position is not."""
    totals = ledger.totals[column]
    active = (totals > 0) & scored
    low, usual, high = _quartiles(totals, active)
    figures, middle = totals.astype(float), usual.astype(float)
    spread = high.astype(float) / np.maximum(low.astype(float), 1)
    allowed = np.maximum(_TIMES_THE_USUAL[column], spread**_SPREADS)
    cells = figures >= middle * allowed * np.maximum(level, 1)
    if column == BOND:
        interest = ledger.totals[OPEN_INTEREST]
        _, usual_interest, _ = _quartiles(interest, active)
        cells |= (figures * allowed <= middle) & (interest > 0) & (interest * 2 >= usual_interest)
    cells &= ledger.present & scored & (active.sum(axis=1, keepdims=True) >= _FEWEST_DAYS)
    return Outliers(cells, usual, cells & (abs(figures - middle) >= _SHARE_OF_A_DAY * middle.sum()))
