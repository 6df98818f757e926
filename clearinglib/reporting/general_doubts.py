"""The doubts and flags that any analysis can raise, and what becomes of a doubt once it is raised."""

from collections.abc import Collection, Iterator, Mapping, Sequence

import numpy as np

from clearinglib.catalog import ANALYSES
from clearinglib.core.doubts import Doubt, in_quotes, naming
from clearinglib.core.errors import quoted
from clearinglib.core.wording import counted, inflect, listed
from clearinglib.inputs import limits
from clearinglib.inputs.load import Inputs
from clearinglib.inputs.settings.declarations import EDITS, declared
from clearinglib.inputs.settings.settings import Settings
from clearinglib.inputs.tables.names import fold
from clearinglib.inputs.tables.repeats import find_repeats
from clearinglib.inputs.tables.schema import SCHEMAS
from clearinglib.inputs.tables.subtotals import possible_subtotals
from clearinglib.inputs.tables.table import InputTable
from clearinglib.reporting.results import Flag, Note
from clearinglib.rules.model import Member
from clearinglib.rules.rulebook import Provision


def doubts_in_tables(inputs: Inputs, member_columns: Collection[str]) -> Iterator[Doubt]:
    """Yield the doubts that the tables raise alone. `member_columns` are those of `members` that move a result."""
    idle = {f"members.{column.name}" for column in SCHEMAS["members"].columns if column.name not in member_columns}
    idle -= {"members.member", "members.include", "members.currency"}
    has_weights = "products" in inputs.tables and "weight" in inputs.tables["products"].columns
    if "activity" in inputs.tables and "category" in inputs.tables["activity"].columns and not has_weights:
        idle.add("activity.product")
    yield from (doubt for doubt in inputs.doubts if doubt.topic not in idle)
    yield from possible_subtotals(inputs.tables)
    for table in inputs.tables.values():
        if table.schema.identity and table.schema.most_rows < limits.BULK_ROWS:  # a report weighs its own extract
            yield from _repeated_rows(table)


def _repeated_rows(table: InputTable) -> Iterator[Doubt]:
    repeats = find_repeats(table, np.ones(len(table), bool))
    if not len(repeats.later):
        return
    name = table.schema.name
    columns = [table.columns[column] for column in table.schema.identity if column in table.columns]
    keys = [", ".join(str(cells[row]) for cells in columns if cells[row] is not None) for row in repeats.later.tolist()]
    first = f"{table.source(repeats.later[0])} repeats {table.row_beside(repeats.later[0], repeats.earlier[0])}"
    yield Doubt(
        f"{name}.repeated",
        f"{counted(len(keys), 'row')} of {naming(keys)}",
        f"Rows of {name} repeat the key of another, and both count.",
        f"See {counted(len(keys), 'row')}: {first}.",
        f"Remove the rows that are replaced, or keep the last of each with `repeats: {{{name}: last}}`.",
    )


def twins(members: Sequence[Member]) -> Iterator[Doubt]:
    """Yield a doubt for each set of members that may be one firm listed twice."""
    alike: dict[object, list[str]] = {}
    for member in members:
        alike.setdefault(fold(member.member).lstrip("0"), []).append(member.member)
        if member.name and member.fund:
            alike.setdefault((fold(member.name), member.fund), []).append(member.member)
    for firms in [firms for firms in alike.values() if len(firms) > 1]:
        summary = "Members count as different firms, though their ids, or their names and funds, are all but the same."
        yield Doubt("members.twice", naming(firms), summary, f"See {listed(firms)}.", "Keep one row for each firm.")


def unconverted_dollars(settings: Settings, provisions: Sequence[Provision]) -> Iterator[Doubt]:
    """Yield a doubt for each of the rulebook's dollar amounts that is used as another currency."""
    if settings.currency == "USD":
        return
    for provision in provisions:
        is_ours = not provision.overridden and provision.name not in settings.given
        if provision.kind == "money" and provision.value and is_ours:
            yield Doubt(
                f"rulebook.{provision.name}",
                settings.currency,
                f"A dollar amount of the rulebook is used as {settings.currency}, unconverted.",
                f"The setting {provision.name} is {provision.shown}.",
                f"Give that setting in {settings.currency}.",
            )


def as_flags(doubts: Sequence[Doubt], accepted: Mapping[str, str]) -> Iterator[Flag]:
    """Yield an exception for each doubt, with its reason; only a what-if gets this far with one that has none."""
    for doubt in sorted(doubts, key=lambda doubt: doubt.id not in accepted):
        yield Flag(doubt.summary, doubt.detail, accepted.get(doubt.id, ""))
    if idle := sorted(accepted.keys() - {doubt.id for doubt in doubts}):
        yield Note("An id under `accept` names no doubt, and accepts nothing.", f"See {listed(map(in_quotes, idle))}.")


_COLUMNS_NAMED = 12


def flags(kind: str, settings: Settings, inputs: Inputs, provisions: Sequence[Provision]) -> Iterator[Flag]:
    """Yield a flag for each warning about a table, for unread columns, and for settings that have no effect."""
    for table in inputs.tables.values():
        for summary, detail in table.warnings:
            yield Flag(summary, detail)
    yield from _unread_columns(inputs)
    yield from _unused_settings(kind, settings, provisions)


def _unread_columns(inputs: Inputs) -> Iterator[Flag]:
    unread = {name: table.unread for name, table in inputs.tables.items() if table.unread}
    if count := sum(map(len, unread.values())):
        places = [f"{listed(map(quoted, headings), _COLUMNS_NAMED)} in {name}" for name, headings in unread.items()]
        summary = f"{counted(count, 'column')} {inflect(count, 'was', 'were')} not read."
        yield Flag(summary, f"See {'; '.join(places)}. The `ignore` setting records that this is meant.")


def _unused_settings(kind: str, settings: Settings, provisions: Sequence[Provision]) -> Iterator[Flag]:
    general = declared(kind) if kind in ANALYSES else declared()
    used = {EDITS, *general, *(provision.name for provision in provisions)}
    if unused := [name for name in settings.given if name not in used]:
        yield Flag(f"These settings have no effect on this report: {', '.join(unused)}.")
