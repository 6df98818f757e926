"""An input table that a query makes, and the doubts that the making raises."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from clearinglib.core.doubts import Doubt, naming
from clearinglib.core.errors import InputError, Problem, quoted, refuse
from clearinglib.core.progress import progress
from clearinglib.core.wording import counted, listed
from clearinglib.inputs import engine, stored
from clearinglib.inputs.files.sheet import Broken, Cells
from clearinglib.inputs.queries.jobs import Outcome
from clearinglib.inputs.queries.query import MOST_NAMED, Query, places_of
from clearinglib.inputs.settings.settings import Settings
from clearinglib.inputs.tables.conventions import PROFIT_AND_LOSS
from clearinglib.inputs.tables.reader import read_table
from clearinglib.inputs.tables.repeats import Repeats
from clearinglib.inputs.tables.schema import AMOUNTS, Schema, Type
from clearinglib.inputs.tables.table import InputTable, Part
from clearinglib.inputs.tables.units import UNIT_WORDS

_TAKES_ONE_ROW = re.compile(r"\basof\b|\b(any_value|first|last|arg_?max|arg_?min|m(ax|in)_by)\s*\(", re.IGNORECASE)
_MAY_ADD_PLACES = re.compile(r"\d\.\d|\*\s*(?![\s),]|\d+\b|exclude|replace|from)", re.IGNORECASE)
"""A decimal, or a product other than by a whole number."""
_SPARE_PLACES = 3
_SELDOM = 4
"""Where more than one row in this many is blank, blanks are how the source is written."""
_A_FEED = 100
"""In a dated source of this many rows, two that differ only in their figures may be a row and its correction."""
_ROWS_IN_AN_ID = 100
"""A doubt's id is made from no more rows than this."""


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
    _refuse_rounding(query, outcome, used, settings, schema.most_rows)
    table, problems = read_table(open_parquet(name, outcome.parquet), schema, settings)
    table.parts = [Part(name, len(table), stored.digest(query.sql.encode()))]
    table.notes.insert(0, f"made from {listed(used, MOST_NAMED) or 'its own text'}")
    _judge_joins(outcome, table)
    table.doubts += _doubt_caveats(query, table, outcome, used, settings)
    table.doubts += _doubt_zones(query, table, outcome, used, settings)
    if not problems:
        for find in (_doubt_repeats, _doubt_blanks, _doubt_ties):
            table.doubts += find(query, table, outcome, used, settings)
        table.doubts += _doubt_empty_columns(query, table, used)
        table.doubts += _doubt_gains(query, table, outcome, used)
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


def _judge_joins(outcome: Outcome, table: InputTable) -> None:
    """Doubt each join that multiplied rows, since a sum would hide the repeats, and warn of each that lost rows."""
    name = table.schema.name
    for join in outcome.odd_joins:
        if join.rows < join.given:
            lost = f"{join.given - join.rows:,} of {counted(join.given, 'row')}"
            detail = f"The join on {join.condition} finds no match for {lost}. If that is meant, write SEMI JOIN or IN."
            table.warnings.append((f"A join in the query for {name} leaves rows out.", detail))
            continue
        doubt = Doubt(
            f"{name}.join",
            join.condition,
            f"A join in the query for {name} multiplies rows, so a figure may count more than once.",
            f"The join on {join.condition} makes {counted(join.rows, 'row')} from {join.given:,}.",
            "Give one side a single row for each key, with DISTINCT or GROUP BY, or join on more columns.",
        )
        table.doubts.append(doubt)


def _doubt_caveats(
    query: Query, table: InputTable, outcome: Outcome, sources: Mapping[str, InputTable], settings: Settings
) -> Iterator[Doubt]:
    """Doubt each unit or currency that a source gives, and of which neither the query nor the settings take notice."""
    name = table.schema.name
    if not table.columns_of(*AMOUNTS):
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


