"""A default's loss, cycle by cycle (802.A.5.iii). Charges are still worked on the final loss (802.D.2)."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

from clearinglib.core.calendar import format_date
from clearinglib.core.errors import require
from clearinglib.core.money import Cents, format_amount, pro_rata_or_equally
from clearinglib.core.trace import Entry, Source
from clearinglib.rules.book import Book, holder_of
from clearinglib.rules.estate import HOUSE, Account, Default, Estate, PoolKey, pool_of
from clearinglib.rules.layers import LAYERS, Layer
from clearinglib.rules.model import Fact, Holder
from clearinglib.rules.porting import Port, ported_accounts
from clearinglib.rules.resolution import Resolution
from clearinglib.rules.rulebook import Rulebook


@dataclass(frozen=True)
class DefaultCycle(Fact):
    """What one of a defaulter's accounts gains in one cycle. A loss is negative."""

    defaulter: str
    date: date
    account: str
    amount: Cents
    cycle: int = 1
    customer: str = ""

    @property
    def holder(self) -> Holder:
        """The row's defaulter, account and customer."""
        return Holder(self.defaulter, self.account, self.customer)


@dataclass(frozen=True)
class LedgerLine:
    """Where a default stands after one cycle. The line for the auctions has no date and no cycle."""

    defaulter: str
    date: date | None
    cycle: int | None
    amount: Cents
    """The cycle's gain over all accounts. A loss is negative."""
    collateral: Cents
    """What is left of the defaulter's own collateral, with its fund and other assets."""
    customer_collateral: Cents
    to_customers: Cents
    """What the defaulter's own resources have given to customers' losses so far."""
    mutualized: Cents
    layer: Layer | None
    sources: tuple[Source, ...]


def accounts_by_holder(
    accounts: Sequence[Account], cycles: Sequence[DefaultCycle], ports: Sequence[Port], rulebook: Rulebook
) -> dict[Holder, list[Account]]:
    """Return the accounts of each defaulter that has cycles, under the holder that those cycles must name."""
    # A class is taken whole, unless its customers stand alone, or a cycle or a port names one.
    by_customer = {(row.defaulter, row.account) for row in cycles if row.customer}
    by_customer |= {(row.defaulter, row.account) for row in ports if row.customer}
    with_cycles = {row.defaulter for row in cycles}
    by_holder: dict[Holder, list[Account]] = {}
    for account in accounts:
        if account.defaulter in with_cycles:
            is_named = (account.defaulter, account.account) in by_customer or pool_of(account, rulebook).customer
            holder = Holder(account.defaulter, account.account, account.customer if is_named else "")
            by_holder.setdefault(holder, []).append(account)
    return by_holder


def cycle_of_default(default: Default, cycles: Sequence[DefaultCycle]) -> list[DefaultCycle]:
    """Return the rows of the cycle in which a default occurs, taken to be the first that is listed on its date."""
    on_the_day = [row for row in cycles if (row.defaulter, row.date) == (default.defaulter, default.date)]
    first = min((row.cycle for row in on_the_day), default=None)
    return [row for row in on_the_day if row.cycle == first]


def owed_at_default(defaults: Sequence[Default], cycles: Sequence[DefaultCycle]) -> Counter[Holder]:
    """Return the variation that each holder owes in its default cycle. A gain is negative (802.A.5.ii)."""
    owed: Counter[Holder] = Counter()
    for default in defaults:
        for row in cycle_of_default(default, cycles):
            owed[row.holder] -= row.amount
    return owed


