"""A drill's steps on a clock: when each was due, and when it was done."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import pairwise
from math import ceil, floor
from typing import TYPE_CHECKING, NamedTuple

from clearinglib.reporting.charts.layout import AXIS_SIZE, KEY_LINE, Axis, Rows, draw_x_axis, new_canvas
from clearinglib.reporting.charts.measures import GREY, INK, RULE, WIDTH, width_of

if TYPE_CHECKING:
    from clearinglib.reporting.charts.canvas import Canvas

_HOUR = timedelta(hours=1)
_TICK_HOURS = (0.25, 0.5, 1, 2, 3, 6, 12)
_MARGIN, _SHORTEST_CUT = 0.5, 8
"""In hours."""
_TICK_WIDTH, _CUT_WIDTH, _NARROWEST = 32, 12, 26
_MOST_CUTS = 3


class Milestones(NamedTuple):
    """One step. Times are on the report's own clock, with no zone. `text` stands at its right."""

    label: str
    due: datetime
    done: Sequence[datetime]
    text: str
    is_kept: bool


def milestones(rows: Sequence[Milestones], accent: str) -> str:
    """A row for each step, with an upright stroke where it was due and a mark for each time that it was done."""
    times = sorted(time for row in rows for time in (row.due, *row.done))
    midnight = datetime.combine(times[0].date(), datetime.min.time())
    layout = Rows([row.label for row in rows], 15, 15)
    right = WIDTH - max(width_of(row.text) for row in rows) - 12
    axes = _axes([(time - midnight) / _HOUR for time in times], layout.left, right)

    def at(time: datetime) -> float:
        hours = (time - midnight) / _HOUR
        return next(axis for axis in axes if hours <= axis.high).at(hours)

    canvas = new_canvas(layout.bottom + 24)
    for axis in axes:
        _draw_clock(canvas, axis, midnight, layout.bottom)
    _draw_key(canvas, layout.left, accent)
    due, on_time, late = [], [], []
    for row, label, middle in zip(rows, layout.labels, layout.middles, strict=True):
        canvas.lines(0, middle, label)
        canvas.text(WIDTH, middle, row.text, "right", GREY if row.is_kept else INK, strong=not row.is_kept)
        for axis in axes:
            canvas.line([axis.start, axis.end], [middle, middle], RULE)
        due.append((at(row.due), middle))
        on_time += [(at(time), middle) for time in row.done if time <= row.due]
        late += [(at(time), middle) for time in row.done if time > row.due]
    canvas.dots(on_time, "o", "white", accent, 4.4)
    canvas.dots(late, "s", INK, "white", 5.2)
    canvas.dots(due, "|", INK, INK, 11)
    return canvas.svg()


def _axes(hours: Sequence[float], left: float, right: float) -> list[Axis]:
    """A stretch of the clock for each spell of activity. The longest pauses, such as nights, are cut out."""
    pauses = sorted(pairwise(hours), key=lambda pause: pause[0] - pause[1])[:_MOST_CUTS]
    cuts = sorted(pause for pause in pauses if pause[1] - pause[0] > _SHORTEST_CUT)
    firsts, lasts = [hours[0], *(after for _, after in cuts)], [*(before for before, _ in cuts), hours[-1]]
    spells = [(first - _MARGIN, last + _MARGIN) for first, last in zip(firsts, lasts, strict=True)]
    spare = right - left - _CUT_WIDTH * len(cuts) - _NARROWEST * len(spells)
    axes, whole = [], sum(high - low for low, high in spells)
    for low, high in spells:
        width = _NARROWEST + spare * (high - low) / whole
        axes.append(Axis(left, left + width, low, high))
        left += width + _CUT_WIDTH
    return axes


def _draw_clock(canvas: "Canvas", axis: Axis, midnight: datetime, bottom: float) -> None:
    """Each tick has its time of day, and the first of each day its date."""
    least = (axis.high - axis.low) * _TICK_WIDTH / (axis.end - axis.start)
    step = next((hours for hours in _TICK_HOURS if hours >= least), 24 * ceil(least / 24))
    values = [count * step for count in range(ceil(axis.low / step), floor(axis.high / step) + 1)]
    values = values or [(axis.low + axis.high) / 2]
    draw_x_axis(canvas, axis, values, 14, bottom, lambda hours: f"{midnight + hours * _HOUR:%H:%M}")
    dated = set()
    for hours in values:
        day = (midnight + hours * _HOUR).date()
        if day not in dated:
            canvas.text(axis.at(hours), bottom + 17, f"{day.day} {day:%b}", "center", GREY, size=AXIS_SIZE)
        dated.add(day)


def _draw_key(canvas: "Canvas", left: float, accent: str) -> None:
    for name, marker, fill, edge, size in (
        ("Due", "|", INK, INK, 9),
        ("Done on time", "o", "white", accent, 4.4),
        ("Done late", "s", INK, "white", 5.2),
    ):
        canvas.dots([(left + 3, KEY_LINE)], marker, fill, edge, size)
        canvas.text(left + 9, KEY_LINE, name, colour=GREY)
        left += width_of(name) + 22
