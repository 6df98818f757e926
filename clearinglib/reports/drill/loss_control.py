"""The curves behind the HTML's control for the loss."""

from clearinglib.reporting.pages.blocks import Block, LossControl
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.words import LAYERS, OWN_AND_CUSTOMERS
from clearinglib.reports.drill.drill import Drill
from clearinglib.rules.layers import MEMBER_LAYERS, Layer
from clearinglib.rules.resolution import Resolution
from clearinglib.solvers import loss_curve

_MOST_FIGURES = 100_000
_MOST_CENTS = 2**53
"""JavaScript holds whole numbers exactly up to this."""


def layer_name(layer: str, resolution: Resolution) -> str:
    """Where the loss varies, the first layer takes in what customers' collateral meets."""
    return OWN_AND_CUSTOMERS if layer == Layer.DEFAULTER and resolution.estate.from_customers else LAYERS[layer]


def loss_control(drill: Drill, ed: Edition, resolution: Resolution) -> list[Block]:
    """None where several product classes lose, since the charges then depend on which class's loss changes."""
    if resolution.by_class:
        return []
    losses = loss_curve.bends(resolution, drill.rulebook)
    losses.append(max(losses[-1], resolution.estate.loss) * 5 // 4 + 1)
    if len(losses) * len(resolution.survivors) > _MOST_FIGURES or losses[-1] > _MOST_CENTS:
        return []
    allocations = [loss_curve.allocation_at(loss, resolution, drill.rulebook) for loss in losses]
    used = {
        Layer.DEFAULTER: [min(loss, resolution.estate.reach) for loss in losses],
        Layer.CME_CONTRIBUTION: [own.cme for own in allocations],
        **{layer: [sum(own.charges[layer].values()) for own in allocations] for layer in MEMBER_LAYERS},
        Layer.UNCOVERED: [own.uncovered for own in allocations],
    }
    members = []
    for member in resolution.survivors:
        charges = [own.total(member) for own in allocations]
        members.append((ed.firm(member), resolution.allocation.total(member), charges))
    members.sort(key=lambda own: (-own[1], -own[2][-1]))
    layers = [(layer_name(layer, resolution), amounts) for layer, amounts in used.items() if any(amounts)]
    return [LossControl(ed.sign, resolution.estate.loss, losses, layers, members)]
