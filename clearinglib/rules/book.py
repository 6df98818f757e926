"""A defaulted account's book: what its positions, its fills and its expenses lose (802.A.2, 802.B.6, 814)."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date as Day
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from clearinglib.core.money import Cents, nearest_cent
from clearinglib.core.trace import Source
from clearinglib.rules.estate import Account
from clearinglib.rules.model import PROPRIETARY, Fact, Holder
from clearinglib.rules.tear_ups import Position
from clearinglib.rules.variation import Prices, SettlementPrice

MARKET = "market"
BOOK_ENTRY = "book_entry"
_CENTS = 100

When = tuple[Day, int]
"""A cycle's day, and its number within that day."""


@dataclass(frozen=True)
class Fill(Fact):
    """A trade that the clearing house makes for a defaulted account. A purchase is positive."""

    defaulter: str
    date: Day
    account: str
    contract: str
    quantity: int
    price: Fraction | None = None
    method: str = MARKET
    customer: str = ""
    averaged: tuple[Source, ...] = field(default=(), compare=False)
    """The rows whose average is its price, where other customers' fills share in that."""

    @property
    def holder(self) -> Holder:
        """The row's defaulter, account and customer."""
        return Holder(self.defaulter, self.account, self.customer)


@dataclass(frozen=True)
class Expense(Fact):
    """A cost of managing a default."""

    defaulter: str
    amount: Cents
    account: str = PROPRIETARY
    date: Day | None = None
    reason: str = ""
    customer: str = ""

    @property
    def holder(self) -> Holder:
        """The row's defaulter, account and customer."""
        return Holder(self.defaulter, self.account, self.customer)


def holder_of(account: Account) -> Holder:
    """Return the holder whose book gives an account's loss. Commingled futures are apart from the house's book."""
    return Holder(account.defaulter, account.account, "commingled" if account.commingled else account.customer)


@dataclass(frozen=True, eq=False)
class Marks:
    """The prices at which one default's books open, are settled and close."""

    opening: Mapping[str, SettlementPrice]
    opened: Day | None
    """The day of the opening prices, if any prices come before the default."""
    cycles: Sequence[When]
    """The cycles from the default to the close, in order."""
    prices: Prices
    defaulted: Day
    closed: Day

    @classmethod
    def between(cls, defaulted: Day, closed: Day, prices: Prices) -> "Marks":
        """Return the last prices before a default, and every cycle from it to the close (814)."""
        before = max((when for when in prices if when[0] < defaulted), default=None)
        cycles = [when for when in prices if defaulted <= when[0] <= closed]
        if before is None:
            return cls({}, None, cycles, prices, defaulted, closed)
        return cls(prices[before], before[0], cycles, prices, defaulted, closed)

    @property
    def closing(self) -> Mapping[str, SettlementPrice]:
        """Each contract's price in the last cycle."""
        return self.prices[self.cycles[-1]]

    def place_of(self, day: Day | None) -> int:
        """Return the place among the cycles of a day's last one, or else of the next, or else of the closing one."""
        if on_the_day := [place for place, (cycle_day, _) in enumerate(self.cycles) if cycle_day == day]:
            return on_the_day[-1]
        later = (place for place, (cycle_day, _) in enumerate(self.cycles) if day and cycle_day > day)
        return next(later, len(self.cycles) - 1)

    def prices_on(self, day: Day) -> Mapping[str, SettlementPrice]:
        """Return the prices of the cycle in which a fill of this day is settled."""
        return self.prices[self.cycles[self.place_of(day)]]

    def losses_of_one(self, contract: str, price: Fraction | None, first: int, market: Fraction) -> list[Fraction]:
        """Return what one long contract has lost by each cycle, in cents (814).

        It is bought at `price` in the cycle at place `first`. With no price it was held at the opening prices.
        `market` multiplies the move. An option that is paid for in full has no variation, and counts at the close.
        """
        closing = self.closing[contract]
        start = self.opening[contract].price if price is None else price
        losses = [Fraction()] * len(self.cycles)
        for place in range(len(self.cycles) - 1 if closing.option else first, len(self.cycles)):
            row = self.prices[self.cycles[place]].get(contract)
            if row is None:  # a fill stands at its own price until its contract is first settled
                continue
            loss = market * (start - row.price)
            if closing.option and price is None:
                # None of its value has been paid as variation, so all of it counts.
                loss = min(Fraction(), loss - start)
            losses[place] = loss * closing.multiplier * _CENTS
        return losses

    @cached_property
    def _worked(self) -> dict[tuple[str, Fraction], list[Fraction]]:
        return {}

    def losses_of_one_held(self, contract: str, market: Fraction) -> list[Fraction]:
        """Return `losses_of_one` for a contract that was held at the opening, which many rows share."""
        if (contract, market) not in self._worked:
            self._worked[contract, market] = self.losses_of_one(contract, None, 0, market)
        return self._worked[contract, market]


