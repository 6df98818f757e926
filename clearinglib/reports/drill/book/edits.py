"""What-ifs on a defaulter's book: a larger or smaller move of the market, and no hedges."""

from dataclasses import replace
from fractions import Fraction

from clearinglib.core import scalars
from clearinglib.core.errors import quoted, refuse
from clearinglib.core.money import pro_rata_or_equally
from clearinglib.core.table import Kind, as_text
from clearinglib.inputs.settings.edits import Edit, Edited
from clearinglib.reporting.analysis import Analysis
from clearinglib.reports.drill.book.gathering import gathered
from clearinglib.rules.book import Book, holder_of
from clearinglib.rules.estate import Account
from clearinglib.rules.model import Holder
from clearinglib.rules.setup import Setup

_LARGEST_MOVE = 100


def of_market(given: object) -> list[Edit]:
    """Return the edit that multiplies the market's move, as the inputs give it."""
    if given is None:
        return []
    return [Edit(Edited.MARKET, (), as_text(Kind.PRICE, _read_move(given)), "1")]


def of_hedges(given: object) -> list[Edit]:
    """Return the edit that leaves the fills out, or puts them back."""
    if given is None:
        return []
    return [Edit(Edited.HEDGES, (), "yes" if _read_hedges(given) else "no", "yes")]


def _read_move(given: object) -> Fraction:
    try:
        move = scalars.score(scalars.without_noise(given))
    except ValueError:
        move = None
    if move is None or not 0 <= move <= _LARGEST_MOVE:
        raise refuse("market", f"{quoted(given)} is not a multiple from 0 to {_LARGEST_MOVE}. Write it like 1.5.")
    return move


def _read_hedges(given: object) -> bool:
    try:
        return scalars.flag(given)
    except ValueError as error:
        raise refuse("hedges", str(error)) from None


def with_edited_books(edit: Edit, setup: Setup, drill: Analysis) -> Setup:
    """Return the setup after an edit of its books. Each account's loss moves by as much as its book's does."""
    if gathered(drill).problems:
        return setup  # They are reported first, and leave no book to edit.
    # One service's edit reaches them all, so it is enough that any has a book.
    is_elsewhere = any(service.inputs.tables.keys() & {"positions", "fills"} for service in drill.inputs.services)
    if not setup.books and not is_elsewhere:
        raise refuse(edit.edit, "This drill has no book. Give positions and settlement_prices, or use total_loss.")
    if edit.edit is Edited.MARKET:
        move = _read_move(edit.to)
        books = [replace(book, move=move) for book in setup.books]
    else:
        is_hedged = _read_hedges(edit.to)
        books = [replace(book, is_hedged=is_hedged) for book in setup.books]

    rows: dict[Holder, list[Account]] = {}
    for account in setup.accounts:
        rows.setdefault(holder_of(account), []).append(account)
    moved: dict[Account, Account] = {}
    for before, after in zip(setup.books, books, strict=True):
        moved |= _move_accounts(rows[before.holder], before, after)
    return replace(setup, books=tuple(books), accounts=tuple(moved.get(row, row) for row in setup.accounts))


def _move_accounts(accounts: list[Account], before: Book, after: Book) -> dict[Account, Account]:
    """Return each of a book's rows of `accounts`, as it becomes. Those of several product classes share by loss."""
    weights = {account.product_class: max(0, account.loss) for account in accounts}
    losses = pro_rata_or_equally(after.loss - before.loss, weights)
    variations = pro_rata_or_equally((after.variation or 0) - (before.variation or 0), weights)
    moved = {}
    for account in accounts:
        variation = account.variation
        if variation is not None:
            variation += variations[account.product_class]
        moved[account] = replace(account, loss=account.loss + losses[account.product_class], variation=variation)
    return moved
