"""Settings from a notebook: its variables, and the run that is executing it, if one is."""

import ast
import sys
from collections.abc import Mapping
from typing import Any, Protocol

from clearinglib.catalog import REPORTS
from clearinglib.core.errors import InputError, Problem, refuse
from clearinglib.inputs.settings.declarations import names

CONTEXT = "clearing_run"
"""The attribute of a kernel's shell that holds its run's context."""


class Run(Protocol):
    """What the layers below `runs/` may ask of a RunContext."""

    @property
    def analysis(self) -> Any:
        """The analysis that the run was started with, already read and checked."""

    def opened(self, analysis: Any) -> None:
        """Note that the notebook has opened this analysis."""

    def shown(self, analysis: Any) -> None:
        """Note that the notebook has displayed an exhibit of this analysis."""

    def used(self, analysis: Any) -> None:
        """Note that the cell now running has taken results of this analysis."""


def current_run() -> Run | None:
    """Return the run that is executing this notebook.

    There is none in JupyterLab, in stock Papermill or in a script.
    """
    if "IPython" not in sys.modules:
        return None
    run: Run | None = getattr(sys.modules["IPython"].get_ipython(), CONTEXT, None)
    return run


def _injected_names(namespace: Mapping[str, Any]) -> list[str]:
    """Return the names that Papermill injected. It only warns of one that the notebook does not know."""
    cells = [cell for cell in namespace.get("In", ()) if cell.startswith("# Parameters\n")]
    if not cells:
        return []
    injected = []
    for node in ast.parse(cells[-1]).body:
        if isinstance(node, ast.Assign):
            injected += [target.id for target in node.targets if isinstance(target, ast.Name)]
    return injected


def parameters(namespace: Mapping[str, Any]) -> dict[str, Any]:
    """Return the settings that a notebook's `parameters` cell or Papermill set."""
    wanted = [name for name in (*names(), *_injected_names(namespace)) if name != "params"]
    return {name: namespace[name] for name in wanted if namespace.get(name) is not None}


def can_show(report: str, meant: str) -> bool:
    """Return whether one report's notebook can show parameters that were written for another."""
    if report not in REPORTS or meant not in REPORTS:
        return True
    return report == meant or meant in REPORTS[report].opens or report in REPORTS[meant].opens


def refuse_other_kind(place: str, meant: str, wanted: str) -> InputError:
    """Return the error for parameters that were written for another report, which names that report's notebook."""
    cure = f"Open them in notebooks/{meant}.ipynb, or give a parameter file that says `report: {wanted}`."
    return refuse(place, f"These parameters are for the {meant} report, not the {wanted} report. {cure}")


def rival(name: str) -> Problem:
    """Return the problem with a value in the `parameters` cell that a run would ignore."""
    message = "This differs from the parameter file, which the run records. Set it there, and leave it None here."
    return Problem(f"the notebook's parameters cell, {name}", message)


def refuse_rival_parameters(namespace: Mapping[str, Any], given: Mapping[str, Any]) -> None:
    """Refuse a value in the `parameters` cell that differs from the run's, since the run would ignore it."""
    problems = []
    for name in names():
        if namespace.get(name) is not None and namespace[name] != given.get(name):
            problems.append(rival(name))
    if problems:
        raise InputError(problems)
