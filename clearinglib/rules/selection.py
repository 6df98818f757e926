"""Who must bid in each product category (914, 8F014). The rule names the factors; the formula is assumed."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from fractions import Fraction
from functools import cached_property, partial

from clearinglib.core.errors import require
from clearinglib.core.money import percent, shares
from clearinglib.core.trace import Entry, Source
from clearinglib.core.wording import counted
from clearinglib.rules import formula as formulas
from clearinglib.rules import seating
from clearinglib.rules.formula import Formula
from clearinglib.rules.model import Category
from clearinglib.rules.rulebook import Rulebook
from clearinglib.rules.screening import (
    FIT,
    Activity,
    Override,
    Roster,
    Score,
    Screening,
    Status,
    describe_screening,
    ranks_members,
    roster_provision,
    screen,
)
from clearinglib.rules.seating import IN_A_SEAT, MANDATING, Entrant, Seating


class Change(StrEnum):
    """A member's status against the mandates in force. NONE is empty, and so is false."""

    NONE = ""
    ADDED = "added"
    RETAINED = "retained"
    RELEASED = "released"


@dataclass(frozen=True)
class Candidate:
    """One member in one category."""

    member: str
    activity: Activity
    margin_share: Fraction
    volume_share: Fraction
    """Both shares are of the window's sums, whatever the formula."""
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
    """Its share of each factor of the formula in use."""
    given: Score | None = None
    """The desk's own score for it."""
    group: str = ""
    holds_mandate: bool = False
    computed_seating: Seating = Seating.NONE
    seating: Seating = Seating.NONE
    """As with the status, the first is before the committee's overrides, and the second after them."""

    @property
    def entrant(self) -> Entrant:
        """The firm as it competes for a seat."""
        return Entrant(self.member, self.score, self.activity.margin, self.group, self.holds_mandate)


@dataclass(frozen=True)
class Panel:
    """One category's candidates, best score first. Every firm on the roster is a candidate in every category."""

    category: Category
    volunteers: tuple[str, ...]
    seats: int
    candidates: tuple[Candidate, ...]
    overrides: dict[str, Override] = field(default_factory=dict)

    @property
    def name(self) -> str:
        """The category's name."""
        return self.category.category

    def having(self, status: Status) -> list[Candidate]:
        """Return the candidates with a status, after any overrides."""
        return [candidate for candidate in self.candidates if candidate.status is status]

    @cached_property
    def ranks(self) -> dict[str, int]:
        """Each member's place by score among all members, from 1, whether or not it can be seated."""
        return {candidate.member: rank for rank, candidate in enumerate(self.candidates, 1)}

    def candidate(self, member: str) -> Candidate:
        """Return a member's standing in this category."""
        return self.candidates[self.ranks[member] - 1]

    @cached_property
    def fit(self) -> list[Candidate]:
        """The candidates that are fit to be seated by score. An OTC category has no ranking, and so has none."""
        if self.category.otc:
            return []
        return [candidate for candidate in self.candidates if candidate.computed in FIT]

    @cached_property
    def entrants(self) -> list[Entrant]:
        """The fit candidates as they compete for seats, best first."""
        return [candidate.entrant for candidate in self.fit]

    @cached_property
    def contenders(self) -> list[Candidate]:
        """The candidates among whom the score decides: fit to be seated, and not removed by the committee."""
        return [candidate for candidate in self.fit if candidate.status is not Status.REMOVED]

    @property
    def contested(self) -> bool:
        """Whether the score decides anything: there are seats, and more contenders than seats."""
        return 0 < self.seats < len(self.contenders)

    @property
    def mandated(self) -> list[str]:
        """The ids of the mandated firms after overrides, best score first."""
        return [candidate.member for candidate in self.having(Status.MANDATED)]

    @property
    def bidders(self) -> set[str]:
        """The volunteers and the mandated members."""
        return {*self.mandated, *self.volunteers}

    @property
    def shortfall(self) -> int:
        """How many more bidders the category requires."""
        return max(0, self.category.required_bidders - len(self.bidders))


