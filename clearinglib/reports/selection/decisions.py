"""Everything that a selection says of the decisions that stand beside the score: exemptions and overrides."""

from collections import Counter
from collections.abc import Iterator, Mapping
from enum import StrEnum
from fractions import Fraction
from math import ceil

from clearinglib.core.calendar import format_date
from clearinglib.core.errors import Problem, quoted
from clearinglib.core.money import nearest_cent
from clearinglib.core.table import Kind
from clearinglib.inputs.tables.schema import CATEGORY, MEMBER, SCHEMAS, Column, Schema, Type
from clearinglib.reporting.pages.blocks import Block, Cell
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import capital, count_in_words, phrase
from clearinglib.reporting.results import Flag, Rows, Urgent, result_table
from clearinglib.reporting.sections import Check, Section
from clearinglib.reports.selection.figures import SelectionFigures
from clearinglib.reports.selection.standing import describe_swing, point_to, status_cell
from clearinglib.rules.model import Exemption
from clearinglib.rules.screening import Activity, Status, capability_gate
from clearinglib.rules.selection import Panel

OVERRIDES = Schema(
    "overrides",
    "The committee's changes to the computed list",
    key=("member", "category"),
    columns=(
        MEMBER,
        CATEGORY,
        Column("action", Type.WORD, "The change", required=True, choices=("add", "remove")),
        Column("reason", Type.TEXT, "Why", required=True),
    ),
)

_MEMBER_AND_CATEGORY = (Col("Member", Kind.FIRM), Col("Category", Kind.LABEL))
_EVIDENCE = (
    "A pending request does not exempt a firm. Its figures in the category are shown as evidence only. Averages are "
    "daily, with contracts rounded up. The last column compares its latest open interest with the largest firm’s."
)


class _State(StrEnum):
    """Where an exemption stands on the day of the review."""

    PENDING = "pending"
    DENIED = "denied"
    EXPIRED = "expired"
    EXPIRING = "expiring"
    """It is in force, but not until the next review."""
    GRANTED = "granted"


def _state_of(selection: SelectionFigures, exemption: Exemption) -> _State:
    if exemption.status == "requested":
        return _State.PENDING
    if exemption.status == "denied":
        return _State.DENIED
    if not exemption.holds_on(selection.date):
        return _State.EXPIRED
    if not exemption.holds_on(selection.next_review):
        return _State.EXPIRING
    return _State.GRANTED


def _exemptions(selection: SelectionFigures) -> list[Exemption]:
    return selection.register.exemptions_begun_by(selection.date)


def pending_exemptions(selection: SelectionFigures) -> list[Exemption]:
    """Return the requests for exemption that have not been decided."""
    return [row for row in _exemptions(selection) if _state_of(selection, row) is _State.PENDING]


def _check_overrides(selection: SelectionFigures) -> Iterator[Problem]:
    """Refuse an override of a firm that is not a member on the day of the review."""
    if selection.settings.as_of is None:
        return
    for row in selection.roster.overrides:
        if heir := selection.roster.heirs.get(row.member):
            message = f"{quoted(row.member)} has merged into {quoted(heir)}. Name that firm, or remove this row."
            yield Problem(row.source.at("member"), message)
        elif row.member in selection.roster.partners:
            message = f"{quoted(row.member)} is a partner, which cannot be mandated."
            yield Problem(row.source.at("member"), f"{message} Remove this row, or correct its `kind` in members.")
        elif not selection.register.is_member(row.member, selection.date):
            message = f"{quoted(row.member)} is not a member on {selection.date}."
            yield Problem(row.source.at("member"), f"{message} Remove this row, or correct its dates in members.")


def _findings(selection: SelectionFigures) -> Iterator[Flag]:
    for panel in selection.ranked_panels:
        yield from _flag_short_exemptions(selection, panel)
    for panel in selection.panels:
        yield from _flag_odd_overrides(selection, panel)


def _flag_short_exemptions(selection: SelectionFigures, panel: Panel) -> Iterator[Flag]:
    """Flag an exemption that ends within the new term, though it keeps a firm off the list for all of it."""
    register = selection.register
    for candidate in panel.having(Status.EXEMPT):
        firm = candidate.member
        gate = capability_gate(register.assessment_on(firm, panel.name, selection.date), selection.rulebook)
        held = register.exemptions_on(firm, panel.name, selection.date)
        if gate.status is not Status.RESERVE or any(row.holds_on(selection.next_review) for row in held):
            continue
        swing = selection.contest(panel).admitting(candidate)
        if firm in swing.gain:
            ends = max(row.expires for row in held if row.expires)
            detail = f"It ends on {format_date(ends)}. Without it, {describe_swing(selection, swing)} in {panel.name}."
            yield Urgent("An exemption keeps a firm from a seat, but ends within the new term.", detail)


def _flag_odd_overrides(selection: SelectionFigures, panel: Panel) -> Iterator[Flag]:
    for firm in sorted(panel.overrides, key=panel.ranks.__getitem__):
        candidate = panel.candidate(firm)
        detail = point_to(selection, [(firm, panel.name)])
        if candidate.status is candidate.computed:
            yield Flag("An override changes nothing.", detail)
        elif candidate.status is Status.MANDATED and candidate.computed is not Status.RESERVE:
            status = candidate.computed.replace("_", " ")
            yield Flag(f"An override mandates a firm whose computed status is {status}.", detail)


