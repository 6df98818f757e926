"""Page one of a selection."""

from clearinglib.core.calendar import format_date
from clearinglib.core.wording import listed
from clearinglib.reporting.exhibits import common
from clearinglib.reporting.pages.blocks import Block, Figures, Headline, say
from clearinglib.reporting.pages.edition import Edition, edition_of
from clearinglib.reporting.pages.words import capital, count_in_words, number, the
from clearinglib.reports.selection import bidders, decisions, formula, mandates
from clearinglib.reports.selection import stability_exhibit as stability
from clearinglib.reports.selection.seats import bidders_chart, list_fits_page_one, list_to_approve
from clearinglib.reports.selection.selection import Selection

_MOST_CATEGORIES_NAMED = 3


def summary(selection: Selection) -> list[Block]:
    """The list to approve, who is added and released, shortfalls, ties, and the next review's date."""
    ed = edition_of(selection)
    if list_fits_page_one(selection, ed):
        exhibit, pointer = list_to_approve(selection, ed), ""
    else:
        exhibit, pointer = bidders_chart(selection, ed), "The next section lists every mandate."
    return [
        Headline(f"{_who_is_mandated(selection)}, and {_what_is_short(selection)}"),
        _key_figures(selection),
        say(_additions(selection, ed), _releases(selection, ed), _overrides(selection)),
        say(
            formula.method(selection, ed),
            *formula.seating_rules(selection),
            _ties(selection),
            stability.in_brief(selection),
        ),
        say(f"The next review is due by {format_date(selection.next_review)}.", pointer),
        exhibit,
        *common.closing(ed, _decision(selection), common.top_readings(ed, selection.readings, money=False)),
    ]


def _who_is_mandated(selection: Selection) -> str:
    carried = mandates.carried(selection.panels)
    if not carried:
        return "No firm is mandated"
    return (
        f"{capital(count_in_words(len(carried), 'firm carries', 'firms carry'))} "
        f"{count_in_words(carried.total(), 'mandate')}"
    )


def _what_is_short(selection: Selection) -> str:
    short = bidders.short_panels(selection)
    if not short:
        return "every category has the bidders it needs"
    lacking = count_in_words(bidders.total_shortfall(selection), "bidder")
    if len(short) == 1:
        return f"{short[0].category.category} is {lacking} short"
    return f"{number(len(short))} categories are {lacking} short"


def _key_figures(selection: Selection) -> Block:
    panels = selection.panels
    return Figures(
        [
            (
                str(mandates.carried(panels).total()),
                f"Mandates in {count_in_words(len(panels), 'category', 'categories')}",
            ),
            (str(len(mandates.moves(panels, mandates.ADDED))), "Added"),
            (str(len(mandates.moves(panels, mandates.RELEASED))), "Released"),
            (str(bidders.total_shortfall(selection)), "Bidders short"),
        ]
    )


def _firms_and_categories(ed: Edition, moves: list[mandates.Move]) -> str:
    return listed(f"{ed.firm(move.member)} ({move.category})" for move in moves)


def _additions(selection: Selection, ed: Edition) -> str:
    if added := mandates.moves(selection.panels, mandates.ADDED):
        return f"The review adds {_firms_and_categories(ed, added)}."
    return "The review adds no firm."


def _releases(selection: Selection, ed: Edition) -> str:
    if released := mandates.moves(selection.panels, mandates.RELEASED):
        return f"It releases {_firms_and_categories(ed, released)}."
    return "It releases none."


def _overrides(selection: Selection) -> str:
    if overrides := selection.roster.overrides:
        return f"The list includes {count_in_words(len(overrides), 'override')} by the committee."
    return ""


def _ties(selection: Selection) -> str:
    if selection.ties:
        return "A tie decided a seat; see the exceptions."
    return "No seat rests on a tie."


def _decision(selection: Selection) -> str:
    total = mandates.carried(selection.panels).total()
    asks = [f"approve {the(total, 'mandate')}" if total else "note that no firm is mandated"]
    if short := [panel.category.category for panel in bidders.short_panels(selection)]:
        asks.append(f"decide how to fill the shortfall in {listed(short, _MOST_CATEGORIES_NAMED)}")
    if pending := decisions.count_exemptions(selection, decisions.ExemptionState.PENDING):
        asks.append(f"rule on {count_in_words(pending, 'pending exemption')}")
    return f"{listed(asks)}."
