"""TeX formulas as drawings, through Matplotlib's mathtext, which needs neither TeX nor the network."""

import threading
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from clearinglib.reporting.pages.blocks import Block, Items, Span, Text, gap

_SIZE = 100
_MARGIN = 4
"""A formula is drawn at a large size, so that its points can be rounded, with this much room around it."""
_COMMANDS = {1: "M", 2: "L", 3: "Q", 4: "C"}
"""SVG's letter for each of Matplotlib's path codes but the one that closes an outline."""
_CURE = "It is shown as typed. Fractions, sums, roots and \\text can be set, but not `cases` or `align`."
_ONE_AT_A_TIME = threading.Lock()
"""Formats are rendered side by side, and Matplotlib has one parser."""


class Formula(NamedTuple):
    """A formula as a drawing. Its sizes are in ems, and `depth` is how far it goes below the line."""

    svg: str
    height: float
    depth: float


@lru_cache(maxsize=1024)
def typeset(tex: str) -> Formula | None:
    """Draw a formula, or return None if mathtext cannot set it."""
    from matplotlib.font_manager import FontProperties
    from matplotlib.textpath import TextPath

    source = " ".join(tex.replace(r"\displaystyle", "").split())
    try:
        with _ONE_AT_A_TIME:
            path = TextPath((0, 0), f"${source}$", _SIZE, FontProperties(math_fontfamily="stix"))
    except (ValueError, RecursionError, IndexError):
        return None
    steps = []
    xs = [0.0]
    ys = [0.0]
    for coordinates, code in path.iter_segments(simplify=False):
        if code not in _COMMANDS:
            steps.append("Z")
            continue
        step_xs = coordinates[::2].tolist()
        step_ys = (-coordinates[1::2]).tolist()  # SVG counts downwards
        steps.append(_COMMANDS[int(code)] + " ".join(f"{x:.1f},{y:.1f}" for x, y in zip(step_xs, step_ys, strict=True)))
        xs += step_xs
        ys += step_ys
    left = min(xs) - _MARGIN
    top = min(ys) - _MARGIN
    bottom = max(ys) + _MARGIN
    width = max(xs) + _MARGIN - left
    height = bottom - top
    svg = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width / 10:.1f}pt" height="{height / 10:.1f}pt" '
        f'viewBox="{left:.1f} {top:.1f} {width:.1f} {height:.1f}"><path fill="#1b1f23" d="{"".join(steps)}"/></svg>'
    )
    return Formula(svg, round(height / _SIZE, 3), round(bottom / _SIZE, 3))


def with_formulas_checked(block: Block) -> Iterator[Block]:
    """Yield a block with any formula that cannot be set shown as typed, and then a warning if there is one."""
    spans: list[Span] = []
    if isinstance(block, Text):
        spans += block.spans
        block = replace(block, spans=_show_failures_as_typed(block.spans))
    elif isinstance(block, Items):
        for item in block.items:
            spans += item
        block = replace(block, items=[_show_failures_as_typed(item) for item in block.items])
    yield block
    if any(map(_fails, spans)):
        yield gap("the formula above, as it should look", _CURE)


def _fails(span: Span) -> bool:
    return span.style == "math" and typeset(span.text) is None


def _show_failures_as_typed(spans: Sequence[Span]) -> Sequence[Span]:
    return [Span(span.text, "code") if _fails(span) else span for span in spans]
