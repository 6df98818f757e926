"""Raw cells to typed values, a column at a time."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, tzinfo
from fractions import Fraction
from typing import Any

from clearinglib.core import scalars
from clearinglib.core.errors import quoted
from clearinglib.core.money import LARGEST
from clearinglib.core.table import unguard
from clearinglib.inputs import limits
from clearinglib.inputs.files.sheet import Broken, Styled
from clearinglib.inputs.tables import dates, units
from clearinglib.inputs.tables.figures import (
    CODES_OF_SIGNS,
    MINOR_SPELLINGS,
    Figure,
    read_figure,
    settle,
    without_marks,
)
from clearinglib.inputs.tables.schema import Column, Type

_ERROR_CELL = re.compile(r"#(REF!|N/A|DIV/0!|VALUE!|NAME\?|NUM!|NULL!|SPILL!|CALC!|#+|WERT!|BEZUG!|NV)|Err:\d+")
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x1f\x7f\ud800-\udfff\ufffe\uffff]")
TAB_OR_LINE_BREAK = re.compile(r" *[\t-\r]+ *")
_TEXT_FORMULA = re.compile(r'\s*="((?:[^"]|"")*)"\s*')
THIRTY_SECONDS = re.compile(r"(\d{1,3})['’-]([0-2]\d|3[01])(\d|\.\d+|\+)?")
"""A Treasury price such as 132'205, which is 132 and 20.5 thirty-seconds. The Swiss write 132,205 in the same way."""
CONTRACT_PRICES = ("price", "trade_price")
_HUNDREDTHS = ("p", "c", "¢", "ct", "cts", "pence", "cents", "bp", "bps")
_APPOINTED_TIMES = ("deadline", "due")
_PASSES = ("pass", "no_bid")
PASS = "Pass"
"""What a column of prices holds where a firm declined. A blank is not that."""
_NOTHING = re.compile(
    r"[(\[{<]? ?(?:[-–—−.?_ ]+|n/a|n\.a\.?|none|null|nil|nan|not applicable|undefined|\\n) ?[)\]}>]?|"
    r"[(\[{<] ?(?:blank|empty|missing|na|no value)? ?[)\]}>]",
    re.IGNORECASE,
)
_NOTHING_IN = {
    "group": re.compile(r"na|0|no|no group|tbd|tbc|unknown|independent|stand-?alone|unaffiliated", re.IGNORECASE),
    "agent": re.compile(r"na|no|direct|self", re.IGNORECASE),
}
"""What people write for no value in an optional column of names."""
_SIGNS = {"+": "plus", "-": "minus", "−": "minus", "1": "plus", "+1": "plus", "-1": "minus"}


class Invalid:
    """Stands in for a cell that could not be read, so that the other checks can go on."""

    def __init__(self, message: str) -> None:
        self.message = message


def is_blank(cell: Any) -> bool:
    """Return whether a raw cell is empty, or holds only spaces."""
    return isinstance(cell, str) and not cell.strip()


def without_text_formula(cell: Any) -> Any:
    """Return `007` for `="007"`, which is how an export keeps Excel from dropping the zeros."""
    if isinstance(cell, str) and (formula := _TEXT_FORMULA.fullmatch(cell)):
        return formula[1].replace('""', '"')
    return cell


def to_text(cell: Any) -> str:
    """Return a raw cell as text. An id that a spreadsheet holds as the number 7.0 is `7`."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return str(cell)


def is_pass(cell: Any) -> bool:
    """Return whether a price says that the firm does not bid."""
    return scalars.word(cell) in _PASSES


def _is_error(cell: Any) -> bool:
    """Return whether the cell is a spreadsheet's error, either in a workbook or saved as text."""
    if isinstance(cell, Broken):
        return True
    return isinstance(cell, str) and _ERROR_CELL.fullmatch(cell.strip()) is not None


