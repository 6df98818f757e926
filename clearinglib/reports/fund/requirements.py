"""Each member's requirement: the largest in the body of the report, and all of them in the appendix."""

from collections.abc import Sequence
from typing import Any

from clearinglib.core import money
from clearinglib.core.scalars import natural
from clearinglib.core.table import Kind
from clearinglib.reporting.pages.blocks import Block, Cell, say
from clearinglib.reporting.pages.edition import Edition, edition_of
from clearinglib.reporting.pages.grids import Col, grid, others
from clearinglib.reporting.pages.words import count_in_words
from clearinglib.reports.fund import concentration, totals
from clearinglib.reports.fund.figures import weighted_factors
from clearinglib.reports.fund.fund import Fund
from clearinglib.reports.fund.requirement import Requirement

SHARING = ("fund_factors", "minimum_fund", "minimum_fund_otc", "minimum_fund_affiliated", "minimums")
"""The provisions that a requirement rests on."""
_IN_BODY = 15
_FEWEST_LEFT_OUT = 4
"""A row for the others is not worth having for fewer members than this."""
_EVERY_FIRM = 1000


def weights(fund: Fund) -> str:
    """`performance bond 85%, volume 10%, FX settlements 5%`"""
    parts = []
    for factor, weight in weighted_factors(fund.settings).items():
        name = factor.replace("_", " ").replace("fx", "FX")
        parts.append(f"{name} {money.percent(weight)}")
    return ", ".join(parts)


def requirements(fund: Fund) -> list[Block]:
    """Each requirement and largest assessment, the change from the present fund, and who sits on a minimum."""
    ed, ranked = edition_of(fund), concentration.largest_first(fund)
    columns, rows = _columns(ranked), _rows(ranked)
    shown, left_out = rows[:_IN_BODY], rows[_IN_BODY:]
    if len(left_out) < _FEWEST_LEFT_OUT:
        shown, left_out = rows, []
    table = grid(
        ed, _title(fund, ed, ranked), columns, shown, _note(fund, ed), rest=others(left_out, columns, "member")
    )
    return [table, say(_who_is_on_a_minimum(ed, ranked), lead="On a minimum.")]


def fund_detail(fund: Fund) -> list[Block]:
    """Every requirement, to the cent."""
    ed = edition_of(fund)
    by_name = sorted(fund.shares, key=lambda required: natural(fund.name(required.member)))
    title = f"The requirements add up to {ed.exact(fund.total)}"
    return [grid(ed, title, _columns(by_name), _rows(by_name), _note(fund, ed), exact=True)]


def _title(fund: Fund, ed: Edition, ranked: Sequence[Requirement]) -> str:
    changes = totals.changes_from_present(fund)
    if changes is None:
        return f"Requirements run from {ed.money(ranked[-1].fund)} to {ed.money(ranked[0].fund)}"
    parts, subject = [], "Requirements"
    if any(member.deposit not in (None, member.fund) for member in fund.members):
        subject = "Deposits"
    for verb, moved in (("rise", changes.rises), ("fall", changes.falls)):
        if moved.count:
            parts.append(f"{verb} for {count_in_words(moved.count, 'member')} ({ed.money(moved.total)} in all)")
    if not parts:
        return f"{subject} are unchanged"
    return f"{subject} {' and '.join(parts)}"


def _who_is_on_a_minimum(ed: Edition, ranked: Sequence[Requirement]) -> str:
    if members := [required.member for required in ranked if required.on_minimum]:
        return f"{ed.firms(members, _EVERY_FIRM)}."
    return "No members."


def _any_present(members: Sequence[Requirement]) -> bool:
    return any(required.present is not None for required in members)


def _columns(members: Sequence[Requirement]) -> list[Col]:
    columns = [
        Col("Member", Kind.FIRM),
        Col("Weighted\nshare", Kind.SHARE, total=True),
        Col("Requirement", Kind.MONEY, total=True),
        Col("", optional=True),
        Col("Largest\nassessment", Kind.MONEY, total=True),
    ]
    if _any_present(members):
        complete = all(required.present is not None for required in members)  # a total of some would mislead
        columns += [Col("Present\nfund", Kind.MONEY, total=complete), Col("Change", Kind.MONEY, total=complete)]
    return columns


def _rows(members: Sequence[Requirement]) -> list[list[Any]]:
    with_present = _any_present(members)
    rows = []
    for required in members:
        mark = Cell("minimum", tone="quiet") if required.on_minimum else None
        row = [required.member, required.share, required.fund, mark, required.max_assessment]
        if with_present:
            row += [required.present, required.change]
        rows.append(row)
    return rows


def _note(fund: Fund, ed: Edition) -> str:
    return ed.cite(*SHARING, "largest_assessment", then=f"Weights: {weights(fund)}.")