class Line(NamedTuple):
    """What one customer, or the house, held and traded in one contract, and what that lost."""

    customer: str
    contract: str
    positions: Sequence[Position]
    fills: Sequence[Fill]
    market: Cents
    trades: Cents

    @property
    def first_row(self) -> Position | Fill:
        """The row to cite for it: its first position, or else its first fill."""
        return (self.positions or self.fills)[0]

    @property
    def opening(self) -> int:
        """The net position at the default. Long is positive."""
        return sum(position.quantity for position in self.positions)

    @property
    def traded(self) -> int:
        """The net of its fills. A purchase is positive."""
        return sum(fill.quantity for fill in self.fills)

    @property
    def loss(self) -> Cents:
        """What the position and its fills lose together."""
        return self.market + self.trades


class _Worked(NamedTuple):
    lines: list[Line]
    so_far: list[Cents]
    """What all the rows have lost by each cycle."""
    first_cycle: Cents
    """What the opening positions, without options, lose in the first cycle."""


@dataclass(frozen=True, eq=False)
class Book:
    """The rows that give the loss of one of a defaulter's accounts. Every fill has the price that counts for it."""

    defaulter: str
    account: str
    customer: str
    marks: Marks
    positions: Sequence[Position]
    fills: Sequence[Fill]
    expenses: Sequence[Expense]
    move: Fraction = Fraction(1)
    """What multiplies every change of price. Only a what-if makes it other than 1."""
    is_hedged: bool = True
    """Whether its fills count. Only a what-if leaves them out."""

    @property
    def holder(self) -> Holder:
        """The defaulter, account and customer of its row of `accounts`."""
        return Holder(self.defaulter, self.account, self.customer)

    @cached_property
    def _worked(self) -> _Worked:
        rows: dict[tuple[str, str], tuple[list[Position], list[Fill]]] = {}
        for position in self.positions:
            rows.setdefault((position.customer, position.contract), ([], []))[0].append(position)
        for fill in self.fills if self.is_hedged else ():
            rows.setdefault((fill.customer, fill.contract), ([], []))[1].append(fill)

        lines = []
        so_far = [0] * len(self.marks.cycles)
        first_cycle = 0
        for (customer, contract), (positions, fills) in sorted(rows.items()):
            held = [self._losses_of_position(position) for position in positions]
            traded = [self._losses_of_fill(fill) for fill in fills]
            so_far = [sum(losses) for losses in zip(so_far, *held, *traded, strict=True)]
            if not self.marks.closing[contract].option:
                first_cycle += sum(losses[0] for losses in held)
            market = sum(losses[-1] for losses in held)
            trades = sum(losses[-1] for losses in traded)
            lines.append(Line(customer, contract, positions, fills, market, trades))
        return _Worked(lines, so_far, first_cycle)

    def _losses_of_position(self, position: Position) -> list[Cents]:
        if position.trade_price is None:
            of_one = self.marks.losses_of_one_held(position.contract, self.move)
        else:
            of_one = self.marks.losses_of_one(position.contract, position.trade_price, 0, self.move)
        return _times(position.quantity, of_one)

    def _losses_of_fill(self, fill: Fill) -> list[Cents]:
        first = self.marks.place_of(fill.date)
        return _times(fill.quantity, self.marks.losses_of_one(fill.contract, fill.price, first, self.move))

    @property
    def lines(self) -> list[Line]:
        """Each contract, in order of customer and then of contract."""
        return self._worked.lines

    @cached_property
    def market(self) -> Cents:
        """What the opening positions lose from the opening prices to the closing ones."""
        return sum(line.market for line in self.lines)

    @cached_property
    def trades(self) -> Cents:
        """What the fills lose from their own prices to the closing ones."""
        return sum(line.trades for line in self.lines)

    @property
    def spent(self) -> Cents:
        """The total of its expenses."""
        return sum(expense.amount for expense in self.expenses)

    @property
    def loss(self) -> Cents:
        """The account's loss before auction costs (802.A.2). A gain is negative."""
        return self.market + self.trades + self.spent

    @property
    def variation(self) -> Cents | None:
        """What the opening positions lose in the default cycle (802.A.5.ii), or None if that day has no prices."""
        first_day, _ = self.marks.cycles[0]
        return self._worked.first_cycle if first_day == self.marks.defaulted else None

    def losses_by_cycle(self) -> dict[When, Cents]:
        """Return what the account loses in each cycle. An expense with no date falls in the last (802.A.5.iii)."""
        so_far = self._worked.so_far
        losses = [now - before for before, now in zip([0, *so_far], so_far, strict=False)]
        for expense in self.expenses:
            losses[self.marks.place_of(expense.date)] += expense.amount
        return dict(zip(self.marks.cycles, losses, strict=True))


