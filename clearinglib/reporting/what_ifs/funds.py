"""What-ifs on the fund: larger or smaller, for some members, or as a review sets it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from clearinglib.core import money, scalars
from clearinglib.core.calendar import format_date
from clearinglib.core.errors import quoted, refuse
from clearinglib.core.money import Cents, pro_rata
from clearinglib.core.trace import WHAT_IF
from clearinglib.inputs.settings.edits import Edit, Edited
from clearinglib.reporting.analysis import Analysis
from clearinglib.reporting.what_ifs.arguments import amount, is_keyed, items, match, members_named, of_kind
from clearinglib.rules.model import Member
from clearinglib.rules.strategies import Assessments


def of_fund(given: object, analysis: Analysis) -> list[Edit]:
    """Return the edits for a total, for `{member: fund}`, or for a fund review, among the members on the day."""
    funds = {member.member: member.fund for member in analysis.members_on_the_day}
    if isinstance(given, Analysis):
        return _of_review(given, analysis)
    if not is_keyed(given):
        total = amount(given, "fund", is_signed=False)
        return [Edit(Edited.FUND, (), money.plain(total), money.plain(sum(funds.values())))]
    edits = []
    for written, fund in items(given, "fund"):
        (member,) = members_named(str(written), "fund", analysis)
        if member not in funds:
            when = "any longer" if analysis.day == date.max else f"on {format_date(analysis.day)}"
            raise refuse("fund", f"{quoted(member)} is not a member {when}, so it has no fund. Name a firm that is.")
        to = amount(fund, "fund", is_signed=False)
        edits.append(Edit(Edited.FUND, (member,), money.plain(to), money.plain(funds[member])))
    return edits


def _of_review(review: Analysis, analysis: Analysis) -> list[Edit]:
    if review.kind != "fund":
        raise refuse("fund", f"This is a {review.kind}. Give a fund review, a total, or {{member: fund}}.")
    if review.settings.currency != analysis.settings.currency:
        raise refuse("fund", f"The review is in {review.settings.currency}. Give one in {analysis.settings.currency}.")
    before = {member.member: member for member in analysis.members_on_the_day}
    if odd := sorted(before.keys() ^ {member.member for member in review.members_on_the_day}):
        cure = 'Pass tables={"members": review.requirements}, or give {member: fund}.'
        raise refuse("fund", f"{quoted(odd[0])} is a member in only one of the two. {cure}")
    edits = []
    for member, fund, limit, *_ in review.result("requirements").rows:
        if member not in before:
            continue
        edits.append(Edit(Edited.FUND, (member,), money.plain(fund), money.plain(before[member].fund)))
        if analysis.rulebook.assessments is Assessments.BY_REQUIREMENT:
            edits.append(Edit(Edited.LIMIT, (member,), money.plain(limit), money.plain(before[member].max_assessment)))
    return edits


def limits_carried_over(
    analysis: Analysis, settings: Mapping[str, Any], tables: Mapping[str, Any] | None
) -> list[Edit]:
    """Return an edit that keeps this rulebook's multiple, if the new one needs `max_assessment` and has none."""
    if not settings.get("rulebook") or "members" in (tables or {}):
        return []
    if "max_assessment" in analysis.inputs.tables["members"].columns or of_kind(Edited.LIMIT, analysis):
        return []
    new_rulebook = analysis.settings.passing("what_if", rulebook=settings["rulebook"]).rules
    if new_rulebook.assessments is Assessments.BY_AUTHORITY:
        return []
    return [Edit(Edited.LIMIT, (), str(analysis.rulebook.single_default_assessment))]


def with_funds(members: Sequence[Member], analysis: Analysis) -> tuple[Member, ...]:
    """Return the members after the analysis's edits, which start from the requirements in force on its day.

    A total is shared among that day's members. A new fund is taken as deposited.
    """
    register = analysis.register_as_given
    in_force = {member.member: register.firm_on(member.member, analysis.day).fund for member in members}
    sharing = [firm for firm in in_force if register.is_member(firm, analysis.day)]
    funds = dict(in_force)
    for edit in of_kind(Edited.FUND, analysis):
        to = amount(edit.to, "fund", is_signed=False)
        if edit.of:
            funds[match(edit.of[0], funds, "fund", "members")] = to
        elif any(funds[firm] for firm in sharing):
            funds |= pro_rata(to, {firm: funds[firm] for firm in sharing})
        else:
            raise refuse("fund", "Every member's fund is zero, so a total cannot be shared. Give {member: fund}.")
    limits = _limits(funds, analysis)
    edited = []
    for member in members:
        fund = funds[member.member]
        if fund != in_force[member.member]:
            cash = None if member.fund_cash is None else min(member.fund_cash, fund)
            member = replace(member, fund=fund, deposit=None, fund_cash=cash, source=WHAT_IF)
        if member.member in limits:
            member = replace(member, max_assessment=limits[member.member])
        edited.append(member)
    return tuple(edited)


def _limits(funds: Mapping[str, Cents], analysis: Analysis) -> dict[str, Cents]:
    limits = {}
    for edit in of_kind(Edited.LIMIT, analysis):
        if edit.of:
            limits[match(edit.of[0], funds, "fund", "members")] = amount(edit.to, "fund", is_signed=False)
            continue
        try:
            multiple = scalars.multiple(edit.to)
        except ValueError as error:
            raise refuse("what_if_edits", str(error)) from None
        limits = {member: money.share_of(fund, multiple) for member, fund in funds.items()}
    return limits
