"""A lot or a bid as it was written, before it was converted into the report's currency."""

from typing import NamedTuple

from clearinglib.core.money import Cents
from clearinglib.core.trace import Source
from clearinglib.inputs.tables.currencies import Rate
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.rules.lots import Bid


class Quotes(NamedTuple):
    """A row's two sides, in its own currency and signed as the inputs are."""

    currency: str
    price: Cents | None
    offer: Cents | None


def rate_of(drill: DrillFigures, table: str, source: Source) -> Rate | None:
    """The rate by which a row of a table was converted, if it was."""
    rates = drill.inputs.tables[table].rates
    if rates is None or source.rate is None:
        return None
    used: list[Rate] = list(filter(None, rates.values))
    return next(rate for rate in used if rate.source == source.rate)


def as_written(drill: DrillFigures, bid: Bid) -> Quotes:
    """What the firm itself sent."""
    if bid.source.rate is None:
        return Quotes(drill.settings.currency, drill.turned(bid.price), drill.turned(bid.offer))
    table, rate = drill.inputs.tables["bids"], rate_of(drill, "bids", bid.source)
    assert rate is not None
    of_lot = (row for row in range(len(table)) if table.columns["lot"][row] == bid.lot)
    row = next(row for row in of_lot if table.source(row) == bid.source)
    sides = []
    for name, converted in (("price", bid.price), ("offer", bid.offer)):
        sides.append(None if converted is None else table.as_written.get(name, table.columns[name])[row])
    return Quotes(rate.currency, *sides)
