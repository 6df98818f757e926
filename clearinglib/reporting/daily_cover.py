"""Cover 1 and Cover 2 on each day of the stress results, which a fund review and a stress sweep both report."""

from collections.abc import Iterator, Sequence
from datetime import date
from fractions import Fraction
from functools import cached_property

from clearinglib.core.calendar import Window, format_date
from clearinglib.core.doubts import Doubt
from clearinglib.core.errors import Problem, require
from clearinglib.core.money import Cents, format_amount, nearest_cent
from clearinglib.core.table import Kind
from clearinglib.core.trace import Entry
from clearinglib.core.wording import counted, listed
from clearinglib.reporting import charts, scenarios, stress_checks
from clearinglib.reporting.pages.blocks import Block, Chart
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, grid, groups_cell
from clearinglib.reporting.pages.words import brief, count_in_words, out_of
from clearinglib.reporting.results import Flag, Note, Rows, result_table
from clearinglib.reporting.sections import Check, Section, SectionedAnalysis
from clearinglib.reporting.stress_results import Day, results_of
from clearinglib.rules import sizing
from clearinglib.rules.model import SWAPS, Member
from clearinglib.rules.sizing import DailyCover
from clearinglib.rules.strategies import SwapsCustomers

_BREACHES_IN_BODY = 12


class CoverFigures(SectionedAnalysis):
    """The figures of a report that tests stress results against the funded resources."""

    @property
    def stress_window(self) -> Window:
        """The days whose stress results the report rests on."""
        return Window(date.min, self.settings.as_of or date.max)

    def members_tested(self, day: Day) -> Sequence[Member]:
        """Return a day's members, with the requirements and deposits that its results are tested against."""
        return self.register.members_on(scenarios.date_of(self, day))

    @cached_property
    def stress_dates(self) -> list[date]:
        """Every date in the stress results, in order."""
        table = self.inputs.tables.get("stress")
        return sorted(table.distinct("date")) if table else []

    @cached_property
    def stress_days(self) -> list[Day]:
        """The days that count: those in the window, or the one day of results that have no dates."""
        if self.stress_dates:
            return [day for day in self.stress_dates if day in self.stress_window]
        return [None] if self.inputs.tables.get("stress") else []

    @cached_property
    def daily_covers(self) -> dict[date, DailyCover]:
        """Cover 1 and Cover 2 on every date, whether or not it counts."""
        days = {}
        for day in self.stress_dates:
            days[day] = sizing.cover_on(day, scenarios.losses_of(self, day), self.members_tested(day), self.rulebook)
        return days

    @cached_property
    def days_tested(self) -> list[DailyCover]:
        """Cover 1 and Cover 2 on each day that counts. Results that have no dates have none."""
        return [self.daily_covers[day] for day in self.stress_days if day]

    @cached_property
    def tightest_day(self) -> Day:
        """The day with the least margin, or the first of several. Tables by scenario and the sweep are of it."""
        if not self.days_tested:
            return None
        return min(self.days_tested, key=lambda tested: tested.margin).day


def _check_results(analysis: CoverFigures) -> Iterator[Problem]:
    yield from stress_checks.stress_problems(analysis)
    dates = analysis.stress_dates
    if not dates:
        return
    place = f"{analysis.inputs.tables['stress'].file}, date"
    if not analysis.stress_days:
        message = f"The results run from {Window(dates[0], dates[-1])}, and none is {_describe_window(analysis)}."
        yield Problem(place, f"{message} Give those days' results, or correct `as_of`.")
    register = analysis.register_as_given
    if empty := [day for day in dates if not any(register.is_member(firm, day) for firm in analysis.names)]:
        message = f"No firm is a member on {listed(map(format_date, empty))}."
        yield Problem(place, f"{message} Remove those results, or correct the dates in members.")


def _describe_window(analysis: CoverFigures) -> str:
    window = analysis.stress_window
    if window.first == date.min:
        return f"on or before {format_date(window.last)}"
    return f"in the window, {window}"


def _doubts(analysis: CoverFigures) -> Iterator[Doubt]:
    if analysis.stress_days:
        yield from stress_checks.stress_doubts(analysis, analysis.stress_days)


def _invariants(analysis: CoverFigures) -> Iterator[str]:
    if days := analysis.daily_covers.values():
        holds = all(day.cover_1 <= day.cover_2.amount <= 2 * day.cover_1 for day in days)
        yield require(holds, "Each day's Cover 2 is at least its Cover 1, and at most twice that.")


