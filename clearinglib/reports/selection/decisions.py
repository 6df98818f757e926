"""The clearing house's exemptions and the committee's overrides, each beside what became of the firm."""

from dataclasses import dataclass
from enum import StrEnum

from clearinglib.reports.selection.figures import SelectionFigures
from clearinglib.rules.model import Exemption, Override
from clearinglib.rules.selection import Candidate


class ExemptionState(StrEnum):
    """Where an exemption stands on the day of the review."""

    PENDING = "pending"
    DENIED = "denied"
    EXPIRED = "expired"
    EXPIRING = "expiring"
    """In force, but not until the next review."""
    GRANTED = "granted"


IN_FORCE = (ExemptionState.GRANTED, ExemptionState.EXPIRING)


@dataclass(frozen=True)
class ReviewedExemption:
    """A row of `exemptions`, and the firm's standing in that category."""

    exemption: Exemption
    state: ExemptionState
    candidate: Candidate


@dataclass(frozen=True)
class ReviewedOverride:
    """A row of `overrides`, and the firm's standing in that category."""

    override: Override
    candidate: Candidate


def exemptions(selection: SelectionFigures) -> list[ReviewedExemption]:
    """Every exemption that was ever requested, in the order given."""
    reviewed = []
    for exemption in selection.roster.exemptions:
        candidate = _candidate(selection, exemption.member, exemption.category)
        reviewed.append(ReviewedExemption(exemption, _state(selection, exemption), candidate))
    return reviewed


def count_exemptions(selection: SelectionFigures, *states: ExemptionState) -> int:
    """How many are in any of these states."""
    return len([exemption for exemption in selection.roster.exemptions if _state(selection, exemption) in states])


def exemption_in_force(selection: SelectionFigures, member: str, category: str) -> Exemption:
    """The exemption that makes an exempt firm so."""
    return selection.roster.exemptions_on(selection.date, member, category)[0]


def overrides(selection: SelectionFigures) -> list[ReviewedOverride]:
    """Every addition and removal, in the order given."""
    reviewed = []
    for override in selection.roster.overrides:
        reviewed.append(ReviewedOverride(override, _candidate(selection, override.member, override.category)))
    return reviewed


def _state(selection: SelectionFigures, exemption: Exemption) -> ExemptionState:
    if exemption.status == "requested":
        return ExemptionState.PENDING
    if exemption.status == "denied":
        return ExemptionState.DENIED
    if not exemption.holds_on(selection.date):
        return ExemptionState.EXPIRED
    if not exemption.holds_on(selection.next_review):
        return ExemptionState.EXPIRING
    return ExemptionState.GRANTED


def _candidate(selection: SelectionFigures, member: str, category: str) -> Candidate:
    panel = next(panel for panel in selection.panels if panel.category.category == category)
    return panel.candidate(member)
