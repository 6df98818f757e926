"""Charts with a labelled row for each thing: horizontal bars, and the bids on each lot."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import TYPE_CHECKING, NamedTuple

from clearinglib.reporting.charts import canvas
from clearinglib.reporting.charts.canvas import DASHED, GREY, INK, PALE, RULE, WIDTH, Mark, draw_marks, measure, write
from clearinglib.reporting.pages.typeface import wrap
from clearinglib.reporting.pages.words import signed

if TYPE_CHECKING:
    from matplotlib.axes import Axes

KEY_HEIGHT = 14
"""The height of the line above the rows, which names the marks."""
_WIDEST_LABEL = 180
_GAP = 10
_BAR_SHARE_OF_ROW = 0.62
_SHORTEST_BAR = 0.7
"""In points, so that a value that is not zero can always be seen."""
_ROUNDING_ERROR = 1.0001


class RowLayout:
    """The layout of a chart of rows, with labels at the left, figures at the right, and room for marks between.

    A row grows to hold a label that wraps. So the y axis counts points down from the top of the first row.
    """

    def __init__(
        self, labels: Sequence[str], figures: Sequence[str], pitch: float, top: float = KEY_HEIGHT, bottom: float = 2
    ) -> None:
        # Any row may be strong, so there is room for the wider type.
        self.labels = [wrap(label, _WIDEST_LABEL, canvas.TEXT_SIZE, strong=True) for label in labels]
        self.left = _GAP + max(_widest(lines) for lines in self.labels)
        self.right = WIDTH - _widest(figures) - _GAP - 4
        self.top = top
        self.bottom = bottom
        self.height = 0.0
        self.middles: list[float] = []
        self.in_words: list[str] = []
        for lines in self.labels:
            row_height = max(pitch, canvas.LINE_HEIGHT * len(lines) + 4)
            self.middles.append(self.height + row_height / 2)
            self.height += row_height
        self.figure = canvas.new_figure(top + self.height + bottom)

    def add_axes(self, low: float, high: float, span: tuple[float, float] | None = None) -> "Axes":
        """Add axes for the values from `low` to `high`, across all the room for marks or across a `span` of it."""
        left, right = span or (self.left, self.right)
        axes = canvas.add_axes(self.figure, left, right, self.top, self.bottom)
        axes.set_xlim(low, high)
        axes.set_ylim(self.height, 0)
        axes.yaxis.set_visible(False)
        return axes

    def write_label(self, axes: "Axes", index: int, colour: str = INK, strong: bool = False) -> None:
        """Write a row's label at the left edge of the chart."""
        label = "\n".join(self.labels[index])
        write(axes, label, (0, self.middles[index]), ("figure fraction", "data"), colour=colour, strong=strong)

    def write_figure(self, axes: "Axes", index: int, text: str, colour: str = INK, strong: bool = False) -> None:
        """Write a row's figure at the right edge of the chart."""
        at = (1, self.middles[index])
        write(axes, text, at, ("figure fraction", "data"), align="right", colour=colour, strong=strong)
        if text:
            self.in_words.append(f"{' '.join(self.labels[index])}\t{text}")

    def to_svg(self, caption: str = "") -> str:
        """Return the chart, described by each row's label, a tab and its figure, under the figures' `caption`."""
        heading = [f"\t{caption}"] if caption else []
        return canvas.to_svg(self.figure, heading + self.in_words)


def _widest(texts: Sequence[str]) -> float:
    return max((measure(text, strong=True) for text in texts), default=0)


def write_key(
    axes: "Axes", text: str, value: float, align: str, colour: str = INK, strong: bool = False, shift: float = 0
) -> None:
    """Write a word in the line above the rows, over a value or `shift` points to the right of it."""
    write(axes, text, (value, 0), offset=(shift, 8), align=align, colour=colour, strong=strong)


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
    """Draw horizontal bars on an axis that ends at `reach`, or else at the furthest value.

    `caption` heads the figures, `key` names the diamonds, and `line` is a value to rule across the rows, with its name.
    """
    return _draw_bar_chart(tuple(rows), accent, caption, line, reach, key, pitch)


