"""Why the loss arose: page one's sentence, the bridge as a chart, and the positions that lost most."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from clearinglib.core.calendar import format_date
from clearinglib.core.money import Cents
from clearinglib.core.table import Kind
from clearinglib.reporting import charts
from clearinglib.reporting.pages.blocks import Block, Chart
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, body_and_rest, grid, others
from clearinglib.reports.drill.book.results import bridges, is_overridden
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.reports.drill.layout import account_name
from clearinglib.rules.book import BOOK_ENTRY, Book, holder_of
from clearinglib.rules.resolution import Resolution

_POSITIONS_SHOWN = 5
_COLUMNS = (
    Col("Contract", Kind.LABEL),
    Col("Account"),
    Col("Position", Kind.COUNT),
    Col("Opening\nprice", Kind.PRICE, optional=True),
    Col("Closing\nprice", Kind.PRICE, optional=True),
    Col("Market’s\nmove", Kind.MONEY, total=True),
    Col("Hedges\nand sales", Kind.MONEY, total=True, optional=True),
    Col("Loss", Kind.MONEY, total=True),
)


class _Causes(NamedTuple):
    """The parts of a loss, which add up to it."""

    market: Cents
    trades: Cents
    expenses: Cents
    auctions: Cents
    given: Cents
    """The losses of accounts that no book gives."""
    kept_apart: Cents
    """The gains of accounts that gained, which the loss does not net against the others' losses."""


def _books_that_stay(drill: DrillFigures, resolution: Resolution) -> list[Book]:
    if is_overridden(drill):
        return []
    return [bridge.book for bridge in bridges(drill)[resolution.defaulter] if not bridge.is_ported]


def _find_causes(drill: DrillFigures, resolutions: Sequence[Resolution]) -> _Causes:
    all_books = []
    auctions = 0
    given = 0
    kept_apart = 0
    for resolution in resolutions:
        books = _books_that_stay(drill, resolution)
        booked = {book.holder for book in books}
        all_books += books
        estate = resolution.estate
        auctions += sum(pool.auction_cost for pool in estate.pools)
        given += sum(account.loss for account in estate.accounts if holder_of(account) not in booked)
        kept_apart += sum(max(0, -pool.loss) for pool in estate.pools)
    return _Causes(
        market=sum(book.market for book in all_books),
        trades=sum(book.trades for book in all_books),
        expenses=sum(book.spent for book in all_books),
        auctions=auctions,
        given=given,
        kept_apart=kept_apart,
    )


def say_why(drill: DrillFigures, edition: Edition) -> Iterator[str]:
    """Yield page one's sentence on why the loss arose, if a book gives any of it."""
    # A non-payer's loss is an assessment for another default, and so is no further cause.
    resolutions = [resolution for resolution in drill.resolutions if not resolution.cause]
    if not any(_books_that_stay(drill, resolution) for resolution in resolutions):
        return
    causes = _find_causes(drill, resolutions)
    whose = "The defaulter’s" if len(resolutions) == 1 else "The defaulters’"
    clauses = [f"{whose} positions {_lost_or_gained(edition, causes.market, 'lost', 'gained')} as the market moved"]
    if causes.trades:
        clauses.append(f"hedges and sales {_lost_or_gained(edition, causes.trades, 'cost', 'saved')}")
    if causes.auctions or causes.expenses:
        costs = [name for name, amount in (("auctions", causes.auctions), ("expenses", causes.expenses)) if amount]
        amount = _lost_or_gained(edition, causes.auctions + causes.expenses, "cost", "raised")
        clauses.append(f"{' and '.join(costs)} {amount}")
    if causes.given:
        clauses.append(f"other accounts {_lost_or_gained(edition, causes.given, 'lost', 'gained')}")
    if len(clauses) > 1:
        clauses[-1] = f"and {clauses[-1]}"
    yield f"{', '.join(clauses)}."
    if causes.kept_apart:
        yield f"The loss is before {edition.money(causes.kept_apart)} of gains in accounts that did not lose."


def _lost_or_gained(edition: Edition, loss: Cents, lost: str, gained: str) -> str:
    if not loss:
        return f"{lost} nothing"
    return f"{lost if loss > 0 else gained} {edition.money(abs(loss))}"


