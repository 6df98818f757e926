"""Settlement cycles after the waterfall: contributions, haircuts of gains, and surpluses (802.B.7, 8H802.B.3)."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from datetime import date
from typing import NamedTuple, TypeVar

from clearinglib.core.calendar import DAY, Calendar, Window
from clearinglib.core.money import Cents, draw, pro_rata
from clearinglib.core.trace import Record, Source
from clearinglib.rules.drill_model import Contribution, Giver, Holder, Settlement
from clearinglib.rules.layers import MEMBER_LAYERS, Layer
from clearinglib.rules.model import PROPRIETARY, SWAPS
from clearinglib.rules.resolution import Resolution
from clearinglib.rules.results.haircuts import Aftermath, Cycle, PassedOn, PeriodCycles
from clearinglib.rules.rulebook import Rulebook
from clearinglib.rules.steps import haircuts as steps
from clearinglib.rules.strategies import EndOfWaterfall

__all__ = ["CME", "Aftermath", "Cycle", "run_cycles"]

CME = "CME"
"""The clearing house, as a party to be repaid."""
REVERSE_ORDER = (*reversed(MEMBER_LAYERS), Layer.CME_CONTRIBUTION)

Party = TypeVar("Party", str, Giver)
Repayable = dict[Layer, dict[str, Cents]]
"""For each layer, what each party paid in and has not had back."""


class Carried(NamedTuple):
    """What a cycle starts from."""

    owed: Cents
    offers: dict[Giver, Cents]
    """What is offered and not yet used."""
    repayable: Repayable
    defaulted: Mapping[str, date]
    """By each firm in default, the day since which it has been."""


class Netting(NamedTuple):
    """One cycle's rows, netted by holder."""

    collects: dict[Holder, Cents]
    pays: Cents
    """What is received."""
    unreceived: dict[Holder, Cents]
    withheld: dict[Holder, Cents]
    sources: dict[Holder, list[Source]]


def run_cycles(
    resolutions: Sequence[Resolution],
    settlements: Sequence[Settlement],
    contributions: Sequence[Contribution],
    calendar: Calendar,
    rulebook: Rulebook,
    record: Record,
    failure: date | None = None,
) -> Aftermath:
    """802.B.7, 802.H: each cooling-off period pools its own uncovered losses, and has its own cycles.

    802.B.7(b)(v)(E): the day on which the clearing house fails has the last of them.
    """
    periods: dict[Window, list[Resolution]] = {}
    for resolution in resolutions:
        periods.setdefault(resolution.period, []).append(resolution)
    short = [period for period, own in periods.items() if any(each.allocation.uncovered for each in own)]
    cycles = _by_cycle([row for row in settlements if failure is None or row.date <= failure])
    offers = {offer.giver: offer.amount for offer in sorted(contributions, key=lambda offer: offer.giver)}
    defaulted = {resolution.defaulter: resolution.default.date for resolution in resolutions}

    found: list[PeriodCycles] = []
    for period in short:
        own = [rows for rows in cycles if _latest_begun(short, rows[0].date) == period]
        next_begins = min((other.first for other in periods if other.first > period.first), default=date.max)
        uncovered = sum(resolution.allocation.uncovered for resolution in periods[period])
        start = Carried(
            liquidation_payments(uncovered, rulebook), offers, paid_into_waterfall(periods[period]), defaulted
        )
        settled, end = settle_in_turn(own, start, next_begins, calendar, rulebook)
        found.append(
            PeriodCycles(period, uncovered, uncovered - start.owed, settled, _less(offers, end.offers), end.owed)
        )
        offers, defaulted = end.offers, dict(end.defaulted)

    counted = {(cycle.date, cycle.cycle) for own in found for cycle in own.cycles}
    aftermath = Aftermath(tuple(found), len([row for row in settlements if (row.date, row.cycle) not in counted]))
    steps.note_aftermath(aftermath, contributions, rulebook, record)
    return aftermath


def _latest_begun(periods: Sequence[Window], day: date) -> Window | None:
    return next((period for period in reversed(periods) if period.first <= day), None)


