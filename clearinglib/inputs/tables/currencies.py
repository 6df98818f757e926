"""Amounts in another currency. Each is converted by `fx` as it is read, and without a rate it is refused."""

import re
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from clearinglib.core.doubts import Doubt
from clearinglib.core.errors import Problem
from clearinglib.core.money import LARGEST
from clearinglib.core.trace import Source
from clearinglib.inputs.files.sheet import Cells
from clearinglib.inputs.tables.figures import CODES_OF_SIGNS, MINOR_UNITS
from clearinglib.inputs.tables.schema import AMOUNTS
from clearinglib.inputs.tables.table import InputTable

Integers = NDArray[np.int64]
_IN_DOLLARS = {
    "USD": (1, 1), "EUR": (0.8, 1.7), "GBP": (1, 2.2), "CHF": (0.55, 1.6), "CAD": (0.6, 1.1), "AUD": (0.45, 1.11),
    "NZD": (0.38, 0.9), "SGD": (0.5, 0.9), "HKD": (0.1, 0.15), "CNY": (0.1, 0.2), "CNH": (0.1, 0.2),
    "JPY": (0.003, 0.02), "KRW": (0.0004, 0.002), "INR": (0.005, 0.03), "TWD": (0.02, 0.05), "MXN": (0.02, 0.15),
    "BRL": (0.08, 0.7), "ZAR": (0.02, 0.2), "SEK": (0.06, 0.2), "NOK": (0.06, 0.22), "DKK": (0.1, 0.23),
    "PLN": (0.15, 0.5), "CZK": (0.02, 0.08), "HUF": (0.001, 0.008), "TRY": (0.002, 0.9), "ILS": (0.18, 0.45),
    "CLP": (0.0005, 0.003), "COP": (0.0001, 0.0007),
}  # fmt: skip
"""Loose bounds on what one unit is worth. They convert nothing, and only tell a rate from its inverse."""


class Rate(NamedTuple):
    """The report's currency for one unit of another."""

    currency: str
    rate: Fraction
    source: Source


def could_be(sign: str, code: str) -> bool:
    """Return whether a sign or code may stand for a currency. `$` is any dollar."""
    return sign == code or code in CODES_OF_SIGNS.get(sign, ())


def code_of(sign: str, *likely: str) -> str:
    """Return the currency that a sign stands for: the first of the likely ones that fits, or else its usual one."""
    for code in likely:
        if could_be(sign, code):
            return code
    return CODES_OF_SIGNS.get(sign, (sign,))[0]


def converted(cents: Integers, rate: Fraction) -> NDArray[Any]:
    """Return amounts at a rate, to the nearest cent with halves away from zero.

    Where 64 bits could overflow, Python's integers are used.
    """
    sizes: NDArray[Any] = np.abs(cents)
    if 2 * (int(sizes.max()) * rate.numerator + rate.denominator) >= 2**63:
        sizes = sizes.astype(object)
    sizes = (2 * sizes * rate.numerator + rate.denominator) // (2 * rate.denominator)
    sizes[cents < 0] *= -1
    return np.asarray(sizes)


def _read_rates(fx: InputTable | None, currency: str) -> dict[str, Rate]:
    """Return each currency's rate by its code, with those of the minor units, such as pence, that follow from them."""
    rates = {}
    if fx is not None:
        for source, row in fx.rows():
            code = code_of(row["currency"], currency)
            rates[code] = Rate(code, row["rate"], source)
    for minor, major in MINOR_UNITS.items():
        if minor == currency:  # it needs no rate
            continue
        if major == currency:
            rates.setdefault(minor, Rate(minor, Fraction(1, 100), Source("the currency setting")))
        elif major in rates:
            rates.setdefault(minor, Rate(minor, rates[major].rate / 100, rates[major].source))
    return rates


