"""CSV, TSV and text files, in any usual separator, encoding and line end."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import islice

from clearinglib.core.errors import InputError
from clearinglib.inputs import limits
from clearinglib.inputs.files.delimited import DelimitedText
from clearinglib.inputs.files.disk import encoding_of
from clearinglib.inputs.files.ragged import Layout, Tail, cut_off_problems, spill_problems
from clearinglib.inputs.files.sheet import Cells, Request, Sheet

SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
LARGE = 1_000_000
"""Above this many bytes, reading by column repays what it takes to set up."""

HeadingCounter = Callable[[Sequence[Sequence[str]]], int]
_SEPARATOR_LINE = re.compile(r'"?sep=(?P<separator>.)"?\r?\n')
"""Excel obeys and hides this line."""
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
    """Holds only its first rows until the reader asks for columns."""

    text: DelimitedText = field(kw_only=True)
    _tail: Tail | None = None
    _is_checked: bool = False

    @property
    def tail(self) -> Tail:
        """A large file never holds all its rows, so its last ones are set aside as it is read."""
        if self._tail is None:
            return super().tail
        return self._tail

    def columns(self, request: Request) -> dict[int, Cells]:
        """A large file is read by column, in NumPy. Either way, the same rows are refused.

        Only the first request, which is for the table's own columns, decides whether a row is ragged.
        """
        if self.text.lines > max(request.most_rows + _ROWS_AROUND_A_TABLE, _SPREADSHEET_ROWS):
            raise self.too_long(request)
        layout = Layout(self.rows[request.header_row], self.separator, request)
        if len(self.text.data) > LARGE:
            from clearinglib.inputs.files.large.text import read_text

            columns, spills, self._tail = read_text(self.text, self.rows[: request.header_row + 1], layout)
        else:
            self.rows = list(self.text.records())
            columns = super().columns(request)
            spills = layout.spills(self.rows[request.header_row + 1 :], request.header_row + 1)
        problems = spill_problems(self.name, spills) + cut_off_problems(self, layout, self.text.ends_its_last_line)
        if problems and not self._is_checked:
            raise InputError(problems)
        self._is_checked = True
        return columns


def open_text(name: str, data: bytes, fallback: str, headings_in: HeadingCounter) -> Sheet:
    """The separator is the one under which the most headings appear."""
    encoding = encoding_of(data, name, fallback)
    sheet = _with_most_headings(_candidates(name, data, encoding), headings_in)
    if not encoding.startswith("utf-8"):
        sheet.notes.append(f"read as {encoding} text")
    if sheet.separator != ",":
        sheet.notes.append(f"separated by {SEPARATORS.get(sheet.separator, sheet.separator)}")
    return sheet


def _candidates(name: str, data: bytes, encoding: str) -> list[DelimitedText]:
    """The file under the separator that its first line names, or else under each usual one."""
    separators = list(SEPARATORS)
    if line := _SEPARATOR_LINE.match(data[:64].decode(encoding, "ignore")):
        separators = [line["separator"]]
        data = data.decode(encoding)[line.end() :].encode()
        encoding = "utf-8"
    if not encoding.startswith("utf-16"):
        data = data.removesuffix(_DOS_END_OF_FILE)
    return [DelimitedText(name, data, encoding, separator) for separator in separators]


def _with_most_headings(candidates: Sequence[DelimitedText], headings_in: HeadingCounter) -> TextSheet:
    """Counting headings is slow, so separators that give the same first rows are counted once, or not at all."""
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
        counts.append(headings_in(sheet.rows) if could_win else 0)
        if counts[-1] >= _CONCLUSIVE_HEADINGS:
            break
    if faults and max(counts) < _PLAUSIBLE_HEADINGS:
        raise faults[0]
    return sheets[counts.index(max(counts))]
