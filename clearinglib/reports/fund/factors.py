"""Everything that a fund review says of its factors: their weights, and how complete and sound the extract is."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from clearinglib.core import money
from clearinglib.core.calendar import Window, format_date
from clearinglib.core.doubts import Doubt
from clearinglib.core.errors import Problem, quoted, suggest
from clearinglib.core.table import Kind
from clearinglib.core.wording import counted, inflect
from clearinglib.inputs.files.sheet import Cells
from clearinglib.inputs.tables.figures import currency_sign
from clearinglib.reporting import membership
from clearinglib.reporting.extract import daily
from clearinglib.reporting.extract.anomalies import Effect, ExtractChecks
from clearinglib.reporting.extract.ledger import Ledger
from clearinglib.reporting.extract.totals import LOOK_BACK, DailyTotals
from clearinglib.reporting.extract.wording import extract_doubts, extract_flags
from clearinglib.reporting.pages.blocks import Block, say
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import capital, count_in_words, out_of
from clearinglib.reporting.results import Flag
from clearinglib.reporting.sections import Check, Section, computed
from clearinglib.reports.fund.figures import FundFigures, daily_table, weighted_factors
from clearinglib.reports.fund.products import weights_of
from clearinglib.rules import sizing

_COLUMNS = ("performance_bond", "notional", "open_interest", "residual_loss", "volume", "fx_settlements")
"""The first of these that the extract has shows whether a firm has a position open."""
_LEAP = 6
"""A firm's part of the fund leaps if it grows or shrinks this many times."""
_DOMINANT = Fraction(1, 4)
"""A leap upwards is doubted only if it ends at this part of the fund or more."""
_ANOTHER_UNIT = 100
"""A leap downwards is doubted only if the firm's share of some factor is this many times below its present part."""
_MATERIAL = Fraction(1, 100)
"""An estimate moves every requirement by some cents, so it counts only if it moves one by this much."""
_MOST_DAYS_LISTED = 12
_MOST_FIRMS_NAMED = 8


def _check_factors(fund: FundFigures) -> Iterator[Problem]:
    problems = [*_check_weights(fund), *_check_window(fund)]
    yield from problems
    # The factors can be summed only when nothing else is wrong with them.
    if problems or not fund.inputs.sound("members", "deposits", "products", daily_table(fund.settings)):
        return
    for factor, amounts in fund.factors.items():
        if not any(amounts.values()):
            yield Problem(
                f"{fund.daily_rows.file}, {factor}",
                "It is zero throughout the window, so it cannot share the fund. Give it no weight in `fund_weights`.",
            )


def _check_weights(fund: FundFigures) -> Iterator[Problem]:
    place = fund.settings.at("fund_weights")
    factors = fund.rulebook.fund_factors
    if not fund.settings.fund_weights:
        cure = f"Give a weight to each of: {', '.join(factors)}."
        yield Problem(place, f"This is needed, as CME's weights are not public. {cure}")
    for factor in sorted(fund.settings.fund_weights.keys() - factors):
        cure = suggest(factor, factors, f"Use: {', '.join(factors)}.")
        yield Problem(place, f"{quoted(factor)} is not a factor here. {cure}")


def _check_window(fund: FundFigures) -> Iterator[Problem]:
    place = fund.settings.at("as_of")
    if fund.settings.as_of is None:
        yield Problem(place, "This is needed. Give the window's last day, like 2026-09-30.")
    elif daily_table(fund.settings) in fund.inputs.tables:
        yield from daily.window_problems(fund.daily_rows, fund.window, place)
        if fund.inputs.sound("members"):
            yield from membership.day_problems(fund)


