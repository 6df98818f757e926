"""What is odd in a daily extract, and whether a result depends on it.

Each kind of anomaly is mended in a copy of one category's ledger, and the report says what that would move. The result
that is reported always rests on the rows as they were given.
"""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from enum import StrEnum
from functools import cached_property
from statistics import median_low

import numpy as np

from clearinglib.core.calendar import Window
from clearinglib.inputs.tables.repeats import Repeats, find_repeats
from clearinglib.inputs.tables.table import Rows
from clearinglib.reporting.analysis import Analysis
from clearinglib.reporting.extract import daily, gaps, outliers
from clearinglib.reporting.extract.ledger import Grid, Ledger
from clearinglib.reporting.extract.totals import DailyTotals
from clearinglib.rules.formula import BOND, OPEN_INTEREST, VOLUME

_DAYS_TO_BE_NEW = 5
"""A firm whose first row comes after this many of the window's days is taken to have joined, if nothing says not."""
_LONG_GAP = 1 / 3
"""A gap of more than this much of the window is too long for the days beside it to show that nothing depends on it."""
_NO_MARKET_MOVES = 50
"""A whole category's day that is this many times its usual one is in another unit."""
_MEASURED_AGAINST = {BOND: OPEN_INTEREST, "residual_loss": "notional"}
"""By column of money, the column that shows how large a firm's book is."""


class Oddity(StrEnum):
    """The kinds of anomaly, the gravest first."""

    REPEATED = "repeated"
    BLANK_ACCOUNT = "blank_account"
    CATEGORY_OUT_OF_LINE = "category_out_of_line"
    FIRM_OUT_OF_LINE = "firm_out_of_line"
    OUT_OF_LINE = "out_of_line"
    ZERO_FOR_WEEKS = "zero_for_weeks"
    WEEKENDS = "weekends"
    MISSING_DAYS = "missing_days"
    CATEGORY_GAP = "category_gap"
    MEMBER_GAP = "member_gap"
    JOINED = "joined"


@dataclass(frozen=True)
class Instance:
    """The days on which one firm, or with no `member` everyone, has an anomaly."""

    member: str
    days: Sequence[date]
    rows: str = ""
    """For a repeat, where the first is."""
    column: str = ""
    figure: int = 0
    usual: int = 0
    """For figures out of line: the column, the furthest day's figure, and what would be usual."""


@dataclass(frozen=True)
class Effect:
    """What mending an anomaly would change. It is false if that is nothing."""

    firms: Collection[str] = ()
    clause: str = ""
    """`B would be mandated in place of C`"""

    def __bool__(self) -> bool:
        return bool(self.firms)


@dataclass(frozen=True)
class Anomaly:
    """One kind of anomaly in one category, the largest instance first."""

    oddity: Oddity
    category: str
    instances: Sequence[Instance]
    effect: Effect | None
    """None where that cannot be told: the scores are the desk's own, or a gap is long."""
    is_doubt: bool
    """Whether a result depends on it, or well may."""


