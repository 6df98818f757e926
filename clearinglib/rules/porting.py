"""Moving a defaulter's customers to other members (802.G, 8H802.G). Who ports, and to whom, is an input."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from enum import StrEnum
from typing import NamedTuple, TypeVar

from clearinglib.core.errors import refuse, require
from clearinglib.core.money import Cents
from clearinglib.core.trace import Entry
from clearinglib.core.wording import listed
from clearinglib.rules.estate import Account, pool_of
from clearinglib.rules.lots import Lot
from clearinglib.rules.model import SWAPS, Fact, Holder, Holding
from clearinglib.rules.rulebook import Rulebook

H = TypeVar("H", bound=Holding)

_MOST_NAMED = 3


@dataclass(frozen=True)
class Port(Fact):
    """An attempt to move a defaulter's customers to another member. With no customer it is for the whole class."""

    defaulter: str
    account: str
    receiver: str
    accepted: bool
    customer: str = ""


class Obstacle(StrEnum):
    """Why an account stays with the defaulter. The first that applies is given. NONE is empty, and so is false."""

    NONE = ""
    OWES_VARIATION = "owes_variation"
    SHORT_OF_BOND = "short_of_bond"
    NOT_ACCEPTED = "not_accepted"
    RECEIVER_GONE = "receiver_gone"
    """The receiver has itself defaulted, or has withdrawn."""


_TRACED_AS = {
    Obstacle.OWES_VARIATION: ("stays, as {who} owes variation of", "porting"),
    Obstacle.SHORT_OF_BOND: ("stays, as {who} is short of its bond by", "porting_collateral"),
    Obstacle.NOT_ACCEPTED: ("stays, as the receiver did not accept it", "porting"),
    Obstacle.RECEIVER_GONE: ("stays, as the receiver has itself defaulted or withdrawn", "porting"),
}


@dataclass(frozen=True)
class Porting:
    """What became of the attempt to move an account class, or one customer in it."""

    port: Port
    customer: str
    accounts: tuple[Account, ...]
    """The accounts that would move."""
    tested: tuple[Account, ...]
    """The accounts on which the tests are made."""
    obstacle: Obstacle

    @property
    def is_ported(self) -> bool:
        """Whether the accounts leave the defaulter."""
        return not self.obstacle

    @property
    def bond(self) -> Cents:
        """The performance bond of the accounts that would move."""
        return sum(account.performance_bond for account in self.accounts)

    @property
    def attached(self) -> Cents:
        """What a swaps customer that ports leaves behind of its excess, to meet its pay."""
        return _excess_attached(self.accounts) if self.is_ported else 0

    @property
    def collateral(self) -> Cents:
        """The collateral held in the accounts that would move, less any that is attached."""
        return sum(account.held for account in self.accounts) - self.attached

    @property
    def lacking(self) -> Cents:
        """The variation that is owed, or the collateral that is short, where that is the obstacle."""
        if self.obstacle is Obstacle.OWES_VARIATION:
            return _variation_owed(self.tested)
        if self.obstacle is Obstacle.SHORT_OF_BOND:
            return _collateral_short(self.tested)
        return 0

    @property
    def is_tested_with_others(self) -> bool:
        """Whether the tests are made on a class of which these accounts are only a part."""
        return len(self.tested) > len(self.accounts)

    @property
    def kept_by(self) -> list[str]:
        """The customers whose variation or shortfall keeps the class, largest first, if the accounts name them all."""
        lacking: Counter[str] = Counter()
        for account in self.tested:
            if self.obstacle is Obstacle.OWES_VARIATION:
                if account.shares_variation:
                    return []
                lacking[account.customer] += _variation_owed([account])
            elif self.obstacle is Obstacle.SHORT_OF_BOND:
                lacking[account.customer] += _collateral_short([account])
        customers = sorted(+lacking, key=lambda customer: (-lacking[customer], customer))
        return customers if all(customers) else []

    @property
    def who(self) -> str:
        """The subject of a sentence on what is lacking: `it`, `its class`, or `its class, because of X,`."""
        if not self.is_tested_with_others:
            return "it"
        if customers := self.kept_by:
            return f"its class, because of {listed(customers, _MOST_NAMED)},"
        return "its class"

    @property
    def holder(self) -> Holder:
        """The defaulter, the account class and the customer. A blank customer stands for the rest of the class."""
        return Holder(self.port.defaulter, self.port.account, self.customer)


