"""An output in HTML as blocks, in its own order. No script, style or remote picture reaches the report."""

import re
from collections.abc import Iterator
from itertools import groupby

from bs4 import BeautifulSoup, Tag
from bs4.element import NavigableString, PageElement, PreformattedString

from clearinglib.render.look import WHAT_IF_CLASS
from clearinglib.render.own.tables import Colours, as_grid, colours_by_id
from clearinglib.reporting.pages.blocks import Block, Code, Heading, Items, Picture, Span, Text, gap

_STYLES = {
    **dict.fromkeys(("b", "strong"), "strong"),
    **dict.fromkeys(("i", "em"), "emph"),
    **dict.fromkeys(("s", "del", "strike"), "strike"),
    "sup": "raised",
    "code": "code",
}
_LIVE = ("script", "iframe", "canvas", "svg", "video", "audio", "object", "embed")
_HEADINGS = ("h1", "h2", "h3", "h4", "h5", "h6")
_APART = ("table", "p", "div", "ul", "ol", "pre", "img", "blockquote", "section", "details", *_HEADINGS)
_EMBEDDED = re.compile(r"data:(image/(?:png|jpeg|gif|svg\+xml));base64,([\w+/=\s]+)")
AS_A_PICTURE = "Display it as a picture, such as a Matplotlib figure, a PNG or an SVG, or tag its cell `live`."


def from_html(source: str) -> Iterator[Block]:
    """What only a browser could draw leaves a gap."""
    soup = BeautifulSoup(source, "html.parser")
    colours = colours_by_id(" ".join(tag.get_text() for tag in soup.find_all("style")))
    is_live = soup.find(_LIVE) is not None
    for tag in soup.select(", ".join(["style", "head", f"p.{WHAT_IF_CLASS}", *_LIVE])):  # a what-if has its own note
        tag.extract()
    yield from _within(soup, colours)
    if is_live:
        yield gap("content that only a browser can draw", AS_A_PICTURE)


def _stands_apart(element: PageElement) -> bool:
    return isinstance(element, Tag) and (element.name in _APART or element.find(_APART) is not None)


def _within(parent: Tag, colours: Colours) -> Iterator[Block]:
    for stands_apart, elements in groupby(parent.children, _stands_apart):
        if stands_apart:
            for tag in elements:
                assert isinstance(tag, Tag)
                yield from _block(tag, colours)
        elif spans := _paragraph(list(elements)):
            yield Text(spans)


def _block(tag: Tag, colours: Colours) -> Iterator[Block]:
    if tag.name == "table" and tag.find(["th", "td"]):
        yield as_grid(tag, colours)
    elif tag.name in _HEADINGS:
        yield Heading(" ".join(tag.get_text().split()), 2)
    elif tag.name in ("ul", "ol") and not tag.find(["table", "img"]):
        items = [_paragraph([item]) for item in tag.find_all("li", recursive=False)]
        markers = [f"{number}." if tag.name == "ol" else "•" for number in range(1, len(items) + 1)]
        yield Items(items, "", markers, [0] * len(items))
    elif tag.name == "pre":
        yield Code(tag.get_text())
    elif tag.name == "img":
        yield _picture(tag)
    else:
        yield from _within(tag, colours)


def _picture(tag: Tag) -> Block:
    if embedded := _EMBEDDED.fullmatch(str(tag.get("src", ""))):
        return Picture(embedded[1], "".join(embedded[2].split()), str(tag.get("alt") or "Figure"))
    return gap("a picture that is only linked to", "Display the file itself, with IPython's `Image`.")


def _paragraph(elements: list[PageElement]) -> list[Span]:
    spans = [span for element in elements for span in _spans(element, "")]
    if not any(span.text.strip() for span in spans):
        return []
    spans[0] = spans[0]._replace(text=spans[0].text.lstrip(" "))
    return spans


def _spans(element: PageElement, style: str) -> Iterator[Span]:
    if isinstance(element, Tag):
        if element.name in ("br", "li") and element.previous_sibling:
            yield Span("\n" if element.name == "br" else " ")
        for child in element.children:
            yield from _spans(child, _STYLES.get(element.name, style))
    elif isinstance(element, NavigableString) and not isinstance(element, PreformattedString):
        yield Span(re.sub(r"\s+", " ", element), style)
