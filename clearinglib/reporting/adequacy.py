"""Cover 2 as a test of the funded resources (828), which a fund review and a stress sweep both make."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from clearinglib.core.money import Cents, format_amount, short
from clearinglib.core.table import Kind
from clearinglib.core.trace import Record
from clearinglib.inputs.tables.figures import currency_sign
from clearinglib.reporting import scenarios
from clearinglib.reporting.analysis import Analysis
from clearinglib.reporting.results import Flag, Rows
from clearinglib.reporting.what_ifs.arguments import WHAT_IF
from clearinglib.rules import sizing

COLUMNS = {"loss": Kind.MONEY, "funded": Kind.MONEY, "margin": Kind.MONEY, "passed": Kind.FLAG}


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
        """In the worst scenario. It is negative if the test fails."""
        return self.funded.margin(self.covers[0])

    @property
    def failures(self) -> int:
        """How many scenarios fail."""
        return len([cover for cover in self.covers if self.funded.margin(cover) < 0])

    def rows(self) -> Rows:
        """Those of the result table."""
        for cover in self.covers:
            margin = self.funded.margin(cover)
            yield cover.scenario, cover.amount, self.funded.total, margin, margin >= 0


def deposits_given(analysis: Analysis) -> dict[str, Cents]:
    """Each member's `deposit`, or else its `fund`. One with neither is left out."""
    found = {}
    for _, row in analysis.inputs.tables["members"].rows():
        if (deposit := row.get("deposit", row.get("fund"))) is not None:
            found[row["member"]] = deposit
    return found | {member.member: member.fund for member in analysis.members if member.source == WHAT_IF}


def adequacy_of(
    analysis: Analysis, covers: Sequence[sizing.Cover], required: Mapping[str, Cents], record: Record
) -> Adequacy:
    """`required` stands in for a deposit that is not given."""
    given = deposits_given(analysis)
    deposits = {**required, **given}
    funded = sizing.funded_resources(analysis.members, deposits, analysis.rulebook)
    found = Adequacy(funded, covers, [member for member in analysis.names if member not in given], deposits)
    step = (
        f"CME's {format_amount(funded.cme)} and deposits of {format_amount(funded.deposits)}, "
        f"less the two largest losses in scenario {covers[0].scenario}, leave"
    )
    rows = scenarios.rows_of(analysis, covers[0].scenario, covers[0].members)
    record.note("", step, found.margin, analysis.rulebook.cite("adequacy"), rows)
    return found


def _passes_on_idle_deposits(found: Adequacy, analysis: Analysis) -> bool:
    """Whether some scenario passes only by counting what its defaulters deposited beyond their own losses."""
    losses = scenarios.losses_of(analysis)
    rows = dict(zip(losses.scenarios, losses.cents, strict=True))
    columns = {member: column for column, member in enumerate(losses.members)}
    for cover in found.covers:
        lost = rows[cover.scenario]
        idle = sum(max(0, found.deposits[member] - int(lost[columns[member]])) for member in cover.members)
        if idle > found.funded.margin(cover):
            return True
    return False


def adequacy_flags(found: Adequacy, analysis: Analysis, is_fund_spent: bool = False) -> Iterator[Flag]:
    """A test that fails or that flatters, and deposits that were not given."""
    if not found.failures and (is_fund_spent or _passes_on_idle_deposits(found, analysis)):
        yield Flag(
            "Cover 2 is met, yet the default of two groups can exhaust the fund.",
            "The test counts every deposit, but in the waterfall a defaulter's fund meets only its own loss (802.A).",
        )
    if found.failures:
        by = short(-found.margin, currency_sign(analysis.settings.currency))
        yield Flag(
            "The funded resources do not meet Cover 2.",
            f"They are {by} short in scenario “{found.covers[0].scenario}”.",
        )
    if found.assumed and len(found.assumed) < len(analysis.members):
        summary = "Some members have no deposit given, so the test of Cover 2 counts their new requirement."
        yield Flag(summary, f"See {analysis.named(found.assumed)}.")
