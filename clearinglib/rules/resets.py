"""Resets of the CDS requirements: when each takes effect, and what members must then pay (8H07.2 to 4)."""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from fractions import Fraction
from itertools import groupby

from clearinglib.core.calendar import format_date
from clearinglib.core.errors import require
from clearinglib.core.money import Cents, format_amount
from clearinglib.core.trace import Entry
from clearinglib.rules.model import Fact
from clearinglib.rules.register import Register, Requirement, Rise, deposit_of
from clearinglib.rules.resolution import Resolution
from clearinglib.rules.rulebook import Rulebook


class ResetKind(StrEnum):
    """Why the requirements are worked out again."""

    MONTHLY = "monthly"
    COVER_2 = "cover_2"
    AFTER_PERIOD = "after_period"
    WITHDRAWAL = "withdrawal"
    BUSINESS = "business"
    METHOD = "method"


@dataclass(frozen=True)
class Reset(Fact):
    """One member's figures in a reset, or with no member the reset alone. A blank figure stays as it was."""

    date: datetime.date
    kind: str
    member: str = ""
    fund: Cents | None = None
    max_assessment: Cents | None = None
    as_bond: bool = False
    change: Fraction | None = None


def with_resets(register: Register, resets: Sequence[Reset]) -> Register:
    """Return the register with each member's new figures, from the day on which they take effect (8H07.2 to 4)."""
    if "reset_report_days" not in register.rulebook:
        return register
    firms = {firm.member for firm in register.firms}
    in_order = sorted((row for row in resets if row.member in firms), key=lambda row: (row.date, row.kind, row.member))
    for _, group in groupby(in_order, key=lambda row: (row.date, row.kind)):
        rows = list(group)
        effective, due, provision = timetable(rows, register)
        added = [_requirement(row, effective, due, provision, register) for row in rows]
        register = replace(register, deposits=(*register.deposits, *added))
    return register


def timetable(rows: Sequence[Reset], register: Register) -> tuple[datetime.date, datetime.date, str]:
    """Return when one reset takes effect, when deposits are due, and the provision that says so (8H07.2 to 4)."""
    day = rows[0].date
    rulebook = register.rulebook
    if rows[0].kind == ResetKind.BUSINESS:
        return day, register.calendar.add(day, rulebook.reset_payment_days), "business_rise"
    if rows[0].kind == ResetKind.METHOD and is_large_change(rows, register):
        effective = register.calendar.add(day, rulebook.method_notice_days)
        return effective, effective, "method_notice_days"
    due = register.calendar.add(day, rulebook.reset_report_days + rulebook.reset_payment_days)
    return day, due, "reset_payment_days"


def is_large_change(rows: Sequence[Reset], register: Register) -> bool:
    """Return whether a new method adds enough to the fund and assessments together to need notice (8H07.4)."""
    day = rows[0].date
    before = sum(firm.fund + firm.max_assessment for firm in register.members_on(day))
    added = 0
    for row in rows:
        firm = register.firm_on(row.member, day)
        added += _given(row.fund, firm.fund) - firm.fund
        added += _given(row.max_assessment, firm.max_assessment) - firm.max_assessment
    return added > 0 and added >= register.rulebook.method_rise * before


def _given(figure: Cents | None, before: Cents) -> Cents:
    return before if figure is None else figure


def _requirement(
    row: Reset, effective: datetime.date, due: datetime.date, provision: str, register: Register
) -> Requirement:
    firm = register.firm_on(row.member, effective)
    fund = _given(row.fund, firm.fund)
    limit = _given(row.max_assessment, firm.max_assessment)
    if row.kind != ResetKind.BUSINESS:
        return Requirement(effective, row.member, fund, None, limit, due, provision, source=row.source)
    rise = fund - firm.fund
    deposit = deposit_of(firm) + rise
    return Rise(effective, row.member, fund, deposit, limit, due, provision, rise, row.as_bond, source=row.source)


def is_too_small(row: Reset, rulebook: Rulebook) -> bool:
    """Return whether the change that a row states is too small to allow its reset (8H07.2, 8H07.3)."""
    if row.change is None:
        return False
    if row.kind == ResetKind.COVER_2:
        return row.change <= rulebook.reset_trigger
    return row.kind == ResetKind.BUSINESS and row.change < rulebook.business_rise


def check(resolutions: Sequence[Resolution], register: Register) -> str:
    """Return the invariant that resets satisfy in the waterfall, or raise CheckError."""
    holds = True
    for resolution in resolutions:
        for member, balance in resolution.resources.balances.items():
            rises = register.rises(member, resolution.period.first, resolution.default.date)
            first_day = max(resolution.period.first, resolution.members[member].admitted or datetime.date.min)
            required = register.firm_on(member, first_day).fund + sum(row.rise for row in rises if row.date > first_day)
            holds &= resolution.resources.requirements[member] == required
            holds &= balance <= required - sum(row.rise for row in rises if row.as_bond)
    return require(holds, "Within a period only a change of business moves a share, and its bond stays apart.")


def trace(row: Requirement, amount: Cents, rulebook: Rulebook) -> Iterator[Entry]:
    """Yield one member's new figures, and what it must pay in or may take out."""
    citation = rulebook.cite(row.provision)
    step = f"From {format_date(row.date)} it can be assessed {format_amount(row.max_assessment)}, and must hold"
    yield Entry("Resets", row.member, step, row.fund, citation, (row.source,))
    if amount > 0:
        form = "post as bond, for its own default only," if isinstance(row, Rise) and row.as_bond else "deposit"
        yield Entry("Resets", row.member, f"By {format_date(row.due)} it must {form}", amount, citation, (row.source,))
    elif amount:
        yield Entry("Resets", row.member, "It may withdraw", -amount, citation, (row.source,))