@lru_cache(maxsize=256)  # a run makes its summary twice, and a what-if leaves many charts as they were
@canvas.chart_style()
def _draw_bar_chart(
    rows: tuple[Bar, ...],
    accent: str,
    caption: str,
    line: tuple[float, str] | None,
    reach: float,
    key: str,
    pitch: float,
) -> str:
    top = KEY_HEIGHT if caption or line or key else 2
    layout = RowLayout([row.label for row in rows], [caption, *(row.text for row in rows)], pitch, top)
    reach = reach or _furthest_value(rows)
    axes = layout.add_axes(0, reach)
    axes.xaxis.set_visible(False)
    write(axes, caption, (1, 0), ("figure fraction", "data"), (0, 8), "right", GREY)
    for index, row in enumerate(rows):
        colour = INK if row.value or row.strong else GREY
        layout.write_label(axes, index, colour, row.strong)
        layout.write_figure(axes, index, row.text, colour, row.strong)
    _draw_bars(axes, layout, rows, accent, pitch * _BAR_SHARE_OF_ROW)
    axes.axvline(0, color=RULE, linewidth=0.5, clip_on=False)

    diamonds = []
    for row, middle in zip(rows, layout.middles, strict=True):
        if row.tick is not None:
            diamonds.append((min(row.tick, reach), middle))
    draw_marks(axes, diamonds, Mark("D", "white", INK, 4.2))
    if diamonds:
        first_tick, _ = diamonds[0]
        _name_value(axes, key, max(first_tick, 0), GREY)
    if line:
        value, name = line
        axes.axvline(min(value, reach), color=INK, linewidth=0.7, linestyle=DASHED, clip_on=False)
        _name_value(axes, name, min(value, reach), INK, strong=True)
    return layout.to_svg(caption)


def _furthest_value(rows: Sequence[Bar]) -> float:
    """Return the largest value that any row draws, or 1 if no row draws anything."""
    furthest = 0.0
    for row in rows:
        furthest = max(furthest, row.start + row.value, row.start + row.whole, row.tick or 0)
    return furthest or 1


def _draw_bars(axes: "Axes", layout: RowLayout, rows: Sequence[Bar], accent: str, thickness: float) -> None:
    """Draw each row's outline, and its value over that. An outline that runs off the axis ends in an arrow."""
    _, reach = axes.get_xlim()
    one_point = reach / axes.bbox.width
    outlines = []
    values = []
    arrows = []
    for row, middle in zip(rows, layout.middles, strict=True):
        start = min(row.start, reach)
        if row.whole and start < reach:
            outlines.append((middle, start, min(row.whole, reach - start)))
        if row.whole and row.start + row.whole > reach * _ROUNDING_ERROR:
            arrows.append((reach + 4 * one_point, middle))
        if row.value:
            values.append((middle, start, max(min(row.value, reach - start), _SHORTEST_BAR * one_point)))
    for spans, fill, edge in ((outlines, PALE, RULE), (values, accent, "none")):
        if spans:
            middles, starts, lengths = zip(*spans, strict=True)
            axes.barh(middles, lengths, thickness, starts, color=fill, edgecolor=edge, linewidth=0.5, clip_on=False)
    draw_marks(axes, arrows, Mark(">", RULE, RULE, 4))


def _name_value(axes: "Axes", name: str, value: float, colour: str, strong: bool = False) -> None:
    """Centre a name over a value, or end it there if it would otherwise run into the caption."""
    across, _ = axes.transData.transform((value, 0))
    fits = across + measure(name, strong) / 2 < axes.bbox.x1 + _GAP
    write_key(axes, name, value, "center" if fits else "right", colour, strong)


