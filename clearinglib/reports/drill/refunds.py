"""Everything that a drill says of what is later recovered from a defaulter, and whom it repays (802.E)."""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from clearinglib.core.money import Cents
from clearinglib.core.scalars import natural
from clearinglib.core.table import Kind
from clearinglib.core.trace import Entry
from clearinglib.reporting.pages.blocks import Block
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import LAYERS, count_in_words, phrase
from clearinglib.reporting.results import Rows, result_table
from clearinglib.reporting.sections import Section, computed
from clearinglib.reports.drill.earlier_defaulters import debts
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.reports.drill.layout import AFTER_THE_WATERFALL, HOLDER, MEMBER, largest_rows
from clearinglib.reports.drill.recharges import passed_on
from clearinglib.reports.drill.termination import ending
from clearinglib.rules import refunds as rule
from clearinglib.rules.layers import Layer
from clearinglib.rules.recharges import Recharge
from clearinglib.rules.refunds import Recovery

_BY_CLASS = (
    Col("Repaid in this order"),
    Col("Borne", Kind.MONEY, total=True),
    Col("Repaid", Kind.MONEY, total=True),
    Col("Share\nrepaid", Kind.SHARE),
)


@computed
def recoveries(drill: DrillFigures) -> tuple[Recovery, ...]:
    """Return each defaulter's recovery, divided among those who bore its loss."""
    return rule.refund(drill.resolutions, drill.aftermath, list(_adjustments(drill)), drill.rulebook)


def _adjustments(drill: DrillFigures) -> Iterator[rule.Adjustment]:
    """Yield what the last CDS cycle took or repaid, and what earlier defaulters' payments repaid."""
    if ended := ending(drill):
        for (layer, party), amount in ended.charges.items():
            yield rule.Adjustment(drill.resolutions[-1].period, layer, party, amount)
    for debt in debts(drill):
        for member, amount in debt.passed_on.items():
            yield rule.Adjustment(debt.resolution.period, Layer.ASSESSMENTS, member, -amount)


@computed
def refunds_by_class(drill: DrillFigures) -> dict[str, Counter[str]]:
    """Return what all the recoveries repay each party, in each class that they reach, in the order of repayment."""
    totals: dict[str, Counter[str]] = {layer: Counter() for layer in drill.rulebook.refunds}
    for recovery in recoveries(drill):
        for layer, repaid in recovery.refunds.items():
            totals[layer].update(repaid)
    return {layer: repaid for layer, repaid in totals.items() if repaid}


def refunds_to(drill: DrillFigures, party: str) -> dict[str, Cents]:
    """Return a party's refund in each class in which it has one."""
    return {layer: repaid[party] for layer, repaid in refunds_by_class(drill).items() if repaid[party]}


def _invariants(drill: DrillFigures) -> Iterator[str]:
    if recoveries(drill):
        yield rule.check(recoveries(drill))


def _trace(drill: DrillFigures) -> Iterator[Entry]:
    for recovery in recoveries(drill):
        yield from rule.trace(recovery, drill.rulebook)


@result_table(
    "every amount above zero that recoveries repay",
    keys={"layer": Kind.WORD, "party": Kind.FIRM},
    columns={"amount": Kind.MONEY},
    headline=["amount"],
    totals=["amount"],
    since="1.0.0",
)
def refunds(drill: DrillFigures) -> Rows:
    for layer, repaid in refunds_by_class(drill).items():
        for party, amount in sorted(repaid.items()):
            yield layer, party, amount


@result_table(
    "every customer's part of its member's refund",
    keys={"defaulter": Kind.FIRM, "layer": Kind.WORD, "member": Kind.FIRM, "account": Kind.WORD, "customer": Kind.TEXT},
    columns={"amount": Kind.MONEY},
    totals=["amount"],
    since="1.1.0",
)
def customer_refunds(drill: DrillFigures) -> Rows:
    for recovery in recoveries(drill):
        for layer, holder, amount in recovery.customers:
            yield recovery.defaulter, layer, *holder, amount


def _summary(drill: DrillFigures, edition: Edition) -> Iterator[str]:
    if repaid := sum(recovery.amount - recovery.surplus for recovery in recoveries(drill)):
        yield f"A later recovery repays {edition.money(repaid)}."
    elif recoveries(drill):
        yield "A later recovery has nobody to repay."


def _exhibit(drill: DrillFigures, edition: Edition) -> Iterator[Block]:
    for recovery in recoveries(drill):
        yield _recovery_table(edition, recovery)


def _recovery_table(edition: Edition, recovery: Recovery) -> Block:
    rows: list[tuple[Any, ...]] = []
    for layer, by_party in recovery.refunds.items():
        if borne := recovery.claims[layer].total():
            repaid = sum(by_party.values())
            rows.append((LAYERS[layer], borne, repaid, Fraction(repaid, borne)))
    if recovery.surplus:
        rows.append(("Surplus, after every class is repaid", None, recovery.surplus, None))

    remark = "Only what was borne for this default counts, and a firm in default is repaid only for its customers."
    if to_customers := sum(refund.amount for refund in recovery.customers):
        remark += f" Members pass {edition.money(to_customers)} on to customers."
    subject = f"A recovery of {edition.money(recovery.amount)} from {edition.firm(recovery.defaulter)}"
    return grid(edition, f"{subject} {_how_far(recovery)}", _BY_CLASS, rows, edition.cite("refunds", then=remark))


