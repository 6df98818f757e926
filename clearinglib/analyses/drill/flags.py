"""What a drill's reader must be told: gaps and oddities in the inputs that are stated, never corrected."""

from collections.abc import Iterator, Sequence

from clearinglib.analyses.actions import action_flags
from clearinglib.analyses.drill.auction_flags import ROWS_CITED, bid_flags, sale_flags
from clearinglib.analyses.drill.chain import DrillChain
from clearinglib.analyses.drill.chain_flags import chain_flags
from clearinglib.analyses.drill.duty_flags import duty_flags
from clearinglib.analyses.drill.figures import DrillFigures
from clearinglib.analyses.drill.recovery_flags import non_payers_in_a_cycle, period_flags, recovery_flags
from clearinglib.analyses.drill.trend import actions_of, trend_flags
from clearinglib.analyses.letters import letter_flags
from clearinglib.analyses.membership import lookalikes
from clearinglib.analyses.results import Flag
from clearinglib.core.trace import Source, describe
from clearinglib.core.wording import counted
from clearinglib.rules.drill_model import Account, Lot, Settlement
from clearinglib.rules.estate import Pool
from clearinglib.rules.model import SWAPS
from clearinglib.rules.strategies import SwapsCustomers


def drill_flags(drill: DrillChain) -> Iterator[Flag]:
    """Page one has room for only the first few, so a new default and the auctions lead."""
    yield from non_payers_in_a_cycle(drill)
    yield from sale_flags(drill)
    yield from duty_flags(drill)
    yield from chain_flags(drill)
    yield from action_flags(actions_of(drill), drill)
    yield from bid_flags(drill)
    yield from _gaps(drill)
    yield from period_flags(drill)
    yield from recovery_flags(drill)
    yield from lookalikes(drill)
    yield from trend_flags(drill)
    yield from letter_flags(drill)


def _gaps(drill: DrillFigures) -> Iterator[Flag]:
    """What the inputs leave out, and what is taken in its place."""
    yield from _no_mandates(drill)
    yield from _merged_firms(drill)
    yield from _lots_without_open_interest(drill)
    unstated: list[Source] = []
    for default in drill.book.defaults:
        accounts = [account for account in drill.book.accounts if account.defaulter == default.defaulter]
        if not any(row.defaulter == default.defaulter for row in drill.book.tier_amounts):
            yield from _some_lots_without_weight(drill.book.last_rounds(default.defaulter))
        yield from _every_account_gains(accounts)
        unstated += _without_variation(accounts)
    if unstated:
        summary = "Accounts with no variation are assumed to owe none in the default cycle."
        yield Flag(summary, f"See {describe(unstated)}.")
    yield from _swaps_without_customer(drill)
    yield from _losses_without_class(drill)
    yield from _class_funds_unused(drill)
    yield from _no_class_funds(drill)


def _no_mandates(drill: DrillFigures) -> Iterator[Flag]:
    if drill.book.lots and not drill.book.mandates:
        yield Flag("No mandates were given, so no firm can be shown to have failed to bid.")


def _lots_without_open_interest(drill: DrillFigures) -> Iterator[Flag]:
    measured = {mandate.category for mandate in drill.book.mandates if mandate.open_interest}
    lots = [auction.lot for auction in drill.last_rounds]
    rows = [lot.source for lot in lots if lot.open_interest is None and lot.category in measured]
    if rows and drill.rulebook.proportionality_threshold:
        summary = f"The proportionality test leaves out {counted(len(rows), 'lot')} with no open interest given."
        yield Flag(summary, f"See {describe(rows)}.")


def _some_lots_without_weight(lots: Sequence[Lot]) -> Iterator[Flag]:
    unweighted = [lot for lot in lots if lot.weight is None]
    if 0 < len(unweighted) < len(lots):
        yield Flag("Only some of a default's lots have a weight, so performance bond splits the tier cap.")


def _every_account_gains(accounts: Sequence[Account]) -> Iterator[Flag]:
    rows = [account.source for account in accounts if account.loss < 0]
    if len(rows) == len(accounts):
        yield Flag("Every account of a defaulter shows a gain. A loss is positive.", f"See {describe(rows)}.")


def _without_variation(accounts: Sequence[Account]) -> list[Source]:
    """Only where some of the defaulter's accounts have one."""
    rows = [account.source for account in accounts if account.variation is None]
    return rows if len(rows) < len(accounts) else []


def _swaps_without_customer(drill: DrillFigures) -> Iterator[Flag]:
    holders: list[Account | Settlement] = [*drill.book.accounts, *drill.given_settlements]
    rows = [row.source for row in holders if row.account == SWAPS and not row.customer]
    if rows and drill.rulebook.swaps_customers is SwapsCustomers.APART:
        summary = "Swaps rows with no customer are assumed to be one customer's."
        yield Flag(summary, f"See {describe(rows[:ROWS_CITED])}.")


def _losses_without_class(drill: DrillFigures) -> Iterator[Flag]:
    classes = {row.product_class for row in drill.book.class_funds}
    rows = [account.source for account in drill.book.accounts if not account.product_class]
    for resolution in drill.resolutions:
        for pool in resolution.estate.pools:
            rows += _lots_without_class(pool)
    if rows and len(classes) > 1:
        summary = "Losses with no product class are spread over every class by tranche size."
        yield Flag(summary, f"See {describe(rows)}.")


def _lots_without_class(pool: Pool) -> list[Source]:
    """A lot that names no class takes its accounts' class, if they have only one."""
    if len({account.product_class for account in pool.accounts}) == 1:
        return []
    return [lot.source for lot, _ in pool.lot_costs if not lot.product_class]


def _class_funds_unused(drill: DrillFigures) -> Iterator[Flag]:
    if "tranche_share" not in drill.rulebook and drill.inputs.tables.get("class_funds"):
        yield Flag("The class_funds table is not used, as only the base-2024 rulebook has product classes.")


def _no_class_funds(drill: DrillFigures) -> Iterator[Flag]:
    if "tranche_share" in drill.rulebook and not drill.book.class_funds:
        yield Flag("No class_funds were given, so the whole fund is assumed to be one product class.")


def _merged_firms(drill: DrillFigures) -> Iterator[Flag]:
    holders = {mandate.member for mandate in drill.book.mandates}
    if firms := [own.member for own in drill.members if own.successor and (own.fund or own.member in holders)]:
        summary = "A firm with a successor still has a fund or a mandate, which a drill treats as its own."
        yield Flag(summary, f"See {drill.named(firms)}.")
