"""The fund's size, each member's requirement, and its largest assessment (816, 828, 8G07, 8H07)."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from clearinglib.core.money import Cents, pro_rata, share_of, shares, whole_weights
from clearinglib.rules.model import Member
from clearinglib.rules.rulebook import Rulebook
from clearinglib.rules.strategies import Cover2, LargestAssessment, Minimums
from clearinglib.rules.waterfall import cme_contribution

Integers = NDArray[np.int64]
Group = tuple[str, ...]
"""The ids of members that default together, in order."""


@dataclass(frozen=True)
class Losses:
    """A row for each scenario and a column for each member, both in order of id. A gain counts as no loss."""

    scenarios: tuple[str, ...]
    members: tuple[str, ...]
    cents: Integers


@dataclass(frozen=True)
class Cover:
    """One scenario's two largest losers, or fewer if fewer lose."""

    scenario: str
    losers: tuple[tuple[Group, Cents], ...]

    @property
    def amount(self) -> Cents:
        """What they lose together."""
        return sum(loss for _, loss in self.losers)

    @property
    def members(self) -> list[str]:
        """Every firm in their groups, the larger loser's first."""
        members: list[str] = []
        for group, _ in self.losers:
            members += group
        return members


@dataclass(frozen=True)
class Funded:
    """What is paid in before any default."""

    cme: Cents
    deposits: Cents

    @property
    def total(self) -> Cents:
        """Both together."""
        return self.cme + self.deposits

    def margin(self, cover: Cover) -> Cents:
        """828: what is left after a scenario's two largest losses. The test fails if this is negative."""
        return self.total - cover.amount


def groups(members: Sequence[Member]) -> list[Group]:
    """828: affiliates together, and every other member alone."""
    found: list[Group] = []
    affiliates: dict[str, list[str]] = {}
    for member in members:
        if member.group:
            affiliates.setdefault(member.group, []).append(member.member)
        else:
            found.append((member.member,))
    for firms in affiliates.values():
        found.append(tuple(sorted(firms)))
    return sorted(found)


def counted_as_one(members: Sequence[Member], rulebook: Rulebook) -> list[Group]:
    """828: Cover 2 counts affiliates as one firm. 8G07 and 8H07 count each member."""
    if rulebook.cover_2 is Cover2.AFFILIATES_AS_ONE:
        return groups(members)
    return sorted((member.member,) for member in members)


def covers(losses: Losses, members: Sequence[Member], rulebook: Rulebook, without: Collection[str] = ()) -> list[Cover]:
    """828: every scenario's two largest losses, the worst scenario first. Its amount is Cover 2."""
    firms = counted_as_one([member for member in members if member.member not in without], rulebook)
    totals = _losses_by_group(losses, firms)
    two_largest = np.argsort(-totals, axis=1, kind="stable")[:, :2].tolist()
    found = []
    for scenario, lost, places in zip(losses.scenarios, totals, two_largest, strict=True):
        losers = tuple((firms[place], int(lost[place])) for place in places if lost[place])
        found.append(Cover(scenario, losers))
    return sorted(found, key=lambda cover: -cover.amount)


def funded_resources(members: Sequence[Member], deposits: Mapping[str, Cents], rulebook: Rulebook) -> Funded:
    """828: CME's contribution and the members' deposits. Assessments are not funded, and never count."""
    as_deposited = [replace(member, fund=deposits[member.member]) for member in members]
    return Funded(cme_contribution(as_deposited, rulebook), sum(deposits.values()))


def _losses_by_group(losses: Losses, firms: Sequence[Group]) -> Integers:
    column = {member: index for index, member in enumerate(losses.members)}
    totals = np.zeros((len(losses.scenarios), len(firms)), np.int64)
    for index, group in enumerate(firms):
        totals[:, index] = losses.cents[:, [column[member] for member in group]].sum(axis=1)
    return totals


def blend(factors: Mapping[str, Mapping[str, int]], weights: Mapping[str, Fraction]) -> dict[str, Fraction]:
    """816: a member's share is the weighted average of its shares of each factor."""
    blended: dict[str, Fraction] = {}
    for factor, amounts in factors.items():
        for member, share in shares(amounts).items():
            blended[member] = blended.get(member, Fraction()) + weights[factor] * share
    return blended


def minimum_provision(member: Member, rulebook: Rulebook) -> str:
    """816, 8G07.1(ii)(b): the provision that sets a member's least requirement."""
    if member.otc and "minimum_fund_otc" in rulebook:
        return "minimum_fund_otc"
    if member.affiliated and "minimum_fund_affiliated" in rulebook:
        return "minimum_fund_affiliated"
    return "minimum_fund"


def requirements(
    size: Cents, blended: Mapping[str, Fraction], minimums: Mapping[str, Cents], rulebook: Rulebook
) -> dict[str, Cents]:
    """816: the greater of share and minimum. To keep the size, the others are scaled down until none falls below."""
    weights = whole_weights(blended)
    at_minimum: dict[str, Cents] = {}
    while any(weights.values()):
        parts = pro_rata(max(0, size - sum(at_minimum.values())), weights)
        raised = {member: minimums[member] for member, part in parts.items() if part < minimums[member]}
        at_minimum |= raised
        if not raised or rulebook.minimums is Minimums.ADD_TO_SIZE:
            return parts | at_minimum
        for member in raised:
            del weights[member]
    return dict(minimums)


def largest_assessments(required: Mapping[str, Cents], unfunded: Cents, rulebook: Rulebook) -> dict[str, Cents]:
    """802.B.1.iv: a multiple of the requirement; or under 8G07 and 8H07, the next two losses shared by requirement."""
    if rulebook.largest_assessment is LargestAssessment.NEXT_COVER_2:
        return pro_rata(unfunded, required)
    return {member: share_of(fund, rulebook.single_default_assessment) for member, fund in required.items()}
