"""The run as its kernel knows it: the analysis that it was given, and those that its notebook opens and shows.

The command hands over the inputs that it has read and checked, so a large file is parsed once and the copies in the
run folder are the bytes computed on. Both directions go through the two processes' private temporary folder.
"""

import json
import os
import pickle
import re
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any
from weakref import WeakValueDictionary

from IPython.core.getipython import get_ipython
from IPython.display import display

from clearinglib.core.errors import refuse
from clearinglib.inputs.settings.notebook import CONTEXT
from clearinglib.inputs.stored import MANIFEST
from clearinglib.render.look import match_the_report
from clearinglib.render.origins import DRAWS_ON
from clearinglib.reporting.analysis import Analysis
from clearinglib.reporting.provenance import ORIGIN
from clearinglib.runs.delivery import INPUTS, RESULTS, delivery_of
from clearinglib.runs.own_modules import imported_from


class RunContext:
    """It lives on the kernel's shell, where `current_run` finds it."""

    def __init__(self, analysis: Analysis, folder: Path, homes: Sequence[Path]) -> None:
        self.analysis, self.folder = analysis, folder
        self.homes = homes
        """Where the analyst's own modules may be."""
        self._opened: list[Analysis] = []
        self._computed: WeakValueDictionary[str, Analysis] = WeakValueDictionary()
        self._blank: dict[str, Analysis] = {analysis.key: analysis}
        """A sweep makes many analyses, so only their inputs are held. One that has been dropped is computed again."""
        self._used_in_cell: dict[str, None] = {}

    def opened(self, analysis: Analysis) -> None:
        """Note that the notebook has opened this analysis."""
        if not self._opened or analysis is self.analysis:
            self._opened = [analysis]

    def shown(self, analysis: Analysis) -> None:
        """Note that the notebook has displayed an exhibit of this analysis."""
        self._computed.setdefault(analysis.key, analysis)
        self._blank.setdefault(analysis.key, type(analysis)(analysis.settings, analysis.inputs))

    def used(self, analysis: Analysis) -> None:
        """Note that the cell now running has taken results of this analysis."""
        self.shown(analysis)
        self._used_in_cell[analysis.origin] = None

    def after_cell(self, result: Any) -> None:
        """Add to a cell's outputs which analyses it drew on, since a plot or a printed figure cannot say."""
        origins, self._used_in_cell = self._used_in_cell, {}
        namespace = get_ipython().user_ns  # type: ignore[union-attr]
        named = [namespace[name] for name in re.findall(r"[^\W\d]\w*", result.info.raw_cell) if name in namespace]
        frames = [value for value in named if type(value).__name__ in ("DataFrame", "Series")]
        origins |= {frame.attrs[ORIGIN]: None for frame in frames if ORIGIN in frame.attrs}
        if origins or frames or any(isinstance(value, Analysis) for value in named):
            display({DRAWS_ON: {"analyses": list(map(json.loads, origins))}, "text/plain": ""}, raw=True)

    def presented(self, key: str | None) -> Analysis:
        """The analysis with this key. A notebook that displays nothing of any presents the one that it opened."""
        if key is None:
            return next(iter(self._opened), self.analysis)
        if key not in self._blank:
            raise refuse("the notebook", "It shows an exhibit that it did not make. Make each one in the notebook.")
        return self._computed.get(key) or self._blank[key]

    def deliver(self, key: str | None, with_workbook: bool) -> None:
        """After the notebook's last cell, hand back all that the run records."""
        delivery = delivery_of(self.presented(key), self.analysis, with_workbook)
        delivery.files.update(imported_from(self.homes))
        (self.folder / RESULTS).write_bytes(pickle.dumps(delivery, pickle.HIGHEST_PROTOCOL))


def receive(folder: str) -> None:
    """Before the notebook's first cell, take over the inputs."""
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
