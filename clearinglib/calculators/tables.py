"""A calculator's DataFrames: in through the one table reader, and out with exact figures."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from types import SimpleNamespace
from typing import Any

import pandas as pd

from clearinglib.core import scalars
from clearinglib.core.errors import InputError, Problem, refuse
from clearinglib.inputs.frames import as_csv
from clearinglib.inputs.locate import Locator, read_parts
from clearinglib.inputs.settings.settings import Settings
from clearinglib.inputs.tables.currencies import could_be
from clearinglib.inputs.tables.names import Names, repeated_rows
from clearinglib.inputs.tables.schema import Schema, with_general_columns
from clearinglib.inputs.tables.table import InputTable

_DOLLARS = "USD"
_OR_A_SETTING = re.compile(r"[,;] or [^`.,;]*`[^`]*`(?=\.)")
_SENTENCE_BREAK = re.compile(r"(?<=\.) (?=[A-Z])")
_DROPPED = re.compile(r"(row \d+) (?:checked and )?dropped")
_SETTING = re.compile(r"`(columns|values|ignore|units|thirty_seconds|decimal_mark|date_order)\b")


class Row(SimpleNamespace):
    """A checked row, with its `source` and an attribute for each column. A blank is None, and money is in cents."""

    def fault(self, column: str, message: str) -> InputError:
        """Return the error to raise for one of its cells."""
        return refuse(self.source.at(column), message)

    def need(self, column: str, why: str) -> Any:
        """Return a cell that other rows may leave blank, but that this one may not."""
        if getattr(self, column) is None:
            raise self.fault(column, f"This is blank, and is needed {why}. Fill it in.")
        return getattr(self, column)

    def match(self, column: str, names: Names) -> str:
        """Return the id in a cell, as the table that defines it spells it."""
        try:
            return names.match(getattr(self, column))
        except ValueError as error:
            raise self.fault(column, str(error)) from None


def read_rows(frame: pd.DataFrame, schema: Schema) -> list[Row]:
    """Return a DataFrame's rows, or raise InputError with every problem. A doubt counts as a problem here."""
    declared = [column.name for column in schema.columns]
    general = [column for column in with_general_columns(schema).columns if column.name not in declared]
    schema = replace(schema, columns=(*schema.columns, *general))
    if isinstance(frame, pd.DataFrame):  # a short float gains noise as it is widened, unless it goes through text
        frame = frame.astype(dict.fromkeys(frame.select_dtypes("float32"), "string"))
    try:
        table, problems = read_parts(Locator(Settings(), {schema.name: as_csv(schema.name, frame)}), schema)
    except InputError as error:
        raise InputError(map(_without_settings, error.problems)) from None
    problems += repeated_rows(table)
    problems += [Problem(table.file, f"{doubt.summary} {doubt.detail} {doubt.cure}") for doubt in table.doubts]
    problems += _check_nothing_is_lost(frame, table)
    if problems:
        raise InputError(map(_without_settings, problems))
    blanks = dict.fromkeys([*declared, "currency"])
    rows = [Row(**blanks | cells, source=source) for source, cells in table.rows()]
    if problems := list(_check_currencies(table, rows, is_in_dollars="currency" not in declared)):
        raise InputError(problems)
    return rows


def _check_nothing_is_lost(frame: pd.DataFrame, table: InputTable) -> Iterator[Problem]:
    """Yield a problem for each row that was taken for a remark or a total, and each unread column of our words."""
    for place in _DROPPED.findall(" ".join(table.notes)):
        yield Problem(f"{table.file}, {place}", "This looks like a remark or a total. Fill in its blanks, or drop it.")
    for heading, cells in frame.items():
        words = set(map(scalars.word, cells.dropna())) if heading in table.unread else set()
        for column in table.schema.columns:
            if words and words <= set(column.choices) and column.name not in table.columns:
                message = f"This column is not read, but looks like {column.name}. Rename it, or drop it."
                yield Problem(f"{table.file}, {heading}", message)


def _check_currencies(table: InputTable, rows: list[Row], is_in_dollars: bool) -> Iterator[Problem]:
    """Yield a problem for each amount that is marked with another currency than it is read in."""
    for index, row in enumerate(rows):
        if is_in_dollars and not could_be(row.currency or _DOLLARS, _DOLLARS):
            yield Problem(row.source.at("currency"), f"Amounts are read in {_DOLLARS}. Convert them.")
        for column, signs in table.signs.items():
            currency = getattr(row, f"{column}_currency", row.currency) or _DOLLARS
            if signs[index] and getattr(row, column) is not None and not could_be(signs[index], currency):
                message = f"This is written in {signs[index]}, but is read in {currency}. Correct it."
                yield Problem(row.source.at(column), message)


def _without_settings(problem: Problem) -> Problem:
    """Return one of the reader's problems without the cures that need a setting, since a calculator has none."""
    sentences = _SENTENCE_BREAK.split(_OR_A_SETTING.sub("", problem.message))
    kept = [sentence for sentence in sentences if not _SETTING.search(sentence)]
    if "`ignore" in problem.message:
        kept.append("Apply it to the rows or rename it, if it matters, and otherwise drop the column.")
    elif "`date_order" in problem.message:
        kept.append("Write it like 2026-03-02.")
    elif len(kept) == 1 and len(sentences) > 1:  # every cure needed a setting, and only the fault is left
        kept.append("Write it as a plain decimal.")
    return Problem(problem.place, " ".join(kept).replace("a share of the lot", "a share"))


def as_decimal(value: Fraction) -> Decimal:
    """Return a figure that was read from decimals, or is a multiple of one, as a Decimal."""
    return Decimal(value.numerator) / value.denominator


def as_result(rows: Iterable[Mapping[str, object]], columns: str) -> pd.DataFrame:
    """Return rows as a DataFrame with these columns and `paragraph`. A cell that a row lacks is None."""
    names = [*columns.split(), "paragraph"]
    return pd.DataFrame([[row.get(name) for name in names] for row in rows], columns=names, dtype=object).apply(_typed)


def _typed(column: "pd.Series[Any]") -> "pd.Series[Any]":
    """Return a column of counts or flags as such. One with a blank stays as it is, or its counts would be floats."""
    return column if column.isna().any() else column.infer_objects()
