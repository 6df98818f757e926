"""A source: a table as it was delivered, under its own headings.

Its columns are text, dates, or figures. A figure is held in hundredths, as a whole number wherever it is one.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Context, Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from clearinglib.core.errors import InputError, Problem, quoted, refuse, suggest
from clearinglib.core.money import LARGEST
from clearinglib.inputs import limits
from clearinglib.inputs.files.sheet import Broken, Cells, Request, Sheet, Styled, ValidFigures
from clearinglib.inputs.settings.settings import Settings
from clearinglib.inputs.tables import currencies, dates, remarks, rows, units
from clearinglib.inputs.tables.body import Body
from clearinglib.inputs.tables.cells import THIRTY_SECONDS, Invalid, Reading, read_figures
from clearinglib.inputs.tables.conventions import Conventions
from clearinglib.inputs.tables.findings import Findings
from clearinglib.inputs.tables.headings import Header, Wanted, find_header, squeeze
from clearinglib.inputs.tables.rows import Mask
from clearinglib.inputs.tables.schema import Column, Schema, Type
from clearinglib.inputs.tables.table import Caveat, InputTable

_HUNDREDTHS = ValidFigures(100, -LARGEST, LARGEST)
_EXACT = Context(prec=60)
_MOST_DECIMALS = 18
_WHOLE_HUNDREDTHS = re.compile(r"-?[0-9]+([.,][0-9]{1,2})?")
"""A figure that has no fraction of a hundredth under either decimal mark, and need not be read to tell."""


def declared_schema(name: str, settings: Settings) -> Schema:
    """Return a source with only the columns that the settings name, before its headings are known."""
    location = settings.locations[name]
    figures = [Column(heading, Type.NUMBER, "", sign="any") for heading in location.figures]
    days = [Column(heading, Type.DATE, "") for heading in location.dates]
    return Schema(name, "", (), (*figures, *days), limits.BULK_ROWS, is_a_source=True)


def read_source(sheet: Sheet, declared: Schema, settings: Settings) -> tuple[InputTable, list[Problem]]:
    """Return a sheet's rows of data, and the problems in their cells."""
    header = find_header(sheet.head, sheet.name, Wanted(declared))
    schema = replace(declared, columns=tuple(_columns(header, sheet, declared)))
    for may_assume_mark in (True, False):
        findings = Findings(notes=list(sheet.notes))
        raw = _raw_table(sheet, schema, header, may_assume_mark)
        is_remark = _remark_rows(raw, header)
        titles = list(remarks.remarks_around(sheet, header, raw, is_remark))
        for number in raw.numbers[is_remark].tolist():
            findings.tally(f"remark in row {number} dropped")
        raw = raw.keeping(~is_remark)
        conventions = Conventions(raw, schema.columns, header, settings, findings, titles)
        # A large file's plain figures may have been read under a mark that its other figures do not bear out.
        if all(cells.mark in ("", conventions.mark) for cells in raw.columns.values()):
            break
    readings = [conventions.reading(column, sheet.separator) for column in schema.columns]
    is_data = Body(raw, sheet, header, findings).data_rows(_for_totals(raw, readings), settings.hidden_rows)
    table = raw.keeping(is_data & ~_unchecked_totals(raw, findings))
    table.caveats = [*_caveats(table, readings, titles, settings.currency), *_other_zones(table, titles, settings)]

    problems = []
    for reading in readings:
        problems += _parse_column(table, reading)
        findings.notes += sorted(reading.notes)
    if header.rows.start:
        findings.notes.append(f"headings in row {header.rows.stop}")
    table.doubts = findings.doubts
    table.notes = findings.all_notes()
    return table, findings.problems + (problems or findings.wrong_totals)


