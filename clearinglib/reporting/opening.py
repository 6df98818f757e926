"""From a parameter file, a run folder or settings to the inputs that they point at, and the kind of analysis."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from clearinglib.catalog import ANALYSES, PLAIN, REPORTS
from clearinglib.core.errors import InputError, Problem, refuse
from clearinglib.inputs.locate import Locator
from clearinglib.inputs.settings.declarations import Trait, declared, having
from clearinglib.inputs.settings.notebook import current_run, refuse_other_kind
from clearinglib.inputs.settings.params import read_settings
from clearinglib.inputs.settings.settings import Settings
from clearinglib.rules import rulebook as rulebooks

_SHAPING = ("report", "inputs", "files", "sources", "queries", "columns", "rulebook", "fund_weights")
"""While one of these is wrong, the tables cannot be found or understood."""
_OF_THE_EDITION = ("anonymize", "shareable", "member_sheets")


def find_inputs(
    source: Settings | str | Path, changes: Mapping[str, Any], kind: str, caller: str
) -> tuple[Locator, str, list[Problem]]:
    """Return the inputs, the kind of analysis, and any faults in the settings, to be reported with the tables' own.

    A `kind` of plain stands for whichever the settings call for.
    """
    settings, faults = _checked(source, changes, dict.fromkeys(changes, caller))
    if kind == PLAIN.name and "report" not in settings.given and not settings.analysis:
        faults.append(Problem(settings.at("report"), f"This is needed. Write one of: {', '.join(REPORTS)}."))
    shaping = tuple(map(settings.at, _SHAPING))
    unreadable_rulebook = settings.rulebook not in rulebooks.NAMES and settings.desk is None
    if unreadable_rulebook or any(fault.place.startswith(shaping) for fault in faults):
        raise InputError(faults)
    try:
        locator = Locator(settings)
        if kind == PLAIN.name:
            kind = _kind_called_for(locator)
        elif settings.report in REPORTS and not _suits(kind, locator):
            meant = _kind_called_for(locator)
            if meant not in (kind, PLAIN.name):
                raise refuse_other_kind(settings.at("report"), meant, kind)
    except InputError as error:
        raise InputError([*faults, *error.problems]) from None
    return locator, kind, faults


def _checked(
    source: Settings | str | Path, changes: Mapping[str, Any], callers: dict[str, str]
) -> tuple[Settings, list[Problem]]:
    inherited = {}
    if run := current_run():
        inherited = {name: run.analysis.settings.given.get(name) for name in _OF_THE_EDITION}
    if isinstance(source, Settings):
        desk = None if "rulebook" in changes else source.desk
        given = {**inherited, **source.given, **changes}
        return Settings.check(given, source.folder, source.origin, desk, source.callers | callers)
    given, file = read_settings(Path(source))
    return Settings.check({**inherited, **given, **changes}, file.parent, file.name, None, callers)


def _kind_called_for(locator: Locator) -> str:
    settings = locator.settings
    if settings.report in ANALYSES:
        if settings.analysis not in ("", settings.report):
            raise refuse(settings.at("analysis"), f"A {settings.report} report opens a {settings.report}. Remove this.")
        return settings.report
    kind = settings.analysis or _kind_suited(locator)
    report = REPORTS.get(settings.report)
    if report and kind not in report.opens:
        message = f"An {report.name} opens a {' or a '.join(report.opens)}. Point to the inputs of one."
        raise refuse(settings.at("inputs"), message)
    return kind


def _kind_suited(locator: Locator) -> str:
    return next((kind for kind in ANALYSES if _suits(kind, locator)), PLAIN.name)


def _suits(kind: str, locator: Locator) -> bool:
    telling = REPORTS[kind].told_by
    return locator.has(telling) or telling in locator.settings.given


def settings_for_frames(given: Mapping[str, Any], kind: str) -> Settings:
    """Return settings for DataFrames. In a run they are presented as it asks: under its title, and so on."""
    run = current_run()
    if run is None:
        return Settings.of(given)
    ours: Settings = run.analysis.settings
    inherited: dict[str, Any] = {}
    for name in having(Trait.PRESENTS):
        if name in declared(kind) and name not in ("report", "analysis"):
            inherited[name] = ours.given.get(name)
    if ours.folder != Path.cwd():  # paths in the call are relative to the current folder
        for name in ("supersedes", "logo", "word_template", "slide_template"):
            written = getattr(ours, name)
            inherited[name] = ours.path(written) if written else None
        if inherited.get("history"):
            inherited["history"] = [ours.path(written) for written in ours.history]
    return Settings.of({**inherited, **given})
