"""Who is repaid from what is later recovered from a defaulter (802.E, 8H802.E)."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from clearinglib.core.calendar import Window
from clearinglib.core.errors import require
from clearinglib.core.money import Cents, draw, format_amount, pro_rata, pro_rata_or_equally
from clearinglib.core.trace import Entry, Source
from clearinglib.rules.haircuts import Aftermath, PeriodCycles, in_default, paid_in, repaid_in
from clearinglib.rules.layers import REFUNDED, TIERS, Layer
from clearinglib.rules.model import PROPRIETARY, Holder
from clearinglib.rules.recharges import Recharge
from clearinglib.rules.resolution import Resolution
from clearinglib.rules.rulebook import Rulebook
from clearinglib.rules.settlement import REVERSE_ORDER

Claims = dict[str, Counter[str]]
"""For each class of refund, what each party is owed."""


class CustomerRefund(NamedTuple):
    """What reaches one customer. The holder of a contribution has no account."""

    refund_class: str
    holder: Holder
    amount: Cents


@dataclass(frozen=True)
class Recovery:
    """One defaulter's recovery, divided among those who bore its loss."""

    defaulter: str
    amount: Cents
    claims: Claims
    refunds: dict[str, dict[str, Cents]]
    """For each class in the order of repayment, what each party gets. A party that gets nothing is left out."""
    surplus: Cents
    source: Source
    customers: tuple[CustomerRefund, ...] = ()
    """The parts of members' refunds that are their customers'."""


class Adjustment(NamedTuple):
    """What a party bore for a period's defaults beyond their waterfalls and cycles. What it had back is negative."""

    period: Window
    layer: Layer
    party: str
    amount: Cents


class Borne(NamedTuple):
    """What one party bore in one class of refund, for each default."""

    refund_class: Layer
    party: str
    by_defaulter: dict[str, Cents]


def refund(
    resolutions: Sequence[Resolution], aftermath: Aftermath, adjustments: Sequence[Adjustment], rulebook: Rulebook
) -> tuple[Recovery, ...]:
    """Divide what is recovered from each defaulter among those who bore its loss (802.E)."""
    recovered = [resolution for resolution in resolutions if resolution.default.recovery]
    if not recovered:
        return ()
    # A recovery is credited only to members that have not defaulted, then or since.
    defaulted = in_default(resolutions, aftermath)
    owed = claims(resolutions, aftermath, defaulted)
    for change in adjustments:
        _adjust(owed, change, resolutions)
    recoveries = []
    for resolution in recovered:
        recovery = repay(resolution, owed[resolution.defaulter], rulebook)
        for period in aftermath.periods:
            if period.period == resolution.period:
                recovery = replace(recovery, customers=tuple(reach_customers(recovery, period, defaulted)))
        recoveries.append(recovery)
    return tuple(recoveries)


def _adjust(owed: dict[str, Claims], change: Adjustment, resolutions: Sequence[Resolution]) -> None:
    """Spread a change in what a party bore over its period's defaults, so that it is repaid once (8H802.E)."""
    losses = {}
    for resolution in resolutions:
        if resolution.period == change.period and resolution.defaulter in owed:
            losses[resolution.defaulter] = resolution.estate.mutualized
    refund_class = Layer.FUND if change.layer in TIERS else change.layer
    if change.amount > 0:
        parts = pro_rata_or_equally(change.amount, losses)
    else:
        borne = {defaulter: owed[defaulter][refund_class][change.party] for defaulter in losses}
        parts = {defaulter: -part for defaulter, part in draw(-change.amount, borne).items()}
    for defaulter, part in parts.items():
        owed[defaulter][refund_class][change.party] += part


def repay(resolution: Resolution, owed: Claims, rulebook: Rulebook) -> Recovery:
    """Repay each class in full before the next, and pro rata within it (802.E)."""
    default = resolution.default
    left = default.recovery
    refunds: dict[str, dict[str, Cents]] = {}
    for refund_class in rulebook.refunds:
        shares = draw(left, owed[refund_class])
        refunds[refund_class] = {party: amount for party, amount in sorted(shares.items()) if amount}
        left -= sum(shares.values())
    return Recovery(default.defaulter, default.recovery, owed, refunds, left, default.source)


