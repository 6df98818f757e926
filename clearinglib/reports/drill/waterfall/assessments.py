"""Everything that a drill says of assessments: the calls, their due times and non-payment (802.B.5, 8H802.C)."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date

from clearinglib.core.calendar import format_date
from clearinglib.core.errors import Problem, quoted
from clearinglib.core.money import Cents, format_amount
from clearinglib.core.table import Kind
from clearinglib.core.wording import inflect
from clearinglib.inputs.tables import schema
from clearinglib.inputs.tables.schema import Column, Schema, Type
from clearinglib.reporting import membership
from clearinglib.reporting.pages.blocks import Block, say
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.words import percent
from clearinglib.reporting.results import Flag, Rows, result_table
from clearinglib.reporting.sections import Check, Section
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.reports.drill.restoration import last_events
from clearinglib.reports.drill.withdrawal import last_days_liable
from clearinglib.rules.calls import Unpaid, day_in_new_york
from clearinglib.rules.duties import ADVANCE, ASSESSMENT, Obligation
from clearinglib.rules.layers import Layer
from clearinglib.rules.resolution import Resolution
from clearinglib.rules.restoration import loss_is_final

UNPAID = Schema(
    "unpaid",
    "Assessments that were not paid",
    key=("member",),
    columns=(
        schema.MEMBER,
        Column(
            "defaulter",
            Type.ID,
            "The default that it was assessed for, which may be another non-payer's",
            required=True,
            names="member",
        ),
        Column("amount", Type.MONEY, "The amount unpaid; blank means all", sign="above zero"),
        Column("other_assets", Type.MONEY, "The non-payer's assets available to the clearing house"),
    ),
)


@dataclass(frozen=True)
class Assessment:
    """What one survivor is called for in one default."""

    member: str
    paid: Cents
    unpaid: Cents
    advance: Cents

    @property
    def called(self) -> Cents:
        """Return the assessment itself, apart from any advance on it."""
        return self.paid + self.unpaid

    @property
    def advance_returned(self) -> Cents:
        """Return the part of its advance that the assessment did not need (8H802.C)."""
        return max(0, self.advance - self.paid)


def assessments_for(resolution: Resolution) -> list[Assessment]:
    """Return each survivor that is assessed for a default, or called in advance."""
    advances = resolution.advance.calls if resolution.advance else {}
    assessed = []
    for member, paid in resolution.allocation.charges[Layer.ASSESSMENTS].items():
        assessment = Assessment(member, paid, resolution.unpaid.get(member, 0), advances.get(member, 0))
        if assessment.called or assessment.advance:
            assessed.append(assessment)
    return assessed


def unpaid_assessments(drill: DrillFigures) -> Counter[str]:
    """Return what each non-payer left unpaid. A firm fails to pay only once, as it is then in default."""
    unpaid: Counter[str] = Counter()
    for resolution in drill.resolutions:
        unpaid.update(resolution.unpaid)
    return unpaid


@dataclass(frozen=True)
class AdvanceTotals:
    """One default's advance assessment, over all survivors."""

    permitted: Cents
    called: Cents
    returned: Cents


def advance_totals(resolution: Resolution) -> AdvanceTotals | None:
    """Return one default's advance in total, or None if the rulebook permits none for it."""
    if not resolution.advance or not resolution.advance.permitted:
        return None
    returned = sum(assessment.advance_returned for assessment in assessments_for(resolution))
    return AdvanceTotals(resolution.advance.permitted, sum(resolution.advance.calls.values()), returned)


def _check_times_of_calls(drill: DrillFigures) -> Iterator[Problem]:
    for default in drill.setup.defaults:
        if default.called and default.called.astimezone(drill.settings.zone).date() < default.date:
            yield Problem(default.source.at("called"), "The assessment is called before the default. Correct the date.")


def _check_limits_are_given(drill: DrillFigures) -> Iterator[Problem]:
    never_assessed = drill.setup.defaulted_by(drill.first_default_date)
    return membership.missing_limits(drill, never_assessed)


def _check_non_payers(drill: DrillFigures) -> Iterator[Problem]:
    """Refuse a non-payer that is also in `defaults`, or whose assessment goes back to no row there."""
    defaulters = drill.setup.default_dates
    causes = {row.member: row.defaulter for row in drill.setup.unpaid}
    for row in drill.setup.unpaid:
        if row.member in defaulters:
            message = f"{quoted(row.member)} is also in defaults, and a firm defaults once. Keep it in one table."
            yield Problem(row.source.at("member"), message)
        elif _first_cause(row, causes) not in defaulters:
            message = f"{quoted(row.defaulter)} does not default. Name a firm that does."
            yield Problem(row.source.at("defaulter"), message)


def _first_cause(row: Unpaid, causes: dict[str, str]) -> str:
    """Return the firm at the head of a chain of non-payers. A chain that loops stops where it meets itself."""
    cause = row.defaulter
    seen = {row.member}
    while cause in causes and cause not in seen:
        seen.add(cause)
        cause = causes[cause]
    return cause


@result_table(
    "every member that is assessed, or called in advance",
    keys={"defaulter": Kind.FIRM, "member": Kind.FIRM},
    columns={
        "called": Kind.MONEY,
        "unpaid": Kind.MONEY,
        "due": Kind.TIME,
        "advance": Kind.MONEY,
        "advance_returned": Kind.MONEY,
    },
    totals=["called", "unpaid"],
    since="1.0.0",
)
def assessments(drill: DrillFigures) -> Rows:
    for resolution in drill.resolutions:
        for assessment in assessments_for(resolution):
            yield (
                resolution.defaulter,
                assessment.member,
                assessment.called,
                assessment.unpaid,
                resolution.due,
                assessment.advance,
                assessment.advance_returned,
            )


