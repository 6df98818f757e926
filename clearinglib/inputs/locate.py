"""Finds the files, sheets or DataFrame that hold each table, and reads them as one table."""

import os
import re
import unicodedata
from collections.abc import Collection, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fnmatch import fnmatch
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from clearinglib.core.doubts import Doubt
from clearinglib.core.errors import InputError, Problem, nearest, quoted, refuse
from clearinglib.inputs import stored
from clearinglib.inputs.files import sqlite
from clearinglib.inputs.files.disk import decode, read_bytes
from clearinglib.inputs.files.sheet import Sheet
from clearinglib.inputs.files.text_files import LARGE
from clearinglib.inputs.queries.query import Query
from clearinglib.inputs.queries.sources import read_source
from clearinglib.inputs.settings.parsers import as_text
from clearinglib.inputs.settings.settings import SOURCES, Settings
from clearinglib.inputs.sheets import HIDDEN, PACKED, SUFFIXES, WORKBOOKS, Opener, suffix_of
from clearinglib.inputs.snapshot import Snapshot
from clearinglib.inputs.tables.headings import squeeze
from clearinglib.inputs.tables.joining import joined
from clearinglib.inputs.tables.known import COLUMNS
from clearinglib.inputs.tables.reader import read_table, wanted_by
from clearinglib.inputs.tables.schema import Schema
from clearinglib.inputs.tables.table import InputTable, Part

if TYPE_CHECKING:
    from clearinglib.inputs.files.workbooks.book import Workbook

_UNREADABLE = (".xls", ".xlsb", ".ods", ".numbers", ".json", ".dat", ".tab", ".psv", "")
_TABLES = {squeeze(name): name for name in COLUMNS}
_NEARLY_THE_NAME = 0.8


def _is_named_as_a_copy(name: str, stem: str) -> bool:
    """Return whether a file is named as a copy or a sequel of another is: `bids (2).csv` or `bids_late.csv`."""
    ending = r"[\W_]*(\d\d?|copy|part ?\d+|late|resen[dt]|extra|more|cont(inued)?)[\W_]*"
    return re.fullmatch(re.escape(stem) + ending, Path(name).stem, re.IGNORECASE) is not None


def _nearly_matches(name: str, path: Path) -> bool:
    """Return whether a file matches a pattern but for its format, or is named as a copy of the file at a path."""
    if "*" in path.stem:
        return fnmatch(Path(name).stem.casefold(), path.stem.casefold())
    return _is_named_as_a_copy(name, path.stem)


def is_a_path(query: str) -> bool:
    """Return whether a query is given as the path of its file."""
    return "\n" not in query and query.lower().endswith(".sql")


