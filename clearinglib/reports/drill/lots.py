"""Whole lots: how many bids each drew, whether it sold, and what it cost."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import inf

from clearinglib.core.money import Cents
from clearinglib.reports.drill.conduct import mandated_firms
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.rules.auction import Auction, Status
from clearinglib.rules.bids import Fate, total_share
from clearinglib.rules.duty import lots_in_category, open_interest_of
from clearinglib.rules.lots import Lot, worth
from clearinglib.rules.model import Volunteer
from clearinglib.rules.resolution import Resolution
from clearinglib.rules.sale import meets_reserve

Rounds = list[Auction]
"""The auctions of one lot, ending with the one that counts."""


def in_order_held(drill: DrillFigures) -> list[Rounds]:
    """Hedges and then the other lots, each by default and by its first deadline. Those with none come last."""
    by_name = {auction.lot.lot: auction for auction in drill.auctions}
    defaulters = [resolution.defaulter for resolution in drill.resolutions]
    lots = []
    for last in drill.last_rounds:
        rounds = [last]
        while rounds[0].lot.replaces:
            rounds.insert(0, by_name[rounds[0].lot.replaces])
        lots.append(rounds)

    def when_held(rounds: Rounds) -> tuple[bool, int, float]:
        lot = rounds[0].lot
        return not lot.is_hedge, defaulters.index(lot.defaulter), lot.deadline.timestamp() if lot.deadline else inf

    return sorted(lots, key=when_held)


def auctions_as_held(drill: DrillFigures) -> list[Auction]:
    """Every round, in that order."""
    return [auction for rounds in in_order_held(drill) for auction in rounds]


def bond_sold(auction: Auction) -> Fraction:
    """The performance bond of the share that was sold."""
    return auction.lot.performance_bond * auction.sale.share


def cost_share(auction: Auction) -> Fraction:
    """What a sale cost the clearing house, as a share of that bond. It is negative if the sale raised money."""
    return auction.cost / bond_sold(auction)


def cover(auction: Auction) -> Fraction:
    """How many times over the standing rows that meet the reserve would take the lot."""
    return total_share([bid for bid in auction.standing if meets_reserve(bid, auction.lot)])


def cost_of_designating(auction: Auction) -> Cents:
    """How much more the designated winner cost than the best standing bid."""
    lot = auction.lot
    if not lot.winner or not auction.winner:
        return 0
    return int(max(worth(bid, lot) for bid in auction.standing) - worth(auction.winner, lot))


@dataclass(frozen=True)
class Sales:
    """Some lots' last rounds, taken together."""

    auctions: Sequence[Auction]

    def having(self, *statuses: Status) -> list[Auction]:
        """Those that ended in one of these ways."""
        return [auction for auction in self.auctions if auction.status in statuses]

    @property
    def statuses(self) -> Counter[str]:
        """How many ended in each way."""
        return Counter(auction.status for auction in self.auctions)

    @property
    def sold(self) -> list[Auction]:
        """Those that found a winner, for the whole or for a part."""
        return self.having(Status.SOLD, Status.PART_SOLD)

    @property
    def unsold(self) -> list[Auction]:
        """Those of which the whole or a part is left."""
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
        """Negative where the sales raised money."""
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
        return [auction.lot.lot for auction in self.sold if cost_share(auction) > 1]


def sales_in(drill: DrillFigures, hedges: bool | None = None) -> Sales:
    """All of a drill's lots in the order held; or only its hedges, or only the others."""
    last_rounds = [rounds[-1] for rounds in in_order_held(drill)]
    return Sales([auction for auction in last_rounds if hedges in (None, auction.lot.is_hedge)])


def is_thin(drill: DrillFigures, auction: Auction) -> bool:
    """Whether a lot drew fewer standing bids than its category requires."""
    return len(auction.bidders) < drill.required_bidders.get(auction.lot.category, 0)


@dataclass(frozen=True)
class Proportionality:
    """The test of 914 in one category of one default."""

    defaulter: str
    category: str
    open_interest: int
    """The defaulter's."""
    threshold: Fraction
    """A mandated firm with less open interest than this is excused."""
    tested: int
    below: list[str]


def proportionality(drill: DrillFigures) -> list[Proportionality]:
    """For each category in which a mandated firm's open interest is given."""
    tests = {}
    for auction in drill.last_rounds:
        lot, held = auction.lot, {}
        for firm, verdict in auction.verdicts.items():
            if verdict.mandate and verdict.mandate.open_interest is not None:
                held[firm] = verdict.mandate.open_interest
        if held:
            whole = open_interest_of(lots_in_category(lot, drill.book))
            threshold = drill.rulebook.proportionality_threshold * whole
            below = [firm for firm, own in held.items() if own < threshold or not own]
            key = lot.defaulter, lot.category
            tests[key] = Proportionality(*key, whole, threshold, len(held), below)
    return list(tests.values())


@dataclass(frozen=True)
class LotTurnout:
    """The bids that one lot drew, against those that it was owed."""

    lot: Lot
    mandated: int
    standing: int
    required: int | None
    thin: bool
    stayed_away: list[str]
    """Its category's volunteers that sent no price, though they had not defaulted."""


@dataclass(frozen=True)
class Turnout:
    """The bids that a drill's lots drew."""

    lots: list[LotTurnout]

    @property
    def standing(self) -> int:
        """The standing bids for all the lots."""
        return sum(lot.standing for lot in self.lots)

    @property
    def thin(self) -> list[LotTurnout]:
        """The lots that drew fewer than required."""
        return [lot for lot in self.lots if lot.thin]


def turnout_in(drill: DrillFigures) -> Turnout:
    """The last round of each lot, in the order held."""
    volunteers = drill.inputs.facts("volunteers", Volunteer)
    resolutions = {resolution.defaulter: resolution for resolution in drill.resolutions}
    lots = []
    for auction in sales_in(drill).auctions:
        category = auction.lot.category
        expected = {volunteer.bidder for volunteer in volunteers if volunteer.category == category}
        came = {bid.bidder for bid, fate in auction.fates if fate is not Fate.DECLINED}
        turnout = LotTurnout(
            lot=auction.lot,
            mandated=len(mandated_firms(auction)),
            standing=len(auction.bidders),
            required=drill.required_bidders.get(category),
            thin=is_thin(drill, auction),
            stayed_away=sorted(expected - came - _in_default_by(drill, resolutions[auction.lot.defaulter])),
        )
        lots.append(turnout)
    return Turnout(lots)


def _in_default_by(drill: DrillFigures, resolution: Resolution) -> set[str]:
    """The firms in `defaults` up to that default's date. Non-payers are not among them."""
    return {default.defaulter for default in drill.book.defaults if default.date <= resolution.default.date}