def _doubt_zones(
    query: Query, table: InputTable, outcome: Outcome, sources: Mapping[str, InputTable], settings: Settings
) -> Iterator[Doubt]:
    """Doubt times that lose the zone which their source gives them, for they would be read in the run's."""
    times = table.columns_of(Type.TIME)
    if not times:
        return
    for source in sources.values():
        for caveat in source.caveats:
            if not caveat.zone or caveat.text in outcome.headings:
                continue
            is_read = query.mentions(caveat.column) or caveat.column in outcome.headings
            rest = replace(query, sql=re.sub(re.escape(caveat.text), "", query.sql, flags=re.IGNORECASE))
            if is_read and not any(map(rest.mentions, (caveat.zone, "time zone", "timezone"))):
                yield Doubt(
                    f"{table.schema.name}.zone",
                    f"{caveat.column} in {source.schema.name}",
                    f"The query for {table.schema.name} drops the zone that a source gives its times.",
                    f"{quoted(caveat.text)} says {caveat.zone}, but they would be read as {settings.time_zone}.",
                    f'Keep the zone in the name that the query gives, as in `AS "{times[0]} ({caveat.zone})"`.',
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
    is_a_feed = len(source) >= _A_FEED and source.columns_of(Type.DATE)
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
            f"{rows} of {naming(map(source.source, repeats.later[:_ROWS_IN_AN_ID].tolist()))}",
            "Rows of a source repeat or restate others, and a query counts both.",
            f"See {rows} of {name}: {source.source(later)} repeats {source.row_beside(later, repeats.earlier[0])}.",
            "Have the source sent again, or keep one of each in the query, with DISTINCT or QUALIFY.",
        )


def _doubt_blanks(
    query: Query, table: InputTable, outcome: Outcome, sources: Mapping[str, InputTable], settings: Settings
) -> Iterator[Doubt]:
    """Doubt the odd blank in a column of figures that a query sums, since SQL passes over it as if it were zero."""
    if not re.search(r"\bsum\s*\(", query.sql, re.IGNORECASE):
        return
    for name, source in sources.items():
        for heading in source.columns_of(Type.NUMBER):
            if re.search(rf"(coalesce|ifnull)\s*\([\w\s.\"]*{re.escape(heading)}", query.sql, re.IGNORECASE):
                continue  # The query says what a blank means.
            cells = source.columns[heading]
            blank = np.flatnonzero(cells.where(None))
            if not 0 < len(blank) * _SELDOM <= len(source):
                continue
            filled = replace(source, columns=source.columns | {heading: _with_ones_for_blanks(cells)})
            if not _are_the_same_rows(outcome, query.run({**sources, name: filled}, settings, table.schema.most_rows)):
                yield Doubt(
                    f"{source.schema.name}.blank",
                    f"{heading} in {naming(map(source.source, blank[:_ROWS_IN_AN_ID].tolist()))}",
                    "A source has blanks among its figures, which a query's sum passes over as if they were zero.",
                    f"See {heading} in {counted(len(blank), 'row')}, from {source.source(blank[0])}.",
                    "Have the source sent again, or write `coalesce(column, 0)` in the query if zero is meant.",
                )


def _with_ones_for_blanks(cells: Cells) -> Cells:
    """Return a source's column of figures, which are in hundredths, with 1 in each blank."""
    values = [100 if value is None else value for value in cells.values]
    if cells.plain is not None:
        values[0] = None  # It stands for the plain figures.
    return replace(cells, values=values)


def _doubt_ties(
    query: Query, table: InputTable, outcome: Outcome, sources: Mapping[str, InputTable], settings: Settings
) -> Iterator[Doubt]:
    """Doubt a query that takes one row of several, if it takes another when the sources are upside down."""
    if not _TAKES_ONE_ROW.search(query.sql):
        return
    upside_down = {}
    for name, source in sources.items():
        columns = {}
        for heading, cells in source.columns.items():
            plain = None if cells.plain is None else cells.plain[::-1].copy()
            columns[heading] = Cells(cells.codes[::-1].copy(), cells.values, plain)
        upside_down[name] = replace(source, columns=columns)
    if not _are_the_same_rows(outcome, query.run(upside_down, settings, table.schema.most_rows)):
        yield Doubt(
            f"{table.schema.name}.ties",
            naming(sources),
            f"The query for {table.schema.name} takes one of several rows that tie, so their order decides a figure.",
            "With its sources in the reverse order, it gives another result.",
            "Join or group on every column of the key, or add the tied rows up first.",
        )


