"""Charts with two axes of values: named lines, a staircase of bids, and labelled points."""

from collections.abc import Callable, Sequence
from datetime import date
from itertools import product
from typing import TYPE_CHECKING, NamedTuple

from clearinglib.reporting.charts import canvas
from clearinglib.reporting.charts.canvas import (
    AXIS_TEXT_SIZE,
    DASHED,
    GREY,
    INK,
    LINE_HEIGHT,
    RULE,
    WIDTH,
    Mark,
    Pair,
    draw_marks,
    measure,
    write,
)
from clearinglib.reporting.pages.typeface import text_width, wrap

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Format = Callable[[float], str]
MARKERS = "osD^vP"
"""One for each line that a chart can hold, so that the lines can be told apart in grey."""
_WIDEST_NAME = 130
_MOST_MARKS_ON_A_LINE = 12
_MOST_DATES = 6
_LABEL_SIZE = 7.5


def _add_axes(figure: "Figure", right: float, x_range: Pair, y_range: Pair, y_title: str, show_y: Format) -> "Axes":
    """Add axes with a labelled y axis. Its title stands above it, where it can be read level."""
    values = canvas.round_values(*y_range, most=5)
    labels = [show_y(value) for value in values]
    left = max(text_width(label, AXIS_TEXT_SIZE) for label in labels) + 8
    axes = canvas.add_axes(figure, max(left, 24), right, top=18, bottom=26)
    axes.set_yticks(values, labels)
    axes.yaxis.grid(True)
    axes.set_xlim(x_range)
    axes.set_ylim(y_range)
    write(axes, y_title, (0, 1), "figure fraction", (0, -5), colour=GREY, size=AXIS_TEXT_SIZE)
    if y_range[0] == 0:
        axes.axhline(0, color=RULE, linewidth=0.5, clip_on=False)
    return axes


def _label_round_values(axes: "Axes", show: Format, title: str, most: int) -> None:
    values = canvas.round_values(*axes.get_xlim(), most)
    canvas.label_x_axis(axes, values, [show(value) for value in values], title)


def _spread_names(axes: "Axes", values: Sequence[float], gap: float) -> list[float]:
    """Return a level for the name of each value: as near it as leaves `gap` points between names, above the axis."""
    low, high = axes.get_ylim()
    step = gap * (high - low) / axes.bbox.height
    from_the_top = sorted(range(len(values)), key=lambda index: -values[index])
    levels = list(values)
    ceiling = high
    for index in from_the_top:
        levels[index] = min(levels[index], ceiling)
        ceiling = levels[index] - step
    floor = low
    for index in reversed(from_the_top):
        levels[index] = max(levels[index], floor)
        floor = levels[index] + step
    return levels


class Line(NamedTuple):
    """A named series, with a value for each place across the chart."""

    name: str
    values: Sequence[float]


