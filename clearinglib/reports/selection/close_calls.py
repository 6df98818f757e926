"""How far the margin weight would have to move for a seat to change hands."""

from clearinglib.core import money
from clearinglib.core.table import Kind
from clearinglib.reporting.pages.blocks import Block, Cell, absent, say
from clearinglib.reporting.pages.edition import edition_of
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import NO_CLOSE_CALLS, capital, percent
from clearinglib.reports.selection.selection import Selection
from clearinglib.solvers.close_calls import CloseCall

_COLUMNS = (
    Col("Category", Kind.LABEL),
    Col("Margin weight", align="right"),
    Col("Loses its seat", Kind.FIRM),
    Col("Takes it", Kind.FIRM),
)
_NOTE = "Nearest first, leaving out firms that the committee removed. Each weight is solved exactly, and rounded here."


def close_calls(selection: Selection) -> list[Block]:
    """The margin weight at which each seat changes hands."""
    ed = edition_of(selection)
    if not selection.formula:
        return [absent("The scores are the desk’s own, so there is no weight to move.")]
    if not any(panel.contested for panel in selection.panels):
        return [absent("No seat is contested, so no weight matters.")]
    if not selection.can_solve_weights:
        return [say(NO_CLOSE_CALLS, style="note")]
    in_use = selection.formula[0].weight
    calls = sorted(selection.calls, key=lambda call: abs(call.weight - in_use))
    if not calls:
        return [say("No seat changes hands at any margin weight from 0% to 100%.")]
    closest = calls[0]
    title = (
        f"The closest seat changes hands {side_of(closest)} a margin weight of "
        f"{percent(closest.weight, 2)}, against {money.percent(in_use)} in use"
    )
    rows = [(call.category, _weight_cell(call), call.leaves, call.enters) for call in calls]
    return [grid(ed, title, _COLUMNS, rows, ed.cite(selection.scored_by, then=_NOTE))]


def side_of(call: CloseCall) -> str:
    """No weight is below 0% or above 100%, so there the seat changes hands at the weight itself."""
    if call.direction == "below" and call.weight == 0:
        return "at"
    if call.direction == "above" and call.weight == 1:
        return "at"
    return call.direction


def _weight_cell(call: CloseCall) -> Cell:
    return Cell(f"{capital(side_of(call))} {percent(call.weight, 2)}", round(float(call.weight), 4))
