"""What every chart shares: its style, its Matplotlib figure and axes, its text and marks, and saving it as SVG.

Lengths are in points. Margins are worked out from the width of the text, since Matplotlib's layout engines would
draw each chart twice. Matplotlib is slow to import, so it is imported only when a chart is drawn.
"""

import io
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from html import escape
from typing import TYPE_CHECKING, Any, NamedTuple

from clearinglib.reporting.pages import typeface

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

WIDTH = 480
INK = "#1b1f23"
GREY = "#59636e"
RULE = "#aab2bb"
PALE = "#e9edf1"
TEXT_SIZE = 8.5
AXIS_TEXT_SIZE = 8
LINE_HEIGHT = 9.5
DASHED: Any = (0, (4, 3))
Pair = tuple[float, float]

_POINTS_PER_INCH = 72
_STYLE = {
    # Text stays text, so that it can be searched, and a pair of dollar signs is money and not a formula.
    "svg.fonttype": "none",
    "text.parse_math": False,
    # Without a salt, the ids in the SVG would be random.
    "svg.hashsalt": "clearinglib",
    "font.family": typeface.FAMILY,
    "font.size": AXIS_TEXT_SIZE,
    "axes.axisbelow": True,
    "axes.labelcolor": GREY,
    "axes.titley": 1.0,  # no chart has a title of its own, so Matplotlib need not find room for one
    "grid.color": PALE,
    "grid.linewidth": 0.5,
    "lines.solid_capstyle": "butt",
    "xtick.bottom": False,
    "xtick.labelcolor": GREY,
    "xtick.major.pad": 1,
    "ytick.left": False,
    "ytick.labelcolor": GREY,
    "ytick.major.pad": 1.5,
}


class Mark(NamedTuple):
    """How a point is drawn. Its shape is one of Matplotlib's markers, such as `o` or `D`."""

    shape: str
    fill: str
    edge: str
    size: float = 5


@cache
def register_fonts() -> None:
    """Let Matplotlib find the report's typeface by its name."""
    from matplotlib.font_manager import fontManager

    for file in (typeface.REGULAR_FILE, typeface.SEMIBOLD_FILE, typeface.ITALIC_FILE):
        fontManager.addfont(file)


@contextmanager
def chart_style() -> Iterator[None]:
    """Draw in the report's style, whatever style an analyst has set for their own figures."""
    import matplotlib.style

    register_fonts()
    with matplotlib.style.context(_STYLE, after_reset=True), warnings.catch_warnings():
        # The text is set by whatever shows the SVG, which has other fonts for the characters that ours lacks.
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not support")
        yield


def new_figure(height: float) -> "Figure":
    """Return a figure as wide as the page's text, on which one pixel is one point."""
    from matplotlib.figure import Figure

    inches = (WIDTH / _POINTS_PER_INCH, height / _POINTS_PER_INCH)
    return Figure(inches, dpi=_POINTS_PER_INCH, frameon=False)


def add_axes(figure: "Figure", left: float, right: float, top: float, bottom: float) -> "Axes":
    """Add axes with no frame. `left` and `right` are from the figure's left edge; `top` and `bottom` are margins."""
    height = figure.bbox.height
    box = (left / WIDTH, bottom / height, (right - left) / WIDTH, (height - top - bottom) / height)
    return figure.add_axes(box, frameon=False, autoscale_on=False)


def round_values(low: float, high: float, most: int) -> list[float]:
    """Return round values that divide a range into at most so many steps."""
    from matplotlib.ticker import MaxNLocator

    values = MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(low, high)
    return [float(value) for value in values if low <= value <= high]


def label_x_axis(axes: "Axes", values: Sequence[float], labels: Sequence[str], title: str = "") -> None:
    """Draw an upright grid line at each value, with its label below, and the axis's title below those."""
    axes.set_xticks(values, labels)
    axes.xaxis.grid(True)
    write(axes, title, (0.5, 0), "axes fraction", (0, -20), "center", GREY, size=AXIS_TEXT_SIZE)


def measure(text: str, strong: bool = False) -> float:
    """Return the width of a chart's ordinary text."""
    return typeface.text_width(text, TEXT_SIZE, strong)


def write(
    axes: "Axes",
    text: str,
    at: Pair,
    coordinates: str | tuple[str, str] = "data",
    offset: Pair = (0, 0),
    align: str = "left",
    colour: str = INK,
    strong: bool = False,
    size: float = TEXT_SIZE,
) -> None:
    """Write text with the middle of its height `offset` from a point, which is in one of `annotate`'s coordinates."""
    lines = text.splitlines()
    across, up = offset
    # Each line is placed by its baseline, because versions of Matplotlib space and centre lines differently.
    baseline = up + (len(lines) - 1) / 2 * LINE_HEIGHT - size / 3
    for line in lines:
        axes.annotate(
            line,
            at,
            (across, baseline),
            xycoords=coordinates,
            textcoords="offset points",
            annotation_clip=False,
            horizontalalignment=align,
            color=colour,
            fontsize=size,
            fontweight="semibold" if strong else "normal",
        )
        baseline -= LINE_HEIGHT


def draw_marks(axes: "Axes", points: Sequence[Pair], mark: Mark) -> None:
    """Draw a mark at each point, whole even where it stands on the edge of the axes."""
    if not points:
        return
    xs, ys = zip(*points, strict=True)
    axes.plot(
        xs,
        ys,
        linestyle="none",
        marker=mark.shape,
        markersize=mark.size,
        markerfacecolor=mark.fill,
        markeredgecolor=mark.edge,
        markeredgewidth=0.8,
        clip_on=False,
        zorder=2.5,  # over the lines and under the text
    )


def to_svg(figure: "Figure", in_words: Sequence[str] = ()) -> str:
    """Return a figure as SVG that is ready to stand inside a page, and is the same on every run.

    The lines of `in_words` become its description, for those who cannot see the drawing or read its small type.
    """
    out = io.StringIO()
    figure.savefig(out, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    svg = out.getvalue()
    svg = svg[svg.index("<svg") :]
    if in_words:
        description = escape("\n".join(in_words), quote=False)
        svg = svg.replace(">", f"><desc>{description}</desc>", 1)
    # Inside a page, the style sheet would apply to the whole page, and each chart would repeat the groups' ids.
    svg = re.sub(r"<style.*?</style>", "", svg, count=1)
    return re.sub(r'<g id="[^"]*"', "<g", svg)
