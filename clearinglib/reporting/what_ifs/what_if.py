"""What makes an analysis a what-if: noting each edit in its settings."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from inspect import signature
from typing import Any

from clearinglib.core import scalars
from clearinglib.core.errors import refuse, suggest
from clearinglib.core.wording import counted
from clearinglib.inputs.frames import AS_READ
from clearinglib.inputs.load import Inputs, Needs
from clearinglib.inputs.settings.declarations import DECLARATIONS, EDITS, Trait, having, names
from clearinglib.inputs.settings.edits import Edit, Edited
from clearinglib.inputs.settings.settings import Settings
from clearinglib.inputs.tables.changed_rows import changed_rows
from clearinglib.inputs.tables.headings import squeeze
from clearinglib.rules import rulebook as rulebooks

ADDED = "absent"
_ROWS_LISTED = 6


def adding(edits: Sequence[Edit], settings: Settings) -> Settings:
    """Return the settings with more edits after those that they have."""
    if not edits:
        return settings
    return _with_edits([*settings.what_if_edits, *edits], settings)


def _with_edits(edits: Iterable[Edit], settings: Settings) -> Settings:
    return settings.changing(**{EDITS: [edit.written() for edit in edits] or None})


def settings_after(before: Settings, changes: Mapping[str, Any], tables: Mapping[str, Any]) -> Settings:
    """Return the settings after these changes, each noted as an edit, and fit for reading these DataFrames."""
    after = before.passing("what_if", **with_floats_rounded(changes))
    edits = list(after.what_if_edits)
    for name in changes:
        if name != EDITS and name not in having(Trait.PRESENTS):
            edits = _noting_setting(name, before, after, edits)
    for table, frame in tables.items():
        after = without_file_settings(table, frame, after, changes)
    return _with_edits(edits, after)


def noting_tables(tables: Iterable[str], before: Inputs, after: Inputs, settings: Settings) -> Settings:
    """Return the settings with an edit for each replaced table whose rows changed, which says how."""
    edits = []
    for name in tables:
        earlier = next((edit for edit in in_force(settings) if (edit.edit, edit.of) == (Edited.TABLE, (name,))), None)
        if name not in before.tables:
            edits.append(Edit(Edited.TABLE, (name,), f"It has {counted(len(after.tables[name]), 'row')}.", ADDED))
        elif lines := list(changed_rows(before.tables[name], after.tables[name], settings.zone)):
            said = [earlier.to] if earlier else []
            edits.append(Edit(Edited.TABLE, (name,), " ".join([*said, _in_brief(name, lines)])))
    return adding(edits, settings)


def _in_brief(table: str, lines: Sequence[str]) -> str:
    shown = [line.replace(f"the {table} DataFrame, row", "Row") + "." for line in lines[:_ROWS_LISTED]]
    if len(lines) > _ROWS_LISTED:
        shown.append("More rows differ.")
    return " ".join(shown)


def _value(name: str, settings: Settings) -> Any:
    if name in DECLARATIONS:
        return getattr(settings, name)
    return getattr(settings.rules, name, None)


def _noting_setting(name: str, before: Settings, after: Settings, edits: list[Edit]) -> list[Edit]:
    """Return the edits with one for this setting, from its first value; or none, if it is changed back."""
    if _value(name, before) == _value(name, after):
        return edits
    was = before.shown(name)
    others = []
    for edit in edits:
        if (edit.edit, edit.of) == (Edited.SETTING, (name,)):
            was = edit.was
        else:
            others.append(edit)
    if was == after.shown(name) and len(others) < len(edits):
        return others
    return [*others, Edit(Edited.SETTING, (name,), after.shown(name), was)]


def without_file_settings(table: str, frame: Any, settings: Settings, changes: Collection[str] = ()) -> Settings:
    """Return the settings without a file's place, headings and unit, which need not suit its replacement."""
    kept: dict[str, Any] = {}
    for setting in ("files", "queries"):
        given = settings.given.get(setting, {})
        kept[setting] = {name: place for name, place in given.items() if scalars.word(name) != table}
    if table in settings.columns and "columns" not in changes:
        kept["columns"] = _columns_found(table, frame, settings)
    if settings.units.get(table, 1) != 1 and "units" not in changes:
        kept["units"] = _other_units(table, frame, settings)
    return settings.changing(**{name: value or None for name, value in kept.items()})


