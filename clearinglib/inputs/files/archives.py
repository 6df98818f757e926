"""Zip and gzip files, unpacked in memory. Nothing in one is written to disk, and limits apply to what comes out."""

import gzip
import io
import re
import unicodedata
import zipfile
import zlib
from collections.abc import Iterator
from itertools import islice
from pathlib import PurePosixPath
from typing import IO

from clearinglib.core.errors import InputError, quoted, refuse
from clearinglib.core.scalars import natural
from clearinglib.inputs import limits

_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, NotImplementedError, ValueError)
_PIECE_BYTES = 2**24
_LITTER = ("thumbs.db", "desktop.ini", "_success", "_metadata", "_common_metadata")


def is_litter(path: str) -> bool:
    """Return whether a file is one that file managers, Office and Spark leave beside the data."""
    parts = PurePosixPath(path).parts
    if any(part.startswith((".", "~$", "__MACOSX", "_temporary", "_started_", "_committed_")) for part in parts):
        return True
    return parts[-1].casefold() in _LITTER


class Allowance:
    """How many more parts one table may have, and how many more bytes they may hold, unpacked."""

    def __init__(self) -> None:
        self.left = limits.FILE_BYTES
        self.parts_left = limits.PARTS

    def take_parts(self, count: int, name: str) -> None:
        """Count some files as parts of the table, and raise InputError if that makes too many."""
        self.parts_left -= count
        if self.parts_left < 0:
            message = f"With this, the table has more files than the limit of {limits.PARTS:,}. Join them into fewer."
            raise refuse(name, message)

    def take(self, size: int, name: str) -> None:
        """Count some bytes against the limit, and raise InputError once it is passed."""
        self.left -= size
        if self.left < 0:
            message = f"Unpacked, the table is above the limit of {limits.FILE_BYTES:,} bytes. Check the files."
            raise refuse(name, message)

    def read(self, stream: IO[bytes] | gzip.GzipFile, name: str) -> bytes:
        """Return a stream's bytes, counting them as they come, since an archive's headers may understate its size."""
        data = io.BytesIO()
        while piece := stream.read(_PIECE_BYTES):
            self.take(len(piece), name)
            data.write(piece)
        return data.getvalue()


def _damaged(name: str, kind: str) -> InputError:
    return refuse(name, f"It is not a {kind} file, or is damaged or has a password. Make it again, with none.")


def gunzipped(name: str, data: bytes, allowance: Allowance) -> bytes:
    """Return the one file in a gzip."""
    try:
        return allowance.read(gzip.GzipFile(fileobj=io.BytesIO(data)), name)
    except _FAULTS:
        raise _damaged(name, "gzip") from None


def _path_of(member: zipfile.ZipInfo, archive: str) -> str:
    """Return an entry's path within its zip, or raise InputError if it leads outside."""
    path = unicodedata.normalize("NFC", member.filename.replace("\\", "/"))
    if ".." in path.split("/") or re.match(r"/|[A-Za-z]:", path):
        raise refuse(archive, f"It holds {quoted(path)}, which leads outside it. Make it again from the files alone.")
    return path.removeprefix("./")


def _list_files(archive: zipfile.ZipFile, name: str) -> Iterator[tuple[str, zipfile.ZipInfo]]:
    """Yield each entry of a zip with its path there, leaving out folders and litter."""
    for member in archive.infolist():
        path = _path_of(member, name)
        if path and path[-1] != "/" and not is_litter(path):
            yield path, member


def unzipped(name: str, data: bytes, allowance: Allowance) -> Iterator[tuple[str, bytes]]:
    """Yield each file in a zip with its path there, in order, one at a time."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        # The files are counted before any is unpacked, and no further than the limit, so a refusal is quick.
        members = list(islice(_list_files(archive, name), allowance.parts_left + 1))
        allowance.take_parts(len(members), name)
        # The stated sizes are tried on a fresh allowance, since the true ones are counted as the files are read.
        Allowance().take(sum(member.file_size for _, member in members), name)
        for path, member in sorted(members, key=lambda entry: natural(entry[0])):
            with archive.open(member) as stream:
                yield path, allowance.read(stream, name)
    except _FAULTS:
        raise _damaged(name, "zip") from None
