"""The words for a firm's score and status in a category, and for the reason, which all the sections share."""

from collections.abc import Iterable
from fractions import Fraction

from clearinglib.core.wording import listed
from clearinglib.reporting.pages.blocks import Cell
from clearinglib.reporting.pages.words import phrase, signed
from clearinglib.reports.selection.figures import SelectionFigures
from clearinglib.rules import seating
from clearinglib.rules.screening import Status
from clearinglib.rules.seating import IN_A_SEAT, Seating
from clearinglib.rules.selection import Candidate, Panel, find_rivals
from clearinglib.rules.strategies import DutyToBid
from clearinglib.solvers.reseating import Swing

UNASSESSED = "Capability not assessed"
GRANTED = "Exemption granted"
_OUT_OF_ORDER = {
    Seating.BY_BUFFER: "Holder within the buffer",
    Seating.GAVE_WAY: "Gives way to a holder",
    Seating.GROUP_FULL: "Its group is at its limit",
    Seating.BY_THRESHOLD: "Reaches the threshold",
}
GONE = {
    "succession": "Merged",
    "leavers": "Withdrawn",
    "days_that_count": "No longer a member",
    "partner_seat": "A partner, not a member",
}
_TONES = {Status.MANDATED: "good", Status.RESERVE: "", Status.REMOVED: "bad"}


def describe_roster(selection: SelectionFigures) -> str:
    """Return who must bid in a category that is not ranked, such as `every member`."""
    if selection.rulebook.duty_to_bid is DutyToBid.EVERY_MEMBER:
        return "every member"
    return f"every {'OTC member' if selection.ranks_members else 'member'} with open interest"


def score_text(candidate: Candidate) -> str:
    """Return a score to four places, such as `0.1875`."""
    return signed(f"{float(candidate.score):,.4f}")


def status_cell(status: Status) -> Cell:
    """Return a status in its tone. Those that keep a firm out of the running are quiet."""
    return Cell(phrase(status), status, _TONES.get(status, "quiet"))


def point_to(selection: SelectionFigures, places: Iterable[tuple[str, str]]) -> str:
    """Return an exception's detail for some pairs of firm and category, such as `See Alder in Energy.`"""
    return f"See {listed(f'{selection.name(firm)} in {category}' for firm, category in places)}."


def describe_swing(selection: SelectionFigures, swing: Swing) -> str:
    """Return a change of seats in words, such as `B would be mandated in place of C`."""
    if not swing.gain:
        return f"{selection.named(swing.lose)} would not be mandated"
    words = f"{selection.named(swing.gain)} would be mandated"
    if swing.lose:
        words += f" in place of {selection.named(swing.lose)}"
    return words


def reason(selection: SelectionFigures, panel: Panel, candidate: Candidate) -> str:
    """Return why a firm's status is not simply what its score gives, or nothing where the score says all."""
    if candidate.status is not candidate.computed:
        if candidate.member in panel.overrides:
            return "By the committee’s override"
        return "Takes a seat that an override frees"
    if panel.category.is_closed and candidate.holds_mandate:
        return "The category is no longer mandatory"
    if candidate.status is Status.EXEMPT:
        exemption = selection.register.exemptions_on(candidate.member, panel.name, selection.date)[0]
        return phrase(exemption.ground) if exemption.ground else GRANTED
    if candidate.status is Status.INELIGIBLE:
        return _why_ineligible(candidate)
    if candidate.status is Status.NOT_CAPABLE:
        return "Assessed as not capable" if candidate.assessed else "Not assessed"
    return _why_seated_so(selection, panel, candidate)


def _why_seated_so(selection: SelectionFigures, panel: Panel, candidate: Candidate) -> str:
    if candidate.seating in _OUT_OF_ORDER:
        return _OUT_OF_ORDER[candidate.seating]
    is_limited = "seats_per_group" in selection.seating_rules and candidate.seating is Seating.OUTRANKED
    if is_limited and candidate not in find_rivals(panel, selection.rulebook):
        return _OUT_OF_ORDER[Seating.GROUP_FULL]
    if candidate.seating is Seating.BY_RANK and panel.contenders.index(candidate) >= panel.seats:
        return "Takes a seat that a group’s limit frees"
    # Where no firm at all is assessed, an exception says so once.
    if candidate.seating and not candidate.assessed and selection.register.has_assessments(selection.date):
        return UNASSESSED
    return ""


def _why_ineligible(candidate: Candidate) -> str:
    if candidate.screening.provision in GONE:
        return GONE[candidate.screening.provision]
    if candidate.activity.held_on:
        return "Not an OTC member"
    return "No open interest"


def provisions_behind(candidates: Iterable[Candidate]) -> list[str]:
    """Return the provisions that gave any of these firms a status which its score alone would not."""
    names = []
    for candidate in candidates:
        if not candidate.seating:
            names.append(candidate.screening.provision)
        if candidate.seating in seating.PROVISIONS:
            names.append(seating.PROVISIONS[candidate.seating])
        if candidate.status is not candidate.computed:
            names.append("committee_override")
    return names


def lowest_seated_score(panel: Panel) -> Fraction | None:
    """Return the lowest score that has a seat, if any has. A firm that the committee adds does not count."""
    return min((candidate.score for candidate in panel.contenders if candidate.seating in IN_A_SEAT), default=None)
