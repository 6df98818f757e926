"""Every bid on every lot, at its distance behind the winner."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from clearinglib.reporting.charts.layout import AXIS_SIZE, KEY_LINE, Axis, Rows, draw_x_axis, new_canvas
from clearinglib.reporting.charts.measures import GREY, INK, PALE, WIDTH, ticks, width_of
from clearinglib.reporting.pages.words import signed

if TYPE_CHECKING:
    from clearinglib.reporting.charts.canvas import Canvas

_TITLE = "Behind the winning price, as a share of the lot’s performance bond"
_MARGIN = 0.03
"""The share of the bond left clear at each end of the axis."""
_ROOM_FOR_COMPETITIVE = 70
_ROOM_FOR_WINNER = 20
"""The points that the band must span for each word to be written over it."""


class Strip(NamedTuple):
    """One lot. `text` stands at its right, and `won` says whether it has a winner to mark."""

    label: str
    behind: Sequence[tuple[float, bool]]
    """For each losing bid, how far it trails as a share of the bond, and whether it passes."""
    text: str
    won: bool


def strips(rows: Sequence[Strip], band: float, accent: str) -> str:
    """A row for each lot, with each bid at its distance behind the winner. One that is off the scale is an arrow."""
    layout = Rows([row.label for row in rows], 15, 16)
    canvas = new_canvas(layout.bottom + 25)
    right = WIDTH - max(width_of(row.text) for row in rows) - 12
    axis = Axis(layout.left, right, *_range(rows, band))
    draw_x_axis(canvas, axis, ticks(axis.low, axis.high, 9), 14, layout.bottom, lambda share: signed(f"{share:.0%}"))
    canvas.text(axis.middle, layout.bottom + 19, _TITLE, "center", GREY, size=AXIS_SIZE)
    _draw_band(canvas, axis.within(0), axis.within(band), layout.bottom, accent)
    for row, label, middle in zip(rows, layout.labels, layout.middles, strict=True):
        canvas.lines(0, middle, label)
        canvas.text(WIDTH, middle, row.text, "right", GREY)
        canvas.line([layout.left, right], [middle, middle], PALE)
    _draw_bids(canvas, axis, rows, layout.middles, accent)
    return canvas.svg()


def _range(rows: Sequence[Strip], band: float) -> tuple[float, float]:
    """Wide enough for the band and the bids, but never so wide that one wild bid crowds the rest together."""
    low = 0.0
    high = max(band * 1.6, 0.2)
    for row in rows:
        for gap, _ in row.behind:
            low = min(low, gap)
            high = max(high, gap)
    return max(low, -0.5) - _MARGIN, min(high, max(1.5, band * 2)) + _MARGIN


def _draw_band(canvas: "Canvas", winner: float, edge: float, bottom: float, accent: str) -> None:
    canvas.line([edge, edge], [1, bottom], INK, 0.7, dashed=True)
    canvas.text(edge + 5, KEY_LINE, "Non-competitive", strong=True)
    if edge - winner > _ROOM_FOR_COMPETITIVE:
        canvas.text(edge - 5, KEY_LINE, "Competitive", "right", GREY)
    if edge - winner > _ROOM_FOR_WINNER:
        canvas.text(winner, KEY_LINE, "Winner", "center", accent, strong=True)


def _draw_bids(canvas: "Canvas", axis: Axis, rows: Sequence[Strip], middles: Sequence[float], accent: str) -> None:
    winning, passing, failing, off_scale = [], [], [], []
    for row, middle in zip(rows, middles, strict=True):
        if row.won:
            winning.append((axis.within(0), middle))
        for gap, passes in row.behind:
            place = (axis.within(gap), middle)
            if passes:
                passing.append(place)
            elif gap > axis.high:
                off_scale.append(place)
            else:
                failing.append(place)
    canvas.dots(passing, "o", "white", accent)
    canvas.dots(winning, "D", accent, accent)
    canvas.dots(failing, "s", INK, "white", 5.6)
    canvas.dots(off_scale, ">", INK, INK)
