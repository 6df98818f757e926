"""Every scenario against every single and paired defaulting group, exact to the cent (802.B.1, 802.H).

A case's depth follows from totals, which are whole numbers and vectorised. Each member's worst charge needs the
rounding of the ordinary waterfall, so that is run on every case whose upper bound could beat the worst so far.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from clearinglib.core.money import Cents
from clearinglib.rules.layers import Layer
from clearinglib.rules.netting import Indices
from clearinglib.rules.sizing import Integers
from clearinglib.rules.strategies import Assessments
from clearinglib.solvers.field import Assessed, Case, Field, Mask, largest_pair

DEPTHS: tuple[str, ...] = (Layer.DEFAULTER, Layer.CME_CONTRIBUTION, Layer.FUND, Layer.ASSESSMENTS, Layer.UNCOVERED)
"""The last layer that a case can use."""
_CASES_AT_ONCE = 160_000
"""Few enough to stay in the processor's cache."""
_PAIRS_AT_ONCE = 256
_FLOAT_MARGIN = 1 + 1e-12
"""Keeps an estimate made in floats at or above the exact amount."""
_NO_CHARGE = -1
"""Below every charge, so that a case which a member survives beats it even if it costs the member nothing."""


@dataclass(frozen=True)
class Sweep:
    """What all the cases come to, by scenario and by pair."""

    by_scenario: Integers
    """For each scenario, its cases at each depth."""
    worst_pair: Indices
    """For each scenario, the pair with the largest mutualized loss."""
    worst_loss: Integers
    past_cme: Integers
    """For each pair, the scenarios in which it reaches members."""
    pair_loss: Integers
    """For each pair, its largest mutualized loss."""
    pair_scenario: Indices
    pair_borne: Integers
    """For each pair, the most that members bear in any scenario."""

    @classmethod
    def empty(cls, scenarios: int, pairs: int) -> "Sweep":
        """Return a result of zeros, for `sweep` to fill in."""
        return cls(
            by_scenario=np.zeros((scenarios, len(DEPTHS)), np.int64),
            worst_pair=np.zeros(scenarios, np.intp),
            worst_loss=np.zeros(scenarios, np.int64),
            past_cme=np.zeros(pairs, np.int64),
            pair_loss=np.zeros(pairs, np.int64),
            pair_scenario=np.zeros(pairs, np.intp),
            pair_borne=np.zeros(pairs, np.int64),
        )


