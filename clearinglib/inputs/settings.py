"""Every setting, declared once. The rulebooks declare those that override a provision."""

import codecs
import os
import re
from collections.abc import Callable, Mapping
from datetime import date
from fractions import Fraction
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any
from zoneinfo import ZoneInfo

from pydantic import BaseModel, ConfigDict, Field, PlainValidator, ValidationError

from clearinglib.core import scalars
from clearinglib.core.calendar import Calendar
from clearinglib.core.errors import InputError, Problem, quoted, suggest
from clearinglib.inputs.headings import unit_named
from clearinglib.inputs.schema import SCHEMAS
from clearinglib.rules import rulebook as rulebooks
from clearinglib.rules.tear_ups import MODES

ANALYSES = ("drill", "selection", "fund", "stress")
REPORTS = (*ANALYSES, "investigation")
Parser = Callable[[Any], Any]


def _text(value: object) -> str:
    if isinstance(value, bool | dict | list):
        raise ValueError("Text is needed here. Put it in quotes.")
    if re.search(r"[\x00-\x08\x0b-\x1f\ud800-\udfff]", str(value)):
        raise ValueError("The text holds a control character. Retype it, in single quotes.")
    return str(value).strip()


def _one_of(*choices: str) -> PlainValidator:
    return PlainValidator(lambda value: scalars.choice(value, choices))


def _list_of(parse: Parser) -> PlainValidator:
    return PlainValidator(lambda value: tuple(map(parse, value if isinstance(value, list | tuple) else [value])))


def _mapping(value: object, parse: Parser, example: str, known: list[str] | None = None) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        raise ValueError(f"A mapping is needed here. Write it like {example}.")
    for key in value:
        if known and scalars.word(key) not in known:
            raise ValueError(f"{quoted(key)} is not known. {suggest(str(key), known, 'Use: ' + ', '.join(known))}")
    return {scalars.word(key): parse(item) for key, item in value.items()}


def _by_table(parse: Parser, example: str) -> PlainValidator:
    return PlainValidator(lambda value: _mapping(value, parse, example, list(SCHEMAS)))


def _columns(value: object) -> dict[str, dict[str, str]]:
    example = "{members: {member: Firm ID}}"
    tables = _mapping(value, lambda own: own, example, list(SCHEMAS))
    return {t: _mapping(own, _text, example, [c.name for c in SCHEMAS[t].columns]) for t, own in tables.items()}


def _weights(value: object) -> dict[str, Fraction]:
    weights = _mapping(value, scalars.share, "{performance_bond: 0.95, volume: 0.05}")
    if sum(weights.values()) != 1:
        raise ValueError(f"The weights add up to {float(sum(weights.values())):g}. Make them add up to 1.")
    return weights


def _unit(value: object) -> int:
    if (scale := unit_named(str(value))) is None:
        raise ValueError(f"{quoted(value)} is not a unit. Write ones, thousands, millions or billions.")
    return scale


def _report(value: object) -> str:
    if _text(value).lower().endswith(".ipynb"):
        return _text(value)
    try:
        return scalars.choice(value, REPORTS)
    except ValueError as error:
        raise ValueError(f"{error} Or give the path of your own notebook.") from None


def _accepted_by(check: Callable[[str], object], cure: str) -> PlainValidator:
    def parse(value: object) -> str:
        try:
            if check(_text(value)) is not None:
                return _text(value)
        except (LookupError, ValueError, OSError):
            pass
        raise ValueError(f"{quoted(value)} is not valid. {cure}")

    return PlainValidator(parse)


def _extra(value: object) -> dict[str, Any]:
    extra = _mapping(value, lambda item: item, "{threshold: 5}")
    for name in extra:
        if not re.fullmatch(r"[a-z]\w*", name, re.ASCII) or name in {*names(), "params"}:
            raise ValueError(f"{quoted(name)} cannot be a parameter. Use a plain name that is not a setting's.")
    return extra


