"""Who fills each category's seats, and whether they are enough."""

from clearinglib.core.table import Kind
from clearinglib.core.wording import inflect
from clearinglib.reporting import charts
from clearinglib.reporting.pages.blocks import Block, Chart
from clearinglib.reporting.pages.edition import Edition, edition_of
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import capital, count_in_words, number, out_of
from clearinglib.reports.selection import bidders, mandates
from clearinglib.reports.selection.selection import Selection
from clearinglib.rules.selection import Panel, Status

_ROOM_ON_PAGE_ONE = 1000
"""Characters of names that leave room for the rest of the page."""
_ROOM_PER_CATEGORY = 50
"""What a row takes up before any name is in it, in characters."""
_BETWEEN_NAMES = "; "
_MOST_AFFILIATES = 8
_MOST_BARS = 12


def seats(selection: Selection) -> list[Block]:
    """Seats filled against required, with volunteers named; and what is left if the group with most seats defaults."""
    ed = edition_of(selection)
    blocks = [_seats_table(selection, ed), *_after_a_default(selection, ed)]
    if list_fits_page_one(selection, ed):
        return blocks
    return [list_to_approve(selection, ed), *blocks]


def list_fits_page_one(selection: Selection, ed: Edition) -> bool:
    """Whether every mandated firm can be named there without pushing the decision onto page two."""
    room = _ROOM_PER_CATEGORY * len(selection.panels)
    for firm in mandates.carried(selection.panels).elements():
        room += len(ed.firm(firm) + _BETWEEN_NAMES)
    return room <= _ROOM_ON_PAGE_ONE


def list_to_approve(selection: Selection, ed: Edition) -> Block:
    """Each category's mandated firms by name, with the new ones starred."""
    which = "final list" if selection.settings.status == "final" else "list to approve"
    title = f"The {which} has {count_in_words(mandates.carried(selection.panels).total(), 'mandate')}"
    columns = [Col("Category", Kind.LABEL), Col("Mandated firms"), Col("Short", Kind.COUNT, optional=True)]
    rows = [(panel.category.category, _mandated_firms(ed, panel), panel.shortfall) for panel in selection.panels]
    note = ed.cite("seats", selection.scored_by, *selection.seating_rules, "eligibility_months", then="* Newly added.")
    return grid(ed, title, columns, rows, note)


def _mandated_firms(ed: Edition, panel: Panel) -> str:
    names = []
    for candidate in panel.having(Status.MANDATED):
        name = ed.firm(candidate.member)
        if candidate.change == mandates.ADDED:
            name += "*"
        names.append(name)
    return _BETWEEN_NAMES.join(names) or "None"


def bidders_chart(selection: Selection, ed: Edition) -> Block:
    """Each category's bidders, inside an outline of the number required."""
    bars = []
    shown = selection.panels
    if len(shown) > _MOST_BARS:
        shown = sorted(shown, key=lambda panel: -panel.shortfall)[:_MOST_BARS]
    for panel in shown:
        count, required = len(panel.bidders), panel.category.required_bidders
        text = f"{count} of {required}"
        bars.append(charts.Bar(panel.category.category, count, text, whole=required, strong=panel.shortfall > 0))
    full = len(selection.panels) - len(bidders.short_panels(selection))
    have = inflect(max(full, 1), "has", "have")  # "no category" is singular too
    title = f"{capital(out_of(full, len(selection.panels), 'category', 'categories'))} {have} the bidders required"
    note = ed.cite("seats", then="Bidders are volunteers and mandated firms.")
    if len(shown) < len(selection.panels):
        note = f"The first {len(shown)} categories, any that are short before the others. {note}"
    return Chart(title, charts.bars(bars, ed.accent, "Bidders, of required"), note)


def _seats_table(selection: Selection, ed: Edition) -> Block:
    counts = bidders.by_category(selection)
    volunteers = count_in_words(
        len({firm for own in selection.panels for firm in own.volunteers}), "firm volunteers", "firms volunteer"
    )
    reserves = count_in_words(sum(row.reserves for row in counts), "reserve stands", "reserves stand")
    title = f"{capital(volunteers)}, and {reserves} behind the list"
    columns = [
        Col("Category", Kind.LABEL),
        Col("Who volunteers", Kind.FIRMS, optional=True),
        Col("Required", Kind.COUNT, total=True),
        Col("Volunteers", Kind.COUNT, total=True, optional=True),
        Col("Mandated", Kind.COUNT, total=True),
        Col("Shortfall", Kind.COUNT, total=True),
        Col("Reserves", Kind.COUNT, total=True),
    ]
    rows = []
    for panel, row in zip(selection.panels, counts, strict=True):
        rows.append(
            (row.category, panel.volunteers, row.required, row.volunteers, row.mandated, row.shortfall, row.reserves)
        )
    return grid(ed, title, columns, rows, ed.cite("seats", then="Volunteers count first, and mandates fill the rest."))


def _after_a_default(selection: Selection, ed: Edition) -> list[Block]:
    group = bidders.largest_group(selection)
    if group is None:
        return []
    remaining = bidders.after_a_default(selection, group)
    name, held = ed.firm(group[0]), count_in_words(sum(row.lost for row in remaining), "seat")
    note = "No other firm or group holds more seats, mandated or volunteered."
    if len(group) > 1:
        name = f"the {next(own.group for own in selection.members if own.member == group[0])} group"
        note = f"The group is {ed.firms(group, _MOST_AFFILIATES)}. {note}"
    short = out_of(len([row for row in remaining if row.short]), len(remaining), "category", "categories")
    columns = [
        Col("Category", Kind.LABEL),
        Col("Required", Kind.COUNT),
        Col("Seats lost", Kind.COUNT, total=True),
        Col("Bidders left", Kind.COUNT),
        Col("Short by", Kind.COUNT, total=True),
        Col("Reserves\nto call on", Kind.COUNT),
        Col("Fewest left after any\none group’s default", Kind.COUNT),
    ]
    rows = [
        (own.category, own.required, own.lost, own.left, own.short, own.reserves, own.least_left) for own in remaining
    ]
    title = f"If {name} defaulted with its {held}, {short} would be short of bidders"
    if already := bidders.short_panels(selection):
        title += f", against {number(len(already))} now"
    return [grid(ed, title, columns, rows, note)]
