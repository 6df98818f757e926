"""The membership and its stress losses as arrays, with the waterfall worked on totals (802.B.1, 802.H).

Members are columns, in order of id. A pair is two groups that default on one date, and is known by its number.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from clearinglib.rules.model import Member
from clearinglib.rules.netting import Indices
from clearinglib.rules.period import Period, Terms
from clearinglib.rules.register import balance_of, deposit_of
from clearinglib.rules.rulebook import Rulebook
from clearinglib.rules.sizing import Integers, Losses, groups
from clearinglib.rules.strategies import SameDayOrder
from clearinglib.rules.waterfall import absorb, all_maintained

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Case:
    """One scenario, with the members of one or two groups in default."""

    scenario: str
    defaulters: tuple[str, ...]


class ExactCase(NamedTuple):
    """One case as the ordinary waterfall meets it."""

    charges: Integers
    """What each member is charged."""
    uncovered: bool


class Assessed(NamedTuple):
    """Several cases beyond the fund, worked on the survivors' totals. Each array has an entry for each case."""

    amount: Integers
    defaults: Integers
    """How many of the case's defaults call for assessments."""
    uncovered: Integers


def largest_pair(sums: Integers) -> tuple[Indices, Integers]:
    """Return each row's two largest columns, and their total. This overwrites `sums`, to save copying it."""
    rows = np.arange(len(sums))
    first = sums.argmax(axis=1)
    largest: Integers = sums[rows, first]
    sums[rows, first] = -1
    second = sums.argmax(axis=1)
    return np.stack([first, second], axis=1), largest + sums[rows, second]


