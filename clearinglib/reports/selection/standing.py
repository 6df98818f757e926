"""A firm's score and status in a category, and the reason for that status, as every exhibit words them."""

from collections.abc import Iterable

from clearinglib.reporting.pages.blocks import Cell
from clearinglib.reporting.pages.words import phrase, signed
from clearinglib.reports.selection import decisions
from clearinglib.reports.selection.selection import Selection
from clearinglib.rules.selection import Candidate, Panel, Seating, Status

_OUT_OF_ORDER = {
    Seating.BY_BUFFER: ("Holder within the buffer", "incumbent_buffer"),
    Seating.GAVE_WAY: ("Gives way to a holder", "incumbent_buffer"),
    Seating.GROUP_FULL: ("Its group is at its limit", "seats_per_group"),
    Seating.BY_THRESHOLD: ("Reaches the threshold", "mandate_above"),
}
"""Why, and the provision that says so."""
UNASSESSED = "Capability not assessed"
GRANTED = "Exemption granted"
_GONE = {"succession": "Merged", "leavers": "Withdrawn"}
_TONES = {Status.MANDATED: "good", Status.RESERVE: "", Status.REMOVED: "bad"}


def score_text(candidate: Candidate) -> str:
    """`0.1875`: a score prints to four places."""
    return signed(f"{float(candidate.score):,.4f}")


def status_cell(status: Status) -> Cell:
    """A status in its tone. Those that keep a firm out of the running are quiet."""
    return Cell(phrase(status), status, _TONES.get(status, "quiet"))


def reason(selection: Selection, panel: Panel, candidate: Candidate) -> str:
    """Why a firm's status is not simply what its score gives. It is empty where the score says all."""
    if candidate.status is not candidate.computed:
        return _why_overridden(panel, candidate)
    if candidate.status is Status.EXEMPT:
        return _why_exempt(selection, panel, candidate)
    if candidate.status is Status.INELIGIBLE:
        return _why_ineligible(candidate)
    if candidate.status is Status.NOT_CAPABLE:
        return _why_not_capable(candidate)
    if candidate.seating in _OUT_OF_ORDER:
        return _OUT_OF_ORDER[candidate.seating][0]
    if candidate.seating is Seating.BY_RANK and panel.contenders.index(candidate) >= panel.seats:
        return "Takes a seat that a group’s limit frees"
    # Where no firm at all is assessed, a flag says so once.
    if selection.roster.capabilities and not candidate.assessed and candidate.seating:
        return UNASSESSED
    return ""


def provisions_behind(candidates: Iterable[Candidate]) -> list[str]:
    """Those that gave any of these firms a status which its score alone would not."""
    names = []
    for candidate in candidates:
        if not candidate.seating:
            names.append(candidate.screening.provision)
        if candidate.seating in _OUT_OF_ORDER:
            names.append(_OUT_OF_ORDER[candidate.seating][1])
        if candidate.status is not candidate.computed:
            names.append("committee_override")
    return names


def _why_overridden(panel: Panel, candidate: Candidate) -> str:
    if candidate.member in panel.overrides:
        return "By the committee’s override"
    return "Takes a seat that an override frees"


def _why_exempt(selection: Selection, panel: Panel, candidate: Candidate) -> str:
    exemption = decisions.exemption_in_force(selection, candidate.member, panel.category.category)
    if exemption.ground:
        return phrase(exemption.ground)
    return GRANTED


def _why_ineligible(candidate: Candidate) -> str:
    if candidate.screening.provision in _GONE:
        return _GONE[candidate.screening.provision]
    if candidate.activity.held_on:
        return "Not an OTC member"
    return "No open interest"


def _why_not_capable(candidate: Candidate) -> str:
    if candidate.assessed:
        return "Assessed as not capable"
    return "Not assessed"
