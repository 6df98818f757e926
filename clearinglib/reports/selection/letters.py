"""A notice for each member: its own mandates, and nothing of any other firm's."""

from collections.abc import Iterator
from typing import Any

from clearinglib.core.calendar import format_date
from clearinglib.core.scalars import natural
from clearinglib.core.table import Kind
from clearinglib.core.wording import listed
from clearinglib.reporting.exhibits import letters as frame
from clearinglib.reporting.letters import letter_date
from clearinglib.reporting.pages.blocks import Block, Cell, bullets, say
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import count_in_words, factor_name, phrase
from clearinglib.reports.selection import decisions, mandates
from clearinglib.reports.selection.selection import Selection
from clearinglib.reports.selection.standing import GRANTED, UNASSESSED, reason, score_text
from clearinglib.rules.results.selection import IN_A_SEAT
from clearinglib.rules.selection import Candidate, Panel, Seating, Status

_NEWS = {
    mandates.ADDED: "You are newly mandated in",
    mandates.RELEASED: "You are released from",
    mandates.RETAINED: "Your mandate continues in",
}
_BY_SCORE = {Status.MANDATED: "Score above the cut", Status.RESERVE: "Score below the cut"}
_TO_THE_FIRM = {
    Seating.BY_BUFFER: "You hold the mandate, and rank near the cut",
    Seating.GAVE_WAY: "Another holder near the cut keeps the seat",
    Seating.GROUP_FULL: "Your group has reached its limit of seats",
    Seating.BY_THRESHOLD: "Your score reaches the threshold",
}
_EVERY_CATEGORY = 99
_MOST_PRODUCTS = 60
_FEWEST_OTHER_FIRMS = 4
_SHARES_WITHHELD = (
    "We give no shares or score in a category where fewer than four other firms have activity of each kind, since "
    "they would reveal those firms’ figures."
)
_DUTIES = (
    "A mandated firm takes part in default drills, and bids in each default auction in its categories where it has "
    "proprietary open interest (Rule 914.2). It must report any change in its ability to do so (914.3)."
)
_OTC_DUTIES = (
    "In an OTC category, a firm with open interest in any account bids in each default auction (Rule 8F014), and no "
    "exemption applies."
)
_QUESTIONS = "Please send any question or correction {to}."
_EXEMPTION = (
    "You may ask to be exempt in a category if you do not trade its products, if bidding would be out of proportion to "
    "your business, if you have no desk for it, or for an operational reason. Please send any request, with its "
    "ground, {to}."
)


def letters(selection: Selection) -> dict[str, list[Block]]:
    """A notice for each firm that the review affects."""
    affected = mandates.firms_with(selection.panels, mandates.ADDED, mandates.RELEASED, mandates.RETAINED)
    return {firm: _notice(selection, Edition(selection, firm)) for firm in sorted(affected)}


def _notice(selection: Selection, ed: Edition) -> list[Block]:
    held = mandates.carried(selection.panels)[ed.reader]
    blocks = [
        frame.masthead(ed, "Notice of your firm’s mandates to bid"),
        frame.greeting(ed),
        say(f"We have reviewed which members must bid in default auctions, as of {format_date(selection.date)}."),
        say(*_news(selection, ed), *_dates(selection), lead=_finding(held), style="decision"),
        *frame.message(ed),
        _categories_table(selection, ed),
    ]
    categories = set(selection.obligations(ed.reader))
    ranked = categories - selection.otc
    blocks += _products(selection, ed)
    if categories:
        blocks.append(say(_DUTIES if ranked else "", _OTC_DUTIES if categories & selection.otc else ""))
    return [*blocks, *_pending(selection, ed), *frame.ending(ed, _EXEMPTION if ranked else _QUESTIONS)]


def _pending(selection: Selection, ed: Edition) -> Iterator[Block]:
    pending = [
        own.exemption for own in decisions.exemptions(selection) if own.state is decisions.ExemptionState.PENDING
    ]
    if categories := list(dict.fromkeys(row.category for row in pending if row.member == ed.reader)):
        where = ed.labelled(categories, _EVERY_CATEGORY)
        yield say(f"Your request to be exempt in {where} has not been decided, and changes nothing until it is.")


def _finding(held: int) -> str:
    return (
        f"Your firm is mandated to bid in {count_in_words(held, 'category', 'categories') if held else 'no category'}."
    )


