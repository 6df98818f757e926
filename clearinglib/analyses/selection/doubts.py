"""What is doubtful in the activity, and whether a seat depends on it.

Each kind of fault is mended in a copy of one category's ledger, whose seats are then filled again. The result that is
reported always rests on the rows as they were given.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from functools import cached_property, lru_cache
from statistics import median_low

import numpy as np

from clearinglib.analyses import daily
from clearinglib.analyses.selection import gaps, outliers
from clearinglib.analyses.selection.activity import DailyTotals
from clearinglib.analyses.selection.figures import SelectionFigures
from clearinglib.analyses.selection.ledger import Grid, Ledger
from clearinglib.analyses.selection.repeats import Repeats, repeats
from clearinglib.rules.formula import BOND
from clearinglib.rules.selection import Panel, Status, has_left
from clearinglib.solvers.reseating import Swing

_DAYS_TO_BE_NEW = 5
"""A firm whose first row comes after this many of the window's days is taken to have joined, if nothing says not."""
_LONG_GAP = 1 / 3
"""A gap of more than this much of the window is too long for the days beside it to show that no seat depends on it."""


class Fault(StrEnum):
    """The kinds of doubt, the gravest first."""

    REPEATED = "repeated"
    CATEGORY_OUT_OF_LINE = "category_out_of_line"
    OUT_OF_LINE = "out_of_line"
    MISSING_DAYS = "missing_days"
    CATEGORY_GAP = "category_gap"
    MEMBER_GAP = "member_gap"
    JOINED = "joined"


GAPS = (Fault.MISSING_DAYS, Fault.CATEGORY_GAP, Fault.MEMBER_GAP)


@dataclass(frozen=True)
class Instance:
    """The days on which one firm, or with no `member` everyone, has a fault."""

    member: str
    days: Sequence[date]
    rows: str = ""
    """For a repeat, where the first is."""
    column: str = ""
    figure: int = 0
    usual: int = 0
    """For days out of line: the column, the furthest day's figure, and the median."""


@dataclass(frozen=True)
class Doubt:
    """One kind of fault in one category, the largest instance first."""

    fault: Fault
    category: str
    instances: Sequence[Instance]
    swing: Swing | None
    """What mending it would change. None where that cannot be told: the scores are the desk's own, or a gap is long."""


def _instances(ledger: Ledger, cells: daily.Mask) -> list[Instance]:
    found = []
    for line in np.flatnonzero(cells.any(axis=1)).tolist():
        found.append(Instance(ledger.members[line], ledger.dates(cells[line])))
    return found


