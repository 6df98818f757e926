"""A table from its parts. They add up, so a part that repeats another is refused."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from clearinglib.core.doubts import Doubt, naming
from clearinglib.core.errors import Problem
from clearinglib.core.wording import listed
from clearinglib.inputs.files.sheet import Cells
from clearinglib.inputs.tables.schema import Schema, Type
from clearinglib.inputs.tables.table import InputTable
from clearinglib.rules.lots import BidStatus

_NOT_ON_EVERY_FORM = ("share", "offer", "reason", "status")


def _schema_of(tables: Sequence[InputTable]) -> Schema:
    """Return the parts' schema, with any column that some of them left unread as a namesake."""
    columns = {column.name: column for column in tables[0].schema.columns}
    for table in tables[1:]:
        columns |= {column.name: column for column in table.schema.columns if column.may_be_a_namesake}
    return replace(tables[0].schema, columns=tuple(columns.values()))


def _stack_columns(tables: Sequence[InputTable], columns_by_table: Sequence[Mapping[str, Cells]]) -> dict[str, Cells]:
    """Return the columns of several tables, each below the last. A column is blank where a table lacks it."""
    stacked = {}
    for column in _schema_of(tables).columns:
        if any(column.name in columns for columns in columns_by_table):
            parts = []
            for table, columns in zip(tables, columns_by_table, strict=True):
                parts.append(columns.get(column.name) or Cells.blank(len(table)))
            stacked[column.name] = Cells.stack(parts)
    return stacked


def joined(tables: Sequence[InputTable], name: str) -> InputTable:
    """Return one table with the rows of all these parts. `name` says where they came from."""
    if len(tables) == 1:
        return tables[0]
    numbers = np.concatenate([table.numbers for table in tables])
    columns = _stack_columns(tables, [table.columns for table in tables])
    signs = _stack_columns(tables, [table.signs for table in tables])
    whole = InputTable(_schema_of(tables), name, numbers, columns, signs=signs)
    for table in tables:
        whole.parts += table.parts
        whole.warnings += table.warnings
        whole.doubts += table.doubts
        whole.unread += [heading for heading in table.unread if heading not in whole.unread]
        whole.unread_currency = whole.unread_currency or table.unread_currency
        whole.also_known |= table.also_known
        whole.returned_by += table.returned_by
        whole.caveats += [caveat for caveat in table.caveats if caveat not in whole.caveats]
    whole.notes += _notes(tables)
    whole.doubts += _uneven_columns(whole, tables)
    return whole


def _notes(tables: Sequence[InputTable]) -> Iterator[str]:
    """Yield the parts' notes, naming the parts unless a note holds for them all."""
    yield f"{len(tables):,} parts"
    holders: dict[str, list[str]] = {}
    for table in tables:
        for note in table.notes:
            holders.setdefault(note, []).append(table.file)
    for note, files in holders.items():
        yield note if len(files) == len(tables) else f"{note} in {listed(files, 3)}"


def _uneven_columns(whole: InputTable, tables: Sequence[InputTable]) -> Iterator[Doubt]:
    """Yield a doubt for each column that only some parts have. A bid form has only those that its lots need."""
    name = whole.schema.name
    for column in whole.schema.columns:
        cells = whole.columns.get(column.name)
        is_checked_later = name == "activity" and column.name in whole.schema.identity
        if cells is None or column.type is Type.TEXT or column.advisory or is_checked_later:
            continue
        if (name, column.name) == ("bids", "status") and set(cells.values) <= {None, BidStatus.ACCEPTED}:
            continue  # it says no more than a blank does
        lacking = []
        for table in tables:
            is_excused = bool(table.returned_by) and column.name in _NOT_ON_EVERY_FORM
            if len(table) and not is_excused and column.name not in table.columns:
                lacking.append(table.file)
        if lacking and not cells.is_all_blank():
            yield Doubt(
                f"{name}.{column.name}",
                f"not in {naming(lacking)}",
                f"Some parts of {name} have no {column.name} column, so it is blank there, though others fill it in.",
                f"See {listed(lacking, 3)}.",
                "Give every part the same columns.",
            )


def repeated_parts(table: InputTable) -> list[Problem]:
    """Return a problem for each part whose rows are all in another. Parts that only overlap are doubted later."""
    if len(table.parts) < 2:
        return []
    later, earlier = table.repeats(tuple(table.columns))
    late_parts = table.parts_of(later)
    early_parts = table.parts_of(earlier)
    across = late_parts != early_parts
    problems = []
    for late, early in sorted(set(zip(late_parts[across].tolist(), early_parts[across].tolist(), strict=True))):
        pair = (late_parts == late) & (early_parts == early)
        first = table.parts[early]
        second = table.parts[late]
        repeats_within_first = int(((late_parts == early) & ~across).sum())
        if (across & (late_parts == late)).sum() == second.rows:
            problems.append(Problem(second.name, f"It repeats {first.name}, and parts add up. Remove one of them."))
        elif len(np.unique(earlier[pair])) == first.rows - repeats_within_first:
            problems.append(Problem(second.name, f"It repeats all of {first.name}, and parts add up. Remove that one."))
    return problems