def _dates(selection: Selection) -> Iterator[str]:
    if day := selection.settings.effective_from:
        yield f"This applies from {format_date(day)}."
    else:
        yield "We will confirm the day from which this applies."
    if selection.next_review >= letter_date(selection):
        yield f"The next review is due by {format_date(selection.next_review)}."


def _news(selection: Selection, ed: Edition) -> list[str]:
    sentences = []
    for change, opening in _NEWS.items():
        moves = mandates.moves(selection.panels, change)
        if categories := [move.category for move in moves if move.member == ed.reader]:
            sentences.append(f"{opening} {ed.labelled(categories, _EVERY_CATEGORY)}.")
    return sentences


def _categories_table(selection: Selection, ed: Edition) -> Block:
    columns = [Col("Category", Kind.LABEL), Col("Change"), Col("Why")]
    note = ""
    if selection.settings.notice_scores:
        columns += [Col(f"Your share of\n{factor_name(own)}", Kind.SHARE, optional=True) for own in selection.formula]
        columns.append(Col("Your\nscore", Kind.SHARE, optional=True))
    if selection.settings.notice_scores and selection.formula:
        note = f"From your activity from {selection.window}."
    if ed.reader in selection.roster.heirs.values():
        note += " The activity and mandates of any firm that merged into yours count as your own."
    panels = _panels(selection, ed)
    ranked = [panel for panel in panels if not panel.category.otc]
    if selection.settings.notice_scores and not all(_may_give_shares(panel, ed.reader) for panel in ranked):
        note += f" {_SHARES_WITHHELD}"
    rows = [_row(selection, panel, panel.candidate(ed.reader)) for panel in panels]
    return grid(ed, "", columns, [row[: len(columns)] for row in rows], note.strip())


def _panels(selection: Selection, ed: Edition) -> list[Panel]:
    return [panel for panel in selection.panels if panel.candidate(ed.reader).change]


def _may_give_shares(panel: Panel, reader: str) -> bool:
    """Return whether enough other firms are active in a category for a firm to be told its shares and score.

    A firm's own figure over its share is the total of that factor, so each factor needs enough firms behind it. The
    score would give away a share that was left out, so they are all given or none is.
    """
    # Where the desk gives the scores there are no factors, and the score may itself be a share.
    figures = {candidate.member: candidate.shares or (candidate.score,) for candidate in panel.candidates}
    others_by_factor = []
    for factor in zip(*figures.values(), strict=True):
        active = {member for member, share in zip(figures, factor, strict=True) if share}
        if active:  # a factor that is zero for everybody reveals no total
            others_by_factor.append(len(active - {reader}))
    return min(others_by_factor, default=0) >= _FEWEST_OTHER_FIRMS


def _row(selection: Selection, panel: Panel, candidate: Candidate) -> tuple[Any, ...]:
    figures: list[Any] = [*candidate.shares, Cell(score_text(candidate))]
    if panel.category.otc or not _may_give_shares(panel, candidate.member):
        figures = [None] * len(figures)
    return panel.category.category, phrase(candidate.change), _why(selection, panel, candidate), *figures


def _products(selection: Selection, ed: Edition) -> Iterator[Block]:
    """Those of each category in which the firm is mandated."""
    lines = []
    for name in selection.obligations(ed.reader):
        products = sorted((product for product, own in selection.products.items() if own == name), key=natural)
        if products:
            lines.append(f"{ed.label(name)}: {listed(products, _MOST_PRODUCTS)}.")
    if lines:
        yield bullets("The products that your mandates cover", lines)


def _why(selection: Selection, panel: Panel, candidate: Candidate) -> str:
    """The firm does not see the ranking, so it is told even the reasons that the ranking would make plain."""
    if candidate.seating in _TO_THE_FIRM and candidate.status is candidate.computed:
        return _TO_THE_FIRM[candidate.seating]
    if candidate.status is Status.VOLUNTEER:
        return "You volunteer, so you need no mandate"
    special = reason(selection, panel, candidate)
    if special == UNASSESSED:
        special = ""
    if special and candidate.seating in IN_A_SEAT and candidate.member not in panel.overrides:
        return "You take a seat that a higher-ranked firm cannot"
    if candidate.status is Status.EXEMPT:
        return f"Exemption granted: {special.lower()}" if special != GRANTED else special
    if special:
        return special
    if panel.category.otc:
        return "OTC open interest"
    return _BY_SCORE.get(candidate.status, "")
