"""Everything that a drill says of earlier ones, which come from `history` and from the `earlier_drills` table."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import timedelta
from fractions import Fraction
from typing import Any

from clearinglib.core.calendar import format_date
from clearinglib.core.errors import Problem, quoted
from clearinglib.core.money import Cents, nearest_cent
from clearinglib.core.table import Kind
from clearinglib.core.trace import Source
from clearinglib.core.wording import counted, inflect, listed
from clearinglib.inputs.tables.schema import Column, Schema, Type
from clearinglib.reporting import charts
from clearinglib.reporting.history import DrillRecord, drill_record, outdated_editions, past_drills
from clearinglib.reporting.pages.blocks import Block, Cell, Chart, Heading, absent, bullets, say
from clearinglib.reporting.pages.edition import Edition, edition_of
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.parts import day_cell
from clearinglib.reporting.pages.words import capital, count_in_words, duration, number, percent
from clearinglib.reporting.results import Flag, Rows, result_table
from clearinglib.reporting.sections import Check, Section, computed
from clearinglib.reports.drill.auctions.sales import response_times, sales_in
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.reports.drill.words import NO_TREND, NOT_KNOWN, rate
from clearinglib.rules.auction import Outcome

EARLIER_DRILLS = Schema(
    "earlier_drills",
    "Drills that have no run folder; a blank figure is not known",
    key=("date",),
    columns=(
        Column("date", Type.DATE, "The day of its first default", required=True),
        Column("title", Type.TEXT, "Its name"),
        Column("lots", Type.WHOLE, "Lots and hedges auctioned, counting only the last round of each"),
        Column("bids", Type.WHOLE, "Their standing bids, one for each firm and lot"),
        Column("owed", Type.WHOLE, "Bids that mandated firms owed, without those excused other than by a waiver"),
        Column("failed_to_bid", Type.WHOLE, "Those of them that were not made, unless that was waived"),
        Column("non_competitive", Type.WHOLE, "Standing bids that were non-competitive"),
        Column("failed_firms", Type.TEXT, "The firms that failed to bid, with semicolons between them"),
        Column("cost", Type.MONEY, "What the lots and hedges cost", sign="any"),
        Column("performance_bond", Type.MONEY, "The bond of what was sold or bought", sign="above zero"),
        Column("median_minutes", Type.NUMBER, "Minutes from the median standing bid to its deadline"),
        Column("loss", Type.MONEY, "The whole loss"),
        Column("charged", Type.MONEY, "What members were charged"),
    ),
)

_AS_GIVEN = ("lots", "bids", "owed", "failed_to_bid", "non_competitive", "cost", "performance_bond", "loss", "charged")
_PART_OF = {"failed_to_bid": "owed", "non_competitive": "bids"}


@dataclass(frozen=True)
class Trend:
    """At least one earlier drill, oldest first, and this one."""

    earlier: list[DrillRecord]
    current: DrillRecord

    @property
    def drills(self) -> list[DrillRecord]:
        """Every drill, ending with this one."""
        return [*self.earlier, self.current]

    @property
    def names_failures(self) -> bool:
        """Whether every earlier drill says which firms failed to bid."""
        return all(record.failed_firms is not None for record in self.earlier)

    def failures_of(self, firm: str) -> list[DrillRecord]:
        """Return the drills in which a firm is known to have failed to bid."""
        return [record for record in self.drills if firm in (record.failed_firms or ())]

    def that_can_tell(self, firm: str) -> list[DrillRecord]:
        """Return the drills that name their failures, except those in which the firm is known to have owed no bid."""
        telling = []
        for record in self.drills:
            may_have_owed = record.entries is None or any(entry.firm == firm and entry.owed for entry in record.entries)
            if record.failed_firms is not None and may_have_owed:
                telling.append(record)
        return telling

    @property
    def repeat_failures(self) -> list[str]:
        """The firms that failed to bid in more than one drill, the one with most first."""
        firms = set[str]().union(*(record.failed_firms or () for record in self.drills))
        repeated = [firm for firm in firms if len(self.failures_of(firm)) > 1]
        return sorted(repeated, key=lambda firm: (-len(self.failures_of(firm)), firm))


@computed
def trend_of(drill: DrillFigures) -> Trend | None:
    """Return the trend, if there is an earlier drill. This one is read from its result tables, as theirs are."""
    earlier = earlier_drills(drill)
    if not earlier:
        return None
    tables = {name: drill.result(name).text_rows() for name in ("waterfall", "outcomes", "measures")}
    return Trend(earlier, drill_record(drill.first_default_date, drill.title, drill.settings.currency, tables))


@computed
def earlier_drills(drill: DrillFigures) -> list[DrillRecord]:
    """Return the earlier drills, oldest first, and each once."""
    kept = [record for record in _given(drill) if not _why_left_out(record, drill)]
    return sorted(kept, key=lambda record: record.date)


def _given(drill: DrillFigures) -> list[DrillRecord]:
    return [*past_drills(drill).drills, *(_summarised(drill, row) for _, row in _summaries(drill))]


def _why_left_out(record: DrillRecord, drill: DrillFigures) -> str:
    defaulters = frozenset(drill.setup.default_dates)
    this = DrillRecord(drill.first_default_date, drill.title, drill.settings.currency, defaulters)
    if record.is_the_same_drill(this):
        return "it is this same drill"
    if record.date > this.date:
        return "it is later than this one"
    if record.entries is None and any(map(record.is_the_same_drill, past_drills(drill).drills)):
        return "its run is in the history too"
    return ""


def _summaries(drill: DrillFigures) -> list[tuple[Source, dict[str, Any]]]:
    if "earlier_drills" not in drill.inputs.tables:
        return []
    return list(drill.inputs.tables["earlier_drills"].rows())


def _firms_named(row: Mapping[str, Any]) -> list[str]:
    return [name.strip() for name in row.get("failed_firms", "").split(";") if name.strip()]


def _summarised(drill: DrillFigures, row: Mapping[str, Any]) -> DrillRecord:
    failed = None
    if _firms_named(row) or row.get("failed_to_bid") == 0:
        failed = frozenset(drill.id_if_known(name) for name in _firms_named(row))
    median = None
    if "median_minutes" in row:
        median = timedelta(seconds=round(row["median_minutes"] * 60))
    figures: dict[str, Any] = {name: row.get(name) for name in _AS_GIVEN}
    title = row.get("title", "")
    currency = drill.settings.currency
    return DrillRecord(
        row["date"], title, currency, lot_bids=row.get("bids"), median_to_spare=median, failed_firms=failed, **figures
    )


def _check_summaries(drill: DrillFigures) -> Iterator[Problem]:
    """Refuse a count that is above the one of which it is a part."""
    for source, row in _summaries(drill):
        for part, whole in _PART_OF.items():
            if part in row and whole in row and row[part] > row[whole]:
                yield Problem(source.at(part), f"This is more than `{whole}`, which includes it. Correct one of them.")
        if len(_firms_named(row)) > row.get("failed_to_bid", len(_firms_named(row))):
            yield Problem(source.at("failed_firms"), "These are more than `failed_to_bid`. Correct one of them.")


def _findings(drill: DrillFigures) -> Iterator[Flag]:
    """Flag each drill that was given and does not count, and firms that one names and this drill does not know."""
    yield from outdated_editions(drill)
    unknown: set[str] = set()
    for record in _given(drill):
        if why := _why_left_out(record, drill):
            yield Flag(f"A drill of {format_date(record.date)} is left out of the trend, as {why}.")
        elif record.entries is None:
            unknown |= set(record.failed_firms or ()) - set(drill.firms)
    if unknown:
        which = f"{counted(len(unknown), 'firm')} that failed to bid in an earlier drill"
        summary = f"{which} {inflect(len(unknown), 'is', 'are')} not in this one, so no repeat can be seen."
        yield Flag(summary, f"See {listed(map(quoted, sorted(unknown)))} in earlier_drills.")


def trend(drill: DrillFigures) -> list[Block]:
    """Show failures to bid, turnout, cost and response times from drill to drill, and who fails repeatedly."""
    return list(drill.section_blocks("trend", edition_of(drill))) or [absent(NO_TREND)]


def _exhibit(drill: DrillFigures, edition: Edition) -> Iterator[Block]:
    if history := trend_of(drill):
        yield from _failure_rates(edition, history)
        yield _bidding(edition, history)
        yield _costs(edition, history)
        yield _repeat_failures(edition, history)


def _ratio(part: int | None, whole: int | None) -> Fraction | None:
    if part is None or not whole:
        return None
    return Fraction(part, whole)


def _movement(what: str, before: Fraction | None, after: Fraction | None) -> str:
    """Say how a rate moved from the drill before to this one."""
    if before is None or after is None:
        return f"{what} cannot be compared with the drill before"
    if after == before:
        return f"{what} held at {percent(after)}"
    direction = "fell" if after < before else "rose"
    if percent(before) == percent(after):
        return f"{what} {direction} slightly, to {percent(after)}"
    return f"{what} {direction} from {percent(before)} to {percent(after)}"


def _failure_rates(edition: Edition, history: Trend) -> Iterator[Block]:
    rates = [_ratio(record.failed_to_bid, record.owed) for record in history.drills]
    if not any(rates):
        return
    bars = []
    for record, failed in zip(history.drills, rates, strict=True):
        text = rate(record.failed_to_bid, record.owed).text
        is_this = record is history.current
        bars.append(charts.Bar(day_cell(record.date).text, float(failed or 0), text, strong=is_this))
    title = _movement("The rate of failures to bid", rates[-2], rates[-1])
    excused = "An excused firm owed no bid."
    if any(entry.is_waived for record in history.drills for entry in record.entries or ()):
        excused = "A waived failure counts as a bid owed, and not as a failure. Any other excused firm owed no bid."
    note = edition.cite("duty_to_bid", then=f"{excused} A drill’s date is that of its first default.")
    yield Chart(title, charts.bars(bars, edition.accent, "Failed to bid, of bids owed"), note)


def _bidding(edition: Edition, history: Trend) -> Block:
    before, after = (_ratio(record.non_competitive, record.bids) for record in history.drills[-2:])
    columns = [
        Col("Date", Kind.DATE),
        Col("Drill", Kind.TEXT),
        Col("Failed to bid,\nof bids owed", align="right"),
        Col("Non-competitive,\nof standing bids", align="right"),
        Col("Bids for\neach lot", align="right"),
        Col("Median time\nto spare", align="right"),
    ]
    rows = []
    for record in history.drills:
        failed = rate(record.failed_to_bid, record.owed)
        wide = rate(record.non_competitive, record.bids)
        rows.append((record.date, record.title, failed, wide, _bids_for_each_lot(record), _time_to_spare(record)))
    note = "Bids for each lot count hedges too, and only a lot’s last round."
    if any(record.entries is None for record in history.earlier):
        note += " Some earlier drills’ figures are from the analyst’s summary."
    return grid(edition, _movement("The rate of non-competitive bids", before, after), columns, rows, note)


def _bids_for_each_lot(record: DrillRecord) -> Cell:
    if record.lots is None or record.lot_bids is None:
        return NOT_KNOWN
    if not record.lots:
        return Cell("No lots", tone="quiet")
    average = record.lot_bids / record.lots
    return Cell(f"{record.lot_bids:,} for {record.lots:,} ({average:.1f})", average)


def _time_to_spare(record: DrillRecord) -> Cell:
    if record.median_to_spare is None:
        return NOT_KNOWN
    text = duration(record.median_to_spare)
    if record.timed_bids:
        text += f" ({counted(record.timed_bids, 'bid')})"
    return Cell(text, record.median_to_spare.total_seconds())


def _costs(edition: Edition, history: Trend) -> Block:
    before, after = (_ratio(record.cost, record.performance_bond) for record in history.drills[-2:])
    columns = [
        Col("Date", Kind.DATE),
        Col("Cost of\nthe auctions", Kind.MONEY),
        Col("Bond of what\nwas traded", Kind.MONEY),
        Col("Cost, share\nof bond", Kind.SHARE),
        Col("Loss", Kind.MONEY),
        Col("Charged to\nmembers", Kind.MONEY),
    ]
    rows = [_cost_row(record, history.current.currency) for record in history.drills]
    note = "Each drill had its own portfolio and scenario, so these show scale, and not skill."
    return grid(edition, _movement("Cost against bond", before, after), columns, rows, note)


def _cost_row(record: DrillRecord, currency: str) -> tuple[Any, ...]:
    def amount(cents: Cents | None) -> Cents | Cell:
        if cents is None:
            return NOT_KNOWN
        if record.currency != currency:  # nothing is converted, and the heading has this drill's sign
            return Cell(f"In {record.currency}", tone="quiet")
        return cents

    cost = record.cost
    bond = record.performance_bond
    return record.date, amount(cost), amount(bond), _ratio(cost, bond), amount(record.loss), amount(record.charged)


def _repeat_failures(edition: Edition, history: Trend) -> Block:
    caveat = "" if history.names_failures else "Not every earlier drill says which firms failed."
    firms = history.repeat_failures
    if not firms:
        return say("No firm is known to have failed to bid in more than one drill.", caveat, lead="Repeat failures.")
    title = f"{capital(count_in_words(len(firms), 'firm has', 'firms have'))} failed to bid in more than one drill"
    columns = [
        Col("Firm", Kind.FIRM),
        Col("Drills in which it failed"),
        Col("How often, in the\ndrills on record", align="right"),
    ]
    rows = []
    for firm in firms:
        failures = history.failures_of(firm)
        dates = ", ".join(day_cell(record.date).text for record in failures)
        rows.append((firm, dates, Cell(f"{len(failures)} of {len(history.that_can_tell(firm))}", len(failures))))
    remark = f"A drill is left out of a firm’s count if it is known that the firm owed no bid. {caveat}".strip()
    return grid(edition, title, columns, rows, edition.cite("duty_to_bid", then=remark))


@result_table(
    "the drill itself, with what a later drill's trend needs of it",
    keys={"date": Kind.DATE},
    columns={
        "lots": Kind.COUNT,
        "lot_bids": Kind.COUNT,
        "cost": Kind.MONEY,
        "performance_bond": Kind.MONEY,
        "timed_bids": Kind.COUNT,
        "median_seconds": Kind.COUNT,
    },
    since="1.1.0",
)
def measures(drill: DrillFigures) -> Rows:
    sold = sales_in(drill)
    times = response_times(drill)
    bids = sum(len(auction.bidders) for auction in sold.auctions)
    timed = 0
    median = None
    if times:
        timed = times.timed
        median = round(times.median.total_seconds())
    yield drill.first_default_date, len(sold.auctions), bids, sold.cost, nearest_cent(sold.bond), timed, median


def _letter(drill: DrillFigures, edition: Edition) -> Iterator[Block]:
    lines = []
    for record in earlier_drills(drill):
        if did := _what_it_did(edition.reader, record):
            lines.append(f"{format_date(record.date)}: your firm {did}.")
    if lines:
        yield Heading("Your record in earlier drills", 2)
        yield bullets("", lines)


def _what_it_did(firm: str, record: DrillRecord) -> str:
    """Say what a firm did in an earlier drill. A summary shows no more than that it failed to bid."""
    if record.entries is None:
        return "failed to bid" if firm in (record.failed_firms or ()) else ""
    entries = [entry for entry in record.entries if entry.firm == firm]
    outcomes = [entry.outcome for entry in entries]
    owed = [entry for entry in entries if entry.owed]
    deeds = []
    if failed := outcomes.count(Outcome.FAILED_TO_BID):
        deeds.append(
            f"owed {count_in_words(len(owed), 'bid')} and failed to make {number(failed)}"
            if len(owed) > 1
            else "failed to make the one bid that it owed"
        )
    if waived := sum(entry.is_waived for entry in entries):
        deeds.append(f"had {count_in_words(waived, 'failure to bid', 'failures to bid')} waived")
    if owed and not deeds:
        deeds.append("met its duty to bid")
    if wide := outcomes.count(Outcome.NON_COMPETITIVE):
        deeds.append(f"made {count_in_words(wide, 'non-competitive bid')}")
    if won := outcomes.count(Outcome.WON):
        deeds.append(f"won in {count_in_words(won, 'auction')}")
    if not deeds and Outcome.COMPETITIVE in outcomes:
        deeds.append("bid voluntarily")
    return listed(deeds)


SECTION = Section(
    "Earlier drills",
    inputs=[EARLIER_DRILLS],
    checks=[Check(_check_summaries, reads=("defaults", EARLIER_DRILLS.name))],
    tables=[measures],
    findings=_findings,
    exhibit=_exhibit,
    shown_in="trend",
    letter=_letter,
    is_disclosed=True,
)
