"""The run as its kernel knows it: the analysis that it was given, and those that its notebook opens and shows.

The command hands over the inputs that it has read and checked, so a large file is parsed once and the copies in the
run folder are the bytes computed on. Both directions go through the two processes' private temporary folder.
"""

import gc
import json
import os
import pickle
import re
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any
from weakref import WeakValueDictionary

from IPython.core.getipython import get_ipython
from IPython.display import display

from clearinglib.core.errors import refuse
from clearinglib.inputs.settings.notebook import CONTEXT
from clearinglib.inputs.stored import MANIFEST
from clearinglib.render.display import match_the_report
from clearinglib.render.origins import DRAWS_ON
from clearinglib.reporting.analysis import Analysis
from clearinglib.reporting.provenance import ORIGIN
from clearinglib.runs.delivery import INPUTS, RESULTS, make_delivery

_NOT_KEPT = ("clearinglib", "inputs", "members", "tables")
"""Packages that a run never keeps: this library, and any that would mingle with the run's own folders."""


class RunContext:
    """The state of the run. It is kept on the kernel's shell, where `current_run` finds it."""

    def __init__(self, analysis: Analysis, folder: Path, homes: Sequence[Path]) -> None:
        self.analysis = analysis
        self.folder = folder
        self.homes = homes  # the folders where the analyst's own modules may be
        self._opened: list[Analysis] = []
        # A sweep makes many analyses, so only their inputs are held. One that has been dropped is computed again.
        self._computed: WeakValueDictionary[str, Analysis] = WeakValueDictionary()
        self._uncomputed: dict[str, Analysis] = {analysis.key: analysis}
        self._used_in_cell: dict[str, None] = {}

    def opened(self, analysis: Analysis) -> None:
        """Note that the notebook has opened this analysis."""
        if not self._opened or analysis is self.analysis:
            self._opened = [analysis]

    def shown(self, analysis: Analysis) -> None:
        """Note that the notebook has displayed an exhibit of this analysis."""
        self._computed.setdefault(analysis.key, analysis)
        self._uncomputed.setdefault(analysis.key, type(analysis)(analysis.settings, analysis.inputs))

    def used(self, analysis: Analysis) -> None:
        """Note that the cell now running has taken results of this analysis."""
        self.shown(analysis)
        self._used_in_cell[analysis.origin] = None

    def after_cell(self, result: Any) -> None:
        """Add to a cell's outputs which analyses it drew on, since a plot or a printed figure cannot say."""
        origins = self._used_in_cell
        self._used_in_cell = {}
        namespace = get_ipython().user_ns  # type: ignore[union-attr]
        identifiers = re.findall(r"[^\W\d]\w*", result.info.raw_cell)
        named = [namespace[name] for name in identifiers if name in namespace]
        frames = [value for value in named if type(value).__name__ in ("DataFrame", "Series")]
        origins |= {frame.attrs[ORIGIN]: None for frame in frames if ORIGIN in frame.attrs}
        if origins or frames or any(isinstance(value, Analysis) for value in named):
            display({DRAWS_ON: {"analyses": list(map(json.loads, origins))}, "text/plain": ""}, raw=True)

    def presented(self, key: str | None) -> Analysis:
        """Return the analysis with this key, or with no key the one that the notebook opened."""
        if key is None:
            return next(iter(self._opened), self.analysis)
        if key not in self._uncomputed:
            raise refuse("the notebook", "It shows an exhibit that it did not make. Make each one in the notebook.")
        return self._computed.get(key) or self._uncomputed[key]

    def deliver(self, key: str | None, with_workbook: bool) -> None:
        """Hand back all that the run records. This follows the notebook's last cell."""
        delivery = make_delivery(self.presented(key), self.analysis, with_workbook)
        delivery.files.update(_modules_imported_from(self.homes))
        (self.folder / RESULTS).write_bytes(pickle.dumps(delivery, pickle.HIGHEST_PROTOCOL))


def load_ipython_extension(shell: object) -> None:
    """Import what every report needs. IPython calls this as the kernel starts, while the command is still busy."""
    for library in ("pandas", "matplotlib.figure", "matplotlib.backends.backend_svg"):
        import_module(library)
    gc.freeze()  # what has been imported is never garbage, so the collector need not search it again


def receive(folder: str) -> None:
    """Take over the inputs from the command. This comes before the notebook's first cell."""
    path = Path(folder, INPUTS)
    kind, settings, inputs, home = pickle.loads(path.read_bytes())
    with suppress(OSError):  # a virus scanner may hold it, and it goes with its folder in any case
        path.unlink()
    os.chdir(settings.folder)
    homes = [home, Path.cwd()]
    sys.path += map(str, homes)  # last, so that no file of the user's hides a library
    if (home / MANIFEST).exists():  # a run that is being run again must gain no file
        sys.dont_write_bytecode = True
    shell: Any = get_ipython()
    context = RunContext(kind(settings, inputs), Path(folder), homes)
    setattr(shell, CONTEXT, context)
    shell.events.register("post_run_cell", context.after_cell)
    match_the_report(settings.accent)


def _modules_imported_from(folders: Sequence[Path]) -> dict[str, bytes]:
    """Return the source of each module that was imported from these folders, by its path from there.

    A run keeps the analyst's own modules, so that it can be read and run again.
    """
    sources = {}
    for name, module in list(sys.modules.items()):
        file = getattr(module, "__dict__", {}).get("__file__")  # asking a lazy module for an attribute could load it
        if not isinstance(file, str) or name.partition(".")[0] in _NOT_KEPT:
            continue
        stem = name.replace(".", "/")
        for path in (f"{stem}.py", f"{stem}/__init__.py"):
            # Comparing text first is quick, and rules out nearly all of a thousand modules.
            if file.replace("\\", "/").endswith(path) and any(Path(file) == folder / path for folder in folders):
                with suppress(OSError):
                    sources[path] = Path(file).read_bytes()
    return sources
