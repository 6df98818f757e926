"""The least factor on a scenario's losses, in thousandths, at which one of its cases goes past a layer.

A pair passes a layer when its loss exceeds what the survivors hold. Adding each group's own holding to its loss
puts the same total on the other side for every pair, so only a scenario's two largest sums need testing.
Scaled losses round down to the cent.
"""

from collections.abc import Callable

import numpy as np

from clearinglib.rules.sizing import Integers
from clearinglib.solvers.field import Field, Mask
from clearinglib.solvers.sweep import DEPTHS

LAYERS = DEPTHS[:-1]
"""Those that a case can go past."""
THOUSANDTHS = 1000
_SCENARIOS_AT_ONCE = 500

Test = Callable[[Integers], Mask]
"""From each scenario's mutualized losses, whether one of its cases goes past a layer."""


def multiples(field: Field) -> Integers:
    """A row for each scenario and a column for each of LAYERS. A scenario in which nobody loses has zeros."""
    found = np.zeros((len(field.losses.scenarios), len(LAYERS)), np.int64)
    losing = np.flatnonzero(field.losses.cents.max(axis=1) > 0)
    for start in range(0, len(losing), _SCENARIOS_AT_ONCE):
        rows = losing[start : start + _SCENARIOS_AT_ONCE]
        found[rows] = np.transpose(_least_factors(field, field.losses.cents[rows]))
    return found


def _least_factors(field: Field, losses: Integers) -> list[Integers]:
    """Layer by layer. A factor that does not pass one layer cannot pass the next, so each search starts there."""
    cme, nothing = field.terms.cme, np.zeros_like(field.fund)
    past_defaulter = _least_past_funded(field, losses, held=nothing, cme=0, fails=np.zeros(len(losses), np.int64))
    past_cme = _least_past_funded(field, losses, held=nothing, cme=cme, fails=past_defaulter - 1)
    past_fund = _least_past_funded(field, losses, held=field.fund, cme=cme, fails=past_cme - 1)
    return [past_defaulter, past_cme, past_fund, _least_past_assessments(field, losses, fails=past_fund - 1)]


def _least_past_funded(field: Field, losses: Integers, held: Integers, cme: int, fails: Integers) -> Integers:
    """The least factor that goes past so much of CME's and what each survivor has `held`."""
    others_hold = cme + int(held.sum()) - held
    passes = enough_alone(losses, field.fund + others_hold)
    return _bisect(field, losses, _past_total(field, held, cme), fails, passes)


def _least_past_assessments(field: Field, losses: Integers, fails: Integers) -> Integers:
    """The least factor that passes either the limit for the period or the limit for one default."""
    cme, ceilings = field.terms.cme, field.fund + field.period
    if field.widest == 1:
        passes = enough_alone(losses, cme + int((field.fund + field.single).sum()) - field.single)
    else:
        passes = enough_alone(losses, cme + int(ceilings.sum()))
    if field.larger_first and (field.single < field.period).any():  # the shortcut needs the largest default last
        return _bisect(field, losses, _past_by_cases(field), fails, passes)

    past_period, past_single = _past_total(field, ceilings, cme), _past_one_assessment(field)
    least = _bisect(field, losses, lambda mutualized: past_period(mutualized) | past_single(mutualized), fails, passes)

    # One thousandth below, a case may come so near the period's limit that rounding takes it past.
    nearly_past_period = _past_total(field, ceilings, cme - field.slack)
    near = nearly_past_period(scaled(field, losses, least - 1))
    least[near] = _bisect(field, losses[near], _past_by_cases(field), fails[near], least[near])
    return least


def _bisect(field: Field, losses: Integers, test: Test, fails: Integers, passes: Integers) -> Integers:
    """Narrow each scenario between a factor that does not pass the layer and one that does."""
    fails, passes = fails.copy(), passes.copy()
    while len(rows := np.flatnonzero(passes - fails > 1)):
        middle = (fails[rows] + passes[rows]) // 2
        past = test(scaled(field, losses[rows], middle))
        passes[rows[past]] = middle[past]
        fails[rows[~past]] = middle[~past]
    return passes


