"""The fund's size, each member's requirement, and its largest assessment (816, 828, 8G07, 8H07)."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from math import ceil

import numpy as np
from numpy.typing import NDArray

from clearinglib.core.calendar import format_date
from clearinglib.core.errors import require
from clearinglib.core.money import Cents, format_amount, percent, pro_rata, share_of, shares, whole_weights
from clearinglib.core.trace import Entry, Source
from clearinglib.rules.model import Member
from clearinglib.rules.register import balance_of
from clearinglib.rules.rulebook import Rulebook
from clearinglib.rules.strategies import Cover2, FundedResources, LargestAssessment, Minimums
from clearinglib.rules.waterfall import cme_contribution

Integers = NDArray[np.int64]
SCOPE = "Guaranty fund"
"""The scope of a fund review's steps in the trace."""
Factors = Mapping[str, Mapping[str, int | Fraction]]
"""By factor, each member's sum over the window: cents, or for volume contracts at their weights."""
Group = tuple[str, ...]
"""The ids of members that default together, in order."""


@dataclass(frozen=True)
class Losses:
    """A row for each scenario and a column for each member, both in order of id. A gain counts as no loss."""

    scenarios: tuple[str, ...]
    members: tuple[str, ...]
    cents: Integers
    day: date | None = None
    """The date of the results, if they have one."""


@dataclass(frozen=True)
class Cover:
    """One scenario's two largest losers, or fewer if fewer lose."""

    scenario: str
    losers: tuple[tuple[Group, Cents], ...]
    day: date | None = None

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
    """What is paid in before any default, and counts towards Cover 2."""

    cme: Cents | None
    """None where the members' fund is tested alone."""
    balances: Cents

    @property
    def total(self) -> Cents:
        """CME's contribution and the balances together."""
        return (self.cme or 0) + self.balances

    def margin(self, cover: Cover) -> Cents:
        """Return what is left after a scenario's two largest losses. The test fails if this is negative (828)."""
        return self.total - cover.amount


@dataclass(frozen=True)
class DailyCover:
    """One day's largest loss from one default and from two, against that day's funded resources."""

    day: date
    largest_loss: Cover
    """The scenario and the one loser that set Cover 1."""
    cover_2: Cover
    funded: Funded

    @property
    def cover_1(self) -> Cents:
        """The largest loss from one default."""
        return self.largest_loss.amount

    @property
    def margin(self) -> Cents:
        """What Cover 2 leaves of the resources. It is negative on a day of breach."""
        return self.funded.margin(self.cover_2)


@dataclass(frozen=True)
class Requirement:
    """A member's deposit in the fund and its largest assessment, with the weighted share that they follow."""

    member: str
    share: Fraction
    minimum: Cents
    fund: Cents
    max_assessment: Cents
    present: Cents | None
    """What it holds in the fund before the review, where that is given."""

    @property
    def on_minimum(self) -> bool:
        """Whether it deposits its minimum and no more."""
        return self.fund == self.minimum

    @property
    def change(self) -> Cents | None:
        """What it must add to its present fund, which is negative if it gets some back."""
        if self.present is None:
            return None
        return self.fund - self.present

    @property
    def call(self) -> Cents:
        """What its deposit lacks (816). There is no call where the deposit is not known."""
        return 0 if self.change is None else max(0, self.change)

    @property
    def excess(self) -> Cents:
        """What it may withdraw (816)."""
        return 0 if self.change is None else max(0, -self.change)


def groups(members: Sequence[Member]) -> list[Group]:
    """Return the affiliates together, and every other member alone (828)."""
    alone: list[Group] = []
    affiliates: dict[str, list[str]] = {}
    for member in members:
        if member.group:
            affiliates.setdefault(member.group, []).append(member.member)
        else:
            alone.append((member.member,))
    return sorted(alone + [tuple(sorted(firms)) for firms in affiliates.values()])


