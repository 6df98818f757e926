"""The steps of a tear-up."""

from collections.abc import Mapping

from clearinglib.core.calendar import format_date
from clearinglib.core.trace import Record
from clearinglib.rules.drill_model import Holder, Position
from clearinglib.rules.results.tear_ups import TearUp
from clearinglib.rules.rulebook import Rulebook


def note_tear_up(tear_up: TearUp, positions: Mapping[Holder, Position], rulebook: Rulebook, record: Record) -> None:
    """How much of its position in one contract each holder loses."""
    record = record.within("Tear-up")
    for holder, torn in tear_up.torn.items():
        step = f"{tear_up.contract}: {abs(torn):,} of its {abs(tear_up.held[holder]):,} contracts are torn up"
        provision, rows = "tear_ups", [positions[holder].source]
        if order := tear_up.order:
            step += f" after cycle {order.cycle} of {format_date(order.date)}"
            provision, rows = "portion", [*rows, order.source]
        record.note(holder.member, step, None, rulebook.cite(provision), rows)
