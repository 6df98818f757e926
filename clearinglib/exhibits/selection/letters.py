"""A notice for each member: its own mandates, and nothing of any other firm's."""

from collections.abc import Iterator
from typing import Any

from clearinglib.analyses.letters import letter_date
from clearinglib.analyses.selection import mandates
from clearinglib.analyses.selection.selection import Selection
from clearinglib.core.calendar import spelt
from clearinglib.core.table import Kind
from clearinglib.exhibits.general import letters as frame
from clearinglib.exhibits.kit.blocks import Block, Cell, say
from clearinglib.exhibits.kit.edition import Edition
from clearinglib.exhibits.kit.grids import Col, grid
from clearinglib.exhibits.kit.words import phrase, some
from clearinglib.exhibits.selection.standing import reason, score_text
from clearinglib.rules.selection import Candidate, Panel, Status

_NEWS = {
    mandates.ADDED: "You are newly mandated in",
    mandates.RELEASED: "You are released from",
    mandates.RETAINED: "Your mandate continues in",
}
_BY_SCORE = {Status.MANDATED: "Score above the cut", Status.RESERVE: "Score below the cut"}
_EVERY_CATEGORY = 99
_COLUMNS = (
    Col("Category", Kind.LABEL),
    Col("Change"),
    Col("Status"),
    Col("Why"),
    Col("Your margin\nshare", Kind.SHARE, optional=True),
    Col("Your volume\nshare", Kind.SHARE, optional=True),
    Col("Your\nscore", Kind.SHARE, optional=True),
)
_DUTIES = (
    "A mandated firm takes part in default drills, and bids in each default auction in its categories where it has "
    "proprietary open interest (Rule 914.2). It must report any change in its ability to do so (914.3)."
)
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
        say(f"We have reviewed which members must bid in default auctions, as of {spelt(selection.date)}."),
        say(*_news(selection, ed), *_dates(selection), lead=_finding(held), style="decision"),
        *frame.message(ed),
        _categories_table(selection, ed),
    ]
    if not held:
        return [*blocks, *frame.ending(ed, "Please send any question or correction {to}.")]
    return [*blocks, say(_DUTIES), *frame.ending(ed, _EXEMPTION)]


def _finding(held: int) -> str:
    return f"Your firm is mandated to bid in {some(held, 'category', 'categories') if held else 'no category'}."


def _dates(selection: Selection) -> Iterator[str]:
    if day := selection.settings.effective_from:
        yield f"This applies from {spelt(day)}."
    if selection.next_review >= letter_date(selection):
        yield f"The next review is due by {spelt(selection.next_review)}."


def _news(selection: Selection, ed: Edition) -> list[str]:
    sentences = []
    for change, opening in _NEWS.items():
        moves = mandates.moves(selection.panels, change)
        if categories := [move.category for move in moves if move.member == ed.reader]:
            sentences.append(f"{opening} {ed.labelled(categories, _EVERY_CATEGORY)}.")
    return sentences


def _categories_table(selection: Selection, ed: Edition) -> Block:
    rows = []
    for panel in selection.panels:
        candidate = mandates.candidate_of(panel, ed.reader)
        if candidate.change:
            rows.append(_row(selection, panel, candidate))
    return grid(ed, "", _COLUMNS, rows, f"From your activity between {spelt(selection.window.first)} and that date.")


def _row(selection: Selection, panel: Panel, candidate: Candidate) -> tuple[Any, ...]:
    margin_share = volume_share = score = None
    if not panel.category.otc:
        margin_share, volume_share = candidate.margin_share, candidate.volume_share
        score = Cell(score_text(candidate))
    change, status, why = phrase(candidate.change), phrase(candidate.status), _why(selection, panel, candidate)
    return panel.category.category, change, status, why, margin_share, volume_share, score


def _why(selection: Selection, panel: Panel, candidate: Candidate) -> str:
    """The firm does not see the ranking, so it is told even the reasons that the ranking would make plain."""
    if special := reason(selection, panel, candidate):
        return special
    if panel.category.otc:
        return "OTC open interest"
    return _BY_SCORE.get(candidate.status, "")
