"""Blocks to HTML: a fragment for a notebook's output, or a whole page that fetches nothing."""

import base64
import re
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import jinja2
from markupsafe import Markup, escape

from clearinglib.render.document import Document, Placed, Rendered
from clearinglib.render.own.formulas import typeset
from clearinglib.render.typeface import font_css
from clearinglib.reporting.pages.blocks import Block, Cover, LossControl

TEMPLATES = Path(__file__).parent / "templates"
_NEGATIVE_AMOUNT = re.compile(r"−[$€£¥][\d.,]+")


@cache
def template(name: str) -> jinja2.Template:
    """One of our templates, which escapes all that it is given."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(TEMPLATES),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters["formula"] = _formula
    environment.filters["unbroken"] = _unbroken
    return environment.get_template(name)


def _unbroken(text: str) -> Markup:
    """A browser would end a line between a minus and a currency sign."""
    return Markup(_NEGATIVE_AMOUNT.sub(r'<span style="white-space:nowrap">\g<0></span>', str(escape(text))))


def _formula(tex: str) -> Markup:
    drawn = typeset(tex)
    if drawn is None:
        return Markup("<code>%s</code>") % tex
    picture = Markup('<img alt="%s" style="height:%sem;vertical-align:-%sem" src="data:image/svg+xml;base64,%s">')
    return picture % (tex, drawn.height, drawn.depth, base64.b64encode(drawn.svg.encode()).decode())


def _asset(name: str) -> Markup:
    return Markup((TEMPLATES / name).read_text(encoding="utf-8"))


def _styles(accent: str) -> Markup:
    return Markup(font_css()) + _asset("blocks.css") + Markup(".cl{--accent:%s}") % accent


def fragment(blocks: Sequence[Block]) -> str:
    """The cover brings the styles, which then serve the whole notebook."""
    css = [_styles(block.accent) for block in blocks if isinstance(block, Cover)]
    static = [block for block in blocks if not isinstance(block, LossControl)]
    return template("fragment.html.j2").render(blocks=[Placed(block).data() for block in static], css=css)


def render(document: Document) -> Rendered:
    """The whole report as one file."""
    css = _styles(document.cover.accent) + _asset("page.css")
    page = template("page.html.j2").render(
        **document.data(), traces=document.traces.traces, css=css, script=_asset("page.js") + _asset("loss.js")
    )
    return Rendered(page.encode())
