"""The rows of `positions`, `fills` and `expenses`, gathered into a book for each account, or refused."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple, TypeVar

from clearinglib.core.calendar import format_date
from clearinglib.core.errors import Problem, quoted
from clearinglib.core.money import LARGEST, format_amount
from clearinglib.core.wording import listed
from clearinglib.reporting.analysis import Analysis
from clearinglib.reporting.sections import computed
from clearinglib.reports.drill.checks import HOUSE_HAS_NO_CUSTOMER
from clearinglib.rules.book import BOOK_ENTRY, Book, Expense, Fill, Marks, holder_of, price_fills
from clearinglib.rules.estate import Account, Default
from clearinglib.rules.ledger import left_to_the_cycles
from clearinglib.rules.lots import Lot
from clearinglib.rules.model import ACCOUNTS, PROPRIETARY, Holder
from clearinglib.rules.tear_ups import Position
from clearinglib.rules.variation import Prices, SettlementPrice, group_by_cycle

Row = TypeVar("Row", Position, Fill, Expense)

TABLES = ("defaults", "accounts", "lots", "positions", "settlement_prices", "fills", "expenses")
_MOST_LISTED = 12
_BLANK_LOSS = (
    "This is blank, and a blank is not zero. Fill it in, with 0 if that is meant, or give the account's positions."
)


class Gathered(NamedTuple):
    """A drill's books, before any what-if."""

    books: tuple[Book, ...] = ()
    others: tuple[Position, ...] = ()
    """The positions that are in no book."""
    problems: tuple[Problem, ...] = ()


@computed
def given_positions(drill: Analysis) -> tuple[Position, ...]:
    """Return the rows of `positions`, which may be many, and so are read once."""
    return drill.inputs.facts("positions", Position)


@computed
def given_prices(drill: Analysis) -> Prices:
    """Return the rows of `settlement_prices`, by cycle and contract."""
    return group_by_cycle(drill.inputs.facts("settlement_prices", SettlementPrice))


@computed
def gathered(drill: Analysis) -> Gathered:
    """Return the book of each account that has one. If anything is wrong, return only the problems."""
    if "accounts" not in drill.inputs.tables or not drill.inputs.sound(*TABLES):  # bid forms are made without them
        return Gathered()
    books: list[Book] = []
    problems = list(_check_other_holders(drill))
    for default in drill.inputs.facts("defaults", Default):
        rows = _Rows(default, drill)
        if not rows.has_book():
            continue
        if faults := list(rows.problems()):
            problems += faults
        else:
            books += rows.books()
    problems += _check_typed_figures(books, drill)
    if problems:
        return Gathered(problems=tuple(problems))
    booked = {id(position) for book in books for position in book.positions}
    return Gathered(tuple(books), tuple(row for row in given_positions(drill) if id(row) not in booked))


@computed
def _accounts_by_holder(drill: Analysis) -> dict[Holder, list[Account]]:
    by_holder: dict[Holder, list[Account]] = {}
    for account in drill.inputs.facts("accounts", Account):
        by_holder.setdefault(holder_of(account), []).append(account)
    return by_holder


@computed
def _with_blank_loss(drill: Analysis) -> dict[Holder, str]:
    """Return the place of each account's `loss` that is blank."""
    table = drill.inputs.tables["accounts"]
    rows = zip(table.facts(Account), table.rows(), strict=True)
    return {holder_of(account): source.at("loss") for account, (source, cells) in rows if "loss" not in cells}


def with_books(accounts: Sequence[Account], books: Sequence[Book]) -> tuple[Account, ...]:
    """Return the accounts with the loss and the variation of their books. Rows by product class are typed already."""
    by_holder = {book.holder: book for book in books}
    counts = Counter(map(holder_of, accounts))
    completed = []
    for account in accounts:
        book = by_holder.get(holder_of(account))
        if book and counts[book.holder] == 1:
            variation = account.variation if book.variation is None else book.variation
            account = replace(account, loss=book.loss, variation=variation)
        completed.append(account)
    return tuple(completed)


