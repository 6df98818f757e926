"""Files that another program holds. Windows will not rename or delete one, and a virus scanner opens every new file."""

import errno
import shutil
import time
from collections.abc import Callable
from pathlib import Path

_PAUSES = (0.05, 0.1, 0.2, 0.4, 0.8, 1.6, 3.2)
"""Seconds between tries. A scanner lets go in that time, and a person with Excel open does not."""
_HELD = (errno.EACCES, errno.EBUSY)
"""Python gives Windows's errors 5 and 32 as the first. A Windows share on another system can give the second."""


def retry_if_locked(action: Callable[..., object], *arguments: object) -> None:
    """Do something to a file, and try again for a few seconds if it is refused."""
    for pause in _PAUSES:
        try:
            action(*arguments)
        except OSError as error:
            if error.errno not in _HELD:
                raise
            time.sleep(pause)
        else:
            return
    action(*arguments)


def discard(folder: Path) -> None:
    """Delete a working folder of ours, or else all of it that is not held."""
    try:
        retry_if_locked(shutil.rmtree, folder)
    except OSError:
        shutil.rmtree(folder, ignore_errors=True)
