"""What the rules make of a drill's inputs: each default's resolution, and whatever lies beyond the waterfall."""

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from functools import cached_property
from typing import Self

from clearinglib.core.errors import InputError
from clearinglib.core.money import Cents
from clearinglib.inputs.services import service_of
from clearinglib.inputs.settings.declarations import EDITS
from clearinglib.inputs.tables.table import F
from clearinglib.reporting.sections import SectionedAnalysis
from clearinglib.reporting.what_ifs import funds
from clearinglib.reporting.what_ifs.exemptions import with_exemptions
from clearinglib.reports.drill import edits
from clearinglib.reports.drill.book.gathering import gathered, given_positions, given_prices, has_survivors
from clearinglib.reports.drill.setup import edited_setup, seen_from, setup_of
from clearinglib.rules import model, services, timeline
from clearinglib.rules.auction import Auction
from clearinglib.rules.bridge import bridges_of_all, positions_after
from clearinglib.rules.defaults import cooling_off_periods
from clearinglib.rules.estate import Account, Crossed
from clearinglib.rules.haircuts import Aftermath, Contribution, repaid_in, run_cycles
from clearinglib.rules.layers import MEMBER_LAYERS
from clearinglib.rules.lots import Lot
from clearinglib.rules.porting import Moves
from clearinglib.rules.resolution import Resolution
from clearinglib.rules.settlement import Settlement
from clearinglib.rules.setup import Setup
from clearinglib.rules.tear_ups import Position, TearUpOrder
from clearinglib.rules.timeline import Timeline
from clearinglib.rules.variation import MarkedBook, Prices, mark_to_market
from clearinglib.rules.waterfall import absorb, all_maintained
from clearinglib.rules.withdrawal import Liability


