"""The positions that a tear-up extinguishes."""

import datetime
from dataclasses import dataclass
from fractions import Fraction

from clearinglib.rules.drill_model import Holder, TearUpOrder


@dataclass(frozen=True)
class TearUp:
    """One contract. Quantities are signed as the positions are."""

    contract: str
    defaulted: int
    """The defaulted accounts' net position."""
    held: dict[Holder, int]
    """Each sound holder's position beforehand."""
    torn: dict[Holder, int]
    voluntary: dict[Holder, int]
    """What was offered and taken."""
    date: datetime.date | None = None
    cycle: int | None = None
    """The cycle after which it is made, if there is one."""
    price: Fraction | None = None
    """That cycle's settlement price, if it is given."""
    order: TearUpOrder | None = None
    """The instruction, for a tear-up of a portion."""

    @property
    def left_open(self) -> int:
        """What remains of the defaulted position. At zero, the sound holders match one another."""
        return self.defaulted + sum(self.torn.values())
