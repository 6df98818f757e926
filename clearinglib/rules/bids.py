"""Which rows of `bids` stand (802.B.6, 914.1)."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from enum import StrEnum
from fractions import Fraction

from clearinglib.core.errors import InputError, Problem, quoted
from clearinglib.rules.lots import Agent, AuctionSetup, Bid, BidStatus, Lot, quote, worth
from clearinglib.rules.rulebook import Rulebook


class Fate(StrEnum):
    """What became of one row of `bids`."""

    STANDING = "standing"
    REVISED = "revised"
    LATE = "late"
    INVALID = "invalid"
    DECLINED = "declined"
    DEFAULTED = "defaulted"
    CUT = "cut"
    """The firm's better rows already take the whole lot."""
    WITHDRAWN = "withdrawn"
    """A withdrawal that was on time, or a row that one took back."""
    LATE_WITHDRAWAL = "late_withdrawal"
    """It is no bid, and takes nothing back."""
    SUPERSEDED = "superseded"
    REJECTED = "rejected"


class Fault(StrEnum):
    """Why a row is invalid. NONE is empty, and so is false."""

    NONE = ""
    MARKED = "marked_invalid"
    NO_BIDDER = "not_a_member_or_volunteer"
    AGENT = "agent_not_accepted"
    NO_PRICE = "no_price"
    NO_OFFER = "no_offer"
    SPREAD = "spread_too_wide"


def standing_bids(
    lot: Lot, setup: AuctionSetup, bidders: Collection[str], defaulted: Collection[str]
) -> list[tuple[Bid, Fate]]:
    """Return each of the lot's rows, with what became of it (802.B.6)."""
    fates: list[tuple[Bid, Fate]] = []
    by_bidder: dict[str, list[Bid]] = {}
    for bid in setup.bids:
        if bid.lot != lot.lot:
            continue
        fate = disqualification(bid, lot, setup.agents, bidders, defaulted)
        if fate is None:
            by_bidder.setdefault(bid.bidder, []).append(bid)
        else:
            fates.append((bid, fate))

    problems: list[Problem] = []
    for bidder, sent in by_bidder.items():
        withdrawals = [bid for bid, fate in fates if fate is Fate.WITHDRAWN and bid.bidder == bidder]
        problems += _check_withdrawals(lot, sent, withdrawals)
        gone = taken_back(sent, withdrawals)
        fates += [(bid, Fate.WITHDRAWN) for bid in gone]
        rows = [bid for bid in sent if bid not in gone]
        if not rows:
            continue
        problems += _check_order(lot, rows, setup.later_bids)
        standing = rows_that_stand(lot, rows, setup.later_bids)
        fates += [(bid, Fate.REVISED) for bid in rows if bid not in standing]
        fates += cut_at_whole_lot(lot, standing)
    if problems:
        raise InputError(problems)
    return sorted(fates, key=lambda fated: _listing_order(*fated))


def taken_back(rows: Sequence[Bid], withdrawals: Sequence[Bid]) -> list[Bid]:
    """Return those of one bidder's rows that came before one of its withdrawals (802.B.6)."""
    return [bid for bid in rows if any(received(bid) < received(withdrawal) for withdrawal in withdrawals)]


def rows_that_stand(lot: Lot, rows: Sequence[Bid], later_bids: str) -> list[Bid]:
    """Return the last of one bidder's rows, or all of them where they add up on a lot in parts (802.B.6)."""
    if lot.pricing and later_bids == "add":
        return list(rows)
    last = max(map(received, rows))
    return [bid for bid in rows if received(bid) == last]


def cut_at_whole_lot(lot: Lot, standing: Sequence[Bid]) -> Iterator[tuple[Bid, Fate]]:
    """Let one firm's rows stand, best first, until they take the whole lot, and cut the rest (802.B.6)."""
    left = Fraction(1)
    for bid in sorted(standing, key=lambda bid: (-worth(bid, lot), _listing_order(bid, Fate.STANDING))):
        kept = min(bid.share, left)
        left -= kept
        if kept:
            yield replace(bid, share=kept, cut=bid.share - kept), Fate.STANDING
        else:
            yield bid, Fate.CUT


def disqualification(
    bid: Bid, lot: Lot, agents: Sequence[Agent], bidders: Collection[str], defaulted: Collection[str]
) -> Fate | None:
    """Return the first reason why a row cannot count, or None if it can (802.B.6)."""
    if bid.bidder in defaulted:
        return Fate.DEFAULTED
    if bid.status in (BidStatus.SUPERSEDED, BidStatus.REJECTED):
        return Fate(bid.status)
    if bid.status == BidStatus.WITHDRAWN:
        # It needs no quote, but only the firm or its accepted agent can withdraw the firm's bid.
        if fault(bid, lot, agents, bidders):
            return Fate.INVALID
        return Fate.LATE_WITHDRAWAL if is_late(bid, lot) else Fate.WITHDRAWN
    if declines(bid, lot):
        return Fate.DECLINED
    if fault(bid, lot, agents, bidders):
        return Fate.INVALID
    if is_late(bid, lot):
        return Fate.LATE
    return None


def declines(bid: Bid, lot: Lot) -> bool:
    """Return whether a row is a pass: it gives no figure at all, or passes on the side that counts (802.B.6)."""
    if bid.price is None and bid.offer is None:
        return True
    side = "offer" if lot.is_bought else "price"
    return side in bid.passes and lot.max_spread is None


