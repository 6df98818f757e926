"""Figures as people write them: `$1,250.00`, `(1,250.00)`, `1.250,00`."""

import math
import re
import unicodedata
from dataclasses import dataclass
from decimal import Context, Decimal
from fractions import Fraction
from typing import Any

from clearinglib.core.errors import quoted
from clearinglib.inputs.files.sheet import Styled

_DOLLARS = ("USD", "CAD", "AUD", "NZD", "SGD", "HKD", "TWD", "MXN")
CODES_OF_SIGNS = {
    "$": _DOLLARS, "€": ("EUR",), "£": ("GBP",), "¥": ("JPY", "CNY", "CNH"), "₹": ("INR",), "₩": ("KRW",),
    "US$": ("USD",), "CA$": ("CAD",), "C$": ("CAD",), "AU$": ("AUD",), "A$": ("AUD",), "NZ$": ("NZD",),
    "HK$": ("HKD",), "S$": ("SGD",), "R$": ("BRL",),
}  # fmt: skip
"""The currencies that each sign may stand for, the usual one first."""
_CODES = "EUR|GBP|JPY|CHF|CNY|CNH|INR|KRW|BRL|SEK|NOK|DKK|PLN|CZK|HUF|ZAR|TRY|ILS|CLP|COP"
MINOR_UNITS = {"GBX": "GBP", "ZAC": "ZAR", "ILA": "ILS", "USX": "USD", "EUX": "EUR"}
"""By the market's code for a hundredth of a currency, that currency."""
MINOR_SPELLINGS = {"GBp": "GBX", "ZAr": "ZAC", "ZAc": "ZAC", "ILs": "ILA", "USd": "USX", "USc": "USX", "EUr": "EUX"}
"""A small last letter makes a code mean the hundredth: GBp is pence."""
CURRENCY = "|".join([*map(re.escape, sorted(CODES_OF_SIGNS, key=len, reverse=True)), *_DOLLARS, _CODES, *MINOR_UNITS])
_MARKS = re.compile(r"[¹²³⁰-⁹⁽⁾ᵃ-ᶻʰ-ʸⁱⁿ①-⑳†‡]+")
SIGNS = {"USD": "$", "EUR": "€", "GBP": "£", "JPY": "¥"}
_PLAIN = re.compile(r"-?[0-9]{1,13}(\.[0-9]{1,2})?")
_FORMATTED = re.compile(
    r"(?P<leading>[+-]?)\s*(?P<digits>[0-9.,][0-9.,' ]*?)(?P<exponent>[eE][+-]?[0-9]{1,2})?\s*(?P<trailing>-?)"
)
_SYMBOLS = {"point": ".", "comma": ","}
_TYPOGRAPHY = str.maketrans("−–’", "--'")
_FORMS = {
    "point": re.compile(r"([0-9]*|[1-9][0-9]{0,2}([,' ][0-9]{3})+|[1-9][0-9]?(,[0-9]{2})+,[0-9]{3})(\.[0-9]*)?"),
    "comma": re.compile(r"([0-9]*|[1-9][0-9]{0,2}([.' ][0-9]{3})+)(,[0-9]+)?"),
}
_SPREADSHEET = Context(prec=15)


@dataclass(frozen=True)
class Figure:
    """A written figure, and its value under each decimal mark that it could be using."""

    readings: dict[str, Fraction]
    currency: str = ""

    @property
    def shows(self) -> str:
        """The decimal mark that this figure proves, if any."""
        if len(self.readings) == 1:
            return next(iter(self.readings))
        return ""


def without_marks(text: str) -> str:
    """Return text without its footnote marks, which Unicode's normal forms would turn into digits and letters."""
    return text if text.isascii() else _MARKS.sub("", text)


def _without_noise(number: Decimal) -> Fraction:
    """Return a number without its digits past the fifteenth, which are a float's noise, as in 0.30000000000000004."""
    exponent = number.as_tuple().exponent
    if isinstance(exponent, int) and exponent < -2:
        return Fraction(_SPREADSHEET.plus(number))
    return Fraction(number)


