"""Adds to a worksheet's values what it shows and hides: formats, fonts, errors, merged cells and tables."""

from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from itertools import chain
from typing import Any

from openpyxl.cell import Cell
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.styles import Font
from openpyxl.utils import range_boundaries
from openpyxl.utils.datetime import from_excel
from openpyxl.utils.escape import unescape
from openpyxl.worksheet.table import Table
from openpyxl.worksheet.worksheet import Worksheet

from clearinglib.core.errors import refuse
from clearinglib.inputs import limits
from clearinglib.inputs.files.sheet import Broken, Extent, Sheet, Styled
from clearinglib.inputs.files.workbooks.number_formats import NumberFormat, Shows, builtin_code, parse_format

Place = tuple[int, int]
"""A row and a column, each counted from zero."""

# How far from a whole second a time can stray when it is filled down a column.
_DRIFT = timedelta(milliseconds=20)
_SUPERSCRIPTS = dict(
    zip(
        "0123456789+-−=()abcdefghijklmnoprstuvwxyzABDEGHIJKLMNOPRTUVW",
        "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁼⁽⁾ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻᴬᴮᴰᴱᴳᴴᴵᴶᴷᴸᴹᴺᴼᴾᴿᵀᵁⱽᵂ",
        strict=True,
    )
)


@dataclass
class Survey:
    """What a first pass over a worksheet finds."""

    formulas_and_errors: list[Place] = field(default_factory=list)
    number_formats: dict[Place, NumberFormat] = field(default_factory=dict)
    """The format of each filled cell whose format is not General."""


def survey_sheet(streamed: Worksheet, name: str, format_codes: Collection[str]) -> Survey:
    """Pass over a read-only worksheet, and refuse it as soon as it spans too many cells.

    Calamine fills the whole rectangle up to the last value, so one stray cell could exhaust memory.
    """
    survey = Survey()
    width = 0
    streamed.reset_dimensions()  # the size that a sheet states may be wrong
    for cell in chain.from_iterable(streamed.iter_rows()):
        if cell.value is None:
            continue
        width = max(width, cell.column)
        if width * cell.row > limits.WORKBOOK_CELLS:
            message = f"It spans more than the limit of {limits.WORKBOOK_CELLS:,} cells. Delete any stray ones."
            raise refuse(name, message)
        place = (cell.row - 1, cell.column - 1)
        if cell.data_type in ("f", "e"):
            survey.formulas_and_errors.append(place)
        code = cell.number_format
        if code not in format_codes:
            # openpyxl gives the builtin formats of money a dollar sign, and takes East Asian dates for General.
            code = builtin_code(cell.style_array.numFmtId)
        if code != "General":
            survey.number_formats[place] = parse_format(code)
    return survey


class SheetReader:
    """Amends calamine's rows of values in place, from openpyxl's view of the same worksheet."""

    def __init__(self, rows: list[list[Any]], worksheet: Worksheet) -> None:
        self._rows = rows
        self._worksheet = worksheet
        self._struck: set[Place] = set()

    def mark_missing_values(self, formulas_and_errors: Iterable[Place], awaits_calculation: bool) -> None:
        """Put Broken in each cell that holds an error or an uncalculated formula, which calamine shows as blank."""
        for place in formulas_and_errors:
            cell = self._cell_at(place)
            value = self._value_at(place)
            if value == "" and cell.data_type == "e":
                self._put(place, Broken(cell.value or "an error"))
            elif _is_uncalculated(cell, value, awaits_calculation):
                self._put(place, Broken("a formula that Excel has not yet calculated"))

    def apply_styles(self, number_formats: Mapping[Place, NumberFormat]) -> None:
        """Read each value as its format and font show it, and note the cells that are struck through."""
        general = parse_format("General")
        for row, values in enumerate(self._rows):
            for column, value in enumerate(values):
                if value != "":
                    place = (row, column)
                    values[column] = self._apply_style(place, value, number_formats.get(place, general))

    def _apply_style(self, place: Place, value: Any, number_format: NumberFormat) -> Any:
        cell = self._cell_at(place)
        font = self._font_of(cell)
        is_struck = font.strike
        if isinstance(cell.value, CellRichText):
            value, is_struck = _read_rich_text(cell.value, font)
        elif type(value) in (int, float):
            value = _read_number(value, number_format, self._worksheet.parent.epoch)
        elif cell.data_type == "d" and not isinstance(value, Broken):
            value = _read_iso_date(value, number_format)
        if is_struck and str(value).strip():
            self._struck.add(place)
        return value

    def _font_of(self, cell: Cell) -> Font:
        """Return a cell's font. A cell with no style of its own takes its row's."""
        if not cell.has_style and cell.row in self._worksheet.row_dimensions:
            return self._worksheet.row_dimensions[cell.row].font
        return cell.font

    def fill_merged(self, ranges: Iterable[tuple[Place, Place]]) -> None:
        """Give a label that is merged downwards to each of its rows. A figure would count in each, so it is Broken."""
        for (top, left), (bottom, _) in ranges:
            value = self._value_at((top, left))
            if isinstance(value, int | float | Styled):
                value = Broken("a figure merged over several rows")
            for row in range(top + 1, min(bottom + 1, len(self._rows))):
                if value != "" or left < len(self._rows[row]):
                    self._put((row, left), value)
                if (top, left) in self._struck:
                    self._struck.add((row, left))
                else:
                    self._struck.discard((row, left))

    def to_sheet(self, name: str) -> Sheet:
        """Return the rows as they now stand, with what the worksheet hides and where its tables lie."""
        return Sheet(
            name,
            self._rows,
            hidden_rows=self._find_hidden_rows(),
            struck_cells=frozenset(self._struck),
            hidden_columns=self._find_hidden_columns(),
            tables=[_find_extent(table) for table in self._worksheet.tables.values()],
        )

    def _find_hidden_rows(self) -> frozenset[int]:
        """Return the rows in use that are not shown. Filtering a row out, or collapsing its group, hides it."""
        hidden = set()
        for number, row in self._worksheet.row_dimensions.items():
            if (row.hidden or row.height == 0) and number <= len(self._rows):
                hidden.add(number - 1)
        return frozenset(hidden)

    def _find_hidden_columns(self) -> frozenset[int]:
        """Return the columns in use that are not shown."""
        width = max(map(len, self._rows), default=0)
        hidden: set[int] = set()
        for columns in self._worksheet.column_dimensions.values():
            if columns.hidden or columns.width == 0:
                hidden.update(range(columns.min - 1, min(columns.max, width)))
        return frozenset(hidden)

    def _cell_at(self, place: Place) -> Cell:
        row, column = place
        return self._worksheet.cell(row + 1, column + 1)

    def _value_at(self, place: Place) -> Any:
        row, column = place
        if row < len(self._rows) and column < len(self._rows[row]):
            return self._rows[row][column]
        return ""

    def _put(self, place: Place, value: Any) -> None:
        """Set a cell, which may lie beyond the last one that calamine saw."""
        row, column = place
        while len(self._rows) <= row:
            self._rows.append([])
        while len(self._rows[row]) <= column:
            self._rows[row].append("")
        self._rows[row][column] = value


