"""Everything that a drill says of resets of the CDS requirements (8H07.2 to 4)."""

from collections import Counter
from collections.abc import Iterator
from datetime import date

from clearinglib.core.calendar import DAY, Window, format_date
from clearinglib.core.errors import Problem, quoted
from clearinglib.core.money import Cents, percent
from clearinglib.core.table import Kind
from clearinglib.core.trace import Entry
from clearinglib.inputs.tables.schema import Column, Schema, Type
from clearinglib.reporting.pages.blocks import Block
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import count_in_words
from clearinglib.reporting.results import Flag, Rows, result_table
from clearinglib.reporting.sections import Check, Section, computed
from clearinglib.reports.drill import layout
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.reports.drill.restoration import calls_to_restore, defaults_by, last_day_to_pay_in
from clearinglib.reports.drill.withdrawal import why_it_cannot_clear
from clearinglib.rules import resets as rule
from clearinglib.rules.duties import Obligation
from clearinglib.rules.register import Requirement, Rise
from clearinglib.rules.resets import Reset, ResetKind
from clearinglib.rules.restoration import deposit_on

RESETS = Schema(
    "resets",
    "For cds-2013, resets of the requirements",
    key=("date", "kind", "member"),
    columns=(
        Column("date", Type.DATE, "The day of the recalculation; for business or method, of the notice", required=True),
        Column("kind", Type.WORD, "Its cause", required=True, choices=tuple(kind.value for kind in ResetKind)),
        Column("member", Type.ID, "The firm's id in members; blank records a reset with no figures", names="member"),
        Column("fund", Type.MONEY, "Its new requirement; blank means no change"),
        Column("max_assessment", Type.MONEY, "Its new largest assessment; blank means no change"),
        Column("as_bond", Type.FLAG, "Whether it posts a rise within a period as bond; blank means no"),
        Column("change", Type.SHARE, "How far Cover 2 moved, or its bond rose, up to 100%; blank means far enough"),
    ),
    is_rare=True,
)

_COLUMNS = (
    layout.MEMBER,
    Col("In force\nfrom", Kind.DATE),
    Col("Requirement", Kind.MONEY),
    Col("Largest\nassessment", Kind.MONEY),
    Col("To deposit", Kind.MONEY, total=True),
    Col("To post\nas bond", Kind.MONEY, total=True, optional=True),
    Col("Due by", Kind.DATE),
)


def _rows(drill: DrillFigures) -> tuple[Reset, ...]:
    return drill.facts(RESETS.name, Reset)


def _period_around(drill: DrillFigures, day: date) -> Window | None:
    """Return the period that had begun before a day, and holds it. A reset on its first day comes before it."""
    return next((period for period in drill.liability.periods if period.first < day <= period.last), None)


@computed
def _amounts(drill: DrillFigures) -> dict[Requirement, Cents]:
    """Return what each reset asks of a member that has not defaulted. An excess that it may withdraw is negative."""
    amounts = {}
    for row in sorted(drill.register.deposits, key=lambda row: (row.date, row.member)):
        if not isinstance(row, Requirement) or row.date > drill.defaulted_on.get(row.member, date.max):
            continue
        if row.date <= last_day_to_pay_in(drill, row.member):
            amounts[row] = row.rise if isinstance(row, Rise) else row.fund - _held_before(drill, row)
    return amounts


def _held_before(drill: DrillFigures, row: Requirement) -> Cents:
    """Return a member's deposit just before a reset, with every earlier call paid and any bond moved into it."""
    eve = row.date - DAY
    calls = [call._replace(due=min(call.due, eve)) for call in calls_to_restore(drill) if call.date <= eve]
    held = deposit_on(eve, row.member, drill.register, defaults_by(drill, eve), calls)
    if (period := _period_around(drill, eve)) and row.date not in period:
        held += sum(rise.rise for rise in drill.register.rises(row.member, period.first, eve) if rise.as_bond)
    return held


def _check_rows(drill: DrillFigures) -> Iterator[Problem]:
    for row in _rows(drill):
        has_figures = row.fund is not None or row.max_assessment is not None
        if "reset_report_days" not in drill.rulebook:
            yield Problem(row.source.file, "Only cds-2013 has resets. Remove this table, and use deposits.")
            return
        if not row.member and (has_figures or row.kind == ResetKind.BUSINESS):
            yield Problem(row.source.at("member"), "This is blank, though the row is about one member. Name it.")
        elif row.member and not has_figures:
            yield Problem(row.source.at("fund"), "This and max_assessment are both blank. Give the new figures.")
        elif row.member and (why := why_it_cannot_clear(drill, row.member, row.date)):
            yield Problem(row.source.at("date"), f"On this day {quoted(row.member)} {why}. Correct one of the dates.")
        if rule.is_too_small(row, drill.rulebook):
            needed = f"at least {percent(drill.rulebook.business_rise)}"
            if row.kind == ResetKind.COVER_2:
                needed = f"over {percent(drill.rulebook.reset_trigger)}"
            yield Problem(row.source.at("change"), f"Such a reset needs a change of {needed}. Correct or remove it.")


