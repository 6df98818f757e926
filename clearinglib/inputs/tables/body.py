"""Which rows of a sheet are the table's data. Whatever is left out is noted, and whatever is in doubt is refused."""

from collections.abc import Collection, Sequence

import numpy as np

from clearinglib.core.doubts import naming
from clearinglib.core.errors import quoted
from clearinglib.core.trace import describe
from clearinglib.core.wording import counted
from clearinglib.inputs import limits
from clearinglib.inputs.files.sheet import Sheet
from clearinglib.inputs.tables import rows
from clearinglib.inputs.tables.cells import Reading
from clearinglib.inputs.tables.findings import Findings
from clearinglib.inputs.tables.headings import Header
from clearinglib.inputs.tables.rows import Mask
from clearinglib.inputs.tables.table import InputTable
from clearinglib.inputs.tables.totals import DEFINING, Totals

_ROWS_CITED = 8
_MOST_REMARKS = 1_000


class Body:
    """Sorts the rows of a raw table, from which empty rows, headings and remarks are already gone."""

    def __init__(self, table: InputTable, sheet: Sheet, header: Header, findings: Findings) -> None:
        self.table = table
        self.sheet = sheet
        self.header = header
        self.findings = findings
        self._columns_read = {heading.index for heading in header.columns.values()}

    def data_rows(self, readings: Sequence[Reading], hidden_rows: str) -> Mask:
        """Return the rows to read. `hidden_rows` is the setting."""
        hidden = self._rows_at(self.sheet.hidden_rows)
        struck = self._rows_at({row for row, column in self.sheet.struck_cells if column in self._columns_read})
        totals = Totals(self.table, readings, self.findings)
        kept = ~totals.find(hidden | struck)
        if hidden_rows == "skip":
            self._note_skipped(kept & (hidden | struck))
            kept &= ~(hidden | struck)
        elif not hidden_rows:
            self._question_hidden_rows(kept & hidden & ~struck, kept & struck)
        has_rows_below_total = totals.grand_total >= 0 and not totals.dropped[totals.grand_total + 1 :].all()
        if has_rows_below_total and self.table.schema.name in DEFINING:
            kept &= ~self._refuse_memos(kept, totals.grand_total)
        kept &= ~self._refuse_rows_outside_excel_table(kept)
        return kept & ~self._refuse_stray_lines(kept)

    def _rows_at(self, places: Collection[int]) -> Mask:
        """Return the rows that stand at these places in the sheet, counted from zero."""
        if not places:
            return np.zeros(len(self.table), bool)
        return np.isin(self.table.numbers - 1, list(places))

    def _cite(self, which: Mask) -> str:
        places = np.flatnonzero(which)
        cited = describe(map(self.table.source, places[:_ROWS_CITED].tolist()))
        return f"{cited} and others" if len(places) > _ROWS_CITED else cited

    def _note_skipped(self, skipped: Mask) -> None:
        if count := int(skipped.sum()):
            self.findings.notes.append(f"{counted(count, 'hidden or struck row')} skipped ({self._cite(skipped)})")

    def _question_hidden_rows(self, hidden: Mask, struck: Mask) -> None:
        """Doubt hidden rows, since a filter hides good ones too. Refuse struck rows, which nobody means to count."""
        if hidden.any():
            table = self.table.schema.name
            self.findings.doubt(
                f"{table}.hidden_rows",
                naming(map(self.table.source, np.flatnonzero(hidden).tolist())),
                f"Hidden rows of {table} count like the others, though they may be meant as deleted.",
                f"See {self._cite(hidden)}.",
                "Set `hidden_rows` to use or skip.",
            )
        self._refuse(struck, "This is struck through. Delete it, or set `hidden_rows` to skip or use.")

    def _refuse(self, which: Mask, message: str) -> None:
        self.findings.problems += self.table.problem_in("", np.flatnonzero(which), message)

    def _drop_remarks(self, which: Mask) -> Mask:
        """Note as a remark any of these rows that has only one cell, of several words, and return the others."""
        doubtful = which.copy()
        # In a table that needs only one column, such a row may well be data.
        if sum(column.required for column in self.table.schema.columns) > 1:
            for row in np.flatnonzero(which)[:_MOST_REMARKS].tolist():
                cells = list(rows.filled(self.table, row).values())
                if len(cells) == 1 and isinstance(cells[0], str) and " " in cells[0].strip():
                    doubtful[row] = False
                    self.findings.tally(f"remark in row {self.table.numbers[row]} dropped")
        return doubtful

    def _refuse_memos(self, kept: Mask, total: int) -> Mask:
        """Refuse and return the rows below the last total, unless a later one covers them."""
        below = kept.copy()
        below[: total + 1] = False
        later_totals = np.flatnonzero(~kept[total + 1 :])
        if len(later_totals) and rows.in_any(self.table, self.table.columns, rows.is_a_grand_total)[total + 1 :].any():
            below[: total + 1 + later_totals[-1]] = False
        where = f"below the total in row {self.table.numbers[total]}"
        self._refuse(self._drop_remarks(below), f"This is {where}, so it may be a memo. Move it up, or delete it.")
        return below

    def _refuse_rows_outside_excel_table(self, kept: Mask) -> Mask:
        """Refuse and return the rows below the end of the Excel table that the headings belong to, if any."""
        for extent in self.sheet.tables:
            if extent.heading_row in self.header.rows and self._columns_read.intersection(extent.columns):
                outside: Mask = kept & (self.table.numbers > extent.last_row + 1)
                message = (
                    f"This is outside the Excel table that ends in row {extent.last_row + 1}, so it may be a memo."
                )
                self._refuse(self._drop_remarks(outside), f"{message} Extend the table over it, or delete it.")
                return outside
        return np.zeros(len(kept), bool)

    def _refuse_stray_lines(self, kept: Mask) -> Mask:
        """Refuse and return the memos and footers in a list of members, where they would pass for firms."""
        stray = np.zeros(len(kept), bool)
        if self.table.schema.name != "members":
            return stray
        cells = {}
        wordy = set()
        nameless = []
        for row in np.flatnonzero(kept)[: 2 * limits.MEMBERS].tolist():
            cells[row] = rows.filled(self.table, row)
            if " " in str(cells[row].get("member", "")).strip():
                wordy.add(row)
            if "member" in cells[row] and "name" not in cells[row]:
                nameless.append(row)
        for row in nameless:
            label = cells[row]["member"]
            stray[row] = _is_stray(
                label,
                is_wordy=row in wordy and len(wordy) * 3 < len(cells),
                is_bare=len(nameless) * 3 < len(cells),
                after_a_gap=rows.follows_a_gap(self.table, row) or bool(stray[row - 1]),
                is_last=row == max(cells),
            )
            if stray[row]:
                message = f"{quoted(label)} looks like a remark, not a firm. Delete it, or give it a name."
                self.findings.refuse(str(self.table.source(row)), message)
        return stray


def _is_stray(label: object, *, is_wordy: bool, is_bare: bool, after_a_gap: bool, is_last: bool) -> bool:
    """Return whether a row of members is a remark.

    That takes two signs: words where most ids have none, no name where most firms have one, or standing apart.
    """
    if rows.is_a_memo(label) and not str(label).isupper():
        return True
    if is_wordy:
        return is_bare or after_a_gap
    return is_bare and after_a_gap and is_last
