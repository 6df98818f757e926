"""A section for each category: the firms near its cut, and how they bid in past drills."""

from collections import Counter
from collections.abc import Iterator

from clearinglib.core.wording import inflect, listed
from clearinglib.reporting.pages.blocks import Block, Heading, say
from clearinglib.reporting.pages.edition import Edition, edition_of
from clearinglib.reporting.pages.words import capital, count_in_words
from clearinglib.reports.selection import mandates, scores
from clearinglib.reports.selection.ranking import past_drills_table, ranking_table
from clearinglib.reports.selection.selection import Selection
from clearinglib.rules.selection import Candidate, Panel, Seating, Status

_RESERVES_SHOWN = 3
_LEAST_LEAD_SHOWN = 0.0001
"""Scores print to four places."""


def categories(selection: Selection) -> list[Block]:
    """Each category's ranking, with its cut line and the figures behind each share."""
    ed = edition_of(selection)
    blocks: list[Block] = []
    for panel in selection.panels:
        blocks.append(Heading(panel.category.category, 2))
        if panel.category.otc:
            blocks += _otc_category(selection, ed, panel)
        else:
            blocks += _ranked_category(selection, ed, panel)
    return blocks


def _otc_category(selection: Selection, ed: Edition, panel: Panel) -> list[Block]:
    must_bid = count_in_words(len(mandates.mandated(panel)), "firm")
    title = f"{panel.category.category} is an OTC category, so there is no ranking: {must_bid} must bid"
    shown = []
    for candidate in panel.candidates:
        if candidate.status is not Status.INELIGIBLE or candidate.activity.held_on or candidate.change:
            shown.append(candidate)
    if not shown:
        return [say(f"{title}.")]
    return [ranking_table(selection, ed, panel, shown, title), *past_drills_table(selection, ed, panel, shown)]


def _ranked_category(selection: Selection, ed: Edition, panel: Panel) -> list[Block]:
    shown = _firms_of_note(panel)
    if not shown:
        return [say("No firm has activity that counts in this category.")]
    notes = []
    if panel.contested:
        notes.append(
            "The line is the cut." if scores.follows_the_scores(panel) else "The line is the cut by score alone."
        )
    if len(shown) < len(panel.candidates):
        notes.append("The workbook and ranking.csv have every firm.")
    title = _open_seats(panel) + _contest(selection, panel)
    if added := [own for own in panel.having(Status.MANDATED) if _is_added(panel, own)]:
        title += f"; the committee adds {count_in_words(len(added), 'firm')}"
    table = ranking_table(selection, ed, panel, shown, title, " ".join(notes))
    return [table, *past_drills_table(selection, ed, panel, shown)]


def _is_added(panel: Panel, candidate: Candidate) -> bool:
    return candidate.member in panel.overrides and candidate.computed is not Status.MANDATED


def _firms_of_note(panel: Panel) -> list[Candidate]:
    """Those down to the first few reserves, and any other that is mandated or that a decision touches."""
    leading = {candidate.member for candidate in panel.contenders[: panel.seats + _RESERVES_SHOWN]}
    last_rank = len(panel.candidates)
    if len(leading) > panel.seats:
        last_rank = max(panel.ranks[member] for member in leading)
    shown = []
    for rank, candidate in enumerate(panel.candidates, 1):
        scores_as_well = candidate.score != 0 and rank <= last_rank
        if candidate.member in leading or scores_as_well or candidate.change or candidate.member in panel.overrides:
            shown.append(candidate)
    return shown


def _open_seats(panel: Panel) -> str:
    seats = count_in_words(panel.seats, "seat")
    if panel.volunteers:
        return f"{capital(count_in_words(len(panel.volunteers), 'volunteer leaves', 'volunteers leave'))} {seats}"
    return f"There {inflect(panel.seats, 'is', 'are')} {seats}"


def _contest(selection: Selection, panel: Panel) -> str:
    """The end of the title: how near the last seat was, or that there are too few firms for the seats."""
    if panel.category.category in selection.ties:
        return ", and a tie decides one"
    if not scores.follows_the_scores(panel):
        return f": {listed(_departures(panel)) or 'the committee’s removal changes who has them'}"
    if cut := scores.cut_of(panel):
        return f", and the last is won by {_lead(cut)} in score"
    contenders = len(panel.contenders)
    if contenders >= panel.seats:
        return ""
    if not contenders:
        return ", but no firms can be seated"
    return f", but only {count_in_words(contenders, 'firm')} can be seated"


def _departures(panel: Panel) -> Iterator[str]:
    seatings = Counter(candidate.seating for candidate in panel.contenders)
    if count := seatings[Seating.BY_BUFFER]:
        yield f"the buffer keeps {count_in_words(count, 'holder')}"
    elif seatings[Seating.GAVE_WAY]:
        yield "the buffer decided one"
    if count := seatings[Seating.GROUP_FULL]:
        yield f"the limit for a group passes over {count_in_words(count, 'firm')}"
    if count := seatings[Seating.BY_THRESHOLD]:
        yield f"the threshold adds {count_in_words(count, 'firm')}"


def _lead(cut: scores.Cut) -> str:
    lead = float(cut.lead)
    if lead < _LEAST_LEAD_SHOWN:
        return f"under {_LEAST_LEAD_SHOWN}"
    return f"{lead:.4f}"
