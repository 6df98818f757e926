"""Everything that a stress sweep says of how deep its cases go, and of where the largest losses come from."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from clearinglib.core.calendar import format_date
from clearinglib.core.doubts import Doubt
from clearinglib.core.errors import Problem, require
from clearinglib.core.money import Cents
from clearinglib.core.table import Kind
from clearinglib.inputs import limits
from clearinglib.inputs.tables.schema import SCHEMAS
from clearinglib.reporting import charts, membership
from clearinglib.reporting.pages.blocks import Block, Chart, say
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, grid, groups_cell
from clearinglib.reporting.pages.words import LAYERS, REACHED, capital, count_in_words, number, out_of, percent
from clearinglib.reporting.results import Rows, result_table
from clearinglib.reporting.sections import Check, Section, computed
from clearinglib.reports.stress.figures import SCENARIOS_IN_BODY, StressFigures, cite_waterfall, where_the_rest_are
from clearinglib.rules import sizing
from clearinglib.rules.layers import Layer
from clearinglib.rules.model import Member
from clearinglib.rules.period import Terms
from clearinglib.solvers.sweep import DEPTHS

_MOST_RESOURCES = 4 * 10**15
"""The limit in cents. A thousand times this still fits in 64 bits, as reverse stress needs."""
_DEFAULTS_SHOWN = 10
_MOST_DEFAULTERS_NAMED = 5
_DEFAULTERS = Col("Defaulters", Kind.FIRMS)
_LOSS = Col("Loss left\nto share", Kind.MONEY)


class WorstOfScenario(NamedTuple):
    """A scenario's largest mutualized loss, and how deep its cases go."""

    scenario: str
    mutualized: Cents
    defaulters: tuple[str, ...]
    """There are none if no case leaves a loss to mutualize."""
    depth: str
    """The deepest layer that any of its cases uses."""
    cases_reaching_members: int


class Reach(NamedTuple):
    """How many cases go how deep. A case reaches members when it goes past CME's contribution."""

    by_layer: dict[str, int]
    """For each layer in order, the cases whose last layer it is."""
    reaching_members: int
    past_fund: int


@computed
def reach_of(stress: StressFigures) -> Reach:
    """Count the cases by how deep they go."""
    by_layer = dict[str, int](zip(DEPTHS, stress.swept.by_scenario.sum(axis=0).tolist(), strict=True))
    past_fund = by_layer[Layer.ASSESSMENTS] + by_layer[Layer.UNCOVERED]
    return Reach(by_layer, by_layer[Layer.FUND] + past_fund, past_fund)


@computed
def worst_of_scenarios(stress: StressFigures) -> list[WorstOfScenario]:
    """Return each scenario's largest mutualized loss, the largest of all first."""
    swept = stress.swept
    # Counting from the last layer, the first that has a case is the deepest.
    layers_unused = (swept.by_scenario[:, ::-1] > 0).argmax(axis=1)
    deepest = (len(DEPTHS) - 1 - layers_unused).tolist()
    reaching = swept.by_scenario[:, DEPTHS.index(Layer.FUND) :].sum(axis=1).tolist()
    worst = []
    for index in np.argsort(-swept.worst_loss, kind="stable").tolist():
        case = stress.field.case(index, swept.worst_pair[index])
        loss = int(swept.worst_loss[index])
        defaulters = case.defaulters if loss else ()
        worst.append(WorstOfScenario(case.scenario, loss, defaulters, DEPTHS[deepest[index]], reaching[index]))
    return worst


def _check_inputs(stress: StressFigures) -> Iterator[Problem]:
    """Yield any assessment limit that is missing, and any input that is too large to sweep exactly."""
    if not stress.stress_dates:
        yield from membership.day_problems(stress)
    # Any day may turn out to be the one that is swept.
    days = [stress.members_tested(day) for day in stress.stress_days or [None]]
    counted = {member.member for members in days for member in members}
    yield from membership.missing_limits(stress, spared=stress.names.keys() - counted)
    yield from dict.fromkeys(problem for members in days for problem in _check_size(stress, members))


