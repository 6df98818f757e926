"""Losses in several product classes, met as if finalized together (802.A.4 and 5, 802.B.4, 802.D.2 of 2024)."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from clearinglib.core.money import Cents, draw, pro_rata, pro_rata_within, share_of
from clearinglib.rules.estate import Estate
from clearinglib.rules.model import PROPRIETARY, ClassFund
from clearinglib.rules.rulebook import Rulebook
from clearinglib.rules.tiers import all_maintained
from clearinglib.rules.waterfall import Allocation, Resources

STEPS = {
    "cme_segment": "802.B.4.i",
    "own_tranche": "802.B.4.ii",
    "commingled": "802.B.4.iii",
    "own_assessments": "802.B.4.iv",
    "spare_cme": "802.B.4.v",
    "spare_tranches": "802.B.4.v",
    "spare_assessments": "802.B.4.v",
    "uncovered": "802.B.7",
}
ByClass = dict[str, Cents]


@dataclass(frozen=True)
class Tranches:
    """The survivors' fund, by the product classes that it was contributed for."""

    holdings: dict[str, dict[str, Cents]]
    commingled: dict[str, Cents]
    requirements: ByClass

    @property
    def sizes(self) -> ByClass:
        return {name: sum(held.values()) for name, held in self.holdings.items()}


def form(class_funds: Sequence[ClassFund], balances: dict[str, Cents], rulebook: Rulebook) -> Tranches:
    """The first 80% of each class's contributions is its tranche, and the rest is commingled."""
    classes = sorted({row.product_class for row in class_funds})
    holdings: dict[str, dict[str, Cents]] = {name: {} for name in classes}
    commingled, requirements = dict(balances), dict.fromkeys(classes, 0)
    for member, balance in balances.items():
        own = {row.product_class: row.fund for row in class_funds if row.member == member}
        for name, part in pro_rata(balance, own).items():
            holdings[name][member] = share_of(part, rulebook.tranche_share)
            commingled[member] -= holdings[name][member]
            requirements[name] += own[name]
    return Tranches(holdings, commingled, requirements)


def _by_size(amount: Cents, sizes: ByClass) -> ByClass:
    return pro_rata(amount, sizes if any(sizes.values()) else dict.fromkeys(sizes, 1))


def attribute(estate: Estate, defaulter_funds: ByClass, tranches: Tranches) -> ByClass:
    """Each short pool's shortfall goes to its classes by their deficiencies; one with no class, by tranche size.

    A lot with no class takes its pool's, if the pool has only one.
    """
    losses = Counter(dict.fromkeys(tranches.holdings, 0))
    for pool in estate.pools:
        deficiency: Counter[str] = Counter()
        for account in pool.accounts:
            deficiency[account.product_class] += account.loss - account.held
        only = next(iter(deficiency)) if len(deficiency) == 1 else ""
        for lot, cost in pool.lot_costs:
            deficiency[lot.product_class or only] += cost
        if pool.account == PROPRIETARY and any(defaulter_funds.values()):
            deficiency.subtract(pro_rata(estate.fund + estate.other_assets, defaulter_funds))
        shares = pro_rata(pool.shortfall, +deficiency or {"": 1})
        losses.update(_by_size(shares.pop("", 0), tranches.sizes))
        losses.update(shares)
    return dict(losses)


def mark_to_market(estate: Estate) -> ByClass:
    losses: Counter[str] = Counter()
    for pool in estate.pools:
        for account in pool.accounts:
            losses[account.product_class] += account.loss
    return +losses


def absorb_by_class(
    losses: ByClass, marked: ByClass, tranches: Tranches, resources: Resources
) -> tuple[Allocation, dict[str, ByClass]]:
    """Each class's own share of every resource goes first, then what the other classes did not need."""
    left = dict(losses)
    steps: dict[str, ByClass] = {}

    def apply(step: str, offered: ByClass) -> Cents:
        steps[step] = {name: min(need, offered[name]) for name, need in left.items()}
        for name, amount in steps[step].items():
            left[name] -= amount
        return sum(steps[step].values())

    authority = sum(resources.authority.values())
    cme = apply("cme_segment", _by_size(resources.cme, tranches.sizes))
    apply("own_tranche", tranches.sizes)
    weights = {name: marked.get(name, 0) for name in left}
    commingled = apply("commingled", pro_rata_within(sum(tranches.commingled.values()), weights, left))
    assessed = apply("own_assessments", _by_size(authority, tranches.requirements))
    cme += apply("spare_cme", draw(resources.cme - cme, left))
    unused = {name: size - steps["own_tranche"][name] for name, size in tranches.sizes.items()}
    lent = pro_rata(apply("spare_tranches", draw(sum(unused.values()), left)), unused)
    assessed += apply("spare_assessments", draw(authority - assessed, left))
    uncovered = apply("uncovered", dict(left))

    fund = Counter(pro_rata(commingled, tranches.commingled))
    for name, held in tranches.holdings.items():
        fund.update(pro_rata(steps["own_tranche"][name] + lent[name], held))
    charges = all_maintained(fund) | {"assessments": pro_rata(assessed, resources.authority)}
    return Allocation(cme, charges, uncovered), steps