def _columns(header: Header, sheet: Sheet, declared: Schema) -> list[Column]:
    """Return a column for each heading. It is text, unless the settings list it among the figures or the dates."""
    if not header.columns:
        raise refuse(sheet.name, "No row of headings was found. Check that it is the right file.")
    columns = {heading: Column(heading, Type.TEXT, "") for heading in header.columns}
    problems = []
    for column in declared.columns:
        alike = [heading for heading in columns if heading.casefold() == " ".join(column.name.casefold().split())]
        alike = alike or [heading for heading in columns if squeeze(heading) == squeeze(column.name)]
        if len(alike) == 1:
            columns[alike[0]] = replace(column, name=alike[0])
            continue
        cure = suggest(column.name, columns, f"It has: {', '.join(columns)}.")
        setting = "figures" if column.type is Type.NUMBER else "dates"
        message = f"There is no such column, though {declared.name} lists it under `{setting}`. {cure}"
        problems.append(Problem(header.at(sheet.name, column.name), message))
    if problems:
        raise InputError(problems)
    return list(columns.values())


def _raw_table(sheet: Sheet, schema: Schema, header: Header, may_assume_mark: bool) -> InputTable:
    """Return the rows below the headings as they are written, without any that are empty or repeat the headings."""
    wanted = {}
    for column in schema.columns:
        wanted[header.columns[column.name].index] = _HUNDREDTHS if column.type is Type.NUMBER else None
    by_index = sheet.columns(Request(header.rows[-1], wanted, schema.most_rows, may_assume_mark))
    columns = {name: by_index[heading.index] for name, heading in header.columns.items()}
    return rows.raw_table(sheet, schema, header, header.rows[-1], columns)


def _remark_rows(table: InputTable, header: Header) -> Mask:
    """Return the footnotes and footers. No column of a source is required, so only a nearly empty row can be one."""
    as_names = [
        replace(column, type=Type.ID) if column.type is Type.TEXT else column for column in table.schema.columns
    ]
    is_remark = remarks.remark_rows(table, as_names, header)
    for row in np.flatnonzero(is_remark).tolist():
        first, *others = rows.filled(table, row).values()
        is_nearly_empty = (1 + len(others)) * 2 <= len(table.columns) and len(others) < 2
        is_remark[row] = is_nearly_empty or rows.is_a_printers_line(first) or str(first).strip().endswith(":")
    return is_remark


def _for_totals(table: InputTable, readings: Sequence[Reading]) -> list[Reading]:
    """Return the readings by which totals are checked. A column with fractions of a hundredth is a rate, and no sum."""
    checked = []
    for reading in readings:
        if reading.column.type is Type.NUMBER:
            cells = table.columns[reading.column.name].values
            if not reading.codes:
                cells = [cell for cell in cells if not _WHOLE_HUNDREDTHS.fullmatch(str(cell))]
            values = (_read_figure(reading, cell) for cell in cells)
            if not any(isinstance(value, Fraction) for value in values):
                reading = replace(reading, column=replace(reading.column, type=Type.MONEY), notes=set())
        checked.append(reading)
    return checked


def _unchecked_totals(table: InputTable, findings: Findings) -> Mask:
    """Return the totals of a source that lists no figures: rows that start as one, and then have only figures."""
    is_total = np.zeros(len(table), bool)
    if table.columns_of(Type.NUMBER):
        return is_total
    for row in np.flatnonzero(rows.in_any(table, table.columns, rows.is_plainly_a_total)).tolist():
        first, *others = rows.filled(table, row).values()
        if rows.is_plainly_a_total(first) and len(read_figures(map(str, others))) == len(set(map(str, others))):
            is_total[row] = True
            findings.tally(f"total in row {table.numbers[row]} dropped")
    return is_total


def _caveats(
    table: InputTable, readings: Sequence[Reading], titles: Sequence[remarks.Remark], currency: str
) -> Iterator[Caveat]:
    """Yield each unit or foreign currency that a title, a heading or a cell gives. A query gets the bare figures."""
    for title in titles:
        yield from _caveats_in("", title.text, units.currency_stated(title.text), currency)
    for reading in readings:
        name = reading.column.name
        cells = table.columns[name]
        yield from _caveats_in(name, name, units.currency_in(name), currency)
        if reading.column.type is not Type.NUMBER:
            continue
        for sign in {cells.currency, *map(reading.sign_of, cells.values)} - {""}:
            yield from _caveats_in(name, sign, sign, currency)
        for label in {cell.label for cell in cells.values if isinstance(cell, Styled) and cell.divisor == 1}:
            if (scale := units.unit_named(label) or 1) > 1:
                yield Caveat(name, label, scale)


