"""What meets the pay of a defaulter's swaps customer, which is netted with no other's (802.G.3 and 4)."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import accumulate

from clearinglib.core.errors import require
from clearinglib.core.money import Cents
from clearinglib.core.trace import Entry
from clearinglib.rules.estate import Account, Estate, Pool
from clearinglib.rules.ledger import DefaultCycle
from clearinglib.rules.model import SWAPS, Holder
from clearinglib.rules.porting import Porting
from clearinglib.rules.resolution import Resolution
from clearinglib.rules.rulebook import Rulebook


@dataclass(frozen=True)
class SwapsCustomer:
    """What one customer is owed or owes, and each part of what meets its pay."""

    holder: Holder
    accounts: tuple[Account, ...]
    collect: Cents
    pay: Cents
    from_payment: Cents
    from_excess: Cents
    from_bond: Cents = 0
    from_defaulter: Cents = 0
    """What the defaulter's unassigned assets (802.A.5.ii), and any surplus from another account (802.G.6), meet."""
    shortfall: Cents = 0
    most_owed: Cents = 0
    """The most that it owed after any cycle, or in the end."""
    must_close: bool = False
    """Whether its pay ever went beyond its payment and its excess, so that its positions must be liquidated."""
    is_ported: bool = False


def settle(resolution: Resolution, cycles: Sequence[DefaultCycle]) -> list[SwapsCustomer]:
    """Return each swaps customer of one default, whether it stays or ports."""
    by_customer: dict[str, list[DefaultCycle]] = {}
    for row in cycles:
        if (row.defaulter, row.account) == (resolution.defaulter, SWAPS):
            by_customer.setdefault(row.customer, []).append(row)
    customers = []
    for pool in resolution.estate.customers:
        if pool.account == SWAPS:
            customers.append(meet_pay(pool, resolution.estate, by_customer.get(pool.customer, ())))
    for porting in resolution.portings:
        if porting.is_ported and porting.port.account == SWAPS:
            customers.append(_settle_before_port(porting))
    return sorted(customers, key=lambda customer: customer.holder)


def meet_pay(pool: Pool, estate: Estate, cycles: Sequence[DefaultCycle]) -> SwapsCustomer:
    """Meet a customer's loss from its own payment, then its excess, and then its bond (802.G.4)."""
    pay = max(0, pool.loss)
    unassigned = estate.variation_paid.get(pool.key, 0)
    held = pool.collateral - pool.paid
    excess = max(0, held - pool.bond)
    left = pay
    used = []
    for means in (pool.paid, unassigned, excess, held - excess, pool.support - unassigned):
        used.append(min(left, means))
        left -= used[-1]
    from_payment, from_unassigned, from_excess, from_bond, from_surplus = used
    most_owed = max(pay, sum(account.variation or 0 for account in pool.accounts), *_running_losses(cycles))
    return SwapsCustomer(
        holder=Holder(pool.accounts[0].defaulter, SWAPS, pool.customer),
        accounts=pool.accounts,
        collect=max(0, -pool.loss),
        pay=pay,
        from_payment=from_payment,
        from_excess=from_excess,
        from_bond=from_bond,
        from_defaulter=from_unassigned + from_surplus,
        shortfall=left,
        most_owed=most_owed,
        must_close=most_owed > pool.paid + unassigned + excess,
    )


def _running_losses(cycles: Sequence[DefaultCycle]) -> Iterator[Cents]:
    losses: Counter[tuple[date, int]] = Counter()
    for row in cycles:
        losses[row.date, row.cycle] -= row.amount
    return accumulate(loss for _, loss in sorted(losses.items()))


def _settle_before_port(porting: Porting) -> SwapsCustomer:
    """Return a customer that ports, with its default cycle alone. Its later cycles are its receiver's."""
    variation = sum(account.variation or 0 for account in porting.accounts)
    pay = max(0, variation)
    return SwapsCustomer(
        holder=porting.holder,
        accounts=porting.accounts,
        collect=max(0, -variation),
        pay=pay,
        from_payment=pay - porting.attached,
        from_excess=porting.attached,
        most_owed=max(pay, sum(account.loss for account in porting.accounts)),
        is_ported=True,
    )


def check(customers: Iterable[SwapsCustomer], resolutions: Sequence[Resolution]) -> str:
    """Return the invariant that the customers satisfy, or raise CheckError."""
    shortfalls = {
        Holder(resolution.defaulter, *pool.key): pool.shortfall
        for resolution in resolutions
        for pool in resolution.estate.customers
    }
    holds = all(customer.shortfall == shortfalls.get(customer.holder, 0) for customer in customers)
    return require(holds, "What each swaps customer's pay leaves unmet is the shortfall of its own account.")


def trace(customer: SwapsCustomer, scope: str, rulebook: Rulebook) -> Iterator[Entry]:
    """Yield a customer's collect, or its pay with each part of what meets it."""
    whose = f"the {customer.holder.title} account"
    steps = {
        f"Held whole, the collect of {whose} is": customer.collect,
        f"Netted with no other, the pay of {whose} is": customer.pay,
        "Of that pay, its own payment meets": customer.from_payment,
        "Of that pay, its excess meets": customer.from_excess,
        "Of that pay, its bond meets": customer.from_bond,
        "Of that pay, the defaulter's other assets and surpluses meet": customer.from_defaulter,
        "Of that pay, the loss to mutualize is": customer.shortfall,
    }
    citation = rulebook.cite("customer_pays")
    rows = tuple(account.source for account in customer.accounts)
    for step, amount in steps.items():
        if amount:
            yield Entry(scope, "", step, amount, citation, rows)
    if customer.must_close:
        step = f"The pay of {whose} went beyond its payment and its excess, so its positions must be closed"
        yield Entry(scope, "", step, None, citation, rows)
