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
_PROBE = b'#set text(font: "Source Sans Pro")\n#sys.inputs.text'


def font_files() -> list[str]:
    return [font_source_sans_pro.font_files_otf[f"SourceSansPro{style}"] for style in FACES]


@cache
def fonts(system: bool) -> Any:
    """For Typst. The system's fonts take a while to list, so they are used only for text that ours may lack."""
    import typst

    return typst.Fonts(system, system, [str(Path(font_files()[0]).parent)])


@cache
def _is_printable(text: str) -> bool:
    """Under PDF/A a character that no font has is an error, which is how Typst is asked."""
    import typst

    try:
        typst.compile(_PROBE, font_paths=fonts(True), sys_inputs={"text": text}, pdf_standards="a-2b", timestamp=0)
    except typst.TypstError:
        return False
    return True


def unprintable(characters: set[str]) -> set[str]:
    """Those that no font on this computer has."""
    if not characters or _is_printable(" ".join(sorted(characters))):
        return set()
    return {character for character in characters if not _is_printable(character)}


@cache
def font_css() -> str:
    """The fonts themselves, so that a page fetches nothing."""
    return "".join(
        f'@font-face{{font-family:"Source Sans Pro";font-weight:{weight};font-style:{style};'
        f"src:url(data:font/otf;base64,{base64.b64encode(Path(file).read_bytes()).decode()})}}"
        for file, (weight, style) in zip(font_files(), FACES.values(), strict=True)
    )