def sweep(field: Field, report: Callable[[int], None]) -> Sweep:
    """Work through every case, a block of scenarios at a time. `report` is told how many scenarios are done."""
    scenarios = len(field.losses.scenarios)
    pairs = len(field.first)
    swept = Sweep.empty(scenarios, pairs)
    step = max(1, _CASES_AT_ONCE // pairs)
    for start in range(0, scenarios, step):
        _sweep_block(field, slice(start, start + step), swept)
        report(min(scenarios, start + step))
    swept.worst_pair[:], swept.worst_loss[:] = _worst_pairs(field)
    # The blocks count what members bear only in cases that go beyond the fund.
    from_fund = np.clip(swept.pair_loss - field.terms.cme, 0, field.fund_left)
    np.maximum(swept.pair_borne, from_fund, out=swept.pair_borne)
    return swept


def _sweep_block(field: Field, block: slice, swept: Sweep) -> None:
    """Work through every pair in a block of scenarios, and add the outcome to `swept`."""
    mutualized = field.mutualized(field.losses.cents[block])
    by_group = field.by_group(mutualized).T.copy()
    totals = by_group[field.first]  # a row for each pair, and a column for each scenario
    totals += by_group[field.second]
    past_cme = (totals > field.terms.cme).view(np.uint8)  # bytes add up faster than booleans
    past_fund = totals > field.terms.cme + field.fund_left[:, None]
    pairs, scenarios = np.divmod(np.flatnonzero(past_fund), len(mutualized))
    assessed = field.assess(field.padded(mutualized), scenarios, pairs)
    uncovered = _leaves_uncovered(field, mutualized, scenarios, pairs, assessed)

    swept.by_scenario[block] = _count_depths(by_group, past_cme, scenarios, scenarios[uncovered])
    swept.past_cme[:] += past_cme.sum(axis=1, dtype=np.uint32)
    worst = totals.argmax(axis=1)
    largest = totals[np.arange(len(totals)), worst]
    worse = largest > swept.pair_loss
    swept.pair_loss[worse] = largest[worse]
    swept.pair_scenario[worse] = block.start + worst[worse]
    np.maximum.at(swept.pair_borne, pairs, field.fund_left[pairs] + assessed.amount)


def _worst_pairs(field: Field) -> tuple[Indices, Integers]:
    """Return each scenario's pair of largest groups, and their loss. Of equal groups, the first is taken."""
    groups, loss = largest_pair(field.by_group(field.mutualized(field.losses.cents)))
    numbers = np.zeros((len(field.groups), len(field.groups)), np.intp)
    numbers[field.first, field.second] = np.arange(len(field.first))
    return numbers[groups.min(axis=1), groups.max(axis=1)], loss


def _leaves_uncovered(
    field: Field, mutualized: Integers, scenarios: Indices, pairs: Indices, assessed: Assessed
) -> Mask:
    """Mark the cases that leave a loss uncovered. The ordinary waterfall decides those that turn on rounding."""
    uncovered = assessed.uncovered > 0
    for index in np.flatnonzero(~uncovered & field.on_edge(assessed, pairs)):
        uncovered[index] = field.exact(mutualized[scenarios[index]], pairs[index]).uncovered
    return uncovered


def _count_depths(
    by_group: Integers, past_cme: NDArray[np.uint8], past_fund: Indices, past_assessments: Indices
) -> Integers:
    """Count, for each scenario, the cases that stop at each depth, which is to reach it and not the next.

    `past_fund` and `past_assessments` give the scenario of each case that goes so far.
    """
    pairs, scenarios = past_cme.shape
    without_loss = np.count_nonzero(by_group == 0, axis=0)
    reaching = [
        np.full(scenarios, pairs),
        pairs - without_loss * (without_loss - 1) // 2,  # all but the pairs in which neither group loses
        past_cme.sum(axis=0, dtype=np.int32),
        np.bincount(past_fund, minlength=scenarios),
        np.bincount(past_assessments, minlength=scenarios),
        np.zeros(scenarios, np.int64),
    ]
    stopping: Integers = -np.diff(reaching, axis=0).T
    return stopping


def worst_charges(field: Field, swept: Sweep) -> dict[str, tuple[Cents, Case | None]]:
    """Return each member's largest charge in any case that it survives, and a case that gives it."""
    worst = _WorstCharges(field)
    heaviest_first = np.argsort(-swept.pair_borne / np.maximum(field.fund_left, 1), kind="stable")
    for start in range(0, len(heaviest_first), _PAIRS_AT_ONCE):
        pairs = heaviest_first[start : start + _PAIRS_AT_ONCE]
        bounds = _upper_bounds(field, pairs, swept.pair_borne[pairs])
        for index in np.flatnonzero((bounds > worst.charges).any(axis=1)):
            if worst.could_rise(bounds[index]):  # an earlier pair of the block may have settled it
                worst.search(int(pairs[index]))

    by_member = {}
    for member, charge, case in zip(field.ids, worst.charges.tolist(), worst.cases, strict=True):
        by_member[member] = (max(0, charge), case)
    return by_member


class _WorstCharges:
    """Each member's largest charge in the cases tried so far."""

    def __init__(self, field: Field) -> None:
        self.field = field
        self.charges = np.full(len(field.ids), _NO_CHARGE)
        self.cases: list[Case | None] = [None] * len(field.ids)
        self.mutualized = field.padded(field.mutualized(field.losses.cents))
        self.by_group = np.stack([self.mutualized[:, columns].sum(axis=1) for columns in field.columns])

    def could_rise(self, bounds: Integers) -> bool:
        """Return whether a case with these upper bounds could be some member's worst."""
        return bool((bounds > self.charges).any())

    def search(self, pair: int) -> None:
        """Go down one pair's scenarios, from the one in which members bear most, while any could be a worst."""
        field = self.field
        borne, defaults = self._borne(pair)
        waiting = np.ones(len(borne), bool)
        tried: set[bytes] = set()
        while waiting.any():
            top = int(np.where(waiting, borne, -1).argmax())
            (bounds,) = _upper_bounds(field, np.array([pair]), borne[top : top + 1])
            if not self.could_rise(bounds):
                return
            alike = waiting & (borne == borne[top]) & (defaults == defaults[top])
            waiting &= ~alike
            most_for_so_many_defaults = field.fund + int(defaults[top]) * field.single
            self._try_cases(np.flatnonzero(alike), pair, np.minimum(bounds, most_for_so_many_defaults), tried)

    def _borne(self, pair: int) -> tuple[Integers, Integers]:
        """Return, for each scenario, what members bear and how many of the pair's defaults call for assessments."""
        field = self.field
        past_cme = self.by_group[field.first[pair]] + self.by_group[field.second[pair]] - field.terms.cme
        past_fund = np.flatnonzero(past_cme > field.fund_left[pair])
        assessed = field.assess(self.mutualized, past_fund, np.full(len(past_fund), pair))
        borne = np.clip(past_cme, 0, field.fund_left[pair])
        borne[past_fund] += assessed.amount
        defaults = np.zeros(len(borne), np.int64)
        defaults[past_fund] = assessed.defaults
        return borne, defaults

    def _try_cases(self, scenarios: Indices, pair: int, bounds: Integers, tried: set[bytes]) -> None:
        """Run a pair's scenarios through the ordinary waterfall, and keep any charge that is a member's worst."""
        defaulters = self.field.defaulters(pair)
        survives = bounds != _NO_CHARGE
        for scenario in scenarios:
            if not self.could_rise(bounds):
                return
            losses = self.mutualized[scenario, defaulters].tobytes()
            if losses in tried:  # the same losses give the same charges
                continue
            tried.add(losses)
            charges = self.field.exact(self.mutualized[scenario], pair).charges
            for column in np.flatnonzero(survives & (charges > self.charges)):
                self.charges[column] = charges[column]
                self.cases[column] = self.field.case(int(scenario), pair)


def _upper_bounds(field: Field, pairs: Indices, borne: Integers) -> Integers:
    """Return, for each pair, the most that each member can be charged when members bear this much."""
    survives = (field.group_of != field.first[pairs, None]) & (field.group_of != field.second[pairs, None])
    required = np.maximum(field.weight_left[pairs], 1)
    assessed = np.maximum(borne - field.fund_left[pairs], 0)
    rates = assessed / required
    if field.rulebook.assessments is Assessments.BY_REQUIREMENT:
        rates = np.maximum(rates, _rates_past_caps(field, survives, required, assessed))
    caps = np.minimum(field.period, 2 * field.widest * field.single)
    assessments = _at_rates(field, rates, field.weight, caps)
    from_fund = _at_rates(field, borne / np.maximum(field.fund_left[pairs], 1), field.fund, caps=field.fund)
    return np.where(survives, from_fund + assessments, _NO_CHARGE)


def _rates_past_caps(field: Field, survives: Mask, required: Integers, assessed: Integers) -> NDArray[np.float64]:
    """Return the highest rate of assessment for each pair, given that members at their cap leave more to the rest."""
    first_capped = np.argsort(field.single / np.maximum(field.weight, 1))
    surviving = survives[:, first_capped]
    paid_by_capped = np.cumsum(np.where(surviving, field.single[first_capped], 0), axis=1)
    others = required[:, None] - np.cumsum(np.where(surviving, field.weight[first_capped], 0), axis=1)
    rates = np.where(others > 0, (assessed[:, None] - paid_by_capped) / np.maximum(others, 1), 0)
    highest: NDArray[np.float64] = rates.max(axis=1)
    return highest


def _at_rates(field: Field, rates: NDArray[np.float64], amounts: Integers, caps: Integers) -> Integers:
    """Return the most that each member pays at each rate on its amount, with room for rounding."""
    estimate = np.minimum(rates[:, None] * amounts * _FLOAT_MARGIN + field.slack, caps)
    return np.where(rates[:, None] > 0, np.minimum(np.ceil(estimate).astype(np.int64), caps), 0)
