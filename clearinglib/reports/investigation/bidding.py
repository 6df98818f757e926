"""How a member bid in a drill, and what that did to its charge."""

from clearinglib.core.money import Cents
from clearinglib.reports.drill.drill import Drill
from clearinglib.rules.auction import Outcome
from clearinglib.rules.layers import MEMBER_LAYERS, Layer


def lots_by_outcome(drill: Drill, firm: str) -> dict[Outcome, list[str]]:
    """Return the lots on which the firm was judged, under each outcome in the order that it first occurs."""
    lots: dict[Outcome, list[str]] = {}
    for auction in drill.auctions:
        if firm in auction.verdicts:
            lots.setdefault(auction.verdicts[firm].outcome, []).append(auction.lot.lot)
    return lots


def charge_by_layer(drill: Drill, firm: str) -> dict[Layer, Cents]:
    """Return a firm's charge over all defaults, in each layer in which it pays anything."""
    totals = {}
    for layer in MEMBER_LAYERS:
        totals[layer] = sum(resolution.allocation.charges[layer].get(firm, 0) for resolution in drill.resolutions)
    return {layer: total for layer, total in totals.items() if total}


def charge_without_bidding(drill: Drill, firm: str) -> Cents:
    """Return what the firm would have paid over all defaults, had no firm's bidding moved anything."""
    return sum(drill.plain_pro_rata(resolution).get(firm, 0) for resolution in drill.resolutions)
