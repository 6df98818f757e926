"""Who must bid in each product category (Rule 914, 8F014). The rule names the factors; the formula is assumed."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from fractions import Fraction
from functools import cached_property
from typing import TypeVar

from clearinglib.core.money import shares
from clearinglib.core.trace import Record
from clearinglib.rules import formula as formulas
from clearinglib.rules import seating, succession
from clearinglib.rules.formula import Formula
from clearinglib.rules.model import Capability, Category, Exemption, Mandate, Member, Override, Score, Volunteer
from clearinglib.rules.results.selection import (
    FIT,
    MANDATING,
    Activity,
    Candidate,
    Change,
    Panel,
    Screening,
    Seating,
    Status,
)
from clearinglib.rules.rulebook import Rulebook
from clearinglib.rules.steps import selection as steps
from clearinglib.rules.strategies import UnassessedFirms

__all__ = ["Activity", "Candidate", "Change", "Panel", "Roster", "Seating", "Status", "decide", "rank"]

Row = TypeVar("Row", Exemption, Capability, Score, Mandate)


@dataclass(frozen=True)
class Roster:
    """The clearing house's records and decisions about its members."""

    members: tuple[Member, ...]
    volunteers: tuple[Volunteer, ...] = ()
    exemptions: tuple[Exemption, ...] = ()
    capabilities: tuple[Capability, ...] = ()
    mandates: tuple[Mandate, ...] = ()
    overrides: tuple[Override, ...] = ()
    scores: tuple[Score, ...] = ()

    @cached_property
    def heirs(self) -> dict[str, str]:
        """By each firm that has merged, the firm that stands in its place."""
        return succession.heirs(self.members)

    @cached_property
    def _exemptions(self) -> dict[tuple[str, str], list[Exemption]]:
        return _by_member_and_category(self.exemptions)

    @cached_property
    def _capabilities(self) -> dict[tuple[str, str], list[Capability]]:
        return _by_member_and_category(self.capabilities)

    @cached_property
    def _scores(self) -> dict[tuple[str, str], list[Score]]:
        return _by_member_and_category(self.scores)

    def exemptions_on(self, day: date, member: str, category: str) -> list[Exemption]:
        """The member's exemptions that are in force."""
        return [row for row in self._exemptions.get((member, category), ()) if row.holds_on(day)]

    def assessment(self, member: str, category: str) -> Capability | None:
        """914.C: an assessment for the category beats a general one."""
        rows = self._capabilities.get((member, category)) or self._capabilities.get((member, ""), [])
        return next(iter(rows), None)

    def score(self, member: str, category: str) -> Score | None:
        """The desk's own score, if it gave one."""
        return next(iter(self._scores.get((member, category), ())), None)

    def offers(self, category: str) -> dict[str, Volunteer]:
        """914: return the category's volunteers by bidder. A firm that has merged, or is not capable, is none."""
        rows = [row for row in self.volunteers if row.category == category and row.bidder not in self.heirs]
        return {row.bidder: row for row in rows if not self.is_incapable(row.bidder, category)}

    def is_incapable(self, firm: str, category: str) -> bool:
        """914.C: return whether the firm is assessed as not capable. One with no assessment is not."""
        assessment = self.assessment(firm, category)
        return assessment is not None and not assessment.capable

    def in_force(self, category: str) -> dict[str, Mandate]:
        """By the firm that now holds it, each mandate in force. A merged firm's passes to its successor."""
        rows = [row for row in self.mandates if row.category == category]
        inherited = {self.heirs[row.member]: row for row in rows if row.member in self.heirs}
        return inherited | {row.member: row for row in rows if row.member not in self.heirs}


def _by_member_and_category(rows: Iterable[Row]) -> dict[tuple[str, str], list[Row]]:
    found: dict[tuple[str, str], list[Row]] = {}
    for row in rows:
        found.setdefault((row.member, row.category), []).append(row)
    return found


def formula_in_use(roster: Roster, rulebook: Rulebook) -> Formula:
    """914.A and B: none where the desk gives its scores; else its factors; else ours."""
    if roster.scores:
        return ()
    return rulebook.factors or formulas.of_margin_weight(rulebook.margin_weight)


def rank(
    category: Category,
    activity: Mapping[str, Activity],
    roster: Roster,
    as_of: date,
    rulebook: Rulebook,
    record: Record,
) -> Panel:
    """914: every member is scored and screened, and the best of those who are fit take the open seats."""
    volunteers = list(roster.offers(category.category).values())
    appraised = sorted(appraise(category, activity, roster, as_of, rulebook), key=best_first)
    bidders = tuple(sorted(row.bidder for row in volunteers))
    panel = Panel(category, bidders, open_seats(category, volunteers), tuple(appraised))
    seated = seating.fill_seats(panel.entrants, panel.seats, rulebook)
    panel = replace(panel, candidates=tuple(_with_seat(candidate, seated) for candidate in appraised))
    steps.note_ranking(panel, volunteers, formula_in_use(roster, rulebook), rulebook, record)
    return panel


def open_seats(category: Category, volunteers: Sequence[Volunteer]) -> int:
    """914: mandates make up only what the volunteers leave of the required bidders."""
    return max(0, category.required_bidders - len(volunteers))


