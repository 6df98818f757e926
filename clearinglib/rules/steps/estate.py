"""The steps by which a defaulter's own resources meet its loss."""

from collections.abc import Mapping, Sequence

from clearinglib.core.money import Cents
from clearinglib.core.trace import Citation, Record, Source
from clearinglib.rules.drill_model import Account, Default
from clearinglib.rules.model import PROPRIETARY
from clearinglib.rules.results.auction import Auction
from clearinglib.rules.results.estate import Estate, Pool, PoolKey
from clearinglib.rules.rulebook import Rulebook


def note_estate(
    estate: Estate,
    default: Default,
    accounts: Sequence[Account],
    auctions: Sequence[Auction],
    rulebook: Rulebook,
    record: Record,
) -> None:
    """Each pool's loss, what moved between the pools, then the totals."""
    cite = rulebook.cite
    for pool in estate.pools:
        _note_loss(pool, auctions, rulebook, record)

    step = "Unassigned assets pay the default cycle's variation of"
    if estate.variation_paid:
        _note_moves(estate.variation_paid, step, cite("default_cycle"), estate, default, record)
    _note_moves(estate.transferred, "The proprietary surplus goes to", cite("transfer"), estate, default, record)
    if estate.spreads_again:
        record.note("", "What a filled account did not need was spread again", None, cite("transfer_again"))

    rows = [default.source, *_sources(accounts)]
    record.note("", "The loss, over all accounts that lost", estate.loss, cite("account_loss"), rows)
    own = estate.used - estate.from_customers
    record.note("", "The defaulter's collateral, fund and assets meet", own, cite("defaulter"), rows)
    if estate.from_customers:
        customers = [account.source for account in accounts if account.account != PROPRIETARY]
        step = "Its customers' collateral meets, of their own losses"
        record.note("", step, estate.from_customers, cite("swaps_customers"), customers)
    if estate.to_irs:
        record.note("", "Its surplus may meet its IRS loss", estate.to_irs, cite("irs_surplus"), [default.source])


def _sources(accounts: Sequence[Account]) -> list[Source]:
    return [account.source for account in accounts]


def _note_loss(pool: Pool, auctions: Sequence[Auction], rulebook: Rulebook, record: Record) -> None:
    sales = {auction.lot.lot: auction.sale for auction in auctions}
    rows = _sources(pool.accounts)
    for lot, _ in pool.lot_costs:
        rows += [lot.source, *(bid.source for bid in sales[lot.lot].rows)]
    if not rows:
        return
    step = f"Loss on the {pool.title} account"
    if pool.lot_costs:
        step += ", with its lots' cost"
    record.note("", step, pool.loss, rulebook.cite("account_loss"), rows)


def _note_moves(
    amounts: Mapping[PoolKey, Cents], step: str, citation: Citation, estate: Estate, default: Default, record: Record
) -> None:
    for pool in estate.pools:
        if amount := amounts.get(pool.key):
            rows = [default.source, *_sources(pool.accounts)]
            record.note("", f"{step} the {pool.title} account", amount, citation, rows)
