"""Who is repaid from what is later recovered from a defaulter (802.E, 8H802.E)."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from clearinglib.core.money import Cents, draw, pro_rata
from clearinglib.core.trace import Record
from clearinglib.rules.drill_model import Default, Holder
from clearinglib.rules.haircuts import REVERSE_ORDER, paid_in
from clearinglib.rules.layers import REFUNDED, TIERS, Layer
from clearinglib.rules.model import PROPRIETARY
from clearinglib.rules.resolution import Resolution
from clearinglib.rules.results.haircuts import Aftermath, PeriodCycles
from clearinglib.rules.results.refunds import Claims, CustomerRefund, Recovery
from clearinglib.rules.rulebook import Rulebook
from clearinglib.rules.steps import refunds as steps

__all__ = ["Recovery", "refund"]


class Borne(NamedTuple):
    """What one party bore in one class of refund, for each default."""

    refund_class: Layer
    party: str
    by_defaulter: dict[str, Cents]


def refund(
    resolutions: Sequence[Resolution], aftermath: Aftermath, rulebook: Rulebook, record: Record
) -> tuple[Recovery, ...]:
    """802.E: what is recovered from a defaulter goes to those who bore its loss."""
    recovered = [resolution for resolution in resolutions if resolution.default.recovery]
    if not recovered:
        return ()
    owed, defaulted = claims(resolutions, aftermath), in_default(resolutions, aftermath)
    recoveries = []
    for resolution in recovered:
        recovery = repay(resolution.default, owed[resolution.defaulter], rulebook)
        for period in aftermath.periods:
            if period.period == resolution.period:
                recovery = replace(recovery, customers=tuple(reach_customers(recovery, period, defaulted)))
        steps.note_recovery(recovery, resolution.default, rulebook, record)
        recoveries.append(recovery)
    return tuple(recoveries)


def repay(default: Default, owed: Claims, rulebook: Rulebook) -> Recovery:
    """802.E: each class is repaid in full before the next, pro rata within it."""
    left = default.recovery
    refunds: dict[str, dict[str, Cents]] = {}
    for refund_class in rulebook.refunds:
        shares = draw(left, owed[refund_class])
        refunds[refund_class] = {party: amount for party, amount in sorted(shares.items()) if amount}
        left -= sum(shares.values())
    return Recovery(default.defaulter, default.recovery, owed, refunds, surplus=left)


def claims(resolutions: Sequence[Resolution], aftermath: Aftermath) -> dict[str, Claims]:
    """802.E: what each party bore with respect to each default, and can still claim."""
    origins = original_defaulters(resolutions)
    owed: dict[str, Claims] = {}
    for defaulter in origins.values():
        owed[defaulter] = {refund_class: Counter() for refund_class in REFUNDED}
    defaulted, cycles = in_default(resolutions, aftermath), {own.period: own for own in aftermath.periods}
    for period in dict.fromkeys(resolution.period for resolution in resolutions):
        own = [resolution for resolution in resolutions if resolution.period == period]
        for borne in (
            *borne_in_cycles(own, cycles.get(period), defaulted),
            *borne_in_waterfall(own, cycles.get(period), defaulted),
        ):
            for defaulter, amount in borne.by_defaulter.items():
                owed[origins[defaulter]][borne.refund_class][borne.party] += amount
    return owed


def in_default(resolutions: Sequence[Resolution], aftermath: Aftermath) -> set[str]:
    """802.E: a recovery is credited only to members that have not defaulted, then or since."""
    return {*(resolution.defaulter for resolution in resolutions), *aftermath.non_payers}


def original_defaulters(resolutions: Sequence[Resolution]) -> dict[str, str]:
    """802.B.5: a non-payer's default counts with the one that began it, and any other counts as its own."""
    origins: dict[str, str] = {}
    for resolution in resolutions:
        if resolution.cause:
            origins[resolution.defaulter] = origins[resolution.cause]
        else:
            origins[resolution.defaulter] = resolution.defaulter
    return origins


def borne_by_holders(period: PeriodCycles, defaulted: Collection[str]) -> dict[Layer, dict[str, Counter[Holder]]]:
    """802.E, 802.B.10(b): by class and member, what each holder gave or had cut. A defaulter claims only for customers.

    A contribution is of no account class, and a futures haircut is by the customers that it was passed to.
    """
    amounts = [(Layer.VOLUNTARY, Holder(own.member, "", own.customer), given) for own, given in period.given.items()]
    for cycle in period.cycles:
        passed = {(holder.member, holder.account) for holder in cycle.passed_on}
        amounts += [(Layer.HAIRCUTS, own, cut) for own, cut in cycle.haircuts.items() if own[:2] not in passed]
        amounts += [(Layer.HAIRCUTS, own, part.haircut) for own, part in cycle.passed_on.items()]
    found: dict[Layer, dict[str, Counter[Holder]]] = {Layer.VOLUNTARY: {}, Layer.HAIRCUTS: {}}
    for refund_class, holder, amount in amounts:
        if amount and (is_for_customers(holder) or holder.member not in defaulted):
            found[refund_class].setdefault(holder.member, Counter())[holder] += amount
    return found


def is_for_customers(holder: Holder) -> bool:
    """Whether it is a customer account, or a customer's own contribution."""
    return bool(holder.customer) or holder.account not in ("", PROPRIETARY)


def reach_customers(recovery: Recovery, period: PeriodCycles, defaulted: Collection[str]) -> Iterator[CustomerRefund]:
    """802.E: a member's refund is shared with its customers, by what each gave or had cut."""
    for refund_class, by_member in borne_by_holders(period, defaulted).items():
        for member, amount in recovery.refunds.get(refund_class, {}).items():
            for holder, part in sorted(pro_rata(amount, by_member[member]).items()):
                if part and is_for_customers(holder):
                    yield CustomerRefund(refund_class, holder, part)


def borne_in_cycles(
    resolutions: Sequence[Resolution], period: PeriodCycles | None, defaulted: Collection[str]
) -> Iterator[Borne]:
    """802.E: a period's contributions and haircuts met a pooled loss, so they count by what each default left."""
    if period is None:
        return
    uncovered = {resolution.defaulter: resolution.allocation.uncovered for resolution in resolutions}
    for refund_class, by_member in borne_by_holders(period, defaulted).items():
        for member, amounts in by_member.items():
            yield Borne(refund_class, member, pro_rata(amounts.total(), uncovered))


def borne_in_waterfall(
    resolutions: Sequence[Resolution], period: PeriodCycles | None, defaulted: Collection[str]
) -> Iterator[Borne]:
    """802.E: what was paid in each layer, net of what the period's surpluses have repaid. The tiers are one class."""
    for layer in REVERSE_ORDER:
        refund_class = Layer.FUND if layer in TIERS else layer
        repaid = period.repaid(layer) if period else {}
        for party, paid in _payments(resolutions, layer).items():
            if layer is Layer.CME_CONTRIBUTION or party not in defaulted:
                yield Borne(refund_class, party, pro_rata(sum(paid.values()) - repaid.get(party, 0), paid))


def _payments(resolutions: Sequence[Resolution], layer: Layer) -> dict[str, dict[str, Cents]]:
    """For each party, what it paid in one layer for each default."""
    payments: dict[str, dict[str, Cents]] = {}
    for resolution in resolutions:
        for party, amount in paid_in(resolution, layer).items():
            payments.setdefault(party, {})[resolution.defaulter] = amount
    return payments
