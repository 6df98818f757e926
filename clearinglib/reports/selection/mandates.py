"""Everything that a selection says of its mandates: the new list, and what has changed from the one in force."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from clearinglib.core.calendar import format_date
from clearinglib.core.scalars import natural
from clearinglib.core.table import Kind
from clearinglib.core.trace import describe
from clearinglib.core.wording import inflect, listed
from clearinglib.inputs.tables.schema import SCHEMAS
from clearinglib.reporting.pages.blocks import Block, Cell, say
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, grid, marks
from clearinglib.reporting.pages.words import capital, count_in_words, number, phrase
from clearinglib.reporting.results import Flag, Rows, result_table
from clearinglib.reporting.sections import Section
from clearinglib.reports.selection.figures import SelectionFigures
from clearinglib.reports.selection.standing import describe_roster
from clearinglib.rules.screening import Status
from clearinglib.rules.seating import Seating
from clearinglib.rules.selection import Candidate, Change, Panel

_MARKS = {
    Change.ADDED: ("A", "good"),
    Change.RETAINED: ("M", ""),
    Change.RELEASED: ("R", "bad"),
    Status.VOLUNTEER: ("V", "quiet"),
}
"""The letter and the tone for each cell of the grid of changes."""
_WHY_GONE = {
    "leavers": "on notice of withdrawal",
    "days_that_count": "as membership has ended",
    "partner_seat": "as a partner has no seat",
}
_WHY_NOT_SEATED = {
    Status.VOLUNTEER: "for volunteering",
    Status.EXEMPT: "under an exemption",
    Status.NOT_CAPABLE: "as not capable",
}
_WHY_BY_SEATING = {
    Seating.BY_RANK: "for scoring above the cut",
    Seating.BY_BUFFER: "within the buffer",
    Seating.BY_VACANCY: "to a seat that an override frees",
    Seating.BY_THRESHOLD: "for reaching the threshold",
    Seating.OUTRANKED: "for scoring below the cut",
    Seating.GAVE_WAY: "in favour of a holder within the buffer",
    Seating.GROUP_FULL: "under the limit for a group",
}
_MOST_FIRMS_NAMED = 5
_MOST_CATEGORIES_NAMED = 3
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
            open_interest = selection.open_interest_of(candidate)
            last_row_on = None if open_interest is None else candidate.activity.last_row_on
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


def _why(selection: SelectionFigures, panel: Panel, candidate: Candidate) -> str:
    """Return why a firm is added or released, in words that can follow one name or several."""
    if candidate.member in panel.overrides and candidate.status is not candidate.computed:
        return "by the committee’s override"
    if panel.category.is_closed:
        return "as the category is no longer mandatory"
    if candidate.status is Status.INELIGIBLE or (panel.category.otc and candidate.status is Status.VOLUNTEER):
        if panel.category.otc and candidate.activity.held_on:
            return "for not being marked as an OTC member"
        return _WHY_GONE.get(candidate.screening.provision, "for having no open interest")
    if candidate.status is Status.NOT_CAPABLE and not candidate.assessed:
        return "for want of an assessment"
    if candidate.status in _WHY_NOT_SEATED:
        return _WHY_NOT_SEATED[candidate.status]
    if panel.category.otc:
        return f"as {describe_roster(selection)} must bid"
    if candidate.status is Status.RESERVE and not panel.seats:
        return "as volunteers are enough"
    if candidate.seating is Seating.BY_RANK and panel.contenders.index(candidate) >= panel.seats:
        return "to a seat that a group’s limit frees"
    return _WHY_BY_SEATING[candidate.seating]


def _reasons(selection: SelectionFigures, change: Change) -> Iterator[tuple[Panel, Candidate, str]]:
    for panel in selection.panels:
        for candidate in panel.candidates:
            if candidate.change is change:
                yield panel, candidate, _why(selection, panel, candidate)


def _name_firms(edition: Edition, firms: Mapping[str, Sequence[str]]) -> str:
    """Return some firms with their categories. Those that several firms have in common are given once."""
    places = {}
    for firm, categories in firms.items():
        is_short = len(categories) <= _MOST_CATEGORIES_NAMED
        places[firm] = listed(categories) if is_short else count_in_words(len(categories), "category", "categories")
    first, *others = places.values()
    if len(others) > 1 and set(others) == {first}:
        return f"{edition.firms(firms, _MOST_FIRMS_NAMED)} (each in {first})"
    return listed((f"{edition.firm(firm)} ({place})" for firm, place in places.items()), _MOST_FIRMS_NAMED)


def is_inherited(selection: SelectionFigures, firm: str, category: str) -> bool:
    """Return whether a firm holds a mandate only because its holder merged into it."""
    held = selection.roster.in_force.get((firm, category))
    # A mandate that passes on keeps its row, and a firm's own comes before any that it inherits.
    return held is not None and not any(
        row.source == held.source and row.member == firm for row in selection.roster.mandates
    )


def _describe_mergers(selection: SelectionFigures, edition: Edition) -> Iterator[str]:
    """Yield what mergers did to the list, without which the counts of added and released would not add up."""
    inherited: dict[str, list[str]] = {}
    for firm, category in selection.moves(Change.RETAINED):
        if is_inherited(selection, firm, category):
            inherited.setdefault(firm, []).append(category)
    if inherited:
        passes = inflect(sum(map(len, inherited.values())), "a mandate passes", "mandates pass")
        yield f"By merger, {passes} to {_name_firms(edition, inherited)}."
    roster = selection.roster
    held = Counter((roster.heirs.get(row.member, row.member), row.category) for row in roster.mandates)
    if joined := sum(count - 1 for key, count in held.items() if key in roster.in_force):
        yield f"{capital(count_in_words(joined, 'mandate ends', 'mandates end'))} in a merger with another holder."


def _summary(selection: SelectionFigures, edition: Edition) -> Iterator[str]:
    """Yield page one's sentences on who is added and who is released, and why."""

    def name_all(change: Change) -> list[str]:
        by_reason: dict[str, dict[str, list[str]]] = {}
        for panel, candidate, why in _reasons(selection, change):
            by_reason.setdefault(why, {}).setdefault(candidate.member, []).append(panel.name)
        return [f"{_name_firms(edition, firms)}, {why}" for why, firms in by_reason.items()]

    for place, clause in enumerate(name_all(Change.ADDED) or ["no firm"]):
        yield f"{'It' if place else 'The review'} adds {clause}."
    for clause in name_all(Change.RELEASED) or ["none"]:
        yield f"It releases {clause}."
    yield from _describe_mergers(selection, edition)
    if overrides := selection.roster.overrides:
        yield f"The list includes {count_in_words(len(overrides), 'override')} by the committee."


