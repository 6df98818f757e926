"""An analyst's Markdown as blocks. HTML inside it stays text, and nothing is fetched."""

import base64
import html
import mimetypes
import re
from collections.abc import Iterator, Mapping
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote

import mistune

from clearinglib.render.analyst_cells.html import number_in
from clearinglib.render.formulas import with_formulas_checked
from clearinglib.reporting.pages.blocks import Block, Cell, Code, Grid, Head, Heading, Items, Picture, Span, Text, gap

PICTURES = ("image/svg+xml", "image/png", "image/jpeg", "image/gif")
Token = dict[str, Any]
_STYLES = {"strong": "strong", "emphasis": "emph", "codespan": "code", "strikethrough": "strike"}
_ENTITY = re.compile(r"&#?\w+;")
_INLINE_MATH = r"\$\$(?P<displayed>[^$]+)\$\$|\$(?P<inline>(?![\s$])(?:\\.|[^$\\])+?)(?<![\s\\])\$(?!\d)"
"""As in Pandoc, a formula hugs its dollar signs, and no digit follows it. So `$5m or $6m` is money."""
_MONEY = re.compile(r"\d[\d,.]* ?(?:k|m|mm|bn|million|billion)?(?:[\s,;/(–-].*[A-Z(]|[/–-])", re.DOTALL)
"""What lies between the signs of `$5m in US$`, or of `$5m/$bn`."""
_BREAKS = {"softbreak": " ", "linebreak": "\n"}
_LINKED = ("https://", "http://", "mailto:")


def _parse_math(inline: Any, match: re.Match[str], state: Any) -> int | None:
    if _MONEY.fullmatch(match["inline"] or ""):
        return None
    kind = "displayed_math" if match["displayed"] else "inline_math"
    state.append_token({"type": kind, "raw": (match["displayed"] or match["inline"]).strip()})
    return match.end()


_parse = mistune.create_markdown(renderer="ast", plugins=["table", "strikethrough", "footnotes"])
_parse.inline.register("math", _INLINE_MATH, _parse_math, before="link")


class _Item(NamedTuple):
    spans: list[Span]
    marker: str
    depth: int


def from_markdown(
    source: str, attachments: Mapping[str, Any] | None = None, folder: Path | None = None
) -> Iterator[Block]:
    """Yield Markdown as blocks. A picture must be among the cell's `attachments`, or be found from `folder`."""
    tokens: Any = _parse(source)
    for block in _read_blocks(tokens, "body", attachments or {}, folder):
        yield from with_formulas_checked(block)


def _read_blocks(
    tokens: list[Token], style: str, attachments: Mapping[str, Any], folder: Path | None
) -> Iterator[Block]:
    for token in tokens:
        match token["type"]:
            case "heading":
                yield _read_heading(token)
            case "paragraph":
                yield from _read_paragraph(token, style, attachments, folder)
            case "list":
                items, markers, depths = zip(*_read_items(token), strict=True)
                yield Items(items, "", markers, depths)
            case "table":
                yield _read_table(token)
            case "block_quote":
                yield from _read_blocks(token["children"], "quote", attachments, folder)
            case "footnotes":
                yield from map(_read_footnote, token["children"])
            case "block_code":
                yield Code(token["raw"].rstrip())
            case "block_html" if not token["raw"].startswith("<!--"):
                yield Text([Span(token["raw"].strip())], style)


def _read_footnote(token: Token) -> Text:
    return Text([Span(str(token["attrs"]["index"]), "raised"), Span(" "), *_read_spans(token["children"])], "note")


def _find_link(token: Token, outer: str) -> str:
    """Return a link's address if it is to the web or to mail, or else that of the link around the token."""
    url: str = token.get("attrs", {}).get("url", "")
    if token["type"] == "link" and url.startswith(_LINKED):
        return url
    return outer


