"""Who must bid in each product category (Rule 914, 8F014). The rule names the factors; the formula is assumed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from enum import StrEnum
from fractions import Fraction

from clearinglib.core.money import Cents, grouped, percent
from clearinglib.core.trace import Record, Source
from clearinglib.rules.model import Capability, Category, Exemption, Mandate, Member, Override, Volunteer
from clearinglib.rules.rulebook import Rulebook


class Status(StrEnum):
    VOLUNTEER = "volunteer"
    INELIGIBLE = "ineligible"
    EXEMPT = "exempt"
    NOT_CAPABLE = "not_capable"
    MANDATED = "mandated"
    RESERVE = "reserve"
    REMOVED = "removed"


@dataclass(frozen=True)
class Activity:
    """One member's rows in one category, summed over the window."""

    margin: Cents = 0
    volume: int = 0
    open_interest: int = 0
    """On `held_on`, its last day with any."""
    held_on: date | None = None
    sources: tuple[Source, ...] = ()


@dataclass(frozen=True)
class Roster:
    """The clearing house's records and decisions about its members."""

    members: tuple[Member, ...]
    volunteers: tuple[Volunteer, ...] = ()
    exemptions: tuple[Exemption, ...] = ()
    capabilities: tuple[Capability, ...] = ()
    mandates: tuple[Mandate, ...] = ()
    overrides: tuple[Override, ...] = ()


@dataclass(frozen=True)
class Candidate:
    member: str
    activity: Activity
    margin_share: Fraction
    volume_share: Fraction
    score: Fraction
    computed: Status
    status: Status
    """The status after the committee's overrides."""
    assessed: bool
    change: str = ""


@dataclass(frozen=True)
class Panel:
    """One category's candidates, best score first."""

    category: Category
    volunteers: tuple[str, ...]
    seats: int
    candidates: tuple[Candidate, ...]
    overrides: dict[str, Override] = field(default_factory=dict)

    def having(self, status: Status) -> list[Candidate]:
        return [candidate for candidate in self.candidates if candidate.status is status]

    @property
    def contenders(self) -> list[Candidate]:
        """Those among whom the score decides: fit to be seated, and not removed by the committee."""
        return [candidate for candidate in self.fit if candidate.status is not Status.REMOVED]

    @property
    def fit(self) -> list[Candidate]:
        return [c for c in self.candidates if c.computed in (Status.MANDATED, Status.RESERVE) and not self.category.otc]

    @property
    def bidders(self) -> set[str]:
        return {*self.volunteers, *(candidate.member for candidate in self.having(Status.MANDATED))}

    @property
    def shortfall(self) -> int:
        return max(0, self.category.required_bidders - len(self.bidders))

    @property
    def tied_at_cut(self) -> list[str]:
        ranked = self.contenders
        if not 0 < self.seats < len(ranked) or ranked[self.seats - 1].score != ranked[self.seats].score:
            return []
        return [candidate.member for candidate in ranked if candidate.score == ranked[self.seats].score]


def shares(amounts: Mapping[str, int]) -> dict[str, Fraction]:
    """A factor whose total is zero gives everyone zero."""
    total = sum(amounts.values())
    return {member: Fraction(amount, total or 1) for member, amount in amounts.items()}


def assessment(member: str, category: str, capabilities: Sequence[Capability]) -> Capability | None:
    """A category's row beats a general one."""
    rows = {row.category: row for row in capabilities if row.member == member}
    return rows.get(category, rows.get(""))


def screen(
    member: Member, category: Category, activity: Activity, roster: Roster, as_of: date, rulebook: Rulebook
) -> tuple[Status, str, list[Source]]:
    """The first status that applies, with its provision and rows. `reserve` means fit to be seated."""
    key = (member.member, category.category)
    if category.otc and member.otc and activity.held_on:
        return Status.MANDATED, "otc_mandate", [member.source, category.source]
    if rows := [row.source for row in roster.volunteers if (row.bidder, row.category) == key]:
        return Status.VOLUNTEER, "seats", rows
    if category.otc:
        return Status.INELIGIBLE, "otc_mandate", [member.source, category.source]
    if not activity.held_on:
        return Status.INELIGIBLE, "eligibility_months", []
    if rows := [row.source for row in roster.exemptions if (row.member, row.category) == key and row.holds_on(as_of)]:
        return Status.EXEMPT, "exemption", rows
    row = assessment(*key, roster.capabilities)
    if row is None:
        return Status.RESERVE if rulebook.unassessed_firms == "pass" else Status.NOT_CAPABLE, "unassessed_firms", []
    return Status.RESERVE if row.capable else Status.NOT_CAPABLE, "capability", [row.source]


