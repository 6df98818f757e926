"""From a defaulter's books to its loss, and what became of each position (802.A.2, 802.B.6, 802.G)."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from fractions import Fraction
from functools import cached_property
from itertools import chain

from clearinglib.core.calendar import format_date
from clearinglib.core.errors import require
from clearinglib.core.money import Cents, pro_rata, whole_weights
from clearinglib.core.trace import Entry, Source
from clearinglib.core.wording import counted
from clearinglib.rules.auction import Auction
from clearinglib.rules.book import Book, Line, holder_of
from clearinglib.rules.estate import pool_of
from clearinglib.rules.lot_contents import share_among_lots
from clearinglib.rules.model import PROPRIETARY, Holder
from clearinglib.rules.porting import ported_accounts
from clearinglib.rules.recharges import customer_costs
from clearinglib.rules.resolution import Resolution
from clearinglib.rules.rulebook import Rulebook
from clearinglib.rules.tear_ups import Position

_LINES_TRACED = 20
"""So many of a default's largest lines have steps of their own in the trace. The others share steps."""
_ROWS_CITED = 500
"""A step that rests on more rows cites their files, since every member's trace would otherwise repeat them all."""
_UNSOLD = ""


class Step(StrEnum):
    """The steps from the market's move to an account's loss."""

    MARKET = "market"
    TRADES = "trades"
    EXPENSES = "expenses"
    AUCTIONS = "auctions"


@dataclass(frozen=True, eq=False)
class Bridge:
    """One account's book, once its default is resolved."""

    book: Book
    is_ported: bool
    auction_cost: Cents
    auctions: Sequence[Auction]
    """Every round of every lot of its default."""

    @property
    def steps(self) -> dict[Step, Cents]:
        """What each step loses. An account that ports takes its positions with it, and loses nothing (802.G)."""
        if self.is_ported:
            return dict.fromkeys(Step, 0)
        return dict(zip(Step, (self.book.market, self.book.trades, self.book.spent, self.auction_cost), strict=True))

    def auctioned(self, line: Line) -> int | None:
        """Return the change that auctions make to a position, or None if that depends on a `lot` that is not given."""
        parts = self._by_lot(line)
        if parts is None:
            return None
        return -sum(sum(_awarded(quantity, auction).values()) for auction, quantity in parts)

    def left_open(self, line: Line) -> int:
        """Return what the fills, and the auctions as far as they are known, leave of a position."""
        return line.opening + line.traded + (self.auctioned(line) or 0)

    def winners(self, line: Line) -> Counter[str]:
        """Return what each winner takes of a position. Nobody is known to, if it could be in any of several lots."""
        taken: Counter[str] = Counter()
        if any(position.lot for position in line.positions) or len(self._auctions_of_account) == 1:
            for auction, quantity in self._by_lot(line) or ():
                taken.update(_awarded(quantity, auction))
        return taken

    def _by_lot(self, line: Line) -> list[tuple[Auction, int]] | None:
        """Share what the fills leave of a position among the lots that its rows name, or else its account's lots."""
        left = line.opening + line.traded
        if self.is_ported or not left:
            return []
        if any(position.lot for position in line.positions):
            parts = share_among_lots(left, line.positions)
            # A what-if's further defaulter has a copy of the book, and none of its lots.
            return [(self._last_round(lot), part) for lot, part in parts.items() if lot in self._by_name]
        selling = [auction for auction in self._auctions_of_account if auction.lot.customer in ("", line.customer)]
        if len({auction.sale.share for auction in selling}) > 1:
            return None
        return [(auction, left) for auction in selling[:1]]

    @cached_property
    def _auctions_of_account(self) -> list[Auction]:
        """The last rounds that sell positions of its account. A hedge sells none."""
        selling = []
        for auction in self.auctions:
            lot = auction.lot
            is_its_customer = lot.customer == self.book.customer or not (lot.customer and self.book.customer)
            if lot.account == self.book.account and is_its_customer and not lot.replaced_by and not lot.is_hedge:
                selling.append(auction)
        return selling

    @cached_property
    def _by_name(self) -> dict[str, Auction]:
        return {auction.lot.lot: auction for auction in self.auctions}

    def _last_round(self, lot: str) -> Auction:
        auction = self._by_name[lot]
        return self._last_round(auction.lot.replaced_by) if auction.lot.replaced_by else auction


def _awarded(quantity: int, auction: Auction) -> dict[str, int]:
    """Return each winner's part of a position in a lot, in whole contracts."""
    shares = {bidder: award.share for bidder, award in auction.sale.awards.items()}
    if list(shares.values()) == [1]:
        return dict.fromkeys(shares, quantity)
    parts = pro_rata(quantity, whole_weights(shares | {_UNSOLD: Fraction(1) - auction.sale.share}))
    del parts[_UNSOLD]
    return parts


def bridges(books: Iterable[Book], resolution: Resolution) -> list[Bridge]:
    """Return the bridge of each of one default's books. Customers share their pool's lots by bond (802.B.6)."""
    ported = {(account.account, account.customer) for account in ported_accounts(resolution.portings)}
    costs: Counter[tuple[str, str]] = Counter()
    for pool in resolution.estate.pools:
        if not any(account.customer for account in pool.accounts):
            costs[pool.account, ""] = pool.auction_cost
    named = {(account.account, account.customer) for account in resolution.estate.accounts}
    for part in customer_costs(resolution):
        costs[part.account, part.customer if (part.account, part.customer) in named else ""] += part.cost

    of_default = []
    for book in books:
        if book.defaulter == resolution.defaulter:
            key = (book.account, book.customer)
            of_default.append(Bridge(book, key in ported, costs[key], resolution.auctions))
    return of_default


