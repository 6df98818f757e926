"""Bytes from disk, and text from bytes."""

import codecs
import os
from pathlib import Path
from typing import NamedTuple

from clearinglib.core.errors import refuse
from clearinglib.inputs import limits


class Decoded(NamedTuple):
    """A file's text, and the encoding that it was saved in."""

    text: str
    encoding: str


def read_bytes(path: Path, place: str, limit: int = limits.FILE_BYTES) -> bytes:
    """Return a whole file. One that is missing, locked or too large is refused at `place`."""
    try:
        if not path.is_file():
            raise refuse(place, f"There is no file at {os.path.abspath(path)}. Check the path.")
        size = path.stat().st_size
        if size > limit:
            raise refuse(place, f"It has {size:,} bytes, and the limit is {limit:,}. Check that it is the right file.")
        return path.read_bytes()
    except OSError as error:
        message = f"It cannot be read ({error.strerror}). Close it in other programs, and try again."
        raise refuse(place, message) from None


def decode_file(data: bytes, place: str, encoding: str = "") -> Decoded:
    """Decode a file as its byte-order mark says, or else as UTF-8, or else in `encoding`, which defaults to cp1252."""
    from bs4 import UnicodeDammit  # It is slow to import, and some commands read no file.

    if not data:
        return Decoded("", "utf-8")
    encoding = encoding or "cp1252"
    decoded = UnicodeDammit(data, user_encodings=["utf-8", encoding])
    used = codecs.lookup(decoded.original_encoding or "ascii").name
    # Where those encodings fail the library guesses at another, which could garble a name without a word.
    is_a_guess = not used.startswith("utf") and used != codecs.lookup(encoding).name
    text = decoded.unicode_markup
    # UTF-16 without its mark passes for UTF-8 in which every other character is null.
    if text is None or "\0" in text[:2] or decoded.contains_replacement_characters or is_a_guess:
        raise refuse(place, "It is not text in a known encoding. Save it as UTF-8, or name its encoding in `encoding`.")
    name = used.removesuffix("-le").removesuffix("-be") if used.startswith("utf") else encoding
    return Decoded(text, name)


def decode(data: bytes, place: str) -> str:
    """Return a file's text, in whichever usual encoding it was saved."""
    return decode_file(data, place).text
