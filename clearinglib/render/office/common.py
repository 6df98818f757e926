"""What the Word and PowerPoint editions share."""

import html
import io
import re
import zipfile
from collections.abc import Callable
from typing import Any, TypeVar

from clearinglib.core.errors import RunError
from clearinglib.exhibits.kit.blocks import Block, Cell, Chart, Head, Picture
from clearinglib.render.document import Document
from clearinglib.render.fitting import fit

INK, GREY, RULE, PALE = "1B1F23", "59636E", "D5DAE0", "F1F4F7"
_NOT_IN_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_LABEL = re.compile(r"<text[^>]*>([^<]+)</text>")
_LONGEST_DESCRIPTION = 1500
_AS_A_DOCUMENT = {
    b"wordprocessingml.template.main": b"wordprocessingml.document.main",
    b"presentationml.template.main": b"presentationml.presentation.main",
}
File = TypeVar("File")


def clean(text: str) -> str:
    """Text that XML can hold."""
    return _NOT_IN_XML.sub("\ufffd", text)


def description(block: Block) -> str:
    """A picture's alternative text. A chart's is its finding and its labels."""
    if isinstance(block, Picture):
        return clean(block.alt)
    assert isinstance(block, Chart)
    labels = "; ".join(map(html.unescape, _LABEL.findall(block.svg)))
    return clean(f"{block.title or 'Chart'}. {labels}"[:_LONGEST_DESCRIPTION])


def opened(document: Document, setting: str, open_file: Callable[[Any], File]) -> File:
    """The organisation's template, or else the library's own."""
    if setting not in document.templates:
        return open_file(None)
    try:
        return open_file(_as_a_document(document.templates[setting]))
    except (KeyError, ValueError, SyntaxError, zipfile.BadZipFile):
        raise RunError(f"The {setting} could not be opened. Open it in Office, and save it again.") from None


def _as_a_document(data: bytes) -> io.BytesIO:
    """A .dotx or .potx differs only in the type that it declares."""
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(out, "w") as target:
        for name in source.namelist():
            part = source.read(name)
            if name == "[Content_Types].xml":
                for template, plain in _AS_A_DOCUMENT.items():
                    part = part.replace(template, plain)
            target.writestr(name, part)
    return out


def saved(file: Any, document: Document) -> bytes:
    """With the report's own properties in place of the template's."""
    properties, made = file.core_properties, document.created.replace(tzinfo=None)
    properties.title, properties.author = clean(document.cover.title)[:255], clean(document.cover.organisation)[:255]
    properties.last_modified_by = properties.comments = properties.subject = properties.keywords = ""
    properties.created = properties.modified = made
    relations = file.part.package._rels if hasattr(file, "slides") else file.part.package.rels
    for key in [key for key, own in relations.items() if own.reltype.endswith("/thumbnail")]:
        relations.pop(key)  # it shows the template's own first page
    out = io.BytesIO()
    file.save(out)
    return out.getvalue()


class Panel:
    """A grid, or as many of its columns as fit across a page."""

    def __init__(self, data: dict[str, Any]) -> None:
        self.title: str = data["title"]
        self.heads: list[Head] = data["heads"]
        self.rows: list[list[Cell]] = data["rows"]
        self.total: list[Cell] = data["total"]
        self.cut: int = data["cut"]
        self.size: float = data["size"]
        self.whole: bool = data["whole"]
        self.shares: list[float] = [width / sum(data["widths"]) for width in data["widths"]]

    def has_gutter(self, place: int) -> bool:
        """Whether this column's words would otherwise touch the figures before them."""
        return place > 0 and (self.heads[place - 1].align, self.heads[place].align) == ("right", "left")


def panels(grid: Block) -> list[Panel]:
    """With the PDF's widths."""
    return list(map(Panel, fit(grid.data(), may_halve=False)))


def tint(accent: str) -> str:
    """The accent, mostly white."""
    return "".join(f"{round(255 - (255 - part) * 0.15):02X}" for part in bytes.fromhex(accent.removeprefix("#")))


def look_of(cell: Cell, accent: str) -> tuple[str, str, bool]:
    """A cell's fill and pen, as `RRGGBB` or empty, and whether it is bold."""
    looks = {
        "good": (tint(accent), accent.removeprefix("#"), True),
        "bad": (INK, "FFFFFF", True),
        "warn": (PALE, "", False),
        "quiet": ("", GREY, False),
        "hash": ("", GREY, False),
    }
    if cell.colours:
        fill, pen = (colour.removeprefix("#") for colour in cell.colours)
        return fill, pen, cell.tone == "strong"
    return looks.get(cell.tone, ("", "", cell.tone == "strong"))
