"""What the review changes, as a grid of members by categories."""

from typing import NamedTuple

from clearinglib.core.scalars import natural
from clearinglib.core.table import Kind
from clearinglib.reporting.pages.blocks import Block, Cell, say
from clearinglib.reporting.pages.edition import edition_of
from clearinglib.reporting.pages.grids import Col, grid, marks
from clearinglib.reporting.pages.words import capital, count_in_words, number, phrase
from clearinglib.reports.selection import mandates
from clearinglib.reports.selection.selection import Selection
from clearinglib.rules.selection import Candidate, Status


class _Mark(NamedTuple):
    letter: str
    tone: str


_MARKS = {
    mandates.ADDED: _Mark("A", "good"),
    mandates.RETAINED: _Mark("M", ""),
    mandates.RELEASED: _Mark("R", "bad"),
    Status.VOLUNTEER: _Mark("V", "quiet"),
}
_LEGEND = "A added; M mandate retained; R released; V volunteer."
_MOST_CATEGORIES_IN_WORDS = 5
"""With more columns than this, only a letter fits in each."""


def changes(selection: Selection) -> list[Block]:
    """A member by category grid of changes, with how many categories each firm carries."""
    ed, panels = edition_of(selection), selection.panels
    carried, in_words = mandates.carried(panels), len(panels) <= _MOST_CATEGORIES_IN_WORDS
    rows = []
    for member in _members_shown(selection):
        cells = [_cell(panel.candidate(member), in_words) for panel in panels]
        rows.append((member, *cells, carried[member]))
    if not rows:
        return [say("No firm holds a mandate, before or after this review.")]
    columns = [
        Col("Member", Kind.FIRM),
        *marks(ed, [panel.category.category for panel in panels], in_words),
        Col("Carries", Kind.COUNT, total=True),
    ]
    note = "Firms with no mandate before or after are left out."
    if not in_words:
        note = f"{_LEGEND} {note}"
    return [grid(ed, _title(selection), columns, rows, ed.cite("seats", "committee_override", then=note))]


def _members_shown(selection: Selection) -> list[str]:
    """Those that gain or lose a mandate come first, and then those that carry most."""
    carried = mandates.carried(selection.panels)
    moved = mandates.firms_with(selection.panels, mandates.ADDED, mandates.RELEASED)
    shown = [member for member in selection.names if member in moved or member in carried]
    return sorted(shown, key=lambda member: (member not in moved, -carried[member], natural(selection.name(member))))


def _cell(candidate: Candidate, in_words: bool) -> Cell:
    word: str
    if candidate.change:
        word = candidate.change
    elif candidate.status is Status.VOLUNTEER:
        word = candidate.status
    else:
        return Cell("")
    mark = _MARKS[word]
    return Cell(phrase(word) if in_words else mark.letter, word, mark.tone)


def _title(selection: Selection) -> str:
    added = mandates.moves(selection.panels, mandates.ADDED)
    released = mandates.moves(selection.panels, mandates.RELEASED)
    title = (
        f"{capital(count_in_words(len(added), 'mandate is', 'mandates are'))} "
        f"added and {number(len(released))} released"
    )
    if carried := mandates.carried(selection.panels):
        title += f"; the most that one firm carries is {number(max(carried.values()))}"
    return title