@result_table(
    "every firm and category with a request for exemption, decided or not; averages are over the days with rows",
    keys={"member": Kind.FIRM, "category": Kind.LABEL},
    columns={
        "average_bond": Kind.MONEY,
        "average_volume": Kind.COUNT,
        "open_interest": Kind.COUNT,
        "largest_open_interest": Kind.COUNT,
        "of_largest": Kind.SHARE,
    },
    since="1.2.0",
)
def exemption_evidence(selection: SelectionFigures) -> Rows:
    days = selection.days_with_rows or 1
    for category, member in sorted({(row.category, row.member) for row in _exemptions(selection)}):
        firms = selection.activity.get(category, {})
        figures = firms.get(member, Activity())
        largest = max((activity.open_interest for activity in firms.values()), default=0)
        bond = nearest_cent(Fraction(figures.margin, days))
        volume = ceil(Fraction(figures.volume, days))  # so that a firm which trades at all never shows none
        of_largest = Fraction(figures.open_interest, largest) if largest else None
        yield member, category, bond, volume, figures.open_interest, largest, of_largest


def _exhibit(selection: SelectionFigures, edition: Edition) -> Iterator[Block]:
    panels = {panel.name: panel for panel in selection.panels}
    if _exemptions(selection):
        yield _exemptions_table(selection, edition, panels)
    if selection.roster.overrides:
        yield _overrides_table(selection, edition, panels)


def _exemptions_table(selection: SelectionFigures, edition: Edition, panels: Mapping[str, Panel]) -> Block:
    def pending_first_and_denied_last(exemption: Exemption) -> tuple[bool, bool, str, str]:
        state = _state_of(selection, exemption)
        return state is not _State.PENDING, state is _State.DENIED, exemption.category, exemption.member

    evidence = {}
    for member, category, bond, volume, held, _, of_largest in exemption_evidence.rows(selection):
        evidence[member, category] = (bond, volume, held, of_largest)
    rows = []
    states: Counter[_State] = Counter()
    for row in sorted(_exemptions(selection), key=pending_first_and_denied_last):
        state = _state_of(selection, row)
        states[state] += 1
        state_cell = Cell(phrase(state), phrase(state), "warn" if state in (_State.PENDING, _State.EXPIRING) else "")
        status = panels[row.category].candidate(row.member).status
        request = (row.member, row.category, phrase(row.ground), state_cell, row.expires, phrase(status))
        rows.append((*request, *evidence[row.member, row.category]))

    pending = count_in_words(states[_State.PENDING], "exemption is", "exemptions are")
    in_force = states[_State.GRANTED] + states[_State.EXPIRING]
    title = (
        f"{capital(pending)} pending, and {count_in_words(in_force, 'is', 'are') if in_force else 'none is'} in force"
    )
    if expiring := states[_State.EXPIRING]:
        title += f"; {count_in_words(expiring, 'expires', 'expire')} before the next review"
    columns = [
        *_MEMBER_AND_CATEGORY,
        Col("Ground", optional=True),
        Col("Exemption"),
        Col("Last day", Kind.DATE, optional=True),
        Col("Firm’s\nstatus"),
        Col("Average\nmargin", Kind.MONEY),
        Col("Average\nvolume", Kind.COUNT),
        Col("Open\ninterest", Kind.COUNT),
        Col("As a share of\nthe largest", Kind.SHARE),
    ]
    note = edition.cite("exemption", then=_EVIDENCE)
    return grid(edition, title, columns, rows, note)


def _overrides_table(selection: SelectionFigures, edition: Edition, panels: Mapping[str, Panel]) -> Block:
    rows = []
    for row in sorted(selection.roster.overrides, key=lambda row: (row.category, row.member)):
        candidate = panels[row.category].candidate(row.member)
        rows.append((row.member, row.category, phrase(candidate.computed), status_cell(candidate.status), row.reason))
    title = f"The committee has made {count_in_words(len(rows), 'override')}"
    columns = [*_MEMBER_AND_CATEGORY, Col("Without it"), Col("With it"), Col("Reason")]
    return grid(edition, title, columns, rows, edition.cite("committee_override"))


def _letter(selection: SelectionFigures, edition: Edition) -> Iterator[str]:
    requests = [row.category for row in pending_exemptions(selection) if row.member == edition.reader]
    if categories := list(dict.fromkeys(requests)):
        where = edition.labelled(categories)
        yield f"Your request to be exempt in {where} has not been decided, and changes nothing until it is."


SECTION = Section(
    "Exemptions and overrides",
    inputs=[SCHEMAS["exemptions"], OVERRIDES],
    checks=[Check(_check_overrides, reads=("members", OVERRIDES.name))],
    tables=[exemption_evidence],
    findings=_findings,
    exhibit=_exhibit,
    letter=_letter,
    is_disclosed=True,
)
