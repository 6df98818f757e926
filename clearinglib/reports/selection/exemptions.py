"""The decisions that stand beside the score: exemptions, and the committee's overrides."""

from typing import Any

from clearinglib.core.table import Kind
from clearinglib.reporting.pages.blocks import Block, Cell, absent
from clearinglib.reporting.pages.edition import Edition, edition_of
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import capital, count_in_words, number, phrase
from clearinglib.reports.selection import decisions
from clearinglib.reports.selection.decisions import ExemptionState, ReviewedExemption
from clearinglib.reports.selection.membership import membership
from clearinglib.reports.selection.selection import Selection
from clearinglib.reports.selection.standing import status_cell

_MEMBER, _CATEGORY = Col("Member", Kind.FIRM), Col("Category", Kind.LABEL)
_TONES = {ExemptionState.PENDING: "warn", ExemptionState.EXPIRING: "warn"}


def exemptions(selection: Selection) -> list[Block]:
    """Exemptions, the committee's overrides beside the computed result, and mergers, leavers and joiners."""
    ed = edition_of(selection)
    blocks = [*_exemptions_table(selection, ed), *_overrides_table(selection, ed), *membership(selection, ed)]
    return blocks or [absent("There is no exemption or override, and no firm has merged, left or joined.")]


def _exemptions_table(selection: Selection, ed: Edition) -> list[Block]:
    reviewed = sorted(decisions.exemptions(selection), key=_pending_first_and_denied_last)
    if not reviewed:
        return []
    columns = [
        _MEMBER,
        _CATEGORY,
        Col("Ground", optional=True),
        Col("Exemption"),
        Col("Last day", Kind.DATE, optional=True),
        Col("Firm’s status"),
    ]
    note = ed.cite("exemption", then="A pending request does not exempt a firm.")
    return [grid(ed, _exemptions_title(selection), columns, map(_exemption_row, reviewed), note)]


def _pending_first_and_denied_last(reviewed: ReviewedExemption) -> tuple[bool, bool, str, str]:
    state, exemption = reviewed.state, reviewed.exemption
    return state is not ExemptionState.PENDING, state is ExemptionState.DENIED, exemption.category, exemption.member


def _exemptions_title(selection: Selection) -> str:
    pending = decisions.count_exemptions(selection, ExemptionState.PENDING)
    in_force = decisions.count_exemptions(selection, *decisions.IN_FORCE)
    title = (
        f"{capital(count_in_words(pending, 'exemption is', 'exemptions are'))} pending, and {number(in_force)} in force"
    )
    if expiring := decisions.count_exemptions(selection, ExemptionState.EXPIRING):
        title += f"; {count_in_words(expiring, 'expires', 'expire')} before the next review"
    return title


def _exemption_row(reviewed: ReviewedExemption) -> tuple[Any, ...]:
    exemption, state = reviewed.exemption, phrase(reviewed.state)
    return (
        exemption.member,
        exemption.category,
        phrase(exemption.ground),
        Cell(state, state, _TONES.get(reviewed.state, "")),
        exemption.expires,
        phrase(reviewed.candidate.status),
    )


def _overrides_table(selection: Selection, ed: Edition) -> list[Block]:
    overrides = sorted(decisions.overrides(selection), key=lambda row: (row.override.category, row.override.member))
    if not overrides:
        return []
    rows = []
    for reviewed in overrides:
        override, candidate = reviewed.override, reviewed.candidate
        computed, decided = phrase(candidate.computed), status_cell(candidate.status)
        rows.append((override.member, override.category, computed, decided, override.reason))
    title = f"The committee has made {count_in_words(len(rows), 'override')}"
    columns = [_MEMBER, _CATEGORY, Col("Computed"), Col("Decided"), Col("Reason")]
    return [grid(ed, title, columns, rows, ed.cite("committee_override"))]
