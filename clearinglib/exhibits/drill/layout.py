"""What a drill's sections share: a heading for each default, and how much of a long table the body shows."""

from collections.abc import Sequence
from typing import TypeVar

from clearinglib.analyses.drill.drill import Drill
from clearinglib.core.table import Kind
from clearinglib.exhibits.kit.blocks import Block, Heading
from clearinglib.exhibits.kit.edition import Edition
from clearinglib.exhibits.kit.grids import Col
from clearinglib.rules.defaults import Resolution

Row = TypeVar("Row")

MEMBER = Col("Member", Kind.FIRM)
NO_AUCTION = "No lots were given, so there was no auction."
_SPARE_ROWS = 3
"""So few rows are not worth sending a reader to the appendix for."""


def default_heading(drill: Drill, ed: Edition, resolution: Resolution) -> list[Block]:
    """With several defaults, each has a heading of its own."""
    if len(drill.resolutions) == 1:
        return []
    return [Heading(f"The default of {ed.firm(resolution.defaulter)}", 2)]


def body_and_rest(rows: Sequence[Row], most: int) -> tuple[Sequence[Row], Sequence[Row]]:
    """The rows that the body of the report shows, and those that it adds up in one."""
    if len(rows) <= most + _SPARE_ROWS:
        return rows, ()
    return rows[:most], rows[most:]