def claims(resolutions: Sequence[Resolution], aftermath: Aftermath, defaulted: Collection[str]) -> dict[str, Claims]:
    """Return, by defaulter, what each party bore for its default and can still claim (802.E)."""
    origins = original_defaulters(resolutions)
    owed: dict[str, Claims] = {}
    for defaulter in origins.values():
        owed[defaulter] = {refund_class: Counter() for refund_class in REFUNDED}

    cycles_by_period = {cycles.period: cycles for cycles in aftermath.periods}
    for period in dict.fromkeys(resolution.period for resolution in resolutions):
        in_period = [resolution for resolution in resolutions if resolution.period == period]
        cycles = cycles_by_period.get(period)
        in_cycles = borne_in_cycles(in_period, cycles, defaulted)
        in_waterfall = borne_in_waterfall(in_period, cycles, defaulted)
        for borne in (*in_cycles, *in_waterfall):
            for defaulter, amount in borne.by_defaulter.items():
                owed[origins[defaulter]][borne.refund_class][borne.party] += amount
    return owed


def original_defaulters(resolutions: Sequence[Resolution]) -> dict[str, str]:
    """Return the default with which each counts. A non-payer's counts with the one that began it (802.B.5)."""
    origins: dict[str, str] = {}
    for resolution in resolutions:
        if resolution.cause:
            origins[resolution.defaulter] = origins[resolution.cause]
        else:
            origins[resolution.defaulter] = resolution.defaulter
    return origins


def borne_in_cycles(
    resolutions: Sequence[Resolution], period: PeriodCycles | None, defaulted: Collection[str]
) -> Iterator[Borne]:
    """Yield a period's contributions and haircuts, split among its defaults by what each left uncovered (802.E)."""
    if period is None:
        return
    uncovered = {resolution.defaulter: resolution.allocation.uncovered for resolution in resolutions}
    for refund_class, by_member in borne_by_holders(period, defaulted).items():
        for member, amounts in by_member.items():
            yield Borne(refund_class, member, pro_rata(amounts.total(), uncovered))


def borne_in_waterfall(
    resolutions: Sequence[Resolution], period: PeriodCycles | None, defaulted: Collection[str]
) -> Iterator[Borne]:
    """Yield what was paid in each layer, less what the period's surpluses repaid. The tiers are one class (802.E)."""
    for layer in REVERSE_ORDER:
        payments: dict[str, dict[str, Cents]] = {}
        for resolution in resolutions:
            for party, amount in paid_in(resolution, layer).items():
                payments.setdefault(party, {})[resolution.defaulter] = amount

        refund_class = Layer.FUND if layer in TIERS else layer
        cycles = period.cycles if period else ()
        repaid = repaid_in(cycles, layer)
        # What a defaulter's own gain repaid comes off that default alone. Any other surplus comes off them all alike.
        for cycle in cycles:
            for defaulter, by_layer in cycle.repaid_for.items():
                for party, amount in by_layer[layer].items():
                    payments[party][defaulter] -= amount
                    repaid[party] -= amount
        for party, by_defaulter in payments.items():
            if layer is Layer.CME_CONTRIBUTION or party not in defaulted:
                still_borne = sum(by_defaulter.values()) - repaid[party]
                yield Borne(refund_class, party, pro_rata(still_borne, by_defaulter))


def borne_by_holders(period: PeriodCycles, defaulted: Collection[str]) -> dict[Layer, dict[str, Counter[Holder]]]:
    """Return, by class and member, what each holder gave or had cut (802.E, 802.B.10(b))."""
    borne: dict[Layer, dict[str, Counter[Holder]]] = {Layer.VOLUNTARY: {}, Layer.HAIRCUTS: {}}
    for refund_class, holder, amount in _contributions_and_haircuts(period):
        # A defaulter claims only for its customers.
        if amount and (is_for_customers(holder) or holder.member not in defaulted):
            borne[refund_class].setdefault(holder.member, Counter())[holder] += amount
    return borne


