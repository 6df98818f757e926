"""A member's charge as one default's loss grows, and where on that curve the drill lies."""

from dataclasses import dataclass

from clearinglib.core.money import Cents
from clearinglib.reports.drill import investigate
from clearinglib.reports.drill.drill import Drill
from clearinglib.solvers.loss_curve import Breakpoint


@dataclass(frozen=True)
class Curve:
    """The breakpoints from no loss upwards, and the drill's own loss and charge."""

    defaulter: str
    breakpoints: tuple[Breakpoint, ...]
    loss: Cents
    charge: Cents
    """With any assessment that the member left unpaid, since the curve shows what is called."""

    @property
    def free_up_to(self) -> Cents:
        """The largest loss at which the member pays nothing."""
        return max(point.loss for point in self.breakpoints if not point.charge)

    @property
    def largest_charge(self) -> Cents:
        """What the member pays once the waterfall is exhausted."""
        return self.breakpoints[-1].charge


def curve_of(drill: Drill, firm: str, defaulter: str | None) -> Curve | None:
    """For the named default, or the first that the firm survives. A loss in several product classes has no curve."""
    resolution = investigate.survived(drill, firm, defaulter)
    if resolution.by_class:
        return None
    return Curve(
        defaulter=resolution.defaulter,
        breakpoints=tuple(Breakpoint(*row) for row in investigate.loss_curve(drill, firm, defaulter).rows),
        loss=resolution.estate.loss,
        charge=resolution.allocation.total(firm) + resolution.unpaid.get(firm, 0),
    )
