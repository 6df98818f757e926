"""Disputes of a finding against a bidder, and the clearing house's decisions on them (914)."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from clearinglib.core.errors import quoted, refuse
from clearinglib.rules.model import Fact


class Ruling(StrEnum):
    """How a finding stands. Only a waiver moves anything."""

    DISPUTED = "disputed"
    UPHELD = "upheld"
    WAIVED = "waived"


@dataclass(frozen=True)
class Finding(Fact):
    """One row of `findings`: a firm's dispute of how it was judged on one lot, or a decision on that."""

    lot: str
    bidder: str
    status: str
    reason: str
    decided_by: str = ""
    date: datetime.date | None = None


def in_force(rows: Sequence[Finding]) -> Finding | None:
    """Return the row that says how one finding stands: its last decision, unless a dispute is dated after it (914).

    Raises InputError where two decisions cannot be ordered, or a finding is disputed after its waiver.
    """
    decisions = [row for row in rows if row.status != Ruling.DISPUTED]
    dispute = max((row for row in rows if row.status == Ruling.DISPUTED), key=day_of, default=None)
    if not decisions:
        return dispute

    decision = max(decisions, key=day_of)
    finding = f"The finding against {quoted(decision.bidder)} on {quoted(decision.lot)}"
    for other in decisions:
        if other.status != decision.status and other.date in (None, decision.date):
            both = f"is {other.status} here, and {decision.status} in {decision.source}"
            raise refuse(other.source.at("date"), f"{finding} {both}. Give each a different date, or remove one.")

    if dispute is None or decision.date is None or day_of(dispute) <= decision.date:
        return decision
    if decision.status == Ruling.WAIVED:
        message = f"{finding} was waived before this day, in {decision.source}, so nothing is left to dispute."
        raise refuse(dispute.source.at("date"), f"{message} Correct a date, or remove this row.")
    return dispute


def day_of(row: Finding) -> datetime.date:
    """Return a key that orders rows by their date, with any that has none first."""
    return row.date or datetime.date.min