def day_assessed(drill: DrillFigures, resolution: Resolution) -> date:
    """Return the day of a default's assessment: that of the call, or else the day on which the loss is final."""
    called = resolution.default.called
    if called and not resolution.is_advanced:
        return day_in_new_york(called)
    return loss_is_final(resolution, last_events(drill))


def _duties(drill: DrillFigures) -> Iterator[Obligation]:
    """Yield each advance, and each assessment less its advance. Only the time of a call says when it is due."""
    cite = drill.rulebook.cite
    for resolution in drill.resolutions:
        default = resolution.default
        due = day_in_new_york(resolution.due) if resolution.due else None
        demanded = day_in_new_york(default.called) if default.called else default.date
        assessed = day_assessed(drill, resolution)
        rest_due = None if resolution.is_advanced else due
        for row in assessments_for(resolution):
            if row.advance:
                yield Obligation(row.member, ADVANCE, row.advance, demanded, due, cite("advance_trigger"))
            if (rest := row.called - row.advance) > 0:
                yield Obligation(row.member, ASSESSMENT, rest, assessed, rest_due, cite("fedwire_minutes"))


def _findings(drill: DrillFigures) -> Iterator[Flag]:
    """Flag non-payments and advances that do not have the effect that their rows suggest."""
    unpaid = unpaid_assessments(drill)
    for row in drill.setup.unpaid:
        if row.member not in unpaid:
            yield Flag("A firm listed as a non-payer was not assessed, so it does not default.", f"See {row.source}.")
        elif row.amount and row.amount > unpaid[row.member]:
            yield Flag("An unpaid amount exceeds the assessment, so only the assessment counts.", f"See {row.source}.")

    for resolution in drill.resolutions:
        if resolution.advance and resolution.default.advance > resolution.advance.permitted:
            summary = "An advance assessment exceeds what 8H802.C permits, so only the permitted amount is shown."
            permitted = format_amount(resolution.advance.permitted)
            yield Flag(summary, f"That is {permitted}; see {resolution.default.source}.")


def _say_when_due(edition: Edition, resolution: Resolution) -> str:
    assert resolution.due is not None
    what = "the advance is" if resolution.is_advanced else "assessments are"
    when = f"{resolution.due:%H:%M} New York time on {format_date(resolution.due)}"
    return f"For the default of {edition.firm(resolution.defaulter)}, {what} due by {when}."


def _exhibit(drill: DrillFigures, edition: Edition) -> Iterator[Block]:
    """Say when assessments are due, what is called in advance and who has withdrawn, and cite them together."""
    if payments := [_say_when_due(edition, resolution) for resolution in drill.resolutions if resolution.due]:
        yield say(*payments, lead="Payment.")
    for resolution in drill.resolutions:
        if advance := advance_totals(resolution):
            opening = f"For the default of {edition.firm(resolution.defaulter)},"
            permitted = _advance_permitted(drill, edition, advance)
            called = _advance_called(edition, advance)
            yield say(opening, permitted, called, lead="Advance assessment.")
    withdrawn = last_days_liable(drill)
    if withdrawn:
        yield _withdrawals(edition, withdrawn)
    if provisions := _provisions_of_calls(drill, withdrawn):
        yield say(edition.cite(*provisions), style="note")


def _advance_permitted(drill: DrillFigures, edition: Edition, advance: AdvanceTotals) -> str:
    return (
        f"funded resources fall below {percent(drill.rulebook.advance_trigger, 0)} of the defaulter’s bond, "
        f"so up to {edition.money(advance.permitted)} may be called in advance."
    )


def _advance_called(edition: Edition, advance: AdvanceTotals) -> str:
    if not advance.called:
        return "None was called."
    if not advance.returned:
        return f"Of {edition.money(advance.called)} called, none is returned."
    return f"Of {edition.money(advance.called)} called, {edition.money(advance.returned)} is returned."


def _withdrawals(edition: Edition, withdrawn: Mapping[str, date | None]) -> Block:
    by_day: dict[date | None, list[str]] = {}
    for firm, last in withdrawn.items():
        by_day.setdefault(last, []).append(firm)
    sentences = []
    for last, firms in by_day.items():
        extent = f"for no default after {format_date(last)}" if last else "for every default, since no release is given"
        sentences.append(f"{edition.firms(firms)} {inflect(len(firms), 'is', 'are')} liable {extent}.")
    return say(*sentences, lead="Withdrawal.")


def _provisions_of_calls(drill: DrillFigures, withdrawn: Mapping[str, date | None]) -> list[str]:
    provisions = []
    if any(resolution.due for resolution in drill.resolutions):
        provisions += ["fedwire_minutes", "fedwire_close"]
    if withdrawn:
        provisions += ["withdrawal", "withdrawal_days"]
    if any(map(advance_totals, drill.resolutions)):
        provisions += ["advance_trigger", "advance_collateral"]
    return provisions


SECTION = Section(
    "Assessments",
    inputs=[UNPAID],
    member_columns=("max_assessment",),
    checks=[
        Check(_check_times_of_calls, reads=("defaults", "accounts")),
        Check(_check_limits_are_given, reads=("members", "defaults")),
        Check(_check_non_payers, reads=("defaults", UNPAID.name)),
    ],
    tables=[assessments],
    duties=_duties,
    findings=_findings,
    exhibit=_exhibit,
    is_disclosed=True,
)
