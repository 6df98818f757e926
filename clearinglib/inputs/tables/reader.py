"""The one reader for every table: from a sheet of raw cells to checked values, with every problem found."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from clearinglib.core.doubts import naming
from clearinglib.core.errors import InputError, Problem, quoted
from clearinglib.core.trace import describe
from clearinglib.core.wording import counted
from clearinglib.inputs.files.sheet import Cells, Request, Sheet, ValidFigures
from clearinglib.inputs.settings.settings import Settings
from clearinglib.inputs.tables import parsing, remarks, rows, thirty_seconds, unread
from clearinglib.inputs.tables.body import Body
from clearinglib.inputs.tables.cells import is_blank
from clearinglib.inputs.tables.conventions import Conventions
from clearinglib.inputs.tables.findings import Findings
from clearinglib.inputs.tables.grids import find_grid
from clearinglib.inputs.tables.headings import Wanted, find_header, missing_columns, squeeze
from clearinglib.inputs.tables.known import COLUMNS
from clearinglib.inputs.tables.schema import AMOUNTS, Schema, Type
from clearinglib.inputs.tables.table import InputTable

FORM_TITLE = "Bid form"


def wanted_by(settings: Settings, schema: Schema) -> Wanted:
    """Return a table with what the settings say of its headings."""
    return Wanted(schema, settings.columns.get(schema.name, {}), settings.ignore.get(schema.name, ()))


def read_table(sheet: Sheet, schema: Schema, settings: Settings) -> tuple[InputTable, list[Problem]]:
    """Return a sheet's table and its problems. A bad cell is marked Invalid, and a wrong shape raises InputError."""
    try:
        return _Reader(sheet, schema, settings).read(may_assume_mark=True)
    except _WrongMarkError:
        return _Reader(sheet, schema, settings).read(may_assume_mark=False)


class _WrongMarkError(Exception):
    """A large file's plain figures were read under a decimal mark that its other figures do not bear out."""