def port(
    accounts: Sequence[Account], ports: Sequence[Port], receivers: Collection[str], rulebook: Rulebook
) -> tuple[Porting, ...]:
    """Test each port of one defaulter's accounts (802.G). `receivers` are the members that can take one."""
    rows = {(row.account, row.customer): row for row in ports}
    row_for: dict[tuple[str, str], Port] = {}
    moving: dict[tuple[str, str], list[Account]] = {}
    for account in accounts:
        # A row with no customer is for the rest of its class, and in the swaps class for each such customer alone.
        row = rows.get((account.account, account.customer)) or rows.get((account.account, ""))
        if row:
            customer = account.customer if account.account == SWAPS else row.customer
            row_for[account.account, customer] = row
            moving.setdefault((account.account, customer), []).append(account)

    portings = []
    for (account_class, customer), row in sorted(row_for.items()):
        moved = tuple(moving[account_class, customer])
        tested = tested_together(moved[0], accounts, rulebook)
        portings.append(Porting(row, customer, moved, tested, obstacle(row, tested, receivers, rulebook)))
    return tuple(portings)


def tested_together(account: Account, accounts: Sequence[Account], rulebook: Rulebook) -> tuple[Account, ...]:
    """Return the accounts that share this one's collateral: its class, or one swaps customer (802.G, 8H802.G)."""
    pool = pool_of(account, rulebook)
    return tuple(other for other in accounts if other.account == pool.account and pool.customer in ("", other.customer))


def obstacle(row: Port, tested: Sequence[Account], receivers: Collection[str], rulebook: Rulebook) -> Obstacle:
    """Return the first reason why the accounts cannot port (802.G). 8H802.G has no test of collateral."""
    if _variation_owed(tested) > 0:
        return Obstacle.OWES_VARIATION
    if _collateral_short(tested) > 0 and "porting_collateral" in rulebook:
        return Obstacle.SHORT_OF_BOND
    if not row.accepted:
        return Obstacle.NOT_ACCEPTED
    if row.receiver not in receivers:
        return Obstacle.RECEIVER_GONE
    return Obstacle.NONE


def _variation_owed(accounts: Sequence[Account]) -> Cents:
    return _variation_unpaid(accounts) - _excess_attached(accounts)


def _variation_unpaid(accounts: Sequence[Account]) -> Cents:
    return sum((account.variation or 0) - (account.paid or 0) for account in accounts)


def _excess_attached(accounts: Sequence[Account]) -> Cents:
    """Return what a swaps customer's excess meets of its variation, once its own payment is known (802.G.4(i))."""
    if all(account.paid is None or account.account != SWAPS for account in accounts):
        return 0
    return max(0, min(_variation_unpaid(accounts), -_collateral_short(accounts)))


def _collateral_short(accounts: Sequence[Account]) -> Cents:
    return sum(account.performance_bond - account.held for account in accounts)


def ported_accounts(portings: Iterable[Porting]) -> set[Account]:
    """Return the accounts that leave the defaulter."""
    ported: set[Account] = set()
    for porting in portings:
        if porting.is_ported:
            ported.update(porting.accounts)
    return ported


def remaining(accounts: Sequence[Account], portings: Sequence[Porting]) -> list[Account]:
    """Return the accounts that stay. One that ports leaves with its bond, its collateral and its loss (802.G)."""
    ported = ported_accounts(portings)
    return [account for account in accounts if account not in ported]