def convert(tables: dict[str, InputTable], currency: str) -> list[Problem]:
    """Put every table's money in the report's currency. Each keeps itself as it was written, for `input`."""
    rates = _read_rates(tables.get("fx"), currency)
    problems: list[Problem] = []
    if currency in rates and rates[currency].rate != 1:
        message = f"Rates are {currency} for one unit, so its own is 1. Correct the rates, or set `currency`."
        problems.append(Problem(rates[currency].source.at("rate"), message))
    if "fx" in tables:
        tables["fx"].doubts += _inverted_rates(rates, currency)
    lot_currencies = {}
    if "lots" in tables:
        lot_currencies = currencies_of_lots(tables["lots"])
    for table in tables.values():
        if table.schema.name != "fx":
            problems += _Conversion(table, currency, rates, lot_currencies).run()
    return problems


def _inverted_rates(rates: Mapping[str, Rate], currency: str) -> Iterator[Doubt]:
    """Yield a doubt for each rate that is beyond belief, while one divided by it is not."""
    for code, rate, source in rates.values():
        if code not in _IN_DOLLARS or currency not in _IN_DOLLARS:
            continue
        least = _IN_DOLLARS[code][0] / _IN_DOLLARS[currency][1]
        most = _IN_DOLLARS[code][1] / _IN_DOLLARS[currency][0]
        if not least <= rate <= most and least <= 1 / rate <= most:
            yield Doubt(
                "fx.rate",
                code,
                "An exchange rate seems to be the other way round.",
                f"{source} makes one {code} worth {float(rate):.6g} {currency}, and converts every amount in it so.",
                f"Give the {currency} for one unit of the other currency.",
            )


def currencies_of_lots(lots: InputTable) -> dict[Any, str]:
    """Return, by lot, the code or sign that its row or its bond gives, or nothing."""
    by_lot = {}
    for row in range(len(lots)):
        stated = lots.columns["currency"][row] if "currency" in lots.columns else None
        sign = lots.signs["performance_bond"][row] if "performance_bond" in lots.signs else None
        by_lot[lots.columns["lot"][row]] = stated if isinstance(stated, str) else sign or ""
    return by_lot