def settle_in_turn(
    cycles: Sequence[Sequence[Settlement]], carried: Carried, next_begins: date, calendar: Calendar, rulebook: Rulebook
) -> tuple[tuple[Cycle, ...], Carried]:
    """802.B.7(b): each cycle meets what it can, and carries the rest on, until the haircut days are over.

    If no cycle has needed a haircut by the time that the next period begins, this one's are over too.
    """
    settled: list[Cycle] = []
    last_day = None
    for rows in cycles:
        day = rows[0].date
        if day > (last_day or next_begins - DAY):
            break
        cycle = settle_cycle(rows, carried, rulebook)
        settled.append(cycle)
        carried = carry_on(carried, cycle)
        if last_day is None and cycle.needs_a_haircut:
            last_day = last_haircut_day(day, calendar, rulebook)
    if not settled:
        carried = contribute_directly(carried)
    return tuple(settled), carried


def liquidation_payments(uncovered: Cents, rulebook: Rulebook) -> Cents:
    """802.B.7(b)(ii): the cycles admit the whole uncovered loss, unless the run caps it."""
    if "liquidation_cap" not in rulebook or rulebook.liquidation_cap is None:
        return uncovered
    return min(uncovered, rulebook.liquidation_cap)


def last_haircut_day(first: date, calendar: Calendar, rulebook: Rulebook) -> date:
    """802.B.7(b)(v)(B) and (C): haircuts run for some Business Days, counting that of the first cycle to need one."""
    if "haircut_days" not in rulebook:
        return first
    return calendar.add(first, rulebook.haircut_days - 1)


def _by_cycle(settlements: Sequence[Settlement]) -> list[list[Settlement]]:
    cycles: dict[tuple[date, int], list[Settlement]] = {}
    for row in sorted(settlements, key=lambda row: (row.date, row.cycle)):
        cycles.setdefault((row.date, row.cycle), []).append(row)
    return list(cycles.values())


def settle_cycle(rows: Sequence[Settlement], carried: Carried, rulebook: Rulebook) -> Cycle:
    """802.B.7(b)(iv) and (v): offers meet a shortfall first, then the cycle's collects. A surplus is repaid."""
    defaulters = {member for member, since in carried.defaulted.items() if since <= rows[0].date}
    netting = net(rows, defaulters, rulebook)
    to_pay_out = carried.owed + sum(netting.collects.values())
    shortfall = max(0, to_pay_out - netting.pays)
    surplus = max(0, netting.pays - to_pay_out)

    voluntary = draw(shortfall, carried.offers)
    shortfall -= sum(voluntary.values())
    haircuts = draw(shortfall, netting.collects)
    shortfall -= sum(haircuts.values())

    return Cycle(
        date=rows[0].date,
        cycle=rows[0].cycle,
        owed=carried.owed,
        collects=netting.collects,
        pays=netting.pays,
        given=voluntary,
        haircuts=haircuts,
        passed_on=pass_through(haircuts, rows, rulebook),
        repaid=repay_surplus(surplus, carried.repayable),
        surplus=surplus,
        carried=shortfall,
        sources=netting.sources,
        unreceived=netting.unreceived,
        withheld=netting.withheld,
        non_payers=tuple(sorted({holder.member for holder in netting.unreceived} - defaulters)),
    )


def carry_on(before: Carried, cycle: Cycle) -> Carried:
    """802.B.7(b)(v): what a cycle could not meet goes on to the next, and so do the offers that it did not use.

    802.B.7(b)(iii): a member that did not pay is in default from then on.
    """
    repayable = {layer: _less(paid, cycle.repaid[layer]) for layer, paid in before.repayable.items()}
    defaulted = {**before.defaulted, **dict.fromkeys(cycle.non_payers, cycle.date)}
    return Carried(cycle.carried, _less(before.offers, cycle.given), repayable, defaulted)


def contribute_directly(before: Carried) -> Carried:
    """802.B.7(b)(v)(A): with no cycle to apply them in, offers meet the loss directly."""
    given = draw(before.owed, before.offers)
    return before._replace(owed=before.owed - sum(given.values()), offers=_less(before.offers, given))


