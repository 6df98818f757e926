"""All of a report's inputs, read and checked together."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import yaml

from clearinglib.core.doubts import Doubt
from clearinglib.core.errors import InputError, Problem, refuse
from clearinglib.core.progress import progress
from clearinglib.inputs import limits, stored
from clearinglib.inputs.earlier import SUPERSEDED, EarlierEdition, PastRun, read_edition, read_past_run
from clearinglib.inputs.files import templates
from clearinglib.inputs.files.disk import read_bytes
from clearinglib.inputs.locate import Locator, read_parts
from clearinglib.inputs.queries.jobs import start_worker
from clearinglib.inputs.queries.making import make_table
from clearinglib.inputs.queries.query import Query
from clearinglib.inputs.queries.sources import declared_schema
from clearinglib.inputs.services import FOLDER, find_services, placed_in, service_of
from clearinglib.inputs.settings.settings import SOURCES, Settings
from clearinglib.inputs.snapshot import Snapshot
from clearinglib.inputs.tables.currencies import convert
from clearinglib.inputs.tables.joining import repeated_parts
from clearinglib.inputs.tables.names import link, repeated_rows
from clearinglib.inputs.tables.repeats import keep_last
from clearinglib.inputs.tables.schema import PLAIN_WORDS, SCHEMAS, Schema, with_general_columns
from clearinglib.inputs.tables.table import F, InputTable, Part

_LOGOS = {".png": b"\x89PNG", ".jpg": b"\xff\xd8", ".jpeg": b"\xff\xd8", ".svg": b"<svg"}


@dataclass(frozen=True)
class Needs:
    """The tables that a report reads."""

    required: Sequence[Schema]
    optional: Sequence[Schema] = ()
    joins_services: bool = False
    """Whether it also reads those tables for each of the other `services`."""

    def __post_init__(self) -> None:
        optional = (*self.optional, SCHEMAS["fx"])  # any table may be in another currency
        object.__setattr__(self, "required", tuple(map(with_general_columns, self.required)))
        object.__setattr__(self, "optional", tuple(map(with_general_columns, optional)))


@dataclass(frozen=True)
class Service:
    """One service's drill, taken alone."""

    settings: Settings
    inputs: "Inputs"

    @property
    def name(self) -> str:
        """Which service it is: base, irs or cds."""
        return service_of(self.settings)


@dataclass
class Inputs:
    """The checked tables, and all that a run needs to keep them."""

    tables: dict[str, InputTable] = field(default_factory=dict)
    sources: dict[str, InputTable] = field(default_factory=dict)
    """The tables as delivered, by the names under which queries know them."""
    queries: Mapping[str, Query] = field(default_factory=dict)
    """By table, the query that made it."""
    unsound: set[str] = field(default_factory=set)
    """Tables with a problem. Checks across tables leave them out, so that one fault is not reported twice."""
    ignored: list[str] = field(default_factory=list)
    kept: dict[str, bytes] = field(default_factory=dict)
    """The very bytes that were read, by their path in a run folder."""
    homes: dict[str, list[str]] = field(default_factory=dict)
    """By table, those paths."""
    relocated: dict[str, Any] = field(default_factory=dict)
    """The path settings, rewritten to point at the copies in a run folder."""
    lookalikes: list[Doubt] = field(default_factory=list)
    """The files and sheets that look meant for a table which is missing, and whose name is a plain word."""
    services: tuple[Service, ...] = ()
    """The same drill in each other service."""
    history: list[PastRun] = field(default_factory=list)
    superseded: EarlierEdition | None = None
    as_superseded: "tuple[Settings, Inputs] | None" = None
    """That edition's own settings and inputs, if this release can read them."""
    logo: tuple[str, bytes] | None = None
    templates: dict[str, bytes] = field(default_factory=dict)
    """By setting, the organisation's own Word and PowerPoint files."""
    frames: Mapping[str, bytes] = field(default_factory=dict)
    """By table, each DataFrame that was given, as CSV."""
    snapshot: Snapshot = field(default_factory=Snapshot)

    @cached_property
    def digests(self) -> dict[str, str]:
        """The hash of each file that was read, by its path in a run folder."""
        return {path: stored.digest(data) for path, data in self.kept.items()}

    @property
    def doubts(self) -> list[Doubt]:
        """The doubts that were raised in finding and reading the tables."""
        tables = [*self.sources.values(), *self.tables.values()]
        return [*(doubt for table in tables for doubt in table.doubts), *self.lookalikes]

    def parts(self, table: InputTable) -> list[Part]:
        """Return a table's or a source's parts, each with its hash. A lone file is hashed only when this is asked."""
        homes = self.homes[table.schema.name]
        return [part if part.digest else part._replace(digest=self.digests[homes[0]]) for part in table.parts]

    def facts(self, table: str, kind: type[F]) -> tuple[F, ...]:
        """Return a table's rows as the rules take them. A table that was not given has none."""
        if table not in self.tables:
            return ()
        return self.tables[table].facts(kind)

    def sound(self, *tables: str) -> bool:
        """Return whether these tables were read with no problem."""
        return not self.unsound.intersection(tables)

    def without_files_over(self, size: int) -> "Inputs":
        """Return these inputs without their larger files, to pass to another process. Every hash is kept."""
        files = {path: data for path, data in self.snapshot.files.items() if len(data) <= size}
        kept = {path: data for path, data in self.kept.items() if len(data) <= size}
        lighter = replace(self, kept=kept, snapshot=replace(self.snapshot, files=files))
        lighter.digests = self.digests
        return lighter


