"""Who pays as losses are finalized, what an emergency borrows, and the true-up (802.B.4, 802.C, 802.D.2, 8H802.D).

A default's resolution is its final position. This module works out what was paid on the way there.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from clearinglib.core.calendar import format_date
from clearinglib.core.errors import require
from clearinglib.core.money import Cents, format_amount
from clearinglib.core.trace import Entry, Source
from clearinglib.rules import calls, finalizations, tranches
from clearinglib.rules.finalizations import DatedAmount
from clearinglib.rules.haircuts import CME
from clearinglib.rules.resolution import Resolution
from clearinglib.rules.rulebook import Rulebook
from clearinglib.rules.setup import Setup
from clearinglib.rules.waterfall import Allocation, absorb

UNPAID = "Unpaid assessments"
UNCOVERED = "Left uncovered"


class Held(NamedTuple):
    """Funds that are reserved for losses not yet final, in the order that an emergency borrows them (802.C)."""

    collateral: Cents
    cme: Cents
    fund: Cents


class Stage(NamedTuple):
    """One day on which losses became final, with what stood in reserve until then."""

    day: date
    losses: tranches.ByClass
    held: Held
    """Without any assets that arrived since the stage before."""
    commingled: Cents = 0


class Borrowing(NamedTuple):
    """What an emergency drew from the reserves, and what they could not give."""

    row: DatedAmount
    drawn: Held
    unmet: Cents
    is_early: bool
    """Whether some of the commingled tranche was left, though 802.C takes it to be spent."""


class Line(NamedTuple):
    """What one party paid as losses were finalized, and what it bears in the end."""

    party: str
    paid: Cents
    should_pay: Cents

    @property
    def difference(self) -> Cents:
        """Return what it gets back, or if negative must still give."""
        return self.paid - self.should_pay


@dataclass(frozen=True)
class TrueUp:
    """One default's payments in order of time, against its final position."""

    resolution: Resolution
    stages: list[Stage]
    late: list[DatedAmount]
    borrowings: list[Borrowing]
    lines: list[Line]
    sources: tuple[Source, ...]

    @property
    def members(self) -> list[Line]:
        """Return the survivors' lines."""
        return [line for line in self.lines if line.party in self.resolution.resources.balances]

    @property
    def returned(self) -> Cents:
        """Return what goes back to the survivors that paid too much."""
        return sum(max(0, line.difference) for line in self.members)


def settle_up(resolution: Resolution, setup: Setup, borrowings: Sequence[DatedAmount], rulebook: Rulebook) -> TrueUp:
    """Set what each party paid as losses were finalized against what it bears on the final losses (802.D.2)."""
    defaulter = resolution.defaulter
    late = sorted((row for row in setup.late_assets if row.defaulter == defaulter), key=lambda row: row.date)
    pay = pay_in_turn if setup.class_funds else pay_at_once
    stages, called = pay(resolution, setup, late, rulebook)
    unpaid = calls.left_unpaid(resolution.default, called.assessments, setup.unpaid)
    paid = calls.as_paid(called, unpaid)

    final = resolution.allocation
    mutualized = sum(sum(stage.losses.values()) for stage in stages)
    lines = [
        Line(defaulter, resolution.estate.loss - mutualized, resolution.estate.used),
        Line(CME, paid.cme, final.cme),
        *(Line(member, paid.total(member), final.total(member)) for member in resolution.survivors),
    ]
    unmet = [
        Line(UNPAID, sum(unpaid.values()), sum(resolution.unpaid.values())),
        Line(UNCOVERED, paid.uncovered, final.uncovered),
    ]
    lines += [line for line in unmet if line.paid or line.should_pay]
    borrowed = borrow([row for row in borrowings if row.defaulter == defaulter], stages, late)
    dated = [row.source for row in setup.finalizations if row.defaulter == defaulter]
    return TrueUp(resolution, stages, late, borrowed, lines, (*dated, *(row.source for row in late)))


def pay_at_once(
    resolution: Resolution, setup: Setup, late: Sequence[DatedAmount], rulebook: Rulebook
) -> tuple[list[Stage], Allocation]:
    """Meet the whole loss on the day that its last part is final, where the fund has no tranches (802.B.1)."""
    estate = resolution.early_estate
    resources = resolution.resources
    days = [row.date for row in setup.finalizations if row.defaulter == resolution.defaulter]
    day = max(days, default=resolution.default.date)
    loss = max(0, estate.mutualized - sum(row.amount for row in late if row.date <= day))
    held = Held(estate.own_resources, resources.cme, sum(resources.balances.values()))
    return [Stage(day, {tranches.NO_CLASS: loss}, held)], absorb(loss, resources, resolution.tiers, rulebook)


