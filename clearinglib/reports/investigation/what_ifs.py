"""Exhibits of what-ifs: one change before and after, a sweep over one keyword, and a drill under several designs."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from clearinglib import catalog
from clearinglib.core.errors import refuse
from clearinglib.core.table import Kind, Table
from clearinglib.core.wording import counted
from clearinglib.reporting import charts
from clearinglib.reporting.analysis import Analysis
from clearinglib.reporting.compare import movement
from clearinglib.reporting.exhibits.changes import before_and_after
from clearinglib.reporting.pages.blocks import Block, Chart, Heading, bullets, say
from clearinglib.reporting.pages.edition import Edition, edition_of
from clearinglib.reporting.pages.grids import Col, grid, others
from clearinglib.reporting.pages.words import brief, count_in_words, phrase
from clearinglib.reporting.what_ifs import sweeps, what_if
from clearinglib.reporting.what_ifs.arguments import members_named
from clearinglib.reports.drill import investigate
from clearinglib.reports.drill.drill import Drill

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
_FIRMS_DRAWN = 5
_MOST_BARS = 30
_FIRMS_LISTED = 15
_MOST_ROWS = 8
_MOST_EDITS = 8


@dataclass(frozen=True)
class Series:
    """The values of one keyword, with a result table for each. Figures are in rising order, and words as given."""

    axis: sweeps.Axis
    kind: Kind
    values: list[Any]
    tables: list[Table]


def series_of(analysis: Analysis, values: Mapping[str, Any]) -> Series:
    """Return the analysis's usual table at each value."""
    what_if.refuse_unknown(values, analysis.what_if, "sweep")
    axes = sweeps.axes_of(values)
    name = catalog.of_kind(analysis.kind).swept[0]
    if len(axes) > 1 or len(axes[0].values) < 2:
        raise refuse("sweep", "A chart needs one keyword, with two values or more. Fix any other with what_if first.")
    tables = [table for _, table in sweeps.each_point(axes, lambda **given: analysis.what_if(**given).result(name))]
    kind, cells = axes[0].cells
    order = list(range(len(cells)))
    if kind is not Kind.TEXT:
        order.sort(key=cells.__getitem__)
    return Series(axes[0], kind, [cells[place] for place in order], [tables[place] for place in order])


def _pairs(table: Table, analysis: Analysis) -> list[tuple[str, Any]]:
    columns = list(table.layout.columns)
    firm = columns.index("member")
    figure = columns.index(catalog.of_kind(analysis.kind).swept[1])
    return [(row[firm], row[figure]) for row in table.rows]


def amounts_by_firm(series: Series, analysis: Analysis) -> dict[str, list[int]]:
    """Return each member's amount at each value, with the one that moves most first, and then the largest."""
    amounts = {firm: [0] * len(series.values) for firm in analysis.names}
    for place, table in enumerate(series.tables):
        for firm, amount in _pairs(table, analysis):
            amounts.setdefault(firm, [0] * len(series.values))[place] += amount
    return dict(sorted(amounts.items(), key=lambda item: (min(item[1]) - max(item[1]), -max(item[1]))))


def seats_moved(series: Series, selection: Analysis) -> list[int]:
    """Count the seats that move at each value: in each category, the more of those added and those that go."""
    held = set(_pairs(selection.result("mandates"), selection))
    moved = []
    for table in series.tables:
        after = set(_pairs(table, selection))
        added = Counter(category for _, category in after - held)
        gone = Counter(category for _, category in held - after)
        moved.append((added | gone).total())
    return moved


def sweep(analysis: Analysis, members: str | Sequence[str] | None = None, **values: Any) -> list[Block]:
    """Chart `analysis.sweep` over one keyword: for those members, or else for the five that it moves most."""
    edition = edition_of(analysis)
    if analysis.kind == "selection":
        return [_seats(edition, series_of(analysis, values))]
    chosen = [] if members is None else members_named(members, "members", analysis)
    if len(chosen) > len(charts.MARKERS):
        raise refuse("members", f"A chart holds {len(charts.MARKERS)} lines. Name fewer members.")
    series = series_of(analysis, values)
    amounts = amounts_by_firm(series, analysis)
    measure = _MEASURES[analysis.kind]
    firms = [firm for firm in amounts if firm in chosen] or list(amounts)[:_FIRMS_DRAWN]
    note = f"Each of {counted(len(series.values), 'value')} is a what-if."
    if series.kind is not Kind.TEXT:
        note += " The lines only join them."
    if series.axis.keyword == "defaulters":
        note += " A member in default is charged nothing."
    if not chosen and len(amounts) > len(firms):
        note += f" These are the {count_in_words(len(firms), 'member')} that it moves most."
    drawn = [charts.Line(edition.firm(firm), [amount / 100 for amount in amounts[firm]]) for firm in firms]
    formats = (lambda value: _tick(edition, series, value), lambda value: brief(round(value), edition.sign))
    svg = charts.lines(_across(series), drawn, edition.accent, (_subject(series), phrase(measure)), formats)
    least = min(amounts[firms[0]])
    most = max(amounts[firms[0]])
    title = f"{_subject(series)} does not move the {measure} of {edition.firms(firms) if chosen else 'any member'}"
    if most > least:
        between = f"between {edition.money(least)} and {edition.money(most)}"
        title = f"{_subject(series)} moves the {measure} of {edition.firm(firms[0])} {between}"
    return [Chart(title, svg, note)]


