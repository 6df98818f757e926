"""Writing a run to disk: its folder appears whole or not at all, and nothing of the user's is replaced."""

import re
import secrets
import shutil
import sys
import time
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from itertools import count
from pathlib import Path

from clearinglib.core.errors import RunError, refuse
from clearinglib.inputs.stored import MANIFEST
from clearinglib.runs.writing import discard, retry_if_locked, write_file

NAME_TAKEN = "This already exists, and nothing is ever replaced. Choose a new folder."
_PARTIAL = ".clearing-partial-"
_STALE_SECONDS = 3600
_DEVICES = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)


@dataclass(frozen=True)
class Destination:
    """Where a run goes. Unless `exactly`, the next free name serves if this one is taken."""

    folder: Path
    exactly: bool
    created: datetime

    @classmethod
    def at(cls, folder: Path) -> "Destination":
        """Choose a folder that the user has named, which must be new or empty."""
        if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
            raise refuse(str(folder), NAME_TAKEN)
        if folder.resolve() == Path.cwd().resolve():
            raise refuse(str(folder), "A run cannot take the place of the folder that you are in. Name a new one.")
        refuse_inside_run(folder)
        return cls(folder, exactly=True, created=datetime.now().astimezone())

    @classmethod
    def under(cls, parent: Path | None, name: str) -> "Destination":
        """Choose a new folder, called by a name and the time, in `parent` or else in `reports/`."""
        created = datetime.now().astimezone()
        folder = (parent or Path("reports")) / f"{safe_name(name)}-{created:%Y%m%d-%H%M%S}"
        refuse_inside_run(folder)
        return cls(folder, exactly=False, created=created)


def safe_name(text: str) -> str:
    """Return text as a file name for any system: letters and digits, and never a path or a Windows device."""
    text = unicodedata.normalize("NFC", text)
    if sys.getfilesystemencoding() != "utf-8":  # an old locale, which cannot name a file in every script
        text = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    name = re.sub(r"[^\w]+", "-", text).strip("-")[:50] or "unnamed"
    return f"{name}-" if _DEVICES.fullmatch(name) else name


def numbered(path: Path, suffix: str = "") -> Iterator[Path]:
    """Yield the paths `name`, `name-2`, `name-3` and so on, each with the suffix."""
    yield path.with_name(f"{path.name}{suffix}")
    for number in count(2):
        yield path.with_name(f"{path.name}-{number}{suffix}")


def free_name(text: str, suffix: str, taken: Iterable[str]) -> str:
    """Return a safe file name that is not taken. Windows and macOS take no notice of letter case, so nor does this."""
    folded = {name.casefold() for name in taken}
    names = (path.name for path in numbered(Path(safe_name(text)), suffix))
    return next(name for name in names if name.casefold() not in folded)


def refuse_inside_run(folder: Path) -> None:
    """Raise InputError if a folder would be inside a finished run, or under a file."""
    for parent in (folder.absolute(), *folder.absolute().parents):
        if parent.exists() and not parent.is_dir():
            raise refuse(str(folder), f"{parent} is a file. Choose a folder.")
        if (parent / MANIFEST).is_file() and (parent / "report.ipynb").is_file():
            raise refuse(str(folder), "This is in a finished run, which must stay as it is. Choose another folder.")


def publish(files: Mapping[str, bytes], folder: Path, exactly: bool) -> Path:
    """Write a run's files under a hidden name, rename that to `folder`, and return the path.

    Unless `exactly`, the next free name is taken. The manifest must be the last of the files. Once it is written the
    run is finished, and is kept whatever happens.
    """
    if folder.name in ("", "..") or folder.is_symlink():
        folder = folder.resolve()
    _remove_stale(folder.parent)
    hidden = folder.parent / f"{_PARTIAL}{secrets.token_hex(4)}"
    try:
        for name, data in files.items():
            write_file(hidden / name, data)
    except BaseException:
        discard(hidden)
        raise
    kept = f"The run is finished, and is kept at {hidden.absolute()}"
    try:
        for candidate in [folder] if exactly else numbered(folder):
            if _rename_if_free(hidden, candidate, exactly):
                return candidate
    except OSError as error:
        cure = "Another program, such as a virus scanner, may be holding it. Use it where it is, or rename it later."
        raise RunError(f"{kept}\nIt could not be renamed to {folder}: {error.strerror}. {cure}") from None
    except KeyboardInterrupt:
        if hidden.exists():
            raise KeyboardInterrupt(kept) from None
        raise
    raise refuse(str(folder), f"Something else took this name meanwhile, and nothing is ever replaced. {kept}")


def _remove_stale(parent: Path) -> None:
    """Delete the hidden folders left by runs that were killed while writing. One with a manifest is a finished run."""
    for stale in parent.glob(f"{_PARTIAL}*"):
        with suppress(OSError):
            if time.time() - stale.stat().st_mtime > _STALE_SECONDS and not (stale / MANIFEST).exists():
                shutil.rmtree(stale)


def _rename_if_free(hidden: Path, folder: Path, exactly: bool) -> bool:
    """Rename a hidden folder, or return False if the name is taken, perhaps by another run a moment ago."""
    if exactly and folder.is_dir() and not any(folder.iterdir()):  # an empty folder that the user named gives way
        retry_if_locked(folder.rmdir)
    if folder.exists():
        return False
    try:
        retry_if_locked(hidden.rename, folder)
    except OSError:
        if not folder.exists():
            raise
        return False
    return True
