"""Everything that a selection says of each category's ranking: the firms near its cut, and their past bidding."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from clearinglib.core import money
from clearinglib.core.table import Kind
from clearinglib.core.trace import Basis, Entry
from clearinglib.core.wording import counted, inflect, listed
from clearinglib.reporting.history import past_drills, previous_ranks
from clearinglib.reporting.pages.blocks import Block, Cell, Heading, say
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import count_in_words, number
from clearinglib.reporting.results import Flag, Rows, result_table
from clearinglib.reporting.sections import Section, computed
from clearinglib.reports.selection import scores
from clearinglib.reports.selection.figures import SelectionFigures
from clearinglib.reports.selection.standing import provisions_behind, reason, score_text, status_cell
from clearinglib.rules import selection as rule
from clearinglib.rules.auction import Outcome
from clearinglib.rules.formula import BOND, COLUMNS, OPEN_INTEREST, VOLUME, Formula
from clearinglib.rules.screening import Status
from clearinglib.rules.seating import MANDATING, Seating
from clearinglib.rules.selection import Candidate, Panel

_RESERVES_SHOWN = 3
_LEAST_LEAD_SHOWN = 0.0001
"""Scores print to four places."""
_SORTED_TO_PLACES = 12
_EVERY_FIRM = 1000


@dataclass
class _PastBids:
    """One firm's bidding in one category over all earlier drills. It is no part of the score."""

    owed: int = 0
    failed: int = 0
    made: int = 0
    non_competitive: int = 0


@computed
def _past_bids(selection: SelectionFigures) -> dict[tuple[str, str], _PastBids]:
    """Return the bidding in the drills of `history`, by category and firm."""
    by_firm: dict[tuple[str, str], _PastBids] = {}
    for drill in past_drills(selection).drills:
        for entry in drill.entries or ():
            bids = by_firm.setdefault((entry.category, entry.firm), _PastBids())
            bids.owed += bool(entry.owed)
            bids.made += entry.has_bid
            bids.failed += entry.outcome == Outcome.FAILED_TO_BID
            bids.non_competitive += entry.outcome == Outcome.NON_COMPETITIVE
    return by_firm


@computed
def _largest_daily_bond(selection: SelectionFigures) -> money.Cents:
    """Return the largest average bond in any category. It sets every ranking's unit, so that neighbours agree."""
    margins = [activity.margin for firms in selection.activity.values() for activity in firms.values()]
    return max(margins, default=0) // (selection.days_with_rows or 1)


def _invariants(selection: SelectionFigures) -> Iterator[str]:
    return rule.check(selection.ranked_panels, selection.rulebook)


def _trace(selection: SelectionFigures) -> Iterator[Entry]:
    for panel in selection.panels:
        yield from rule.trace(panel, selection.roster, selection.rulebook, selection.days_with_rows or 1)


@result_table(
    "every member in every category; `computed` is its status before overrides, and figures follow the formula",
    keys={"category": Kind.LABEL, "member": Kind.FIRM},
    columns={
        "score": Kind.SHARE,
        "status": Kind.WORD,
        "change": Kind.WORD,
        "computed": Kind.WORD,
        "rank": Kind.TEXT,
        "margin_share": Kind.SHARE,
        "volume_share": Kind.SHARE,
        "assessed": Kind.FLAG,
        "open_interest_share": Kind.SHARE,
        "performance_bond": Kind.MONEY,
        "volume": Kind.COUNT,
        "open_interest": Kind.COUNT,
        "seating": Kind.WORD,
    },
    headline=["status"],
    since="1.0.0",
)
def ranking(selection: SelectionFigures) -> Rows:
    for panel in selection.panels:
        is_ranked = not panel.category.otc
        for rank, candidate in enumerate(panel.candidates, 1):
            figures, shares = _figures_and_shares(selection.formula, candidate) if is_ranked else ({}, {})
            yield (
                panel.name,
                candidate.member,
                candidate.score if is_ranked else None,
                candidate.status,
                candidate.change,
                candidate.computed,
                rank if is_ranked else None,
                shares.get(BOND),
                shares.get(VOLUME),
                candidate.assessed,
                shares.get(OPEN_INTEREST),
                *map(figures.get, COLUMNS),
                candidate.seating,
            )


def _figures_and_shares(formula: Formula, candidate: Candidate) -> tuple[dict[str, int], dict[str, Fraction]]:
    """Return a firm's figures and shares by column. A bond or a volume that is no factor is summed."""
    figures = {BOND: candidate.activity.margin, VOLUME: candidate.activity.volume}
    shares = {BOND: candidate.margin_share, VOLUME: candidate.volume_share}
    for factor, measured, share in zip(formula, candidate.activity.measured, candidate.shares, strict=True):
        figures[factor.column] = money.nearest_cent(Fraction(measured))
        shares[factor.column] = share
    return figures, shares