def _subject(series: Series) -> str:
    return _SUBJECTS.get(series.axis.keyword, phrase(series.axis.keyword))


def _across(series: Series) -> list[float] | list[str]:
    if series.kind is Kind.TEXT:
        return [str(value) for value in series.values]
    return [float(value) / (100 if series.kind is Kind.MONEY else 1) for value in series.values]


def _tick(edition: Edition, series: Series, value: float | str) -> str:
    if isinstance(value, str):
        return value
    if series.kind is Kind.MONEY:
        return brief(round(value), edition.sign)
    return f"{value:,.6g}"


def _seats(edition: Edition, series: Series) -> Block:
    if len(series.values) > _MOST_BARS:
        raise refuse("sweep", f"A chart of seats holds {_MOST_BARS} values. Give fewer.")
    moved = seats_moved(series, edition.analysis)
    labels = [_tick(edition, series, value) for value in _across(series)]
    bars = [charts.Bar(label, seats, f"{seats:,}") for label, seats in zip(labels, moved, strict=True)]
    title = f"{_subject(series)} moves up to {count_in_words(max(moved), 'seat')}"
    if not any(moved):
        title = f"{_subject(series)} moves no seat"
    note = "Each value is a what-if, set against this review’s list."
    return Chart(title, charts.bars(bars, edition.accent, "Seats moved"), note)


def replay(drill: Drill, designs: Mapping[str, Mapping[str, Any]]) -> list[Block]:
    """Show who gains and who pays under each design, as `drill.replay` gives it."""
    edition = edition_of(drill)
    changes: dict[str, dict[str, int]] = {}
    for design, member, _, _, change in investigate.replay(drill, designs, drill.what_if).rows:
        changes.setdefault(design, {})[member] = change
    blocks = [_designs(drill, edition, changes)]
    if any(any(by_member.values()) for by_member in changes.values()):
        blocks.append(_members(drill, edition, changes))
    return blocks


def _designs(drill: Drill, edition: Edition, changes: Mapping[str, Mapping[str, int]]) -> Block:
    moves = {design: movement(by_member.values()) for design, by_member in changes.items()}
    moved = {design: max(move.rises.total, move.falls.total) for design, move in moves.items()}
    most = max(moved, key=moved.__getitem__)
    title = "No design changes what anyone bears"
    if moved[most]:
        title = f"“{most}” moves most: {edition.money(moved[most])}"
    columns = [
        Col("Design, as a what-if"),
        Col("Firms that\npay more", Kind.COUNT),
        Col("By\nin all", Kind.MONEY),
        Col("Firms that\npay less", Kind.COUNT),
        Col("By\nin all", Kind.MONEY),
    ]
    rows = [
        (name, move.rises.count, move.rises.total, move.falls.count, move.falls.total) for name, move in moves.items()
    ]
    note = (
        "Firms are taken to bid as they did, and one in default bears nothing. "
        "Haircuts and contributions count, and refunds do not."
    )
    return grid(edition, title, columns, rows, note, like=max(drill.borne.values(), default=0))


def _members(drill: Drill, edition: Edition, changes: Mapping[str, Mapping[str, int]]) -> Block:
    rows: list[tuple[Any, ...]] = []
    for firm in sorted({firm for by_member in changes.values() for firm in by_member}):
        rows.append((firm, drill.borne[firm], *(by_member.get(firm, 0) for by_member in changes.values())))
    rows.sort(key=lambda row: -max(map(abs, row[2:])))
    columns = [Col("Member", Kind.FIRM), Col("Bears in\nthe drill", Kind.MONEY, total=True)]
    columns += [Col(design, Kind.MONEY, total=True) for design in changes]
    firm = rows[0][0]
    design = max(changes, key=lambda name: abs(changes[name].get(firm, 0)))
    change = changes[design][firm]
    title = (
        f"{edition.firm(firm)} would bear {edition.money(abs(change))} "
        f"{'more' if change > 0 else 'less'} under “{design}”"
    )
    note = "Each design’s column is the change in what a member bears; a gain is negative. The largest come first."
    return grid(
        edition, title, columns, rows[:_FIRMS_LISTED], note, rest=others(rows[_FIRMS_LISTED:], columns, "member")
    )


def comparison(before: Analysis, after: Analysis, change: str) -> list[Block]:
    """Show the results before and after one change. `change` says in words what was changed."""
    edition = edition_of(before)
    compared = after.compare(before)
    edits = after.provenance.differences(before.provenance) or ["Nothing: the two analyses are the same."]
    if len(edits) > _MOST_EDITS:
        edits[_MOST_EDITS:] = [f"Further differences: {len(edits) - _MOST_EDITS:,}."]
    tables = before_and_after(edition, compared.changes, _MOST_ROWS, "the notebook’s compare()")
    blocks = [Heading(change, 2), say(*edits, lead="What differs after the change.", style="preface")]
    if raised := [edition.flag(flag) for flag in after.flags if flag not in before.flags]:
        blocks.append(bullets("New exceptions", raised))
    return [*blocks, *(tables or [say("No outcome, seat or amount differs.")])]
