"""How each default was met."""

from dataclasses import dataclass
from datetime import datetime

from clearinglib.core.calendar import Window
from clearinglib.core.money import Cents
from clearinglib.core.trace import Citation
from clearinglib.rules.drill_model import Default
from clearinglib.rules.layers import MEMBER_LAYERS, TIERS, Layer
from clearinglib.rules.results.auction import Auction
from clearinglib.rules.results.estate import Estate
from clearinglib.rules.results.porting import Porting
from clearinglib.rules.results.tiers import Tiers
from clearinglib.rules.results.waterfall import Advance, Allocation, ByClass, Resources
from clearinglib.rules.rulebook import Rulebook


@dataclass(frozen=True)
class Resolution:
    """One default, from its auctions to its members' charges."""

    default: Default
    cause: str
    """For a non-payer, the default whose assessment it did not pay."""
    period: Window
    auctions: tuple[Auction, ...]
    estate: Estate
    resources: Resources
    tiers: Tiers
    allocation: Allocation
    """What was paid. An unpaid assessment is left out here, and is the loss of the non-payer's own default."""
    unpaid: dict[str, Cents]
    headroom: dict[str, Cents]
    """What more each survivor could be charged in the period."""
    by_class: dict[str, ByClass]
    """What each step of 802.B.4 met. It is empty unless several product classes lost."""
    has_desks_tiers: bool
    """Whether `tier_amounts` gave its tiers."""
    due: datetime | None
    advance: Advance | None
    portings: tuple[Porting, ...] = ()
    is_alternate: bool = False
    """Whether the loss is in one alternate product class alone (802.B.3)."""

    @property
    def defaulter(self) -> str:
        """The id of the firm that defaulted."""
        return self.default.defaulter

    @property
    def survivors(self) -> list[str]:
        """The members that stand behind this default, in order of id."""
        return list(self.resources.balances)

    def holdings(self, layer: str) -> dict[str, Cents]:
        """The most that each survivor could be charged in one of the members' layers."""
        if layer == Layer.ASSESSMENTS:
            return self.resources.authority
        return self.tiers[layer]

    @property
    def available(self) -> dict[str, Cents]:
        """What each layer of the waterfall, in order, could give."""
        amounts: dict[str, Cents] = {Layer.DEFAULTER: self.estate.available, Layer.CME_CONTRIBUTION: self.resources.cme}
        for layer in MEMBER_LAYERS:
            amounts[layer] = sum(self.holdings(layer).values())
        amounts[Layer.UNCOVERED] = 0
        return amounts

    @property
    def used(self) -> dict[str, Cents]:
        """What each layer of the waterfall, in order, gave."""
        amounts: dict[str, Cents] = {Layer.DEFAULTER: self.estate.used, Layer.CME_CONTRIBUTION: self.allocation.cme}
        for layer in MEMBER_LAYERS:
            amounts[layer] = sum(self.allocation.charges[layer].values())
        amounts[Layer.UNCOVERED] = self.allocation.uncovered
        return amounts

    @property
    def is_advanced(self) -> bool:
        """Whether anything was called in advance. `due` is then the advance's."""
        return self.advance is not None and any(self.advance.calls.values())

    def citation(self, layer: str, rulebook: Rulebook) -> Citation:
        """802.B.3 repeats 802.B.1, paragraph for paragraph, for an alternate class."""
        citation = rulebook.cite(self.provision(layer))
        if self.is_alternate:
            return citation._replace(paragraph=citation.paragraph.replace("802.B.1.", "802.B.3."))
        return citation

    def provision(self, layer: str) -> str:
        """The provision that a layer's amounts rest on. Most layers have one of their own name."""
        if self.by_class and layer in TIERS:
            return "within_tranche"
        if self.by_class and layer in (Layer.CME_CONTRIBUTION, Layer.ASSESSMENTS):
            return "tranche_order"
        if self.has_desks_tiers and layer in TIERS:
            return "tier_amounts"
        if layer == Layer.MAINTAINED and not self.auctions:
            return "whole_fund"
        return layer
