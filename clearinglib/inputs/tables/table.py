"""A checked input table, held by column."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from clearinglib.core.doubts import Doubt
from clearinglib.core.errors import Problem
from clearinglib.core.trace import Source
from clearinglib.inputs import engine
from clearinglib.inputs.files.sheet import Cells
from clearinglib.inputs.tables.cells import Invalid
from clearinglib.inputs.tables.schema import Schema, Type
from clearinglib.rules.model import Fact

Rows = NDArray[np.intp]
F = TypeVar("F", bound=Fact)
_MOST_OF_A_KIND = 5
"""Past this many values with the same thing wrong, the rest are counted and not listed."""
_MOST_WORDED = 2_000
_PARTICULARS = re.compile(r'"[^"]*"|\d+|\. .*')
"""Messages are of one kind if they differ only in quotations, in numbers and after their first sentence."""
_QUOTATION_OR_STOP = re.compile(r'"[^"]*"|\.(?= |$)|$')


class Part(NamedTuple):
    """One file, sheet or member of an archive that a table was read from."""

    name: str
    rows: int
    digest: str


class Caveat(NamedTuple):
    """Words in a source that give its figures a unit or a foreign currency, or its times another zone."""

    column: str
    """Blank for a title, which may speak of any column."""
    text: str
    scale: int = 1
    currency: str = ""
    zone: str = ""


@dataclass
class InputTable:
    """The rows of one table, from all its parts. A blank cell is None, and one that could not be read is Invalid."""

    schema: Schema
    file: str
    numbers: NDArray[np.int32]
    """Each row's number in its file."""
    columns: dict[str, Cells]
    notes: list[str] = field(default_factory=list)
    """What was interpreted in reading it."""
    warnings: list[tuple[str, str]] = field(default_factory=list)
    """What page one must say of how it was read: a summary that identifies no firm, and the detail."""
    doubts: list[Doubt] = field(default_factory=list)
    parts: list[Part] = field(default_factory=list)
    """In the order of the rows."""
    unread: list[str] = field(default_factory=list)
    """The headings that are neither read nor listed under `ignore`."""
    unread_currency: str = ""
    """Where such a column holds the report's currency, how to map it. That matters only if a lot is in another."""
    signs: dict[str, Cells] = field(default_factory=dict)
    """By column of money, the currency that each figure or its heading is written with."""
    as_written: dict[str, Cells] = field(default_factory=dict)
    """By column of money that was converted, what it held before."""
    rates: Cells | None = None
    """For each row, the Rate by which it was converted, if any row was."""
    also_known: dict[str, str] = field(default_factory=dict)
    """By the number that it is stored as, each id that a format pads."""
    returned_by: list[str] = field(default_factory=list)
    """The bidders whose forms are among its parts, as written there."""
    unknown_names: dict[str, dict[int, str]] = field(default_factory=dict)
    """By column, names that no table defines, each with its message. They are errors only inside the window."""
    caveats: list[Caveat] = field(default_factory=list)
    summaries: dict[Any, Any] = field(default_factory=dict)
    """Sums already taken over a large table."""

    def __len__(self) -> int:
        return len(self.numbers)

    def source(self, index: int) -> Source:
        """Return the file and row number of the row at this index."""
        file = self.file
        if len(self.parts) > 1:
            file = self.parts[int(self.parts_of(index % len(self)))].name
        if self.rates and (rate := self.rates[index]):
            return Source(file, int(self.numbers[index]), rate.source)
        return Source(file, int(self.numbers[index]))

    def parts_of(self, rows: Any) -> Any:
        """Return the index of the part that each of these rows is from."""
        return np.searchsorted(np.cumsum([part.rows for part in self.parts]), rows, side="right")

    def keeping(self, rows: NDArray[np.bool_]) -> "InputTable":
        """Return a copy with only these rows, whose columns can be replaced without changing this table's."""
        if rows.all():
            return replace(self, columns=dict(self.columns), signs=dict(self.signs), summaries={})
        columns = {name: cells.keeping(rows) for name, cells in self.columns.items()}
        signs = {name: cells.keeping(rows) for name, cells in self.signs.items()}
        counts = np.bincount(self.parts_of(np.flatnonzero(rows)), minlength=len(self.parts)) if self.parts else ()
        parts = [part._replace(rows=int(count)) for part, count in zip(self.parts, counts, strict=True)]
        return replace(self, numbers=self.numbers[rows], columns=columns, signs=signs, parts=parts, summaries={})

    def columns_of(self, *types: Type) -> list[str]:
        """Return the names of the columns that it has of these types, in the schema's order."""
        return [column.name for column in self.schema.columns if column.type in types and column.name in self.columns]

    def distinct(self, column: str) -> list[Any]:
        """Return a column's different values, without blanks or unreadable cells. An absent column has none."""
        if column not in self.columns:
            return []
        values = self.columns[column].values
        return [value for value in values if value is not None and not isinstance(value, Invalid)]

    def rows(self) -> Iterator[tuple[Source, dict[str, Any]]]:
        """Yield each row that could be read, without its blanks."""
        for index in range(len(self)):
            row = {}
            for name, cells in self.columns.items():
                if (value := cells[index]) is not None:
                    row[name] = value
            if not any(isinstance(value, Invalid) for value in row.values()):
                yield self.source(index), row

    def facts(self, kind: type[F]) -> tuple[F, ...]:
        """Return each readable row as a record for the rules, from the columns that the record has fields for."""
        names = {item.name for item in fields(kind)}
        facts = []
        for source, row in self.rows():
            known = {name: value for name, value in row.items() if name in names}
            facts.append(kind(**known, source=source))
        return tuple(facts)

    def blame(self, column: str, messages: dict[int, str], among: NDArray[np.bool_] | None = None) -> list[Problem]:
        """Return a problem for each value that has a message under its code, and that some row holds."""
        if not messages:
            return []
        cells = self.columns[column]
        at_fault = cells.holding(messages)
        if among is not None:
            at_fault &= among
        rows = np.flatnonzero(at_fault)
        # Two values with the same message are one fault.
        by_code = [messages.get(code) for code in range(len(cells.values))]
        faults = Cells(cells.codes[rows], cells.values).renamed(by_code)
        return self.problems_by(column, rows, faults.codes, lambda row: messages[int(cells.codes[row])])

    def problems_by(
        self, column: str, rows: Rows, faults: NDArray[Any], message: Callable[[int], str]
    ) -> list[Problem]:
        """Return one problem for each distinct fault. `faults` tells them apart, and `message` words a row's."""
        if not len(rows):
            return []
        _, firsts, fault_of_row = np.unique(faults, return_index=True, return_inverse=True)
        kinds: dict[str, list[int]] = {}
        for fault in np.argsort(firsts)[:_MOST_WORDED].tolist():
            kind = _PARTICULARS.sub("", message(rows[firsts[fault]]))
            kinds.setdefault(kind, []).append(fault)
        problems = []
        listed = []
        for alike in kinds.values():
            for fault in alike[:_MOST_OF_A_KIND]:
                problems += self.problem_in(column, rows[fault_of_row == fault], message(rows[firsts[fault]]))
                listed.append(fault)
        rest = rows[~np.isin(fault_of_row, listed)]
        if len(rest):
            more = f"{len(rest):,} more rows have such a problem, the last in {self._name_row(rest[-1])}."
            problems.append(Problem(f"{self.file}, {column}", more))
        return problems

    def problem_in(self, column: str, rows: Rows, message: str) -> list[Problem]:
        """Return one problem for all these rows, with their count, or none for no rows. The column may be blank."""
        if not len(rows):
            return []
        if len(rows) == 1:
            return [Problem(", ".join(filter(None, [str(self.source(rows[0])), column])), message)]
        count = f" ({len(rows):,} rows, the first is {self._name_row(rows[0])})"
        # The count goes at the end of the first sentence. A full stop within a quotation does not end it.
        end = next(match.start() for match in _QUOTATION_OR_STOP.finditer(message) if '"' not in match[0])
        return [Problem(", ".join(filter(None, [self.file, column])), message[:end] + count + message[end:])]

    def row_beside(self, named: int, index: int) -> str:
        """Name a row in a sentence that has just named another, giving its file only if that is a different one."""
        source = self.source(index)
        return f"row {source.row}" if source.file == self.source(named).file else str(source)

    def _name_row(self, index: int) -> str:
        source = self.source(index)
        return f"row {source.row}" if source.file == self.file else f"row {source.row} of {source.file}"

    def repeats(self, names: tuple[str, ...]) -> tuple[Rows, Rows]:
        """Return the rows that repeat an earlier one in these columns, and the first row that each repeats."""
        keys = [self.columns[name].identities() for name in names if name in self.columns]
        return engine.find_repeated_rows(keys or [np.zeros(len(self), np.int32)])
