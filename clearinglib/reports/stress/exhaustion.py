"""Reverse stress: how far each scenario's losses must grow before each layer runs out."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from clearinglib.reports.stress.figures import StressFigures

_THOUSANDTHS = 1000
"""The solver's unit."""


class Exhaustion(NamedTuple):
    """For each layer, the least multiple of a scenario's losses at which one of its cases goes past it."""

    scenario: str
    defaulter: Fraction
    cme_contribution: Fraction
    fund: Fraction
    assessments: Fraction


def each_scenario(stress: StressFigures) -> Iterator[tuple[str, Exhaustion | None]]:
    """A scenario in which nobody loses has None, since no multiple of it exhausts anything."""
    for scenario, row in zip(stress.field.losses.scenarios, stress.multiples.tolist(), strict=True):
        if any(row):
            yield scenario, Exhaustion(scenario, *(Fraction(multiple, _THOUSANDTHS) for multiple in row))
        else:
            yield scenario, None


def by_scenario(stress: StressFigures) -> dict[str, Exhaustion]:
    """The scenarios in which anyone loses, by name."""
    return {scenario: past for scenario, past in each_scenario(stress) if past}


def tightest_first(stress: StressFigures) -> list[Exhaustion]:
    """The scenarios in which anyone loses, by the multiple at which the fund runs out."""
    return sorted(by_scenario(stress).values(), key=lambda scenario: scenario.fund)


def first_past_assessments(scenarios: Sequence[Exhaustion]) -> Exhaustion:
    """The scenario in which assessments run out soonest. It need not be the one in which the fund does."""
    return min(scenarios, key=lambda scenario: scenario.assessments)


def past_fund_as_given(scenarios: Sequence[Exhaustion]) -> list[Exhaustion]:
    """Those whose losses exhaust the fund without growing at all."""
    return [scenario for scenario in scenarios if scenario.fund <= 1]
