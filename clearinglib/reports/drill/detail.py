"""A drill's appendix: every member to the cent, and the rows that the body of the report leaves out."""

from clearinglib.reporting.pages.blocks import Block, Heading
from clearinglib.reporting.pages.edition import edition_of
from clearinglib.reports.drill.auctions.duty import passing_prices
from clearinglib.reports.drill.auctions.rounds import bids_for_the_appendix
from clearinglib.reports.drill.drill import Drill
from clearinglib.reports.drill.waterfall.members import every_charge


def drill_detail(drill: Drill) -> list[Block]:
    """Show every member's tiers and charges to the cent, and the rows that the body of the report leaves out."""
    edition = edition_of(drill)
    parts = {
        "Prices that would have passed": passing_prices(drill, edition),
        "Every bid": bids_for_the_appendix(drill, edition),
        "Cooling-off and recovery": list(drill.section_appendices("recovery", edition)),
    }
    blocks = list(every_charge(drill, edition))
    for heading, part in parts.items():
        if part:
            blocks += [Heading(heading, 2), *part]
    return blocks