def with_variation(
    accounts: Sequence[Account],
    defaults: Sequence[Default],
    cycles: Sequence[DefaultCycle],
    ports: Sequence[Port],
    rulebook: Rulebook,
) -> tuple[Account, ...]:
    """Return the accounts with the variation of their default cycle, where the cycles give that one (802.A.5.ii)."""
    owed = owed_at_default(defaults, cycles)
    given_for = {holder.member for holder in owed}
    filled: dict[Account, Account] = {}
    for holder, rows in accounts_by_holder(accounts, cycles, ports, rulebook).items():
        if holder.member not in given_for or not (to_fill := left_to_the_cycles(rows, owed[holder])):
            continue
        rest = owed[holder] - sum(row.variation or 0 for row in rows)
        parts = pro_rata_or_equally(rest, {(row.customer, row.product_class): max(0, row.loss) for row in to_fill})
        is_shared = len({row.customer for row in to_fill}) > 1
        for row in to_fill:
            filled[row] = replace(row, variation=parts[row.customer, row.product_class], shares_variation=is_shared)
    return tuple(filled.get(account, account) for account in accounts)


def left_to_the_cycles(rows: Sequence[Account], owed: Cents) -> list[Account]:
    """Return those of one holder's accounts whose variation is blank. Against a gain, 0 says only that none is owed."""
    if owed < 0 and not any(row.variation for row in rows):
        return list(rows)
    return [row for row in rows if row.variation is None]


def cycles_of_books(
    books: Sequence[Book], accounts: Sequence[Account], typed: Sequence[DefaultCycle]
) -> Iterator[DefaultCycle]:
    """Yield the cycles of each defaulter that has a book, for the account classes that have no typed ones.

    An account with no book of its own is taken to lose its variation in the first cycle, and the rest in the last.
    """
    given = {(row.defaulter, row.account) for row in typed}
    cycles = {book.defaulter: book.marks.cycles for book in books}
    by_holder = {book.holder: book for book in books}
    done = set()
    for account in accounts:
        holder = holder_of(account)
        if holder.member not in cycles or (holder.member, holder.account) in given or holder in done:
            continue
        if book := by_holder.get(holder):
            done.add(holder)  # Its rows for other product classes are in the same book.
            losses = list(book.losses_by_cycle().items())
        else:
            variation = account.variation or 0
            losses = [(cycles[holder.member][0], variation), (cycles[holder.member][-1], account.loss - variation)]
        for (day, cycle), loss in losses:
            yield DefaultCycle(
                holder.member, day, holder.account, -loss, cycle, account.customer, source=account.source
            )


def meets_customers_first(rulebook: Rulebook) -> bool:
    """Return whether customers' losses draw on the defaulter before its own does (802.A.5.iii, but not 8H802.A.2)."""
    return "default_cycle" in rulebook


def ledger(resolution: Resolution, cycles: Sequence[DefaultCycle], rulebook: Rulebook) -> list[LedgerLine]:
    """Return where a default stands after each of its cycles, and at last after the auctions (802.A.5.iii)."""
    by_cycle: dict[tuple[date, int], list[DefaultCycle]] = {}
    for row in _cycles_that_stay(resolution, cycles, rulebook):
        by_cycle.setdefault((row.date, row.cycle), []).append(row)

    losses = Counter({HOUSE: resolution.estate.house.guaranty})  # it has no date, so counts from the first cycle
    lines = []
    for (day, cycle), rows in sorted(by_cycle.items()):
        for row in rows:
            losses[pool_of(row.holder, rulebook)] -= row.amount
        amount = sum(row.amount for row in rows)
        lines.append(_strike_balance(resolution, day, cycle, amount, losses, [row.source for row in rows], rulebook))

    costs = {pool.key: pool.auction_cost for pool in resolution.estate.pools}
    if lines and any(costs.values()):
        losses.update(costs)
        lots = [lot.source for pool in resolution.estate.pools for lot, _ in pool.lot_costs]
        lines.append(_strike_balance(resolution, None, None, -sum(costs.values()), losses, lots, rulebook))
    return lines


