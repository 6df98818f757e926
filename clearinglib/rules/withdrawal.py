"""For which defaults a firm is liable: those while it is a member, and some after it withdraws (802.B.5, 8H913)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from clearinglib.core.calendar import Window, format_date
from clearinglib.core.trace import Entry
from clearinglib.rules.register import Register


@dataclass(frozen=True)
class Liability:
    """The register, read with the cooling-off periods that keep a withdrawing member liable."""

    register: Register
    periods: Sequence[Window]

    def is_liable(self, firm: str, day: date) -> bool:
        """Return whether a default on this day can charge a firm."""
        if not self.register.is_admitted(firm, day) or self.register.has_merged(firm, day):
            return False
        return day <= (self.last_day(firm) or date.max)

    def is_fund_at_stake(self, firm: str, day: date) -> bool:
        """Return whether a liable firm's deposit can be used.

        Past its Withdrawal Date, one that went flat outside a period owes only assessments (8H913.B).
        """
        if "withdrawal_days" not in self.register.rulebook or self.period_of_notice(firm):
            return True
        return day <= (self.register.last_day(firm) or date.max)

    def last_day(self, firm: str) -> date | None:
        """Return the last day on which a default can charge a firm, or None if nothing releases it."""
        if "withdrawal_days" in self.register.rulebook:
            return self._last_day_under_8h913(firm)
        released = self.register.last_day(firm)
        # Notice within a period releases a member when that period ends. Any other notice releases nobody (802.B.5).
        period = self.period_of_notice(firm)
        if period is None or (released is None and self.has_missed_conditions(firm)):
            return released
        paid = self.register.firm_on(firm, date.max).assessments_paid
        return max(period.last, released or paid or period.last)

    def conditions_due(self, firm: str) -> date | None:
        """Return the day by which a leaver must meet Rule 913.A, if it is known when it paid (802.B.5)."""
        rulebook = self.register.rulebook
        paid = self.register.firm_on(firm, date.max).assessments_paid
        if paid is None or "conditions_days" not in rulebook or self.period_of_notice(firm) is None:
            return None
        return self.register.calendar.add(paid, rulebook.conditions_days)

    def has_missed_conditions(self, firm: str) -> bool:
        """Return whether a leaver met Rule 913.A too late for its notice to release it (802.B.5)."""
        met = self.register.firm_on(firm, date.max).conditions_met
        return (met or date.min) > (self.conditions_due(firm) or date.max)

    def _last_day_under_8h913(self, firm: str) -> date | None:
        """Return a firm's Withdrawal Date, or the day after a period in which it went flat (8H913.B)."""
        leaves = self.register.last_day(firm)
        if leaves is None:
            return None
        last_day = leaves
        if went_flat_in := self.period_of_notice(firm):
            last_day = self.register.calendar.add(went_flat_in.last, 1)
        # Either way, it stays liable throughout a period that holds its Withdrawal Date.
        if leaves_in := self._period_holding(leaves):
            last_day = max(last_day, leaves_in.last)
        return last_day

    def period_of_notice(self, firm: str) -> Window | None:
        """Return the cooling-off period in which a firm gave notice, if it gave it in one."""
        return self._period_holding(self.register.firm_on(firm, date.max).withdrawn)

    def _period_holding(self, day: date | None) -> Window | None:
        return next((period for period in self.periods if day and day in period), None)


def trace(liability: Liability, firm: str) -> Iterator[Entry]:
    """Yield whether a leaver met the conditions in time, and what paying after the period does."""
    due = liability.conditions_due(firm)
    period = liability.period_of_notice(firm)
    if due is None or period is None:
        return
    cite = liability.register.rulebook.cite
    member = next(row for row in liability.register.firms if row.member == firm)
    step = f"To leave, it must meet Rule 913.A by {format_date(due)}"
    if liability.has_missed_conditions(firm):
        step += ". It did so later, so its notice does not release it"
    elif member.conditions_met:
        step += ", and it did"
    else:
        step += ", and it is taken to do so"
    yield Entry("Leaving", firm, step, None, cite("conditions_days"), (member.source,))
    if (last := liability.last_day(firm)) and last > period.last and not member.released:
        step = f"It paid only after the period, so is liable up to {format_date(last)}"
        yield Entry("Leaving", firm, step, None, cite("paid_after_period"), (member.source,))