def _doubt_empty_columns(query: Query, table: InputTable, sources: Mapping[str, InputTable]) -> Iterator[Doubt]:
    """Doubt a column that a join leaves blank in every row, since it would pass for one that was not given."""
    is_blank_as_delivered = any(
        cells.is_all_blank() for source in sources.values() for cells in source.columns.values()
    )
    if not query.mentions("join") or is_blank_as_delivered or not len(table):
        return
    for name, cells in table.columns.items():
        is_meant = re.search(rf"\bnull(::\w+)?\s+as\s+{name}\b", query.sql, re.IGNORECASE)
        if cells.is_all_blank() and not is_meant:
            yield Doubt(
                f"{table.schema.name}.{name}",
                "blank in every row",
                f"The query for {table.schema.name} leaves {name} blank in every row, as if a join matched nothing.",
                "The column then counts as not given.",
                "Check that both sides write the key alike, as with 7 and 007, or leave the column out.",
            )


def _doubt_gains(
    query: Query, table: InputTable, outcome: Outcome, sources: Mapping[str, InputTable]
) -> Iterator[Doubt]:
    """Doubt a loss that is taken from a column of profit and loss by a query that turns no sign."""
    turns_a_sign = re.search(r"(?<!-)-(?!-)", re.sub(r"--.*|'[^']*'|\"[^\"]*\"", "", query.sql))
    if turns_a_sign or "loss" not in map(str.casefold, outcome.headings):
        return
    for source in sources.values():
        for heading in source.columns:
            if PROFIT_AND_LOSS.search(heading) and query.mentions(heading):
                yield Doubt(
                    f"{table.schema.name}.loss",
                    f"{heading} in {source.schema.name}",
                    f"The query for {table.schema.name} may give a gain as a positive loss.",
                    f"It reads {quoted(heading)}, in which a gain is usually positive, and turns no sign.",
                    "Put a minus before it in the query if that is so.",
                )


def _refuse_rounding(
    query: Query, outcome: Outcome, sources: Mapping[str, InputTable], settings: Settings, most_rows: int
) -> None:
    """Refuse a query whose figures change when the sources have more places, for DuckDB has then rounded some."""
    places: set[int] = set()
    for source in sources.values():
        places.update(places_of(source.columns[name]) for name in source.columns_of(Type.NUMBER))
    if not places or (len(places) == 1 and not _MAY_ADD_PLACES.search(query.sql)):
        return
    try:
        wider = query.run(sources, settings, most_rows, _SPARE_PLACES)
    except InputError:  # The figures have no room for more places.
        return
    if not _are_the_same_rows(outcome, wider, only_decimals=True):
        message = "DuckDB rounds a figure here, where it mixes sums or products that have different decimal places."
        raise refuse(query.place, f"{message} Cast each alike, with `::DECIMAL(38, 10)`, or round them yourself.")


def _are_the_same_rows(first: Outcome, second: Outcome, only_decimals: bool = False) -> bool:
    """Return whether two results of one query hold the same rows, in any order."""
    digests = []
    with engine.connect() as connection:
        for outcome in (first, second):
            file = engine.MemoryFile(outcome.parquet)
            rows = connection.sql(f"FROM read_parquet({engine.literal(file.path)})")
            cells = ["0"]
            for number, kind in enumerate(rows.types, 1):
                if kind.id == "decimal":  # 1.50 is 1.5
                    cells.append(rf"regexp_replace(#{number}::VARCHAR, '\.0+$|(\.\d*[1-9])0+$', '\1')")
                elif not only_decimals:
                    cells.append(f"#{number}")
            digests.append(rows.aggregate(f"sum(hash(hash({', '.join(cells)})))").fetchall())
    return digests[0] == digests[1]
