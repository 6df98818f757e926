"""Horizontal bars, each with its label at the left and its figure at the right."""

from collections.abc import Sequence
from typing import NamedTuple

from clearinglib.reporting.charts.layout import KEY_LINE, Rows, new_canvas
from clearinglib.reporting.charts.measures import GREY, INK, PALE, RULE, WIDTH, width_of

_THICKNESS = 0.62
"""A bar's share of its row."""
_SHORTEST = 0.7
"""In points, so that a value that is not zero can always be seen."""
_OVERRUN = 1.0001
"""An outline is cut short only if it passes the reach by more than a rounding error."""


class Bar(NamedTuple):
    """One row. Its bar runs from `start` for the length of `value`, and `text` is its figure."""

    label: str
    value: float
    text: str
    whole: float = 0
    """Drawn as an outline behind the value."""
    start: float = 0
    tick: float | None = None
    """A value to compare with, drawn as a diamond."""
    strong: bool = False


def bars(
    rows: Sequence[Bar],
    accent: str,
    caption: str = "",
    line: tuple[float, str] | None = None,
    reach: float = 0,
    key: str = "",
    pitch: float = 16,
) -> str:
    """The chart as SVG. Outlines that run past `reach` end in an arrow.

    `caption` heads the figures, `key` names the diamonds, and `line` is a value to rule across the rows, with its name.
    """
    has_key_line = any((caption, line, key))
    layout = Rows([row.label for row in rows], 14 if has_key_line else 2, pitch)
    widest_figure = max(width_of(caption), *(width_of(row.text) for row in rows))
    chart = _BarChart(layout, WIDTH - widest_figure - 14, reach or _furthest(rows), pitch * _THICKNESS)
    chart.canvas.text(WIDTH, KEY_LINE, caption, "right", GREY)
    for row, label, middle in zip(rows, layout.labels, layout.middles, strict=True):
        chart.draw_words(row, label, middle)
        chart.draw_bar(row, middle, accent)
    chart.draw_diamonds(rows, key)
    chart.canvas.line([layout.left, layout.left], [layout.middles[0] - 8, layout.bottom])
    if line:
        chart.draw_line(*line)
    return chart.canvas.svg()


def _furthest(rows: Sequence[Bar]) -> float:
    """The largest value that any row draws, or 1 if none draws anything."""
    furthest = max(max(row.start + max(row.value, row.whole), row.tick or 0) for row in rows)
    return furthest or 1


class _BarChart:
    """A canvas on which values from zero to `reach` run from the labels to `right`."""

    def __init__(self, layout: Rows, right: float, reach: float, thickness: float) -> None:
        self.canvas = new_canvas(layout.bottom + 2)
        self.layout = layout
        self.right = right
        self.reach = reach
        self.thickness = thickness

    def _at(self, value: float) -> float:
        return self.layout.left + (self.right - self.layout.left) * min(value / self.reach, 1)

    def draw_words(self, row: Bar, label: Sequence[str], middle: float) -> None:
        """The label and the figure, which are grey in a row that has nothing to show."""
        colour = INK if row.value or row.strong else GREY
        self.canvas.lines(0, middle, label, colour=colour, strong=row.strong)
        self.canvas.text(WIDTH, middle, row.text, "right", colour, row.strong)

    def draw_bar(self, row: Bar, middle: float, accent: str) -> None:
        """The outline of the whole, and the value over it."""
        start = self._at(row.start)
        if row.whole and row.start < self.reach:
            self.canvas.bar(start, self._at(row.start + row.whole), middle, self.thickness, PALE, RULE)
        if row.whole and row.start + row.whole > self.reach * _OVERRUN:
            self.canvas.dots([(self.right + 4, middle)], ">", RULE, RULE, 4)
        if row.value:
            end = max(self._at(row.start + row.value), start + _SHORTEST)
            self.canvas.bar(start, end, middle, self.thickness, accent)

    def draw_diamonds(self, rows: Sequence[Bar], key: str) -> None:
        """Each row's tick, with the key above the first of them."""
        diamonds = []
        for row, middle in zip(rows, self.layout.middles, strict=True):
            if row.tick is not None:
                diamonds.append((self._at(row.tick), middle))
        self.canvas.dots(diamonds, "D", "white", INK, 4.2)
        if key and diamonds:
            first, _ = diamonds[0]
            self.canvas.text(max(first, self.layout.left), KEY_LINE, key, _alignment(key, first, self.right), GREY)

    def draw_line(self, value: float, name: str) -> None:
        """A dashed line across every row, with its name above."""
        across = self._at(value)
        self.canvas.line([across, across], [12, self.layout.bottom], INK, 0.7, dashed=True)
        self.canvas.text(across, KEY_LINE, name, _alignment(name, across, self.right + 10), strong=True)


def _alignment(text: str, across: float, limit: float) -> str:
    """Centred on its mark, unless it would then run past the limit and into the caption."""
    if across + width_of(text) / 2 < limit:
        return "center"
    return "right"
