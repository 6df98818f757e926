"""The fund's size, each member's requirement, and its largest assessment (816, 828, 8G07, 8H07)."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from clearinglib.core.money import Cents, pro_rata, share_of, whole_weights
from clearinglib.rules.model import Member
from clearinglib.rules.rulebook import Rulebook
from clearinglib.rules.selection import shares

Integers = NDArray[np.int64]
Group = tuple[str, ...]


@dataclass(frozen=True)
class Losses:
    """A row for each scenario and a column for each member, both in order of id. A gain counts as no loss."""

    scenarios: tuple[str, ...]
    members: tuple[str, ...]
    cents: Integers


@dataclass(frozen=True)
class Cover:
    """One scenario's two largest losers."""

    scenario: str
    losers: tuple[tuple[Group, Cents], ...]

    @property
    def amount(self) -> Cents:
        return sum(loss for _, loss in self.losers)

    @property
    def members(self) -> list[str]:
        return [member for group, _ in self.losers for member in group]


def groups(members: Sequence[Member]) -> list[Group]:
    """Affiliates together, and every other member alone."""
    found: dict[tuple[bool, str], list[str]] = {}
    for member in members:
        found.setdefault((bool(member.group), member.group or member.member), []).append(member.member)
    return sorted(tuple(sorted(group)) for group in found.values())


def covers(losses: Losses, members: Sequence[Member], rulebook: Rulebook, without: Collection[str] = ()) -> list[Cover]:
    """Every scenario's two largest losses, the worst scenario first. Its amount is Cover 2."""
    left = [member for member in members if member.member not in without]
    units = groups(left) if rulebook.cover_2 == "affiliates_as_one" else sorted((m.member,) for m in left)
    column = {member: index for index, member in enumerate(losses.members)}
    totals = np.zeros((len(losses.scenarios), len(units)), np.int64)
    for index, unit in enumerate(units):
        totals[:, index] = losses.cents[:, [column[member] for member in unit]].sum(axis=1)
    worst = np.argsort(-totals, axis=1, kind="stable")[:, :2].tolist()
    found = [
        Cover(scenario, tuple((units[i], int(row[i])) for i in two if row[i]))
        for scenario, row, two in zip(losses.scenarios, totals, worst, strict=True)
    ]
    return sorted(found, key=lambda cover: -cover.amount)


def blend(factors: Mapping[str, Mapping[str, int]], weights: Mapping[str, Fraction]) -> dict[str, Fraction]:
    """A member's share is the weighted average of its shares of each factor."""
    blended: dict[str, Fraction] = {}
    for factor, amounts in factors.items():
        for member, share in shares(amounts).items():
            blended[member] = blended.get(member, Fraction()) + weights[factor] * share
    return blended


def minimum_provision(member: Member, rulebook: Rulebook) -> str:
    for applies, name in ((member.otc, "minimum_fund_otc"), (member.affiliated, "minimum_fund_affiliated")):
        if applies and name in rulebook:
            return name
    return "minimum_fund"


def requirements(
    size: Cents, blended: Mapping[str, Fraction], minimums: Mapping[str, Cents], rulebook: Rulebook
) -> dict[str, Cents]:
    """The greater of share and minimum. To keep the size, the others are scaled down until none falls below."""
    weights = whole_weights(blended)
    floored: dict[str, Cents] = {}
    while any(weights.values()):
        parts = pro_rata(max(0, size - sum(floored.values())), weights)
        below = {member: minimums[member] for member, part in parts.items() if part < minimums[member]}
        if not below or rulebook.minimums == "add_to_size":
            return parts | floored | below
        floored |= below
        weights = {member: weight for member, weight in weights.items() if member not in below}
    return dict(minimums)


def largest_assessments(required: Mapping[str, Cents], unfunded: Cents, rulebook: Rulebook) -> dict[str, Cents]:
    """A multiple of the requirement; or the next two members' losses, shared by requirement."""
    if rulebook.largest_assessment == "next_cover_2":
        return pro_rata(unfunded, required)
    return {member: share_of(fund, rulebook.single_default_assessment) for member, fund in required.items()}
