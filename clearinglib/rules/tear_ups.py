"""Extinguishing positions so that the book is matched without the defaulters (802.B.8)."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from clearinglib.core.money import draw
from clearinglib.core.trace import Record
from clearinglib.rules.model import Holder, Position
from clearinglib.rules.rulebook import Rulebook


@dataclass(frozen=True)
class TearUp:
    """One contract. Quantities are signed as the positions are."""

    contract: str
    defaulted: int
    """The defaulted accounts' net position."""
    held: dict[Holder, int]
    torn: dict[Holder, int]
    voluntary: dict[Holder, int]

    @property
    def left_open(self) -> int:
        """What remains of the defaulted position. At zero, the sound holders match one another."""
        return self.defaulted + sum(self.torn.values())


def tear_up(
    positions: Sequence[Position],
    defaulters: Collection[str],
    mode: str,
    products: Collection[str],
    rulebook: Rulebook,
    record: Record,
) -> tuple[TearUp, ...]:
    """Voluntary tear-ups come first. Then opposite holders pro rata, or every holder of a closed product."""
    if mode == "none":
        return ()
    contracts: dict[str, list[Position]] = {}
    for position in positions:
        contracts.setdefault(position.contract, []).append(position)
    record = record.within("Tear-up")
    done = []
    for contract, rows in sorted(contracts.items()):
        sound = [row for row in rows if row.member not in defaulters or row.defaulted is False]
        by_holder = {(row.member, row.account, row.customer): row for row in sound}
        held = {key: row.quantity for key, row in sorted(by_holder.items())}
        defaulted = sum(row.quantity for row in rows) - sum(held.values())
        side = -1 if defaulted > 0 else 1
        opposite = {key: abs(quantity) for key, quantity in held.items() if quantity * defaulted < 0}
        offered = draw(abs(defaulted), {key: min(size, by_holder[key].voluntary) for key, size in opposite.items()})
        taken = Counter(offered)
        if mode == "line_by_line":
            rest = {key: size - offered[key] for key, size in opposite.items()}
            taken.update(draw(abs(defaulted) - taken.total(), rest))
        closed = mode == "full" or (mode == "products" and any(row.product in products for row in rows))
        torn = {key: q for key, q in (held if closed else {key: side * n for key, n in taken.items()}).items() if q}
        done.append(TearUp(contract, defaulted, held, torn, {key: side * n for key, n in offered.items() if n}))
        for key, quantity in torn.items():
            step = f"{contract}: {abs(quantity):,} of its {abs(held[key]):,} contracts are torn up"
            record.note(key[0], step, None, rulebook.cite("tear_ups"), [by_holder[key].source])
    return tuple(done)
