"""The flags that any analysis can raise: about how its tables were read, and about its settings."""

from collections.abc import Iterator, Sequence

from clearinglib.catalog import ANALYSES
from clearinglib.core.errors import quoted
from clearinglib.core.wording import counted, inflect, listed
from clearinglib.inputs.load import Inputs
from clearinglib.inputs.settings.declarations import EDITS, declared
from clearinglib.inputs.settings.settings import Settings
from clearinglib.reporting.results import Flag
from clearinglib.rules.rulebook import Provision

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
        yield Flag(summary, f"See {'; '.join(places)}. List under `ignore` any that changes nothing.")


def _unused_settings(kind: str, settings: Settings, provisions: Sequence[Provision]) -> Iterator[Flag]:
    general = declared(kind) if kind in ANALYSES else declared()
    used = {EDITS, *general, *(provision.name for provision in provisions)}
    if unused := [name for name in settings.given if name not in used]:
        yield Flag(f"These settings have no effect on this report: {', '.join(unused)}.")
