"""A what-if's edits to rows: made from a call's arguments, and applied over the inputs as read.

A changed row says that it comes from the what-if.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from clearinglib.analyses.analysis import Analysis
from clearinglib.core import money, scalars
from clearinglib.core.errors import quoted, refuse
from clearinglib.core.money import Cents, pro_rata
from clearinglib.core.trace import Source
from clearinglib.inputs.settings.edits import FOR, RUNGS, Edit, Edited
from clearinglib.inputs.tables.names import ADD_IT, Names
from clearinglib.rules.model import PROPRIETARY, Account, Bid, Book, Exemption, Lot

WHAT_IF = Source("the what-if")
_STATUSES = ("requested", "granted", "denied")


def _items(given: object, name: str) -> Iterable[tuple[Any, Any]]:
    if given is None:
        return ()
    if not isinstance(given, Mapping):
        raise refuse(name, "A dict is needed here. See help(what_if) for its keys.")
    return given.items()


def _pair(key: object, place: str, shape: str) -> tuple[str, str]:
    if not isinstance(key, tuple) or len(key) != 2:
        raise refuse(place, f"{quoted(key)} is not a key. Write each as {shape}.")
    return str(key[0]), str(key[1])


def _match(written: str, known: Iterable[str], place: str, where: str) -> str:
    try:
        return Names(known, where).match(written)
    except ValueError as error:
        raise refuse(place, str(error).replace(ADD_IT, "Check the order of the key.")) from None


def _amount(value: object, place: str) -> Cents:
    try:
        return scalars.signed_money(value)
    except ValueError as error:
        raise refuse(place, str(error)) from None


def _of_kind(kind: Edited, analysis: Analysis) -> list[Edit]:
    return [edit for edit in analysis.changes if edit.edit is kind]


def of_exemptions(given: object, categories: Sequence[str], analysis: Analysis) -> list[Edit]:
    """The edits for `{(member, category): status}`."""
    edits = []
    for key, status in _items(given, "exemptions"):
        member, category = _pair(key, "exemptions", "(member, category)")
        key = analysis.firm(member), _match(category, categories, "exemptions", "the categories")
        edits.append(Edit(Edited.EXEMPTION, key, "" if status is None else _status(status)))
    return edits


def _status(status: object) -> str:
    if status not in _STATUSES:
        raise refuse("exemptions", f"{quoted(status)} is not a status. Write granted, denied, requested or None.")
    return str(status)


def with_exemptions(rows: Iterable[Exemption], categories: Sequence[str], analysis: Analysis) -> tuple[Exemption, ...]:
    """The exemptions after the analysis's edits."""
    rows = list(rows)
    for edit in _of_kind(Edited.EXEMPTION, analysis):
        member, category = analysis.firm(edit.of[0]), _match(edit.of[1], categories, "exemptions", "the categories")
        rows = [row for row in rows if (row.member, row.category) != (member, category)]
        if edit.to:
            rows.append(Exemption(member, category, _status(edit.to), source=WHAT_IF))
    return tuple(rows)


def categories_of(book: Book) -> list[str]:
    """The categories in which a drill's exemption can be edited."""
    return sorted({lot.category for lot in book.lots} | {mandate.category for mandate in book.mandates})


def of_bids(given: object, book: Book, drill: Analysis) -> list[Edit]:
    """The edits for `{(lot, bidder): price}`, where a ladder's price is `{share: price}`."""
    edits = []
    for key, price in _items(given, "bids"):
        lot, bidder = _pair(key, "bids", "(lot, bidder)")
        key = _match(lot, [row.lot for row in book.lots], "bids", "lots"), drill.firm(bidder)
        edits.append(Edit(Edited.BID, key, _as_rungs(price)))
    return edits


def _as_rungs(price: object) -> str:
    """As `rungs` reads it."""
    if price is None:
        return ""
    if not isinstance(price, Mapping):
        return money.plain(_amount(price, "bids"))
    return RUNGS.join(f"{money.plain(_amount(own, 'bids'))}{FOR}{_share(share)}" for share, own in price.items())


def _share(value: object) -> Fraction:
    try:
        share = scalars.share(value)
    except ValueError as error:
        raise refuse("bids", str(error)) from None
    if not share:
        raise refuse("bids", "A share of zero is no bid. Leave it out.")
    return share


