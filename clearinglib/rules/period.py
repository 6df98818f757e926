"""A cooling-off period: CME's one contribution, restoration, and each member's ceiling (802.F, 802.H)."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

from clearinglib.core.money import Cents
from clearinglib.rules.layers import TIERS
from clearinglib.rules.model import Member
from clearinglib.rules.register import Rise, deposit_of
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
    deposits: dict[str, Cents]
    """What each member has in the fund when the period begins, which may be more or less than its requirement."""
    single: dict[str, Cents]
    """The most that each member can be assessed for one default."""
    ceilings: dict[str, Cents]
    """The most that each member's fund used and assessments can come to."""

    def assessable(self, member: str) -> Cents:
        """Return the most that a member can be assessed over the whole period (802.B.1.iv)."""
        return self.ceilings[member] - self.requirements[member]

    @classmethod
    def of(cls, members: Sequence[Member], rulebook: Rulebook) -> "Terms":
        """Return the terms that follow from the requirements in force when the period begins (802.H)."""
        requirements = {}
        deposits = {}
        single = {}
        ceilings = {}
        for member in members:
            limits = assessment_limits(member, rulebook)
            requirements[member.member] = member.fund
            deposits[member.member] = deposit_of(member)
            single[member.member] = limits.single
            ceilings[member.member] = member.fund + limits.period
        return cls(cme_contribution(members, rulebook), requirements, deposits, single, ceilings)


@dataclass
class Period:
    """What the period's defaults have left so far."""

    terms: Terms
    cme: Cents = field(init=False)
    deposits: dict[str, Cents] = field(init=False)
    """All that each member has in the fund. It meets that member's own default (802.A.5.ii)."""
    balances: dict[str, Cents] = field(init=False)
    """What others' defaults can use of each deposit, which is no more than the requirement (802.A.4)."""
    headroom: dict[str, Cents] = field(init=False)
    """What is left under each member's ceiling."""
    assessable: dict[str, Cents] = field(init=False)
    """What more each member can be assessed. A short deposit leaves room under the ceiling, but none here."""
    charged: set[str] = field(default_factory=set)
    """The members that have borne any loss, and so are called to restore their deposits."""
    bonds: Counter[str] = field(default_factory=Counter)
    """What each member has posted as bond in place of a larger deposit (8H07.3)."""

    def __post_init__(self) -> None:
        self.cme = self.terms.cme
        self.headroom = dict(self.terms.ceilings)
        self.assessable = {member: self.terms.assessable(member) for member in self.terms.ceilings}
        self.deposits = {}
        self.balances = {}
        for member, deposit in self.terms.deposits.items():
            self.hold(member, deposit)

    def required_now(self, member: str) -> Cents:
        """Return a member's requirement, or what is left under its ceiling if that is less (802.H)."""
        return min(self.terms.requirements[member], self.headroom[member])

    def hold(self, member: str, deposit: Cents) -> None:
        """Set what a member has in the fund."""
        self.deposits[member] = deposit
        self.balances[member] = min(deposit, self.required_now(member))

    def add_to_cme(self, amount: Cents) -> None:
        """Add what the Board authorizes to CME's contribution, for the rest of the period (802.H)."""
        self.cme += amount

    def raise_terms(self, row: Rise) -> None:
        """Raise a member's terms for a change of business. Bond leaves its requirement as it was (8H07.3, 8H802.H)."""
        member = row.member
        before = self.terms
        deposited = 0 if row.as_bond else row.rise
        requirement = before.requirements[member] + deposited
        self.terms = replace(
            before,
            requirements=before.requirements | {member: requirement},
            single=before.single | {member: row.max_assessment},
            ceilings=before.ceilings | {member: requirement + row.max_assessment},
        )
        self.headroom[member] = max(0, self.headroom[member] + self.terms.ceilings[member] - before.ceilings[member])
        self.assessable[member] = max(0, self.assessable[member] + row.max_assessment - before.assessable(member))
        self.bonds[member] += row.rise - deposited
        self.hold(member, self.deposits[member] + deposited)

    def own_fund(self, member: str) -> Cents:
        """Return what meets a member's own default: its whole deposit, and any bond in place of one (8H07.3)."""
        return self.deposits[member] + self.bonds[member]

    def restore(self) -> None:
        """Bring the balance of each member that was charged back to what is required, from any excess first (802.F)."""
        for member in self.charged:
            self.hold(member, max(self.deposits[member], self.required_now(member)))

    def deposits_afterwards(self, requirements: Mapping[str, Cents]) -> dict[str, Cents]:
        """Return the deposits once the period is over, and those who were charged meet these requirements (802.H)."""
        held = {member: self.own_fund(member) for member in self.deposits}
        return held | {member: max(held[member], requirements[member]) for member in self.charged}

    def resources(self, survivors: Collection[str], withdrawn: Collection[str] = ()) -> Resources:
        """Return what stands behind the period's next default (802.H). The `withdrawn` stake no deposit (8H913.B)."""
        balances = {}
        authority = {}
        requirements = {}
        for member in survivors:
            balances[member] = 0 if member in withdrawn else self.balances[member]
            # Assessments follow the fund, so they can take only the headroom that the balance leaves.
            room = self.headroom[member] - balances[member]
            authority[member] = min(self.terms.single[member], self.assessable[member], room)
            requirements[member] = self.terms.requirements[member] + self.bonds[member]
        return Resources(self.cme, balances, authority, requirements)

    def bear(self, allocation: Allocation) -> None:
        """Take what one default used off what is there for the next (802.H)."""
        self.cme -= allocation.cme
        for layer, charges in allocation.charges.items():
            for member, charge in charges.items():
                self.headroom[member] -= charge
                if charge:
                    self.charged.add(member)
                if layer in TIERS:
                    self.deposits[member] -= charge
                    self.balances[member] -= charge
                else:
                    self.assessable[member] -= charge
