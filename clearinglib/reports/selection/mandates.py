"""Everything that a selection says of its mandates: the new list, and what has changed from the one in force."""

from collections.abc import Iterator

from clearinglib.core.calendar import format_date
from clearinglib.core.scalars import natural
from clearinglib.core.table import Kind
from clearinglib.core.trace import describe
from clearinglib.core.wording import listed
from clearinglib.inputs.tables.schema import SCHEMAS
from clearinglib.reporting.pages.blocks import Block, Cell, say
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, grid, marks
from clearinglib.reporting.pages.words import (
    capital,
    count_in_words,
    number,
    phrase,
)
from clearinglib.reporting.results import Flag, Rows, result_table
from clearinglib.reporting.sections import Section
from clearinglib.reports.selection.figures import SelectionFigures
from clearinglib.rules.screening import Status
from clearinglib.rules.selection import Candidate, Change

_MARKS = {
    Change.ADDED: ("A", "good"),
    Change.RETAINED: ("M", ""),
    Change.RELEASED: ("R", "bad"),
    Status.VOLUNTEER: ("V", "quiet"),
}
"""The letter and the tone for each cell of the grid of changes."""
_LEGEND = "A added; M mandate retained; R released; V volunteer."
_MOST_CATEGORIES_IN_WORDS = 5
"""With more columns than this, only a letter fits in each."""


@result_table(
    "every seat filled, after overrides; it is the next review's and the next drill's input",
    keys={"member": Kind.FIRM, "category": Kind.LABEL},
    columns={"open_interest": Kind.COUNT, "as_of": Kind.DATE, "open_interest_date": Kind.DATE},
    since="1.0.0",
)
def mandates(selection: SelectionFigures) -> Rows:
    for panel in selection.panels:
        for candidate in panel.having(Status.MANDATED):
            last_row_on = candidate.activity.last_row_on
            open_interest = candidate.activity.open_interest if last_row_on else None
            yield candidate.member, panel.name, open_interest, selection.date, last_row_on


def _findings(selection: SelectionFigures) -> Iterator[Flag]:
    if not selection.roster.in_force:
        yield Flag("No mandates in force were given, so every mandated firm counts as added.")
    if later := [row.source for row in selection.roster.mandates if row.as_of and row.as_of > selection.date]:
        yield Flag("Mandates that are dated after this review do not count as in force.", f"See {describe(later)}.")
    starts = selection.settings.effective_from
    due = selection.next_review
    if starts and starts > due:
        detail = f"It applies from {format_date(starts)}, and that review is due by {format_date(due)}."
        yield Flag("The list takes effect only after the next review is due.", detail)


def describe_changes(selection: SelectionFigures, edition: Edition) -> Iterator[str]:
    """Yield page one's sentences on who is added and who is released."""

    def name_all(change: Change) -> str:
        return listed(f"{edition.firm(member)} ({category})" for member, category in selection.moves(change))

    yield f"The review adds {name_all(Change.ADDED) or 'no firm'}."
    yield f"It releases {name_all(Change.RELEASED) or 'none'}."
    if overrides := selection.roster.overrides:
        yield f"The list includes {count_in_words(len(overrides), 'override')} by the committee."


def _exhibit(selection: SelectionFigures, edition: Edition) -> Iterator[Block]:
    in_words = len(selection.panels) <= _MOST_CATEGORIES_IN_WORDS
    rows = []
    for member in _members_shown(selection):
        cells = [_change_cell(panel.candidate(member), in_words) for panel in selection.panels]
        rows.append((member, *cells, selection.carried[member]))
    if not rows:
        yield say("No firm holds a mandate, before or after this review.")
        return

    added = count_in_words(len(selection.moves(Change.ADDED)), "mandate is", "mandates are")
    title = f"{capital(added)} added and {number(len(selection.moves(Change.RELEASED)))} released"
    if selection.carried:
        title += f"; the most that one firm carries is {number(max(selection.carried.values()))}"
    columns = [
        Col("Member", Kind.FIRM),
        *marks(edition, [panel.name for panel in selection.panels], in_words),
        Col("Carries", Kind.COUNT, total=True),
    ]
    note = "Firms with no mandate before or after are left out."
    if not in_words:
        note = f"{_LEGEND} {note}"
    yield grid(edition, title, columns, rows, edition.cite("seats", "committee_override", then=note))


def _members_shown(selection: SelectionFigures) -> list[str]:
    """Return first the members that gain or lose a mandate, and then those that carry most."""
    carried = selection.carried
    moved = {member for member, _ in selection.moves(Change.ADDED, Change.RELEASED)}
    shown = [member for member in selection.names if member in moved or member in carried]
    return sorted(shown, key=lambda member: (member not in moved, -carried[member], natural(selection.name(member))))


def _change_cell(candidate: Candidate, in_words: bool) -> Cell:
    word = candidate.change or candidate.status
    if word not in _MARKS:
        return Cell("")
    letter, tone = _MARKS[word]
    return Cell(phrase(word) if in_words else letter, word, tone)


SECTION = Section(
    "Mandates",
    inputs=[SCHEMAS["mandates"]],
    tables=[mandates],
    findings=_findings,
    exhibit=_exhibit,
    shown_in="changes",
    is_disclosed=True,
)