def formula_in_use(roster: Roster, rulebook: Rulebook) -> Formula:
    """Return the desk's factors, or else ours. There is no formula where the desk gives its scores (914.A and B)."""
    if roster.scores or not ranks_members(rulebook):
        return ()
    return rulebook.factors or formulas.of_margin_weight(rulebook.margin_weight)


def rank(category: Category, activity: Mapping[str, Activity], roster: Roster, rulebook: Rulebook) -> Panel:
    """Score and screen every member, and give the open seats to the best of those that are fit (914)."""
    volunteers = tuple(sorted(roster.offers(category.category)))
    # Mandates make up only what the volunteers leave of the required bidders.
    seats = 0 if category.is_closed else max(0, category.required_bidders - len(volunteers))
    appraised = sorted(appraise(category, activity, roster, rulebook), key=_best_first)
    panel = Panel(category, volunteers, seats, tuple(appraised))
    if category.otc or category.is_closed:
        return panel
    seated = seating.fill_seats(panel.entrants, seats, rulebook)
    return replace(panel, candidates=tuple(_with_seat(candidate, seated) for candidate in appraised))


def appraise(
    category: Category, activity: Mapping[str, Activity], roster: Roster, rulebook: Rulebook
) -> list[Candidate]:
    """Return every member with its shares, score and screening. One with no rows counts as zero (914.A to C)."""
    formula = formula_in_use(roster, rulebook)
    idle = Activity(measured=(0,) * len(formula))
    activities = {member.member: activity.get(member.member, idle) for member in roster.members}
    margin_shares = shares({firm: figures.margin for firm, figures in activities.items()})
    volume_shares = shares({firm: figures.volume for firm, figures in activities.items()})
    totals = formulas.totals(formula, [figures.measured for figures in activities.values()])
    offers = roster.offers(category.category)

    candidates = []
    for member in roster.members:
        firm = member.member
        screening = screen(member, category, activities[firm], offers.get(firm), roster, rulebook)
        factor_shares = formulas.shares(activities[firm].measured, totals)
        given = roster.score(firm, category.category)
        candidate = Candidate(
            member=firm,
            activity=activities[firm],
            margin_share=margin_shares[firm],
            volume_share=volume_shares[firm],
            score=score(category, formula, factor_shares, given),
            screening=screening,
            computed=screening.status,
            status=screening.status,
            assessed=roster.register.assessment_on(firm, category.category, roster.day) is not None,
            shares=factor_shares,
            given=given,
            group=member.group,
            holds_mandate=(firm, category.category) in roster.in_force,
        )
        candidates.append(candidate)
    return candidates


def score(category: Category, formula: Formula, factor_shares: Sequence[Fraction], given: Score | None) -> Fraction:
    """Return the desk's own score, or else the formula's. An OTC category has no ranking (914.A and B)."""
    if category.otc:
        return Fraction()
    if given:
        return given.score
    return formulas.score(formula, factor_shares)


def _best_first(candidate: Candidate) -> tuple[float, Fraction, int, str]:
    return seating.best_first(candidate.member, candidate.score, candidate.activity.margin)


def _with_seat(candidate: Candidate, seated: seating.Seated) -> Candidate:
    how = seated.get(candidate.member)
    if how is None:
        return candidate
    status = Status.MANDATED if how in MANDATING else Status.RESERVE
    return replace(candidate, computed=status, status=status, computed_seating=how, seating=how)


def decide(panel: Panel, roster: Roster, rulebook: Rulebook) -> Panel:
    """Apply the committee's overrides. A removal seats the next reserve, and an addition unseats nobody (914)."""
    overrides = {row.member: row for row in roster.overrides if row.category == panel.name}
    removed = {member for member, row in overrides.items() if row.removes}
    before = {candidate.member: candidate.seating for candidate in panel.fit}
    after = seating.after_removals(panel.entrants, before, removed, rulebook) if before else {}
    seated = (overrides.keys() - removed) | {member for member, how in after.items() if how in MANDATING}

    candidates = []
    for candidate in panel.candidates:
        status = _status_after_overrides(candidate, removed, seated)
        how = after.get(candidate.member, candidate.seating)
        change = _change(candidate.holds_mandate, status)
        candidates.append(replace(candidate, status=status, seating=how, change=change))
    return replace(panel, candidates=tuple(candidates), overrides=overrides)