def _cycles_that_stay(
    resolution: Resolution, cycles: Sequence[DefaultCycle], rulebook: Rulebook
) -> Iterator[DefaultCycle]:
    """Yield this default's rows, without those of an account that ported, which go with it."""
    pools = {pool.key for pool in resolution.estate.pools}
    ported = {(account.account, account.customer) for account in ported_accounts(resolution.portings)}
    for row in cycles:
        stays = pool_of(row.holder, rulebook) in pools and (row.account, row.customer) not in ported
        if row.defaulter == resolution.defaulter and stays:
            yield row


def _strike_balance(
    resolution: Resolution,
    day: date | None,
    cycle: int | None,
    amount: Cents,
    losses: Mapping[PoolKey, Cents],
    sources: Sequence[Source],
    rulebook: Rulebook,
) -> LedgerLine:
    """Return the line for the losses so far. Gains add to the defaulter's collateral (802.A.5.iii)."""
    estate = resolution.estate
    house_gain = max(0, -losses.get(HOUSE, 0))
    house_loss = max(0, losses.get(HOUSE, 0))
    paid_for_customers = sum(paid for key, paid in estate.variation_paid.items() if key != HOUSE)
    resources = estate.own_resources + house_gain - paid_for_customers
    resources += max(0, estate.crossed.house)

    customer_collateral, customers_need = _customer_balances(estate, losses)
    kept_for_house = 0 if meets_customers_first(rulebook) else min(resources, house_loss)
    to_customers = min(resources - kept_for_house, customers_need)
    to_house = min(resources - to_customers, house_loss)
    mutualized = customers_need - to_customers + house_loss - to_house
    return LedgerLine(
        defaulter=resolution.defaulter,
        date=day,
        cycle=cycle,
        amount=amount,
        collateral=resources - to_customers - to_house,
        customer_collateral=customer_collateral,
        to_customers=to_customers,
        mutualized=mutualized,
        layer=layer_reached(mutualized, resolution),
        sources=tuple(sources),
    )


def _customer_balances(estate: Estate, losses: Mapping[PoolKey, Cents]) -> tuple[Cents, Cents]:
    """Return what the customer pools still hold, and what they lack. No pool's collateral leaves it (802.A.5.iii)."""
    held = 0
    lacking = 0
    for pool in estate.customers:
        balance = pool.collateral + estate.variation_paid.get(pool.key, 0) - losses.get(pool.key, 0)
        balance += max(0, estate.crossed.amounts.get(pool.key, 0))
        held += max(0, balance)
        lacking += max(0, -balance)
    return held, lacking


def layer_reached(mutualized: Cents, resolution: Resolution) -> Layer | None:
    """Return the layer in which a loss of this size stops (802.B.1), or None if it is in several product classes."""
    if not mutualized:
        return Layer.DEFAULTER
    if resolution.by_class:
        return None
    available = resolution.available
    for layer in LAYERS[1:]:
        mutualized -= available[layer]
        if mutualized <= 0:
            return layer
    return Layer.UNCOVERED


def check(lines: Sequence[LedgerLine], resolutions: Sequence[Resolution]) -> str:
    """Return the invariant that the ledgers satisfy, or raise CheckError."""
    mutualized = {resolution.defaulter: resolution.estate.mutualized for resolution in resolutions}
    last_lines = {line.defaulter: line for line in lines}
    holds = all(line.mutualized == mutualized[defaulter] for defaulter, line in last_lines.items())
    return require(holds, "The loss, cycle by cycle, ends at the amount that is mutualized.")


def trace(lines: Sequence[LedgerLine], scope: str, rulebook: Rulebook) -> Iterator[Entry]:
    """Yield what each cycle of one default leaves to be mutualized."""
    for line in lines:
        when = f"cycle {line.cycle} of {format_date(line.date)}" if line.date else "the auctions"
        left = format_amount(line.collateral)
        step = f"After {when}, {left} of its own resources is left, and the loss to mutualize is"
        yield Entry(scope, "", step, line.mutualized, rulebook.cite("later_cycles"), line.sources)
