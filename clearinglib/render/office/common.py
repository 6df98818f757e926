"""What the Word and PowerPoint editions share."""

import html
import io
import re
import zipfile
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from clearinglib.core.errors import RunError
from clearinglib.render.document import Document
from clearinglib.render.fitting import fit_to_page
from clearinglib.render.office.design import keep_design
from clearinglib.reporting.pages.blocks import Block, Cell, Chart, Head, Picture
from clearinglib.reporting.pages.typeface import text_width

INK = "1B1F23"
GREY = "59636E"
RULE = "D5DAE0"
PALE = "F1F4F7"
_NOT_IN_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_BREAK_IN_AN_AMOUNT = re.compile(r"[−–+-](?=(?:[$€£¥]|[A-Z]{3}\xa0)\d)")
_LABEL = re.compile(r"<text[^>]*>([^<]+)</text>")
_LONGEST_DESCRIPTION = 1500
_LONGEST_PROPERTY = 255
_LONGEST_WORD = 24
WIDER_TYPE = 1.32
WIDER_BOLD = 1.5
"""A template's typeface, such as Verdana, can be this many times as wide as ours, and its bold wider still."""
BOLD_TONES = ("strong", "good", "bad")
_LEEWAY = 1.1
"""Office sets a table in the template's typeface, or in one that the reader has, and either may be wider than ours."""
File = TypeVar("File")


def clean(text: str) -> str:
    """Replace any character that XML cannot hold."""
    return _NOT_IN_XML.sub("\ufffd", text)


def bind_amounts(text: str) -> str:
    """Keep an amount on one line with its minus sign, and a band with its dash, by an unseen word joiner."""
    return _BREAK_IN_AN_AMOUNT.sub("\\g<0>\u2060", text)


def describe_picture(block: Block) -> str:
    """Return a picture's alternative text. A chart's is its finding and its labels."""
    if isinstance(block, Picture):
        return clean(block.alt)
    assert isinstance(block, Chart)
    labels = "; ".join(map(html.unescape, _LABEL.findall(block.svg)))
    return clean(f"{block.title or 'Chart'}. {labels}"[:_LONGEST_DESCRIPTION])


def open_design(document: Document, setting: str, open_file: Callable[[Any], File]) -> File:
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


def save(file: Any, document: Document) -> bytes:
    """Return the file's bytes, with the report's title, author and date as its properties."""
    properties = file.core_properties
    properties.title = clean(document.cover.title)[:_LONGEST_PROPERTY]
    properties.author = clean(document.cover.organisation)[:_LONGEST_PROPERTY]
    properties.last_modified_by = ""  # the library would name itself
    properties.created = properties.modified = document.created.replace(tzinfo=None)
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

    def measure_widest_word(self, column: int, rows: int | None = None) -> float:
        """Return the ems in which a column, or its first rows, would break no word and no figure in any typeface."""
        strong = [self.heads[column].label, *(cell.text for cell in self.total[column : column + 1])]
        plain: list[str] = []
        for row in self.rows[:rows]:
            if (cell := row[column]).across == 1:
                (strong if cell.tone in BOLD_TONES else plain).append(cell.text)
        return max(_measure_widest_word(strong) * WIDER_BOLD, _measure_widest_word(plain) * WIDER_TYPE)

    def has_gutter(self, column: int) -> bool:
        """Return whether a column's words need extra room, so as not to touch the figures before them."""
        return column > 0 and self.heads[column - 1].align == "right" and self.heads[column].align == "left"


def _measure_widest_word(texts: Iterable[str]) -> float:
    words = {word for text in texts for word in re.split("[ \n]", text) if len(word) < _LONGEST_WORD}
    return max(map(text_width, words), default=0)


def split_into_panels(grid: Block) -> list[Panel]:
    """Return a grid as one panel or more, fitted as it is in the PDF."""
    return list(map(Panel, fit_to_page(grid.data(), may_halve=False, leeway=_LEEWAY)))


def _tint(accent: str) -> str:
    """Return the accent mixed with mostly white."""
    return "".join(f"{round(255 - (255 - part) * 0.15):02X}" for part in bytes.fromhex(accent.removeprefix("#")))


def style_cell(cell: Cell, accent: str) -> tuple[str, str, bool]:
    """Return a cell's fill and pen, each as `RRGGBB` or empty, and whether it is bold."""
    looks = {
        "good": (_tint(accent), accent.removeprefix("#"), True),
        "bad": (INK, "FFFFFF", True),
        "warn": (PALE, "", False),
        "quiet": ("", GREY, False),
        "hash": ("", GREY, False),
    }
    if cell.colours:
        fill, pen = (colour.removeprefix("#") for colour in cell.colours)
        return fill, pen, cell.tone == "strong"
    return looks.get(cell.tone, ("", "", cell.tone == "strong"))
