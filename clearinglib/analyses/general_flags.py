"""The flags that any analysis can raise: about how its tables were read, and about its settings."""

from collections.abc import Iterator, Mapping, Sequence

from clearinglib.analyses.results import Flag
from clearinglib.core.errors import quoted
from clearinglib.core.wording import counted, form, listed
from clearinglib.inputs.load import Inputs
from clearinglib.inputs.settings.declarations import EDITS, declared
from clearinglib.inputs.settings.settings import Settings
from clearinglib.inputs.tables.names import Names
from clearinglib.reports import ANALYSES
from clearinglib.rules.rulebook import Provision

_COLUMNS_NAMED = 12


def flags(
    kind: str, settings: Settings, inputs: Inputs, provisions: Sequence[Provision], names: Mapping[str, str]
) -> Iterator[Flag]:
    """Each flag that applies."""
    for table in inputs.tables.values():
        for summary, detail in table.warnings:
            yield Flag(summary, detail)
    yield from _unread_columns(inputs)
    yield from _unread_lookalikes(inputs)
    yield from _unconverted_dollars(settings, provisions)
    yield from _ids_that_differ_by_case(names)
    yield from _unused_settings(kind, settings, provisions)


def _unread_columns(inputs: Inputs) -> Iterator[Flag]:
    unread = {name: table.unread for name, table in inputs.tables.items() if table.unread}
    if count := sum(map(len, unread.values())):
        each = "; ".join(f"{listed(map(quoted, own), _COLUMNS_NAMED)} in {name}" for name, own in unread.items())
        summary = f"{counted(count, 'column')} {form(count, 'was', 'were')} not read."
        yield Flag(summary, f"See {each}. List under `ignore` any that changes nothing.")


def _unread_lookalikes(inputs: Inputs) -> Iterator[Flag]:
    for table, places in inputs.lookalikes.items():
        detail = f"See {listed(places)}. Name it {table} if it is that table."
        yield Flag(f"A file or sheet that may be meant as {table} was not read.", detail)


def _unconverted_dollars(settings: Settings, provisions: Sequence[Provision]) -> Iterator[Flag]:
    dollars = []
    for provision in provisions:
        is_ours = not provision.overridden and provision.name not in settings.given
        if provision.kind == "money" and provision.value and is_ours:
            dollars.append(provision.name)
    if dollars and settings.currency != "USD":
        yield Flag(f"The rulebook's dollar amounts are used as {settings.currency}, unconverted: {listed(dollars)}.")


def _ids_that_differ_by_case(names: Mapping[str, str]) -> Iterator[Flag]:
    twins = [ids for ids in Names(names, "members").folded.values() if len(ids) > 1]
    if twins:
        yield Flag("Ids that differ only by letter case are taken as different firms.", f"See {listed(twins[0])}.")


def _unused_settings(kind: str, settings: Settings, provisions: Sequence[Provision]) -> Iterator[Flag]:
    general = declared(kind) if kind in ANALYSES else declared()
    used = {EDITS, *general, *(provision.name for provision in provisions)}
    if unused := [name for name in settings.given if name not in used]:
        yield Flag(f"These settings have no effect on this report: {', '.join(unused)}.")
