"""Which members can be seated in a product category, from the clearing house's records of them (914, 8F014)."""

from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from clearinglib.core.money import Cents
from clearinglib.core.trace import Source
from clearinglib.rules.formula import Measured
from clearinglib.rules.model import Capability, Category, Fact, Mandate, Member, Volunteer
from clearinglib.rules.register import Register
from clearinglib.rules.rulebook import Rulebook
from clearinglib.rules.strategies import DutyToBid, UnassessedFirms


@dataclass(frozen=True)
class Score(Fact):
    """A score that the desk computed in its own way."""

    member: str
    category: str
    score: Fraction


@dataclass(frozen=True)
class Override(Fact):
    """The committee's decision to add a member to a category's list, or to remove it."""

    member: str
    category: str
    action: str
    reason: str

    @property
    def removes(self) -> bool:
        """Whether it removes the member. If not, it adds the member."""
        return self.action == "remove"


@dataclass(frozen=True)
class Activity:
    """One member's rows in one category, summed over the window."""

    margin: Cents = 0
    volume: int = 0
    open_interest: int = 0
    """The open interest in its last row, which is zero if it has gone flat."""
    held_on: date | None = None
    """Its last day with any open interest."""
    last_row_on: date | None = None
    sources: tuple[Source, ...] = ()
    measured: tuple[Measured, ...] = ()
    """Its figure for each factor of the formula in use."""


class Status(StrEnum):
    """Where a member stands in one category."""

    VOLUNTEER = "volunteer"
    INELIGIBLE = "ineligible"
    EXEMPT = "exempt"
    NOT_CAPABLE = "not_capable"
    MANDATED = "mandated"
    RESERVE = "reserve"
    REMOVED = "removed"


FIT = (Status.MANDATED, Status.RESERVE)
"""The statuses of the firms that passed every gate."""


class Screening(NamedTuple):
    """A status before seats are filled, with the provision and rows behind it. `reserve` means fit to be seated."""

    status: Status
    provision: str
    sources: tuple[Source, ...] = ()


@dataclass(frozen=True)
class Roster:
    """The firms in one review, with the last review's mandates and the clearing house's decisions for this one."""

    register: Register
    day: date
    mandates: tuple[Mandate, ...] = ()
    overrides: tuple[Override, ...] = ()
    scores: tuple[Score, ...] = ()

    @cached_property
    def members(self) -> tuple[Member, ...]:
        """Every firm that had been admitted by the day. One that has gone may still have a mandate to give up."""
        return tuple(firm for firm in self.register.firms if self.register.is_admitted(firm.member, self.day))

    @cached_property
    def partners(self) -> set[str]:
        """The partner exchanges and clearing houses, which are in `members` but are not clearing members."""
        return {firm.member for firm in self.members if firm.is_partner}

    @cached_property
    def heirs(self) -> dict[str, str]:
        """The firm that stands in the place of each admitted firm that had merged."""
        heirs = self.register.heirs_on(self.day)
        return {firm: heir for firm, heir in heirs.items() if self.register.is_admitted(firm, self.day)}

    @cached_property
    def in_force(self) -> dict[tuple[str, str], Mandate]:
        """Each mandate, by the firm that now holds it and by category. One from a later review is not yet in force."""
        firms = {member.member for member in self.members}
        earlier = [row for row in self.mandates if (row.as_of or self.day) <= self.day and row.member in firms]
        return self.register.mandates_on(earlier, self.day)

    @cached_property
    def _scores(self) -> dict[tuple[str, str], Score]:
        return {(row.member, row.category): row for row in self.scores}

    def score(self, member: str, category: str) -> Score | None:
        """Return the desk's own score for the member, if it gave one."""
        return self._scores.get((member, category))

    def is_incapable(self, firm: str, category: str) -> bool:
        """Return whether the firm is assessed as not capable. One with no assessment is not (914.C)."""
        assessment = self.register.assessment_on(firm, category, self.day)
        return assessment is not None and not assessment.capable

    def offers(self, category: str) -> dict[str, Volunteer]:
        """Return the category's volunteers by bidder. A firm that is not capable is none (914)."""
        rows = [row for row in self.register.volunteers_on(self.day) if row.category == category]
        return {row.bidder: row for row in rows if not self.is_incapable(row.bidder, category)}


