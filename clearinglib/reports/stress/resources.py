"""Everything that a stress sweep says of whether the resources are enough: Cover 2, and how far losses can grow."""

from collections.abc import Iterator
from fractions import Fraction
from math import ceil
from typing import NamedTuple

from clearinglib.core.progress import progress
from clearinglib.core.table import Kind
from clearinglib.core.trace import Entry
from clearinglib.core.wording import counted
from clearinglib.reporting import charts
from clearinglib.reporting.adequacy import ADEQUACY_COLUMNS, Adequacy, assess_adequacy, flag_adequacy, trace_adequacy
from clearinglib.reporting.pages.blocks import Block, Chart, say
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.words import count_in_words
from clearinglib.reporting.results import Flag, Rows, result_table
from clearinglib.reporting.sections import Section, computed
from clearinglib.reports.stress.depths import reach_of
from clearinglib.reports.stress.figures import (
    SCENARIOS_IN_BODY,
    SCOPE,
    StressFigures,
    cite_waterfall,
    describe_multiple,
    where_the_rest_are,
)
from clearinglib.rules import sizing
from clearinglib.rules.netting import THOUSANDTHS
from clearinglib.solvers.frontier import Point
from clearinglib.solvers.frontier import frontier as solve_frontier
from clearinglib.solvers.reverse_stress import multiples as solve_multiples

_SHORTEST_AXIS = 1.05
"""This keeps the line for the losses as given on the chart, however short the bars."""
_MOST_POINTS_DRAWN = 10


class Exhaustion(NamedTuple):
    """For each layer, the least multiple of a scenario's losses at which one of its cases goes past it."""

    scenario: str
    defaulter: Fraction
    cme_contribution: Fraction
    fund: Fraction
    assessments: Fraction


@computed
def cover_2_test(stress: StressFigures) -> Adequacy:
    """Return whether what is deposited meets Cover 2 (828)."""
    members = stress.swept_members
    return assess_adequacy(stress, sizing.covers(stress.field.losses, members, stress.rulebook), members)


@computed
def exhaustions(stress: StressFigures) -> dict[str, Exhaustion]:
    """Return the multiples for each scenario in which anyone loses. No multiple of any other exhausts a layer."""
    progress("Solving reverse stress multiples")
    solved = solve_multiples(stress.field, stress.scalable).tolist()
    progress()
    by_scenario = {}
    for scenario, row in zip(stress.field.losses.scenarios, solved, strict=True):
        if any(row):
            by_scenario[scenario] = Exhaustion(scenario, *(Fraction(multiple, THOUSANDTHS) for multiple in row))
    return by_scenario


def tightest_first(stress: StressFigures) -> list[Exhaustion]:
    """Return the scenarios in which anyone loses, by the multiple at which the fund runs out."""
    return sorted(exhaustions(stress).values(), key=lambda scenario: scenario.fund)


@computed
def frontier_points(stress: StressFigures) -> list[Point]:
    """Return, for each number of groups that default together, the least multiple that goes past the fund."""
    return solve_frontier(stress.field, stress.scalable, stress.settings.most_defaults)


def format_multiple(multiple: Fraction) -> str:
    """Return a multiple to the thousandth, to which it is solved, such as `1.250`."""
    return f"{float(multiple):,.3f}"


def _trace(stress: StressFigures) -> Iterator[Entry]:
    yield trace_adequacy(cover_2_test(stress), stress, SCOPE)


@result_table(
    "every scenario, with the least multiple of its losses that goes past each layer; blank if nobody loses",
    keys={"scenario": Kind.LABEL},
    columns={
        "defaulter": Kind.FACTOR,
        "cme_contribution": Kind.FACTOR,
        "fund": Kind.FACTOR,
        "assessments": Kind.FACTOR,
    },
    since="1.0.0",
)
def reverse_stress(stress: StressFigures) -> Rows:
    for scenario in stress.field.losses.scenarios:
        if past := exhaustions(stress).get(scenario):
            yield scenario, past.defaulter, past.cme_contribution, past.fund, past.assessments
        else:
            yield scenario, None, None, None, None


@result_table(
    "every scenario, with its two largest losses against the funded resources",
    keys={"scenario": Kind.LABEL},
    columns=ADEQUACY_COLUMNS,
    since="1.1.0",
)
def adequacy(stress: StressFigures) -> Rows:
    yield from cover_2_test(stress).rows()


@result_table(
    "each number of groups in default, with the least multiple of any scenario's losses that goes past the fund",
    keys={"defaults": Kind.COUNT},
    columns={"multiple": Kind.FACTOR, "scenario": Kind.LABEL, "defaulters": Kind.FIRMS},
    since="1.1.0",
)
def frontier(stress: StressFigures) -> Rows:
    yield from frontier_points(stress)


