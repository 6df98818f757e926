"""Everything that a drill says of losses finalized at different times, and of the true-up (802.B.4, 802.C, 802.D.2)."""

from collections.abc import Iterator

from clearinglib.core.errors import Problem, quoted
from clearinglib.core.money import format_amount
from clearinglib.core.table import Kind
from clearinglib.core.trace import Entry
from clearinglib.inputs.tables.schema import DATE, DEFAULTER, Column, Schema, Type
from clearinglib.reporting.pages.blocks import Block
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.results import Flag, Rows, result_table
from clearinglib.reporting.sections import Check, Section, computed
from clearinglib.reports.drill.checks import check_not_before_default
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.reports.drill.layout import scope_of
from clearinglib.rules import true_up as rule
from clearinglib.rules.finalizations import DatedAmount, Finalization
from clearinglib.rules.haircuts import CME

FINALIZATIONS = Schema(
    "finalizations",
    "The day on which the loss in each product class became final",
    key=("defaulter", "product_class"),
    columns=(DEFAULTER, Column("product_class", Type.ID, "Product class", required=True, names="product_class"), DATE),
    depends_on_defaulters=True,
    is_rare=True,
)


def _dated_amounts(name: str, about: str) -> Schema:
    columns = (DEFAULTER, DATE, Column("amount", Type.MONEY, "The amount", required=True))
    identity = ("defaulter", "date", "amount")
    return Schema(name, about, (), columns, identity=identity, depends_on_defaulters=True, is_rare=True)


LATE_ASSETS = _dated_amounts("late_assets", "A defaulter's assets that arrive later, beyond its other_assets")
BORROWINGS = _dated_amounts("borrowings", "What an emergency borrows of the funds held for losses not yet final")


def _rows(drill: DrillFigures) -> list[Finalization | DatedAmount]:
    return [*drill.setup.finalizations, *drill.setup.late_assets, *drill.facts(BORROWINGS.name, DatedAmount)]


@computed
def _true_ups(drill: DrillFigures) -> list[rule.TrueUp]:
    defaulters = {row.defaulter for row in _rows(drill)}
    borrowings = drill.facts(BORROWINGS.name, DatedAmount)
    resolutions = [resolution for resolution in drill.resolutions if resolution.defaulter in defaulters]
    return [rule.settle_up(resolution, drill.setup, borrowings, drill.rulebook) for resolution in resolutions]


def _check_dates(drill: DrillFigures) -> Iterator[Problem]:
    return check_not_before_default(_rows(drill), drill.setup)


def _check_parties(drill: DrillFigures) -> Iterator[Problem]:
    for member in drill.members:
        if member.member in (CME, rule.UNPAID, rule.UNCOVERED) and _rows(drill):
            yield Problem(member.source.at("member"), "The true-up has a party of this name. Give the firm another id.")


def _check_results(drill: DrillFigures) -> Iterator[Problem]:
    """Refuse a class with no day, and a borrowing of more than is held. Under a what-if each is only flagged."""
    if drill.changes:
        return
    for settled in _true_ups(drill):
        for name in _undated_classes(drill, settled):
            message = f"{quoted(settled.resolution.defaulter)} has accounts or a loss in {quoted(name)}. Add its row."
            yield Problem(settled.sources[0].file, message)
        for row, drawn, unmet, _ in settled.borrowings:
            if unmet:
                message = (
                    f"Only {format_amount(sum(drawn))} is held on that day for losses that are not yet final. "
                    "Correct this row, or give the days in finalizations."
                )
                yield Problem(row.source.at("amount"), message)


def _undated_classes(drill: DrillFigures, settled: rule.TrueUp) -> list[str]:
    """Return the classes that lack a row in `finalizations`, where the default has rows for others."""
    resolution = settled.resolution
    dated = {row.product_class for row in drill.setup.finalizations if row.defaulter == resolution.defaulter}
    held = {account.product_class for account in resolution.estate.accounts}
    needed = [name for name, loss in resolution.class_losses.items() if loss or name in held]
    return [name for name in needed if dated and name not in dated]


@result_table(
    "every party to a default that has finalizations or late assets; a positive `difference` goes back to it",
    keys={"defaulter": Kind.FIRM, "party": Kind.FIRM},
    columns={"paid": Kind.MONEY, "should_pay": Kind.MONEY, "difference": Kind.MONEY},
    totals=["paid", "should_pay"],
    since="1.2.0",
)
def true_up(drill: DrillFigures) -> Rows:
    for settled in _true_ups(drill):
        for line in settled.lines:
            yield settled.resolution.defaulter, *line, line.difference


@result_table(
    "every day on which an emergency borrows, with where it draws from",
    keys={"defaulter": Kind.FIRM, "date": Kind.DATE},
    columns={"collateral": Kind.MONEY, "cme_contribution": Kind.MONEY, "fund": Kind.MONEY},
    since="1.2.0",
)
def borrowed(drill: DrillFigures) -> Rows:
    for settled in _true_ups(drill):
        for day in sorted({borrowing.row.date for borrowing in settled.borrowings}):
            draws = [borrowing.drawn for borrowing in settled.borrowings if borrowing.row.date == day]
            yield settled.resolution.defaulter, day, *map(sum, zip(*draws, strict=True))


