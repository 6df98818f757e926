"""Everything that a fund review says of Cover 2: what sets the fund's size, and whether the deposits meet it (828)."""

from collections.abc import Iterator, Sequence
from typing import Any

from clearinglib.core import money
from clearinglib.core.calendar import format_date
from clearinglib.core.doubts import Doubt
from clearinglib.core.money import Cents
from clearinglib.core.table import Kind
from clearinglib.core.trace import Entry, Source
from clearinglib.core.wording import listed
from clearinglib.inputs.tables.schema import SCHEMAS
from clearinglib.reporting import charts, membership, scenarios
from clearinglib.reporting.adequacy import ADEQUACY_COLUMNS, Adequacy, assess_adequacy, flag_adequacy, trace_adequacy
from clearinglib.reporting.pages.blocks import Block, Chart, say
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, grid, groups_cell
from clearinglib.reporting.pages.words import on_day
from clearinglib.reporting.results import Flag, Rows, result_table
from clearinglib.reporting.sections import Section, computed
from clearinglib.reporting.stress_results import Day
from clearinglib.reports.fund.figures import FundFigures
from clearinglib.rules import sizing
from clearinglib.rules.sizing import Cover
from clearinglib.rules.strategies import Cover2

_SCENARIOS_SHOWN = 8
_MOST_LOSERS_NAMED = 5
_COLUMNS = (
    Col("Scenario", Kind.LABEL),
    Col("Largest loss from", Kind.FIRMS),
    Col("Loss", Kind.MONEY),
    Col("Next largest from", Kind.FIRMS),
    Col("Loss", Kind.MONEY),
    Col("Together", Kind.MONEY),
)
_NO_LOSER = (None, None)


def buffer_of(fund: FundFigures) -> Cents:
    """Return what the buffer adds to Cover 2. A size that is given has none."""
    if fund.settings.fund_size is not None:
        return 0
    return fund.size - fund.covers[0].amount


def describe_size_as_assumed(fund: FundFigures) -> str:
    """Return the assumption that Cover 2 sets the size, which a Base review makes."""
    size = "the fund’s size, before the buffer" if buffer_of(fund) else "the fund’s size"
    return f"Cover 2 is taken as {size}. Rule 828 sets it only as a minimum for all funded resources."


def _trace(fund: FundFigures) -> Iterator[Entry]:
    if fund.covers:
        yield _trace_cover(fund, fund.covers[0], "cover_2")
    if fund.next_cover:
        yield _trace_cover(fund, fund.next_cover, "largest_assessment")
    given = () if fund.settings.fund_size is None else (Source(fund.settings.at("fund_size")),)
    if buffer := buffer_of(fund):
        words = f"A buffer of {money.percent(fund.rulebook.fund_buffer)} of Cover 2, rounded up, adds"
        yield Entry(sizing.SCOPE, "", words, buffer, fund.rulebook.cite("fund_buffer"), ())
    yield Entry(sizing.SCOPE, "", "The fund's size", fund.size, fund.rulebook.cite("cover_2"), given)


def _trace_cover(fund: FundFigures, cover: Cover, provision: str) -> Entry:
    words = f"In scenario {cover.scenario}{on_day(cover.day)}, {fund.named(cover.members) or 'no members'} lose"
    rows = scenarios.rows_of(fund, cover.scenario, cover.members, cover.day)
    return Entry(sizing.SCOPE, "", words, cover.amount, fund.rulebook.cite(provision), rows)


@result_table(
    "every scenario, with the loss of its two largest losers on the day with least margin; the first is Cover 2",
    keys={"scenario": Kind.LABEL},
    columns={"loss": Kind.MONEY, "members": Kind.FIRMS},
    since="1.0.0",
)
def cover_2(fund: FundFigures) -> Rows:
    for cover in fund.covers_tested:
        yield cover.scenario, cover.amount, cover.members


def _findings(fund: FundFigures) -> Iterator[Flag]:
    if fund.covers and fund.size < fund.covers[0].amount:
        yield Flag("The fund size given is below Cover 2.")
    if fund.settings.fund_size is not None and fund.rulebook.fund_buffer:
        yield Flag("The fund size is given, so no buffer is added to it.")


def describe_size(fund: FundFigures, edition: Edition) -> Iterator[str]:
    """Yield page one's sentences on a size that is given, and on the scenario that sets Cover 2."""
    if fund.settings.fund_size is not None:
        yield f"The fund’s size of {edition.money(fund.size)} is given, and not computed."
    if not fund.covers:
        return
    cover = fund.covers[0]
    losers = edition.groups(cover.members, _MOST_LOSERS_NAMED)
    if cover.members and cover == fund.covers_tested[0]:  # the paragraph on the test has just given the rest
        yield f"Cover 2 is set by the default of {losers} in that scenario."
    elif cover.members:
        when = f"{on_day(cover.day)}, in scenario “{cover.scenario}”"
        yield f"Cover 2 is largest{when}, where the default of {losers} would cost {edition.money(cover.amount)}."
    else:
        yield "Cover 2 is zero."
    if buffer := buffer_of(fund):
        yield f"A buffer of {money.percent(fund.rulebook.fund_buffer)} adds {edition.money(buffer)} to the fund’s size."


