"""The book of positions through the cycles: each cycle's variation, and the portions that are torn up after it."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

from clearinglib.core.trace import Record
from clearinglib.reports.drill.ported import Moves
from clearinglib.rules import tear_ups, variation
from clearinglib.rules.drill_model import Position, Settlement, SettlementPrice, TearUpOrder
from clearinglib.rules.rulebook import Rulebook

Stamp = tuple[date, int]
"""A cycle's day, and its number within that."""
Prices = dict[Stamp, dict[str, SettlementPrice]]


def prices_by_cycle(rows: Sequence[SettlementPrice]) -> Prices:
    """In order, and within a cycle by contract."""
    found: Prices = {}
    for row in rows:
        found.setdefault((row.date, row.cycle), {})[row.contract] = row
    return dict(sorted(found.items()))


@dataclass
class MarkedBook:
    """The positions as they stand, with all that has happened to them so far."""

    by_contract: dict[str, list[Position]]
    settlements: list[Settlement]
    portions: list[tear_ups.TearUp]

    def port(self, moves: Moves, day: date) -> None:
        """Move the customers that have ported by a day."""
        if moves.ports:
            self.by_contract = {name: moves.positions(rows, day) for name, rows in self.by_contract.items()}

    @property
    def positions(self) -> list[Position]:
        """What is left."""
        return [row for rows in self.by_contract.values() for row in rows]


def mark_to_market(
    positions: Sequence[Position],
    prices: Prices,
    orders: Sequence[TearUpOrder],
    defaulted_on: dict[str, date],
    moves: Moves,
    rulebook: Rulebook,
    record: Record,
) -> MarkedBook:
    """The first prices open the book. A portion is torn up after its cycle's variation, and has none later."""
    book = MarkedBook(tear_ups.by_contract(positions), [], [])
    first_default, before = min(defaulted_on.values()), None
    for stamp in sorted({*prices, *((order.date, order.cycle) for order in orders)}):
        defaulters = {firm for firm, day in defaulted_on.items() if day <= stamp[0]}
        book.port(moves, stamp[0])
        if before and stamp in prices and stamp[0] >= first_default:
            for contract, rows in book.by_contract.items():
                book.settlements += _settlements(rows, before[contract], prices[stamp][contract], defaulters)
        before = prices.get(stamp, before)
        for order in sorted((own for own in orders if (own.date, own.cycle) == stamp), key=lambda own: own.contract):
            rows = book.by_contract[order.contract]
            portion, book.by_contract[order.contract] = tear_ups.tear_up_portion(
                order, rows, defaulters, rulebook, record
            )
            book.portions.append(portion)
    book.port(moves, date.max)
    return book


def _settlements(
    rows: Sequence[Position], before: SettlementPrice, after: SettlementPrice, defaulters: Collection[str]
) -> Iterator[Settlement]:
    """A customer account that is in default neither pays nor collects, like the defaulter's own."""
    for position, settlement in variation.as_settlements(rows, before, after):
        if not position.quantity:
            continue
        yield settlement if tear_ups.is_sound(position, defaulters) else replace(settlement, in_default=True)
