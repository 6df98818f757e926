"""Everything that a selection says of its seats: who fills them, and whether they are enough after a default."""

from collections import Counter
from collections.abc import Iterator
from itertools import chain

from clearinglib.core.scalars import natural
from clearinglib.core.table import Kind
from clearinglib.core.wording import inflect, listed
from clearinglib.inputs.tables.schema import SCHEMAS
from clearinglib.reporting import charts
from clearinglib.reporting.pages.blocks import Block, Chart
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import capital, count_in_words, number, out_of
from clearinglib.reporting.results import Flag, Rows, result_table
from clearinglib.reporting.sections import Section
from clearinglib.reports.selection.figures import SelectionFigures
from clearinglib.reports.selection.standing import point_to
from clearinglib.rules.screening import Status
from clearinglib.rules.selection import Change, Panel
from clearinglib.rules.sizing import Group, groups

_ROOM_ON_PAGE_ONE = 1300
"""The characters of names, and of sentences on categories and changes, that leave room for the rest of the page."""
_ROOM_PER_CATEGORY = 50
"""The characters that a row takes up before any name is in it."""
_ROOM_PER_BAR = 90
_BETWEEN_NAMES = "; "
_MOST_AFFILIATES = 8
_MOST_BARS = 12


def short_categories(selection: SelectionFigures) -> list[str]:
    """Return the categories with fewer bidders than they require."""
    return [panel.name for panel in selection.panels if panel.shortfall]


def _count_bidders(panel: Panel) -> tuple[int, int, int, int]:
    """Return the bidders required, volunteering, mandated and lacking. A mandated volunteer counts as mandated."""
    mandated = len(panel.mandated)
    return panel.category.required_bidders, len(panel.bidders) - mandated, mandated, panel.shortfall


@result_table(
    "every category, after overrides",
    keys={"category": Kind.LABEL},
    columns={"required": Kind.COUNT, "volunteers": Kind.COUNT, "mandated": Kind.COUNT, "shortfall": Kind.COUNT},
    headline=["mandated", "shortfall"],
    since="1.0.0",
)
def seats(selection: SelectionFigures) -> Rows:
    for panel in selection.panels:
        yield panel.name, *_count_bidders(panel)


def _findings(selection: SelectionFigures) -> Iterator[Flag]:
    if affiliates := list(_affiliates_seated_together(selection)):
        summary = "Affiliates hold several seats in one category, which their group's default would empty together."
        yield Flag(summary, f"See {listed(affiliates, 3)}.")

    offered = {(row.bidder, row.category) for row in selection.register.volunteers_on(selection.date)}
    incapable = [place for place in offered if selection.roster.is_incapable(*place)]
    if incapable:
        incapable.sort(key=lambda place: (place[0], natural(place[1])))
        yield Flag("A volunteer is assessed as not capable, so it fills no seat.", point_to(selection, incapable))


def _affiliates_seated_together(selection: SelectionFigures) -> Iterator[str]:
    for panel in selection.ranked_panels:
        # Where the desk sets a limit for a group, only more than that is an exception.
        usual = selection.rulebook.seats_per_group or 1
        by_group: dict[str, list[str]] = {}
        for candidate in panel.having(Status.MANDATED):
            by_group.setdefault(candidate.group, []).append(candidate.member)
        for group, firms in by_group.items():
            if group and len(firms) > usual:
                yield f"{selection.named(firms)} ({group}) in {panel.name}"


def _length_of_summaries(selection: SelectionFigures, edition: Edition) -> int:
    return sum(map(len, chain(*selection.section_summaries(edition).values())))


def chart_fits_page_one(selection: SelectionFigures, edition: Edition) -> bool:
    """Return whether page one has room for the chart of bidders, in place of a list that is too long."""
    bars = min(len(selection.panels), _MOST_BARS)
    return _length_of_summaries(selection, edition) + bars * _ROOM_PER_BAR <= _ROOM_ON_PAGE_ONE


def list_fits_page_one(selection: SelectionFigures, edition: Edition) -> bool:
    """Return whether every mandated firm can be named on page one without pushing the decision off it."""
    room = _ROOM_PER_CATEGORY * len(selection.panels)
    room += _length_of_summaries(selection, edition)
    for firm in selection.carried.elements():
        room += len(edition.firm(firm) + _BETWEEN_NAMES)
    return room <= _ROOM_ON_PAGE_ONE


def list_to_approve(selection: SelectionFigures, edition: Edition) -> Block:
    """Return each category's mandated firms by name, with the new ones starred."""
    which = "final list" if selection.settings.status == "final" else "list to approve"
    title = f"The {which} has {count_in_words(selection.carried.total(), 'mandate')}"
    columns = [Col("Category", Kind.LABEL), Col("Mandated firms"), Col("Bidders\nshort", Kind.COUNT, optional=True)]
    rows = []
    for panel in selection.panels:
        names = []
        for candidate in panel.having(Status.MANDATED):
            star = "*" if candidate.change is Change.ADDED else ""
            names.append(edition.firm(candidate.member) + star)
        rows.append((panel.name, _BETWEEN_NAMES.join(names) or "None", panel.shortfall))
    cited = ["seats", selection.scored_by, *selection.seating_rules, "eligibility_months"]
    key = "* Newly added." if selection.moves(Change.ADDED) else ""
    return grid(edition, title, columns, rows, edition.cite(*cited, then=key))


