"""The columns of a large text file or a Parquet file, read by DuckDB.

A column of names or dates comes back as its distinct values, which the ordinary parsers then read once each. Figures
are nearly all different, so a query converts those that are plainly valid. Any other figure comes back as it was
written, for the ordinary parser to read or refuse. A large file therefore gives the same result as a small one.
"""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from duckdb import DuckDBPyConnection
from numpy.typing import NDArray

from clearinglib.inputs.engine import literal
from clearinglib.inputs.files.sheet import Cells, Request, ValidFigures
from clearinglib.inputs.tables.cells import marks_shown, read_figures

SAMPLE_ROWS = 1_000
"""The first rows show how the file writes its figures. They stay as written, so the reader sees that evidence too."""
_TEXT = "VARCHAR"
_DECIMAL_SYMBOLS = {"point": ".", "comma": ","}
_GROUP_SYMBOLS = {"point": ",'’ \xa0\u202f", "comma": ".'’ \xa0\u202f"}
_FIGURE = re.compile(r"(?P<before>[^\d.,]{0,8})(?P<digits>[0-9](?:.*[0-9])?)(?P<after>[^\d.,]{0,8})")
_MOST_STYLES = 8


class _Style(NamedTuple):
    """What stands around the digits of a figure, such as `($` and `)`, and what that means."""

    before: str
    after: str
    sign: int
    currency: str


class _Notation(NamedTuple):
    """The ways of writing a figure that the query converts in one column. They all have the same currency."""

    styles: Sequence[_Style]
    mark: str
    """The decimal mark. With none, only figures of digits alone are converted."""
    group_symbol: str


_NUMBERS = _Notation([_Style("", "", 1, ""), _Style("-", "", -1, "")], "point", ",")
"""How DuckDB itself writes a column that a Parquet file holds as numbers."""


def read_columns(connection: DuckDBPyConnection, request: Request) -> dict[int, Cells]:
    """Return the wanted columns of a view called `file`, in which the column at index 3 is called c3."""
    reader = ColumnReader(connection, request)
    if reader.sample_rows < SAMPLE_ROWS:
        return {index: Cells.of(map(_as_cell, sample)) for index, sample in reader.samples.items()}
    reader.read_block(connection)
    return reader.columns()


class ColumnReader:
    """Reads the wanted columns from one block of rows after another, each of which is a view called `file`."""

    def __init__(self, connection: DuckDBPyConnection, request: Request) -> None:
        """Learn from the first block how the file writes its figures."""
        self.request = request
        wanted = connection.sql(f"SELECT {', '.join(f'c{index}' for index in request.columns)} FROM file")
        self.types = dict(zip(request.columns, map(str, wanted.types), strict=True))
        first_rows = wanted.limit(SAMPLE_ROWS).fetchall()
        self.sample_rows = len(first_rows)
        self.samples = {}
        for place, index in enumerate(request.columns):
            self.samples[index] = [row[place] for row in first_rows]
        self.mark = _likely_mark([self.samples[index] for index in request.figures]) if request.may_assume_mark else ""
        self.notations = {}
        for index in request.figures:
            is_text = self.types[index] == _TEXT
            self.notations[index] = _notation_of(self.samples[index], self.mark) if is_text else _NUMBERS
        self.rows = 0
        self._columns = {index: _GrowingColumn() for index in request.columns}

    def read_block(self, connection: DuckDBPyConnection) -> None:
        """Add a block's rows to those that have been read."""
        labels = _list_labels(connection, [index for index in self.request.columns if index not in self.notations])
        result = connection.execute(_query(self.request, self.notations)).fetchnumpy()
        for index, column in self._columns.items():
            if index in labels:
                values = _restore_values(connection, labels[index], self.types[index])
                cells = _in_order_of_appearance(result.pop(f"code{index}"), values)
            else:
                sample = [] if self.rows else list(map(_as_cell, self.samples[index]))
                texts = np.ma.compressed(result.pop(f"text{index}")[len(sample) :]).tolist()
                others = _restore_values(connection, texts, self.types[index])
                cells = _figure_cells(result.pop(f"number{index}"), sample, others)
            column.extend(cells)
        self.rows += len(cells.codes)

    def columns(self) -> dict[int, Cells]:
        """Return each column, with the rows of every block."""
        columns = {index: column.cells() for index, column in self._columns.items()}
        for index, notation in self.notations.items():
            columns[index].currency = notation.styles[0].currency
            columns[index].mark = self.mark if self.types[index] == _TEXT else ""
        return columns