def appraise(
    category: Category, activity: Mapping[str, Activity], roster: Roster, as_of: date, rulebook: Rulebook
) -> list[Candidate]:
    """914.A to C: every member's shares, score and screening. A member with no rows counts as zero."""
    name, formula = category.category, formula_in_use(roster, rulebook)
    idle = Activity(measured=(0,) * len(formula))
    activities = {member.member: activity.get(member.member, idle) for member in roster.members}
    margin_shares = shares({firm: own.margin for firm, own in activities.items()})
    volume_shares = shares({firm: own.volume for firm, own in activities.items()})
    wholes = formulas.totals(formula, [own.measured for own in activities.values()])
    offers, in_force = roster.offers(name), roster.in_force(name)
    candidates = []
    for member in roster.members:
        firm = member.member
        screening = screen(member, category, activities[firm], offers.get(firm), roster, as_of, rulebook)
        factor_shares, given = formulas.shares(activities[firm].measured, wholes), roster.score(firm, name)
        candidate = Candidate(
            member=firm,
            activity=activities[firm],
            margin_share=margin_shares[firm],
            volume_share=volume_shares[firm],
            score=score(category, formula, factor_shares, given),
            screening=screening,
            computed=screening.status,
            status=screening.status,
            assessed=roster.assessment(firm, name) is not None,
            shares=factor_shares,
            given=given,
            group=member.group,
            holds_mandate=firm in in_force,
        )
        candidates.append(candidate)
    return candidates


def score(category: Category, formula: Formula, factor_shares: Sequence[Fraction], given: Score | None) -> Fraction:
    """914.A and B: the desk's own score, or else the formula's. An OTC category has no ranking."""
    if category.otc:
        return Fraction()
    if given:
        return given.score
    return formulas.score(formula, factor_shares)


def best_first(candidate: Candidate) -> tuple[float, Fraction, int, str]:
    """914: every member has a rank, whether or not it can be seated."""
    return seating.best_first(candidate.member, candidate.score, candidate.activity.margin)


def screen(
    member: Member,
    category: Category,
    activity: Activity,
    offer: Volunteer | None,
    roster: Roster,
    as_of: date,
    rulebook: Rulebook,
) -> Screening:
    """914, 8F014: the first status that applies. An OTC member's duty comes even before its volunteering."""
    if member.successor:
        return Screening(Status.INELIGIBLE, "succession", (member.source,))
    if category.otc and member.otc and activity.held_on:
        return Screening(Status.MANDATED, "otc_mandate", (member.source, category.source))
    if offer:
        return Screening(Status.VOLUNTEER, "seats", (offer.source,))
    if category.otc:
        return Screening(Status.INELIGIBLE, "otc_mandate", (member.source, category.source))
    if has_left(member, as_of):
        return Screening(Status.INELIGIBLE, "leavers", (member.source,))
    if not activity.held_on:
        return Screening(Status.INELIGIBLE, "eligibility_months")
    if exemptions := roster.exemptions_on(as_of, member.member, category.category):
        return Screening(Status.EXEMPT, "exemption", tuple(row.source for row in exemptions))
    return capability_gate(roster.assessment(member.member, category.category), rulebook)


def has_left(member: Member, as_of: date) -> bool:
    """914: a firm that gave notice of withdrawal by the day of the review takes no seat."""
    return member.withdrawn is not None and member.withdrawn <= as_of


def capability_gate(assessed: Capability | None, rulebook: Rulebook) -> Screening:
    """914.C: only a capable firm can be seated. The run says whether one that was never assessed passes."""
    if assessed is None:
        if rulebook.unassessed_firms is UnassessedFirms.PASS:
            return Screening(Status.RESERVE, "unassessed_firms")
        return Screening(Status.NOT_CAPABLE, "unassessed_firms")
    if assessed.capable:
        return Screening(Status.RESERVE, "capability", (assessed.source,))
    return Screening(Status.NOT_CAPABLE, "capability", (assessed.source,))


def _with_seat(candidate: Candidate, seated: seating.Seated) -> Candidate:
    how = seated.get(candidate.member)
    if how is None:
        return candidate
    status = Status.MANDATED if how in MANDATING else Status.RESERVE
    return replace(candidate, computed=status, status=status, seating=how)


def decide(panel: Panel, roster: Roster, rulebook: Rulebook, record: Record) -> Panel:
    """914: a removal seats the next reserve, and an addition unseats nobody. Changes follow the overridden list."""
    category = panel.category.category
    overrides = {row.member: row for row in roster.overrides if row.category == category}
    removed = {member for member, row in overrides.items() if row.removes}
    before = {candidate.member: candidate.seating for candidate in panel.fit}
    after = seating.after_removals(panel.entrants, before, removed, rulebook)
    seated = (overrides.keys() - removed) | {member for member, how in after.items() if how in MANDATING}

    candidates = []
    for candidate in panel.candidates:
        status, how = after_overrides(candidate, removed, seated), after.get(candidate.member, candidate.seating)
        candidates.append(
            replace(candidate, status=status, seating=how, change=change(candidate.holds_mandate, status))
        )
    decided = replace(panel, candidates=tuple(candidates), overrides=overrides)
    steps.note_decision(decided, roster.in_force(category), rulebook, record)
    return decided


def after_overrides(candidate: Candidate, removed: Collection[str], seated: Collection[str]) -> Status:
    """914: the committee can seat any member, but can remove only one that was fit to be seated."""
    if candidate.member in removed and candidate.computed in FIT:
        return Status.REMOVED
    if candidate.member in seated:
        return Status.MANDATED
    return candidate.computed


def change(held_mandate: bool, status: Status) -> Change:
    """914: what the review does to the member's mandate."""
    if status is Status.MANDATED and held_mandate:
        return Change.RETAINED
    if status is Status.MANDATED:
        return Change.ADDED
    if held_mandate:
        return Change.RELEASED
    return Change.NONE
