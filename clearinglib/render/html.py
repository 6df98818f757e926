"""Blocks to HTML: a fragment for a notebook's output, or a whole page that fetches nothing."""

import base64
import re
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import jinja2
from markupsafe import Markup, escape

from clearinglib.render.document import Document, Placed, Rendered
from clearinglib.render.formulas import typeset
from clearinglib.reporting.pages import typeface
from clearinglib.reporting.pages.blocks import Block, Cover, LossControl

TEMPLATES = Path(__file__).parent / "templates"
_NEGATIVE_AMOUNT = re.compile(r"−[$€£¥][\d.,]+")


@cache
def template(name: str) -> jinja2.Template:
    """Load one of our templates, which escapes all that it is given."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(TEMPLATES),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters["formula"] = _draw_formula
    environment.filters["unbroken"] = _keep_minus_attached
    return environment.get_template(name)


def _keep_minus_attached(text: str) -> Markup:
    """Escape text, and stop a browser from ending a line between a minus and a currency sign."""
    return Markup(_NEGATIVE_AMOUNT.sub(r'<span style="white-space:nowrap">\g<0></span>', str(escape(text))))


def _draw_formula(tex: str) -> Markup:
    drawn = typeset(tex)
    if drawn is None:
        return Markup("<code>%s</code>") % tex
    picture = Markup('<img alt="%s" style="height:%sem;vertical-align:-%sem" src="data:image/svg+xml;base64,%s">')
    return picture % (tex, drawn.height, drawn.depth, base64.b64encode(drawn.svg.encode()).decode())


@cache
def _read_asset(name: str) -> Markup:
    return Markup((TEMPLATES / name).read_text(encoding="utf-8"))


@cache
def _embed_fonts() -> str:
    """Return CSS that holds the fonts themselves, so that a page fetches nothing."""
    css = ""
    for file, weight, style in (
        (typeface.REGULAR_FILE, 400, "normal"),
        (typeface.SEMIBOLD_FILE, 600, "normal"),
        (typeface.ITALIC_FILE, 400, "italic"),
    ):
        data = base64.b64encode(Path(file).read_bytes()).decode()
        css += f'@font-face{{font-family:"{typeface.FAMILY}";font-weight:{weight};font-style:{style};'
        css += f"src:url(data:font/otf;base64,{data})}}"
    return css


def _styles(cover: Cover | None) -> Markup:
    css = _read_asset("blocks.css")
    if cover is None:
        return css
    return Markup(_embed_fonts()) + css + Markup(".cl{--accent:%s}") % cover.accent


def fragment(blocks: Sequence[Block]) -> str:
    """Return blocks as HTML for a notebook's output. A cover brings the fonts and accent for the whole notebook."""
    css = _styles(next((block for block in blocks if isinstance(block, Cover)), None))
    static = [block for block in blocks if not isinstance(block, LossControl)]
    return template("fragment.html.j2").render(blocks=[Placed(block).data() for block in static], css=css)


def render(document: Document) -> Rendered:
    """Return the whole report as one HTML file."""
    css = _styles(document.cover) + _read_asset("page.css")
    script = _read_asset("page.js") + _read_asset("loss.js")
    page = template("page.html.j2").render(**document.data(), traces=document.traces.traces, css=css, script=script)
    return Rendered(page.encode())
