"""Which file, sheet or DataFrame holds each table."""

import re
import unicodedata
from collections.abc import Collection, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fnmatch import fnmatch
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from clearinglib.core.errors import InputError, Problem, nearest, refuse
from clearinglib.inputs.files.disk import read_bytes
from clearinglib.inputs.files.sheet import Sheet
from clearinglib.inputs.files.text_files import LARGE
from clearinglib.inputs.settings.settings import Settings
from clearinglib.inputs.sheets import HIDDEN, PACKED, SUFFIXES, WORKBOOKS, Opener, suffix_of
from clearinglib.inputs.snapshot import Snapshot
from clearinglib.inputs.tables.headings import squeeze
from clearinglib.inputs.tables.known import COLUMNS
from clearinglib.inputs.tables.reader import wanted_by
from clearinglib.inputs.tables.schema import Schema

if TYPE_CHECKING:
    from clearinglib.inputs.files.workbooks.book import Workbook

_UNREADABLE = (".xls", ".xlsb", ".ods", ".numbers", ".json", ".dat", ".tab", ".psv", "")
_TABLES = {squeeze(name): name for name in COLUMNS}
_NEARLY_THE_NAME = 0.8


def _continues(name: str, stem: str) -> bool:
    """Return whether a file is named as a copy or a sequel of another is: `bids (2).csv` or `bids_late.csv`."""
    ending = r"[\W_]*(\d\d?|copy|part ?\d+|late|resen[dt]|extra|more|cont(inued)?)[\W_]*"
    return re.fullmatch(re.escape(stem) + ending, Path(name).stem, re.IGNORECASE) is not None