@canvas.chart_style()
def bridge(steps: Sequence[tuple[str, float, str]], total: tuple[str, str], accent: str) -> str:
    """Draw steps that each start where the last ends, and then their total. A step that goes back is outlined.

    A step is a label, a value and its figure. The total is a label and a figure.
    """
    ends = list(accumulate(value for _, value, _ in steps))
    labels = [*(label for label, _, _ in steps), total[0]]
    figures = [*(text for _, _, text in steps), total[1]]
    layout = RowLayout(labels, figures, pitch=14, top=2)
    low = min(0, *ends)
    axes = layout.add_axes(low, max(0, *ends) if any(ends) else 1)
    axes.xaxis.set_visible(False)
    thickness = 14 * _BAR_SHARE_OF_ROW
    for index, (start, end) in enumerate([*pairwise([0, *ends]), (0, ends[-1])]):
        is_total = index == len(steps)
        layout.write_label(axes, index, strong=is_total)
        layout.write_figure(axes, index, figures[index], strong=is_total)
        edge = INK if is_total else accent
        fill = "white" if end < start else edge
        if end != start:
            middle = layout.middles[index]
            axes.barh(middle, end - start, thickness, start, color=fill, edgecolor=edge, linewidth=0.7, clip_on=False)
    axes.vlines(ends, layout.middles[:-1], layout.middles[1:], color=GREY, linewidth=0.4, zorder=0, clip_on=False)
    axes.axvline(0, color=RULE, linewidth=0.5, clip_on=False)
    return layout.to_svg()


class Strip(NamedTuple):
    """One lot. `text` stands at its right, and `won` says whether it has a winner to mark."""

    label: str
    behind: Sequence[tuple[float, bool]]
    """For each losing bid, how far it trails as a share of the bond, and whether it passes."""
    text: str
    won: bool


@canvas.chart_style()
def strips(rows: Sequence[Strip], band: float, accent: str) -> str:
    """Draw a row for each lot, with each bid at its distance behind the winner, and the competitive band's edge."""
    layout = RowLayout([row.label for row in rows], [row.text for row in rows], pitch=16, bottom=26)
    low, high = _range_of_bids(rows, band)
    axes = layout.add_axes(low, high)
    shares = canvas.round_values(low, high, 9)
    title = "Behind the winning price, as a share of the lot’s performance bond"
    canvas.label_x_axis(axes, shares, [signed(f"{share:.0%}") for share in shares], title)
    axes.hlines(layout.middles, low, high, color=PALE, linewidth=0.5)
    _draw_band(axes, band, accent)
    for index, row in enumerate(rows):
        layout.write_label(axes, index)
        layout.write_figure(axes, index, row.text, GREY)
    _draw_bids(axes, layout, rows, accent)
    return layout.to_svg()


def _range_of_bids(rows: Sequence[Strip], band: float) -> tuple[float, float]:
    """Return a range that holds the band and the bids, but is not so wide that one wild bid crowds the rest."""
    low = 0.0
    high = max(band * 1.6, 0.2)
    for row in rows:
        for gap, _ in row.behind:
            low = min(low, gap)
            high = max(high, gap)
    margin = 0.03
    return max(low, -0.5) - margin, min(high, max(1.5, band * 2)) + margin


def _draw_band(axes: "Axes", band: float, accent: str) -> None:
    """Rule the edge of the competitive band, and name as many of the parts as there is room for."""
    axes.axvline(band, color=INK, linewidth=0.7, linestyle=DASHED)
    write_key(axes, "Non-competitive", band, "left", strong=True, shift=5)
    low, high = axes.get_xlim()
    room = axes.bbox.width * band / (high - low) - measure("Winner", strong=True) / 2
    if room > measure("Competitive") + _GAP:
        write_key(axes, "Competitive", band, "right", GREY, shift=-5)
    if room > 0:
        write_key(axes, "Winner", 0, "center", accent, strong=True)


def _draw_bids(axes: "Axes", layout: RowLayout, rows: Sequence[Strip], accent: str) -> None:
    """Mark the winners and the other bids. A failing bid that is off the scale is an arrow at its end."""
    low, high = axes.get_xlim()
    winning = []
    passing = []
    failing = []
    off_scale = []
    for row, middle in zip(rows, layout.middles, strict=True):
        if row.won:
            winning.append((0.0, middle))
        for gap, passes in row.behind:
            point = (min(max(gap, low), high), middle)
            if passes:
                passing.append(point)
            elif gap > high:
                off_scale.append(point)
            else:
                failing.append(point)
    draw_marks(axes, passing, Mark("o", "white", accent))
    draw_marks(axes, winning, Mark("D", accent, accent))
    draw_marks(axes, failing, Mark("s", INK, "white", 5.6))
    draw_marks(axes, off_scale, Mark(">", INK, INK))
