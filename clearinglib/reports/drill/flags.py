"""What a drill's reader must be told: gaps and oddities in the inputs that are stated, never corrected."""

from collections.abc import Iterator

from clearinglib.core.trace import Source, describe
from clearinglib.reporting.letters import letter_flags
from clearinglib.reporting.results import Flag
from clearinglib.reports.drill.auction_flags import ROWS_CITED, bid_flags, sale_flags
from clearinglib.reports.drill.chain import DrillChain
from clearinglib.reports.drill.chain_flags import chain_flags
from clearinglib.reports.drill.duty_flags import duty_flags
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.reports.drill.recovery_flags import non_payers_in_a_cycle, period_flags, recovery_flags
from clearinglib.rules.drill_model import Account
from clearinglib.rules.estate import Pool
from clearinglib.rules.model import SWAPS
from clearinglib.rules.settlement import Settlement
from clearinglib.rules.strategies import SwapsCustomers


def drill_flags(drill: DrillChain) -> Iterator[Flag]:
    """Page one has room for only the first few, so a new default and the auctions lead."""
    yield from non_payers_in_a_cycle(drill)
    yield from sale_flags(drill)
    yield from duty_flags(drill)
    yield from chain_flags(drill)
    yield from bid_flags(drill)
    yield from _gaps(drill)
    yield from period_flags(drill)
    yield from recovery_flags(drill)
    yield from letter_flags(drill)


def _gaps(drill: DrillFigures) -> Iterator[Flag]:
    """What the inputs leave out, and what is taken in its place."""
    yield from _no_mandates(drill)
    yield from _swaps_without_customer(drill)
    yield from _losses_without_class(drill)
    yield from _class_funds_unused(drill)
    yield from _no_class_funds(drill)


def _no_mandates(drill: DrillFigures) -> Iterator[Flag]:
    if drill.book.lots and not drill.book.mandates:
        yield Flag("No mandates were given, so no firm can be shown to have failed to bid.")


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
