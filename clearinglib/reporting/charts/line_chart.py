"""A few lines on one pair of axes, each named at its end."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from clearinglib.reporting.charts.layout import Axis, Format, draw_x_axis, draw_y_axis, new_canvas
from clearinglib.reporting.charts.measures import GREY, INK, LINE_HEIGHT, RULE, WIDTH, ticks, width_of, wrap

MARKERS = "osD^vP"
"""One for each line that a chart can hold, so that they can be told apart in grey."""
_HEIGHT, _WIDEST_NAMES, _MOST_MARKS = 200, 130.0, 12


class Line(NamedTuple):
    """A value for each place across."""

    name: str
    values: Sequence[float]


def lines(
    across: Sequence[float] | Sequence[str],
    series: Sequence[Line],
    accent: str,
    titles: tuple[str, str],
    formats: tuple[Format, Format],
) -> str:
    """Figures stand across in their order and to scale, and words at even steps with no line between."""
    words = [own for own in across if isinstance(own, str)]
    xs = [float(place) for place in range(len(words))] or [own for own in across if isinstance(own, int | float)]
    room = min(_WIDEST_NAMES, max(width_of(line.name) for line in series) + 2)
    margin = 0.4 if words else (max(xs) - min(xs)) * 0.02 or 1
    x_axis = Axis(44.0, WIDTH - room - 24, min(xs) - margin, max(xs) + margin)
    y_axis = Axis(_HEIGHT - 26, 18.0, 0, max(max(line.values) for line in series) * 1.05 or 1)
    canvas = new_canvas(_HEIGHT)
    if words:
        step = (x_axis.end - x_axis.start) / len(words)
        draw_x_axis(canvas, x_axis, xs, y_axis.end, y_axis.start, lambda x: _cut(words[int(x)], step))
    else:
        draw_x_axis(canvas, x_axis, ticks(x_axis.low, x_axis.high), y_axis.end, y_axis.start, formats[0])
    draw_y_axis(canvas, x_axis, y_axis, titles, formats[1])

    ends = [y_axis.at(line.values[-1]) for line in series]
    names = [wrap(line.name, room)[:2] for line in series]
    levels = _apart(ends, max(map(len, names)) * LINE_HEIGHT + 2, lowest=y_axis.start)
    for number, (line, name, level) in enumerate(zip(series, names, levels, strict=True)):
        points = [(x_axis.at(x), y_axis.at(y)) for x, y in zip(xs, line.values, strict=True)]
        pen = (accent, INK, GREY)[number % 3]
        fill = pen if number < 3 else "white"
        if words:  # nothing lies between them
            canvas.dots(points, MARKERS[number], fill, pen, 5)
        else:
            canvas.line([x for x, _ in points], [y for _, y in points], pen, 1.2, dashed=number >= 3)
            canvas.dots(points[:: 1 + len(points) // _MOST_MARKS], MARKERS[number], fill, pen, 3.8)
        canvas.line([points[-1][0] + 3, x_axis.end + 10], [points[-1][1], level], RULE)
        canvas.dots([(x_axis.end + 15, level)], MARKERS[number], fill, pen, 3.8)
        canvas.lines(x_axis.end + 21, level, name)
    return canvas.svg()


def _cut(text: str, width: float) -> str:
    first, *rest = wrap(text, max(width - 6, 12))
    return f"{first}…" if rest else first


def _apart(wanted: Sequence[float], gap: float, lowest: float) -> list[float]:
    """Levels as near those wanted as leaves a gap between each two, and keeps them on the chart."""
    order, levels = sorted(range(len(wanted)), key=wanted.__getitem__), list(wanted)
    for above, below in pairwise(order):
        levels[below] = max(levels[below], levels[above] + gap)
    limit = lowest
    for place in reversed(order):
        levels[place] = min(levels[place], limit)
        limit = levels[place] - gap
    return levels