class Field:
    """The membership as arrays. Groups are followed by an empty one, so that a single default is a pair too."""

    def __init__(self, members: Sequence[Member], losses: Losses, rulebook: Rulebook) -> None:
        self.losses = losses
        self.rulebook = rulebook
        self.ids = losses.members
        self.terms = Terms.of(members, rulebook)
        self.larger_first = rulebook.same_day_order is SameDayOrder.LARGER_FIRST

        self.groups = [*groups(members), ()]
        self.first, self.second = np.triu_indices(len(self.groups), 1)  # the two groups of each pair
        self.widest = max(map(len, self.groups))
        self.columns: list[list[int]] = []
        self.group_of = np.zeros(len(self.ids), np.intp)
        # Each group's columns, filled out to one width with the column of zeros that `padded` adds.
        self.slots = np.full((len(self.groups), self.widest), len(self.ids))
        column_of = {member: column for column, member in enumerate(self.ids)}
        for index, group in enumerate(self.groups):
            columns = [column_of[member] for member in group]
            self.columns.append(columns)
            self.group_of[columns] = index
            self.slots[index, : len(columns)] = columns
        # The cents by which rounding could move a total or a charge: under one per member, per default, per split.
        self.slack = (2 * self.widest + 2) * (len(self.ids) + 2)

        self.requirement = self.by_member(self.terms.requirements)
        # A defaulter's whole deposit meets its own loss, while a survivor's fund is only its balance.
        self.deposit = self.by_member({member.member: deposit_of(member) for member in members})
        self.fund = self.by_member({member.member: balance_of(member) for member in members})
        # Each member's assessment limit for the whole period, and for a single default.
        self.period = self.by_member(self.terms.ceilings) - self.requirement
        self.single = np.minimum(self.by_member(self.terms.single), self.period)
        # A partner has no weight in assessments, so the others' rate is higher.
        self.weight = np.where(self.single > 0, self.requirement, 0)
        # What each pair's survivors hold of these.
        self.weight_left = self.survivors_hold(self.weight)
        self.fund_left = self.survivors_hold(self.fund)
        self.single_left = self.survivors_hold(self.single)
        self.period_left = self.survivors_hold(self.period)

    def by_member(self, amounts: dict[str, int]) -> Integers:
        """Return amounts by id as an array, with a column for each member."""
        return np.array([amounts[member] for member in self.ids], np.int64)

    def by_group(self, amounts: Integers, combine: np.ufunc = np.add) -> Integers:
        """Combine members' amounts, which lie along the last axis, into one for each group."""
        padded = self.padded(amounts)
        if self.widest == 1:  # each member is a group, and they are in the same order
            return padded
        result: Integers = reduce(combine, (padded.take(slot, axis=-1) for slot in self.slots.T))
        return result

    def in_slots(self, amounts: Integers) -> Integers:
        """Arrange members' amounts, which lie along the last axis, in a row for each group, filled out with zeros."""
        return self.padded(amounts).take(self.slots, axis=-1)

    @staticmethod
    def padded(amounts: Integers) -> Integers:
        """Add a last column of zeros, which stands for the members that a small group lacks."""
        return np.concatenate([amounts, np.zeros((*amounts.shape[:-1], 1), np.int64)], axis=-1)

    def survivors_hold(self, amounts: Integers) -> Integers:
        """Return, for each pair, the total of all the other members' amounts."""
        held = self.by_group(amounts)
        left: Integers = amounts.sum() - held[self.first] - held[self.second]
        return left

    def mutualized(self, losses: Integers) -> Integers:
        """Return what each member's own deposit would leave of its loss (802.A)."""
        left: Integers = losses - self.deposit
        np.maximum(left, 0, out=left)
        return left

    def defaulters(self, pair: int) -> list[int]:
        """Return the columns of a pair's members, in order."""
        return sorted(self.columns[self.first[pair]] + self.columns[self.second[pair]])

    def case(self, scenario: int, pair: int) -> Case:
        """Return the names of the case that has this scenario's row and this pair's number."""
        return Case(self.losses.scenarios[scenario], tuple(self.ids[column] for column in self.defaulters(pair)))

    def exact(self, mutualized: Integers, pair: int) -> ExactCase:
        """Run one case through the ordinary waterfall, with all its rounding."""
        defaulters = self.defaulters(pair)
        survivors = [member for column, member in enumerate(self.ids) if column not in defaulters]
        period = Period(self.terms)
        uncovered = 0
        for loss in sorted(mutualized[defaulters].tolist(), reverse=self.larger_first):
            if loss:
                resources = period.resources(survivors)
                allocation = absorb(loss, resources, all_maintained(resources.balances), self.rulebook)
                period.bear(allocation)
                uncovered += allocation.uncovered
        charges = self.requirement + self.period - self.by_member(period.headroom)
        return ExactCase(charges, uncovered > 0)

    def excesses(self, mutualized: Integers, scenarios: Indices, pairs: Indices) -> Integers:
        """Return a column for each case, of what each default leaves to assessments, in the order of the day."""
        slots = np.concatenate([self.slots[self.first[pairs]], self.slots[self.second[pairs]]], axis=1)
        losses = self._in_order(mutualized.ravel().take(slots.T + scenarios * mutualized.shape[1]))
        beyond_fund = np.cumsum(losses, axis=0) - (self.terms.cme + self.fund_left[pairs])
        excess: Integers = np.clip(beyond_fund, 0, losses)
        return excess

    def _in_order(self, losses: Integers) -> Integers:
        """Sort each column's defaults into the order of the day (802.H)."""
        if self.widest == 1:  # two rows, which this orders much faster than a sort does
            one, other = losses
            smaller_first = np.stack([np.minimum(one, other), np.maximum(one, other)])
        else:
            smaller_first = np.sort(losses, axis=0)
        if self.larger_first:
            return smaller_first[::-1]
        return smaller_first

    def assess(self, mutualized: Integers, scenarios: Indices, pairs: Indices) -> Assessed:
        """Assess each case up to the limits for a default and for the period (802.B.1.iv). `mutualized` is padded."""
        excess = self.excesses(mutualized, scenarios, pairs)
        within_single = np.minimum(excess, self.single_left[pairs]).sum(axis=0)
        amount = np.minimum(within_single, self.period_left[pairs])
        return Assessed(amount, defaults=np.count_nonzero(excess, axis=0), uncovered=excess.sum(axis=0) - amount)

    def on_edge(self, assessed: Assessed, pairs: Indices) -> Mask:
        """Mark the cases in which members' rounded limits, and not their total, decide if the last cents are met."""
        return (assessed.defaults > 1) & (assessed.amount > self.period_left[pairs] - self.slack)
