"""How the shock that exhausts the fund falls as more groups default together."""

from collections.abc import Sequence
from math import ceil

from clearinglib.core.wording import counted
from clearinglib.reporting import charts
from clearinglib.reporting.pages.blocks import Block, Chart
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.words import count_in_words
from clearinglib.reports.stress.notes import cite_waterfall
from clearinglib.reports.stress.stress import Stress
from clearinglib.solvers.frontier import Point

_MOST_DRAWN = 10
_NOTE = (
    "Each bar is the least multiple of any scenario’s losses at which so many groups, or fewer, go past the fund. "
    "The table of the frontier, in the workbook, names them."
)


def frontier(stress: Stress, ed: Edition) -> list[Block]:
    """Nothing where only one number of defaults can be tried."""
    points = stress.frontier_points
    if len(points) < 2:
        return []
    bars = []
    for point in points[:: ceil(len(points) / _MOST_DRAWN)]:
        label, length = counted(point.defaults, "group"), float(point.multiple)
        bars.append(charts.Bar(label, length, f"{length:,.3f}×"))
    axis = max(1.05, *(bar.value for bar in bars))
    svg = charts.bars(bars, ed.accent, "The fund runs out at", line=(1, "As given"), reach=axis, pitch=13)
    return [Chart(_title(points), svg, cite_waterfall(ed, _NOTE))]


def _title(points: Sequence[Point]) -> str:
    if first := next((point for point in points if point.multiple <= 1), None):
        return (
            f"With the losses as given, the default of {count_in_words(first.defaults, 'group')} can exhaust the fund"
        )
    return (
        f"With the losses as given, the fund outlasts the default of any {count_in_words(points[-1].defaults, 'group')}"
    )
