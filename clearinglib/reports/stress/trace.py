"""The steps of a stress sweep, as its trace words them."""

from clearinglib.core.money import Cents
from clearinglib.core.trace import Record
from clearinglib.reporting import scenarios
from clearinglib.reporting.analysis import Analysis
from clearinglib.rules.model import Member
from clearinglib.solvers.field import Case

_MOST_NAMED = 99


def note_worst_case(record: Record, stress: Analysis, member: Member, charge: Cents, case: Case | None) -> None:
    """A member's requirement, and its charge in its worst case. One that survives no case has only the first."""
    record.note(member.member, "Its requirement", member.fund, stress.rulebook.cite("minimum_fund"), [member.source])
    if case is None:
        return
    step = f"Its charge when {stress.named(case.defaulters, _MOST_NAMED)} default in scenario {case.scenario}"
    rows = [member.source, *scenarios.rows_of(stress, case.scenario, case.defaulters)]
    record.note(member.member, step, charge, stress.rulebook.cite("whole_fund"), rows)