class ShortPart(NamedTuple):
    """Part of a class that a port leaves short of its bond. The part that stays has no receiver."""

    account: str
    receiver: str
    accounts: tuple[Account, ...]
    lacking: Cents


def short_parts(portings: Sequence[Porting]) -> Iterator[ShortPart]:
    """Yield each part that is short of its bond, where one default's ports divide a class that was tested whole."""
    receivers = {row: porting.port.receiver for porting in portings if porting.is_ported for row in porting.accounts}
    classes = {porting.port.account: porting.tested for porting in portings if porting.is_tested_with_others}
    for account_class, accounts in classes.items():
        parts: dict[str, list[Account]] = {}
        for account in accounts:
            parts.setdefault(receivers.get(account, ""), []).append(account)
        for receiver, rows in sorted(parts.items()):
            if len(parts) > 1 and (lacking := _collateral_short(rows)) > 0:
                yield ShortPart(account_class, receiver, tuple(rows), lacking)


def refuse_if_gone(lot: Lot, accounts: Sequence[Account], portings: Sequence[Porting]) -> None:
    """Raise InputError if a lot's positions have ported, since they cannot also be auctioned."""
    same_class = [account for account in accounts if account.account == lot.account]
    in_lot = [account for account in same_class if lot.customer in ("", account.customer)]
    if in_lot and not remaining(in_lot, portings):
        message = "The account that this lot is of has ported. Remove the lot, or its row of ports."
        raise refuse(lot.source.at("account"), message)


@dataclass(frozen=True)
class Moves:
    """Where the customers that ported have gone. The inputs go on listing them under the defaulter."""

    by_default: Sequence[tuple[date, dict[Holder, Porting]]]
    """The date and the portings of each default that has any. They are in order, as a receiver may default too."""

    def member_of(self, holder: Holder, day: date) -> str:
        """Return the member that carries a customer on a day."""
        member = holder.member
        for since, portings in self.by_default:
            rest_of_class = portings.get(Holder(member, holder.account))
            porting = portings.get(Holder(member, holder.account, holder.customer), rest_of_class)
            if since <= day and porting and porting.is_ported:
                member = porting.port.receiver
        return member

    def move(self, row: H, day: date = date.max) -> H:
        """Return a row under the member that carries it on a day. A row that has not moved is returned itself."""
        if not self.by_default:
            return row
        member = self.member_of(row.holder, day)
        return row if member == row.member else replace(row, member=member)


def check(portings: Iterable[Porting], meeting_the_loss: Iterable[Account]) -> str:
    """Return the invariant that the ports satisfy, or raise CheckError."""
    statement = "No account that ported, nor its collateral, is among those that meet the loss."
    return require(ported_accounts(portings).isdisjoint(meeting_the_loss), statement)


def trace(portings: Sequence[Porting], scope: str, rulebook: Rulebook) -> Iterator[Entry]:
    """Yield each account of one default, with the collateral that it takes or with what keeps it."""
    for porting in portings:
        rows = (porting.port.source, *(account.source for account in porting.tested))
        subject = f"The {porting.holder.title} account"
        if porting.is_ported:
            step = f"{subject} ports to {porting.port.receiver}, with collateral of"
            yield Entry(scope, "", step, porting.collateral, rulebook.cite("porting"), rows)
        else:
            why, provision = _TRACED_AS[porting.obstacle]
            step = f"{subject} {why.format(who=porting.who)}"
            yield Entry(scope, "", step, porting.lacking or None, rulebook.cite(provision), rows)
    for part in short_parts(portings):
        where = f"ports to {part.receiver}" if part.receiver else "stays"
        step = f"The part of the {part.account.replace('_', ' ')} class that {where} is short of its bond by"
        rows = tuple(account.source for account in part.accounts)
        yield Entry(scope, "", step, part.lacking, rulebook.cite("partial_port"), rows)
