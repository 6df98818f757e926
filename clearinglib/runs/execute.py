"""Executing a report's notebook with Papermill.

The notebook runs between two cells of ours, which are then taken out. The first hands the inputs to the kernel, and
the last collects the results. This module is slow to import, because Papermill is.
"""

import logging
import pickle
import sys
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client.client import KernelClient
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode
from papermill.engines import Engine, papermill_engines

from clearinglib.inputs.settings.declarations import EDITS
from clearinglib.inputs.settings.notebook import CONTEXT
from clearinglib.render.display import add_fragments
from clearinglib.render.origins import presented
from clearinglib.reporting.analysis import Analysis
from clearinglib.runs.delivery import INPUTS, RESULTS, Delivery
from clearinglib.runs.kernel import Kernel

_ENGINE = "clearinglib"
_HANDOFF_TAG = "clearing-handoff"
_LARGE_FILE_BYTES = 1_000_000
"""A larger file stays with the command, and the kernel gets only its parsed table."""
_OUTPUT_SECONDS = 300
"""How long to wait for a finished cell's output. A cell itself may run for any time."""
_LOG = logging.getLogger("papermill")


class CellError(Exception):
    """A cell failed. `notebook` is the file as far as it was executed, and `in_input` says if the input is at fault."""

    def __init__(self, message: str, notebook: NotebookNode, in_input: bool = False) -> None:
        super().__init__(message)
        add_fragments(notebook)
        self.notebook: bytes = nbformat.writes(_without_our_cells(notebook)).encode()
        self.in_input = in_input


class _RelayingClient(NotebookClient):
    """Passes on to a terminal what the cells write to standard error, which includes their lines of progress."""

    def process_message(self, msg: dict[str, Any], cell: NotebookNode, cell_index: int) -> NotebookNode | None:
        output = super().process_message(msg, cell, cell_index)
        if output and output.get("name") == "stderr" and sys.stderr.isatty():
            print(output.text, end="", file=sys.stderr, flush=True)
        return output


class _ConnectedEngine(Engine):
    """A Papermill engine for a kernel that is already connected.

    Papermill's own engine would connect again. On Windows it would also leave the whole process with a kind of event
    loop that can start no subprocess.
    """

    @classmethod
    def execute_managed_notebook(
        cls,
        nb_man: Any,
        kernel_name: str,
        *,
        kernel: Kernel,
        connection: KernelClient,
        write_last_cell: Callable[[Sequence[NotebookNode]], str],
        **_: Any,
    ) -> None:
        notebook = nb_man.nb
        client = _RelayingClient(
            notebook, km=kernel.manager, iopub_timeout=_OUTPUT_SECONDS, raise_on_iopub_timeout=True, log=_LOG
        )
        client.kc = connection
        connection.allow_stdin = False
        try:
            for index, cell in enumerate(notebook.cells):
                if cell is notebook.cells[-1]:
                    cell.source = write_last_cell(notebook.cells[:-1])
                if not _execute_cell(client, nb_man, index):
                    break
            reply: Any = client.wait_for_reply(connection.kernel_info())
        except CellTimeoutError:
            message = f"A cell finished, but its output was still arriving {_OUTPUT_SECONDS} seconds later."
            raise CellError(f"{message} Have it print less.", notebook) from None
        except DeadKernelError:
            raise CellError(kernel.describe_death(), notebook) from None
        notebook.metadata["language_info"] = reply["content"]["language_info"]
        client.set_widgets_metadata()


papermill_engines.register(_ENGINE, _ConnectedEngine)


def _execute_cell(client: NotebookClient, nb_man: Any, index: int) -> bool:
    """Execute one cell, keep Papermill's record of it, and return whether it succeeded."""
    cell = client.nb.cells[index]
    nb_man.cell_start(cell, index)
    try:
        client.execute_cell(cell, index)
    except CellExecutionError as error:
        nb_man.cell_exception(cell, index, exception=error)
        return False
    finally:
        nb_man.cell_complete(cell, index)
    return True


