"""Ports, cycles, prices, liquidity and close-out inputs that contradict the rest of a drill, and so are refused."""

from collections import Counter
from collections.abc import Iterator

from clearinglib.core.calendar import format_date
from clearinglib.core.errors import Problem, quoted, suggest
from clearinglib.core.money import format_amount
from clearinglib.core.trace import Source
from clearinglib.core.wording import listed
from clearinglib.reports.drill.chain import DrillChain
from clearinglib.rules.close_out import ClosingAccount
from clearinglib.rules.estate import Account, pool_of
from clearinglib.rules.model import PROPRIETARY, Holder
from clearinglib.rules.tear_ups import TearUpOrder
from clearinglib.rules.variation import SettlementPrice

_MOST_LISTED = 12


def check_ports(drill: DrillChain) -> Iterator[Problem]:
    """Each is of a customer account that the defaulter has, and goes to another firm."""
    for row in drill.book.ports:
        customers = [
            own.customer for own in drill.book.accounts if (own.defaulter, own.account) == (row.defaulter, row.account)
        ]
        if row.account == PROPRIETARY:
            yield Problem(row.source.at("account"), "Only customers port. Give a customer account, or remove this row.")
        elif not customers:
            message = f"{quoted(row.defaulter)} has no {row.account} row in accounts. Add one, or correct this."
            yield Problem(row.source.at("account"), message)
        elif row.customer and row.customer not in customers:
            cure = suggest(row.customer, customers, "Add its row there, or clear this cell to port the whole class.")
            yield Problem(row.source.at("customer"), f"{quoted(row.customer)} is not in accounts. {cure}")
        if row.receiver == row.defaulter:
            yield Problem(row.source.at("receiver"), "This is the defaulter. Name the member that takes its customers.")


def check_ported_positions(drill: DrillChain) -> Iterator[Problem]:
    """A customer cannot both port and be in default."""
    message = "This customer has ported, so it is not in default. Clear this cell, or remove its row of ports."
    for row in drill.positions:
        if row.defaulted and drill.moves.move(row) is not row:
            yield Problem(row.source.at("defaulted"), message)


def check_default_cycles(drill: DrillChain) -> Iterator[Problem]:
    """Charges are worked on the final loss, so an account's cycles must add up to it."""
    dates = {default.defaulter: default.date for default in drill.book.defaults}
    totals, places = Counter[Holder](), dict[Holder, Source]()
    for row in drill.default_cycles:
        if row.date < dates[row.defaulter]:
            message = f"This is before the default, on {format_date(dates[row.defaulter])}. Correct it."
            yield Problem(row.source.at("date"), message)
        holder = Holder(row.defaulter, row.account, row.customer)
        totals[holder] -= row.amount
        places.setdefault(holder, row.source)
    losses = Counter[Holder]()
    for holder, account in _accounts_with_cycles(drill):
        losses[holder] += account.loss
        places.setdefault(holder, account.source)
    for holder, place in places.items():
        whose = " ".join(filter(None, [quoted(holder[0]), *holder[1:]]))
        if holder not in losses:
            yield Problem(place.at("account"), f"{whose} is not in accounts. Name each account as that table does.")
        elif totals[holder] != losses[holder]:
            summed, given = format_amount(totals[holder]), format_amount(losses[holder])
            message = f"The cycles of {whose} come to a loss of {summed}, and accounts gives {given}."
            yield Problem(str(place), f"{message} Make them agree. In default_cycles a loss is negative.")


def _accounts_with_cycles(drill: DrillChain) -> Iterator[tuple[Holder, Account]]:
    """A class is taken whole, unless its customers stand alone, or a cycle or a port names one."""
    by_customer = {(own.defaulter, own.account) for own in drill.default_cycles if own.customer}
    by_customer |= {(own.defaulter, own.account) for own in drill.book.ports if own.customer}
    with_cycles = {row.defaulter for row in drill.default_cycles}
    for account in drill.book.accounts:
        if account.defaulter not in with_cycles:
            continue
        is_named = (account.defaulter, account.account) in by_customer or pool_of(account, drill.rulebook).customer
        yield Holder(account.defaulter, account.account, account.customer if is_named else ""), account


def check_withdrawals(drill: DrillChain) -> Iterator[Problem]:
    """A member is released no sooner than it withdraws."""
    for member in drill.members:
        if member.released and member.withdrawn and member.released < member.withdrawn:
            yield Problem(member.source.at("released"), "This is before `withdrawn`. Correct one of them.")


