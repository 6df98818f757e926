"""A selection's anonymous edition."""

from collections.abc import Iterator, Sequence

from clearinglib.core.wording import inflect, listed
from clearinglib.reporting.anonymous.disclosed import Band, SelectionDisclosure
from clearinglib.reporting.anonymous.exhibits import Exhibits, closing, name_withheld
from clearinglib.reporting.anonymous.listing import MERGED, NO_ROWS_FOR_FIRMS, Listing, between
from clearinglib.reporting.pages.blocks import Block, Cell, Figures, Headline, absent, say
from clearinglib.reporting.pages.words import capital, count_in_words, number, out_of, phrase

_HEADINGS = {
    "required": "Bidders\nrequired",
    "volunteers": "Volunteers",
    "mandated": "Mandated",
    "shortfall": "Shortfall",
    "added": "Added",
    "released": "Released",
    "reserves": "Reserves",
    "set_aside": "Exempt, not capable\nor removed",
    "close_calls": "Close calls",
    "unsure": "Turn on one month",
}
_ON_PAGE_ONE = 14


def _counts(selection: SelectionDisclosure, names: Sequence[str]) -> Listing:
    rows = []
    for counts in selection.categories:
        rows.append((counts.category, *(getattr(counts, name) for name in names)))
    columns = {"category": "Category"} | {name: _HEADINGS[name] for name in names}
    return Listing("seats", "every category", columns, rows)


def _total(selection: SelectionDisclosure, name: str) -> int:
    return sum(getattr(counts, name) for counts in selection.categories)


def _short_categories(selection: SelectionDisclosure) -> list[str]:
    return [counts.category for counts in selection.categories if counts.shortfall]


def _describe_shortfall(selection: SelectionDisclosure) -> str:
    short = len(_short_categories(selection))
    if not short:
        return "Every category has the bidders that it requires"
    which = capital(out_of(short, len(selection.categories), "category", "categories"))
    return f"{which} {inflect(short, 'is', 'are')} short of bidders"


def _describe_categories(selection: SelectionDisclosure) -> Iterator[str]:
    mandatory = [counts.category for counts in selection.categories if counts.mandatory]
    yield f"Bidding is mandatory in {listed(mandatory, _ON_PAGE_ONE) or 'no category'}."
    for change in ("added", "removed"):
        if changed := [counts.category for counts in selection.categories if counts.change == change]:
            yield f"{listed(changed, _ON_PAGE_ONE)} {inflect(len(changed), 'is', 'are')} {change}."
    yield "The evidence and the reasons are withheld."


def summary(selection: SelectionDisclosure) -> list[Block]:
    """Show the seats in each category, and the decision requested."""
    mandates = _total(selection, "mandated")
    firms = capital(count_in_words(selection.firms, "firm holds", "firms hold"))
    mandating = sum(counts.mandated > 0 for counts in selection.categories)
    headline = "No firm is mandated"
    if mandates:
        headline = (
            f"{firms} {count_in_words(mandates, 'mandate')} in {count_in_words(mandating, 'category', 'categories')}"
        )
    figures = [(f"{_total(selection, name):,}", phrase(name)) for name in ("added", "released", "shortfall")]
    bidders = _counts(selection, ("required", "volunteers", "mandated", "shortfall"))
    decision = "approve the mandates that the named edition lists"
    if short := _short_categories(selection):
        decision += f", and note the shortfall in {listed(short)}"
    return [
        Headline(headline),
        Figures([(f"{mandates:,}", "Mandates"), *figures]),
        say(*_describe_categories(selection), lead="Categories."),
        bidders.grid(_describe_shortfall(selection), "", _ON_PAGE_ONE),
        *closing(selection.general, f"{decision}."),
    ]


def seats(selection: SelectionDisclosure) -> list[Block]:
    """Show each category's bidders, and its reserves."""
    listing = _counts(selection, ("required", "volunteers", "mandated", "shortfall", "reserves"))
    reserves = count_in_words(_total(selection, "reserves"), "reserve")
    title = f"The categories have {count_in_words(_total(selection, 'mandated'), 'mandate')} and {reserves}"
    return [listing.grid(title, "Rule 914." if selection.ranks_members else "")]


