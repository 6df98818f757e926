"""Meeting what the waterfall leaves uncovered, over the settlement cycles of the haircut days (802.B.7, 8H802.B.3)."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import TypeVar

from clearinglib.core.calendar import DAY, Calendar, Window, format_date
from clearinglib.core.errors import require
from clearinglib.core.money import Cents, draw, format_amount
from clearinglib.core.trace import Entry
from clearinglib.rules import settlement
from clearinglib.rules.layers import Layer
from clearinglib.rules.missed_pays import Standing
from clearinglib.rules.model import Fact
from clearinglib.rules.resolution import Resolution
from clearinglib.rules.rulebook import Rulebook
from clearinglib.rules.settlement import (
    REVERSE_ORDER,
    SCOPE,
    Cycle,
    Giver,
    Opening,
    Repayable,
    Settlement,
    after_repaying,
)

CME = "CME"
"""The clearing house, as a party to be repaid."""

Party = TypeVar("Party", str, Giver)


@dataclass(frozen=True)
class Contribution(Fact):
    """What a member offers, of its own will, towards an uncovered loss."""

    member: str
    amount: Cents
    customer: str = ""

    @property
    def giver(self) -> Giver:
        """The member, or one of its customers."""
        return Giver(self.member, self.customer)


@dataclass(frozen=True)
class PeriodCycles:
    """What became of the loss that one cooling-off period left uncovered."""

    period: Window
    uncovered: Cents
    not_admitted: Cents
    """The part above the cap on liquidation payments. It stays owed."""
    cycles: tuple[Cycle, ...]
    given: dict[Giver, Cents]
    carried: Cents
    """What its cycles could not meet."""


@dataclass(frozen=True)
class Aftermath:
    """Every period that left a loss uncovered, and their totals."""

    periods: tuple[PeriodCycles, ...]
    set_aside: int
    """How many rows of `settlements` fall after the haircut days, or were called for by no uncovered loss."""

    @property
    def uncovered(self) -> Cents:
        """What the waterfall left."""
        return sum(period.uncovered for period in self.periods)

    @property
    def not_admitted(self) -> Cents:
        """What the cap on liquidation payments kept out."""
        return sum(period.not_admitted for period in self.periods)

    @property
    def outstanding(self) -> Cents:
        """What is still owed at the end."""
        return self.not_admitted + sum(period.carried for period in self.periods)

    @cached_property
    def cycles(self) -> tuple[Cycle, ...]:
        """Every period's cycles, in order."""
        return tuple(cycle for period in self.periods for cycle in period.cycles)

    @cached_property
    def given(self) -> dict[Giver, Cents]:
        """What was used of each offer. Offers count even with no cycle, since they then meet the loss directly."""
        totals: Counter[Giver] = Counter()
        for period in self.periods:
            totals.update(period.given)
        return dict(totals)

    @cached_property
    def voluntary(self) -> Counter[str]:
        """What was used of each member's offers, its customers' included."""
        totals: Counter[str] = Counter()
        for giver, amount in self.given.items():
            totals[giver.member] += amount
        return totals

    @cached_property
    def haircuts(self) -> Counter[str]:
        """What was cut from each member, over all its accounts and every cycle."""
        totals: Counter[str] = Counter()
        for cycle in self.cycles:
            for holder, haircut in cycle.haircuts.items():
                totals[holder.member] += haircut
        return totals

    @property
    def non_payers(self) -> list[str]:
        """The members that defaulted by not paying in a cycle."""
        return [member for cycle in self.cycles for member in cycle.non_payers]


