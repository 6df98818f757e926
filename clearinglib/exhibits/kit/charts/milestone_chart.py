"""A drill's steps on a clock: when each was due, and when it was done."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, NamedTuple

from clearinglib.exhibits.kit.charts.layout import AXIS_SIZE, KEY_LINE, Axis, Rows, draw_x_axis, new_canvas
from clearinglib.exhibits.kit.measures import GREY, INK, PALE, WIDTH, width_of

if TYPE_CHECKING:
    from clearinglib.exhibits.kit.canvas import Canvas

_HOUR = timedelta(hours=1)
_TICK_HOURS = (0.25, 0.5, 1, 2, 3, 6, 12, 24, 48, 168, 720, 8760)
_TICK_WIDTH = 46
_MARGIN = 0.04


class Milestones(NamedTuple):
    """One step. Times are on the report's own clock, with no zone. `text` stands at its right."""

    label: str
    due: datetime
    done: Sequence[datetime]
    text: str
    is_kept: bool


def milestones(rows: Sequence[Milestones], accent: str) -> str:
    """A row for each step, with an upright stroke where it was due and a mark for each time that it was done."""
    times = [time for row in rows for time in (row.due, *row.done)]
    midnight = datetime.combine(min(times).date(), datetime.min.time())
    first, last = (min(times) - midnight) / _HOUR, (max(times) - midnight) / _HOUR
    margin = max(last - first, 1) * _MARGIN
    layout = Rows([row.label for row in rows], 15, 15)
    right = WIDTH - max(width_of(row.text) for row in rows) - 12
    axis = Axis(layout.left, right, first - margin, last + margin)

    canvas = new_canvas(layout.bottom + 24)
    _draw_clock(canvas, axis, midnight, layout.bottom)
    _draw_key(canvas, layout.left, accent)
    due, on_time, late = [], [], []
    for row, label, middle in zip(rows, layout.labels, layout.middles, strict=True):
        canvas.lines(0, middle, label)
        canvas.text(WIDTH, middle, row.text, "right", GREY if row.is_kept else INK, strong=not row.is_kept)
        canvas.line([layout.left, right], [middle, middle], PALE)
        due.append((axis.at((row.due - midnight) / _HOUR), middle))
        on_time += [(axis.at((time - midnight) / _HOUR), middle) for time in row.done if time <= row.due]
        late += [(axis.at((time - midnight) / _HOUR), middle) for time in row.done if time > row.due]
    canvas.dots(on_time, "o", "white", accent, 4.4)
    canvas.dots(late, "s", INK, "white", 5.2)
    canvas.dots(due, "|", INK, INK, 11)
    return canvas.svg()


def _draw_clock(canvas: "Canvas", axis: Axis, midnight: datetime, bottom: float) -> None:
    """Each tick has its time of day, and the first of each day its date; or only a date, where they are days apart."""
    least = (axis.high - axis.low) * _TICK_WIDTH / (axis.end - axis.start)
    step = next((hours for hours in _TICK_HOURS if hours >= least), least)
    values = [count * step for count in range(int(-(-axis.low // step)), int(axis.high // step) + 1)]
    draw_x_axis(
        canvas, axis, values, 14, bottom, lambda hours: f"{midnight + hours * _HOUR:%H:%M}" if step < 24 else ""
    )
    dated = set()
    for hours in values:
        day = (midnight + hours * _HOUR).date()
        if day not in dated:
            below = 17 if step < 24 else 7
            canvas.text(axis.at(hours), bottom + below, f"{day.day} {day:%b}", "center", GREY, size=AXIS_SIZE)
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
