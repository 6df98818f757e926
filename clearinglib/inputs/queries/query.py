"""A user's query, and running it on the sources."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING
from zoneinfo import ZoneInfo

from clearinglib.core.errors import quoted, refuse
from clearinglib.core.wording import listed
from clearinglib.inputs import engine, limits
from clearinglib.inputs.files.sheet import Cells
from clearinglib.inputs.queries.jobs import Job, Outcome, QueryError, SourceColumn, submit
from clearinglib.inputs.queries.sources import as_decimal
from clearinglib.inputs.settings.settings import Settings
from clearinglib.inputs.tables.schema import Type
from clearinglib.inputs.tables.table import InputTable

if TYPE_CHECKING:
    import pandas as pd

MOST_NAMED = 20
_WHOLE_DIGITS = 17


@dataclass(frozen=True)
class Query:
    """A query's text, and where it was written."""

    sql: str
    place: str
    is_a_file: bool = False

    def mentions(self, name: str) -> bool:
        """Return whether a source's or a column's name stands in the text."""
        return re.search(rf"(?<!\w){re.escape(name)}(?!\w)", self.sql.replace('""', '"'), re.IGNORECASE) is not None

    def run(
        self, sources: Mapping[str, InputTable], settings: Settings, most_rows: int, spare_places: int = 0
    ) -> Outcome:
        """Return what the query gives, or raise InputError with DuckDB's own message."""
        named = {name: source for name, source in sources.items() if self.mentions(name)}
        millions = sum(map(len, named.values())) // 1_000_000
        job = Job(
            self.sql,
            {name: _columns_for_sql(source, spare_places) for name, source in named.items()},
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
                known = listed(sources, MOST_NAMED) or "none"
                message = f"{message.partition(' Did you')[0]} A query sees only the sources: {known}."
            elif message.startswith("Binder Error") and "VARCHAR" in message:
                cure = "A source's column is text unless the source lists it under `figures` or `dates`."
                message = f"{message.partition(' Candidate functions')[0]} {cure}"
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


def _columns_for_sql(source: InputTable, spare_places: int) -> dict[str, SourceColumn]:
    columns = {}
    for column in source.schema.columns:
        cells = source.columns[column.name]
        if column.type is Type.NUMBER:
            columns[column.name] = _figures_for_sql(cells, spare_places)
        else:
            values = [None if value is None else str(value) for value in cells.values]
            columns[column.name] = SourceColumn("DATE" if column.type is Type.DATE else "VARCHAR", cells.codes, values)
    return columns


def _figures_for_sql(cells: Cells, spare_places: int) -> SourceColumn:
    """Return a column of figures as decimals that hold every place."""
    values: list[str | None] = []
    for code, value in enumerate(cells.values):
        is_plain = cells.plain is not None and code == 0
        if isinstance(value, Fraction):
            values.append(f"{as_decimal(value):f}")
        else:
            values.append(None if value is None and not is_plain else "0")
    # Where it mixes two decimals of the full width, DuckDB drops places. Products of narrower ones could overflow.
    places = places_of(cells) + spare_places
    return SourceColumn(f"DECIMAL({_WHOLE_DIGITS + places}, {places})", cells.codes, values, cells.integers())


def places_of(cells: Cells) -> int:
    """Return how many decimal places a source's column of figures has, which is at least two."""
    fractions = [as_decimal(value) for value in cells.values if isinstance(value, Fraction)]
    return max([2, *(len(f"{value:f}".partition(".")[2]) for value in fractions)])
