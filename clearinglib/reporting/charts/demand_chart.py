"""The bids for a lot in parts as a staircase, from the best price to the worst."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from clearinglib.reporting.charts.layout import AXIS_SIZE, Axis, Format, draw_x_axis, new_canvas
from clearinglib.reporting.charts.measures import GREY, INK, LINE_HEIGHT, PALE, WIDTH, ticks, width_of

if TYPE_CHECKING:
    from clearinglib.reporting.charts.canvas import Canvas

_HEIGHT = 150
_MARGIN = 0.1
"""The share of the range of prices left clear above and below."""


class Step(NamedTuple):
    """The share of the lot that is bid for at one price."""

    share: float
    price: float


def demand(
    steps: Sequence[Step], sold: float, levels: Sequence[tuple[float, str]], accent: str, title: str, show: Format
) -> str:
    """The steps as far as `sold` are drawn heavily. Each of the `levels` is a price to rule across, with its name."""
    prices = [step.price for step in steps] + [price for price, _ in levels]
    room = (max(prices) - min(prices) or abs(prices[0]) or 1) * _MARGIN
    right = WIDTH - max((width_of(name) for _, name in levels), default=6) - 10
    x_axis = Axis(46.0, right, 0, max(sum(step.share for step in steps), 1) * 1.03)
    y_axis = Axis(_HEIGHT - 26, 18.0, min(prices) - room, max(prices) + room)

    canvas = new_canvas(_HEIGHT)
    draw_x_axis(canvas, x_axis, ticks(0, x_axis.high, 7), y_axis.end, y_axis.start, lambda share: f"{share:.0%}")
    canvas.text(x_axis.middle, y_axis.start + 20, "Share of the lot bid for, best price first", "center", GREY, size=8)
    canvas.text(0, 5, title, colour=GREY, size=AXIS_SIZE)
    for price in ticks(y_axis.low, y_axis.high, 5):
        canvas.line([x_axis.start, right], [y_axis.at(price)] * 2, PALE)
        canvas.text(x_axis.start - 5, y_axis.at(price), show(price), "right", GREY, size=AXIS_SIZE)
    canvas.line([x_axis.at(1)] * 2, [y_axis.end, y_axis.start], INK, 0.7)
    canvas.text(x_axis.at(1), y_axis.end - 6, "Whole lot", "center", strong=True)
    _draw_levels(canvas, levels, x_axis, y_axis)
    for reach, colour, width in ((x_axis.high, GREY, 0.9), (sold, accent, 2.4)):
        corners = _corners(steps, reach)
        canvas.line([x_axis.at(x) for x, _ in corners], [y_axis.at(y) for _, y in corners], colour, width)
    return canvas.svg()


def _corners(steps: Sequence[Step], reach: float) -> list[tuple[float, float]]:
    corners, start = [], 0.0
    for step in steps:
        if start < reach - 1e-9:
            corners += [(start, step.price), (min(start + step.share, reach), step.price)]
        start += step.share
    return corners


def _draw_levels(canvas: "Canvas", levels: Sequence[tuple[float, str]], x_axis: Axis, y_axis: Axis) -> None:
    """From the top down, each name just below the last where they would overlap."""
    clear_from = 0.0
    for price, name in sorted(levels, reverse=True):
        level = y_axis.at(price)
        canvas.line([x_axis.start, x_axis.end], [level, level], INK, 0.5, dashed=True)
        canvas.text(x_axis.end + 5, max(level, clear_from), name)
        clear_from = max(level, clear_from) + LINE_HEIGHT
