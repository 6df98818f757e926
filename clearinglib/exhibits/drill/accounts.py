"""The defaulter's accounts: what each lost, what met it, and what is left to mutualize."""

from typing import Any

from clearinglib.analyses.drill.drill import Drill
from clearinglib.analyses.drill.losses import PoolFigures, pool_figures
from clearinglib.core.table import Kind
from clearinglib.exhibits.kit.blocks import Block, say
from clearinglib.exhibits.kit.edition import Edition, edition
from clearinglib.exhibits.kit.grids import Col, grid
from clearinglib.exhibits.kit.words import phrase
from clearinglib.rules.defaults import Resolution
from clearinglib.rules.estate import Estate


def accounts(drill: Drill) -> list[Block]:
    """Each pool's loss, collateral, transfers and shortfall."""
    ed = edition(drill)
    blocks: list[Block] = []
    for resolution in drill.resolutions:
        blocks.append(_pools(ed, resolution))
        if to_irs := resolution.estate.to_irs:
            blocks.append(
                say(f"Of the proprietary surplus, {ed.money(to_irs)} may meet the firm’s IRS loss (802.D.1).")
            )
    return blocks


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
    name = phrase(pool.account)
    if pool.customer:
        name += f": {pool.customer}"
    return (
        name,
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
