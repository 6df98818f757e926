"""Which of a defaulter's positions each lot holds, once the fills are counted (802.B.6)."""

from collections import Counter
from collections.abc import Sequence

from clearinglib.core.money import pro_rata_or_equally
from clearinglib.rules.book import Fill
from clearinglib.rules.lots import Lot
from clearinglib.rules.model import Holder
from clearinglib.rules.tear_ups import Position


def share_among_lots(quantity: int, positions: Sequence[Position]) -> dict[str, int]:
    """Share what is left of one holder's contract among the lots that its rows name, by the size of those rows."""
    sizes: Counter[str] = Counter()
    for position in positions:
        sizes[position.lot] += abs(position.quantity)
    return {lot: part for lot, part in pro_rata_or_equally(quantity, sizes).items() if lot}


def find_contents(lots: Sequence[Lot], positions: Sequence[Position], fills: Sequence[Fill]) -> dict[str, Counter[str]]:
    """Return each lot's net quantity of each contract. A later round has none of its own unless a position names it.

    A contract that names no lot is in its account's lot, if there is only one and its holder has positions in it.
    """
    rows: dict[tuple[Holder, str], list[Position]] = {}
    left: Counter[tuple[Holder, str]] = Counter()
    for position in positions:
        rows.setdefault((position.holder, position.contract), []).append(position)
        left[position.holder, position.contract] += position.quantity
    for fill in fills:
        left[fill.holder, fill.contract] += fill.quantity

    first_rounds = [lot for lot in lots if not lot.is_hedge and not lot.replaces]
    named = {(position.holder, position.lot) for position in positions}
    contents: dict[str, Counter[str]] = {lot.lot: Counter() for lot in lots}
    for (holder, contract), quantity in left.items():
        parts = share_among_lots(quantity, rows[holder, contract]) if (holder, contract) in rows else {}
        if not parts:
            possible = [lot.lot for lot in first_rounds if is_of(lot, holder)]
            if len(possible) == 1 and (holder, possible[0]) in named:
                parts = {possible[0]: quantity}
        for lot, part in parts.items():
            contents[lot][contract] += part
    return contents


def is_of(lot: Lot, holder: Holder) -> bool:
    """Return whether a lot can hold this holder's positions."""
    return (lot.defaulter, lot.account) == (holder.member, holder.account) and lot.customer in ("", holder.customer)