def _columns_found(table: str, frame: Any, settings: Settings) -> dict[str, dict[str, str]]:
    """Return the user's headings, without those that the frame does not have."""
    headings = {squeeze(str(heading)) for heading in (*frame.columns, *frame.index.names)}
    columns = dict(settings.columns)
    columns[table] = {name: theirs for name, theirs in columns[table].items() if squeeze(theirs) in headings}
    if not columns[table]:
        del columns[table]
    return columns


def _other_units(table: str, frame: Any, settings: Settings) -> dict[str, Any]:
    """Return the other tables' units. A frame that is not from `input` may be in any unit, so it is refused."""
    if not frame.attrs.get(AS_READ):
        message = f"`units` scales the {table} file, and may or may not apply to this DataFrame."
        raise refuse("tables", f'{message} Pass `units` too, with {table} in "ones" or in its own unit.')
    return {name: unit for name, unit in settings.given["units"].items() if scalars.word(name) != table}


def refuse_unread(tables: Collection[str], needs: Needs) -> None:
    """Refuse a table that the analysis does not read, since its lack of effect would pass for a finding."""
    read = [schema.name for schema in (*needs.required, *needs.optional)]
    for table in tables:
        if table not in read:
            raise refuse("tables", f"This analysis does not read {table}. Give one of: {', '.join(read)}.")


def in_force(settings: Settings) -> list[Edit]:
    """Return one edit for each thing edited, from its first value to its last."""
    latest: dict[object, Edit] = {}
    for place, edit in enumerate(_net_of_chains(settings.what_if_edits)):
        key: object = edit.edit, edit.of
        if edit.edit is Edited.MANDATES:
            key = edit.edit, edit.of[0]
        elif edit.edit in (Edited.DEFAULTER, Edited.FURTHER_DEFAULTER):
            key = place
        first = latest.pop(key, edit)
        latest[key] = replace(edit, was=first.was)
    return list(latest.values())


def _net_of_chains(edits: Iterable[Edit]) -> list[Edit]:
    """Return the edits without any firm that one puts in default and a later one takes out again."""
    net: list[Edit] = []
    for edit in edits:
        earlier = [prior for prior in net if edit.edit is Edited.DEFAULTER and _put_in_default(prior) == edit.of[0]]
        if not earlier:
            net.append(edit)
            continue
        net.remove(earlier[0])
        if earlier[0].edit is Edited.DEFAULTER and earlier[0].of[0] != edit.to:
            net.append(replace(earlier[0], to=edit.to))
        elif earlier[0].edit is Edited.FURTHER_DEFAULTER and edit.to:
            net.append(replace(earlier[0], of=(edit.to,)))
    return net


def _put_in_default(edit: Edit) -> str:
    if edit.edit is Edited.FURTHER_DEFAULTER:
        return edit.of[0]
    return edit.to if edit.edit is Edited.DEFAULTER else ""


def is_amount(setting: str) -> bool:
    """Return whether a setting is an amount of money."""
    provision = rulebooks.settable().get(setting)
    return setting == "fund_size" or (provision is not None and provision.kind == "money")


def with_floats_rounded(changes: Mapping[str, Any]) -> dict[str, Any]:
    """Return the changes with money rounded to the cent, and shares to twelve places."""
    rounded = {}
    for name, value in changes.items():
        if is_amount(name):
            rounded[name] = scalars.without_noise(value, scalars.CENT_PLACES)
        else:
            rounded[name] = scalars.without_noise(value)
    return rounded


def refuse_unknown(keywords: Iterable[str], method: Callable[..., Any], caller: str) -> None:
    """Refuse a keyword that is neither a setting nor one of the method's."""
    accepted = [name for name, given in signature(method).parameters.items() if given.kind is given.KEYWORD_ONLY]
    for name in keywords:
        if name not in (*accepted, *names(), EDITS):
            cure = suggest(name, [*accepted, *names()], f"Give a setting, or one of: {', '.join(accepted)}.")
            raise refuse(f"{caller}, {name}", f"There is no such setting or keyword. {cure}")
