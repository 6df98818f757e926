"""What-ifs in which other firms default, with the same portfolios, lots and bids."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from clearinglib.core.errors import quoted, refuse
from clearinglib.inputs.settings.edits import Edit, Edited
from clearinglib.reporting.analysis import Analysis
from clearinglib.reporting.what_ifs.arguments import WHAT_IF, members_named
from clearinglib.rules.book import Book
from clearinglib.rules.estate import Default


def are_changed(drill: Analysis) -> bool:
    """Return whether a what-if has changed who defaults."""
    return any(edit.edit in (Edited.DEFAULTER, Edited.FURTHER_DEFAULTER) for edit in drill.changes)


def of_defaulters(given: object, book: Book, drill: Analysis) -> list[Edit]:
    """Return the edits that put these members in default.

    A firm that already defaults keeps its place. Others take the vacant places in order, and then copy the last.
    """
    if isinstance(given, Mapping):
        raise refuse("defaulters", "A list of members is needed here. Give their losses as total_loss={member: loss}.")
    wanted = members_named(given, "defaulters", drill)
    if not wanted:
        raise refuse("defaulters", "This is empty. Name at least one member.")
    defaults = sorted(book.defaults, key=lambda default: (default.date, default.defaulter))
    places = [default.defaulter for default in defaults]
    newcomers = [firm for firm in wanted if firm not in places]
    last = places[-1]
    edits = []
    for old in places:
        if old not in wanted:
            new = newcomers.pop(0) if newcomers else ""
            edits.append(Edit(Edited.DEFAULTER, (old,), new))
            if old == last:
                last = new
    return edits + [Edit(Edited.FURTHER_DEFAULTER, (firm,), last) for firm in newcomers]


def _find_default(firm: str, book: Book, drill: Analysis) -> Default:
    for default in book.defaults:
        if default.defaulter == drill.firm(firm):
            return default
    raise refuse("defaulters", f"{quoted(firm)} is not in defaults. Make the what-if again from the drill itself.")


def _find_survivor(firm: str, book: Book, drill: Analysis) -> str:
    (member,) = members_named(firm, "defaulters", drill)
    if any(default.defaulter == member for default in book.defaults):
        raise refuse("defaulters", f"{quoted(firm)} is in defaults. Make the what-if again from the drill itself.")
    return member


def _pass_on(rows: Iterable[Any], old: str, new: str) -> tuple[Any, ...]:
    """Give one defaulter's rows to another. With nobody to take them, they are dropped."""
    kept = []
    for row in rows:
        if row.defaulter != old:
            kept.append(row)
        elif new:
            kept.append(replace(row, defaulter=new))
    return tuple(kept)


def with_defaulter(edit: Edit, book: Book, drill: Analysis) -> Book:
    """Return the book with one firm in a defaulter's place, or with nobody in it."""
    old = _find_default(edit.of[0], book, drill).defaulter
    new = _find_survivor(edit.to, book, drill) if edit.to else ""
    tables = ("defaults", "accounts", "lots", "ports", "unpaid")
    changed: dict[str, Any] = {table: _pass_on(getattr(book, table), old, new) for table in tables}
    if not changed["defaults"]:
        raise refuse("defaulters", "Nobody is left in default. Make the what-if again from the drill itself.")
    return replace(book, **changed)


def with_further_defaulter(edit: Edit, book: Book, drill: Analysis) -> Book:
    """Return the book with one more default, which copies another's date and accounts but has no lots or assets."""
    firm = _find_survivor(edit.of[0], book, drill)
    model = _find_default(edit.to, book, drill)
    accounts = [replace(row, defaulter=firm) for row in book.accounts_of(model.defaulter)]
    ports = [replace(row, defaulter=firm) for row in book.ports if row.defaulter == model.defaulter]
    return replace(
        book,
        defaults=(*book.defaults, Default(firm, model.date, called=model.called, source=WHAT_IF)),
        accounts=(*book.accounts, *accounts),
        ports=(*book.ports, *ports),
    )


def without_what_lapses(book: Book, original: Book) -> Book:
    """Return the book without the rows that no longer hold once other firms default.

    A firm that was in default was asked for no bid. One that now is cannot be chosen to win, or take customers.
    """
    dates = {default.defaulter: default.date for default in book.defaults}
    spared = {default.defaulter for default in original.defaults} - dates.keys()
    lots = []
    for lot in book.lots:
        is_gone = lot.winner in dates and lot.defaulter in dates and dates[lot.winner] <= dates[lot.defaulter]
        lots.append(replace(lot, winner="") if is_gone else lot)
    lot_names = {lot.lot for lot in lots}
    unpaid = [row for row in book.unpaid if row.member not in dates]
    may_default = dates.keys() | {row.member for row in unpaid}
    return replace(
        book,
        lots=tuple(lots),
        bids=tuple(bid for bid in book.bids if bid.lot in lot_names),
        mandates=tuple(row for row in book.mandates if row.member not in spared),
        ports=tuple(row for row in book.ports if row.receiver != row.defaulter),
        unpaid=tuple(row for row in unpaid if row.defaulter in may_default),
        tier_amounts=(),
    )