def fault(bid: Bid, lot: Lot, agents: Sequence[Agent], bidders: Collection[str]) -> Fault:
    """Return why a row is invalid, if it is (802.B.6)."""
    if bid.bidder not in bidders:
        return Fault.NO_BIDDER
    if bid.status == BidStatus.WITHDRAWN:
        return Fault.NONE if is_authorized(bid, lot, agents) else Fault.AGENT
    if not bid.valid:
        return Fault.MARKED
    if not is_authorized(bid, lot, agents):
        return Fault.AGENT
    return two_way_fault(bid, lot)


def two_way_fault(bid: Bid, lot: Lot) -> Fault:
    """Return what is wrong with a row's two sides, if anything is (802.B.6).

    A row needs the side that counts. Where the spread is limited it needs both sides, within that limit.
    """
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
    """Return whether a member bid for itself, or through an agent that it had notified and was not refused (914.1).

    Any approval must also come before the bid (8G04.3, 8H04.4). A bid with no time is taken as made at the deadline.
    """
    if not bid.agent:
        return True
    made = bid.time or lot.deadline
    for row in agents:
        if (row.member, row.agent) == (bid.bidder, bid.agent) and not row.refused:
            return made is None or all(time < made for time in (row.notified, row.approved) if time)
    return False


def find_busy_agents(agents: Iterable[Agent], rulebook: Rulebook) -> dict[str, list[Agent]]:
    """Return the notices of each agent that serves more members than one may (8G04.3, 8H04.4)."""
    served: dict[str, list[Agent]] = {}
    for row in sorted(agents, key=lambda row: (row.agent, row.member)):
        if not row.refused:
            served.setdefault(row.agent, []).append(row)
    limit = rulebook.members_per_agent
    return {agent: rows for agent, rows in served.items() if limit and len(rows) > limit}


def is_late(bid: Bid, lot: Lot) -> bool:
    """Return whether a bid came after the deadline. One with no time is on time (802.B.6)."""
    if bid.time is None or lot.deadline is None:
        return False
    return bid.time > lot.deadline


def total_share(bids: Sequence[Bid]) -> Fraction:
    """Return how much of the lot some rows are for."""
    return sum((bid.share for bid in bids), Fraction())


def received(bid: Bid) -> float:
    """Return a key that orders rows by their time."""
    if bid.time is None:
        return 0
    return bid.time.timestamp()


def time_can_order(bids: Sequence[Bid]) -> bool:
    """Return whether each of some rows has a different time."""
    if len(bids) < 2:
        return True
    times = {bid.time for bid in bids}
    return None not in times and len(times) == len(bids)


def name_rows(bids: Sequence[Bid]) -> str:
    """Return the numbers of some rows, like `2 and 5`, with their files where those differ."""
    if len({bid.source.file for bid in bids}) > 1:
        return " and ".join(f"{bid.source.row} of {bid.source.file}" for bid in bids)
    return " and ".join(str(bid.source.row) for bid in bids)


def _listing_order(bid: Bid, fate: Fate) -> tuple[object, ...]:
    """Return a key that rests on what a row holds, so that the order of a file never changes a result."""
    quotes = [(side is None, side or 0) for side in (bid.price, bid.offer)]
    return bid.bidder, received(bid), fate, quotes, bid.share, bid.valid, bid.agent, bid.status


def _check_withdrawals(lot: Lot, rows: Sequence[Bid], withdrawals: Sequence[Bid]) -> Iterator[Problem]:
    """Yield a problem for each withdrawal of which it cannot be told whether it takes back one of the firm's rows."""
    for withdrawal in withdrawals:
        others = [other for other in withdrawals if other.time and other is not withdrawal]
        gone = [bid for bid in taken_back(rows, others) if bid.time]
        unordered = [bid for bid in rows if bid not in gone and not time_can_order([bid, withdrawal])]
        if unordered and not all(_are_rungs(lot, bid, withdrawal) for bid in unordered):
            what = f"{quoted(withdrawal.bidder)} withdraws from {quoted(lot.lot)} here, and time cannot tell whether"
            cure = "Give each a different time, or mark that bid as withdrawn too, or this row as superseded."
            yield Problem(
                withdrawal.source.at("time"), f"{what} that takes back its bid in {unordered[0].source}. {cure}"
            )


def _are_rungs(lot: Lot, bid: Bid, withdrawal: Bid) -> bool:
    """Return whether a withdrawn row is another rung of the ladder that a bid came in, and so no earlier or later."""
    is_another = quote(withdrawal, lot) not in (None, quote(bid, lot))
    return bool(lot.pricing) and bid.time is not None and bid.time == withdrawal.time and is_another


def _check_order(lot: Lot, rows: Sequence[Bid], later_bids: str) -> Iterator[Problem]:
    """Yield a problem if it cannot be told which of one bidder's rows stand."""
    place = rows[-1].source.at("time")
    times = {bid.time for bid in rows}
    has_rows = f"{quoted(rows[-1].bidder)} has bids for {quoted(lot.lot)} in rows {name_rows(rows)}"
    if not lot.pricing:
        if not time_can_order(rows):
            cure = "Give each a different time, or remove the one that does not stand."
            yield Problem(place, f"{has_rows} that time cannot order. {cure}")
    elif len(times) > 1 and not later_bids:
        cure = "Set `later_bids` to add if they all stand, or to replace if only the last do."
        yield Problem(place, f"{has_rows}, at different times. {cure}")
    elif len(times) > 1 and None in times and later_bids == "replace":
        yield Problem(place, f"{has_rows} that time cannot order. Give each its time.")
