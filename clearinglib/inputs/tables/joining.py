"""A table from its parts. They add up, so a part that repeats another is refused."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from clearinglib.core.doubts import Doubt, naming
from clearinglib.core.errors import Problem
from clearinglib.core.wording import listed
from clearinglib.inputs.files.sheet import Cells
from clearinglib.inputs.tables.schema import Type
from clearinglib.inputs.tables.table import InputTable

_NOT_ON_EVERY_FORM = ("share", "offer", "reason")


def _absent(rows: int) -> Cells:
    return Cells(np.zeros(rows, np.int32), [None])


def stacked(parts: Sequence[Cells]) -> Cells:
    """One column of values that have been read, from its consecutive parts."""
    has_plain = any(part.plain is not None for part in parts)
    values: list[Any] = [None] if has_plain else []
    seen: dict[tuple[type, Any], int] = {}
    codes = []
    for part in parts:
        known = np.zeros(len(part.values), np.int32)
        for code, value in enumerate(part.values):
            if has_plain and (type(value) is int or (code == 0 and part.plain is not None)):
                continue  # it joins the plain figures, so that equal figures are alike in every part
            if (type(value), value) not in seen:
                seen[type(value), value] = len(values)
                values.append(value)
            known[code] = seen[type(value), value]
        codes.append(known[part.codes])
    plain = np.concatenate([part.integers() for part in parts]) if has_plain else None
    return Cells(np.concatenate(codes), values, plain)


def _stack_each(tables: Sequence[InputTable], which: str) -> dict[str, Cells]:
    mappings: list[dict[str, Cells]] = [getattr(table, which) for table in tables]
    columns = {}
    for column in tables[0].schema.columns:
        if any(column.name in mapping for mapping in mappings):
            parts = [own.get(column.name) or _absent(len(table)) for own, table in zip(mappings, tables, strict=True)]
            columns[column.name] = stacked(parts)
    return columns


def joined(tables: Sequence[InputTable], name: str) -> InputTable:
    """`name` says where the parts came from."""
    if len(tables) == 1:
        return tables[0]
    numbers = np.concatenate([table.numbers for table in tables])
    whole = InputTable(
        tables[0].schema, name, numbers, _stack_each(tables, "columns"), signs=_stack_each(tables, "signs")
    )
    for table in tables:
        whole.parts += table.parts
        whole.warnings += table.warnings
        whole.doubts += table.doubts
        whole.unread += [heading for heading in table.unread if heading not in whole.unread]
        whole.unread_currency = whole.unread_currency or table.unread_currency
        whole.also_known |= table.also_known
        whole.returned_by += table.returned_by
    whole.notes += _notes(tables)
    whole.doubts += _uneven_columns(whole, tables)
    return whole


def _notes(tables: Sequence[InputTable]) -> Iterator[str]:
    """A note that holds of every part is given once."""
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
        owing = [
            table for table in tables if len(table) and not (table.returned_by and column.name in _NOT_ON_EVERY_FORM)
        ]
        lacking = [table.file for table in owing if column.name not in table.columns]
        if lacking and (whole.distinct(column.name) or cells.plain is not None):
            yield Doubt(
                f"{name}.{column.name}",
                f"not in {naming(lacking)}",
                f"Some parts of {name} have no {column.name} column, so it is blank there, though others fill it in.",
                f"See {listed(lacking, 3)}.",
                "Give every part the same columns.",
            )


def repeated_parts(table: InputTable) -> list[Problem]:
    """A part all of whose rows are in another. Where parts only overlap, the report raises a doubt."""
    if len(table.parts) < 2:
        return []
    later, earlier = table.repeats(tuple(table.columns))
    late_parts, early_parts = table.parts_of(later), table.parts_of(earlier)
    across = late_parts != early_parts
    problems = []
    for late, early in sorted(set(zip(late_parts[across].tolist(), early_parts[across].tolist(), strict=True))):
        pair = (late_parts == late) & (early_parts == early)
        first, second = table.parts[early], table.parts[late]
        own_repeats = int(((late_parts == early) & ~across).sum())
        if (across & (late_parts == late)).sum() == second.rows:
            problems.append(Problem(second.name, f"It repeats {first.name}, and parts add up. Remove one of them."))
        elif len(np.unique(earlier[pair])) == first.rows - own_repeats:
            problems.append(Problem(second.name, f"It repeats all of {first.name}, and parts add up. Remove that one."))
    return problems
