"""The book's input tables, its checks and its exceptions (802.A.2, 802.B.6, 814)."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date, timedelta
from fractions import Fraction
from itertools import pairwise

from clearinglib.core.calendar import Window, format_date
from clearinglib.core.doubts import Doubt
from clearinglib.core.errors import Problem, quoted
from clearinglib.core.trace import Entry
from clearinglib.inputs.tables.schema import ACCOUNT, ANY_ACCOUNT, CUSTOMER, DATE, DEFAULTER, Column, Schema, Type
from clearinglib.inputs.tables.thirty_seconds import is_listed
from clearinglib.reporting.results import Flag, Note
from clearinglib.reporting.sections import Check, Section
from clearinglib.reports.drill import tear_ups
from clearinglib.reports.drill.book import results
from clearinglib.reports.drill.book.gathering import TABLES, gathered, has_survivors
from clearinglib.reports.drill.book.results import all_bridges, bridges, is_overridden
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.reports.drill.layout import scope_of, see_rows
from clearinglib.reports.drill.settlements import CONTRACT
from clearinglib.rules import bridge as rule
from clearinglib.rules.book import BOOK_ENTRY, MARKET, Book, Fill, Marks, unmatched_book_entries
from clearinglib.rules.model import PROPRIETARY, TearUpMode
from clearinglib.rules.variation import SettlementPrice

FILLS = Schema(
    "fills",
    "The trades that hedge or close a defaulter's positions",
    key=(),
    columns=(
        DEFAULTER,
        DATE,
        ACCOUNT,
        CONTRACT,
        Column("quantity", Type.WHOLE, "A purchase is positive and a sale negative", required=True, sign="any"),
        Column("price", Type.NUMBER, "Its price; a book entry takes its cycle's", sign="any"),
        Column("method", Type.WORD, "How it was made; blank means market", choices=(MARKET, BOOK_ENTRY)),
        CUSTOMER,
    ),
)
EXPENSES = Schema(
    "expenses",
    "The costs of managing a default that has a book; rows add up",
    key=(),
    columns=(
        DEFAULTER,
        Column("amount", Type.MONEY, "The cost", required=True),
        ANY_ACCOUNT,
        replace(DATE, about="The day; blank means the book's last cycle", required=False),
        Column("reason", Type.TEXT, "What it was for"),
        CUSTOMER,
    ),
)

_ANOTHER_UNIT = 8
"""A price that is this many times its neighbour may have lost or gained a digit."""
_TIMES_THE_BOND = 100
_FINEST_TICKS = 256
"""To a point, for a contract in 32nds, whose finest tick is an eighth of one."""


def _check_rows(drill: DrillFigures) -> tuple[Problem, ...]:
    return gathered(drill).problems


def _check_what_ported(drill: DrillFigures) -> Iterator[Problem]:
    """Refuse a fill or an expense of an account that ports, since it would leave the loss with the account."""
    # A what-if on the market may let an account port that did not. Its fills then leave with it.
    if not drill.setup.books or not drill.setup.ports or any(book.move != 1 for book in drill.setup.books):
        return
    for bridge in all_bridges(drill):
        if bridge.is_ported:
            for fill in bridge.book.fills:
                message = "This account has ported, so nothing of it is traded. Remove this row, or its row of ports."
                yield Problem(fill.source.at("account"), message)
            for expense in bridge.book.expenses:
                message = "This account has ported, so it bears no cost. Give the expense to the proprietary account."
                yield Problem(expense.source.at("account"), message)


def _check_what_is_left(drill: DrillFigures) -> Iterator[Problem]:
    """Refuse a tear-up or a later cycle unless every holder's positions match what the books leave open."""
    if not drill.setup.books or not drill.positions:
        return
    place = f"{drill.positions[0].source.file}, quantity"
    if not has_survivors(drill):
        is_torn_up = drill.settings.tear_up != TearUpMode.NONE or drill.tear_up_orders
        if is_torn_up or (_has_later_prices(drill) and drill.timeline.aftermath.uncovered and not drill.changes):
            use = "A tear-up needs" if is_torn_up else "Prices after the close give the haircut cycles, which need"
            yield Problem(place, f"The book is not matched. {use} every holder, so that longs equal shorts. Add them.")
        return
    if not drill.is_marked and not drill.tear_up_orders and tear_ups.mode(drill) is TearUpMode.NONE:
        return

    closed = rule.bridges_of_all(gathered(drill).books, drill.resolutions)
    unknown = [line for bridge in closed for line in bridge.book.lines if bridge.auctioned(line) is None]
    for line in unknown:
        message = f"Its account's lots were not all sold, so what is left of {quoted(line.contract)} is not known."
        cure = "Give its `lot` in positions, with a quantity of 0 if none was held."
        yield Problem(str(line.first_row.source), f"{message} {cure}")
    for contract, net in sorted(rule.net_by_contract(drill.open_positions).items()):
        if net and not unknown:
            side = "long" if net > 0 else "short"
            message = f"The book is not matched: after the fills and auctions, {quoted(contract)} is net {side}"
            cure = "Give the other holders' positions as they stand then, with what they took from the defaulter."
            yield Problem(place, f"{message} {abs(net):,}. {cure}")
    yield from _check_cycles_between_books(drill, closed)