class DrillFigures(SectionedAnalysis):
    """Everything that a drill computes from its inputs. Its checks, flags and tables all read from this."""

    made_from: "DrillFigures | None" = None
    """The same drill before its total loss was set, which then need not be worked again."""

    is_taken_alone = False
    """Whether nothing crosses to it from the other services. What does cross is worked out from such drills."""
    lead: "DrillFigures | None" = None
    """The drill in whose report this one is another service."""

    @property
    def sign(self) -> int:
        """Multiplying by this turns a quote as written into what the bidder would pay, and back."""
        if self.settings.prices == "clearing_house_pays":
            return -1
        return 1

    def turned(self, price: Cents | None) -> Cents | None:
        """Return a price multiplied by `sign`. A pass, or a lot with no mark, still has none."""
        if price is None:
            return None
        return self.sign * price

    @cached_property
    def setup(self) -> Setup:
        """Return the inputs as the rules take them, with prices turned and each what-if applied."""
        if self.is_joined and not self.is_taken_alone:
            return replace(self.alone[self.service].setup, crossed=self.joint.crossed.get(self.service, {}))
        return edited_setup(setup_of(self, self.sign), self.sign, self, self._at_total_loss)

    @property
    def service(self) -> str:
        """Which service it is of: base, irs or cds."""
        return service_of(self.settings)

    @property
    def is_joined(self) -> bool:
        """Whether it is one of several services. A what-if on who defaults leaves the others out."""
        return bool(self.inputs.services) and not edits.defaulters_are_changed(self)

    def view_of(self, service: str) -> Self:
        """Return a new analysis of one service of this drill, which has this one among its others."""
        if service == self.service:
            return type(self)(self.settings, self.inputs)
        return type(self)(*seen_from(service, self.settings, self.inputs))

    @cached_property
    def alone(self) -> "dict[str, DrillFigures]":
        """By service, its drill before anything crosses."""
        if self.lead:
            return self.lead.alone
        drills: dict[str, DrillFigures] = {}
        for name in (self.service, *(service.name for service in self.inputs.services)):
            drills[name] = self.view_of(name)
            drills[name].is_taken_alone = True
        return drills

    @cached_property
    def others(self) -> dict[str, Self]:
        """By service, each other drill that this one reports, with what crosses."""
        if not self.is_joined or self.lead or self.is_taken_alone:
            return {}
        drills = {service.name: self.view_of(service.name) for service in self.inputs.services}
        for drill in drills.values():
            drill.lead = self
        return drills

    @cached_property
    def joint(self) -> services.Joint:
        """All that crosses between the services. Nothing does while one has a fault, which its checks then report."""
        if self.lead:
            return self.lead.joint
        if self.is_joined and not self.is_taken_alone and not self.inputs.unsound:
            with suppress(InputError):
                if not any(drill.contradictions() for drill in self.alone.values()):
                    days = [default.date for drill in self.alone.values() for default in drill.setup.defaults]
                    return services.join({name: drill.resolve_with for name, drill in self.alone.items()}, days)
        return services.Joint([], {})

    def resolve_with(self, crossed: Mapping[str, Crossed]) -> tuple[Resolution, ...]:
        """Return each default's resolution if this much crosses from the other services."""
        return self._run(replace(self.setup, crossed=crossed)).resolutions

    def _run(self, setup: Setup) -> Timeline:
        return timeline.run(setup, self.given_settlements, self.contributions, self.settings.calendar, self.rulebook)

    def _at_total_loss(self, place: int) -> Sequence[Account]:
        before = self.made_from
        if before is None or before.changes != self.changes[:place]:
            earlier = self.settings.changing(**{EDITS: [edit.written() for edit in self.changes[:place]] or None})
            before = type(self)(earlier, self.inputs)
            if before.problems():  # this drill has them too, and reports them
                return before.setup.accounts
        return edits.with_total_loss(self.changes[place], before.setup.accounts, before.resolutions, self)

    def edited_members(self, members: Sequence[model.Member]) -> tuple[model.Member, ...]:
        """Return the members after any what-if on their funds."""
        return funds.with_funds(members, self)

    def edited_exemptions(self, exemptions: Sequence[model.Exemption]) -> tuple[model.Exemption, ...]:
        """Return the exemptions after any what-if on them."""
        categories = {lot.category for lot in self.inputs.facts("lots", Lot)}
        categories |= {mandate.category for mandate in self.inputs.facts("mandates", model.Mandate)}
        return with_exemptions(exemptions, sorted(categories), self)

    def day_of(self, lot: Lot) -> date:
        """Return the day of a lot's default, which decides who may bid for it and who must."""
        return self.setup.default_dates.get(lot.defaulter) or self.first_default_date

    @property
    def day(self) -> date:
        """The `as_of` setting, or else the day of the last row of `defaults`."""
        return self.settings.as_of or max(self.inputs.tables["defaults"].distinct("date"), default=date.max)

    @cached_property
    def left_out(self) -> list[str]:
        """The tables that were given, but do not hold once a what-if changes who defaults."""
        if not edits.defaulters_are_changed(self):
            return []
        tables = self.inputs.tables
        return sorted(name for name, table in tables.items() if table and table.schema.depends_on_defaulters)

    def facts(self, table: str, kind: type[F]) -> tuple[F, ...]:
        """Return a table's rows, unless a what-if leaves it out."""
        if table in self.left_out:
            return ()
        return self.inputs.facts(table, kind)

    @cached_property
    def given_settlements(self) -> tuple[Settlement, ...]:
        """The rows of `settlements`, whether or not a haircut needs them."""
        return self.facts("settlements", Settlement)

    @cached_property
    def prices(self) -> Prices:
        """The rows of `settlement_prices`, by cycle and contract."""
        return {} if "settlement_prices" in self.left_out else given_prices(self)

    @cached_property
    def later_prices(self) -> Prices:
        """The prices that can settle the survivors' positions. The first only open, as the last book's closing ones."""
        if gathered(self).problems:
            return {}
        if not gathered(self).books:
            return self.prices
        closed = max(book.marks.cycles[-1] for book in gathered(self).books)
        later = {when: prices for when, prices in self.prices.items() if when >= closed}
        return later if len(later) > 1 and has_survivors(self) else {}

    @property
    def is_marked(self) -> bool:
        """Whether positions and prices stand in for `settlements`. Beside that table, prices serve only tear-ups."""
        return bool(self.later_prices) and not self.given_settlements

    @cached_property
    def timeline(self) -> Timeline:
        """Every default and every cycle, each of which sees what came before."""
        return self._run(self.setup)

    @cached_property
    def resolutions(self) -> tuple[Resolution, ...]:
        """Each default's resolution, in the order that they are taken."""
        return self.timeline.resolutions

    @cached_property
    def aftermath(self) -> Aftermath:
        """How contributions and haircuts meet what the waterfall leaves uncovered (802.B.7)."""
        if not self.is_marked:
            return self.timeline.aftermath
        # Prices show no pay as missed, so the cycles that they give cannot change the defaults.
        calendar = self.settings.calendar
        failure = self.setup.failure
        return run_cycles(self.resolutions, self.settlements, self.contributions, calendar, self.rulebook, failure)

    @cached_property
    def defaulted_on(self) -> dict[str, date]:
        """The day on which each firm went into default, by a missed pay if that came first."""
        return {resolution.defaulter: resolution.default.date for resolution in self.resolutions} | self.missed_pays

    @property
    def missed_pays(self) -> dict[str, date]:
        """The day on which each member went into default by missing a pay in a cycle."""
        return self.timeline.missed_pays

    @cached_property
    def liability(self) -> Liability:
        """Which firms a default on any day can charge."""
        days = [*(default.date for default in self.setup.defaults), *self.missed_pays.values()]
        return Liability(self.register, cooling_off_periods(days, self.settings.calendar, self.rulebook))

    @cached_property
    def moves(self) -> Moves:
        """Where the customers that ported have gone."""
        return timeline.moves_in(self.resolutions)

    @cached_property
    def marked(self) -> MarkedBook:
        """The positions through the cycles: their variation (814), and any portion that is torn up (802.B.8(c))."""
        prices = self.later_prices if self.is_marked else {}
        return mark_to_market(self.open_positions, prices, self.tear_up_orders, self.defaulted_on, self.moves)

    @cached_property
    def settlements(self) -> Sequence[Settlement]:
        """The pays and collects of the cycles after the default, as given or as prices give them."""
        if self.is_marked:
            return self.marked.settlements
        return [self.moves.move(row, row.date) for row in self.given_settlements]

    @property
    def service_ends(self) -> date | None:
        """The day of the last cycle, if the `termination` setting ends the service."""
        if self.settings.termination and self.settlements:
            return self.settlements[-1].date
        return None

    @cached_property
    def positions(self) -> tuple[Position, ...]:
        """The rows of `positions`."""
        return () if "positions" in self.left_out else given_positions(self)

    @cached_property
    def open_positions(self) -> Sequence[Position]:
        """The positions that later cycles settle, and that a tear-up would reduce: those that the books leave."""
        books, others, _ = gathered(self)
        if not books or not self.positions:
            return self.positions
        if not has_survivors(self):
            return ()
        return positions_after(bridges_of_all(books, self.resolutions), others, self.names)

    @cached_property
    def tear_up_orders(self) -> tuple[TearUpOrder, ...]:
        """The instructions to tear up a portion of a defaulted position."""
        return self.facts("tear_up_orders", TearUpOrder)

    @cached_property
    def contributions(self) -> tuple[Contribution, ...]:
        """What members and customers offer towards an uncovered loss."""
        return self.facts("contributions", Contribution)

    @property
    def first_default_date(self) -> date:
        """Return the day on which the drill begins."""
        return min(default.date for default in self.setup.defaults)

    @property
    def auctions(self) -> list[Auction]:
        """Every round of every lot, default by default."""
        auctions: list[Auction] = []
        for resolution in self.resolutions:
            auctions += resolution.auctions
        return auctions

    @property
    def last_rounds(self) -> list[Auction]:
        """The auctions that count as lots, since no other round replaces them."""
        return [auction for auction in self.auctions if not auction.lot.replaced_by]

    def plain_pro_rata(self, resolution: Resolution) -> dict[str, Cents]:
        """Return what each survivor would have paid for this default had bidding moved nothing."""
        if resolution.by_class:
            return {member: resolution.allocation.total(member) for member in resolution.survivors}
        resources = resolution.resources
        plain = absorb(resolution.estate.mutualized, resources, all_maintained(resources.balances), self.rulebook)
        return {member: plain.total(member) - resolution.unpaid.get(member, 0) for member in resolution.survivors}

    @cached_property
    def charged(self) -> Counter[str]:
        """Return each survivor's fund used and assessments, over all defaults."""
        totals: Counter[str] = Counter()
        for resolution in self.resolutions:
            for member in resolution.survivors:
                totals[member] += resolution.allocation.total(member)
        return totals

    @cached_property
    def borne(self) -> Counter[str]:
        """Each member's charges, contributions and haircuts, less what a cycle's surplus repays, before any refund."""
        repaid = repaid_in(self.aftermath.cycles, *MEMBER_LAYERS)
        return self.charged + self.aftermath.voluntary + self.aftermath.haircuts - repaid

    @cached_property
    def used(self) -> Counter[str]:
        """Return each layer's use, over all defaults. It adds up to the whole loss."""
        totals: Counter[str] = Counter()
        for resolution in self.resolutions:
            totals.update(resolution.used)
        return totals

    @property
    def most_affected(self) -> str:
        """The member that bears most. Where none bears anything, a survivor."""
        return max(self.names, key=lambda member: (self.borne[member], member in self.charged))