def execute(
    notebook: NotebookNode,
    home: Path,
    analysis: Analysis,
    kernel: Kernel,
    connection: KernelClient,
    with_workbook: bool,
) -> tuple[NotebookNode, Delivery]:
    """Execute a notebook from the folder `home`, and return it with the record of the analysis that it presents."""
    _send_inputs(analysis, kernel.folder, home)
    saved = kernel.folder / "executed.ipynb"
    parameters = {name: value for name, value in analysis.settings.written.items() if name != EDITS}
    progress_bar = {"desc": "Running the notebook", "leave": False} if sys.stderr.isatty() else False
    _LOG.setLevel(logging.CRITICAL)  # the settings are already checked, and we word any error ourselves
    try:
        executed = papermill.execute_notebook(
            _with_our_cells(notebook, kernel.folder),
            str(saved).replace("{", "{{").replace("}", "}}"),  # Papermill treats the path as a format string
            parameters=parameters | analysis.settings.extra,
            engine_name=_ENGINE,
            kernel_name="python3",
            language="python",
            request_save_on_cell_execute=False,
            progress_bar=progress_bar,
            kernel=kernel,
            connection=connection,
            write_last_cell=partial(_write_last_cell, analysis, with_workbook),
        )
    except papermill.PapermillExecutionError as error:
        raise _describe_failure(error, nbformat.read(saved, as_version=4)) from None
    results = kernel.folder / RESULTS
    if not results.exists():
        raise CellError("A cell exited before the notebook's end.", executed)
    return _without_our_cells(executed), pickle.loads(results.read_bytes())


def _send_inputs(analysis: Analysis, folder: Path, home: Path) -> None:
    """Leave the checked inputs in the kernel's private folder, for our first cell to take."""
    inputs = analysis.inputs.without_files_over(_LARGE_FILE_BYTES)
    with (folder / INPUTS).open("wb") as file:
        pickle.dump((type(analysis), analysis.settings, inputs, home.absolute()), file, pickle.HIGHEST_PROTOCOL)


def _with_our_cells(notebook: NotebookNode, folder: Path) -> NotebookNode:
    """Put our two cells around a notebook's. They use `__import__`, so that they leave no name behind."""
    receive = f"__import__('clearinglib.runs.context').runs.context.receive({str(folder)!r})"
    first = nbformat.v4.new_code_cell(receive, metadata={"tags": [_HANDOFF_TAG]})
    last = nbformat.v4.new_code_cell("pass", metadata={"tags": [_HANDOFF_TAG]})
    notebook = nbformat.v4.upgrade(notebook)
    notebook.cells = [first, *notebook.cells, last]
    return notebook


def _write_last_cell(given: Analysis, with_workbook: bool, executed: Sequence[NotebookNode]) -> str:
    """Return the code that collects the results. Only the executed cells' outputs say which analysis to record."""
    key = presented(executed, given)
    return f"__import__('IPython').get_ipython().{CONTEXT}.deliver({key!r}, {with_workbook})"


def _without_our_cells(notebook: NotebookNode) -> NotebookNode:
    """Take our cells, and the paths of temporary files, out of an executed notebook."""
    notebook.cells = [cell for cell in notebook.cells if _HANDOFF_TAG not in cell.metadata.get("tags", ())]
    notebook.metadata.get("papermill", {}).update(input_path=None, output_path=None)
    return notebook


def _describe_failure(error: Any, notebook: NotebookNode) -> CellError:
    """Turn Papermill's error into one that says briefly which cell failed, and why."""
    first_line = error.source.strip().partition("\n")[0]
    where = f"The cell that starts `{first_line[:70]}`"
    if f".{CONTEXT}.deliver(" in first_line:
        where = "Collecting the results"
    in_input = error.ename == "InputError"
    cause = error.evalue if in_input else f"{error.ename}: {error.evalue[:500]}"
    if not error.evalue:
        cause = _usage_error(notebook)[:500] or cause
    return CellError(f"{where} failed. {cause}", notebook, in_input)


def _usage_error(notebook: NotebookNode) -> str:
    """Return what IPython printed about a wrong magic in the failed cell, since it gives Papermill no cause."""
    for cell in notebook.cells:
        if cell.metadata.get("papermill", {}).get("exception"):
            printed = "".join(output.text for output in cell.get("outputs", ()) if output.get("name") == "stderr")
            return "".join(line for line in printed.splitlines() if line.startswith("UsageError"))
    return ""