def _reasons_table(selection: SelectionFigures, edition: Edition) -> Iterator[Block]:
    """Yield every reason, where there are several and page one has no room to name each firm."""
    changes = [*_reasons(selection, Change.ADDED), *_reasons(selection, Change.RELEASED)]
    firms = Counter(why for _, why in {(candidate.member, why) for _, candidate, why in changes})
    if len(firms) > 1 and max(firms.values()) > _MOST_FIRMS_NAMED:
        by_reason: dict[tuple[str, str, str], list[str]] = {}
        for panel, candidate, why in changes:
            by_reason.setdefault((panel.name, phrase(candidate.change), capital(why)), []).append(candidate.member)
        columns = [Col("Category", Kind.LABEL), Col("Change"), Col("Why"), Col("Firms", Kind.FIRMS)]
        rows = [(*key, members) for key, members in by_reason.items()]
        yield grid(edition, "Why each firm is added or released", columns, rows)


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
        title += f"; no firm holds more than {number(max(selection.carried.values()))}"
    columns = [
        Col("Member", Kind.FIRM),
        *marks(edition, [panel.name for panel in selection.panels], in_words),
        Col("Mandates", Kind.COUNT, total=True),
    ]
    note = "Firms with no mandate before or after are left out."
    if not in_words:
        note = f"{_LEGEND} {note}"
    cited = ["seats", "committee_override"] if selection.roster.overrides else ["seats"]
    yield grid(edition, title, columns, rows, edition.cite(*cited, then=note))
    yield from _reasons_table(selection, edition)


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
    summary=_summary,
    lead="Firms",
    exhibit=_exhibit,
    shown_in="changes",
    is_disclosed=True,
)
