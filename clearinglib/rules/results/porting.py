"""What became of each attempt to move a defaulter's customers."""

from dataclasses import dataclass
from enum import StrEnum

from clearinglib.core.money import Cents
from clearinglib.rules.drill_model import Account, Port


class Obstacle(StrEnum):
    """Why an account stays, the first that applies. NONE is empty, and so is false."""

    NONE = ""
    OWES_VARIATION = "owes_variation"
    SHORT_OF_BOND = "short_of_bond"
    NOT_ACCEPTED = "not_accepted"
    RECEIVER_GONE = "receiver_gone"
    """The receiver has itself defaulted, or has withdrawn."""


@dataclass(frozen=True)
class Porting:
    """An account class, or one customer in it."""

    port: Port
    customer: str
    accounts: tuple[Account, ...]
    """Those that would move."""
    tested: tuple[Account, ...]
    """Those on which the tests are made."""
    obstacle: Obstacle

    @property
    def is_ported(self) -> bool:
        """Whether the accounts leave the defaulter."""
        return not self.obstacle

    @property
    def bond(self) -> Cents:
        """Of the accounts that would move."""
        return sum(account.performance_bond for account in self.accounts)

    @property
    def collateral(self) -> Cents:
        """Of the same."""
        return sum(account.held for account in self.accounts)

    @property
    def lacking(self) -> Cents:
        """The variation that is owed, or the collateral that is short, where that is the obstacle."""
        if self.obstacle is Obstacle.OWES_VARIATION:
            return sum(account.variation or 0 for account in self.tested)
        if self.obstacle is Obstacle.SHORT_OF_BOND:
            return sum(account.performance_bond - account.held for account in self.tested)
        return 0

    @property
    def title(self) -> str:
        """`customer futures`, or `customer swaps X`."""
        return f"{self.port.account.replace('_', ' ')} {self.customer}".strip()
