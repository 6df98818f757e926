"""Defaults and their cooling-off periods, on a calendar."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from clearinglib.reporting.charts.layout import AXIS_SIZE, KEY_LINE, Rows, new_canvas
from clearinglib.reporting.charts.measures import GREY, INK, PALE, WIDTH

if TYPE_CHECKING:
    from clearinglib.reporting.charts.canvas import Canvas

_TOP = 14
_DATE_WIDTH = 34
_NARROWEST_SHADED = 2
"""Days narrower than this many points would shade the chart in stripes."""


def timeline(rows: Sequence[tuple[str, int, int]], days: Sequence[tuple[str, bool]], accent: str) -> str:
    """A row for each default, from its day to the end of its period.

    `rows` has each label, with its first and last day as indices. `days` has each label, and whether it is open.
    """
    layout = Rows([label for label, _, _ in rows], _TOP, 18)
    canvas = new_canvas(layout.bottom + 14)
    day_width = (WIDTH - layout.left - 12) / len(days)
    _draw_days(canvas, layout, days, day_width)
    starts, ends = [], []
    for (_, first_day, last_day), label, middle in zip(rows, layout.labels, layout.middles, strict=True):
        starts.append(layout.left + (first_day + 0.5) * day_width)
        ends.append(layout.left + (last_day + 0.5) * day_width)
        canvas.lines(0, middle, label)
        canvas.line([starts[-1], ends[-1]], [middle, middle], accent, 1.6)
    canvas.dots(list(zip(starts, layout.middles, strict=True)), "D", accent, accent, 5.5)
    canvas.dots(list(zip(ends, layout.middles, strict=True)), "|", INK, INK, 9)
    canvas.text(starts[0], KEY_LINE, "Default", "center", accent, strong=True)
    canvas.text(ends[-1] + 6, KEY_LINE, "Period ends", "right", strong=True)
    return canvas.svg()


def _draw_days(canvas: "Canvas", layout: Rows, days: Sequence[tuple[str, bool]], day_width: float) -> None:
    """Shade the days that are closed, and date as many days as there is room for."""
    dated_every = int(_DATE_WIDTH / day_width) + 1
    for index, (label, is_open) in enumerate(days):
        left = layout.left + index * day_width
        if not is_open and day_width > _NARROWEST_SHADED:
            canvas.bar(left, left + day_width, (_TOP + layout.bottom) / 2, layout.bottom - _TOP, PALE)
        if index % dated_every == 0:
            canvas.text(left + day_width / 2, layout.bottom + 7, label, "center", GREY, size=AXIS_SIZE)