def _exhibit(fund: FundFigures, edition: Edition) -> Iterator[Block]:
    worst = fund.covers[:_SCENARIOS_SHOWN]
    if not worst:
        yield say("The size is given, and no stress losses were, so Cover 2 is not tested.")
        return
    if len(worst) > 2:  # the table says all that one bar or two would
        yield _scenarios_chart(edition, worst)
    yield _losers_table(fund, edition, worst)
    if fund.next_cover and fund.next_cover.members:
        yield _describe_assessments(edition, fund.next_cover)


def _scenarios_chart(edition: Edition, worst: Sequence[Cover]) -> Block:
    title = f"Scenario “{worst[0].scenario}” sets Cover 2{on_day(worst[0].day)}"
    if lead := worst[0].amount - worst[1].amount:
        title += f", {edition.money(lead)} above the next"
    bars = []
    for cover in worst:
        bars.append(charts.Bar(cover.scenario, cover.amount, edition.money(cover.amount), strong=cover is worst[0]))
    return Chart(title, charts.bars(bars, edition.accent, "Two largest losses"), edition.cite("cover_2"))


def _losers_table(fund: FundFigures, edition: Edition, worst: Sequence[Cover]) -> Block:
    largest = max((loss for cover in worst for _, loss in cover.losers), default=0)
    title = f"The largest single loss in these scenarios{on_day(worst[0].day)} is {edition.money(largest)}"
    note = "One member’s gain does not offset another’s loss."
    if fund.rulebook.cover_2 is Cover2.AFFILIATES_AS_ONE:
        note += " Affiliates count as one."
    rows = [_losers_row(edition, cover) for cover in worst]
    return grid(edition, title, _COLUMNS, rows, edition.cite("cover_2", then=note))


def _losers_row(edition: Edition, cover: Cover) -> list[Any]:
    row: list[Any] = [cover.scenario]
    # A scenario may have fewer than two losers, and then their cells are blank.
    for group, loss in [*cover.losers, _NO_LOSER, _NO_LOSER][:2]:
        row += [groups_cell(edition, group), loss]
    return [*row, cover.amount]


def _describe_assessments(edition: Edition, next_cover: Cover) -> Block:
    return say(
        f"Without the first two members, the largest loss is that of {edition.groups(next_cover.members)}: "
        f"{edition.money(next_cover.amount)} in scenario “{next_cover.scenario}”{on_day(next_cover.day)}.",
        "Members can be assessed up to that amount, in proportion to their requirements.",
        edition.cite("largest_assessment"),
        lead="Assessments.",
    )


SECTION = Section[FundFigures](
    "Size",
    inputs=[SCHEMAS["stress"], SCHEMAS["deposits"]],
    member_columns=("group", *membership.STANDING),
    trace=_trace,
    tables=[cover_2],
    findings=_findings,
    exhibit=_exhibit,
    shown_in="size",
    is_disclosed=True,
)


# The test of the deposits counts the new requirements, so it is a section of its own that comes after them.


@computed
def cover_2_test(fund: FundFigures) -> Adequacy | None:
    """Return whether what is deposited meets Cover 2, or None if there are no stress losses."""
    if not fund.covers:
        return None
    day = fund.tightest_day
    return assess_adequacy(fund, fund.covers_tested, fund.members_tested(day), _assumed_on(fund, day))


def _assumed_on(fund: FundFigures, day: Day) -> list[str]:
    """Return a day's members that have neither a requirement nor a deposit given."""
    lacking = fund.lacking_requirement(day)
    return [row.member for row in fund.members_tested(day) if row.member in lacking and row.deposit is None]


def _doubt_the_test(fund: FundFigures) -> Iterator[Doubt]:
    yield from membership.funds_out_of_line(fund, fund.members_on_the_day)
    for tested in fund.days_tested:
        yield from membership.funds_out_of_line(fund, fund.register.members_on(tested.day))


def _trace_the_test(fund: FundFigures) -> Iterator[Entry]:
    if test := cover_2_test(fund):
        yield trace_adequacy(test, fund, sizing.SCOPE)


@result_table(
    "every scenario, with its two largest losses against the present funded resources",
    keys={"scenario": Kind.LABEL},
    columns=ADEQUACY_COLUMNS,
    since="1.1.0",
)
def adequacy(fund: FundFigures) -> Rows:
    if test := cover_2_test(fund):
        yield from test.rows()


def _flag_the_test(fund: FundFigures) -> Iterator[Flag]:
    if test := cover_2_test(fund):
        yield from flag_adequacy(test, fund)
        days = [tested.day for tested in fund.days_tested if _assumed_on(fund, tested.day)]
        if days and not test.assumed:
            summary = "On some days a member has no deposit given, so those days' tests count its new requirement."
            yield Flag(summary, f"See {listed(map(format_date, days), 3)}.")


ADEQUACY_SECTION = Section(
    "Adequacy",
    topics=("cme_contribution", "cme_share", "cme_least", "cme_most"),
    member_columns=("fund", "deposit"),
    doubts=_doubt_the_test,
    trace=_trace_the_test,
    tables=[adequacy],
    findings=_flag_the_test,
    is_disclosed=True,
)
