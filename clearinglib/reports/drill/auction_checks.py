"""Lots, bids and tier amounts that contradict one another, and so are refused."""

from collections.abc import Iterator, Mapping

from clearinglib.core.errors import InputError, Problem, quoted
from clearinglib.core.trace import Source
from clearinglib.core.wording import counted
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.rules.bids import Fate, standing_bids
from clearinglib.rules.book import Book
from clearinglib.rules.lots import Lot
from clearinglib.rules.sale import sell

_SHARED_BY_ROUNDS = ("defaulter", "category", "kind", "side")


def check_auctions(drill: DrillFigures) -> Iterator[Problem]:
    """How each lot is set up comes first, since its bids cannot be judged until that is clear."""
    book = drill.book
    lots = {lot.lot: lot for lot in book.lots}
    problems = list(_share_prices_unexplained(drill))
    for lot in book.lots:
        problems += [*_contradictory_rounds(lot, lots), *_winner_not_allowed(lot), *_shares_of_a_whole_lot(lot, book)]
    yield from problems
    if problems or (book.bids and not drill.settings.prices):
        return
    dates = {default.defaulter: default.date for default in book.defaults}
    for lot in book.lots:
        if lot.defaulter in dates:
            gone = {defaulter for defaulter, day in dates.items() if day <= dates[lot.defaulter]}
            yield from _undecidable_auction(lot, book, gone)


def _share_prices_unexplained(drill: DrillFigures) -> Iterator[Problem]:
    if not drill.settings.share_prices and any(bid.share < 1 for bid in drill.book.bids):
        message = "This is needed with bids for a share. Say what a quote is for: whole_lot or own_share."
        yield Problem(drill.settings.at("share_prices"), message)


def _contradictory_rounds(lot: Lot, lots: Mapping[str, Lot]) -> Iterator[Problem]:
    earlier, place = lots.get(lot.replaces), lot.source.at("replaces")
    if earlier is None:
        return
    if circle := _circle_through(lot, lots):
        if lot.lot == min(circle):
            rounds = " replaces ".join(map(quoted, [*circle, lot.lot]))
            yield Problem(place, f"The rounds go in a circle: {rounds}. Clear this cell in the first round's row.")
    elif earlier.replaced_by != lot.lot:
        message = f"{quoted(earlier.replaced_by)} replaces {quoted(earlier.lot)} too, and only one lot can."
        yield Problem(place, f"{message} Name the round before this one, or enter it as a lot of its own.")
    for column in _SHARED_BY_ROUNDS:
        if getattr(lot, column) != getattr(earlier, column):
            message = f"It replaces {quoted(earlier.lot)}, whose {column} is {quoted(getattr(earlier, column))}."
            yield Problem(lot.source.at(column), f"{message} Give the rounds of one lot the same {column}.")


def _circle_through(lot: Lot, lots: Mapping[str, Lot]) -> list[str]:
    """The lots that lead from this one back to itself, if any do."""
    path = [lot.lot]
    while (earlier := lots[path[-1]].replaces) in lots and earlier not in path:
        path.append(earlier)
    if earlier == lot.lot:
        return path
    return []


def _winner_not_allowed(lot: Lot) -> Iterator[Problem]:
    if lot.winner and lot.replaced_by:
        cure = "Clear this cell; or, if it was sold, enter the later one as a lot of its own."
        yield Problem(lot.source.at("winner"), f"{quoted(lot.replaced_by)} replaces this lot, so it failed. {cure}")
    elif lot.winner and lot.pricing:
        cure = "Clear this cell, or write none; or clear `pricing` if one firm took it all."
        yield Problem(lot.source.at("winner"), f"The bids decide who wins a lot in parts. {cure}")


def _shares_of_a_whole_lot(lot: Lot, book: Book) -> Iterator[Problem]:
    partial = [bid for bid in book.bids if bid.lot == lot.lot and bid.share < 1]
    if partial and not lot.pricing:
        message = f"It has {counted(len(partial), 'bid')} for a share, the first in {partial[0].source}."
        cure = "Write pay_as_bid or uniform, if it is sold in parts; or else clear that bid's share."
        yield Problem(lot.source.at("pricing"), f"{message} {cure}")


def _undecidable_auction(lot: Lot, book: Book, gone: set[str]) -> Iterator[Problem]:
    """The auction's own rules refuse bids that time cannot order, and a winner with no standing bid."""
    try:
        sell(lot, [bid for bid, fate in standing_bids(lot, book, gone) if fate is Fate.STANDING])
    except InputError as error:
        yield from error.problems


def check_tier_amounts(drill: DrillFigures) -> Iterator[Problem]:
    """Each row is for one member in one default, under a rulebook that has tiers."""
    rows = drill.book.tier_amounts
    if rows and "tier_amounts" not in drill.rulebook:
        yield Problem(rows[0].source.file, f"Under {drill.rulebook.name} bidding moves no money. Remove this table.")
        return
    seen: dict[tuple[str, str], Source] = {}
    for row in rows:
        if not row.defaulter:
            yield Problem(row.source.at("defaulter"), "With several defaults, say which this row is for.")
        elif (row.defaulter, row.member) in seen:
            message = f"{quoted(row.member)} is already in {seen[row.defaulter, row.member]}. Keep one row for it."
            yield Problem(row.source.at("member"), message)
        seen[row.defaulter, row.member] = row.source