def bridges_of_all(books: Sequence[Book], resolutions: Sequence[Resolution]) -> list[Bridge]:
    """Return the bridge of every book, default by default."""
    return list(chain.from_iterable(bridges(books, resolution) for resolution in resolutions))


def positions_after(bridges: Sequence[Bridge], others: Sequence[Position], members: Collection[str]) -> list[Position]:
    """Return every holder's positions once the books have closed.

    Where the other holders' positions do not yet include what was auctioned, the lots' winners take it (802.B.6).
    """
    positions = list(others)
    won = []
    for bridge in bridges:
        book = bridge.book
        for line in book.lines:
            source = line.first_row.source
            held = Position(book.defaulter, book.account, line.contract, 0, customer=line.customer, source=source)
            positions.append(replace(next(iter(line.positions), held), quantity=bridge.left_open(line)))
            for winner, quantity in bridge.winners(line).items():
                if winner in members:
                    won.append(Position(winner, PROPRIETARY, line.contract, quantity, source=source))

    net = net_by_contract(positions)
    of_winners = net_by_contract(won)
    positions += [row for row in won if net[row.contract] and net[row.contract] == -of_winners[row.contract]]

    by_holder: dict[tuple[Holder, str], Position] = {}
    for row in positions:
        if earlier := by_holder.get((row.holder, row.contract)):
            row = replace(earlier, quantity=earlier.quantity + row.quantity)
        by_holder[row.holder, row.contract] = row
    return [row for row in by_holder.values() if row.quantity]


def net_by_contract(positions: Iterable[Position]) -> Counter[str]:
    """Return the longs less the shorts of each contract."""
    net: Counter[str] = Counter()
    for position in positions:
        net[position.contract] += position.quantity
    return net


def check(bridges: Sequence[Bridge], resolution: Resolution, rulebook: Rulebook) -> str:
    """Return the invariant that one default's bridges satisfy, or raise CheckError."""
    statement = "Each book's steps add up to its account's loss, and so do its cycles."
    unexplained = Counter({pool.key: pool.loss for pool in resolution.estate.pools})
    for bridge in bridges:
        require(sum(bridge.book.losses_by_cycle().values()) == bridge.book.loss, statement)
        unexplained[pool_of(bridge.book.holder, rulebook)] -= sum(bridge.steps.values())
    booked = {bridge.book.holder for bridge in bridges}
    for pool in resolution.estate.pools:
        if pool.accounts and booked.issuperset(map(holder_of, pool.accounts)):
            require(not unexplained[pool.key], statement)
    return statement


def trace(bridges: Sequence[Bridge], scope: str, rulebook: Rulebook) -> Iterator[Entry]:
    """Yield what one default's positions, fills and expenses lose, with their rows and those of their prices."""

    def entry(step: str, amount: Cents, provision: str, sources: Iterable[Source]) -> Entry:
        rows = dict.fromkeys(sources)
        if len(rows) > _ROWS_CITED:
            rows = dict.fromkeys(Source(row.file) for row in rows)
        return Entry(scope, "", step, amount, rulebook.cite(provision), tuple(rows))

    books = [bridge.book for bridge in bridges if not bridge.is_ported]
    for subject, lines in _group_for_trace(books):
        book, _ = lines[0]
        closed = format_date(book.marks.cycles[-1][0])
        if held := [(book, line) for book, line in lines if line.positions]:
            rows = chain.from_iterable(_rows_of_positions(book, line) for book, line in held)
            step = f"{subject}: by {closed}, what was held at the default loses"
            yield entry(step, sum(line.market for _, line in held), "book_prices", rows)
        if traded := [(book, line) for book, line in lines if line.fills]:
            step = f"{subject}: by {closed}, the fills lose"
            yield entry(step, sum(line.trades for _, line in traded), "fills", _rows_of_fills(traded))
    for book in books:
        if book.expenses:
            step = f"Expenses of the {book.holder.title} account"
            yield entry(step, book.spent, "expenses", (expense.source for expense in book.expenses))
    for bridge in bridges:
        book = bridge.book
        if book.variation:
            step = f"In the default cycle, the positions of the {book.holder.title} account lose"
            rows = chain.from_iterable(_rows_of_positions(book, line, 0) for line in book.lines if line.positions)
            yield entry(step, book.variation, "first_cycle", rows)


def _group_for_trace(books: Sequence[Book]) -> Iterator[tuple[str, list[tuple[Book, Line]]]]:
    """Yield each of the largest lines alone, and then the rest of each account class together, with a name."""
    lines = sorted(((book, line) for book in books for line in book.lines), key=lambda pair: -abs(pair[1].loss))
    for book, line in lines[:_LINES_TRACED]:
        yield f"{line.contract} in the {Holder('', book.account, line.customer).title} account", [(book, line)]
    rest: dict[str, list[tuple[Book, Line]]] = {}
    for book, line in lines[_LINES_TRACED:]:
        rest.setdefault(book.account, []).append((book, line))
    for account, group in rest.items():
        yield f"{counted(len(group), 'other position')} in the {Holder('', account).title} account", group


def _rows_of_positions(book: Book, line: Line, place: int = -1) -> Iterator[Source]:
    """Yield the rows of a line's positions, and of the prices that mark them up to the cycle at `place`."""
    for position in line.positions:
        yield position.source
        if position.trade_price is None:
            yield book.marks.opening[line.contract].source
    yield book.marks.prices[book.marks.cycles[place]][line.contract].source


def _rows_of_fills(lines: Iterable[tuple[Book, Line]]) -> Iterator[Source]:
    averages = set()
    for book, line in lines:
        yield book.marks.closing[line.contract].source
        for fill in line.fills:
            yield fill.source
            if fill.averaged and fill.averaged[0] not in averages:  # Many fills may share one long list.
                averages.add(fill.averaged[0])
                yield from fill.averaged
