"""A drill's appendix: every member to the cent, and the rows that the body of the report leaves out."""

from clearinglib.reporting.pages.blocks import Block, Heading
from clearinglib.reporting.pages.edition import edition_of
from clearinglib.reports.drill.auctions.duty import passing_prices
from clearinglib.reports.drill.auctions.rounds import bids_for_the_appendix
from clearinglib.reports.drill.drill import Drill
from clearinglib.reports.drill.waterfall.members import every_charge
from clearinglib.reports.drill.waterfall.period import headroom_in_full


def drill_detail(drill: Drill) -> list[Block]:
    """Every member's tiers and charges to the cent, and the rows that the body of the report leaves out."""
    ed = edition_of(drill)
    blocks = list(every_charge(drill, ed))
    blocks += _section("Prices that would have passed", passing_prices(drill, ed))
    blocks += _section("Every bid", bids_for_the_appendix(drill, ed))
    recovery = [*headroom_in_full(drill, ed), *drill.section_appendices("recovery", ed)]
    return blocks + _section("Cooling-off and recovery", recovery)


def _section(heading: str, blocks: list[Block]) -> list[Block]:
    if not blocks:
        return []
    return [Heading(heading, 2), *blocks]