def _times(quantity: int, losses_of_one: Sequence[Fraction]) -> list[Cents]:
    """Return what a row has lost by each cycle. Rounding the total so far rounds the row's whole loss only once."""
    # Most losses are whole cents, and a large book is much quicker without their fractions.
    return [
        quantity * loss.numerator if loss.denominator == 1 else nearest_cent(quantity * loss) for loss in losses_of_one
    ]


def price_fills(fills: Sequence[Fill], marks: Marks) -> list[Fill]:
    """Return one defaulter's fills, each with the price that counts for it (802.B.6)."""
    return [_price_book_entry(fill, marks) for fill in average_customers_fills(fills)]


def _price_book_entry(fill: Fill, marks: Marks) -> Fill:
    """Give a book entry that has no price the price of its day's last cycle."""
    if fill.price is not None:
        return fill
    row = marks.prices_on(fill.date)[fill.contract]
    return replace(fill, price=row.price, averaged=(row.source,))


def average_customers_fills(fills: Sequence[Fill]) -> Iterator[Fill]:
    """Yield the fills, with customers' market fills in one contract, side and day at their average price (802.B.6)."""
    alike: dict[tuple[str, bool, Day], list[Fill]] = {}
    for fill in fills:
        if fill.account == PROPRIETARY or fill.method == BOOK_ENTRY:
            yield fill
        else:
            alike.setdefault((fill.contract, fill.quantity > 0, fill.date), []).append(fill)
    for group in alike.values():
        price = average_price(group)
        sources = tuple(fill.source for fill in group)
        for fill in group:
            yield replace(fill, price=price, averaged=sources)


def average_price(fills: Sequence[Fill]) -> Fraction | None:
    """Return the fills' price, weighted by quantity. With no fills, or with both purchases and sales, there is none."""
    if len({fill.quantity > 0 for fill in fills}) != 1:
        return None
    paid = sum((fill.quantity * (fill.price or 0) for fill in fills), Fraction())
    return Fraction(paid, sum(fill.quantity for fill in fills))


def unmatched_book_entries(books: Sequence[Book]) -> dict[tuple[Day, str], int]:
    """Return, by day and contract, the net of the book entries that do not offset one another (802.B.6)."""
    net: Counter[tuple[Day, str]] = Counter()
    for book in books:
        for fill in book.fills:
            if fill.method == BOOK_ENTRY:
                net[fill.date, fill.contract] += fill.quantity
    return {key: quantity for key, quantity in sorted(net.items()) if quantity}
