"""Pictures in the forms that each format can take, and the fonts with which Typst draws them and the PDF."""

import base64
import io
import json
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import NamedTuple

import typst
from PIL import Image

from clearinglib.core.errors import RunError
from clearinglib.reporting.pages import typeface
from clearinglib.reporting.pages.blocks import Picture

UNUSUAL_CHARACTER = re.compile(r"[^\n -~\xa0-\xff‘’“”–—−•…€]")
"""A character that our typeface may lack."""
_PRINT_TEXT = f'#set text(font: "{typeface.FAMILY}")\n#sys.inputs.text'.encode()
_PIXELS_PER_INCH = 288
_SCREEN_PIXELS_PER_INCH = 96
_ONE_TO_A_PAGE = b"""#set page(width: auto, height: auto, margin: 0pt)
#for svg in json(bytes(sys.inputs.drawings)) { page(image(bytes(svg), format: "svg")) }"""


@cache
def load_fonts(with_system: bool) -> typst.Fonts:
    """Load fonts for Typst. The system's are slow to list, so ask for them only for text that ours may lack."""
    return typst.Fonts(with_system, with_system, [str(Path(typeface.REGULAR_FILE).parent)])


@cache
def _is_printable(text: str) -> bool:
    # Under PDF/A a character that no font has is an error, which is the only way to ask Typst.
    try:
        typst.compile(
            _PRINT_TEXT, font_paths=load_fonts(True), sys_inputs={"text": text}, pdf_standards="a-2b", timestamp=0
        )
    except typst.TypstError:
        return False
    return True


def find_unprintable(characters: set[str]) -> set[str]:
    """Return those of some characters that no font on this computer has."""
    if not characters or _is_printable(" ".join(sorted(characters))):
        return set()
    return {character for character in characters if not _is_printable(character)}


def convert_to_rgb(data: bytes, media: str) -> bytes:
    """Convert a JPEG in CMYK, which is how a printer's logo often comes, since PDF/A refuses it."""
    if media != "image/jpeg":
        return data
    try:
        picture = Image.open(io.BytesIO(data))
        if picture.mode != "CMYK":
            return data
        converted = io.BytesIO()
        picture.convert("RGB").save(converted, "JPEG", quality=95)
    except OSError:  # whoever draws it will say that it is damaged
        return data
    return converted.getvalue()


class Bitmap(NamedTuple):
    """A picture that Word and PowerPoint can hold, with its size in points."""

    data: bytes
    width: float
    height: float

    def size_within(self, width: float, height: float, most: float = 1) -> tuple[float, float]:
        """Return the picture's size when it is scaled to fit a box, though by no more than `most` times."""
        scale = min(most, width / self.width, height / self.height)
        return self.width * scale, self.height * scale


def _measure(data: bytes, pixels_per_inch: int) -> Bitmap:
    try:
        width, height = Image.open(io.BytesIO(data)).size
    except OSError:
        raise RunError("A picture is damaged. Check the logo and the notebook's pictures.") from None
    return Bitmap(data, width * 72 / pixels_per_inch, height * 72 / pixels_per_inch)


def mount_on_white(bitmap: Bitmap) -> Bitmap:
    """Give a picture a white ground and margin, for a slide that may be of any colour."""
    picture = Image.open(io.BytesIO(bitmap.data)).convert("RGBA")
    margin = picture.width // 80
    mounted = Image.new("RGB", (picture.width + 2 * margin, picture.height + 2 * margin), "white")
    mounted.paste(picture, (margin, margin), mask=picture)
    saved = io.BytesIO()
    mounted.save(saved, "PNG")
    points_per_pixel = bitmap.width / picture.width
    return Bitmap(saved.getvalue(), mounted.width * points_per_pixel, mounted.height * points_per_pixel)


def rasterise(drawings: Iterable[str]) -> dict[str, Bitmap]:
    """Return each SVG drawing as a PNG, which looks the same on a computer that lacks our typeface."""
    distinct = list(dict.fromkeys(drawings))
    if not distinct:
        return {}
    given = json.dumps(distinct, ensure_ascii=False)
    try:
        pages = typst.compile(
            _ONE_TO_A_PAGE,
            font_paths=load_fonts(bool(UNUSUAL_CHARACTER.search(given))),
            sys_inputs={"drawings": given},
            format="png",
            ppi=_PIXELS_PER_INCH,
        )
    except typst.TypstError as error:
        raise RunError(f"A picture could not be drawn: {error.message}. Check the logo and any pictures.") from None
    pictures = pages if isinstance(pages, list) else [pages]
    return {svg: _measure(page, _PIXELS_PER_INCH) for svg, page in zip(distinct, pictures, strict=True)}


def drawing_warnings(drawings: Iterable[str]) -> list[str]:
    """Return a warning if the bitmaps of some drawings show a box for a character that no font has."""
    if find_unprintable(set(UNUSUAL_CHARACTER.findall("".join(drawings)))):
        return ["No font on this computer has some characters, so Word's and slides' charts show boxes. Install one."]
    return []


def as_bitmap(picture: Picture) -> Bitmap:
    """Return an analyst's figure, or a logo, as a bitmap."""
    data = base64.b64decode(picture.base64)
    if "svg" in picture.media:
        (bitmap,) = rasterise([data.decode(errors="replace")]).values()
        return bitmap
    return _measure(convert_to_rgb(data, picture.media), _SCREEN_PIXELS_PER_INCH)