def _with_bids(book: Book, sign: int, drill: Analysis) -> tuple[Bid, ...]:
    """An edited bid is valid, and takes the time of the firm's last one that was on time."""
    bids, lots = list(book.bids), {lot.lot: lot for lot in book.lots}
    for edit in _of_kind(Edited.BID, drill):
        lot, bidder = lots[_match(edit.of[0], lots, "bids", "lots")], drill.firm(edit.of[1])
        times = [bid.time for bid in bids if (bid.lot, bid.bidder) == (lot.lot, bidder) and bid.time]
        if lot.deadline:
            times = [time for time in times if time <= lot.deadline]
        bids = [bid for bid in bids if (bid.lot, bid.bidder) != (lot.lot, bidder)]
        blank = Bid(lot.lot, bidder, time=max(times, default=lot.deadline), source=WHAT_IF)
        for price, share in edit.rungs:
            row = replace(blank, share=_share(share))
            if drill.settings.share_prices == "own_share":
                row = replace(row, quoted_for=row.share)
            bids.append(_quoting(sign * _amount(price, "bids"), row, lot))
    return tuple(bids)


def _quoting(quote: Cents, bid: Bid, lot: Lot) -> Bid:
    """The quote is the side that counts, or both where the lot asks for both."""
    if lot.max_spread is not None:
        return replace(bid, price=quote, offer=quote)
    if lot.is_bought:
        return replace(bid, offer=quote)
    return replace(bid, price=quote)


def of_losses(given: object, book: Book, drill: Analysis) -> list[Edit]:
    """The edits for `{defaulter: loss}` and `{(defaulter, account, customer): loss}`."""
    edits = []
    for key, loss in _items(given, "losses"):
        firm, *rest = key if isinstance(key, tuple) and key else (key, PROPRIETARY)
        wanted = (drill.firm(firm), *map(str, rest))
        was = sum(row.loss for row in _accounts_named(wanted, book.accounts, key))
        edits.append(Edit(Edited.LOSS, wanted, money.plain(_amount(loss, "losses")), money.plain(was)))
    return edits


def _accounts_named(wanted: tuple[str, ...], accounts: Sequence[Account], key: object) -> list[Account]:
    """The rows whose defaulter, account, customer and class start with these. Any defaulter has a proprietary one."""
    keyed = {(row.defaulter, row.account, row.customer, row.product_class): row for row in accounts}
    if rows := [keyed[own] for own in sorted(keyed) if own[: len(wanted)] == wanted]:
        return rows
    if wanted[1:] == (PROPRIETARY,) and any(row.defaulter == wanted[0] for row in accounts):
        return [Account(wanted[0], PROPRIETARY, 0, 0)]
    cure = "Write it as a defaulter, or as (defaulter, account) or (defaulter, account, customer)."
    raise refuse("losses", f"{quoted(key)} is not in accounts. {cure}")


def _with_losses(book: Book, drill: Analysis) -> tuple[Account, ...]:
    """Where an edit names several rows, the change is shared by their losses, or else equally."""
    accounts = list(book.accounts)
    for edit in _of_kind(Edited.LOSS, drill):
        rows = _accounts_named((drill.firm(edit.of[0]), *edit.of[1:]), accounts, edit.of)
        weights = {str(place): max(0, row.loss) for place, row in enumerate(rows)}
        if not any(weights.values()):
            weights = dict.fromkeys(weights, 1)
        parts = pro_rata(_amount(edit.to, "losses") - sum(row.loss for row in rows), weights)
        accounts = [account for account in accounts if account not in rows]
        for place, row in enumerate(rows):
            accounts.append(replace(row, loss=row.loss + parts[str(place)], source=WHAT_IF))
    return tuple(accounts)


def edited_book(book: Book, sign: int, drill: Analysis) -> Book:
    """A drill's book after its edits. `sign` turns a price as written into what the bidder would pay."""
    if not drill.changes or drill.inputs.unsound:
        return book  # a table's own faults are reported first, and would make a sound edit look wrong
    return replace(
        book,
        bids=_with_bids(book, sign, drill),
        accounts=_with_losses(book, drill),
        exemptions=with_exemptions(book.exemptions, categories_of(book), drill),
    )