def bidders_chart(selection: SelectionFigures, edition: Edition) -> Block:
    """Return a bar of each category's bidders, inside an outline of the number required."""
    shown = selection.panels
    note = edition.cite("seats", then="Bidders are volunteers and mandated firms.")
    if len(shown) > _MOST_BARS:
        shown = sorted(shown, key=lambda panel: -panel.shortfall)[:_MOST_BARS]
        note = f"The first {_MOST_BARS} categories, any that are short before the others. {note}"
    bars = []
    for panel in shown:
        count = len(panel.bidders)
        required = panel.category.required_bidders
        bars.append(charts.Bar(panel.name, count, f"{count} of {required}", whole=required, strong=panel.shortfall > 0))
    full = len(selection.panels) - len(short_categories(selection))
    have = inflect(max(full, 1), "has", "have")  # "no category" is singular too
    title = f"{capital(out_of(full, len(selection.panels), 'category', 'categories'))} {have} the bidders required"
    return Chart(title, charts.bars(bars, edition.accent, "Bidders, of required"), note)


def _exhibit(selection: SelectionFigures, edition: Edition) -> Iterator[Block]:
    if not list_fits_page_one(selection, edition):
        yield list_to_approve(selection, edition)
    yield _seats_table(selection, edition)
    if group := _group_with_most_seats(selection):
        yield _after_a_default(selection, edition, group)


def _seats_table(selection: SelectionFigures, edition: Edition) -> Block:
    rows = []
    volunteers: set[str] = set()
    all_reserves = 0
    for panel in selection.panels:
        reserves = len(panel.having(Status.RESERVE))
        rows.append((panel.name, panel.volunteers, *_count_bidders(panel), reserves))
        volunteers.update(panel.volunteers)
        all_reserves += reserves
    title = (
        f"{capital(count_in_words(len(volunteers), 'firm volunteers', 'firms volunteer'))}, "
        f"and the categories have {count_in_words(all_reserves, 'reserve')} in all"
    )
    columns = [
        Col("Category", Kind.LABEL),
        Col("Who volunteers", Kind.FIRMS, optional=True),
        Col("Required", Kind.COUNT, total=True),
        Col("Volunteers", Kind.COUNT, total=True, optional=True),
        Col("Mandated", Kind.COUNT, total=True),
        Col("Shortfall", Kind.COUNT, total=True),
        Col("Reserves", Kind.COUNT, total=True),
    ]
    how = ""
    if selection.ranked_panels:
        how = "Volunteers count first, and mandates fill the rest. A reserve could be mandated, but has no seat."
    if closed := [row.category for row in selection.categories if row.is_closed]:
        how += f" Nobody is mandated in {listed(closed)}, by decision."
    note = edition.cite("seats", then=how)
    return grid(edition, title, columns, rows, note)


def _group_with_most_seats(selection: SelectionFigures) -> Group | None:
    """Return the group or lone member with most seats, mandated or volunteered. Most margin breaks a tie."""
    held: Counter[str] = Counter()
    margin: Counter[str] = Counter()
    for panel in selection.panels:
        held.update(panel.bidders)
        margin.update({candidate.member: candidate.activity.margin for candidate in panel.candidates})

    def size(group: Group) -> tuple[int, int]:
        return sum(held[firm] for firm in group), sum(margin[firm] for firm in group)

    largest = max(groups(selection.roster.members), key=size)
    return largest if any(held[firm] for firm in largest) else None


def _after_a_default(selection: SelectionFigures, edition: Edition, group: Group) -> Block:
    """Return a table of the bidders that each category has left without a group."""
    every_group = groups(selection.roster.members)
    rows = []
    seats_held = categories_short = 0
    for panel in selection.panels:
        bidders = panel.bidders
        lost = len(bidders.intersection(group))
        left = len(bidders) - lost
        short_by = max(0, panel.category.required_bidders - left)
        reserves = sum(candidate.member not in group for candidate in panel.having(Status.RESERVE))
        fewest_left = min(len(bidders.difference(defaulters)) for defaulters in every_group)
        rows.append((panel.name, panel.category.required_bidders, lost, left, short_by, reserves, fewest_left))
        seats_held += lost
        categories_short += short_by > 0

    name = edition.groups(group)
    note = "No other firm or group holds more seats, mandated or volunteered."
    if len(group) > 1:
        note = f"The group is {edition.firms(group, _MOST_AFFILIATES)}. {note}"
    short = out_of(categories_short, len(rows), "category", "categories")
    title = f"If {name} defaulted with its {count_in_words(seats_held, 'seat')}, {short} would be short of bidders"
    if already := short_categories(selection):
        title += f", against {number(len(already))} now"
    columns = [
        Col("Category", Kind.LABEL),
        Col("Required", Kind.COUNT),
        Col("Seats lost", Kind.COUNT, total=True),
        Col("Bidders left", Kind.COUNT),
        Col("Short by", Kind.COUNT, total=True),
        Col("Reserves\nto call on", Kind.COUNT),
        Col("Fewest left after any\none group’s default", Kind.COUNT),
    ]
    return grid(edition, title, columns, rows, note)


SECTION = Section(
    "Seats",
    inputs=[SCHEMAS["volunteers"]],
    member_columns=("group",),
    tables=[seats],
    findings=_findings,
    exhibit=_exhibit,
    shown_in="seats",
    is_disclosed=True,
)
