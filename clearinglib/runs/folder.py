"""Writing a run to disk: its folder appears whole or not at all, and nothing of the user's is replaced."""

import re
import secrets
import shutil
import sys
import time
import unicodedata
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path

from clearinglib.core.errors import RunError, refuse
from clearinglib.inputs.stored import MANIFEST
from clearinglib.runs.held import discard, retry_if_locked
from clearinglib.runs.writing import write_file

_PARTIAL = ".clearing-partial-"
_TAKEN = "This already exists, and nothing is ever replaced. Choose a new folder."
_STALE_SECONDS = 3600
_DEVICES = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)


def safe_name(text: str) -> str:
    """Text as a file name on any system: letters and digits, never a path or a device."""
    text = unicodedata.normalize("NFC", text)
    if sys.getfilesystemencoding() != "utf-8":  # an old locale, which cannot name a file in every script
        text = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    name = re.sub(r"[^\w]+", "-", text).strip("-")[:50] or "unnamed"
    return f"{name}-" if _DEVICES.fullmatch(name) else name


def numbered(path: Path, suffix: str = "") -> Iterator[Path]:
    """`name`, `name-2`, `name-3` and so on."""
    yield path.with_name(f"{path.name}{suffix}")
    for number in count(2):
        yield path.with_name(f"{path.name}-{number}{suffix}")


def refuse_occupied(folder: Path) -> None:
    """A run needs a new or empty folder."""
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise refuse(str(folder), _TAKEN)
    if folder.resolve() == Path.cwd().resolve():
        raise refuse(str(folder), "A run cannot take the place of the folder that you are in. Name a new one.")
    refuse_inside_run(folder)


def refuse_inside_run(folder: Path) -> None:
    """Nothing is written into a finished run."""
    for parent in (folder.absolute(), *folder.absolute().parents):
        if parent.exists() and not parent.is_dir():
            raise refuse(str(folder), f"{parent} is a file. Choose a folder.")
        if (parent / MANIFEST).is_file() and (parent / "report.ipynb").is_file():
            raise refuse(str(folder), "This is in a finished run, which must stay as it is. Choose another folder.")


def publish(files: Mapping[str, bytes], folder: Path, exactly: bool) -> Path:
    """Write beside the folder under a hidden name, then rename. Unless `exactly`, take the next free name.

    The manifest must be the last of the files. Once it is written the run is finished, and is kept whatever happens.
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
            if _renamed(hidden, candidate, exactly):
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
    """A process that is killed in the instant of writing leaves its hidden folder. One with a manifest is a run."""
    for stale in parent.glob(f"{_PARTIAL}*"):
        with suppress(OSError):
            if time.time() - stale.stat().st_mtime > _STALE_SECONDS and not (stale / MANIFEST).exists():
                shutil.rmtree(stale)


def _renamed(hidden: Path, folder: Path, exactly: bool) -> bool:
    """False if the name is taken, perhaps by another run a moment ago. An empty folder gives way if it was named."""
    if exactly and folder.is_dir() and not any(folder.iterdir()):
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
