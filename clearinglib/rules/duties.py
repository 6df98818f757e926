"""What each member must do next, and what it must be told or paid (802.B.5, 802.F, 802.H)."""

import datetime
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from clearinglib.core.errors import require
from clearinglib.core.money import Cents
from clearinglib.core.trace import Citation

ASSESSMENT = "pay_assessment"
ADVANCE = "pay_advance"


class Obligation(NamedTuple):
    """One thing that a member must do, be told or be paid."""

    member: str
    duty: str
    """A few words of our own, joined by underscores, such as `pay_assessment`."""
    amount: Cents | None
    date: datetime.date
    """The day on which it arises."""
    due: datetime.date | None
    citation: Citation


def combine(obligations: Iterable[Obligation]) -> list[Obligation]:
    """Return the obligations in order of date. A member's are added up where only their amounts differ."""
    combined: dict[tuple[datetime.date, datetime.date, str, str], Obligation] = {}
    for row in obligations:
        key = (row.date, row.due or row.date, row.duty, row.member)
        if earlier := combined.get(key):
            row = earlier if row.amount is None else earlier._replace(amount=(earlier.amount or 0) + row.amount)
        combined[key] = row
    return [combined[key] for key in sorted(combined)]


def check(obligations: Sequence[Obligation], assessed: Counter[str]) -> str:
    """Return the invariant that the duties satisfy, or raise CheckError.

    assessed: by member, what the waterfall called of it, with any advance beyond that.
    """
    to_pay: Counter[str] = Counter()
    for row in obligations:
        if row.duty in (ASSESSMENT, ADVANCE):
            to_pay[row.member] += row.amount or 0
    is_in_order = all(row.date <= (row.due or row.date) for row in obligations)
    statement = "Each member's duties hold all that it is assessed, and none is due before it arises."
    return require(to_pay == assessed and is_in_order, statement)
