"""What the changes between two analyses come to, table by table."""

from collections.abc import Iterable, Sequence
from decimal import Decimal

from clearinglib.core.money import Cents
from clearinglib.reporting.compare import Change
from clearinglib.reporting.movement import Movement, movement


def by_table(changes: Iterable[Change]) -> dict[str, list[Change]]:
    """Group changes by their result table."""
    tables: dict[str, list[Change]] = {}
    for change in changes:
        tables.setdefault(change.layout.name, []).append(change)
    return tables


def cents(amount: str | Decimal) -> Cents:
    """Return an amount as cents. A comparison holds money as a result table writes it."""
    return int(Decimal(amount) * 100)


def money_moved(changes: Sequence[Change]) -> Movement:
    """Return the rises and the falls among changes to amounts."""
    return movement(cents(change.moved) for change in changes if change.moved is not None)
