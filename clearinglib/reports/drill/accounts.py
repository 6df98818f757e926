"""The defaulter's accounts: what each lost, what met it, and what is left to mutualize."""

from collections.abc import Iterator
from typing import Any

from clearinglib.core.table import Kind
from clearinglib.reporting.pages.blocks import Block, say
from clearinglib.reporting.pages.edition import Edition, edition_of
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reports.drill.drill import Drill
from clearinglib.reports.drill.layout import account_name, largest_rows
from clearinglib.reports.drill.ledger import ledger
from clearinglib.reports.drill.losses import PoolFigures, pool_figures
from clearinglib.reports.drill.porting import porting
from clearinglib.rules.estate import Estate
from clearinglib.rules.recharges import customer_costs
from clearinglib.rules.resolution import Resolution


def accounts(drill: Drill) -> list[Block]:
    """Any porting; each pool's loss, collateral, transfers and shortfall; and the loss by cycle, where it is given."""
    ed = edition_of(drill)
    blocks: list[Block] = []
    for resolution in drill.resolutions:
        blocks += [*porting(ed, resolution), _pools(ed, resolution), *_customers_costs(drill, ed, resolution)]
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


def _pools(ed: Edition, resolution: Resolution) -> Block:
    estate = resolution.estate
    mutualized = ed.money(estate.mutualized) if estate.mutualized else "nothing"
    title = f"The accounts of {ed.firm(resolution.defaulter)} leave {mutualized} to be mutualized"
    columns = [
        Col("Account"),
        Col("Loss before\nauction", Kind.MONEY, total=True),
        Col("Auction\ncost", Kind.MONEY, total=True, optional=True),
        Col("Collateral", Kind.MONEY, total=True),
        Col("Fund and\nother assets", Kind.MONEY, total=True),
        Col("Transfers\nin", Kind.MONEY, total=True, optional=True),
        Col("Shortfall", Kind.MONEY, total=True),
        Col("Surplus", Kind.MONEY, total=True, optional=True),
    ]
    rows = []
    for figures in pool_figures(estate):
        if figures.pool.accounts or figures.own_assets or figures.pool.loss:
            rows.append(_pool_row(figures))
    return grid(ed, title, columns, rows, ed.cite(*_provisions(estate), then=_remarks(ed, resolution)))


def _pool_row(figures: PoolFigures) -> tuple[Any, ...]:
    pool = figures.pool
    return (
        account_name(pool.account, pool.customer),
        figures.loss_before_auction,
        pool.auction_cost,
        pool.collateral,
        figures.own_assets,
        figures.transfers_in,
        pool.shortfall,
        pool.surplus,
    )


def _provisions(estate: Estate) -> list[str]:
    provisions = ["account_loss", "defaulter"]
    if len(estate.pools) > 1:
        provisions.append("swaps_customers")
    if any(estate.transferred.values()):
        provisions.append("transfer")
    if estate.spreads_again:
        provisions.append("transfer_again")
    if any(pool.variation for pool in estate.pools):
        provisions.append("default_cycle")
    return provisions


def _remarks(ed: Edition, resolution: Resolution) -> str:
    pools = resolution.estate.pools
    _proprietary, *customers = pools
    remarks = []
    if any(pool.loss < 0 for pool in pools):
        remarks.append("A gain is a negative loss, and a customer gain is not counted against the loss.")
    if resolution.cause:
        remarks.append(f"Its loss is the assessment that it did not pay for {ed.firm(resolution.cause)}.")
    if any(pool.surplus for pool in customers):
        remarks.append("A customer surplus stays segregated, and covers no other account.")
    return " ".join(remarks)
