"""What would have changed one firm's charge in a drill, or its mandates in a selection. Each change is tried alone."""

from collections.abc import Iterator
from enum import Enum, auto
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

from clearinglib.core import money
from clearinglib.core.calendar import format_date
from clearinglib.core.errors import InputError
from clearinglib.core.money import Cents, decimal, share_of
from clearinglib.core.table import Kind
from clearinglib.reporting.pages.blocks import Block, absent
from clearinglib.reporting.pages.edition import Edition, edition_of
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import capital, out_of, percent
from clearinglib.reports.drill import investigate
from clearinglib.reports.drill.drill import Drill
from clearinglib.reports.drill.waterfall.members import cite_tiers
from clearinglib.reports.selection import stability
from clearinglib.reports.selection.close_calls import side_of
from clearinglib.reports.selection.selection import Selection
from clearinglib.reports.selection.standing import status_cell
from clearinglib.rules.auction import Outcome
from clearinglib.rules.layers import MEMBER_LAYERS, Layer
from clearinglib.rules.screening import Status
from clearinglib.rules.seating import Seating
from clearinglib.rules.selection import Candidate, Panel

LOSS_STEP = Fraction(1, 10)


class Move(Enum):
    """The kinds of change that are tried."""

    PASSING_BID = auto()
    EXEMPTION = auto()
    ABSENCE = auto()
    NO_TIERS = auto()
    SMALLER_LOSS = auto()
    LARGER_LOSS = auto()


class Lever(NamedTuple):
    """One change, and the firm's charge after it."""

    move: Move
    charge: Cents
    of: str = ""
    """The lot, category or defaulter."""
    amount: Cents = 0
    """The price, signed as the inputs are, or the loss."""


@lru_cache(maxsize=1)
def levers_of(drill: Drill, firm: str) -> list[Lever]:
    """Return the changes that were tried, with the one that leaves the firm's charge lowest first."""
    if firm not in drill.charged:
        return []
    levers = list(_try_other_losses(drill, firm))
    if not drill.setup.tier_amounts:  # the desk's own amounts would not follow another bid
        levers += _try_mending_misses(drill, firm)
    if_absent = investigate.effect_on(drill, firm).if_absent
    if if_absent is not None and any(firm in auction.bidders for auction in drill.auctions):
        levers.append(Lever(Move.ABSENCE, if_absent))
    if (plain := charge_without_bidding(drill, firm)) != drill.charged[firm]:
        levers.append(Lever(Move.NO_TIERS, plain))
    return sorted(levers, key=lambda lever: lever.charge)


def _try_lever(drill: Drill, firm: str, lever: Lever, **changes: Any) -> Iterator[Lever]:
    """Yield the lever with its charge, unless the change would make the inputs contradict one another."""
    try:
        yield lever._replace(charge=drill.what_if(**changes).charged[firm])
    except InputError:
        return


def _try_mending_misses(drill: Drill, firm: str) -> Iterator[Lever]:
    missed = []
    for auction in drill.last_rounds:
        lot = auction.lot
        verdict = auction.verdicts.get(firm)
        if verdict and verdict.passing is not None:
            price = drill.sign * lot.worth(verdict.passing)
            lever = Lever(Move.PASSING_BID, 0, lot.lot, price)
            yield from _try_lever(drill, firm, lever, bids={(lot.lot, firm): decimal(price)})
        elif verdict and verdict.outcome is Outcome.FAILED_TO_BID and lot.category not in drill.setup.otc_categories:
            missed.append(lot.category)
    for category in dict.fromkeys(missed):
        yield from _try_lever(drill, firm, Lever(Move.EXEMPTION, 0, category), exemptions={(firm, category): "granted"})


def _try_other_losses(drill: Drill, firm: str) -> Iterator[Lever]:
    resolution = investigate.survived(drill, firm)
    step = share_of(resolution.estate.loss, LOSS_STEP)
    if not step:
        return
    for move, change in ((Move.SMALLER_LOSS, -step), (Move.LARGER_LOSS, step)):
        loss = resolution.estate.loss + change
        lever = Lever(move, 0, resolution.defaulter, loss)
        yield from _try_lever(drill, firm, lever, total_loss={resolution.defaulter: decimal(loss)})


_BARS = {Status.EXEMPT: "Without its exemption", Status.NOT_CAPABLE: "If it were assessed as capable"}


def alternatives(analysis: Drill | Selection, member: str) -> list[Block]:
    """Show the changes that would have moved this firm's result, each tried alone."""
    edition = edition_of(analysis)
    firm = analysis.firm(member)
    if isinstance(analysis, Drill):
        return _in_a_drill(analysis, edition, firm)
    return _in_a_selection(analysis, edition, firm)


def _in_a_drill(drill: Drill, edition: Edition, firm: str) -> list[Block]:
    levers = levers_of(drill, firm)
    charge = drill.charged[firm]
    if not levers:
        return [absent(f"{edition.firm(firm)} has nothing at stake that a bid or a loss could change.")]
    columns = [Col("What-if"), Col("Its charge", Kind.MONEY), Col("Change", Kind.MONEY)]
    rows = [(capital(_condition(drill, edition, lever)), lever.charge, lever.charge - charge) for lever in levers]
    note = cite_tiers(drill, edition, f"Each change is made alone. With none, its charge is {edition.money(charge)}.")
    return [grid(edition, capital(largest_lever(drill, edition, firm)), columns, rows, note)]


