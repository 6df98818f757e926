"""Costs that go on to others: assessments to carried members (802.B.5), and a bulk lot to customers (802.B.6)."""

from collections import Counter
from collections.abc import Iterator, Sequence

from clearinglib.core.money import pro_rata, pro_rata_or_equally, whole_weights
from clearinglib.rules.drill_model import Carried
from clearinglib.rules.estate import Pool
from clearinglib.rules.lots import Lot
from clearinglib.rules.model import PROPRIETARY
from clearinglib.rules.resolution import Resolution
from clearinglib.rules.results.chain import CustomerCost, Recharge


def recharges(resolution: Resolution, carried: Sequence[Carried]) -> Iterator[Recharge]:
    """802.B.5: once it has paid an assessment, a member charges the members that it carries their share."""
    for member, paid in resolution.allocation.assessments.items():
        rows = {row.carried_member: row for row in carried if row.member == member}
        if not rows or not paid or member in resolution.unpaid:
            continue
        shares = pro_rata(paid, whole_weights({firm: row.weight for firm, row in rows.items()}))
        for firm in sorted(rows.keys() - {member}):
            yield Recharge(resolution.defaulter, member, firm, shares[firm], rows[firm].source)


def customer_costs(resolution: Resolution) -> Iterator[CustomerCost]:
    """802.B.6: each named customer's part of each lot. It says whose the cost is, and changes no pool's loss."""
    for pool in resolution.estate.pools:
        if pool.account == PROPRIETARY or not any(account.customer for account in pool.accounts):
            continue
        for lot, cost in pool.lot_costs:
            for customer, part in sorted(pro_rata_or_equally(cost, _bonds_in(lot, pool)).items()):
                yield CustomerCost(resolution.defaulter, lot, pool.account, customer, part)


def _bonds_in(lot: Lot, pool: Pool) -> dict[str, int]:
    """A lot that names its customer is that one's alone, and a bulk lot is shared by performance bond."""
    if lot.customer:
        return {lot.customer: 1}
    bonds: Counter[str] = Counter()
    for account in pool.accounts:
        bonds[account.customer] += account.performance_bond
    return bonds