@dataclass
class Locator:
    """The files, sheets and DataFrames on offer. It keeps the bytes of each one that it opens."""

    settings: Settings
    frames: Mapping[str, bytes] = field(default_factory=dict)
    """By table, a DataFrame as CSV. It comes before any file."""
    snapshot: Snapshot = field(default_factory=Snapshot)
    offered: dict[str, list[str]] = field(default_factory=dict)
    """By table, the files or sheets of `inputs` that have its name."""
    others: list[str] = field(default_factory=list)
    book: "Workbook | None" = None
    other_books: dict[tuple[str, bytes], "Workbook"] = field(default_factory=dict)
    """The workbooks that are open. One may hold several tables, or be searched for a stray part of every table."""
    kept: dict[str, bytes] = field(default_factory=dict)
    """By its path in a run folder, each file that was read."""
    homes: dict[str, list[str]] = field(default_factory=dict)
    """By table, those paths."""
    passed_over: dict[str, list[str]] = field(default_factory=dict)
    """By table, the files and sheets that lay among its parts, or that look like more of it, and were not read."""
    companions: list[str] = field(default_factory=list)
    """The logs and checksums that lay among any table's parts."""
    queries: dict[str, Query] = field(default_factory=dict)
    """By table, each query that was run."""

    def __post_init__(self) -> None:
        for name in self._listing():
            if table := self._table_named(name):
                self.offered.setdefault(table, []).append(name)
            elif not name.endswith("/"):
                self.others.append(name)

    def _table_named(self, name: str) -> str | None:
        """Return the table that a file, folder or sheet is named after, if any."""
        if self.book:
            return _TABLES.get(squeeze(name))
        stem = Path(re.sub(r"(?i)\.gz$", "", name))
        if name.endswith("/") or suffix_of(name) in PACKED or suffix_of(name) in SUFFIXES:
            return _TABLES.get(squeeze(stem.stem if suffix_of(stem.name) in (*SUFFIXES, *PACKED) else stem.name))
        return None

    def _listing(self) -> list[str]:
        """Return the names in the `inputs` folder, or the titles in the `inputs` workbook, which is then open."""
        if not self.settings.inputs:
            return []
        path = self.settings.path(self.settings.inputs)
        place = self.settings.at("inputs")
        if (names := self.snapshot.listing(path, place)) is not None:
            return names
        if path.suffix.lower() not in WORKBOOKS:
            message = f"{path} is not a folder or an xlsx workbook. Paths start from {self.settings.folder}."
            raise refuse(place, message)
        from clearinglib.inputs.files.workbooks.book import Workbook

        data = self.kept[f"inputs/{path.name}"] = self.snapshot.read(path, place)
        self.book = Workbook(path.name, data)
        return list(self.book.titles)

    def has(self, table: str) -> bool:
        """Return whether anything is on offer for a table."""
        return any(table in given for given in (self.frames, self.settings.files, self.settings.queries, self.offered))

    def ignored(self, wanted: Collection[str]) -> list[str]:
        """Return what is on offer and is not read."""
        ignored = self._unclaimed() + self.companions
        for table, offered in self.offered.items():
            names = [name for name in offered if not name.endswith("/")]  # a run keeps `files` in such folders
            if table in self.frames:
                ignored += [f"{name} (replaced by a DataFrame)" for name in names]
            elif table in self.settings.files:
                ignored += [f"{name} (replaced by the files setting)" for name in names]
            elif table in self.settings.queries:
                ignored += [f"{name} (replaced by a query)" for name in names if not self._is_claimed(name)]
            elif table not in wanted:
                ignored += names
            else:
                ignored += [name for name in offered if name != self._chosen(table)[0]]
        for table in self.settings.files.keys() - wanted:
            ignored += self.settings.paths_of(table)
        ignored += [f"the {table} query" for table in self.settings.queries.keys() - wanted]
        ignored += [f"the {table} DataFrame" for table in self.frames if table not in wanted]
        return sorted(ignored)

    def _unclaimed(self) -> list[str]:
        """Return the files and sheets of `inputs` that belong to no table."""
        return [name for name in self.others if not self._is_claimed(name)]

    def _is_claimed(self, name: str) -> bool:
        """Return whether the settings give a file or sheet of `inputs` to a table, a source or a query."""
        if self.book:
            return any(name.casefold() == location.sheet.casefold() for location in self.settings.locations.values())
        return (self.settings.path(self.settings.inputs) / name).resolve() in self._claimed

    @cached_property
    def _claimed(self) -> set[Path]:
        """Every file that the settings give to a table, a source or a query."""
        claimed = {self.settings.path(query).resolve() for query in self.settings.queries.values() if is_a_path(query)}
        claimed.update(self.settings.path(written).resolve() for written in self.settings.services)
        for table, location in self.settings.locations.items():
            for written in location.file:
                with suppress(InputError):  # a path that leads nowhere is refused when its table is read
                    claimed.update(path.resolve() for path in self._expand(table, written).values())
        return claimed

    def _place_of(self, table: str) -> str:
        """Return the setting that says where a table or a source is."""
        if table.startswith(SOURCES):
            return f"{self.settings.at('sources')}, {table.removeprefix(SOURCES)}"
        return self.settings.at("files")

    def _expand(self, table: str, written: str) -> dict[str, Path]:
        return self.snapshot.expand(self.settings.folder, self.settings.path(written), self._place_of(table))

    def query_for(self, table: str) -> Query | None:
        """Return the query that makes a table, if one does, and keep the file that it is in."""
        written = self.settings.queries.get(table)
        place = f"{self.settings.at('queries')}, {table}"
        if written is None or table in self.frames:
            return None
        if table in self.settings.files:
            raise refuse(place, "`files` gives this table too. Keep one, or list that file under `sources`.")
        self.queries[table] = Query(written, place)
        self.homes[table] = []
        if is_a_path(written):
            path = self.settings.path(written)
            self.homes[table] = [f"inputs/queries/{table}.sql"]
            data = self.kept[self.homes[table][0]] = self.snapshot.read(path, place)
            self.queries[table] = Query(decode(data, path.name).replace("\r\n", "\n"), path.name, is_a_file=True)
        return self.queries[table]

    def near_misses(self, table: str) -> list[Problem]:
        """Return a problem for each file or sheet that looks meant for a missing table.

        To ignore one would change the answer.
        """
        problems = []
        for name in self._unclaimed():
            if self.book and name in self.book.hidden:
                continue
            if self.book:
                place = f"{self.book.name}, sheet {name}"
                stem = name
                cure = f"Rename it to {table}"
            elif Path(name).suffix.lower() in (*SUFFIXES, *PACKED, *_UNREADABLE):
                place = name
                stem = name.partition(".")[0]
                cure = f"Save it as {table}.csv, or point to it with `files`"
            else:
                continue
            if self._looks_like(stem, table):
                message = f"This looks like the {table} table, which is missing. {cure}; or move it away if it is not."
                problems.append(Problem(place, message))
        return problems

    def _looks_like(self, stem: str, table: str) -> bool:
        """Return whether a name is a misspelling of a table's, or has it among its words."""
        if nearest(squeeze(stem), _TABLES, _NEARLY_THE_NAME) == squeeze(table):
            return True
        words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=auction)", " ", stem).casefold())
        of_another = any(self.has(word) for word in words if word != table and word in COLUMNS)
        return table in words and not of_another

    def _chosen(self, table: str) -> list[str]:
        """Return the best of the files or sheets that are offered for a table.

        A file comes before an archive or a folder of the same name, and a visible sheet before a hidden one.
        """
        names = self.offered[table]
        if self.book:
            return [name for name in names if name not in self.book.hidden] or names
        return [name for name in names if suffix_of(name) in SUFFIXES and not name.endswith("/")] or names

    def described(self, table: str) -> str:
        """Return where a table of several parts comes from."""
        written = self.settings.paths_of(table) or self.offered.get(table, [])
        return written[0].rstrip("/") if len(written) == 1 else f"the {table} files"

    def open(self, schema: Schema) -> Iterator[tuple[Sheet, bytes]]:
        """Yield each sheet that holds a part of a table, with the bytes that it is in."""
        table = schema.name
        opener = Opener(wanted_by(self.settings, schema), self.settings.encoding)
        self.passed_over[table] = opener.passed_over
        if table in self.frames:
            yield self._open_frame(table, replace(opener, encoding=""))
        elif table in self.settings.locations:
            opener.location = self.settings.locations[table]
            opener.books = self.other_books
            yield from self._open_files(table, self.settings.paths_of(table), opener)
            opener.passed_over += self._narrowly_missed(table)
        else:
            yield from self._open_offered(table, opener)
            opener.passed_over += [name for name in self._unclaimed() if self._could_be_a_part(name, opener)]
            if not self.book:
                opener.passed_over += [name for name in self.offered[table] if name not in self._chosen(table)]
        self.companions += opener.companions

    def _could_be_a_part(self, name: str, opener: Opener) -> bool:
        """Return whether a file or sheet of `inputs` that no table reads may hold more of this one."""
        if self.book:
            return name not in self.book.hidden and opener.could_be_a_part(self.book.sheet(name))
        table = opener.wanted.schema.name
        path = self.settings.path(self.settings.inputs) / name
        if _is_named_as_a_copy(name, table):
            return suffix_of(name) in (*SUFFIXES, *PACKED, *_UNREADABLE)
        if suffix_of(name) not in (*SUFFIXES, *PACKED):
            return False
        try:
            if table not in name.casefold() and path.stat().st_size > LARGE:
                return False  # it would be opened again for every table
            trial = Opener(opener.wanted, opener.encoding, books=self.other_books)  # it has its own allowance
            sheets = trial.sheets(name, read_bytes(path, name), is_one_of_several=False)
            return any(opener.could_be_a_part(replace(sheet, name=name)) for sheet, _ in sheets)
        except (InputError, OSError):
            return False

    def _narrowly_missed(self, table: str) -> Iterator[str]:
        """Yield the files that `files` just misses: a copy of one that it names, or a match in another format."""
        for written in self.settings.paths_of(table):
            path = self.settings.path(written)
            if not path.suffix:
                continue
            for name in self.snapshot.listing(path.parent, self._place_of(table)) or ():
                is_a_table = suffix_of(name) in (*SUFFIXES, *PACKED, ".xls") and not name.endswith("/")
                if not is_a_table or not _nearly_matches(name, path) or self._table_named(name):
                    continue
                if (path.parent / name).resolve() not in self._claimed:
                    yield name

    def _open_offered(self, table: str, opener: Opener) -> Iterator[tuple[Sheet, bytes]]:
        name, *rivals = self._chosen(table)
        if rivals:
            message = f"Each could be the {table} table. Keep one, or choose with `files`."
            raise refuse(" and ".join([name, *rivals]), message)
        if self.book:
            if name in self.book.hidden:
                raise refuse(f"{self.book.name}, sheet {name}", HIDDEN)
            self.homes[table] = [f"inputs/{self.book.name}"]
            yield self.book.sheet(name), self.kept[self.homes[table][0]]
        elif name.endswith("/"):
            yield from self._open_files(table, [f"{self.settings.inputs}/{name}"], opener)
        else:
            self.homes[table] = [f"inputs/{name}"]
            data = self.kept[f"inputs/{name}"] = self._read(self.settings.path(self.settings.inputs) / name, name)
            yield from opener.sheets(name, data, is_one_of_several=False)

    def _open_frame(self, table: str, opener: Opener) -> tuple[Sheet, bytes]:
        home = f"inputs/{table}.csv"
        self.homes[table] = [home]
        self.kept[home] = self.frames[table]
        sheet = opener.text(f"the {table} DataFrame", self.kept[home])
        sheet.notes.append(f"a run keeps it as {home}")
        return sheet, self.kept[home]

    def _open_files(self, table: str, written: Sequence[str], opener: Opener) -> Iterator[tuple[Sheet, bytes]]:
        files = self._name_uniquely(table, written)
        is_one_file = len(written) == 1 and list(files.values()) == [self.settings.path(written[0])]
        self.homes[table] = [f"inputs/{table.replace('.', '/')}/{name}" for name in files]
        if opener.location.sheet or opener.location.table:  # a run keeps one copy of a file that holds several tables
            sharers = [other for other in self.homes if self.settings.paths_of(other) == tuple(written)]
            self.homes[table] = self.homes[sharers[0]]
        for (name, path), home in zip(files.items(), self.homes[table], strict=True):
            data = self.kept[home] = self._read(path, self._place_of(table))
            if opener.location.table and sqlite.has_unsaved_changes(path):
                raise refuse(
                    name, "Its latest rows are still in a journal beside it. Close the program that writes it."
                )
            yield from opener.sheets(name, data, is_one_of_several=not is_one_file)

    def _name_uniquely(self, table: str, written: Sequence[str]) -> dict[str, Path]:
        """Return each file by a name that no other has on any system.

        The name starts with any folders such as `month=3` that the file is in.
        """
        files: dict[str, Path] = {}
        taken: set[str] = set()
        for pattern in written:
            partitions = [part for part in re.split(r"[/\\]", pattern)[:-1] if "=" in part and "*" not in part]
            for name, path in self._expand(table, pattern).items():
                folders = [] if "/" in name else partitions  # a name with folders has its own already
                name = unique = "/".join([*folders, unicodedata.normalize("NFC", name)])
                if unique.casefold() in taken:
                    unique = f"{path.parent.name}/{name}"
                while unique.casefold() in taken:
                    unique = f"{len(files) + 1}/{unique}"
                files[unique] = path
                taken.add(unique.casefold())
        return files

    def _read(self, path: Path, place: str) -> bytes:
        if not os.path.isfile(path) or path.stat().st_size <= LARGE:
            return self.snapshot.read(path, place)
        with ThreadPoolExecutor(1) as pool:  # a large file is read while its parser is imported
            reading = pool.submit(self.snapshot.read, path, place)
            import_module("clearinglib.inputs.files.large_text")
        return reading.result()

    def relocated(self) -> dict[str, Any]:
        """Return the settings of paths pointed at a run's own copies, for its parameter file. None removes one."""
        inputs = f"inputs/{self.book.name}" if self.book else None
        files: dict[str, Any] = {}
        sources = {}
        queries = {}
        for table, homes in self.homes.items():
            location = self.settings.locations.get(table) if table not in self.frames else None
            picked = {key: value for key, value in location._asdict().items() if value} if location else {}
            if table in self.queries:
                queries[table] = homes[0] if homes else self.queries[table].sql
            elif table.startswith(SOURCES):
                sources[table.removeprefix(SOURCES)] = as_text(picked | {"file": homes})
            elif len(picked) > 1:
                files[table] = picked | {"file": homes}
            elif homes == [inputs]:
                continue
            elif len(homes) > 1:
                files[table] = homes
            elif self.book or homes[0].count("/") > 1:
                files[table] = homes[0]
            else:
                inputs = "inputs"
        return {"inputs": inputs, "files": files or None, "sources": sources or None, "queries": queries or None}


