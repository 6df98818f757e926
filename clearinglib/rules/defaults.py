"""Taking each default in turn, from its auctions to its members' charges (802.B, 802.H)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from typing import NamedTuple

from clearinglib.core.calendar import Calendar, Window
from clearinglib.core.money import Cents
from clearinglib.core.scalars import natural
from clearinglib.rules import calls, finalizations, porting, tranches
from clearinglib.rules.auction import Auction, run_auction
from clearinglib.rules.calls import Advance, Unpaid
from clearinglib.rules.estate import NOTHING_CROSSED, Account, Default, Estate, settle
from clearinglib.rules.model import PROPRIETARY, Member
from clearinglib.rules.period import Period, Terms
from clearinglib.rules.porting import Porting
from clearinglib.rules.register import Register, Rise, deposit_of
from clearinglib.rules.resolution import Resolution
from clearinglib.rules.rulebook import Rulebook
from clearinglib.rules.setup import Setup
from clearinglib.rules.strategies import SameDayOrder
from clearinglib.rules.tiers import Sorting, desks_tiers, sort_into_tiers
from clearinglib.rules.tranches import ByClass
from clearinglib.rules.waterfall import Allocation, Resources, absorb, all_maintained, cme_contribution
from clearinglib.rules.withdrawal import Liability


class Liquidation(NamedTuple):
    """A default whose lots are sold and whose own resources are spent, before anyone else is charged."""

    default: Default
    estate: Estate
    early_estate: Estate
    """The estate without the assets that arrived late."""
    portings: tuple[Porting, ...] = ()
    auctions: tuple[Auction, ...] = ()
    cause: str = ""
    """For a non-payer, the defaulter whose assessment it did not pay."""


@dataclass(frozen=True)
class LossSharing:
    """Who is called on for a mutualized loss, before anyone fails to pay."""

    sorting: Sorting
    allocation: Allocation
    class_losses: ByClass
    by_class: dict[str, ByClass] = field(default_factory=dict)


def resolve(
    setup: Setup, calendar: Calendar, rulebook: Rulebook, missed_pays: Mapping[str, date] | None = None
) -> tuple[Resolution, ...]:
    """Resolve the defaults in order of date. Each cooling-off period starts afresh (802.H).

    `missed_pays` has the day on which each member missed a pay in a cycle. That is a default too, though it has no
    waterfall of its own (802.B.7(b)(iii)).
    """
    register = setup.register
    missed_pays = missed_pays or {}
    days = sorted({default.date for default in setup.defaults})
    windows = cooling_off_periods([*days, *missed_pays.values()], calendar, rulebook)
    liability = Liability(register, windows)

    defaulted: set[str] = set()
    deposits: dict[str, Cents] = {}
    previous_day = date.min
    resolutions: list[Resolution] = []
    for window in windows:
        members = _members_for(window, register)
        period = Period(_terms_for(window, members, register))
        for member, deposit in deposits.items():
            period.hold(member, deposit)
        cooling_off = CoolingOff(window, period, members, defaulted, liability, setup, calendar, rulebook)
        for day in days:
            if day not in window:
                continue
            if rulebook.restoration:
                period.restore()
            cooling_off.follow_register(previous_day, day)
            # A day's cycles follow its defaults, so a pay that is missed on this day has not yet been missed.
            defaulted.update(member for member, missed_on in missed_pays.items() if missed_on < day)
            resolutions += cooling_off.resolve_day(day)
            previous_day = day
        deposits = period.deposits_afterwards({firm: register.firm_on(firm, window.last).fund for firm in members})
    return tuple(resolutions)


def _members_for(window: Window, register: Register) -> dict[str, Member]:
    """Return every firm as it stood when a period began, or when it was admitted, if that was later (802.H)."""
    members = {}
    for firm in register.firms:
        members[firm.member] = register.firm_on(firm.member, max(window.first, firm.admitted or window.first))
    return members


def _terms_for(window: Window, members: Mapping[str, Member], register: Register) -> Terms:
    """Return a period's terms. Where CME's contribution is a share of the fund, only that day's members count."""
    terms = Terms.of(list(members.values()), register.rulebook)
    return replace(terms, cme=cme_contribution(register.members_on(window.first), register.rulebook))


def cooling_off_periods(days: list[date], calendar: Calendar, rulebook: Rulebook) -> list[Window]:
    """Return the periods that defaults on these days fall in (802.H).

    A period ends some Business Days after its last default, so a default by that day extends it.
    """
    periods: list[Window] = []
    for day in sorted(days):
        last = calendar.add(day, rulebook.cooling_off_days)
        if periods and day in periods[-1]:
            periods[-1] = Window(periods[-1].first, last)
        else:
            periods.append(Window(day, last))
    return periods