def stored_settings(settings: Settings, inputs: Inputs, **changes: Any) -> bytes:
    """Return a parameter file whose paths point at a run's own copies, so that it opens wherever it is moved."""
    written = settings.written | inputs.relocated | changes
    written = {name: value for name, value in written.items() if value is not None}
    text = yaml.safe_dump(written, sort_keys=False, allow_unicode=True, width=10_000)
    return f"# This run's settings, pointed at its own copies of the inputs.\n{text}".encode()


def with_services(inputs: Inputs, services: tuple[Service, ...]) -> Inputs:
    """Return some inputs with these other services in place of any that they had, and with those services' files."""
    kept = {path: data for path, data in inputs.kept.items() if not path.startswith(f"{FOLDER}/")}
    digests = {path: digest for path, digest in inputs.digests.items() if not path.startswith(f"{FOLDER}/")}
    homes = []
    for service in services:
        folder = f"{FOLDER}/{service.name}"
        homes.append(f"{folder}/{stored.PARAMS}")
        kept[homes[-1]] = stored_settings(service.settings, service.inputs, report="drill")
        digests[homes[-1]] = stored.digest(kept[homes[-1]])
        kept |= {f"{folder}/{path}": data for path, data in service.inputs.kept.items()}
        digests |= {f"{folder}/{path}": digest for path, digest in service.inputs.digests.items()}
    joined = replace(inputs, services=services, kept=kept, relocated=inputs.relocated | {"services": homes or None})
    joined.digests = digests
    return joined


