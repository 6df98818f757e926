"""Everything that a stress sweep says of each member's worst charge, against its requirement and its capital."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from clearinglib.core.errors import require
from clearinglib.core.money import Cents, format_amount
from clearinglib.core.table import Kind
from clearinglib.core.trace import Entry
from clearinglib.core.wording import inflect
from clearinglib.reporting import charts, scenarios
from clearinglib.reporting.pages.blocks import Block, Chart, say
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, grid, groups_cell
from clearinglib.reporting.pages.words import capital, count_in_words, on_day, out_of, percent
from clearinglib.reporting.results import Flag, Rows, result_table
from clearinglib.reporting.sections import Section, computed
from clearinglib.reports.stress.depths import reach_of
from clearinglib.reports.stress.figures import SCOPE, StressFigures, cite_waterfall
from clearinglib.rules.register import balance_of, deposit_of

_MEMBERS_DRAWN = 12
_MOST_DEFAULTERS_TRACED = 99


@dataclass(frozen=True)
class Burden:
    """A member's worst charge, with a case that gives it. A member that is never charged has no case."""

    member: str
    requirement: Cents
    charge: Cents
    scenario: str = ""
    defaulters: tuple[str, ...] = ()
    capital: Cents | None = None

    @property
    def share_of_capital(self) -> Fraction | None:
        """The charge as a part of its capital, where that is given and is above zero."""
        if not self.capital:
            return None
        return Fraction(self.charge, self.capital)

    @property
    def share(self) -> Fraction | None:
        """The charge as a part of the requirement, where there is one. Assessments can take it past 1."""
        if not self.requirement:
            return None
        return Fraction(self.charge, self.requirement)


@computed
def _burdens(stress: StressFigures) -> list[Burden]:
    """Return every member's worst charge, the largest first."""
    burdens = []
    for member in stress.swept_members:
        charge, case = stress.worst[member.member]
        burden = Burden(member.member, member.fund, charge, capital=member.capital)
        if case and charge:
            burden = replace(burden, scenario=case.scenario, defaulters=case.defaulters)
        burdens.append(burden)
    return sorted(burdens, key=lambda burden: -burden.charge)


def _heaviest_on_capital(stress: StressFigures) -> list[Burden]:
    """Return the members with capital above zero, the one whose charge takes most of it first."""
    with_capital = [burden for burden in _burdens(stress) if burden.capital]
    return sorted(with_capital, key=lambda burden: -(burden.share_of_capital or 0))


def _is_anyone_charged(stress: StressFigures) -> bool:
    return any(charge for charge, _ in stress.worst.values())


def _invariants(stress: StressFigures) -> Iterator[str]:
    ceilings = stress.field.terms.ceilings
    is_within_ceilings = all(charge <= ceilings[member] for member, (charge, _) in stress.worst.items())
    yield require(is_within_ceilings, "No worst charge passes its member's ceiling.")

    statement = "The ordinary waterfall charges members if, and only if, the totals say that it should."
    yield require(_is_anyone_charged(stress) == bool(stress.swept.pair_borne.any()), statement)


def _trace(stress: StressFigures) -> Iterator[Entry]:
    cite = stress.rulebook.cite
    for member in stress.swept_members:
        yield Entry(SCOPE, member.member, "Its requirement", member.fund, cite("minimum_fund"), (member.source,))
        if deposit_of(member) != member.fund:
            words = f"Of its deposit of {format_amount(deposit_of(member))}, others' defaults can use"
            yield Entry(SCOPE, member.member, words, balance_of(member), cite("whole_fund"), (member.source,))
        charge, case = stress.worst[member.member]
        if case:  # a member may survive no case at all
            defaulters = stress.named(case.defaulters, _MOST_DEFAULTERS_TRACED)
            words = f"Its charge when {defaulters} default in scenario {case.scenario}{on_day(stress.tightest_day)}"
            rows = (member.source, *scenarios.rows_of(stress, case.scenario, case.defaulters, stress.tightest_day))
            yield Entry(SCOPE, member.member, words, charge, cite("whole_fund"), rows)


@result_table(
    "every member, with a case that gives its worst charge",
    keys={"member": Kind.FIRM},
    columns={"charge": Kind.MONEY, "scenario": Kind.LABEL, "defaulters": Kind.FIRMS},
    headline=["charge"],
    since="1.0.0",
)
def worst_cases(stress: StressFigures) -> Rows:
    for member, (charge, case) in stress.worst.items():
        if case is None:
            yield member, charge, None, None
        else:
            yield member, charge, case.scenario, case.defaulters


@result_table(
    "every member whose capital is given, with its worst charge as a share of that",
    keys={"member": Kind.FIRM},
    columns={"charge": Kind.MONEY, "capital": Kind.MONEY, "share": Kind.SHARE},
    since="1.1.0",
)
def against_capital(stress: StressFigures) -> Rows:
    for burden in _burdens(stress):
        if burden.capital is not None:
            yield burden.member, burden.charge, burden.capital, burden.share_of_capital


