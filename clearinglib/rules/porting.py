"""Moving a defaulter's customers to other members (802.G, 8H802.G). Who ports, and to whom, is an input."""

from collections.abc import Collection, Sequence

from clearinglib.core.errors import refuse
from clearinglib.core.trace import Record
from clearinglib.rules.drill_model import Account, Port
from clearinglib.rules.lots import Lot
from clearinglib.rules.model import SWAPS
from clearinglib.rules.results.porting import Obstacle, Porting
from clearinglib.rules.rulebook import Rulebook
from clearinglib.rules.steps import porting as steps


def port(
    accounts: Sequence[Account], ports: Sequence[Port], receivers: Collection[str], rulebook: Rulebook, record: Record
) -> tuple[Porting, ...]:
    """802.G: each port of one defaulter's is tested. `receivers` are the members that can take one."""
    found = []
    for row, customer, moving in _accounts_named(accounts, ports):
        tested = tested_together(moving[0], accounts)
        found.append(Porting(row, customer, moving, tested, obstacle(row, tested, receivers, rulebook)))
    steps.note_porting(found, rulebook, record)
    return tuple(found)


def _accounts_named(accounts: Sequence[Account], ports: Sequence[Port]) -> list[tuple[Port, str, tuple[Account, ...]]]:
    """A row with no customer is for the rest of its class, and in the swaps class for each such customer alone."""
    by_holder = {(row.account, row.customer): row for row in ports}
    moving: dict[tuple[str, str], tuple[Port, list[Account]]] = {}
    for account in accounts:
        row = by_holder.get((account.account, account.customer)) or by_holder.get((account.account, ""))
        if row:
            customer = account.customer if account.account == SWAPS else row.customer
            moving.setdefault((account.account, customer), (row, []))[1].append(account)
    return [(row, customer, tuple(own)) for (_, customer), (row, own) in sorted(moving.items(), key=lambda own: own[0])]


def tested_together(account: Account, accounts: Sequence[Account]) -> tuple[Account, ...]:
    """802.G: a futures account class is tested as a whole, and each swaps customer alone."""
    same_class = [own for own in accounts if own.account == account.account]
    if account.account == SWAPS:
        return tuple(own for own in same_class if own.customer == account.customer)
    return tuple(same_class)


def obstacle(row: Port, tested: Sequence[Account], receivers: Collection[str], rulebook: Rulebook) -> Obstacle:
    """802.G: nothing may be owed, and no collateral lacking; 8H802.G has only the first test. Someone must take it."""
    if sum(account.variation or 0 for account in tested) > 0:
        return Obstacle.OWES_VARIATION
    lacking = sum(account.performance_bond - account.held for account in tested)
    if lacking > 0 and "porting_collateral" in rulebook:
        return Obstacle.SHORT_OF_BOND
    if not row.accepted:
        return Obstacle.NOT_ACCEPTED
    if row.receiver not in receivers:
        return Obstacle.RECEIVER_GONE
    return Obstacle.NONE


def remaining(accounts: Sequence[Account], portings: Sequence[Porting]) -> list[Account]:
    """802.G: an account that ports leaves with its bond, its collateral and its loss."""
    gone = {account for porting in portings if porting.is_ported for account in porting.accounts}
    return [account for account in accounts if account not in gone]


def refuse_if_gone(lot: Lot, accounts: Sequence[Account], portings: Sequence[Porting]) -> None:
    """Positions that have ported cannot also be auctioned."""
    held = [own for own in accounts if own.account == lot.account and lot.customer in ("", own.customer)]
    if held and not remaining(held, portings):
        message = "The account that this lot is of has ported. Remove the lot, or its row of ports."
        raise refuse(lot.source.at("account"), message)
