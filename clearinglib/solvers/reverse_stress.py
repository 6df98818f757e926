"""The least factor on a scenario's losses, in thousandths, at which one of its cases goes past a layer.

A pair passes a layer when its loss exceeds what the survivors hold. Adding each group's own holding to its loss
puts the same total on the other side for every pair, so only a scenario's two largest sums need testing.
"""

from collections.abc import Callable

import numpy as np

from clearinglib.rules.netting import Indices
from clearinglib.rules.sizing import Integers
from clearinglib.solvers.field import Field, Mask, largest_pair
from clearinglib.solvers.scaling import Scalable
from clearinglib.solvers.sweep import DEPTHS

LAYERS = DEPTHS[:-1]
"""The layers that a case can go past."""
_SCENARIOS_AT_ONCE = 1000
_CELLS_AT_ONCE = 100_000

Test = Callable[[Integers], Mask]
"""From each scenario's mutualized losses, whether one of its cases goes past a layer."""
PartnerTest = Callable[[Integers, Indices], Mask]
"""From rows of mutualized losses and a group for each, the partners with which that group goes past a layer."""


def multiples(field: Field, losses: Scalable) -> Integers:
    """Return the least factors, in a row for each scenario and a column for each of LAYERS, or 0 if nobody loses."""
    factors = np.zeros((len(field.losses.scenarios), len(LAYERS)), np.int64)
    losing = np.flatnonzero(losses.can_lose)
    for start in range(0, len(losing), _SCENARIOS_AT_ONCE):
        rows = losing[start : start + _SCENARIOS_AT_ONCE]
        factors[rows] = np.transpose(_least_factors(field, losses[rows]))
    return factors


def _least_factors(field: Field, losses: Scalable) -> list[Integers]:
    """Return, for each of LAYERS, each scenario's least factor."""
    # A factor that does not pass one layer cannot pass the next, so each search starts from the one before.
    past_defaulter = _least_past_defaulter(field, losses)
    past_cme = _least_past_funded(field, losses, held=np.zeros_like(field.fund), fails=past_defaulter - 1)
    past_fund = _least_past_funded(field, losses, held=field.fund, fails=past_cme - 1)
    return [past_defaulter, past_cme, past_fund, _least_past_assessments(field, losses, fails=past_fund - 1)]


def _least_past_defaulter(field: Field, losses: Scalable) -> Integers:
    """Return the least factor at which some member's exposure is above its own deposit."""

    def leaves_a_loss(mutualized: Integers) -> Mask:
        return np.asarray(mutualized.any(axis=1))

    passes = losses.enough_alone(field.deposit)
    fails = np.where(leaves_a_loss(scaled(field, losses, passes - 1)), 0, passes - 1)
    return _bisect(field, losses, leaves_a_loss, fails, passes)


def _least_past_funded(field: Field, losses: Scalable, held: Integers, fails: Integers) -> Integers:
    """Return the least factor that goes past CME's contribution and what each survivor has `held`.

    The pair that goes furthest at a factor that passes is solved alone. Others then try to pass just below that.
    """
    groups_hold = field.by_group(held)
    everything = field.terms.cme + int(held.sum())
    least = losses.enough_alone(field.deposit + everything - held)
    rows = np.arange(len(losses))
    while len(rows):
        sums = field.by_group(scaled(field, losses[rows], least[rows] - 1)) + groups_hold
        pairs, largest = largest_pair(sums)
        still_past = largest > everything
        rows = rows[still_past]
        pairs = pairs[still_past]
        columns = field.slots[pairs].reshape(len(rows), 2 * field.widest)
        pair_losses = losses[rows].of_members(columns)
        deposits = field.padded(field.deposit)[columns]
        room = everything - groups_hold[pairs].sum(axis=1)
        least[rows] = _least_for_one_pair(pair_losses, deposits, room, fails[rows], least[rows] - 1)
    return least


def _least_for_one_pair(
    losses_at: Callable[[Integers], Integers], deposits: Integers, room: Integers, fails: Integers, passes: Integers
) -> Integers:
    """Bisect for the least factor at which a pair leaves more than `room`. Each row has one pair's members."""
    while (passes - fails > 1).any():
        middle = (fails + passes) // 2
        is_past = np.maximum(losses_at(middle) - deposits, 0).sum(axis=1) > room
        fails = np.where(is_past, fails, middle)
        passes = np.where(is_past, middle, passes)
    return passes


def _least_past_assessments(field: Field, losses: Scalable, fails: Integers) -> Integers:
    """Return the least factor that passes either the limit for the period or the limit for one default."""
    cme = field.terms.cme
    ceilings = field.fund + field.period
    excess = field.deposit - field.fund
    if field.widest == 1:
        passes = losses.enough_alone(cme + int((field.fund + field.single).sum()) - field.single + excess)
    else:
        passes = losses.enough_alone(cme + int(ceilings.sum()) + excess)
    past_period = _past_total(field, ceilings, cme)
    past_single = _past_one_assessment(field)
    # No case gets there before one passes the fund and a single assessment.
    soonest = _least_past_funded(field, losses, field.fund + field.single, fails)

    def past_either(mutualized: Integers) -> Mask:
        return past_period(mutualized) | past_single(mutualized)

    passes = np.where(past_either(scaled(field, losses, soonest)), soonest, passes)
    least = _bisect(field, losses, past_either, soonest - 1, passes)

    # One thousandth below, a case may come so near the period's limit that rounding takes it past.
    nearly_past_period = _past_total(field, ceilings, cme - field.slack)
    near = nearly_past_period(scaled(field, losses, least - 1))
    past_by_cases = _past_by_cases(field)
    near[near] = past_by_cases(scaled(field, losses[near], least[near] - 1))
    least[near] = _bisect(field, losses[near], past_by_cases, fails[near], least[near])
    return least


