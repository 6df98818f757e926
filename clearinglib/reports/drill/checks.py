"""A drill's inputs that contradict one another, and so are refused."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence

from clearinglib.core.errors import InputError, Problem, quoted, suggest
from clearinglib.core.money import format_amount
from clearinglib.reporting.membership import missing_limits
from clearinglib.reports.drill import chain_checks as chain
from clearinglib.reports.drill.auction_checks import check_auctions, check_tier_amounts
from clearinglib.reports.drill.chain import DrillChain
from clearinglib.reports.drill.chain_checks import check_orders_are_in_cycles, check_ported_positions
from clearinglib.reports.drill.edits.book import PROVISION_BY_COLUMN
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.reports.drill.recovery_checks import check_cycles, check_tear_up
from clearinglib.rules.drill_model import Account, Book, Default, Unpaid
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
        _check_defaults: ("defaults", "accounts"),
        _check_lots: ("defaults", "accounts", "lots"),
        check_auctions: ("defaults", "lots", "bids", "agents"),
        check_tier_amounts: ("defaults", "tier_amounts"),
        _missing_assessment_limits: ("members", "defaults"),
        _class_funds_that_disagree: ("members", "class_funds"),
        _check_non_payers: ("defaults", "unpaid"),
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


def _check_defaults(drill: DrillFigures) -> Iterator[Problem]:
    for default in drill.book.defaults:
        accounts = [account for account in drill.book.accounts if account.defaulter == default.defaulter]
        yield from _default_without_accounts(default, accounts)
        for account in accounts:
            yield from _proprietary_account_with_customer(account)
            yield from _unnamed_swaps_customer(account, accounts)
        yield from _called_before_default(drill, default)
        yield from _column_without_provision(drill, default)


def _default_without_accounts(default: Default, accounts: Sequence[Account]) -> Iterator[Problem]:
    if not accounts:
        message = f"{quoted(default.defaulter)} has no row in accounts. Add one, with a loss of 0 if that is meant."
        yield Problem(default.source.at("defaulter"), message)


def _proprietary_account_with_customer(account: Account) -> Iterator[Problem]:
    if account.account == PROPRIETARY and account.customer:
        yield Problem(account.source.at("customer"), "A proprietary account has no customer. Clear this cell.")


def _unnamed_swaps_customer(account: Account, accounts: Sequence[Account]) -> Iterator[Problem]:
    """Once one of a defaulter's swaps customers is named, each must be."""
    if account.account != SWAPS or account.customer:
        return
    if any(other.customer for other in accounts if other.account == SWAPS):
        yield Problem(account.source.at("customer"), "Each swaps customer stands alone. Name this one.")


def _called_before_default(drill: DrillFigures, default: Default) -> Iterator[Problem]:
    if default.called and default.called.astimezone(drill.settings.zone).date() < default.date:
        yield Problem(default.source.at("called"), "The assessment is called before the default. Correct the date.")


def _column_without_provision(drill: DrillFigures, default: Default) -> Iterator[Problem]:
    for column, provision in PROVISION_BY_COLUMN.items():
        if getattr(default, column) and provision not in drill.rulebook:
            yield Problem(default.source.at(column), f"{drill.rulebook.name} has no such provision. Clear this cell.")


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


def _missing_assessment_limits(drill: DrillFigures) -> Iterator[Problem]:
    first = drill.first_default_date
    never_assessed = {default.defaulter for default in drill.book.defaults if default.date == first}
    return missing_limits(drill, never_assessed)


def _class_funds_that_disagree(drill: DrillFigures) -> Iterator[Problem]:
    if not drill.book.class_funds:
        return
    totals: Counter[str] = Counter()
    for row in drill.book.class_funds:
        totals[row.member] += row.fund
    for member in drill.members:
        if totals[member.member] != member.fund:
            message = f"Its rows in class_funds add up to {format_amount(totals[member.member])}. Make the two agree."
            yield Problem(member.source.at("fund"), message)


def _check_non_payers(drill: DrillFigures) -> Iterator[Problem]:
    """A non-payer defaults by not paying, and for an assessment that goes back to a row of `defaults`."""
    defaulters = {default.defaulter for default in drill.book.defaults}
    causes = {row.member: row.defaulter for row in drill.book.unpaid}
    for row in drill.book.unpaid:
        if row.member in defaulters:
            message = f"{quoted(row.member)} is also in defaults, and a firm defaults once. Keep it in one table."
            yield Problem(row.source.at("member"), message)
        elif _first_cause(row, causes) not in defaulters:
            message = f"{quoted(row.defaulter)} does not default. Name a firm that does."
            yield Problem(row.source.at("defaulter"), message)


def _first_cause(row: Unpaid, causes: dict[str, str]) -> str:
    """The firm at the head of a chain of non-payers. A chain that loops stops where it meets itself."""
    cause, seen = row.defaulter, {row.member}
    while cause in causes and cause not in seen:
        seen.add(cause)
        cause = causes[cause]
    return cause
