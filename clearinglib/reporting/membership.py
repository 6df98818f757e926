"""Checks on members and their names that more than one analysis needs."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date

from clearinglib.core.calendar import format_date
from clearinglib.core.doubts import Doubt, naming
from clearinglib.core.errors import Problem, nearest, quoted
from clearinglib.core.money import Cents, exact
from clearinglib.inputs.settings.edits import Edited
from clearinglib.inputs.tables.figures import currency_sign
from clearinglib.inputs.tables.names import fold
from clearinglib.reporting.analysis import Analysis
from clearinglib.reporting.sections import Check, Section
from clearinglib.rules.model import Exemption, Fact, Member, Volunteer
from clearinglib.rules.register import Deposit, chain_of_successors
from clearinglib.rules.sizing import minimum_provision
from clearinglib.rules.strategies import Assessments

STANDING = ("admitted", "withdrawn", "released", "successor", "merged")
"""The columns of `members` that decide who is a member on a day."""
_FIRMS_ALIKE = 0.85
_CATEGORIES_ALIKE = 0.83
"""How similar two names must be, from 0 to 1, for one to be taken as a possible misspelling of the other."""
_WORDS_ALIKE = 0.7
_FAR_ABOVE = 200
"""Two amounts are taken to be in different units if one is this many times the other."""
_WHOLE_FUND = 10_000_000_000 * 100
"""In cents of a dollar, about the size of the whole Base fund."""
_MOST_DOLLARS_IN_A_UNIT = 4
"""The minimums are in dollars, and one unit of no currency is worth more than this many."""


def _out_of_order(row: Fact, *pairs: tuple[str, str]) -> Iterator[Problem]:
    """Refuse each pair of a row's dates in which the second is before the first."""
    for first, second in pairs:
        earlier: date | None = getattr(row, first)
        later: date | None = getattr(row, second)
        if earlier and later and later < earlier:
            yield Problem(row.source.at(second), f"This is before `{first}`, which is {earlier}. Correct one of them.")


def _check_members(analysis: Analysis) -> Iterator[Problem]:
    members = {member.member: member for member in analysis.inputs.facts("members", Member)}
    successors = {firm: member.successor for firm, member in members.items() if member.successor}
    for firm, member in members.items():
        ends = [("admitted", end) for end in ("withdrawn", "released", "merged")]
        yield from _out_of_order(member, *ends, ("withdrawn", "released"))
        if member.is_partner and member.max_assessment:
            message = "A partner is never assessed. Clear this cell, or make its `kind` member."
            yield Problem(member.source.at("max_assessment"), message)
        chain = chain_of_successors(firm, successors)
        if member.merged and not member.successor:
            message = "This is blank, though `merged` has a date. Name the firm that took over, or clear that date."
            yield Problem(member.source.at("successor"), message)
        elif len(chain) > 1 and chain[-1] == firm == min(chain):  # a circle is reported once, at its first id
            message = f"The successors go in a circle: {' to '.join(map(quoted, chain))}."
            yield Problem(member.source.at("successor"), f"{message} Clear this cell for the firm that remains.")
        elif member.successor in members:
            yield from _check_merger(member, members[member.successor])
    if members and all(member.is_partner for member in members.values()):
        first = next(iter(members.values()))
        yield Problem(first.source.at("kind"), "Every firm is a partner. Write member for each clearing member.")


def _check_merger(member: Member, successor: Member) -> Iterator[Problem]:
    """Refuse a merger on a day when the successor was not yet a member, or was no longer one."""
    day = member.merged or member.withdrawn
    place = member.source.at("merged")
    heir = quoted(successor.member)
    if successor.admitted and day is None:
        yield Problem(place, f"This is needed, since {heir} was admitted on {successor.admitted}. Give the day.")
    elif day and successor.admitted and day < successor.admitted:
        message = f"{heir} takes over on {day}, before it was admitted on {successor.admitted}."
        yield Problem(place, f"{message} Give the day of the merger, or correct that one.")
    elif day and successor.released and successor.released < day and not successor.successor:
        message = f"{heir} takes over on {day}, after it was released on {successor.released}."
        yield Problem(place, f"{message} Give the day of the merger, or correct that one.")


