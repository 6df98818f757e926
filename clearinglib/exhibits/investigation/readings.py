"""How much rests on each assumption: the money in a drill, or the seats in a selection."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from clearinglib.analyses.drill.drill import Drill
from clearinglib.analyses.readings import Reading
from clearinglib.analyses.selection.selection import Selection
from clearinglib.exhibits.general import common
from clearinglib.exhibits.kit import charts
from clearinglib.exhibits.kit.blocks import Block, Chart, absent
from clearinglib.exhibits.kit.edition import Edition, edition
from clearinglib.exhibits.kit.words import some


class _Measure(NamedTuple):
    """What a reading moves, and how an amount of it is worded."""

    noun: str
    caption: str
    in_title: Callable[[int], str]
    beside_bar: Callable[[int], str]
    definition: str = ""


_SEATS = _Measure("seat", "Seats moved", in_title=lambda seats: some(seats, "seat"), beside_bar=str)


def _money(ed: Edition) -> _Measure:
    definition = "Money moved is the larger of what some members bear more and what others bear less."
    return _Measure("money", "Money moved", in_title=ed.money, beside_bar=ed.money, definition=definition)


def assumptions(analysis: Drill | Selection) -> list[Block]:
    """Each assumption rerun under its other readings, ranked by the money or seats that it moves."""
    ed, readings = edition(analysis), analysis.readings
    if not readings:
        return [absent("No assumption with an alternative reading applies here.")]
    if isinstance(analysis, Drill):
        return [_readings_chart(ed, readings, _money(ed))]
    return [_readings_chart(ed, readings, _SEATS)]


def _readings_chart(ed: Edition, readings: Sequence[Reading], measure: _Measure) -> Block:
    bars = [_bar(reading, measure) for reading in readings]
    provisions = [reading.current.name for reading in readings]
    note = ed.cite(*provisions, then=f"Each reading is rerun alone. {measure.definition}".strip())
    return Chart(_title(readings[0], measure), charts.bars(bars, ed.accent, measure.caption), note)


def _title(largest: Reading, measure: _Measure) -> str:
    if not largest.moved:
        return f"No alternative reading moves any {measure.noun}"
    setting = largest.current.name.replace("_", " ")
    return f"The setting that matters most is {setting}, which moves up to {measure.in_title(largest.moved)}"


def _bar(reading: Reading, measure: _Measure) -> charts.Bar:
    text = "none"
    if reading.moved:
        text = measure.beside_bar(reading.moved)
    return charts.Bar(common.reading(reading).rstrip(","), reading.moved, text)
