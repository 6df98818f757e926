"""Everything that a drill says of findings that are disputed, upheld or waived (914)."""

from collections.abc import Iterator
from typing import NamedTuple

from clearinglib.core.calendar import format_date
from clearinglib.core.errors import Problem, quoted
from clearinglib.core.table import Kind
from clearinglib.core.wording import counted, inflect, listed
from clearinglib.inputs.settings.edits import Edited
from clearinglib.inputs.tables.schema import Column, Schema, Type
from clearinglib.reporting.pages.blocks import Block, Cell
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import capital, count_in_words, phrase
from clearinglib.reporting.results import Flag, Rows, result_table
from clearinglib.reporting.sections import Section, computed
from clearinglib.reports.drill.auctions.conduct import conduct_in, describe_excuse, judgements_in
from clearinglib.reports.drill.auctions.sales import bids_that_were
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.reports.drill.layout import see_rows
from clearinglib.rules.auction import Outcome, Verdict
from clearinglib.rules.bids import Fate
from clearinglib.rules.duty import Excuse
from clearinglib.rules.findings import Finding, Ruling, day_of

FINDINGS = Schema(
    "findings",
    "Disputes of a failure to bid or of a non-competitive bid, and the decisions on them",
    key=("lot", "bidder", "status", "date"),
    columns=(
        Column("lot", Type.ID, "The lot's id in lots", required=True, names="lot"),
        Column("bidder", Type.ID, "An id in members or volunteers", required=True, names="bidder"),
        Column("status", Type.WORD, "Only waived moves anything", required=True, choices=tuple(map(str, Ruling))),
        Column("reason", Type.TEXT, "The ground of the dispute or decision; the firm's letter has it", required=True),
        Column("decided_by", Type.TEXT, "Who decided"),
        Column("date", Type.DATE, "The day of the dispute or decision"),
    ),
)
_TONES: dict[str, str] = {Ruling.DISPUTED: "warn", Ruling.UPHELD: "", Ruling.WAIVED: "good"}
_COLUMNS = (
    Col("Firm", Kind.FIRM),
    Col("Lot", Kind.LABEL),
    Col("Finding"),
    Col("Status"),
    Col("Date", Kind.DATE, optional=True),
    Col("Decided by", optional=True),
    Col("Reason"),
)


class _Step(NamedTuple):
    """A row of `findings`, with the verdict that it is about."""

    row: Finding
    verdict: Verdict

    @property
    def is_in_force(self) -> bool:
        return self.row == self.verdict.finding

    @property
    def outcome(self) -> Outcome:
        """What was found, before any waiver."""
        return Outcome.FAILED_TO_BID if self.verdict.reason else Outcome.NON_COMPETITIVE


@computed
def _steps(drill: DrillFigures) -> list[_Step]:
    """Return the rows that are about a finding, by lot and firm, each finding ending with its row in force."""
    steps = []
    for judgement in judgements_in(drill):
        if judgement.verdict.finding:
            subject = (judgement.auction.lot.lot, judgement.firm)
            on_this_finding = [_Step(row, judgement.verdict) for row in drill.setup.findings_on(*subject)]
            steps += sorted(on_this_finding, key=lambda step: (step.is_in_force, day_of(step.row), step.row.status))
    return steps


def _in_force(drill: DrillFigures, status: Ruling) -> list[Finding]:
    return [step.row for step in _steps(drill) if step.is_in_force and step.row.status == status]


def _unmatched(drill: DrillFigures) -> list[Finding]:
    matched = {step.row for step in _steps(drill)}
    return [row for row in drill.setup.findings if row not in matched]


def _check_rows(drill: DrillFigures) -> Iterator[Problem]:
    """Refuse a row that is about no finding. A what-if on anything else may take one away, and its rows lapse."""
    edits = drill.settings.what_if_edits
    if not drill.setup.findings or (edits and (edits[-1].edit, edits[-1].of) != (Edited.TABLE, (FINDINGS.name,))):
        return
    auctions = {auction.lot.lot: auction for auction in drill.auctions}
    for row in drill.setup.findings:
        if row.lot not in auctions:  # an earlier what-if took its default away
            continue
        verdict = auctions[row.lot].verdicts.get(row.bidder)
        day = drill.day_of(auctions[row.lot].lot)
        if verdict and verdict.outcome is Outcome.NON_COMPETITIVE and row.status == Ruling.WAIVED:
            what = f"The bid of {quoted(row.bidder)} for {quoted(row.lot)} was non-competitive"
            cure = "Write disputed or upheld; or correct the bid, if it was recorded wrongly."
            yield Problem(row.source.at("status"), f"{what}, and only a failure to bid can be waived. {cure}")
        elif verdict is None or not verdict.is_a_finding:
            what = f"There is no finding against {quoted(row.bidder)} on {quoted(row.lot)}: {_why_none(verdict)}."
            yield Problem(row.source.at("bidder"), f"{what} Correct the lot or the firm, or remove this row.")
        elif row.date and row.date < day:
            yield Problem(row.source.at("date"), f"This is before the default of {format_date(day)}. Correct the date.")


def _why_none(verdict: Verdict | None) -> str:
    if verdict is None:
        return "it owed no bid, and has none that stands"
    if verdict.outcome is Outcome.EXCUSED:
        return f"it is excused already ({describe_excuse(verdict)})"
    return "it won" if verdict.outcome is Outcome.WON else "its bid was competitive"


