"""A default's loss, cycle by cycle (802.A.5.iii). Charges are still worked on the final loss (802.D.2)."""

from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import date

from clearinglib.core.money import Cents
from clearinglib.core.trace import Source
from clearinglib.rules.drill_model import DefaultCycle
from clearinglib.rules.estate import HOUSE, Estate, PoolKey, pool_of
from clearinglib.rules.layers import LAYERS, Layer
from clearinglib.rules.resolution import Resolution
from clearinglib.rules.results.chain import LedgerLine
from clearinglib.rules.rulebook import Rulebook


def ledger(resolution: Resolution, cycles: Sequence[DefaultCycle], rulebook: Rulebook) -> list[LedgerLine]:
    """802.A.5.iii: where things stand after each cycle, and at last with what the auctions cost."""
    by_cycle: dict[tuple[date, int], list[DefaultCycle]] = {}
    for row in sorted(cycles, key=lambda row: (row.date, row.cycle)):
        by_cycle.setdefault((row.date, row.cycle), []).append(row)
    losses: Counter[PoolKey] = Counter()
    lines = []
    for (day, cycle), rows in by_cycle.items():
        for row in rows:
            losses[pool_of(row, rulebook)] -= row.amount
        amount = sum(row.amount for row in rows)
        lines.append(_line(resolution, day, cycle, amount, losses, [row.source for row in rows]))
    costs = {pool.key: pool.auction_cost for pool in resolution.estate.pools}
    if lines and any(costs.values()):
        losses.update(costs)
        lots = [lot.source for pool in resolution.estate.pools for lot, _ in pool.lot_costs]
        lines.append(_line(resolution, None, None, -sum(costs.values()), losses, lots))
    return lines


def _line(
    resolution: Resolution,
    day: date | None,
    cycle: int | None,
    amount: Cents,
    losses: Mapping[PoolKey, Cents],
    sources: Sequence[Source],
) -> LedgerLine:
    """802.A.5.iii: gains add to the defaulter's collateral. Customers' losses draw on it before its own do."""
    estate, house_loss = resolution.estate, losses.get(HOUSE, 0)
    customers_left, customers_need = _customers(estate, losses)
    own = estate.house.collateral + estate.fund + estate.other_assets + max(0, -house_loss)
    own -= sum(paid for key, paid in estate.variation_paid.items() if key != HOUSE)
    to_customers = min(own, customers_need)
    to_house = min(own - to_customers, max(0, house_loss))
    mutualized = customers_need - to_customers + max(0, house_loss) - to_house
    return LedgerLine(
        defaulter=resolution.defaulter,
        date=day,
        cycle=cycle,
        amount=amount,
        collateral=own - to_customers - to_house,
        customer_collateral=customers_left,
        to_customers=to_customers,
        mutualized=mutualized,
        layer=layer_reached(mutualized, resolution),
        sources=tuple(sources),
    )


def _customers(estate: Estate, losses: Mapping[PoolKey, Cents]) -> tuple[Cents, Cents]:
    """802.A.5.iii: what the customer pools still hold, and what they lack. No pool's collateral leaves it."""
    left = need = 0
    for pool in estate.customers:
        balance = pool.collateral + estate.variation_paid.get(pool.key, 0) - losses.get(pool.key, 0)
        left += max(0, balance)
        need += max(0, -balance)
    return left, need


def layer_reached(mutualized: Cents, resolution: Resolution) -> Layer | None:
    """802.B.1: the layer in which a loss of this size stops. Losses in several product classes have no one such."""
    if not mutualized:
        return Layer.DEFAULTER
    if resolution.by_class:
        return None
    available = resolution.available
    for layer in LAYERS[1:]:
        mutualized -= available[layer]
        if mutualized <= 0:
            return layer
    return Layer.UNCOVERED
