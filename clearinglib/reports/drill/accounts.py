"""The defaulter's accounts: what each lost, what met it, and what is left to mutualize."""

from collections.abc import Iterator

from clearinglib.core.table import Kind
from clearinglib.reporting.pages.blocks import Block, say
from clearinglib.reporting.pages.edition import Edition, edition_of
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reports.drill.drill import Drill
from clearinglib.reports.drill.layout import account_name, largest_rows
from clearinglib.reports.drill.ledger import ledger
from clearinglib.reports.drill.porting import porting
from clearinglib.reports.drill.waterfall.accounts import pools_table
from clearinglib.rules.recharges import customer_costs
from clearinglib.rules.resolution import Resolution


def accounts(drill: Drill) -> list[Block]:
    """Any porting; each pool's loss, collateral, transfers and shortfall; and the loss by cycle, where it is given."""
    ed = edition_of(drill)
    blocks: list[Block] = []
    for resolution in drill.resolutions:
        blocks += [*porting(ed, resolution), pools_table(ed, resolution), *_customers_costs(drill, ed, resolution)]
        if to_irs := resolution.estate.to_irs:
            blocks.append(
                say(f"Of the proprietary surplus, {ed.money(to_irs)} may meet the firm’s IRS loss (802.D.1).")
            )
        blocks += ledger(drill, ed, resolution)
    return blocks


def _customers_costs(drill: Drill, ed: Edition, resolution: Resolution) -> Iterator[Block]:
    """Only where customers that share a pool also share a lot, since the table of accounts shows any other."""
    alone = {pool.key for pool in resolution.estate.pools if pool.customer}
    rows = []
    for own in sorted(customer_costs(resolution), key=lambda own: -abs(own.cost)):
        if not own.lot.customer and (own.account, own.customer) not in alone:
            rows.append((own.lot.lot, account_name(own.account, own.customer), own.cost))
    if len(rows) > 1:
        columns = [Col("Lot", Kind.LABEL), Col("Customer"), Col("Cost", Kind.MONEY, total=True)]
        shown, rest, remark = largest_rows(rows, columns, "row", "customer_costs")
        title = "Customers share the cost of a bulk lot by their performance bond"
        yield grid(ed, title, columns, shown, ed.cite("bulk_lot", then=remark), like=resolution.estate.loss, rest=rest)
