"""A drill's inputs that contradict one another, and so are refused."""

from collections.abc import Callable, Iterator

from clearinglib.core.errors import InputError, Problem, quoted, suggest
from clearinglib.reports.drill import chain_checks as chain
from clearinglib.reports.drill.auction_checks import check_auctions, check_tier_amounts
from clearinglib.reports.drill.chain import DrillChain
from clearinglib.reports.drill.chain_checks import check_orders_are_in_cycles, check_ported_positions
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.reports.drill.recovery_checks import check_cycles, check_tear_up
from clearinglib.rules.book import Book
from clearinglib.rules.lots import Lot
from clearinglib.rules.model import PROPRIETARY, SWAPS

Check = Callable[[DrillChain], Iterator[Problem]]


def drill_problems(drill: DrillChain) -> list[Problem]:
    """Tier amounts, ports and tear-up orders are held to results that are known only once all else is sound."""
    problems = [*_contradictions(drill), *DrillFigures.problems(drill)]
    has_orders = bool(drill.inputs.tables.get("tear_up_orders"))
    if problems or drill.inputs.unsound or not (drill.book.tier_amounts or drill.book.ports or has_orders):
        return problems
    try:
        _ = drill.marked
        return [*check_ported_positions(drill), *check_orders_are_in_cycles(drill)]
    except InputError as error:
        return list(error.problems)


def _contradictions(drill: DrillChain) -> Iterator[Problem]:
    """Each check runs only where the tables that it reads are sound, so that no fault is reported twice."""
    tables_read: dict[Check, tuple[str, ...]] = {
        _check_lots: ("defaults", "accounts", "lots"),
        check_auctions: ("defaults", "lots", "bids", "agents"),
        check_tier_amounts: ("defaults", "tier_amounts"),
        check_cycles: ("defaults", "settlements", "contributions", "settlement_prices"),
        check_tear_up: ("defaults", "positions", "unpaid", "settlements"),
        chain.check_ports: ("accounts", "ports"),
        chain.check_default_cycles: ("defaults", "accounts", "ports", "default_cycles"),
        chain.check_agents: ("lots", "bids", "agents"),
        chain.check_withdrawals: ("members",),
        chain.check_prices: ("positions", "settlements", "settlement_prices"),
        chain.check_orders: ("defaults", "positions", "tear_up_orders"),
        chain.check_carried: ("members", "carried"),
        chain.check_close_out: ("defaults", "closing_accounts"),
    }
    yield from _prices_unexplained(drill)
    for check, tables in tables_read.items():
        if drill.inputs.sound(*tables):
            yield from check(drill)


def _prices_unexplained(drill: DrillFigures) -> Iterator[Problem]:
    if drill.settings.prices:
        return
    if "bids" in drill.inputs.unsound or drill.book.bids:
        message = "This is needed with bids. Say what a positive price means: bidder_pays or clearing_house_pays."
        yield Problem(drill.settings.at("prices"), message)


def _check_lots(drill: DrillFigures) -> Iterator[Problem]:
    for lot in drill.book.lots:
        yield from _lot_without_its_account(lot, drill.book)
        yield from _every_weight_zero(lot, drill.book)


def _lot_without_its_account(lot: Lot, book: Book) -> Iterator[Problem]:
    """A lot's cost must fall on an account that is there: first its defaulter, then its account, then its customer."""
    customers = [row.customer for row in book.accounts if (row.defaulter, row.account) == (lot.defaulter, lot.account)]
    if not lot.defaulter:
        yield Problem(lot.source.at("defaulter"), "With several defaults, say whose lot this is.")
    elif not customers and lot.account != PROPRIETARY:
        message = f"{quoted(lot.defaulter)} has no {lot.account} row in accounts. Add one, or correct this."
        yield Problem(lot.source.at("account"), message)
    elif lot.customer and lot.account == SWAPS and lot.customer not in customers:
        cure = suggest(lot.customer, customers, "Add its row there.")
        yield Problem(lot.source.at("customer"), f"{quoted(lot.customer)} is not in accounts. {cure}")
    elif lot.customer and lot.account == PROPRIETARY:
        yield Problem(lot.source.at("customer"), "A proprietary lot has no customer. Give the lot's account.")


def _every_weight_zero(lot: Lot, book: Book) -> Iterator[Problem]:
    if not lot.replaced_by and all(other.weight == 0 for other in book.last_rounds(lot.defaulter)):
        yield Problem(lot.source.at("weight"), "Every weight for this default is zero. Give one above zero, or none.")
