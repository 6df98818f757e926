"""A Matplotlib drawing, in points from its top left corner, saved as SVG with its text still text."""

import io
import re
from collections.abc import Sequence
from functools import cache
from typing import Any

import font_source_sans_pro
import matplotlib as mpl
from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.text import Text
from matplotlib.transforms import Affine2D

from clearinglib.reporting.charts.measures import INK, LINE_HEIGHT, RULE, SIZE, WIDTH

FAMILY = "Source Sans Pro"
_STYLE = {"svg.fonttype": "none", "svg.hashsalt": "clearinglib"}
_DASHES = (0, (4, 3))


def font_file(style: str) -> str:
    """The path of one style of the report's typeface: `Semibold`, `It`, or empty for the regular."""
    return str(font_source_sans_pro.font_files_otf[f"SourceSansPro{style}"])


@cache
def register_fonts() -> None:
    """Let an analyst's own figures ask for the report's typeface by its name."""
    for style in ("", "Semibold", "It"):
        font_manager.fontManager.addfont(font_file(style))


@cache
def _font(size: float, strong: bool) -> font_manager.FontProperties:
    if strong:
        return font_manager.FontProperties(family=[FAMILY], size=size, weight="semibold", fname=font_file("Semibold"))
    return font_manager.FontProperties(family=[FAMILY], size=size, weight="normal", fname=font_file(""))


class Canvas:
    """Figures, axes and measuring text take most of Matplotlib's time, so artists go straight to its renderer."""

    def __init__(self, height: float) -> None:
        self.height = height
        self.points = Affine2D().scale(1, -1).translate(0, height)
        self.artists: list[Artist] = []

    def _add(self, artist: Artist) -> None:
        artist.set_transform(self.points)
        self.artists.append(artist)

    def text(
        self,
        x: float,
        y: float,
        text: str,
        align: str = "left",
        colour: str = INK,
        strong: bool = False,
        size: float = SIZE,
    ) -> None:
        """`y` is the middle of the line."""
        if not text:
            return
        baseline = y + size * 0.33
        font = _font(size, strong)
        self._add(Text(x, baseline, text, color=colour, ha=align, fontproperties=font))

    def lines(self, x: float, y: float, lines: Sequence[str], align: str = "left", **style: Any) -> None:
        """Several lines of text, with `y` at the middle of them all."""
        middle = (len(lines) - 1) / 2
        for index, line in enumerate(lines):
            self.text(x, y + (index - middle) * LINE_HEIGHT, line, align, **style)

    def bar(self, left: float, right: float, y: float, height: float, fill: str, edge: str = "none") -> None:
        """A rectangle, with `y` at its middle."""
        corner = (left, y - height / 2)
        self._add(Rectangle(corner, right - left, height, facecolor=fill, edgecolor=edge, linewidth=0.5))

    def line(
        self, xs: Sequence[float], ys: Sequence[float], colour: str = RULE, width: float = 0.5, dashed: bool = False
    ) -> None:
        """Straight strokes through the points, which end exactly at the first and the last."""
        style: Any = _DASHES if dashed else "-"
        self._add(Line2D(xs, ys, linewidth=width, linestyle=style, color=colour, solid_capstyle="butt"))

    def dots(self, points: Sequence[tuple[float, float]], marker: str, fill: str, edge: str, size: float = 5) -> None:
        """One of Matplotlib's markers, such as `o` or `D`, at each point."""
        if not points:
            return
        xs, ys = zip(*points, strict=True)
        style = {"markerfacecolor": fill, "markeredgecolor": edge, "markeredgewidth": 0.8, "markersize": size}
        self._add(Line2D(xs, ys, linestyle="none", marker=marker, **style))  # type: ignore[arg-type]

    def svg(self) -> str:
        """The drawing, ready to inline: with no prolog, date or style sheet, and the same on every run."""
        out = io.StringIO()
        with mpl.rc_context(_STYLE):  # type: ignore[arg-type]
            renderer = RendererSVG(
                WIDTH, self.height, out, metadata=dict.fromkeys(("Date", "Creator", "Format", "Type"))
            )
            for artist in self.artists:
                _draw(artist, renderer)
            renderer.finalize()
        svg = out.getvalue()
        svg = re.sub(r"<defs>\s*<style.*?</style>\s*</defs>", "", svg[svg.index("<svg") :], flags=re.DOTALL)
        return re.sub(r'<g id="[^"]*"', "<g", svg)  # several charts share one HTML page


def _draw(artist: Artist, renderer: RendererSVG) -> None:
    """Text is not measured, since SVG aligns it about its anchor, and is never read as mathematics."""
    if not isinstance(artist, Text):
        artist.draw(renderer)
        return
    context = renderer.new_gc()
    context.set_foreground(artist.get_color())
    x, y = artist.get_position()
    renderer.draw_text(context, x, y, artist.get_text(), artist.get_fontproperties(), 0, mtext=artist)
