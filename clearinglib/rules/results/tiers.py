"""What bidding does to each survivor's fund."""

from dataclasses import dataclass
from enum import Enum, auto
from typing import TYPE_CHECKING, NamedTuple

from clearinglib.core.money import Cents
from clearinglib.rules.layers import Layer

if TYPE_CHECKING:  # a sweep has tiers, but no lots
    from clearinglib.rules.drill_model import Lot


class SplitBy(Enum):
    """What decides the part of a member's fund that rides on each lot."""

    WHOLE_CAPS = auto()
    WEIGHT = auto()
    BOND = auto()


class Move(NamedTuple):
    """The part of a member's fund that one lot takes out of the maintained tier."""

    lot: "Lot"
    tier: Layer
    amount: Cents


@dataclass(frozen=True)
class Tiering:
    """How one member's bidding in one default moves its fund."""

    member: str
    limit: Cents
    """The most that bidding can move."""
    tiered: Cents
    """The part of that limit which rides on the lots."""
    lots: tuple["Lot", ...]
    """All that it rides on, whatever the member did on them."""
    split_by: SplitBy
    moves: tuple[Move, ...]
