"""The facts about a drill's sales that its sections share: their order, their cost, their prices and their timing."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from fractions import Fraction
from math import inf

from clearinglib.core.money import Cents, nearest_cent, percent
from clearinglib.core.wording import inflect
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.sections import computed
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.rules.auction import Auction, Status
from clearinglib.rules.bids import Fate
from clearinglib.rules.lots import Bid, Lot, worth
from clearinglib.rules.model import Category

HALF = Fraction(1, 2)

Rounds = list[Auction]
"""The auctions of one lot, ending with the one that counts."""


@computed
def rounds_by_lot(drill: DrillFigures) -> list[Rounds]:
    """Return each lot's rounds: hedges first, then by default and by first deadline. Lots with none come last."""
    by_name = {auction.lot.lot: auction for auction in drill.auctions}
    lots = []
    for last in drill.last_rounds:
        rounds = [last]
        while rounds[0].lot.replaces:
            rounds.insert(0, by_name[rounds[0].lot.replaces])
        lots.append(rounds)

    defaulters = [resolution.defaulter for resolution in drill.resolutions]

    def when_held(rounds: Rounds) -> tuple[bool, int, float]:
        lot = rounds[0].lot
        deadline = lot.deadline.timestamp() if lot.deadline else inf
        return not lot.is_hedge, defaulters.index(lot.defaulter), deadline

    return sorted(lots, key=when_held)


def auctions_as_held(drill: DrillFigures) -> list[Auction]:
    """Return every round of every lot, in the order that the report shows them."""
    return [auction for rounds in rounds_by_lot(drill) for auction in rounds]


@dataclass(frozen=True)
class Sales:
    """Some lots' last rounds, taken together."""

    auctions: Sequence[Auction]

    def having(self, *statuses: Status) -> list[Auction]:
        """Return the auctions that ended in one of these ways."""
        return [auction for auction in self.auctions if auction.status in statuses]

    @property
    def statuses(self) -> Counter[str]:
        """How many lots ended in each way."""
        return Counter(auction.status for auction in self.auctions)

    @property
    def sold(self) -> list[Auction]:
        """The lots that found a winner, for the whole or for a part."""
        return self.having(Status.SOLD, Status.PART_SOLD)

    @property
    def unsold(self) -> list[Auction]:
        """The lots of which the whole or a part is left."""
        return self.having(Status.FAILED, Status.PART_SOLD)

    @property
    def carried(self) -> list[Auction]:
        """The unsold lots that have a mark, at which the loss carries what is left of them."""
        return [auction for auction in self.unsold if auction.lot.mark is not None]

    @property
    def uncosted(self) -> list[Auction]:
        """The unsold lots that have no mark, so that the loss leaves out what is left of them."""
        return [auction for auction in self.unsold if auction.lot.mark is None]

    @property
    def cost(self) -> Cents:
        """What the sales cost the clearing house. It is negative where they raised money."""
        return sum(auction.cost for auction in self.auctions)

    @property
    def bond(self) -> Fraction:
        """The performance bond of what was sold."""
        return sum(map(bond_sold, self.auctions), Fraction())

    @property
    def against_mark(self) -> Cents | None:
        """What the sales cost beyond their marks, if each has one."""
        gaps = [auction.against_mark for auction in self.sold]
        if not gaps or None in gaps:
            return None
        return sum(gap or 0 for gap in gaps)

    @property
    def over_bond(self) -> list[str]:
        """The lots that cost more than the bond of what was sold."""
        return [auction.lot.lot for auction in self.sold if auction.cost > bond_sold(auction)]


def sales_in(drill: DrillFigures, hedges: bool | None = None) -> Sales:
    """Return the sales of all a drill's lots in the order held; or of only its hedges, or of only the others."""
    last_rounds = [rounds[-1] for rounds in rounds_by_lot(drill)]
    return Sales([auction for auction in last_rounds if hedges in (None, auction.lot.is_hedge)])


def bond_sold(auction: Auction) -> Fraction:
    """Return the performance bond of the share that was sold."""
    return auction.lot.performance_bond * auction.sale.share


