"""Everything that a fund review says of the requirements: each member's, the calls, and how few the fund rests on."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

from clearinglib.core import money
from clearinglib.core.calendar import format_date
from clearinglib.core.money import Cents
from clearinglib.core.scalars import natural
from clearinglib.core.table import Kind
from clearinglib.core.trace import Entry, Source
from clearinglib.core.wording import inflect
from clearinglib.reporting import charts
from clearinglib.reporting.compare import movement
from clearinglib.reporting.pages.blocks import Block, Cell, Chart, say
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, body_and_rest, grid, others
from clearinglib.reporting.pages.words import capital, count_in_words, number, out_of, percent
from clearinglib.reporting.results import Flag, Rows, result_table
from clearinglib.reporting.sections import Section
from clearinglib.reports.fund.figures import FundFigures, name_factor, weighted_factors
from clearinglib.rules import sizing
from clearinglib.rules.sizing import Requirement
from clearinglib.rules.strategies import LargestAssessment, Minimums

_SHARING = ("fund_factors", "minimum_fund", "minimum_fund_otc", "minimum_fund_affiliated", "minimums")
"""The provisions that a requirement rests on."""
_ROWS_IN_BODY = 15
_EVERY_FIRM = 1000
_MEMBERS_DRAWN = 8
_COUNTS_DRAWN = (1, 2, 5, 10, 20)


def count_on_minimum(fund: FundFigures) -> int:
    """Return how many members deposit their minimum and no more."""
    return sum(required.on_minimum for required in fund.shares)


def total_assessments(fund: FundFigures) -> Cents:
    """Return the most that all the members could be assessed for one default."""
    return sum(required.max_assessment for required in fund.shares)


def _known_changes(fund: FundFigures) -> list[Cents]:
    return [required.change for required in fund.shares if required.change is not None]


def _largest_first(fund: FundFigures) -> list[Requirement]:
    return sorted(fund.shares, key=lambda required: -required.fund)


def _share_of_largest(fund: FundFigures, count: int) -> Fraction:
    """Return the part of the fund that this many of its largest members provide. Affiliates are counted apart."""
    if not fund.total:
        return Fraction()
    return Fraction(sum(required.fund for required in _largest_first(fund)[:count]), fund.total)


def _invariants(fund: FundFigures) -> Iterator[str]:
    return sizing.check(fund.shares, fund.size, fund.next_cover, fund.rulebook)


def _trace(fund: FundFigures) -> Iterator[Entry]:
    rows = Source(f"{fund.daily_rows.file}, its rows from {fund.window}")
    for member, required in zip(fund.members_on_the_day, fund.shares, strict=True):
        yield from sizing.trace(member, required, fund.factors, rows, fund.deposits_due, fund.rulebook)


@result_table(
    "every member, and with 0 every firm that has merged into one; it is a drill's `members` input",
    keys={"member": Kind.FIRM},
    columns={
        "fund": Kind.MONEY,
        "max_assessment": Kind.MONEY,
        "name": Kind.TEXT,
        "group": Kind.TEXT,
        "otc": Kind.TEXT,
        "affiliated": Kind.TEXT,
        "withdrawn": Kind.TEXT,
        "released": Kind.TEXT,
        "admitted": Kind.TEXT,
        "successor": Kind.TEXT,
        "merged": Kind.TEXT,
    },
    headline=["fund", "max_assessment"],
    totals=["fund", "max_assessment"],
    since="1.0.0",
)
def requirements(fund: FundFigures) -> Rows:
    amounts = {required.member: (required.fund, required.max_assessment) for required in fund.shares}
    for member in fund.members:
        if fund.heirs.get(member.member, member.member) not in amounts:
            continue
        yield (
            member.member,
            *amounts.get(member.member, (0, 0)),
            member.name,
            member.group,
            member.otc,
            member.affiliated,
            member.withdrawn,
            member.released,
            member.admitted,
            member.successor,
            member.merged,
        )


@result_table(
    "every member whose deposit is given, and is below or above its new requirement",
    keys={"date": Kind.DATE, "member": Kind.FIRM},
    columns={"amount": Kind.MONEY, "due": Kind.DATE, "withdrawable": Kind.MONEY},
    totals=["amount"],
    since="1.1.0",
)
def fund_calls(fund: FundFigures) -> Rows:
    for required in fund.shares:
        if required.call or required.excess:
            due = fund.deposits_due if required.call else None
            yield fund.window.last, required.member, required.call, due, required.excess


def _findings(fund: FundFigures) -> Iterator[Flag]:
    if fund.rulebook.minimums is Minimums.KEEP_SIZE and fund.total > fund.size:
        yield Flag("The minimums alone exceed the fund's size, so every member is on its minimum.")
    if fund.next_cover and not fund.next_cover.amount:
        yield Flag("No other member loses in any scenario, so the largest assessments are zero.")


def describe_need(fund: FundFigures, edition: Edition) -> str:
    """Return what the fund needs in all, and how that differs from what is held if every deposit is known."""
    needs = f"The fund needs {edition.money(fund.total)} from {count_in_words(len(fund.shares), 'member')}"
    changes = _known_changes(fund)
    if len(changes) < len(fund.shares):
        return needs
    change = sum(changes)
    if not change:
        return f"{needs}, as much as is held now"
    return f"{needs}, {edition.money(abs(change))} {'more' if change > 0 else 'less'} than is held now"


def describe_calls(fund: FundFigures, edition: Edition) -> str:
    """Return the sentence on who must pay in and who may withdraw, or nothing if nobody does."""
    clauses = []
    if calls := [required.call for required in fund.shares if required.call]:
        who = count_in_words(len(calls), "member")
        clauses.append(f"{who} must pay in {edition.money(sum(calls))} by {format_date(fund.deposits_due)}")
    if excesses := [required.excess for required in fund.shares if required.excess]:
        clauses.append(f"{count_in_words(len(excesses), 'member')} may withdraw {edition.money(sum(excesses))}")
    return f"{capital(', and '.join(clauses))} (816)." if clauses else ""


def describe_minimums(fund: FundFigures, edition: Edition) -> str:
    """Return the sentence on how many members are on a minimum and what that adds, or nothing if none is."""
    if not count_on_minimum(fund):
        return ""
    on_minimum = f"{capital(count_in_words(count_on_minimum(fund), 'member is', 'members are'))} on a minimum"
    if added := fund.total - fund.size:
        return f"{on_minimum}, which adds {edition.money(added)} to the total."
    return f"{on_minimum}."


def describe_assessments(fund: FundFigures, edition: Edition) -> str:
    """Return the sentence on the assessments that stand behind the fund."""
    largest = total_assessments(fund)
    behind = f"If the fund ran out, members could be assessed up to {edition.money(largest)} more"
    if fund.rulebook.largest_assessment is not LargestAssessment.NEXT_COVER_2:
        return f"{behind} for one default, less the defaulter’s own part."
    if fund.next_cover and largest:
        return f"{behind}, enough for the next two largest losses."
    return f"{behind}."


def describe_weights(fund: FundFigures) -> str:
    """Return the weights in words, such as `performance bond 85%, volume 10%, FX settlements 5%`."""
    parts = []
    for factor, weight in weighted_factors(fund.settings).items():
        parts.append(f"{name_factor(factor)} {money.percent(weight)}")
    return ", ".join(parts)


def largest_members_chart(fund: FundFigures, edition: Edition) -> Block:
    """Return a bar for each of the largest requirements, with a mark at the present fund."""
    largest = _largest_first(fund)[:_MEMBERS_DRAWN]
    bars = [
        charts.Bar(edition.firm(row.member), row.fund, edition.money(row.fund), tick=row.present) for row in largest
    ]
    if len(largest) == len(fund.shares):  # together they provide it all, which is not worth saying
        title = f"The largest requirement is {percent(_share_of_largest(fund, 1), 0)} of the fund"
    else:
        share = percent(_share_of_largest(fund, _MEMBERS_DRAWN), 0)
        title = f"The {number(_MEMBERS_DRAWN)} largest members provide {share} of the fund"
    note = edition.cite(*_SHARING)
    if any(row.present is not None for row in largest):
        note = f"A diamond marks what each holds now. {note}"
    return Chart(title, charts.bars(bars, edition.accent, "Requirement", key="Held now"), note)


def concentration_chart(fund: FundFigures, edition: Edition) -> Block:
    """Return a chart of how much of the fund its largest members provide."""
    if not fund.total:
        return say("The fund is empty.")
    members = len(fund.shares)
    fewest = next(count for count in range(1, members + 1) if _share_of_largest(fund, count) >= Fraction(1, 2))
    provide = inflect(fewest, "provides", "provide")
    title = f"{capital(out_of(fewest, members, 'member'))} {provide} half of the fund or more"
    bars = []
    for count in _COUNTS_DRAWN:
        if count < members:
            label = "Largest" if count == 1 else f"Largest {number(count)}"
            share = round(float(_share_of_largest(fund, count)), 2)  # drawn as it is printed, to a whole percent
            bars.append(charts.Bar(label, share, percent(share, 0), whole=1))
    if len(bars) < 3:
        return say(f"{title}.")
    note = edition.cite("fund_factors", then="Affiliates are counted apart.")
    return Chart(title, charts.bars(bars, edition.accent, "Share of the fund"), note)


def _exhibit(fund: FundFigures, edition: Edition) -> Iterator[Block]:
    ranked = _largest_first(fund)
    columns, rows = _columns_and_rows(ranked)
    shown, left_out = body_and_rest(rows, _ROWS_IN_BODY)
    rest = others(left_out, columns, "member")
    yield grid(edition, _title(fund, edition, ranked), columns, shown, _note(fund, edition), rest=rest)

    if on_minimum := [required.member for required in ranked if required.on_minimum]:
        pay = inflect(len(on_minimum), "pays its minimum", "each pay their minimum")
        yield say(f"{edition.firms(on_minimum, _EVERY_FIRM)} {pay}, rather than a share of the fund.")


def every_requirement(fund: FundFigures, edition: Edition) -> Block:
    """Return a table of every requirement to the cent, in order of name."""
    by_name = sorted(fund.shares, key=lambda required: natural(fund.name(required.member)))
    columns, rows = _columns_and_rows(by_name)
    title = f"The requirements add up to {edition.exact(fund.total)}"
    return grid(edition, title, columns, rows, _note(fund, edition), exact=True)


def _title(fund: FundFigures, edition: Edition, ranked: Sequence[Requirement]) -> str:
    if not _known_changes(fund):
        return f"Requirements run from {edition.money(ranked[-1].fund)} to {edition.money(ranked[0].fund)}"
    subject = "Requirements"
    if any(member.deposit not in (None, member.fund) for member in fund.members_on_the_day):
        subject = "Deposits"
    changes = movement(_known_changes(fund))
    parts = []
    for verb, moved in (("rise", changes.rises), ("fall", changes.falls)):
        if moved.count:
            parts.append(f"{verb} for {count_in_words(moved.count, 'member')} ({edition.money(moved.total)} in all)")
    return f"{subject} {' and '.join(parts) or 'are unchanged'}"


def _columns_and_rows(members: Sequence[Requirement]) -> tuple[list[Col], list[list[Any]]]:
    columns = [
        Col("Member", Kind.FIRM),
        Col("Weighted\nshare", Kind.SHARE, total=True),
        Col("Requirement", Kind.MONEY, total=True),
        Col("", optional=True),
        Col("Largest\nassessment", Kind.MONEY, total=True),
    ]
    has_present = any(required.present is not None for required in members)
    if has_present:
        complete = all(required.present is not None for required in members)  # a total of some would mislead
        columns += [Col("Held\nnow", Kind.MONEY, total=complete), Col("Change", Kind.MONEY, total=complete)]
    rows = []
    for required in members:
        mark = Cell("minimum", tone="quiet") if required.on_minimum else None
        row = [required.member, required.share, required.fund, mark, required.max_assessment]
        if has_present:
            row += [required.present, required.change]
        rows.append(row)
    return columns, rows


def _note(fund: FundFigures, edition: Edition) -> str:
    return edition.cite(*_SHARING, "largest_assessment", then=f"Weights: {describe_weights(fund)}.")


SECTION = Section(
    "Requirements",
    topics=("fund", "single_default_assessment"),
    member_columns=("fund", "deposit", "otc", "affiliated", "kind"),
    invariants=_invariants,
    trace=_trace,
    tables=[requirements, fund_calls],
    findings=_findings,
    exhibit=_exhibit,
    is_disclosed=True,
)