def _under_either_mark(value: Fraction, currency: str = "") -> Figure:
    return Figure(dict.fromkeys(_FORMS, value), currency)


def read_figure(cell: Any) -> Figure:
    """Return every value that a cell could mean, or raise ValueError if it is no figure at all."""
    if isinstance(cell, Styled):
        return Figure(read_figure(cell.value).readings, cell.currency)
    if isinstance(cell, int | float | Decimal) and not isinstance(cell, bool) and math.isfinite(cell):
        return _under_either_mark(_without_noise(Decimal(str(cell))))
    text = str(cell).strip()
    if _PLAIN.fullmatch(text):
        return _plain_figure(text)
    text = without_marks(text[:100]).rstrip("* ")
    if any(unicodedata.category(character) == "No" for character in text):  # such as ½, which is no digit either
        text = ""
    text, currency = _without_currency(unicodedata.normalize("NFKC", text).translate(_TYPOGRAPHY))
    if currency and text == "-":  # Excel's accounting format for zero
        return _under_either_mark(Fraction(), currency)
    readings = _formatted_readings(text)
    if not readings:
        raise ValueError(f"{quoted(cell)} is not a number. Write it like 1250000.00, and zero as 0.")
    return Figure(readings, currency)


def _plain_figure(text: str) -> Figure:
    """Read a figure like `-1250.05`, as nearly all are, which needs none of the slower work."""
    whole, _, decimals = text.partition(".")
    value = Fraction(int(whole + decimals), 10 ** len(decimals))
    if decimals:
        return Figure({"point": value})
    return _under_either_mark(value)


def _without_currency(text: str) -> tuple[str, str]:
    """Return the text without its first currency sign, and that sign."""
    if sign := re.search(CURRENCY, text):
        return (text[: sign.start()] + text[sign.end() :]).strip(), sign.group()
    return text.strip(), ""


def _formatted_readings(text: str) -> dict[str, Fraction]:
    """Return, by decimal mark, the value of a figure that may have groups, an exponent, and one sign or brackets."""
    signs = ""
    if text.startswith("(") and text.endswith(")"):
        signs = "-"
        text = text[1:-1].strip()
    match = _FORMATTED.fullmatch(text)
    if not match or not re.search("[0-9]", match["digits"]):
        return {}
    signs += match["leading"] + match["trailing"]
    if len(signs) > 1:
        return {}
    readings = {}
    for mark, symbol in _SYMBOLS.items():
        if _FORMS[mark].fullmatch(match["digits"]):
            digits = re.sub(rf"[^0-9{symbol}]", "", match["digits"]).replace(",", ".")
            readings[mark] = _without_noise(Decimal(signs + digits + (match["exponent"] or "")))
    return readings


def settle(figure: Figure, cell: Any, mark: str, separator: str, whole: bool, scaled: bool) -> Fraction:
    """Return a figure's value, given the decimal mark that its file shows, if it shows one."""
    if mark:
        if mark not in figure.readings:
            raise ValueError(f"{quoted(cell)} does not use this file's decimal {mark}. Write every figure one way.")
        return figure.readings[mark]
    values = set(figure.readings.values())
    if len(values) == 1:
        return values.pop()
    if implied := _implied_mark(str(cell), separator, whole, scaled):
        return figure.readings[implied]
    either = " or ".join(f"{float(value):g}" for value in sorted(values))
    raise ValueError(f"{quoted(cell)} could be {either}. Set `decimal_mark` to point or comma.")


def _implied_mark(text: str, separator: str, whole: bool, scaled: bool) -> str | None:
    """Return the decimal mark of `1,250` or `1.250`, if the file's separator and the kind of column settle it."""
    if "," in text and (separator == "," or whole):  # The comma groups thousands.
        return "point"
    if separator == ";" and whole:  # The point groups thousands.
        return "comma"
    if "." in text and separator == "," and scaled:  # Three decimals are usual in thousands, or in a weight.
        return "point"
    return None


def currency_sign(currency: str) -> str:
    """Return a currency's sign, such as `$`, or else its code and a space."""
    return SIGNS.get(currency, currency + "\xa0")
