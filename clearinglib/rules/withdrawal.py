"""For which defaults a firm is liable: those while it is a member, and some after it withdraws (802.B.5, 8H913)."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from clearinglib.core.calendar import Window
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
        if "withdrawal_days" not in self.register.rulebook or self._period_of_notice(firm):
            return True
        return day <= (self.register.last_day(firm) or date.max)

    def last_day(self, firm: str) -> date | None:
        """Return the last day on which a default can charge a firm, or None if nothing releases it."""
        if "withdrawal_days" in self.register.rulebook:
            return self._last_day_under_8h913(firm)
        released = self.register.last_day(firm)
        # Notice within a period releases a member when that period ends. Any other notice releases nobody (802.B.5).
        if period := self._period_of_notice(firm):
            return max(period.last, released or period.last)
        return released

    def _last_day_under_8h913(self, firm: str) -> date | None:
        """Return a firm's Withdrawal Date, or the day after a period in which it went flat (8H913.B)."""
        leaves = self.register.last_day(firm)
        if leaves is None:
            return None
        last_day = leaves
        if went_flat_in := self._period_of_notice(firm):
            last_day = self.register.calendar.add(went_flat_in.last, 1)
        # Either way, it stays liable throughout a period that holds its Withdrawal Date.
        if leaves_in := self._period_holding(leaves):
            last_day = max(last_day, leaves_in.last)
        return last_day

    def _period_of_notice(self, firm: str) -> Window | None:
        return self._period_holding(self.register.firm_on(firm, date.max).withdrawn)

    def _period_holding(self, day: date | None) -> Window | None:
        return next((period for period in self.periods if day and day in period), None)
