"""A drill's setup: every row that its defaults are run on."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

from clearinglib.rules.book import Book
from clearinglib.rules.calls import Unpaid
from clearinglib.rules.collateral import Asset
from clearinglib.rules.estate import Account, Crossed, Default
from clearinglib.rules.finalizations import DatedAmount, Finalization
from clearinglib.rules.lots import AuctionSetup
from clearinglib.rules.model import Member
from clearinglib.rules.porting import Port
from clearinglib.rules.tiers import TierAmount
from clearinglib.rules.tranches import ClassFund


@dataclass(frozen=True)
class Setup(AuctionSetup):
    """The members, their defaults and the defaulters' accounts, with the rows of the auctions."""

    members: tuple[Member, ...]
    defaults: tuple[Default, ...]
    accounts: tuple[Account, ...]
    unpaid: tuple[Unpaid, ...] = ()
    class_funds: tuple[ClassFund, ...] = ()
    finalizations: tuple[Finalization, ...] = ()
    late_assets: tuple[DatedAmount, ...] = ()
    tier_amounts: tuple[TierAmount, ...] = ()
    ports: tuple[Port, ...] = ()
    books: tuple[Book, ...] = ()
    assets: tuple[Asset, ...] = ()
    crossed: Mapping[str, Crossed] = field(default_factory=dict)
    """By defaulter, what passes between this service and the others."""
    failure: date | None = None
    """The day on which the clearing house itself fails."""

    @property
    def partners(self) -> set[str]:
        """Return the ids of the other exchanges and clearing houses."""
        return {member.member for member in self.members if member.is_partner}

    @property
    def default_dates(self) -> dict[str, date]:
        """Return the date of each firm in `defaults`. A firm that defaults by not paying is not among them."""
        return {default.defaulter: default.date for default in self.defaults}

    def defaulted_by(self, day: date) -> set[str]:
        """Return the firms in `defaults` whose date is this day or earlier."""
        return {default.defaulter for default in self.defaults if default.date <= day}

    def member(self, firm: str) -> Member:
        """Return the row of `members` for an id that is known to be there."""
        return next(member for member in self.members if member.member == firm)

    def accounts_of(self, defaulter: str) -> list[Account]:
        """Return one defaulter's rows of `accounts`."""
        return [account for account in self.accounts if account.defaulter == defaulter]
