"""Losses in several product classes, met as if finalized together (802.A.4 and 5, 802.B.4, 802.D.2 of 2024)."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from clearinglib.core.money import Cents, draw, pro_rata, pro_rata_or_equally, pro_rata_within, share_of
from clearinglib.rules.estate import Estate, Pool
from clearinglib.rules.layers import Layer
from clearinglib.rules.model import PROPRIETARY, Fact
from clearinglib.rules.rulebook import Rulebook
from clearinglib.rules.waterfall import Allocation, Resources, all_maintained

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

ByClass = dict[str, Cents]
"""An amount for each product class."""


@dataclass(frozen=True)
class ClassFund(Fact):
    """The part of a member's requirement that is for one product class (802.A.4 of 2024)."""

    member: str
    product_class: str
    fund: Cents


@dataclass(frozen=True)
class Tranches:
    """The survivors' fund, by the product classes that it was contributed for."""

    holdings: dict[str, dict[str, Cents]]
    """For each class, what each survivor holds in its tranche."""
    commingled: dict[str, Cents]
    requirements: ByClass

    @property
    def sizes(self) -> ByClass:
        """Return what the survivors together hold in each class's tranche."""
        return {product_class: sum(held.values()) for product_class, held in self.holdings.items()}


def contributions(member: str, class_funds: Sequence[ClassFund]) -> ByClass:
    """Return a member's requirement, by the product classes that it is for (802.A.4)."""
    return {row.product_class: row.fund for row in class_funds if row.member == member}


def form(class_funds: Sequence[ClassFund], balances: dict[str, Cents], rulebook: Rulebook) -> Tranches:
    """Form the tranches: the first 80% of each class's contributions, with the rest commingled (802.A.4)."""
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
    """Share each pool's shortfall among its classes by deficiency, or with no class by tranche size (802.A.5)."""
    losses = Counter(dict.fromkeys(tranches.holdings, 0))
    assets = estate.fund + estate.other_assets + max(0, estate.crossed.house)
    for pool in estate.pools:
        deficiency = deficiencies(pool)
        bonds = bonds_by_class(pool)
        if pool.account == PROPRIETARY and any(defaulter_funds.values()):
            deficiency.subtract(pro_rata(assets, defaulter_funds))
        if excess := excess_bond(pool):
            deficiency.subtract(pro_rata_or_equally(excess, bonds))
        # A pool can be short although no class of it is, and its shortfall then belongs to no class.
        short_classes = after_surpluses(deficiency, bonds) or +deficiency or {NO_CLASS: 1}
        shares = pro_rata(pool.shortfall, short_classes)
        losses.update(pro_rata_or_equally(shares.pop(NO_CLASS, 0), tranches.sizes))
        losses.update(shares)
    return dict(losses)


def bonds_by_class(pool: Pool) -> Counter[str]:
    """Return the performance bond that each class was required to have (802.A.5.i(b))."""
    bonds: Counter[str] = Counter()
    for account in pool.accounts:
        bonds[account.product_class] += account.performance_bond
    return bonds


def excess_bond(pool: Pool) -> Cents:
    """Return the collateral above the bond, which belongs to no class, whichever row holds it (802.A.5.ii)."""
    return sum(max(0, account.held - account.performance_bond) for account in pool.accounts)


def deficiencies(pool: Pool) -> Counter[str]:
    """Return each class's loss less its bond (802.A.5). A lot with no class takes its pool's only class."""
    deficiency: Counter[str] = Counter()
    for account in pool.accounts:
        deficiency[account.product_class] += account.loss - min(account.held, account.performance_bond)
        deficiency[account.product_class] -= account.paid or 0
    pools_class = NO_CLASS
    if len(deficiency) == 1:
        (pools_class,) = deficiency
    for lot, cost in pool.lot_costs:
        deficiency[lot.product_class or pools_class] += cost
    return deficiency


def after_surpluses(deficiency: Counter[str], bonds: Counter[str]) -> Counter[str]:
    """Return the deficiencies left once the classes' surpluses go to the short ones by bond (802.A.5.iv)."""
    short = +deficiency  # a Counter's unary plus keeps only what is above zero
    surplus = (-deficiency).total()
    return short - Counter(pro_rata_within(surplus, {name: bonds[name] for name in short}, short))


def is_alternate(losses: ByClass) -> bool:
    """Return whether there is a loss, and none of it is in the Base class, which is known by its name (802.B.3)."""
    base = [name for name in losses if name.casefold().split()[:1] == ["base"]]
    return bool(base) and any(losses.values()) and not any(losses[name] for name in base)


def in_several_classes(losses: ByClass) -> bool:
    """Return whether more than one class has a loss to mutualize, so that the tranches apply (802.B.4)."""
    losing = [loss for loss in losses.values() if loss > 0]
    return len(losing) > 1


def mark_to_market(estate: Estate) -> ByClass:
    """Return each losing class's net loss before collateral and auction costs (802.B.4.iii)."""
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
        """Let each class take what it needs of what it is offered, and return the total taken."""
        taken = {product_class: min(need, offered[product_class]) for product_class, need in self.left.items()}
        for product_class, amount in taken.items():
            self.left[product_class] -= amount
        self.met[step] = taken
        return sum(taken.values())

    def meet_from_spare(self, step: str, spare: Cents) -> Cents:
        """Share what other classes did not need among the losses that are left (802.B.4.v)."""
        return self.meet(step, draw(spare, self.left))


def absorb_by_class(
    losses: ByClass, marked: ByClass, tranches: Tranches, resources: Resources
) -> tuple[Allocation, dict[str, ByClass]]:
    """Meet each class's loss from its own share of every resource, and then from what is spare (802.B.4)."""
    classes = _ClassLosses(dict(losses))
    authority = sum(resources.authority.values())

    cme = classes.meet("cme_segment", pro_rata_or_equally(resources.cme, tranches.sizes))
    classes.meet("own_tranche", tranches.sizes)
    commingled = classes.meet("commingled", share_commingled(tranches, marked, classes.left))
    assessed = classes.meet("own_assessments", pro_rata_or_equally(authority, tranches.requirements))

    # What one class did not need goes to the others, in the same order of resources (802.B.4.v).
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
    """Split the commingled tranche by mark-to-market losses, and again when a class is filled (802.B.4.iii)."""
    weights = {product_class: marked.get(product_class, 0) for product_class in needs}
    return pro_rata_within(sum(tranches.commingled.values()), weights, needs)


def charge_fund(drawn: ByClass, commingled: Cents, tranches: Tranches) -> dict[str, Cents]:
    """Charge what is drawn from each tranche pro rata to those who hold it, whatever the bidding (802.B.4)."""
    charges = Counter(pro_rata(commingled, tranches.commingled))
    for product_class, held in tranches.holdings.items():
        charges.update(pro_rata(drawn[product_class], held))
    return charges
