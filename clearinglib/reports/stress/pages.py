"""A stress sweep's named report: page one, and the exhibits that show its sections."""

from fractions import Fraction

from clearinglib.core.table import Kind
from clearinglib.reporting.adequacy import describe_test, describe_verdict
from clearinglib.reporting.exhibits import common
from clearinglib.reporting.pages.blocks import Block, Figures, Headline, say
from clearinglib.reporting.pages.edition import Edition, edition_of
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import LAYERS, capital, number, out_of, percent
from clearinglib.reports.stress.charges import describe_charges, every_charge
from clearinglib.reports.stress.depths import describe_sweep, reach_of, worst_of_scenarios
from clearinglib.reports.stress.figures import (
    NO_AUCTION,
    ONE_DATE,
    SCENARIOS_IN_APPENDIX,
    cite_waterfall,
    describe_multiple,
)
from clearinglib.reports.stress.resources import (
    cover_2_test,
    describe_exhaustion,
    exhaustions,
    format_multiple,
    frontier_chart,
    tightest_first,
)
from clearinglib.reports.stress.stress import Stress
from clearinglib.rules.strategies import SameDayOrder

_GOES_FIRST = {SameDayOrder.SMALLER_FIRST: "smaller", SameDayOrder.LARGER_FIRST: "larger"}


def summary(stress: Stress) -> list[Block]:
    """Show whether Cover 2 is met, how often each layer is reached, the worst case, and the margin that is left."""
    edition = edition_of(stress)
    return [
        Headline(describe_verdict(edition, cover_2_test(stress))),
        _key_figures(stress, edition),
        describe_test(edition, cover_2_test(stress)),
        say(*describe_sweep(stress, edition), lead="Defaults."),
        say(*describe_charges(stress, edition), describe_exhaustion(stress), lead="Who pays."),
        *(say(*paragraph, lead=lead) for lead, paragraph in stress.section_summaries(edition).items()),
        *frontier_chart(stress, edition),
        *common.closing(edition, _decision(stress), _assumptions(stress, edition)),
    ]


def _key_figures(stress: Stress, edition: Edition) -> Block:
    figures = [
        (f"{stress.cases:,}", "Cases tested"),
        (percent(Fraction(reach_of(stress).reaching_members, stress.cases)), "Cases in which members pay"),
        (edition.money(worst_of_scenarios(stress)[0].mutualized), "Largest loss left to share"),
    ]
    if tightest := tightest_first(stress):
        label = "Shock that exhausts the fund" if stress.has_bonds else "Loss after bonds that exhausts the fund"
        figures.append((f"{format_multiple(tightest[0].fund)}×", label))
    return Figures(figures)


def _decision(stress: Stress) -> str:
    if cover_2_test(stress).failures:
        return "note the result and decide how to meet the shortfall against Cover 2."
    past_fund = reach_of(stress).past_fund
    if not past_fund:
        return "note the result."
    if past_fund == 1:
        return "note the result and review the case that exhausts the fund."
    return f"note the result and review the {number(past_fund)} cases that exhaust the fund."


def _assumptions(stress: Stress, edition: Edition) -> list[str]:
    order = f"the {_GOES_FIRST[stress.rulebook.same_day_order]} shared loss first"
    if edition.is_assumed("same_day_order"):
        return [NO_AUCTION, f"{ONE_DATE} We meet {order}."]
    return [NO_AUCTION, f"{ONE_DATE} The order, {order}, is {edition.source_of('same_day_order')}."]


def worst_scenarios(stress: Stress) -> list[Block]:
    """Show the scenarios and the pairs with the largest mutualized losses."""
    return common.sections_in("worst_scenarios", stress, "stress")


def worst_charges(stress: Stress) -> list[Block]:
    """Show each member's worst charge against its requirement, and then any section that names no other exhibit."""
    return common.sections_in("worst_charges", stress, "stress")


def reverse_stress(stress: Stress) -> list[Block]:
    """Show the multiple of each scenario's losses at which the fund, and then the assessments, run out."""
    return common.sections_in("reverse_stress", stress, "stress")


def stress_detail(stress: Stress) -> list[Block]:
    """Show every member's worst case, to the cent, and every scenario."""
    edition = edition_of(stress)
    sections = common.sections_in("stress_detail", stress, "stress")
    breaches = stress.section_appendices("worst_scenarios", edition)
    return [*every_charge(stress, edition), _every_scenario(stress, edition), *breaches, *sections]


def _every_scenario(stress: Stress, edition: Edition) -> Block:
    worst_first = worst_of_scenarios(stress)
    if len(worst_first) > SCENARIOS_IN_APPENDIX:
        return say(f"The workbook lists all {len(worst_first):,} scenarios.")
    with_loss = sum(worst.mutualized > 0 for worst in worst_first)
    title = f"{capital(out_of(with_loss, len(worst_first), 'scenario'))} can leave a loss for others to share"
    columns = [
        Col("Scenario", Kind.LABEL),
        Col("Deepest layer"),
        Col("Largest loss\nleft to share", Kind.MONEY),
        Col("Fund runs\nout at", Kind.FACTOR),
        Col("Assessments\nrun out at", Kind.FACTOR),
    ]
    rows = []
    for worst in worst_first:
        past = exhaustions(stress).get(worst.scenario)
        multiples = (past.fund, past.assessments) if past else (None, None)
        rows.append((worst.scenario, LAYERS[worst.depth], worst.mutualized, *multiples))
    note = cite_waterfall(edition, f"The last two columns are multiples of its losses. {describe_multiple(stress)}")
    return grid(edition, title, columns, rows, note, exact=True)
