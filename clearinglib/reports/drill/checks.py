"""The checks on input rows that several of a drill's sections make alike."""

from collections.abc import Iterable, Iterator

from clearinglib.core.calendar import format_date
from clearinglib.core.errors import Problem
from clearinglib.rules.finalizations import DatedAmount, Finalization
from clearinglib.rules.ledger import DefaultCycle
from clearinglib.rules.setup import Setup

HOUSE_HAS_NO_CUSTOMER = "A proprietary account has no customer. Clear this cell."


def check_not_before_default(
    rows: Iterable[DefaultCycle | Finalization | DatedAmount], setup: Setup
) -> Iterator[Problem]:
    """Refuse each row that is dated before the default which it is about."""
    dates = setup.default_dates
    for row in rows:
        if row.date < dates[row.defaulter]:
            message = f"This is before the default, on {format_date(dates[row.defaulter])}. Correct it."
            yield Problem(row.source.at("date"), message)
