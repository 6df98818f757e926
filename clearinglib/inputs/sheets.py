"""From a file's name and bytes to the sheets in it that hold a table."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath
from typing import TYPE_CHECKING, Any
from urllib.parse import unquote

import numpy as np

from clearinglib.core.errors import quoted, refuse, suggest
from clearinglib.inputs.files import archives, sqlite
from clearinglib.inputs.files.sheet import Cells, Request, Sheet
from clearinglib.inputs.files.text_files import open_text
from clearinglib.inputs.settings.parsers import Location
from clearinglib.inputs.tables.headings import Wanted, find_header, required, squeeze
from clearinglib.inputs.tables.known import COLUMNS

if TYPE_CHECKING:
    from clearinglib.inputs.files.workbooks.book import Workbook

WORKBOOKS = (".xlsx", ".xlsm")
SUFFIXES = (".csv", ".tsv", ".txt", ".parquet", *WORKBOOKS)
PACKED = (".zip", ".gz")
_PAPERS = (".pdf", ".doc", ".docx", ".png", ".jpg", ".jpeg", ".msg", ".eml")
"""Files that cannot be read, though one among a table's parts may hold rows, such as a bid sent by email."""
_COMPANIONS = (".md", ".log", ".md5", ".sha256")
"""Files that a system delivers with its extracts, and that hold no rows."""
_ANYWHERE = Location(())
HIDDEN = "This sheet is hidden, so it may be out of date. Unhide it if it is meant, or else rename or delete it."


def suffix_of(name: str) -> str:
    """Return a file's suffix in lower case."""
    return PurePosixPath(name).suffix.lower()


@dataclass
class Opener:
    """Opens the files of one table."""

    wanted: Wanted
    encoding: str
    passed_over: list[str] = field(default_factory=list)
    companions: list[str] = field(default_factory=list)
    allowance: archives.Allowance = field(default_factory=archives.Allowance)
    books: dict[tuple[str, bytes], "Workbook"] | None = None
    """By name and content, workbooks to keep open, since a workbook is slow to read again for another table."""
    location: Location = _ANYWHERE
    """Any sheet of a workbook, or table of a database, that the settings pick."""

    def sheets(self, name: str, data: bytes, is_one_of_several: bool) -> Iterator[tuple[Sheet, bytes]]:
        """Yield each sheet, with the bytes that it is in."""
        suffix = suffix_of(name)
        if suffix == ".zip":
            for inner, content in archives.unzipped(name, data, self.allowance):
                if suffix_of(inner) == ".zip":
                    raise refuse(f"{name}/{inner}", "This is a zip within a zip. Unpack the outer one.")
                yield from self._unpacked(f"{name}/{inner}", content, True, inner)
            return
        self.allowance.take_parts(1, name)
        self.allowance.take(0 if suffix == ".gz" else len(data), name)
        yield from self._unpacked(name, data, is_one_of_several, name)

    def _unpacked(self, name: str, data: bytes, is_one_of_several: bool, path: str) -> Iterator[tuple[Sheet, bytes]]:
        """Yield the sheet in a file that is no zip. `path` has any folders that say what its rows have in common."""
        suffix = suffix_of(name)
        if suffix == ".gz":
            suffix = suffix_of(name[:-3])
            data = archives.gunzipped(name, data, self.allowance)
        is_a_workbook = suffix in (*WORKBOOKS, ".xls") or data.startswith(b"PK\x03\x04")
        if is_one_of_several and (suffix in _COMPANIONS or squeeze(PurePosixPath(name).stem) == "readme"):
            self.companions.append(name)
        elif is_one_of_several and suffix in _PAPERS:
            self.passed_over.append(name)
        elif data.startswith(sqlite.MAGIC):
            yield sqlite.open_table(name, data, self.location.table), data
        elif self.location.table:
            raise refuse(name, "It is not a SQLite database, so it has no `table`. For a workbook, write `sheet`.")
        elif self.location.sheet and not is_a_workbook:
            raise refuse(name, "It is not a workbook, so it has no `sheet`. Remove that, or name the workbook.")
        elif suffix == ".parquet" or data.startswith(b"PAR1"):
            from clearinglib.inputs.files.parquet import open_parquet

            yield _with_partitions(open_parquet(name, data), path), data
        elif is_a_workbook:
            yield self._best_sheet(self._open_workbook(name, data)), data
        else:
            yield self.text(name, data), data

    def _open_workbook(self, name: str, data: bytes) -> "Workbook":
        from clearinglib.inputs.files.workbooks.book import Workbook  # openpyxl is slow to import

        if self.books is None:
            return Workbook(name, data)
        if (name, data) not in self.books:
            self.books[name, data] = Workbook(name, data)
        return self.books[name, data]

    def text(self, name: str, data: bytes) -> Sheet:
        """Open a delimited file."""
        return open_text(name, data, self.encoding, self._headings_in)

    def _headings_in(self, head: Sequence[Sequence[Any]]) -> int:
        """Return how many of the table's headings these rows have.

        A grid has only one heading of ours. It counts as two if there are cells beside it, which tell the right
        separator.
        """
        header = find_header(head, "", self.wanted)
        if self.wanted.schema.is_a_source:  # under the wrong separator, its headings would hold the right one
            return len([name for name in header.columns if not re.search(r"[,;|]|^column \d", name)])
        if len(header.columns) == 1 and header.unread and self.wanted.schema.name in ("bids", "stress"):
            return 2
        return len(header.columns)

    def _best_sheet(self, book: "Workbook") -> Sheet:
        """Return the visible sheet that has the table's name, or else the one with most of its headings."""
        table = self.wanted.schema.name
        visible = [title for title in book.titles if title not in book.hidden]
        if self.location.sheet or self.wanted.schema.is_a_source:
            return self._picked_sheet(book, visible)
        named = [title for title in visible if squeeze(title) == squeeze(table)]
        sheets = [book.sheet(title) for title in named or visible]
        most = max((self._headings_in(sheet.head) for sheet in sheets), default=0)
        best = [sheet for sheet in sheets if self._headings_in(sheet.head) == most]
        if not most:
            self._refuse_hidden_table(book)
        if not best or (most and len(best) > 1):
            raise refuse(book.name, "It does not show which sheet is meant. Pick one with `sheet` in `files`.")
        others = [book.sheet(title) for title in visible if title not in named] if named else sheets
        self.passed_over += [sheet.name for sheet in others if sheet is not best[0] and self.could_be_a_part(sheet)]
        return _noting_others(best[0], book)

    def _picked_sheet(self, book: "Workbook", visible: Sequence[str]) -> Sheet:
        """Return the sheet that the settings name, or else a workbook's only one."""
        wanted = self.location.sheet
        titles = [title for title in book.titles if title.strip().casefold() == wanted.casefold()]
        if not wanted:
            titles = [title for title in visible if len(visible) == 1 or book.sheet(title).tail]
        if len(titles) != 1:
            problem = f"It has no sheet {quoted(wanted)}." if wanted else "It does not show which sheet is meant."
            cure = suggest(wanted, visible, f"Give `sheet` as one of: {', '.join(map(quoted, visible))}.")
            raise refuse(book.name, f"{problem} {cure}")
        if titles[0] in book.hidden:
            raise refuse(f"{book.name}, sheet {titles[0]}", HIDDEN)
        return book.sheet(titles[0])

    def could_be_a_part(self, sheet: Sheet) -> bool:
        """Return whether a sheet that is not read has the table's headings.

        One that is named after the table needs only two. Any other needs all that are required, and no others.
        """
        schema = self.wanted.schema
        title = sheet.name.rpartition(", sheet ")[2]
        if squeeze(schema.name) in squeeze(title):
            return self._headings_in(sheet.head) > 1
        header = find_header(sheet.head, "", self.wanted)
        needed = required(schema)
        is_another_table = squeeze(title) in map(squeeze, COLUMNS)
        return len(needed) > 2 and header.columns.keys() >= set(needed) and not header.unread and not is_another_table

    def _refuse_hidden_table(self, book: "Workbook") -> None:
        """Refuse a workbook in which a hidden sheet has the table's headings."""
        for title in sorted(book.hidden):
            if self._headings_in(book.sheet(title).head):
                raise refuse(f"{book.name}, sheet {title}", HIDDEN)


