"""A code cell's outputs as blocks. What a report cannot hold leaves a marked gap."""

import base64
import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby
from typing import Any

from clearinglib.render.analyst_cells.html import AS_A_PICTURE, from_html
from clearinglib.render.analyst_cells.markdown import PICTURES, from_markdown
from clearinglib.render.formulas import with_formulas_checked
from clearinglib.reporting.pages.blocks import Block, Code, Picture, Span, Text, gap

Output = Mapping[str, Any]

_ARTIST = re.compile(r"<(?:matplotlib\.|seaborn\.|Axes\b|BarContainer|\w+Container object|a list of \d+)|^\[?Text\(")
"""A sign that some text is only what a plotting call returned."""
_ANSI = re.compile(r"\x1b\[[0-9;]*[A-Za-z]|[\x00-\x08\x0b-\x1f]")
_INTERACTIVE = {
    "widget": ("a widget", "Display its content outside the widget, or tag its cell `live`."),
    "plotly": ("a Plotly chart", 'Call its `show("svg")`, which needs the package kaleido, or use Matplotlib.'),
    "vega": ("an Altair chart", 'Call `alt.renderers.enable("svg")`, which needs vl-convert, or use Matplotlib.'),
}
"""What each kind of interactive output is, and the cure, by a word in its media type."""


def with_prints_joined(outputs: Iterable[Output]) -> Iterator[Output]:
    """Yield outputs with what was printed joined up, since a kernel sends it in arbitrary pieces."""
    for name, together in groupby(outputs, lambda output: output.get("name")):
        if name:
            yield {"output_type": "stream", "name": name, "text": "".join(piece["text"] for piece in together)}
        else:
            yield from together


def from_output(output: Output) -> Iterator[Block]:
    """Yield an output as blocks, leaving out warnings and what a plotting call returns."""
    if output["output_type"] != "stream":
        yield from _from_display(output.get("data", {}))
    elif output["name"] == "stdout" and output["text"].strip():
        yield Code(_as_last_seen(output["text"]).rstrip())


def _as_last_seen(printed: str) -> str:
    """Return printed text without control codes, and with only the last state of a line that rewrote itself."""
    lines = []
    for line in printed.split("\n"):
        states = [_ANSI.sub("", state) for state in line.split("\r")]
        lines.append(next(filter(None, reversed(states)), ""))
    return "\n".join(lines)


def _from_display(data: Mapping[str, Any]) -> Iterator[Block]:
    """Yield the richest form of a display that a page can hold."""
    interactive = [word for word in _INTERACTIVE if word in " ".join(data)]
    other_types = [media for media in data if media != "text/plain"]
    plain = data.get("text/plain", "")
    if picture := _find_picture(data):
        yield picture
    elif interactive:
        yield gap(*_INTERACTIVE[interactive[0]])
    elif "text/markdown" in data:
        yield from from_markdown(data["text/markdown"])
    elif "text/html" in data:
        yield from from_html(data["text/html"])
    elif "text/latex" in data:
        yield from _from_latex(data["text/latex"])
    elif other_types and (not plain or plain.startswith("<")):
        yield gap(f"an output of the type {other_types[0]}", AS_A_PICTURE)
    elif plain and not _ARTIST.search(plain):
        yield Code(_ANSI.sub("", plain))


def _from_latex(source: str) -> Iterator[Block]:
    """Yield LaTeX as blocks. `Math` gives one formula, and `Latex` may have words around several."""
    tex = source.strip().strip("$")
    if "$" in tex.replace(r"\$", ""):
        return from_markdown(source)
    return with_formulas_checked(Text([Span(tex, "math")], "formula"))


def _find_picture(data: Mapping[str, str]) -> Picture | None:
    """Return a display's picture, if it has one. A notebook holds SVG as text, and any other picture in Base64."""
    for media in PICTURES:
        if media not in data:
            continue
        if "svg" in media:
            return Picture(media, base64.b64encode(data[media].encode()).decode())
        return Picture(media, data[media].strip())
    return None
