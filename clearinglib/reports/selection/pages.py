"""A selection's named report: page one, and the exhibits that show its sections."""

from clearinglib.core.calendar import format_date
from clearinglib.core.wording import inflect, listed
from clearinglib.reporting.exhibits import common
from clearinglib.reporting.pages.blocks import Block, Figures, Headline, absent, say
from clearinglib.reporting.pages.edition import edition_of
from clearinglib.reporting.pages.words import capital, count_in_words, number, the
from clearinglib.reports.selection.close_calls import describe_nearest_call
from clearinglib.reports.selection.decisions import pending_exemptions
from clearinglib.reports.selection.ranking import whole_ranking
from clearinglib.reports.selection.scores import describe_method
from clearinglib.reports.selection.seats import (
    bidders_chart,
    chart_fits_page_one,
    list_fits_page_one,
    list_to_approve,
    short_categories,
)
from clearinglib.reports.selection.selection import Selection
from clearinglib.reports.selection.stability import describe_stability
from clearinglib.rules.selection import Change

_MOST_CATEGORIES_NAMED = 3


def summary(selection: Selection) -> list[Block]:
    """Show the mandatory categories, the list to approve, its changes, shortfalls, ties, and the next review's date."""
    edition = edition_of(selection)
    ties = "A tie decided a seat; see the exceptions." if selection.ties else "No seat rests on a tie."
    if not selection.ranked_panels:
        ties = ""
    next_review = f"The next review is due by {format_date(selection.next_review)}."
    blocks = [
        Headline(f"{_who_is_mandated(selection)}, and {_what_is_short(selection)}"),
        _key_figures(selection),
        *(say(*sentences, lead=lead) for lead, sentences in selection.section_summaries(edition).items()),
        say(*describe_method(selection, edition), ties, describe_stability(selection), lead="Method."),
    ]
    if list_fits_page_one(selection, edition):
        blocks += [say(next_review), list_to_approve(selection, edition)]
    else:
        blocks.append(say(next_review, "The next section lists every mandate."))
        if chart_fits_page_one(selection, edition):
            blocks.append(bidders_chart(selection, edition))
    assumptions = list(describe_nearest_call(selection, edition))
    if not assumptions or any(reading.moved for reading in selection.readings):
        assumptions += common.top_readings(edition, selection.readings, money=False)
    return [*blocks, *common.closing(edition, _decision(selection), assumptions)]


def _total_shortfall(selection: Selection) -> int:
    return sum(panel.shortfall for panel in selection.panels)


def _who_is_mandated(selection: Selection) -> str:
    if not selection.carried:
        return "No firm is mandated"
    firms = count_in_words(len(selection.carried), "firm holds", "firms hold")
    return f"{capital(firms)} {count_in_words(selection.carried.total(), 'mandate')} to bid"


def _what_is_short(selection: Selection) -> str:
    short = short_categories(selection)
    if not short:
        return "every category has the bidders it needs"
    lacking = count_in_words(_total_shortfall(selection), "bidder")
    if len(short) == 1:
        return f"{short[0]} is {lacking} short"
    return f"{number(len(short))} categories are {lacking} short"


def _key_figures(selection: Selection) -> Block:
    mandating = sum(bool(panel.mandated) for panel in selection.panels)
    where = f" in {count_in_words(mandating, 'category', 'categories')}" if mandating else ""
    figures = [
        (selection.carried.total(), f"{inflect(selection.carried.total(), 'Mandate')}{where}"),
        (len(selection.moves(Change.ADDED)), "Added"),
        (len(selection.moves(Change.RELEASED)), "Released"),
        (_total_shortfall(selection), "Bidders short"),
    ]
    return Figures([(str(count), label) for count, label in figures])


def _decision(selection: Selection) -> str:
    total = selection.carried.total()
    asks = [f"approve {the(total, 'mandate')}" if total else "note that no firm is mandated"]
    if short := [panel.name for panel in selection.panels if panel.shortfall and not panel.category.is_closed]:
        asks.append(f"decide how to fill the shortfall in {listed(short, _MOST_CATEGORIES_NAMED)}")
    if pending := pending_exemptions(selection):
        asks.append(f"rule on {count_in_words(len(pending), 'pending exemption')}")
    return f"{listed(asks)}."


def seats(selection: Selection) -> list[Block]:
    """Show which categories are mandatory, the seats filled, and what is left if the group with most seats defaults."""
    return common.sections_in("seats", selection, "selection")


def changes(selection: Selection) -> list[Block]:
    """Show a grid of changes by member and category, with how many categories each firm carries."""
    return common.sections_in("changes", selection, "selection")


def categories(selection: Selection) -> list[Block]:
    """Show each category's ranking, with its cut line and the figures behind each share."""
    return common.sections_in("categories", selection, "selection")


def stability(selection: Selection) -> list[Block]:
    """Show whether the list survives each month's absence, and how far each first reserve is from a seat."""
    return common.sections_in("stability", selection, "selection")


def close_calls(selection: Selection) -> list[Block]:
    """Show the margin weight at which each seat changes hands."""
    return common.sections_in("close_calls", selection, "selection")


def exemptions(selection: Selection) -> list[Block]:
    """Show exemptions, overrides, mergers, leavers and joiners, and any section that names no other exhibit."""
    nothing = absent("There is no exemption or override, and no firm has merged, left or joined.")
    return common.sections_in("exemptions", selection, "selection") or [nothing]


def selection_detail(selection: Selection) -> list[Block]:
    """Show every firm's rank in every category."""
    edition = edition_of(selection)
    tables = [whole_ranking(selection, edition, panel) for panel in selection.ranked_panels]
    return tables or [absent("No category is ranked.")]
