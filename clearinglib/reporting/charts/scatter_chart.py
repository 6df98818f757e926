"""Labelled points on two axes, with a line among them."""

from collections.abc import Iterator, Sequence
from itertools import pairwise, product
from typing import TYPE_CHECKING, NamedTuple

from clearinglib.reporting.charts.layout import Axis, Format, draw_x_axis, draw_y_axis, new_canvas
from clearinglib.reporting.charts.measures import GREY, INK, WIDTH, ticks, width_of

if TYPE_CHECKING:
    from clearinglib.reporting.charts.canvas import Canvas

Pair = tuple[float, float]
_HEADROOM = 1.08
_CLIPPING_STEPS = 400
_LABEL_SIZE = 7.5
_DOT_RADIUS = 2.5
_LINE_STEP = 4
"""Labels keep off a line by keeping off dots this many points apart along it."""
_SHARE_BEFORE_ANCHOR = {"left": 0, "center": 0.5, "right": 1}


class Point(NamedTuple):
    """One mark, in the units of the axes."""

    x: float
    y: float
    labels: Sequence[str] = ()
    """The first of these that fits is used."""
    style: str = "filled"
    """`filled`, `hollow` or `cross`."""
    is_main: bool = False


class _Place(NamedTuple):
    """Where a label stands, in points from its mark."""

    across: float
    down: float
    align: str


_PLACES = (
    _Place(5, 0, "left"),
    _Place(-5, 0, "right"),
    _Place(0, -8, "center"),
    _Place(0, 8, "center"),
    _Place(2, -7, "left"),
    _Place(-2, 7, "right"),
    _Place(2, 7, "left"),
    _Place(-2, -7, "right"),
)
_FURTHER_PLACES = (_Place(0, -17, "center"), _Place(0, -26, "center"))
"""The main point's label may stand further off, at the end of a stroke."""


class _Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    def overlaps(self, other: "_Box") -> bool:
        """Boxes that only touch do not."""
        return (
            self.left < other.right and other.left < self.right and self.top < other.bottom and other.top < self.bottom
        )


def plot(
    points: Sequence[Point],
    accent: str,
    titles: tuple[str, str],
    show: Format,
    path: Sequence[Pair] = (),
    dashed: bool = False,
    height: float = 170,
) -> str:
    """Points from the origin, with a line through `path`. A label goes wherever it covers nothing else.

    A solid path is data, and the axes stretch to hold it. A dashed one is a guide of two ends, and is cut to the axes.
    """
    shown = [(point.x, point.y) for point in points]
    if not dashed:
        shown += path
    x_axis = Axis(40.0, WIDTH - 16.0, 0, _reach([across for across, _ in shown]))
    y_axis = Axis(height - 26, 18.0, 0, _reach([up for _, up in shown]))
    canvas = new_canvas(height)
    draw_x_axis(canvas, x_axis, ticks(0, x_axis.high, 8), y_axis.end, y_axis.start, show)
    draw_y_axis(canvas, x_axis, y_axis, titles, show)

    if dashed:
        path = _clipped(path, x_axis.high, y_axis.high)
    xs = [x_axis.at(across) for across, _ in path]
    ys = [y_axis.at(up) for _, up in path]
    if dashed:
        canvas.line(xs, ys, INK, 0.7, dashed=True)
    else:
        canvas.line(xs, ys, accent, 1.6)

    marks = [point._replace(x=x_axis.at(point.x), y=y_axis.at(point.y)) for point in points]
    canvas.dots(_in_style(marks, "cross"), "x", GREY, GREY, 4)
    canvas.dots(_in_style(marks, "hollow"), "o", "white", accent, 4.6)
    canvas.dots(_in_style(marks, "filled"), "o", accent, accent, 4.6)
    taken = list(_covered(marks, list(zip(xs, ys, strict=True))))
    for mark in marks:
        _draw_label(canvas, mark, taken, left=x_axis.start, bottom=y_axis.start)
    return canvas.svg()


def _reach(values: Sequence[float]) -> float:
    """The end of an axis: a little past the largest value, or 1 if there is none above zero."""
    return max(values, default=0) * _HEADROOM or 1


def _in_style(marks: Sequence[Point], style: str) -> list[Pair]:
    return [(mark.x, mark.y) for mark in marks if mark.style == style]


def _along(start: Pair, end: Pair, step: int, steps: int) -> Pair:
    (x0, y0), (x1, y1) = start, end
    return x0 + (x1 - x0) * step / steps, y0 + (y1 - y0) * step / steps


def _clipped(line: Sequence[Pair], widest: float, tallest: float) -> list[Pair]:
    """The two ends of the part of a straight line that is on the chart, or nothing if it misses the chart."""
    start, end = line
    inside = []
    for step in range(_CLIPPING_STEPS + 1):
        across, up = _along(start, end, step, _CLIPPING_STEPS)
        if across <= widest and up <= tallest:
            inside.append((across, up))
    return inside[:1] + inside[-1:]


def _covered(marks: Sequence[Point], line: Sequence[Pair]) -> Iterator[_Box]:
    """The parts of the canvas that the marks and the line take up."""
    for mark in marks:
        yield _Box(mark.x - _DOT_RADIUS, mark.y - _DOT_RADIUS, mark.x + _DOT_RADIUS, mark.y + _DOT_RADIUS)
    for start, end in pairwise(line):
        (x0, y0), (x1, y1) = start, end
        steps = int(max(abs(x1 - x0), abs(y1 - y0)) / _LINE_STEP) + 1
        for step in range(steps):
            across, down = _along(start, end, step, steps)
            yield _Box(across, down, across, down)


def _draw_label(canvas: "Canvas", mark: Point, taken: list[_Box], left: float, bottom: float) -> None:
    """Write the first label that has a clear place inside the axes, if any has, and add that place to `taken`."""
    places = _PLACES + _FURTHER_PLACES if mark.is_main else _PLACES
    for label, place in product(mark.labels, places):
        anchor = mark.x + place.across
        middle = mark.y + place.down
        width = width_of(label, _LABEL_SIZE)
        start = anchor - width * _SHARE_BEFORE_ANCHOR[place.align]
        box = _Box(start, middle - 4, start + width, middle + 4)
        is_inside = left <= box.left and box.right <= WIDTH and box.bottom <= bottom + 1
        if is_inside and not any(map(box.overlaps, taken)):
            canvas.text(anchor, middle, label, place.align, size=_LABEL_SIZE)
            if place in _FURTHER_PLACES:
                canvas.line([mark.x, mark.x], [mark.y - _DOT_RADIUS, box.bottom], GREY)
            taken.append(box)
            return
