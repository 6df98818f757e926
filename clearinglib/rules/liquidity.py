"""Finding cash on the day for a defaulter's obligations (817, 822). It moves no loss."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from fractions import Fraction

from clearinglib.core.calendar import DAY
from clearinglib.core.errors import require
from clearinglib.core.money import Cents, draw, format_amount, pro_rata_within, share_of
from clearinglib.core.trace import Entry
from clearinglib.rules.duties import Obligation
from clearinglib.rules.model import PROPRIETARY, Fact
from clearinglib.rules.rulebook import Rulebook

ByAccount = dict[tuple[str, str], Cents]
"""Amounts by defaulter and account class."""


@dataclass(frozen=True)
class LiquidityNeed(Fact):
    """The cash that one of a defaulter's account classes needs on the day, and what its collateral can raise."""

    defaulter: str
    account: str
    need: Cents
    facilities: Cents
    treasuries: Cents = 0
    haircut: Fraction | None = None


@dataclass(frozen=True)
class Provider(Fact):
    """A survivor on the day of the need, with its balance in the fund and, if it is known, its cash there."""

    member: str
    balance: Cents
    cash: Cents | None
    is_dealer: bool


class Step(StrEnum):
    """The steps of a Liquidity Event, in order."""

    TREASURIES = "treasuries"
    DEALER_CASH = "dealer_cash"
    DEALER_VARIATION = "dealer_variation"


PROVISIONS = {
    Step.TREASURIES: "cash_substitution",
    Step.DEALER_CASH: "dealer_cash",
    Step.DEALER_VARIATION: "dealer_variation",
}
_TRACED_AS = {
    Step.TREASURIES: "Its cash in the fund is replaced by the defaulter's Treasuries",
    Step.DEALER_CASH: "As a dealer, it replaces non-cash fund assets with cash",
    Step.DEALER_VARIATION: "As a dealer, it is paid variation in Treasuries",
}


@dataclass(frozen=True)
class Liquidity:
    """How a need for cash is met."""

    need: Cents
    facilities: Cents
    steps: dict[Step, dict[str, Cents]]
    """What each member provides in each step of a Liquidity Event."""
    unmet: Cents

    @property
    def shortfall(self) -> Cents:
        """What the facilities leave. If there is any, a Liquidity Event follows."""
        return self.need - self.facilities


def raise_cash(rows: Sequence[LiquidityNeed], members: Sequence[Provider]) -> Liquidity:
    """Meet the need from sales, lines and repos, and then from each step of a Liquidity Event in turn (822.A)."""
    needs = {(row.defaulter, row.account): row.need for row in rows}
    after_facilities = unmet(needs, {(row.defaulter, row.account): row.facilities for row in rows})
    after_treasuries = unmet(after_facilities, {(row.defaulter, row.account): haircut_value(row) for row in rows})
    shortfall = sum(after_facilities.values())

    usable = shortfall - sum(after_treasuries.values())  # as much of the defaulters' Treasuries as 817 lets be used
    substituted = substitute_treasuries(usable, members)
    left = shortfall - sum(substituted.values())

    dealers = [member for member in members if member.is_dealer]
    dealer_cash = draw(left, {dealer.member: non_cash(dealer) for dealer in dealers})
    left -= sum(dealer_cash.values())

    # An asset raises cash only once. What each dealer is owed in variation is taken to be at least its balance.
    in_the_fund = sum(non_cash(member) for member in members if not member.is_dealer)
    treasuries = usable - sum(substituted.values()) + in_the_fund
    dealer_variation = draw(min(left, treasuries), {dealer.member: dealer.balance for dealer in dealers})
    left -= sum(dealer_variation.values())

    need = sum(needs.values())
    steps = {Step.TREASURIES: substituted, Step.DEALER_CASH: dealer_cash, Step.DEALER_VARIATION: dealer_variation}
    return Liquidity(need, need - shortfall, steps, left)


