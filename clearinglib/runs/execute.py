"""Executing a report's notebook with Papermill."""

import asyncio
import logging
import pickle
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from clearinglib.catalog import REPORTS
from clearinglib.core.errors import refuse
from clearinglib.inputs.files.disk import read_bytes
from clearinglib.inputs.settings.declarations import EDITS
from clearinglib.inputs.settings.notebook import CONTEXT
from clearinglib.inputs.settings.settings import Settings
from clearinglib.render.display import add_fragments
from clearinglib.render.origins import presented
from clearinglib.reporting.analysis import Analysis
from clearinglib.runs.delivery import INPUTS, RESULTS, Delivery
from clearinglib.runs.kernel import Kernel, prepare_event_loop
from clearinglib.runs.starter import starter_folder

_OURS, _LAST = "clearing-handoff", "clearing-last"
_PATIENCE = 300
"""Seconds to wait for a kernel to start, or for a finished cell's output. A cell itself may run for any time."""
_NOT_NEEDED = ("rfc3987_syntax", "rfc3986_validator", "isoduration", "webcolors", "uri_template", "pyarrow.fs")
"""jsonschema's checkers for formats that no notebook has, and what Papermill reads Hadoop with."""
_LARGE = 1_000_000
"""A file of more bytes than this stays with the command, and the kernel gets only its parsed table."""


class CellError(Exception):
    """A cell failed. `notebook` is as far as the execution got."""

    def __init__(self, message: str, notebook: bytes, in_input: bool) -> None:
        super().__init__(message)
        self.notebook, self.in_input = notebook, in_input


def import_jupyter() -> None:
    """Without the optional parts that no run needs, which together take over a second to load."""
    hidden = [name for name in _NOT_NEEDED if name not in sys.modules]
    sys.modules.update(dict.fromkeys(hidden))  # type: ignore[arg-type]
    try:
        import papermill  # noqa: F401
    finally:
        for name in hidden:
            del sys.modules[name]


def find_notebook(settings: Settings) -> Path:
    """The user's own copy, in `notebooks/` beside the parameters' folder or here, comes before the packaged one."""
    name = settings.report or settings.analysis
    if name not in REPORTS:
        return settings.path(name)
    folders = (settings.folder.parent, settings.folder, Path.cwd(), starter_folder())
    return next(path for folder in folders if (path := folder / "notebooks" / f"{name}.ipynb").is_file())


def read_notebook(path: Path, place: str) -> tuple[Any, bytes]:
    """The notebook, and the bytes that it was read from."""
    import nbformat

    data = read_bytes(path, place)
    try:
        notebook = nbformat.reads(data.decode("utf-8-sig"), as_version=4)
        notebook.cells = list(notebook.cells)
    except (ValueError, AttributeError, TypeError, nbformat.ValidationError):
        raise refuse(place, f"{path} is not a Jupyter notebook. Save it again from JupyterLab.") from None
    return notebook, data


class _OurCells:
    """The two cells between which a notebook runs. One hands over the inputs, and the other collects the results."""

    def __init__(self, analysis: Analysis, folder: Path, with_workbook: bool) -> None:
        self.analysis, self.folder, self.with_workbook = analysis, folder, with_workbook
        self.executed: list[Any] = []

    def around(self, cells: list[Any]) -> list[Any]:
        """The notebook's cells between ours."""
        import nbformat

        receive = f"__import__('clearinglib.runs.launch').runs.launch.begin({str(self.folder)!r})"
        first = nbformat.v4.new_code_cell(receive, metadata={"tags": [_OURS]})
        last = nbformat.v4.new_code_cell("pass", metadata={"tags": [_OURS, _LAST]})
        return [first, *cells, last]

    def before_each(self, cell: Any, **_: Any) -> None:
        """Our last cell is written as it starts, since only the outputs before it say which analysis is presented."""
        if _LAST in cell.metadata.get("tags", ()):
            key = presented(self.executed, self.analysis)
            cell.source = f"__import__('IPython').get_ipython().{CONTEXT}.deliver({key!r}, {self.with_workbook})"
        self.executed.append(cell)


def _is_ours(cell: Any) -> bool:
    return _OURS in cell.metadata.get("tags", ())


def _without_our_cells(notebook: Any) -> Any:
    notebook.cells = [cell for cell in notebook.cells if not _is_ours(cell)]
    notebook.metadata.get("papermill", {}).update(input_path=None, output_path=None)
    return notebook


