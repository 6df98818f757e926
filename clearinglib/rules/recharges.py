"""Costs that go on to others: assessments to carried members (802.B.5), and a bulk lot to customers (802.B.6)."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from clearinglib.core.money import Cents, pro_rata, pro_rata_or_equally, whole_weights
from clearinglib.core.trace import Entry, Source
from clearinglib.rules.estate import Pool
from clearinglib.rules.lots import Lot
from clearinglib.rules.model import PROPRIETARY, Fact
from clearinglib.rules.resolution import Resolution
from clearinglib.rules.rulebook import Rulebook


@dataclass(frozen=True)
class Carried(Fact):
    """A clearing member that another carries on its books, or that other itself, with its weight."""

    member: str
    carried_member: str
    weight: Fraction


class Recharge(NamedTuple):
    """What a member charges one that it carries, of its assessment for one default."""

    defaulter: str
    member: str
    carried_member: str
    amount: Cents
    source: Source


class CustomerCost(NamedTuple):
    """One customer's part of what a lot cost."""

    lot: Lot
    account: str
    customer: str
    cost: Cents


def recharges(resolution: Resolution, carried: Sequence[Carried]) -> Iterator[Recharge]:
    """Yield what each member that paid its assessment in full charges the members that it carries (802.B.5)."""
    for member, paid in resolution.allocation.assessments.items():
        rows = {row.carried_member: row for row in carried if row.member == member}
        if not rows or not paid or member in resolution.unpaid:
            continue
        shares = pro_rata(paid, whole_weights({firm: row.weight for firm, row in rows.items()}))
        for firm in sorted(rows.keys() - {member}):
            yield Recharge(resolution.defaulter, member, firm, shares[firm], rows[firm].source)


def customer_costs(resolution: Resolution) -> Iterator[CustomerCost]:
    """Yield each named customer's part of each lot (802.B.6). This changes no pool's loss."""
    for pool in resolution.estate.pools:
        if pool.account == PROPRIETARY or not any(account.customer for account in pool.accounts):
            continue
        for lot, cost in pool.lot_costs:
            for customer, part in sorted(pro_rata_or_equally(cost, _customer_weights(lot, pool)).items()):
                yield CustomerCost(lot, pool.account, customer, part)


def _customer_weights(lot: Lot, pool: Pool) -> dict[str, int]:
    """Return the weights by which customers share a lot: their bonds, unless the lot names one of them."""
    if lot.customer:
        return {lot.customer: 1}
    bonds: Counter[str] = Counter()
    for account in pool.accounts:
        bonds[account.customer] += account.performance_bond
    return bonds


def trace(passed_on: Iterable[Recharge], scope: str, rulebook: Rulebook) -> Iterator[Entry]:
    """Yield what each member passes on of its assessment for one default."""
    for recharge in passed_on:
        step = f"It charges {recharge.carried_member}, which it carries, this much of its assessment"
        yield Entry(scope, recharge.member, step, recharge.amount, rulebook.cite("recharge"), (recharge.source,))


def trace_costs(parts: Iterable[CustomerCost], scope: str, rulebook: Rulebook) -> Iterator[Entry]:
    """Yield each customer's part of each lot of one default."""
    for part in parts:
        step = f"{part.lot.lot}: the part of its cost that is customer {part.customer or 'unnamed'}'s"
        yield Entry(scope, "", step, part.cost, rulebook.cite("bulk_lot"), (part.lot.source,))
