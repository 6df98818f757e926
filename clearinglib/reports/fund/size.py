"""What sets the fund's size: the worst scenarios, and who loses most in them."""

from typing import Any

from clearinglib.core.table import Kind
from clearinglib.reporting import charts
from clearinglib.reporting.pages.blocks import Block, Chart, say
from clearinglib.reporting.pages.edition import Edition, edition_of
from clearinglib.reporting.pages.grids import Col, grid, groups_cell
from clearinglib.reports.fund import concentration
from clearinglib.reports.fund.fund import Fund
from clearinglib.rules.sizing import Cover
from clearinglib.rules.strategies import Cover2

_SCENARIOS_SHOWN = 8
_COLUMNS = (
    Col("Scenario", Kind.LABEL),
    Col("Largest loser", Kind.FIRMS),
    Col("Loss", Kind.MONEY),
    Col("Second largest", Kind.FIRMS),
    Col("Loss", Kind.MONEY),
    Col("Together", Kind.MONEY),
)
_NO_LOSER = (None, None)


def size(fund: Fund) -> list[Block]:
    """The scenarios and pairs that come nearest to setting the fund's size."""
    ed, worst = edition_of(fund), fund.covers[:_SCENARIOS_SHOWN]
    if not worst:
        return [say("The size is given, and no stress losses were, so Cover 2 is not tested.")]
    blocks = [_scenarios_chart(fund, ed, worst), _losers_table(fund, ed, worst)]
    if fund.next_cover and fund.next_cover.members:
        blocks.append(_assessments(ed, fund.next_cover))
    return blocks


def _scenarios_chart(fund: Fund, ed: Edition, worst: list[Cover]) -> Block:
    cover_2 = worst[0]
    title = f"Scenario “{cover_2.scenario}” sets Cover 2"
    if lead := concentration.lead_of_cover_2(fund):
        title += f", {ed.money(lead)} above the next"
    bars = [charts.Bar(row.scenario, row.amount, ed.money(row.amount), strong=row is cover_2) for row in worst]
    return Chart(title, charts.bars(bars, ed.accent, "Two largest losses"), ed.cite("cover_2"))


def _losers_table(fund: Fund, ed: Edition, worst: list[Cover]) -> Block:
    title = f"The largest single loss in these scenarios is {ed.money(concentration.largest_single_loss(worst))}"
    note = "One member’s gain offsets nobody’s loss."
    if fund.rulebook.cover_2 is Cover2.AFFILIATES_AS_ONE:
        note += " Affiliates count as one."
    return grid(ed, title, _COLUMNS, [_losers_row(ed, cover) for cover in worst], ed.cite("cover_2", then=note))


def _losers_row(ed: Edition, cover: Cover) -> tuple[Any, ...]:
    """A scenario may have fewer than two losers, and then their cells are blank."""
    losers = iter(cover.losers)
    largest, largest_loss = next(losers, _NO_LOSER)
    second, second_loss = next(losers, _NO_LOSER)
    return cover.scenario, groups_cell(ed, largest), largest_loss, groups_cell(ed, second), second_loss, cover.amount


def _assessments(ed: Edition, next_cover: Cover) -> Block:
    return say(
        f"Without the first two members, the largest loss is that of {ed.groups(next_cover.members)}: "
        f"{ed.money(next_cover.amount)} in scenario “{next_cover.scenario}”.",
        "That is shared by requirement.",
        ed.cite("largest_assessment"),
        lead="Assessments.",
    )
