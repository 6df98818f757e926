"""Customers that have ported are their receiver's from then on, though the inputs list them under the defaulter."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple, TypeVar

from clearinglib.rules.drill_model import ClosingAccount, Holder, Position, Settlement
from clearinglib.rules.resolution import Resolution

Row = TypeVar("Row", Position, Settlement, ClosingAccount)


class _Ports(NamedTuple):
    day: date
    receivers: dict[Holder, str]
    """Empty for an account that stays. A blank customer stands for the rest of its class."""


class Moves:
    """A drill's ports, default by default, since a receiver may default in its turn."""

    def __init__(self, resolutions: Sequence[Resolution]) -> None:
        self.ports = []
        for resolution in (own for own in resolutions if own.portings):
            receivers = {}
            for own in resolution.portings:
                holder = Holder(resolution.defaulter, own.port.account, own.customer)
                receivers[holder] = own.port.receiver if own.is_ported else ""
            self.ports.append(_Ports(resolution.default.date, receivers))

    def member_of(self, member: str, account: str, customer: str, day: date = date.max) -> str:
        """Who carries this customer on a day."""
        for since, receivers in self.ports:
            if since <= day:
                whole_class = receivers.get(Holder(member, account), "")
                member = receivers.get(Holder(member, account, customer), whole_class) or member
        return member

    def moved(self, row: Row, day: date = date.max) -> Row:
        """The row under the member that carries it."""
        member = self.member_of(row.member, row.account, row.customer, day)
        return row if member == row.member else replace(row, member=member)

    def positions(self, rows: Iterable[Position], day: date = date.max) -> list[Position]:
        """One contract's. Those that move are not in default, and join any that the receiver has in that name."""
        found: dict[Holder, Position] = {}
        for row in rows:
            if (moved := self.moved(row, day)) is not row:
                row = replace(moved, defaulted=False)
            if other := found.get(row.holder):
                row = replace(other, quantity=other.quantity + row.quantity, voluntary=other.voluntary + row.voluntary)
            found[row.holder] = row
        return list(found.values())
