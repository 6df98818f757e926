"""The totals of what follows the waterfall: settlement cycles, tear-ups and refunds (802.B.7, 802.B.8, 802.E)."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from typing import NamedTuple

from clearinglib.core.money import Cents
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.rules.refunds import Recovery
from clearinglib.rules.settlement import Cycle
from clearinglib.rules.tear_ups import TearUp


@dataclass(frozen=True)
class CycleTotals:
    """One settlement cycle, added up over its holders."""

    cycle: Cycle
    collects: Cents
    voluntary: Cents
    haircut: Cents
    repaid: dict[str, Cents]
    """By layer of the waterfall, what the cycle's surplus repays."""

    @property
    def haircut_share(self) -> Fraction:
        """The part of every collect that is cut."""
        if not self.collects:
            return Fraction(0)
        return Fraction(self.haircut, self.collects)


def cycle_totals(drill: DrillFigures) -> list[CycleTotals]:
    """Each cycle in the haircut days, in order."""
    found = []
    for cycle in drill.aftermath.cycles:
        totals = CycleTotals(
            cycle,
            collects=sum(cycle.collects.values()),
            voluntary=sum(cycle.given.values()),
            haircut=sum(cycle.haircuts.values()),
            repaid={layer: sum(amounts.values()) for layer, amounts in cycle.repaid.items()},
        )
        found.append(totals)
    return found


@dataclass(frozen=True)
class AftermathTotals:
    """What meets the uncovered loss, over all cycles and members."""

    voluntary: Cents
    haircuts: Cents
    net_collects: Cents
    """The cycles' own collects less their pays, which adds to what must be met."""
    repaid: Cents
    """What the cycles' surpluses repay of the waterfall."""
    deepest_haircut: Fraction


def aftermath_totals(drill: DrillFigures) -> AftermathTotals:
    """Contributions count even with no cycle, since they then meet the loss directly."""
    haircuts = net_collects = repaid = 0
    deepest = Fraction(0)
    for totals in cycle_totals(drill):
        haircuts += totals.haircut
        net_collects += totals.collects - totals.cycle.pays
        repaid += sum(totals.repaid.values())
        deepest = max(deepest, totals.haircut_share)
    return AftermathTotals(sum(drill.aftermath.voluntary.values()), haircuts, net_collects, repaid, deepest)


def given_by_member(drill: DrillFigures) -> Counter[str]:
    """Contributions and haircuts together, for each member that bears either."""
    return Counter(drill.aftermath.voluntary) + Counter(drill.aftermath.haircuts)


class Haircut(NamedTuple):
    """What is cut from one holder's gain in one cycle."""

    date: date
    cycle: int
    member: str
    account: str
    customer: str
    gain: Cents
    haircut: Cents


def holder_haircuts(drill: DrillFigures) -> Iterator[Haircut]:
    """Every collect in the haircut days, cut or not."""
    for cycle in drill.aftermath.cycles:
        for holder, collect in cycle.collects.items():
            yield Haircut(cycle.date, cycle.cycle, *holder, collect, cycle.haircuts[holder])


def passed_on_haircuts(drill: DrillFigures) -> Iterator[Haircut]:
    """Each futures customer's part of its member's haircut."""
    for cycle in drill.aftermath.cycles:
        for holder, (gain, haircut) in cycle.passed_on.items():
            yield Haircut(cycle.date, cycle.cycle, *holder, gain, haircut)


class TornPosition(NamedTuple):
    """One holder's position in one contract. Quantities are signed as the position is."""

    contract: str
    member: str
    account: str
    customer: str
    held: int
    torn: int
    voluntary: int
    tear_up: TearUp


def torn_positions(drill: DrillFigures, only: str | None = None) -> Iterator[TornPosition]:
    """Those that the tear-up reduces, contract by contract. `only` keeps to one member's."""
    for tear_up in drill.torn_up:
        for holder, torn in tear_up.torn.items():
            member, account, customer = holder
            if only in (None, member):
                held, voluntary = tear_up.held[holder].quantity, tear_up.voluntary.get(holder, 0)
                yield TornPosition(tear_up.contract, member, account, customer, held, torn, voluntary, tear_up)


class TearUpSize(NamedTuple):
    """How much of one contract is torn up, with longs and shorts counted alike."""

    holders: int
    torn: int
    voluntary: int


def tear_up_size(tear_up: TearUp) -> TearUpSize:
    """Over its sound holders."""
    torn, voluntary = tear_up.torn.values(), tear_up.voluntary.values()
    return TearUpSize(len(torn), sum(map(abs, torn)), sum(map(abs, voluntary)))


def contracts_torn_up(drill: DrillFigures) -> list[str]:
    """Those in which any sound holder's position is reduced."""
    return list(dict.fromkeys(tear_up.contract for tear_up in drill.torn_up if tear_up.torn))


def contracts_left_open(drill: DrillFigures) -> list[str]:
    """Those in which some of the defaulted position remains."""
    last = {tear_up.contract: tear_up for tear_up in drill.torn_up}
    return [contract for contract, tear_up in last.items() if tear_up.left_open]


@dataclass(frozen=True)
class ClassRefund:
    """What one class of refund bore for a default, and what the recovery repays it."""

    layer: str
    borne: Cents
    repaid: Cents

    @property
    def share_repaid(self) -> Fraction:
        """Every party in the class is repaid this share, to within a cent."""
        return Fraction(self.repaid, self.borne)


def class_refunds(recovery: Recovery) -> list[ClassRefund]:
    """The classes that bore anything, in the order that they are repaid."""
    found = []
    for layer, refunds in recovery.refunds.items():
        if borne := recovery.claims[layer].total():
            found.append(ClassRefund(layer, borne, sum(refunds.values())))
    return found


def last_class_repaid(recovery: Recovery) -> str:
    """Where a recovery that leaves no surplus runs out."""
    reached = [layer for layer, refunds in recovery.refunds.items() if refunds]
    return reached[-1]


def total_refunded(drill: DrillFigures) -> Cents:
    """What all the recoveries repay, without any surplus that they leave."""
    return sum(recovery.amount - recovery.surplus for recovery in drill.recoveries)


def refunds_by_party(drill: DrillFigures) -> dict[str, Counter[str]]:
    """For each party that is repaid, in order of id, its refund in each class over all recoveries."""
    parties: dict[str, Counter[str]] = {}
    for recovery in drill.recoveries:
        for layer, refunds in recovery.refunds.items():
            for party, amount in refunds.items():
                parties.setdefault(party, Counter())[layer] += amount
    return dict(sorted(parties.items()))


def refund_to(drill: DrillFigures, party: str, layer: str) -> Cents:
    """In one class, over all recoveries."""
    return sum(recovery.refunds[layer].get(party, 0) for recovery in drill.recoveries)
