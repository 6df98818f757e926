"""What each product class has lost on the day that it is finalized (802.A.5.iii and iv of 2024)."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

from clearinglib.core.money import Cents, pro_rata_or_equally, pro_rata_within
from clearinglib.rules import tranches
from clearinglib.rules.estate import Default, Estate
from clearinglib.rules.model import Fact
from clearinglib.rules.tranches import NO_CLASS, ByClass, Tranches

Stages = Mapping[date, Collection[str]]
"""The classes that are finalized on each day, in order of day."""


@dataclass(frozen=True)
class Finalization(Fact):
    """The day on which a default's loss in one product class became final."""

    defaulter: str
    product_class: str
    date: date


@dataclass(frozen=True)
class DatedAmount(Fact):
    """Assets of a defaulter that arrived late, or an emergency's borrowing."""

    defaulter: str
    date: date
    amount: Cents


def stages(default: Default, classes: Collection[str], rows: Sequence[Finalization]) -> Stages:
    """Return the classes by the day on which they are finalized. One with no row goes with the first."""
    days = {row.product_class: row.date for row in rows if row.defaulter == default.defaulter}
    first = min(days.values(), default=default.date)
    by_day: dict[date, list[str]] = {}
    for product_class in classes:
        by_day.setdefault(days.get(product_class, first), []).append(product_class)
    return dict(sorted(by_day.items()))


def bonds_of(estate: Estate) -> Counter[str]:
    """Return each class's performance bond, over all the defaulter's accounts."""
    return sum(map(tranches.bonds_by_class, estate.pools), Counter[str]())


def apply_assets(assets: Cents, losses: ByClass, estate: Estate) -> ByClass:
    """Return the losses less some late assets, shared by bond and again when a class is met (802.A.5.iii)."""
    shares = pro_rata_within(assets, bonds_of(estate), losses)
    return {product_class: loss - shares[product_class] for product_class, loss in losses.items()}


def pass_on_surpluses(
    deficiency: Counter[str], bonds: Counter[str], order: Collection[Collection[str]]
) -> Counter[str]:
    """Return what each class lacks, when a surplus goes by bond only to classes that are still open (802.A.5.iv)."""
    short = +deficiency
    closed: set[str] = set()
    for classes in order:
        surplus = sum(max(0, -deficiency[name]) for name in classes)
        short -= Counter(pro_rata_within(surplus, bonds, {name: short[name] for name in short.keys() - closed}))
        closed.update(classes)
    return short


def own_deficiencies(
    estate: Estate, funds: ByClass, formed: Tranches, order: Collection[Collection[str]]
) -> Counter[str]:
    """Return what each class's customers lack and its house loses, less the defaulter's assets in that class."""
    total: Counter[str] = Counter()
    for pool in estate.pools:
        deficiency = tranches.after_assets(pool, estate, funds if any(funds.values()) else formed.sizes)
        deficiency.update(pro_rata_or_equally(deficiency.pop(NO_CLASS, 0), formed.sizes))
        if pool is not estate.house:  # a customer pool's surplus never leaves it
            deficiency = pass_on_surpluses(deficiency, tranches.bonds_by_class(pool), order)
        total.update(deficiency)
    return total


def calls_on_the_defaulter(estate: Estate, formed: Tranches, order: Collection[Collection[str]]) -> Counter[str]:
    """Return what each class's customers lack and its house loses, before any of the defaulter's own resources."""
    accounts = tuple(replace(account, collateral=0) for account in estate.house.accounts)
    pools = (replace(estate.house, accounts=accounts), *estate.customers)
    return own_deficiencies(replace(estate, pools=pools, fund=0, other_assets=0), {}, formed, order)


def losses_in_order(estate: Estate, funds: ByClass, formed: Tranches, by_day: Stages) -> ByClass:
    """Return each class's loss before late assets, when it cannot count on the surplus of a later class (802.A.5.iv).

    That is its loss had all been finalized together, and the difference that the order makes.
    """

    def lacking(order: Collection[Collection[str]]) -> Counter[str]:
        return pass_on_surpluses(own_deficiencies(estate, funds, formed, order), bonds_of(estate), order)

    losses = Counter(tranches.attribute(estate, funds, formed))
    losses.update(lacking(by_day.values()))
    losses.subtract(lacking([formed.holdings]))
    # A class cannot lose less than nothing, so what it is given beyond its loss goes to the others.
    return apply_assets((-losses).total(), {name: max(0, losses[name]) for name in formed.holdings}, estate)


def losses_when_final(losses: ByClass, estate: Estate, by_day: Stages, late: Sequence[DatedAmount]) -> ByClass:
    """Return each class's loss on its own day. Assets that arrive go to the classes still open (802.A.5.iii)."""
    final: ByClass = {}
    previous = date.min
    for day, classes in by_day.items():
        arrived = sum(row.amount for row in late if previous < row.date <= day)
        losses = apply_assets(arrived, losses, estate)
        final |= {product_class: losses.pop(product_class) for product_class in classes}
        previous = day
    return final
