"""Settlement variation from positions and prices (814)."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

from clearinglib.core.money import Cents, nearest_cent, pro_rata
from clearinglib.rules.drill_model import Holder, Position, Settlement, SettlementPrice

_CENTS = 100


def cents_for_one(before: SettlementPrice, after: SettlementPrice) -> Fraction:
    """814: what one long contract gains, which is the multiplier times the change in the settlement price."""
    return after.multiplier * (after.price - before.price) * _CENTS


def variation(positions: Sequence[Position], for_one: Fraction) -> Mapping[Holder, Cents]:
    """814: each holder's gain in one contract. Where cents must be rounded, longs and shorts still net to zero."""
    if for_one.denominator == 1:
        return {row.holder: row.quantity * for_one.numerator for row in positions}
    longs = {row.holder: row.quantity for row in positions if row.quantity > 0}
    shorts = {row.holder: -row.quantity for row in positions if row.quantity < 0}
    total = nearest_cent(sum(longs.values()) * for_one)
    return pro_rata(total, longs) | pro_rata(-total, shorts)


def as_settlements(
    positions: Sequence[Position], before: SettlementPrice, after: SettlementPrice
) -> Iterator[tuple[Position, Settlement]]:
    """One contract's rows for a cycle, as `settlements` would give them. Each cites its position."""
    gains = variation(positions, cents_for_one(before, after))
    for row in positions:
        amount = gains.get(row.holder, 0)
        yield row, Settlement(after.date, row.member, row.account, amount, after.cycle, row.customer, source=row.source)
