"""What differs from one system to another in a command's output, and in how it is told to stop."""

import errno
import io
import os
import signal
import stat
import sys
import time
from functools import cache

_STOPS = ("SIGTERM", "SIGHUP", "SIGBREAK")
_CTRL_CLOSE_EVENT = 2
_CLOSING_SECONDS = 5
"""How long Windows lets a program run on after its window is closed."""


def print_any_name() -> None:
    """Write output in the encoding of file names, unless PYTHONIOENCODING names another.

    Windows would redirect it in a code page such as cp1252, which cannot spell every firm or folder.
    """
    for stream in (sys.stdout, sys.stderr):
        if not isinstance(stream, io.TextIOWrapper):
            continue
        encoding = stream.encoding
        if not os.environ.get("PYTHONIOENCODING"):
            encoding = sys.getfilesystemencoding()
        stream.reconfigure(encoding=encoding, errors="backslashreplace")


def is_closed_pipe(error: OSError) -> bool:
    """Return whether the reader of standard output, such as `head`, has closed it. Windows says so with EINVAL."""
    if isinstance(error, BrokenPipeError):
        return True
    if error.errno != errno.EINVAL or error.filename is not None:
        return False
    return stat.S_ISFIFO(os.fstat(sys.stdout.fileno()).st_mode)


def discard_output() -> None:
    """Send standard output nowhere, so that Python does not fail a second time when it flushes on exit."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def stop_as_if_interrupted() -> None:
    """Take every request to stop as Ctrl+C, so that the kernel and its copy of the inputs are cleared away."""
    for name in _STOPS:
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) == signal.SIG_DFL:
            signal.signal(getattr(signal, name), signal.default_int_handler)
    _watch_the_window()


def on_console_event(event: int) -> bool:
    """Treat the closing of a Windows console as Ctrl+C, and return whether the event was handled."""
    if event != _CTRL_CLOSE_EVENT:
        return False
    signal.raise_signal(signal.SIGINT)
    time.sleep(_CLOSING_SECONDS)  # Windows ends the program as soon as this returns, so let it tidy up first
    return True


@cache
def _watch_the_window() -> object:
    """Have Windows call `on_console_event`. The cache keeps the handler alive, since Windows has only its address."""
    handler = None
    if sys.platform == "win32":
        import ctypes
        from ctypes import wintypes

        handler = ctypes.WINFUNCTYPE(wintypes.BOOL, wintypes.DWORD)(on_console_event)
        ctypes.windll.kernel32.SetConsoleCtrlHandler(handler, True)
    return handler