def counted_as_one(members: Sequence[Member], rulebook: Rulebook) -> list[Group]:
    """Return the firms whose losses Cover 2 ranks: each group under 828, and each member under 8G07 and 8H07."""
    if rulebook.cover_2 is Cover2.AFFILIATES_AS_ONE:
        return groups(members)
    return sorted((member.member,) for member in members)


def covers(losses: Losses, members: Sequence[Member], rulebook: Rulebook, without: Collection[str] = ()) -> list[Cover]:
    """Return every scenario's two largest losses. The worst comes first, and its amount is Cover 2 (828)."""
    firms = counted_as_one([member for member in members if member.member not in without], rulebook)
    totals = _losses_by_group(losses, firms)
    by_scenario = [_cover_in(losses, scenario, firms, lost, 2) for scenario, lost in enumerate(totals)]
    return sorted(by_scenario, key=lambda cover: -cover.amount)


def largest_cover(
    losses: Losses, members: Sequence[Member], rulebook: Rulebook, without: Collection[str] = ()
) -> Cover:
    """Return the first of `covers`, without working out the others."""
    firms = counted_as_one([member for member in members if member.member not in without], rulebook)
    return _worst_cover(losses, firms, _losses_by_group(losses, firms), 2)


def cover_on(day: date, losses: Losses, members: Sequence[Member], rulebook: Rulebook) -> DailyCover:
    """Return a day's Cover 1 and Cover 2, each in its own worst scenario (CFTC Regulations 39.33 and 39.36(a))."""
    firms = counted_as_one(members, rulebook)
    totals = _losses_by_group(losses, firms)
    return DailyCover(
        day=day,
        largest_loss=_worst_cover(losses, firms, totals, 1),
        cover_2=_worst_cover(losses, firms, totals, 2),
        funded=funded_resources(members, rulebook),
    )


def _worst_cover(losses: Losses, firms: Sequence[Group], totals: Integers, defaults: int) -> Cover:
    """Return the first scenario in which so many defaults cost most."""
    scenario = int(np.sort(totals, axis=1)[:, -defaults:].sum(axis=1).argmax())
    return _cover_in(losses, scenario, firms, totals[scenario], defaults)


def _cover_in(losses: Losses, scenario: int, firms: Sequence[Group], lost: Integers, defaults: int) -> Cover:
    largest = (-lost).argsort(kind="stable")[:defaults].tolist()
    losers = tuple((firms[place], int(lost[place])) for place in largest if lost[place])
    return Cover(losses.scenarios[scenario], losers, losses.day)


def funded_resources(members: Sequence[Member], rulebook: Rulebook) -> Funded:
    """Return the members' balances, with CME's contribution under 828 and without it under 8G07.1 and 8H07.1.

    Assessments are not funded, and a deposit above its requirement may be withdrawn (816), so neither counts.
    """
    balances = sum(map(balance_of, members))
    if rulebook.adequacy is FundedResources.MEMBERS_ALONE:
        return Funded(None, balances)
    return Funded(cme_contribution(members, rulebook), balances)


def _losses_by_group(losses: Losses, firms: Sequence[Group]) -> Integers:
    column = {member: index for index, member in enumerate(losses.members)}
    totals = np.zeros((len(losses.scenarios), len(firms)), np.int64)
    for index, group in enumerate(firms):
        totals[:, index] = losses.cents[:, [column[member] for member in group]].sum(axis=1)
    return totals


def add_buffer(cover_2: Cents, rulebook: Rulebook) -> Cents:
    """Return the fund's size: Cover 2 and the buffer, rounded up so that the buffer is never short."""
    return ceil(cover_2 * (1 + rulebook.fund_buffer))


def weigh_volume(by_weight: Mapping[Fraction, int]) -> Fraction:
    """Return a volume in which each contract counts at its product's weight, with no rounding (816)."""
    return sum((weight * contracts for weight, contracts in by_weight.items()), Fraction())