def _check_cycles_between_books(drill: DrillFigures, closed: list[rule.Bridge]) -> Iterator[Problem]:
    """Refuse prices as the haircut cycles if those, which start after the last book closes, would miss a loss."""
    if not drill.is_marked or not drill.timeline.aftermath.uncovered:
        return
    last = next(iter(drill.later_prices))
    in_books = {when for bridge in closed for when in bridge.book.marks.cycles}
    is_missed = any(drill.first_default_date <= when[0] and when < last for when in drill.prices.keys() - in_books)
    for bridge in closed:
        if bridge.book.marks.cycles[-1] < last and not bridge.is_ported:
            is_missed |= any(map(bridge.left_open, bridge.book.lines))
    if is_missed:
        message = (
            f"Prices give haircut cycles only after the last book closes, on {format_date(last[0])}, so an earlier "
            "default's would be missed. Close the books on one day, or give the cycles in settlements."
        )
        yield Problem(drill.inputs.tables["settlement_prices"].file, message)


def _has_later_prices(drill: DrillFigures) -> bool:
    closed = max(book.marks.closed for book in drill.setup.books)
    return not drill.given_settlements and any(day > closed for day, _ in drill.prices)


def _marks_by_defaulter(books: Iterable[Book]) -> dict[str, Marks]:
    return {book.defaulter: book.marks for book in books}


def _doubts(drill: DrillFigures) -> Iterator[Doubt]:
    books = gathered(drill).books
    for (day, contract), net in unmatched_book_entries(books).items():
        yield Doubt(
            "fills.method",
            f"{contract}, {day}",
            "Book entries do not offset one another.",
            f"Those in {contract} on {format_date(day)} come to {net:,} contracts, which are closed at no cost.",
            "Add the entry for the opposite position, or write market as the method.",
        )
    for defaulter in dict.fromkeys(book.defaulter for book in books):
        its_books = [book for book in books if book.defaulter == defaulter]
        yield from _doubt_prices(its_books)
        yield from _doubt_size(drill, its_books)
    yield from _doubt_fill_prices(drill, books)
    yield from _doubt_32nds_with_a_point(drill)


def _doubt_32nds_with_a_point(drill: DrillFigures) -> Iterator[Doubt]:
    """Doubt a price such as 132.205, which no contract in 32nds can settle at, and which may stand for 132'205."""
    if not drill.settings.thirty_seconds:
        return
    odd: dict[str, list[SettlementPrice]] = {}
    for prices in drill.prices.values():
        for row in prices.values():
            # 32nds after a point take at most three places, and stay below .32.
            could_be_32nds = (row.price * 1000).denominator == 1 and row.price % 1 < Fraction(32, 100)
            if could_be_32nds and (row.price * _FINEST_TICKS).denominator > 1:
                odd.setdefault(row.contract, []).append(row)
    for contract, rows in sorted(odd.items()):
        if is_listed(contract, drill.settings.thirty_seconds):
            summary = "A price of a contract in 32nds is read as a decimal, but may be 32nds after a point."
            cure = "Write 32nds after an apostrophe, as in 132'205."
            yield Doubt("settlement_prices.price", f"{contract} in 32nds", summary, see_rows(rows), cure)


def _are_far_apart(first: Fraction, second: Fraction) -> bool:
    return first > 0 and second > 0 and max(first / second, second / first) >= _ANOTHER_UNIT


def _doubt_prices(books: list[Book]) -> Iterator[Doubt]:
    """Doubt a future's price that jumps as a slipped decimal point would make it. An option's may well do so."""
    marks = books[0].marks
    cycles = [marks.opening, *(marks.prices[when] for when in marks.cycles)]
    for contract in sorted({line.contract for book in books for line in book.lines}):
        for before, after in pairwise(prices[contract] for prices in cycles if contract in prices):
            if not after.option and _are_far_apart(before.price, after.price):
                summary = "A settlement price is many times the one beside it, as if in another unit."
                subject = f"{contract}, {after.date}, cycle {after.cycle}"
                cure = "Write every price of a contract in one unit."
                yield Doubt("settlement_prices.price", subject, summary, see_rows([before, after]), cure)


