"""How deep the cases of a sweep go."""

from clearinglib.reporting import charts
from clearinglib.reporting.pages.blocks import Block, Chart
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.words import LAYERS, count_in_words, number, percent
from clearinglib.reports.stress.notes import cite_waterfall
from clearinglib.reports.stress.reach import Reach
from clearinglib.reports.stress.stress import Stress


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
    reaching = f"Members pay in {number(reach.cases_reaching_members)} of {count_in_words(reach.cases, 'case')}"
    if reach.cases_past_fund:
        return f"{reaching}, and the fund runs out in {number(reach.cases_past_fund)}"
    return reaching
