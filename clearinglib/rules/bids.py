"""Which rows of `bids` stand (802.B.6, 914.1)."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from clearinglib.core.errors import InputError, Problem, quoted
from clearinglib.rules.drill_model import Agent, Bid, Book, Lot
from clearinglib.rules.results.auction import Fate, Fault, quote, worth


def standing_bids(lot: Lot, book: Book, defaulted: Collection[str]) -> list[tuple[Bid, Fate]]:
    """802.B.6: each of the lot's rows, with what became of it."""
    fates: list[tuple[Bid, Fate]] = []
    by_bidder: dict[str, list[Bid]] = {}
    for bid in book.bids:
        if bid.lot != lot.lot:
            continue
        fate = disqualification(bid, lot, book.agents, defaulted)
        if fate is None:
            by_bidder.setdefault(bid.bidder, []).append(bid)
        else:
            fates.append((bid, fate))

    problems: list[Problem] = []
    for own in by_bidder.values():
        problems += _contradictions(lot, own, book.later_bids)
        standing = rows_that_stand(lot, own, book.later_bids)
        fates += [(bid, Fate.REVISED) for bid in own if bid not in standing]
        fates += cut_at_whole_lot(lot, standing)
    if problems:
        raise InputError(problems)
    return sorted(fates, key=lambda fated: _listing_order(*fated))


def rows_that_stand(lot: Lot, own: Sequence[Bid], later_bids: str) -> list[Bid]:
    """802.B.6: of a bidder's rows that can count, the last stand; or on a lot in parts all, where they add up."""
    if lot.pricing and later_bids == "add":
        return list(own)
    last = max(map(received, own))
    return [bid for bid in own if received(bid) == last]


def cut_at_whole_lot(lot: Lot, standing: Sequence[Bid]) -> Iterator[tuple[Bid, Fate]]:
    """802.B.6: one firm's rows stand, best first, until they take the whole lot. The rest is cut."""
    left = Fraction(1)
    for bid in sorted(standing, key=lambda bid: (-worth(bid, lot), _listing_order(bid, Fate.STANDING))):
        kept = min(bid.share, left)
        left -= kept
        if kept:
            yield replace(bid, share=kept, cut=bid.share - kept), Fate.STANDING
        else:
            yield bid, Fate.CUT


def disqualification(bid: Bid, lot: Lot, agents: Sequence[Agent], defaulted: Collection[str]) -> Fate | None:
    """802.B.6: the first reason, if there is one, why a row cannot count."""
    if bid.bidder in defaulted:
        return Fate.DEFAULTED
    if declines(bid, lot):
        return Fate.DECLINED
    if fault(bid, lot, agents):
        return Fate.INVALID
    if is_late(bid, lot):
        return Fate.LATE
    return None


def declines(bid: Bid, lot: Lot) -> bool:
    """802.B.6: a row is a pass if it gives no figure at all, or passes on the side that counts."""
    if bid.price is None and bid.offer is None:
        return True
    side = "offer" if lot.is_bought else "price"
    return side in bid.passes and lot.max_spread is None


def fault(bid: Bid, lot: Lot, agents: Sequence[Agent]) -> Fault:
    """802.B.6: why a row is invalid, if it is."""
    if not bid.valid:
        return Fault.MARKED
    if not is_authorized(bid, lot, agents):
        return Fault.AGENT
    return two_way_fault(bid, lot)


def two_way_fault(bid: Bid, lot: Lot) -> Fault:
    """802.B.6: a row needs the side that counts. Where the spread is limited it needs both, and within that."""
    if quote(bid, lot) is not None and lot.max_spread is None:
        return Fault.NONE
    if bid.offer is None:
        return Fault.NO_OFFER
    if bid.price is None:
        return Fault.NO_PRICE
    if lot.max_spread is not None and abs(bid.offer - bid.price) / bid.quoted_for > lot.max_spread:
        return Fault.SPREAD
    return Fault.NONE


def is_authorized(bid: Bid, lot: Lot, agents: Sequence[Agent]) -> bool:
    """914.1: a member bids for itself, or through an agent that it notified beforehand and that was not refused.

    8G04.3, 8H04.4: any approval must also come first. A bid with no time is taken as made at the deadline.
    """
    if not bid.agent:
        return True
    made = bid.time or lot.deadline
    for row in agents:
        if (row.member, row.agent) == (bid.bidder, bid.agent) and not row.refused:
            return made is None or all(time < made for time in (row.notified, row.approved) if time)
    return False


def is_late(bid: Bid, lot: Lot) -> bool:
    """802.B.6: a bid at the deadline is on time, and so is one with no time."""
    if bid.time is None or lot.deadline is None:
        return False
    return bid.time > lot.deadline


def total_share(bids: Sequence[Bid]) -> Fraction:
    """How much of the lot some rows are for."""
    return sum((bid.share for bid in bids), Fraction())


def received(bid: Bid) -> float:
    """A key that orders rows by their time."""
    if bid.time is None:
        return 0
    return bid.time.timestamp()


def time_can_order(bids: Sequence[Bid]) -> bool:
    """Whether each of some rows has a time of its own."""
    if len(bids) < 2:
        return True
    times = {bid.time for bid in bids}
    return None not in times and len(times) == len(bids)


def rows_named(bids: Sequence[Bid]) -> str:
    """`2 and 5`, with their files where those differ."""
    if len({bid.source.file for bid in bids}) > 1:
        return " and ".join(f"{bid.source.row} of {bid.source.file}" for bid in bids)
    return " and ".join(str(bid.source.row) for bid in bids)


def _listing_order(bid: Bid, fate: Fate) -> tuple[object, ...]:
    """Row order never changes a result, so the order rests on what the rows hold."""
    quotes = [(side is None, side or 0) for side in (bid.price, bid.offer)]
    return bid.bidder, received(bid), fate, quotes, bid.share, bid.valid, bid.agent


def _contradictions(lot: Lot, own: Sequence[Bid], later_bids: str) -> Iterator[Problem]:
    """What keeps one bidder's rows from being read."""
    place, times = own[-1].source, {bid.time for bid in own}
    has_rows = f"{quoted(own[-1].bidder)} has bids for {quoted(lot.lot)} in rows {rows_named(own)}"
    if not lot.pricing:
        if not time_can_order(own):
            cure = "Give each a different time, or remove the one that does not stand."
            yield Problem(place.at("time"), f"{has_rows} that time cannot order. {cure}")
    elif len(times) > 1 and not later_bids:
        cure = "Set `later_bids` to add if they all stand, or to replace if only the last do."
        yield Problem(place.at("time"), f"{has_rows}, at different times. {cure}")
    elif len(times) > 1 and None in times and later_bids == "replace":
        yield Problem(place.at("time"), f"{has_rows} that time cannot order. Give each its time.")
