"""How much rests on each assumption: the money in a drill, or the seats in a selection."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from clearinglib.core.table import Kind
from clearinglib.reporting import charts
from clearinglib.reporting.exhibits import common
from clearinglib.reporting.pages.blocks import Block, Chart, absent
from clearinglib.reporting.pages.edition import Edition, edition_of
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import count_in_words
from clearinglib.reporting.readings import Reading
from clearinglib.reports.drill.drill import Drill
from clearinglib.reports.selection.selection import Selection


class _Measure(NamedTuple):
    """What a reading moves, and how an amount of it is worded."""

    noun: str
    caption: str
    in_title: Callable[[int], str]
    beside_bar: Callable[[int], str]
    definition: str = ""


_MOST_ON_PAGE_ONE = 3
_SEATS = _Measure("seat", "Seats moved", in_title=lambda seats: count_in_words(seats, "seat"), beside_bar=str)


def _money(edition: Edition) -> _Measure:
    definition = "Money moved is the larger of what some members bear more and what others bear less."
    return _Measure("money", "Money moved", in_title=edition.money, beside_bar=edition.money, definition=definition)


def assumptions(analysis: Drill | Selection, member: str | None = None) -> list[Block]:
    """Show each assumption under its other readings, ranked by what it moves: in all, or for one member."""
    edition = edition_of(analysis)
    readings = analysis.readings
    if not readings:
        return [absent("No assumption with an alternative reading applies here.")]
    if member is not None:
        return [_for_one_firm(edition, readings, analysis.firm(member))]
    if isinstance(analysis, Drill):
        return [_readings_chart(edition, readings, _money(edition))]
    return [_readings_chart(edition, readings, _SEATS)]


def _largest_first(readings: Sequence[Reading], firm: str) -> list[tuple[Reading, int]]:
    return sorted(((reading, reading.by_firm.get(firm, 0)) for reading in readings), key=lambda pair: -abs(pair[1]))


def _effect(edition: Edition, reading: Reading, change: int) -> str:
    subject = common.describe_reading(reading)
    if isinstance(edition.analysis, Drill):
        return f"{subject} would {'cost' if change > 0 else 'save'} it {edition.money(abs(change))}"
    return f"{subject} would change its result in {count_in_words(change, 'category', 'categories')}"


def _nothing_moves(edition: Edition) -> str:
    result = "what it bears" if isinstance(edition.analysis, Drill) else "its mandates"
    return f"No alternative reading changes {result}"


def effects_on(edition: Edition, readings: Sequence[Reading], firm: str) -> list[str]:
    """Return page one's sentences on the assumptions that move this firm's result most."""
    lines: dict[str, str] = {}
    for reading, change in _largest_first(readings, firm):
        if change:
            lines.setdefault(reading.current.name, f"{_effect(edition, reading, change)} ({reading.current.cites}).")
    return list(lines.values())[:_MOST_ON_PAGE_ONE] or [f"{_nothing_moves(edition)}."]


def _for_one_firm(edition: Edition, readings: Sequence[Reading], firm: str) -> Block:
    ranked = _largest_first(readings, firm)
    kind = Kind.COUNT
    columns = [
        Col("Alternative reading"),
        Col("Categories in which\nits result changes", kind),
        Col("Seats moved\nin all", kind),
    ]
    if isinstance(edition.analysis, Drill):
        columns[1:] = [Col("Change in\nwhat it bears", Kind.MONEY), Col("Moved among\nall members", Kind.MONEY)]
    title = _effect(edition, *ranked[0]) if ranked[0][1] else _nothing_moves(edition)
    rows = [(common.describe_reading(reading).rstrip(","), change, reading.moved) for reading, change in ranked]
    note = edition.cite(*(reading.current.name for reading in readings), then="Each assumption is changed on its own.")
    return grid(edition, title, columns, rows, note)


def _readings_chart(edition: Edition, readings: Sequence[Reading], measure: _Measure) -> Block:
    bars = [_bar(reading, measure) for reading in readings]
    provisions = [reading.current.name for reading in readings]
    note = edition.cite(*provisions, then=f"Each assumption is changed on its own. {measure.definition}".strip())
    return Chart(_title(readings[0], measure), charts.bars(bars, edition.accent, measure.caption), note)


def _title(largest: Reading, measure: _Measure) -> str:
    if not largest.moved:
        return f"No alternative reading moves any {measure.noun}"
    return f"{common.describe_reading(largest)} moves most: {measure.in_title(largest.moved)}"


def _bar(reading: Reading, measure: _Measure) -> charts.Bar:
    text = "none"
    if reading.moved:
        text = measure.beside_bar(reading.moved)
    return charts.Bar(common.describe_reading(reading).rstrip(","), reading.moved, text)
