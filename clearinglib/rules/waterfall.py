"""The priority of payments: who meets a mutualized loss, in what order (802.B.1)."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from clearinglib.core.money import Cents, draw, pro_rata_within, share_of
from clearinglib.rules.layers import TIERS, Layer
from clearinglib.rules.model import Member
from clearinglib.rules.rulebook import Rulebook
from clearinglib.rules.strategies import Assessments

Tiers = dict[str, dict[str, Cents]]
"""For each tier of the fund, what each survivor holds in it."""


@dataclass(frozen=True)
class Resources:
    """What stands behind one default when it happens. The three dictionaries are keyed by survivor."""

    cme: Cents
    balances: dict[str, Cents]
    authority: dict[str, Cents]
    """The most that each can be assessed for this default."""
    requirements: dict[str, Cents]


@dataclass(frozen=True)
class Allocation:
    """A mutualized loss, divided into what CME pays, what each survivor pays, and what is uncovered."""

    cme: Cents
    charges: dict[str, dict[str, Cents]]
    """For each of the members' layers, what each survivor pays."""
    uncovered: Cents

    @property
    def assessments(self) -> dict[str, Cents]:
        """Return what each survivor pays beyond its fund."""
        return self.charges[Layer.ASSESSMENTS]

    def total(self, member: str) -> Cents:
        """Return a member's charges over every layer."""
        return sum(layer.get(member, 0) for layer in self.charges.values())


def absorb(mutualized: Cents, resources: Resources, tiers: Tiers, rulebook: Rulebook) -> Allocation:
    """Meet a loss from CME's contribution, then each tier of the fund pro rata, then assessments (802.B.1)."""
    cme = min(mutualized, resources.cme)
    left = mutualized - cme
    charges: dict[str, dict[str, Cents]] = {}
    for tier in TIERS:
        charges[tier] = draw(left, tiers[tier])
        left -= sum(charges[tier].values())
    charges[Layer.ASSESSMENTS] = assess(left, resources, rulebook)
    left -= sum(charges[Layer.ASSESSMENTS].values())
    return Allocation(cme, charges, uncovered=left)


def all_maintained(balances: Mapping[str, Cents]) -> Tiers:
    """Return the tiers of a fund that bidding has not moved: all of it is maintained (802.B.1.iii.b)."""
    return {
        Layer.SUBORDINATED: dict.fromkeys(balances, 0),
        Layer.MAINTAINED: dict(balances),
        Layer.SENIORIZED: dict.fromkeys(balances, 0),
    }


def cme_contribution(members: Iterable[Member], rulebook: Rulebook) -> Cents:
    """Return CME's contribution: a fixed amount (802.B.1.i), or a bounded share of the fund (8H802.B.1)."""
    if rulebook.cme_contribution is not None:
        return rulebook.cme_contribution
    whole_fund = sum(member.fund for member in members)
    share = share_of(whole_fund, rulebook.cme_share)
    return min(max(share, rulebook.cme_least), rulebook.cme_most)


def assess(need: Cents, resources: Resources, rulebook: Rulebook) -> dict[str, Cents]:
    """Share an assessment by remaining authority, or for IRS and CDS by requirement within it (802.B.1.iv)."""
    if rulebook.assessments is Assessments.BY_AUTHORITY:
        return draw(need, resources.authority)
    return pro_rata_within(need, resources.requirements, resources.authority)


class AssessmentLimits(NamedTuple):
    """The most that a member can be assessed for one default, and the most it bears in a period beyond its fund."""

    single: Cents
    period: Cents


def assessment_limits(member: Member, rulebook: Rulebook) -> AssessmentLimits:
    """Return a member's limits: multiples of its requirement, or for IRS and CDS its own (802.B.1.iv, 802.H)."""
    if member.is_partner:  # only clearing members are assessed
        return AssessmentLimits(single=0, period=0)
    if rulebook.assessments is Assessments.BY_AUTHORITY:
        return AssessmentLimits(
            single=share_of(member.fund, rulebook.single_default_assessment),
            period=share_of(member.fund, rulebook.period_assessment),
        )
    if not member.fund:  # a share by requirement of nothing is nothing
        return AssessmentLimits(single=0, period=0)
    return AssessmentLimits(single=member.max_assessment, period=member.max_assessment)