def _status_after_overrides(candidate: Candidate, removed: Collection[str], seated: Collection[str]) -> Status:
    # The committee can seat any member, but can remove only one that was fit to be seated.
    if candidate.member in removed and candidate.computed in FIT:
        return Status.REMOVED
    if candidate.member in seated:
        return Status.MANDATED
    return candidate.computed


def _change(held_mandate: bool, status: Status) -> Change:
    if status is Status.MANDATED:
        return Change.RETAINED if held_mandate else Change.ADDED
    return Change.RELEASED if held_mandate else Change.NONE


def find_rivals(panel: Panel, rulebook: Rulebook) -> list[Candidate]:
    """Return the reserves that could take the last seat, best first. A group at its limit bars its firms (914)."""
    mandated = [candidate for candidate in panel.contenders if candidate.seating in MANDATING]
    last_seated = [candidate for candidate in mandated if candidate.seating in IN_A_SEAT][-1:]
    held = Counter(candidate.group for candidate in mandated if candidate.group and candidate not in last_seated)
    limit = rulebook.seats_per_group
    reserves = [candidate for candidate in panel.contenders if candidate.seating not in MANDATING]
    return [candidate for candidate in reserves if not limit or held[candidate.group] < limit]


def check(ranked: Sequence[Panel], rulebook: Rulebook) -> Iterator[str]:
    """Yield the invariants that every ranked category satisfies, or raise CheckError."""
    if not ranks_members(rulebook):
        return
    yield require(all(map(_shares_add_up, ranked)), "In each category, each factor's shares add up to the whole.")

    statement = "No seat is left empty while a reserve could take it, and none is filled twice."
    yield require(all(map(_seats_are_filled_once, ranked)), statement)

    statement = "No reserve outscores a firm that the score seats."
    if seating.provisions_in_use(rulebook):
        statement = "No reserve outscores a firm that has a seat, but by the buffer or the limit for a group."
    yield require(all(map(_no_reserve_outscores, ranked)), statement)

    if limit := rulebook.seats_per_group:
        is_within_limit = all(_most_in_a_group(panel) <= limit for panel in ranked)
        yield require(is_within_limit, "No group has more mandates than its limit, but by the committee's additions.")


def _shares_add_up(panel: Panel) -> bool:
    by_member = [(firm.margin_share, firm.volume_share, *firm.shares) for firm in panel.candidates]
    # A factor whose total is zero gives everyone zero.
    return all(sum(filter(None, factor)) in (0, 1) for factor in zip(*by_member, strict=True))


def _seats_are_filled_once(panel: Panel) -> bool:
    filled = sum(candidate.seating in IN_A_SEAT for candidate in panel.contenders)
    is_anyone_waiting = any(candidate.seating in seating.WAITING for candidate in panel.contenders)
    return filled == panel.seats or (filled < panel.seats and not is_anyone_waiting)


def _no_reserve_outscores(panel: Panel) -> bool:
    seated = [candidate.score for candidate in panel.fit if candidate.seating is Seating.BY_RANK]
    waiting = [candidate.score for candidate in panel.fit if candidate.seating in seating.WAITING]
    return not seated or not waiting or min(seated) >= max(waiting)


def _most_in_a_group(panel: Panel) -> int:
    held = Counter(firm.group for firm in panel.contenders if firm.group and firm.seating in MANDATING)
    return max(held.values(), default=0)


