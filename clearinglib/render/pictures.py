"""Pictures in the forms that each format can take."""

import base64
import io
import json
from collections.abc import Iterable
from typing import NamedTuple

import typst
from PIL import Image

from clearinglib.core.errors import RunError
from clearinglib.render.typeface import UNUSUAL, fonts, unprintable
from clearinglib.reporting.pages.blocks import Picture

_PIXELS_PER_INCH = 288
_ONE_TO_A_PAGE = b"""#set page(width: auto, height: auto, margin: 0pt)
#for svg in json(bytes(sys.inputs.drawings)) { page(image(bytes(svg), format: "svg")) }"""


def in_rgb(data: bytes, media: str) -> bytes:
    """PDF/A refuses a JPEG in CMYK, which is how a printer's logo often comes."""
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

    def within(self, width: float, height: float, most: float = 1) -> tuple[float, float]:
        """Its size when it is scaled to fit, though by no more than `most`."""
        scale = min(most, width / self.width, height / self.height)
        return self.width * scale, self.height * scale


def _measured(data: bytes, pixels_per_inch: int) -> Bitmap:
    try:
        width, height = Image.open(io.BytesIO(data)).size
    except OSError:
        raise RunError("A picture is damaged. Check the logo and the notebook's pictures.") from None
    return Bitmap(data, width * 72 / pixels_per_inch, height * 72 / pixels_per_inch)


def on_white(bitmap: Bitmap) -> Bitmap:
    """With a white ground and margin, for a slide that may be of any colour."""
    picture = Image.open(io.BytesIO(bitmap.data)).convert("RGBA")
    margin = picture.width // 80
    mounted = Image.new("RGB", (picture.width + 2 * margin, picture.height + 2 * margin), "white")
    mounted.paste(picture, (margin, margin), mask=picture)
    saved, points = io.BytesIO(), bitmap.width / picture.width
    mounted.save(saved, "PNG")
    return Bitmap(saved.getvalue(), mounted.width * points, mounted.height * points)


def drawn(drawings: Iterable[str]) -> dict[str, Bitmap]:
    """By its SVG, each drawing as PNG. That looks the same on a computer that lacks our typeface."""
    distinct = list(dict.fromkeys(drawings))
    if not distinct:
        return {}
    given = json.dumps(distinct, ensure_ascii=False)
    try:
        pages = typst.compile(
            _ONE_TO_A_PAGE,
            font_paths=fonts(bool(UNUSUAL.search(given))),
            sys_inputs={"drawings": given},
            format="png",
            ppi=_PIXELS_PER_INCH,
        )
    except typst.TypstError as error:
        raise RunError(f"A picture could not be drawn: {error.message}. Check the logo and any pictures.") from None
    each = pages if isinstance(pages, list) else [pages]
    return {svg: _measured(page, _PIXELS_PER_INCH) for svg, page in zip(distinct, each, strict=True)}


def drawing_warnings(drawings: Iterable[str]) -> list[str]:
    """A bitmap shows a box for a character that no font has."""
    if unprintable(set(UNUSUAL.findall("".join(drawings)))):
        return ["No font on this computer has some characters, so Word's and slides' charts show boxes. Install one."]
    return []


def as_bitmap(picture: Picture) -> Bitmap:
    """An analyst's figure, or a logo."""
    data = base64.b64decode(picture.base64)
    if "svg" in picture.media:
        (bitmap,) = drawn([data.decode(errors="replace")]).values()
        return bitmap
    return _measured(in_rgb(data, picture.media), 96)
