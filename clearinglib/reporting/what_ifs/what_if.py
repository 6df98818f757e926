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
    """The settings with more edits after their own."""
    if not edits:
        return settings
    return _with_edits([*settings.what_if_edits, *edits], settings)


def _with_edits(edits: Iterable[Edit], settings: Settings) -> Settings:
    return settings.changing(**{EDITS: [edit.written() for edit in edits] or None})


def settings_after(before: Settings, changes: Mapping[str, Any], tables: Mapping[str, Any]) -> Settings:
    """The settings after these changes, each noted as an edit, and fit for reading these DataFrames."""
    after = before.passing("what_if", **with_floats_rounded(changes))
    edits = list(after.what_if_edits)
    for name in changes:
        if name != EDITS and name not in having(Trait.PRESENTS):
            edits = _noting_setting(name, before, after, edits)
    for table, frame in tables.items():
        after = without_file_settings(table, frame, after, changes)
    return _with_edits(edits, after)


def noting_tables(tables: Iterable[str], before: Inputs, after: Inputs, settings: Settings) -> Settings:
    """Each replaced table has one edit, which says how its rows changed. One with the same rows has none."""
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
    """A setting has one edit, from its first value. One that is changed back has none."""
    if _value(name, before) == _value(name, after):
        return edits
    was, others = before.shown(name), []
    for edit in edits:
        if (edit.edit, edit.of) == (Edited.SETTING, (name,)):
            was = edit.was
        else:
            others.append(edit)
    if was == after.shown(name) and len(others) < len(edits):
        return others
    return [*others, Edit(Edited.SETTING, (name,), after.shown(name), was)]


def without_file_settings(table: str, frame: Any, settings: Settings, changes: Collection[str] = ()) -> Settings:
    """What the settings said of a file's place, headings and unit need not hold of the DataFrame that replaces it."""
    kept: dict[str, Any] = {"files": {name: path for name, path in settings.files.items() if name != table}}
    if table in settings.columns and "columns" not in changes:
        kept["columns"] = _columns_found(table, frame, settings)
    if settings.units.get(table, 1) != 1 and "units" not in changes:
        kept["units"] = _other_units(table, frame, settings)
    return settings.changing(**{name: value or None for name, value in kept.items()})


def _columns_found(table: str, frame: Any, settings: Settings) -> dict[str, dict[str, str]]:
    """The user's own headings, without those that the frame does not have."""
    headings = {squeeze(str(heading)) for heading in (*frame.columns, *frame.index.names)}
    columns = dict(settings.columns)
    columns[table] = {name: own for name, own in columns[table].items() if squeeze(own) in headings}
    if not columns[table]:
        del columns[table]
    return columns


def _other_units(table: str, frame: Any, settings: Settings) -> dict[str, Any]:
    """A frame from `input` is in ones. Any other might be in the file's unit, which is not guessed."""
    if not frame.attrs.get(AS_READ):
        message = f"`units` scales the {table} file, and may or may not apply to this DataFrame."
        raise refuse("tables", f'{message} Pass `units` too, with {table} in "ones" or in its own unit.')
    return {name: unit for name, unit in settings.given["units"].items() if scalars.word(name) != table}


def refuse_unread(tables: Collection[str], needs: Needs) -> None:
    """A table that the analysis does not read would change nothing, and pass for a finding."""
    read = [schema.name for schema in (*needs.required, *needs.optional)]
    for table in tables:
        if table not in read:
            raise refuse("tables", f"This analysis does not read {table}. Give one of: {', '.join(read)}.")


def in_force(settings: Settings) -> list[Edit]:
    """One edit for each thing edited: its last value, and what it first was."""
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
    """A firm that one edit puts in default, and a later one takes out, is in neither."""
    net: list[Edit] = []
    for edit in edits:
        earlier = [own for own in net if edit.edit is Edited.DEFAULTER and _put_in_default(own) == edit.of[0]]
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
    """Whether a setting is an amount of money."""
    provision = rulebooks.settable().get(setting)
    return setting == "fund_size" or (provision is not None and provision.kind == "money")


def with_floats_rounded(changes: Mapping[str, Any]) -> dict[str, Any]:
    """Money to the cent, and a share to twelve places."""
    rounded = {}
    for name, value in changes.items():
        if is_amount(name):
            rounded[name] = scalars.without_noise(value, scalars.CENT_PLACES)
        else:
            rounded[name] = scalars.without_noise(value)
    return rounded


def refuse_unknown(keywords: Iterable[str], method: Callable[..., Any], caller: str) -> None:
    """Each keyword is a setting, or one of the method's own."""
    own = [name for name, given in signature(method).parameters.items() if given.kind is given.KEYWORD_ONLY]
    for name in keywords:
        if name not in (*own, *names(), EDITS):
            cure = suggest(name, [*own, *names()], f"Give a setting, or one of: {', '.join(own)}.")
            raise refuse(f"{caller}, {name}", f"There is no such setting or keyword. {cure}")
