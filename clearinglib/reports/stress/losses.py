"""Where the largest mutualized losses come from: the worst scenarios, and the worst defaulters."""

from clearinglib.core.table import Kind
from clearinglib.core.wording import inflect
from clearinglib.reporting.pages.blocks import Block, say
from clearinglib.reporting.pages.edition import Edition, edition_of
from clearinglib.reporting.pages.grids import Col, grid, groups_cell
from clearinglib.reporting.pages.words import LAYERS, capital, number, out_of
from clearinglib.reports.stress.depths import depths_chart
from clearinglib.reports.stress.notes import SCENARIOS_IN_BODY, cite_waterfall, where_the_rest_are
from clearinglib.reports.stress.reach import Reach, reach_of
from clearinglib.reports.stress.stress import Stress
from clearinglib.reports.stress.worst import of_defaulters

_DEFAULTS_SHOWN = 10
_DEFAULTERS, _LOSS = Col("Defaulters", Kind.FIRMS), Col("Mutualized\nloss", Kind.MONEY)


def worst_scenarios(stress: Stress) -> list[Block]:
    """The scenarios and the pairs with the largest mutualized losses."""
    ed, reach = edition_of(stress), reach_of(stress)
    if not reach.scenarios_with_loss:
        return [say("No case leaves a loss to mutualize.")]
    return [depths_chart(stress, ed, reach), _scenarios_table(stress, ed, reach), _defaulters_table(stress, ed, reach)]


def _scenarios_table(stress: Stress, ed: Edition, reach: Reach) -> Block:
    reaching = reach.scenarios_reaching_members
    verb = inflect(max(reaching, 1), "reaches", "reach")  # "no scenario" is singular too
    title = f"{capital(out_of(reaching, reach.scenarios, 'scenario'))} {verb} members"
    columns = [
        Col("Scenario", Kind.LABEL),
        _DEFAULTERS,
        _LOSS,
        Col("Deepest layer\nin any case"),
        Col("Cases that\nreach members", Kind.COUNT),
    ]
    rows = []
    for worst in stress.worst_of_scenarios[:SCENARIOS_IN_BODY]:
        if worst.mutualized:
            layer = LAYERS[worst.depth]
            defaulters = groups_cell(ed, worst.defaulters)
            rows.append((worst.scenario, defaulters, worst.mutualized, layer, worst.cases_reaching_members))
    note = "The defaulters and the loss are each scenario’s largest case."
    if reach.scenarios_with_loss > SCENARIOS_IN_BODY:
        note += f" {where_the_rest_are(stress)}"
    return grid(ed, title, columns, rows, cite_waterfall(ed, note))


def _defaulters_table(stress: Stress, ed: Edition, reach: Reach) -> Block:
    title = (
        f"{capital(number(reach.defaults_reaching_members))} of {number(reach.defaults)} "
        "single and paired defaults can reach members"
    )
    columns = [
        _DEFAULTERS,
        Col("Its worst scenario", Kind.LABEL),
        _LOSS,
        Col("Scenarios that\nreach members", Kind.COUNT),
    ]
    rows = []
    for worst in of_defaulters(stress.field, stress.swept, _DEFAULTS_SHOWN):
        defaulters = groups_cell(ed, worst.defaulters)
        rows.append((defaulters, worst.scenario, worst.mutualized, worst.scenarios_reaching_members))
    return grid(ed, title, columns, rows, cite_waterfall(ed, "Those with the largest loss."))