def scaled(field: Field, losses: Integers, factors: Integers) -> Integers:
    return field.mutualized(losses * factors[:, None] // THOUSANDTHS)


def enough_alone(losses: Integers, limits: Integers | int) -> Integers:
    """A factor at which some member's loss alone is above its limit."""
    enough = (limits + 1) * THOUSANDTHS // np.maximum(losses, 1) + 1
    least: Integers = np.where(losses > 0, enough, np.iinfo(np.int64).max).min(axis=1)
    return least


def _past_total(field: Field, held: Integers, cme: int) -> Test:
    """Whether a pair's loss can exceed so much of CME's and what the survivors have `held`."""
    groups_hold = field.by_group(held)
    everything = cme + int(held.sum())
    return lambda mutualized: _largest_pair(field.by_group(mutualized) + groups_hold) > everything


def _largest_pair(sums: Integers) -> Integers:
    """The last column is the empty group's, so a single group counts as a pair with it. `sums` is spoilt."""
    rows, places = np.arange(len(sums)), sums.argmax(axis=1)
    largest: Integers = sums[rows, places]
    sums[rows, places] = 0
    largest += sums.max(axis=1)
    return largest


def _past_one_assessment(field: Field) -> Test:
    """Whether the default that is taken last can exceed the survivors' limit for a single default.

    That needs two things of a pair. Its largest default must be above the limit that its survivors have left. And
    its whole loss must be above that limit, their fund and CME's contribution together.
    """
    by_limit = np.argsort(-field.by_group(field.single), kind="stable")
    limits = field.by_group(field.single)[by_limit]
    held = field.by_group(field.fund + field.single)
    everything = field.terms.cme + int(held.sum())

    def test(mutualized: Integers) -> Mask:
        sums = (field.by_group(mutualized) + held)[:, by_limit]
        largest_default = field.by_group(mutualized, np.maximum)[:, by_limit]
        # A partner must take more than this much of the limit with it. In this order, those that do come first.
        to_take = (limits.sum() - limits) - largest_default
        rows, places = np.nonzero(to_take < limits.max())
        partners = np.searchsorted(-limits, -to_take[rows, places])

        best, second_best = _two_largest_so_far(sums, lowest=-everything - 1)
        own = sums[rows, places]
        best, second_best = best[rows, partners - 1], second_best[rows, partners - 1]
        best_is_itself = (places < partners) & (own == best)
        has_partner = np.where(best_is_itself, partners > 1, partners > 0)
        passes = has_partner & (own + np.where(best_is_itself, second_best, best) > everything)
        return np.bincount(rows[passes], minlength=len(sums)) > 0

    return test


def _two_largest_so_far(sums: Integers, lowest: int) -> tuple[Integers, Integers]:
    """Along each row, the largest and second largest up to each column. The first column's second is `lowest`."""
    largest = np.maximum.accumulate(sums, axis=1)
    second = np.full_like(sums, lowest)
    second[:, 1:] = np.maximum.accumulate(np.minimum(sums[:, 1:], largest[:, :-1]), axis=1)
    return largest, second


def _past_by_cases(field: Field) -> Test:
    """Every case in turn, with the ordinary waterfall wherever rounding could decide."""
    pairs = np.arange(len(field.first))

    def leaves_uncovered(mutualized: Integers) -> bool:
        assessed = field.assess(field.padded(mutualized[None]), np.zeros_like(pairs), pairs)
        if assessed.uncovered.any():
            return True
        on_edge = np.flatnonzero(field.on_edge(assessed, pairs)).tolist()
        return any(field.exact(mutualized, pair).uncovered for pair in on_edge)

    return lambda mutualized: np.array([leaves_uncovered(scenario) for scenario in mutualized], bool)
