"""The demand on a defaulter to refill its deposit (802.A.2), and the notice to members after a period (802.H)."""

from collections.abc import Iterator, Sequence
from datetime import date

from clearinglib.core.calendar import format_date
from clearinglib.core.trace import Entry
from clearinglib.rules.duties import Obligation
from clearinglib.rules.register import Register
from clearinglib.rules.resolution import Resolution
from clearinglib.rules.restoration import FundCall, deposit_on
from clearinglib.rules.waterfall import assessment_limits

_TRACED_AS = {
    "refill_own_deposit": "Though none of it is counted on, it must refill its own deposit by {due} with",
    "notice_of_deposit": "On {date} it is told that its deposit must be",
    "notice_of_exposure": "On {date} it is told that one default can assess it",
    "top_up_deposit": "Beyond any call to restore it, by {due} it must add to its deposit",
}


def demand_refill(resolution: Resolution, day: date, register: Register) -> Iterator[Obligation]:
    """Yield what a default took of the defaulter's required deposit, which is used after its other assets (802.A.2)."""
    estate = resolution.estate
    required = min(estate.fund, resolution.members[resolution.defaulter].fund)
    left = estate.house.surplus - estate.to_irs
    if required > left:
        due = register.calendar.add(day, 1)
        citation = register.rulebook.cite("refill")
        yield Obligation(resolution.defaulter, "refill_own_deposit", required - left, day, due, citation)


def give_notice(member: str, day: date, register: Register) -> Iterator[Obligation]:
    """Yield the requirement and the assessment exposure that a member is told after a period (802.H)."""
    firm = register.firm_on(member, day)
    citation = register.rulebook.cite("period_notice")
    exposure = assessment_limits(firm, register.rulebook).single
    yield Obligation(member, "notice_of_deposit", firm.fund, day, None, citation)
    yield Obligation(member, "notice_of_exposure", exposure, day, None, citation)


def demand_top_up(
    member: str, day: date, register: Register, resolutions: Sequence[Resolution], calls: Sequence[FundCall]
) -> Iterator[Obligation]:
    """Yield what a deposit lacks on the day of the last notice, once every call to restore it is paid (802.H)."""
    awaited = sum(call.amount for call in calls if call.member == member and call.due > day)
    lacking = register.firm_on(member, day).fund - deposit_on(day, member, register, resolutions, calls) - awaited
    if lacking > 0:
        due = register.calendar.add(day, register.rulebook.after_period_days)
        yield Obligation(member, "top_up_deposit", lacking, day, due, register.rulebook.cite("after_period_days"))


def trace(obligations: Sequence[Obligation], register: Register) -> Iterator[Entry]:
    """Yield each demand and notice of this module."""
    for row in obligations:
        step = _TRACED_AS[row.duty].format(date=format_date(row.date), due=format_date(row.due or row.date))
        source = register.firm_on(row.member, row.date).source
        yield Entry("Duties", row.member, step, row.amount, row.citation, (source,))