Text = Annotated[str, PlainValidator(_text)]
Flag = Annotated[bool, PlainValidator(scalars.flag)]
Days = Annotated[tuple[date, ...], _list_of(scalars.day)]
Texts = Annotated[tuple[str, ...], _list_of(_text)]
Zone = Annotated[str, _accepted_by(ZoneInfo, "Write a zone like America/Chicago or UTC.")]
Encoding = Annotated[str, _accepted_by(lambda name: codecs.lookup(name) and "".encode(name), "Write it like cp1252.")]
Currency = Annotated[str, _accepted_by(re.compile("[A-Z]{3}").fullmatch, "Write three capitals, like EUR.")]
Colour = Annotated[str, _accepted_by(re.compile("#[0-9A-Fa-f]{6}").fullmatch, "Write it in quotes, like '#14507a'.")]


def _setting(default: Any, says: str, *reports: str) -> Any:
    return Field(default, description=says, json_schema_extra={"reports": list(reports or ANALYSES)})


class Settings(BaseModel):
    """A run's settings, checked. Make one with `from_file`, `from_notebook` or `of`."""

    model_config = ConfigDict(frozen=True)

    report: Annotated[str, PlainValidator(_report)] = _setting("", f"{', '.join(REPORTS)}, or your notebook's path")
    analysis: Annotated[str, _one_of(*ANALYSES)] = _setting(
        "", "What an investigation or your own notebook opens; by default, whatever the tables suit"
    )
    inputs: Text = _setting("", "A folder with a file per table, or a workbook with a sheet per table")
    files: Annotated[dict[str, str], _by_table(_text, "{members: firms.csv}")] = _setting({}, "Tables kept elsewhere")
    title: Text = _setting("", "The report's title")
    as_of: Annotated[date | None, PlainValidator(scalars.day)] = _setting(
        None, "The report's date, and the last day of a selection's or fund's window"
    )
    rulebook: Annotated[str, _one_of(*rulebooks.NAMES)] = _setting("base", ", ".join(rulebooks.NAMES))
    data: Annotated[str, _one_of("drill", "fictional", "actual")] = _setting(
        "drill", "drill (amounts are hypothetical), fictional or actual"
    )
    currency: Currency = _setting("USD", "The currency that amounts are shown in, with no conversion")
    decision: Text = _setting("", "The decision requested, in place of the computed one")
    commentary: Text = _setting("", "The analyst's own words; a blank line starts a paragraph")
    prepared_by: Text = _setting("", "For the sign-off block")
    reviewed_by: Text = _setting("", "For the sign-off block")
    status: Annotated[str, _one_of("draft", "final")] = _setting("draft", "draft or final")
    prices: Annotated[str, _one_of("bidder_pays", "clearing_house_pays")] = _setting(
        "", "What a positive price means: bidder_pays or clearing_house_pays", "drill"
    )
    tear_up: Annotated[str, _one_of(*MODES)] = _setting("none", ", ".join(MODES), "drill")
    tear_up_products: Texts = _setting((), "The products that `tear_up: products` closes", "drill")
    fund_size: Annotated[int | None, PlainValidator(scalars.money)] = _setting(None, "In place of Cover 2", "fund")
    fund_weights: Annotated[dict[str, Fraction], PlainValidator(_weights)] = _setting(
        {}, "Each factor's weight; they must add up to 1", "fund"
    )
    closed_days: Days = _setting((), "Dates that are not Business Days", "drill", "selection", "fund")
    open_days: Days = _setting((), "Dates that are Business Days", "drill", "selection", "fund")
    history: Texts = _setting((), "The run folders of earlier drills and selections", "drill", "selection")
    member: Text = _setting("", "The firm that an investigation starts from", "drill", "selection")
    anonymize: Flag = _setting(False, "Make an edition that identifies no firm")
    member_sheets: Flag = _setting(False, "Also make a PDF for each member", "drill", "selection")
    organisation: Text = _setting("", "Your organisation's name")
    logo: Text = _setting("", "A PNG, JPEG or SVG file")
    accent: Colour = _setting("#14507a", "The accent colour")
    confidentiality: Text = _setting("Confidential", "The line at the foot of each page")
    paper: Annotated[str, _one_of("letter", "a4")] = _setting("letter", "letter or a4")
    columns: Annotated[dict[str, dict[str, str]], PlainValidator(_columns)] = _setting(
        {}, "Your own headings, by table"
    )
    units: Annotated[dict[str, int], _by_table(_unit, "{members: thousands}")] = _setting(
        {}, "The unit of a table's money: ones, thousands, millions or billions"
    )
    date_order: Annotated[str, _one_of("month_first", "day_first")] = _setting(
        "", "month_first or day_first, where a column cannot tell"
    )
    decimal_mark: Annotated[str, _one_of("point", "comma")] = _setting("", "point or comma, where a file cannot tell")
    time_zone: Zone = _setting("America/Chicago", "The zone of times that give none")
    encoding: Encoding = _setting("", "The encoding of text files that are not Unicode; by default cp1252")
    extra: Annotated[dict[str, Any], PlainValidator(_extra)] = _setting({}, "Parameters for your own notebook, as text")

    folder: Path = Path()
    """What paths are relative to."""
    origin: str = "the settings"
    given: dict[str, Any] = Field(default_factory=dict)
    """The settings as they were written."""
    overrides: dict[str, Any] = Field(default_factory=dict)

    @classmethod
    def check(cls, given: Mapping[str, Any], folder: Path, origin: str) -> tuple["Settings", list[Problem]]:
        """The settings that are sound, and a problem for each of the others."""
        faults, overrides, fields = {}, {}, {}
        for name, value in given.items():
            if name in rulebooks.settable():
                try:
                    overrides[name] = rulebooks.settable()[name].parse(value)
                except ValueError as error:
                    faults[name] = str(error)
            elif name in names():
                fields[name] = value
            else:
                faults[name] = "There is no such setting. " + suggest(name, names(), "Remove it.")
        context = {
            "folder": Path(os.path.abspath(folder)),
            "origin": origin,
            "given": dict(given),
            "overrides": overrides,
        }
        try:
            settings = cls.model_validate(fields | context)
        except ValidationError as errors:
            faults |= {str(e["loc"][0]): e["msg"].removeprefix("Value error, ") for e in errors.errors()}
            settings = cls.model_validate({name: v for name, v in fields.items() if name not in faults} | context)
        return settings, [Problem(settings.at(name), faults[name]) for name in given if name in faults]

    @classmethod
    def of(cls, given: Mapping[str, Any], folder: Path = Path(), origin: str = "the settings") -> "Settings":
        settings, problems = cls.check({name: v for name, v in given.items() if v is not None}, folder, origin)
        if problems:
            raise InputError(problems)
        return settings

    @classmethod
    def from_file(cls, path: str | Path, **changes: Any) -> "Settings":
        """Read a parameter file or a run folder."""
        from clearinglib.inputs.params import read_settings

        given, file = read_settings(Path(path))
        return cls.of(given | changes, file.parent, file.name)

    @classmethod
    def from_notebook(cls, namespace: Mapping[str, Any]) -> "Settings":
        """Collect a notebook's parameters: `Settings.from_notebook(globals())`."""
        from clearinglib.inputs.notebook import collect

        return collect(namespace)

    def changing(self, **changes: Any) -> "Settings":
        return self.of(self.given | changes, self.folder, self.origin)

    def at(self, name: str) -> str:
        return f"{self.origin}, {name}"

    def path(self, written: str) -> Path:
        """A path as Windows, macOS or Linux writes it, relative to the parameter file."""
        return self.folder / os.path.expanduser(written.replace("\\", "/"))

    @cached_property
    def rules(self) -> rulebooks.Rulebook:
        return rulebooks.load(self.rulebook).overriding(self.overrides)

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)

    @property
    def calendar(self) -> Calendar:
        return Calendar(frozenset(self.closed_days), frozenset(self.open_days))


def declared(report: str = "") -> dict[str, str]:
    """What each general setting says: all of them, or those that one kind of report uses."""
    return {
        name: field.description
        for name, field in Settings.model_fields.items()
        if field.description and (not report or report in field.json_schema_extra["reports"])  # type: ignore[index,operator]
    }


def names() -> list[str]:
    return [*declared(), *rulebooks.settable()]