def _check_size(stress: StressFigures, members: Sequence[Member]) -> Iterator[Problem]:
    if len(sizing.groups(members)) > limits.SWEEP_GROUPS:
        message = f"A sweep is limited to {limits.SWEEP_GROUPS} groups. Leave out the smallest."
        yield Problem(stress.inputs.tables["members"].file, message)
    terms = Terms.of(members, stress.rulebook)
    if terms.cme + sum(terms.ceilings.values()) + sum(member.deposit or 0 for member in members) > _MOST_RESOURCES:
        message = f"Resources are above the limit of {_MOST_RESOURCES // 100:,}. Check their unit."
        yield Problem(stress.inputs.tables["members"].file, message)


def _doubts(stress: StressFigures) -> Iterator[Doubt]:
    for day in stress.stress_days:
        yield from membership.funds_out_of_line(stress, stress.register_as_given.members_on(day or stress.day))


def _invariants(stress: StressFigures) -> Iterator[str]:
    counts = stress.swept.by_scenario
    yield require(counts.min() >= 0 and counts.sum() == stress.cases, "Every case has exactly one depth.")


@result_table(
    "each layer, with the cases whose last layer it is",
    keys={"layer": Kind.WORD},
    columns={"cases": Kind.COUNT},
    headline=["cases"],
    totals=["cases"],
    since="1.0.0",
)
def depth(stress: StressFigures) -> Rows:
    yield from reach_of(stress).by_layer.items()


@result_table(
    "every scenario: the deepest layer of its cases, and its largest mutualized loss",
    keys={"scenario": Kind.LABEL},
    columns={"depth": Kind.WORD, "mutualized": Kind.MONEY, "defaulters": Kind.FIRMS},
    since="1.0.0",
)
def worst_by_scenario(stress: StressFigures) -> Rows:
    for worst in worst_of_scenarios(stress):
        yield worst.scenario, worst.depth, worst.mutualized, worst.defaulters


def describe_sweep(stress: StressFigures, edition: Edition) -> Iterator[str]:
    """Yield page one's sentences on what is swept, how deep it goes, and the largest loss."""
    swept = count_in_words(len(stress.field.losses.scenarios), "scenario")
    groups = len(stress.field.groups) - 1  # the last is the empty one that makes a single default a pair
    defaulting = count_in_words(groups, "firm or group", "firms or groups")
    yield f"We test the default of {defaulting}, alone and in pairs, in {swept}."
    if stress.tightest_day and len(stress.days_tested) > 1:
        yield f"The losses are those of {format_date(stress.tightest_day)}, and a case on another day may cost more."

    by_layer = reach_of(stress).by_layer
    deepest = [layer for layer, cases in by_layer.items() if cases][-1]
    if deepest == Layer.DEFAULTER:
        yield "In every case, the defaulters’ own resources would meet the loss."
    elif deepest == Layer.UNCOVERED:
        yield f"{capital(out_of(by_layer[deepest], stress.cases, 'case'))} would exhaust even the assessments."
    else:
        how_many = out_of(by_layer[deepest], stress.cases, "case")
        yield f"Every loss would be met in the end, and {how_many} would reach {REACHED[deepest]}."

    worst = worst_of_scenarios(stress)[0]
    if worst.mutualized:
        defaulters = edition.groups(worst.defaulters, _MOST_DEFAULTERS_NAMED)
        yield (
            f"The default of {defaulters} in scenario “{worst.scenario}” leaves most for others to share, after the "
            f"defaulters’ own resources: {edition.money(worst.mutualized)}."
        )