class _Conversion:
    """Converts the money of one table into the report's currency."""

    def __init__(
        self, table: InputTable, currency: str, rates: Mapping[str, Rate], lot_currencies: Mapping[Any, str]
    ) -> None:
        self.table = table
        self.currency = currency
        self.rates = rates
        self.blank = Cells.blank(len(table))
        self.stated = table.columns.get("currency", self.blank)
        self.inherited = self.blank
        if table.schema.name == "bids":
            lots = table.columns["lot"]
            self.inherited = Cells(lots.codes, [lot_currencies.get(lot) for lot in lots.values])

    def run(self) -> list[Problem]:
        """Convert each column of money."""
        problems: list[Problem] = []
        for name in self.table.columns_of(*AMOUNTS):
            problems += self._convert_column(name)
        return problems

    def _is_domestic(self, cells: Cells) -> bool:
        return all(not isinstance(sign, str) or not sign or could_be(sign, self.currency) for sign in cells.values)

    def _convert_column(self, name: str) -> Iterator[Problem]:
        signs = self.table.signs.get(name, self.blank)
        if all(map(self._is_domestic, (signs, self.stated, self.inherited))):
            return
        cells = self.table.columns[name]
        sources = (signs, self.stated, self.inherited)
        has_amount = cells.where_integer()
        amounts = cells.integers().copy()
        # Rows with the same sign, stated currency and lot's currency are converted together.
        combinations = np.ravel_multi_index(
            [source.codes for source in sources], [len(source.values) for source in sources]
        )
        faults: dict[str, list[NDArray[np.intp]]] = {}
        for combination in np.unique(combinations[has_amount]).tolist():
            rows = np.flatnonzero((combinations == combination) & has_amount)
            try:
                code = self._currency_of_row(name, int(rows[0]), bool(amounts[rows].any()))
                amounts[rows] = self._convert_amounts(code, amounts[rows], name)
                self._note_rate(code, rows)
            except ValueError as error:
                faults.setdefault(str(error), []).append(rows)
        for message, groups in faults.items():
            yield from self.table.problem_in(name, np.sort(np.concatenate(groups)), message)
        self.table.as_written.setdefault(name, cells)
        # Converted amounts become plain figures, under code 0. Blanks and passes keep their values, one code up.
        values = [None, *(None if isinstance(value, int) else value for value in cells.values)]
        codes = np.where(has_amount, 0, cells.codes + 1).astype(np.int32)
        self.table.columns[name] = Cells(codes, values, amounts, cells.mark)

    def _note_rate(self, code: str, rows: NDArray[np.intp]) -> None:
        """Record the rate at which these rows were converted, so that a trace cites it beside each."""
        if code == self.currency or code not in self.rates:
            return
        if self.table.rates is None:
            self.table.rates = Cells(np.zeros(len(self.table), np.int32), [None, *self.rates.values()])
        self.table.rates.codes[rows] = self.table.rates.values.index(self.rates[code])

    def _currency_of_row(self, name: str, index: int, is_nonzero: bool) -> str:
        """Return a figure's currency: that of its own sign, or else its row's, or else its lot's."""
        signs = self.table.signs.get(name, self.blank)
        written = (cells[index] for cells in (signs, self.stated, self.inherited))
        sign, stated, inherited = (value if isinstance(value, str) else "" for value in written)
        row = code_of(stated or inherited or self.currency, self.currency)
        if sign:
            return self._currency_of_sign(sign, stated, row)
        if self.table.unread_currency and not stated and row != self.currency:
            raise ValueError(
                f"Its lot is in {row}, but a column that is not read says otherwise. {self.table.unread_currency}."
            )
        if is_nonzero and not stated and not inherited and not self._is_domestic(signs):
            others = " and ".join(sorted(filter(None, set(signs.values))))
            raise ValueError(f"This has no currency, while others in its column are in {others}. Give it one.")
        return row

    def _currency_of_sign(self, sign: str, stated: str, row: str) -> str:
        """Return the currency that a figure's sign stands for.

        `stated` is what the row's currency column says, and `row` is the currency that the row has without a sign.
        """
        is_known = sign in CODES_OF_SIGNS or re.fullmatch("[A-Z]{3}", sign)
        if not is_known and not stated:
            raise ValueError(f"This is in {sign}, which could be several currencies. Add a currency column of codes.")
        if not is_known:
            return row
        if stated and not could_be(sign, row) and not could_be(stated, sign):
            raise ValueError(f"This is written in {sign}, but its row's currency is {stated}. Correct one of them.")
        return code_of(sign, row, self.currency)

    def _convert_amounts(self, code: str, amounts: Integers, name: str) -> Integers:
        if code == self.currency or not amounts.any():
            return amounts
        if code not in self.rates:
            major = MINOR_UNITS.get(code, code)
            cure = f"Add the rate for {major} to the fx table, or set `currency: {major}` if everything is in it."
            raise ValueError(f"This is in {code}, and the report is in {self.currency}. {cure}")
        _, rate, source = self.rates[code]
        result = converted(amounts, rate)
        if np.abs(result).max() > LARGEST:
            raise ValueError(f"Converted, this is above the limit of {LARGEST // 100:,}. Check the rate in {source}.")
        if self._must_be_positive(name) and not result.all():
            raise ValueError(f"Converted, this is under a cent. Check the rate in {source}.")
        note = f"{name} in {code} converted at {float(rate):.12g} ({source})"
        if note not in self.table.notes:
            self.table.notes.append(note)
        return result.astype(np.int64)

    def _must_be_positive(self, name: str) -> bool:
        return any(column.name == name and column.sign == "above zero" for column in self.table.schema.columns)