def _findings(selection: SelectionFigures) -> Iterator[Flag]:
    for category, tied in selection.ties.items():
        summary = "Scores tie at a category's cut, so margin share and then the id decided a seat."
        yield Flag(summary, f"See {selection.named(tied)} in {category}.")

    unassessed: set[str] = set()
    for panel in selection.ranked_panels:
        if not panel.category.is_closed:
            unassessed.update(candidate.member for candidate in panel.contenders if not candidate.assessed)
    if unassessed:
        citation = selection.rulebook.cite("unassessed_firms")
        treatment = "assumed to be capable"
        if citation.basis is not Basis.ASSUMPTION:
            treatment = f"treated as capable ({citation.paragraph})"
        summary = f"{counted(len(unassessed), 'firm is', 'firms are')} unassessed for capability, and {treatment}."
        yield Flag(summary, f"See {selection.named(sorted(unassessed))}.")


def _exhibit(selection: SelectionFigures, edition: Edition) -> Iterator[Block]:
    for panel in selection.panels:
        yield Heading(panel.name, 2)
        if panel.category.otc:
            yield from _otc_category(selection, edition, panel)
        else:
            yield from _ranked_category(selection, edition, panel)


def _otc_category(selection: SelectionFigures, edition: Edition, panel: Panel) -> Iterator[Block]:
    must_bid = count_in_words(len(panel.mandated), "firm")
    title = f"{panel.name} is an OTC category, so there is no ranking: {must_bid} must bid"
    if not selection.ranks_members:
        title = f"In {panel.name}, {must_bid} must bid"
    shown = []
    for candidate in panel.candidates:
        if candidate.status is not Status.INELIGIBLE or candidate.activity.held_on or candidate.change:
            shown.append(candidate)
    if not shown:
        yield say(f"{title}.")
        return
    yield _ranking_table(selection, edition, panel, shown, title)
    yield from _past_drills_table(selection, edition, panel, shown)


def _ranked_category(selection: SelectionFigures, edition: Edition, panel: Panel) -> Iterator[Block]:
    if not panel.seats and not panel.mandated:
        why = "It is marked as not mandatory" if panel.category.is_closed else "Volunteers are enough"
        yield say(f"{why}, so there is no seat to fill. The workbook has each firm’s score.")
        return
    shown = _firms_of_note(panel)
    if not shown:
        yield say("No firm has activity that counts in this category.")
        return
    notes = []
    if panel.contested:
        notes.append(
            "Seats end at the line." if _follows_the_scores(panel) else "By score alone, seats would end at the line."
        )
    if len(shown) < len(panel.candidates):
        notes.append("The workbook has every firm.")
    title = f"In {panel.name}, {_describe_open_seats(panel)}{_describe_contest(selection, panel)}"
    overridden = [firm for firm in panel.having(Status.MANDATED) if firm.member in panel.overrides]
    if added := sum(firm.computed is not Status.MANDATED for firm in overridden):
        title += f"; the committee adds {count_in_words(added, 'firm')}"
    yield _ranking_table(selection, edition, panel, shown, title, " ".join(notes))
    yield from _past_drills_table(selection, edition, panel, shown)


def _firms_of_note(panel: Panel) -> list[Candidate]:
    """Return the firms down to the first few reserves, and any other that is mandated or that a decision touches."""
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


def _follows_the_scores(panel: Panel) -> bool:
    """Return whether the firms above the cut are mandated, and no other but by the committee."""
    mandated = [candidate for candidate in panel.contenders if candidate.seating in MANDATING]
    return mandated == panel.contenders[: panel.seats]


def _describe_open_seats(panel: Panel) -> str:
    seats = count_in_words(panel.seats, "seat")
    if panel.volunteers:
        return f"{count_in_words(len(panel.volunteers), 'volunteer leaves', 'volunteers leave')} {seats}"
    return f"there {inflect(panel.seats, 'is', 'are')} {seats}"


def _describe_contest(selection: SelectionFigures, panel: Panel) -> str:
    """Return the end of a ranking's title: how near the last seat was, or that there are too few firms."""
    if panel.name in selection.ties:
        return ", and a tie decides one"
    if not _follows_the_scores(panel):
        return f": {listed(_describe_departures(panel)) or 'the committee’s removal changes who has them'}"
    if panel.contested:
        return _describe_lead(selection, panel)
    if len(panel.contenders) == panel.seats or not panel.seats:
        return ""
    if not panel.contenders:
        return ", but no firms can be seated"
    return f", but only {count_in_words(len(panel.contenders), 'firm')} can be seated"


def _describe_lead(selection: SelectionFigures, panel: Panel) -> str:
    rivals = rule.find_rivals(panel, selection.rulebook)
    if not rivals:
        return ", and the limit for a group bars every reserve from the last"
    lead = float(panel.contenders[panel.seats - 1].score - rivals[0].score)
    shown = f"under {_LEAST_LEAD_SHOWN}" if lead < _LEAST_LEAD_SHOWN else f"{lead:.4f}"
    over = "" if rivals[0] is panel.contenders[panel.seats] else ", over the best reserve that may take it"
    return f", and the last is won by {shown} in score{over}"


