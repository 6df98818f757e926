"""OTC FX trades in the standard form, whose notional is in the pair's first currency (856)."""

import re
from fractions import Fraction

import pandas as pd

from clearinglib.calculators.tables import Row, as_decimal, as_result, read_rows
from clearinglib.core import money
from clearinglib.core.errors import quoted
from clearinglib.inputs.tables.schema import Column, Schema, Type

_TRADES = Schema("trades", "Spots, forwards, options, and each leg of a swap", (), (
    Column("trade", Type.ID, "Its id"),
    Column("pair", Type.TEXT, "Such as EUR/USD", required=True),
    Column("side", Type.WORD, "What is done with the notional, or with the option", True, choices=("buy", "sell")),
    Column("notional", Type.MONEY, "The amount", required=True, sign="above zero"),
    Column("currency", Type.CURRENCY, "The notional's currency", required=True),
    Column("rate", Type.NUMBER, "The rate or strike, in the second currency", required=True, sign="above zero"),
    Column("option", Type.WORD, "The right on the notional's currency", choices=("put", "call")),
    Column("premium", Type.MONEY, "An option's premium"),
    Column("premium_currency", Type.CURRENCY, "The premium's currency"),
))  # fmt: skip
_PAIR = re.compile(r"([A-Z]{3}) ?[/-]? ?(?!\1)([A-Z]{3})")
_OPPOSITES = {"buy": "sell", "sell": "buy", "put": "call", "call": "put"}
_PRICE_PLACES = 8


def normalize_fx(trades: pd.DataFrame) -> pd.DataFrame:
    """Return each trade as the clearing house holds it, with its notional in the first currency of its pair."""
    columns = "trade pair side notional currency rate counter_amount option premium premium_currency premium_price"
    return as_result(map(_normalize, read_rows(trades, _TRADES)), f"{columns} normalized")


def _normalize(row: Row) -> dict[str, object]:
    pair = _PAIR.fullmatch(row.pair.upper())
    if not pair:
        raise row.fault("pair", f"{quoted(row.pair)} is not a pair of two currencies. Write it like EUR/USD.")
    first, second = pair.groups()
    for column in ("currency", "premium_currency"):
        if getattr(row, column) not in (first, second, None):
            raise row.fault(column, f"{quoted(getattr(row, column))} is not in the pair. Write {first} or {second}.")
    held = vars(row) | {"pair": f"{first}/{second}", "currency": first, "normalized": row.currency == second}
    if row.currency == first:
        notional = row.notional
        counter_amount = money.nearest_cent(row.notional * row.rate)
    else:
        notional = money.nearest_cent(row.notional / row.rate)
        counter_amount = row.notional
        turned = "option" if row.option else "side"
        held[turned] = _OPPOSITES[held[turned]]
    if not notional:
        raise row.fault("notional", f"This is less than half a cent of {first}. Check it and the rate.")
    if row.premium is not None:
        row.need("option", "where there is a premium")
        row.need("premium_currency", "where there is a premium")
        held["premium"] = money.decimal(row.premium)
        held["premium_price"] = money.rounded(as_decimal(Fraction(row.premium, notional)), _PRICE_PLACES)
    return held | {
        "notional": money.decimal(notional),
        "counter_amount": money.decimal(counter_amount),
        "rate": as_decimal(row.rate),
        "paragraph": "856",
    }
