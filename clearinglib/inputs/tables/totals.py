"""Rows of totals and averages. Each is checked before it is dropped, since a wrong total often means a lost row."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from statistics import median
from typing import Any

import numpy as np
from numpy.typing import NDArray

from clearinglib.core.errors import quoted
from clearinglib.core.money import format_amount
from clearinglib.inputs.tables import rows
from clearinglib.inputs.tables.cells import Reading, is_blank
from clearinglib.inputs.tables.findings import Findings
from clearinglib.inputs.tables.rows import Mask
from clearinglib.inputs.tables.schema import AMOUNTS, Type
from clearinglib.inputs.tables.table import InputTable

DEFINING = ("members", "categories", "lots", "volunteers")
"""In these a row makes a new name, so nothing later would notice that it is not data."""
_SUMMED = (*AMOUNTS, Type.WHOLE)
_LONGEST_BLOCK = 5_000
_MOST_GROUPED = 500
_WRONG = "Restore any missing row, or correct the total. If this row is not a total, give it another name."
_STATISTICS = {
    "average": "mean",
    "avg": "mean",
    "minimum": "min",
    "smallest": "min",
    "maximum": "max",
    "largest": "max",
}
Integers = NDArray[np.int64]


class Totals:
    """Finds the totals of a raw table. `figures` has each summed column's values, with zero where there is none."""

    def __init__(self, table: InputTable, readings: Sequence[Reading], findings: Findings) -> None:
        self.table, self.findings = table, findings
        self.readings = {
            own.column.name: own for own in readings if own.column.type in _SUMMED and not own.column.advisory
        }
        columns = [reading.column for reading in readings]
        self.labels, self.figure_names = rows.labels_and_figures(columns)
        prose = [column.name for column in columns if column.type is Type.TEXT and column.name != "name"]
        self.naming = [name for name in self.labels if name not in prose or self.figure_names]
        self.needed = [column.name for column in columns if column.required and column.name in self.labels]
        self.dropped = np.zeros(len(table), bool)
        self.grand = -1
        """The last row whose label and figures both claim all the rows above it."""

    def find(self, skipped: Mask) -> Mask:
        """The rows that are totals or statistics. A total may or may not count the `skipped` rows."""
        plain = self._plain_totals()
        suspects = plain | self._possible_totals()
        if not suspects.any():
            return self.dropped
        self.figures = {name: self._integers(reading) for name, reading in self.readings.items()}
        self.counted = [~plain, ~plain & ~skipped] if skipped.any() else [~plain]
        self._add_up()
        self.few = suspects.sum() <= _MOST_GROUPED
        self.starts = [0]
        for row in np.flatnonzero(suspects).tolist():
            self._judge(row, bool(plain[row]))
        return self.dropped

    def _plain_totals(self) -> Mask:
        """Those labelled as one, and a row of figures with no label at all."""
        found = rows.in_any(self.table, self.naming, rows.is_plainly_a_total)
        for row in np.flatnonzero(found)[:_MOST_GROUPED].tolist():
            found[row] = not self._is_a_named_firm(row)
        if self.labels and len(self.table) > 2 and self.readings and self._is_unlabelled(-1):
            found[-1] = True
        return found

    def _is_unlabelled(self, row: int) -> bool:
        return all(is_blank(self.table.columns[name][row]) for name in self.labels)

    def _is_a_named_firm(self, row: int) -> bool:
        """`Total, Total SE` is a firm's id and name, and so is `TOT, Total`."""
        cells = rows.filled(self.table, row)
        if self.table.schema.name != "members" or not {"member", "name"} <= cells.keys():
            return False
        texts = [cells["member"], cells["name"]]
        return not any(map(rows.introduces_a_remark, texts)) and not all(map(rows.is_plainly_a_total, texts))

    def _possible_totals(self) -> Mask:
        """Rows whose words could be a name as well. In a large table, only those that lack a needed label."""

        def could_be(cell: Any) -> bool:
            return rows.is_perhaps_a_total(cell) or bool(rows.statistic_named(cell))

        found = rows.in_any(self.table, self.naming, could_be)
        if found.sum() > _MOST_GROUPED:
            found &= rows.in_any(self.table, self.needed, is_blank)
        if self.labels and self.readings:
            found |= rows.in_all(self.table, self.labels, is_blank)
        return found

    def _value(self, name: str, row: int) -> Any:
        """A row's figure, None if it gives none, or Invalid. It may have any sign."""
        cells, reading = self.table.columns[name], self.readings[name]
        if cells.is_plain(row):
            return cells[row] * reading.scale
        return replace(reading, column=replace(reading.column, sign="any", required=False)).read(cells[row])

    def _integers(self, reading: Reading) -> Integers:
        cells = self.table.columns[reading.column.name]
        loose = replace(reading, column=replace(reading.column, sign="any", required=False))
        values = [None if cell is None else loose.read(cell) for cell in cells.values]
        plain = None if cells.plain is None else cells.plain * reading.scale
        return replace(cells, values=values, plain=plain).integers()

    def _add_up(self) -> None:
        """Running sums, from which any block's sum is a difference. They wrap around, which equality survives."""
        self.running: list[dict[str, Integers]] = []
        for counted in self.counted:
            self.running.append({n: np.append(0, np.cumsum(own * counted)) for n, own in self.figures.items()})

    def _judge(self, row: int, is_plain: bool) -> None:
        stated = {name: value for name in self.readings if isinstance(value := self._value(name, row), int)}
        words = [self.table.columns[name][row] for name in self.naming]
        number = self.table.source(row).row
        if statistic := self._statistic_matching(row, words):
            self._drop(row, f"{statistic} in row {number} checked and dropped")
            self._doubt_if_it_could_be_a_name(row, is_plain)
        elif is_plain and not stated:
            self._drop(row, f"total in row {number} dropped")
        elif stated and self._adds_up(row, stated, 1 if is_plain else 2):
            self._drop(row, f"total in row {number} checked and dropped")
            self._doubt_if_it_could_be_a_name(row, is_plain)
            if any(map(rows.is_a_grand_total, words)) and self._covers(row, stated, [0]):
                self.grand = row
        else:
            self._doubt(row, is_plain, stated, words)

    def _doubt_if_it_could_be_a_name(self, row: int, is_plain: bool) -> None:
        """A lot called `Total return swaps` may equal the sum of two others by chance."""
        cells, table = rows.filled(self.table, row), self.table.schema.name
        name = rows.label_of(cells.get(self.naming[0]))
        is_complete = all(column in cells for column in self.needed)
        if not is_plain and table in DEFINING and is_complete and " " in name:
            self.findings.doubt(
                f"{table}.left_out",
                name,
                f"A row of {table} is left out, as its label and its figures make it a total or an average.",
                f"See {quoted(name)}, {self.table.source(row)}.",
                "Delete it if that is so, and rename it if it is data.",
            )

    def _doubt(self, row: int, is_plain: bool, stated: Mapping[str, int], words: Sequence[Any]) -> None:
        """A row whose figures are no sum or statistic is data, unless its label leaves no doubt."""
        if self.grand >= 0 and self.table.schema.name in DEFINING and self.dropped[self.grand : row].all():
            return  # it is below the total with nothing to add up, and so is refused as a memo
        if stated and (is_plain or self._is_a_last_total(row, words)):
            self._refuse_total(row, stated)
        elif self._may_define(row):
            self._refuse_statistic(row, words)

    def _refuse_statistic(self, row: int, words: Sequence[Any]) -> None:
        for word in words:
            if rows.statistic_named(word) in ("average", "median"):
                message = f"{quoted(word)} looks like a statistic. Delete the row, or give it another name."
                self.findings.refuse(str(self.table.source(row)), message)
                self.dropped[row] = True

    def _may_define(self, row: int) -> bool:
        cells = rows.filled(self.table, row)
        return self.table.schema.name == "members" and not {"member", "name"} <= cells.keys()

    def _is_a_last_total(self, row: int, words: Sequence[Any]) -> bool:
        is_last = row == len(self.table) - 1 > 1 and self.table.schema.name in ("members", "categories")
        return is_last and rows.label_of(words[0]).casefold().split()[:1] in (["total"], ["totals"], ["sum"])

    def _drop(self, row: int, note: str) -> None:
        self.dropped[row] = True
        self.starts.append(row + 1)
        self.findings.tally(note)
        if self.counted[0][row]:
            for counted in self.counted:
                counted[row] = False
            self._add_up()

    def _covers(self, row: int, stated: Mapping[str, int], starts: Any, stop: int | None = None) -> bool:
        """Whether the rows from one of these starts, up to this row or to `stop`, add up to every figure stated."""
        for running in self.running:
            fits = np.ones(len(starts), bool)
            for name, figure in stated.items():
                fits &= running[name][row if stop is None else stop] - running[name][starts] == figure
            if fits.any():
                return True
        return False

    def _adds_up(self, row: int, stated: Mapping[str, int], fewest: int) -> bool:
        """A total may be of the rows above it, of those below it, or of those that share its other labels."""
        if fewest > 1 and not any(stated.values()):
            return False
        starts = [start for start in (0, *self.starts[-_LONGEST_BLOCK:]) if start <= row - fewest]
        if self._covers(row, stated, starts):
            return True
        if not self.few:
            return False
        is_subtotal = not any(rows.is_a_grand_total(self.table.columns[name][row]) for name in self.naming)
        if is_subtotal and self._covers(row, stated, np.arange(max(self.starts[-1], row - _LONGEST_BLOCK), row - 1)):
            return True
        return self._covers_rows_below(row, stated, fewest) or self._covers_its_group(row, stated, fewest)

    def _covers_rows_below(self, row: int, stated: Mapping[str, int], fewest: int) -> bool:
        later = np.flatnonzero(~self.counted[0][row + 1 :]) + row + 1
        stops = [stop for stop in (*later[:1].tolist(), len(self.table)) if stop > row + fewest]
        return any(self._covers(row, stated, [row + 1], stop) for stop in stops)

    def _covers_its_group(self, row: int, stated: Mapping[str, int], fewest: int) -> bool:
        group = self.counted[0].copy()
        group[row] = False
        for name in self.labels:
            cells = self.table.columns[name]
            if not is_blank(cells[row]) and not rows.is_perhaps_a_total(cells[row]):
                group &= cells.codes == cells.codes[row]
        adds_up = all(self.figures[name][group].sum() == figure for name, figure in stated.items())
        return bool(group.sum() >= fewest and adds_up)

    def _statistic_matching(self, row: int, words: Sequence[Any]) -> str:
        """The statistic that the row names, if its figures are that of the rows above to their last digit."""
        named = next(filter(None, map(rows.statistic_named, words)), "")
        if not named or not self.few:
            return ""
        above = np.flatnonzero(self.counted[0][:row])
        if len(above) < 2:
            return ""
        kind = _STATISTICS.get(named, named)
        if kind in ("min", "max") and row > 0 and not self.dropped[row - 1] and row < len(self.table) - 2:
            return ""  # a firm called MAX may tie with the largest
        written = {name: self.table.columns[name][row] for name in self.readings}
        fits = [self._is_statistic(kind, name, row, above) for name, cell in written.items() if not is_blank(cell)]
        return named if fits and all(fits) else ""

    def _is_statistic(self, kind: str, name: str, row: int, above: Any) -> bool:
        reading, cells = self.readings[name], self.table.columns[name]
        values = self.figures[name][above].tolist()
        unit = reading.scale * 100 if reading.column.type in AMOUNTS else 1
        try:
            written = Fraction(cells[row], unit // reading.scale) if cells.is_plain(row) else reading.figure(cells[row])
        except ValueError:
            return False
        if kind == "count":
            return written == len(values)
        expected = {
            "mean": Fraction(sum(values), len(values)),
            "median": median(values),
            "min": min(values),
            "max": max(values),
        }
        return bool(abs(written * unit - expected[kind]) < unit)

    def _refuse_total(self, row: int, stated: Mapping[str, int]) -> None:
        self.dropped[row] = True
        for name, figure in stated.items():
            if self._covers(row, {name: figure}, [0, self.starts[-1]]):
                continue
            start = (
                0 if any(rows.is_a_grand_total(self.table.columns[n][row]) for n in self.naming) else self.starts[-1]
            )
            total = sum(self.figures[name][start:row][self.counted[0][start:row]].tolist())
            show = format_amount if self.readings[name].column.type in AMOUNTS else "{:,}".format
            message = f"The total is {show(figure)}, but the rows above it add up to {show(total)}. {_WRONG}"
            self.findings.wrong_total(self.table.source(row).at(name), message)
        self.starts.append(row + 1)
