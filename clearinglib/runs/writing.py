"""Writing files that only their owner can read, singly or as a set that arrives whole or not at all.

Windows will not rename or delete a file that another program holds, and a virus scanner opens every new file. So each
of those steps is tried again for a few seconds.
"""

import errno
import os
import secrets
import shutil
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from clearinglib.core.errors import RunError

_STAGING = ".clearing-staging-"
_PAUSES = (0.05, 0.1, 0.2, 0.4, 0.8, 1.6, 3.2)
"""Seconds between tries. A scanner lets go in that time, and a person with Excel open does not."""
_LOCKED = (errno.EACCES, errno.EBUSY)
"""Python gives Windows's errors 5 and 32 as the first. A Windows share on another system can give the second."""


def retry_if_locked(action: Callable[..., object], *arguments: object) -> None:
    """Do something to a file, and try again for a few seconds if another program holds it."""
    for pause in _PAUSES:
        try:
            action(*arguments)
        except OSError as error:
            if error.errno not in _LOCKED:
                raise
            time.sleep(pause)
        else:
            return
    action(*arguments)


def discard(folder: Path) -> None:
    """Delete a working folder of ours, or as much of it as no other program holds."""
    try:
        retry_if_locked(shutil.rmtree, folder)
    except OSError:
        shutil.rmtree(folder, ignore_errors=True)


def _missing_folders(folder: Path) -> list[Path]:
    """Return those of a folder and its parents that do not exist yet, the outermost first."""
    return [path for path in (*reversed(folder.parents), folder) if not path.exists()]


def _make_folder(folder: Path) -> None:
    """Create a folder and any missing parents for their owner alone. A folder that exists is left as it is."""
    # `mkdir(parents=True)` would give the parents the default mode, which lets other users in.
    for path in _missing_folders(folder):
        path.mkdir(mode=0o700, exist_ok=True)


def write_file(path: Path, data: bytes) -> None:
    """Create a file that only its owner can read, from its first byte. Raise FileExistsError if it exists."""
    _make_folder(path.parent)
    try:
        with open(path, "xb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
            file.write(data)
    except OSError as error:
        error.filename = str(path)  # the system's error for a full disk names no file
        raise


def write_together(files: Mapping[str, bytes], folder: Path, replace: bool = False) -> None:
    """Put every file into a folder, or leave the folder as it was if anything fails or interrupts.

    With `replace`, files of the same names give way. They all leave before a new one arrives, so the folder never
    holds some of each.
    """
    staging = folder / f"{_STAGING}{secrets.token_hex(4)}"
    old = staging / "old"
    new = staging / "new"
    moves = [(folder / name, old / name, name) for name in files if replace and (folder / name).exists()]
    moves += [(new / name, folder / name, name) for name in files]
    new_folders = set()
    for name in files:
        new_folders.update(_missing_folders((folder / name).parent))
    begun = []
    try:
        for name, data in files.items():
            write_file(new / name, data)
        for source, target, name in moves:
            begun.append((source, target))
            _move(source, target, folder / name)
    except BaseException:
        _undo(begun, old)
        discard(staging)
        for path in sorted(new_folders, reverse=True):
            with suppress(OSError):  # it was never made, or somebody has put a file in it
                path.rmdir()
        raise
    discard(staging)


def in_use_error(path: Path, error: OSError) -> RunError:
    """Return the error for a file that another program holds."""
    return RunError(
        f"{path} could not be replaced: {error.strerror}. No file was changed. "
        "If it is open in Excel or another program, close it and try again."
    )


def _move(source: Path, target: Path, shown: Path) -> None:
    """Move a file to a name that is free. An error names `shown`, the path that the user knows."""
    if os.path.lexists(target):
        raise FileExistsError(errno.EEXIST, os.strerror(errno.EEXIST), str(shown))
    _make_folder(target.parent)
    try:
        retry_if_locked(source.replace, target)
    except OSError as error:
        if error.errno == errno.ENOSPC:
            raise
        raise in_use_error(shown, error) from None


def _undo(moves: Sequence[tuple[Path, Path]], old: Path) -> None:
    """Take back each move that was made, the last first. If one fails, the old files are kept where they are."""
    for source, target in reversed(moves):
        if source.exists():
            continue
        try:
            retry_if_locked(target.replace, source)
        except OSError as error:
            raise RunError(
                f"The files could not be written, nor {source.name} put back: {error.strerror}. Some are missing, "
                f"and any earlier ones are kept in {old}. Close any program that has one open, and try again."
            ) from None
