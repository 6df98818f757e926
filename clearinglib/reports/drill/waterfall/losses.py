"""How deep a loss goes into the waterfall, for each default and over all of them (802.A, 802.B.1)."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from clearinglib.core.money import Cents
from clearinglib.core.table import Kind
from clearinglib.reporting.results import Rows, result_table
from clearinglib.reporting.sections import Section, computed
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.rules import resolution as rule
from clearinglib.rules.layers import LAYERS, TIERS, Layer
from clearinglib.rules.resolution import Resolution
from clearinglib.solvers import loss_curve

MOVED_TIERS = (Layer.SUBORDINATED, Layer.SENIORIZED)
"""The tiers into which bidding moves a fund."""


def last_layer(used: Mapping[str, Cents]) -> Layer:
    """Return the furthest layer that a loss reaches. With no loss, that is the defaulter's own resources."""
    for layer in reversed(LAYERS):
        if used[layer]:
            return layer
    return Layer.DEFAULTER


def amount_in(layer: Layer, amounts: Mapping[str, Cents]) -> Cents:
    """Return one layer's amount, where the fund is its three tiers together."""
    if layer is Layer.FUND:
        return sum(amounts.get(tier, 0) for tier in TIERS)
    return amounts.get(layer, 0)


@dataclass(frozen=True)
class LayerUse:
    """What a loss took from each layer, against what each held."""

    used: Mapping[str, Cents]
    available: Mapping[str, Cents]
    """Empty where several defaults are added together, since they draw on the same resources."""
    customers: Cents
    """The part of the first layer, both used and available, that is customers' collateral."""
    unpaid: Cents = 0
    """Where defaults are added together, the assessments that were called, and are not in `used`."""

    @property
    def loss(self) -> Cents:
        """Return the loss, to which the layers used add up."""
        return sum(self.used.values())

    @property
    def is_tiered(self) -> bool:
        """Return whether any of the fund is seen to be subordinated or seniorized."""
        return any(self.available.get(tier, self.used[tier]) for tier in MOVED_TIERS)

    @property
    def is_in_order(self) -> bool:
        """Return whether each mutualized layer was spent before the next began, as it need not be under 802.B.4."""
        if not self.available:
            return False
        earlier = LAYERS[: LAYERS.index(last_layer(self.used))]
        return all(self.used[layer] == self.available[layer] for layer in earlier if layer is not Layer.DEFAULTER)

    def percent_used(self, layer: Layer) -> int:
        """Return the nearest percentage, except that 100 means that nothing is left, and 0 that under 1% is used."""
        exact = Fraction(self.used[layer] * 100, self.available[layer])
        if not 1 <= exact <= 99:
            return int(exact)
        return int(exact + Fraction(1, 2))


def unpaid_total(resolution: Resolution) -> Cents:
    """Return what was assessed for one default and not paid."""
    return sum(resolution.unpaid.values())


def layer_use(resolution: Resolution) -> LayerUse:
    """Return one default's use of the layers. An unpaid assessment counts, so that they add up to its loss."""
    used = dict(resolution.used)
    used[Layer.ASSESSMENTS] += unpaid_total(resolution)
    return LayerUse(used, resolution.available, resolution.estate.from_customers)


def overall_use(drill: DrillFigures) -> LayerUse:
    """Return the use of the layers by all of a drill's defaults together."""
    if len(drill.resolutions) == 1:
        return layer_use(drill.resolutions[0])
    facts = loss_facts(drill)
    return LayerUse(drill.used, {}, facts.customers, facts.unpaid)


def starting_losses(resolution: Resolution) -> dict[str, Cents]:
    """Return the loss at which each layer starts, or nothing if that depends on which class's loss grows."""
    if not resolution.has_loss_curve:
        return {}
    return loss_curve.layer_starts(resolution)


@dataclass(frozen=True)
class LossFacts:
    """All that page one says of the loss. Its sentences are made from these alone, and so agree with one another."""

    defaults: int
    """How many there are, counting those of members that did not pay an assessment."""
    loss: Cents
    own: Cents
    """What the defaulters' own resources meet. With the next five, it adds up to the loss."""
    customers: Cents
    cme: Cents
    fund: Cents
    assessed: Cents
    """Assessments that were paid."""
    uncovered: Cents
    unpaid: Cents
    """Assessments that were not paid, and went on to the non-payers' own defaults."""
    spare: Cents
    fund_held: Cents | None
    """What the survivors held. There is no one such figure after several defaults."""
    advance: Cents

    @property
    def charged(self) -> Cents:
        """Return what members pay in the waterfall."""
        return self.fund + self.assessed

    @property
    def depth(self) -> Layer:
        """Return the furthest layer that any default reaches. An assessment is reached even if it is not paid."""
        reached = {
            Layer.UNCOVERED: self.uncovered,
            Layer.ASSESSMENTS: self.assessed + self.unpaid,
            Layer.FUND: self.fund,
            Layer.CME_CONTRIBUTION: self.cme,
        }
        for layer, amount in reached.items():
            if amount:
                return layer
        return Layer.DEFAULTER


@computed
def loss_facts(drill: DrillFigures) -> LossFacts:
    """Return the facts of the loss, over all of a drill's defaults."""
    used = drill.used
    resolutions = drill.resolutions
    customers = sum(resolution.estate.from_customers for resolution in resolutions)
    fund_held = None
    if len(resolutions) == 1:
        fund_held = sum(resolutions[0].resources.balances.values())
    advances = [resolution.advance for resolution in resolutions if resolution.advance]
    return LossFacts(
        defaults=len(resolutions),
        loss=used.total(),
        own=used[Layer.DEFAULTER] - customers,
        customers=customers,
        cme=used[Layer.CME_CONTRIBUTION],
        fund=amount_in(Layer.FUND, used),
        assessed=used[Layer.ASSESSMENTS],
        uncovered=used[Layer.UNCOVERED],
        unpaid=sum(map(unpaid_total, resolutions)),
        spare=sum(resolution.estate.house.surplus for resolution in resolutions),
        fund_held=fund_held,
        advance=sum(sum(advance.calls.values()) for advance in advances),
    )


@result_table(
    "all seven layers of every default",
    keys={"defaulter": Kind.FIRM, "layer": Kind.WORD},
    columns={
        "available": Kind.MONEY,
        "used": Kind.MONEY,
        "paragraph": Kind.WORD,
        "basis": Kind.WORD,
        "starts_at": Kind.MONEY,
        "unpaid": Kind.MONEY,
    },
    headline=["used"],
    totals=["used"],
    since="1.0.0",
)
def waterfall(drill: DrillFigures) -> Rows:
    for resolution in drill.resolutions:
        available = resolution.available
        used = resolution.used
        starts = starting_losses(resolution)
        for layer in LAYERS:
            paragraph, basis, _ = resolution.citation(layer, drill.rulebook)
            unpaid = unpaid_total(resolution) if layer is Layer.ASSESSMENTS else 0
            yield (
                resolution.defaulter,
                layer,
                available[layer],
                used[layer],
                paragraph,
                basis,
                starts.get(layer),
                unpaid,
            )


def _invariants(drill: DrillFigures) -> list[str]:
    return rule.check(drill.resolutions)


SECTION = Section(
    "Waterfall",
    topics=("waterfall",),
    invariants=_invariants,
    tables=[waterfall],
    is_disclosed=True,
)