def _trace(analysis: CoverFigures) -> Iterator[Entry]:
    """Yield each day's steps, from the rows of its largest losers and the members' deposits to its margin."""
    cite = analysis.rulebook.cite
    if analysis.stress_days == [None] and results_of(analysis).is_netted:
        cover = sizing.largest_cover(
            scenarios.losses_of(analysis, None), analysis.members_on_the_day, analysis.rulebook
        )
        yield from _trace_cover_2(analysis, "Cover 2", cover)
    for tested in analysis.daily_covers.values():
        scope = f"Cover on {format_date(tested.day)}"
        largest = tested.largest_loss
        words = f"Cover 1, from {analysis.named(largest.members) or 'no members'} in scenario {largest.scenario}"
        rows = scenarios.rows_of(analysis, largest.scenario, largest.members, tested.day)
        yield Entry(scope, "", words, tested.cover_1, cite("daily_cover"), rows)
        yield from _trace_cover_2(analysis, scope, tested.cover_2)
        deposits = tuple(member.source for member in analysis.members_tested(tested.day))
        words = f"That day's funded resources of {format_amount(tested.funded.total)}, less Cover 2, leave"
        yield Entry(scope, "", words, tested.margin, cite("adequacy"), deposits)


def _trace_cover_2(analysis: CoverFigures, scope: str, cover: sizing.Cover) -> Iterator[Entry]:
    yield from scenarios.trace_netting(analysis, cover.scenario, cover.members, cover.day, scope)
    words = f"Cover 2, from {analysis.named(cover.members) or 'no members'} in scenario {cover.scenario}"
    rows = scenarios.rows_of(analysis, cover.scenario, cover.members, cover.day)
    yield Entry(scope, "", words, cover.amount, analysis.rulebook.cite("daily_cover"), rows)


@result_table(
    "every date in the stress results, with Cover 1 and Cover 2 against that day's funded resources",
    keys={"date": Kind.DATE},
    columns={
        "cover_1": Kind.MONEY,
        "cover_2": Kind.MONEY,
        "funded": Kind.MONEY,
        "margin": Kind.MONEY,
        "passed": Kind.FLAG,
        "scenario": Kind.LABEL,
        "members": Kind.FIRMS,
    },
    since="1.2.0",
)
def daily_cover(analysis: CoverFigures) -> Rows:
    for day, tested in analysis.daily_covers.items():
        cover = tested.cover_2
        amounts = (tested.cover_1, cover.amount, tested.funded.total, tested.margin)
        yield day, *amounts, tested.margin >= 0, cover.scenario, cover.members


def _findings(analysis: CoverFigures) -> Iterator[Flag]:
    if not analysis.stress_days:
        return
    yield from scenarios.flag_other_firms(analysis, analysis.stress_days)
    yield from stress_checks.flag_varying_bonds(analysis, analysis.stress_days)
    unnamed = {row.member for row in results_of(analysis).holders if row.account == SWAPS and not row.customer}
    if unnamed and analysis.rulebook.swaps_customers is SwapsCustomers.APART:
        summary = "A member's swaps results name no customer, so they are assumed to be one customer's."
        yield Flag(summary, f"See {analysis.named(sorted(unnamed))}. If they net several, Cover 2 may be too low.")
    if others := [tested for day, tested in analysis.daily_covers.items() if day not in analysis.stress_window]:
        detail = (
            f"The report rests on the days {_describe_window(analysis)}, and leaves out {counted(len(others), 'day')}."
        )
        if failed := [tested.day for tested in others if tested.margin < 0]:
            summary = "Cover 2 is not met on a day that this report leaves out."
            yield Flag(summary, f"See {listed(map(format_date, failed))}. {detail}")
        else:
            yield Note("Some days of the stress results are only in the table `daily_cover`.", detail)


def _mean(amounts: Sequence[Cents]) -> Cents:
    return nearest_cent(Fraction(sum(amounts), len(amounts)))


def _breaches(analysis: CoverFigures) -> list[DailyCover]:
    return [tested for tested in analysis.days_tested if tested.margin < 0]


def _summary(analysis: CoverFigures, edition: Edition) -> Iterator[str]:
    days = analysis.days_tested
    if len(days) < 2:
        return
    peak = max(days, key=lambda tested: tested.cover_2.amount)
    mean = _mean([tested.cover_2.amount for tested in days])
    yield (
        f"Over {count_in_words(len(days), 'day')} from {Window(days[0].day, days[-1].day)}, Cover 2 averages "
        f"{edition.money(mean)} and peaks at {edition.money(peak.cover_2.amount)}, on {format_date(peak.day)}."
    )
    if breaches := _breaches(analysis):
        dates = listed((format_date(tested.day) for tested in breaches), 3)
        yield f"It exceeds the day’s funded resources on {count_in_words(len(breaches), 'day')}: {dates}."
    else:
        yield "It is within the funded resources on every one of those days."
    if missing := stress_checks.days_without_results(analysis, [tested.day for tested in days]):
        yield f"There are no results for {count_in_words(len(missing), 'other trading day')} in that time."


def _exhibit(analysis: CoverFigures, edition: Edition) -> Iterator[Block]:
    if len(analysis.days_tested) < 2:
        return
    yield _chart(analysis, edition)
    yield _statistics(analysis, edition)
    if _breaches(analysis):
        yield _breaches_table(analysis, edition, in_full=False)


