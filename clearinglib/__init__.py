"""Default management under CME's public rules: who must bid, whose bids were competitive, and who pays.

import clearinglib as cl

drill = cl.Drill.load("params/drill.yaml")
drill.charges
"""

from importlib import import_module
from typing import TYPE_CHECKING

from clearinglib.version import __version__

if TYPE_CHECKING:
    from clearinglib import calculators, exhibits
    from clearinglib.core.errors import InputError
    from clearinglib.inputs.settings.settings import Settings
    from clearinglib.render.controls import controls
    from clearinglib.render.display import show
    from clearinglib.reports.drill.drill import Drill
    from clearinglib.reports.fund.fund import Fund
    from clearinglib.reports.loading import load, query
    from clearinglib.reports.selection.selection import Selection
    from clearinglib.reports.stress.stress import Stress
    from clearinglib.runs.run import run

__all__ = [
    "Drill",
    "Fund",
    "InputError",
    "Selection",
    "Settings",
    "Stress",
    "__version__",
    "calculators",
    "controls",
    "exhibits",
    "load",
    "query",
    "run",
    "show",
]

_HOMES = {
    "Drill": "reports.drill.drill",
    "Fund": "reports.fund.fund",
    "Selection": "reports.selection.selection",
    "Stress": "reports.stress.stress",
    "load": "reports.loading",
    "query": "reports.loading",
    "InputError": "core.errors",
    "Settings": "inputs.settings.settings",
    "controls": "render.controls",
    "show": "render.display",
    "run": "runs.run",
}


if not TYPE_CHECKING:  # a type checker knows only the names above

    def __getattr__(name: str) -> object:
        """Import on first use, so that a command pays only for what it needs."""
        if name in ("calculators", "exhibits"):
            return import_module(f"{__name__}.{name}")
        if name in _HOMES:
            return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