def _describe_departures(panel: Panel) -> Iterator[str]:
    seatings = Counter(candidate.seating for candidate in panel.contenders)
    if count := seatings[Seating.BY_BUFFER]:
        yield f"the buffer keeps {count_in_words(count, 'holder')}"
    elif seatings[Seating.GAVE_WAY]:
        yield "the buffer decided one"
    if count := seatings[Seating.GROUP_FULL]:
        yield f"the limit for a group passes over {count_in_words(count, 'firm')}"
    if count := seatings[Seating.BY_THRESHOLD]:
        yield f"the threshold adds {count_in_words(count, 'firm')}"


def _ranking_table(
    selection: SelectionFigures, edition: Edition, panel: Panel, shown: Sequence[Candidate], title: str, note: str = ""
) -> Block:
    """Return some of a category's firms, with a line at the cut. An OTC category's have no rank and no score."""
    columns = [
        Col("Rank", Kind.COUNT, optional=True),
        Col("Previous\nrank", Kind.COUNT, optional=True),
        Col("Member", Kind.FIRM),
        *scores.factor_columns(selection.formula),
        Col("Open\ninterest", Kind.COUNT, optional=True),
        Col("Score", Kind.SHARE, optional=True),
        Col("Status"),
        Col("Why", optional=True),
    ]
    if panel.category.otc:
        cited = [*provisions_behind(shown), "otc_day"]
    else:
        cited = [selection.scored_by, "seats", *provisions_behind(shown)]
        note = " ".join([note, *scores.describe_units(selection)])
    rows_above_cut = 0  # which draws no line
    if panel.contested:
        # The firms on both sides of a cut are always among those shown.
        rows_above_cut = shown.index(panel.contenders[panel.seats - 1]) + 1
    rows = [_ranking_row(selection, panel, candidate) for candidate in shown]
    note = edition.cite(*dict.fromkeys(cited), then=note.strip())
    return grid(edition, title, columns, rows, note, cut=rows_above_cut, like=_largest_daily_bond(selection))


def _ranking_row(selection: SelectionFigures, panel: Panel, candidate: Candidate) -> tuple[Any, ...]:
    member = candidate.member
    previous_rank = previous_ranks(selection).get((panel.name, member))
    standing = (status_cell(candidate.status), reason(selection, panel, candidate))
    if panel.category.otc:
        no_factors = [None, None] * len(selection.formula)
        return None, previous_rank, member, *no_factors, candidate.activity.open_interest, None, *standing
    score = Cell(score_text(candidate), round(float(candidate.score), _SORTED_TO_PLACES))
    factors = scores.factor_cells(selection, candidate)
    return panel.ranks[member], previous_rank, member, *factors, None, score, *standing


def _past_drills_table(
    selection: SelectionFigures, edition: Edition, panel: Panel, shown: Sequence[Candidate]
) -> Iterator[Block]:
    """Yield a table of the firms shown that failed to bid, or bid non-competitively, in this category."""
    rows = []
    failing = trailing = 0
    for candidate in shown:
        bids = _past_bids(selection).get((panel.name, candidate.member))
        if bids and (bids.failed or bids.non_competitive):
            failing += bids.failed > 0
            trailing += bids.non_competitive > 0
            failed = f"{bids.failed} of {bids.owed}" if bids.owed else ""
            non_competitive = f"{bids.non_competitive} of {bids.made}" if bids.made else ""
            rows.append((candidate.member, status_cell(candidate.status), failed, non_competitive))
    if not rows:
        return
    title = (
        f"In past drills, {number(failing)} of these firms failed to bid in {panel.name}, "
        f"and {number(trailing)} bid non-competitively"
    )
    columns = [
        Col("Member", Kind.FIRM),
        Col("Status"),
        Col("Failed to bid, of bids owed", align="right"),
        Col("Non-competitive, of bids made", align="right"),
    ]
    drills = count_in_words(len(past_drills(selection).drills), "drill")
    yield grid(edition, title, columns, rows, f"From {drills}. It is evidence, and no part of the score.")


def whole_ranking(selection: SelectionFigures, edition: Edition, panel: Panel) -> Block:
    """Return a ranked category's table with every firm that has a score or could be seated."""
    active = []
    idle = []
    for candidate in panel.candidates:
        if candidate.status is Status.INELIGIBLE and not candidate.score:
            idle.append(candidate.member)
        else:
            active.append(candidate)
    contenders = count_in_words(len(panel.contenders), "firm")
    title = f"{panel.name}: {contenders} of {number(len(panel.candidates))} can be seated"
    note = f"Ineligible, with no score: {edition.firms(idle, _EVERY_FIRM)}." if idle else ""
    if not active:
        return say(f"{title}.", note)
    return _ranking_table(selection, edition, panel, active, title, note)


SECTION = Section(
    "Ranking",
    topics=("selection", "duty_to_bid"),
    invariants=_invariants,
    trace=_trace,
    tables=[ranking],
    findings=_findings,
    exhibit=_exhibit,
    shown_in="categories",
    is_disclosed=True,
)
