"""An analyst's questions of a drill: how a charge grows, what bidding cost, and which assumption or design matters."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import NamedTuple

from clearinglib.core.errors import InputError, quoted, refuse
from clearinglib.core.money import Cents
from clearinglib.core.table import Kind, Layout, Table
from clearinglib.reporting.compare import Moved
from clearinglib.reporting.readings import Reading, reruns
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.reports.drill.waterfall.period import last_defaults
from clearinglib.rules.defaults import resolve
from clearinglib.rules.layers import TIERS, Layer
from clearinglib.rules.resolution import Resolution
from clearinglib.rules.waterfall import absorb, all_maintained
from clearinglib.solvers.loss_curve import breakpoints

CURVE = Layout("loss_curve", "every breakpoint", 1, {"loss": Kind.MONEY, "charge": Kind.MONEY, "event": Kind.WORD})
EFFECT = Layout(
    "bidding_effect",
    "every survivor",
    1,
    {"member": Kind.FIRM, "charge": Kind.MONEY, "if_competitive": Kind.MONEY, "cost": Kind.MONEY}
    | {"if_absent": Kind.MONEY, "cost_of_absence": Kind.MONEY},
)


class Effect(NamedTuple):
    """A member's charge, beside what it would have been had it bid otherwise. A saving is a negative cost."""

    member: str
    charge: Cents
    if_competitive: Cents
    cost: Cents
    if_absent: Cents | None
    cost_of_absence: Cents | None


def survived(drill: DrillFigures, member: str, defaulter: str | None = None) -> Resolution:
    """Return the named default, or else the first one that the member survives."""
    for resolution in drill.resolutions:
        if member not in resolution.resources.balances:
            continue
        if defaulter is None or resolution.defaulter == drill.firm(defaulter):
            return resolution
    raise refuse("member", f"{quoted(member)} has no fund at stake in that default. Name a member that survives it.")


def loss_curve(drill: DrillFigures, member: str, defaulter: str | None) -> Table:
    """Return the losses at which a member's charge for one default changes slope."""
    member = drill.firm(member)
    resolution = survived(drill, member, defaulter)
    if not resolution.has_loss_curve:
        where = "product classes" if resolution.by_class else "services"
        message = f"With losses in several {where} the charge depends on which one grows. Use what_if(losses=...)."
        raise refuse("loss_curve", message)
    points = breakpoints(resolution, member, drill.rulebook)
    return CURVE.fill((point.loss, point.charge, point.event) for point in points)


def bidding_effect(drill: DrillFigures) -> Table:
    """Return a row for every survivor, with the one whose bidding cost it most first."""
    effects = [effect_on(drill, member) for member in sorted(drill.charged)]
    return EFFECT.fill(sorted(effects, key=lambda effect: -effect.cost))


def effect_on(drill: DrillFigures, member: str) -> Effect:
    """Work out a member's charge again: with its fund all maintained, and with the auctions rerun without it."""
    charge = drill.charged[member]
    if_competitive = 0
    if_absent = _charge_if_absent(drill, member)
    for resolution in drill.resolutions:
        if member in resolution.resources.balances:
            if_competitive += _charge_if_competitive(drill, resolution, member)
    absence = None if if_absent is None else if_absent - charge
    return Effect(member, charge, if_competitive, charge - if_competitive, if_absent, absence)


def _charge_if_absent(drill: DrillFigures, member: str) -> Cents | None:
    """Return the charge had it not bid, or None where the desk set the tiers or the next best bids tie."""
    setup = drill.setup
    bids = tuple(bid for bid in setup.bids if bid.bidder != member)
    if len(bids) == len(setup.bids):
        return drill.charged[member]
    if setup.tier_amounts:
        return None
    lots = tuple(replace(lot, winner="") if lot.winner == member else lot for lot in setup.lots)
    try:
        resolutions = resolve(
            replace(setup, bids=bids, lots=lots), drill.settings.calendar, drill.rulebook, drill.missed_pays
        )
    except InputError:
        return None
    return sum(resolution.allocation.total(member) for resolution in resolutions)


def _charge_if_competitive(drill: DrillFigures, resolution: Resolution, member: str) -> Cents:
    balance = resolution.resources.balances[member]
    if resolution.tiers[Layer.MAINTAINED][member] == balance:
        return resolution.allocation.total(member)
    tiers = all_maintained({member: balance})
    for tier in TIERS:
        tiers[tier] = resolution.tiers[tier] | tiers[tier]
    allocation = absorb(resolution.estate.mutualized, resolution.resources, tiers, drill.rulebook)
    return allocation.total(member) - resolution.unpaid.get(member, 0)


def drill_readings(drill: DrillFigures) -> list[Reading]:
    """Rerun each other reading. Money moved is the larger of what some members bear more and others less."""
    readings = []
    for current, other, rerun in reruns(drill, _provisions_in_play(drill)):
        if drill.setup.tier_amounts and rerun.problems():
            continue  # the desk's amounts do not fit the balances that this reading leaves
        more = rerun.borne - drill.borne
        less = drill.borne - rerun.borne
        relieved = Moved(len(less), less.total())
        burdened = Moved(len(more), more.total())
        moved = max(relieved.total, burdened.total)
        by_firm = {firm: more[firm] - less[firm] for firm in sorted(more | less)}
        readings.append(Reading(current, other, moved, tuple(by_firm), relieved, burdened, by_firm))
    return sorted(readings, key=lambda reading: -reading.moved)


def _provisions_in_play(drill: DrillFigures) -> list[str]:
    """Return the provisions that have other readings, and that these inputs give something to act on."""
    setup = drill.setup
    days = {default.date for default in setup.defaults}
    names = []
    tiered = [resolution.last_rounds for resolution in drill.resolutions if not resolution.has_desks_tiers]
    if any(tiered):
        names.append("tier_share")
    if any(len(lots) > 1 for lots in tiered):
        names.append("tier_cap")
    if any(mandate.open_interest for mandate in setup.mandates) and any(lot.open_interest for lot in setup.lots):
        names.append("proportionality_threshold")
    if len(days) < len(setup.defaults):
        names.append("same_day_order")
    if len(days) > len(last_defaults(drill)):  # some period has defaults on two dates
        names.append("restoration")
    if drill.aftermath.cycles:
        names.append("haircut_days")
    return names


REPLAY = Layout(
    "replay",
    "every member under every design",
    2,
    {"design": Kind.TEXT, "member": Kind.FIRM, "before": Kind.MONEY, "after": Kind.MONEY, "change": Kind.MONEY},
)
_EXAMPLE = '{"Narrow band": {"competitive_band": 0.25}, "Half": {"tier_share": 0.5}}'


def replay(drill: DrillFigures, designs: object, what_if: Callable[..., DrillFigures]) -> Table:
    """Return what each member bears under each design: its charges, contributions and haircuts, before refunds."""
    if not (isinstance(designs, Mapping) and designs and all(isinstance(one, Mapping) for one in designs.values())):
        raise refuse("replay", f"Each design needs a name and its keywords. Write them like {_EXAMPLE}.")
    rows = []
    before = drill.borne
    for name, keywords in designs.items():
        try:
            other = what_if(**keywords)
            _ = other.checks
        except InputError as error:
            raise InputError(error.problems, f"the design {quoted(name)}") from None
        for member in sorted({*drill.charged, *other.charged, *before, *other.borne}):
            rows.append((str(name), member, before[member], other.borne[member], other.borne[member] - before[member]))
    return REPLAY.fill(rows)
