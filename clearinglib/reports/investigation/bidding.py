"""How a member bid in a drill, and what that did to its charge."""

from collections.abc import Sequence

from clearinglib.core.money import Cents
from clearinglib.reporting.movement import Movement, movement
from clearinglib.reports.drill import investigate
from clearinglib.reports.drill.drill import Drill
from clearinglib.reports.drill.investigate import Effect
from clearinglib.rules.auction import Outcome
from clearinglib.rules.layers import MEMBER_LAYERS, Layer


def lots_by_outcome(drill: Drill, firm: str) -> dict[Outcome, list[str]]:
    """The lots on which the firm was judged, under each outcome in the order that it first occurs."""
    lots: dict[Outcome, list[str]] = {}
    for auction in drill.auctions:
        if firm in auction.verdicts:
            lots.setdefault(auction.verdicts[firm].outcome, []).append(auction.lot.lot)
    return lots


def effects(drill: Drill) -> list[Effect]:
    """Every survivor, the one whose bidding cost it most first."""
    return [Effect(*row) for row in investigate.bidding_effect(drill).rows]


def costs_and_savings(found: Sequence[Effect]) -> Movement:
    """The rises are what bidding cost some members, and the falls what it saved others."""
    return movement(effect.cost for effect in found)


def charge_by_layer(drill: Drill, firm: str) -> dict[Layer, Cents]:
    """Over all defaults, in the layers in which it pays anything."""
    totals = {}
    for layer in MEMBER_LAYERS:
        totals[layer] = sum(own.allocation.charges[layer].get(firm, 0) for own in drill.resolutions)
    return {layer: total for layer, total in totals.items() if total}


def charge_without_bidding(drill: Drill, firm: str) -> Cents:
    """What the firm would have paid over all defaults, had no firm's bidding moved anything."""
    return sum(drill.plain_pro_rata(resolution).get(firm, 0) for resolution in drill.resolutions)
