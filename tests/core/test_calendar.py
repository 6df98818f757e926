from datetime import date

import pytest

from clearinglib.core.calendar import Calendar, Window


def test_a_saturday_holiday_closes_nothing():
    assert Calendar().is_business_day(date(2026, 7, 3))  # 4 July 2026 is a Saturday


def test_a_sunday_holiday_closes_monday():
    assert Calendar().add(date(2027, 7, 2), 1) == date(2027, 7, 6)  # 4 July 2027 is a Sunday


def test_settings_add_and_remove_dates():
    calendar = Calendar(closed=frozenset([date(2026, 3, 6)]), opened=frozenset([date(2026, 3, 7)]))
    assert calendar.add(date(2026, 3, 5), 1) == date(2026, 3, 7)


@pytest.mark.parametrize(
    ("last", "months", "first"),
    [
        ("2026-06-30", 6, "2026-01-01"),
        ("2026-08-28", 6, "2026-03-01"),
        ("2026-08-30", 6, "2026-03-01"),
        ("2026-02-28", 3, "2025-12-01"),
    ],
)
def test_a_window_of_months_starts_the_day_after_and_a_month_end_steps_to_a_month_end(last, months, first):
    assert Window.months_to(date.fromisoformat(last), months).first == date.fromisoformat(first)


def test_a_window_of_days_includes_its_last():
    assert Window.days_to(date(2026, 9, 30), 30).first == date(2026, 9, 1)