def _other_zones(table: InputTable, titles: Sequence[remarks.Remark], settings: Settings) -> Iterator[Caveat]:
    """Yield each zone, other than the run's, that a heading or a title gives to times which do not carry their own."""
    of_all_times = [title.text for title in titles if dates.speaks_of_times(title.text)]
    for name, cells in table.columns.items():
        for text in [name] if dates.zone_in(name) else of_all_times:
            zone = dates.zone_in(text)
            if zone and not dates.is_same_place(zone, settings.time_zone) and dates.any_lacks_a_zone(cells.values):
                yield Caveat(name, text, zone=zone)


def _caveats_in(column: str, text: str, sign: str, currency: str) -> Iterator[Caveat]:
    if (scale := units.unit_in(text) or 1) > 1:
        yield Caveat(column, text, scale)
    if sign and not currencies.could_be(sign, currency):
        yield Caveat(column, text, currency=currencies.code_of(sign))


def _read_figure(reading: Reading, cell: Any) -> int | Fraction | Invalid | None:
    """Return a figure in hundredths. `4.5%` is 0.045."""
    if cell is None:  # It stands for the plain figures.
        return None
    is_percentage = isinstance(cell, str) and cell.strip().endswith("%")
    value = reading.read(cell.strip().removesuffix("%") if is_percentage else cell)
    if not isinstance(value, Fraction):
        return value if isinstance(value, Invalid) else None
    hundredths = value if is_percentage else value * 100
    if abs(hundredths) > LARGEST or 10 ** (_MOST_DECIMALS - 2) % hundredths.denominator:
        return Invalid(f"{quoted(cell)} is past the limits of {LARGEST // 100:,} and {_MOST_DECIMALS} decimals.")
    return int(hundredths) if hundredths.denominator == 1 else hundredths


def _read_text(reading: Reading, cell: Any) -> Any:
    """Return a cell as the sheet shows it. An error stays as its text, since no query may need its column."""
    if isinstance(cell, Styled) and cell.percent:
        return f"{(Decimal(str(cell.value)) * 100).normalize():f}%"
    if isinstance(cell, Broken) or (isinstance(cell, str) and re.fullmatch(r"#[A-Z/0]+[!?]|#N/A", cell.strip())):
        return Broken(cell)
    if isinstance(cell, str):
        cell = cell.replace("\xa0", " ")  # it looks like a space, and would match none in a join
    return reading.read(cell)


def _parse_column(table: InputTable, reading: Reading) -> list[Problem]:
    """Replace one column's raw cells with their values, and return the problems of those that have none."""
    name = reading.column.name
    cells = table.columns[name]
    read = {Type.NUMBER: _read_figure, Type.TEXT: _read_text}.get(reading.column.type, Reading.read)
    values = [read(reading, cell) for cell in cells.values]
    messages = {code: value.message for code, value in enumerate(values) if isinstance(value, Invalid)}
    if reading.column.type is Type.NUMBER:
        messages |= _thirty_seconds(cells)
    problems = table.blame(name, messages)
    table.columns[name] = cells.with_parsed_values(values, 1)
    return problems


def _thirty_seconds(cells: Cells) -> dict[int, str]:
    """Return a message for each figure that may be in 32nds, unless the column groups its thousands in that way."""
    marked = {}
    for code, cell in enumerate(cells.values):
        if isinstance(cell, str) and re.search("['’]", cell):
            marked[code] = cell.strip()
    if not all(map(THIRTY_SECONDS.fullmatch, marked.values())):
        return {}
    cure = "Take the column out of `figures`, so that the query gets it as written."
    return {code: f"{quoted(text)} may be a price in 32nds. {cure}" for code, text in marked.items()}


def as_decimal(hundredths: int | Fraction) -> Decimal:
    """Return a source's figure as a Decimal with no more places than it needs."""
    return _EXACT.divide(hundredths.numerator, hundredths.denominator * 100)


def total_of(cells: Cells) -> Decimal:
    """Return the exact total of a source's column of figures."""
    total: int | Fraction = sum(cells.integers().tolist())
    for value, count in zip(cells.values, np.bincount(cells.codes).tolist(), strict=False):
        if isinstance(value, Fraction):
            total += value * count
    return as_decimal(total)
