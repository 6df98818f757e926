"""A document to PDF through Typst. Users' text reaches Typst only as data, never as markup."""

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
from clearinglib.render.fitting import fit_to_page
from clearinglib.render.formulas import typeset
from clearinglib.render.html import TEMPLATES
from clearinglib.render.pictures import UNUSUAL_CHARACTER, convert_to_rgb, find_unprintable, load_fonts
from clearinglib.reporting.pages.blocks import Data, say

_SUFFIXES = {"image/svg+xml": "svg", "image/png": "png", "image/jpeg": "jpg", "image/gif": "gif"}
_LONG_LINE = re.compile(r"(?m)(?=[^\n]{101})(?:[^\n]{60,99} |[^\n]{100})")
"""As much of a line of printed text as fits, up to a space if it can be. Typst would let the rest run off the page."""
_NOT_READ = ("type", "base64", "logo", "media", "style", "accent")
"""The keys of a block's data that hold no text for a reader."""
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


def _replace_unprintable(missing: set[str], document: Data) -> Data:
    """Replace each name that cannot be printed by its id, and any other missing character by its code point."""
    ids = {}
    for name, firm in document["cover"]["ids"].items():
        if missing.intersection(name):
            ids[escape(name)] = escape(firm)  # as a chart spells it
            ids[name] = firm
    longest_first = sorted(ids, key=len, reverse=True)
    names = re.compile("|".join(map(re.escape, longest_first)) or "(?!)")  # with no names, it matches nothing
    code_points = {ord(character): f"[U+{ord(character):04X}]" for character in missing}

    def make_printable(text: str) -> str:
        return names.sub(lambda match: ids[match[0]], text).translate(code_points)

    changed: Data = _rewrite(document, make_printable)
    first = changed["front"] or changed["body"]
    first.append(Placed(say(_UNPRINTABLE, lead="Warning.", style="note")).data())
    return changed


def _store_picture(media: str, data: str, root: Path) -> str:
    """Write a picture under Typst's root, where alone it can read files, and return its path there."""
    name = f"{len(list(root.iterdir()))}.{_SUFFIXES[media]}"
    (root / name).write_bytes(convert_to_rgb(base64.b64decode(data), media))
    return f"/{name}"


def _lay_out_for_paper(blocks: list[Data], root: Path) -> Iterator[Data]:
    for block in blocks:
        if block["type"] == "picture":
            yield block | {"base64": "", "path": _store_picture(block["media"], block["base64"], root)}
        elif block["type"] == "grid":
            yield from fit_to_page(block)
        elif block["type"] == "code":
            yield block | {"text": _LONG_LINE.sub("\\g<0>\n", block["text"])}
        elif block["type"] != "losscontrol":
            yield block


def _find_formulas(blocks: list[Data]) -> Iterator[str]:
    for block in blocks:
        for spans in (block.get("spans", ()), *block.get("items", ())):
            yield from (text for text, style, _ in spans if style == "math")


def render(document: Document) -> Rendered:
    """Return the report as PDF/A and PDF/UA. With the same `created`, it is the same byte for byte."""
    data = document.data()
    warnings = []
    unusual = set(UNUSUAL_CHARACTER.findall(json.dumps(data, ensure_ascii=False)))
    if missing := find_unprintable(unusual):
        data = _replace_unprintable(missing, data)
        warnings.append(_UNPRINTABLE)
    with scratch() as root:
        for part in ("front", "body"):
            data[part] = list(_lay_out_for_paper(data[part], root))
        data["cover"] |= {"logo": "", "ids": {}}
        data["formulas"] = {tex: typeset(tex) for tex in _find_formulas([*data["front"], *data["body"]])}
        if document.cover.logo:
            media, logo = document.cover.logo
            data["cover"]["logo"] = _store_picture(media, logo, root)
        _nest_headings([*data["front"], *data["body"]])
        options: dict[str, Any] = {
            "root": root,
            "font_paths": load_fonts(bool(unusual)),
            "sys_inputs": {"document": json.dumps(data)},
            "timestamp": int(document.created.timestamp()),
        }
        try:
            return Rendered(_compile(options, warnings), warnings)
        except typst.TypstError as error:
            raise RunError(f"The PDF could not be made: {error.message}. Check the logo and any pictures.") from None


def _compile(options: dict[str, Any], warnings: list[str]) -> bytes:
    """Return the PDF. An analyst's own cells may fall short of PDF/UA, which is no reason to withhold the report."""
    template = (TEMPLATES / "report.typ").read_bytes()
    try:
        return bytes(typst.compile(template, pdf_standards=["a-2b", "ua-1"], **options))
    except typst.TypstError as error:
        if "PDF/UA" not in error.message:
            raise
        warnings.append(f"The PDF is PDF/A, but not PDF/UA for screen readers. {error.message}.")
    return bytes(typst.compile(template, pdf_standards="a-2b", **options))


def _nest_headings(blocks: list[Data]) -> None:
    """Give each heading a `depth` that skips no level, as PDF/UA asks. Its `level` still decides how it looks."""
    open_levels: list[int] = []
    for block in blocks:
        if block["type"] == "heading":
            open_levels = [*(level for level in open_levels if level < block["level"]), block["level"]]
            block["depth"] = len(open_levels)