SCREENED = {
    Status.MANDATED: "It is an OTC member with open interest, so it is mandated",
    Status.VOLUNTEER: "It is a volunteer, so it needs no mandate",
    Status.INELIGIBLE: "It held no open interest that counts, so it is ineligible",
    Status.EXEMPT: "It holds an exemption, so it is exempt",
    Status.NOT_CAPABLE: "It does not pass the capability gate, so it is not capable",
    Status.RESERVE: "It held open interest, is not exempt and passes the capability gate",
}


def rank(
    category: Category,
    activity: Mapping[str, Activity],
    roster: Roster,
    as_of: date,
    rulebook: Rulebook,
    record: Record,
) -> Panel:
    """Score every member, and seat those fit to be seated while seats last."""
    own = {member.member: activity.get(member.member, Activity()) for member in roster.members}
    margin, volume = shares({m: a.margin for m, a in own.items()}), shares({m: a.volume for m, a in own.items()})
    weight = rulebook.margin_weight
    scores = {m: Fraction() if category.otc else weight * margin[m] + (1 - weight) * volume[m] for m in own}
    volunteers = [row for row in roster.volunteers if row.category == category.category]
    seats = max(0, category.required_bidders - len(volunteers))
    step = (
        f"{category.required_bidders} bidders are required and {len(volunteers)} volunteer, so {seats} seats are open"
    )
    record.note("", step, None, rulebook.cite("seats"), [category.source, *(row.source for row in volunteers)])

    candidates, place = [], 0
    for member in sorted(roster.members, key=lambda m: (-scores[m.member], -margin[m.member], m.member)):
        m = member.member
        if not category.otc:
            step = (
                f"Its summed bond of {grouped(own[m].margin)} is {percent(margin[m])} of all, and its volume of "
                f"{own[m].volume:,} is {percent(volume[m])}. At a margin weight of {percent(weight)} it scores "
                f"{float(scores[m]):.6f}"
            )
            record.note(m, step, None, rulebook.cite("margin_weight"), own[m].sources)
        status, provision, rows = screen(member, category, own[m], roster, as_of, rulebook)
        record.note(m, SCREENED[status], None, rulebook.cite(provision), rows)
        if status is Status.RESERVE:
            place += 1
            status = Status.MANDATED if place <= seats else Status.RESERVE
            step = f"It is number {place} of those who can be seated, so its status is {status}"
            record.note(m, step, None, rulebook.cite("seats"))
        assessed = assessment(m, category.category, roster.capabilities) is not None
        candidates.append(Candidate(m, own[m], margin[m], volume[m], scores[m], status, status, assessed))
    return Panel(category, tuple(sorted(row.bidder for row in volunteers)), seats, tuple(candidates))


def decide(panel: Panel, roster: Roster, rulebook: Rulebook, record: Record) -> Panel:
    """A removal seats the next reserve, and an addition unseats nobody. Changes follow the overridden list."""
    name = panel.category.category
    overrides = {row.member: row for row in roster.overrides if row.category == name}
    in_force = {row.member: row for row in roster.mandates if row.category == name}
    removed = {member for member, row in overrides.items() if row.action == "remove"}
    seated = {c.member for c in [c for c in panel.contenders if c.member not in removed][: panel.seats]}
    candidates = []
    for candidate in panel.candidates:
        member, status = candidate.member, candidate.computed
        if member in removed and status in (Status.MANDATED, Status.RESERVE):
            status = Status.REMOVED
        elif member in seated or (member in overrides and member not in removed):
            status = Status.MANDATED
        if status is not candidate.computed:
            rows = [row.source for row in overrides.values() if member not in overrides or row.member == member]
            step = f"After the committee's overrides it is {status}"
            record.note(member, step, None, rulebook.cite("committee_override"), rows)
        was, now = member in in_force, status is Status.MANDATED
        change = "retained" if was and now else "added" if now else "released" if was else ""
        if change:
            step = f"Against the mandates in force it is {change}"
            record.note(member, step, None, rulebook.cite("seats"), [in_force[member].source] if was else [])
        candidates.append(replace(candidate, status=status, change=change))
    return replace(panel, candidates=tuple(candidates), overrides=overrides)
