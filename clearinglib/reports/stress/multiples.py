"""Reverse stress: how far losses must grow before the fund, and then the assessments, run out."""

from fractions import Fraction

from clearinglib.core.wording import inflect
from clearinglib.reporting import charts
from clearinglib.reporting.pages.blocks import Block, Chart, say
from clearinglib.reporting.pages.edition import edition_of
from clearinglib.reporting.pages.words import count_in_words
from clearinglib.reports.stress import exhaustion
from clearinglib.reports.stress.exhaustion import Exhaustion
from clearinglib.reports.stress.notes import SCENARIOS_IN_BODY, cite_waterfall, where_the_rest_are
from clearinglib.reports.stress.stress import Stress

_SHORTEST_AXIS = 1.05
"""So that the line for the losses as given is on the chart, however short the bars."""


def multiple(factor: Fraction) -> str:
    """`1.250`: a multiple is solved to the thousandth, and printed so."""
    return f"{float(factor):,.3f}"


def reverse_stress(stress: Stress) -> list[Block]:
    """The multiple of each scenario's losses at which the fund, and then the assessments, run out."""
    ed, tightest = edition_of(stress), exhaustion.tightest_first(stress)
    if not tightest:
        return [say("Nobody loses in any scenario, so no multiple exhausts a layer.")]
    bars = list(map(_bar, tightest[:SCENARIOS_IN_BODY]))
    axis = max(_SHORTEST_AXIS, *(bar.whole for bar in bars))
    svg = charts.bars(bars, ed.accent, "Fund, then assessments", line=(1, "As given"), reach=axis)
    note = (
        "The solid bar ends where the fund runs out, and the outline where assessments do. "
        "Funds and assessment powers stay as they are."
    )
    if len(tightest) > SCENARIOS_IN_BODY:
        note += f" {where_the_rest_are(stress)}"
    return [Chart(_title(tightest), svg, cite_waterfall(ed, note))]


def _title(tightest: list[Exhaustion]) -> str:
    if already := len(exhaustion.past_fund_as_given(tightest)):
        return (
            f"The fund runs out in {count_in_words(already, 'scenario')} as "
            f"{inflect(already, 'it stands', 'they stand')}"
        )
    return f"Losses must grow to {multiple(tightest[0].fund)} times a scenario’s before the fund runs out"


def _bar(past: Exhaustion) -> charts.Bar:
    text = f"{multiple(past.fund)}×, then {multiple(past.assessments)}×"
    return charts.Bar(past.scenario, float(past.fund), text, whole=float(past.assessments))