class ExtractChecks(ABC):
    """Finds the anomalies in one analysis's extract. A report says which columns count, and what a change moves."""

    unmoved: str
    """What is said of an anomaly that moves nothing."""

    def __init__(self, analysis: Analysis, totals: DailyTotals, window: Window, counting: daily.Mask) -> None:
        self.analysis = analysis
        self.totals = totals
        self.table = totals.table
        self.window = window
        self.counting = counting
        self.expected = daily.trading_days(window, analysis.settings.calendar)
        self.missing = sorted(set(self.expected).difference(totals.days))
        """The days on which nobody has a row in any category."""

    @property
    @abstractmethod
    def categories(self) -> Sequence[str]:
        """The categories to check."""

    @abstractmethod
    def factors(self, category: str) -> Sequence[str]:
        """Return the columns whose sizes move the category's result."""

    @abstractmethod
    def effect(self, category: str, mended: Ledger, is_estimate: bool = True) -> Effect | None:
        """Return what would change with this ledger in place of the category's, or None if that cannot be told."""

    @abstractmethod
    def totals_of(self, among: daily.Mask) -> DailyTotals:
        """Sum some of the extract's rows."""

    def established(self, category: str | None = None) -> Collection[str]:
        """Return the firms known to have been active before the window: in one category, or else in any."""
        return ()

    def particular(self, category: str) -> Iterator[Anomaly]:
        """Yield the anomalies that only this kind of report looks for."""
        yield from ()

    @cached_property
    def counted(self) -> daily.Mask:
        """Which rows count and are in the window."""
        return self.counting & daily.within(self.table, self.window)

    @cached_property
    def repeats(self) -> Repeats:
        """The repeats among those rows."""
        return find_repeats(self.table, self.counted)

    @cached_property
    def joined(self) -> dict[str, date]:
        """By each member that seems new and has no `admitted`, the day of its first row in any account."""
        covered = sorted(set(self.expected) - set(self.missing))
        if len(covered) <= _DAYS_TO_BE_NEW:
            return {}
        firsts: dict[str, date] = {}
        for member, day in daily.first_days(self.table).items():
            firm = self.totals.heirs.get(member, member)
            firsts[firm] = min(day, firsts.get(firm, day))
        undated = {firm.member for firm in self.analysis.register.members_on(self.window.last) if not firm.admitted}
        new = {firm for firm in undated & firsts.keys() if covered[_DAYS_TO_BE_NEW] <= firsts[firm] <= self.window.last}
        return {
            firm: firsts[firm] for firm in sorted(new.difference(self.established())) if not self._is_often_flat(firm)
        }

    def _is_often_flat(self, firm: str) -> bool:
        ledgers = [ledger for ledger in map(self.totals.ledger, self.categories) if firm in ledger.members]
        return bool(ledgers) and all(gaps.comes_and_goes(ledger)[ledger.members.index(firm)] for ledger in ledgers)

    @cached_property
    def anomalies(self) -> list[Anomaly]:
        """Every anomaly, the gravest kind first, and within it by category."""
        anomalies: list[Anomaly] = []
        for category in self.categories:
            ledger = self.totals.ledger(category)
            if ledger.members:
                anomalies += self._repeated(category)
                anomalies += self.particular(category)
                anomalies += self._out_of_line(category, ledger)
                anomalies += self._gaps(category, ledger)
        return sorted(anomalies, key=lambda anomaly: list(Oddity).index(anomaly.oddity))

    def extent(self, category: str) -> tuple[int, int, int]:
        """Return the trading days on which it has rows, the firms that have any, and those with one on each day."""
        ledger = self.totals.ledger(category)
        present = ledger.present[:, ledger.on(self.expected)]
        days = int(np.count_nonzero(present.any(axis=0)))
        with_rows = [count for count in present.sum(axis=1).tolist() if count]
        return days, len(with_rows), with_rows.count(days)

    def anomaly(
        self, oddity: Oddity, category: str, instances: Sequence[Instance], mended: Ledger, unfilled: int = 0
    ) -> Anomaly:
        """Judge an anomaly by what mending it moves. `unfilled` is its longest run of days that are surely missing."""
        effect = self.effect(category, mended, is_estimate=oddity not in (Oddity.REPEATED, Oddity.BLANK_ACCOUNT))
        too_long = _LONG_GAP * len(self.expected)
        is_doubt = (
            bool(effect) or (effect is not None and unfilled > too_long) or _spoils_the_figures(oddity, instances)
        )
        is_gap = oddity in (Oddity.MISSING_DAYS, Oddity.CATEGORY_GAP, Oddity.MEMBER_GAP)
        if is_gap and not effect and max(len(instance.days) for instance in instances) > too_long:
            effect = None
        moved = effect.firms if effect else ()
        ordered = sorted(
            instances, key=lambda instance: (instance.member not in moved, -len(instance.days), instance.member)
        )
        return Anomaly(oddity, category, ordered, effect, is_doubt)

    def in_category(self, category: str, rows: Rows) -> daily.Mask:
        """Return which of some rows are in a category."""
        categories = self.totals.categories
        return np.asarray(categories.codes[rows] == categories.values.index(category))

    def instances_in(self, rows: Rows, repeated: Rows | None = None) -> list[Instance]:
        """Return an instance for each firm among some rows. `repeated` has the row that each of them repeats."""
        members = self.table.columns["member"]
        dates = self.table.columns["date"]
        firms = members.codes[rows]
        instances = []
        for firm, first in zip(*np.unique(firms, return_index=True), strict=True):
            days = sorted(dates.values[code] for code in np.unique(dates.codes[rows[firms == firm]]))
            place = str(self.table.source(rows[first]))
            if repeated is not None:
                place += f" repeats {self.table.row_beside(rows[first], repeated[first])}"
            instances.append(Instance(members.values[firm], days, place))
        return instances

    @cached_property
    def _without_repeats(self) -> DailyTotals:
        return self.totals_of(self.repeats.without_the_superseded(self.counting))

    def _repeated(self, category: str) -> Iterator[Anomaly]:
        here = self.in_category(category, self.repeats.later)
        if instances := self.instances_in(self.repeats.later[here], self.repeats.earlier[here]):
            yield self.anomaly(Oddity.REPEATED, category, instances, self._without_repeats.ledger(category))

    def _out_of_line(self, category: str, ledger: Ledger) -> Iterator[Anomaly]:
        scored = ledger.within(self.window)
        levels = {column: outliers.levels(ledger, column, scored) for column in self.factors(category)}
        yield from self._everyone_out_of_line(category, ledger, levels)
        yield from self._days_out_of_line(category, ledger, levels)

        units = []
        zeros = []
        for column in levels:
            if (against := _MEASURED_AGAINST.get(column, "")) in ledger.totals:
                units.append((column, *outliers.in_another_unit(ledger, column, against, scored)))
            zeros.append((column, *outliers.zero_for_weeks(ledger, column, scored)))
            if column == VOLUME and OPEN_INTEREST in ledger.totals:
                zeros.append((column, *outliers.never_trading(ledger, scored)))
        if BOND in levels and OPEN_INTEREST in ledger.totals:
            # A very small firm may truly hold nothing overnight, so this is odd only where it decides a seat.
            empty = (OPEN_INTEREST, *outliers.never_holding(ledger, scored))
            if any(anomaly.effect for anomaly in self._replaced(Oddity.ZERO_FOR_WEEKS, category, ledger, [empty])):
                zeros.append(empty)
        weekends = ledger.present & scored & np.array([day.weekday() > 4 for day in ledger.days], bool)
        if weekends.any() and levels:
            mended = ledger.replacing(weekends, dict.fromkeys(levels, np.zeros((1, 1), np.int64)))
            yield self.anomaly(Oddity.WEEKENDS, category, _days_in(ledger, weekends), mended)
        yield from self._replaced(Oddity.FIRM_OUT_OF_LINE, category, ledger, units)
        yield from self._replaced(Oddity.ZERO_FOR_WEEKS, category, ledger, zeros)

    def _replaced(
        self, oddity: Oddity, category: str, ledger: Ledger, replacements: Sequence[tuple[str, daily.Mask, Grid]]
    ) -> Iterator[Anomaly]:
        """Yield the anomaly, if there is one, that is mended by putting likely figures in some columns' cells."""
        instances: list[Instance] = []
        mended = ledger
        for column, cells, likely in replacements:
            instances += _figures_out_of_line(ledger, column, cells, likely).values()
            mended = mended.replacing(cells, {column: likely})
        if instances:
            yield self.anomaly(oddity, category, instances, mended)

    def _everyone_out_of_line(self, category: str, ledger: Ledger, levels: Mapping[str, Grid]) -> Iterator[Anomaly]:
        instances = []
        mended = ledger
        for column, level in levels.items():
            days = outliers.for_everyone(level, column)
            if not days.any():
                continue
            whole = ledger.totals[column].sum(axis=0)
            usual = median_low(whole[ledger.within(self.window)].tolist())
            figure = max(whole[days].tolist(), key=lambda total: abs(total - usual))
            instances.append(Instance("", ledger.dates(days), "", column, figure, usual))
            mended = mended.replacing(ledger.present & days, {column: outliers.levelled(ledger.totals[column], level)})
        if instances:
            yield self.anomaly(Oddity.CATEGORY_OUT_OF_LINE, category, instances, mended)

    def _days_out_of_line(self, category: str, ledger: Ledger, levels: Mapping[str, Grid]) -> Iterator[Anomaly]:
        """Yield the anomaly of firms' odd days. A small firm's is raised only if a result depends on it."""
        large: list[Instance] = []
        small: list[Instance] = []
        mended = ledger
        for column, level in levels.items():
            scored = ledger.within(self.window) & ~outliers.for_everyone(level, column)
            odd = outliers.outliers(ledger, column, scored, level)
            for line, instance in _figures_out_of_line(ledger, column, odd.cells, odd.usual).items():
                (large if odd.large[line].any() else small).append(instance)
            mended = mended.replacing(odd.cells, {column: odd.usual})
        if small and self.effect(category, mended):
            large += small
        if large:
            yield self.anomaly(Oddity.OUT_OF_LINE, category, large, mended)

    def _gaps(self, category: str, ledger: Ledger) -> Iterator[Anomaly]:
        if self.missing:
            whole = ledger.with_days(self.missing)
            mended = gaps.filled(whole, self._owed(whole) & whole.on(self.missing))
            yield self.anomaly(Oddity.MISSING_DAYS, category, [Instance("", self.missing)], mended, len(self.missing))
        expected = ledger.on(self.expected)
        anyone = ledger.present.any(axis=0)
        owed = self._owed(ledger) & expected
        if (cells := owed & ~anyone).any():
            days = ledger.dates(np.asarray(cells.any(axis=0)))
            yield self.anomaly(
                Oddity.CATEGORY_GAP, category, [Instance("", days)], gaps.filled(ledger, cells), len(days)
            )
        yield from self._member_gaps(category, ledger, owed & anyone)
        if (cells := gaps.before_joining(ledger, self.joined) & expected).any():
            anomaly = self.anomaly(Oddity.JOINED, category, _days_in(ledger, cells), gaps.filled(ledger, cells))
            moved = anomaly.effect.firms if anomaly.effect else ()
            lacks_months = any(self._starts_with_a_month(firm) for firm in self.joined if firm in moved)
            yield replace(anomaly, is_doubt=lacks_months)

    def _starts_with_a_month(self, firm: str) -> bool:
        """Return whether a new firm's first row opens a month, as it would if earlier extracts lacked the firm."""
        first = self.joined[firm]
        return not any(day < first and day.month == first.month for day in self.expected)

    def _member_gaps(self, category: str, ledger: Ledger, cells: daily.Mask) -> Iterator[Anomaly]:
        """Days before a firm's first row here are raised only if it is established, or a result depends on them."""
        early = gaps.before_the_first_row(ledger)
        cells = cells & ~(early & gaps.comes_and_goes(ledger)[:, None])
        raised = cells & (~early | np.isin(ledger.members, list(self.established(category)))[:, None])
        if (cells & ~raised).any() and self.effect(category, gaps.filled(ledger, cells)):
            raised = cells
        if raised.any():
            # A firm may start or stop, but one that comes back to an open position was there all along.
            between_rows = int((raised & ~early & ~gaps.after_the_last_row(ledger)).sum(axis=1).max())
            mended = gaps.filled(ledger, raised)
            yield self.anomaly(Oddity.MEMBER_GAP, category, _days_in(ledger, raised), mended, between_rows)

    def _owed(self, ledger: Ledger) -> daily.Mask:
        """Return the cells with no row in which one may be owed."""
        register = self.analysis.register
        day = self.window.last
        leavers = {firm.member for firm in register.firms if register.has_given_notice(firm.member, day)}
        leavers |= register.heirs_on(day).keys()
        empty = gaps.with_a_position_open(ledger) | gaps.before_the_first_row(ledger)
        empty &= ~gaps.outside_membership(ledger, register)
        return empty & ~gaps.before_joining(ledger, self.joined) & ~gaps.after_leaving(ledger, leavers)


