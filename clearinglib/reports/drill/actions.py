"""Everything that a drill says of its actions, and of those that earlier drills left open."""

from collections.abc import Iterator

from clearinglib.core.table import Kind
from clearinglib.inputs.tables.schema import SCHEMAS
from clearinglib.reporting.actions import Action, State, action_flags, given_actions, with_those_carried
from clearinglib.reporting.pages.blocks import Block, Cell, Heading
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.results import Flag, Rows, result_table
from clearinglib.reporting.sections import Section, computed
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.reports.drill.trend import earlier_drills


@computed
def actions_of(drill: DrillFigures) -> list[Action]:
    """Return the drill's own actions, and those that earlier drills left open."""
    return with_those_carried(given_actions(drill), earlier_drills(drill))


@result_table(
    "every action, and every one that an earlier drill left open; `raised` is that drill's date",
    keys={"action": Kind.TEXT, "member": Kind.FIRM},
    columns={
        "finding": Kind.TEXT,
        "owner": Kind.TEXT,
        "due": Kind.DATE,
        "status": Kind.TEXT,
        "state": Kind.WORD,
        "raised": Kind.DATE,
    },
    since="1.1.0",
)
def actions(drill: DrillFigures) -> Rows:
    for action in actions_of(drill):
        yield action.as_row(drill.date)


def _findings(drill: DrillFigures) -> Iterator[Flag]:
    return action_flags(actions_of(drill), drill)


def _letter(drill: DrillFigures, edition: Edition) -> Iterator[Block]:
    rows = []
    for action in actions_of(drill):
        state = action.state(drill.date)
        if action.member == edition.reader and state is not State.CLOSED:
            standing = Cell("Overdue", tone="bad") if state is State.OVERDUE else Cell("Open")
            rows.append((edition.without_others(action.action), action.due, standing))
    if rows:
        yield Heading("Actions that concern your firm", 2)
        yield grid(edition, "", [Col("Action"), Col("Due", Kind.DATE, optional=True), Col("Status")], rows)


SECTION = Section(
    "Actions", inputs=[SCHEMAS["actions"]], tables=[actions], findings=_findings, letter=_letter, is_disclosed=True
)
