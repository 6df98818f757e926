"""Many what-ifs at once: a sweep over one keyword, and a drill under several designs."""

from collections.abc import Mapping, Sequence
from typing import Any

from clearinglib.core.errors import refuse
from clearinglib.core.table import Kind
from clearinglib.core.wording import counted
from clearinglib.reporting import charts
from clearinglib.reporting.analysis import Analysis
from clearinglib.reporting.movement import movement
from clearinglib.reporting.pages.blocks import Block, Chart
from clearinglib.reporting.pages.edition import Edition, edition_of
from clearinglib.reporting.pages.grids import Col, grid, others
from clearinglib.reporting.pages.words import brief, count_in_words, phrase
from clearinglib.reporting.what_ifs.arguments import members_named
from clearinglib.reports.drill import designs as replayed
from clearinglib.reports.drill.drill import Drill
from clearinglib.reports.investigation.series import Series, amounts_by_firm, seats_moved, series_of

_MEASURES = {"drill": "charge", "fund": "requirement", "stress": "worst charge"}
_SUBJECTS = {
    "total_loss": "The loss",
    "losses": "The account’s loss",
    "bids": "The bid",
    "fund": "The fund",
    "defaulters": "The choice of defaulters",
    "rulebook": "The rulebook",
    "seats": "The number of bidders",
    "cme_contribution": "CME’s contribution",
}
_FIRMS_DRAWN, _MOST_BARS, _FIRMS_LISTED = 5, 30, 15


def sweep(analysis: Analysis, members: str | Sequence[str] | None = None, **values: Any) -> list[Block]:
    """A chart of `analysis.sweep` over one keyword: for those members, or else for the five that it moves most."""
    ed = edition_of(analysis)
    if analysis.kind == "selection":
        return [_seats(ed, series_of(analysis, values))]
    chosen = [] if members is None else members_named(members, "members", analysis)
    if len(chosen) > len(charts.MARKERS):
        raise refuse("members", f"A chart holds {len(charts.MARKERS)} lines. Name fewer members.")
    series = series_of(analysis, values)
    amounts, measure = amounts_by_firm(series, analysis), _MEASURES[analysis.kind]
    firms = [firm for firm in amounts if firm in chosen] or list(amounts)[:_FIRMS_DRAWN]
    note = f"Each of {counted(len(series.values), 'value')} is a what-if."
    if series.kind is not Kind.TEXT:
        note += " The lines only join them."
    if series.axis.keyword == "defaulters":
        note += " A member in default is charged nothing."
    if not chosen and len(amounts) > len(firms):
        note += f" These are the {count_in_words(len(firms), 'member')} that it moves most."
    drawn = [charts.Line(ed.firm(firm), [amount / 100 for amount in amounts[firm]]) for firm in firms]
    formats = (lambda value: _tick(ed, series, value), lambda value: brief(round(value), ed.sign))
    svg = charts.lines(_across(series), drawn, ed.accent, (_subject(series), phrase(measure)), formats)
    least, most = min(amounts[firms[0]]), max(amounts[firms[0]])
    title = f"{_subject(series)} does not move the {measure} of {ed.firms(firms) if chosen else 'any member'}"
    if most > least:
        between = f"between {ed.money(least)} and {ed.money(most)}"
        title = f"{_subject(series)} moves the {measure} of {ed.firm(firms[0])} {between}"
    return [Chart(title, svg, note)]


def _subject(series: Series) -> str:
    return _SUBJECTS.get(series.axis.keyword, phrase(series.axis.keyword))


def _across(series: Series) -> list[float] | list[str]:
    if series.kind is Kind.TEXT:
        return [str(value) for value in series.values]
    return [float(value) / (100 if series.kind is Kind.MONEY else 1) for value in series.values]


def _tick(ed: Edition, series: Series, value: float | str) -> str:
    if isinstance(value, str):
        return value
    if series.kind is Kind.MONEY:
        return brief(round(value), ed.sign)
    return f"{value:,.6g}"


def _seats(ed: Edition, series: Series) -> Block:
    if len(series.values) > _MOST_BARS:
        raise refuse("sweep", f"A chart of seats holds {_MOST_BARS} values. Give fewer.")
    moved = seats_moved(series, ed.analysis)
    labels = [_tick(ed, series, value) for value in _across(series)]
    bars = [charts.Bar(label, seats, f"{seats:,}") for label, seats in zip(labels, moved, strict=True)]
    title = f"{_subject(series)} moves up to {count_in_words(max(moved), 'seat')}"
    if not any(moved):
        title = f"{_subject(series)} moves no seat"
    note = "Each value is a what-if, set against this review’s list."
    return Chart(title, charts.bars(bars, ed.accent, "Seats moved"), note)


def replay(drill: Drill, designs: Mapping[str, Mapping[str, Any]]) -> list[Block]:
    """Who gains and who pays under each design, as `drill.replay` gives it."""
    ed = edition_of(drill)
    changes: dict[str, dict[str, int]] = {}
    for design, member, _, _, change in replayed.replay(drill, designs, drill.what_if).rows:
        changes.setdefault(design, {})[member] = change
    blocks = [_designs(drill, ed, changes)]
    if any(any(own.values()) for own in changes.values()):
        blocks.append(_members(drill, ed, changes))
    return blocks


def _designs(drill: Drill, ed: Edition, changes: Mapping[str, Mapping[str, int]]) -> Block:
    moves = {design: movement(own.values()) for design, own in changes.items()}
    moved = {design: max(own.rises.total, own.falls.total) for design, own in moves.items()}
    most = max(moved, key=moved.__getitem__)
    title = f"“{most}” moves most: {ed.money(moved[most])}" if moved[most] else "No design changes what anyone bears"
    columns = [
        Col("Design, as a what-if"),
        Col("Firms that\npay more", Kind.COUNT),
        Col("By\nin all", Kind.MONEY),
        Col("Firms that\npay less", Kind.COUNT),
        Col("By\nin all", Kind.MONEY),
    ]
    rows = [(name, own.rises.count, own.rises.total, own.falls.count, own.falls.total) for name, own in moves.items()]
    note = (
        "Firms are taken to bid as they did, and one in default bears nothing. "
        "Haircuts and contributions count, and refunds do not."
    )
    return grid(ed, title, columns, rows, note, like=max(drill.borne.values(), default=0))


def _members(drill: Drill, ed: Edition, changes: Mapping[str, Mapping[str, int]]) -> Block:
    rows: list[tuple[Any, ...]] = []
    for firm in sorted({firm for own in changes.values() for firm in own}):
        rows.append((firm, drill.borne[firm], *(own.get(firm, 0) for own in changes.values())))
    rows.sort(key=lambda row: -max(map(abs, row[2:])))
    columns = [Col("Member", Kind.FIRM), Col("Bears in\nthe drill", Kind.MONEY, total=True)]
    columns += [Col(design, Kind.MONEY, total=True) for design in changes]
    firm = rows[0][0]
    design = max(changes, key=lambda name: abs(changes[name].get(firm, 0)))
    change = changes[design][firm]
    title = f"{ed.firm(firm)} would bear {ed.money(abs(change))} {'more' if change > 0 else 'less'} under “{design}”"
    note = "Each design’s column is the change in what a member bears; a gain is negative. The largest come first."
    return grid(ed, title, columns, rows[:_FIRMS_LISTED], note, rest=others(rows[_FIRMS_LISTED:], columns, "member"))
