"""The steps of a review of who must bid."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from clearinglib.core.money import format_amount, nearest_cent, percent
from clearinglib.core.trace import Record, Source
from clearinglib.rules.formula import BOND, Factor, Formula, Measure, Measured
from clearinglib.rules.model import Mandate, Override, Volunteer
from clearinglib.rules.results.selection import Candidate, Panel, Seating, Status
from clearinglib.rules.rulebook import Rulebook

_SCREENED = {
    Status.MANDATED: "It is an OTC member with open interest, so it is mandated",
    Status.VOLUNTEER: "It is a volunteer, so it needs no mandate",
    Status.INELIGIBLE: "It held no open interest that counts, so it is ineligible",
    Status.EXEMPT: "It holds an exemption, so it is exempt",
    Status.NOT_CAPABLE: "It does not pass the capability gate, so it is not capable",
    Status.RESERVE: "It held open interest, is not exempt and passes the capability gate",
}
_LEFT = {
    "succession": "It has a successor, which takes its activity and mandates, so it is ineligible",
    "leavers": "It has given notice of withdrawal, so it is ineligible",
}
"""By the provision that screens it out, what is said of a firm that is no longer there."""
_OUT_OF_ORDER = {
    Seating.BY_BUFFER: ("it holds the mandate and is within the buffer", "incumbent_buffer"),
    Seating.GAVE_WAY: ("a holder within the buffer keeps its seat", "incumbent_buffer"),
    Seating.GROUP_FULL: ("its group has all the seats that it may", "seats_per_group"),
    Seating.BY_THRESHOLD: ("its score reaches the threshold", "mandate_above"),
}
_MEASURES = {Measure.SUM: "summed", Measure.PEAK: "peak", Measure.ACTIVE_MEAN: "mean active day's"}


def note_ranking(
    panel: Panel, volunteers: Sequence[Volunteer], formula: Formula, rulebook: Rulebook, record: Record
) -> None:
    """The open seats; then for each member, best first, its score, its screening and its place."""
    category = panel.category
    step = (
        f"{category.required_bidders} bidders are required and {len(volunteers)} volunteer, "
        f"so {panel.seats} seats are open"
    )
    record.note("", step, None, rulebook.cite("seats"), [category.source, *(row.source for row in volunteers)])

    place = 0
    for candidate in panel.candidates:
        member, screening = candidate.member, candidate.screening
        if not category.otc and screening.provision != "succession":
            _note_score(candidate, formula, rulebook, record)
        step = _LEFT.get(screening.provision, _SCREENED[screening.status])
        record.note(member, step, None, rulebook.cite(screening.provision), screening.sources)
        if screening.status is Status.RESERVE:
            place += 1
            _note_place(candidate, place, rulebook, record)


def _note_place(candidate: Candidate, place: int, rulebook: Rulebook, record: Record) -> None:
    step, provision = f"It is number {place} of those who can be seated", "seats"
    if candidate.seating in _OUT_OF_ORDER:
        why, provision = _OUT_OF_ORDER[candidate.seating]
        step += f", but {why}"
    record.note(candidate.member, f"{step}, so its status is {candidate.computed}", None, rulebook.cite(provision))


def _note_score(candidate: Candidate, formula: Formula, rulebook: Rulebook, record: Record) -> None:
    activity, score = candidate.activity, f"{float(candidate.score):.6f}"
    if candidate.given:
        step = f"The desk gives it a score of {score}"
        record.note(candidate.member, step, None, rulebook.cite("scores"), [candidate.given.source])
    elif not formula:
        record.note(candidate.member, "The desk gives it no score, so it scores 0", None, rulebook.cite("scores"))
    elif rulebook.factors:
        terms = map(_term, formula, activity.measured, candidate.shares)
        step = f"Its {'; its '.join(terms)}. So it scores {score}"
        record.note(candidate.member, step, None, rulebook.cite("factors"), activity.sources)
    else:
        step = (
            f"Its summed bond of {format_amount(activity.margin)} is {percent(candidate.margin_share)} of all, "
            f"and its volume of {activity.volume:,} is {percent(candidate.volume_share)}. "
            f"At a margin weight of {percent(rulebook.margin_weight)} it scores {score}"
        )
        record.note(candidate.member, step, None, rulebook.cite("margin_weight"), activity.sources)


def _term(factor: Factor, measured: Measured, share: Fraction) -> str:
    figure = f"{measured:,}" if isinstance(measured, int) else f"{float(measured):,.2f}"
    if factor.column == BOND:
        figure = format_amount(nearest_cent(Fraction(measured)))
    what = f"{_MEASURES[factor.measure]} {factor.column.replace('_', ' ')}"
    return f"{what} of {figure} is {percent(share)} of all, at a weight of {percent(factor.weight)}"


def note_decision(panel: Panel, in_force: Mapping[str, Mandate], rulebook: Rulebook, record: Record) -> None:
    """For each member, what the committee's overrides changed, and what becomes of its mandate."""
    for candidate in panel.candidates:
        member = candidate.member
        if candidate.status is not candidate.computed:
            step = f"After the committee's overrides it is {candidate.status}"
            record.note(member, step, None, rulebook.cite("committee_override"), _causes(member, panel.overrides))
        if candidate.change:
            rows = [in_force[member].source] if member in in_force else []
            step = f"Against the mandates in force it is {candidate.change}"
            record.note(member, step, None, rulebook.cite("seats"), rows)


def _causes(member: str, overrides: Mapping[str, Override]) -> list[Source]:
    """The member's own override; or, for a reserve that moved up, all the category's."""
    if member in overrides:
        return [overrides[member].source]
    return [row.source for row in overrides.values()]