def _check_other_holders(drill: Analysis) -> Iterator[Problem]:
    defaulters = drill.inputs.tables["defaults"].distinct("defaulter")
    for row in given_positions(drill):
        if row.member not in defaulters and (row.lot or row.trade_price is not None):
            column = "lot" if row.lot else "trade_price"
            yield Problem(row.source.at(column), "Only a defaulter's position has one. Clear this cell.")


def _check_typed_figures(books: Sequence[Book], drill: Analysis) -> Iterator[Problem]:
    """Refuse a loss or a variation that is typed in `accounts`, and is not the book's."""
    for book in books:
        accounts = _accounts_by_holder(drill)[book.holder]
        place = accounts[0].source
        loss = sum(account.loss for account in accounts)
        if abs(book.loss) > LARGEST:
            message = f"The book gives more than the limit of {LARGEST // 100:,}. Check its quantities and multipliers."
            yield Problem(place.at("loss"), message)
        elif book.holder not in _with_blank_loss(drill) and loss != book.loss:
            parts = f"market {format_amount(book.market)}, trades {format_amount(book.trades)}"
            message = (
                f"The loss is {format_amount(loss)} here, and the book gives {format_amount(book.loss)} before auction "
                f"costs ({parts}, expenses {format_amount(book.spent)}). Make them agree, or leave this blank."
            )
            yield Problem(place.at("loss"), message)
        variation = sum(account.variation or 0 for account in accounts)
        if book.variation not in (None, variation) and not left_to_the_cycles(accounts, book.variation or 0):
            message = (
                f"The variation is {format_amount(variation)} here, and the book gives "
                f"{format_amount(book.variation or 0)} in the first cycle of the default's date. Make them agree, or "
                "leave this blank."
            )
            yield Problem(place.at("variation"), message)