def _appendix(analysis: CoverFigures, edition: Edition) -> Iterator[Block]:
    if len(_breaches(analysis)) > _BREACHES_IN_BODY:
        yield _breaches_table(analysis, edition, in_full=True)


def _chart(analysis: CoverFigures, edition: Edition) -> Block:
    days = analysis.days_tested
    breaches = _breaches(analysis)
    svg = charts.against_limit(
        [tested.day for tested in days],
        charts.Line("Funded resources", [tested.funded.total for tested in days]),
        charts.Line("Cover 2", [tested.cover_2.amount for tested in days]),
        charts.Line("Cover 1", [tested.cover_1 for tested in days]),
        edition.accent,
        lambda amount: brief(round(amount / 100), edition.sign),
    )
    title = f"The funded resources meet Cover 2 on each of {count_in_words(len(days), 'day')}"
    note = "Cover 1 is the largest loss from one default in any of a day’s scenarios, and Cover 2 from two."
    if breaches:
        title = f"Cover 2 exceeds the funded resources on {out_of(len(breaches), len(days), 'day')}"
        note += " A ring marks each breach."
    return Chart(title, svg, _cite(analysis, edition, note))


def _cite(analysis: CoverFigures, edition: Edition, note: str) -> str:
    netting = ["swaps_customers", "stress_netting"] if results_of(analysis).is_netted else []
    return edition.cite("daily_cover", *netting, "adequacy", then=note)


def _statistics(analysis: CoverFigures, edition: Edition) -> Block:
    """Return the peak, the mean and the breaches of each measure, as the public quantitative disclosures ask."""
    days = analysis.days_tested
    measures = {"Cover 1": [tested.cover_1 for tested in days], "Cover 2": [tested.cover_2.amount for tested in days]}
    rows = []
    for name, amounts in measures.items():
        excesses = [max(0, amount - tested.funded.total) for amount, tested in zip(amounts, days, strict=True)]
        peak_day = days[amounts.index(max(amounts))].day
        rows.append((name, max(amounts), peak_day, _mean(amounts), sum(map(bool, excesses)), max(excesses)))
    columns = [
        Col("Measure"),
        Col("Peak", Kind.MONEY),
        Col("Day of the peak", Kind.DATE),
        Col("Mean", Kind.MONEY),
        Col("Days of\nbreach", Kind.COUNT),
        Col("Largest\nbreach", Kind.MONEY, optional=True),
    ]
    cover_1 = edition.money(max(measures["Cover 1"]))
    cover_2 = edition.money(max(measures["Cover 2"]))
    note = "Items 4.4.3 to 4.4.5 and 4.4.7 to 4.4.9 of the public quantitative disclosures ask for such figures."
    return grid(edition, f"Cover 1 peaks at {cover_1}, and Cover 2 at {cover_2}", columns, rows, note)


def _breaches_table(analysis: CoverFigures, edition: Edition, in_full: bool) -> Block:
    breaches = _breaches(analysis)
    largest = sorted(breaches, key=lambda tested: tested.margin)
    title = f"The largest breach is {edition.money(-largest[0].margin)}, on {format_date(largest[0].day)}"
    note = "Each day’s losses are compared with the resources held on that day."
    if not in_full and len(breaches) > _BREACHES_IN_BODY:
        breaches = sorted(largest[:_BREACHES_IN_BODY], key=lambda tested: tested.day)
        note += " These are the largest breaches; the annex has all."
    columns = [
        Col("Day", Kind.DATE),
        Col("Scenario", Kind.LABEL),
        Col("Largest losses from", Kind.FIRMS),
        Col("Funded\nresources", Kind.MONEY),
        Col("Short of\nCover 2", Kind.MONEY),
        Col("Short of\nCover 1", Kind.MONEY, optional=True),
    ]
    rows = []
    for tested in breaches:
        losers = groups_cell(edition, tested.cover_2.members)
        excesses = (-tested.margin, max(0, tested.cover_1 - tested.funded.total))
        rows.append((tested.day, tested.cover_2.scenario, losers, tested.funded.total, *excesses))
    return grid(edition, title, columns, rows, note, exact=in_full)


def section(shown_in: str) -> Section[CoverFigures]:
    """Return the section, for a report that shows it in this exhibit."""
    return Section(
        "Daily cover",
        topics=("daily_cover", "stress_netting", "swaps_customers"),
        checks=[Check(_check_results, reads=("members", "deposits", "stress"))],
        doubts=_doubts,
        invariants=_invariants,
        trace=_trace,
        tables=[daily_cover],
        findings=_findings,
        summary=_summary,
        lead="Day by day",
        exhibit=_exhibit,
        shown_in=shown_in,
        appendix=_appendix,
    )
