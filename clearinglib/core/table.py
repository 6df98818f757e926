"""A result table: typed columns, and the same rows as CSV or as a DataFrame."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import Enum, auto
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from clearinglib.core import money

if TYPE_CHECKING:
    import pandas as pd


class Kind(Enum):
    """What a column holds. That decides its format."""

    WORD = auto()  # our own vocabulary
    LABEL = auto()  # the user's name for a lot, category, contract or scenario
    FIRM = auto()
    FIRMS = auto()
    TEXT = auto()  # any other text
    MONEY = auto()
    COUNT = auto()
    SHARE = auto()
    FACTOR = auto()
    PRICE = auto()  # a settlement price, which is no amount of money and has as many places as it needs
    DATE = auto()
    TIME = auto()
    FLAG = auto()


_SHARE_PLACES = 12
_FACTOR_PLACES = 3
_DECIMALS = (Kind.MONEY, Kind.SHARE, Kind.FACTOR, Kind.PRICE)
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def guard(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    if _FORMULA.match(text):
        return "'" + text
    return text


def unguard(text: str) -> str:
    """Take off the apostrophe that `guard` put on, and no other."""
    if _FORMULA.match(text):
        return text.removeprefix("'")
    return text


def _rounded(value: Fraction, places: int) -> Decimal:
    """Round to the nearest, and a half upwards."""
    numerator, denominator = value.as_integer_ratio()
    units = (2 * numerator * 10**places + denominator) // (2 * denominator)
    return Decimal(units).scaleb(-places)


def as_python(kind: Kind, value: Any) -> Any:
    """Return a cell as an analyst wants it, with money as an exact Decimal."""
    if value is None:
        return None
    if isinstance(value, str):
        return str(value)  # plain text, where it is an enum's member
    if kind is Kind.MONEY:
        return money.decimal(value)
    if kind is Kind.FACTOR:
        return _rounded(value, _FACTOR_PLACES)
    if kind is Kind.SHARE:
        return _rounded(value, _SHARE_PLACES)
    if kind is Kind.PRICE:
        return Decimal(f"{_rounded(value, _SHARE_PLACES).normalize():f}")
    if kind is Kind.FIRMS:
        return "; ".join(value)
    return value


def as_text(kind: Kind, value: Any) -> str:
    """Return a cell as a CSV file holds it."""
    value = as_python(kind, value)
    if value is None:
        return ""
    if isinstance(value, Decimal):
        return f"{value:f}"
    if isinstance(value, str):
        return guard(value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, date):
        return value.isoformat()
    return str(value)


def _as_texts(kind: Kind, column: Sequence[Any]) -> list[str]:
    """Return a column as text. Long tables are mostly money and factors, so those take a shorter way."""
    if kind is Kind.MONEY:
        return ["" if cents is None else money.plain(cents) for cents in column]
    if kind is Kind.FACTOR:
        return ["" if factor is None else str(_rounded(factor, _FACTOR_PLACES)) for factor in column]
    return [as_text(kind, value) for value in column]


@dataclass(frozen=True)
class Layout:
    """A result table's declaration. Its first `keys` columns identify a row."""

    name: str
    about: str
    keys: int
    columns: Mapping[str, Kind]
    since: str = "1.0.0"
    """The first release whose runs hold it."""
    headline: tuple[str, ...] = ()
    """The columns that say who was affected, and so lead any comparison."""
    totals: tuple[str, ...] = ()
    """The columns whose sum means something."""

    def fill(self, rows: Iterable[tuple[Any, ...]]) -> "Table":
        """Return the table of these rows, each of which has a value for every column."""
        return Table(self, tuple(rows))


@dataclass(frozen=True)
class Table:
    """Rows as the rules give them: money in cents, and shares as fractions."""

    layout: Layout
    rows: tuple[tuple[Any, ...], ...]

    def _texts(self) -> Iterable[tuple[str, ...]]:
        if not self.rows:
            return ()
        columns = zip(self.layout.columns.values(), zip(*self.rows, strict=True), strict=True)
        return zip(*(_as_texts(kind, column) for kind, column in columns), strict=True)

    def text_rows(self) -> list[dict[str, str]]:
        """Return each row by column name, as `read_result` would read it back."""
        return [dict(zip(self.layout.columns, row, strict=True)) for row in self._texts()]

    def csv(self) -> bytes:
        """Return UTF-8 with a line feed after each row, so that the bytes are the same on every platform."""
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(self.layout.columns)
        writer.writerows(self._texts())
        return text.getvalue().encode()

    def frame(self, floats: bool = False) -> "pd.DataFrame":
        """Return a new DataFrame, with money and shares as exact Decimals, or else as floats."""
        import pandas as pd

        kinds = self.layout.columns.values()
        rows = []
        for row in self.rows:
            rows.append([as_python(kind, value) for kind, value in zip(kinds, row, strict=True)])
        frame = pd.DataFrame(rows, columns=list(self.layout.columns))
        if floats:
            return frame.astype({name: float for name, kind in self.layout.columns.items() if kind in _DECIMALS})
        return frame


def read_result(data: bytes) -> list[dict[str, str]]:
    """Return the rows of a result table that this software wrote."""
    return list(csv.DictReader(io.StringIO(data.decode(), newline="")))
