"""An input table that a query makes from the sources, and the doubts that the making raises."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING
from zoneinfo import ZoneInfo

import numpy as np

from clearinglib.core.doubts import Doubt, naming
from clearinglib.core.errors import InputError, Problem, quoted, refuse
from clearinglib.core.progress import progress
from clearinglib.core.wording import counted, listed
from clearinglib.inputs import engine, limits, stored
from clearinglib.inputs.files.sheet import Broken, Cells
from clearinglib.inputs.queries.jobs import Job, Outcome, QueryError, SourceColumn, submit
from clearinglib.inputs.queries.sources import as_decimal
from clearinglib.inputs.settings.settings import Settings
from clearinglib.inputs.tables.reader import read_table
from clearinglib.inputs.tables.repeats import Repeats
from clearinglib.inputs.tables.schema import AMOUNTS, Schema, Type
from clearinglib.inputs.tables.table import InputTable, Part
from clearinglib.inputs.tables.units import UNIT_WORDS

if TYPE_CHECKING:
    import pandas as pd

_MOST_NAMED = 20
_A_FEED = 100
"""In a dated source of this many rows, two that differ only in their figures may be a row and its correction."""


@dataclass(frozen=True)
class Query:
    """A query's text, and where it was written."""

    sql: str
    place: str
    is_a_file: bool = False

    def mentions(self, name: str) -> bool:
        """Return whether a source's or a column's name stands in the text."""
        return re.search(rf"(?<!\w){re.escape(name)}(?!\w)", self.sql.replace('""', '"'), re.IGNORECASE) is not None

    def run(self, sources: Mapping[str, InputTable], settings: Settings, most_rows: int) -> Outcome:
        """Return what the query gives, or raise InputError with DuckDB's own message."""
        named = {name: source for name, source in sources.items() if self.mentions(name)}
        millions = sum(map(len, named.values())) // 1_000_000
        job = Job(
            self.sql,
            {name: _columns_for_sql(source) for name, source in named.items()},
            settings.zone.key if isinstance(settings.zone, ZoneInfo) else "UTC",
            most_rows,
            limits.QUERY_SECONDS * (1 + millions),
            limits.QUERY_BYTES + millions * limits.QUERY_BYTES // 4,
        )
        try:
            outcome = submit(job)
        except QueryError as error:
            message = " ".join(error.message.split())
            if message.startswith(("Catalog Error: Table with", "Permission Error")):
                known = listed(sources, _MOST_NAMED) or "none"
                message = f"{message.partition(' Did you')[0]} A query sees only the sources: {known}."
            line = f", line {error.line}" + ("" if self.is_a_file else " of the query")
            raise refuse(self.place + (line if error.line else ""), message) from None
        for heading, count in Counter(map(str.casefold, outcome.headings)).items():
            if count > 1:
                raise refuse(self.place, f"It gives two columns called {quoted(heading)}. Rename or remove one.")
        return outcome

    def as_frame(self, sources: Mapping[str, InputTable], settings: Settings) -> "pd.DataFrame":
        """Return the query's rows as a DataFrame, in which figures are Decimal, and so exact."""
        import pandas as pd

        outcome = self.run(sources, settings, limits.BULK_ROWS)
        file = engine.MemoryFile(outcome.parquet)
        with engine.connect() as connection:
            result = connection.sql(f"FROM read_parquet({engine.literal(file.path)})")
            # DuckDB needs another library to hand over a time with its zone.
            as_text = "#{}::VARCHAR".format
            cells = [as_text(n) if "ZONE" in str(kind) else f"#{n}" for n, kind in enumerate(result.types, 1)]
            rows = result.select(", ".join(cells)).fetchall()
        if len(rows) > limits.BULK_ROWS:
            raise refuse(self.place, f"It gives more rows than the limit of {limits.BULK_ROWS:,}.")
        return pd.DataFrame(rows, columns=outcome.headings)


def _columns_for_sql(source: InputTable) -> dict[str, SourceColumn]:
    columns = {}
    for column in source.schema.columns:
        cells = source.columns[column.name]
        if column.type is Type.NUMBER:
            columns[column.name] = _figures_for_sql(cells)
        else:
            values = [None if value is None else str(value) for value in cells.values]
            columns[column.name] = SourceColumn("DATE" if column.type is Type.DATE else "VARCHAR", cells.codes, values)
    return columns