class _GrowingColumn:
    """A column that is read in blocks. It grows in place, since joining the blocks at the end would double it."""

    def __init__(self) -> None:
        self._codes = bytearray()
        self._plain = bytearray()
        self._seen: dict[tuple[type, Any], int] = {}

    def extend(self, cells: Cells) -> None:
        new_codes = [self._seen.setdefault((type(value), value), len(self._seen)) for value in cells.values]
        self._codes += np.array(new_codes, np.int32)[cells.codes].data
        if cells.plain is not None:
            self._plain += cells.plain.data

    def cells(self) -> Cells:
        plain = np.frombuffer(self._plain, np.int64) if self._plain else None
        return Cells(np.frombuffer(self._codes, np.int32), [value for _, value in self._seen], plain)


def _as_cell(value: Any) -> Any:
    """Return a value as the reader of small files would: a null is a blank, and no text starts with a space."""
    if value is None:
        return ""
    return value.lstrip(" ") if isinstance(value, str) else value


def _text_of(index: int) -> str:
    """Return the SQL for a column's cells as text."""
    return f"coalesce(c{index}::VARCHAR, '')"


def _list_labels(connection: DuckDBPyConnection, indices: Sequence[int]) -> dict[int, list[str]]:
    """Return the distinct texts of each of these columns, and make an enum of them, which gives each text its code."""
    if not indices:
        return {}
    lists = ", ".join(f"list(DISTINCT {_text_of(index)}) AS c{index}" for index in indices)
    connection.execute(f"CREATE TEMP TABLE labels AS SELECT {lists} FROM file")
    labels = {}
    for index in indices:
        connection.execute(f"CREATE TEMP TYPE label{index} AS ENUM (SELECT unnest(c{index}) FROM labels)")
        labels[index] = connection.execute(f"SELECT enum_range(NULL::label{index})").fetchall()[0][0]
    return labels


def _query(request: Request, notations: Mapping[int, _Notation]) -> str:
    """Return the query for each label's code and each figure's number, with the text of any figure that has none."""
    inner = []
    outer = []
    for index, valid in request.columns.items():
        if valid is None:
            inner.append(f"enum_code({_text_of(index)}::label{index}) AS code{index}")
            outer.append(f"code{index}")
            continue
        number = _number_sql(f"c{index}::VARCHAR", notations[index], valid)
        inner.append(f"{number} AS n{index}, c{index}")
        is_plain = f"n{index} BETWEEN {valid.least} AND {valid.most}"
        outer.append(f"CASE WHEN {is_plain} THEN n{index} END AS number{index}")
        outer.append(f"CASE WHEN {is_plain} THEN NULL ELSE {_text_of(index)} END AS text{index}")
    return f"SELECT {', '.join(outer)} FROM (SELECT {', '.join(inner)} FROM file)"


