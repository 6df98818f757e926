"""Everything that a drill says of an earlier CDS defaulter's share of later assessments (8H802.B.1)."""

from collections.abc import Iterator

from clearinglib.core.errors import Problem
from clearinglib.core.money import format_amount
from clearinglib.core.table import Kind
from clearinglib.core.trace import Entry
from clearinglib.reporting.pages.blocks import Block
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.results import Flag, Rows, result_table
from clearinglib.reporting.sections import Section, computed
from clearinglib.reports.drill import layout
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.reports.drill.waterfall.assessments import day_assessed
from clearinglib.rules import earlier_defaulters as rule
from clearinglib.rules.duties import Obligation
from clearinglib.rules.earlier_defaulters import Debt
from clearinglib.rules.estate import Default

_COLUMNS = (
    Col("Earlier defaulter", Kind.FIRM),
    Col("Firm", Kind.FIRM),
    Col("Owes", Kind.MONEY, total=True),
    Col("Gets", Kind.MONEY, total=True),
)


@computed
def debts(drill: DrillFigures) -> list[Debt]:
    """Return what each earlier defaulter owes, and what the survivors get of its payment."""
    blank = {row["member"] for _, row in drill.inputs.tables["members"].rows() if "max_assessment" not in row}
    unlimited = {member.member for member in drill.members if member.member in blank and not member.max_assessment}
    return rule.debts(drill.resolutions, drill.aftermath, unlimited, drill.rulebook)


def _shown(drill: DrillFigures) -> list[Debt]:
    """Return the debts, if `defaults` says what was paid of any. Otherwise they are only among the duties."""
    return debts(drill) if any(default.share_paid is not None for default in drill.setup.defaults) else []


def _overpaid(drill: DrillFigures) -> Iterator[tuple[Default, str]]:
    """Yield each default whose payment is more than it owes, with that amount."""
    for default in drill.setup.defaults:
        if default.share_paid:
            owed = sum(debt.owed for debt in debts(drill) if debt.resolution.defaulter == default.defaulter)
            if default.share_paid > owed:
                yield default, format_amount(owed)


def _check_payments(drill: DrillFigures) -> Iterator[Problem]:
    if not drill.edits:  # a what-if may lower what is owed
        for default, owed in _overpaid(drill):
            message = f"It owes only {owed} of its period's later assessments. Put the rest in `recovery`."
            yield Problem(default.source.at("share_paid"), message)


def _findings(drill: DrillFigures) -> Iterator[Flag]:
    for debt in _shown(drill):
        if min(debt.resolution.default.share_paid or 0, debt.owed) > sum(debt.passed_on.values()):
            summary = "An earlier defaulter pays more than the survivors were assessed, and the rest is not shared."
            yield Flag(summary, f"See {debt.resolution.default.source}.")
    for default, owed in _overpaid(drill):
        yield Flag(
            "An earlier defaulter pays more than it owes, so only its share counts.",
            f"That is {owed}; see {default.source}.",
        )


def _invariants(drill: DrillFigures) -> Iterator[str]:
    if _shown(drill):
        yield rule.check(_shown(drill), drill.resolutions)


def _trace(drill: DrillFigures) -> Iterator[Entry]:
    for debt in _shown(drill):
        yield from rule.trace(debt, drill.rulebook)


@result_table(
    "every earlier CDS defaulter that owes a share of later assessments, and every survivor that gets part of it",
    keys={"defaulter": Kind.FIRM, "member": Kind.FIRM},
    columns={"owes": Kind.MONEY, "receives": Kind.MONEY},
    totals=["owes", "receives"],
    since="1.2.0",
)
def defaulter_shares(drill: DrillFigures) -> Rows:
    for debt in _shown(drill):
        yield debt.resolution.defaulter, debt.resolution.defaulter, debt.owed, 0
        for member, amount in sorted(debt.passed_on.items()):
            yield debt.resolution.defaulter, member, 0, amount


def _duties(drill: DrillFigures) -> Iterator[Obligation]:
    if "earlier_defaulters" not in drill.rulebook:
        return
    citation = drill.rulebook.cite("earlier_defaulters")
    days = {resolution.defaulter: day_assessed(drill, resolution) for resolution in drill.resolutions}
    for debt in debts(drill):
        for later, share in debt.shares.items():
            yield Obligation(debt.resolution.defaulter, "pay_share_as_defaulter", share, days[later], None, citation)
        last_assessed = max(days[later] for later in debt.shares)
        for member, amount in debt.passed_on.items():
            yield Obligation(member, "receive_defaulters_share", amount, last_assessed, None, citation)


def _exhibit(drill: DrillFigures, edition: Edition) -> Iterator[Block]:
    if rows := list(defaulter_shares.rows(drill)):
        owed = edition.money(sum(row[2] for row in rows))
        title = f"Earlier defaulters owe {owed} of later assessments, and survivors get what they pay"
        shown, rest, remark = layout.largest_rows(rows, _COLUMNS, "row", "defaulter_shares", layout.NOT_IN_CHARGES)
        note = edition.cite("earlier_defaulters", "as_if_share", then=remark)
        yield grid(edition, title, _COLUMNS, shown, note, rest=rest)


def _letter(drill: DrillFigures, edition: Edition) -> Iterator[str]:
    if total := sum(debt.passed_on.get(edition.reader, 0) for debt in _shown(drill)):
        repaid = f"{edition.would('repaid')} you {edition.exact(total)}"
        yield f"An earlier defaulter’s share of the assessments {repaid}."


SECTION = Section(
    "Earlier defaulters",
    topics=("earlier_defaulters",),
    result_checks=[_check_payments],
    invariants=_invariants,
    trace=_trace,
    tables=[defaulter_shares],
    duties=_duties,
    findings=_findings,
    exhibit=_exhibit,
    letter=_letter,
)
