"""Finding cash on the day for a defaulter's obligations (817, 822). It moves no loss."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from clearinglib.core.money import Cents, draw, pro_rata_within, share_of
from clearinglib.rules.drill_model import LiquidityNeed
from clearinglib.rules.model import PROPRIETARY, Member
from clearinglib.rules.results.chain import Liquidity

Needs = dict[tuple[str, str], Cents]
"""By defaulter and account class."""


def raise_cash(rows: Sequence[LiquidityNeed], members: Sequence[Member]) -> Liquidity:
    """822.A: sales, lines and repos come first. Then a Liquidity Event takes its steps in order."""
    needs = {(row.defaulter, row.account): row.need for row in rows}
    after_facilities = unmet(needs, {(row.defaulter, row.account): row.facilities for row in rows})
    after_treasuries = unmet(after_facilities, {(row.defaulter, row.account): haircut_value(row) for row in rows})
    left = sum(after_facilities.values())

    substituted = substitute_treasuries(left - sum(after_treasuries.values()), members)
    left -= sum(substituted.values())
    dealers = [member for member in members if member.dealer]
    dealer_cash = draw(left, {dealer.member: non_cash(dealer) for dealer in dealers})
    left -= sum(dealer_cash.values())
    dealer_variation = draw(left, {dealer.member: dealer.fund for dealer in dealers})
    left -= sum(dealer_variation.values())

    need = sum(needs.values())
    return Liquidity(need, need - sum(after_facilities.values()), substituted, dealer_cash, dealer_variation, left)


def unmet(needs: Needs, means: Mapping[tuple[str, str], Cents]) -> Needs:
    """817: an account's collateral funds that account. Only the proprietary one's can go on to fund the others."""
    left = {key: max(0, need - means[key]) for key, need in needs.items()}
    for defaulter, account in needs:
        if account == PROPRIETARY:
            spare = max(0, means[defaulter, account] - needs[defaulter, account])
            own = {key: need for key, need in left.items() if key[0] == defaulter}
            left |= {key: own[key] - given for key, given in draw(spare, own).items()}
    return left


def haircut_value(row: LiquidityNeed) -> Cents:
    """822.A.1.a: Treasuries count at their market value less the haircut."""
    return share_of(row.treasuries, 1 - (row.haircut or Fraction()))


def substitute_treasuries(value: Cents, members: Sequence[Member]) -> dict[str, Cents]:
    """822.A.1.a: they replace cash in the fund, pro rata to cash, up to each member's deposit."""
    cash = {member.member: member.fund_cash or 0 for member in members}
    return pro_rata_within(value, cash, {member.member: min(member.fund, cash[member.member]) for member in members})


def non_cash(dealer: Member) -> Cents:
    """822.A.1.b: the part of a dealer's deposit that it can be told to replace with cash."""
    return max(0, dealer.fund - (dealer.fund_cash or 0))