def pay_in_turn(
    resolution: Resolution, setup: Setup, late: Sequence[DatedAmount], rulebook: Rulebook
) -> tuple[list[Stage], Allocation]:
    """Meet each class's loss on the day that it is final, holding funds back for the open classes (802.B.4)."""
    estate = resolution.early_estate
    resources = resolution.resources
    formed = tranches.form(setup.class_funds, resources.balances, setup.partners, rulebook)
    funds = tranches.contributions(resolution.defaulter, setup.class_funds)
    by_day = finalizations.stages(resolution.default, formed.holdings, setup.finalizations)
    in_order = finalizations.losses_in_order(estate, funds, formed, by_day)
    losses = finalizations.losses_when_final(in_order, estate, by_day, late)

    needs = finalizations.calls_on_the_defaulter(estate, formed, by_day.values())
    collateral = estate.own_resources
    drawing = tranches.Drawing(tranches.mark_to_market(estate), formed, resources)
    stages: list[Stage] = []
    for day, classes in by_day.items():
        arrived = sum(row.amount for row in late if stages and row.date <= stages[-1].day)
        held = Held(max(0, collateral + arrived), drawing.cme.total(), drawing.funds.total())
        final = {name: losses[name] for name in classes}
        stages.append(Stage(day, final, held, drawing.commingled))
        drawing.finalize(final)
        drawing.lend()
        collateral -= sum(needs[name] - losses[name] for name in classes)  # what they did not mutualize

    if resolution.by_class or tranches.in_several_classes(losses):
        return stages, drawing.allocation()
    return stages, absorb(sum(losses.values()), resources, resolution.tiers, rulebook)


def borrow(rows: Sequence[DatedAmount], stages: Sequence[Stage], late: Sequence[DatedAmount]) -> list[Borrowing]:
    """Draw each borrowing from what is held. The reserves are whole again when the next loss is final (802.C)."""
    borrowings = []
    previous = date.min
    for stage in (*stages, Stage(date.max, {}, Held(0, 0, 0))):
        used = [0, 0, 0]
        for row in sorted((row for row in rows if previous <= row.date < stage.day), key=lambda row: row.date):
            arrived = sum(asset.amount for asset in late if stage.losses and previous < asset.date <= row.date)
            need = row.amount
            drawn = []
            for place, held in enumerate(stage.held._replace(collateral=stage.held.collateral + arrived)):
                drawn.append(min(need, held - used[place]))
                used[place] += drawn[-1]
                need -= drawn[-1]
            borrowings.append(Borrowing(row, Held(*drawn), need, is_early=stage.commingled > 0))
        previous = stage.day
    return borrowings


def check(true_ups: Sequence[TrueUp]) -> Iterator[str]:
    """Yield the invariants that the true-ups satisfy, or raise CheckError."""
    is_balanced = all(sum(line.difference for line in true_up.lines) == 0 for true_up in true_ups)
    yield require(is_balanced, "Each true-up adds up to zero.")
    statement = "Before its true-up, as after it, every cent of a loss is borne once."
    for true_up in true_ups:
        require(sum(line.paid for line in true_up.lines) == true_up.resolution.estate.loss, statement)
    yield statement


def trace(true_up: TrueUp, scope: str, rulebook: Rulebook) -> Iterator[Entry]:
    """Yield the late assets, each loss as it became final, any borrowing, and each party's true-up."""
    for row in true_up.late:
        step = f"Assets of the defaulter arrive on {format_date(row.date)}"
        yield Entry(scope, "", step, row.amount, rulebook.cite("late_assets"), (row.source,))
    for stage in true_up.stages:
        for name, loss in stage.losses.items():
            in_class = f" in the {name} class" if name else ""
            step = f"On {format_date(stage.day)} the loss to mutualize{in_class} is"
            yield Entry(scope, "", step, loss, rulebook.cite("finalization" if name else "true_up"), true_up.sources)
    for row, drawn, *_ in true_up.borrowings:
        for amount, what in zip(drawn, ("the defaulter's collateral", "CME's contribution", "the fund"), strict=True):
            if amount:
                step = f"On {format_date(row.date)} an emergency borrows from {what}"
                yield Entry(scope, "", step, amount, rulebook.cite("borrowing"), (row.source,))
    for line in true_up.lines:
        if line.difference and (line.party == CME or line.party in true_up.resolution.resources.balances):
            outcome = "gets back" if line.difference > 0 else "must still pay"
            step = f"It paid {format_amount(line.paid)} and bears {format_amount(line.should_pay)}, so it {outcome}"
            yield Entry(scope, line.party, step, abs(line.difference), rulebook.cite("true_up"), true_up.sources)
