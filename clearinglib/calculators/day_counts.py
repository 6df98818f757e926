"""The last day for each thing that a rule allows or requires within so many days of an event."""

from datetime import date
from typing import NamedTuple

import pandas as pd

from clearinglib.calculators.tables import Row, as_result, read_rows
from clearinglib.core.calendar import DAY, Calendar
from clearinglib.core.money import Cents
from clearinglib.inputs.tables.schema import DATE, Column, Schema, Type


class _Count(NamedTuple):
    """What is to be done after an event, and within how many days."""

    action: str
    paragraph: str
    days: int
    in_business_days: bool = True


_COUNTS = {
    "clearport_submission": _Count("Void the trade", "808.H", 3),
    "unreconciled_trade": _Count("Submit it as an as-of trade", "809.B", 1),
    "delivery_payment": _Count("Adjust the payment", "812", 10),
    "surcharge": _Count("File an appeal", "852", 10),
    "error": _Count("Transfer the trade", "853.A.1.ii", 3),
    "option_assignment": _Count("Net the positions", "854.B.2", 1),
    "capital_shortfall": _Count("Restore the capital", "8H04.2", 3),
    "statement_filed": _Count("Give the statement to the clearing house", "8H04.6", 5, in_business_days=False),
    "application_refused": _Count("Appeal to the Board", "8H912", 10, in_business_days=False),
    "withdrawal_notice": _Count("Close or transfer the positions", "8H913.C", 10),
    "margin_shortfall": _Count("Call for performance bond", "8H930.E.1", 1),
    "quarter_end": _Count("Furnish the quarterly statements", "8H934", 40, in_business_days=False),
}
_APPEALS_ABOVE: Cents = 25_000_00
_EVENTS = Schema("events", "Events that start a count of days", (), (
    Column("reference", Type.ID, "Whatever tells it from the others"),
    Column("event", Type.WORD, "What happened", required=True, choices=tuple(_COUNTS)), DATE,
    Column("amount", Type.MONEY, "The amount of a surcharge"),
    Column("done", Type.DATE, "The day on which the action was taken"),
))  # fmt: skip


def deadlines(events: pd.DataFrame) -> pd.DataFrame:
    """Return the last day on which to act after each event, and whether what was done was late."""
    return as_result(map(_count_from, read_rows(events, _EVENTS)), "reference event date action deadline late")


def last_day(event: str, day: date) -> date:
    """Return the deadline after an event. The event's own day is not counted."""
    count = _COUNTS[event]
    if count.in_business_days:
        return Calendar().add(day, count.days)
    return day + count.days * DAY


def _count_from(row: Row) -> dict[str, object]:
    if row.done and row.done < row.date:
        raise row.fault("done", "This is before the event. Correct one of the dates.")
    result = vars(row) | _COUNTS[row.event]._asdict()
    if row.event == "surcharge" and row.amount is not None and row.amount <= _APPEALS_ABOVE:
        return result | {"action": "None: only a surcharge above $25,000 has an appeal"}
    deadline = last_day(row.event, row.date)
    return result | {"deadline": deadline, "late": row.done > deadline if row.done else None}
