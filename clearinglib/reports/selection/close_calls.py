"""Everything that a selection says of close calls: how far the margin weight must move for a seat to change hands."""

from collections.abc import Iterator

from clearinglib.core import money
from clearinglib.core.table import Kind
from clearinglib.reporting.pages.blocks import Block, Cell, absent, say
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import capital, percent
from clearinglib.reporting.results import Rows, result_table
from clearinglib.reporting.sections import Section
from clearinglib.reports.selection.figures import SelectionFigures
from clearinglib.solvers.close_calls import CloseCall

_COLUMNS = (
    Col("Category", Kind.LABEL),
    Col("Margin weight", align="right"),
    Col("Loses its seat", Kind.FIRM),
    Col("Takes it", Kind.FIRM),
)
_NOT_SOLVED = (
    "The weights at which a seat changes hands are solved only for margin and one other factor, with seats filled by "
    "score alone. That does not hold here."
)
_NOTE = "Nearest first, leaving out firms that the committee removed. Each weight is solved exactly, and rounded here."


def side_of(call: CloseCall) -> str:
    """Return whether the seat changes hands `below`, `above` or `at` its weight. No weight is past 0% or 100%."""
    if call.weight == (0 if call.direction == "below" else 1):
        return "at"
    return call.direction


@result_table(
    "every margin weight at which a seat changes hands, leaving out removed firms, where that can be solved",
    keys={"category": Kind.LABEL, "leaves": Kind.FIRM, "enters": Kind.FIRM},
    columns={"direction": Kind.WORD, "margin_weight": Kind.SHARE, "exactly": Kind.TEXT},
    since="1.0.0",
)
def close_calls(selection: SelectionFigures) -> Rows:
    for call in selection.calls:
        exactly = f"{call.weight.numerator} in {call.weight.denominator}"  # a spreadsheet would read 1/2 as a date
        yield call.category, call.leaves, call.enters, call.direction, call.weight, exactly


def _exhibit(selection: SelectionFigures, edition: Edition) -> Iterator[Block]:
    if selection.roster.scores:
        yield absent("The scores are the desk’s own, so there is no weight to move.")
    elif not any(panel.contested for panel in selection.panels):
        yield absent("No seat is contested, so no weight matters.")
    elif not selection.can_solve_weights:
        yield say(_NOT_SOLVED, style="note")
    elif not selection.calls:
        yield say("No seat changes hands at any margin weight from 0% to 100%.")
    else:
        yield _calls_table(selection, edition)


def _nearest_first(selection: SelectionFigures) -> list[CloseCall]:
    return sorted(selection.calls, key=lambda call: abs(call.weight - selection.formula[0].weight))


def _describe_weight(selection: SelectionFigures, call: CloseCall) -> str:
    in_use = money.percent(selection.formula[0].weight)
    return f"{side_of(call)} a margin weight of {percent(call.weight, 2)}, against {in_use} in use"


def describe_nearest_call(selection: SelectionFigures, edition: Edition, firm: str = "") -> Iterator[str]:
    """Yield page one's sentence on the nearest assumed weight that moves any seat, or one of this firm's.

    The other readings try only a few round weights, and so would make the list seem surer than it is.
    """
    calls = [call for call in _nearest_first(selection) if firm in ("", call.leaves, call.enters)]
    if calls and edition.is_assumed(selection.scored_by):
        call = calls[0]
        yield (
            f"{capital(_describe_weight(selection, call))}, {edition.firm(call.enters)} would take the seat of "
            f"{edition.firm(call.leaves)} in {call.category} ({edition.paragraph(selection.scored_by)})."
        )


def _calls_table(selection: SelectionFigures, edition: Edition) -> Block:
    calls = _nearest_first(selection)
    title = f"The closest seat changes hands {_describe_weight(selection, calls[0])}"
    rows = []
    for call in calls:
        weight = Cell(f"{capital(side_of(call))} {percent(call.weight, 2)}", round(float(call.weight), 4))
        rows.append((call.category, weight, call.leaves, call.enters))
    return grid(edition, title, _COLUMNS, rows, edition.cite(selection.scored_by, then=_NOTE))


SECTION = Section("Close calls", tables=[close_calls], exhibit=_exhibit, shown_in="close_calls", is_disclosed=True)
