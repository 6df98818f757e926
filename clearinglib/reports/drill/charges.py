"""What each survivor pays, and how far bidding moves that from plain pro rata (802.B.1.iii)."""

from dataclasses import dataclass
from fractions import Fraction

from clearinglib.core.money import Cents
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.rules.layers import MEMBER_LAYERS, TIERS, Layer
from clearinglib.rules.resolution import Resolution


@dataclass(frozen=True)
class Charge:
    """One survivor's part in one default."""

    member: str
    balance: Cents
    held: dict[Layer, Cents]
    """Its balance, by tier."""
    paid: dict[Layer, Cents]
    """By tier, and then in assessments."""
    total: Cents
    pro_rata: Cents

    @property
    def difference(self) -> Cents:
        """What it pays above plain pro rata. A saving is negative."""
        return self.total - self.pro_rata

    @property
    def is_moved(self) -> bool:
        """Whether its bidding took any of its fund out of the maintained tier."""
        return self.held[Layer.MAINTAINED] != self.balance


@dataclass(frozen=True)
class DefaultCharges:
    """What every survivor pays for one default."""

    resolution: Resolution
    each: list[Charge]

    @property
    def total(self) -> Cents:
        """Fund used and assessments paid, by all of them."""
        return sum(charge.total for charge in self.each)

    @property
    def fund(self) -> Cents:
        """Their balances before the default."""
        return sum(self.resolution.resources.balances.values())

    @property
    def fund_is_spent(self) -> bool:
        """Whether nothing is left in any tier, as is also so where they held nothing."""
        used, available = self.resolution.used, self.resolution.available
        return all(used[tier] == available[tier] for tier in TIERS)

    @property
    def payers(self) -> list[Charge]:
        """Those that pay anything."""
        return [charge for charge in self.each if charge.total]

    @property
    def moved(self) -> list[Charge]:
        """Those with some fund subordinated or seniorized, whether or not the loss reaches it."""
        return [charge for charge in self.each if charge.is_moved]

    @property
    def differs_from_pro_rata(self) -> bool:
        """Whether bidding changes what any of them pays."""
        return any(charge.difference for charge in self.each)

    @property
    def paying_more(self) -> list[Charge]:
        """Those that pay above plain pro rata."""
        return [charge for charge in self.each if charge.difference > 0]

    @property
    def shifted(self) -> Cents:
        """The money that bidding moves onto those that pay more."""
        return sum(charge.difference for charge in self.paying_more)

    def share_of_total(self, charge: Charge) -> Fraction:
        """One survivor's part of all that members pay."""
        return Fraction(charge.total, self.total)


def charges_for(drill: DrillFigures, resolution: Resolution) -> DefaultCharges:
    """In order of the survivors' ids."""
    plain, allocation = drill.plain_pro_rata(resolution), resolution.allocation
    each = []
    for member, balance in resolution.resources.balances.items():
        held = {tier: resolution.tiers[tier][member] for tier in TIERS}
        paid = {layer: allocation.charges[layer][member] for layer in MEMBER_LAYERS}
        each.append(Charge(member, balance, held, paid, allocation.total(member), plain[member]))
    return DefaultCharges(resolution, each)


def fund_used(resolution: Resolution, member: str) -> Cents:
    """What one default takes from a survivor's three tiers together."""
    return sum(resolution.allocation.charges[tier][member] for tier in TIERS)


@dataclass(frozen=True)
class Subordination:
    """The members with fund subordinated in any default, and what they pay together over all defaults."""

    members: set[str]
    charged: Cents
    pro_rata: Cents

    @property
    def difference(self) -> Cents:
        """What they pay above plain pro rata. A win on another lot can make it negative."""
        return self.charged - self.pro_rata


def subordination_in(drill: DrillFigures) -> Subordination:
    """What poor bidding cost those that did it."""
    members = set()
    for resolution in drill.resolutions:
        for member, amount in resolution.tiers[Layer.SUBORDINATED].items():
            if amount:
                members.add(member)
    charged = pro_rata = 0
    for resolution in drill.resolutions:
        plain = drill.plain_pro_rata(resolution)
        for member in members.intersection(resolution.survivors):
            charged += resolution.allocation.total(member)
            pro_rata += plain[member]
    return Subordination(members, charged, pro_rata)