def _figures_for_sql(cells: Cells) -> SourceColumn:
    """Return a column of figures as decimals with as many places as it needs, and no more."""
    values: list[str | None] = []
    places = 0
    for code, value in enumerate(cells.values):
        if isinstance(value, Fraction):
            values.append(text := f"{as_decimal(value):f}")
            places = max(places, len(text.partition(".")[2]))
        else:
            is_plain = cells.plain is not None and code == 0
            values.append(None if value is None and not is_plain else "0")
    hundredths = cells.integers()
    if places or (hundredths % 100).any():
        return SourceColumn(f"DECIMAL(38, {max(places, 2)})", cells.codes, values, hundredths, "0.01")
    return SourceColumn("DECIMAL(38, 0)", cells.codes, values, hundredths // 100)


def make_table(
    query: Query, schema: Schema, sources: Mapping[str, InputTable], settings: Settings
) -> tuple[InputTable, list[Problem]]:
    """Return the table that a query makes, checked as a file is."""
    from clearinglib.inputs.files.parquet import open_parquet  # DuckDB is slow to import

    name = f"the {schema.name} query"
    progress(f"Running {name}")
    outcome = query.run(sources, settings, schema.most_rows)
    used = {source: sources[source] for source in outcome.sources}
    if problems := list(_broken_cells(query, used)):
        raise InputError(problems)
    table, problems = read_table(open_parquet(name, outcome.parquet), schema, settings)
    table.parts = [Part(name, len(table), stored.digest(query.sql.encode()))]
    table.notes.insert(0, f"made from {listed(used, _MOST_NAMED) or 'its own text'}")
    table.doubts += _doubt_joins(outcome, schema.name)
    table.doubts += _doubt_caveats(query, table, outcome, used, settings)
    if not problems:
        table.doubts += _doubt_repeats(query, table, outcome, used, settings)
    return table, problems


def _broken_cells(query: Query, sources: Mapping[str, InputTable]) -> Iterator[Problem]:
    """Yield a problem for each spreadsheet's error in a column of text that the query names."""
    for source in sources.values():
        for name, cells in source.columns.items():
            messages = {}
            for code, value in enumerate(cells.values):
                if isinstance(value, Broken) and query.mentions(name):
                    messages[code] = f"The cell holds {value.strip()}, not a value. Mend it, and save the file again."
            yield from source.blame(name, messages)


def _doubt_joins(outcome: Outcome, table: str) -> Iterator[Doubt]:
    """Doubt each join that multiplied rows, since a sum after it would hide the repeats."""
    for join in outcome.multiplying_joins:
        yield Doubt(
            f"{table}.join",
            join.condition,
            f"A join in the query for {table} multiplies rows, so a figure may count more than once.",
            f"The join on {join.condition} gives {counted(join.rows, 'row')}, which is more than either side has.",
            "Give one side a single row for each key, with DISTINCT or GROUP BY, or join on more columns.",
        )


def _doubt_caveats(
    query: Query, table: InputTable, outcome: Outcome, sources: Mapping[str, InputTable], settings: Settings
) -> Iterator[Doubt]:
    """Doubt each unit or currency that a source gives, and of which neither the query nor the settings take notice."""
    name = table.schema.name
    if not any(column.type in AMOUNTS and column.name in table.columns for column in table.schema.columns):
        return
    numbers = {float(number) for number in re.findall(r"\b\d+(?:\.0*)?(?:e\d\d?)?\b", query.sql.replace("_", ""))}
    for source in sources.values():
        for caveat in source.caveats:
            if caveat.text in outcome.headings or (caveat.column and not query.mentions(caveat.column)):
                continue
            if caveat.currency and not (query.mentions("currency") or query.mentions("rate")):
                meaning = caveat.currency
                cure = f"Give the query a column such as `'{caveat.currency}' AS currency`."
            elif caveat.scale > 1 and caveat.scale not in numbers and name not in settings.units:
                meaning = UNIT_WORDS[caveat.scale]
                cure = f"Multiply by {caveat.scale} in the query, or set `units: {{{name}: {meaning}}}`."
            else:
                continue
            yield Doubt(
                f"{name}.unit",
                f"{caveat.text} in {source.schema.name}",
                f"The query for {name} takes figures as they stand, though their source gives a unit or a currency.",
                f"In {source.schema.name}, {quoted(caveat.text)} suggests {meaning}.",
                cure,
            )


def _repeats_in(source: InputTable) -> Repeats:
    """Return the rows that copy an earlier one, or in a feed that restate one."""
    labels = tuple(column.name for column in source.schema.columns if column.type is not Type.NUMBER)
    restated = Repeats(*source.repeats(labels))
    if not len(restated.later):
        return restated
    copies = Repeats(*source.repeats(tuple(source.columns)))
    is_finer = len(np.unique(restated.earlier)) * 2 > len(source) - len(restated.later)
    if is_finer and len(copies.later) * 2 < len(restated.later):
        # It is by trade or by desk, with no column that says which, so some rows are alike by chance.
        return Repeats(copies.later[:0], copies.earlier[:0])
    is_a_feed = len(source) >= _A_FEED and any(column.type is Type.DATE for column in source.schema.columns)
    return restated if is_a_feed else copies


def _doubt_repeats(
    query: Query, table: InputTable, outcome: Outcome, sources: Mapping[str, InputTable], settings: Settings
) -> Iterator[Doubt]:
    """Doubt the repeated rows of each source, if the query's result would be another without them."""
    for name, source in sources.items():
        if "repeats" not in source.summaries:
            source.summaries["repeats"] = _repeats_in(source)
        repeats = source.summaries["repeats"]
        if not len(repeats.later):
            continue
        without = source.keeping(repeats.without_the_superseded(np.ones(len(source), bool)))
        if _are_the_same_rows(outcome, query.run({**sources, name: without}, settings, table.schema.most_rows)):
            continue
        later = repeats.later[0]
        rows = counted(len(repeats.later), "row")
        yield Doubt(
            f"{source.schema.name}.repeated",
            f"{rows} of {naming(map(source.source, repeats.later[:_A_FEED].tolist()))}",
            "Rows of a source repeat or restate others, and a query counts both.",
            f"See {rows} of {name}: {source.source(later)} repeats {source.row_beside(later, repeats.earlier[0])}.",
            "Have the source sent again, or keep one of each in the query, with DISTINCT or QUALIFY.",
        )


def _are_the_same_rows(first: Outcome, second: Outcome) -> bool:
    """Return whether two results of one query hold the same rows, in any order."""
    digests = []
    with engine.connect() as connection:
        for outcome in (first, second):
            file = engine.MemoryFile(outcome.parquet)
            scan = f"read_parquet({engine.literal(file.path)})"
            digests.append(connection.execute(f"SELECT sum(hash(hash(*COLUMNS(*)))) FROM {scan}").fetchall())
    return digests[0] == digests[1]
