"""A stress report's appendix: every member and every scenario, to the cent."""

from clearinglib.core.table import Kind
from clearinglib.reporting.pages.blocks import Block, say
from clearinglib.reporting.pages.edition import Edition, edition_of
from clearinglib.reporting.pages.grids import Col, grid, groups_cell
from clearinglib.reporting.pages.words import LAYERS, capital, out_of
from clearinglib.reports.stress import burdens, exhaustion
from clearinglib.reports.stress.charges import capital_table
from clearinglib.reports.stress.notes import SCENARIOS_IN_APPENDIX, cite_waterfall
from clearinglib.reports.stress.reach import reach_of
from clearinglib.reports.stress.stress import Stress


def stress_detail(stress: Stress) -> list[Block]:
    """Every member's worst case, to the cent, and every scenario."""
    ed, members = edition_of(stress), burdens.burdens_of(stress)
    if not burdens.largest_charge(members):
        return [_every_scenario(stress, ed)]
    capitals = capital_table(ed, members, in_full=True)
    return [_every_member(ed, members), *capitals, _every_scenario(stress, ed)]


def _every_member(ed: Edition, members: list[burdens.Burden]) -> Block:
    title = f"The largest charge in any case is {ed.exact(burdens.largest_charge(members))}"
    columns = [
        Col("Member", Kind.FIRM),
        Col("Requirement", Kind.MONEY),
        Col("Worst\ncharge", Kind.MONEY),
        Col("Share of\nrequirement", Kind.SHARE),
        Col("Scenario", Kind.LABEL),
        Col("Defaulters", Kind.FIRMS),
    ]
    rows = []
    for row in members:
        rows.append((row.member, row.requirement, row.charge, row.share, row.scenario, groups_cell(ed, row.defaulters)))
    note = cite_waterfall(ed, "Members’ worst cases differ, so the charges do not add up to a loss.")
    return grid(ed, title, columns, rows, note, exact=True)


def _every_scenario(stress: Stress, ed: Edition) -> Block:
    reach = reach_of(stress)
    if reach.scenarios > SCENARIOS_IN_APPENDIX:
        return say(f"The workbook lists all {reach.scenarios:,} scenarios.")
    title = f"{capital(out_of(reach.scenarios_with_loss, reach.scenarios, 'scenario'))} can leave a loss to mutualize"
    columns = [
        Col("Scenario", Kind.LABEL),
        Col("Deepest layer"),
        Col("Largest\nmutualized loss", Kind.MONEY),
        Col("Fund runs\nout at", Kind.FACTOR),
        Col("Assessments\nrun out at", Kind.FACTOR),
    ]
    losing, rows = exhaustion.by_scenario(stress), []
    for worst in stress.worst_of_scenarios:
        past_fund = past_assessments = None
        if past := losing.get(worst.scenario):
            past_fund, past_assessments = past.fund, past.assessments
        rows.append((worst.scenario, LAYERS[worst.depth], worst.mutualized, past_fund, past_assessments))
    note = cite_waterfall(ed, "The last two columns are multiples of the scenario’s losses.")
    return grid(ed, title, columns, rows, note, exact=True)
