"""A stress sweep's anonymous edition."""

from decimal import Decimal

from clearinglib.core.wording import counted
from clearinglib.reporting import charts
from clearinglib.reporting.anonymous.disclosed import Band, StressDisclosure
from clearinglib.reporting.anonymous.exhibits import Exhibits, closing, leading_with_cover_2, name_withheld
from clearinglib.reporting.anonymous.listing import Listing, amount_cell, between, by_firm, spread_chart, spread_listing
from clearinglib.reporting.pages.blocks import Block, Cell, Chart, Figures, say
from clearinglib.reporting.pages.words import LAYERS, REACHED, count_in_words, out_of
from clearinglib.rules.layers import Layer

_MOST_SCENARIOS = 20
_MILLION = 1_000_000


def _deepest(stress: StressDisclosure) -> str:
    return [layer for layer, cases in stress.depths.items() if cases][-1]


def _how_far(stress: StressDisclosure) -> str:
    layer = _deepest(stress)
    if layer == Layer.DEFAULTER:
        return "stays within the defaulters’ own resources"
    return "leaves an amount uncovered" if layer == Layer.UNCOVERED else f"reaches {REACHED[layer]}"


def _finding(stress: StressDisclosure) -> str:
    cases = out_of(stress.depths[_deepest(stress)], sum(stress.depths.values()), "case")
    return f"In {cases} the loss {_how_far(stress)}"


def _depths(stress: StressDisclosure) -> Listing:
    rows = [(LAYERS[layer], cases) for layer, cases in stress.depths.items()]
    return Listing(
        "depth",
        "each layer, with the cases whose last layer it is",
        {"layer": "Last layer used", "cases": "Cases"},
        rows,
    )


def summary(stress: StressDisclosure) -> list[Block]:
    """Show how deep the cases go, and the decision requested."""
    past_the_fund = stress.depths[Layer.ASSESSMENTS] + stress.depths[Layer.UNCOVERED]
    figures = [
        (f"{len(stress.scenarios):,}", "Scenarios"),
        (f"{sum(stress.depths.values()):,}", "Cases"),
        (f"{past_the_fund:,}", "Cases that exhaust the fund"),
    ]
    decision = "note the result."
    if past_the_fund:
        decision = "note the result, and consider whether the funded resources are adequate."
    table = _depths(stress).grid(
        f"Members pay in {out_of(past_the_fund + stress.depths[Layer.FUND], sum(stress.depths.values()), 'case')}",
        "A case is one default or two in one scenario. Who defaults is withheld.",
    )
    return [
        *leading_with_cover_2(stress.meets_cover_2, stress.counts_cme, _finding(stress)),
        Figures(figures),
        table,
        *closing(stress.general, decision),
    ]


def _scenarios(stress: StressDisclosure) -> Listing:
    rows = []
    for reach in stress.scenarios:
        rows.append((reach.scenario, LAYERS[reach.depth], amount_cell(reach.mutualized, stress.general, "none")))
    columns = {"scenario": "Scenario", "depth": "Deepest layer", "mutualized": "Largest loss left to share"}
    return Listing("worst_by_scenario", "every scenario", columns, rows)


def worst_scenarios(stress: StressDisclosure) -> list[Block]:
    """Show each scenario's worst case, without its defaulters."""
    deepest = [reach for reach in stress.scenarios if reach.depth == _deepest(stress)]
    title = f"In {out_of(len(deepest), len(stress.scenarios), 'scenario')} the worst loss {_how_far(stress)}"
    return [_scenarios(stress).grid(title, most=_MOST_SCENARIOS)]


def _charges(stress: StressDisclosure) -> Listing:
    rows = [(alias, amount_cell(band, stress.general)) for alias, band in stress.by_alias.items()]
    return Listing("worst_cases", "every member that is charged", {"member": "Firm", "charge": "Worst charge"}, rows)


def worst_charges(stress: StressDisclosure) -> list[Block]:
    """Show the worst charges as a distribution, and name the sections that are withheld."""
    charges: Block = say("No member is charged in any case.")
    if stress.charges.firms:
        charges = spread_chart("worst charges", stress.charges, stress.general)
    return [charges, *name_withheld(stress.withheld)]


def _format_multiple(band: Band) -> str:
    """Return a band of multiples as text, such as `2×–5×`."""
    return between(band, lambda millionths: f"{Decimal(millionths) / _MILLION:,f}×")


def _multiple_cell(band: Band | None) -> Cell:
    """Return a cell that shows a band of multiples, and sorts by its lower edge."""
    if band is None:
        return Cell("")
    return Cell(_format_multiple(band), band.low / _MILLION)


def _multiples(stress: StressDisclosure) -> Listing:
    losing = [reach for reach in stress.scenarios if reach.past_fund is not None]
    rows = []
    for reach in sorted(losing, key=lambda reach: reach.past_fund or ()):
        rows.append((reach.scenario, _multiple_cell(reach.past_fund), _multiple_cell(reach.past_assessments)))
    columns = {"scenario": "Scenario", "fund": "Fund runs out at", "assessments": "Assessments run out at"}
    return Listing("reverse_stress", "every scenario in which a member loses", columns, rows)


def reverse_stress(stress: StressDisclosure) -> list[Block]:
    """Show how much larger each scenario's losses must be to go past the fund."""
    listing = _multiples(stress)
    if not listing.rows:
        return [say("No member loses in any scenario.")]
    title = f"In the worst scenario, the fund runs out at {listing.rows[0][1].text} the losses given"
    note = f"Multiples of each scenario’s losses, in bands. {stress.what_multiples_scale}"
    return [listing.grid(title, note, _MOST_SCENARIOS), *_frontier_chart(stress)]


def _frontier(stress: StressDisclosure) -> Listing:
    rows = [(groups, _multiple_cell(multiple)) for groups, multiple in enumerate(stress.frontier, 1)]
    return Listing("frontier", "each number of groups in default", {"defaults": "Groups", "multiple": "Multiple"}, rows)


def _frontier_chart(stress: StressDisclosure) -> list[Block]:
    if len(stress.frontier) < 2:
        return []
    bars = []
    for groups, band in enumerate(stress.frontier, 1):
        bars.append(charts.Bar(counted(groups, "group"), band.low / _MILLION, _format_multiple(band)))
    svg = charts.bars(
        bars, stress.general.cover.accent, "The fund runs out at", (1, "As given"), max(1.05, bars[0].value)
    )
    title = (
        f"With {count_in_words(len(bars), 'group')} in default, the fund runs out at {bars[-1].text} the losses given"
    )
    return [Chart(title, svg, "Each bar ends at the bottom of its band. Who defaults is withheld.")]


def stress_detail(stress: StressDisclosure) -> list[Block]:
    """Show each member's band, under its alias."""
    if not stress.charges.firms:
        return [say("No member is charged in any case.")]
    return [by_firm(_charges(stress), "worst charges", stress.charges, stress.general)]


def listings(stress: StressDisclosure) -> list[Listing]:
    """Return the workbook's sheets."""
    bands = spread_listing("bands", "worst charges", stress.charges, stress.general)
    sheets = [_depths(stress), _charges(stress), bands, _scenarios(stress), _multiples(stress), _frontier(stress)]
    return [listing for listing in sheets if listing.rows]


EXHIBITS: Exhibits = {
    exhibit.__name__: exhibit for exhibit in (summary, worst_scenarios, worst_charges, reverse_stress, stress_detail)
}
