"""What is recovered from a defaulter, and who gets it."""

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

from clearinglib.core.money import Cents
from clearinglib.rules.drill_model import Holder

Claims = dict[str, Counter[str]]
"""For each class of refund, what each party is owed."""


class CustomerRefund(NamedTuple):
    """What reaches one customer. A contribution's holder has no account."""

    refund_class: str
    holder: Holder
    amount: Cents


@dataclass(frozen=True)
class Recovery:
    """One defaulter's recovery, divided among those who bore its loss."""

    defaulter: str
    amount: Cents
    claims: Claims
    refunds: dict[str, dict[str, Cents]]
    """For each class in the order of repayment, what each party gets. A party that gets nothing is left out."""
    surplus: Cents
    customers: tuple[CustomerRefund, ...] = ()
    """The parts of members' refunds that are their customers'."""
