"""Everything that a drill or a selection says of changes in a mandated firm's capability (914.3)."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from clearinglib.core.calendar import format_date
from clearinglib.core.table import Kind
from clearinglib.core.trace import Entry
from clearinglib.core.wording import counted, listed
from clearinglib.inputs.tables.schema import CATEGORY, MEMBER, Column, Schema, Type
from clearinglib.reporting.analysis import Analysis
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.words import on_day
from clearinglib.reporting.results import Flag, Rows, Urgent, result_table
from clearinglib.reporting.sections import Section, computed
from clearinglib.rules import capabilities as rule
from clearinglib.rules.capabilities import Lapse
from clearinglib.rules.model import Category

CAPABILITIES = Schema(
    "capabilities",
    "Assessments of firms' ability to bid",
    key=("member", "category", "assessed"),
    columns=(
        MEMBER,
        Column("capable", Type.FLAG, "Whether it can bid", required=True),
        replace(CATEGORY, about="Blank means every category", required=False),
        Column("assessed", Type.DATE, "The day from which it counts, until a later one; blank means always"),
        Column("notified", Type.DATE, "The day on which the firm reported the change; blank means that it did not"),
    ),
)


@computed
def _lapses(analysis: Analysis) -> list[Lapse]:
    if "capability_notice" not in analysis.rulebook or not analysis.register.capabilities:
        return []
    # 914.3 binds a Mandated Base Clearing Member, and not a Bidding OTC Firm.
    otc = {row.category for row in analysis.inputs.facts("categories", Category) if row.otc}
    lapses: dict[tuple[str, str, date], Lapse] = {}
    for mandate, day in analysis.mandates_held():
        if mandate.category not in otc:
            for lapse in rule.find_lapses(mandate, day, analysis.register, analysis.rulebook):
                lapses.setdefault((lapse.member, lapse.category, lapse.assessed or date.min), lapse)
    return [lapses[key] for key in sorted(lapses)]


@result_table(
    "every assessment that turned to no while the firm held a mandate; `notified` is blank if no notice had come",
    keys={"member": Kind.FIRM, "category": Kind.LABEL, "assessed": Kind.DATE},
    columns={"notified": Kind.DATE},
    since="1.2.0",
)
def capability_changes(analysis: Analysis) -> Rows:
    for lapse in _lapses(analysis):
        yield lapse.member, lapse.category, lapse.assessed, lapse.notified


def _trace(analysis: Analysis) -> Iterator[Entry]:
    for lapse in _lapses(analysis):
        yield rule.trace(lapse, analysis.rulebook)


def _findings(analysis: Analysis) -> Iterator[Flag]:
    def point_to(lapses: list[Lapse]) -> str:
        places = dict.fromkeys(f"{analysis.name(lapse.member)} in {lapse.category}" for lapse in lapses)
        return f"See {listed(places)}."

    def count_firms(lapses: list[Lapse]) -> str:
        return counted(len({lapse.member for lapse in lapses}), "mandated firm was", "mandated firms were")

    if silent := [lapse for lapse in _lapses(analysis) if not lapse.notified]:
        summary = f"{count_firms(silent)} assessed as not capable, and had not reported the change (914.3)."
        yield Urgent(summary, point_to(silent))
    if told := [lapse for lapse in _lapses(analysis) if lapse.notified]:
        summary = f"{count_firms(told)} assessed as not capable, and gave notice, which excuses no bid (914.3)."
        yield Flag(summary, point_to(told))


def _letter(analysis: Analysis, edition: Edition) -> Iterator[str]:
    for lapse in _lapses(analysis):
        if lapse.member == edition.reader:
            yield _tell_firm(lapse, edition)


def _tell_firm(lapse: Lapse, edition: Edition) -> str:
    assessment = (
        f"We assessed your firm{on_day(lapse.assessed)} as not capable of bidding in {edition.label(lapse.category)}."
    )
    if lapse.notified:
        return f"{assessment} You reported the change on {format_date(lapse.notified)}. A notice does not excuse a bid."
    return f"{assessment} A mandated firm must report such a change (Rule 914.3), and we had no notice from you."


SECTION = Section(
    "Changes of capability",
    topics=("capabilities",),
    inputs=[CAPABILITIES],
    trace=_trace,
    tables=[capability_changes],
    findings=_findings,
    letter=_letter,
)