def read_figures(cells: Iterable[Any]) -> dict[Any, Figure]:
    """Return those of the cells that are figures written as text."""
    figures = {}
    for cell in cells:
        if isinstance(cell, str):
            with suppress(ValueError):
                figures[cell] = read_figure(cell)
    return figures


def marks_shown(figures: Iterable[Figure]) -> Counter[str]:
    """Count the figures that prove each decimal mark."""
    return Counter(figure.shows for figure in figures if figure.shows)


@dataclass(frozen=True)
class Reading:
    """How one column is to be read: what its file, its heading and the settings have established."""

    column: Column
    figures: dict[Any, Figure]
    """The file's figures that are already parsed, by their text."""
    mark: str
    separator: str
    scale: int
    """1,000 for money that is written in thousands."""
    order: str
    zone: tzinfo
    zone_of_dates: tzinfo | None
    """The zone in which a moment's date is taken. With none, the date stands as written."""
    codes: Mapping[str, str]
    """The user's own words for this column's values, in lower case."""
    in_percent: bool = False
    """Whether its heading says that it is in percent."""
    notes: set[str] = field(default_factory=set)
    warnings: set[tuple[str, str]] = field(default_factory=set)

    def read(self, cell: Any) -> Any:
        """Return the cell's value, None for an allowed blank, or Invalid."""
        if self.codes:
            cell = self.codes.get(" ".join(to_text(cell).casefold().split()), cell)
        if _is_error(cell):
            return Invalid(f"The cell holds {cell.strip()}, not a value. Mend it, and save the file again.")
        if is_blank(cell):
            if self.column.required:
                return Invalid(_BLANKS.get(self.column.type, "This is blank, and is needed. Fill it in."))
            return None
        try:
            return _READERS[self.column.type](self, cell)
        except ValueError as error:
            return Invalid(str(error))

    def text(self, cell: Any) -> str:
        """Read a cell as text on one line."""
        if isinstance(cell, Styled):
            cell = cell.shown or cell.value
        text = to_text(cell)
        if len(text) > limits.TEXT_LENGTH:
            raise ValueError(f"The text is above the limit of {limits.TEXT_LENGTH:,} characters. Shorten it.")
        if _CONTROL_CHARACTER.search(text):
            raise ValueError(f"{quoted(text)} holds a control character. Retype it.")
        return unguard(TAB_OR_LINE_BREAK.sub(" ", unicodedata.normalize("NFC", text)).strip())

    def name(self, cell: Any) -> str | None:
        """Read an id or a firm's name, without a footnote's mark. Where it may be blank, `-` or `N/A` is a blank."""
        text = without_marks(self.text(cell)).strip() or self.text(cell)
        if self.column.required or (self.column.name == "winner" and text[0].isalpha()):
            return text
        column_blanks = _NOTHING_IN.get(self.column.name, _NOTHING)
        if _NOTHING.fullmatch(text) or column_blanks.fullmatch(text):
            self.notes.add(f"{quoted(text)} in {self.column.name} read as blank")
            return None
        return text

    def word(self, cell: Any) -> str:
        """Read one of the column's own words."""
        text = without_marks(self.text(cell))
        if self.column.name == "sign":
            text = _SIGNS.get(text, text)
        try:
            return scalars.choice(text, self.column.choices)
        except ValueError as error:
            raise ValueError(f"{error} Or give your own codes in `values`.") from None

    def currency(self, cell: Any) -> str:
        """Read a currency's three-letter code or sign."""
        text = MINOR_SPELLINGS.get(self.text(cell), self.text(cell).upper())
        if text in CODES_OF_SIGNS or re.fullmatch("[A-Z]{3}", text):
            return text
        raise ValueError(f"{quoted(cell)} is not a currency. Write its three-letter code, like EUR.")

    def day(self, cell: Any) -> date:
        """Read a date. That of a moment is taken in the report's zone."""
        if self.zone_of_dates is None:
            return dates.read_date(cell, self.order)
        day = dates.date_in(self.zone_of_dates, cell, self.order, self.zone)
        if day != dates.read_date(cell, self.order):
            self.notes.add(f"{self.column.name} taken in {self.zone_of_dates}")
        return day

    def moment(self, cell: Any) -> datetime:
        """Read a date and time, into UTC."""
        if self.column.day_will_do and dates.is_a_day(cell):
            return datetime.combine(dates.read_date(cell, self.order), dates.END_OF_DAY, self.zone).astimezone(UTC)
        moment, name = dates.read_time(cell, self.order, self.zone)
        if name:
            place = dates.local_zone(name)
            summary = f"Times marked {name} are out of season, and were read as local time in {place}."
            self.warnings.add((summary, "If the fixed offset is meant, write it, like -06:00."))
        if self.column.name in _APPOINTED_TIMES:  # filling down leaves 10:30 a few milliseconds out
            return dates.nearest_second(moment)
        return moment

    def sign_of(self, cell: Any) -> str:
        """Return the currency sign or code that a figure is written or formatted with, if any."""
        if isinstance(cell, Styled):
            return cell.currency
        figure = self.figures.get(cell) if isinstance(cell, str) else None
        return figure.currency if figure else ""

    def _scale_of(self, cell: Any) -> int:
        """Return what a cell's figure must be multiplied by to be in ones.

        A heading's unit is that of the figure shown, which a format may already have divided.
        """
        if not isinstance(cell, Styled):
            return self.scale
        if cell.percent:
            raise ValueError("The cell's format shows a percentage, and an amount is needed. Check the column.")
        if cell.label.casefold() in _HUNDREDTHS:
            raise ValueError(
                f"The cell's format adds {quoted(cell.label)}. Write the amount in the currency's main unit."
            )
        labelled = units.unit_named(cell.label) or 1
        if min(labelled, self.scale) > 1 and labelled != self.scale:
            raise ValueError(f"The cell's format adds {quoted(cell.label)}, which is not its column's unit. Keep one.")
        shown_in = max(labelled, self.scale)
        if shown_in > 1 and cell.divisor not in (1, shown_in):
            raise ValueError("The cell's format divides it by another unit than its column's. Correct one of them.")
        if cell.divisor > 1:
            self.notes.add(f"{self.column.name} holds whole amounts, which only its format scales")
            return 1
        if labelled > self.scale:
            self.notes.add(f"{self.column.name} in {units.UNIT_WORDS[labelled]}, as its format says")
        return shown_in

    def _figure(self, cell: Any) -> Figure:
        if isinstance(cell, str) and cell in self.figures:
            return self.figures[cell]
        return read_figure(cell)

    def figure(self, cell: Any) -> Fraction:
        """Read a figure exactly as it is written, before any unit is applied."""
        whole = self.column.type is Type.WHOLE
        scaled = self.scale > 1 or self.column.type is Type.NUMBER
        return settle(self._figure(cell), cell, self.mark, self.separator, whole, scaled)

    def number(self, cell: Any) -> Fraction:
        """Read a figure, and refuse a sign that its column does not allow."""
        column = self.column
        is_contracts_price = column.name in CONTRACT_PRICES and column.type is Type.NUMBER
        if is_contracts_price and THIRTY_SECONDS.fullmatch(str(cell).strip()):
            cure = "List its contract in `thirty_seconds`, or write it as a plain decimal: 132'205 is 132.640625."
            raise ValueError(f"{quoted(cell)} may be a price in 32nds. {cure}")
        value = self.figure(cell)
        if column.sign != "any" and (value < 0 or (value == 0 and column.sign == "above zero")):
            raise ValueError(f"{quoted(cell)} is not allowed. It must be {column.sign}.")
        return value

    def whole(self, cell: Any) -> int:
        """Read a count, such as of contracts. A fraction is refused, never rounded."""
        value = self.number(cell) * self._scale_of(cell)
        if value.denominator != 1:
            raise ValueError(f"{quoted(cell)} is not a whole number. Round it.")
        if abs(value) > LARGEST:
            raise ValueError(f"{quoted(cell)} is above the limit of {LARGEST:,}. Check its unit.")
        return int(value)

    def cents(self, cell: Any) -> int:
        """Read an amount, with its column's unit applied. A fraction of a cent is refused, never rounded."""
        value = self.number(cell) * (100 * self._scale_of(cell))
        if value.denominator != 1:
            raise ValueError(f"{quoted(cell)} has a fraction of a cent. Round it to whole cents.")
        if abs(value) > LARGEST:
            raise ValueError(f"{quoted(cell)} is above the limit of {LARGEST // 100:,}. Check its unit.")
        return int(value)

    def price(self, cell: Any) -> object:
        """Read a bid in cents, or a pass."""
        if is_pass(cell):
            return PASS
        if isinstance(cell, str) and _NOTHING.fullmatch(cell.strip()) and cell.strip().casefold() != "nan":
            raise ValueError(f"{quoted(cell)} is not a price. Write Pass for no bid, or say so in `values`.")
        return self.cents(cell)

    def share(self, cell: Any) -> Fraction:
        """Read a share from 0 to 1, written as `25%`, `0.25` or `1/4`."""
        text = self.text(cell)
        if re.fullmatch(r"\d{1,9}/[1-9]\d{0,8}", text):
            value = Fraction(text)
        elif text.endswith("%"):
            value = self._ratio(text.removesuffix("%").strip()) / 100
        elif self.in_percent and not (isinstance(cell, Styled) and cell.percent):
            value = self._read_percentage(cell)
        else:
            value = self._ratio(cell)
        if not 0 <= value <= 1:
            raise ValueError(f"{quoted(cell)} is not a share of the lot. Write a quarter as 25% or 0.25.")
        if value == 0 and self.column.sign == "above zero":
            raise ValueError("This is for none of the lot. Give its share; or clear it, and write Pass as the price.")
        return value

    def _ratio(self, cell: Any) -> Fraction:
        """Read the figure of a share. No share has thousands, so either mark is a decimal mark."""
        return min(read_figure(cell).readings.values(), key=abs)

    def _read_percentage(self, cell: Any) -> Fraction:
        """Read a bare figure under a heading that says percent."""
        value = self._ratio(cell)
        if 0 < value <= 1:
            raise ValueError(f"Under this heading, {quoted(cell)} could be a share or a percentage. Write it with %.")
        return value / 100

    def flag(self, cell: Any) -> bool:
        """Read yes or no, in words or as the 1 and 0 that a spreadsheet may store."""
        text = without_marks(self.text(cell))
        if text in ("0", "1", "0.0", "1.0"):
            return float(text) == 1
        try:
            return scalars.flag(text)
        except ValueError as error:
            raise ValueError(f"{error} Or give your own codes in `values`.") from None


BLANK_PRICE = "This is blank, and a blank is not zero. Give the price, or write Pass."
_NOT_ZERO = "This is blank, and a blank is not zero. Fill it in, with 0 if that is meant."
_BLANKS = {
    Type.MONEY: _NOT_ZERO,
    Type.WHOLE: _NOT_ZERO,
    Type.PRICE: BLANK_PRICE,
}
_READERS: dict[Type, Callable[[Reading, Any], Any]] = {
    Type.ID: Reading.name,
    Type.TEXT: lambda reading, cell: reading.name(cell) if reading.column.name == "name" else reading.text(cell),
    Type.CURRENCY: Reading.currency,
    Type.WORD: Reading.word,
    Type.FLAG: Reading.flag,
    Type.MONEY: Reading.cents,
    Type.PRICE: Reading.price,
    Type.WHOLE: Reading.whole,
    Type.NUMBER: Reading.number,
    Type.SHARE: Reading.share,
    Type.DATE: Reading.day,
    Type.TIME: Reading.moment,
}
