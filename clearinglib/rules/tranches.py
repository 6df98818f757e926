"""Losses in several product classes, met as if finalized together (802.A.4 and 5, 802.B.4, 802.D.2 of 2024)."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from clearinglib.core.money import Cents, draw, pro_rata, pro_rata_or_equally, pro_rata_within, share_of
from clearinglib.rules.drill_model import ClassFund
from clearinglib.rules.layers import Layer
from clearinglib.rules.model import PROPRIETARY
from clearinglib.rules.results.estate import Estate, Pool
from clearinglib.rules.results.waterfall import Allocation, ByClass, Resources
from clearinglib.rules.rulebook import Rulebook
from clearinglib.rules.waterfall import all_maintained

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
"""The order in which each class's loss is met, with the paragraph of each step."""
NO_CLASS = ""


@dataclass(frozen=True)
class Tranches:
    """The survivors' fund, by the product classes that it was contributed for."""

    holdings: dict[str, dict[str, Cents]]
    """For each class, what each survivor holds in its tranche."""
    commingled: dict[str, Cents]
    requirements: ByClass

    @property
    def sizes(self) -> ByClass:
        """What the survivors together hold in each class's tranche."""
        return {product_class: sum(held.values()) for product_class, held in self.holdings.items()}


def contributions(member: str, class_funds: Sequence[ClassFund]) -> ByClass:
    """802.A.4: a member's requirement, by the classes that it is for."""
    return {row.product_class: row.fund for row in class_funds if row.member == member}


def form(class_funds: Sequence[ClassFund], balances: dict[str, Cents], rulebook: Rulebook) -> Tranches:
    """802.A.4: the first 80% of each class's contributions is its tranche, and the rest is commingled."""
    classes = sorted({row.product_class for row in class_funds})
    holdings: dict[str, dict[str, Cents]] = {product_class: {} for product_class in classes}
    commingled = dict(balances)
    requirements = dict.fromkeys(classes, 0)
    for member, balance in balances.items():
        required = contributions(member, class_funds)
        for product_class, part in pro_rata(balance, required).items():
            in_tranche = share_of(part, rulebook.tranche_share)
            holdings[product_class][member] = in_tranche
            commingled[member] -= in_tranche
            requirements[product_class] += required[product_class]
    return Tranches(holdings, commingled, requirements)


def attribute(estate: Estate, defaulter_funds: ByClass, tranches: Tranches) -> ByClass:
    """802.A.5: each pool's shortfall goes to its classes by their deficiencies; with no class, by tranche size."""
    losses = Counter(dict.fromkeys(tranches.holdings, 0))
    for pool in estate.pools:
        deficiency, bonds = deficiencies(pool), bonds_by_class(pool)
        if pool.account == PROPRIETARY and any(defaulter_funds.values()):
            deficiency.subtract(pro_rata(estate.fund + estate.other_assets, defaulter_funds))
        if excess := excess_bond(pool):
            deficiency.subtract(pro_rata_or_equally(excess, bonds))
        short_classes = after_surpluses(deficiency, bonds) or +deficiency or {NO_CLASS: 1}
        shares = pro_rata(pool.shortfall, short_classes)
        losses.update(pro_rata_or_equally(shares.pop(NO_CLASS, 0), tranches.sizes))
        losses.update(shares)
    return dict(losses)


def bonds_by_class(pool: Pool) -> Counter[str]:
    """802.A.5.i(b): the performance bond that each class was required to have."""
    bonds: Counter[str] = Counter()
    for account in pool.accounts:
        bonds[account.product_class] += account.performance_bond
    return bonds


def excess_bond(pool: Pool) -> Cents:
    """802.A.5.ii: collateral above the bond belongs to no class, whichever class's row holds it."""
    return sum(max(0, account.held - account.performance_bond) for account in pool.accounts)


def deficiencies(pool: Pool) -> Counter[str]:
    """802.A.5: each class's loss less its bond. A lot with no class takes its pool's, if that has only one."""
    deficiency: Counter[str] = Counter()
    for account in pool.accounts:
        deficiency[account.product_class] += account.loss - min(account.held, account.performance_bond)
    pools_class = NO_CLASS
    if len(deficiency) == 1:
        (pools_class,) = deficiency
    for lot, cost in pool.lot_costs:
        deficiency[lot.product_class or pools_class] += cost
    return deficiency