def read_inputs(
    locator: Locator, needs: Needs, services: tuple[Service, ...] | None = None
) -> tuple[Inputs, list[Problem]]:
    """Return whatever could be read, and every problem within the tables and in the ids that join them.

    `services` are the other services, if they have been read already.
    """
    inputs = Inputs(
        queries=locator.queries,
        kept=locator.kept,
        homes=locator.homes,
        frames=locator.frames,
        snapshot=locator.snapshot,
    )
    schemas = (*needs.required, *needs.optional)
    unread: set[str] = set()
    inputs.sources = read_sources(locator)
    problems: list[Problem] = []
    # The products table comes first, because it decides which columns activity needs.
    for schema in sorted(schemas, key=lambda schema: schema.name != "products"):
        required = schema in needs.required
        if schema.name == "activity" and ("products" in unread or inputs.tables.get("products")):
            schema = schema.not_needing("category")
        if schema.name == "accounts" and not (locator.has("positions") or locator.has("fills")):
            schema = schema.needing("loss")  # only a book can fill a blank one
        try:
            problems += _read_table(locator, schema, required, inputs)
        except InputError as error:
            problems += error.problems
            unread.add(schema.name)
    progress()
    closed_categories = any(schema.name == "categories" for schema in needs.required)
    unlinked = link(inputs.tables, unread, closed_categories)
    for name in locator.settings.repeats.keys() & inputs.tables.keys():
        inputs.tables[name] = keep_last(inputs.tables[name])
    for table in inputs.tables.values():
        unlinked += repeated_rows(table)
    if "fx" not in unread | inputs.unsound:
        unlinked += convert(inputs.tables, locator.settings.currency)
    inputs.unsound |= unread | _tables_blamed(unlinked, inputs)
    inputs.ignored = locator.ignored([schema.name for schema in schemas])
    inputs.relocated = locator.relocated()
    _keep_rulebook(inputs, locator.settings)
    problems += unlinked + _read_history(inputs, locator.settings) + _read_logo(inputs, locator.settings)
    problems += _read_templates(inputs, locator.settings)
    problems += _read_superseded(inputs, locator.settings, needs)
    if locator.settings.services and needs.joins_services:
        if services is None:
            services, service_problems = _read_services(locator.settings, needs)
            problems += service_problems
        inputs = with_services(inputs, services)
    return inputs, problems


def _read_services(settings: Settings, needs: Needs) -> tuple[tuple[Service, ...], list[Problem]]:
    """Return each other service that could be read, and every problem in their files."""
    try:
        others = find_services(settings)
    except InputError as error:
        return (), list(error.problems)
    services = []
    problems = []
    for other in others:
        try:
            inputs, service_problems = read_inputs(Locator(other), needs)
        except InputError as error:
            service_problems = list(error.problems)
        if not service_problems:
            services.append(Service(other, inputs))
        problems += placed_in(other, service_problems)
    return tuple(services), problems


def read_sources(locator: Locator) -> dict[str, InputTable]:
    """Return each source by its name, or raise InputError with the problems of them all."""
    settings = locator.settings
    if settings.queries:
        start_worker()  # it gets ready while the sources are read
    sources = {}
    problems: list[Problem] = []
    for name in settings.sources:
        progress(f"Reading {name}")
        try:
            sources[name], cell_problems = read_parts(locator, declared_schema(SOURCES + name, settings))
            problems += cell_problems or repeated_parts(sources[name])
        except InputError as error:
            problems += error.problems
    progress()
    if problems:
        raise InputError(problems)
    return sources


def _read_table(locator: Locator, schema: Schema, required: bool, inputs: Inputs) -> list[Problem]:
    """Add a table to the inputs, and return the problems in its cells. Raises if it cannot be read at all."""
    if not locator.has(schema.name):
        misses = locator.near_misses(schema.name)
        if misses and schema.name in PLAIN_WORDS:
            summary = f"A file or sheet that may be meant as {schema.name} is not read."
            for miss in misses:
                cure = f"Name it {schema.name} if it is that table, or else move it away."
                inputs.lookalikes.append(
                    Doubt(f"{schema.name}.unread", miss.place, summary, f"See {miss.place}.", cure)
                )
        elif misses:
            raise InputError(misses)
        if required:
            cure = f"Add a file or sheet named {schema.name}, or point to it with `files`."
            raise refuse(locator.settings.at("inputs"), f"The {schema.name} table is missing. {cure}")
        return []
    if query := locator.query_for(schema.name):
        table, problems = make_table(query, schema, inputs.sources, locator.settings)
    else:
        progress(f"Reading {schema.name}")
        table, problems = read_parts(locator, schema)
    inputs.tables[schema.name] = table
    if required and not len(table):
        cure = "Check its joins and conditions." if query else "Fill it in."
        raise refuse(table.file, f"It has headings but no rows. {cure}")
    if problems:
        inputs.unsound.add(schema.name)
    return problems