class FactorChecks(ExtractChecks):
    """Judges each anomaly by sharing the fund again."""

    unmoved = "no requirement would move by 1%"

    def __init__(self, fund: FundFigures) -> None:
        self.fund = fund
        self._weights: dict[str, dict[str, Fraction]] = {}
        firms = fund.daily_rows.columns["member"]
        counts = [fund.heirs.get(firm, firm) in fund.minimums for firm in firms.values]
        counting = np.array(counts, bool)[firms.codes]
        super().__init__(fund, self.totals_of(counting), fund.window, counting)

    @property
    def categories(self) -> Sequence[str]:
        """The extract's categories. Rows with none are checked together."""
        return sorted(self.totals.categories.values)

    def factors(self, category: str) -> Sequence[str]:
        """Return the weighted factors."""
        return list(weighted_factors(self.fund.settings))

    def totals_of(self, among: daily.Mask) -> DailyTotals:
        """Sum some of the extract's rows, over all accounts."""
        table = self.fund.daily_rows
        window = self.fund.window
        written = table.columns.get("category") or Cells(np.zeros(len(table), np.int32), [None])
        categories = written.renamed([category or "" for category in written.values])
        columns = [column for column in _COLUMNS if column in table.columns]
        looked_at = Window(window.first - LOOK_BACK, window.last)
        return DailyTotals(table, categories, among, looked_at, self.fund.heirs, columns)

    def effect(self, category: str, mended: Ledger, is_estimate: bool = True) -> Effect:
        """Return the requirements that would move, and word the largest move."""
        fund = self.fund
        factors = self._factors_with(category, mended) if is_estimate else self._factors_without_repeats(category)
        if not all(any(amounts.values()) for amounts in factors.values()):
            return Effect(list(fund.minimums), "a factor would be zero for every firm")
        before = self._requirements(fund.factors)
        after = self._requirements(factors)
        least = _MATERIAL if is_estimate else 0
        moved = [firm for firm in before if abs(after[firm] - before[firm]) > least * before[firm]]
        if not moved:
            return Effect()
        firm = max(moved, key=lambda firm: Fraction(abs(after[firm] - before[firm]), before[firm] or 1))
        change = money.short(abs(after[firm] - before[firm]), currency_sign(fund.settings.currency))
        way = "higher" if after[firm] > before[firm] else "lower"
        return Effect(moved, f"the requirement of {fund.name(firm)} would be {change} {way}")

    def _factors_with(self, category: str, mended: Ledger) -> sizing.Factors:
        """Return the factors with one category's rows taken out, and its mended rows put in."""
        factors = {factor: dict(amounts) for factor, amounts in self.fund.factors.items()}
        for sign, ledger in ((-1, self.totals.ledger(category)), (1, mended)):
            for factor, amounts in factors.items():
                totals = ledger.totals[factor][:, ledger.within(self.window)].sum(axis=1).tolist()
                weights = self._mean_weights(category) if factor == "volume" else {}
                for member, total in zip(ledger.members, totals, strict=True):
                    amounts[member] += sign * total * weights.get(member, 1)
        return factors

    def _mean_weights(self, category: str) -> dict[str, Fraction]:
        """Return each firm's mean weight in a category. A figure that is estimated has no product, so it takes that."""
        if not weights_of(self.fund):
            return {}
        if category not in self._weights:
            weighted = self.fund.sum_factor("volume", self.counted & self.totals.categories.where(category))
            ledger = self.totals.ledger(category)
            plain = ledger.totals["volume"][:, ledger.within(self.window)].sum(axis=1).tolist()
            pairs = zip(ledger.members, plain, strict=True)
            self._weights[category] = {firm: Fraction(weighted[firm], total) for firm, total in pairs if total}
        return self._weights[category]

    def _factors_without_repeats(self, category: str) -> sizing.Factors:
        """Return the factors without those of one category's rows that a later row repeats."""
        elsewhere = self.counted & ~self.totals.categories.where(category)
        kept = self.repeats.without_the_superseded(self.counted) | elsewhere
        return {factor: self.fund.sum_factor(factor, kept) for factor in self.fund.factors}

    def _requirements(self, factors: sizing.Factors) -> dict[str, int]:
        blended = sizing.blend(factors, self.fund.settings.fund_weights)
        return sizing.requirements(self.fund.size, blended, self.fund.minimums, self.fund.rulebook)