def read_parts(locator: Locator, schema: Schema) -> tuple[InputTable, list[Problem]]:
    """Read and join the parts of a table. All are read, so that a fault in one does not hide those in others."""
    tables: list[InputTable] = []
    problems: list[Problem] = []
    unreadable = False
    rows = 0
    read = read_source if schema.is_a_source else read_table
    for sheet, data in locator.open(schema):
        try:
            table, table_problems = read(sheet, schema, locator.settings)
        except InputError as error:
            problems += error.problems
            unreadable = True
            continue
        homes = locator.homes[schema.name]
        is_the_file = len(homes) == 1 and data is locator.kept[homes[0]]
        table.parts = [Part(table.file, len(table), "" if is_the_file else stored.digest(data))]
        tables.append(table)
        problems += table_problems
        rows += len(table)
        if rows > schema.most_rows:
            message = f"It has more rows than the limit of {schema.most_rows:,}. Check that these are the right files."
            raise refuse(locator.described(schema.name), message)
    if unreadable:
        raise InputError(problems)
    if not tables:
        raise refuse(locator.described(schema.name), "It holds no CSV, workbook or Parquet file. Check the path.")
    if schema.is_a_source:
        _refuse_unlike_parts(tables)
    table = joined(tables, locator.described(schema.name))
    summary = f"A file or sheet that may hold more of {schema.name} is not read."
    cure = "If it does, list it beside the other parts in the parameter file, as CSV or xlsx. If not, move it away."
    for name in locator.passed_over[schema.name]:
        table.doubts.append(Doubt(f"{schema.name}.unread", name, summary, f"See {name}.", cure))
    return table, problems


def _refuse_unlike_parts(tables: Sequence[InputTable]) -> None:
    """Refuse a source whose parts do not all have the same columns."""
    for table in tables:
        if differing := sorted(table.columns.keys() ^ tables[0].columns.keys()):
            message = f"Only one of this and {tables[0].file} has the column {quoted(differing[0])}."
            raise refuse(table.file, f"{message} List them as two sources, and join those with UNION ALL BY NAME.")