def run_cycles(
    resolutions: Sequence[Resolution],
    settlements: Sequence[Settlement],
    contributions: Sequence[Contribution],
    calendar: Calendar,
    rulebook: Rulebook,
    failure: date | None = None,
) -> Aftermath:
    """Pool each cooling-off period's uncovered losses, and meet them in that period's cycles (802.B.7, 802.H)."""
    periods: dict[Window, list[Resolution]] = {}
    uncovered: Counter[Window] = Counter()
    # A period has cycles from the day on which it first leaves a loss uncovered (802.B.7(a)).
    short_since: dict[Window, date] = {}
    for resolution in resolutions:
        periods.setdefault(resolution.period, []).append(resolution)
        uncovered[resolution.period] += resolution.allocation.uncovered
        if resolution.allocation.uncovered:
            short_since.setdefault(resolution.period, resolution.default.date)
    # The day on which the clearing house fails has the last cycle (802.B.7(b)(v)(E)).
    all_cycles = _group_by_cycle([row for row in settlements if failure is None or row.date <= failure])

    offers = {offer.giver: offer.amount for offer in sorted(contributions, key=lambda offer: offer.giver)}
    defaulted_on = {resolution.defaulter: resolution.default.date for resolution in resolutions}
    closing = Opening(0, offers, {}, defaulted_on, {}, {})
    results = []
    for period, defaults in periods.items():
        # What one period's cycles leave unmet is not met in another's (802.H).
        standings = {firm: replace(standing, owed=0) for firm, standing in closing.standings.items()}
        opening = closing._replace(owed=0, repayable=paid_into_waterfall([]), standings=standings, repayable_for={})
        cycles = [rows for rows in all_cycles if _latest_short(short_since, rows[0].date) == period]
        next_begins = min(
            (later[0].default.date for other, later in periods.items() if other.first > period.first), default=date.max
        )
        settled, closing = settle_in_turn(cycles, defaults, opening, next_begins, calendar, rulebook)
        if uncovered[period]:
            given = _subtract(opening.offers, closing.offers)
            not_admitted = uncovered[period] - liquidation_payments(uncovered[period], rulebook)
            results.append(PeriodCycles(period, uncovered[period], not_admitted, settled, given, closing.owed))

    counted = {(cycle.date, cycle.cycle) for result in results for cycle in result.cycles}
    set_aside = [row for row in settlements if (row.date, row.cycle) not in counted]
    return Aftermath(tuple(results), len(set_aside))


def _group_by_cycle(settlements: Sequence[Settlement]) -> list[list[Settlement]]:
    cycles: dict[tuple[date, int], list[Settlement]] = {}
    for row in settlements:
        cycles.setdefault((row.date, row.cycle), []).append(row)
    return [cycles[when] for when in sorted(cycles)]


def _latest_short(short_since: Mapping[Window, date], day: date) -> Window | None:
    """Return the latest period to have left a loss uncovered by a day."""
    return next((period for period in reversed(list(short_since)) if short_since[period] <= day), None)


def settle_in_turn(
    cycles: Sequence[Sequence[Settlement]],
    defaults: Sequence[Resolution],
    opening: Opening,
    next_begins: date,
    calendar: Calendar,
    rulebook: Rulebook,
) -> tuple[tuple[Cycle, ...], Opening]:
    """Take one period's defaults and cycles in order, until the haircut days are over (802.B.7(b)).

    Return the cycles, and what they leave.
    """
    settled: list[Cycle] = []
    joined = 0
    last_day = None
    for rows in cycles:
        day = rows[0].date
        # If no cycle has needed a haircut by the time that the next period begins, this period's are over too.
        if day > (last_day or next_begins - DAY):
            break
        while joined < len(defaults) and defaults[joined].default.date <= day:
            opening = join(opening, defaults[joined], defaults[:joined], rulebook)
            joined += 1
        cycle = settlement.settle_cycle(rows, opening, rulebook)
        settled.append(cycle)
        opening = carry_on(opening, cycle)
        if last_day is None and cycle.needs_a_haircut:
            last_day = last_haircut_day(day, calendar, rulebook)

    left_by_the_cycles = opening.owed
    for place in range(joined, len(defaults)):
        opening = join(opening, defaults[place], defaults[:place], rulebook)
    return tuple(settled), contribute_directly(opening, opening.owed - left_by_the_cycles)


def join(before: Opening, default: Resolution, earlier: Sequence[Resolution], rulebook: Rulebook) -> Opening:
    """Bring a default into the cycles: its uncovered loss, its remaining collateral, and what was paid for it."""
    so_far = sum(resolution.allocation.uncovered for resolution in earlier)
    admitted = liquidation_payments(so_far + default.allocation.uncovered, rulebook)
    admitted -= liquidation_payments(so_far, rulebook)
    standing = before.standings.get(default.defaulter, Standing()).with_estate(default.estate, admitted)

    paid = paid_into_waterfall([default])
    repayable = {layer: dict(Counter(before.repayable[layer]) + Counter(paid[layer])) for layer in REVERSE_ORDER}
    return before._replace(
        owed=before.owed + admitted,
        repayable=repayable,
        standings={**before.standings, default.defaulter: standing},
        repayable_for={**before.repayable_for, default.defaulter: paid},
    )


def liquidation_payments(uncovered: Cents, rulebook: Rulebook) -> Cents:
    """Return the part of an uncovered loss that the cycles admit: all, unless the run caps it (802.B.7(b)(ii))."""
    if "liquidation_cap" not in rulebook or rulebook.liquidation_cap is None:
        return uncovered
    return min(uncovered, rulebook.liquidation_cap)