def _findings(stress: StressFigures) -> Iterator[Flag]:
    yield from flag_adequacy(cover_2_test(stress), stress, is_fund_spent=reach_of(stress).past_fund > 0)


def describe_exhaustion(stress: StressFigures) -> str:
    """Return page one's sentence on when the fund and the assessments run out, or nothing if nobody loses."""
    tightest = tightest_first(stress)
    if not tightest:
        return ""
    for_fund = tightest[0]
    # Assessments need not run out soonest in the scenario in which the fund does.
    for_assessments = min(tightest, key=lambda scenario: scenario.assessments)
    losses = "those losses" if for_assessments is for_fund else f"those of “{for_assessments.scenario}”"
    side = "before" if stress.has_bonds else "after"
    return (
        f"The fund runs out at {format_multiple(for_fund.fund)} times the losses of scenario “{for_fund.scenario}” "
        f"{side} performance bonds, and assessments at {format_multiple(for_assessments.assessments)} times {losses}."
    )


def frontier_chart(stress: StressFigures, edition: Edition) -> Iterator[Block]:
    """Yield a chart of how the multiple that exhausts the fund falls as more groups default, if several can."""
    points = frontier_points(stress)
    if len(points) < 2:
        return
    if exhausting := [point for point in points if point.multiple <= 1]:
        finding = f"the default of {count_in_words(exhausting[0].defaults, 'group')} can exhaust the fund"
    else:
        finding = f"the fund outlasts the default of any {count_in_words(points[-1].defaults, 'group')}"
    finding = f"With the losses as given, {finding}"
    if len(points) == 2:  # two bars are a sentence
        alone = format_multiple(points[0].multiple)
        losses = "those losses" if stress.has_bonds else "the losses after bonds"
        yield say(f"{finding}. One group alone would exhaust it at {alone} times {losses}.")
        return
    bars = []
    for point in points[:: ceil(len(points) / _MOST_POINTS_DRAWN)]:
        label = counted(point.defaults, "group")
        bars.append(charts.Bar(label, float(point.multiple), f"{format_multiple(point.multiple)}×"))
    axis = max(_SHORTEST_AXIS, *(bar.value for bar in bars))
    svg = charts.bars(bars, edition.accent, "The fund runs out at", line=(1, "As given"), reach=axis, pitch=13)

    note = (
        "Each bar shows how large the losses must be, as a multiple of those given, for that many defaults to exhaust "
        f"the fund. The workbook’s frontier table names the groups and the scenario. {describe_multiple(stress)}"
    )
    yield Chart(finding, svg, cite_waterfall(edition, note))


def _exhibit(stress: StressFigures, edition: Edition) -> Iterator[Block]:
    tightest = tightest_first(stress)
    if not tightest:
        yield say("Nobody loses in any scenario, so no multiple exhausts a layer.")
        return
    if len(tightest) < 3:  # one bar or two are a sentence
        sentences = [
            f"In scenario “{past.scenario}” the fund runs out at {format_multiple(past.fund)} times the losses given, "
            f"and assessments at {format_multiple(past.assessments)} times."
            for past in tightest
        ]
        yield say(*sentences, describe_multiple(stress))
        return
    bars = []
    for past in tightest[:SCENARIOS_IN_BODY]:
        text = f"{format_multiple(past.fund)}×, then {format_multiple(past.assessments)}×"
        bars.append(charts.Bar(past.scenario, float(past.fund), text, whole=float(past.assessments)))
    axis = max(_SHORTEST_AXIS, *(bar.whole for bar in bars))
    svg = charts.bars(bars, edition.accent, "Fund, then assessments", line=(1, "As given"), reach=axis)

    losses = "losses" if stress.has_bonds else "losses after bonds"
    title = f"The fund lasts until {losses} reach {format_multiple(tightest[0].fund)} times those given"
    if already := sum(past.fund <= 1 for past in tightest):
        title = f"The losses as given already exhaust the fund in {count_in_words(already, 'scenario')}"
    note = (
        "The solid bar ends where the fund runs out, and the outline where assessments do. "
        f"Deposits and assessment limits are held fixed. {describe_multiple(stress)}"
    )
    if len(tightest) > SCENARIOS_IN_BODY:
        note += f" {where_the_rest_are(stress)}"
    yield Chart(title, svg, cite_waterfall(edition, note))


SECTION = Section(
    "Resources",
    topics=("adequacy",),
    member_columns=("deposit",),
    trace=_trace,
    tables=[reverse_stress, adequacy, frontier],
    findings=_findings,
    exhibit=_exhibit,
    shown_in="reverse_stress",
    is_disclosed=True,
)