def _check_requirements(drill: DrillFigures) -> Iterator[Problem]:
    register = drill.register
    days = Counter((row.member, row.date) for row in register.deposits)
    for row in register.deposits:
        if isinstance(row, Requirement) and days[row.member, row.date] > 1:
            message = f"Another row of resets or deposits also changes {quoted(row.member)} on {format_date(row.date)}."
            yield Problem(row.source.at("date"), f"{message} Keep one.")
        elif isinstance(row, Rise) and (
            row.rise < 0 or row.max_assessment < register.firm_on(row.member, row.date - DAY).max_assessment
        ):
            message = "A change of business can only raise a member's figures (8H07.3). Correct them, or the kind."
            yield Problem(row.source.at("fund"), message)


def _check_periods(drill: DrillFigures) -> Iterator[Problem]:
    waiting = {row.source for row in _amounts(drill) if row.provision == "method_notice_days"}
    for row in _rows(drill):
        period = _period_around(drill, row.date)
        if period and row.kind != ResetKind.BUSINESS and row.source not in waiting:
            message = f"This is within the cooling-off period of {period}, which has no such reset (8H07.2)."
            yield Problem(row.source.at("date"), f"{message} Correct the date, or remove the row.")
        elif row.as_bond and not (period and row.kind == ResetKind.BUSINESS):
            message = "Only a change of business within a cooling-off period can be met as bond (8H07.3)."
            yield Problem(row.source.at("as_bond"), f"{message} Clear this cell.")


def _invariants(drill: DrillFigures) -> Iterator[str]:
    if _rows(drill):
        yield rule.check(drill.resolutions, drill.register)


def _trace(drill: DrillFigures) -> Iterator[Entry]:
    for row, amount in _amounts(drill).items():
        yield from rule.trace(row, amount, drill.rulebook)


@result_table(
    "every member in a reset, from the day on which it is in force; a negative `deposit` may be withdrawn",
    keys={"member": Kind.FIRM, "date": Kind.DATE},
    columns={**dict.fromkeys(["fund", "max_assessment", "deposit", "bond"], Kind.MONEY), "due": Kind.DATE},
    totals=["deposit", "bond"],
    since="1.2.0",
)
def reset_calls(drill: DrillFigures) -> Rows:
    for row, amount in _amounts(drill).items():
        bond = amount if isinstance(row, Rise) and row.as_bond else 0
        yield row.member, row.date, row.fund, row.max_assessment, amount - bond, bond, row.due if amount > 0 else None


def _duties(drill: DrillFigures) -> Iterator[Obligation]:
    calendar = drill.settings.calendar
    for row, amount in _amounts(drill).items():
        citation = drill.rulebook.cite(row.provision)
        if row.provision == "reset_payment_days":
            reported = calendar.add(row.date, drill.rulebook.reset_report_days)
            told = drill.rulebook.cite("reset_report_days")
            yield Obligation(row.member, "report_of_reset", row.fund, row.date, reported, told)
        if isinstance(row, Rise) and row.as_bond and (period := _period_around(drill, row.date)):
            yield Obligation(row.member, "post_rise_as_bond", amount, row.date, row.due, citation)
            moved = calendar.add(period.last, 1)
            if moved <= min(drill.defaulted_on.get(row.member, date.max), last_day_to_pay_in(drill, row.member)):
                yield Obligation(row.member, "bond_moves_to_fund", amount, moved, moved, citation)
        elif amount > 0:
            yield Obligation(row.member, "meet_reset", amount, row.date, row.due, citation)


def _findings(drill: DrillFigures) -> Iterator[Flag]:
    """Flag a period with no reset on the next Business Day, if the inputs go on past that day."""
    if not (days := {row.date for row in _rows(drill) if row.kind != ResetKind.BUSINESS}):
        return
    latest = max(*days, *(default.date for default in drill.setup.defaults))
    for period in drill.liability.periods:
        due = drill.settings.calendar.add(period.last, 1)
        if due < latest and due not in days:
            summary = "A reset is compulsory on the Business Day after a cooling-off period, and none is given."
            yield Flag(summary, f"It was due on {format_date(due)}.")


def _cite(drill: DrillFigures, edition: Edition, remark: str) -> str:
    provisions = dict.fromkeys(row.provision for row in _amounts(drill))
    return edition.cite(*provisions, "reset_in_force", then=f"A negative deposit may be withdrawn. {remark}".strip())


def _exhibit(drill: DrillFigures, edition: Edition) -> Iterator[Block]:
    if rows := list(reset_calls.rows(drill)):
        shown, rest, remark = layout.largest_rows(rows, _COLUMNS, "row", "reset_calls")
        title = f"Resets give new figures to {count_in_words(len({row[0] for row in rows}), 'member')}"
        yield grid(edition, title, _COLUMNS, shown, _cite(drill, edition, remark), rest=rest)


def _letter(drill: DrillFigures, edition: Edition) -> Iterator[Block]:
    if rows := [row[1:] for row in reset_calls.rows(drill) if row[0] == edition.reader]:
        columns = [column._replace(total=False) for column in _COLUMNS[1:]]
        yield grid(edition, "Your requirement is reset", columns, rows, _cite(drill, edition, ""), exact=True)


SECTION = Section(
    "Resets",
    topics=("resets",),
    inputs=[RESETS],
    checks=[
        Check(_check_rows, reads=("members", RESETS.name)),
        Check(_check_requirements, reads=("members", "deposits", RESETS.name)),
    ],
    result_checks=[_check_periods],
    invariants=_invariants,
    trace=_trace,
    tables=[reset_calls],
    duties=_duties,
    findings=_findings,
    exhibit=_exhibit,
    letter=_letter,
)