def last_haircut_day(first: date, calendar: Calendar, rulebook: Rulebook) -> date:
    """Return the last of the Business Days that begin with the first haircut (802.B.7(b)(v)(B) and (C))."""
    if "haircut_days" not in rulebook:
        return first
    return calendar.add(first, rulebook.haircut_days - 1)


def carry_on(before: Opening, cycle: Cycle) -> Opening:
    """Return what the next cycle starts from: what this one could not meet, and the unused offers (802.B.7(b)(v))."""
    repayable_for = dict(before.repayable_for)
    for firm, repaid in cycle.repaid_for.items():
        repayable_for[firm] = after_repaying(repayable_for[firm], repaid)
    return Opening(
        owed=cycle.carried,
        offers=_subtract(before.offers, cycle.given),
        repayable=after_repaying(before.repayable, cycle.repaid),
        # A member that did not pay is in default from then on (802.B.7(b)(iii)).
        defaulted_on={**before.defaulted_on, **dict.fromkeys(cycle.non_payers, cycle.date)},
        standings=cycle.standings,
        repayable_for=repayable_for,
    )


def contribute_directly(before: Opening, loss: Cents) -> Opening:
    """Apply the offers to a loss that no cycle follows, and so none can apply them to (802.B.7(b)(v)(A))."""
    given = draw(loss, settlement.open_offers(before.offers, before.defaulted_on))
    return before._replace(owed=before.owed - sum(given.values()), offers=_subtract(before.offers, given))


def _subtract(amounts: Mapping[Party, Cents], taken: Mapping[Party, Cents]) -> dict[Party, Cents]:
    return {party: amount - taken[party] for party, amount in amounts.items()}


def paid_into_waterfall(resolutions: Sequence[Resolution]) -> Repayable:
    """Return what each party paid in each layer, over all these defaults."""
    totals: Repayable = {}
    for layer in REVERSE_ORDER:
        paid: Counter[str] = Counter()
        for resolution in resolutions:
            paid += Counter(paid_in(resolution, layer))
        totals[layer] = paid
    return totals


def paid_in(resolution: Resolution, layer: Layer) -> dict[str, Cents]:
    """Return what each party paid in one layer of one default."""
    if layer is Layer.CME_CONTRIBUTION:
        return {CME: resolution.allocation.cme}
    return resolution.allocation.charges[layer]


def repaid_in(cycles: Iterable[Cycle], *layers: str) -> Counter[str]:
    """Return what the cycles' surpluses gave back in these layers, to each party that got anything."""
    totals: Counter[str] = Counter()
    for cycle in cycles:
        for layer in layers:
            totals += Counter(cycle.repaid[layer])
    return totals


def in_default(resolutions: Sequence[Resolution], aftermath: Aftermath) -> set[str]:
    """Return every firm that has defaulted by the end, with those that did not pay in a cycle."""
    return {resolution.defaulter for resolution in resolutions} | set(aftermath.non_payers)


def check(aftermath: Aftermath) -> str:
    """Return the invariant that the cycles satisfy, or raise CheckError."""
    needed = aftermath.uncovered
    is_within_collects = True
    for cycle in aftermath.cycles:
        needed += cycle.total_collects - cycle.funds + cycle.surplus
        is_within_collects &= all(0 <= cut <= cycle.collects[holder] for holder, cut in cycle.haircuts.items())
    adds_up = needed == aftermath.voluntary.total() + aftermath.haircuts.total() + aftermath.outstanding
    statement = "Contributions, haircuts and what is still owed add up, and no haircut exceeds its collect."
    return require(adds_up and is_within_collects, statement)


def trace(aftermath: Aftermath, contributions: Sequence[Contribution], rulebook: Rulebook) -> Iterator[Entry]:
    """Yield what each period left uncovered, then its cycles, and at last what was used of each offer."""
    if not aftermath.periods:
        return
    for period in aftermath.periods:
        step = f"Uncovered by the waterfall, in the period from {format_date(period.period.first)}"
        yield Entry(SCOPE, "", step, period.uncovered, rulebook.cite("pooled_losses"), ())
        if period.not_admitted:
            step = "Taking all of that as liquidation payments, the cap keeps out"
            yield Entry(SCOPE, "", step, period.not_admitted, rulebook.cite("liquidation_payments"), ())
        for cycle in period.cycles:
            yield from settlement.trace(cycle, rulebook)
    for offer in contributions:
        whose = f"its customer {offer.customer}'s" if offer.customer else "its"
        step = f"Used of {whose} offer of {format_amount(offer.amount)}"
        used = aftermath.given[offer.giver]
        yield Entry(SCOPE, offer.member, step, used, rulebook.cite("voluntary"), (offer.source,))