def _read_spans(tokens: list[Token], style: str = "", link: str = "") -> Iterator[Span]:
    for token in tokens:
        kind = token["type"]
        if kind in _BREAKS:
            yield Span(_BREAKS[kind])
        elif kind == "footnote_ref":
            yield Span(str(token["attrs"]["index"]), "raised")
        elif kind.endswith("_math"):
            yield Span(token["raw"], "math")
        elif "children" in token:
            yield from _read_spans(token["children"], _STYLES.get(kind, style), _find_link(token, link))
        elif text := token.get("raw"):
            if kind == "text":
                text = _ENTITY.sub(lambda entity: html.unescape(entity[0]), text)
            yield Span(text, _STYLES.get(kind, style), link)


def _read_text(token: Token) -> str:
    """Return the text of a heading or a table's cell. These have no styles, so a formula is shown as typed."""
    return "".join(f"${text}$" if style == "math" else text for text, style, _ in _read_spans(token["children"]))


def _read_heading(token: Token) -> Heading:
    """Return a heading at one of a report's two levels. `#` and `##` are the first."""
    if token["attrs"]["level"] <= 2:
        return Heading(_read_text(token), 1)
    return Heading(_read_text(token), 2)


def _stands_alone(token: Token) -> bool:
    return token["type"] in ("image", "displayed_math")


def _read_paragraph(token: Token, style: str, attachments: Mapping[str, Any], folder: Path | None) -> Iterator[Block]:
    """Yield a paragraph, split around any picture or formula between double dollar signs."""
    for stands_alone, together in groupby(token["children"], _stands_alone):
        children = list(together)
        if stands_alone:
            yield from (_read_displayed(child, attachments, folder) for child in children)
        elif any(span.text.strip() for span in _read_spans(children)):
            yield Text(list(_read_spans(children)), style)


def _read_displayed(token: Token, attachments: Mapping[str, Any], folder: Path | None) -> Block:
    if token["type"] == "displayed_math":
        return Text([Span(token["raw"], "math")], "formula")
    cure = "Attach it to the cell, or put it beside the notebook, as PNG, JPEG, GIF or SVG. Nothing is fetched."
    name = _read_text(token) or unquote(token["attrs"]["url"])[:80]
    return _find_picture(token, attachments, folder) or gap(f"the picture “{name}”, which was not found", cure)


def _read_items(token: Token, depth: int = 0) -> Iterator[_Item]:
    """Yield each item of a list, followed by those of the lists inside it."""
    for number, item in enumerate(token["children"], token["attrs"].get("start", 1)):
        spans: list[Span] = []
        inner: list[_Item] = []
        for child in item["children"]:
            if child["type"] == "list":
                inner += _read_items(child, depth + 1)
            else:
                spans += [*_read_spans([child]), Span(" ")]
        marker = f"{number}." if token["attrs"]["ordered"] else "•"
        yield _Item(spans, marker, depth)
        yield from inner


def _read_head(cell: Token) -> Head:
    if cell["attrs"]["align"] == "right":
        return Head(_read_text(cell), "right")
    return Head(_read_text(cell), "left")


def _read_table(token: Token) -> Grid:
    head, *bodies = token["children"]
    rows = []
    for body in bodies:
        for row in body["children"]:
            rows.append([Cell(text, number_in(text)) for text in map(_read_text, row["children"])])
    return Grid("", [_read_head(cell) for cell in head["children"]], rows, is_analysts=True)


def _find_picture(token: Token, attachments: Mapping[str, Any], folder: Path | None) -> Picture | None:
    """Return a picture that is attached to the cell or lies beside the notebook, if there is one."""
    url = unquote(token["attrs"]["url"])
    alt = _read_text(token) or "Figure"
    for media, data in attachments.get(url.removeprefix("attachment:"), {}).items():
        if media in PICTURES:
            return Picture(media, data, alt)
    media, _ = mimetypes.guess_type(url)
    if folder and media in PICTURES and "//" not in url and (folder / url).is_file():
        return Picture(media, base64.b64encode((folder / url).read_bytes()).decode(), alt)
    return None