class _Rows:
    """The rows of one default that may make up its books."""

    def __init__(self, default: Default, drill: Analysis) -> None:
        self.default = default
        self.drill = drill
        firm = default.defaulter
        self.accounts = _accounts_by_holder(drill)
        self.blank = {holder: place for holder, place in _with_blank_loss(drill).items() if holder.member == firm}
        self.fills = [row for row in drill.inputs.facts("fills", Fill) if row.defaulter == firm]
        self.expenses = [row for row in drill.inputs.facts("expenses", Expense) if row.defaulter == firm]
        self.positions = []
        for row in given_positions(drill):
            # A sound customer meets its own variation, so its positions are no loss unless accounts asks for one.
            if row.member == firm and (row.defaulted is not False or self.account_of(row.holder) in self.blank):
                self.positions.append(row)
        self.lots = {lot.lot: lot for lot in drill.inputs.facts("lots", Lot) if lot.defaulter in ("", firm)}

    def account_of(self, holder: Holder) -> Holder:
        """Return the holder of a row's account: its customer's own, or else that of the rest of its class."""
        return holder if holder in self.accounts else Holder(holder.member, holder.account)

    def has_book(self) -> bool:
        """Return whether the rows are meant to give the loss. Beside a typed loss, they may serve only a tear-up."""
        if self.blank or self.fills or self.expenses:
            return True
        if not self.positions:
            return False
        if self.default.closed or any(row.lot or row.trade_price is not None for row in self.positions):
            return True
        is_tear_up = self.drill.settings.tear_up != "none" or "tear_up_orders" in self.drill.inputs.tables
        return bool(given_prices(self.drill)) and not is_tear_up and not has_survivors(self.drill)

    def closed(self) -> date | None:
        """Return the day on which the book closes: `closed`, or else the day of the last lot's deadline.

        With neither, and no survivor's positions that later prices could settle, it is the day of the last prices.
        """
        zone = self.drill.settings.zone
        deadlines = [lot.deadline.astimezone(zone).date() for lot in self.lots.values() if lot.deadline]
        if self.default.closed or deadlines:
            return self.default.closed or max(deadlines)
        if has_survivors(self.drill):
            return None
        return max([self.default.date, *(day for day, _ in given_prices(self.drill))])

    def marks(self, closed: date) -> Marks:
        """Return the cycles that price any of its contracts."""
        contracts = {row.contract for row in self.positions} | {row.contract for row in self.fills}
        prices = {when: rows for when, rows in given_prices(self.drill).items() if not contracts.isdisjoint(rows)}
        return Marks.between(self.default.date, closed, prices)

    def problems(self) -> Iterator[Problem]:
        """Yield what keeps the rows from making books."""
        yield from self._check_accounts()
        yield from self._check_lots()
        if not self.positions and not self.fills:
            return
        closed = self.closed()
        place = self.default.source.at("closed")
        if closed is None:
            yield Problem(place, "No lot has a deadline, so this is needed. Give the day on which the book closes.")
        elif closed < self.default.date:
            yield Problem(place, f"The book closes on {format_date(closed)}, before the default. Give a later day.")
        else:
            marks = self.marks(closed)
            faults_in_fills = list(self._check_fills(marks))
            yield from faults_in_fills or self._check_prices(marks)

    def _check_accounts(self) -> Iterator[Problem]:
        traded: Sequence[Position | Fill] = [*self.positions, *self.fills]
        first_rows = {row.holder: row for row in reversed(traded)}
        booked = set(map(self.account_of, first_rows))
        rows: Iterable[Position | Fill | Expense] = (*reversed(first_rows.values()), *self.expenses)
        for row in rows:
            account = self.account_of(row.holder)
            if row.account == PROPRIETARY and row.customer:
                yield Problem(row.source.at("customer"), HOUSE_HAS_NO_CUSTOMER)
            elif account not in self.accounts:
                whose = f"{quoted(row.holder.member)} {row.account} {row.customer}".strip()
                message = f"{whose} is not in accounts. Add its row, or name the account and customer as it does."
                yield Problem(row.source.at("account"), message)
            elif account not in booked and account not in self.blank:
                message = (
                    "This account has no positions, so its loss in accounts is taken to include its expenses. Add "
                    "this amount there, and remove this row."
                )
                yield Problem(row.source.at("amount"), message)
        for holder, place in self.blank.items():
            if self.accounts[holder][0].commingled:
                yield Problem(place, "The book does not give the loss of commingled futures. Fill it in.")
            elif holder not in booked:
                yield Problem(place, _BLANK_LOSS)
            elif len(self.accounts[holder]) > 1:
                yield Problem(place, "A book cannot share its loss among product classes. Give each class's loss.")

    def _check_lots(self) -> Iterator[Problem]:
        for row in self.positions:
            if not row.lot:
                continue
            lot = self.lots.get(row.lot)
            if lot is None or lot.account != row.account or lot.customer not in ("", row.customer):
                message = f"{quoted(row.lot)} is a lot of another account. Correct this, or its row of lots."
                yield Problem(row.source.at("lot"), message)
            elif lot.is_hedge:
                message = f"{quoted(row.lot)} is a hedge, which sells no position. Clear this."
                yield Problem(row.source.at("lot"), message)

    def _check_fills(self, marks: Marks) -> Iterator[Problem]:
        for fill in self.fills:
            if fill.date < marks.defaulted:
                message = f"This is before the default, on {format_date(marks.defaulted)}. Correct or remove it."
                yield Problem(fill.source.at("date"), message)
            elif fill.date > marks.closed:
                cure = "Correct it, or give a later day as `closed` in defaults."
                message = f"This is after the book closes, on {format_date(marks.closed)}. {cure}"
                yield Problem(fill.source.at("date"), message)
            elif not fill.quantity:
                yield Problem(fill.source.at("quantity"), "This trades nothing. Give a quantity, or remove the row.")
            elif fill.method == BOOK_ENTRY:
                yield from _check_book_entry(fill, marks)
            elif fill.price is None:
                message = "This is blank, and a blank is not zero. Give the price, or write book_entry as the method."
                yield Problem(fill.source.at("price"), message)

    def _check_prices(self, marks: Marks) -> Iterator[Problem]:
        """Refuse the prices unless each contract has one in every cycle in which the book holds it."""
        table = self.drill.inputs.tables.get("settlement_prices")
        whose = f"The book of {quoted(self.default.defaulter)}"
        if table is None:
            file = (self.positions or self.fills)[0].source.file
            yield Problem(file, f"{whose} needs the settlement_prices table. Add it.")
            return
        if lacking := {row.contract for row in self.positions if row.trade_price is None} - marks.opening.keys():
            when = f"before {format_date(marks.defaulted)}"
            if marks.opened:
                when = f"in the last cycle of {format_date(marks.opened)}"
            message = f"{whose} has no opening price for {_list_contracts(lacking)}. Add one {when}"
            yield Problem(table.file, f"{message}, or give a new position its trade_price.")
        if not marks.cycles:
            days = f"from {format_date(marks.defaulted)} to {format_date(marks.closed)}"
            yield Problem(table.file, f"{whose} has no prices {days}, at which to close. Add them.")
            return
        first_held = {row.contract: 0 for row in self.positions}
        for fill in sorted(self.fills, key=lambda fill: fill.date):
            first = marks.place_of(fill.date)
            # A hedge in a new contract may have no price until the close. A book entry takes its own day's.
            while fill.price is not None and first < len(marks.cycles) - 1:
                if fill.contract in marks.prices[marks.cycles[first]]:
                    break
                first += 1
            first_held[fill.contract] = min(first, first_held.get(fill.contract, first))
        for place, (day, cycle) in enumerate(marks.cycles):
            held = {contract for contract, first in first_held.items() if first <= place}
            if lacking := held - marks.prices[day, cycle].keys():
                message = f"Cycle {cycle} of {format_date(day)} has no price for {_list_contracts(lacking)}."
                yield Problem(table.file, f"{message} Add it, even if it has not moved.")

    def books(self) -> list[Book]:
        """Return a book for each account that has positions or fills. The rows must have no problems."""
        closed = self.closed()
        assert closed, "a book with no day to close on is refused"
        marks = self.marks(closed)
        positions = self._by_account(self.positions)
        fills = self._by_account(price_fills(self.fills, marks))
        expenses = self._by_account(self.expenses)
        books = []
        for holder in sorted(positions | fills, key=lambda holder: (ACCOUNTS.index(holder.account), holder.customer)):
            rows = (positions.get(holder, ()), fills.get(holder, ()), expenses.get(holder, ()))
            books.append(Book(*holder, marks, *rows))
        return books

    def _by_account(self, rows: Iterable[Row]) -> dict[Holder, list[Row]]:
        by_account: dict[Holder, list[Row]] = {}
        for row in rows:
            by_account.setdefault(self.account_of(row.holder), []).append(row)
        return by_account


@computed
def has_survivors(drill: Analysis) -> bool:
    """Return whether `positions` holds those of any firm that is not in `defaults`."""
    tables = drill.inputs.tables
    holders = tables["positions"].distinct("member") if "positions" in tables else []
    return bool(holders) and not set(holders) <= set(tables["defaults"].distinct("defaulter"))


def _check_book_entry(fill: Fill, marks: Marks) -> Iterator[Problem]:
    cycles = [marks.prices[day, cycle] for day, cycle in marks.cycles if day == fill.date]
    prices = [rows[fill.contract].price for rows in cycles if fill.contract in rows]
    if not prices:
        message = f"A book entry takes its cycle's price, and {quoted(fill.contract)} has none on this day. Add it."
        yield Problem(fill.source.at("date"), message)
    elif fill.price is not None and fill.price not in prices:
        message = f"A book entry takes its cycle's price, which is {float(prices[-1]):,.12g}. Clear this cell."
        yield Problem(fill.source.at("price"), message)


def _list_contracts(contracts: Iterable[str]) -> str:
    return listed(map(quoted, sorted(contracts)), _MOST_LISTED)
