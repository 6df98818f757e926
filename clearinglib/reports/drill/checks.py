"""A drill's inputs that contradict one another, and so are refused."""

from collections.abc import Callable, Iterator

from clearinglib.core.errors import InputError, Problem
from clearinglib.reports.drill import chain_checks as chain
from clearinglib.reports.drill.chain import DrillChain
from clearinglib.reports.drill.chain_checks import check_orders_are_in_cycles, check_ported_positions
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.reports.drill.recovery_checks import check_cycles, check_tear_up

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
        check_cycles: ("defaults", "settlements", "contributions", "settlement_prices"),
        check_tear_up: ("defaults", "positions", "unpaid", "settlements"),
        chain.check_ports: ("accounts", "ports"),
        chain.check_default_cycles: ("defaults", "accounts", "ports", "default_cycles"),
        chain.check_withdrawals: ("members",),
        chain.check_prices: ("positions", "settlements", "settlement_prices"),
        chain.check_orders: ("defaults", "positions", "tear_up_orders"),
        chain.check_carried: ("members", "carried"),
        chain.check_close_out: ("defaults", "closing_accounts"),
    }
    for check, tables in tables_read.items():
        if drill.inputs.sound(*tables):
            yield from check(drill)
