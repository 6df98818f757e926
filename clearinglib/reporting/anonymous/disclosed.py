"""What an anonymous edition may know. It is plain data, with no way back to the analysis."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from clearinglib.reporting.pages.blocks import Cover

WITHHELD = "withheld"


class Band(NamedTuple):
    """At least `low`, and under `high`, which the top band does not have."""

    low: int
    high: int | None


class Spread(NamedTuple):
    """Firms' amounts as a distribution."""

    bands: dict[Band, int]
    """The firms in each band, the lowest first. It is empty where the firms are too few to be told apart safely."""
    firms: int
    """With any amount at all."""


class Provision(NamedTuple):
    """A row of the annex's rules."""

    says: str
    cites: str
    basis: str
    value: str = ""


class Setting(NamedTuple):
    """A row of the annex's settings."""

    name: str
    value: str
    source: str


class Action(NamedTuple):
    """A row of the analyst's actions."""

    finding: str
    action: str
    owner: str
    due: date | None
    status: str
    state: str
    """`open`, `overdue` or `closed`."""
    raised: date | None
    """The date of the earlier drill that it comes from."""
    firm: str = ""


class Revised(NamedTuple):
    """How an edition differs from the one that it corrects, with no firm and no amount."""

    dated: date
    tables: Sequence[str] | None
    """The inputs that changed, if they could be compared."""
    firms_moved: int
    letters: int


@dataclass(frozen=True)
class General:
    """What any kind of report discloses."""

    kind: str
    date: datetime.date | None
    aggregate: bool
    """Whether it may have no row for any firm. If so, nothing else here holds an alias."""
    cover: Cover
    caveat: str
    has_desk_rulebook: bool
    sign: str
    hypothetical: bool
    fictional: bool
    decision: str | None
    """The analyst's. It is blank if none was given, and None if it is withheld. So are the next two."""
    commentary: Sequence[str] | None
    actions: Sequence[Action] | None
    exceptions: Sequence[str]
    accepted: Sequence[str]
    """Those of the exceptions that are accepted doubts."""
    assumptions: Sequence[str]
    revised: Revised | None
    rulebook_text: str
    provisions: Sequence[Provision]
    settings: Sequence[Setting]
    rows_read: Mapping[str, int]
    checks: Sequence[str]
    members: int


@dataclass(frozen=True)
class Disclosure:
    """Each kind of report adds its own figures."""

    general: General


class LotCounts(NamedTuple):
    """One round of a lot, with no price and no bond."""

    lot: str
    category: str
    is_hedge: bool
    status: str
    standing: int
    outcomes: Mapping[str, int]
    required: int | None


class Behind(NamedTuple):
    """The losing bids that trail their lot's winner by a range of shares of its bond."""

    low: float
    high: float | None
    bids: int
    competitive: bool


class LayerReach(NamedTuple):
    """How much of a layer was used, in a word, and how many firms paid in it."""

    layer: str
    extent: str
    firms: int | None


class Pooled(NamedTuple):
    """Several firms' amounts together. There is no band where they are too few."""

    firms: int
    band: Band | None


class PastDrill(NamedTuple):
    """A row of the trend."""

    date: date
    owed: int | None
    failed_to_bid: int | None
    bids: int | None
    non_competitive: int | None


class Objective(NamedTuple):
    """A row of the analyst's objectives."""

    objective: str
    target: str
    result: str
    met: bool


@dataclass(frozen=True)
class Test:
    """The record of a drill. Words that are withheld are None."""

    scope: Sequence[str] | None
    scenario: Sequence[str] | None
    objectives: Sequence[Objective] | None
    objectives_set: int
    objectives_met: int
    milestones: Mapping[str, int]
    """By how they were kept, how many."""