def largest_lever(drill: Drill, edition: Edition, firm: str) -> str:
    """Word the change that would have saved the firm most; or if none would, the one that would have cost it most."""
    levers = levers_of(drill, firm)
    charge = drill.charged[firm]
    if levers and levers[0].charge < charge:
        return (
            f"it would pay {edition.money(charge - levers[0].charge)} less "
            f"{_condition(drill, edition, levers[0], with_figure=False)}"
        )
    if levers and levers[-1].charge > charge:
        return (
            f"it would pay {edition.money(levers[-1].charge - charge)} more "
            f"{_condition(drill, edition, levers[-1], with_figure=False)}"
        )
    return "no change that was tried moves its charge"


def _condition(drill: Drill, edition: Edition, lever: Lever, with_figure: bool = True) -> str:
    figure = f", at {edition.exact(lever.amount)}" if with_figure else ""
    match lever.move:
        case Move.PASSING_BID:
            return f"had its bid for {lever.of} been just competitive{figure}"
        case Move.EXEMPTION:
            return f"had it been exempt in {lever.of}"
        case Move.ABSENCE:
            return "had it stayed away from every auction"
        case Move.NO_TIERS:
            return "had no firm’s bidding counted"
    whose = f"the loss of {edition.firm(lever.of)}" if len(drill.resolutions) > 1 else "the loss"
    way = "smaller" if lever.move is Move.SMALLER_LOSS else "larger"
    return f"had {whose} been {money.percent(LOSS_STEP)} {way}{figure}"


def _in_a_selection(selection: Selection, edition: Edition, firm: str) -> list[Block]:
    rows = []
    movable = 0
    panels = [panel for panel in selection.ranked_panels if firm in panel.ranks]
    panels = [ranked for ranked in panels if ranked.candidate(firm).status is not Status.INELIGIBLE]
    for panel in panels:
        candidate = panel.candidate(firm)
        ways = list(_describe_ways(selection, edition, panel, candidate))
        movable += bool(ways)
        said = " ".join(ways) or "None of the changes tried."
        rows.append((panel.name, status_cell(candidate.status), said))
    if not rows:
        return [absent(f"{edition.firm(firm)} is eligible in no ranked category.")]
    title = f"In {out_of(movable, len(panels), 'category', 'categories')}, some change would alter its result"
    if not movable:
        title = "No change that was tried alters its mandates"
    columns = [Col("Category", Kind.LABEL), Col("Its status"), Col("What would change it")]
    note = (
        "Tried alone, where they apply: more or less activity, another margin weight, a month left out, and lifting "
        "an exemption or assessment. Categories in which it is ineligible, or that are not ranked, are left out."
    )
    return [grid(edition, title, columns, rows, edition.cite(selection.scored_by, then=note))]


def _describe_ways(selection: Selection, edition: Edition, panel: Panel, candidate: Candidate) -> Iterator[str]:
    firm = candidate.member
    contest = selection.contest(panel)
    if firm in panel.overrides:
        yield "Only the committee, whose override decides it."
        return
    if candidate.status in _BARS and firm in contest.admitting(candidate).gain:
        yield f"{_BARS[candidate.status]}, it would be mandated."
    if candidate.seating is Seating.GROUP_FULL:
        group = candidate.entrant.group
        holders = [holder.member for holder in panel.having(Status.MANDATED) if holder.entrant.group == group]
        yield f"Its group is at its limit of seats, with {edition.firms(holders)}."
    if selection.formula:
        yield from _by_activity(selection, edition, panel, candidate)
    for call in selection.calls:
        if call.category == panel.name and firm in (call.leaves, call.enters):
            verb = "loses" if firm == call.leaves else "takes"
            yield f"It {verb} a seat {side_of(call)} a margin weight of {percent(call.weight, 2)}."


def _by_activity(selection: Selection, edition: Edition, panel: Panel, candidate: Candidate) -> Iterator[str]:
    firm = candidate.member
    contest = selection.contest(panel)
    rival = stability.first_reserve(panel, selection.rulebook)
    if candidate.status is Status.RESERVE and (growth := contest.growth(firm)):
        yield f"With {percent(growth.needed)} more activity it would be mandated."
    if candidate.status is Status.MANDATED and (decline := contest.decline(firm)):
        yield f"With {percent(decline.needed)} less activity it would lose its mandate."
    threat = contest.growth(rival.member) if rival and candidate.status is Status.MANDATED else None
    if rival and threat and firm in threat.swing.lose:
        yield f"With {percent(threat.needed)} more activity, {edition.firm(rival.member)} would take its seat."
    swings = next(tested.swings for tested in stability.stability_of(selection) if tested.panel is panel)
    for month, swing in swings.items():
        if firm in (*swing.gain, *swing.lose):
            verb = "gain" if firm in swing.gain else "lose"
            yield f"Without the month to {format_date(month.last)}, it would {verb} a mandate."


def charge_by_layer(drill: Drill, firm: str) -> dict[Layer, Cents]:
    """Return a firm's charge over all defaults, in each layer in which it pays anything."""
    totals = {}
    for layer in MEMBER_LAYERS:
        totals[layer] = sum(resolution.allocation.charges[layer].get(firm, 0) for resolution in drill.resolutions)
    return {layer: total for layer, total in totals.items() if total}


def charge_without_bidding(drill: Drill, firm: str) -> Cents:
    """Return what the firm would have paid over all defaults, had no firm's bidding moved anything."""
    return sum(drill.plain_pro_rata(resolution).get(firm, 0) for resolution in drill.resolutions)
