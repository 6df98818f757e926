"""Losses in several product classes, and the tranches that meet them (802.A.4 and 5, 802.B.4 of 2024)."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass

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
    """Those of the survivors that can be assessed, which give each class its assessment power."""

    @property
    def sizes(self) -> ByClass:
        """Return what the survivors together hold in each class's tranche."""
        return {product_class: sum(held.values()) for product_class, held in self.holdings.items()}


def contributions(member: str, class_funds: Sequence[ClassFund]) -> ByClass:
    """Return a member's requirement, by the product classes that it is for (802.A.4)."""
    return {row.product_class: row.fund for row in class_funds if row.member == member}


def form(
    class_funds: Sequence[ClassFund], balances: dict[str, Cents], partners: Collection[str], rulebook: Rulebook
) -> Tranches:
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
            if member not in partners:
                requirements[product_class] += required[product_class]
    return Tranches(holdings, commingled, requirements)


def attribute(estate: Estate, defaulter_funds: ByClass, tranches: Tranches) -> ByClass:
    """Share each pool's shortfall among its classes by deficiency, or with no class by tranche size (802.A.5)."""
    losses = Counter(dict.fromkeys(tranches.holdings, 0))
    for pool in estate.pools:
        deficiency = after_assets(pool, estate, defaulter_funds)
        bonds = bonds_by_class(pool)
        # A pool can be short although no class of it is, and its shortfall then belongs to no class.
        short_classes = after_surpluses(deficiency, bonds) or +deficiency or {NO_CLASS: 1}
        shares = pro_rata(pool.shortfall, short_classes)
        losses.update(pro_rata_or_equally(shares.pop(NO_CLASS, 0), tranches.sizes))
        losses.update(shares)
    return dict(losses)


def after_assets(pool: Pool, estate: Estate, defaulter_funds: ByClass) -> Counter[str]:
    """Return each class's deficiency once it has its part of the assets that belong to no class (802.A.5.i, ii)."""
    deficiency = deficiencies(pool)
    if pool.account == PROPRIETARY and any(defaulter_funds.values()):
        assets = estate.fund + estate.other_assets + max(0, estate.crossed.house)
        deficiency.subtract(pro_rata(assets, defaulter_funds))
    if excess := excess_bond(pool):
        deficiency.subtract(pro_rata_or_equally(excess, bonds_by_class(pool)))
    return deficiency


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
    if pool.guaranty:
        deficiency[pools_class] += pool.guaranty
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


class Drawing:
    """The classes' losses as they are finalized and met, with what is left of each class's resources (802.B.4)."""

    def __init__(self, marked: ByClass, tranches: Tranches, resources: Resources) -> None:
        self.marked = marked
        self.tranches = tranches
        self.resources = resources
        self.cme = Counter(pro_rata_or_equally(resources.cme, tranches.sizes))
        self.funds = Counter(tranches.sizes)
        self.commingled = sum(tranches.commingled.values())
        self.power = Counter(pro_rata_or_equally(sum(resources.authority.values()), tranches.requirements))
        self.left: ByClass = {}
        """What is still to be met of each loss that is final."""
        self.met = {step: Counter(dict.fromkeys(tranches.holdings, 0)) for step in STEPS}

    def finalize(self, losses: ByClass) -> None:
        """Meet losses that are finalized together from their own resources and the commingled tranche (i to iv)."""
        self.left |= losses
        self._meet_from_own("cme_segment", self.cme, losses)
        self._meet_from_own("own_tranche", self.funds, losses)
        shares = share_commingled(self.commingled, self.marked, {name: self.left[name] for name in losses})
        self.commingled -= self._meet("commingled", shares)
        self._meet_from_own("own_assessments", self.power, losses)

    def lend(self) -> None:
        """Meet what is left from what finished classes did not need, less a part held for the open ones (v)."""
        sizes = self.tranches.sizes
        open_size = sum(size for name, size in sizes.items() if name not in self.left)
        steps = {"spare_cme": self.cme, "spare_tranches": self.funds, "spare_assessments": self.power}
        for step, resource in steps.items():
            spare = {name: resource[name] for name in self.left}
            free = sum(spare.values())
            if open_size:
                short_size = sum(sizes[name] for name, need in self.left.items() if need)
                free = free * short_size // (short_size + open_size)
            resource.subtract(pro_rata(self._meet(step, draw(free, self.left)), spare))

    def allocation(self) -> Allocation:
        """Return who has paid so far. What is left of the losses is uncovered."""
        drawn = {name: size - self.funds[name] for name, size in self.tranches.sizes.items()}
        charges = all_maintained(charge_fund(drawn, self.met["commingled"].total(), self.tranches))
        authority = self.resources.authority
        charges[Layer.ASSESSMENTS] = pro_rata(sum(authority.values()) - self.power.total(), authority)
        return Allocation(self.resources.cme - self.cme.total(), charges, sum(self.left.values()))

    def _meet_from_own(self, step: str, resource: Counter[str], classes: Collection[str]) -> None:
        taken = {name: min(self.left[name], resource[name]) for name in classes}
        resource.subtract(taken)
        self._meet(step, taken)

    def _meet(self, step: str, amounts: ByClass) -> Cents:
        """Take some amounts off the losses, and return their total."""
        for name, amount in amounts.items():
            self.left[name] -= amount
        self.met[step].update(amounts)
        return sum(amounts.values())


def absorb_by_class(
    losses: ByClass, marked: ByClass, tranches: Tranches, resources: Resources, order: Sequence[Collection[str]]
) -> tuple[Allocation, dict[str, ByClass]]:
    """Meet each class's final loss from its own share of every resource, and then from what is spare (802.B.4).

    `order` has the classes that were finalized together. It decides only who had the commingled tranche (802.D.2).
    """
    drawing = Drawing(marked, tranches, resources)
    for classes in order:
        drawing.finalize({name: losses[name] for name in classes})
    drawing.lend()
    drawing.met["uncovered"].update(drawing.left)
    return drawing.allocation(), {step: dict(amounts) for step, amounts in drawing.met.items()}


def share_commingled(commingled: Cents, marked: ByClass, needs: ByClass) -> ByClass:
    """Split the commingled tranche by mark-to-market losses, and again when a class is filled (802.B.4.iii)."""
    weights = {product_class: marked.get(product_class, 0) for product_class in needs}
    return pro_rata_within(commingled, weights, needs)


def charge_fund(drawn: ByClass, commingled: Cents, tranches: Tranches) -> dict[str, Cents]:
    """Charge what is drawn from each tranche pro rata to those who hold it, whatever the bidding (802.B.4)."""
    charges = Counter(pro_rata(commingled, tranches.commingled))
    for product_class, held in tranches.holdings.items():
        charges.update(pro_rata(drawn[product_class], held))
    return charges
