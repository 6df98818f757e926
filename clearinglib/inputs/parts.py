"""One table, from each file or sheet that holds a part of it."""

from clearinglib.core.doubts import Doubt
from clearinglib.core.errors import InputError, Problem, refuse
from clearinglib.inputs import stored
from clearinglib.inputs.locate import Sources
from clearinglib.inputs.tables.joining import joined
from clearinglib.inputs.tables.reader import read_table
from clearinglib.inputs.tables.schema import Schema
from clearinglib.inputs.tables.table import InputTable, Part


def read_parts(sources: Sources, schema: Schema) -> tuple[InputTable, list[Problem]]:
    """Every part is read, so that a fault in one does not hide those in the others."""
    tables: list[InputTable] = []
    problems: list[Problem] = []
    unreadable, rows = False, 0
    for sheet, data in sources.open(schema):
        try:
            table, own = read_table(sheet, schema, sources.settings)
        except InputError as error:
            problems += error.problems
            unreadable = True
            continue
        homes = sources.homes[schema.name]
        is_the_file = len(homes) == 1 and data is sources.kept[homes[0]]
        table.parts = [Part(table.file, len(table), "" if is_the_file else stored.digest(data))]
        tables.append(table)
        problems += own
        rows += len(table)
        if rows > schema.most_rows:
            message = f"It has more rows than the limit of {schema.most_rows:,}. Check that these are the right files."
            raise refuse(sources.described(schema.name), message)
    if unreadable:
        raise InputError(problems)
    if not tables:
        raise refuse(sources.described(schema.name), "It holds no CSV, workbook or Parquet file. Check the path.")
    table = joined(tables, sources.described(schema.name))
    summary = f"A file or sheet that may hold more of {schema.name} is not read."
    cure = "If it does, list it beside the other parts under `files`, as CSV or xlsx. If not, move it away."
    for name in sources.passed_over[schema.name]:
        table.doubts.append(Doubt(f"{schema.name}.unread", name, summary, f"See {name}.", cure))
    return table, problems
