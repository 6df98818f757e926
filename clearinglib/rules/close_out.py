"""Close-out netting, if the clearing house itself fails, or a member that it has not paid elects it (818)."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

from clearinglib.core.calendar import DAY, Calendar, format_date
from clearinglib.core.errors import require
from clearinglib.core.money import Cents, draw, format_amount
from clearinglib.core.trace import Entry, Source
from clearinglib.rules.calls import day_in_new_york
from clearinglib.rules.haircuts import Aftermath
from clearinglib.rules.model import ACCOUNTS, PROPRIETARY, SWAPS, Holder, Holding, Member
from clearinglib.rules.resolution import Resolution
from clearinglib.rules.rulebook import Rulebook


@dataclass(frozen=True)
class ClosingAccount(Holding):
    """An account when the clearing house fails. `value` is what its positions are worth, after any haircut."""

    value: Cents
    collateral: Cents


@dataclass(frozen=True)
class NetClaim:
    """One netting set. What the clearing house owes is positive."""

    holder: Holder
    positions: Cents
    collateral: Cents
    fund: Cents
    unpaid: Cents
    """The assessments and the pays that are still owed."""
    extinguished: Cents
    """What haircuts took. `positions` is already without it, so it is only shown."""
    sources: tuple[Source, ...]
    guarantee: Cents = 0
    """What the member's guarantee brings to a customer set in deficit. In the house set it is their sum, negative."""

    @property
    def value(self) -> Cents:
        """The Close-out Value (818.D)."""
        return self.positions + self.collateral + self.fund - self.unpaid + self.guarantee


def netting_set(holder: Holder) -> Holder:
    """Return the set in which a holder is netted: its account class, or each swaps customer alone (818.C.1)."""
    if holder.account == SWAPS:
        return holder
    return Holder(holder.member, holder.account)


def unpaid_assessments(resolutions: Sequence[Resolution], failure: date) -> Counter[Holder]:
    """Return the assessments that each house set owes when the clearing house fails (818.C.1(i)).

    Those are any that were called and not yet due, and what a non-payer's own fund and assets did not meet.
    """
    owed: Counter[Holder] = Counter()
    for resolution in resolutions:
        if resolution.cause:
            owed[Holder(resolution.defaulter, PROPRIETARY)] += resolution.estate.mutualized
        if resolution.due and day_in_new_york(resolution.due) > failure:
            for member, amount in resolution.allocation.assessments.items():
                owed[Holder(member, PROPRIETARY)] += amount
    return +owed


def unpaid_in_cycles(aftermath: Aftermath) -> Counter[Holder]:
    """Return the pays that each set missed, less what the firm's own collateral and house gains have met."""
    by_firm: dict[str, Counter[Holder]] = {}
    for cycle in aftermath.cycles:
        for holder, amount in cycle.unreceived.items():
            unmet = amount - cycle.from_collateral.get(holder, 0)
            by_firm.setdefault(holder.member, Counter())[netting_set(holder)] += unmet
        for holder, kept in cycle.withheld.items():
            if missed := by_firm.get(holder.member):
                missed.subtract(draw(kept, missed))
    return sum(by_firm.values(), Counter())


def funds_of_non_payers(resolutions: Sequence[Resolution]) -> dict[str, Cents]:
    """Return what is left of each non-payer's deposit, once it has met the assessment that was not paid (802.B.5)."""
    estates = {resolution.defaulter: resolution.estate for resolution in resolutions if resolution.cause}
    return {member: min(estate.fund, estate.house.surplus) for member, estate in estates.items()}


