"""What every kind of file is turned into before it is read as a table: columns of raw cells."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from clearinglib.core.errors import InputError, refuse
from clearinglib.inputs import limits

BELOW_ANY_FIGURE = -(2**62)
"""Counting up from here gives numbers for blanks and words that no figure can be mistaken for."""


class Broken(str):
    """A cell that holds no value, such as a spreadsheet's error. The text says what is there."""


@dataclass(frozen=True)
class Styled:
    """A workbook's number whose format says something that its value does not."""

    value: int | float
    shown: str = ""
    """As the sheet shows it, where the format pads it with zeros or sets text among its digits: `004`, `M-012`."""
    currency: str = ""
    """The sign or code that the format prints."""
    divisor: int = 1
    """1,000 where the format shows it in thousands, by a trailing comma."""
    label: str = ""
    """Any other words that the format prints beside it, such as `m` or `Cr`."""
    percent: bool = False

    def __str__(self) -> str:
        return self.shown or str(self.value)


class Extent(NamedTuple):
    """The rows of an Excel table, counted from zero, and its columns."""

    heading_row: int
    last_row: int
    """The last of its data, before any row of totals."""
    columns: range


@dataclass
class Cells:
    """One column: its distinct values, and which of them each row holds. So each value is parsed only once.

    In a large column of figures the plainly written ones are already numbers, in `plain`, and have code 0.
    """

    codes: NDArray[np.int32]
    values: list[Any]
    plain: NDArray[np.int64] | None = None
    mark: str = ""
    """The decimal mark under which the plain figures were read, if they needed one."""
    currency: str = ""
    """The one sign or code that every plain figure was written with, if any."""

    @classmethod
    def of(cls, cells: Iterable[Any]) -> "Cells":
        """Return a column from its cells, one for each row."""
        seen: dict[tuple[type, Any], int] = {}  # The type is part of the key, since True == 1.
        codes = np.fromiter((seen.setdefault((type(cell), cell), len(seen)) for cell in cells), np.int32)
        return cls(codes, [cell for _, cell in seen])

    @classmethod
    def blank(cls, rows: int) -> "Cells":
        """Return a parsed column in which every one of this many rows is blank."""
        return cls(np.zeros(rows, np.int32), [None])

    @classmethod
    def stack(cls, parts: Sequence["Cells"]) -> "Cells":
        """Return one parsed column from its consecutive parts. If any figure is plain, they all become so."""
        has_plain = any(part.plain is not None for part in parts)
        values: list[Any] = [None] if has_plain else []
        seen: dict[tuple[type, Any], int] = {}
        codes = []
        for part in parts:
            new_codes = np.zeros(len(part.values), np.int32)
            for code, value in enumerate(part.values):
                if has_plain and (type(value) is int or (code == 0 and part.plain is not None)):
                    continue  # It takes code 0, so that equal figures are alike in every part.
                if (type(value), value) not in seen:
                    seen[type(value), value] = len(values)
                    values.append(value)
                new_codes[code] = seen[type(value), value]
            # An array of zeros takes no memory until it is written to.
            codes.append(new_codes[part.codes] if new_codes.any() else np.zeros(len(part.codes), np.int32))
        if len(parts) == 1:  # Joining would only copy a large column.
            return cls(codes[0], values, parts[0].integers() if has_plain else None)
        plain = np.concatenate([part.integers() for part in parts]) if has_plain else None
        return cls(np.concatenate(codes), values, plain)

    def holding(self, codes: Iterable[int]) -> NDArray[np.bool_]:
        """Return which rows hold one of these values."""
        wanted = np.zeros(len(self.values), bool)
        wanted[list(codes)] = True
        in_order = np.flatnonzero(wanted).tolist()
        if not in_order:
            return np.zeros(len(self.codes), bool)
        if in_order[-1] - in_order[0] + 1 == len(in_order):  # Comparing is quicker than looking up.
            return (self.codes >= in_order[0]) & (self.codes <= in_order[-1])
        return wanted.take(self.codes)

    def matching(self, test: Callable[[Any], object]) -> NDArray[np.bool_]:
        """Return which rows hold a value that passes a test. Each distinct value is tested once."""
        return self.holding(code for code, value in enumerate(self.values) if test(value))

    def where(self, wanted: Any) -> NDArray[np.bool_]:
        """Return which rows hold this value. None finds the blanks, and not the plain figures that it stands for."""
        rows = self.matching(lambda value: value == wanted)
        if self.plain is not None:
            rows &= self.codes != 0
        return rows

    def where_integer(self) -> NDArray[np.bool_]:
        """Return which rows of a parsed column hold an amount or a count, even one of zero."""
        rows = self.matching(lambda value: isinstance(value, int))
        if self.plain is not None:
            rows |= self.codes == 0
        return rows

    def places_among(self, names: Sequence[Any]) -> NDArray[np.intp]:
        """Return, for each row, where its value stands among some names, which must include every value."""
        places = {name: place for place, name in enumerate(names)}
        return np.array([places[value] for value in self.values], np.intp)[self.codes]

    def keeping(self, rows: NDArray[np.bool_]) -> "Cells":
        """Return a column of only these rows, and only the values that they hold."""
        codes = self.codes[rows]
        used = np.bincount(codes, minlength=len(self.values)) > 0
        plain = None
        if self.plain is not None:
            used[0] = True  # Code 0 must go on meaning a plain figure.
            plain = self.plain[rows]
        kept = np.flatnonzero(used)
        new_codes = np.zeros(len(self.values), np.int32)
        new_codes[kept] = np.arange(len(kept))
        return Cells(new_codes[codes], [self.values[code] for code in kept.tolist()], plain, self.mark, self.currency)

    def renamed(self, values: Sequence[Any]) -> "Cells":
        """Return the same rows with each value replaced, and equal values under one code."""
        merged = Cells.of(values)
        if len(merged.values) == len(values):
            return Cells(self.codes, merged.values)
        return Cells(merged.codes[self.codes], merged.values)

    def with_parsed_values(self, values: Sequence[Any], scale: int) -> "Cells":
        """Return the column with each raw value replaced by what it was parsed as, and its plain figures scaled."""
        if self.plain is None:
            return self.renamed(values)
        plain = self.plain * scale if scale > 1 else self.plain
        return Cells.stack([Cells(self.codes, list(values), plain)])

    def integers(self) -> NDArray[np.int64]:
        """Return a column of figures as numbers, with zero for any cell that holds none."""
        return self.numbered([value if isinstance(value, int) else 0 for value in self.values])

    def numbered(self, numbers: Sequence[int]) -> NDArray[np.int64]:
        """Return each row's plain figure, or else the number that is given here for its value."""
        by_code = np.array(numbers, np.int64)
        if self.plain is None:
            return by_code[self.codes]
        if len(self.values) == 1:
            return self.plain
        rows = np.flatnonzero(self.codes)
        by_row = self.plain.copy()
        by_row[rows] = by_code[self.codes[rows]]
        return by_row

    def identities(self) -> NDArray[Any]:
        """Return a number for each row, such that two rows have the same number only if they have the same value."""
        if self.plain is None:
            return self.codes
        numbers = []
        for code, value in enumerate(self.values):
            numbers.append(value if isinstance(value, int) else BELOW_ANY_FIGURE + code)
        return self.numbered(numbers)

    def is_all_blank(self) -> bool:
        """Return whether no row of a parsed column holds a value."""
        has_plain_figure = self.plain is not None and not self.codes.all()
        return not has_plain_figure and all(value is None for value in self.values)

    def is_plain(self, row: int) -> bool:
        """Return whether this row's figure is already a number, and needs no parsing."""
        return self.plain is not None and self.codes[row] == 0

    def __getitem__(self, row: int) -> Any:
        code = self.codes[row]
        if self.plain is not None and code == 0:
            return int(self.plain[row])
        return self.values[code]


