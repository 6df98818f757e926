"""Each default in turn, from its auctions to its members' charges (802.B, 802.H)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import NamedTuple

from clearinglib.core.calendar import Calendar, Window
from clearinglib.core.money import Cents
from clearinglib.core.scalars import natural
from clearinglib.core.trace import Record
from clearinglib.rules import auction, calls, porting, tranches, withdrawal
from clearinglib.rules import resolution as steps
from clearinglib.rules.auction import Auction, run_auction
from clearinglib.rules.calls import Advance
from clearinglib.rules.drill_model import Account, Book, Default, Unpaid
from clearinglib.rules.estate import Estate, settle, trace
from clearinglib.rules.model import PROPRIETARY
from clearinglib.rules.period import Period, Terms
from clearinglib.rules.porting import Porting
from clearinglib.rules.resolution import Resolution
from clearinglib.rules.rulebook import Rulebook
from clearinglib.rules.strategies import SameDayOrder
from clearinglib.rules.tiers import desks_tiers, sort_into_tiers
from clearinglib.rules.tiers import trace as trace_tiers
from clearinglib.rules.tranches import ByClass
from clearinglib.rules.waterfall import Allocation, Resources, Tiers, absorb, all_maintained


class CloseOut(NamedTuple):
    """A default whose lots are sold and whose own resources are spent, before anyone else is charged."""

    default: Default
    auctions: tuple[Auction, ...]
    estate: Estate
    cause: str
    portings: tuple[Porting, ...] = ()


class LossSharing(NamedTuple):
    """Who is called on for a mutualized loss, before anyone fails to pay."""

    tiers: Tiers
    allocation: Allocation
    by_class: dict[str, ByClass]
    is_desks: bool = False
    is_alternate: bool = False


def resolve(book: Book, calendar: Calendar, rulebook: Rulebook, record: Record) -> tuple[Resolution, ...]:
    """802.H: defaults are taken by date. Each period starts afresh, and balances are restored between its dates."""
    terms = Terms.of(book.members, rulebook)
    days = sorted({default.date for default in book.defaults})
    defaulted: set[str] = set()
    resolutions: list[Resolution] = []
    windows = cooling_off_periods(days, calendar, rulebook)
    liable = {member.member: withdrawal.last_day_liable(member, windows, calendar, rulebook) for member in book.members}
    for window in windows:
        cooling_off = CoolingOff(window, Period(terms), defaulted, liable, book, calendar, rulebook, record)
        for day in days:
            if day in window:
                resolutions += cooling_off.resolve_day(day)
    return tuple(resolutions)


def cooling_off_periods(days: list[date], calendar: Calendar, rulebook: Rulebook) -> list[Window]:
    """802.H: a period ends some Business Days after its last default. A default by that day extends it."""
    periods: list[Window] = []
    for day in sorted(days):
        last = calendar.add(day, rulebook.cooling_off_days)
        if periods and day in periods[-1]:
            periods[-1] = Window(periods[-1].first, last)
        else:
            periods.append(Window(day, last))
    return periods


def same_day_order(close_outs: Sequence[CloseOut], rulebook: Rulebook) -> list[CloseOut]:
    """802.H: the smaller mutualized loss goes first, unless the run says otherwise. Equal ones keep their order."""
    larger_first = rulebook.same_day_order is SameDayOrder.LARGER_FIRST
    return sorted(close_outs, key=lambda close_out: close_out.estate.mutualized, reverse=larger_first)


@dataclass
class CoolingOff:
    """One cooling-off period, as its defaults are met one after another."""

    window: Window
    period: Period
    defaulted: set[str]
    """Every firm that has defaulted so far. The same set passes from one period to the next."""
    liable_until: Mapping[str, date | None]
    book: Book
    calendar: Calendar
    rulebook: Rulebook
    record: Record

    def survivors(self, day: date) -> list[str]:
        """802.B.1: the members that are liable for a default on this day and have not defaulted, in order of id."""
        liable = {member for member, last in self.liable_until.items() if last is None or day <= last}
        return sorted(liable - self.defaulted)

    def still_members(self, day: date) -> set[str]:
        """8H913.B: the survivors less any past its Withdrawal Date, which owes no bid and takes no customers."""
        found = set(self.survivors(day))
        for member in self.book.members:
            left = withdrawal.withdrawal_date(member, self.calendar, self.rulebook)
            if left and day > left:
                found.discard(member.member)
        return found

    def resolve_day(self, day: date) -> list[Resolution]:
        """802.F, 802.H: firms that default on one date share one balance, and are not survivors of one another."""
        if self.rulebook.restoration:
            self.period.restore()
        defaults = [default for default in self.book.defaults if default.date == day]
        defaults.sort(key=lambda default: default.defaulter)
        self.defaulted.update(default.defaulter for default in defaults)
        return self.resolve_in_turn([self.close_out(default) for default in defaults])

    def resolve_in_turn(self, close_outs: Sequence[CloseOut]) -> list[Resolution]:
        """802.B.5: each loss is mutualized, and those who do not pay for it default before the next is taken."""
        resolutions = []
        for close_out in same_day_order(close_outs, self.rulebook):
            resolution = self.mutualize(close_out)
            resolutions.append(resolution)
            resolutions += self.resolve_in_turn(self.default_non_payers(resolution))
        return resolutions

    def close_out(self, default: Default) -> CloseOut:
        """802.G, 802.B.6, 802.A: customers port, lots are auctioned, and the defaulter's resources are used."""
        book, record, members = self.book, self._record_of(default), self.still_members(default.date)
        accounts = [account for account in book.accounts if account.defaulter == default.defaulter]
        ports = [row for row in book.ports if row.defaulter == default.defaulter]
        portings = porting.port(accounts, ports, members, self.rulebook)
        record.entries += porting.trace(portings, record.scope, self.rulebook)
        lots = [lot for lot in book.lots if lot.defaulter == default.defaulter]
        auctions = []
        for lot in sorted(lots, key=lambda lot: natural(lot.lot)):
            porting.refuse_if_gone(lot, accounts, portings)
            auctions.append(run_auction(lot, default.date, members, self.defaulted, book, self.rulebook))
            record.entries += auction.trace(auctions[-1], self.rulebook, record.scope)
        estate = self._settle(default, porting.remaining(accounts, portings), auctions)
        return CloseOut(default, tuple(auctions), estate, "", portings)

    def mutualize(self, close_out: CloseOut) -> Resolution:
        """802.B.1: one loss goes down the waterfall, and what is paid for it comes off the period's resources."""
        default, record = close_out.default, self._record_of(close_out.default)
        resources = self.period.resources(self.survivors(default.date))
        if self._is_called_too_late(default):
            resources = replace(resources, authority=dict.fromkeys(resources.authority, 0))
        steps.note_balances(self.book.members, resources, self.defaulted, self.rulebook, record)

        sharing = self.share_loss(close_out, resources)
        assessed = sharing.allocation.assessments
        unpaid = calls.left_unpaid(default, assessed, self.book.unpaid)
        paid = calls.as_paid(sharing.allocation, unpaid)
        self.period.bear(paid)

        advance = self._advance(close_out, resources)
        resolution = Resolution(
            default=default,
            cause=close_out.cause,
            period=self.window,
            auctions=close_out.auctions,
            estate=close_out.estate,
            resources=resources,
            tiers=sharing.tiers,
            allocation=paid,
            unpaid=unpaid,
            headroom={member: self.period.headroom[member] for member in resources.balances},
            by_class=sharing.by_class,
            has_desks_tiers=sharing.is_desks,
            due=self._due(default, assessed, advance),
            advance=advance,
            portings=close_out.portings,
            is_alternate=sharing.is_alternate,
        )
        steps.note_charges(resolution, self.book, self.rulebook, record)
        return resolution

    def share_loss(self, close_out: CloseOut, resources: Resources) -> LossSharing:
        """802.B.1, 802.B.4: a loss in one product class follows the tiers, and losses in several the tranches."""
        rulebook, class_funds = self.rulebook, self.book.class_funds
        estate, record = close_out.estate, self._record_of(close_out.default)
        defaulter, is_alternate = self.book.member(close_out.default.defaulter), False
        if class_funds:
            formed = tranches.form(class_funds, resources.balances, rulebook)
            losses = tranches.attribute(estate, tranches.contributions(defaulter.member, class_funds), formed)
            if tranches.in_several_classes(losses):
                steps.note_class_losses(losses, class_funds, rulebook, record)
                allocation, met = tranches.absorb_by_class(losses, tranches.mark_to_market(estate), formed, resources)
                return LossSharing(all_maintained(resources.balances), allocation, met)
            is_alternate = tranches.is_alternate(losses)
        desks = [row for row in self.book.tier_amounts if row.defaulter == defaulter.member]
        if desks:
            sorting = desks_tiers(resources.balances, defaulter, desks, rulebook)
        else:
            sorting = sort_into_tiers(resources.balances, defaulter, close_out.auctions, rulebook)
        record.entries += trace_tiers(sorting, self.book.members, rulebook, record.scope)
        tiers = sorting.tiers
        return LossSharing(tiers, absorb(estate.mutualized, resources, tiers, rulebook), {}, bool(desks), is_alternate)

    def default_non_payers(self, resolution: Resolution) -> list[CloseOut]:
        """802.B.5: a member that does not pay its assessment is itself in default."""
        self.defaulted.update(resolution.unpaid)
        notices = calls.non_payments(resolution.default, resolution.unpaid, self.book.unpaid)
        return [self.close_out_non_payer(notice, resolution) for notice in notices]

    def close_out_non_payer(self, notice: Unpaid, cause: Resolution) -> CloseOut:
        """802.B.5: it defaults on the date of the default that assessed it, and its loss is what it left unpaid."""
        unpaid = cause.unpaid[notice.member]
        steps.note_non_payment(notice, unpaid, self.rulebook, self._record_of(cause.default))
        default = Default(notice.member, cause.default.date, notice.other_assets, source=notice.source)
        account = Account(notice.member, PROPRIETARY, performance_bond=0, loss=unpaid, source=notice.source)
        return CloseOut(default, (), self._settle(default, [account], ()), cause.defaulter)

    def _settle(self, default: Default, accounts: Sequence[Account], auctions: Sequence[Auction]) -> Estate:
        record, balance = self._record_of(default), self.period.balances[default.defaulter]
        estate = settle(default, balance, accounts, auctions, self.rulebook)
        record.entries += trace(estate, default, auctions, self.rulebook, record.scope)
        steps.note_own_fund(self.book.member(default.defaulter), balance, self.rulebook, record)
        return estate

    def _is_called_too_late(self, default: Default) -> bool:
        """818.C.2: no assessment can be made once the clearing house has failed."""
        if self.book.failure is None or default.called is None:
            return False
        return calls.day_in_new_york(default.called) > self.book.failure

    def _due(self, default: Default, assessed: dict[str, Cents], advance: Advance | None) -> datetime | None:
        """Where an advance is demanded, the time of the call is that of the demand."""
        if default.called is None:
            return None
        if advance and any(advance.calls.values()):
            return calls.advance_due(default.called, self.calendar, self.rulebook)
        if any(assessed.values()):
            return calls.due(default.called, self.calendar, self.rulebook)
        return None

    def _advance(self, close_out: CloseOut, resources: Resources) -> Advance | None:
        if "advance_trigger" not in self.rulebook:
            return None
        return calls.advance(close_out.default, close_out.estate, resources, self.rulebook)

    def _record_of(self, default: Default) -> Record:
        return self.record.within(steps.scope(self.book.member(default.defaulter), default.date))
