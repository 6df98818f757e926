"""How deep the cases of a sweep go."""

from clearinglib.analyses.stress.reach import Reach
from clearinglib.analyses.stress.stress import Stress
from clearinglib.exhibits.kit import charts
from clearinglib.exhibits.kit.blocks import Block, Chart
from clearinglib.exhibits.kit.edition import Edition
from clearinglib.exhibits.kit.words import LAYERS, number, percent, some
from clearinglib.exhibits.stress.notes import cite_waterfall


def depths_chart(stress: Stress, ed: Edition, reach: Reach) -> Block:
    """A bar for each layer."""
    bars = []
    for layer, cases in stress.depths.items():
        text = "none"
        if cases:
            text = f"{cases:,} ({percent(reach.share(cases))})"
        bars.append(charts.Bar(LAYERS[layer], cases, text))
    note = cite_waterfall(ed, "Each case is counted at the last layer that it uses.")
    return Chart(_depths_title(reach), charts.bars(bars, ed.accent, "Cases", pitch=16), note)


def _depths_title(reach: Reach) -> str:
    reaching = f"Members pay in {number(reach.cases_reaching_members)} of {some(reach.cases, 'case')}"
    if reach.cases_past_fund:
        return f"{reaching}, and the fund runs out in {number(reach.cases_past_fund)}"
    return reaching