def unmet(needs: ByAccount, means: Mapping[tuple[str, str], Cents]) -> ByAccount:
    """Return what each account still needs. Only the proprietary account's spare means can fund another (817)."""
    left = {key: max(0, need - means[key]) for key, need in needs.items()}
    for defaulter, account in needs:
        if account == PROPRIETARY:
            spare = max(0, means[defaulter, account] - needs[defaulter, account])
            of_this_defaulter = {key: need for key, need in left.items() if key[0] == defaulter}
            for key, given in draw(spare, of_this_defaulter).items():
                left[key] -= given
    return left


def haircut_value(row: LiquidityNeed) -> Cents:
    """Return the market value of an account's Treasuries, less the haircut (822.A.1.a)."""
    return share_of(row.treasuries, 1 - (row.haircut or Fraction()))


def substitute_treasuries(value: Cents, members: Sequence[Provider]) -> dict[str, Cents]:
    """Return the cash that Treasuries replace in each deposit: pro rata to cash, up to the balance (822.A.1.a)."""
    cash = {member.member: member.cash or 0 for member in members}
    limits = {member.member: min(member.balance, cash[member.member]) for member in members}
    return pro_rata_within(value, cash, limits)


def non_cash(member: Provider) -> Cents:
    """Return the part of a balance that is known not to be cash. A dealer can be told to replace it (822.A.1.b)."""
    if member.cash is None:
        return 0
    return max(0, member.balance - member.cash)


def lacks_treasuries(liquidity: Liquidity, members: Sequence[Provider]) -> bool:
    """Return whether dealers would meet more of the need, if there were more Treasuries to pay them in (822.A.2)."""
    paid = sum(liquidity.steps[Step.DEALER_VARIATION].values())
    return liquidity.unmet > 0 and paid < sum(member.balance for member in members if member.is_dealer)


def list_duties(liquidity: Liquidity, day: date, rulebook: Rulebook) -> Iterator[Obligation]:
    """Yield the cash that dealers must bring, and each member's right to have a substitution reversed (822.A.1)."""
    for dealer, amount in liquidity.steps[Step.DEALER_CASH].items():
        if amount:
            yield Obligation(dealer, "replace_assets_with_cash", amount, day, day, rulebook.cite("dealer_cash"))
    citation = rulebook.cite("cash_return_days")
    returned_by = day + rulebook.cash_return_days * DAY
    for member, amount in liquidity.steps[Step.TREASURIES].items():
        if amount:
            yield Obligation(member, "may_request_cash", amount, day, day + DAY, citation)
            yield Obligation(member, "cash_back_if_requested", amount, day, returned_by, citation)


def check(liquidity: Liquidity, members: Sequence[Provider]) -> str:
    """Return the invariant that the cash raised satisfies, or raise CheckError."""
    deposits = {member.member: member.balance for member in members}
    provided = [part for amounts in liquidity.steps.values() for part in amounts.items()]
    adds_up = liquidity.facilities + sum(amount for _, amount in provided) + liquidity.unmet == liquidity.need
    is_within_deposits = all(0 <= amount <= deposits[member] for member, amount in provided)
    statement = "The cash raised and what is unmet add up to the need, and no step passes a deposit."
    return require(adds_up and is_within_deposits, statement)


def trace(
    liquidity: Liquidity, rows: Sequence[LiquidityNeed], members: Sequence[Provider], rulebook: Rulebook
) -> Iterator[Entry]:
    """Yield what the facilities raise, and then each member's part in each step."""
    scope = "Liquidity"
    words = f"Of {format_amount(liquidity.need)} needed in cash, sales, lines and repos raise"
    yield Entry(scope, "", words, liquidity.facilities, rulebook.cite("liquidity"), tuple(row.source for row in rows))

    sources = {member.member: member.source for member in members}
    for step, amounts in liquidity.steps.items():
        citation = rulebook.cite(PROVISIONS[step])
        for member, amount in amounts.items():
            if amount:
                yield Entry(scope, member, _TRACED_AS[step], amount, citation, (sources[member],))
    if lacks_treasuries(liquidity, members):
        words = "No Treasuries that may be used are left to pay dealers in, and the need that is unmet is"
        yield Entry(scope, "", words, liquidity.unmet, rulebook.cite("dealer_variation"), ())
