"""The report's typeface, and the width of text that is set in it. Charts, tables and slides all measure here."""

import unicodedata
from functools import cache

import font_source_sans_pro
from PIL import ImageFont

FAMILY = "Source Sans Pro"
REGULAR_FILE: str = font_source_sans_pro.font_files_otf["SourceSansPro"]
SEMIBOLD_FILE: str = font_source_sans_pro.font_files_otf["SourceSansProSemibold"]
ITALIC_FILE: str = font_source_sans_pro.font_files_otf["SourceSansProIt"]
# The font is designed on a grid of this many units to the em, so widths at this size are not rounded.
_UNITS_PER_EM = 1000


@cache
def _load_font(strong: bool) -> ImageFont.FreeTypeFont:
    # The basic engine is in every build of Pillow, so every computer gets the same widths.
    file = SEMIBOLD_FILE if strong else REGULAR_FILE
    return ImageFont.truetype(file, _UNITS_PER_EM, layout_engine=ImageFont.Layout.BASIC)


@cache
def _character_width(character: str, strong: bool) -> float:
    # Our font has no East Asian characters. Whichever font stands in for it sets each of them in a square.
    if unicodedata.east_asian_width(character) in ("W", "F"):
        return 1.0
    return _load_font(strong).getlength(character) / _UNITS_PER_EM


def text_width(text: str, size: float = 1, strong: bool = False) -> float:
    """Return the width of one line of text in points, or in ems if no size is given.

    Each character is measured once and remembered, because a report can have a hundred thousand cells.
    """
    return size * sum(_character_width(character, strong) for character in text)


def wrap(text: str, width: float, size: float, strong: bool = False) -> list[str]:
    """Break text into lines no wider than `width`. A word is split only if it is too long for a line of its own."""
    lines = []
    for paragraph in text.split("\n"):
        line = ""
        for word in paragraph.split(" "):
            longer = f"{line} {word}" if line else word
            if text_width(longer, size, strong) <= width:
                line = longer
                continue
            if line:
                lines.append(line)
            *full_lines, line = _split_word(word, width, size, strong)
            lines += full_lines
        lines.append(line)
    return lines


def _split_word(word: str, width: float, size: float, strong: bool) -> list[str]:
    pieces = [""]
    for character in word:
        if pieces[-1] and text_width(pieces[-1] + character, size, strong) > width:
            pieces.append("")
        pieces[-1] += character
    return pieces