def ranks_members(rulebook: Rulebook) -> bool:
    """Return whether a rulebook selects members by score. Under IRS and CDS the rules alone say who must bid."""
    return "margin_weight" in rulebook


def roster_provision(rulebook: Rulebook) -> str:
    """Return the provision that says who must bid in a category that is not ranked."""
    return "otc_mandate" if ranks_members(rulebook) else "duty_to_bid"


def is_bound_to_bid(member: Member, activity: Activity, rulebook: Rulebook) -> bool:
    """Return whether a member must bid in a category that is not ranked (8F014; 12-061RR section 3; 8H04.4)."""
    if rulebook.duty_to_bid is DutyToBid.EVERY_MEMBER:
        return True
    return activity.held_on is not None and (member.otc or not ranks_members(rulebook))


def screen(
    member: Member, category: Category, activity: Activity, offer: Volunteer | None, roster: Roster, rulebook: Rulebook
) -> Screening:
    """Return the first status that applies to a firm in a category on the day of the review (914, 8F014)."""
    register = roster.register
    firm = member.member
    day = roster.day
    if register.has_merged(firm, day):
        return Screening(Status.INELIGIBLE, "succession", (member.source,))
    is_member = register.is_member(firm, day) and not member.is_partner
    if not is_member and not offer:
        provision = "partner_seat" if member.is_partner else "days_that_count"
        return Screening(Status.INELIGIBLE, provision, (member.source,))
    # An OTC member's duty comes even before its volunteering.
    if category.otc and is_member and is_bound_to_bid(member, activity, rulebook):
        return Screening(Status.MANDATED, roster_provision(rulebook), (member.source, category.source))
    if offer:
        return Screening(Status.VOLUNTEER, "seats", (offer.source,))
    if category.otc:
        return Screening(Status.INELIGIBLE, roster_provision(rulebook), (member.source, category.source))
    if register.has_given_notice(firm, day):
        return Screening(Status.INELIGIBLE, "leavers", (member.source,))
    if not activity.held_on:
        return Screening(Status.INELIGIBLE, "eligibility_months")
    if exemptions := register.exemptions_on(firm, category.category, day):
        return Screening(Status.EXEMPT, "exemption", tuple(row.source for row in exemptions))
    return capability_gate(register.assessment_on(firm, category.category, day), rulebook)


def capability_gate(assessed: Capability | None, rulebook: Rulebook) -> Screening:
    """Pass a firm only if it is capable. The rulebook says whether one that was never assessed passes (914.C)."""
    if assessed is None:
        if rulebook.unassessed_firms is UnassessedFirms.PASS:
            return Screening(Status.RESERVE, "unassessed_firms")
        return Screening(Status.NOT_CAPABLE, "unassessed_firms")
    if assessed.capable:
        return Screening(Status.RESERVE, "capability", (assessed.source,))
    return Screening(Status.NOT_CAPABLE, "capability", (assessed.source,))


_TRACED_BY_PROVISION = {
    "succession": "It has a successor, which takes its activity and mandates, so it is ineligible",
    "days_that_count": "It was released before the review, so it is ineligible and its activity does not count",
    "partner_seat": "It is a partner and no clearing member, so it is ineligible and its activity does not count",
    "leavers": "It has given notice of withdrawal, so it is ineligible",
}
_TRACED_BY_STATUS = {
    Status.MANDATED: "It is an OTC member with open interest, so it is mandated",
    Status.VOLUNTEER: "It is a volunteer, so it needs no mandate",
    Status.INELIGIBLE: "It held no open interest that counts, so it is ineligible",
    Status.EXEMPT: "It holds an exemption, so it is exempt",
    Status.NOT_CAPABLE: "It does not pass the capability gate, so it is not capable",
    Status.RESERVE: "It held open interest, is not exempt and passes the capability gate",
}


def describe_screening(screening: Screening) -> str:
    """Return the words for a member's screening in the trace."""
    if screening.provision == "duty_to_bid" and screening.status is Status.MANDATED:
        return "The rules require it to bid, so it is mandated"
    return _TRACED_BY_PROVISION.get(screening.provision, _TRACED_BY_STATUS[screening.status])