def same_day_order(liquidations: Sequence[Liquidation], rulebook: Rulebook) -> list[Liquidation]:
    """Put the smaller mutualized loss first, unless the run says otherwise. Equal ones keep their order (802.H)."""
    larger_first = rulebook.same_day_order is SameDayOrder.LARGER_FIRST
    return sorted(liquidations, key=lambda liquidation: liquidation.estate.mutualized, reverse=larger_first)


@dataclass
class CoolingOff:
    """One cooling-off period, as its defaults are met one after another."""

    window: Window
    period: Period
    members: Mapping[str, Member]
    """Every firm, with its requirement for this period."""
    defaulted: set[str]
    """Every firm that has defaulted so far. The same set passes from one period to the next."""
    liability: Liability
    setup: Setup
    calendar: Calendar
    rulebook: Rulebook

    def survivors(self, day: date) -> list[str]:
        """Return the members that are liable for a default on this day and have not defaulted, by id (802.B.1)."""
        liable = {member for member in self.members if self.liability.is_liable(member, day)}
        return sorted(liable - self.defaulted)

    def still_members(self, day: date) -> set[str]:
        """Return the survivors less any past its Withdrawal Date, which neither bids nor takes customers (8H913.B)."""
        survivors = self.survivors(day)
        if "withdrawal_days" not in self.rulebook:
            return set(survivors)
        return {member for member in survivors if self.liability.register.is_member(member, day)}

    def follow_register(self, after: date, day: date) -> None:
        """Take in what has changed in the members' deposits since one day, and up to another (816, 8H07.3)."""
        register = self.setup.register
        for firm, member in self.members.items():
            for row in register.changes(firm, after, day):
                if isinstance(row, Rise) and row.date > max(self.window.first, member.admitted or date.min):
                    self.period.raise_terms(row)
                    fund = self.period.terms.requirements[firm] + self.period.bonds[firm]
                    raised = replace(member, fund=fund, max_assessment=row.max_assessment, source=row.source)
                    self.members = {**self.members, firm: raised}
                else:
                    self.period.hold(firm, deposit_of(register.firm_on(firm, row.date)))
            if member.elected and member.elected < day:  # its deposit was netted when it closed out (818.C.1(i))
                self.period.hold(firm, 0)

    def resolve_day(self, day: date) -> list[Resolution]:
        """Resolve every default of one date (802.H)."""
        defaults = [default for default in self.setup.defaults if default.date == day]
        defaults.sort(key=lambda default: default.defaulter)
        # Firms that default on one date are not survivors of one another.
        self.defaulted.update(default.defaulter for default in defaults)
        return self.resolve_in_turn([self.liquidate(default) for default in defaults])

    def resolve_in_turn(self, liquidations: Sequence[Liquidation]) -> list[Resolution]:
        """Mutualize each loss. Those who do not pay for one default before the next is taken (802.B.5)."""
        resolutions = []
        for liquidation in same_day_order(liquidations, self.rulebook):
            resolution = self.mutualize(liquidation)
            resolutions.append(resolution)
            resolutions += self.resolve_in_turn(self.default_non_payers(resolution))
        return resolutions

    def liquidate(self, default: Default) -> Liquidation:
        """Port the defaulter's customers, auction its lots, and use its own resources (802.G, 802.B.6, 802.A)."""
        members = self.still_members(default.date)
        accounts = self.setup.accounts_of(default.defaulter)
        ports = [row for row in self.setup.ports if row.defaulter == default.defaulter]
        portings = porting.port(accounts, ports, members, self.rulebook)

        lots = [lot for lot in self.setup.lots if lot.defaulter == default.defaulter]
        auctions = []
        for lot in sorted(lots, key=lambda lot: natural(lot.lot)):
            porting.refuse_if_gone(lot, accounts, portings)
            auctions.append(run_auction(lot, default.date, members, self.defaulted, self.setup, self.rulebook))

        fund = self.period.own_fund(default.defaulter)
        crossed = self.setup.crossed.get(default.defaulter, NOTHING_CROSSED)
        accounts = porting.remaining(accounts, portings)
        late = sum(row.amount for row in self.setup.late_assets if row.defaulter == default.defaulter)
        estate = settle(default, fund, accounts, auctions, self.rulebook, crossed, late)
        early = settle(default, fund, accounts, auctions, self.rulebook, crossed.received) if late else estate
        return Liquidation(default, estate, early, portings, tuple(auctions))

    def mutualize(self, liquidation: Liquidation) -> Resolution:
        """Send one loss down the waterfall, and take what is paid for it off the period's resources (802.B.1)."""
        default = liquidation.default
        survivors = self.survivors(default.date)
        withdrawn = [member for member in survivors if not self.liability.is_fund_at_stake(member, default.date)]
        self.period.add_to_cme(default.board_contribution)
        resources = self.period.resources(survivors, withdrawn)
        if self._is_called_too_late(default):
            resources = replace(resources, authority=dict.fromkeys(survivors, 0))

        sharing = self.share_loss(liquidation, resources)
        unpaid = calls.left_unpaid(default, sharing.allocation.assessments, self.setup.unpaid)
        paid = calls.as_paid(sharing.allocation, unpaid)
        self.period.bear(paid)

        advance = None
        if "advance_trigger" in self.rulebook:
            advance = calls.advance(default, liquidation.early_estate, resources, self.rulebook)

        return Resolution(
            default=default,
            cause=liquidation.cause,
            period=self.window,
            portings=liquidation.portings,
            auctions=liquidation.auctions,
            estate=liquidation.estate,
            early_estate=liquidation.early_estate,
            resources=resources,
            members=self.members,
            terms=self.period.terms,
            released=self._released(default.date, survivors),
            withdrawn=frozenset(withdrawn),
            sorting=sharing.sorting,
            class_losses=sharing.class_losses,
            by_class=sharing.by_class,
            allocation=paid,
            unpaid=unpaid,
            headroom={member: self.period.headroom[member] for member in survivors},
            deposits={member: self.period.deposits[member] for member in survivors},
            due=self._due(default, sharing.allocation, advance),
            advance=advance,
        )

    def share_loss(self, liquidation: Liquidation, resources: Resources) -> LossSharing:
        """Share a loss by the tiers (802.B.1), or by the tranches if it is in several product classes (802.B.4)."""
        estate = liquidation.estate
        defaulter = self.members[liquidation.default.defaulter]

        class_losses = {}
        if class_funds := self.setup.class_funds:
            formed = tranches.form(class_funds, resources.balances, self.setup.partners, self.rulebook)
            early = liquidation.early_estate
            class_losses = tranches.attribute(early, tranches.contributions(defaulter.member, class_funds), formed)
            class_losses = finalizations.apply_assets(early.mutualized - estate.mutualized, class_losses, early)
            if tranches.in_several_classes(class_losses):
                marked = tranches.mark_to_market(estate)
                order = list(finalizations.stages(liquidation.default, class_losses, self.setup.finalizations).values())
                allocation, by_class = tranches.absorb_by_class(class_losses, marked, formed, resources, order)
                unmoved = Sorting(all_maintained(resources.balances), defaulter)
                return LossSharing(unmoved, allocation, class_losses, by_class)

        if desks_rows := [row for row in self.setup.tier_amounts if row.defaulter == defaulter.member]:
            sorting = desks_tiers(resources.balances, defaulter, desks_rows, self.rulebook)
        else:
            sorting = sort_into_tiers(resources.balances, defaulter, liquidation.auctions, self.rulebook)
        return LossSharing(sorting, absorb(estate.mutualized, resources, sorting.tiers, self.rulebook), class_losses)

    def default_non_payers(self, resolution: Resolution) -> list[Liquidation]:
        """Put each member that does not pay its assessment into default itself (802.B.5)."""
        self.defaulted.update(resolution.unpaid)
        notices = calls.non_payments(resolution.default, resolution.unpaid, self.setup.unpaid)
        return [self.liquidate_non_payer(notice, resolution) for notice in notices]

    def liquidate_non_payer(self, notice: Unpaid, cause: Resolution) -> Liquidation:
        """Use a non-payer's own resources on what it left unpaid, as of the default that assessed it (802.B.5)."""
        member = notice.member
        default = Default(member, cause.default.date, notice.other_assets, source=notice.source)
        account = Account(member, PROPRIETARY, performance_bond=0, loss=cause.unpaid[member], source=notice.source)
        estate = settle(default, self.period.own_fund(member), [account], (), self.rulebook)
        return Liquidation(default, estate, estate, cause=cause.defaulter)

    def _released(self, day: date, survivors: Sequence[str]) -> frozenset[str]:
        """Return the firms that have not defaulted, but had withdrawn in time to bear none of a day's losses."""
        others = self.members.keys() - self.defaulted - set(survivors)
        return frozenset(firm for firm in others if (self.liability.last_day(firm) or date.max) < day)

    def _is_called_too_late(self, default: Default) -> bool:
        """Return whether the call comes after the clearing house has failed, when none can be made (818.C.2)."""
        if self.setup.failure is None or default.called is None:
            return False
        return calls.day_in_new_york(default.called) > self.setup.failure

    def _due(self, default: Default, called: Allocation, advance: Advance | None) -> datetime | None:
        """Return when members must pay. Where an advance is demanded, the time of the call is that of the demand."""
        if default.called is None:
            return None
        if advance and any(advance.calls.values()):
            return calls.advance_due(default.called, self.calendar, self.rulebook)
        if any(called.assessments.values()):
            return calls.due(default.called, self.calendar, self.rulebook)
        return None