class Doubts:
    """All of a selection's."""

    def __init__(self, selection: SelectionFigures) -> None:
        self.selection = selection
        self.expected = daily.trading_days(selection.window, selection.settings.calendar)
        self.missing = sorted(set(self.expected).difference(selection.totals.days))
        """The days on which nobody has a row in any category."""
        self.leavers = {member.member for member in selection.members if has_left(member, selection.date)}

    @cached_property
    def repeats(self) -> Repeats:
        """Among the window's rows that count."""
        return repeats(self.selection.extract, self.selection.scored_rows)

    @cached_property
    def joined(self) -> dict[str, date]:
        """By each firm that seems new, the day of its first row in any account. One that holds a mandate is not new."""
        selection, covered = self.selection, sorted(set(self.expected) - set(self.missing))
        if len(covered) <= _DAYS_TO_BE_NEW:
            return {}
        heirs, firsts = selection.roster.heirs, dict[str, date]()
        for member, day in daily.first_days(selection.extract).items():
            firm = heirs.get(member, member)
            firsts[firm] = min(day, firsts.get(firm, day))
        holders = {heirs.get(row.member, row.member) for row in selection.roster.mandates}
        new = (firm for firm, day in firsts.items() if covered[_DAYS_TO_BE_NEW] <= day <= selection.date)
        return {firm: firsts[firm] for firm in sorted(new) if firm not in holders and not self._is_often_flat(firm)}

    def _is_often_flat(self, firm: str) -> bool:
        ledgers = (self.selection.totals.ledger(row.category) for row in self.selection.categories)
        found = [gaps.comes_and_goes(own)[own.members.index(firm)] for own in ledgers if firm in own.members]
        return bool(found) and all(found)

    @cached_property
    def found(self) -> list[Doubt]:
        """The gravest kind first, and within it by category."""
        found: list[Doubt] = []
        for panel in self.selection.panels:
            ledger = self.selection.totals.ledger(panel.category.category)
            if ledger.members:
                found += [*self._repeated(panel), *self._out_of_line(panel, ledger), *self._gaps(panel, ledger)]
        return sorted(found, key=lambda doubt: list(Fault).index(doubt.fault))

    def extent(self, category: str) -> tuple[int, int, int]:
        """The trading days on which it has rows, the firms that have any, and those that have one on each such day."""
        ledger = self.selection.totals.ledger(category)
        present = ledger.present[:, ledger.on(self.expected)]
        days, by_firm = int(np.count_nonzero(present.any(axis=0))), present.sum(axis=1).tolist()
        with_rows = [own for own in by_firm if own]
        return days, len(with_rows), with_rows.count(days)

    def _swing(self, panel: Panel, mended: Ledger) -> Swing | None:
        if panel.category.otc:
            return self._otc_swing(panel, mended)
        if not self.selection.formula:
            return None
        return self.selection.contest(panel).with_activity(self.selection.measured(mended))

    def _otc_swing(self, panel: Panel, mended: Ledger) -> Swing:
        """Mending only adds rows, so it can only mandate a firm that seemed to be flat."""
        holding = {firm for firm, own in self.selection.measured(mended, otc=True).items() if own.held_on}
        must_bid = [member.member for member in self.selection.members if member.otc and member.member in holding]
        return Swing(gain=tuple(firm for firm in must_bid if panel.candidate(firm).status is not Status.MANDATED))

    def _doubt(self, fault: Fault, panel: Panel, instances: Sequence[Instance], mended: Ledger) -> Doubt:
        """The firms whose seats are in question come first."""
        swing = self._swing(panel, mended)
        is_long = max(len(own.days) for own in instances) > _LONG_GAP * len(self.expected)
        if fault in GAPS and is_long and not swing:
            swing = None
        moved = {*swing.gain, *swing.lose} if swing else set()
        ordered = sorted(instances, key=lambda own: (own.member not in moved, -len(own.days), own.member))
        return Doubt(fault, panel.category.category, ordered, swing)

    @cached_property
    def _without_repeats(self) -> DailyTotals:
        return self.selection.totals_of(self.repeats.without_the_superseded(self.selection.counting))

    def _repeated(self, panel: Panel) -> Iterator[Doubt]:
        table, categories, name = self.selection.extract, self.selection.row_categories, panel.category.category
        own = categories.codes[self.repeats.later] == categories.values.index(name)
        later, earlier = self.repeats.later[own], self.repeats.earlier[own]
        members, dates, instances = table.columns["member"], table.columns["date"], []
        firms = members.codes[later]
        for firm, first in zip(*np.unique(firms, return_index=True), strict=True):
            days = sorted(dates.values[code] for code in np.unique(dates.codes[later[firms == firm]]))
            rows = f"{table.source(later[first])} repeats {table.row_beside(later[first], earlier[first])}"
            instances.append(Instance(members.values[firm], days, rows))
        if instances:
            yield self._doubt(Fault.REPEATED, panel, instances, self._without_repeats.ledger(name))

    def _out_of_line(self, panel: Panel, ledger: Ledger) -> Iterator[Doubt]:
        if panel.category.otc:
            return
        columns = [BOND, *(factor.column for factor in self.selection.formula if factor.weight)]
        levels = {column: outliers.levels(ledger, column, ledger.within(self.selection.window)) for column in columns}
        yield from self._everyone_out_of_line(panel, ledger, levels)
        yield from self._firms_out_of_line(panel, ledger, levels)

    def _everyone_out_of_line(self, panel: Panel, ledger: Ledger, levels: Mapping[str, Grid]) -> Iterator[Doubt]:
        instances, mended = [], ledger
        for column, level in levels.items():
            days = outliers.for_everyone(level, column)
            if not days.any():
                continue
            whole = ledger.totals[column].sum(axis=0)
            usual = median_low(whole[ledger.within(self.selection.window)].tolist())
            figure = max(whole[days].tolist(), key=lambda own: abs(own - usual))
            instances.append(Instance("", ledger.dates(days), "", column, figure, usual))
            mended = mended.replacing(ledger.present & days, {column: outliers.levelled(ledger.totals[column], level)})
        if instances:
            yield self._doubt(Fault.CATEGORY_OUT_OF_LINE, panel, instances, mended)

    def _firms_out_of_line(self, panel: Panel, ledger: Ledger, levels: Mapping[str, Grid]) -> Iterator[Doubt]:
        """A small firm's odd day is raised only if a seat depends on it."""
        mended, large, small = ledger, list[Instance](), list[Instance]()
        for column, level in levels.items():
            scored = ledger.within(self.selection.window) & ~outliers.for_everyone(level, column)
            odd = outliers.outliers(ledger, column, scored, level)
            for line in np.flatnonzero(odd.cells.any(axis=1)).tolist():
                days, usual = odd.cells[line], int(odd.usual[line, 0])
                figure = max(ledger.totals[column][line, days].tolist(), key=lambda own: abs(own - usual))
                instance = Instance(ledger.members[line], ledger.dates(days), "", column, figure, usual)
                (large if odd.large[line].any() else small).append(instance)
            mended = mended.replacing(odd.cells, {column: odd.usual})
        if small and self._swing(panel, mended):
            large += small
        if large:
            yield self._doubt(Fault.OUT_OF_LINE, panel, large, mended)

    def _gaps(self, panel: Panel, ledger: Ledger) -> Iterator[Doubt]:
        """Days before a firm's first row here are raised only if it holds the mandate, or a seat depends on them."""
        if self.missing:
            whole = ledger.with_days(self.missing)
            cells = self._owed(whole) & whole.on(self.missing)
            yield self._doubt(Fault.MISSING_DAYS, panel, [Instance("", self.missing)], gaps.filled(whole, cells))
        expected, anyone = ledger.on(self.expected), ledger.present.any(axis=0)
        owed = self._owed(ledger) & expected
        if (cells := owed & ~anyone).any():
            days = ledger.dates(np.asarray(cells.any(axis=0)))
            yield self._doubt(Fault.CATEGORY_GAP, panel, [Instance("", days)], gaps.filled(ledger, cells))
        cells, holders = owed & anyone, np.array([panel.candidate(own).holds_mandate for own in ledger.members], bool)
        early = gaps.before_the_first_row(ledger)
        cells &= ~(early & gaps.comes_and_goes(ledger)[:, None])
        plain = cells & (~early | holders[:, None])
        if (cells & ~plain).any() and self._swing(panel, gaps.filled(ledger, cells)):
            plain = cells
        if plain.any():
            yield self._doubt(Fault.MEMBER_GAP, panel, _instances(ledger, plain), gaps.filled(ledger, plain))
        if (cells := gaps.before_joining(ledger, self.joined) & expected).any():
            yield self._doubt(Fault.JOINED, panel, _instances(ledger, cells), gaps.filled(ledger, cells))

    def _owed(self, ledger: Ledger) -> daily.Mask:
        """The cells with no row in which one may be owed."""
        empty = gaps.with_a_position_open(ledger) | gaps.before_the_first_row(ledger)
        return empty & ~gaps.before_joining(ledger, self.joined) & ~gaps.after_leaving(ledger, self.leavers)


@lru_cache(maxsize=1)
def doubts_of(selection: SelectionFigures) -> Doubts:
    """The flags and the exhibits share them."""
    return Doubts(selection)
