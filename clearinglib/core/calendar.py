"""Business Days on the Federal Reserve's calendar, and windows of months or days."""

from calendar import SATURDAY, monthrange
from collections.abc import Container
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache

DAY = timedelta(days=1)


@cache
def _federal_reserve_holidays() -> Container[date]:
    import holidays  # slow to import, and many commands need no calendar

    return holidays.financial_holidays("FED")


@cache
def _exchange_holidays() -> Container[date]:
    import holidays

    # CME Group's own list lacks the Friday before a Saturday holiday, on which it trades for a few hours at most.
    return holidays.financial_holidays("NYSE")


@dataclass(frozen=True)
class Calendar:
    """The Federal Reserve's calendar, with the dates that a run closes or opens."""

    closed: frozenset[date] = frozenset()
    opened: frozenset[date] = frozenset()

    def is_business_day(self, day: date) -> bool:
        """Return whether a day is opened, or is a weekday that is neither a holiday nor closed."""
        if day in self.opened:
            return True
        return day.weekday() < SATURDAY and day not in self.closed and day not in _federal_reserve_holidays()

    def is_trading_day(self, day: date) -> bool:
        """Return whether a day is opened, or is a Business Day and no exchange holiday, such as Good Friday."""
        return day in self.opened or (self.is_business_day(day) and day not in _exchange_holidays())

    def add(self, day: date, business_days: int) -> date:
        """Return the date that is so many Business Days after a day."""
        for _ in range(business_days):
            day += DAY
            while not self.is_business_day(day):
                day += DAY
        return day


def add_months(day: date, months: int) -> date:
    """Return the date so many months on. A month end gives a month end, and another day keeps its number if it can."""
    year, months_into_year = divmod(day.year * 12 + day.month - 1 + months, 12)
    month_end = _month_end(year, months_into_year + 1)
    if day == _month_end(day.year, day.month):
        return month_end
    return month_end.replace(day=min(day.day, month_end.day))


def _month_end(year: int, month: int) -> date:
    _, days = monthrange(year, month)
    return date(year, month, days)


@dataclass(frozen=True)
class Window:
    """A run of calendar days, both ends included."""

    first: date
    last: date

    @classmethod
    def months_to(cls, last: date, months: int) -> "Window":
        """Return the months that end on a day. The six months to 30 June start on 1 January."""
        return cls(add_months(last, -months) + DAY, last)

    @classmethod
    def days_to(cls, last: date, days: int) -> "Window":
        """Return the calendar days that end on a day, counting that day."""
        return cls(last - (days - 1) * DAY, last)

    def __contains__(self, day: date) -> bool:
        return self.first <= day <= self.last

    def __str__(self) -> str:
        return f"{format_date(self.first)} to {format_date(self.last)}"

    def business_days(self, calendar: Calendar) -> list[date]:
        """Return the window's Business Days, in order."""
        days = (self.first + n * DAY for n in range((self.last - self.first).days + 1))
        return [day for day in days if calendar.is_business_day(day)]


def format_date(day: date) -> str:
    """Return a date as `2 March 2026`, which no reader can take for 3 February."""
    return f"{day.day} {day:%B %Y}"