_OUT_OF_ORDER = {
    Seating.BY_BUFFER: "it holds the mandate and is within the buffer",
    Seating.GAVE_WAY: "a holder within the buffer keeps its seat",
    Seating.GROUP_FULL: "its group has all the seats that it may",
    Seating.BY_THRESHOLD: "its score reaches the threshold",
}
_Step = tuple[str, str, Sequence[Source]]
"""A step's words, its provision and its input rows."""


def trace(panel: Panel, roster: Roster, rulebook: Rulebook, days: int) -> Iterator[Entry]:
    """Yield a category's open seats, and then each member's steps. Its figures are averaged over `days`."""
    words = (
        f"{panel.category.required_bidders} bidders are required and {len(panel.volunteers)} volunteer, "
        f"so {panel.seats} seats are open"
    )
    provision = "seats"
    if panel.category.is_closed:
        words = "No seat is open, so every holder of a mandate is released"
        provision = "mandatory_categories"
    elif not ranks_members(rulebook):
        words = "There are no seats to fill, and no ranking"
        provision = roster_provision(rulebook)
    offers = [row.source for row in roster.offers(panel.name).values()]
    yield Entry(panel.name, "", words, None, rulebook.cite(provision), (panel.category.source, *offers))

    formula = formula_in_use(roster, rulebook)
    places = {candidate.member: place for place, candidate in enumerate(panel.fit, 1)}
    for candidate in panel.candidates:
        member = candidate.member
        screening = candidate.screening
        steps: list[_Step] = []
        if not panel.category.otc and screening.provision not in ("succession", "days_that_count", "partner_seat"):
            steps.append(_score_step(candidate, formula, rulebook, days))
        steps.append((describe_screening(screening), screening.provision, screening.sources))
        if member in places and not panel.category.is_closed:
            steps.append(_place_step(candidate, places[member]))
        if candidate.status is not candidate.computed:
            steps.append(_override_step(candidate, panel.overrides))
        if candidate.change:
            rows = [roster.in_force[member, panel.name].source] if candidate.holds_mandate else []
            steps.append((f"Against the mandates in force it is {candidate.change}", "seats", rows))
        for words, provision, sources in steps:
            yield Entry(panel.name, member, words, None, rulebook.cite(provision), tuple(sources))


def _score_step(candidate: Candidate, formula: Formula, rulebook: Rulebook, days: int) -> _Step:
    activity = candidate.activity
    shown = f"{float(candidate.score):.6f}"
    if candidate.given:
        return f"The desk gives it a score of {shown}", "scores", [candidate.given.source]
    if not formula:
        return "The desk gives it no score, so it scores 0", "scores", []
    over = f"Over {counted(days, 'day')} with rows"
    if rulebook.factors:
        terms = map(partial(formulas.describe_term, days=days), formula, activity.measured, candidate.shares)
        return f"{over}, its {'; its '.join(terms)}. So it scores {shown}", "factors", activity.sources
    bond, volume = map(partial(formulas.format_figure, days=days), formula, activity.measured)
    words = (
        f"{over}, its average daily bond of {bond} is {percent(candidate.margin_share)} of all, "
        f"and its average daily volume of {volume} is {percent(candidate.volume_share)}. "
        f"At a margin weight of {percent(rulebook.margin_weight)} it scores {shown}"
    )
    return words, "margin_weight", activity.sources


def _place_step(candidate: Candidate, place: int) -> _Step:
    how = candidate.computed_seating
    words = f"It is number {place} of those who can be seated"
    if how in _OUT_OF_ORDER:
        words += f", but {_OUT_OF_ORDER[how]}"
    return f"{words}, so its status is {candidate.computed}", seating.PROVISIONS.get(how, "seats"), []


def _override_step(candidate: Candidate, overrides: Mapping[str, Override]) -> _Step:
    # A reserve that moved up has no override of its own, so it cites all of the category's.
    causes = [overrides[candidate.member]] if candidate.member in overrides else list(overrides.values())
    words = f"After the committee's overrides it is {candidate.status}"
    return words, "committee_override", [row.source for row in causes]