@computed
def _factor_checks(fund: FundFigures) -> FactorChecks:
    return FactorChecks(fund)


@computed
def _coverage(fund: FundFigures) -> daily.Coverage:
    """Return the days and rows of the daily table that are missing, repeated or outside the window."""
    return daily.coverage(fund.daily_rows, fund.window, fund.settings.calendar)


def _idle(fund: FundFigures) -> list[str]:
    """Return the members with no row in the window, of their own or of a firm that has merged into them."""
    active = {fund.heirs.get(firm, firm) for firm in _coverage(fund).days}
    return [member.member for member in fund.members_on_the_day if member.member not in active]


class _Gap(NamedTuple):
    """A member with no row on some trading days that other members have."""

    member: str
    days_with: int
    days_without: int


def _gaps(fund: FundFigures) -> list[_Gap]:
    """Return the members that lack days, the one that lacks most first. Days before its admission are not owed."""
    coverage = _coverage(fund)
    covered = set(coverage.expected).difference(coverage.missing)
    gaps = []
    for member, days_with in coverage.days.items():
        if member in fund.minimums:
            days_owed = sum(fund.register.is_member(member, day) for day in covered)
            if days_owed > days_with:
                gaps.append(_Gap(member, days_with, days_owed - days_with))
    return sorted(gaps, key=lambda gap: (-gap.days_without, gap.days_with))


def _doubts(fund: FundFigures) -> Iterator[Doubt]:
    yield from extract_doubts(_factor_checks(fund))
    yield from _doubt_idle_members(fund)
    yield from _doubt_leaps(fund)
    yield from _doubt_short_stress(fund)


def _doubt_short_stress(fund: FundFigures) -> Iterator[Doubt]:
    """Doubt a series of results that starts late or stops early. Weekly results may do so by a week."""
    dates = [day for day in fund.stress_days if day]
    expected = _coverage(fund).expected
    if len(dates) < 2 or not expected:
        return
    longest_step = max(later - earlier for earlier, later in pairwise(dates))
    if max(dates[0] - expected[0], expected[-1] - dates[-1]) >= longest_step:
        yield Doubt(
            "stress.window",
            f"{dates[0]} to {dates[-1]}",
            "The stress results cover only part of the window, so Cover 2 may be too low.",
            f"They run from {Window(dates[0], dates[-1])}, and the window from {fund.window}.",
            "Add the other days' results.",
        )


def _doubt_idle_members(fund: FundFigures) -> Iterator[Doubt]:
    """Doubt a firm with no row, which falls to its minimum, if it holds more now or loses under stress."""
    idle = _idle(fund)
    for member in fund.members_on_the_day:
        if member.member not in idle or fund.register.has_given_notice(member.member, fund.day):
            continue
        if fund.has_stress_loss(member.member) or member.fund > fund.minimums[member.member]:
            yield Doubt(
                f"{fund.daily_rows.schema.name}.no_rows",
                member.member,
                "A member that seems to have a book has no row in the window, so its requirement is the minimum.",
                f"See {fund.name(member.member)}.",
                "Add its rows.",
            )


def _doubt_leaps(fund: FundFigures) -> Iterator[Doubt]:
    """Doubt a leap in a firm's part of the fund. Rows that are all in another unit, or all zero, have no odd day."""
    present = {member.member: member.fund for member in fund.members_on_the_day if member.fund}
    for firm, heir in fund.heirs.items():  # a successor's part may rightly leap by that of the firm it took over
        if heir in present and firm in _coverage(fund).days:
            del present[heir]
    needed = {required.member: required for required in fund.shares if required.member in present}
    idle = _idle(fund)
    for firm, required in needed.items():
        before = Fraction(present[firm], sum(present.values()))
        after = Fraction(required.fund, sum(other.fund for other in needed.values()))
        has_soared = after >= _LEAP * before and after >= _DOMINANT
        factors = fund.factors.values()
        has_tiny_factor = any(amounts[firm] * _ANOTHER_UNIT < before * sum(amounts.values()) for amounts in factors)
        has_sunk = before >= max(_LEAP * after, _MATERIAL) and has_tiny_factor
        if (has_soared or has_sunk) and firm not in idle and firm not in _factor_checks(fund).joined:
            yield Doubt(
                f"{fund.daily_rows.schema.name}.leap",
                firm,
                "A member's part of the fund is many times its present part, or a fraction of it.",
                f"{fund.name(firm)} goes from {money.percent(before)} to {money.percent(after)}.",
                "Check that firm's units, and that none of its factors is zero throughout.",
            )


