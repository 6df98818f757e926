"""Close-out netting, if the clearing house itself fails (818)."""

from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import date

from clearinglib.core.calendar import DAY
from clearinglib.core.money import Cents
from clearinglib.rules.drill_model import ClosingAccount, Holder
from clearinglib.rules.model import ACCOUNTS, PROPRIETARY, SWAPS
from clearinglib.rules.resolution import Resolution
from clearinglib.rules.restoration import FundCall, balance_after
from clearinglib.rules.results.chain import NetClaim
from clearinglib.rules.results.haircuts import Aftermath
from clearinglib.rules.rulebook import Rulebook


def netting_set(member: str, account: str, customer: str) -> Holder:
    """818.C.1: the house account, futures customers, foreign futures customers and each swaps customer, apart."""
    if account == SWAPS:
        return Holder(member, account, customer)
    return Holder(member, account)


def deposits_at_the_end(
    resolutions: Sequence[Resolution], calls: Sequence[FundCall], rulebook: Rulebook
) -> Counter[str]:
    """818.C.1(i): what each survivor has in the fund, once the calls that fell due before the failure are paid."""
    last = resolutions[-1]
    deposits = Counter({member: balance_after(last, member) for member in last.survivors})
    first_unpaid = last.default.date if rulebook.restoration else last.period.first
    for call in calls:
        if call.member in deposits and call.date >= first_unpaid:
            deposits[call.member] += call.amount
    return deposits


def net_claims(rows: Sequence[ClosingAccount], deposits: Mapping[str, Cents], aftermath: Aftermath) -> list[NetClaim]:
    """818.C.1: each set nets to one amount. What a haircut extinguished is shown, and is no part of it."""
    sets: dict[Holder, list[ClosingAccount]] = {}
    for row in rows:
        sets.setdefault(netting_set(row.member, row.account, row.customer), []).append(row)
    extinguished: Counter[Holder] = Counter()
    for cycle in aftermath.cycles:
        for holder, haircut in cycle.haircuts.items():
            extinguished[netting_set(*holder)] += haircut
    claims = []
    for holder in sorted(sets, key=lambda own: (own.member, ACCOUNTS.index(own.account), own.customer)):
        own = sets[holder]
        claim = NetClaim(
            holder=holder,
            positions=sum(row.value for row in own),
            collateral=sum(row.collateral for row in own),
            fund=deposits.get(holder.member, 0) if holder.account == PROPRIETARY else 0,
            extinguished=extinguished[holder],
            sources=tuple(row.source for row in own),
        )
        claims.append(claim)
    return claims


def fix_by(failure: date, rulebook: Rulebook) -> date:
    """818.D: the values are fixed within so many calendar days."""
    return failure + rulebook.close_out_days * DAY