def _bisect(field: Field, losses: Scalable, test: Test, fails: Integers, passes: Integers) -> Integers:
    """Narrow each scenario between a factor that does not pass the layer and one that does."""
    fails = fails.copy()
    passes = passes.copy()
    while len(rows := np.flatnonzero(passes - fails > 1)):
        middle = (fails[rows] + passes[rows]) // 2
        past = test(scaled(field, losses[rows], middle))
        passes[rows[past]] = middle[past]
        fails[rows[~past]] = middle[~past]
    return passes


def scaled(field: Field, losses: Scalable, factors: Integers) -> Integers:
    """Return what each member would leave to mutualize, with each scenario's losses times its factor."""
    return field.mutualized(losses.at(factors))


def _past_total(field: Field, held: Integers, cme: int) -> Test:
    """Return a test of whether any pair's loss exceeds `cme` plus what the survivors have `held`."""
    groups_hold = field.by_group(held)
    everything = cme + int(held.sum())
    return lambda mutualized: largest_pair(field.by_group(mutualized) + groups_hold)[1] > everything


def _past_one_assessment(field: Field) -> Test:
    """Return a test of whether any default exceeds the survivors' limit for a single default.

    Only a group with a default above the least of those limits needs trying, with every partner. A scenario's
    search ends at the first that passes.
    """
    passes = _passes_larger_first(field) if field.larger_first else _passes_smaller_first(field)
    least_limit = int(field.single_left.min())
    at_once = max(1, _CELLS_AT_ONCE // (len(field.groups) * field.widest))

    def test(mutualized: Integers) -> Mask:
        is_past = np.zeros(len(mutualized), bool)
        untried = mutualized > least_limit
        waiting = np.asarray(untried.any(axis=1))
        while len(rows := np.flatnonzero(waiting)[:at_once]):
            columns = untried[rows].argmax(axis=1)
            groups = field.group_of[columns]
            past = passes(mutualized[rows], groups)
            past[np.arange(len(rows)), groups] = False  # no group is its own partner
            is_past[rows] = past.any(axis=1)
            untried[rows, columns] = False
            waiting[rows] = ~is_past[rows] & untried[rows].any(axis=1)
        return is_past

    return test


def _passes_smaller_first(field: Field) -> PartnerTest:
    """Return the test of the limit for a single default, where the largest default is taken last.

    That default must be above the limit that the pair's survivors have left. And the pair's whole loss must be above
    that limit, their fund and CME's contribution together.
    """
    limits = field.by_group(field.single)
    held = field.by_group(field.fund + field.single)
    everything = field.terms.cme + int(held.sum())

    def passes(mutualized: Integers, groups: Indices) -> Mask:
        tested = (np.arange(len(groups)), groups)  # in each row, the group that is tried with every partner
        largest_default = field.by_group(mutualized, np.maximum)[tested]
        above_limit = limits > (limits.sum() - limits[groups] - largest_default)[:, None]
        sums = field.by_group(mutualized) + held
        past: Mask = above_limit & (sums > everything - sums[tested][:, None])
        return past

    return passes


def _passes_larger_first(field: Field) -> PartnerTest:
    """Return the test of the limit for a single default, where the largest default is taken first.

    The pair's defaults that are each above its survivors' limit then come first. The last of them exceeds that limit
    if together they are above the limit, the survivors' fund and CME's contribution.
    """
    limits = field.by_group(field.single)
    funds = field.by_group(field.fund)

    def passes(mutualized: Integers, groups: Indices) -> Mask:
        defaults = field.in_slots(mutualized)
        limit = limits.sum() - limits[groups, None] - limits
        tested = defaults[np.arange(len(groups)), groups][:, None]
        total = np.where(tested > limit[..., None], tested, 0).sum(axis=-1)
        total += np.where(defaults > limit[..., None], defaults, 0).sum(axis=-1)
        past: Mask = total > limit + field.terms.cme + funds.sum() - funds[groups, None] - funds
        return past

    return passes


def _past_by_cases(field: Field) -> Test:
    """Return a test that tries every case in turn, with the ordinary waterfall wherever rounding could decide."""
    pairs = np.arange(len(field.first))

    def leaves_uncovered(mutualized: Integers) -> bool:
        assessed = field.assess(field.padded(mutualized[None]), np.zeros_like(pairs), pairs)
        if assessed.uncovered.any():
            return True
        on_edge = np.flatnonzero(field.on_edge(assessed, pairs)).tolist()
        return any(field.exact(mutualized, pair).uncovered for pair in on_edge)

    return lambda mutualized: np.array([leaves_uncovered(scenario) for scenario in mutualized], bool)
