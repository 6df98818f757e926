"""What meets a pay that is missed in a cycle, and what becomes of a defaulter's gain (802.A.5.iii, 802.G).

Each firm in default keeps to itself. Its collateral and its gains meet only its own debts, and a customer pool's
collateral only that pool's.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

from clearinglib.core.money import Cents, draw
from clearinglib.rules.estate import HOUSE, Estate, PoolKey, pool_of
from clearinglib.rules.model import PROPRIETARY, Holder
from clearinglib.rules.rulebook import Rulebook


@dataclass(frozen=True)
class Standing:
    """Where a firm in default stands between two cycles."""

    collateral: Mapping[PoolKey, Cents] = field(default_factory=dict)
    """What is left in each of its pools."""
    owed: Cents = 0
    """Its part of what the cycles have still to meet."""
    unrecovered: Cents = 0
    """All that others have borne for it, or have still to bear."""

    def with_estate(self, estate: Estate, uncovered: Cents) -> "Standing":
        """Return the standing once the firm's own waterfall has run, and has left this much to the cycles."""
        collateral = {pool.key: pool.surplus for pool in estate.pools}
        collateral[HOUSE] -= estate.to_irs
        return Standing(collateral, self.owed + uncovered, self.unrecovered + estate.mutualized)


@dataclass(frozen=True)
class Met:
    """What a firm's own means did in one cycle."""

    from_collateral: dict[Holder, Cents]
    """What met each of its missed pays."""
    kept: Cents
    """The part of its house gain that its default needs. The rest is a collect."""
    to_repay: Cents
    """The part of that which is more than it still owes, and so goes back to those who bore its loss."""
    after: Standing


def meet(missed: Mapping[Holder, Cents], house_gain: Cents, standing: Standing, rulebook: Rulebook) -> Met:
    """Meet one firm's missed pays from each account's collateral, then its house gain, then the house's collateral."""
    collateral = dict(standing.collateral)
    from_collateral = dict.fromkeys(missed, 0)

    def use(pool: PoolKey, needs: Mapping[Holder, Cents]) -> None:
        for holder, amount in draw(collateral.get(pool, 0), needs).items():
            from_collateral[holder] += amount
            collateral[pool] = collateral.get(pool, 0) - amount

    by_pool: dict[PoolKey, dict[Holder, Cents]] = {}
    for holder, amount in missed.items():
        by_pool.setdefault(pool_of(holder, rulebook), {})[holder] = amount
    for pool, needs in by_pool.items():
        use(pool, needs)

    of_customers = {
        holder: missed[holder] - used for holder, used in from_collateral.items() if holder.account != PROPRIETARY
    }
    from_gain = draw(house_gain, of_customers)
    use(HOUSE, {holder: amount - from_gain[holder] for holder, amount in of_customers.items()})

    unmet = sum(missed.values()) - sum(from_collateral.values())
    kept = min(house_gain, standing.unrecovered + unmet)
    debt = standing.owed + unmet
    after = Standing(collateral, owed=max(0, debt - kept), unrecovered=standing.unrecovered + unmet - kept)
    used = {holder: amount for holder, amount in from_collateral.items() if amount}
    return Met(used, kept, max(0, kept - debt), after)
