"""The one typeface, from its package."""

import base64
import re
from functools import cache
from pathlib import Path
from typing import Any

import font_source_sans_pro

FACES = {"": (400, "normal"), "Semibold": (600, "normal"), "It": (400, "italic")}
UNUSUAL = re.compile(r"[^\n -~\xa0-\xff‘’“”–—−•…€]")
"""Characters that it may lack."""


def font_files() -> list[str]:
    return [font_source_sans_pro.font_files_otf[f"SourceSansPro{style}"] for style in FACES]


@cache
def fonts(system: bool) -> Any:
    """For Typst. The system's fonts take a while to list, so they are used only for text that ours may lack."""
    import typst

    return typst.Fonts(system, system, [str(Path(font_files()[0]).parent)])


@cache
def font_css() -> str:
    """The fonts themselves, so that a page fetches nothing."""
    return "".join(
        f'@font-face{{font-family:"Source Sans Pro";font-weight:{weight};font-style:{style};'
        f"src:url(data:font/otf;base64,{base64.b64encode(Path(file).read_bytes()).decode()})}}"
        for file, (weight, style) in zip(font_files(), FACES.values(), strict=True)
    )