def _failure(message: str, notebook: Any, in_input: bool = False) -> CellError:
    import nbformat

    add_fragments(notebook)
    return CellError(message, nbformat.writes(_without_our_cells(notebook)).encode(), in_input)


def _cell_failure(error: Any, saved: Path) -> CellError:
    import nbformat

    line = error.source.strip().partition("\n")[0]
    where = f"The cell that starts `{line[:70]}`"
    if f".{CONTEXT}.deliver(" in line:
        where = "Collecting the results"
    in_input = error.ename == "InputError"
    notebook = nbformat.read(saved, as_version=4)
    cause = error.evalue if in_input else f"{error.ename}: {error.evalue[:500]}"
    if not error.evalue and (complaint := _last_complaint(notebook)):
        cause = complaint[:500]
    return _failure(f"{where} failed. {cause}", notebook, in_input)


def _last_complaint(notebook: Any) -> str:
    """IPython prints a wrong magic's error, and gives Papermill no cause."""
    for cell in notebook.cells:
        if cell.metadata.get("papermill", {}).get("exception"):
            printed = "".join(own.text for own in cell.get("outputs", ()) if own.get("name") == "stderr")
            return "".join(line for line in printed.splitlines() if line.startswith("UsageError"))
    return ""


def _send(analysis: Analysis, folder: Path, home: Path) -> None:
    with (folder / INPUTS).open("wb") as file:
        inputs = analysis.inputs.without_files_over(_LARGE)
        pickle.dump((type(analysis), analysis.settings, inputs, home.absolute()), file, pickle.HIGHEST_PROTOCOL)


def _watching() -> dict[str, Any]:
    """Papermill's options for showing progress, which is for a terminal only."""
    if not sys.stderr.isatty():
        return {"progress_bar": False}
    return {"progress_bar": {"desc": "Running the notebook", "leave": False}, "stderr_file": sys.stderr}


@contextmanager
def _keeping_loop_policy() -> Iterator[None]:
    """On Windows, Papermill gives the whole process a kind of event loop that can start no subprocess."""
    if sys.platform != "win32":
        yield
        return
    policy = asyncio.get_event_loop_policy()
    try:
        yield
    finally:
        asyncio.set_event_loop_policy(policy)


@_keeping_loop_policy()
def execute(notebook: Any, analysis: Analysis, kernel: Kernel, with_workbook: bool, home: Path) -> tuple[Any, Delivery]:
    """The executed notebook, and what the run records of the analysis that it presents. `home` is its folder."""
    import nbformat
    import papermill
    from nbclient.exceptions import CellTimeoutError, DeadKernelError

    prepare_event_loop()
    _send(analysis, kernel.folder, home)
    ours, saved = _OurCells(analysis, kernel.folder, with_workbook), kernel.folder / "executed.ipynb"
    notebook = nbformat.v4.upgrade(notebook)
    notebook.cells = ours.around(notebook.cells)
    parameters = {name: value for name, value in analysis.settings.written.items() if name != EDITS}
    logging.getLogger("papermill").setLevel(logging.CRITICAL)  # settings are checked, and errors are ours to word
    try:
        executed = papermill.execute_notebook(
            notebook,
            str(saved).replace("{", "{{").replace("}", "}}"),  # Papermill formats the path
            parameters=parameters | analysis.settings.extra,
            kernel_name="python3",
            language="python",
            request_save_on_cell_execute=False,
            km=kernel.manager,
            start_timeout=_PATIENCE,
            iopub_timeout=_PATIENCE,
            on_cell_start=ours.before_each,
            **_watching(),
        )
    except papermill.PapermillExecutionError as error:
        raise _cell_failure(error, saved) from None
    except CellTimeoutError:
        message = f"A cell finished, but its output was still arriving {_PATIENCE} seconds later. Have it print less."
        raise _failure(message, notebook) from None
    except (DeadKernelError, RuntimeError) as error:
        if "didn't respond" in str(error):
            message = f"The kernel did not start in {_PATIENCE} seconds. Try again when the computer is less busy."
            raise _failure(message, notebook) from None
        message = f"The kernel stopped, perhaps for lack of memory. {kernel.last_words or error}"
        raise _failure(message, notebook) from None
    if not (kernel.folder / RESULTS).exists():
        raise _failure("A cell exited before the notebook's end.", executed)
    return _without_our_cells(executed), pickle.loads((kernel.folder / RESULTS).read_bytes())
