"""Everything that a drill says of costs that go on to carried members (802.B.5) or to customers (802.B.6)."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from clearinglib.core.errors import Problem, quoted
from clearinglib.core.table import Kind
from clearinglib.core.trace import Entry
from clearinglib.inputs.tables.schema import MEMBER, Column, Schema, Type
from clearinglib.reporting.pages.blocks import Block
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import capital, count_in_words
from clearinglib.reporting.results import Flag, Rows, result_table
from clearinglib.reporting.sections import Check, Section, computed
from clearinglib.reports.drill import layout
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.reports.drill.layout import account_name, largest_rows, scope_of
from clearinglib.reports.drill.waterfall.assessments import day_assessed
from clearinglib.rules import recharges as rule
from clearinglib.rules.duties import Obligation
from clearinglib.rules.recharges import Carried, Recharge
from clearinglib.rules.resolution import Resolution

CARRIED = Schema(
    "carried",
    "Clearing members that others carry",
    key=("member", "carried_member"),
    columns=(
        MEMBER,
        Column(
            "carried_member",
            Type.ID,
            "A firm that it carries; or itself, for its own weight",
            required=True,
            names="carried_member",
        ),
        Column("weight", Type.NUMBER, "That firm's weight in sharing the member's assessment", required=True),
    ),
)

_RECHARGES = (layout.MEMBER, Col("Carried member", Kind.FIRM), Col("Passed on", Kind.MONEY, total=True))
_COSTS = (Col("Lot", Kind.LABEL), Col("Customer"), Col("Cost", Kind.MONEY, total=True))


@computed
def carried(drill: DrillFigures) -> list[Carried]:
    """Return the rows of `carried`, with each carried firm that is in `members` under its id."""
    rows = drill.facts(CARRIED.name, Carried)
    return [replace(row, carried_member=drill.id_if_known(row.carried_member)) for row in rows]


@computed
def passed_on(drill: DrillFigures) -> list[Recharge]:
    """Return what members charge those that they carry, default by default."""
    return [recharge for resolution in drill.resolutions for recharge in rule.recharges(resolution, carried(drill))]


def _duties(drill: DrillFigures) -> Iterator[Obligation]:
    for resolution in drill.resolutions:
        for row in rule.recharges(resolution, carried(drill)):
            if row.amount:
                day = day_assessed(drill, resolution)
                citation = drill.rulebook.cite("recharge")
                yield Obligation(row.member, "charge_carried_members", row.amount, day, None, citation)


def _check_weights(drill: DrillFigures) -> Iterator[Problem]:
    by_member: dict[str, list[Carried]] = {}
    for row in carried(drill):
        by_member.setdefault(row.member, []).append(row)
    for member, rows in by_member.items():
        firms = [row.carried_member for row in rows]
        if member not in firms:
            message = f"{quoted(member)} has no weight of its own. Add a row in which it is its own carried_member."
            yield Problem(rows[0].source.at("carried_member"), message)
        elif len(set(firms)) < len(firms):
            yield Problem(rows[-1].source.at("carried_member"), f"{quoted(member)} lists one firm twice. Keep one row.")
        elif not any(row.weight for row in rows):
            message = f"Every weight of {quoted(member)} is zero. Give one above zero."
            yield Problem(rows[0].source.at("weight"), message)


def _trace(drill: DrillFigures) -> Iterator[Entry]:
    for resolution in drill.resolutions:
        yield from rule.trace(rule.recharges(resolution, carried(drill)), scope_of(drill, resolution), drill.rulebook)


@result_table(
    "every carried member's share of an assessment that was paid in full",
    keys={"defaulter": Kind.FIRM, "member": Kind.FIRM, "carried_member": Kind.FIRM},
    columns={"amount": Kind.MONEY},
    headline=["amount"],
    totals=["amount"],
    since="1.1.0",
)
def recharges(drill: DrillFigures) -> Rows:
    for recharge in passed_on(drill):
        yield recharge.defaulter, recharge.member, recharge.carried_member, recharge.amount


def _findings(drill: DrillFigures) -> Iterator[Flag]:
    defaulters = {resolution.defaulter for resolution in drill.resolutions}
    charged = {recharge.carried_member for recharge in passed_on(drill) if recharge.amount}
    if firms := sorted(charged & defaulters):
        yield Flag("An assessment is passed on to a firm that defaults, and may not pay.", f"See {drill.named(firms)}.")


def _exhibit(drill: DrillFigures, edition: Edition) -> Iterator[Block]:
    totals: Counter[tuple[str, str]] = Counter()
    for recharge in passed_on(drill):
        totals[recharge.member, recharge.carried_member] += recharge.amount
    if not totals:
        return
    rows = [(*firms, amount) for firms, amount in totals.most_common()]
    shown, rest, remark = largest_rows(rows, _RECHARGES, "row", "recharges", layout.NOT_IN_CHARGES)
    who = capital(count_in_words(len({member for member, _ in totals}), "member passes", "members pass"))
    title = f"{who} on {edition.money(totals.total())} of assessments"
    yield grid(edition, title, _RECHARGES, shown, edition.cite("recharge", then=remark), rest=rest)


def _letter(drill: DrillFigures, edition: Edition) -> Iterator[str]:
    if total := sum(recharge.amount for recharge in passed_on(drill) if recharge.member == edition.reader):
        yield f"Of your assessments, {edition.exact(total)} is the share of the clearing members that you carry."
    if total := sum(recharge.amount for recharge in passed_on(drill) if recharge.carried_member == edition.reader):
        passed = f"{edition.would('passed')} on {edition.exact(total)}"
        yield f"Beyond your own charge, the member that carries you {passed} of its assessments."


def _trace_costs(drill: DrillFigures) -> Iterator[Entry]:
    for resolution in drill.resolutions:
        yield from rule.trace_costs(rule.customer_costs(resolution), scope_of(drill, resolution), drill.rulebook)


@result_table(
    "every named customer's part of a lot's cost",
    keys={"lot": Kind.LABEL, "account": Kind.WORD, "customer": Kind.TEXT},
    columns={"cost": Kind.MONEY},
    totals=["cost"],
    since="1.1.0",
)
def customer_costs(drill: DrillFigures) -> Rows:
    for resolution in drill.resolutions:
        for part in rule.customer_costs(resolution):
            yield part.lot.lot, part.account, part.customer, part.cost


def customer_costs_table(edition: Edition, resolution: Resolution) -> Iterator[Block]:
    """Yield how customers that share a pool also share a lot. The table of accounts shows any other's cost."""
    alone = {pool.key for pool in resolution.estate.pools if pool.customer}
    rows = []
    for part in sorted(rule.customer_costs(resolution), key=lambda part: -abs(part.cost)):
        if not part.lot.customer and (part.account, part.customer) not in alone:
            rows.append((part.lot.lot, account_name(part.account, part.customer), part.cost))
    if len(rows) > 1:
        shown, rest, remark = largest_rows(rows, _COSTS, "row", "customer_costs")
        title = "Customers share the cost of a bulk lot by their performance bond"
        note = edition.cite("bulk_lot", then=remark)
        yield grid(edition, title, _COSTS, shown, note, like=resolution.estate.loss, rest=rest)


SECTION = Section(
    "Assessments passed on",
    topics=("recharge",),
    inputs=[CARRIED],
    checks=[Check(_check_weights, reads=("members", CARRIED.name))],
    trace=_trace,
    tables=[recharges],
    duties=_duties,
    findings=_findings,
    exhibit=_exhibit,
    letter=_letter,
)
CUSTOMER_COSTS = Section(
    "Customers’ costs", topics=("bulk_lot",), trace=_trace_costs, tables=[customer_costs], is_disclosed=True
)