def _check_deposits(analysis: Analysis) -> Iterator[Problem]:
    """Refuse a requirement that begins while its firm is not a member. A row of 0 may close an account at any time."""
    members = {member.member: member for member in analysis.inputs.facts("members", Member)}
    for row in analysis.inputs.facts("deposits", Deposit):
        member = members.get(row.member)
        if member is None or not row.fund:
            continue
        if member.admitted and row.date < member.admitted:
            when = f"before {quoted(row.member)} was admitted on {member.admitted}"
        elif member.released and row.date > member.released:
            when = f"after {quoted(row.member)} was released on {member.released}"
        elif member.merged and row.date > member.merged:
            when = f"after {quoted(row.member)} merged on {member.merged}"
        else:
            continue
        yield Problem(row.source.at("date"), f"This is {when}. Correct one of the dates, or remove this row.")


def _check_exemptions(analysis: Analysis) -> Iterator[Problem]:
    for row in analysis.inputs.facts("exemptions", Exemption):
        yield from _out_of_order(row, ("granted", "expires"))


def _check_volunteers(analysis: Analysis) -> Iterator[Problem]:
    for row in analysis.inputs.facts("volunteers", Volunteer):
        yield from _out_of_order(row, ("since", "until"))


DATES: Section[Analysis] = Section(
    "Dates in the register",
    checks=[
        Check(_check_members, reads=()),
        Check(_check_deposits, reads=("members", "deposits")),
        Check(_check_exemptions, reads=("exemptions",)),
        Check(_check_volunteers, reads=("volunteers",)),
    ],
)
"""Refuses dates that contradict one another. Every report lists it."""


def day_problems(analysis: Analysis) -> Iterator[Problem]:
    """Refuse a report of one day that has no `as_of` though a date decides it, or that has no members then."""
    place = analysis.settings.at("as_of")
    as_of = analysis.settings.as_of
    if as_of is None and (row := _first_dated_row(analysis)):
        reason = f"who is a member, or what it holds, depends on the date ({row.source})"
        yield Problem(place, f"This is needed, since {reason}. Give the report's day, like 2026-09-30.")
    elif as_of and analysis.members and not analysis.members_on_the_day:
        yield Problem(place, f"No firm is a member on {format_date(as_of)}. Correct this date, or those in members.")


def _first_dated_row(analysis: Analysis) -> Fact | None:
    register = analysis.register_as_given
    for firm in register.firms:
        has_dated_merger = firm.successor and not register.has_merged(firm.member, date.min)
        if firm.admitted or register.last_day(firm.member) or has_dated_merger:
            return firm
    return next(iter(register.deposits), None)


def missing_limits(analysis: Analysis, spared: set[str]) -> Iterator[Problem]:
    """Refuse a blank `max_assessment` for any member that could be assessed, where assessments stop at it."""
    if analysis.rulebook.assessments is not Assessments.BY_REQUIREMENT:
        return
    if any(edit.edit is Edited.LIMIT for edit in analysis.changes):
        return
    table = analysis.inputs.tables["members"]
    message = f"{analysis.rulebook.name} needs each member's largest assessment. A fund review computes it."
    if "max_assessment" not in table.columns:
        yield Problem(f"{table.file}, max_assessment", f"The column is missing. {message}")
        return
    for source, row in table.rows():
        if "max_assessment" not in row and row["member"] not in spared and row.get("kind") != "partner":
            yield Problem(source.at("max_assessment"), f"This is blank. {message}")


