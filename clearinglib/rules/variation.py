"""The book of positions through the cycles: each cycle's variation (814), and the portions torn up after it."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from fractions import Fraction

from clearinglib.core.money import Cents, nearest_cent, pro_rata
from clearinglib.core.trace import Entry, Source
from clearinglib.rules.model import Fact, Holder
from clearinglib.rules.porting import Moves
from clearinglib.rules.rulebook import Rulebook
from clearinglib.rules.settlement import SCOPE, Settlement
from clearinglib.rules.tear_ups import Position, TearUp, TearUpOrder, group_by_contract, is_sound, tear_up_portion

_CENTS = 100


@dataclass(frozen=True)
class SettlementPrice(Fact):
    """A contract's price in one cycle."""

    date: date
    contract: str
    price: Fraction
    multiplier: Fraction
    cycle: int = 1
    option: bool = False
    """Whether the contract is an option that is paid for in full, and so has no variation (814)."""


Prices = dict[tuple[date, int], dict[str, SettlementPrice]]
"""By a cycle's day and its number within that day, each contract's price."""


@dataclass(frozen=True)
class MarkedBook:
    """What the cycles do to a book of positions."""

    positions: list[Position]
    """What is left after the last cycle."""
    settlements: list[Settlement]
    portions: list[TearUp]


def group_by_cycle(rows: Sequence[SettlementPrice]) -> Prices:
    """Return each cycle's prices, with the cycles in order."""
    prices: Prices = {}
    for row in rows:
        prices.setdefault((row.date, row.cycle), {})[row.contract] = row
    return dict(sorted(prices.items()))


def mark_to_market(
    positions: Sequence[Position],
    prices: Prices,
    orders: Sequence[TearUpOrder],
    defaulted_on: Mapping[str, date],
    moves: Moves,
) -> MarkedBook:
    """Work each cycle's variation, and then tear up its portions, which have no later variation (802.B.8(c))."""
    book = group_by_contract(positions)
    first_default = min(defaulted_on.values())
    settlements: list[Settlement] = []
    portions = []
    before = None  # The first prices only open the book.
    for when in sorted({*prices, *((order.date, order.cycle) for order in orders)}):
        day, _ = when
        defaulters = {firm for firm, since in defaulted_on.items() if since <= day}
        book = {contract: _port_positions(rows, moves, day) for contract, rows in book.items()}
        if before and when in prices and day >= first_default:
            for contract, rows in book.items():
                settlements += _settle_contract(rows, before[contract], prices[when][contract], defaulters)
        before = prices.get(when, before)

        due = [order for order in orders if (order.date, order.cycle) == when]
        for order in sorted(due, key=lambda order: order.contract):
            portion, book[order.contract] = tear_up_portion(order, book[order.contract], defaulters)
            portions.append(portion)

    left = []
    for rows in book.values():
        left += _port_positions(rows, moves, date.max)
    return MarkedBook(left, settlements, portions)


def _port_positions(rows: list[Position], moves: Moves, day: date) -> list[Position]:
    """Return one contract's positions under the members that carry them on a day."""
    if not moves.by_default:
        return rows
    by_holder: dict[Holder, Position] = {}
    for row in rows:
        position = moves.move(row, day)
        if position is not row:
            position = replace(position, defaulted=False)
        # A position that moves joins any that the receiver already has in that name.
        if other := by_holder.get(position.holder):
            quantity = other.quantity + position.quantity
            position = replace(other, quantity=quantity, voluntary=other.voluntary + position.voluntary)
        by_holder[position.holder] = position
    return list(by_holder.values())


def _settle_contract(
    rows: Sequence[Position], before: SettlementPrice, after: SettlementPrice, defaulters: Collection[str]
) -> Iterator[Settlement]:
    """Yield one contract's pays and collects for a cycle, as `settlements` would give them."""
    gains = variation(rows, cents_for_one(before, after))
    for row in rows:
        if row.quantity:
            yield Settlement(
                row.member,
                row.account,
                customer=row.customer,
                date=after.date,
                cycle=after.cycle,
                amount=gains.get(row.holder, 0),
                in_default=not is_sound(row, defaulters),
                source=row.source,
            )


def cents_for_one(before: SettlementPrice, after: SettlementPrice) -> Fraction:
    """Return what one long contract gains: the multiplier times the change in the settlement price (814)."""
    if after.option:
        return Fraction()
    return after.multiplier * (after.price - before.price) * _CENTS


def variation(positions: Sequence[Position], for_one: Fraction) -> Mapping[Holder, Cents]:
    """Return each holder's gain in one contract (814). Where cents are rounded, longs and shorts still net to zero."""
    if for_one.denominator == 1:
        return {row.holder: row.quantity * for_one.numerator for row in positions}
    longs = {row.holder: row.quantity for row in positions if row.quantity > 0}
    shorts = {row.holder: -row.quantity for row in positions if row.quantity < 0}
    total = nearest_cent(sum(longs.values()) * for_one)
    return pro_rata(total, longs) | pro_rata(-total, shorts)


def trace(files: Sequence[Source], rulebook: Rulebook) -> Entry:
    """Return the step that says that the pays and collects come from these files of positions and prices."""
    step = "Each cycle's pays and collects are worked from positions and settlement prices"
    return Entry(SCOPE, "", step, None, rulebook.cite("variation"), tuple(files))