def _invariants(drill: DrillFigures) -> Iterator[str]:
    if _true_ups(drill):
        yield from rule.check(_true_ups(drill))


def _trace(drill: DrillFigures) -> Iterator[Entry]:
    for settled in _true_ups(drill):
        yield from rule.trace(settled, scope_of(drill, settled.resolution), drill.rulebook)


def _findings(drill: DrillFigures) -> Iterator[Flag]:
    for settled in _true_ups(drill):
        detail = f"See the default of {drill.name(settled.resolution.defaulter)}."
        if _undated_classes(drill, settled):
            yield Flag("A product class with no row in finalizations is taken to be final with the first.", detail)
        if any(borrowing.unmet for borrowing in settled.borrowings):
            yield Flag("An emergency borrows more than is held for losses that are not yet final.", detail)
        if any(borrowing.is_early for borrowing in settled.borrowings):
            yield Flag("An emergency borrows before the commingled tranche is spent, against Rule 802.C.", detail)
        differences = {line.party: line.difference for line in settled.lines}
        if differences.get(rule.UNCOVERED, 0) > 0:
            yield Flag("More is uncovered before the true-up than after it. Haircuts follow the final loss.", detail)
        if differences.get(rule.UNPAID, 0) > 0:
            summary = "More is unpaid before the true-up than after it. A non-payer's default follows the final loss."
            yield Flag(summary, detail)


def _summary(drill: DrillFigures, edition: Edition) -> Iterator[str]:
    if back := sum(settled.returned for settled in _true_ups(drill)):
        returned = edition.would("returned")
        yield f"Charges are shown after a true-up, which {returned} {edition.money(back)} paid before all was known."


def _exhibit(drill: DrillFigures, edition: Edition) -> Iterator[Block]:
    for settled in _true_ups(drill):
        if drill.setup.class_funds:
            yield _stages_table(edition, settled)
        yield _true_up_table(edition, settled)
    if rows := drill.result("borrowed").rows:
        amounts = (Col(label, Kind.MONEY) for label in ("Defaulter’s collateral", "CME’s contribution", "The fund"))
        columns = [Col("Default of", Kind.FIRM), Col("Borrowed on", Kind.DATE), *amounts]
        title = "An emergency borrows funds held for later losses, and they are restored"
        yield grid(edition, title, columns, rows, edition.cite("borrowing"))


def _stages_table(edition: Edition, settled: rule.TrueUp) -> Block:
    rows = []
    for stage in settled.stages:
        rows += [(name, stage.day, loss, settled.resolution.class_losses[name]) for name, loss in stage.losses.items()]
    amounts = (Col(label, Kind.MONEY, total=True) for label in ("Mutualized then", "Mutualized in the end"))
    columns = [Col("Product class", Kind.LABEL), Col("Final on", Kind.DATE), *amounts]
    title = f"The losses of {edition.firm(settled.resolution.defaulter)} are met as each class is finalized"
    return grid(edition, title, columns, rows, edition.cite("finalization", "class_losses"))


def _true_up_table(edition: Edition, settled: rule.TrueUp) -> Block:
    back = edition.money(settled.returned) if settled.returned else "nothing"
    title = f"The true-up for {edition.firm(settled.resolution.defaulter)} returns {back} to members"
    amounts = (Col(label, Kind.MONEY, total=True) for label in ("Paid at first", "Bears in the end", "Difference"))
    rows = [(*line, line.difference) for line in settled.lines if line.paid or line.should_pay]
    remark = "A positive difference goes back to the party. The defaulter’s row includes its customers’ collateral."
    if settled.lines[0].paid < 0:
        remark += " It is negative at first because a gain in a later class could not yet be used."
    return grid(edition, title, [Col("Party", Kind.FIRM), *amounts], rows, edition.cite("true_up", then=remark))


def _letter(drill: DrillFigures, edition: Edition) -> Iterator[str]:
    lines = [line for settled in _true_ups(drill) for line in settled.members if line.party == edition.reader]
    if difference := sum(line.difference for line in lines):
        outcome = f"{edition.would('returned')} to you" if difference > 0 else f"{edition.would('called')} from you"
        yield (
            f"Your charges are shown after a true-up ({edition.paragraph('true_up')}). "
            f"The amount that it {outcome} is {edition.exact(abs(difference))}."
        )


SECTION = Section(
    "True-up",
    topics=("true_up",),
    inputs=[FINALIZATIONS, LATE_ASSETS, BORROWINGS],
    checks=[Check(_check_dates, reads=("defaults", FINALIZATIONS.name, LATE_ASSETS.name, BORROWINGS.name))],
    result_checks=[_check_parties, _check_results],
    invariants=_invariants,
    trace=_trace,
    tables=[true_up, borrowed],
    findings=_findings,
    summary=_summary,
    exhibit=_exhibit,
    letter=_letter,
)