def funds_out_of_line(analysis: Analysis, among: Sequence[Member] = ()) -> Iterator[Doubt]:
    """Yield a doubt for each fund that may be in another unit: below the rulebook's minimum, or far above the rest."""
    sign = currency_sign(analysis.settings.currency)
    members = among or analysis.inputs.facts("members", Member)  # as given, since a what-if's funds raise no doubt
    for member in members:
        least = _least_fund(analysis, member)
        for column, amount in (("fund", member.fund), ("deposit", member.deposit or 0)):
            # A deposit may be partly used, so it is odd only as a figure in thousands would be.
            if 0 < amount < (least if column == "fund" else min(least, member.fund // _FAR_ABOVE)):
                yield Doubt(
                    f"members.{column}",
                    member.member,
                    f"A member's {column} is below the rulebook's minimum, as if in another unit, and counts as given.",
                    f"{analysis.name(member.member)} has {exact(amount, sign)} ({member.source}).",
                    "Write it in full, or set `units` if the whole table is in thousands or millions.",
                )
    funds = {member.member: member.fund for member in members}
    too_large = [firm for firm, fund in funds.items() if fund > _WHOLE_FUND and analysis.settings.currency == "USD"]
    for firm in sorted({*far_above_the_rest(funds), *too_large}):
        summary = "A member's fund is far above the others', or above any clearing house's, as if in another unit."
        detail = f"{analysis.name(firm)} has {exact(funds[firm], sign)}."
        yield Doubt("members.fund", firm, summary, detail, "Write every fund in one unit.")


def _least_fund(analysis: Analysis, member: Member) -> Cents:
    """Return the least fund that is not in doubt, which allows for what the table or the rulebook cannot say."""
    rulebook = analysis.rulebook
    if "affiliated" not in analysis.inputs.tables["members"].columns:
        member = replace(member, affiliated=True)
    provision = rulebook.provisions[minimum_provision(member, rulebook)]
    least: Cents = provision.value or 0
    if analysis.settings.currency != "USD" and not provision.overridden:
        return least // _MOST_DOLLARS_IN_A_UNIT
    return least


def far_above_the_rest(amounts: Mapping[str, Cents]) -> list[str]:
    """Return the few firms, if there are any, whose amounts are hundreds of times those of all the others."""
    ranked = sorted((firm for firm, amount in amounts.items() if amount > 0), key=amounts.__getitem__, reverse=True)
    for count in range(1, (len(ranked) + 1) // 2):
        if amounts[ranked[count - 1]] >= _FAR_ABOVE * amounts[ranked[count]]:
            return ranked[:count]
    return []


def misspellings(analysis: Analysis) -> Iterator[Doubt]:
    """Yield a doubt for each name that defines itself, and so would pass for something new if it were misspelt."""
    members = [*analysis.names, *analysis.names.values()]
    for firm in analysis.firms:
        if firm not in analysis.names and (near := _misspelling_of(firm, members, _FIRMS_ALIKE)):
            summary = "A volunteer counts as an outside bidder, though its name is nearly a member's."
            yield Doubt("volunteers.bidder", firm, summary, f"Check {firm} against {near}.", "Write the member's id.")
    defined = _categories_in(analysis, "categories")
    used = _categories_in(analysis, "mandates") | _categories_in(analysis, "volunteers")
    for category in sorted(used - defined):
        earlier = {other for other in used if other < category}  # so that a pair is raised once
        if near := _misspelling_of(category, defined | earlier, _CATEGORIES_ALIKE):
            summary = "Two categories have nearly the same name, and a mandate in one binds nobody in the other."
            detail = f"Check {category} against {near}."
            yield Doubt("mandates.category", naming([category, near]), summary, detail, "Spell them alike.")


def _misspelling_of(name: str, known: Iterable[str], likeness: float) -> str | None:
    """Return the name that this one is nearly. `Swaps in EUR` is not nearly `Swaps in USD`: a whole word differs."""
    near = nearest(name, known, likeness)
    if near is None:
        return None
    words = set(fold(name).split())
    near_words = set(fold(near).split())
    only_here = "".join(sorted(words - near_words))
    only_there = "".join(sorted(near_words - words))
    if only_here and only_there and not nearest(only_here, [only_there], _WORDS_ALIKE):
        return None
    return near


def _categories_in(analysis: Analysis, table: str) -> set[str]:
    if table not in analysis.inputs.tables:
        return set()
    return set(analysis.inputs.tables[table].distinct("category"))
