"""What an earlier CDS defaulter owes of a later assessment, and who gets what it pays (8H802.B.1)."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from clearinglib.core.errors import require
from clearinglib.core.money import Cents, draw, format_amount, pro_rata_within
from clearinglib.core.trace import Entry
from clearinglib.rules.haircuts import Aftermath, in_default, repaid_in
from clearinglib.rules.layers import Layer
from clearinglib.rules.resolution import Resolution
from clearinglib.rules.rulebook import Rulebook


@dataclass(frozen=True)
class Debt:
    """What one defaulter owes of its period's later assessments."""

    resolution: Resolution
    """Its own default."""
    shares: dict[str, Cents]
    """Its share for each later default."""
    passed_on: dict[str, Cents]
    """What each survivor gets of what it paid."""

    @property
    def owed(self) -> Cents:
        """Its shares together."""
        return sum(self.shares.values())


def debts(
    resolutions: Sequence[Resolution], aftermath: Aftermath, unlimited: Collection[str], rulebook: Rulebook
) -> list[Debt]:
    """Return each earlier defaulter's debt, and share what it paid by the period's assessments (8H802.B.1).

    unlimited: the defaulters whose largest assessment is not given.
    """
    if "earlier_defaulters" not in rulebook:
        return []
    defaulted = in_default(resolutions, aftermath)
    all_debts = []
    for period in dict.fromkeys(resolution.period for resolution in resolutions):
        in_period = [resolution for resolution in resolutions if resolution.period == period]
        borne: Counter[str] = Counter()
        for resolution in in_period:
            for firm, paid in resolution.allocation.assessments.items():
                if firm not in defaulted:
                    borne[firm] += paid
        borne -= repaid_in((cycle for cycle in aftermath.cycles if cycle.date in period), Layer.ASSESSMENTS)
        shares = shares_of(in_period, unlimited)
        for resolution in in_period:
            if owed := +shares[resolution.defaulter]:
                passed_on = +Counter(draw(min(resolution.default.share_paid or 0, owed.total()), borne))
                borne -= passed_on
                all_debts.append(Debt(resolution, owed, passed_on))
    return all_debts


def shares_of(resolutions: Sequence[Resolution], unlimited: Collection[str]) -> dict[str, Counter[str]]:
    """Return, by defaulter of one period, what each later default would have assessed it had it survived."""
    shares: dict[str, Counter[str]] = {}
    assessed: Counter[str] = Counter()
    for place, later in enumerate(resolutions):
        need = sum(later.allocation.assessments.values()) + sum(later.unpaid.values()) + later.allocation.uncovered
        # Firms that default on one date are not earlier than one another, unless the later one is a non-payer.
        earlier = resolutions[:place]
        if not later.cause:
            earlier = [resolution for resolution in earlier if resolution.default.date < later.default.date]
        weights = dict(later.resources.requirements)
        limits = dict(later.resources.authority)
        for resolution in earlier:
            firm = resolution.members[resolution.defaulter]
            weights[firm.member] = firm.fund
            left = firm.max_assessment - assessed[firm.member] - shares[firm.member].total()
            limit = need if firm.member in unlimited else max(0, left)
            limits[firm.member] = limit if firm.fund else 0
        parts = pro_rata_within(need, weights, limits)
        for resolution in earlier:
            shares[resolution.defaulter][later.defaulter] = parts[resolution.defaulter]
        shares[later.defaulter] = Counter()
        assessed.update(later.allocation.assessments)
    return shares


def check(all_debts: Sequence[Debt], resolutions: Sequence[Resolution]) -> str:
    """Return the invariant that the payments satisfy, or raise CheckError."""
    left: Counter[str] = Counter()
    for resolution in resolutions:
        left.update(resolution.allocation.assessments)
    holds = True
    for debt in all_debts:
        left.subtract(debt.passed_on)
        holds &= sum(debt.passed_on.values()) <= min(debt.resolution.default.share_paid or 0, debt.owed)
    holds &= all(amount >= 0 for amount in left.values())
    return require(holds, "Survivors get no more than earlier defaulters paid, nor more than they were assessed.")


def trace(debt: Debt, rulebook: Rulebook) -> Iterator[Entry]:
    """Yield one defaulter's shares, and then what each survivor gets."""
    firm = debt.resolution.defaulter
    scope = f"Later assessments of {firm}"
    rows = (debt.resolution.members[firm].source, debt.resolution.default.source)
    for later, share in debt.shares.items():
        step = f"Had it not defaulted, the default of {later} would have assessed it"
        yield Entry(scope, firm, step, share, rulebook.cite("as_if_share"), rows)
    for member, amount in sorted(debt.passed_on.items()):
        step = f"By its assessments in the period, of the {format_amount(sum(debt.passed_on.values()))} shared it gets"
        yield Entry(scope, member, step, amount, rulebook.cite("earlier_defaulters"), rows[1:])
