"""A category's table of firms by score, and the appendix that gives it in full."""

from collections.abc import Sequence
from typing import Any

from clearinglib.analyses.selection import scores
from clearinglib.analyses.selection.evidence import Evidence, evidence
from clearinglib.analyses.selection.selection import Selection
from clearinglib.core.table import Kind
from clearinglib.exhibits.kit.blocks import Block, Cell, absent, say
from clearinglib.exhibits.kit.edition import Edition, edition
from clearinglib.exhibits.kit.grids import Col, grid
from clearinglib.exhibits.kit.words import number, some
from clearinglib.exhibits.selection.standing import reason, score_text, status_cell
from clearinglib.rules.selection import Candidate, Panel, Status

_COLUMNS = (
    Col("Rank", Kind.COUNT, optional=True),
    Col("Member", Kind.FIRM),
    Col("Margin\nshare", Kind.SHARE, optional=True),
    Col("Volume\nshare", Kind.SHARE, optional=True),
    Col("Score", Kind.SHARE, optional=True),
    Col("Previous\nrank", Kind.COUNT, optional=True),
    Col("Past failures\nto bid", optional=True, align="right"),
    Col("Past non-\ncompetitive", optional=True, align="right"),
    Col("Status"),
    Col("Why", optional=True),
)
_SORTED_TO_PLACES = 12
_EVERY_FIRM = 1000


def ranking_table(
    selection: Selection, ed: Edition, panel: Panel, shown: Sequence[Candidate], title: str, note: str = ""
) -> Block:
    """Some of a category's firms, with a line at the cut. An OTC category's have no rank and no score."""
    past = evidence(selection)
    rows = [_row(selection, panel, candidate, past) for candidate in shown]
    if past.previous_ranks or past.drills:
        note += " Previous ranks and drills are evidence, and no part of the score."
    cited = ["margin_weight", "seats", "eligibility_months", "exemption", "capability"]
    if panel.category.otc:
        cited = ["otc_mandate"]
    return grid(ed, title, _COLUMNS, rows, ed.cite(*cited, then=note.strip()), cut=_rows_above_cut(panel, shown))


def _row(selection: Selection, panel: Panel, candidate: Candidate, past: Evidence) -> tuple[Any, ...]:
    member = candidate.member
    rank = margin_share = volume_share = score = failed = wide = None
    if not panel.category.otc:
        rank = scores.rank_of(panel, candidate)
        margin_share, volume_share = candidate.margin_share, candidate.volume_share
        score = Cell(score_text(candidate), round(float(candidate.score), _SORTED_TO_PLACES))
    key = panel.category.category, member
    if past.owed[key]:
        failed = f"{past.failed_to_bid[key]} of {past.owed[key]}"
    if past.bids[key]:
        wide = f"{past.non_competitive[key]} of {past.bids[key]}"
    previous_rank = past.previous_ranks.get(key)
    status, why = status_cell(candidate.status), reason(selection, panel, candidate)
    return rank, member, margin_share, volume_share, score, previous_rank, failed, wide, status, why


def _rows_above_cut(panel: Panel, shown: Sequence[Candidate]) -> int:
    """Zero draws no line. Where there is a cut, the firms on both sides of it are always among those shown."""
    if scores.cut_of(panel) is None:
        return 0
    return shown.index(scores.seated_by_score(panel)[-1]) + 1


def selection_detail(selection: Selection) -> list[Block]:
    """Every firm's rank in every category."""
    ed = edition(selection)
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
        f"{some(len(panel.contenders), 'firm')} of {number(len(panel.candidates))} can be seated"
    )
    note = ""
    if idle:
        note = f"Ineligible, with no activity that counts: {ed.firms(idle, _EVERY_FIRM)}."
    if not active:
        return say(f"{title}.", note)
    return ranking_table(selection, ed, panel, active, title, note)