def _tables_blamed(problems: list[Problem], inputs: Inputs) -> set[str]:
    """Return the names of the tables in whose files these problems lie."""
    blamed = set()
    for name, table in inputs.tables.items():
        files = tuple(f"{file}," for file in (table.file, *(part.name for part in table.parts)))
        if any(f"{problem.place},".startswith(files) for problem in problems):
            blamed.add(name)
    return blamed


def _keep_rulebook(inputs: Inputs, settings: Settings) -> None:
    if settings.desk:
        home = inputs.relocated["rulebook"] = f"inputs/rulebook/{settings.desk.path.name}"
        inputs.kept[home] = settings.desk.data


def _read_history(inputs: Inputs, settings: Settings) -> list[Problem]:
    """Add the runs that `history` names to the inputs, oldest first, and return any problems."""
    problems: list[Problem] = []
    for number, written in enumerate(settings.history, 1):
        try:
            run, files = read_past_run(settings.path(written))
        except InputError as error:
            problems += error.problems
            continue
        if any(run.seal == earlier.seal for earlier in inputs.history):
            problems.append(Problem(settings.at("history"), f"{written} repeats an earlier run in the list. Keep one."))
            continue
        inputs.history.append(run)
        inputs.relocated.setdefault("history", []).append(f"inputs/history/{number}")
        for name, data in files.items():
            inputs.kept[f"inputs/history/{number}/{name}"] = data
    inputs.history.sort(key=lambda run: (run.date, run.created))
    return problems


def _read_superseded(inputs: Inputs, settings: Settings, needs: Needs) -> list[Problem]:
    """Read the edition that this one corrects, with its inputs, so that the two can be compared row by row."""
    if not settings.supersedes and settings.revision_reason:
        return [Problem(settings.at("supersedes"), "This is needed with revision_reason. Give the earlier run folder.")]
    if not settings.supersedes:
        return []
    if not settings.revision_reason:
        return [Problem(settings.at("revision_reason"), "This is needed with supersedes. Say what was corrected.")]
    folder = settings.path(settings.supersedes)
    try:
        inputs.superseded, files = read_edition(folder)
    except InputError as error:
        return list(error.problems)
    inputs.relocated["supersedes"] = SUPERSEDED
    inputs.kept |= {f"{SUPERSEDED}/{name}": data for name, data in files.items()}
    with suppress(InputError):  # this release may refuse what that edition's release read
        locator = Locator(Settings.from_file(folder))
        earlier, problems = read_inputs(locator, needs)
        if not problems:
            inputs.as_superseded = locator.settings, earlier.without_files_over(0)
    return []


def _read_templates(inputs: Inputs, settings: Settings) -> list[Problem]:
    """Add the Word and PowerPoint templates to the inputs, and return any problems."""
    problems: list[Problem] = []
    for setting in templates.KINDS:
        if not (written := getattr(settings, setting)):
            continue
        path = settings.path(written)
        try:
            data = templates.read(path, setting, settings.at(setting))
        except InputError as error:
            problems += error.problems
            continue
        home = inputs.relocated[setting] = f"inputs/{setting}/{path.name}"
        inputs.templates[setting] = inputs.kept[home] = data
    return problems


def _read_logo(inputs: Inputs, settings: Settings) -> list[Problem]:
    """Add the logo to the inputs, and return any problems."""
    if not settings.logo:
        return []
    path = settings.path(settings.logo)
    place = settings.at("logo")
    try:
        data = read_bytes(path, place, limits.LOGO_BYTES)
    except InputError as error:
        return list(error.problems)
    suffix = path.suffix.lower()
    if suffix not in _LOGOS or _LOGOS[suffix] not in data[:2000]:
        return [Problem(place, "It is not a PNG, JPEG or SVG picture. Save it as one of those.")]
    inputs.logo = suffix, data
    home = inputs.relocated["logo"] = f"inputs/logo/{path.name}"
    inputs.kept[home] = data
    return []
