"""Everything that a fund review says of why each requirement has changed."""

from collections.abc import Iterator
from typing import Any

from clearinglib.core.money import Cents
from clearinglib.core.scalars import natural
from clearinglib.core.table import Kind
from clearinglib.core.trace import Entry
from clearinglib.reporting.pages.blocks import Block, say
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, body_and_rest, grid, others
from clearinglib.reporting.pages.words import count_in_words
from clearinglib.reporting.results import Rows, result_table
from clearinglib.reporting.sections import Section, computed
from clearinglib.reports.fund.figures import FundFigures
from clearinglib.rules import causes
from clearinglib.rules.causes import Cause, Change

_HEADINGS = {
    Cause.MERGER: "Merger",
    Cause.JOINING: "Joining",
    Cause.SIZE: "From the\nfund’s size",
    Cause.SHARE: "From its\nown share",
    Cause.MINIMUM: "Minimum",
}
_COLUMNS = (
    Col("Member", Kind.FIRM),
    Col("Before", Kind.MONEY, total=True),
    *(Col(heading, Kind.MONEY, total=True, optional=True) for heading in _HEADINGS.values()),
    Col("After", Kind.MONEY, total=True),
)
_ROWS_IN_BODY = 10


@computed
def earlier_requirements(fund: FundFigures) -> causes.Earlier:
    """Return the requirements that stood before the review, as far as they are known."""
    given = {member.member: member.fund for member in fund.members_on_the_day if member.member in fund.with_requirement}
    return causes.find_earlier(fund.register, fund.day, given)


def _unknown(fund: FundFigures) -> list[str]:
    """Return the firms whose earlier requirement is blank. Without it, the fund's earlier size is not known."""
    earlier = earlier_requirements(fund)
    return [required.member for required in fund.shares if required.member not in earlier.own]


@computed
def changes_of(fund: FundFigures) -> dict[str, Change]:
    """Return each member's change by cause, or nothing if the earlier requirements are not known."""
    if _unknown(fund) or not any(earlier_requirements(fund).own.values()):
        return {}
    split = causes.split_changes(fund.shares, earlier_requirements(fund), fund.size, fund.rulebook)
    return {change.member: change for change in split}


def _invariants(fund: FundFigures) -> Iterator[str]:
    if changes := changes_of(fund):
        yield causes.check(list(changes.values()))


def _trace(fund: FundFigures) -> Iterator[Entry]:
    for member in fund.members_on_the_day:
        if change := changes_of(fund).get(member.member):
            yield from causes.trace(member, change, earlier_requirements(fund), fund.rulebook)


@result_table(
    "every member, with the causes of its requirement's change, where every earlier requirement is given",
    keys={"member": Kind.FIRM},
    columns=dict.fromkeys(["before", *map(str, Cause), "change", "after"], Kind.MONEY),
    totals=["before", *map(str, Cause), "change", "after"],
    since="1.2.0",
)
def requirement_changes(fund: FundFigures) -> Rows:
    for change in changes_of(fund).values():
        yield change.member, change.before, *change.causes.values(), change.amount, change.after


def _total(fund: FundFigures, cause: Cause) -> Cents:
    return sum(change.causes[cause] for change in changes_of(fund).values())


def _title(fund: FundFigures, edition: Edition) -> str:
    size = _total(fund, Cause.SIZE)
    by_size = "The fund’s size changes no requirement"
    if size:
        by_size = f"A {'larger fund adds' if size > 0 else 'smaller fund takes off'} {edition.money(abs(size))}"
    gained = [change.causes[Cause.SHARE] for change in changes_of(fund).values() if change.causes[Cause.SHARE] > 0]
    if not gained:
        return by_size
    members = count_in_words(len(gained), "member")
    return f"{by_size}, and larger shares add {edition.money(sum(gained))} for {members}"


def _row(change: Change) -> list[Any]:
    return [change.member, change.before, *change.causes.values(), change.after]


def _note(fund: FundFigures, edition: Edition) -> str:
    note = "“Before” is the requirement now in force, and not the amount deposited."
    if left := [firm.member for firm in earlier_requirements(fund).left if firm.fund]:
        note += f" The earlier size includes {edition.firms(left)}, which left within the month."
    return edition.cite("change_causes", then=note)


def _has_moved(fund: FundFigures) -> bool:
    return any(any(change.causes.values()) for change in changes_of(fund).values())


def _exhibit(fund: FundFigures, edition: Edition) -> Iterator[Block]:
    if _has_moved(fund):
        rows = [_row(change) for change in sorted(changes_of(fund).values(), key=lambda change: -abs(change.amount))]
        shown, left_out = body_and_rest(rows, _ROWS_IN_BODY)
        rest = others(left_out, _COLUMNS, "member")
        yield grid(edition, _title(fund, edition), _COLUMNS, shown, _note(fund, edition), rest=rest)
    elif (unknown := _unknown(fund)) and any(earlier_requirements(fund).own.values()):
        blank = f"No present requirement is given for {edition.firms(unknown)}"
        yield say(f"{blank}, so the fund’s earlier size is not known, and no change is split by cause.", lead="Causes.")


def every_change(fund: FundFigures, edition: Edition) -> Iterator[Block]:
    """Yield a table of every member's causes to the cent, in order of name."""
    if _has_moved(fund):
        by_name = sorted(changes_of(fund).values(), key=lambda change: natural(fund.name(change.member)))
        title = "Why each member’s requirement changed"
        yield grid(edition, title, _COLUMNS, map(_row, by_name), edition.cite("change_causes"), exact=True)


SECTION = Section(
    "Causes of change",
    invariants=_invariants,
    trace=_trace,
    tables=[requirement_changes],
    exhibit=_exhibit,
)
