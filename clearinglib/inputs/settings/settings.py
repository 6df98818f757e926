"""A run's settings, checked."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import tzinfo
from functools import cached_property
from pathlib import Path
from typing import Any, Unpack

from clearinglib.core.calendar import Calendar
from clearinglib.core.errors import InputError, Problem, suggest
from clearinglib.inputs.settings import notebook, parsers
from clearinglib.inputs.settings.declarations import DECLARATIONS, Declared, declared, names
from clearinglib.inputs.settings.desk import DeskRulebook, read_desk_rulebook
from clearinglib.inputs.settings.keywords import Keywords
from clearinglib.inputs.settings.params import read_settings
from clearinglib.inputs.tables.dates import local_zone
from clearinglib.rules import rulebook as rulebooks

CALL = "the call"
SOURCES = "sources."
_PARAMETERS = "the notebook's parameters"
_NOT_SETTINGS = ("bids", "losses", "exemptions", "total_loss", "defaulters", "seats")


def path_in(folder: Path, written: str) -> Path:
    """Return a path as Windows, macOS or Linux writes it, relative to a folder."""
    return folder / os.path.expanduser(written.replace("\\", "/"))


def _parse(name: str, value: object, date_order: str = "") -> Any:
    """Parse one setting, or raise ValueError with the cure."""
    if name in DECLARATIONS:
        parse: Any = DECLARATIONS[name].parse
        return parse(value, date_order) if parse in (parsers.day, parsers.days) else parse(value)
    if name in rulebooks.settable():
        return rulebooks.settable()[name].parse(value)
    if name in _NOT_SETTINGS:
        raise ValueError("This is an input, not a setting. Edit its table, or use what_if in Python.")
    raise ValueError("There is no such setting. " + suggest(name, names(), "Remove it."))


@dataclass(frozen=True)
class Settings(Declared):
    """A run's settings, checked. Make one with `from_file`, `from_notebook` or `of`."""

    folder: Path = field(default_factory=Path)
    """What paths are relative to."""
    origin: str = "the settings"
    given: dict[str, Any] = field(default_factory=dict)
    """The settings as they were written."""
    overrides: dict[str, Any] = field(default_factory=dict)
    """The values given for provisions."""
    desk: DeskRulebook | None = field(default=None, repr=False)
    callers: dict[str, str] = field(default_factory=dict, repr=False, compare=False)
    """By each setting that did not come from `origin`, the call or command that passed it."""

    @classmethod
    def check(
        cls,
        given: Mapping[str, Any],
        folder: Path,
        origin: str,
        desk: DeskRulebook | None = None,
        callers: Mapping[str, str] | None = None,
    ) -> tuple["Settings", list[Problem]]:
        """Return the settings that are sound, and a problem for each of the others.

        `desk` is a rulebook already read.
        """
        given = {name: value for name, value in given.items() if value is not None}
        folder = Path(os.path.abspath(folder))
        callers = dict(callers or {})
        general: dict[str, Any] = {}
        overrides = {}
        problems = []
        for name in sorted(given, key=lambda name: name != "date_order"):  # the dates are read by it
            value = given[name]
            try:
                if name in DECLARATIONS:
                    general[name] = _parse(name, value, general.get("date_order", ""))
                else:
                    overrides[name] = _parse(name, value)
            except ValueError as error:
                place = ", ".join([callers.get(name, origin), name, *getattr(error, "keys", ())])
                problems.append(Problem(place, str(error)))
        try:
            desk = _desk_rulebook(general.get("rulebook", "base"), folder, callers.get("rulebook", origin), desk)
        except InputError as error:
            problems += error.problems
            desk = None
        settings = cls(
            **general, folder=folder, origin=origin, given=given, overrides=overrides, desk=desk, callers=callers
        )
        return settings, problems

    @classmethod
    def of(cls, given: Mapping[str, Any], folder: Path = Path(), origin: str = "the settings") -> "Settings":
        """Make settings from a mapping. None leaves a setting at its default."""
        return _raise_any_problems(*cls.check(given, folder, origin))

    @classmethod
    def from_file(cls, path: str | Path, **changes: Unpack[Keywords]) -> "Settings":
        """Read a parameter file or a run folder."""
        given, file = read_settings(Path(path))
        return _raise_any_problems(
            *cls.check({**given, **changes}, file.parent, file.name, None, dict.fromkeys(changes, CALL))
        )

    @classmethod
    def from_notebook(cls, namespace: Mapping[str, Any], report: str = "") -> "Settings":
        """Collect a notebook's parameters: `Settings.from_notebook(globals())`.

        `report` is the report that the notebook makes. Parameters that it cannot show are then refused.
        """
        if run := notebook.current_run():
            settings: Settings = run.analysis.settings
            notebook.refuse_rival_parameters(namespace, settings.written)
            return settings
        given = notebook.parameters(namespace)
        if namespace.get("params") and not given.keys() & {"inputs", "files", "queries"}:
            in_file, file = read_settings(Path(namespace["params"]))
            callers = dict.fromkeys(given, _PARAMETERS)
            settings = _raise_any_problems(*cls.check({**in_file, **given}, file.parent, file.name, None, callers))
        else:
            settings = cls.of(given, Path(), _PARAMETERS)
        if report and not notebook.can_show(report, settings.report):
            raise notebook.refuse_other_kind(settings.at("report"), settings.report, report)
        if report and not settings.report:
            return settings.changing(report=report)
        return settings

    def changing(self, **changes: Any) -> "Settings":
        """Return these settings with some changed. A desk's rulebook is read again only if `rulebook` changes."""
        desk = None if "rulebook" in changes else self.desk
        return _raise_any_problems(*self.check(self.given | changes, self.folder, self.origin, desk, self.callers))

    def passing(self, caller: str, /, **changes: Any) -> "Settings":
        """Return these settings with some changed, and attribute any fault in the changes to the caller."""
        return replace(self, callers=self.callers | dict.fromkeys(changes, caller)).changing(**changes)

    def at(self, name: str) -> str:
        """Return where a setting was given, for a message."""
        return f"{self.callers.get(name, self.origin)}, {name}"

    def path(self, written: str) -> Path:
        """Return a path that a setting gives, which is relative to the parameter file."""
        return path_in(self.folder, written)

    @cached_property
    def locations(self) -> dict[str, parsers.Location]:
        """Where each table of `files` is, and each source, whose name here is like `sources.margin`."""
        return self.files | {f"{SOURCES}{name}": location for name, location in self.sources.items()}

    def paths_of(self, table: str) -> tuple[str, ...]:
        """Return the paths or patterns that the settings give for a table or a source."""
        return self.locations[table].file if table in self.locations else ()

    @cached_property
    def written(self) -> dict[str, Any]:
        """What was given, all as text, so that a parameter file or a manifest can hold it."""
        return {name: parsers.as_text(value) for name, value in self.given.items()}

    def shown(self, name: str) -> str:
        """Return a setting's value in force, for a reader. It is blank if there is none."""
        if name in DECLARATIONS:
            return parsers.in_words(self.given.get(name, getattr(self, name)), bracketed=True)
        provision = self.rules.provisions.get(name)
        if provision is None or provision.value is None:
            return ""
        return provision.shown

    @cached_property
    def rules(self) -> rulebooks.Rulebook:
        """The rulebook in force, with this run's overrides."""
        if self.desk:
            return self.desk.rulebook.overriding(self.overrides)
        return rulebooks.load(self.rulebook).overriding(self.overrides)

    @property
    def zone(self) -> tzinfo:
        """The zone of times that give none."""
        zone = local_zone(self.time_zone)
        assert zone is not None
        return zone

    @property
    def calendar(self) -> Calendar:
        """The Business Days."""
        return Calendar(frozenset(self.closed_days), frozenset(self.open_days))

    def __dir__(self) -> list[str]:
        return [*declared(), "from_file", "from_notebook", "of"]


def _raise_any_problems(settings: Settings, problems: list[Problem]) -> Settings:
    if problems:
        raise InputError(problems)
    return settings


def _desk_rulebook(written: str, folder: Path, origin: str, known: DeskRulebook | None) -> DeskRulebook | None:
    if written in rulebooks.NAMES:
        return None
    return known or read_desk_rulebook(path_in(folder, written), f"{origin}, rulebook")
