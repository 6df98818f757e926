"""A drill's book after all its edits."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from clearinglib.core.money import pro_rata_or_equally
from clearinglib.inputs.settings.edits import Edit, Edited
from clearinglib.reporting.analysis import Analysis
from clearinglib.reporting.what_ifs import exemptions
from clearinglib.reporting.what_ifs.arguments import WHAT_IF
from clearinglib.reports.drill.auctions.edits import with_bids, with_mandates
from clearinglib.reports.drill.edits import defaulters, losses
from clearinglib.rules.book import Book
from clearinglib.rules.estate import Account
from clearinglib.rules.tranches import ClassFund

PROVISION_BY_COLUMN = {"advance": "advance_trigger", "hedge_bond": "advance_trigger", "irs_loss": "irs_surplus"}
"""The columns of `defaults` that mean something only under a rulebook with a certain provision."""


def edited_book(book: Book, sign: int, drill: Analysis, at_total_loss: Callable[[int], Sequence[Account]]) -> Book:
    """`sign` turns a price into what the bidder would pay. `at_total_loss` gives the accounts after that edit."""
    if not drill.changes or drill.inputs.unsound:
        return book  # a table's own faults are reported first, and would make a sound edit look wrong
    categories = categories_of(book)
    edited = replace(
        book,
        bids=with_bids(book, sign, drill),
        mandates=with_mandates(book, categories, drill),
        exemptions=exemptions.with_exemptions(book.exemptions, categories, drill),
        class_funds=_with_class_funds(book),
    )
    totals = [place for place, edit in enumerate(drill.changes) if edit.edit is Edited.TOTAL_LOSS]
    for place, edit in enumerate(drill.changes):
        if place in totals[-1:]:  # it is worked on the drill as the earlier edits leave it
            edited = replace(edited, accounts=tuple(at_total_loss(place)))
        else:
            edited = _after(edit, edited, drill)
    if defaulters.are_changed(drill):
        return defaulters.without_what_lapses(edited, book)
    return edited


def _after(edit: Edit, book: Book, drill: Analysis) -> Book:
    """The edits whose order matters."""
    match edit.edit:
        case Edited.LOSS:
            return replace(book, accounts=losses.with_loss(edit, book.accounts, drill))
        case Edited.DEFAULTER:
            return defaulters.with_defaulter(edit, book, drill)
        case Edited.FURTHER_DEFAULTER:
            return defaulters.with_further_defaulter(edit, book, drill)
        case Edited.SETTING if edit.of == ("rulebook",):
            lapsed = {name: 0 for name, provision in PROVISION_BY_COLUMN.items() if provision not in drill.rulebook}
            return replace(book, defaults=tuple(replace(row, **lapsed) for row in book.defaults))  # type: ignore[arg-type]
    return book


def categories_of(book: Book) -> list[str]:
    """The categories in which a drill's exemptions and mandates can be edited."""
    return sorted({lot.category for lot in book.lots} | {mandate.category for mandate in book.mandates})


def _with_class_funds(book: Book) -> tuple[ClassFund, ...]:
    """A new fund is split between product classes as the old one was."""
    rows = list(book.class_funds)
    for member in book.members if rows else ():
        own = {row.product_class: row for row in rows if row.member == member.member}
        if member.source == WHAT_IF and own:
            parts = pro_rata_or_equally(member.fund, {name: row.fund for name, row in own.items()})
            rows = [row for row in rows if row.member != member.member]
            rows += [replace(row, fund=parts[name], source=WHAT_IF) for name, row in own.items()]
    return tuple(rows)