def _noting_others(sheet: Sheet, book: "Workbook") -> Sheet:
    """Note on a sheet which others of its workbook are not read, and return it."""
    if others := [title for title in book.titles if not sheet.name.endswith(f", sheet {title}")]:
        sheet.notes.append(f"other sheets not read: {', '.join(map(quoted, others))}")
    return sheet


@dataclass
class _Partitioned(Sheet):
    """A Parquet part, with the columns that its folders hold for it: `account=customer/part-0.parquet`."""

    part: Sheet = field(kw_only=True)
    constants: Sequence[str] = field(kw_only=True)

    def columns(self, request: Request) -> dict[int, Cells]:
        """Return the part's own columns, and a column of one value for each folder."""
        width = len(self.part.head[0])
        stored = {index: valid for index, valid in request.columns.items() if index < width}
        by_index = self.part.columns(replace(request, columns=stored or {0: None}))
        count = len(next(iter(by_index.values())).codes)
        for index in request.columns.keys() - stored.keys():
            by_index[index] = Cells(np.zeros(count, np.int32), [self.constants[index - width]])
        return {index: by_index[index] for index in request.columns}


def _with_partitions(part: Sheet, path: str) -> Sheet:
    folders = dict(unquote(folder).split("=", 1) for folder in PurePosixPath(path).parts[:-1] if "=" in folder)
    folders = {name: value for name, value in folders.items() if name not in part.head[0]}
    if not folders:
        return part
    values = [value.replace("__HIVE_DEFAULT_PARTITION__", "") for value in folders.values()]
    sample = [*[0] * len(part.head[0]), *values]  # with figures in it, this row is not taken for more headings
    head = [[*part.head[0], *folders], sample]
    return _Partitioned(
        part.name, head, notes=part.notes, nested_columns=part.nested_columns, part=part, constants=values
    )
