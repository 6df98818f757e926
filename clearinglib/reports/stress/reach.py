"""How much a sweep covers, and how much of that goes deep enough for members to pay."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from clearinglib.reports.stress.figures import StressFigures
from clearinglib.rules.layers import Layer


class Reach(NamedTuple):
    """The counts of a sweep. A case reaches members when it goes past CME's contribution."""

    groups: int
    cases: int
    cases_reaching_members: int
    cases_past_fund: int
    deepest: Layer
    """The last layer that any case uses."""
    scenarios: int
    scenarios_with_loss: int
    """Those in which some case leaves a loss to mutualize."""
    scenarios_reaching_members: int
    defaults: int
    """Every group alone, and every pair of groups."""
    defaults_reaching_members: int

    def share(self, cases: int) -> Fraction:
        """A number of cases as a part of all that were swept."""
        return Fraction(cases, self.cases)

    @property
    def share_reaching_members(self) -> Fraction:
        """The part of the cases in which some member pays."""
        return self.share(self.cases_reaching_members)


def reach_of(stress: StressFigures) -> Reach:
    """Count the cases, the scenarios and the defaults by how deep they go."""
    depths, scenarios = stress.depths, stress.worst_of_scenarios
    past_fund = depths[Layer.ASSESSMENTS] + depths[Layer.UNCOVERED]
    used = [layer for layer, cases in depths.items() if cases]
    return Reach(
        groups=len(stress.field.groups) - 1,  # the last is the empty one that makes a single default a pair
        cases=stress.cases,
        cases_reaching_members=depths[Layer.FUND] + past_fund,
        cases_past_fund=past_fund,
        deepest=Layer(used[-1]),
        scenarios=len(scenarios),
        scenarios_with_loss=len([worst for worst in scenarios if worst.mutualized]),
        scenarios_reaching_members=len([worst for worst in scenarios if worst.cases_reaching_members]),
        defaults=len(stress.field.first),
        defaults_reaching_members=int(np.count_nonzero(stress.swept.past_cme)),
    )