def _doubt_fill_prices(drill: DrillFigures, books: tuple[Book, ...]) -> Iterator[Doubt]:
    """Doubt a fill or a new position whose price is far from the settlement price of its cycle."""
    by_defaulter = _marks_by_defaulter(books)
    summary = "A trade's price is many times the settlement price, or a fraction of it, as if in another unit."
    cure = "Write it as settlement_prices does."
    for fill in drill.inputs.facts(FILLS.name, Fill):
        marks = by_defaulter[fill.defaulter]
        settled = marks.prices_on(fill.date).get(fill.contract) or marks.closing[fill.contract]
        if fill.price and not settled.option and _are_far_apart(fill.price, settled.price):
            subject = f"{fill.contract}, {fill.date}, {float(fill.price):g}"
            yield Doubt("fills.price", subject, summary, see_rows([fill, settled]), cure)
    for book in books:
        for row in book.positions:
            settled = book.marks.prices[book.marks.cycles[0]][row.contract]
            if row.trade_price and not settled.option and _are_far_apart(row.trade_price, settled.price):
                subject = f"{row.contract}, {float(row.trade_price):g}"
                yield Doubt("positions.trade_price", subject, summary, see_rows([row, settled]), cure)


def _doubt_size(drill: DrillFigures, books: list[Book]) -> Iterator[Doubt]:
    """Doubt books that lose hundreds of times their bond, or of which the house gains more than its own."""
    defaulter = books[0].defaulter
    accounts = drill.setup.accounts_of(defaulter)
    bond = sum(account.performance_bond for account in accounts)
    house_bond = sum(account.performance_bond for account in accounts if account.account == PROPRIETARY)
    market = sum(book.market for book in books)
    rows = see_rows([*books[0].positions] or [*books[0].fills])
    if bond and abs(market) > _TIMES_THE_BOND * bond:
        summary = "A defaulter's positions move by hundreds of times its bond, as if in another unit."
        cure = "Check the quantities, the multipliers and the bond."
        yield Doubt("settlement_prices.multiplier", defaulter, summary, rows, cure)
    elif market < 0 and any(book.account == PROPRIETARY and -book.market > house_bond > 0 for book in books):
        summary = "A defaulter's positions gain more than their bond, as if longs and shorts were the wrong way round."
        yield Doubt("positions.quantity", defaulter, summary, rows, "Write a long position as a positive figure.")


def _invariants(drill: DrillFigures) -> set[str]:
    statements = set()
    for resolution in drill.resolutions:
        if of_default := bridges(drill)[resolution.defaulter]:
            statements.add(rule.check(of_default, resolution, drill.rulebook))
    return statements


def _trace(drill: DrillFigures) -> Iterator[Entry]:
    for resolution in drill.resolutions:
        if of_default := bridges(drill)[resolution.defaulter]:
            yield from rule.trace(of_default, scope_of(drill, resolution), drill.rulebook)


def _trading_day_between(drill: DrillFigures, after: date, last: date) -> date | None:
    """Return the last trading day that follows one day, up to and including another."""
    calendar = drill.settings.calendar
    days = Window(after + timedelta(1), last).business_days(calendar)
    return max(filter(calendar.is_trading_day, days), default=None)


def _flag_old_prices(drill: DrillFigures) -> Iterator[Flag]:
    for marks in _marks_by_defaulter(drill.setup.books).values():
        if marks.opened and (day := _trading_day_between(drill, marks.opened, marks.defaulted - timedelta(1))):
            detail = f"They are of {format_date(marks.opened)}, and {format_date(day)} has none."
            yield Flag("A book opens at old prices, so its loss includes a move from before the default.", detail)
        last_priced, _ = marks.cycles[-1]
        if day := _trading_day_between(drill, last_priced, marks.closed):
            detail = f"They are of {format_date(last_priced)}, and {format_date(day)} has none."
            yield Flag("A book closes at old prices, so its loss leaves out any later move.", detail)


def _findings(drill: DrillFigures) -> Iterator[Flag]:
    if not drill.setup.books:
        return
    yield from _flag_old_prices(drill)
    if is_overridden(drill):
        yield Note("The what-if sets a loss that the book gave, so the report does not say why the loss arose.")
    if _has_later_prices(drill) and not has_survivors(drill):
        yield Note("Prices after the book closes are not used, as positions holds no survivor's.")

    left_open = []
    for bridge in all_bridges(drill):
        for line in bridge.book.lines:
            if not bridge.is_ported and line.opening + line.traded and bridge.auctioned(line) == 0:
                left_open.append(line.first_row)
    if left_open and not tear_ups.torn_up(drill):
        summary = "Some positions are neither traded nor auctioned, and are valued at the closing prices."
        yield Flag(summary, see_rows(left_open))


SECTION = Section(
    "Book",
    topics=("book",),
    inputs=[FILLS, EXPENSES],
    checks=[Check(_check_rows, reads=TABLES)],
    result_checks=[_check_what_ported, _check_what_is_left],
    doubts=_doubts,
    invariants=_invariants,
    trace=_trace,
    tables=[results.loss_bridge, results.book],
    findings=_findings,
)
