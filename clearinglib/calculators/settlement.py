"""Daily settlement prices (813)."""

from collections import defaultdict
from fractions import Fraction
from math import ceil, floor, gcd, lcm

import pandas as pd

from clearinglib.calculators.tables import Row, as_decimal, as_result, read_rows
from clearinglib.inputs.tables.names import Names
from clearinglib.inputs.tables.schema import Column, Schema, Type

_CONTRACT = Column("contract", Type.ID, "The contract and its month", required=True)
_WHEN = (Column("time", Type.TIME, "When it was made"), Column("date", Type.DATE, "The day that is settled"))
_TRADES = Schema("trades", "One day's trades", (), (
    _CONTRACT, *_WHEN,
    Column("quantity", Type.WHOLE, "Contracts traded", required=True, sign="above zero"),
    Column("price", Type.NUMBER, "The price", required=True, sign="any"),
    Column("spread", Type.FLAG, "Whether it is part of a spread, and so not outright"),
))  # fmt: skip
_CONTRACTS = Schema("contracts", "The contracts to settle", ("contract",), (
    _CONTRACT,
    Column("tick", Type.NUMBER, "The least step in its price", required=True, sign="above zero"),
    Column("opens", Type.TIME, "The first moment of its settlement period"),
    Column("closes", Type.TIME, "The last moment of its settlement period"),
    Column("previous", Type.NUMBER, "The previous day's settlement price", sign="any"),
    Column("rounding", Type.WORD, "To which tick; blank means nearest", choices=("nearest", "previous")),
    Column("settles_with", Type.ID, "For a mini or micro, the contract whose price it takes"),
))  # fmt: skip
_QUOTES = Schema("quotes", "One day's best bids and offers", ("contract", "time"), (
    _CONTRACT, *_WHEN,
    Column("bid", Type.NUMBER, "The best bid", required=True, sign="any"),
    Column("offer", Type.NUMBER, "The best offer", required=True, sign="any"),
))  # fmt: skip


def settlement_prices(
    trades: pd.DataFrame, contracts: pd.DataFrame, quotes: pd.DataFrame | None = None
) -> pd.DataFrame:
    """Return each contract's settlement price: its period's volume-weighted price, or else its last midpoint."""
    listed = {row.contract: row for row in read_rows(contracts, _CONTRACTS)}
    names = Names(listed, "contracts")
    trade_rows = read_rows(trades, _TRADES)
    quote_rows = [] if quotes is None else read_rows(quotes, _QUOTES)
    dated = [row for row in trade_rows + quote_rows if row.date]
    for row in dated:
        if row.date != dated[0].date:
            raise row.fault("date", f"This is not the day of {dated[0].source}. Settle one day at a time.")
    for row in quote_rows:
        if row.bid > row.offer:
            raise row.fault("bid", "This is above the offer. Correct one of them.")
    traded = _within_periods([row for row in trade_rows if not row.spread], listed, names)
    quoted = _within_periods(quote_rows, listed, names)
    results: dict[str, dict[str, object]] = {}
    for lead, sizes in _group_sizes(listed, names).items():
        # The least step that is a whole number of ticks in every size.
        step = Fraction(lcm(*(row.tick.numerator for row in sizes)), gcd(*(row.tick.denominator for row in sizes)))
        result = _settle(listed[lead], step, traded[lead], quoted[lead], is_shared=len(sizes) > 1)
        results |= {row.contract: result | {"contract": row.contract} for row in sizes}
    return as_result([results[contract] for contract in listed], "contract price method volume")


def _group_sizes(listed: dict[str, Row], names: Names) -> dict[str, list[Row]]:
    """Return the contracts that share one price, by the one whose market sets it (813.7)."""
    groups = defaultdict(list)
    for row in listed.values():
        lead = listed[row.match("settles_with", names)] if row.settles_with else row
        if lead.settles_with and lead.match("settles_with", names) != lead.contract:
            raise row.fault("settles_with", "That contract takes another's price. Name the one that sets it.")
        groups[lead.contract].append(row)
    return groups


def _within_periods(rows: list[Row], listed: dict[str, Row], names: Names) -> dict[str, list[Row]]:
    """Return each contract's rows in its settlement period. With no times at all, every row is in it."""
    within = defaultdict(list)
    for row in rows:
        contract = listed[row.match("contract", names)]
        if row.time or contract.opens or contract.closes:
            why = "to tell what is in the settlement period"
            if contract.need("opens", why) > contract.need("closes", why):
                raise contract.fault("closes", "This is before the period opens. Correct one of them.")
            if not contract.opens <= row.need("time", why) <= contract.closes:
                continue
        within[contract.contract].append(row)
    return within


def _settle(contract: Row, step: Fraction, trades: list[Row], quotes: list[Row], is_shared: bool) -> dict[str, object]:
    volume = sum(row.quantity for row in trades)
    if trades:
        value = Fraction(sum(row.quantity * row.price for row in trades), volume)
        method = "vwap"
        paragraph = "813.2"
    elif quotes:
        last = max(quotes, key=lambda row: row.time)
        value = (last.bid + last.offer) / 2
        method = "midpoint"
        paragraph = "813.3"
    else:
        return {"method": "none", "volume": 0, "paragraph": "813.5, 813.9"}
    if is_shared:
        paragraph += ", 813.7"
    price = _count_steps(value, step, contract) * as_decimal(step)
    return {"price": price, "method": method, "volume": volume, "paragraph": paragraph}


def _count_steps(value: Fraction, step: Fraction, contract: Row) -> int:
    """Return a price in whole steps. A tie goes towards the previous price, or else away from zero."""
    neighbours = (floor(value / step), ceil(value / step))
    targets = [value] if contract.previous is None else [value, contract.previous]
    if contract.rounding == "previous":
        targets = [contract.need("previous", "to round towards it"), value]
    return min(neighbours, key=lambda steps: ([abs(steps * step - target) for target in targets], -abs(steps)))
