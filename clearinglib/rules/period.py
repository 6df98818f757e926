"""A cooling-off period: CME's one contribution, restoration, and each member's ceiling (802.F, 802.H)."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from clearinglib.core.money import Cents
from clearinglib.rules.layers import TIERS
from clearinglib.rules.model import Member
from clearinglib.rules.rulebook import Rulebook
from clearinglib.rules.waterfall import Allocation, Resources, assessment_limits, cme_contribution


def ceiling(rulebook: Rulebook) -> str:
    """Return the name of the provision that sets a member's ceiling for a period."""
    if "period_assessment" in rulebook:
        return "period_assessment"
    return "cooling_off_days"


@dataclass(frozen=True)
class Terms:
    """The amounts and limits that are fixed for a cooling-off period."""

    cme: Cents
    requirements: dict[str, Cents]
    single: dict[str, Cents]
    """The most that each member can be assessed for one default."""
    ceilings: dict[str, Cents]
    """The most that each member's fund used and assessments can come to."""

    @classmethod
    def of(cls, members: Sequence[Member], rulebook: Rulebook) -> "Terms":
        """Return the terms that follow from the requirements in force when the period begins (802.H)."""
        requirements = {}
        single = {}
        ceilings = {}
        for member in members:
            limits = assessment_limits(member, rulebook)
            requirements[member.member] = member.fund
            single[member.member] = limits.single
            ceilings[member.member] = member.fund + limits.period
        return cls(cme_contribution(members, rulebook), requirements, single, ceilings)


@dataclass
class Period:
    """What the period's defaults have left so far."""

    terms: Terms
    cme: Cents = field(init=False)
    balances: dict[str, Cents] = field(init=False)
    headroom: dict[str, Cents] = field(init=False)
    """What is left under each member's ceiling."""

    def __post_init__(self) -> None:
        self.cme = self.terms.cme
        self.balances = dict(self.terms.requirements)
        self.headroom = dict(self.terms.ceilings)

    def restore(self) -> None:
        """Bring each balance back to its requirement, or to what is left under the ceiling (802.F)."""
        for member, requirement in self.terms.requirements.items():
            self.balances[member] = min(requirement, self.headroom[member])

    def resources(self, survivors: Collection[str]) -> Resources:
        """Return what stands behind the period's next default (802.H)."""
        balances = {}
        authority = {}
        requirements = {}
        for member in survivors:
            balances[member] = self.balances[member]
            # Assessments follow the fund, so they can take only the headroom that the balance leaves.
            authority[member] = min(self.terms.single[member], self.headroom[member] - self.balances[member])
            requirements[member] = self.terms.requirements[member]
        return Resources(self.cme, balances, authority, requirements)

    def bear(self, allocation: Allocation) -> None:
        """Take what one default used off what is there for the next (802.H)."""
        self.cme -= allocation.cme
        for layer, charges in allocation.charges.items():
            for member, charge in charges.items():
                self.headroom[member] -= charge
                if layer in TIERS:
                    self.balances[member] -= charge
