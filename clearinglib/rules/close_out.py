"""Close-out netting, if the clearing house itself fails (818)."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from clearinglib.core.calendar import DAY, format_date
from clearinglib.core.money import Cents, format_amount
from clearinglib.core.trace import Entry, Source
from clearinglib.rules.haircuts import Aftermath
from clearinglib.rules.model import ACCOUNTS, PROPRIETARY, SWAPS, Holder, Holding
from clearinglib.rules.rulebook import Rulebook


@dataclass(frozen=True)
class ClosingAccount(Holding):
    """An account when the clearing house fails. `value` is what its positions are worth to the member."""

    value: Cents
    collateral: Cents


@dataclass(frozen=True)
class NetClaim:
    """One netting set. What the clearing house owes is positive."""

    holder: Holder
    positions: Cents
    collateral: Cents
    fund: Cents
    extinguished: Cents
    """What haircuts took. It is shown, and is no part of the value."""
    sources: tuple[Source, ...]

    @property
    def value(self) -> Cents:
        """The Close-out Value (818.D)."""
        return self.positions + self.collateral + self.fund


def netting_set(holder: Holder) -> Holder:
    """Return the set in which a holder is netted: its account class, or each swaps customer alone (818.C.1)."""
    if holder.account == SWAPS:
        return holder
    return Holder(holder.member, holder.account)


def net_claims(rows: Sequence[ClosingAccount], deposits: Mapping[str, Cents], aftermath: Aftermath) -> list[NetClaim]:
    """Net each set's positions, collateral and fund to one amount (818.C.1)."""
    sets: dict[Holder, list[ClosingAccount]] = {}
    for row in rows:
        sets.setdefault(netting_set(row.holder), []).append(row)

    extinguished: Counter[Holder] = Counter()
    for cycle in aftermath.cycles:
        for holder, haircut in cycle.haircuts.items():
            extinguished[netting_set(holder)] += haircut

    claims = []
    for holder in sorted(sets, key=lambda holder: (holder.member, ACCOUNTS.index(holder.account), holder.customer)):
        accounts = sets[holder]
        claim = NetClaim(
            holder=holder,
            positions=sum(account.value for account in accounts),
            collateral=sum(account.collateral for account in accounts),
            fund=deposits.get(holder.member, 0) if holder.account == PROPRIETARY else 0,
            extinguished=extinguished[holder],
            sources=tuple(account.source for account in accounts),
        )
        claims.append(claim)
    return claims


def fix_by(failure: date, rulebook: Rulebook) -> date:
    """Return the calendar day by which the values must be fixed (818.D)."""
    return failure + rulebook.close_out_days * DAY


def trace(claims: Sequence[NetClaim], deadline: date, rulebook: Rulebook) -> Iterator[Entry]:
    """Yield the day by which values are fixed, and then each netting set's value with its parts."""
    scope = "Close-out"
    step = f"Close-out values must be fixed by {format_date(deadline)}"
    yield Entry(scope, "", step, None, rulebook.cite("close_out_days"), ())
    for claim in claims:
        positions = format_amount(claim.positions)
        collateral = format_amount(claim.collateral + claim.fund)
        parts = f"positions of {positions} and collateral of {collateral}"
        step = f"Its {claim.holder.title} account nets {parts}, with any fund, to"
        yield Entry(scope, claim.holder.member, step, claim.value, rulebook.cite("close_out"), claim.sources)