def _contributions_and_haircuts(period: PeriodCycles) -> Iterator[tuple[Layer, Holder, Cents]]:
    for giver, amount in period.given.items():
        yield Layer.VOLUNTARY, Holder(giver.member, "", giver.customer), amount
    for cycle in period.cycles:
        # A futures haircut counts for the customers that it was passed to, and not again for their account.
        passed_on = {(holder.member, holder.account) for holder in cycle.passed_on}
        for holder, haircut in cycle.haircuts.items():
            if (holder.member, holder.account) not in passed_on:
                yield Layer.HAIRCUTS, holder, haircut
        for holder, part in cycle.passed_on.items():
            yield Layer.HAIRCUTS, holder, part.haircut


def is_for_customers(holder: Holder) -> bool:
    """Return whether a holder is a customer account, or a customer that made a contribution."""
    return bool(holder.customer) or holder.account not in ("", PROPRIETARY)


def reach_customers(recovery: Recovery, period: PeriodCycles, defaulted: Collection[str]) -> Iterator[CustomerRefund]:
    """Share each member's refund with its customers, by what each gave or had cut (802.E)."""
    for refund_class, by_member in borne_by_holders(period, defaulted).items():
        for member, amount in recovery.refunds.get(refund_class, {}).items():
            for holder, part in sorted(pro_rata(amount, by_member[member]).items()):
                if part and is_for_customers(holder):
                    yield CustomerRefund(refund_class, holder, part)


def reach_carried(
    recovery: Recovery, resolutions: Sequence[Resolution], charged: Sequence[Recharge]
) -> Iterator[Recharge]:
    """Share each member's refund of assessments with those that it carries, by what each paid of them (8H802.E)."""
    origins = original_defaulters(resolutions)
    defaults = [resolution for resolution in resolutions if origins[resolution.defaulter] == recovery.defaulter]
    for member, amount in recovery.refunds.get(Layer.ASSESSMENTS, {}).items():
        rows = [row for row in charged if row.member == member and origins[row.defaulter] == recovery.defaulter]
        for_defaults = sum(resolution.allocation.assessments.get(member, 0) for resolution in defaults)
        # Its claim is the larger where the service's last cycle assessed it too.
        paid = Counter({member: max(for_defaults, recovery.claims[Layer.ASSESSMENTS][member])})
        for row in rows:
            paid[row.carried_member] += row.amount
            paid[member] -= row.amount
        parts = pro_rata(amount, paid)
        for firm, row in sorted({row.carried_member: row for row in rows}.items()):
            if parts[firm]:
                yield row._replace(defaulter=recovery.defaulter, amount=parts[firm])


def check(recoveries: Sequence[Recovery]) -> str:
    """Return the invariant that the refunds satisfy, or raise CheckError."""
    holds = all(_adds_up(recovery) and _is_within_claims(recovery) for recovery in recoveries)
    return require(holds, "Refunds add up to each recovery, and none exceeds what was borne.")


def _adds_up(recovery: Recovery) -> bool:
    refunded = sum(sum(refunds.values()) for refunds in recovery.refunds.values())
    return refunded + recovery.surplus == recovery.amount


def _is_within_claims(recovery: Recovery) -> bool:
    for refund_class, refunds in recovery.refunds.items():
        if any(amount > recovery.claims[refund_class][party] for party, amount in refunds.items()):
            return False
    passed_on: Counter[tuple[str, str]] = Counter()
    for refund_class, holder, amount in recovery.customers:
        passed_on[refund_class, holder.member] += amount
    return all(amount <= recovery.refunds[layer][member] for (layer, member), amount in passed_on.items())


def trace(recovery: Recovery, rulebook: Rulebook) -> Iterator[Entry]:
    """Yield what was recovered, and then each refund beside the claim that it meets."""
    scope = f"Recovery from {recovery.defaulter}"
    citation = rulebook.cite("refunds")
    rows = (recovery.source,)
    yield Entry(scope, "", "Recovered", recovery.amount, citation, rows)
    for refund_class, refunds in recovery.refunds.items():
        for party, amount in refunds.items():
            claim = format_amount(recovery.claims[refund_class][party])
            step = f"Refund of the {claim} that it bore ({refund_class.replace('_', ' ')})"
            yield Entry(scope, party, step, amount, citation, rows)
    for refund_class, holder, amount in recovery.customers:
        step = f"Of its refund of {refund_class}, the part for its customer {holder.customer}".strip()
        yield Entry(scope, holder.member, step, amount, citation, rows)