def _number_sql(cell: str, notation: _Notation, valid: ValidFigures) -> str:
    """Return the SQL for a figure in its smallest units, which is null unless the figure is in this notation."""
    decimal_symbol = _DECIMAL_SYMBOLS.get(notation.mark, "")
    # A cast rounds without a word, so the patterns admit only zeros past the cents, and no more digits than fit.
    decimals = ""
    if decimal_symbol:
        cents = "[0-9]{1,2}" if valid.unit > 1 else "0"
        decimals = f"([{decimal_symbol}]{cents}0{{0,36}})?"
    ungrouped = f"[0-9]{{1,13}}{decimals}"
    grouped = f"[1-9][0-9]{{0,2}}([{notation.group_symbol}][0-9]{{3}}){{1,3}}{decimals}"

    cases = []
    for style in notation.styles:
        digits = cell
        has_style = f"NOT starts_with({cell}, '-')"
        sign = "-" if style.sign < 0 else ""
        leading = ""
        if style[:3] == ("-", "", -1):  # A cast reads this sign itself, and cutting it off is slow.
            has_style = f"starts_with({cell}, '-')"
            sign = ""
            leading = "-"
        elif style.before or style.after:
            digits = f"({cell})[{len(style.before) + 1}:{-len(style.after) - 1}]"
            has_style = f"starts_with({cell}, {literal(style.before)}) AND ends_with({cell}, {literal(style.after)})"
        forms = {ungrouped: digits}
        if decimal_symbol:
            forms[grouped] = f"replace({digits}, {literal(notation.group_symbol)}, '')"
        for pattern, number in forms.items():
            if decimal_symbol == ",":
                number = f"replace({number}, ',', '.')"
            if valid.unit > 1:
                number = f"({number}::DECIMAL(15, 2) * {valid.unit})"
            matches = f"{has_style} AND regexp_full_match({digits}, {literal(leading + pattern)})"
            cases.append(f"WHEN {matches} THEN {sign}({number}::BIGINT)")
    return f"CASE {' '.join(cases)} END"


def _likely_mark(samples: Sequence[Sequence[Any]]) -> str:
    """Return the decimal mark that most of these figures prove, or nothing if none proves one."""
    votes: Counter[str] = Counter()
    for sample in samples:
        votes += marks_shown(read_figures(sample).values())
    return max(votes, key=votes.__getitem__, default="")


def _notation_of(sample: Sequence[str | None], mark: str) -> _Notation:
    """Return the commonest ways in which a column's first figures are written."""
    surroundings: Counter[tuple[str, str]] = Counter()
    all_digits = ""
    for text in sample:
        if figure := _FIGURE.fullmatch(text or ""):
            surroundings[figure["before"], figure["after"]] += 1
            all_digits += figure["digits"]
    candidates = [pair for pair, _ in surroundings.most_common(_MOST_STYLES)]
    candidates.append(("", ""))
    # The first negative figure may come after the sample.
    candidates += [(f"-{before}", after) for before, after in candidates]

    styles = []
    for before, after in dict.fromkeys(candidates):
        # The ordinary parser says what a style means, by reading the figure 1 in it.
        for one in read_figures([f"{before}1{after}"]).values():
            if set(one.readings.values()) in ({1}, {-1}):
                styles.append(_Style(before, after, int(min(one.readings.values())), one.currency))
    alike = [style for style in styles if style.currency == styles[0].currency]
    return _Notation(alike, mark, max(_GROUP_SYMBOLS.get(mark, ","), key=all_digits.count))


def _restore_values(connection: DuckDBPyConnection, texts: list[str], sql_type: str) -> list[Any]:
    """Return some of a column's texts as cells of the type that the file holds."""
    values: list[Any] = texts
    if sql_type != _TEXT:
        cast = f"SELECT nullif(unnest(?::VARCHAR[]), '')::{sql_type}"
        values = [value for (value,) in connection.execute(cast, [texts]).fetchall()]
    return list(map(_as_cell, values))


def _in_order_of_appearance(codes: NDArray[Any], values: list[Any]) -> Cells:
    """Return a column with its values in the file's order, so that messages cite the same examples on every run."""
    first_rows = np.full(len(values), len(codes))
    np.minimum.at(first_rows, codes, np.arange(len(codes)))
    order = np.argsort(first_rows)
    ordered = Cells.of(values[code] for code in order.tolist())
    new_codes = ordered.codes[np.argsort(order)]
    return Cells(new_codes[codes], ordered.values)


def _figure_cells(numbers: NDArray[np.int64], sample: Sequence[Any], texts: Sequence[Any]) -> Cells:
    """Return a column of figures. It opens with the sample, and `texts` are the later cells whose number is null."""
    is_written = np.ma.getmaskarray(numbers)
    is_written[: len(sample)] = True
    others = Cells.of([*sample, *texts])
    codes = np.zeros(len(numbers), np.int32)
    codes[is_written] = others.codes + 1
    plain = np.ma.getdata(numbers)
    plain[is_written] = 0
    return Cells(codes, [None, *others.values], plain)
