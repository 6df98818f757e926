"""The priority of payments: who meets a mutualized loss, in what order (802.B.1)."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from clearinglib.core.money import Cents, draw, pro_rata_within, share_of
from clearinglib.rules.layers import TIERS, Layer
from clearinglib.rules.model import Member
from clearinglib.rules.results.tiers import Tiers
from clearinglib.rules.results.waterfall import Allocation, Resources
from clearinglib.rules.rulebook import Rulebook
from clearinglib.rules.strategies import Assessments


def absorb(mutualized: Cents, resources: Resources, tiers: Tiers, rulebook: Rulebook) -> Allocation:
    """802.B.1: CME's contribution, each tier of the fund pro rata to what members hold in it, then assessments."""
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
    """802.B.1.iii.b: where bidding moves nothing, the whole fund is one tier."""
    return {
        Layer.SUBORDINATED: dict.fromkeys(balances, 0),
        Layer.MAINTAINED: dict(balances),
        Layer.SENIORIZED: dict.fromkeys(balances, 0),
    }


def cme_contribution(members: Iterable[Member], rulebook: Rulebook) -> Cents:
    """802.B.1.i: a fixed amount; or under 8H802.B.1, a share of the whole fund between two bounds."""
    if rulebook.cme_contribution is not None:
        return rulebook.cme_contribution
    whole_fund = sum(member.fund for member in members)
    share = share_of(whole_fund, rulebook.cme_share)
    return min(max(share, rulebook.cme_least), rulebook.cme_most)


def assess(need: Cents, resources: Resources, rulebook: Rulebook) -> dict[str, Cents]:
    """802.B.1.iv: pro rata to remaining authority; or for IRS and CDS, to requirement, within that authority."""
    if rulebook.assessments is Assessments.BY_AUTHORITY:
        return draw(need, resources.authority)
    return pro_rata_within(need, resources.requirements, resources.authority)


class AssessmentLimits(NamedTuple):
    """The most that a member can be assessed for one default, and the most it bears in a period beyond its fund."""

    single: Cents
    period: Cents


def assessment_limits(member: Member, rulebook: Rulebook) -> AssessmentLimits:
    """802.B.1.iv, 802.H: multiples of the requirement; or for IRS and CDS, the member's own largest assessment."""
    if rulebook.assessments is Assessments.BY_AUTHORITY:
        return AssessmentLimits(
            single=share_of(member.fund, rulebook.single_default_assessment),
            period=share_of(member.fund, rulebook.period_assessment),
        )
    if not member.fund:  # a share by requirement of nothing is nothing
        return AssessmentLimits(single=0, period=0)
    return AssessmentLimits(single=member.max_assessment, period=member.max_assessment)
