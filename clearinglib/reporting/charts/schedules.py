"""Charts of time: defaults on a calendar, and a drill's steps on a clock."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import pairwise
from math import ceil, floor
from typing import TYPE_CHECKING, NamedTuple

from clearinglib.reporting.charts import canvas
from clearinglib.reporting.charts.canvas import GREY, INK, PALE, RULE, Mark, Pair, draw_marks, measure, write
from clearinglib.reporting.charts.rows import RowLayout, write_key

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_HOUR = timedelta(hours=1)
_HOURS_BETWEEN_TICKS = (0.25, 0.5, 1, 2, 3, 6, 12)
_MARGIN_HOURS = 0.5
_SHORTEST_CUT_HOURS = 8
_MOST_CUTS = 3
# These are in points.
_ROOM_FOR_A_TICK = 33
_CUT_WIDTH = 12
_NARROWEST_SPELL = 26
_NARROWEST_SHADED_DAY = 2


@canvas.chart_style()
def timeline(rows: Sequence[tuple[str, int, int]], days: Sequence[tuple[str, bool]], accent: str) -> str:
    """Draw a row for each default, from its day to the end of its cooling-off period.

    `rows` has each label, with its first and last day as indices. `days` has each label, and whether it is open.
    """
    layout = RowLayout([label for label, _, _ in rows], [], pitch=18, bottom=14)
    axes = layout.add_axes(-0.5, len(days) - 0.5)
    day_width = axes.bbox.width / len(days)
    dated = range(0, len(days), ceil(_ROOM_FOR_A_TICK / day_width))
    axes.set_xticks(dated, [days[index][0] for index in dated])
    if day_width > _NARROWEST_SHADED_DAY:  # narrower days would cover the chart in stripes
        closed = [(index - 0.5, 1) for index, (_, is_open) in enumerate(days) if not is_open]
        axes.broken_barh(closed, (0, layout.height), facecolor=PALE)

    first_days = [first for _, first, _ in rows]
    last_days = [last for _, _, last in rows]
    for index in range(len(rows)):
        layout.write_label(axes, index)
    axes.hlines(layout.middles, first_days, last_days, color=accent, linewidth=1.6)
    draw_marks(axes, list(zip(first_days, layout.middles, strict=True)), Mark("D", accent, accent, 5.5))
    draw_marks(axes, list(zip(last_days, layout.middles, strict=True)), Mark("|", INK, INK, 9))
    write_key(axes, "Default", first_days[0], "center", accent, strong=True)
    write_key(axes, "Period ends", last_days[-1], "right", strong=True, shift=6)
    return layout.to_svg()


class Milestones(NamedTuple):
    """One step. Times are on the report's own clock, with no zone. `text` stands at its right."""

    label: str
    due: datetime
    done: Sequence[datetime]
    text: str
    is_kept: bool


@canvas.chart_style()
def milestones(rows: Sequence[Milestones], accent: str) -> str:
    """Draw a row for each step, with a stroke where it was due and a mark for each time that it was done."""
    layout = RowLayout([row.label for row in rows], [row.text for row in rows], pitch=15, bottom=24)
    midnight = min(row.due for row in rows).replace(hour=0, minute=0, second=0, microsecond=0)
    due = []
    on_time = []
    late = []
    for row, middle in zip(rows, layout.middles, strict=True):
        due.append(((row.due - midnight) / _HOUR, middle))
        for time in row.done:
            point = ((time - midnight) / _HOUR, middle)
            if time <= row.due:
                on_time.append(point)
            else:
                late.append(point)
    series = [
        ("Due", Mark("|", INK, INK, 10), due),
        ("Done on time", Mark("o", "white", accent, 4.4), on_time),
        ("Done late", Mark("s", INK, "white", 5.2), late),
    ]

    spells = _find_spells(sorted(hour for hour, _ in [*due, *on_time, *late]))
    clocks = _add_clocks(layout, spells)
    for axes, (first, last) in zip(clocks, spells, strict=True):
        _label_clock(axes, midnight)
        axes.hlines(layout.middles, first, last, color=RULE, linewidth=0.5)
        for _, mark, points in reversed(series):  # so that no mark hides the stroke
            draw_marks(axes, [(hour, middle) for hour, middle in points if first <= hour <= last], mark)
    _draw_key(clocks[0], {name: mark for name, mark, _ in series})
    for index, row in enumerate(rows):
        layout.write_label(clocks[0], index)
        layout.write_figure(clocks[0], index, row.text, GREY if row.is_kept else INK, strong=not row.is_kept)
    return layout.to_svg()


def _find_spells(hours: Sequence[float]) -> list[Pair]:
    """Return the first and last hour of each spell of activity. The longest pauses, such as nights, are cut out."""
    longest_pauses = sorted(pairwise(hours), key=lambda pause: pause[0] - pause[1])[:_MOST_CUTS]
    spells = []
    first = hours[0]
    for before, after in sorted(longest_pauses):
        if after - before > _SHORTEST_CUT_HOURS:
            spells.append((first - _MARGIN_HOURS, before + _MARGIN_HOURS))
            first = after
    spells.append((first - _MARGIN_HOURS, hours[-1] + _MARGIN_HOURS))
    return spells


def _add_clocks(layout: RowLayout, spells: Sequence[Pair]) -> list["Axes"]:
    """Add axes for each spell, side by side. A longer spell gets more of the width."""
    spare_width = layout.right - layout.left - _CUT_WIDTH * (len(spells) - 1) - _NARROWEST_SPELL * len(spells)
    all_hours = sum(last - first for first, last in spells)
    clocks = []
    left = layout.left
    for first, last in spells:
        width = _NARROWEST_SPELL + spare_width * (last - first) / all_hours
        clocks.append(layout.add_axes(first, last, (left, left + width)))
        left += width + _CUT_WIDTH
    return clocks


def _label_clock(axes: "Axes", midnight: datetime) -> None:
    """Label each tick with its time of day, and the first tick of each day with its date too."""
    first, last = axes.get_xlim()
    least_step = (last - first) * _ROOM_FOR_A_TICK / axes.bbox.width
    whole_days = 24 * ceil(least_step / 24)
    step = next((hours for hours in _HOURS_BETWEEN_TICKS if hours >= least_step), whole_days)
    ticks = [count * step for count in range(ceil(first / step), floor(last / step) + 1)] or [(first + last) / 2]
    times = [midnight + hour * _HOUR for hour in ticks]
    canvas.label_x_axis(axes, ticks, [f"{time:%H:%M}" for time in times])
    dated = set()
    for hour, time in zip(ticks, times, strict=True):
        if time.date() not in dated:
            dated.add(time.date())
            day = f"{time.day} {time:%b}"
            write(axes, day, (hour, 0), ("data", "axes fraction"), (0, -17), "center", GREY, size=canvas.AXIS_TEXT_SIZE)


def _draw_key(axes: "Axes", marks: dict[str, Mark]) -> None:
    """Draw each kind of mark, with its name, in the line above the rows."""
    first, last = axes.get_xlim()
    one_point = (last - first) / axes.bbox.width
    hour = first + 3 * one_point
    for name, mark in marks.items():
        draw_marks(axes, [(hour, -8)], mark)
        write_key(axes, name, hour, "left", GREY, shift=6)
        hour += (measure(name) + 22) * one_point
