"""The analyst's own modules that a notebook imports. A run keeps them, so that it can be read and run again."""

import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

_NOT_KEPT = ("clearinglib", "inputs", "members", "tables")
"""This library, where a notebook lies in its clone, and packages that would mingle with a run's own folders."""


def imported_from(folders: Sequence[Path]) -> dict[str, bytes]:
    """By its path from one of these folders, the source of each module that was imported from there."""
    sources = {}
    for name, module in list(sys.modules.items()):
        file = getattr(module, "__dict__", {}).get("__file__")  # asking a lazy module for an attribute could load it
        if not isinstance(file, str) or name.partition(".")[0] in _NOT_KEPT:
            continue
        stem = name.replace(".", "/")
        for path in (f"{stem}.py", f"{stem}/__init__.py"):
            if file.replace("\\", "/").endswith(path) and any(Path(file) == folder / path for folder in folders):
                with suppress(OSError):
                    sources[path] = Path(file).read_bytes()
    return sources
