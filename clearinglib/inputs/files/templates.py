"""An organisation's own Word and PowerPoint files, which an edition is made in."""

import io
import zipfile
from pathlib import Path
from typing import NamedTuple

from clearinglib.core.errors import refuse
from clearinglib.inputs import limits
from clearinglib.inputs.files.disk import read_bytes


class _Kind(NamedTuple):
    program: str
    suffixes: tuple[str, str]
    part: str
    """What every such file holds."""


KINDS = {
    "word_template": _Kind("Word", (".docx", ".dotx"), "word/document.xml"),
    "slide_template": _Kind("PowerPoint", (".pptx", ".potx"), "ppt/presentation.xml"),
}


def read(path: Path, setting: str, place: str) -> bytes:
    """Return a template's bytes, once it is known to be a file of the right program."""
    kind = KINDS[setting]
    data = read_bytes(path, place, limits.TEMPLATE_BYTES)
    try:
        parts = {entry.filename: entry.file_size for entry in zipfile.ZipFile(io.BytesIO(data)).infolist()}
    except zipfile.BadZipFile:
        parts = {}
    if path.suffix.lower() not in kind.suffixes or kind.part not in parts:
        raise refuse(place, f"Save it from {kind.program} as {' or '.join(kind.suffixes)}, with no password.")
    if sum(parts.values()) > 4 * limits.TEMPLATE_BYTES:
        raise refuse(place, "It is too large once it is unpacked. Remove its content, and keep only its design.")
    return data