def _how_far(recovery: Recovery) -> str:
    if recovery.surplus:
        return "leaves a surplus"
    last_reached = [layer for layer, repaid in recovery.refunds.items() if repaid][-1]
    if last_reached == Layer.CME_CONTRIBUTION:
        return f"runs out in {LAYERS[last_reached]}"
    return f"runs out in the {LAYERS[last_reached].lower()}"


def _appendix(drill: DrillFigures, edition: Edition) -> Iterator[Block]:
    if by_class := refunds_by_class(drill):
        yield _parties_table(edition, by_class)
    rows = []
    for _, layer, member, account, customer, amount in customer_refunds.rows(drill):
        rows.append((member, phrase(account), customer, LAYERS[layer], amount))
    if rows:
        title = f"Members pass {count_in_words(len(rows), 'refund')} on to customers"
        columns = [*HOLDER, Col("For"), Col("Refund", Kind.MONEY, total=True)]
        yield grid(edition, title, columns, rows, edition.cite("refunds"), exact=True)


def _parties_table(edition: Edition, by_class: dict[str, Counter[str]]) -> Block:
    totals = sum(by_class.values(), Counter[str]())
    amounts = {LAYERS[layer].replace(" ", "\n"): repaid for layer, repaid in by_class.items()}
    if len(amounts) > 1:
        amounts["Refund"] = totals
    columns = [Col("Party", Kind.FIRM), *(Col(heading, Kind.MONEY, total=True) for heading in amounts)]
    rows = []
    for party in sorted(totals, key=lambda party: natural(edition.analysis.name(party))):
        rows.append((party, *(repaid[party] for repaid in amounts.values())))
    title = f"Refunds go to {count_in_words(len(rows), 'recipient')}"
    return grid(edition, title, columns, rows, edition.cite("refunds"), exact=True)


@computed
def _to_carried(drill: DrillFigures) -> list[Recharge]:
    if "carried_refunds" not in drill.rulebook:
        return []
    rows: list[Recharge] = []
    for recovery in recoveries(drill):
        rows += rule.reach_carried(recovery, drill.resolutions, passed_on(drill))
    return rows


def _trace_carried(drill: DrillFigures) -> Iterator[Entry]:
    for row in _to_carried(drill):
        step = f"Of its refund of assessments, it returns to {row.carried_member}, which it carries"
        citation = drill.rulebook.cite("carried_refunds")
        yield Entry(f"Recovery from {row.defaulter}", row.member, step, row.amount, citation, (row.source,))


@result_table(
    "every carried CDS member's part of a refund of assessments",
    keys={"defaulter": Kind.FIRM, "member": Kind.FIRM, "carried_member": Kind.FIRM},
    columns={"amount": Kind.MONEY},
    totals=["amount"],
    since="1.2.0",
)
def carried_refunds(drill: DrillFigures) -> Rows:
    for row in _to_carried(drill):
        yield row.defaulter, row.member, row.carried_member, row.amount


def _carried_table(drill: DrillFigures, edition: Edition) -> Iterator[Block]:
    if rows := list(carried_refunds.rows(drill)):
        firms = (Col("Recovered from", Kind.FIRM), MEMBER, Col("Carried member", Kind.FIRM))
        columns = (*firms, Col("Passed on", Kind.MONEY, total=True))
        shown, rest, remark = largest_rows(rows, columns, "row", "carried_refunds")
        title = f"Carried members get {edition.money(sum(row[-1] for row in rows))} of the refunds"
        yield grid(edition, title, columns, shown, edition.cite("carried_refunds", then=remark), rest=rest)


def _carried_letter(drill: DrillFigures, edition: Edition) -> Iterator[str]:
    if total := sum(row.amount for row in _to_carried(drill) if row.member == edition.reader):
        yield f"Of your refunds, {edition.exact(total)} is the share of the clearing members that you carry."
    if total := sum(row.amount for row in _to_carried(drill) if row.carried_member == edition.reader):
        yield f"The member that carries you {edition.would('passed')} on {edition.exact(total)} of its refunds."


TO_CARRIED_MEMBERS = Section(
    "Refunds passed on",
    topics=("carried_refunds",),
    trace=_trace_carried,
    tables=[carried_refunds],
    exhibit=_carried_table,
    letter=_carried_letter,
)
SECTION = Section(
    "Refunds",
    topics=("refunds",),
    invariants=_invariants,
    trace=_trace,
    tables=[refunds, customer_refunds],
    summary=_summary,
    lead=AFTER_THE_WATERFALL,
    exhibit=_exhibit,
    appendix=_appendix,
    is_disclosed=True,
)
