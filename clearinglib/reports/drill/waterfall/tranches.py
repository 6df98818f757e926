"""Everything that a drill says of product classes, whose losses are met tranche by tranche (802.B.4 of 2024)."""

from collections import Counter
from collections.abc import Iterator

from clearinglib.core.errors import Problem
from clearinglib.core.money import format_amount
from clearinglib.core.table import Kind
from clearinglib.core.trace import Source, describe
from clearinglib.inputs.tables import schema
from clearinglib.inputs.tables.schema import Column, Schema, Type
from clearinglib.reporting.pages.blocks import Block
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.results import Flag, Rows, result_table
from clearinglib.reporting.sections import Check, Section
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.rules.resolution import Resolution
from clearinglib.rules.tranches import STEPS

CLASS_FUNDS = Schema(
    "class_funds",
    "For base-2024, each requirement by product class",
    key=("member", "product_class"),
    columns=(
        schema.MEMBER,
        Column("product_class", Type.ID, "Product class", required=True, names="product_class"),
        Column("fund", Type.MONEY, "That class's part of the requirement", required=True),
    ),
)

_STEP_NAMES = {
    "cme_segment": "Its segment of CME’s contribution",
    "own_tranche": "Its own tranche",
    "commingled": "The commingled tranche",
    "own_assessments": "Its own assessment power",
    "spare_cme": "What is left of CME’s contribution",
    "spare_tranches": "What is left of other tranches",
    "spare_assessments": "What is left of assessment power",
    "uncovered": "Uncovered",
}


def _check_class_funds(drill: DrillFigures) -> Iterator[Problem]:
    if not drill.setup.class_funds:
        return
    totals: Counter[str] = Counter()
    for row in drill.setup.class_funds:
        totals[row.member] += row.fund
    for firm in drill.members:
        member = drill.register.firm_on(firm.member, drill.first_default_date)
        if totals[member.member] != member.fund:
            message = f"Its rows in class_funds add up to {format_amount(totals[member.member])}. Make the two agree."
            yield Problem(member.source.at("fund"), message)


@result_table(
    "every step for every class, where a default has losses in several product classes",
    keys={"defaulter": Kind.FIRM, "product_class": Kind.LABEL, "step": Kind.WORD},
    columns={"amount": Kind.MONEY, "paragraph": Kind.WORD},
    since="1.0.0",
)
def tranches(drill: DrillFigures) -> Rows:
    for resolution in drill.resolutions:
        for step, amounts in resolution.by_class.items():
            for product_class, amount in amounts.items():
                yield resolution.defaulter, product_class, step, amount, STEPS[step]


def _findings(drill: DrillFigures) -> Iterator[Flag]:
    classes = {row.product_class for row in drill.setup.class_funds}
    if len(classes) > 1 and (rows := _rows_without_class(drill)):
        summary = "Losses with no product class are spread over every class by tranche size."
        yield Flag(summary, f"See {describe(rows)}.")

    has_tranches = "tranche_share" in drill.rulebook
    if not has_tranches and drill.inputs.tables.get(CLASS_FUNDS.name):
        yield Flag("The class_funds table is not used, as only the base-2024 rulebook has product classes.")
    if has_tranches and not drill.setup.class_funds:
        yield Flag("No class_funds were given, so the whole fund is assumed to be one product class.")


def _rows_without_class(drill: DrillFigures) -> list[Source]:
    """Return the rows of accounts and lots whose loss is in no product class."""
    rows = [account.source for account in drill.setup.accounts if not account.product_class]
    for resolution in drill.resolutions:
        for pool in resolution.estate.pools:
            # A lot that names no class takes its accounts' class, if they have only one.
            if len({account.product_class for account in pool.accounts}) != 1:
                rows += [lot.source for lot, _ in pool.lot_costs if not lot.product_class]
    return rows


def classes_table(edition: Edition, resolution: Resolution) -> Block:
    """Return the table of what each step meets of each class's loss."""
    classes = list(resolution.by_class["uncovered"])
    columns = [
        Col("Each class’s loss is met by"),
        *(Col(name, Kind.MONEY, total=True) for name in classes),
        Col("Paragraph"),
    ]
    title = "No class draws on another’s resources"
    rows = []
    for step, amounts in resolution.by_class.items():
        rows.append((_STEP_NAMES[step], *(amounts[name] for name in classes), STEPS[step]))
        if step.startswith("spare") and any(amounts.values()):
            title = "Resources that one class did not need go to another"
    note = edition.cite("tranche_order", "tranche_share", "class_losses", "commingled_split", "within_tranche")
    return grid(edition, title, columns, rows, note)


SECTION = Section(
    "Tranches",
    topics=("tranches",),
    inputs=[CLASS_FUNDS],
    checks=[Check(_check_class_funds, reads=("defaults", "deposits", "members", CLASS_FUNDS.name))],
    tables=[tranches],
    findings=_findings,
    is_disclosed=True,
)
