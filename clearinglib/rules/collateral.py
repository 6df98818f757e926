"""What a defaulter's collateral is worth, asset by asset, and which of its accounts holds it (802.A.2, 820)."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

from clearinglib.core.errors import require
from clearinglib.core.money import Cents, format_amount, pro_rata_or_equally, share_of
from clearinglib.core.trace import Entry
from clearinglib.rules.estate import Account, pool_of
from clearinglib.rules.model import Fact, Holder
from clearinglib.rules.rulebook import Rulebook


@dataclass(frozen=True)
class Asset(Fact):
    """Something that a defaulter has posted as collateral for one of its accounts."""

    defaulter: str
    account: str
    asset: str
    market_value: Cents
    customer: str = ""
    haircut: Fraction | None = None
    encumbered: bool = False
    proceeds: Cents | None = None

    @property
    def holder(self) -> Holder:
        """The row's defaulter, account and customer."""
        return Holder(self.defaulter, self.account, self.customer)

    @property
    def after_haircut(self) -> Cents:
        """Its market value less its haircut, rounded down."""
        return share_of(self.market_value, 1 - (self.haircut or Fraction(0)))

    @property
    def is_sold(self) -> bool:
        """Whether it counts at its proceeds."""
        return self.proceeds is not None and not self.encumbered


def value_of(asset: Asset) -> Cents:
    """Return an asset's proceeds once it is sold, until then its value after haircut, and 0 if it is encumbered."""
    if asset.encumbered:
        return 0
    if asset.proceeds is None:
        return asset.after_haircut
    return asset.proceeds


class Deposit(NamedTuple):
    """Some assets, with the rows of `accounts` that hold them together. It has no rows if `accounts` has none."""

    assets: tuple[Asset, ...]
    accounts: tuple[Account, ...]

    @property
    def value(self) -> Cents:
        """What its assets count for."""
        return sum(map(value_of, self.assets))


def find_deposits(accounts: Sequence[Account], assets: Sequence[Asset], rulebook: Rulebook) -> dict[Holder, Deposit]:
    """Return the assets by holder. Those with no customer are of the rest of their class, unless each stands alone."""
    with_customers = {(row.defaulter, row.account) for row in accounts if row.customer}
    assets_of: dict[Holder, list[Asset]] = {}
    for asset in assets:
        is_named = (asset.defaulter, asset.account) in with_customers or pool_of(asset.holder, rulebook).customer
        holder = asset.holder if is_named else Holder(asset.defaulter, asset.account)
        assets_of.setdefault(holder, []).append(asset)

    accounts_of: dict[Holder, list[Account]] = {}
    for account in accounts:
        holder = Holder(account.defaulter, account.account, account.customer)
        if holder not in assets_of and not pool_of(account, rulebook).customer:
            holder = Holder(account.defaulter, account.account)
        accounts_of.setdefault(holder, []).append(account)
    return {holder: Deposit(tuple(rows), tuple(accounts_of.get(holder, ()))) for holder, rows in assets_of.items()}


def with_collateral(accounts: Sequence[Account], assets: Sequence[Asset], rulebook: Rulebook) -> tuple[Account, ...]:
    """Return the accounts with each blank collateral filled from the assets. Rows that share some do so by bond."""
    filled: dict[Account, Account] = {}
    for deposit in find_deposits(accounts, assets, rulebook).values():
        if blank := {_name_within_class(row): row for row in deposit.accounts if row.collateral is None}:
            rest = max(0, deposit.value - sum(row.collateral or 0 for row in deposit.accounts))
            parts = pro_rata_or_equally(rest, {key: row.performance_bond for key, row in blank.items()})
            filled |= {row: replace(row, collateral=parts[key]) for key, row in blank.items()}
    return tuple(filled.get(account, account) for account in accounts)


def _name_within_class(account: Account) -> tuple[str, str, str]:
    return account.customer, account.product_class, "the commingled part" if account.commingled else ""


def check(deposits: Iterable[Deposit]) -> str:
    """Return the invariant that the completed accounts satisfy, or raise CheckError."""
    holds = all(deposit.value == sum(row.held for row in deposit.accounts) for deposit in deposits)
    return require(holds, "Accounts whose assets are listed hold exactly what those assets count for.")


def trace(holder: Holder, deposit: Deposit, scope: str, rulebook: Rulebook) -> Iterator[Entry]:
    """Yield what each asset of one holder counts for, and then their total."""
    citation = rulebook.cite("collateral_value")
    for asset in deposit.assets:
        step = f"In the {asset.holder.title} account, {asset.asset} {_say_how_valued(asset)}"
        yield Entry(scope, "", step, value_of(asset), citation, (asset.source,))
    rows = tuple(asset.source for asset in deposit.assets)
    yield Entry(scope, "", f"The collateral of the {holder.title} account comes to", deposit.value, citation, rows)
    if len(deposit.accounts) > 1:
        for row in deposit.accounts:
            step = f"Of that, {' '.join(filter(None, _name_within_class(row))) or 'the rest'} holds"
            yield Entry(scope, "", step, row.held, rulebook.cite("collateral_shares"), (row.source,))


def _say_how_valued(asset: Asset) -> str:
    if asset.encumbered:
        return "is encumbered, and counts for"
    if asset.is_sold:
        return "was sold for"
    if asset.haircut is None:
        return "is unsold, has no haircut given, and counts at its market value of"
    return f"is unsold, and its market value of {format_amount(asset.market_value)} less its haircut is"