def check_prices(drill: DrillChain) -> Iterator[Problem]:
    """Every contract that is held needs a price in every cycle, and one multiplier."""
    if not drill.prices:
        return
    table = drill.inputs.tables["settlement_prices"]
    if not drill.positions:
        yield Problem(table.file, "Prices need the positions table. Add it, or remove this one.")
    multipliers: dict[str, SettlementPrice] = {}
    held = {row.contract for row in drill.positions}
    for (day, cycle), prices in drill.prices.items():
        if drill.is_marked and (lacking := sorted(held - prices.keys())):
            message = (
                f"Cycle {cycle} of {format_date(day)} has no price for {listed(map(quoted, lacking), _MOST_LISTED)}."
            )
            yield Problem(table.file, f"{message} Add it, even if it has not moved.")
        for row in prices.values():
            if multipliers.setdefault(row.contract, row).multiplier != row.multiplier:
                message = (
                    f"{quoted(row.contract)} has another multiplier in {multipliers[row.contract].source}. Use one."
                )
                yield Problem(row.source.at("multiplier"), message)


def check_orders(drill: DrillChain) -> Iterator[Problem]:
    """Each is for a contract that is held, after the first default."""
    held = {row.contract for row in drill.positions}
    for row in drill.facts("tear_up_orders", TearUpOrder):
        if "portion" not in drill.rulebook:
            yield Problem(
                row.source.file, f"{drill.rulebook.name} can only terminate every contract. Remove this table."
            )
        elif row.contract not in held:
            cure = suggest(row.contract, held, "Give its whole book there.")
            yield Problem(row.source.at("contract"), f"{quoted(row.contract)} is not in positions. {cure}")
        elif row.date < drill.first_default_date:
            yield Problem(row.source.at("date"), "This is before the first default. Correct it.")
        elif not row.quantity:
            yield Problem(row.source.at("quantity"), "This tears up nothing. Give a quantity, or remove the row.")


def check_orders_are_in_cycles(drill: DrillChain) -> Iterator[Problem]:
    """With no haircut cycle at all, every tear-up is a what-if. Beside real ones, a what-if would change them."""
    orders = drill.facts("tear_up_orders", TearUpOrder)
    if not orders or not drill.aftermath.cycles:
        return
    cycles = {
        (cycle.date, cycle.cycle): f"cycle {cycle.cycle} of {format_date(cycle.date)}"
        for cycle in drill.aftermath.cycles
    }
    for row in orders:
        if (row.date, row.cycle) not in cycles:
            message = (
                f"A portion is torn up only in a haircut cycle. Those are {listed(cycles.values(), _MOST_LISTED)}."
            )
            yield Problem(row.source.at("date"), message)


def check_carried(drill: DrillChain) -> Iterator[Problem]:
    """A member's own weight is among its rows, and some weight is above zero."""
    for member in dict.fromkeys(row.member for row in drill.carried):
        rows = [row for row in drill.carried if row.member == member]
        firms = [row.carried_member for row in rows]
        if member not in firms:
            message = f"{quoted(member)} has no weight of its own. Add a row in which it is its own carried_member."
            yield Problem(rows[0].source.at("carried_member"), message)
        elif len(set(firms)) < len(firms):
            yield Problem(rows[-1].source.at("carried_member"), f"{quoted(member)} lists one firm twice. Keep one row.")
        elif not any(row.weight for row in rows):
            yield Problem(
                rows[0].source.at("weight"), f"Every weight of {quoted(member)} is zero. Give one above zero."
            )


def check_close_out(drill: DrillChain) -> Iterator[Problem]:
    """The clearing house fails on a known day, after which nobody can default to it."""
    rows, failure = drill.facts("closing_accounts", ClosingAccount), drill.book.failure
    if rows and failure is None:
        message = "This is needed with closing_accounts. Give the day on which the clearing house fails."
        yield Problem(drill.settings.at("close_out_date"), message)
    for default in drill.book.defaults:
        if failure and default.date > failure:
            message = (
                f"This is after close_out_date, {format_date(failure)}, when every "
                "position is closed. Correct one of them."
            )
            yield Problem(default.source.at("date"), message)
    for row in rows:
        if row.account == PROPRIETARY and row.customer:
            yield Problem(row.source.at("customer"), "A proprietary account has no customer. Clear this cell.")