def format_contracts(volume: int | Fraction) -> str:
    """Return a volume, which weights can leave with a fraction, to six decimals at most."""
    whole, millionths = divmod(round(volume * 10**6), 10**6)
    return f"{whole:,}.{millionths:06}".rstrip("0").rstrip(".")


def blend(factors: Factors, weights: Mapping[str, Fraction]) -> dict[str, Fraction]:
    """Return each member's share: the weighted average of its shares of the factors (816)."""
    blended: dict[str, Fraction] = {}
    for factor, amounts in factors.items():
        for member, share in shares(amounts).items():
            blended[member] = blended.get(member, Fraction()) + weights[factor] * share
    return blended


def minimum_provision(member: Member, rulebook: Rulebook) -> str:
    """Return the provision that sets a member's least requirement (816, 8G07.1(ii)(b))."""
    if member.is_partner:
        return "partner_deposit"
    if member.otc and "minimum_fund_otc" in rulebook:
        return "minimum_fund_otc"
    if member.affiliated and "minimum_fund_affiliated" in rulebook:
        return "minimum_fund_affiliated"
    return "minimum_fund"


def requirements(
    size: Cents, blended: Mapping[str, Fraction], minimums: Mapping[str, Cents], rulebook: Rulebook
) -> dict[str, Cents]:
    """Return the greater of each member's share and its minimum (816).

    To keep the size, the other members are scaled down, again and again until none falls below its minimum.
    """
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
    """Return a multiple of each requirement (802.B.1.iv), or its part of the next two losses (8G07, 8H07)."""
    if rulebook.largest_assessment is LargestAssessment.NEXT_COVER_2:
        return pro_rata(unfunded, required)
    return {member: share_of(fund, rulebook.single_default_assessment) for member, fund in required.items()}


def check(required: Sequence[Requirement], size: Cents, next_cover: Cover | None, rulebook: Rulebook) -> Iterator[str]:
    """Yield the invariants that the requirements satisfy, or raise CheckError."""
    total = sum(row.fund for row in required)
    yield require(sum(row.share for row in required) == 1, "The members' shares add up to the whole.")
    yield require(all(row.fund >= row.minimum for row in required), "No requirement is below its minimum.")
    yield require(total >= size, "The requirements add up to at least the fund's size.")
    if rulebook.minimums is Minimums.KEEP_SIZE:
        forced = max(size, sum(row.minimum for row in required))
        yield require(total == forced, "They add up to no more than the minimums force.")
    if next_cover:
        assessments = sum(row.max_assessment for row in required)
        yield require(assessments == next_cover.amount, "The largest assessments add up to the next two losses.")


def trace(
    member: Member,
    required: Requirement,
    factors: Factors,
    daily_rows: Source,
    due: date,
    rulebook: Rulebook,
) -> Iterator[Entry]:
    """Yield a member's steps, from its share of each factor to what it must pay in by the day that is due."""

    def step(words: str, amount: Cents | None, provision: str, *sources: Source) -> Entry:
        return Entry(SCOPE, member.member, words, amount, rulebook.cite(provision), sources)

    for factor, amounts in factors.items():
        summed = amounts[member.member]
        shown = format_contracts(summed) if factor == "volume" else format_amount(int(summed))
        share = percent(Fraction(summed, sum(amounts.values())))
        yield step(f"Its summed {factor} of {shown} is {share} of all", None, "fund_factors", daily_rows)
    yield step("Its minimum", required.minimum, minimum_provision(member, rulebook), member.source)
    yield step(f"Its requirement, on a weighted share of {percent(required.share)}", required.fund, "minimums")
    limit = "partner_deposit" if member.is_partner else "largest_assessment"
    yield step("Its largest assessment", required.max_assessment, limit)
    if required.call:
        yield step(f"By {format_date(due)} it must pay in", required.call, "deposit_days", member.source)
    if required.excess:
        yield step("It may withdraw", required.excess, "deposit_days", member.source)
