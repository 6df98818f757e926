"""The defaulter's accounts: what each lost, what met it, and what is left to mutualize."""

from clearinglib.reporting.pages.blocks import Block, say
from clearinglib.reporting.pages.edition import edition_of
from clearinglib.reports.drill.drill import Drill
from clearinglib.reports.drill.ledger import ledger_table
from clearinglib.reports.drill.porting import ports_table
from clearinglib.reports.drill.recharges import customer_costs_table
from clearinglib.reports.drill.waterfall.accounts import pools_table


def accounts(drill: Drill) -> list[Block]:
    """Any porting; each pool's loss, collateral, transfers and shortfall; and the loss by cycle, where it is given."""
    ed = edition_of(drill)
    blocks: list[Block] = []
    for resolution in drill.resolutions:
        blocks += [*ports_table(ed, resolution), pools_table(ed, resolution), *customer_costs_table(ed, resolution)]
        if to_irs := resolution.estate.to_irs:
            blocks.append(
                say(f"Of the proprietary surplus, {ed.money(to_irs)} may meet the firm’s IRS loss (802.D.1).")
            )
        blocks += ledger_table(drill, ed, resolution)
    return blocks
