"""The exhibits that gather several sections: what follows the waterfall, and the appendix of results in full."""

from clearinglib.core.calendar import format_date
from clearinglib.reporting.pages.blocks import Block, Heading, absent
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


def recovery(drill: Drill) -> list[Block]:
    """Show the cooling-off period, calls, liquidity, haircuts, tear-ups, refunds and close-out, if any."""
    if blocks := list(drill.section_blocks("recovery", edition_of(drill))):
        return blocks
    ends = format_date(drill.resolutions[-1].period.last)
    return [absent(f"No assessment, haircut, tear-up or refund applies. The cooling-off period ends on {ends}.")]
