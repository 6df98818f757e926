"""Splitting a text file into rows and cells, without letting a stray quotation mark hide any."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from clearinglib.core.errors import refuse
from clearinglib.core.trace import Source

_FIGURE = re.compile(r"\W*\d[\d\W]*")
_PIECE = 1 << 18
_LINE_FEED, _RETURN = b"\n\r"


def _count_lines(data: bytes | bytearray) -> int:
    """The lines in some UTF-8, whichever way each ends. NumPy counts several times as fast as `bytes.count`."""
    text = np.frombuffer(data, np.uint8)
    lines = 0
    for start in range(0, len(text), _PIECE):
        piece = text[start : start + _PIECE]
        lines += int(np.count_nonzero(piece == _LINE_FEED))
        if data.find(b"\r", start, start + _PIECE) >= 0:
            following = text[start + 1 : start + _PIECE + 1]
            lines += int(np.count_nonzero((piece[: len(following)] == _RETURN) & (following != _LINE_FEED)))
    if not data.endswith(b"\n"):
        lines += 1
    return lines


def _figures_in(cells: Sequence[str]) -> list[bool]:
    """Return which of some cells are figures or dates."""
    return [_FIGURE.fullmatch(cell) is not None for cell in cells]


@dataclass(frozen=True)
class DelimitedText:
    """A text file's bytes, with the encoding and the separator under which they are read."""

    name: str
    data: bytes
    encoding: str
    separator: str

    @cached_property
    def utf8(self) -> bytes | bytearray:
        """The bytes in UTF-8, copied only if they are in another encoding."""
        if self.encoding.startswith("utf-8"):
            return self.data
        decoder = codecs.getincrementaldecoder(self.encoding)()
        converted = bytearray()
        for start in range(0, len(self.data), _PIECE):
            converted += decoder.decode(self.data[start : start + _PIECE]).encode()
        return converted

    @cached_property
    def lines(self) -> int:
        """How many lines the file has. It has no more rows than that."""
        return _count_lines(self.utf8)

    @property
    def ends_its_last_line(self) -> bool:
        """A file that was cut off seldom does."""
        return self.utf8.endswith((b"\n", b"\r"))

    @cached_property
    def _has_unpaired_quote(self) -> bool:
        return self.data.count(b'"') % 2 == 1

    def records(self) -> Iterator[list[str]]:
        """Each row's cells, decoded only as far as they are asked for."""
        return self.records_of(io.TextIOWrapper(io.BytesIO(self.data), self.encoding, newline=""))

    def records_of(self, lines: Iterable[str], rows_before: int = 0) -> Iterator[list[str]]:
        """The rows in some of the file's lines. No cell starts with a space, whether or not it is in quotes."""
        rows = csv.reader(lines, delimiter=self.separator, skipinitialspace=True, strict=False)
        number = 0
        try:
            for number, row in enumerate(rows, 1):
                if rows.line_num > number and self._swallows_rows(row):
                    raise csv.Error
                yield [cell.lstrip(" ") for cell in row]
        except csv.Error:
            message = "A quotation mark opens near here and is never closed on its row. Close it, or remove it."
            raise refuse(str(Source(self.name, max(rows_before + number, 1))), message) from None

    def _swallows_rows(self, row: Sequence[str]) -> bool:
        """Return whether a cell of several lines is really several rows, behind a stray quotation mark.

        Two stray marks, such as ditto marks, make valid CSV. So a line must also be like the row that it is in.
        """
        separators = max(1, len(row) - 1)
        for place, cell in enumerate(row):
            first, *lines = cell.splitlines() or [""]
            like_rows = [line for line in lines if line.count(self.separator) >= separators]
            is_ditto = not first.partition(self.separator)[0].strip()
            if like_rows and (self._has_unpaired_quote or is_ditto):
                return True
            figures = _figures_in([*row[:place], *first.split(self.separator)])
            if any(figures) and any(_figures_in(line.split(self.separator)) == figures for line in like_rows):
                return True
        return False
