"""This drill against earlier ones, by their own dates. Each rate has its denominator."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from clearinglib.core.money import Cents
from clearinglib.core.table import Kind
from clearinglib.core.wording import counted
from clearinglib.reporting import charts
from clearinglib.reporting.history import DrillRecord
from clearinglib.reporting.pages.blocks import Block, Cell, Chart, absent, say
from clearinglib.reporting.pages.edition import Edition, edition_of
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.parts import day_cell
from clearinglib.reporting.pages.words import capital, count_in_words, duration, percent
from clearinglib.reports.drill.drill import Drill
from clearinglib.reports.drill.trend import Trend, trend_of
from clearinglib.reports.drill.words import NO_TREND, NOT_KNOWN, rate


def trend(drill: Drill) -> list[Block]:
    """Failures to bid, turnout, cost and response times from drill to drill, and the firms that fail repeatedly."""
    ed, history = edition_of(drill), trend_of(drill)
    if history is None:
        return [absent(NO_TREND)]
    return [*_failure_rates(ed, history), _bidding(ed, history), _costs(ed, history), _repeat_failures(ed, history)]


def _ratio(part: int | None, whole: int | None) -> Fraction | None:
    if part is None or not whole:
        return None
    return Fraction(part, whole)


def _movement(what: str, before: Fraction | None, after: Fraction | None) -> str:
    """From the drill before to this one."""
    if before is None or after is None:
        return f"{what} cannot be compared with the drill before"
    if after == before:
        return f"{what} held at {percent(after)}"
    direction = "fell" if after < before else "rose"
    if percent(before) == percent(after):
        return f"{what} {direction} slightly, to {percent(after)}"
    return f"{what} {direction} from {percent(before)} to {percent(after)}"


def _failure_rates(ed: Edition, history: Trend) -> Iterator[Block]:
    rates = [_ratio(record.failed_to_bid, record.owed) for record in history.drills]
    if not any(rates):
        return
    bars = []
    for record, failed in zip(history.drills, rates, strict=True):
        text, is_this = rate(record.failed_to_bid, record.owed).text, record is history.current
        bars.append(charts.Bar(day_cell(record.date).text, float(failed or 0), text, strong=is_this))
    title = _movement("The rate of failures to bid", rates[-2], rates[-1])
    note = ed.cite("duty_to_bid", then="An excused firm owed no bid. A drill’s date is that of its first default.")
    yield Chart(title, charts.bars(bars, ed.accent, "Failed to bid, of bids owed"), note)


def _bidding(ed: Edition, history: Trend) -> Block:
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
        failed, wide = rate(record.failed_to_bid, record.owed), rate(record.non_competitive, record.bids)
        rows.append((record.date, record.title, failed, wide, _bids_for_each_lot(record), _time_to_spare(record)))
    note = "Bids for each lot count hedges too, and only a lot’s last round."
    if any(record.entries is None for record in history.earlier):
        note += " A drill with no run folder is as the analyst summarised it."
    return grid(ed, _movement("The rate of non-competitive bids", before, after), columns, rows, note)


def _bids_for_each_lot(record: DrillRecord) -> Cell:
    if record.lots is None or record.lot_bids is None:
        return NOT_KNOWN
    if not record.lots:
        return Cell("No lots", tone="quiet")
    each = record.lot_bids / record.lots
    return Cell(f"{record.lot_bids:,} for {record.lots:,} ({each:.1f})", each)


def _time_to_spare(record: DrillRecord) -> Cell:
    if record.median_to_spare is None:
        return NOT_KNOWN
    text = duration(record.median_to_spare)
    if record.timed_bids:
        text += f" ({counted(record.timed_bids, 'bid')})"
    return Cell(text, record.median_to_spare.total_seconds())


def _costs(ed: Edition, history: Trend) -> Block:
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
    return grid(ed, _movement("Cost against bond", before, after), columns, rows, note)


def _cost_row(record: DrillRecord, currency: str) -> tuple[Any, ...]:
    def amount(cents: Cents | None) -> Cents | Cell:
        if cents is None:
            return NOT_KNOWN
        if record.currency != currency:  # nothing is converted, and the heading has this drill's sign
            return Cell(f"In {record.currency}", tone="quiet")
        return cents

    cost, bond = record.cost, record.performance_bond
    return record.date, amount(cost), amount(bond), _ratio(cost, bond), amount(record.loss), amount(record.charged)


def _repeat_failures(ed: Edition, history: Trend) -> Block:
    caveat = "" if history.names_failures else "Not every earlier drill says which firms failed."
    firms = history.repeat_failures
    if not firms:
        return say("No firm is known to have failed to bid in more than one drill.", caveat, lead="Repeat failures.")
    title = f"{capital(count_in_words(len(firms), 'firm has', 'firms have'))} failed to bid in more than one drill"
    columns = [
        Col("Firm", Kind.FIRM),
        Col("Drills in which it failed"),
        Col("Drills failed, of those\nthat name the firms", align="right"),
    ]
    rows = []
    for firm in firms:
        failures = history.failures_of(firm)
        dates = ", ".join(day_cell(record.date).text for record in failures)
        rows.append((firm, dates, Cell(f"{len(failures)} of {len(history.that_can_tell(firm))}", len(failures))))
    remark = f"A drill is left out of a firm’s count if it is known that the firm owed no bid. {caveat}".strip()
    return grid(ed, title, columns, rows, ed.cite("duty_to_bid", then=remark))
