"""What moves a member's charge in a drill: the size of the loss, and its own bidding."""

from dataclasses import dataclass

from clearinglib.core.money import Cents
from clearinglib.core.table import Kind
from clearinglib.reporting import charts
from clearinglib.reporting.compare import movement
from clearinglib.reporting.pages.blocks import Block, Chart, absent, say
from clearinglib.reporting.pages.edition import Edition, edition_of
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import LAYERS, brief, capital, count_in_words, curl
from clearinglib.reports.drill import investigate
from clearinglib.reports.drill.drill import Drill
from clearinglib.reports.drill.investigate import Effect
from clearinglib.reports.drill.waterfall.members import cite_tiers
from clearinglib.reports.selection.selection import Selection
from clearinglib.rules.layers import MEMBER_LAYERS, Layer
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
    """Return the curve for the named default, or the first that the firm survives; None for several classes."""
    resolution = investigate.survived(drill, firm, defaulter)
    if not resolution.has_loss_curve:
        return None
    return Curve(
        defaulter=resolution.defaulter,
        breakpoints=tuple(Breakpoint(*row) for row in investigate.loss_curve(drill, firm, defaulter).rows),
        loss=resolution.estate.loss,
        charge=resolution.allocation.total(firm) + resolution.unpaid.get(firm, 0),
    )


_NO_MONEY = "A selection charges nobody."
_EVENTS = {f"{layer} starts": f"{name} reached" for layer, name in LAYERS.items()}
_EVENTS[f"{Layer.UNCOVERED} starts"] = "Waterfall exhausted"
_HELD_FIXED = (
    "Competitive bids leave the loss and every other firm’s tiers as they are. For staying away, the auctions are "
    "rerun without the firm; a blank means that the result cannot be known."
)
_TOO_NEAR = 0.04
"""A breakpoint has no label if it is within this share of the axis from the drill's own point."""
_OVERRUN = 1.06
"""The line is drawn this far past its last point, to show that it stays level."""


def loss_curve(drill: Drill | Selection, member: str, defaulter: str | None = None) -> list[Block]:
    """Show a member's charge as the loss grows, with its breakpoints."""
    edition = edition_of(drill)
    firm = drill.firm(member)
    if not isinstance(drill, Drill):
        return [absent(_NO_MONEY)]
    if firm not in drill.charged:
        return [absent(f"{edition.firm(firm)} has no fund at stake, so no loss is charged to it.")]
    curve = curve_of(drill, firm, defaulter)
    if curve is None:
        return [say("The loss falls in several product classes, so the charge depends on which of them grows.")]
    held_fixed = f"The default of {edition.firm(curve.defaulter)}, with its bids and any earlier default held fixed."
    if drill.setup.class_funds:
        held_fixed += " What is mutualized is taken to stay in one product class."
    resolution = next(default for default in drill.resolutions if default.defaulter == curve.defaulter)
    note = edition.cite(*map(resolution.provision, MEMBER_LAYERS), then=held_fixed)
    return [
        Chart(_curve_title(edition, firm, curve), _draw(edition, curve), note),
        _breakpoints_table(edition, curve),
    ]


def _curve_title(edition: Edition, firm: str, curve: Curve) -> str:
    if not curve.largest_charge:
        return f"{edition.firm(firm)} pays nothing at any loss"
    return (
        f"{edition.firm(firm)} pays nothing up to a loss of {edition.money(curve.free_up_to)}, "
        f"and at most {edition.money(curve.largest_charge)}"
    )


def _event(point: Breakpoint) -> str:
    return _EVENTS.get(point.event, capital(curl(point.event)))


def _draw(edition: Edition, curve: Curve) -> str:
    """Draw the curve. The axes are in whole units of currency, and not in cents."""
    name = "This drill" if edition.hypothetical else "This default"
    if edition.analysis.edits:
        name = "This what-if"
    labels = [f"{name}: {edition.money(curve.charge)}", name]
    drill = charts.Point(curve.loss / 100, curve.charge / 100, labels, is_main=True)
    corners = list(map(_corner, curve.breakpoints))
    last = corners[-1]
    for place, corner in enumerate(corners):
        if abs(corner.x - drill.x) < last.x * _TOO_NEAR:  # its label would pass for the drill's
            corners[place] = corner._replace(labels=())
    path = [(corner.x, corner.y) for corner in corners]
    path.append((max(last.x, drill.x) * _OVERRUN, last.y))
    return charts.plot(
        [drill, *corners], edition.accent, ("Loss", "Charge"), lambda amount: brief(round(amount), edition.sign), path
    )


def _corner(point: Breakpoint) -> charts.Point:
    labels = []
    if point.loss:
        labels.append(_event(point).removesuffix(" reached"))
    return charts.Point(point.loss / 100, point.charge / 100, labels)


def _breakpoints_table(edition: Edition, curve: Curve) -> Block:
    title = "What the firm would pay as the loss reaches each layer"
    columns = [Col("At this point"), Col("Loss", Kind.MONEY), Col("Charge", Kind.MONEY)]
    rows = [(_event(point), point.loss, point.charge) for point in curve.breakpoints]
    return grid(edition, title, columns, rows, "Between two rows the charge moves in a straight line.")


def bidding_effect(drill: Drill | Selection) -> list[Block]:
    """Show what bidding well or badly cost or saved each member."""
    if not isinstance(drill, Drill):
        return [absent(_NO_MONEY)]
    edition = edition_of(drill)
    effects = [Effect(*row) for row in investigate.bidding_effect(drill).rows]
    effects = [effect for effect in effects if effect.cost or effect.cost_of_absence]
    if not effects:
        return [say("No member’s own bidding changed its charge.")]
    columns = [
        Col("Member", Kind.FIRM),
        Col("Charge", Kind.MONEY),
        Col("Had its bids all been\nmerely competitive", Kind.MONEY),
        Col("Cost, or saving\nif negative", Kind.MONEY),
        Col("Further cost\nof staying away", Kind.MONEY),
    ]
    rows = [
        (effect.member, effect.charge, effect.if_competitive, effect.cost, effect.cost_of_absence) for effect in effects
    ]
    note = cite_tiers(drill, edition, _HELD_FIXED)
    return [grid(edition, _effects_title(edition, effects), columns, rows, note, exact=True)]


def _effects_title(edition: Edition, effects: list[Effect]) -> str:
    costs = movement(effect.cost for effect in effects)
    parts = []
    for verb, moved in (("cost", costs.rises), ("saved", costs.falls)):
        if moved.count:
            parts.append(f"{verb} {count_in_words(moved.count, 'member')} {edition.money(moved.total)}")
    if not parts:
        return "No member’s own bidding changed its charge, but staying away would have"
    return f"Their own bidding {' and '.join(parts)}"
