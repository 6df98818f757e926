"""The steps of a fund review, as its trace words them."""

from collections.abc import Mapping
from datetime import date
from fractions import Fraction

from clearinglib.core.calendar import format_date
from clearinglib.core.money import Cents, format_amount, percent
from clearinglib.core.trace import Record, Source
from clearinglib.reporting import scenarios
from clearinglib.reporting.analysis import Analysis
from clearinglib.reports.fund.requirement import Requirement
from clearinglib.rules import sizing
from clearinglib.rules.model import Member
from clearinglib.rules.rulebook import Rulebook


def note_cover(record: Record, fund: Analysis, cover: sizing.Cover, provision: str) -> None:
    """The scenario and the losers that set the size, or the largest assessments."""
    losers = fund.named(cover.members) or "no members"
    rows = scenarios.rows_of(fund, cover.scenario, cover.members)
    record.note("", f"In scenario {cover.scenario}, {losers} lose", cover.amount, fund.rulebook.cite(provision), rows)


def note_size(record: Record, fund: Analysis, size: Cents) -> None:
    """A size that is given cites the setting that gives it."""
    given = []
    if fund.settings.fund_size is not None:
        given.append(Source(fund.settings.at("fund_size")))
    record.note("", "The fund's size", size, fund.rulebook.cite("cover_2"), given)


def note_factors(
    record: Record, rulebook: Rulebook, member: str, factors: Mapping[str, Mapping[str, int]], rows: Source
) -> None:
    """A member's sum of each factor, and its share of everyone's."""
    for factor, amounts in factors.items():
        own = amounts[member]
        total = f"{own:,}" if factor == "volume" else format_amount(own)  # the other factors are money
        step = f"Its summed {factor} of {total} is {percent(Fraction(own, sum(amounts.values())))} of all"
        record.note(member, step, None, rulebook.cite("fund_factors"), [rows])


def note_requirement(record: Record, rulebook: Rulebook, member: Member, minimum: Cents, required: Requirement) -> None:
    """A member's minimum, its requirement and its largest assessment."""
    provision = sizing.minimum_provision(member, rulebook)
    record.note(member.member, "Its minimum", minimum, rulebook.cite(provision), [member.source])
    step = f"Its requirement, on a weighted share of {percent(required.share)}"
    record.note(member.member, step, required.fund, rulebook.cite("minimums"))
    record.note(member.member, "Its largest assessment", required.max_assessment, rulebook.cite("largest_assessment"))


def note_call(record: Record, rulebook: Rulebook, member: Member, required: Requirement, due: date) -> None:
    """What it must pay in, or may take out, where its present deposit is known."""
    for step, amount in (
        (f"By {format_date(due)} it must pay in", required.call),
        ("It may withdraw", required.excess),
    ):
        if amount:
            record.note(member.member, step, amount, rulebook.cite("deposit_days"), [member.source])
