"""What the kinds of chart share: a canvas, labelled rows and an axis. Lengths are in points from the top left."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from clearinglib.reporting.charts.measures import GREY, LINE_HEIGHT, PALE, RULE, ticks, width_of, wrap

if TYPE_CHECKING:
    from clearinglib.reporting.charts.canvas import Canvas

Format = Callable[[float], str]
KEY_LINE = 6
"""The middle of the line above a chart, which names its marks."""
AXIS_SIZE = 8
_WIDEST_LABELS = 190.0


def new_canvas(height: float) -> "Canvas":
    """Matplotlib is imported only by a process that draws: the kernel, and not the command."""
    from clearinglib.reporting.charts.canvas import Canvas

    return Canvas(height)


class Rows:
    """A column of wrapped labels, and the middle of each row. The marks start at `left`."""

    def __init__(self, labels: Sequence[str], top: float, pitch: float) -> None:
        self.left = min(_WIDEST_LABELS, max(map(width_of, labels), default=0) + 10)
        self.labels = [wrap(label, self.left - 9) for label in labels]
        self.middles: list[float] = []
        self.bottom = top
        for lines in self.labels:
            height = max(pitch, LINE_HEIGHT * len(lines) + 4)
            self.middles.append(self.bottom + height / 2)
            self.bottom += height


class Axis(NamedTuple):
    """Values from `low` to `high`, laid on the canvas from `start` to `end`."""

    start: float
    end: float
    low: float
    high: float

    def at(self, value: float) -> float:
        """Where a value falls, which may be off the axis."""
        return self.start + (self.end - self.start) * (value - self.low) / (self.high - self.low)

    def within(self, value: float) -> float:
        """Where a value falls, or the nearer end if it is off the axis."""
        return self.at(min(max(value, self.low), self.high))

    @property
    def middle(self) -> float:
        """Where the axis's title is centred."""
        return (self.start + self.end) / 2


def draw_x_axis(canvas: "Canvas", axis: Axis, values: Sequence[float], top: float, bottom: float, show: Format) -> None:
    """An upright grid line at each value, with its label below."""
    for value in values:
        across = axis.at(value)
        canvas.line([across, across], [top, bottom], PALE)
        canvas.text(across, bottom + 7, show(value), "center", GREY, size=AXIS_SIZE)


def draw_y_axis(canvas: "Canvas", x_axis: Axis, y_axis: Axis, titles: tuple[str, str], show: Format) -> None:
    """A level grid line at each round value, with its label, and the titles of both axes."""
    for value in ticks(0, y_axis.high, 4):
        level = y_axis.at(value)
        canvas.line([x_axis.start, x_axis.end], [level, level], PALE if value else RULE)
        canvas.text(x_axis.start - 5, level, show(value), "right", GREY, size=AXIS_SIZE)
    x_title, y_title = titles
    canvas.text(x_axis.middle, y_axis.start + 20, x_title, "center", GREY, size=AXIS_SIZE)
    canvas.text(0, 5, y_title, colour=GREY, size=AXIS_SIZE)
