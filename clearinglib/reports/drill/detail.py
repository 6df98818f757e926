"""The exhibits that gather several sections: what follows the waterfall, and the annex of results in full."""

from dataclasses import replace

from clearinglib.core.calendar import format_date
from clearinglib.inputs.services import TITLES
from clearinglib.reporting.exhibits.appendix import rules_and_inputs
from clearinglib.reporting.pages.blocks import Block, Chart, Grid, Heading, Text, absent
from clearinglib.reporting.pages.edition import edition_of
from clearinglib.reporting.pages.parts import caveat
from clearinglib.reports.drill.auctions.duty import passing_prices
from clearinglib.reports.drill.auctions.participation import participation
from clearinglib.reports.drill.auctions.results import lots
from clearinglib.reports.drill.auctions.rounds import bids_for_the_appendix
from clearinglib.reports.drill.drill import Drill
from clearinglib.reports.drill.services import overview
from clearinglib.reports.drill.waterfall.accounts import accounts
from clearinglib.reports.drill.waterfall.layers import waterfall
from clearinglib.reports.drill.waterfall.members import every_charge, members


def drill_detail(drill: Drill) -> list[Block]:
    """Show every member's tiers and charges to the cent, and the rows that the body of the report leaves out."""
    edition = edition_of(drill)
    parts = {
        "Prices that would have passed": passing_prices(drill, edition),
        "Every bid": bids_for_the_appendix(drill, edition),
        "Cooling-off and recovery": list(drill.section_appendices("recovery", edition)),
    }
    for service, other in drill.others.items():
        annex = [*drill_detail(other), *rules_and_inputs(edition_of(other))]
        exhibits = [_name_service(service, block) for block in annex if not isinstance(block, Heading)]
        parts[f"The {TITLES[service]} service"] = exhibits
    blocks = list(every_charge(drill, edition))
    for heading, part in parts.items():
        if part:
            blocks += [Heading(heading, 2), *part]
    return blocks


def services(drill: Drill) -> list[Block]:
    """Show what crosses between the services, and then each other service's auctions, loss and charges."""
    if not drill.others:
        return []
    blocks = [Heading("The services together"), overview(drill, edition_of(drill))]
    for service, other in drill.others.items():
        blocks.append(Heading(f"The {TITLES[service]} service"))
        blocks += caveat(other.rulebook.caveat, other.settings.desk is not None)
        for exhibit in (participation, lots, accounts, waterfall, members, recovery):
            shown = [block for block in exhibit(other) if not (isinstance(block, Text) and block.style == "absent")]
            blocks += [_name_service(service, block) for block in shown]
    return blocks


def _name_service(service: str, block: Block) -> Block:
    """Put the service in an exhibit's title, which on a slide or a later page has no heading to say whose it is."""
    if isinstance(block, Chart | Grid) and block.title:
        return replace(block, title=f"{TITLES[service]} · {block.title}")
    return block


def recovery(drill: Drill) -> list[Block]:
    """Show the cooling-off period, calls, liquidity, haircuts, tear-ups, refunds and close-out, if any."""
    if blocks := list(drill.section_blocks("recovery", edition_of(drill))):
        return blocks
    ends = format_date(drill.resolutions[-1].period.last)
    return [absent(f"No assessment, haircut, tear-up or refund applies. The cooling-off period ends on {ends}.")]
