"""A category's table of firms by score."""

from collections.abc import Sequence
from typing import Any

from clearinglib.core.table import Kind
from clearinglib.reporting.pages.blocks import Block, Cell, absent, say
from clearinglib.reporting.pages.edition import Edition, edition_of
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import count_in_words, number
from clearinglib.reports.selection import formula
from clearinglib.reports.selection.evidence import Evidence, evidence
from clearinglib.reports.selection.selection import Selection
from clearinglib.reports.selection.standing import provisions_behind, reason, score_text, status_cell
from clearinglib.rules.selection import Candidate, Panel, Status

_SORTED_TO_PLACES = 12
_EVERY_FIRM = 1000


def ranking_table(
    selection: Selection, ed: Edition, panel: Panel, shown: Sequence[Candidate], title: str, note: str = ""
) -> Block:
    """Some of a category's firms, with a line at the cut. An OTC category's have no rank and no score."""
    past, cited = evidence(selection), provisions_behind(shown)
    columns = [
        Col("Rank", Kind.COUNT, optional=True),
        Col("Previous\nrank", Kind.COUNT, optional=True),
        Col("Member", Kind.FIRM),
        *formula.figure_columns(selection),
        Col("Open\ninterest", Kind.COUNT, optional=True),
        Col("Score", Kind.SHARE, optional=True),
        Col("Status"),
        Col("Why", optional=True),
    ]
    if panel.category.otc:
        cited.append("otc_day")
    else:
        note = f"{note} {formula.about_the_figures(selection)}"
        cited = [selection.scored_by, "seats", *cited]
    rows = [_row(selection, panel, candidate, past) for candidate in shown]
    note = ed.cite(*dict.fromkeys(cited), then=note.strip())
    return grid(ed, title, columns, rows, note, cut=_rows_above_cut(panel, shown), like=selection.largest_daily_bond)


def _row(selection: Selection, panel: Panel, candidate: Candidate, past: Evidence) -> tuple[Any, ...]:
    member = candidate.member
    rank, score, figures = None, None, [None] * 2 * len(selection.formula)
    interest: int | None = candidate.activity.open_interest
    if not panel.category.otc:
        rank, figures, interest = panel.ranks[member], formula.figures(selection, candidate), None
        score = Cell(score_text(candidate), round(float(candidate.score), _SORTED_TO_PLACES))
    previous_rank = past.previous_ranks.get((panel.category.category, member))
    status, why = status_cell(candidate.status), reason(selection, panel, candidate)
    return rank, previous_rank, member, *figures, interest, score, status, why


def _rows_above_cut(panel: Panel, shown: Sequence[Candidate]) -> int:
    """Zero draws no line. Where there is a cut, the firms on both sides of it are always among those shown."""
    if not panel.contested:
        return 0
    return [candidate.member for candidate in shown].index(panel.contenders[panel.seats - 1].member) + 1


def past_drills_table(selection: Selection, ed: Edition, panel: Panel, shown: Sequence[Candidate]) -> list[Block]:
    """Those of the firms that failed to bid, or bid non-competitively, in this category."""
    past, name, rows = evidence(selection), panel.category.category, []
    for key in ((name, candidate.member) for candidate in shown):
        if past.failed_to_bid[key] or past.non_competitive[key]:
            failed = f"{past.failed_to_bid[key]} of {past.owed[key]}" if past.owed[key] else ""
            wide = f"{past.non_competitive[key]} of {past.bids[key]}" if past.bids[key] else ""
            rows.append((key[1], status_cell(panel.candidate(key[1]).status), failed, wide))
    if not rows:
        return []
    failing = len([own for own in shown if past.failed_to_bid[name, own.member]])
    trailing = len([own for own in shown if past.non_competitive[name, own.member]])
    title = (
        f"In past drills, {number(failing)} of these firms failed to bid in {name}, "
        f"and {number(trailing)} bid non-competitively"
    )
    columns = [
        Col("Member", Kind.FIRM),
        Col("Status"),
        Col("Failed to bid, of bids owed", align="right"),
        Col("Non-competitive, of bids made", align="right"),
    ]
    return [
        grid(
            ed,
            title,
            columns,
            rows,
            f"From {count_in_words(past.drills, 'drill')}. It is evidence, and no part of the score.",
        )
    ]


def selection_detail(selection: Selection) -> list[Block]:
    """Every firm's rank in every category, for a notebook that wants them on paper."""
    ed = edition_of(selection)
    if not selection.ranked_panels:
        return [absent("No category is ranked.")]
    return [_whole_ranking(selection, ed, panel) for panel in selection.ranked_panels]


def _whole_ranking(selection: Selection, ed: Edition, panel: Panel) -> Block:
    active, idle = [], []
    for candidate in panel.candidates:
        if candidate.status is Status.INELIGIBLE and not candidate.score:
            idle.append(candidate.member)
        else:
            active.append(candidate)
    title = (
        f"{panel.category.category}: "
        f"{count_in_words(len(panel.contenders), 'firm')} of {number(len(panel.candidates))} can be seated"
    )
    note = ""
    if idle:
        note = f"Ineligible, with no score: {ed.firms(idle, _EVERY_FIRM)}."
    if not active:
        return say(f"{title}.", note)
    return ranking_table(selection, ed, panel, active, title, note)