def _is_uncalculated(cell: Cell, value: Any, awaits_calculation: bool) -> bool:
    """Return whether a formula has no result. `value` is what calamine read."""
    if awaits_calculation:
        # A program that cannot calculate stores nothing, or a bare 0. A result that it was given may be 0.0.
        return value in ("", 0, "0") and not isinstance(cell.value, float)
    # A result of empty text is a true blank.
    return bool(value == "" and cell.data_type != "s")


def _find_extent(table: Table) -> Extent:
    """Return where a table lies. If its headings are switched off, their row is the one above it, or -1 at the top."""
    left, top, right, bottom = range_boundaries(table.ref)
    heading_row = top - 2 + table.headerRowCount
    last_row = bottom - 1 - (table.totalsRowCount or 0)
    return Extent(heading_row, last_row, range(left - 1, right))


def _read_number(number: float, number_format: NumberFormat, epoch: datetime) -> Any:
    """Return a stored number as the figure, date, time or duration that its format makes of it."""
    if number_format.shows is Shows.NUMBER:
        return number if number_format.is_plain else number_format.apply(number)
    if number < 0 and number_format.shows is not Shows.DURATION:
        return Broken("a negative number that its format shows as a date or time")
    try:
        moment = from_excel(number, epoch, timedelta=number_format.shows is Shows.DURATION)
    except OverflowError:
        return number  # it is too large to be a date, so the format is a slip
    return _as_shown(moment, number_format) if isinstance(moment, datetime) else moment


def _read_iso_date(value: Any, number_format: NumberFormat) -> Any:
    """Return a date that is written out, as in Strict Open XML, in the form that its serial number would have."""
    if isinstance(value, str):
        with suppress(ValueError):
            value = datetime.fromisoformat(value.removesuffix("Z"))  # the sheet shows no zone
    if type(value) is date and number_format.shows is Shows.TIME:
        return datetime.combine(value, time())
    return _as_shown(value, number_format) if isinstance(value, datetime) else value


def _as_shown(moment: datetime, number_format: NumberFormat) -> date:
    """Return a midnight as a date if its format shows no time, and a time that has drifted as the second it shows."""
    if number_format.shows is Shows.DATE and moment.time() == time():
        return moment.date()
    if number_format.shows is Shows.TIME and not number_format.shows_milliseconds:
        whole_second = (moment + _DRIFT).replace(microsecond=0)
        if abs(moment - whole_second) <= _DRIFT:
            return whole_second
    return moment


def _read_rich_text(runs: CellRichText, cell_font: Font) -> tuple[str, bool]:
    """Return a cell's text with its footnote marks raised, and whether all of it is struck through."""
    text = ""
    strikes = set()
    for run in runs:
        font = run.font if isinstance(run, TextBlock) else cell_font
        characters = unescape(str(run))
        if characters.strip():
            strikes.add(bool(font.strike))
        if font.vertAlign == "superscript":
            characters = "".join(map(_to_superscript, characters))
        text += characters
    if strikes == {True, False}:
        return Broken("text that is partly struck through"), False
    # Each escape is a unit of UTF-16, so two of them may make one character.
    text = text.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "replace")
    return text, strikes == {True}


def _to_superscript(character: str) -> str:
    if character.isspace() or character in _SUPERSCRIPTS.values():
        return character
    return _SUPERSCRIPTS.get(character, "*")
