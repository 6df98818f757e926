"""What the Word and PowerPoint editions share."""

import html
import io
import re
import zipfile
from collections.abc import Callable
from typing import Any, TypeVar

from clearinglib.core.errors import RunError
from clearinglib.render.document import Document
from clearinglib.render.fitting import fit
from clearinglib.render.office.design import keep_design
from clearinglib.reporting.pages.blocks import Block, Cell, Chart, Head, Picture

INK, GREY, RULE, PALE = "1B1F23", "59636E", "D5DAE0", "F1F4F7"
_NOT_IN_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_LABEL = re.compile(r"<text[^>]*>([^<]+)</text>")
_LONGEST_DESCRIPTION = 1500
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
    """Open a file with the design of the organisation's template, or else of the library's own, and no content."""
    if setting not in document.templates:
        blank: Any = open_file(None)
        data = io.BytesIO()
        blank.save(data)
        return open_file(keep_design(data.getvalue()))
    try:
        return open_file(keep_design(document.templates[setting]))
    except (KeyError, ValueError, SyntaxError, zipfile.BadZipFile):
        raise RunError(f"The {setting} could not be opened. Open it in Office, and save it again.") from None


def saved(file: Any, document: Document) -> bytes:
    """Return the file's bytes, with the report's title, author and date as its properties."""
    properties, made = file.core_properties, document.created.replace(tzinfo=None)
    properties.title, properties.author = clean(document.cover.title)[:255], clean(document.cover.organisation)[:255]
    properties.last_modified_by = ""  # the library would name itself
    properties.created = properties.modified = made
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
