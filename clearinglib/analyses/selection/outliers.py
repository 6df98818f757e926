"""Days on which a firm's figure is far out of line with its own other days."""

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


def outliers(ledger: Ledger, column: str, scored: Mask) -> Outliers:
    """Days far above the usual; and for the bond, days far below it while the position is not."""
    totals = ledger.totals[column]
    active = (totals > 0) & scored
    low, usual, high = _quartiles(totals, active)
    figures, middle = totals.astype(float), usual.astype(float)
    spread = high.astype(float) / np.maximum(low.astype(float), 1)
    allowed = np.maximum(_TIMES_THE_USUAL[column], spread**_SPREADS)
    cells = figures >= middle * allowed
    if column == BOND:
        interest = ledger.totals[OPEN_INTEREST]
        _, usual_interest, _ = _quartiles(interest, active)
        cells |= (figures * allowed <= middle) & (interest > 0) & (interest * 2 >= usual_interest)
    cells &= ledger.present & scored & (active.sum(axis=1, keepdims=True) >= _FEWEST_DAYS)
    return Outliers(cells, usual, cells & (abs(figures - middle) >= _SHARE_OF_A_DAY * middle.sum()))