@result_table(
    "every row of `findings`; `finding` is the outcome before any waiver, and `failure` is how the firm failed to bid",
    keys={"lot": Kind.LABEL, "bidder": Kind.FIRM, "status": Kind.WORD, "date": Kind.DATE},
    columns={
        "in_force": Kind.FLAG,
        "finding": Kind.WORD,
        "failure": Kind.WORD,
        "reason": Kind.TEXT,
        "decided_by": Kind.TEXT,
    },
    since="1.2.0",
)
def disputes(drill: DrillFigures) -> Rows:
    for step in _steps(drill):
        row = step.row
        key = (row.lot, row.bidder, row.status, row.date)
        yield *key, step.is_in_force, step.outcome, step.verdict.reason, row.reason, row.decided_by


def _flags(drill: DrillFigures) -> Iterator[Flag]:
    if disputed := _in_force(drill, Ruling.DISPUTED):
        summary = f"{counted(len(disputed), 'finding is', 'findings are')} disputed, and not yet decided."
        yield Flag(summary, see_rows(disputed))

    as_of = drill.settings.as_of
    if as_of and (later := [step.row for step in _steps(drill) if day_of(step.row) > as_of]):
        rows_are = counted(len(later), "row of findings is", "rows of findings are")
        yield Flag(f"{rows_are} dated after this report, and applied all the same.", see_rows(later))

    if lapsed := _unmatched(drill):
        rows_are = counted(len(lapsed), "row of findings is", "rows of findings are")
        yield Flag(f"{rows_are} left out, as the what-if has no such finding.", see_rows(lapsed))

    yield from _flag_exemptions_of_late_bidders(drill)


def _flag_exemptions_of_late_bidders(drill: DrillFigures) -> Iterator[Flag]:
    """Point out an exemption that may stand in for a waiver, since the firm is then told that it owed no bid."""
    firms = []
    for judgement in conduct_in(drill).excused:
        late = {bid.bidder for bid in bids_that_were(Fate.LATE, judgement.auction)}
        if judgement.verdict.excuse is Excuse.EXEMPT and judgement.firm in late:
            firms.append(f"{drill.name(judgement.firm)} on {judgement.auction.lot.lot}")
    if firms and not drill.edits:
        bids_were = counted(len(firms), "late bid is", "late bids are")
        cure = "If the firm did owe a bid and was forgiven, record a waiver in findings instead."
        yield Flag(f"{bids_were} excused by an exemption.", f"See {listed(firms)}. {cure}")


def _summary(drill: DrillFigures, edition: Edition) -> Iterator[str]:
    """Name the open disputes, which page one must show however many exceptions it has."""
    if disputed := _in_force(drill, Ruling.DISPUTED):
        whose = listed(f"{edition.firm(row.bidder)} on {row.lot}" for row in disputed)
        count = len(disputed)
        yield f"The {inflect(count, 'finding')} against {whose} {inflect(count, 'is', 'are')} disputed."
        yield "A finding counts unless it is waived."


def _exhibit(drill: DrillFigures, edition: Edition) -> Iterator[Block]:
    steps = _steps(drill)
    if not steps:
        return
    clauses: list[str] = []
    for status, words in {Ruling.DISPUTED: "in dispute", Ruling.UPHELD: "upheld", Ruling.WAIVED: "waived"}.items():
        if count := len(_in_force(drill, status)):
            nouns = ("is", "are") if clauses else ("finding is", "findings are")
            clauses.append(f"{count_in_words(count, *nouns)} {words}")

    rows = []
    for step in steps:
        row = step.row
        finding = f"Failed to bid: {phrase(step.verdict.reason).lower()}" if step.verdict.reason else "Non-competitive"
        status_cell = Cell(phrase(row.status), tone=_TONES[row.status])
        if not step.is_in_force:
            status_cell = Cell(f"{phrase(row.status)} earlier", tone="quiet")
        rows.append((row.bidder, row.lot, finding, status_cell, row.date, row.decided_by, row.reason))
    remark = "A waived failure counts as excused. A finding that is disputed or upheld counts as it did."
    yield grid(edition, capital(listed(clauses)), _COLUMNS, rows, edition.cite("waiver", then=remark))


def tell_reader(edition: Edition, verdict: Verdict | None) -> str:
    """Return the sentences that tell a firm how its finding on one lot stands, if it was disputed or decided."""
    if verdict is None or verdict.finding is None:
        return ""
    row = verdict.finding
    when = f" on {format_date(row.date)}" if row.date else ""
    who = f" by {edition.without_others(row.decided_by)}" if row.decided_by else ""
    reason = f"The reason given is “{edition.without_others(row.reason).rstrip('.')}”."
    if row.status == Ruling.DISPUTED:
        return f"This finding was disputed{when}. {reason} The dispute is open, and the finding counts meanwhile."
    if row.status == Ruling.UPHELD:
        return f"This finding was upheld{who}{when}, so it stands. {reason}"
    return f"This failure to bid was waived{who}{when}, so it does not count against you. {reason}"


SECTION = Section(
    "Disputes and waivers",
    inputs=[FINDINGS],
    result_checks=[_check_rows],
    tables=[disputes],
    findings=_flags,
    summary=_summary,
    lead="Open disputes",
    exhibit=_exhibit,
    shown_in="participation",
)
