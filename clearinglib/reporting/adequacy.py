"""Cover 2 as a test of the funded resources (828), which a fund review and a stress sweep both make."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from clearinglib.core.money import Cents, format_amount, short
from clearinglib.core.table import Kind
from clearinglib.core.trace import WHAT_IF, Entry
from clearinglib.inputs.tables.figures import currency_sign
from clearinglib.reporting import scenarios
from clearinglib.reporting.analysis import Analysis
from clearinglib.reporting.pages.blocks import Block, say
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.words import capital, out_of
from clearinglib.reporting.results import Flag, Rows, Urgent
from clearinglib.rules import sizing

ADEQUACY_COLUMNS = {"loss": Kind.MONEY, "funded": Kind.MONEY, "margin": Kind.MONEY, "passed": Kind.FLAG}


@dataclass(frozen=True)
class Adequacy:
    """The funded resources against each scenario's two largest losses, the worst first."""

    funded: sizing.Funded
    covers: Sequence[sizing.Cover]
    assumed: Sequence[str]
    """The members with no deposit and no fund, whose new requirement stands in."""
    deposits: Mapping[str, Cents]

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


def deposits_given(analysis: Analysis) -> dict[str, Cents]:
    """Return each member's `deposit`, or else its `fund`. One with neither is left out."""
    deposits = {}
    for _, row in analysis.inputs.tables["members"].rows():
        if (deposit := row.get("deposit", row.get("fund"))) is not None:
            deposits[row["member"]] = deposit
    return deposits | {member.member: member.fund for member in analysis.members if member.source == WHAT_IF}


def assess_adequacy(analysis: Analysis, covers: Sequence[sizing.Cover], required: Mapping[str, Cents]) -> Adequacy:
    """Set the funded resources against each scenario. A member's requirement stands in for a deposit not given."""
    given = deposits_given(analysis)
    deposits = {**required, **given}
    funded = sizing.funded_resources(analysis.members, deposits, analysis.rulebook)
    assumed = [member for member in analysis.names if member not in given]
    return Adequacy(funded, covers, assumed, deposits)


def trace_adequacy(test: Adequacy, analysis: Analysis, scope: str) -> Entry:
    """Return the step that gives the margin in the worst scenario."""
    worst = test.covers[0]
    words = (
        f"CME's {format_amount(test.funded.cme)} and deposits of {format_amount(test.funded.deposits)}, "
        f"less the two largest losses in scenario {worst.scenario}, leave"
    )
    rows = scenarios.rows_of(analysis, worst.scenario, worst.members)
    return Entry(scope, "", words, test.margin, analysis.rulebook.cite("adequacy"), tuple(rows))


def _passes_on_idle_deposits(test: Adequacy, analysis: Analysis) -> bool:
    """Return whether some scenario passes only by counting what its defaulters deposited beyond their own losses."""
    losses = scenarios.losses_of(analysis)
    rows = dict(zip(losses.scenarios, losses.cents, strict=True))
    columns = {member: column for column, member in enumerate(losses.members)}
    for cover in test.covers:
        lost = rows[cover.scenario]
        idle = sum(max(0, test.deposits[member] - int(lost[columns[member]])) for member in cover.members)
        if idle > test.funded.margin(cover):
            return True
    return False


def flag_adequacy(test: Adequacy, analysis: Analysis, is_fund_spent: bool = False) -> Iterator[Flag]:
    """Yield the exceptions for a test that fails or that flatters, and for deposits that were not given."""
    if not test.failures and (is_fund_spent or _passes_on_idle_deposits(test, analysis)):
        yield Urgent(
            "Cover 2 is met, yet the default of two groups can exhaust the fund.",
            "The test counts every deposit, but in the waterfall a defaulter's fund meets only its own loss (802.A).",
        )
    if test.failures:
        gap = short(-test.margin, currency_sign(analysis.settings.currency))
        yield Urgent(
            "The funded resources do not meet Cover 2.",
            f"They are {gap} short in scenario “{test.covers[0].scenario}”.",
        )
    if test.assumed and len(test.assumed) < len(analysis.members):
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
    if len(test.assumed) == len(edition.analysis.members):
        deposits = "the new requirements"
    against = "no loss in any scenario"
    if worst.amount:
        against = f"{edition.money(worst.amount)}, the two largest losses in scenario “{worst.scenario}”"
    cme = edition.money(test.funded.cme)
    members = edition.money(test.funded.deposits)
    sentences = [
        f"CME’s contribution of {cme} and {deposits} of {members} stand against {against}.",
        "Assessments do not count.",
    ]
    if test.failures:
        sentences.insert(1, f"{capital(out_of(test.failures, len(test.covers), 'scenario'))} would exceed them.")
    if edition.is_assumed("adequacy"):
        sentences.append("That these are the funded resources is our assumption (828).")
    return say(*sentences, lead="Cover 2.")