def changes(selection: SelectionDisclosure) -> list[Block]:
    """Show how many mandates change in each category."""
    if not _total(selection, "added") and not _total(selection, "released"):
        return [say("No mandate is added or released.")]
    added = count_in_words(_total(selection, "added"), "mandate is", "mandates are")
    released = number(_total(selection, "released"))
    return [_counts(selection, ("added", "released")).grid(f"{capital(added)} added and {released} released")]


def _score_cell(band: Band | None) -> Cell:
    if band is None:
        return Cell("")
    return Cell(capital(between(band, lambda millionths: f"{millionths / 10_000:g}%")), band.low)


def _ranking(selection: SelectionDisclosure) -> Listing:
    rows = []
    for seat in selection.seats:
        status = Cell("Mandated") if seat.mandated else Cell("Not mandated", tone="quiet")
        rows.append((seat.category, seat.alias, status, phrase(seat.change), _score_cell(seat.score)))
    columns = {"category": "Category", "member": "Firm", "status": "Status", "change": "Change", "score": "Score"}
    return Listing("ranking", "every firm that is mandated or released in a category", columns, rows)


def categories(selection: SelectionDisclosure) -> list[Block]:
    """Show who holds each seat, under aliases."""
    if not selection.seats:
        return [say(NO_ROWS_FOR_FIRMS if selection.general.aggregate else "No firm is mandated or released.")]
    title = f"{capital(count_in_words(selection.firms, 'firm is', 'firms are'))} mandated"
    note = f"Firms are in order of alias, not of rank. {MERGED} A blank score is withheld, or does not apply."
    return [_ranking(selection).grid(title, note)]


def close_calls(selection: SelectionDisclosure) -> list[Block]:
    """Show how many seats turn on the weights. Each weight is a ratio of two firms' shares, and so is withheld."""
    count = _total(selection, "close_calls")
    if not selection.has_close_calls:
        return [absent("The weights at which a seat changes hands cannot be solved for this review.")]
    if not count:
        return [say("No seat changes hands at any margin weight from 0% to 100%.")]
    title = f"A seat changes hands at {count_in_words(count, 'point')} as the margin weight goes from 0% to 100%"
    return [_counts(selection, ("close_calls",)).grid(title, "The weights are withheld: each compares two firms.")]


def stability(selection: SelectionDisclosure) -> list[Block]:
    """Show how many mandates turn on one month. Ranks, and the growth that a reserve needs, compare firms."""
    if not selection.has_reruns:
        return [absent("The list cannot be worked again with a month left out.")]
    count = _total(selection, "unsure")
    if not count:
        return [say("No mandate that could be tested turns on any one month.")]
    title = f"{capital(count_in_words(count, 'mandate'))} would be lost if a single month were left out"
    return [_counts(selection, ("unsure",)).grid(title, "The firms are withheld.")]


def exemptions(selection: SelectionDisclosure) -> list[Block]:
    """Show how many firms are set aside, with no reason, and name the sections that are withheld."""
    set_aside: Block = say("No firm is set aside as exempt, not capable or removed.")
    if count := _total(selection, "set_aside"):
        title = f"In {count_in_words(count, 'case')} a firm is passed over as exempt, not capable or removed"
        set_aside = _counts(selection, ("set_aside",)).grid(title, "The firms and the reasons are withheld.")
    return [set_aside, *name_withheld(selection.withheld)]


def listings(selection: SelectionDisclosure) -> list[Listing]:
    """Return the workbook's sheets."""
    is_known = {"close_calls": selection.has_close_calls, "unsure": selection.has_reruns}
    counts = _counts(selection, [name for name in _HEADINGS if is_known.get(name, True)])
    return [listing for listing in (_ranking(selection), counts) if listing.rows]


EXHIBITS: Exhibits = {"focus": summary} | {
    exhibit.__name__: exhibit for exhibit in (summary, seats, changes, categories, stability, close_calls, exemptions)
}