def _spoils_the_figures(oddity: Oddity, instances: Sequence[Instance]) -> bool:
    """Return whether the totals that a report prints would be plainly wrong, even if no seat or requirement were."""
    if oddity is Oddity.CATEGORY_OUT_OF_LINE:
        sizes = [sorted((instance.figure, instance.usual)) for instance in instances]
        return any(larger >= _NO_MARKET_MOVES * smaller for smaller, larger in sizes)
    return oddity is Oddity.REPEATED


def _days_in(ledger: Ledger, cells: daily.Mask) -> list[Instance]:
    lines = np.flatnonzero(cells.any(axis=1)).tolist()
    return [Instance(ledger.members[line], ledger.dates(cells[line])) for line in lines]


def _figures_out_of_line(ledger: Ledger, column: str, cells: daily.Mask, likely: Grid) -> dict[int, Instance]:
    """Return an instance for each line that has one of these cells, with the day that is furthest from `likely`."""
    totals = ledger.totals[column]
    likely = np.broadcast_to(likely, totals.shape)
    by_line = {}
    for line in np.flatnonzero(cells.any(axis=1)).tolist():
        pairs = zip(totals[line, cells[line]].tolist(), likely[line, cells[line]].tolist(), strict=True)
        figure, usual = max(pairs, key=lambda pair: abs(pair[0] - pair[1]))
        by_line[line] = Instance(ledger.members[line], ledger.dates(cells[line]), "", column, figure, usual)
    return by_line