def _findings(fund: FundFigures) -> Iterator[Flag]:
    yield from extract_flags(_factor_checks(fund))
    if idle := _idle(fund):
        summary = f"{counted(len(idle), 'member has', 'members have')} no row in the window."
        yield Flag(summary, f"See {fund.named(idle)}.")


def _exhibit(fund: FundFigures, edition: Edition) -> Iterator[Block]:
    yield say(*_describe_coverage(fund, edition), lead=f"{capital(daily_table(fund.settings))}.")
    if fund.stress_days:
        yield say(*_describe_stress_coverage(fund), lead="Stress results.")
    if gaps := _gaps(fund):
        title = f"{capital(count_in_words(len(gaps), 'member has', 'members have'))} no row on days that others do"
        columns = [Col("Member", Kind.FIRM), Col("Days with a row", Kind.COUNT), Col("Days without", Kind.COUNT)]
        yield grid(edition, title, columns, gaps, "A day with no row counts as zero, which is our assumption.")


def _describe_stress_coverage(fund: FundFigures) -> Iterator[str]:
    dates = [day for day in fund.stress_days if day]
    if not dates:
        yield "They have no dates, so they are taken as one day’s, and no other day of the window is tested."
        return
    expected = _coverage(fund).expected
    covered = len(set(expected).intersection(dates))
    days = out_of(covered, len(expected), "trading day")
    if others := len(dates) - covered:
        days += f", and {count_in_words(others, 'other day')}"
    yield f"They cover {days}."
    if covered < len(expected):
        span = f"run from {Window(dates[0], dates[-1])}" if len(dates) > 1 else f"are for {format_date(dates[0])}"
        yield f"They {span}, and Cover 2 may have been larger on a day without results."


def _describe_coverage(fund: FundFigures, edition: Edition) -> Iterator[str]:
    coverage = _coverage(fund)
    days = out_of(coverage.covered, len(coverage.expected), "trading day")
    yield f"The extract has {count_in_words(coverage.rows, 'row')}, and covers {days} from {coverage.window}."
    others = [firm for firm in coverage.days if fund.heirs.get(firm, firm) not in fund.minimums]
    if merged := [firm for firm in coverage.days if firm in fund.heirs and firm not in others]:
        whose = inflect(len(merged), "its successor’s", "their successors’")
        yield f"The rows of {edition.firms(merged, _MOST_FIRMS_NAMED)} count as {whose}."
    if others:
        who = f"{edition.firms(others, _MOST_FIRMS_NAMED)}, {inflect(len(others), 'not a member', 'not members')}"
        yield f"The rows of {who} on {format_date(fund.day)}, are set aside."
    if coverage.outside:
        yield f"Outside that window, {count_in_words(coverage.outside, 'row is', 'rows are')} set aside."
    elif not others:
        yield "No row is set aside."
    if coverage.repeated:
        yield f"{capital(count_in_words(coverage.repeated, 'row repeats', 'rows repeat'))} another exactly."
    else:
        yield "No row repeats another."
    if 0 < len(coverage.missing) <= _MOST_DAYS_LISTED:
        yield f"There is no row for {', '.join(map(format_date, coverage.missing))}."
    if idle := _idle(fund):
        yield f"{edition.firms(idle, _MOST_FIRMS_NAMED)} {inflect(len(idle), 'has', 'have')} no row in the window."


SECTION = Section(
    "Factors",
    checks=[Check(_check_factors, reads=())],
    doubts=_doubts,
    findings=_findings,
    exhibit=_exhibit,
    shown_in="completeness",
)