def net_claims(
    rows: Sequence[ClosingAccount], deposits: Mapping[str, Cents], unpaid: Mapping[Holder, Cents], aftermath: Aftermath
) -> list[NetClaim]:
    """Net each set's positions, collateral, fund and debts to one amount, for every member with a row (818.C.1)."""
    members = {row.member for row in rows}
    sets: dict[Holder, list[ClosingAccount]] = {holder: [] for holder in unpaid if holder.member in members}
    for row in rows:
        sets.setdefault(netting_set(row.holder), []).append(row)

    extinguished: Counter[Holder] = Counter()
    for cycle in aftermath.cycles:
        for holder, haircut in cycle.haircuts.items():
            extinguished[netting_set(holder)] += haircut

    def net(holder: Holder) -> NetClaim:
        accounts = sets.get(holder, [])
        return NetClaim(
            holder=holder,
            positions=sum(account.value for account in accounts),
            collateral=sum(account.collateral for account in accounts),
            fund=deposits.get(holder.member, 0) if holder.account == PROPRIETARY else 0,
            unpaid=unpaid.get(holder, 0),
            extinguished=extinguished[holder],
            sources=tuple(account.source for account in accounts),
        )

    claims = {holder: net(holder) for holder in sets}
    for holder in sets:
        # The member's guarantee meets a customer set's deficit, which is then owed in the house set (818.C.1(i)).
        if holder.account != PROPRIETARY and (deficit := max(0, -claims[holder].value)):
            house = Holder(holder.member, PROPRIETARY)
            guarantor = claims.get(house) or net(house)
            claims[holder] = replace(claims[holder], guarantee=deficit)
            claims[house] = replace(guarantor, guarantee=guarantor.guarantee - deficit)
    in_order = sorted(claims, key=lambda holder: (holder.member, ACCOUNTS.index(holder.account), holder.customer))
    return [claims[holder] for holder in in_order]


def check(claims: Sequence[NetClaim]) -> str:
    """Return the invariant that the netting sets satisfy, or raise CheckError."""
    guarantees: Counter[str] = Counter()
    for claim in claims:
        guarantees[claim.holder.member] += claim.guarantee
    customers = [claim for claim in claims if claim.holder.account != PROPRIETARY]
    holds = not any(guarantees.values()) and all(claim.guarantee >= 0 and claim.value >= 0 for claim in customers)
    return require(
        holds, "On close-out each member meets its own customers' deficits, and no customer meets its debts."
    )


def first_day_to_elect(notice: date, calendar: Calendar, rulebook: Rulebook) -> date:
    """Return the first day on which a member that gave notice of an overdue payment may close out (818.B)."""
    return calendar.add(notice, rulebook.election_days)


def trace_election(member: Member, day: date, rulebook: Rulebook) -> Entry:
    """Return the step in which a member closes out alone."""
    step = f"The clearing house has not paid it, and it elects to close out on {format_date(day)}"
    return Entry("Close-out", member.member, step, None, rulebook.cite("election_days"), (member.source,))


def fix_by(failure: date, rulebook: Rulebook) -> date:
    """Return the calendar day by which the values must be fixed (818.D)."""
    return failure + rulebook.close_out_days * DAY


def trace(claims: Sequence[NetClaim], deadline: date, rulebook: Rulebook) -> Iterator[Entry]:
    """Yield the day by which values are fixed, and then each netting set's value with its parts."""
    scope = "Close-out"
    step = f"Close-out values must be fixed by {format_date(deadline)}"
    yield Entry(scope, "", step, None, rulebook.cite("close_out_days"), ())
    for claim in claims:
        member = claim.holder.member
        citation = rulebook.cite("close_out")
        if claim.unpaid:
            step = f"In assessments and pays, its {claim.holder.title} account still owes"
            yield Entry(scope, member, step, claim.unpaid, rulebook.cite("close_out_debts"), claim.sources)
        if claim.guarantee < 0:
            step = "Its proprietary account guarantees its customers' deficits of"
            yield Entry(scope, member, step, -claim.guarantee, citation, claim.sources)
        elif claim.guarantee:
            step = f"That guarantee meets, in its {claim.holder.title} account, a deficit of"
            yield Entry(scope, member, step, claim.guarantee, citation, claim.sources)
        positions = format_amount(claim.positions)
        collateral = format_amount(claim.collateral + claim.fund)
        parts = f"positions of {positions} and collateral of {collateral}"
        also = " and the amounts above" if claim.unpaid or claim.guarantee else ""
        step = f"Its {claim.holder.title} account nets {parts}, with any fund{also}, to"
        yield Entry(scope, member, step, claim.value, citation, claim.sources)