@canvas.chart_style()
def lines(
    across: Sequence[float] | Sequence[str],
    series: Sequence[Line],
    accent: str,
    titles: tuple[str, str],
    formats: tuple[Format, Format],
) -> str:
    """Draw a few lines, each named at its end. Where the places across are words, no line joins the marks."""
    x_title, y_title = titles
    show_x, show_y = formats
    words = [place for place in across if isinstance(place, str)]
    xs: Sequence[float] = [place for place in across if isinstance(place, int | float)] or list(range(len(words)))
    margin = 0.4 if words else (max(xs) - min(xs)) * 0.02 or 1
    highest = max(max(line.values) for line in series) * 1.05 or 1
    names_width = min(_WIDEST_NAME, max(measure(line.name) for line in series) + 1)

    figure = canvas.new_figure(200)
    x_range = (min(xs) - margin, max(xs) + margin)
    axes = _add_axes(figure, WIDTH - names_width - 24, x_range, (0, highest), y_title, show_y)
    if words:
        room = axes.bbox.width / len(words) - 4
        canvas.label_x_axis(axes, xs, [_shorten(word, room, AXIS_TEXT_SIZE, 1) for word in words], x_title)
    else:
        _label_round_values(axes, show_x, x_title, most=6)

    names = [_shorten(line.name, names_width, canvas.TEXT_SIZE, 2) for line in series]
    gap = max(len(name.splitlines()) for name in names) * LINE_HEIGHT + 2
    levels = _spread_names(axes, [line.values[-1] for line in series], gap)
    for number, line in enumerate(series):
        # After three lines the colours come round again, with dashes and hollow marks.
        colour = (accent, INK, GREY)[number % 3]
        is_solid = number < 3
        mark = Mark(MARKERS[number], colour if is_solid else "white", colour, 5 if words else 3.8)
        points = list(zip(xs, line.values, strict=True))
        if words:
            draw_marks(axes, points, mark)
        else:
            dashes = "-" if is_solid else DASHED
            axes.plot(xs, line.values, color=colour, linewidth=1.2, linestyle=dashes, clip_on=False)
            draw_marks(axes, points[:: 1 + len(points) // _MOST_MARKS_ON_A_LINE], mark)
        _name_line(axes, names[number], points[-1], levels[number], mark)
    return canvas.to_svg(figure)


@canvas.chart_style()
def against_limit(days: Sequence[date], limit: Line, main: Line, lesser: Line, accent: str, show: Format) -> str:
    """Draw two daily series against a limit that moves in steps, and ring each day when the main one is above it."""
    series = (limit, main, lesser)
    xs = [day.toordinal() for day in days]
    margin = (xs[-1] - xs[0]) * 0.02 or 1
    highest = max(max(line.values) for line in series) * 1.05 or 1
    right = WIDTH - max(measure(line.name) for line in series) - 25

    figure = canvas.new_figure(170)
    axes = _add_axes(figure, right, (xs[0] - margin, xs[-1] + margin), (0, highest), "", show)
    ticks = [days[0]]
    for day in days:
        if (day - ticks[-1]) * _MOST_DATES >= days[-1] - days[0]:
            ticks.append(day)
    year = " %Y" if days[0].year != days[-1].year else ""
    labels = [f"{day.day} {day.strftime('%b' + year)}" for day in ticks]
    canvas.label_x_axis(axes, [day.toordinal() for day in ticks], labels)

    levels = _spread_names(axes, [line.values[-1] for line in series], LINE_HEIGHT + 2)
    styles = ((INK, "-", "steps-post"), (accent, "-", "default"), (GREY, DASHED, "default"))
    for line, level, marker, (colour, dashes, steps) in zip(series, levels, MARKERS, styles, strict=False):
        axes.plot(xs, line.values, color=colour, linewidth=1.2, linestyle=dashes, drawstyle=steps, clip_on=False)
        end = (xs[-1], line.values[-1])
        mark = Mark(marker, colour, colour, 3.8)
        draw_marks(axes, [end], mark)
        _name_line(axes, line.name, end, level, mark)
    above = [(x, value) for x, value, most in zip(xs, main.values, limit.values, strict=True) if value > most]
    draw_marks(axes, above, Mark("o", "none", INK, 7))
    return canvas.to_svg(figure)


def _shorten(text: str, width: float, size: float, most_lines: int) -> str:
    """Wrap text to a width, and end it with an ellipsis if it needs too many lines."""
    wrapped = wrap(text, width, size)
    if len(wrapped) <= most_lines:
        return "\n".join(wrapped)
    wrapped = wrap(text, width - text_width("…", size), size)
    return "\n".join(wrapped[:most_lines]) + "…"


def _name_line(axes: "Axes", name: str, end: Pair, level: float, mark: Mark) -> None:
    """Write a line's name at the right of the axes, after its mark, with a stroke that leads to the line's end."""
    left, right = axes.get_xlim()
    one_point = (right - left) / axes.bbox.width
    x, y = end
    axes.plot([x + 3 * one_point, right + 10 * one_point], [y, level], color=RULE, linewidth=0.5, clip_on=False)
    draw_marks(axes, [(right + 15 * one_point, level)], mark._replace(size=3.8))
    write(axes, name, (right, level), offset=(21, 0))


class Step(NamedTuple):
    """The share of the lot that is bid for at one price."""

    share: float
    price: float


@canvas.chart_style()
def demand(
    steps: Sequence[Step], sold: float, levels: Sequence[tuple[float, str]], accent: str, title: str, show: Format
) -> str:
    """Draw the bids for a lot in parts as a staircase, from the best price to the worst, and heavily as far as `sold`.

    Each of the `levels` is a price to rule across the chart, with its name.
    """
    ruled_prices = [price for price, _ in levels]
    prices = [step.price for step in steps] + ruled_prices
    margin = (max(prices) - min(prices) or abs(prices[0]) or 1) * 0.1
    widest = max(sum(step.share for step in steps), 1) * 1.03
    right = WIDTH - max((measure(name) for _, name in levels), default=6) - 10

    figure = canvas.new_figure(150)
    axes = _add_axes(figure, right, (0, widest), (min(prices) - margin, max(prices) + margin), title, show)
    _label_round_values(axes, "{:.0%}".format, "Share of the lot bid for, best price first", most=7)
    axes.axvline(1, color=INK, linewidth=0.7)
    write(axes, "Whole lot", (1, 1), ("data", "axes fraction"), (0, 6), "center", strong=True)
    for (price, name), level in zip(levels, _spread_names(axes, ruled_prices, LINE_HEIGHT), strict=True):
        axes.axhline(price, color=INK, linewidth=0.5, linestyle=DASHED)
        write(axes, name, (widest, level), offset=(5, 0))
    axes.plot(*_staircase(steps, widest), color=GREY, linewidth=0.9)
    axes.plot(*_staircase(steps, sold), color=accent, linewidth=2.4)
    return canvas.to_svg(figure)


def _staircase(steps: Sequence[Step], reach: float) -> tuple[list[float], list[float]]:
    """Return the shares and the prices at the corners of the steps, as far as a share of the lot."""
    shares = []
    prices = []
    start = 0.0
    for step in steps:
        if start < reach - 1e-9:  # shares such as thirds do not add up exactly
            shares += [start, min(start + step.share, reach)]
            prices += [step.price, step.price]
        start += step.share
    return shares, prices


class Point(NamedTuple):
    """One mark, in the units of the axes."""

    x: float
    y: float
    labels: Sequence[str] = ()
    """The first of these that fits is used."""
    is_main: bool = False
    """The main point is drawn filled, and the others hollow."""


class _Place(NamedTuple):
    """Where a label stands, in points from its mark."""

    across: float
    up: float
    align: str


_NEAR_PLACES = (
    _Place(5, 0, "left"),
    _Place(-5, 0, "right"),
    _Place(0, 8, "center"),
    _Place(0, -8, "center"),
    _Place(2, 7, "left"),
    _Place(-2, -7, "right"),
    _Place(2, -7, "left"),
    _Place(-2, 7, "right"),
)
_FAR_PLACES = (_Place(0, 17, "center"), _Place(0, 26, "center"))
"""The main point's label may stand further off, at the end of a stroke."""
_SHARE_BEFORE_ANCHOR = {"left": 0, "center": 0.5, "right": 1}


@canvas.chart_style()
def plot(points: Sequence[Point], accent: str, titles: tuple[str, str], show: Format, path: Sequence[Pair]) -> str:
    """Draw labelled points on axes that start from zero, with a line through `path`."""
    x_title, y_title = titles
    shown = [*((point.x, point.y) for point in points), *path]
    widest = max(x for x, _ in shown) * 1.08 or 1
    highest = max(y for _, y in shown) * 1.08 or 1

    figure = canvas.new_figure(190)
    axes = _add_axes(figure, WIDTH - 16, (0, widest), (0, highest), y_title, show)
    _label_round_values(axes, show, x_title, most=8)
    axes.plot(*zip(*path, strict=True), color=accent, linewidth=1.6, clip_on=False)
    draw_marks(axes, [(point.x, point.y) for point in points if not point.is_main], Mark("o", "white", accent, 4.6))
    draw_marks(axes, [(point.x, point.y) for point in points if point.is_main], Mark("o", accent, accent, 4.6))
    _label_points(axes, points, path)
    return canvas.to_svg(figure)


def _label_points(axes: "Axes", points: Sequence[Point], path: Sequence[Pair]) -> None:
    """Give each point the first of its labels that has a place clear of the marks, the line and other labels."""
    from matplotlib.path import Path
    from matplotlib.transforms import Bbox

    line = Path(path).transformed(axes.transData)
    centres = [axes.transData.transform((point.x, point.y)) for point in points]
    taken = [Bbox([centre, centre]).padded(2.5) for centre in centres]
    for point, (x, y) in zip(points, centres, strict=True):
        places = _NEAR_PLACES + _FAR_PLACES if point.is_main else _NEAR_PLACES
        for label, place in product(point.labels, places):
            width = text_width(label, _LABEL_SIZE)
            left = x + place.across - width * _SHARE_BEFORE_ANCHOR[place.align]
            box = Bbox.from_bounds(left, y + place.up - 4, width, 8)
            is_inside = box.x0 >= axes.bbox.x0 and box.x1 <= WIDTH and box.y0 >= axes.bbox.y0 - 1
            crosses_line = line.intersects_bbox(box, filled=False)
            if is_inside and not crosses_line and not box.count_overlaps(taken):
                _write_label(axes, label, (point.x, point.y), place)
                taken.append(box)
                break


def _write_label(axes: "Axes", label: str, at: Pair, place: _Place) -> None:
    write(axes, label, at, offset=(place.across, place.up), align=place.align, size=_LABEL_SIZE)
    if place in _FAR_PLACES:
        stroke = {"arrowstyle": "-", "color": GREY, "linewidth": 0.5, "shrinkA": 4, "shrinkB": 2.5}
        axes.annotate("", at, (0, place.up), textcoords="offset points", arrowprops=stroke)
