"""CSV, TSV and text files, in any usual separator, encoding and line end."""

import codecs
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import islice

from clearinglib.core.errors import InputError
from clearinglib.inputs import limits
from clearinglib.inputs.files.delimited import SEPARATORS, DelimitedText
from clearinglib.inputs.files.disk import decode_file
from clearinglib.inputs.files.ragged import Layout, Spill, Tail, cut_off_problems, spill_problems
from clearinglib.inputs.files.sheet import Cells, Request, Sheet

LARGE = 1_000_000
"""A file of more bytes than this is read by DuckDB. Python reads a smaller one about as quickly."""

HeadingCounter = Callable[[Sequence[Sequence[str]]], int]
_SEPARATOR_LINE = re.compile(r'"?sep=(?P<separator>.)"?\r?\n')
"""Excel obeys and hides this line."""
_OPENING_BYTES = 100
_DOS_END_OF_FILE = b"\x1a"
_CONCLUSIVE_HEADINGS = 3
"""A separator that shows this many headings is the right one, and no other is tried."""
_PLAUSIBLE_HEADINGS = 2
"""With fewer under every separator that could be read, the right one is probably one that could not."""
_SPREADSHEET_ROWS = 2**20
"""A spreadsheet may save its every empty row, so this many lines are allowed whatever the table's limit."""
_ROWS_AROUND_A_TABLE = limits.TITLE_ROWS + limits.FOOTNOTE_ROWS


@dataclass
class TextSheet(Sheet):
    """A text file, of which only the first rows are split until the reader asks for columns."""

    text: DelimitedText = field(kw_only=True)
    _tail: Tail | None = None
    """A large file never holds all its rows, so its last ones are set aside as it is read."""

    @property
    def tail(self) -> Tail:
        """The last rows that hold anything, each with its place from zero."""
        if self._tail is None:
            return super().tail
        return self._tail

    def columns(self, request: Request) -> dict[int, Cells]:
        """Return the wanted columns, or raise InputError if a row has too many cells or the file is cut off."""
        if self.text.has_more_lines_than(max(request.most_rows + _ROWS_AROUND_A_TABLE, _SPREADSHEET_ROWS)):
            raise self.too_long(request)
        layout = Layout(self.rows[request.header_row], self.separator, request)
        columns, spills = self._read(layout)
        problems = spill_problems(self.name, spills) + cut_off_problems(self, layout, self.text.ends_its_last_line)
        if problems:
            raise InputError(problems)
        return columns

    def _read(self, layout: Layout) -> tuple[dict[int, Cells], list[Spill]]:
        """Read the whole file, and return the wanted columns and the rows that spill."""
        if len(self.text.data) > LARGE:
            from clearinglib.inputs.files.large_text import read_large_text

            large = read_large_text(self.text, layout)
            self._tail = large.tail
            return large.columns, large.spills
        self.rows = list(self.text.records())
        spills = []
        for place in range(layout.request.header_row + 1, len(self.rows)):
            if spill := layout.spill_in(self.rows[place], place):
                spills.append(spill)
        return super().columns(layout.request), spills


def open_text(name: str, data: bytes, encoding: str, count_headings: HeadingCounter) -> Sheet:
    """Return a text file as a sheet, split by the separator under which the most headings appear.

    `encoding` is that of a file which is not Unicode.
    """
    # ASCII is UTF-8 already, so only its opening is checked. That spares a copy of a large file.
    is_plain = data.isascii() and b"sep=" not in data[:_OPENING_BYTES]
    decoded = decode_file(data[:_OPENING_BYTES] if is_plain else data, name, encoding)
    separators = list(SEPARATORS)
    if line := _SEPARATOR_LINE.match(decoded.text):
        separators = [line["separator"]]
        data = decoded.text[line.end() :].encode()
    elif decoded.encoding == "utf-8":
        data = data.removeprefix(codecs.BOM_UTF8)
    else:
        data = decoded.text.encode()
    data = data.removesuffix(_DOS_END_OF_FILE)
    sheet = _with_most_headings([DelimitedText(name, data, separator) for separator in separators], count_headings)
    if decoded.encoding != "utf-8":
        sheet.notes.append(f"read as {decoded.encoding} text")
    if sheet.separator != ",":
        sheet.notes.append(f"separated by {SEPARATORS.get(sheet.separator, sheet.separator)}")
    return sheet


def _with_most_headings(candidates: Sequence[DelimitedText], count_headings: HeadingCounter) -> TextSheet:
    """Return the sheet of the candidate that shows the most headings.

    Counting headings is slow, so separators that give the same first rows are counted once, or not at all.
    """
    sheets: list[TextSheet] = []
    faults = []
    for text in candidates:
        try:
            head = list(islice(text.records(), limits.TITLE_ROWS))
        except InputError as error:
            faults.append(error)
            continue
        if all(head != sheet.rows for sheet in sheets):
            sheets.append(TextSheet(text.name, head, text.separator, text=text))
    if not sheets:
        raise faults[0]
    if len(sheets) == 1 and not faults:
        return sheets[0]

    counts: list[int] = []
    for sheet in sheets:
        could_win = max(map(len, sheet.rows), default=0) >= max(counts, default=0)
        counts.append(count_headings(sheet.rows) if could_win else 0)
        if counts[-1] >= _CONCLUSIVE_HEADINGS:
            break
    if faults and max(counts) < _PLAUSIBLE_HEADINGS:
        raise faults[0]
    return sheets[counts.index(max(counts))]
