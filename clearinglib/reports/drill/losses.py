"""How a loss arises in the defaulter's accounts, and how deep into the waterfall it goes (802.A, 802.B.1)."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from clearinglib.core.money import Cents
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.rules.estate import Estate, Pool
from clearinglib.rules.layers import LAYERS, TIERS, Layer
from clearinglib.rules.resolution import Resolution
from clearinglib.solvers.loss_curve import layer_starts

MOVED_TIERS = (Layer.SUBORDINATED, Layer.SENIORIZED)
"""The tiers into which bidding moves a fund."""


@dataclass(frozen=True)
class PoolFigures:
    """A pool of accounts, with its loss and its support each taken apart."""

    pool: Pool
    own_assets: Cents
    """The defaulter's fund and other assets, which start in the proprietary pool."""

    @property
    def loss_before_auction(self) -> Cents:
        """The loss that its accounts give."""
        return self.pool.loss - self.pool.auction_cost

    @property
    def transfers_in(self) -> Cents:
        """From the defaulter's other pools; negative for the pool that gives."""
        return self.pool.support - self.own_assets


def pool_figures(estate: Estate) -> list[PoolFigures]:
    """The proprietary pool, then the customers'."""
    proprietary, *customers = estate.pools
    return [PoolFigures(proprietary, estate.fund + estate.other_assets), *(PoolFigures(pool, 0) for pool in customers)]


def last_layer(used: Mapping[str, Cents]) -> Layer:
    """The furthest that a loss reaches. With no loss, that is the defaulter's own resources."""
    for layer in reversed(LAYERS):
        if used[layer]:
            return layer
    return Layer.DEFAULTER


def depth(used: Mapping[str, Cents]) -> Layer:
    """The last layer used, with the three tiers as one fund."""
    layer = last_layer(used)
    if layer in TIERS:
        return Layer.FUND
    return layer


def amount_in(layer: Layer, amounts: Mapping[str, Cents]) -> Cents:
    """One layer's amount, where the fund is its three tiers together."""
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
        """The layers used add up to it."""
        return sum(self.used.values())

    @property
    def is_tiered(self) -> bool:
        """Whether any of the fund is seen to be subordinated or seniorized."""
        return any(self.available.get(tier, self.used[tier]) for tier in MOVED_TIERS)

    @property
    def is_in_order(self) -> bool:
        """Whether each mutualized layer was spent before the next began. Losses by class need not be (802.B.4)."""
        if not self.available:
            return False
        earlier = LAYERS[: LAYERS.index(last_layer(self.used))]
        return all(self.used[layer] == self.available[layer] for layer in earlier if layer is not Layer.DEFAULTER)

    def percent_used(self, layer: Layer) -> int:
        """To the nearest, except that 100 means that nothing is left, and 0 that under 1% is used."""
        percent = Fraction(self.used[layer] * 100, self.available[layer])
        if not 1 <= percent <= 99:
            return int(percent)
        return int(percent + Fraction(1, 2))


def unpaid_total(resolution: Resolution) -> Cents:
    """What was assessed for one default and not paid."""
    return sum(resolution.unpaid.values())


def layer_use(resolution: Resolution) -> LayerUse:
    """One default's. An assessment counts as called, paid or not, so that the layers add up to this default's loss."""
    used = dict(resolution.used)
    used[Layer.ASSESSMENTS] += unpaid_total(resolution)
    return LayerUse(used, resolution.available, resolution.estate.from_customers)


def overall_use(drill: DrillFigures) -> LayerUse:
    """The only default's, or else all of them added together."""
    if len(drill.resolutions) == 1:
        return layer_use(drill.resolutions[0])
    facts = loss_facts(drill)
    return LayerUse(drill.used, {}, facts.customers, facts.unpaid)


def starting_losses(resolution: Resolution) -> dict[str, Cents]:
    """The loss at which each layer starts. Empty with several classes, as it then depends on which loss grows."""
    if resolution.by_class:
        return {}
    return layer_starts(resolution)


def classes_share_resources(resolution: Resolution) -> bool:
    """Whether one product class drew on what another did not need (802.B.4)."""
    return any(step.startswith("spare") and any(amounts.values()) for step, amounts in resolution.by_class.items())


@dataclass(frozen=True)
class LossFacts:
    """All that page one says of the loss. Its sentences are made from these alone, and so agree with one another."""

    defaults: int
    """Those of members that did not pay an assessment included."""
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
        """What members pay in the waterfall."""
        return self.fund + self.assessed

    @property
    def depth(self) -> Layer:
        """The furthest that any default's loss goes. An assessment that was called is reached, paid or not."""
        reached = {
            Layer.UNCOVERED: self.uncovered,
            Layer.ASSESSMENTS: self.assessed + self.unpaid,
            Layer.FUND: self.fund,
            Layer.CME_CONTRIBUTION: self.cme,
        }
        return next((layer for layer, amount in reached.items() if amount), Layer.DEFAULTER)


def loss_facts(drill: DrillFigures) -> LossFacts:
    """Over all of a drill's defaults."""
    used, resolutions = drill.used, drill.resolutions
    customers = sum(resolution.estate.from_customers for resolution in resolutions)
    fund_held = None
    if len(resolutions) == 1:
        fund_held = sum(resolutions[0].resources.balances.values())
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
        advance=sum(sum(resolution.advance.calls.values()) for resolution in resolutions if resolution.advance),
    )