def _exhibit(stress: StressFigures, edition: Edition) -> Iterator[Block]:
    if stress.tightest_day and len(stress.days_tested) > 1:
        yield say(f"The rest of this report uses {format_date(stress.tightest_day)}, the worst day against Cover 2.")
    if not worst_of_scenarios(stress)[0].mutualized:
        yield say("No case leaves a loss for others to share.")
        return
    yield _depths_chart(stress, edition)
    yield _scenarios_table(stress, edition)
    yield _defaulters_table(stress, edition)


def _depths_chart(stress: StressFigures, edition: Edition) -> Block:
    reach = reach_of(stress)
    bars = []
    for layer, cases in reach.by_layer.items():
        text = f"{cases:,} ({percent(Fraction(cases, stress.cases))})" if cases else "none"
        bars.append(charts.Bar(LAYERS[layer], cases, text))
    title = f"Members pay in {number(reach.reaching_members)} of {count_in_words(stress.cases, 'case')}"
    if reach.past_fund:
        title += f", and the fund runs out in {number(reach.past_fund)}"
    note = cite_waterfall(edition, "A case is one default or two in one scenario, counted at the last layer it uses.")
    return Chart(title, charts.bars(bars, edition.accent, "Cases"), note)


def _scenarios_table(stress: StressFigures, edition: Edition) -> Block:
    every_scenario = worst_of_scenarios(stress)
    reaching = sum(worst.cases_reaching_members > 0 for worst in every_scenario)
    title = f"Members could have to pay in {out_of(reaching, len(every_scenario), 'scenario')}"
    columns = [
        Col("Scenario", Kind.LABEL),
        _DEFAULTERS,
        _LOSS,
        Col("Deepest layer\nin any case"),
        Col("Cases in which\nmembers pay", Kind.COUNT),
    ]
    with_loss = [worst for worst in every_scenario if worst.mutualized]
    rows = []
    for worst in with_loss[:SCENARIOS_IN_BODY]:
        defaulters = groups_cell(edition, worst.defaulters)
        rows.append((worst.scenario, defaulters, worst.mutualized, LAYERS[worst.depth], worst.cases_reaching_members))
    note = "Each row gives the default that leaves most to share in that scenario."
    if len(with_loss) > SCENARIOS_IN_BODY:
        note += f" {where_the_rest_are(stress)}"
    return grid(edition, title, columns, rows, note)


def _defaulters_table(stress: StressFigures, edition: Edition) -> Block:
    """Return a table of the single and paired defaults that leave the largest losses."""
    swept = stress.swept
    reaching = out_of(int(np.count_nonzero(swept.past_cme)), len(stress.field.first), "single or paired default")
    title = f"Members could have to pay after {reaching}"
    columns = [
        _DEFAULTERS,
        Col("Worst scenario", Kind.LABEL),
        _LOSS,
        Col("Scenarios in which\nmembers pay", Kind.COUNT),
    ]
    rows = []
    for pair in np.argsort(-swept.pair_loss, kind="stable")[:_DEFAULTS_SHOWN].tolist():
        if loss := int(swept.pair_loss[pair]):
            case = stress.field.case(swept.pair_scenario[pair], pair)
            rows.append((groups_cell(edition, case.defaulters), case.scenario, loss, int(swept.past_cme[pair])))
    return grid(edition, title, columns, rows, "These are the defaults that leave most to share.")


SECTION = Section(
    "Depths",
    topics=(
        "defaulter",
        "cme_contribution",
        "cme_share",
        "cme_least",
        "cme_most",
        "whole_fund",
        "assessments",
        "reassessment",
        "single_default_assessment",
        "period_assessment",
        "same_day_order",
        "uncovered",
    ),
    inputs=[SCHEMAS["deposits"]],
    member_columns=("group", "max_assessment", "kind", *membership.STANDING),
    checks=[Check(_check_inputs, reads=("members", "deposits"))],
    doubts=_doubts,
    invariants=_invariants,
    tables=[depth, worst_by_scenario],
    exhibit=_exhibit,
    shown_in="worst_scenarios",
    is_disclosed=True,
)
