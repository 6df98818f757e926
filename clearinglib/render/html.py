"""Blocks to HTML: a fragment for a notebook's output, or a whole page that fetches nothing."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from clearinglib.render.typeface import font_css

TEMPLATES = Path(__file__).parent / "templates"
Data = dict[str, Any]


@cache
def template(name: str) -> jinja2.Template:
    loader = jinja2.FileSystemLoader(TEMPLATES)
    options = {"trim_blocks": True, "lstrip_blocks": True, "undefined": jinja2.StrictUndefined}
    return jinja2.Environment(loader=loader, autoescape=True, **options).get_template(name)  # type: ignore[arg-type]


def asset(name: str) -> Markup:
    return Markup((TEMPLATES / name).read_text(encoding="utf-8"))


def styles(accent: str) -> Markup:
    return Markup(font_css()) + asset("blocks.css") + Markup(".cl{--accent:%s}") % accent


def fragment(blocks: Sequence[Data]) -> str:
    """The cover brings the styles, which then serve the whole notebook."""
    css = [styles(block["accent"]) for block in blocks if block["type"] == "cover"]
    return template("fragment.html.j2").render(blocks=blocks, css=css)


def page(document: Data) -> str:
    css = styles(document["cover"]["accent"]) + asset("page.css")
    return template("page.html.j2").render(**document, css=css, script=asset("page.js"))
