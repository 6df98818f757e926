"""A table's raw cells to its values, with its `include` and `sign` columns applied."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from clearinglib.core.errors import Problem
from clearinglib.core.money import LARGEST
from clearinglib.core.wording import counted
from clearinglib.inputs.files.sheet import Cells, Styled, ValidFigures
from clearinglib.inputs.tables import currencies, rows
from clearinglib.inputs.tables.cells import BLANK_PRICE, Invalid, Reading
from clearinglib.inputs.tables.findings import Findings
from clearinglib.inputs.tables.headings import Header
from clearinglib.inputs.tables.schema import AMOUNTS, SIGNED, Column, Type
from clearinglib.inputs.tables.table import InputTable
from clearinglib.rules.lots import BidStatus

PNL_NOTE = "pnl read as loss, with its sign turned"
_UNITS = {Type.MONEY: 100, Type.WHOLE: 1}
"""The kinds of column that a large file may hand over as numbers, and how many of their units make 1."""


def valid_figures(column: Column, scale: int, codes: Iterable[str]) -> ValidFigures | None:
    """Return the figures that a column is sure to accept, or None unless it holds money or whole numbers.

    `scale` is 1,000 for a column in thousands, and `codes` are the user's own words for its values.
    """
    if column.type not in _UNITS:
        return None
    most = LARGEST // scale
    least = {"any": -most, "zero or more": 0, "above zero": 1}[column.sign]
    if any(character.isdigit() for character in "".join(codes)):
        least = most + 1  # A figure such as 999 may be a code, so the parser must see every one.
    return ValidFigures(_UNITS[column.type], least, most)


def parse_table(table: InputTable, readings: Sequence[Reading], header: Header, findings: Findings) -> InputTable:
    """Return a table with its cells parsed. Rows that are not included go first, so nothing in them is refused."""
    for reading in sorted(readings, key=lambda reading: reading.column.name != "include"):
        name = reading.column.name
        if reading.column.type in AMOUNTS:
            findings.problems += _note_signs(table, reading, header.columns[name].currency)
        if name == "member":
            table.also_known = _padded_ids(table.columns[name], reading)
        findings.problems += _parse_column(table, reading)
        findings.notes += sorted(reading.notes)
        findings.warnings += sorted(reading.warnings)
        if name == "include":
            table = _apply_include(table, findings)
    if table.schema.name == "bids" and table.columns.keys() & {"offer", "status"}:
        findings.problems += _quote_problems(table)
    if "sign" in table.columns:
        name = SIGNED[table.schema.name]
        if name not in table.columns and "pnl" in table.columns:
            name = "pnl"
        if name in table.columns:
            findings.problems += _apply_signs(table, name)
    if "pnl" in table.columns:
        _read_pnl_as_loss(table, findings)
    return table


def _read_pnl_as_loss(table: InputTable, findings: Findings) -> None:
    """Turn profit and loss into the `loss` column. Where the table has both, they must agree."""
    pnl = table.columns.pop("pnl")
    signs = table.signs.pop("pnl", None)
    if "loss" in table.columns:
        differs = pnl.where_integer() & (pnl.integers() != -table.columns["loss"].integers())
        message = "This is not `loss` with its sign turned. Correct one of them, or list this column under `ignore`."
        findings.problems += table.problem_in("pnl", np.flatnonzero(differs), message)
        return
    values = [-value if isinstance(value, int) else value for value in pnl.values]
    table.columns["loss"] = replace(pnl, values=values, plain=None if pnl.plain is None else -pnl.plain)
    if signs:
        table.signs["loss"] = signs
    findings.notes.append(PNL_NOTE)


def _note_signs(table: InputTable, reading: Reading, of_heading: str) -> list[Problem]:
    """Keep each figure's currency sign, or else its heading's, until the rates are known."""
    name = reading.column.name
    cells = table.columns[name]
    signs = [cells.currency if cell is None else reading.sign_of(cell) for cell in cells.values]
    if of_heading or any(signs):
        table.signs[name] = Cells(cells.codes, signs).renamed([sign or of_heading for sign in signs])
    messages = {}
    for code, sign in enumerate(signs):
        if not sign or not of_heading:
            continue
        if not currencies.could_be(sign, of_heading) and not currencies.could_be(of_heading, sign):
            messages[code] = f"This is written in {sign}, but its heading says {of_heading}. Correct one of them."
    return table.blame(name, messages)


def _padded_ids(cells: Cells, reading: Reading) -> dict[str, str]:
    """Return each padded id by its bare number, since 004 may be written 4 in a table that has lost the format."""
    padded = [cell for cell in cells.values if isinstance(cell, Styled) and cell.shown]
    return {reading.text(cell.value): cell.shown for cell in padded}


def _apply_include(table: InputTable, findings: Findings) -> InputTable:
    """Return the table without its `include` column, and without the rows which that leaves out."""
    left_out = table.columns["include"].matching(lambda value: value is False)
    if count := int(left_out.sum()):
        findings.notes.append(f"{counted(count, 'row')} left out by include")
    table = table.keeping(~left_out)
    del table.columns["include"]
    return table


def _quote_problems(table: InputTable) -> list[Problem]:
    """Return the problems of quotes: an accepted row needs at least one side, and one sign cannot serve both."""
    is_blank = rows.in_all(table, table.columns.keys() & {"price", "offer"}, lambda quote: quote is None)
    if "status" in table.columns:
        is_blank &= table.columns["status"].matching(lambda status: status in (None, BidStatus.ACCEPTED))
    problems = table.problem_in("price", np.flatnonzero(is_blank), BLANK_PRICE)
    if "sign" in table.columns and table.distinct("offer"):
        problems.append(Problem(f"{table.file}, sign", "It could be of either side. Sign each price and offer."))
    return problems


def _apply_signs(table: InputTable, name: str) -> list[Problem]:
    """Move the sign column into the figures that it is for, and return the problems of rows that it leaves open."""
    cells = table.columns[name]
    figures = cells.integers()
    unsigned = table.columns["sign"].where(None) & (figures != 0)
    problems = table.problem_in("sign", np.flatnonzero(unsigned), "This is blank, and is needed. Fill it in.")
    twice = "This has a sign of its own, as well as in the sign column. Keep one."
    problems += table.problem_in(name, np.flatnonzero(figures < 0), twice)
    is_minus = table.columns["sign"].where("minus") & (figures != 0)
    if cells.plain is None:
        table.columns[name] = Cells.of(-cells[row] if is_minus[row] else cells[row] for row in range(len(table)))
    else:
        table.columns[name] = replace(
            cells,
            codes=np.where(is_minus, 0, cells.codes).astype(np.int32),
            plain=np.where(is_minus, -figures, figures),
        )
    del table.columns["sign"]
    return problems


def _parse_column(table: InputTable, reading: Reading) -> list[Problem]:
    """Replace one column's raw cells with their values, and return the problems of those that have none."""
    name = reading.column.name
    cells = table.columns[name]
    values: list[Any] = list(cells.values)
    messages = {}
    for code, cell in enumerate(cells.values):
        if cell is None:  # It stands for the plain figures.
            continue
        values[code] = reading.read(cell)
        if isinstance(values[code], Invalid) and reading.column.advisory:
            values[code] = None
        elif isinstance(values[code], Invalid):
            messages[code] = values[code].message
    problems = table.blame(name, messages)
    table.columns[name] = cells.with_parsed_values(values, reading.scale)
    return problems