def after_surpluses(deficiency: Counter[str], bonds: Counter[str]) -> Counter[str]:
    """802.A.5.iv: a class's final surplus goes to the short ones by bond, and again when one is filled."""
    short, surplus = +deficiency, (-deficiency).total()
    return short - Counter(pro_rata_within(surplus, {name: bonds[name] for name in short}, short))


def is_alternate(losses: ByClass) -> bool:
    """802.B.3: whether the only class with a loss is not the Base class, which is known by its name."""
    base = [name for name in losses if name.casefold().split()[:1] == ["base"]]
    return bool(base) and any(losses.values()) and not any(losses[name] for name in base)


def in_several_classes(losses: ByClass) -> bool:
    """802.B.4: the tranches come into play only when more than one class has a loss to mutualize."""
    losing = [loss for loss in losses.values() if loss > 0]
    return len(losing) > 1


def mark_to_market(estate: Estate) -> ByClass:
    """802.B.4.iii: each class's net loss before collateral and auction costs. A class that gained is left out."""
    losses: Counter[str] = Counter()
    for pool in estate.pools:
        for account in pool.accounts:
            losses[account.product_class] += account.loss
    return +losses


@dataclass
class _ClassLosses:
    """What is left of each class's loss, and what each step has met of it."""

    left: ByClass
    met: dict[str, ByClass] = field(default_factory=dict)

    def meet(self, step: str, offered: ByClass) -> Cents:
        """Each class takes what it needs of what it is offered. Returns the total taken."""
        taken = {product_class: min(need, offered[product_class]) for product_class, need in self.left.items()}
        for product_class, amount in taken.items():
            self.left[product_class] -= amount
        self.met[step] = taken
        return sum(taken.values())

    def meet_from_spare(self, step: str, spare: Cents) -> Cents:
        """802.B.4.v: what other classes did not need is shared by the losses that are left."""
        return self.meet(step, draw(spare, self.left))


def absorb_by_class(
    losses: ByClass, marked: ByClass, tranches: Tranches, resources: Resources
) -> tuple[Allocation, dict[str, ByClass]]:
    """802.B.4: each class's own share of every resource goes first, then what the other classes did not need."""
    classes = _ClassLosses(dict(losses))
    authority = sum(resources.authority.values())

    cme = classes.meet("cme_segment", pro_rata_or_equally(resources.cme, tranches.sizes))
    classes.meet("own_tranche", tranches.sizes)
    commingled = classes.meet("commingled", share_commingled(tranches, marked, classes.left))
    assessed = classes.meet("own_assessments", pro_rata_or_equally(authority, tranches.requirements))

    drawn = Counter(classes.met["own_tranche"])
    unused = {product_class: size - drawn[product_class] for product_class, size in tranches.sizes.items()}
    cme += classes.meet_from_spare("spare_cme", resources.cme - cme)
    lent = classes.meet_from_spare("spare_tranches", sum(unused.values()))
    drawn.update(pro_rata(lent, unused))
    assessed += classes.meet_from_spare("spare_assessments", authority - assessed)
    uncovered = classes.meet("uncovered", dict(classes.left))

    charges = all_maintained(charge_fund(drawn, commingled, tranches))
    charges[Layer.ASSESSMENTS] = pro_rata(assessed, resources.authority)
    return Allocation(cme, charges, uncovered), classes.met


def share_commingled(tranches: Tranches, marked: ByClass, needs: ByClass) -> ByClass:
    """802.B.4.iii: the commingled tranche is split by mark-to-market losses, and again when a class is filled."""
    weights = {product_class: marked.get(product_class, 0) for product_class in needs}
    return pro_rata_within(sum(tranches.commingled.values()), weights, needs)


def charge_fund(drawn: ByClass, commingled: Cents, tranches: Tranches) -> dict[str, Cents]:
    """802.B.4: what is drawn from a tranche falls pro rata on those who hold it, whatever the bidding."""
    charges = Counter(pro_rata(commingled, tranches.commingled))
    for product_class, held in tranches.holdings.items():
        charges.update(pro_rata(drawn[product_class], held))
    return charges