class ValidFigures(NamedTuple):
    """The figures that a column's parser is sure to accept, which a large file may therefore hand over as numbers."""

    unit: int
    """How many of the smallest units make 1: 100 for money."""
    least: int
    most: int


@dataclass(frozen=True)
class Request:
    """What the reader wants of a sheet, once it has found the headings."""

    header_row: int
    columns: Mapping[int, ValidFigures | None]
    """The index of each wanted column, with its valid figures if it holds money or whole numbers."""
    most_rows: int
    may_assume_mark: bool = True
    """Whether a large file's figures may be read under the decimal mark that its first rows show."""
    unread: Collection[int] = ()
    """Those of the columns that are not the table's, and are wanted only to see whether they should be."""

    @cached_property
    def figures(self) -> list[int]:
        """The indices of the columns that hold figures."""
        return [index for index, valid in self.columns.items() if valid]


@dataclass
class Sheet:
    """Rows held in memory. Text files and Parquet files have kinds of their own."""

    name: str
    rows: Sequence[Sequence[Any]]
    separator: str = ""
    notes: list[str] = field(default_factory=list)
    hidden_rows: frozenset[int] = frozenset()
    """In a workbook, the rows that are hidden, filtered out or of no height, counted from zero."""
    struck_cells: frozenset[tuple[int, int]] = frozenset()
    """The row and column of each filled cell whose whole text is struck through."""
    hidden_columns: frozenset[int] = frozenset()
    tables: Sequence[Extent] = ()
    nested_columns: frozenset[int] = frozenset()
    """In Parquet, the columns of lists or records, which have no cells to read."""

    @property
    def head(self) -> Sequence[Sequence[Any]]:
        """The first rows, among which the headings must be."""
        return self.rows[: limits.TITLE_ROWS]

    @property
    def tail(self) -> list[tuple[int, Sequence[Any]]]:
        """The last rows that hold anything, each with its place from zero. Ask only after `columns`."""
        last: list[tuple[int, Sequence[Any]]] = []
        for place in reversed(range(len(self.rows))):
            if len(last) == limits.FOOTNOTE_ROWS:
                break
            if any(str(cell).strip() for cell in self.rows[place]):
                last.insert(0, (place, self.rows[place]))
        return last

    def too_long(self, request: Request) -> InputError:
        """Return the refusal to raise when the table passes its limit of rows."""
        message = f"It has more rows than the limit of {request.most_rows:,}. Check that it is the right file."
        return refuse(self.name, message)

    def columns(self, request: Request) -> dict[int, Cells]:
        """Return each wanted column below the headings, by its index. A short row is blank where it has no cell."""
        body = self.rows[request.header_row + 1 :]
        columns = {}
        for index in request.columns:
            columns[index] = Cells.of(row[index] if index < len(row) else "" for row in body)
        return columns
