"""Which members can be seated in a product category, from the clearing house's records of them (914, 8F014)."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple, TypeVar

from clearinglib.core.money import Cents
from clearinglib.core.trace import Source
from clearinglib.rules import succession
from clearinglib.rules.formula import Measured
from clearinglib.rules.model import Category, Exemption, Fact, Mandate, Member, Volunteer
from clearinglib.rules.rulebook import Rulebook
from clearinglib.rules.strategies import UnassessedFirms


@dataclass(frozen=True)
class Capability(Fact):
    """The clearing house's assessment of whether a member can bid. With no category it is for all of them."""

    member: str
    capable: bool
    category: str = ""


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


_Fact = TypeVar("_Fact", Exemption, Capability, Score)


def _by_member_and_category(rows: Iterable[_Fact]) -> dict[tuple[str, str], list[_Fact]]:
    grouped: dict[tuple[str, str], list[_Fact]] = {}
    for row in rows:
        grouped.setdefault((row.member, row.category), []).append(row)
    return grouped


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
        """The firm that stands in the place of each firm that has merged."""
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
        """Return the member's exemptions in a category that are in force on a day."""
        return [row for row in self._exemptions.get((member, category), ()) if row.holds_on(day)]

    def assessment(self, member: str, category: str) -> Capability | None:
        """Return the member's assessment for the category, or else its general one (914.C)."""
        rows = self._capabilities.get((member, category)) or self._capabilities.get((member, ""), [])
        return next(iter(rows), None)

    def is_incapable(self, firm: str, category: str) -> bool:
        """Return whether the firm is assessed as not capable. One with no assessment is not (914.C)."""
        assessment = self.assessment(firm, category)
        return assessment is not None and not assessment.capable

    def score(self, member: str, category: str) -> Score | None:
        """Return the desk's own score for the member, if it gave one."""
        return next(iter(self._scores.get((member, category), ())), None)

    def offers(self, category: str) -> dict[str, Volunteer]:
        """Return the category's volunteers by bidder. A firm that has merged, or is not capable, is none (914)."""
        rows = [row for row in self.volunteers if row.category == category and row.bidder not in self.heirs]
        return {row.bidder: row for row in rows if not self.is_incapable(row.bidder, category)}

    def in_force(self, category: str) -> dict[str, Mandate]:
        """Return each mandate in force by the firm that now holds it. A merged firm's passes to its successor."""
        rows = [row for row in self.mandates if row.category == category]
        inherited = {self.heirs[row.member]: row for row in rows if row.member in self.heirs}
        return inherited | {row.member: row for row in rows if row.member not in self.heirs}


def screen(
    member: Member,
    category: Category,
    activity: Activity,
    offer: Volunteer | None,
    roster: Roster,
    as_of: date,
    rulebook: Rulebook,
) -> Screening:
    """Return the first status that applies to a member in a category (914, 8F014)."""
    if member.successor:
        return Screening(Status.INELIGIBLE, "succession", (member.source,))
    # An OTC member's duty comes even before its volunteering.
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
    """Return whether a firm gave notice of withdrawal by the day of the review, and so takes no seat (914)."""
    return member.withdrawn is not None and member.withdrawn <= as_of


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
    return _TRACED_BY_PROVISION.get(screening.provision, _TRACED_BY_STATUS[screening.status])
