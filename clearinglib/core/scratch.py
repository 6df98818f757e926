"""Private temporary folders. They hold confidential figures, so any that a killed process left behind is swept up."""

import os
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_PREFIX = "clearing-"
_OWNER = ".clearing-owner"
_STALE_SECONDS = 24 * 3600


def new_scratch() -> Path:
    """Create a folder that only this user can enter, and mark it as ours. The caller deletes it."""
    folder = Path(tempfile.mkdtemp(prefix=_PREFIX))
    (folder / _OWNER).write_text(str(os.getpid()))
    return folder


@contextmanager
def scratch() -> Iterator[Path]:
    """Yield a private temporary folder, and delete it when the `with` block ends."""
    folder = new_scratch()
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def sweep() -> None:
    """Delete each marked folder that is a day old, or whose process is known to have ended."""
    for mark in Path(tempfile.gettempdir()).glob(f"{_PREFIX}*/{_OWNER}"):
        with suppress(OSError, ValueError):
            age = time.time() - mark.stat().st_mtime
            if age > _STALE_SECONDS or _has_ended(int(mark.read_text())):
                shutil.rmtree(mark.parent)


def _has_ended(process: int) -> bool:
    """Return whether the process with this id is known to have ended."""
    if os.name != "posix":  # on Windows, signal 0 is Ctrl+C
        return False
    try:
        os.kill(process, 0)
    except ProcessLookupError:
        return True
    return False
