"""The inputs that a stress sweep refuses, and what must hold of its result before anything is reported."""

from collections.abc import Iterator

from clearinglib.core.errors import Problem, require
from clearinglib.inputs import limits
from clearinglib.reporting import scenarios
from clearinglib.reporting.membership import missing_limits
from clearinglib.reports.stress.figures import StressFigures
from clearinglib.rules.period import Terms
from clearinglib.rules.sizing import groups

_MOST_RESOURCES = 4 * 10**15
"""In cents. A thousand times this still fits in 64 bits, as reverse stress needs."""


def problems(stress: StressFigures) -> list[Problem]:
    """Every check here reads `members`, so none is made while that table has a fault of its own."""
    if not stress.inputs.sound("members"):
        return []
    return [
        *scenarios.grid_problems(stress),
        *missing_limits(stress, spared=set()),
        *_too_many_groups(stress),
        *_resources_too_large(stress),
    ]


def _too_many_groups(stress: StressFigures) -> Iterator[Problem]:
    if len(groups(stress.members)) > limits.SWEEP_GROUPS:
        yield Problem(
            stress.inputs.tables["members"].file,
            f"A sweep is limited to {limits.SWEEP_GROUPS} groups. Leave out the smallest.",
        )


def _resources_too_large(stress: StressFigures) -> Iterator[Problem]:
    terms = Terms.of(stress.members, stress.rulebook)
    if terms.cme + sum(terms.ceilings.values()) > _MOST_RESOURCES:
        yield Problem(
            stress.inputs.tables["members"].file,
            f"Resources are above the limit of {_MOST_RESOURCES // 100:,}. Check their unit.",
        )


def invariants(stress: StressFigures) -> list[str]:
    """The statements that hold of the sweep. Raises at the first that does not."""
    return [_each_case_has_one_depth(stress), _ceilings_are_kept(stress), _waterfall_agrees_with_totals(stress)]


def _each_case_has_one_depth(stress: StressFigures) -> str:
    counts = stress.swept.by_scenario
    return require(counts.min() >= 0 and counts.sum() == stress.cases, "Every case has exactly one depth.")


def _ceilings_are_kept(stress: StressFigures) -> str:
    ceilings = stress.field.terms.ceilings
    kept = all(charge <= ceilings[member] for member, (charge, _) in stress.worst.items())
    return require(kept, "No worst charge passes its member's ceiling.")


def _waterfall_agrees_with_totals(stress: StressFigures) -> str:
    charged_by_waterfall = any(charge for charge, _ in stress.worst.values())
    charged_by_totals = bool(stress.swept.pair_borne.any())
    return require(
        charged_by_waterfall == charged_by_totals,
        "The ordinary waterfall charges members if, and only if, the totals say that it should.",
    )
