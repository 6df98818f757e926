"""What makes an analysis a what-if: noting each edit in its settings, and saying them in words."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from clearinglib.core import money, scalars
from clearinglib.core.errors import refuse
from clearinglib.core.wording import counted, form, listed
from clearinglib.inputs.frames import AS_READ
from clearinglib.inputs.load import Inputs, Needs
from clearinglib.inputs.settings.declarations import DECLARATIONS, EDITS, Trait, having
from clearinglib.inputs.settings.edits import Edit, Edited
from clearinglib.inputs.settings.settings import Settings
from clearinglib.inputs.tables.changed_rows import changed_rows
from clearinglib.inputs.tables.figures import currency_sign
from clearinglib.inputs.tables.headings import squeeze

_ADDED = "absent"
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
    after = before.changing(**changes)
    edits = list(after.what_if_edits)
    for name in changes:
        if name != EDITS and name not in having(Trait.PRESENTS):
            edits = _noting_setting(name, before, after, edits)
    for table, frame in tables.items():
        after = without_file_settings(table, frame, after, changes)
    return _with_edits(edits, after)


def noting_tables(names: Iterable[str], before: Inputs, after: Inputs, settings: Settings) -> Settings:
    """Each replaced table has one edit, which says how its rows changed. One with the same rows has none."""
    edits = []
    for name in names:
        earlier = next((edit for edit in in_force(settings) if (edit.edit, edit.of) == (Edited.TABLE, (name,))), None)
        if name not in before.tables:
            edits.append(Edit(Edited.TABLE, (name,), f"It has {counted(len(after.tables[name]), 'row')}.", _ADDED))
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
    latest: dict[tuple[Edited, tuple[str, ...]], Edit] = {}
    for edit in settings.what_if_edits:
        first = latest.get((edit.edit, edit.of), edit)
        latest[edit.edit, edit.of] = Edit(edit.edit, edit.of, edit.to, first.was)
    return list(latest.values())


def sentences(settings: Settings, names: Mapping[str, str]) -> list[str]:
    """Each edit in words, with firms' names and amounts."""
    return [sentence(edit, settings, names) for edit in in_force(settings)]


def sentence(edit: Edit, settings: Settings, names: Mapping[str, str]) -> str:
    """One edit in words."""
    match edit.edit:
        case Edited.SETTING:
            # A path is rewritten in a run folder, so the edit's own record of it is the true one.
            now = edit.to if edit.of[0] in having(Trait.PATH) else settings.shown(edit.of[0])
            return f"The setting {edit.of[0]} is {now or 'not set'}; it was {edit.was or 'not set'}."
        case Edited.TABLE:
            return f"The {edit.of[0]} table is {'added' if edit.was == _ADDED else 'replaced'}. {edit.to}".strip()
        case Edited.BID:
            return _bid(edit, settings.currency, names)
        case Edited.LOSS:
            return _loss(edit, settings.currency, names)
    member, category = edit.of
    if edit.to:
        return f"The exemption of {names.get(member, member)} in {category} is {edit.to}."
    return f"{names.get(member, member)} has no exemption in {category}."


def _amount(written: str, currency: str) -> str:
    try:
        cents = scalars.signed_money(written)
    except ValueError:  # the analysis refuses it when the edit is applied
        return written
    text = currency_sign(currency) + money.grouped(abs(cents))
    return f"-{text}" if cents < 0 else text


def _bid(edit: Edit, currency: str, names: Mapping[str, str]) -> str:
    lot, bidder = edit.of
    if not edit.to:
        return f"{names.get(bidder, bidder)} makes no bid for {lot}."
    rungs = [f"{_amount(price, currency)} for {_part_of(lot, share)}" for price, share in edit.rungs]
    return f"{names.get(bidder, bidder)} bids {listed(rungs, len(rungs))}."


def _part_of(lot: str, share: str) -> str:
    if share == "1":
        return lot
    return f"{money.percent(scalars.share(share))} of {lot}"


def _loss(edit: Edit, currency: str, names: Mapping[str, str]) -> str:
    firm, *account = edit.of
    where = ", ".join(filter(None, account)).replace("customer_", "customer ") or "every account"
    text = f"The loss of {names.get(firm, firm)} ({where}) before auction costs is {_amount(edit.to, currency)}"
    if edit.was:
        return f"{text}; it was {_amount(edit.was, currency)}."
    return f"{text}."


def without_firms(settings: Settings) -> list[str]:
    """For a reader who may learn no firm's name or amounts: settings and tables by name, and rows by count."""
    said, edits = [], in_force(settings)
    for edit in edits:
        name = edit.of[0]
        is_public = name in having(Trait.PUBLIC) or name not in DECLARATIONS
        if edit.edit is Edited.TABLE or (edit.edit is Edited.SETTING and is_public):
            said.append(sentence(replace(edit, to=""), settings, {}))
        elif edit.edit is Edited.SETTING:
            said.append(f"The setting {name} is changed.")
    for kind, plural in ((Edited.BID, "bids"), (Edited.LOSS, "losses"), (Edited.EXEMPTION, "exemptions")):
        if count := len([edit for edit in edits if edit.edit is kind]):
            said.append(f"{counted(count, kind, plural)} {form(count, 'is', 'are')} changed.")
    return said