def _findings(stress: StressFigures) -> Iterator[Flag]:
    firms = [row.member for row in _burdens(stress) if row.capital is not None and row.charge > row.capital]
    if firms:
        summary = "A member's worst charge is above its capital. The sweep assumes that it pays, and does not default."
        yield Flag(summary, f"See {stress.named(firms)}.")


def describe_charges(stress: StressFigures, edition: Edition) -> Iterator[str]:
    """Yield page one's sentences on how often members are charged, and how heavily."""
    if not _is_anyone_charged(stress):
        yield "No member is charged in any case."
        return
    cases = count_in_words(reach_of(stress).reaching_members, "case")
    heaviest = max(burden.share or 0 for burden in _burdens(stress))
    yield f"Members pay in {cases}, and at worst {percent(heaviest, 0)} of their fund requirement."
    on_capital = _heaviest_on_capital(stress)
    if on_capital and on_capital[0].charge:
        among = "" if len(on_capital) == len(stress.swept_members) else " among those whose capital is given"
        yield f"{_describe_share_of_capital(edition, on_capital[0])}{among}."


def _describe_share_of_capital(edition: Edition, burden: Burden) -> str:
    share = percent(burden.share_of_capital or 0)
    return f"{edition.firm(burden.member)} could lose {share} of its capital, the highest share"


def _exhibit(stress: StressFigures, edition: Edition) -> Iterator[Block]:
    if not _is_anyone_charged(stress):
        yield say("No member is charged in any case.")
        return
    yield _charges_chart(edition, _burdens(stress))
    if _heaviest_on_capital(stress):
        yield _capital_table(stress, edition, in_full=False)


def _charges_chart(edition: Edition, burdens: Sequence[Burden]) -> Block:
    above = sum(burden.charge > burden.requirement for burden in burdens)
    their = inflect(max(above, 1), "its", "their")  # "no member" is singular too
    title = f"{capital(out_of(above, len(burdens), 'member'))} could be charged more than {their} requirement"
    bars = []
    for burden in burdens[:_MEMBERS_DRAWN]:
        text = f"{edition.money(burden.charge)} ({percent(burden.share or 0, 0)})"
        bars.append(charts.Bar(edition.firm(burden.member), burden.charge, text, tick=burden.requirement))
    note = "A diamond marks the requirement, and the percentage is the charge as a share of it."
    if len(burdens) > _MEMBERS_DRAWN:
        note += " These are the largest charges; the annex has all."
    svg = charts.bars(bars, edition.accent, "Worst charge", key="Requirement")
    return Chart(title, svg, cite_waterfall(edition, note))


def _capital_table(stress: StressFigures, edition: Edition, in_full: bool) -> Block:
    burdens = _heaviest_on_capital(stress)
    rows = [(burden.member, burden.charge, burden.capital, burden.share_of_capital) for burden in burdens]
    notes = []
    if not in_full and len(rows) > _MEMBERS_DRAWN:
        rows = rows[:_MEMBERS_DRAWN]
        notes.append("These are the largest shares; the annex has all.")
    if lacking := len(stress.swept_members) - len(burdens):
        notes.append(f"Left out: {count_in_words(lacking, 'member')} whose capital is zero or not given.")
    title = _describe_share_of_capital(edition, burdens[0])
    columns = [
        Col("Member", Kind.FIRM),
        Col("Worst charge", Kind.MONEY),
        Col("Capital", Kind.MONEY),
        Col("Share of capital", Kind.SHARE),
    ]
    return grid(edition, title, columns, rows, " ".join(notes), exact=in_full)


def every_charge(stress: StressFigures, edition: Edition) -> Iterator[Block]:
    """Yield every member's worst case to the cent, and every share of capital if the body's table is cut short."""
    if not _is_anyone_charged(stress):
        return
    burdens = _burdens(stress)
    columns = [
        Col("Member", Kind.FIRM),
        Col("Requirement", Kind.MONEY),
        Col("Worst\ncharge", Kind.MONEY),
        Col("Share of\nrequirement", Kind.SHARE),
        Col("Scenario", Kind.LABEL),
        Col("Defaulters", Kind.FIRMS),
    ]
    rows = []
    for burden in burdens:
        defaulters = groups_cell(edition, burden.defaulters)
        rows.append((burden.member, burden.requirement, burden.charge, burden.share, burden.scenario, defaulters))
    title = f"The largest charge in any case is {edition.exact(burdens[0].charge)}"
    note = cite_waterfall(edition, "Members’ worst cases differ, so the charges do not add up to a loss.")
    yield grid(edition, title, columns, rows, note, exact=True)
    if len(_heaviest_on_capital(stress)) > _MEMBERS_DRAWN:
        yield _capital_table(stress, edition, in_full=True)


SECTION = Section(
    "Worst charges",
    member_columns=("capital",),
    invariants=_invariants,
    trace=_trace,
    tables=[worst_cases, against_capital],
    findings=_findings,
    exhibit=_exhibit,
    is_disclosed=True,
)