@dataclass(frozen=True)
class DrillDisclosure(Disclosure):
    """A firm's conduct is under its alias and money is under nobody's, so no row ties one to the other."""

    defaults: int
    loss: Band | None
    is_floor: bool
    """Whether the loss leaves out an unsold lot that has no mark."""
    depth: str
    uses_customers_collateral: bool
    test: Test
    cme_contribution: int | Band
    """In cents, for one cooling-off period. It is a band where the rulebook takes it from the members' funds."""
    has_board_contribution: bool
    layers: Sequence[LayerReach]
    survivors: int
    charged: Pooled
    charges: Spread
    uncovered: Band | None
    beyond: Mapping[str, Pooled]
    """By what it is, each amount that members bear or get back after the waterfall."""
    contracts_torn_up: int
    tear_up_is_what_if: bool
    withheld: Sequence[str]
    """Those parts of the chain that the drill has, and of which nothing can be shown."""
    lots: Sequence[LotCounts]
    behind: Sequence[Behind]
    conduct: Mapping[str, Sequence[str]]
    """By alias, its outcome on each lot."""
    firms_that_owed: int
    firms_that_failed: int
    reasons: Mapping[str, int]
    """By reason, the failures to bid."""
    waived: int
    """How many failures to bid were waived."""
    non_competitive_firms: int
    trend: Sequence[PastDrill]
    repeat_failures: int
    services: Mapping[str, "DrillDisclosure"]
    """By its title, each other service."""
    crossings: Sequence[tuple[str, str]]
    """The titles of the services from which and to which a surplus crosses."""


class SeatCounts(NamedTuple):
    """One category of a selection."""

    category: str
    mandatory: bool
    change: str
    """Whether the category is added, retained or removed, which the advisory tells all members."""
    required: int
    volunteers: int
    mandated: int
    shortfall: int
    added: int
    released: int
    reserves: int
    set_aside: int
    """Exempt, not capable or removed, which are not told apart."""
    close_calls: int
    unsure: int
    """Mandates that leaving out a single month would end."""


class Seat(NamedTuple):
    """A firm that holds a mandate, or has just lost it. Its score is in millionths."""

    category: str
    alias: str
    mandated: bool
    change: str
    score: Band | None


@dataclass(frozen=True)
class SelectionDisclosure(Disclosure):
    """It has no ranks, no weights at which seats change hands, and nothing of past bidding."""

    categories: Sequence[SeatCounts]
    seats: Sequence[Seat]
    firms: int
    ranks_members: bool
    """Whether the rulebook selects members under Rule 914, as IRS and CDS do not."""
    has_close_calls: bool
    """Whether they can be solved for the formula in use."""
    has_reruns: bool
    """Whether any month could be left out."""
    withheld: Sequence[str]
    """The sections that have results, of which this edition shows nothing."""


@dataclass(frozen=True)
class FundDisclosure(Disclosure):
    """Nothing says who sets Cover 2, or who is on a minimum."""

    total: Band | None
    is_cover_2: bool
    meets_cover_2: bool | None
    counts_cme: bool
    """Whether that test counts CME's contribution."""
    members: int
    """How many firms are members on the day."""
    requirements: Spread
    by_alias: Mapping[str, Band]
    withheld: Sequence[str]
    """The sections that have results, of which this edition shows nothing."""


class ScenarioReach(NamedTuple):
    """One scenario's worst case, without its defaulters. The multiples are bands, in millionths."""

    scenario: str
    depth: str
    mutualized: Band | None
    past_fund: Band | None
    past_assessments: Band | None


@dataclass(frozen=True)
class StressDisclosure(Disclosure):
    """Nothing says who defaults in a case, and so nothing says who is affiliated."""

    meets_cover_2: bool
    counts_cme: bool
    """Whether that test counts CME's contribution."""
    depths: Mapping[str, int]
    scenarios: Sequence[ScenarioReach]
    frontier: Sequence[Band]
    """For one group in default, two and so on, the band of the multiple at which the fund runs out, in millionths."""
    what_multiples_scale: str
    charges: Spread
    by_alias: Mapping[str, Band]
    withheld: Sequence[str]
    """The sections that have results, of which this edition shows nothing."""