def cost_of_designating(auction: Auction) -> Cents:
    """Return how much more the designated winner cost than the best standing bid."""
    lot = auction.lot
    if not lot.winner or not auction.winner:
        return 0
    return int(max(worth(bid, lot) for bid in auction.standing) - worth(auction.winner, lot))


@computed
def required_bidders(drill: DrillFigures) -> dict[str, int]:
    """Return, by category, how many standing bids each of its lots should draw."""
    return {row.category: row.required_bidders for row in drill.inputs.facts("categories", Category)}


def is_thin(drill: DrillFigures, auction: Auction) -> bool:
    """Return whether a lot drew fewer standing bids than its category requires."""
    return len(auction.bidders) < required_bidders(drill).get(auction.lot.category, 0)


def as_quoted(drill: DrillFigures, lot: Lot, value: Fraction | Cents | None) -> Cents | None:
    """Turn a worth to the clearing house into a quote for the whole lot, signed as the inputs are."""
    if value is None:
        return None
    return drill.turned(lot.worth(nearest_cent(Fraction(value))))


def whole_lot_quote(drill: DrillFigures, lot: Lot, bid: Bid | None) -> Cents | None:
    """Return the side of a standing row that counts, at its rate for the whole lot."""
    if bid is None:
        return None
    return as_quoted(drill, lot, worth(bid, lot))


def bids_that_were(fate: Fate, *auctions: Auction) -> list[Bid]:
    """Return the rows of `bids` that met this fate, lot by lot and then by bidder."""
    bids = []
    for auction in auctions:
        bids += [bid for bid, its_fate in auction.fates if its_fate is fate]
    return bids


def time_to_spare(bid: Bid, lot: Lot) -> timedelta | None:
    """Return the time from a bid to its deadline, where both have one. It is negative for a late bid."""
    if not bid.time or not lot.deadline:
        return None
    return lot.deadline - bid.time


@dataclass(frozen=True)
class ResponseTimes:
    """How long before their deadlines the standing bids came, and how many other rows came too late."""

    timed: int
    """The standing bids that have both a time and a deadline. A ladder counts once, by its last row."""
    median: timedelta
    least: timedelta
    late_rows: int


def response_times(drill: DrillFigures) -> ResponseTimes | None:
    """Return the response times over every round, or None if no standing bid has both a time and a deadline."""
    by_bid: dict[tuple[str, str], timedelta] = {}
    for auction in drill.auctions:
        for bid in auction.standing:
            spare = time_to_spare(bid, auction.lot)
            if spare is not None:
                key = (bid.lot, bid.bidder)
                by_bid[key] = min(spare, by_bid.get(key, spare))
    if not by_bid:
        return None
    times = sorted(by_bid.values())
    median = (times[(len(times) - 1) // 2] + times[len(times) // 2]) / 2
    return ResponseTimes(len(times), median, times[0], len(bids_that_were(Fate.LATE, *drill.auctions)))


def describe_band(drill: DrillFigures) -> str:
    """Return the competitive band as it stands before the words "the bond", like `half` or `40% of`."""
    band = drill.rulebook.competitive_band
    return "half" if band == HALF else f"{percent(band)} of"


def describe_benchmark(auction: Auction) -> str:
    """Return what a losing bid trails, like `the winner`."""
    if not auction.sale.awards:
        return "the reserve"
    if auction.lot.pricing:
        return "the clearing price"
    return "the winner"


def describe_cost(edition: Edition, cost: Cents) -> str:
    """Return words like `cost $40.0m` or `raised $2.0m`."""
    verb = "cost" if cost >= 0 else "raised"
    return f"{verb} {edition.money(abs(cost))}"


def describe_gap_to_mark(edition: Edition, gap: Cents, marks: int = 1) -> str:
    """Return words like `$4.0m worse than the mark`."""
    if not gap:
        return f"exactly at the {inflect(marks, 'mark')}"
    direction = "worse" if gap > 0 else "better"
    return f"{edition.money(abs(gap))} {direction} than the {inflect(marks, 'mark')}"