@dataclass
class Sources:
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
    """The workbooks of `inputs` that no table reads. Each is searched for a stray part of every table."""
    kept: dict[str, bytes] = field(default_factory=dict)
    """By its path in a run folder, each file that was read."""
    homes: dict[str, list[str]] = field(default_factory=dict)
    """By table, those paths."""
    passed_over: dict[str, list[str]] = field(default_factory=dict)
    """By table, the files and sheets that lay among its parts, or that look like more of it, and were not read."""
    companions: list[str] = field(default_factory=list)
    """The logs and checksums that lay among any table's parts."""

    def __post_init__(self) -> None:
        for name in self._listing():
            if table := self._table_named(name):
                self.offered.setdefault(table, []).append(name)
            elif not name.endswith("/"):
                self.others.append(name)

    def _table_named(self, name: str) -> str | None:
        if self.book:
            return _TABLES.get(squeeze(name))
        stem = Path(re.sub(r"(?i)\.gz$", "", name))
        if name.endswith("/") or suffix_of(name) in PACKED or suffix_of(name) in SUFFIXES:
            return _TABLES.get(squeeze(stem.stem if suffix_of(stem.name) in (*SUFFIXES, *PACKED) else stem.name))
        return None

    def _listing(self) -> list[str]:
        if not self.settings.inputs:
            return []
        path, place = self.settings.path(self.settings.inputs), self.settings.at("inputs")
        if (names := self.snapshot.listing(path, place)) is not None:
            return names
        if path.suffix.lower() not in WORKBOOKS:
            message = f"{path} is not a folder or an xlsx workbook. Paths are relative to the parameter file."
            raise refuse(place, message)
        from clearinglib.inputs.files.workbooks.book import Workbook

        data = self.kept[f"inputs/{path.name}"] = self.snapshot.read(path, place)
        self.book = Workbook(path.name, data)
        return list(self.book.titles)

    def has(self, table: str) -> bool:
        """Whether anything is on offer for a table."""
        return table in self.frames or table in self.settings.files or table in self.offered

    def ignored(self, wanted: Collection[str]) -> list[str]:
        """What is on offer and is not read."""
        ignored = self._unclaimed() + self.companions
        for table, offered in self.offered.items():
            names = [name for name in offered if not name.endswith("/")]  # a run keeps `files` in such folders
            if table in self.frames:
                ignored += [f"{name} (replaced by a DataFrame)" for name in names]
            elif table in self.settings.files:
                ignored += [f"{name} (replaced by the files setting)" for name in names]
            elif table not in wanted:
                ignored += names
            else:
                ignored += [name for name in offered if name != self._chosen(table)[0]]
        for table in self.settings.files.keys() - wanted:
            ignored += self.settings.paths_of(table)
        ignored += [f"the {table} DataFrame" for table in self.frames if table not in wanted]
        return sorted(ignored)

    def _unclaimed(self) -> list[str]:
        if self.book:
            return list(self.others)
        folder, claimed = self.settings.path(self.settings.inputs), self._claimed()
        return [name for name in self.others if (folder / name).resolve() not in claimed]

    def _claimed(self) -> set[Path]:
        """Return every file that the `files` setting gives to a table."""
        claimed: set[Path] = set()
        for table in self.settings.files:
            for written in self.settings.paths_of(table):
                with suppress(InputError):  # a path that leads nowhere is refused when its table is read
                    claimed.update(path.resolve() for path in self._expand(written).values())
        return claimed

    def _expand(self, written: str) -> dict[str, Path]:
        return self.snapshot.expand(self.settings.folder, self.settings.path(written), self.settings.at("files"))

    def near_misses(self, table: str) -> list[Problem]:
        """Files or sheets that look meant for a table that is missing. To ignore one would change the answer."""
        problems = []
        for name in self._unclaimed():
            if self.book and name in self.book.hidden:
                continue
            if self.book:
                place, stem, cure = f"{self.book.name}, sheet {name}", name, f"Rename it to {table}"
            elif Path(name).suffix.lower() in (*SUFFIXES, *PACKED, *_UNREADABLE):
                place, stem, cure = name, name.partition(".")[0], f"Save it as {table}.csv, or point to it with `files`"
            else:
                continue
            if self._looks_like(stem, table):
                message = f"This looks like the {table} table, which is missing. {cure}; or move it away if it is not."
                problems.append(Problem(place, message))
        return problems

    def _looks_like(self, stem: str, table: str) -> bool:
        if nearest(squeeze(stem), _TABLES, _NEARLY_THE_NAME) == squeeze(table):
            return True
        words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=auction)", " ", stem).casefold())
        of_another = any(self.has(word) for word in words if word != table and word in COLUMNS)
        return table in words and not of_another

    def _chosen(self, table: str) -> list[str]:
        """A file comes before an archive or a folder of the same name, and a visible sheet before a hidden one."""
        names = self.offered[table]
        if self.book:
            return [name for name in names if name not in self.book.hidden] or names
        return [name for name in names if suffix_of(name) in SUFFIXES and not name.endswith("/")] or names

    def described(self, table: str) -> str:
        """Where a table of several parts comes from."""
        written = self.settings.paths_of(table) or self.offered.get(table, [])
        return written[0].rstrip("/") if len(written) == 1 else f"the {table} files"

    def open(self, schema: Schema) -> Iterator[tuple[Sheet, bytes]]:
        """Each sheet that holds a part of a table, with the bytes that it is in."""
        table = schema.name
        opener = Opener(wanted_by(self.settings, schema), self.settings.encoding)
        self.passed_over[table] = opener.passed_over
        if table in self.frames:
            yield self._open_frame(table, replace(opener, encoding=""))
        elif table in self.settings.files:
            yield from self._open_files(table, self.settings.paths_of(table), opener)
            opener.passed_over += self._beside_the_files(table)
        else:
            yield from self._open_offered(table, opener)
            opener.passed_over += [name for name in self._unclaimed() if self._could_be_a_part(name, opener)]
            opener.passed_over += [
                name for name in self.offered[table] if name not in self._chosen(table) and not self.book
            ]
        self.companions += opener.companions

    def _could_be_a_part(self, name: str, opener: Opener) -> bool:
        """Return whether a file or sheet of `inputs` that no table reads may hold more of this one."""
        if self.book:
            return name not in self.book.hidden and opener.could_be_a_part(self.book.sheet(name))
        table = opener.wanted.schema.name
        path = self.settings.path(self.settings.inputs) / name
        if _continues(name, table):
            return suffix_of(name) in (*SUFFIXES, *PACKED, *_UNREADABLE)
        if suffix_of(name) not in (*SUFFIXES, *PACKED):
            return False
        try:
            if table not in name.casefold() and path.stat().st_size > LARGE:
                return False  # it would be opened again for every table
            sheets = Opener(opener.wanted, opener.encoding, books=self.other_books).sheets(
                name, read_bytes(path, name), False
            )
            return any(opener.could_be_a_part(replace(sheet, name=name)) for sheet, _ in sheets)
        except (InputError, OSError):
            return False

    def _beside_the_files(self, table: str) -> Iterator[str]:
        """Yield the files that `files` just misses: a copy of one that it names, or a match in another format."""
        claimed = self._claimed()
        for written in self.settings.paths_of(table):
            path = self.settings.path(written)
            if not path.suffix:
                continue
            for name in self.snapshot.listing(path.parent, self.settings.at("files")) or ():
                is_a_table = suffix_of(name) in (*SUFFIXES, *PACKED, ".xls") and not name.endswith("/")
                is_near = (
                    fnmatch(Path(name).stem.casefold(), path.stem.casefold())
                    if "*" in path.stem
                    else _continues(name, path.stem)
                )
                if (
                    is_a_table
                    and is_near
                    and not self._table_named(name)
                    and (path.parent / name).resolve() not in claimed
                ):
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
            yield from opener.sheets(name, data, False)

    def _open_frame(self, table: str, opener: Opener) -> tuple[Sheet, bytes]:
        home = f"inputs/{table}.csv"
        self.homes[table], self.kept[home] = [home], self.frames[table]
        sheet = opener.text(f"the {table} DataFrame", self.kept[home])
        sheet.notes.append(f"a run keeps it as {home}")
        return sheet, self.kept[home]

    def _open_files(self, table: str, written: Sequence[str], opener: Opener) -> Iterator[tuple[Sheet, bytes]]:
        files = self._named_apart(written)
        is_one_file = len(written) == 1 and list(files.values()) == [self.settings.path(written[0])]
        self.homes[table] = [f"inputs/{table}/{name}" for name in files]
        for (name, path), home in zip(files.items(), self.homes[table], strict=True):
            data = self.kept[home] = self._read(path, self.settings.at("files"))
            yield from opener.sheets(name, data, not is_one_file)

    def _named_apart(self, written: Sequence[str]) -> dict[str, Path]:
        """Each file by a name that no other has on any system, after any folders such as `month=3` that it is in."""
        files: dict[str, Path] = {}
        taken: set[str] = set()
        for own in written:
            for name, path in self._expand(own).items():
                folders = [
                    part for part in re.split(r"[/\\]", own)[:-1] if "=" in part and "/" not in name and "*" not in part
                ]
                name = unique = "/".join([*folders, unicodedata.normalize("NFC", name)])
                if unique.casefold() in taken:
                    unique = f"{path.parent.name}/{name}"
                while unique.casefold() in taken:
                    unique = f"{len(files) + 1}/{unique}"
                files[unique] = path
                taken.add(unique.casefold())
        return files

    def _read(self, path: Path, place: str) -> bytes:
        with ThreadPoolExecutor(1) as pool:  # a large file is read while its parser is imported
            reading = pool.submit(self.snapshot.read, path, place)
            if path.suffix.lower() == ".parquet":
                import_module("clearinglib.inputs.files.arrow")
            elif path.is_file() and path.stat().st_size > LARGE:
                import_module("clearinglib.inputs.files.large.text")
        return reading.result()

    def relocated(self) -> dict[str, Any]:
        """`inputs` and `files` as a run's parameter file gives them, pointed at its own copies. None removes one."""
        inputs = f"inputs/{self.book.name}" if self.book else None
        files: dict[str, Any] = {}
        for table, homes in self.homes.items():
            if homes == [inputs]:
                continue
            if len(homes) > 1:
                files[table] = homes
            elif self.book or homes[0].count("/") > 1:
                files[table] = homes[0]
            else:
                inputs = "inputs"
        return {"inputs": inputs, "files": files or None}
