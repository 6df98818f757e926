"""The cases with the largest mutualized loss: each scenario's, and each single or paired default's."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from clearinglib.core.money import Cents
from clearinglib.rules.layers import Layer
from clearinglib.solvers.field import Field
from clearinglib.solvers.sweep import DEPTHS, Sweep


class WorstOfScenario(NamedTuple):
    """A scenario's largest mutualized loss, and how deep its cases go."""

    scenario: str
    mutualized: Cents
    defaulters: tuple[str, ...]
    """Empty if no case leaves a loss to mutualize."""
    depth: str
    """The deepest layer that any of its cases uses."""
    cases_reaching_members: int


class WorstOfDefaulters(NamedTuple):
    """The largest mutualized loss of one group, or of a pair, and the scenario that gives it."""

    defaulters: tuple[str, ...]
    scenario: str
    mutualized: Cents
    scenarios_reaching_members: int


def of_scenarios(field: Field, swept: Sweep) -> Iterator[WorstOfScenario]:
    """Every scenario, the one with the largest loss first."""
    layers_unused = (swept.by_scenario[:, ::-1] > 0).argmax(axis=1)
    deepest = (len(DEPTHS) - 1 - layers_unused).tolist()
    reaching = swept.by_scenario[:, DEPTHS.index(Layer.FUND) :].sum(axis=1).tolist()
    for index in np.argsort(-swept.worst_loss, kind="stable").tolist():
        case, loss = field.case(index, swept.worst_pair[index]), int(swept.worst_loss[index])
        defaulters = case.defaulters if loss else ()
        yield WorstOfScenario(case.scenario, loss, defaulters, DEPTHS[deepest[index]], reaching[index])


def of_defaulters(field: Field, swept: Sweep, most: int) -> list[WorstOfDefaulters]:
    """Up to `most` of the single and paired defaults that can leave a loss, the largest loss first."""
    found = []
    for pair in np.argsort(-swept.pair_loss, kind="stable")[:most].tolist():
        if loss := int(swept.pair_loss[pair]):
            case = field.case(swept.pair_scenario[pair], pair)
            found.append(WorstOfDefaulters(case.defaulters, case.scenario, loss, int(swept.past_cme[pair])))
    return found