def why_the_loss_arose(drill: DrillFigures, edition: Edition, resolution: Resolution) -> Iterator[Block]:
    """Yield one default's bridge, and the positions that lost most."""
    if books := _books_that_stay(drill, resolution):
        yield _bridge_chart(drill, edition, resolution, books)
        if sum(len(book.lines) for book in books) > 1:
            yield _positions_table(edition, resolution, books)


def _bridge_chart(drill: DrillFigures, edition: Edition, resolution: Resolution, books: Sequence[Book]) -> Chart:
    causes = _find_causes(drill, [resolution])
    steps = [("The market’s move", causes.market)]
    later_steps = (
        ("Hedges and sales", causes.trades),
        ("Expenses", causes.expenses),
        ("Auctions", causes.auctions),
        ("Other accounts’ losses", causes.given),
        ("Gains that are not netted", causes.kept_apart),
    )
    steps += [(label, amount) for label, amount in later_steps if amount]
    rows = [(label, amount / 100, edition.money(amount)) for label, amount in steps]
    svg = charts.bridge(rows, ("The loss", edition.money(resolution.estate.loss)), edition.accent)

    title = (
        f"{edition.firm(resolution.defaulter)}: its positions {_lost_or_gained(edition, causes.market, 'lose', 'gain')}"
    )
    if causes.trades:
        title += f", and hedges and sales {_lost_or_gained(edition, causes.trades, 'cost', 'save')}"
    return Chart(title, svg, edition.cite(*_provisions(books), then=_remarks(books, causes)))


def _holds_options(books: Sequence[Book]) -> bool:
    return any(book.marks.closing[line.contract].option for book in books for line in book.lines)


def _provisions(books: Sequence[Book]) -> list[str]:
    fills = [fill for book in books if book.is_hedged for fill in book.fills]
    is_used = {
        "account_loss": True,
        "book_prices": True,
        "fills": bool(fills),
        "book_entry": any(fill.method == BOOK_ENTRY for fill in fills),
        "options": _holds_options(books),
    }
    return [provision for provision, used in is_used.items() if used]


def _remarks(books: Sequence[Book], causes: _Causes) -> str:
    marks = books[0].marks
    start = f"the prices of {format_date(marks.opened)}" if marks.opened else "their trade prices"
    remarks = [f"Positions are marked from {start} to the prices of {format_date(marks.cycles[-1][0])}."]
    if causes.given:
        remarks.append("The other accounts’ losses were given without their positions.")
    if min(causes) < 0:
        remarks.append("An outlined bar lowers the loss.")
    if _holds_options(books):
        remarks.append("An option that was paid for in full counts at its whole closing price.")
    return " ".join(remarks)


def _positions_table(edition: Edition, resolution: Resolution, books: Sequence[Book]) -> Block:
    """Return the table of the positions that lost most, with one row for all the others."""
    rows: list[tuple[Any, ...]] = []
    for book in books:
        for line in book.lines:
            opening = book.marks.opening.get(line.contract)
            is_settled = all(position.trade_price is None for position in line.positions)
            # Under a what-if on the market, the prices in the table are not those that the loss is worked on.
            prices: list[Fraction | None] = [None, None]
            if book.move == 1:
                prices = [opening.price if opening and is_settled else None, book.marks.closing[line.contract].price]
            whose = account_name(book.account, line.customer)
            rows.append((line.contract, whose, line.opening, *prices, line.market, line.trades, line.loss))
    rows.sort(key=lambda row: -row[-1])
    shown, rest = body_and_rest(rows, _POSITIONS_SHOWN)

    contract, *_, loss = rows[0]
    title = f"A position in {edition.label(contract)} loses most: {edition.money(loss)}"
    if loss <= 0:
        title = "No position loses"
    note = "Long is positive, and a gain is a negative loss. Expenses and auctions are not included."
    if rest:
        note += " The workbook and book.csv have every position."
    last_row = others(rest, _COLUMNS, "position")
    return grid(edition, title, _COLUMNS, shown, note, like=resolution.estate.loss, rest=last_row)
