"""The exhibit of what follows one default's waterfall. Each section that it shows draws its own part."""

from clearinglib.core.calendar import format_date
from clearinglib.reporting.pages.blocks import Block, absent
from clearinglib.reporting.pages.edition import edition_of
from clearinglib.reports.drill.drill import Drill


def recovery(drill: Drill) -> list[Block]:
    """The cooling-off timeline with headroom, calls, liquidity, haircuts, tear-ups, refunds and close-out, if any."""
    if blocks := list(drill.section_blocks("recovery", edition_of(drill))):
        return blocks
    ends = format_date(drill.resolutions[-1].period.last)
    return [absent(f"No assessment, haircut, tear-up or refund applies. The cooling-off period ends on {ends}.")]
