"""Rows of totals and averages. Each is checked before it is dropped, since a wrong total often means a lost row."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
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
from clearinglib.inputs.tables.table import InputTable, Rows

DEFINING = ("members", "categories", "lots", "volunteers")
"""In these tables a row makes a new name, so nothing later would notice that it is not data."""
_SUMMED = (*AMOUNTS, Type.WHOLE)
_LONGEST_BLOCK = 5_000
_FEW_SUSPECTS = 500
"""With more rows than this that may be totals, only the quick checks are made of each."""
_CURE = "Restore any missing row, or correct the total. If this row is not a total, give it another name."
_STATISTICS = {
    "average": "mean",
    "avg": "mean",
    "minimum": "min",
    "smallest": "min",
    "maximum": "max",
    "largest": "max",
}
Integers = NDArray[np.int64]
Stated = Mapping[str, int]
"""By column, the figures that one row gives."""


def _with_any_sign(reading: Reading) -> Reading:
    """Return a way of reading a column that also accepts blanks and negative figures."""
    return replace(reading, column=replace(reading.column, sign="any", required=False))


def _could_be_a_summary(cell: Any) -> bool:
    return rows.is_perhaps_a_total(cell) or bool(rows.statistic_named(cell))


class Totals:
    """Finds the rows of a raw table that are totals or statistics of its other rows."""

    def __init__(self, table: InputTable, readings: Sequence[Reading], findings: Findings) -> None:
        self.table = table
        self.findings = findings
        self.dropped = np.zeros(len(table), bool)
        self.grand_total = -1
        """The last row whose label and figures both claim all the rows above it."""

        self._summed: dict[str, Reading] = {}
        for reading in readings:
            if reading.column.type in _SUMMED and not reading.column.advisory:
                self._summed[reading.column.name] = reading
        columns = [reading.column for reading in readings]
        self._labels, figure_columns = rows.labels_and_figures(columns)
        prose = [column.name for column in columns if column.type is Type.TEXT and column.name != "name"]
        # In a table without figures, a sentence that speaks of a total is only a sentence.
        self._naming = [name for name in self._labels if name not in prose or figure_columns]
        self._required = [column.name for column in columns if column.required and column.name in self._labels]

        self._counted: list[Mask] = []
        """The rows that a total adds up. Where some are hidden there is a second choice, which leaves those out."""
        self._running_sums: list[dict[str, Integers]] = []
        self._block_starts = [0]
        self._has_few_suspects = True

    def find(self, skipped: Mask) -> Mask:
        """Return the rows that are totals or statistics. A total may or may not count the `skipped` rows."""
        labelled = self._labelled_totals()
        suspects = np.flatnonzero(labelled | self._possible_totals()).tolist()
        if not suspects:
            return self.dropped
        self._counted = [~labelled]
        if skipped.any():
            self._counted.append(~labelled & ~skipped)
        self._add_up()
        self._has_few_suspects = len(suspects) <= _FEW_SUSPECTS
        for row in suspects:
            self._judge(row, bool(labelled[row]))
        return self.dropped

    def _labelled_totals(self) -> Mask:
        """Return the rows that are plainly labelled as totals, and a last row of figures with no label at all."""
        is_total = rows.in_any(self.table, self._naming, rows.is_plainly_a_total)
        for row in np.flatnonzero(is_total)[:_FEW_SUSPECTS].tolist():
            is_total[row] = not self._is_a_named_firm(row)
        if self._labels and self._summed and len(self.table) > 2:
            is_total[-1] |= all(is_blank(self.table.columns[name][-1]) for name in self._labels)
        return is_total

    def _is_a_named_firm(self, row: int) -> bool:
        """Return whether a row of members has a firm's id and name, as `Total, Total SE` and `TOT, Total` do."""
        cells = rows.filled(self.table, row)
        if self.table.schema.name != "members" or not {"member", "name"} <= cells.keys():
            return False
        texts = [cells["member"], cells["name"]]
        return not any(map(rows.introduces_a_remark, texts)) and not all(map(rows.is_plainly_a_total, texts))

    def _possible_totals(self) -> Mask:
        """Return the rows whose words could also be a name. If there are many, only those that lack a label count."""
        is_suspect = rows.in_any(self.table, self._naming, _could_be_a_summary)
        is_a_common_word = self.table.schema.is_a_source and is_suspect.sum() * 2 > len(is_suspect)
        if is_suspect.sum() > _FEW_SUSPECTS or is_a_common_word:
            is_suspect &= rows.in_any(self.table, self._required, is_blank)
        if self._labels and self._summed:
            is_suspect |= rows.in_all(self.table, self._labels, is_blank)
        return is_suspect

    @cached_property
    def _figures(self) -> dict[str, Integers]:
        """By column, each row's figure, with zero where it has none that can be read."""
        figures = {}
        for name, reading in self._summed.items():
            cells = self.table.columns[name]
            parse = _with_any_sign(reading).read
            values = [None if cell is None else parse(cell) for cell in cells.values]
            figures[name] = cells.with_parsed_values(values, reading.scale).integers()
        return figures

    def _add_up(self) -> None:
        """Take running sums, from which any block's sum is a difference. They may wrap around, and stay comparable."""
        self._running_sums = []
        for counted in self._counted:
            running = {}
            for name, figures in self._figures.items():
                running[name] = np.zeros(len(figures) + 1, np.int64)
                np.cumsum(figures * counted, out=running[name][1:])
            self._running_sums.append(running)

    def _stated_in(self, row: int) -> Stated:
        """Return the figures in a row that can be read."""
        stated = {}
        for name, reading in self._summed.items():
            cells = self.table.columns[name]
            value = cells[row] * reading.scale if cells.is_plain(row) else _with_any_sign(reading).read(cells[row])
            if isinstance(value, int):
                stated[name] = value
        return stated

    def _words_in(self, row: int) -> list[Any]:
        """Return the cells of a row that could name it as a total."""
        return [self.table.columns[name][row] for name in self._naming]

    def _claims_every_row(self, row: int) -> bool:
        return any(map(rows.is_a_grand_total, self._words_in(row)))

    def _judge(self, row: int, is_labelled: bool) -> None:
        """Drop a row that is a total or a statistic, refuse one that should be and is not, and keep any other."""
        stated = self._stated_in(row)
        number = self.table.source(row).row
        if statistic := self._matching_statistic(row):
            self._drop(row, f"{statistic} in row {number} checked and dropped")
        elif is_labelled and not stated:
            self._drop(row, f"total in row {number} dropped")
        elif stated and self._adds_up(row, stated, fewest=1 if is_labelled else 2):
            self._drop(row, f"total in row {number} checked and dropped")
            if self._claims_every_row(row) and self._is_sum_of_block(stated, [0], row):
                self.grand_total = row
        else:
            self._refuse_unless_data(row, is_labelled, stated)
            return
        if not is_labelled:
            self._doubt_if_it_could_be_a_name(row)

    def _drop(self, row: int, note: str) -> None:
        self.dropped[row] = True
        self._block_starts.append(row + 1)
        self.findings.tally(note)
        if self._counted[0][row]:
            for counted in self._counted:
                counted[row] = False
            self._add_up()

    def _doubt_if_it_could_be_a_name(self, row: int) -> None:
        """Record a doubt about a dropped row, since a lot called `Total return swaps` may equal a sum by chance."""
        cells = rows.filled(self.table, row)
        table = self.table.schema.name
        name = rows.label_of(cells.get(self._naming[0]))
        could_be_data = table in DEFINING and " " in name and all(column in cells for column in self._required)
        if self.table.schema.is_a_source:
            could_be_data = len(self._labels) > 1 and cells.keys() >= set(self._labels)
        if could_be_data:
            self.findings.doubt(
                f"{table}.left_out",
                name,
                f"A row of {table} is left out, as its label and its figures make it a total or an average.",
                f"See {quoted(name)}, {self.table.source(row)}.",
                "Delete it if that is so, and rename it if it is data.",
            )

    def _is_sum_of_block(self, stated: Stated, starts: Sequence[int] | Rows, stop: int) -> bool:
        """Return whether the rows from one of these starts, up to `stop`, add up to every figure stated."""
        for running in self._running_sums:
            fits = np.ones(len(starts), bool)
            for name, figure in stated.items():
                fits &= running[name][stop] - running[name][starts] == figure
            if fits.any():
                return True
        return False

    def _adds_up(self, row: int, stated: Stated, fewest: int) -> bool:
        """Return whether a row sums at least `fewest` rows above it, below it, or that share its other labels."""
        if fewest > 1 and not any(stated.values()):
            return False
        starts = [start for start in (0, *self._block_starts[-_LONGEST_BLOCK:]) if start <= row - fewest]
        if self._is_sum_of_block(stated, starts, row):
            return True
        if not self._has_few_suspects:
            return False
        starts_within_block = np.arange(max(self._block_starts[-1], row - _LONGEST_BLOCK), row - 1)
        if not self._claims_every_row(row) and self._is_sum_of_block(stated, starts_within_block, row):
            return True
        return self._is_sum_of_rows_below(row, stated, fewest) or self._is_sum_of_its_group(row, stated, fewest)

    def _is_sum_of_rows_below(self, row: int, stated: Stated, fewest: int) -> bool:
        """Return whether a row sums those below it, down to the next total or to the end."""
        later_totals = np.flatnonzero(~self._counted[0][row + 1 :]) + row + 1
        stops = [*later_totals[:1].tolist(), len(self.table)]
        return any(self._is_sum_of_block(stated, [row + 1], stop) for stop in stops if stop > row + fewest)

    def _is_sum_of_its_group(self, row: int, stated: Stated, fewest: int) -> bool:
        """Return whether a row sums all those that share its other labels, wherever they stand."""
        group = self._counted[0].copy()
        group[row] = False
        for name in self._labels:
            cells = self.table.columns[name]
            if not is_blank(cells[row]) and not rows.is_perhaps_a_total(cells[row]):
                group &= cells.codes == cells.codes[row]
        adds_up = all(self._figures[name][group].sum() == figure for name, figure in stated.items())
        return bool(group.sum() >= fewest and adds_up)

    def _matching_statistic(self, row: int) -> str:
        """Return the statistic that a row names, if its figures are that statistic of the rows above it."""
        named = next(filter(None, map(rows.statistic_named, self._words_in(row))), "")
        if not named or not self._has_few_suspects:
            return ""
        above = np.flatnonzero(self._counted[0][:row])
        if len(above) < 2:
            return ""
        kind = _STATISTICS.get(named, named)
        if kind in ("min", "max") and not self.dropped[row - 1] and row < len(self.table) - 2:
            return ""  # A firm called MAX may tie with the largest.
        filled = [name for name in self._summed if not is_blank(self.table.columns[name][row])]
        if filled and all(self._is_statistic(kind, name, row, above) for name in filled):
            return named
        return ""

    def _is_statistic(self, kind: str, name: str, row: int, above: Rows) -> bool:
        """Return whether a row's figure in one column is a statistic of the rows above, to its last whole digit."""
        reading = self._summed[name]
        cells = self.table.columns[name]
        values = self._figures[name][above].tolist()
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

    def _refuse_unless_data(self, row: int, is_labelled: bool, stated: Stated) -> None:
        """Refuse a row whose figures are no sum or statistic, if its label leaves no doubt that they should be."""
        table = self.table.schema.name
        if self.grand_total >= 0 and table in DEFINING and self.dropped[self.grand_total : row].all():
            return  # It is below the total with nothing to add up, and so is refused later as a memo.
        if stated and (is_labelled or self._is_a_last_total(row)):
            self._refuse_total(row, stated)
        elif table == "members" and not {"member", "name"} <= rows.filled(self.table, row).keys():
            self._refuse_statistic(row)

    def _is_a_last_total(self, row: int) -> bool:
        """Return whether a row ends a list of members or categories, and its label starts with a word for a total."""
        if row != len(self.table) - 1 or row <= 1 or self.table.schema.name not in ("members", "categories"):
            return False
        words = rows.label_of(self._words_in(row)[0]).casefold().split()
        return bool(words) and words[0] in ("total", "totals", "sum")

    def _refuse_statistic(self, row: int) -> None:
        for word in self._words_in(row):
            if rows.statistic_named(word) in ("average", "median"):
                message = f"{quoted(word)} looks like a statistic. Delete the row, or give it another name."
                self.findings.refuse(str(self.table.source(row)), message)
                self.dropped[row] = True

    def _refuse_total(self, row: int, stated: Stated) -> None:
        """Record each figure of a total that the rows above it do not add up to."""
        self.dropped[row] = True
        block_start = self._block_starts[-1]
        block = slice(0 if self._claims_every_row(row) else block_start, row)
        for name, figure in stated.items():
            if self._is_sum_of_block({name: figure}, [0, block_start], row):
                continue
            total = sum(self._figures[name][block][self._counted[0][block]].tolist())
            show = format_amount if self._summed[name].column.type in AMOUNTS else "{:,}".format
            message = f"The total is {show(figure)}, but the rows above it add up to {show(total)}. {_CURE}"
            self.findings.wrong_total(self.table.source(row).at(name), message)
        self._block_starts.append(row + 1)
