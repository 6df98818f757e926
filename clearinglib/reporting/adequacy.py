"""Cover 2 as a test of the funded resources (828, 8G07.1, 8H07.1), which a fund review and a stress sweep both make."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from clearinglib.core.calendar import format_date
from clearinglib.core.money import Cents, format_amount, short
from clearinglib.core.table import Kind
from clearinglib.core.trace import Entry
from clearinglib.core.wording import listed
from clearinglib.inputs.tables.figures import currency_sign
from clearinglib.reporting import scenarios
from clearinglib.reporting.analysis import Analysis
from clearinglib.reporting.daily_cover import CoverFigures
from clearinglib.reporting.pages.blocks import Block, say
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.words import COVER_2_TEST, on_day, out_of
from clearinglib.reporting.results import Flag, Rows, Urgent
from clearinglib.reporting.stress_results import Day
from clearinglib.rules import exhaustion, sizing
from clearinglib.rules.model import Member
from clearinglib.rules.register import balance_of, deposit_of

WHY_THE_FUND_CAN_RUN_OUT = (
    "The test counts the defaulters' deposits, but each can be used only for its owner's loss (802.A)."
)
ADEQUACY_COLUMNS = {"loss": Kind.MONEY, "funded": Kind.MONEY, "margin": Kind.MONEY, "passed": Kind.FLAG}


@dataclass(frozen=True)
class Adequacy:
    """The funded resources against each scenario's two largest losses, the worst first."""

    funded: sizing.Funded
    covers: Sequence[sizing.Cover]
    assumed: Sequence[str]
    """The members with no deposit and no fund, whose new requirement stands in."""
    members: Sequence[Member]
    days: int
    """How many days were tested, of which this has the least margin."""

    @property
    def margin(self) -> Cents:
        """What is left in the worst scenario. It is negative if the test fails."""
        return self.funded.margin(self.covers[0])

    @property
    def failures(self) -> int:
        """How many scenarios fail."""
        return sum(self.funded.margin(cover) < 0 for cover in self.covers)

    def rows(self) -> Rows:
        """Yield the rows of the result table."""
        for cover in self.covers:
            margin = self.funded.margin(cover)
            yield cover.scenario, cover.amount, self.funded.total, margin, margin >= 0


def assess_adequacy(
    analysis: CoverFigures, covers: Sequence[sizing.Cover], members: Sequence[Member], assumed: Sequence[str] = ()
) -> Adequacy:
    """Set the funded resources of the members on the day against each scenario."""
    return Adequacy(
        sizing.funded_resources(members, analysis.rulebook), covers, assumed, members, len(analysis.stress_days)
    )


def trace_adequacy(test: Adequacy, analysis: Analysis, scope: str) -> Entry:
    """Return the step that gives the margin in the worst scenario."""
    worst = test.covers[0]
    resources = f"Deposits within requirements of {format_amount(test.funded.balances)}"
    if test.funded.cme is not None:
        resources += f" and CME's {format_amount(test.funded.cme)}"
    words = f"{resources}, less the two largest losses in scenario {worst.scenario}{on_day(worst.day)}, leave"
    rows = scenarios.rows_of(analysis, worst.scenario, worst.members, worst.day)
    return Entry(scope, "", words, test.margin, analysis.rulebook.cite("adequacy"), rows)


def _can_exhaust_the_fund(analysis: CoverFigures, day: Day) -> bool:
    """Return whether, on a day, some two groups leave more than CME's contribution and the others' balances."""
    losses = scenarios.losses_of(analysis, day)
    return exhaustion.find_worst_pair(losses, analysis.members_tested(day), {}, analysis.rulebook).left < 0


def _flag_exhaustion(analysis: CoverFigures, is_fund_spent: bool) -> Iterator[Flag]:
    days = [day for day in analysis.stress_days if _can_exhaust_the_fund(analysis, day)]
    if not days and not is_fund_spent:
        return
    detail = WHY_THE_FUND_CAN_RUN_OUT
    if dates := [format_date(day) for day in days if day]:
        detail = f"See {listed(dates, 3)}. {detail}"
    yield Urgent("Cover 2 is met, yet the default of two groups can exhaust the fund.", detail)


def flag_adequacy(test: Adequacy, analysis: CoverFigures, is_fund_spent: bool = False) -> Iterator[Flag]:
    """Yield the exceptions for a test that fails or that flatters, and for deposits that were not given."""
    if not test.failures:
        yield from _flag_exhaustion(analysis, is_fund_spent)
    else:
        gap = short(-test.margin, currency_sign(analysis.settings.currency))
        yield Urgent(
            "The funded resources do not meet Cover 2.",
            f"They are {gap} short in scenario “{test.covers[0].scenario}”{on_day(test.covers[0].day)}.",
        )
    if test.assumed and len(test.assumed) < len(test.members):
        summary = "Some members have no deposit given, so the test of Cover 2 counts their new requirement."
        yield Urgent(summary, f"See {analysis.named(test.assumed)}.")


def describe_verdict(edition: Edition, test: Adequacy) -> str:
    """Return the headline with which a fund review and a stress report both lead."""
    if test.margin < 0:
        return f"Funded resources fall {edition.money(-test.margin)} short of Cover 2"
    if not test.margin:
        return "Funded resources meet Cover 2, with nothing to spare"
    return f"Funded resources meet Cover 2, with {edition.money(test.margin)} to spare"


def describe_test(edition: Edition, test: Adequacy) -> Block:
    """Return page one's paragraph on which resources are set against which losses."""
    worst = test.covers[0]
    deposits = "members’ deposits"
    if len(test.assumed) == len(test.members):
        deposits = "the new requirements"
    resources = f"{deposits} of {edition.money(test.funded.balances)}"
    uncounted = "CME’s contribution or assessments"
    if test.funded.cme is not None:
        resources = f"CME’s contribution of {edition.money(test.funded.cme)} and {resources}"
        uncounted = "assessments"
    losses = "Nobody loses in any scenario."
    if worst.amount:
        when = f"in scenario “{worst.scenario}”{on_day(worst.day)}"
        if test.days > 1:
            when += ", the day with least to spare" if test.margin >= 0 else ", the day of the largest shortfall"
        losses = f"They come to {edition.money(worst.amount)} {when}."
    basis = " (our reading of Rule 828)" if edition.is_assumed("adequacy") else ""
    sentences = [
        f"{COVER_2_TEST} {losses}",
        f"Against them we count {resources}, but not {uncounted}{basis}.",
    ]
    if test.failures and len(test.covers) > 1:
        sentences.append(f"That is too little in {out_of(test.failures, len(test.covers), 'scenario')}.")
    if excess := sum(deposit_of(member) - balance_of(member) for member in test.members):
        sentences.append(f"A further {edition.money(excess)} is deposited above requirements, and is left out.")
    return say(*sentences, lead="Cover 2.")
