"""What a review finds: each category's panel, and each member's place in it."""

from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from clearinglib.core.money import Cents
from clearinglib.core.trace import Source
from clearinglib.rules.formula import Measured
from clearinglib.rules.model import Category, Override, Score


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
"""The statuses of those who passed every gate."""


class Change(StrEnum):
    """A member's status against the mandates in force. NONE is empty, and so is false."""

    NONE = ""
    ADDED = "added"
    RETAINED = "retained"
    RELEASED = "released"


class Seating(StrEnum):
    """What became of a firm that can be seated. NONE, for any other, is empty, and so is false."""

    NONE = ""
    BY_RANK = "by_rank"
    BY_BUFFER = "by_buffer"
    """It holds the mandate, and keeps it ahead of a better score."""
    BY_VACANCY = "by_vacancy"
    """It takes a seat that the committee emptied."""
    BY_THRESHOLD = "by_threshold"
    OUTRANKED = "outranked"
    GAVE_WAY = "gave_way"
    """The buffer seats a holder that it outscores."""
    GROUP_FULL = "group_full"


IN_A_SEAT = (Seating.BY_RANK, Seating.BY_BUFFER, Seating.BY_VACANCY)
MANDATING = (*IN_A_SEAT, Seating.BY_THRESHOLD)


class Entrant(NamedTuple):
    """All that filling the seats needs to know of a firm."""

    member: str
    score: Fraction
    margin: Cents
    group: str
    holds_mandate: bool


@dataclass(frozen=True)
class Activity:
    """One member's rows in one category, summed over the window."""

    margin: Cents = 0
    volume: int = 0
    open_interest: int = 0
    """That of its last row, which is zero if it has gone flat."""
    held_on: date | None = None
    """Its last day with any open interest."""
    last_row_on: date | None = None
    sources: tuple[Source, ...] = ()
    measured: tuple[Measured, ...] = ()
    """For each factor of the formula in use."""


class Screening(NamedTuple):
    """A status before seats are filled, with the provision and rows behind it. `reserve` means fit to be seated."""

    status: Status
    provision: str
    sources: tuple[Source, ...] = ()


@dataclass(frozen=True)
class Candidate:
    """One member in one category."""

    member: str
    activity: Activity
    margin_share: Fraction
    volume_share: Fraction
    """Both are of the window's sums, whatever the formula."""
    score: Fraction
    screening: Screening
    computed: Status
    """The status that the formula gives."""
    status: Status
    """The status after the committee's overrides."""
    assessed: bool
    """Whether the clearing house has assessed its capability."""
    change: Change = Change.NONE
    shares: tuple[Fraction, ...] = ()
    """For each factor of the formula in use."""
    given: Score | None = None
    """The desk's own score for it."""
    group: str = ""
    holds_mandate: bool = False
    seating: Seating = Seating.NONE

    @property
    def entrant(self) -> Entrant:
        """The firm as it competes for a seat."""
        return Entrant(self.member, self.score, self.activity.margin, self.group, self.holds_mandate)


@dataclass(frozen=True)
class Panel:
    """One category's candidates, best score first."""

    category: Category
    volunteers: tuple[str, ...]
    seats: int
    candidates: tuple[Candidate, ...]
    overrides: dict[str, Override] = field(default_factory=dict)

    def having(self, status: Status) -> list[Candidate]:
        """The candidates with a status, after any overrides."""
        return [candidate for candidate in self.candidates if candidate.status is status]

    @cached_property
    def ranks(self) -> dict[str, int]:
        """By member, its place by score among all members, from 1, whether or not it can be seated."""
        return {candidate.member: rank for rank, candidate in enumerate(self.candidates, 1)}

    def candidate(self, member: str) -> Candidate:
        """Every member has a standing in every category."""
        return self.candidates[self.ranks[member] - 1]

    @cached_property
    def entrants(self) -> list[Entrant]:
        """Those who are fit, best first."""
        return [candidate.entrant for candidate in self.fit]

    @cached_property
    def fit(self) -> list[Candidate]:
        """Those who are fit to be seated by score. An OTC category has no ranking, and so has none."""
        if self.category.otc:
            return []
        return [candidate for candidate in self.candidates if candidate.computed in FIT]

    @cached_property
    def contenders(self) -> list[Candidate]:
        """Those among whom the score decides: fit to be seated, and not removed by the committee."""
        return [candidate for candidate in self.fit if candidate.status is not Status.REMOVED]

    @property
    def contested(self) -> bool:
        """Whether the score decides anything: there are seats, and more contenders than seats."""
        return 0 < self.seats < len(self.contenders)

    @property
    def bidders(self) -> set[str]:
        """The volunteers and the mandated members."""
        mandated = {candidate.member for candidate in self.having(Status.MANDATED)}
        return mandated.union(self.volunteers)

    @property
    def shortfall(self) -> int:
        """How many more bidders the category requires."""
        return max(0, self.category.required_bidders - len(self.bidders))