class _Reader:
    """Reads one sheet as one table."""

    def __init__(self, sheet: Sheet, schema: Schema, settings: Settings) -> None:
        self.sheet = sheet
        self.settings = settings
        self.namesakes: set[int] = set()
        self.wanted = wanted_by(settings, schema)
        self.header = find_header(sheet.head, sheet.name, self.wanted)
        self.grid = find_grid(self.header, sheet.head, self.wanted)
        self.schema = self.grid.as_table if self.grid else schema
        if "offer" in self.header.columns and not self.grid:
            self.schema = schema.not_needing("price")
        if "pnl" in self.header.columns and "loss" not in self.header.columns:
            self.schema = schema.not_needing("loss").needing("pnl")
        self._pass_over_namesakes()
        # A withdrawal needs no price, though the table still needs that column.
        has_statuses = schema.name == "bids" and "status" in self.header.columns
        by_cell = self.schema.not_needing("price") if has_statuses else self.schema
        self.present = [column for column in by_cell.columns if column.name in self.header.columns]
        self.findings = Findings(notes=list(sheet.notes))

    def _pass_over_namesakes(self) -> None:
        """Leave unread a column that only shares a heading with ours, such as a `kind` that holds `Futures`."""
        name = self.schema.name
        claimed = {*self.wanted.mapped, *self.settings.values.get(name, {})}
        for column in self.schema.columns:
            if column.may_be_a_namesake and column.name in self.header.columns.keys() - claimed:
                index = self.header.columns[column.name].index
                cells = [row[index] for row in self.sheet.head[self.header.rows.stop :] if index < len(row)]
                if unread.is_a_namesake(cells, column):
                    self.header.unread[index] = self.header.columns.pop(column.name).text
                    others = [other.name for other in self.schema.columns if other is not column]
                    self.schema = self.schema.only(*others)
                    self.namesakes.add(index)

    def read(self, may_assume_mark: bool) -> tuple[InputTable, list[Problem]]:
        """Take the columns, drop the rows that are not data, settle the conventions, and parse."""
        wanted = replace(self.wanted, schema=self.schema)
        if faults := [*self.header.problems, *missing_columns(self.header, self.sheet.name, wanted)]:
            raise InputError(faults)
        request = self._request(may_assume_mark)
        findings = self.findings
        raw, unread_columns = self._read_columns(request)
        is_remark = remarks.remark_rows(raw, self.present, self.header)
        table_remarks = list(remarks.remarks_around(self.sheet, self.header, raw, is_remark))
        self._describe_header()
        for number in raw.numbers[is_remark].tolist():
            findings.tally(f"remark in row {number} dropped")
        raw = raw.keeping(~is_remark)

        findings.notes += thirty_seconds.read_as_decimals(raw, self.settings.thirty_seconds)
        conventions = Conventions(raw, self.present, self.header, self.settings, findings, table_remarks)
        if any(cells.mark not in ("", conventions.mark) for cells in raw.columns.values()):
            raise _WrongMarkError
        readings = [conventions.reading(column, self.sheet.separator) for column in self.present]
        is_data = Body(raw, self.sheet, self.header, findings).data_rows(readings, self.settings.hidden_rows)
        findings.problems += self._struck_in_grid(raw)
        table = raw.keeping(is_data)
        del raw, conventions  # They hold a second copy of a large table.
        table = self._without_unpriced_lots(table, table_remarks)
        if len(table) > self.schema.most_rows:
            raise self.sheet.too_long(request)
        findings.problems += self._check_unread_columns(table, unread_columns, request)

        problems_before = len(findings.problems)
        table = parsing.parse_table(table, readings, self.header, findings)
        if len(findings.problems) == problems_before:
            findings.problems += findings.wrong_totals
        return self._finish(table), findings.problems

    def _finish(self, table: InputTable) -> InputTable:
        """Return the table with all that was found in reading it, and as rows if it was a grid."""
        table.doubts = self.findings.doubts
        table.notes = self.findings.all_notes()
        table.warnings = self.findings.warnings
        table.unread = list(self._unknown_headings().values())
        return self.grid.as_rows(table) if self.grid else table

    def _request(self, may_assume_mark: bool) -> Request:
        """Return what to ask of the sheet: the table's columns, and the unknown ones beside them."""
        table = self.schema.name
        watched = self._columns_to_watch()
        columns: dict[int, ValidFigures | None] = dict.fromkeys(watched)
        for column in self.present:
            heading = self.header.columns[column.name]
            scale = heading.scale or self.settings.units.get(table) or 1
            codes = self.settings.values.get(table, {}).get(column.name, {})
            columns[heading.index] = parsing.valid_figures(column, scale, codes)
        widest = max(self.header.rows, key=self._width)  # A text file's rows are measured against it.
        return Request(widest, columns, self.schema.most_rows, may_assume_mark, watched.keys())

    def _width(self, row: int) -> int:
        return max((index for index, cell in enumerate(self.sheet.head[row]) if str(cell).strip()), default=0)

    def _read_columns(self, request: Request) -> tuple[InputTable, dict[int, Cells]]:
        """Return the table with its cells as they are written, and by index the unknown columns beside it."""
        by_index = self.sheet.columns(request)
        columns = {column.name: by_index.pop(self.header.columns[column.name].index) for column in self.present}
        return rows.raw_table(self.sheet, self.schema, self.header, request.header_row, columns), by_index

    def _describe_header(self) -> None:
        """Note where the headings are, which of them the settings map, and which are ignored."""
        notes = self.findings.notes
        rows_used = self.header.rows
        if len(rows_used) > 1:
            notes.append(f"headings in rows {rows_used[0] + 1} to {rows_used[-1] + 1}")
        elif rows_used[0]:
            notes.append(f"headings in row {rows_used[0] + 1}")
        for name, heading in self.wanted.mapped.items():
            if name in self.header.columns:
                notes.append(f"{quoted(heading)} is {name}")
        if ignored := [*self.header.unread.values(), *self.header.ignored.values()]:
            notes.append("columns ignored: " + ", ".join(map(quoted, ignored)))
        self._doubt_hidden_columns()

    def _doubt_hidden_columns(self) -> None:
        """Doubt each hidden column that is read, unless it is required and so cannot be meant as deleted."""
        table = self.schema.name
        for column in self.present:
            is_hidden = self.header.columns[column.name].index in self.sheet.hidden_columns
            could_be_stale = not column.required and not column.advisory and column.type is not Type.TEXT
            if is_hidden and could_be_stale and self.settings.hidden_rows != "use":
                self.findings.doubt(
                    f"{table}.{column.name}",
                    f"hidden in {self.sheet.name}",
                    f"A hidden column of {table} is read, though it may be meant as deleted.",
                    f"It is {column.name} in {self.sheet.name}.",
                    "Delete it if it is not meant, or else unhide it.",
                )

    def _struck_in_grid(self, raw: InputTable) -> list[Problem]:
        """Return a problem for the rows of a grid that are partly struck, since skipping one would lose good cells."""
        if not self.grid or self.settings.hidden_rows != "skip":
            return []
        label = min(heading.index for heading in self.header.columns.values())
        partly = [row + 1 for row, _ in self.sheet.struck_cells if (row, label) not in self.sheet.struck_cells]
        message = "Only some of this row's cells are struck through. Empty them, since a whole row is skipped or none."
        return raw.problem_in("", np.flatnonzero(np.isin(raw.numbers, partly)), message)

    def _without_unpriced_lots(self, table: InputTable, table_remarks: list[remarks.Remark]) -> InputTable:
        """Return a bid form without its unpriced rows. It comes with a row for each lot, so a blank is no bid."""
        is_a_form = any(remark.text.startswith(FORM_TITLE) for remark in table_remarks)
        if self.schema.name != "bids" or self.grid or not is_a_form:
            return table
        table.returned_by = unread.distinct_texts(table.columns["bidder"].values)
        unpriced = rows.in_all(table, table.columns.keys() & {"price", "offer"}, is_blank)
        if count := int(unpriced.sum()):
            self.findings.notes.append(f"{counted(count, 'row')} with no price on the form")
        if "share" in table.columns:
            half_filled = np.flatnonzero(unpriced & ~rows.in_all(table, {"share"}, is_blank)).tolist()
            if half_filled:
                self.findings.doubt(
                    "bids.no_price",
                    naming(f"{table.columns['bidder'][row]} on {table.columns['lot'][row]}" for row in half_filled),
                    "A row of a bid form gives a share but no price, so it is no bid.",
                    f"See {describe(map(table.source, half_filled[:8]))}.",
                    "Give its price, or clear its share.",
                )
        return table.keeping(~unpriced)

    def _unknown_headings(self) -> dict[int, str]:
        """Return the headings that are not read, except those of our own columns that only another report uses."""
        ours = set(map(squeeze, COLUMNS.get(self.schema.name, ())))
        ours -= {squeeze(column.name) for column in self.schema.columns}
        ours |= {squeeze(heading) for heading in self.wanted.mapped.values()}
        unknown = {}
        for index, text in self.header.unread.items():
            if index in self.namesakes or squeeze(text) not in ours:
                unknown[index] = text
        return unknown

    def _describe_unread(self, heading: str, values: list[str]) -> unread.Unread:
        """Return a column that is not read, with all that is needed to judge whether it should be."""
        stated = [self.header.columns[column.name].scale for column in self.present if column.type in AMOUNTS]
        scale = self.settings.units.get(self.schema.name) or next(filter(None, stated), 1)
        present = list(self.header.columns)
        settings = self.settings
        return unread.Unread(heading, values, self.schema, present, settings.currency, scale, settings.time_zone)

    def _columns_to_watch(self) -> dict[int, str]:
        """Return every unknown column by its index, with its heading if it has one."""
        known = {heading.index for heading in self.header.columns.values()} | self.header.ignored.keys()
        headings = self._unknown_headings()
        width = max(len(self.sheet.head[row]) for row in self.header.rows)
        unknown = set(range(width)) - known - (self.header.unread.keys() - headings.keys()) - self.sheet.nested_columns
        return {index: headings.get(index, "") for index in unknown}

    def _check_unread_columns(
        self, table: InputTable, columns: dict[int, Cells], request: Request
    ) -> Iterator[Problem]:
        """Yield a problem for each unread column that changes what its rows mean, and doubt any that may."""
        for index, heading in sorted(self._columns_to_watch().items()):
            cells = columns[index]
            codes_in_use = np.flatnonzero(np.bincount(cells.codes[table.numbers - request.header_row - 2]))
            values = unread.telling_values(cells.values[code] for code in codes_in_use.tolist())
            column = self._describe_unread(heading, values)
            if unread.gives_currencies(column) and column.lacks("currency"):
                table.unread_currency = column.mapping("currency")
            place = self.header.at(self.sheet.name, heading or f"column {index + 1}")
            if message := unread.changes_meaning(column):
                yield Problem(place, message)
            else:
                self.findings.doubts += unread.doubts_about(column, place)
