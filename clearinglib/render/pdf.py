"""A document to PDF/A through Typst. Users' text reaches Typst only as data, never as markup."""

import base64
import json
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

import typst

from clearinglib.core.errors import RunError
from clearinglib.core.scratch import scratch
from clearinglib.render.document import Document, Placed, Rendered
from clearinglib.render.fitting import fit
from clearinglib.render.html import TEMPLATES
from clearinglib.render.own.formulas import typeset
from clearinglib.render.pictures import in_rgb
from clearinglib.render.typeface import UNUSUAL, fonts, unprintable
from clearinglib.reporting.pages.blocks import Data, say

_SUFFIXES = {"image/svg+xml": "svg", "image/png": "png", "image/jpeg": "jpg", "image/gif": "gif"}
_LONG_LINE = re.compile(r"[^\n]{100}(?=[^\n])")
"""Typst would let it run off the page."""
_NOT_READ = ("type", "base64", "logo", "media", "style", "accent")
_UNPRINTABLE = (
    "No font on this computer has some characters in the inputs, so the PDF shows those firms by id, and other "
    "such characters by code point. The HTML has them as typed."
)


def _rewrite(value: Any, change: Callable[[str], str]) -> Any:
    """Apply a change to every text that a reader sees in some blocks' data."""
    if isinstance(value, dict):
        changed = {key: _rewrite(item, change) for key, item in value.items() if key not in _NOT_READ}
        return value | changed
    if isinstance(value, list | tuple):
        return [_rewrite(item, change) for item in value]
    return change(value) if isinstance(value, str) else value


def _without(missing: set[str], document: Data) -> Data:
    """A name that cannot be printed gives way to its id, and any other such character to its code point."""
    ids = {}
    for name, firm in document["cover"]["ids"].items():
        if missing.intersection(name):
            ids[escape(name)] = escape(firm)  # as a chart spells it
            ids[name] = firm
    names = re.compile("|".join(map(re.escape, sorted(ids, key=len, reverse=True))) or "(?!)")
    points = {ord(character): f"[U+{ord(character):04X}]" for character in missing}
    changed: Data = _rewrite(document, lambda text: names.sub(lambda match: ids[match[0]], text).translate(points))
    first = changed["front"] or changed["body"]
    first.append(Placed(say(_UNPRINTABLE, lead="Warning.", style="note")).data())
    return changed


def _stored(media: str, data: str, root: Path) -> str:
    """Typst reads a picture from a file under its root."""
    name = f"{len(list(root.iterdir()))}.{_SUFFIXES[media]}"
    (root / name).write_bytes(in_rgb(base64.b64decode(data), media))
    return f"/{name}"


def _for_paper(blocks: list[Data], root: Path) -> Iterator[Data]:
    for block in blocks:
        if block["type"] == "picture":
            yield block | {"base64": "", "path": _stored(block["media"], block["base64"], root)}
        elif block["type"] == "grid":
            yield from fit(block)
        elif block["type"] == "code":
            yield block | {"text": _LONG_LINE.sub("\\g<0>\n", block["text"])}
        elif block["type"] != "losscontrol":
            yield block


def _formulas(blocks: list[Data]) -> Iterator[str]:
    for block in blocks:
        for spans in (block.get("spans", ()), *block.get("items", ())):
            yield from (text for text, style, _ in spans if style == "math")


def render(document: Document) -> Rendered:
    """The report as PDF/A. With the same `created` it is the same byte for byte."""
    data, warnings = document.data(), []
    unusual = set(UNUSUAL.findall(json.dumps(data, ensure_ascii=False)))
    if missing := unprintable(unusual):
        data, warnings = _without(missing, data), [_UNPRINTABLE]
    with scratch() as root:
        for part in ("front", "body"):
            data[part] = list(_for_paper(data[part], root))
        data["cover"] |= {"logo": "", "ids": {}}
        data["formulas"] = {tex: typeset(tex) for tex in _formulas([*data["front"], *data["body"]])}
        if document.cover.logo:
            media, logo = document.cover.logo
            data["cover"]["logo"] = _stored(media, logo, root)
        try:
            pdf: bytes = typst.compile(  # type: ignore[call-overload]
                (TEMPLATES / "report.typ").read_bytes(),
                root=root,
                font_paths=fonts(bool(unusual)),
                sys_inputs={"document": json.dumps(data)},
                pdf_standards="a-2b",
                timestamp=int(document.created.timestamp()),
            )
        except typst.TypstError as error:
            raise RunError(f"The PDF could not be made: {error.message}. Check the logo and any pictures.") from None
    return Rendered(pdf, warnings)
