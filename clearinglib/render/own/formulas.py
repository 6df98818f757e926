"""TeX formulas as drawings, through Matplotlib's mathtext, which needs neither TeX nor the network."""

import threading
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from clearinglib.reporting.pages.blocks import Block, Items, Span, Text, gap

_SIZE, _MARGIN = 100, 4
"""It is drawn at this size, with this much around it."""
_COMMANDS = {1: "M", 2: "L", 3: "Q", 4: "C"}
"""SVG's letter for each of Matplotlib's path codes but the one that closes an outline."""
_CURE = "It is shown as typed. Fractions, sums, roots and \\text can be set, but not `cases` or `align`."
_ONE_AT_A_TIME = threading.Lock()
"""Formats are rendered side by side, and Matplotlib has one parser."""


class Formula(NamedTuple):
    """Its sizes are in ems, and `depth` is how far it goes below the line."""

    svg: str
    height: float
    depth: float


@lru_cache(maxsize=1024)
def typeset(tex: str) -> Formula | None:
    """None if mathtext cannot set it."""
    from matplotlib.font_manager import FontProperties
    from matplotlib.textpath import TextPath

    source = " ".join(tex.replace(r"\displaystyle", "").split())
    try:
        with _ONE_AT_A_TIME:
            path = TextPath((0, 0), f"${source}$", _SIZE, FontProperties(math_fontfamily="stix"))
    except (ValueError, RecursionError, IndexError):
        return None
    steps, points = [], [(0.0, 0.0)]
    for figures, code in path.iter_segments(simplify=False):
        if code not in _COMMANDS:
            steps.append("Z")
            continue
        own = list(zip(figures[::2].tolist(), (-figures[1::2]).tolist(), strict=True))
        steps.append(_COMMANDS[int(code)] + " ".join(f"{x:.1f},{y:.1f}" for x, y in own))
        points += own
    (left, right), (top, bottom) = ((min(own) - _MARGIN, max(own) + _MARGIN) for own in zip(*points, strict=True))
    width, height = right - left, bottom - top
    svg = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width / 10:.1f}pt" height="{height / 10:.1f}pt" '
        f'viewBox="{left:.1f} {top:.1f} {width:.1f} {height:.1f}"><path fill="#1b1f23" d="{"".join(steps)}"/></svg>'
    )
    return Formula(svg, round(height / _SIZE, 3), round(bottom / _SIZE, 3))


def with_formulas_checked(block: Block) -> Iterator[Block]:
    """The block with each formula that cannot be set shown as typed, and then a warning."""
    before: Sequence[Sequence[Span]] = []
    if isinstance(block, Text):
        before, block = [block.spans], replace(block, spans=_checked(block.spans))
    elif isinstance(block, Items):
        before, block = block.items, replace(block, items=[_checked(item) for item in block.items])
    yield block
    if any(_fails(span) for spans in before for span in spans):
        yield gap("the formula above, as it should look", _CURE)


def _fails(span: Span) -> bool:
    return span.style == "math" and typeset(span.text) is None


def _checked(spans: Sequence[Span]) -> Sequence[Span]:
    return [Span(own.text, "code") if _fails(own) else own for own in spans]
