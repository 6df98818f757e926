"""The kernel's own start. Connecting to it is mostly waiting, so the slow imports are done meanwhile."""

import gc
import os
import sys
import threading
from importlib import import_module

_THREAD = "clearing imports"
_SLOW = ("matplotlib.figure", "matplotlib.backends.backend_svg", "clearinglib.runs.context", "pandas")


def _import_slow() -> None:
    try:
        for name in _SLOW:
            import_module(name)
    finally:
        gc.freeze()  # what was imported is never garbage, and need not be searched again
        gc.enable()


def main() -> None:
    """Run the kernel."""
    sys.modules["debugpy"] = None  # type: ignore[assignment]  # nobody debugs this kernel, and the import is slow
    gc.disable()
    from ipykernel.kernelapp import launch_new_instance

    threading.Thread(target=_import_slow, name=_THREAD, daemon=True).start()
    if os.name == "posix":
        sys.stdin.buffer.read()  # it is closed once the connection file is written
    launch_new_instance()


def begin(folder: str) -> None:
    """The first cell of a run. It waits for the imports, since two threads must not import one package at once."""
    for thread in threading.enumerate():
        if thread.name == _THREAD:
            thread.join()
    from clearinglib.runs.context import receive

    receive(folder)