def _less(amounts: Mapping[Party, Cents], taken: Mapping[Party, Cents]) -> dict[Party, Cents]:
    return {party: amount - taken[party] for party, amount in amounts.items()}


def net(rows: Sequence[Settlement], defaulters: Collection[str], rulebook: Rulebook) -> Netting:
    """802.B.7(b): a holder whose rows add up to a gain collects, and any other pays. Only funds received count.

    802.A.5.iii: the collect of an account in default is never paid out.
    """
    groups: dict[tuple[Holder, bool], list[Settlement]] = {}
    for row in rows:
        in_default = row.in_default or (row.account == PROPRIETARY and row.member in defaulters)
        groups.setdefault((holder_of(row, rulebook), in_default), []).append(row)
    collects, withheld, pays = {}, {}, 0
    unreceived, sources = dict[Holder, Cents](), dict[Holder, list[Source]]()
    for (holder, in_default), own in sorted(groups.items()):
        amount = sum(row.amount for row in own)
        sources.setdefault(holder, []).extend(row.source for row in own)
        if amount > 0 and in_default:
            withheld[holder] = amount
        elif amount > 0:
            collects[holder] = amount
        else:
            missing = min(-amount, sum(not_received(row, in_default) for row in own))
            pays += -amount - missing
            if missing:
                unreceived[holder] = unreceived.get(holder, 0) + missing
    return Netting(collects, pays, unreceived, withheld, sources)


def not_received(row: Settlement, in_default: bool) -> Cents:
    """802.B.7(b)(v): unless its row says how much arrived, all of a pay does, but none of a defaulter's own."""
    pay = max(0, -row.amount)
    if row.received is not None:
        return pay - row.received
    return pay if in_default else 0


def holder_of(row: Settlement, rulebook: Rulebook) -> Holder:
    """802.B.7(b): by member and account, but by customer for swaps; and under 8H802.B.3, for every customer."""
    terminated = rulebook.end_of_waterfall is EndOfWaterfall.TERMINATION
    if row.account == SWAPS or (terminated and row.account != PROPRIETARY):
        return Holder(row.member, row.account, row.customer)
    return Holder(row.member, row.account)


def pass_through(
    haircuts: dict[Holder, Cents], rows: Sequence[Settlement], rulebook: Rulebook
) -> dict[Holder, PassedOn]:
    """802.B.7(b)(v)(B): a member passes its futures haircut pro rata to its customers with gains."""
    if "pass_through" not in rulebook:
        return {}
    by_customer: dict[Holder, Counter[str]] = {}
    for row in rows:
        if row.account not in (PROPRIETARY, SWAPS) and not row.in_default:
            by_customer.setdefault(Holder(row.member, row.account), Counter())[row.customer] += row.amount

    passed_on = {}
    for holder in sorted(by_customer.keys() & haircuts.keys()):
        gains = +by_customer[holder]
        for customer, part in sorted(pro_rata(haircuts[holder], gains).items()):
            passed_on[Holder(holder.member, holder.account, customer)] = PassedOn(gains[customer], part)
    return passed_on


def repay_surplus(surplus: Cents, repayable: Repayable) -> dict[str, dict[str, Cents]]:
    """802.B.7(b)(iv): a surplus repays the waterfall in reverse, pro rata in each layer. It repays no haircut."""
    repaid: dict[str, dict[str, Cents]] = {}
    left = surplus
    for layer in REVERSE_ORDER:
        repaid[layer] = draw(left, repayable[layer])
        left -= sum(repaid[layer].values())
    return repaid


def paid_into_waterfall(resolutions: Sequence[Resolution]) -> Repayable:
    """What each party paid in each layer, over all the defaults."""
    totals: Repayable = {}
    for layer in REVERSE_ORDER:
        paid: Counter[str] = Counter()
        for resolution in resolutions:
            paid += Counter(paid_in(resolution, layer))
        totals[layer] = paid
    return totals


def paid_in(resolution: Resolution, layer: Layer) -> dict[str, Cents]:
    """What each party paid in one layer of one default."""
    if layer is Layer.CME_CONTRIBUTION:
        return {CME: resolution.allocation.cme}
    return resolution.allocation.charges[layer]
