"""One run, from an analysis to a finished folder."""

import sys
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from importlib import import_module
from pathlib import Path
from typing import Any

from clearinglib.catalog import resolve
from clearinglib.core.errors import RunError, refuse
from clearinglib.core.progress import progress
from clearinglib.inputs.settings.notebook import current_run
from clearinglib.inputs.settings.settings import Settings
from clearinglib.inputs.stored import MANIFEST, digest
from clearinglib.render import formats as known_formats
from clearinglib.render.display import add_fragments
from clearinglib.render.formats import ANNEX, PDF, XLSX, Format
from clearinglib.reporting.analysis import Analysis
from clearinglib.runs import manifest
from clearinglib.runs.delivery import Delivery
from clearinglib.runs.folder import Destination, numbered, publish
from clearinglib.runs.kernel import Kernel
from clearinglib.runs.letters import render_letters
from clearinglib.runs.notebook import check_typed_settings, find_notebook, read_notebook
from clearinglib.runs.writing import write_file


def run(
    analysis: Analysis, out: str | Path | None = None, formats: str | Iterable[str] = known_formats.DEFAULT
) -> Path:
    """Make a whole run folder from an analysis, as `clearing run` does from a parameter file, and return its path.

    The folder keeps the analysis's inputs, DataFrames as CSV files, and any what-if's edits, so `clearing verify` can
    recompute it. `out` must be new or empty; by default it is a new folder under `reports/`. An anonymous run has
    `share/`, with copies of the files that may be shared.
    """
    if current_run():
        raise refuse("run", "This notebook is already making a run, which records what it shows. Remove this call.")
    if not isinstance(analysis, Analysis):
        raise refuse("run", f"An analysis is needed, not {type(analysis).__name__}. Open one with `load`.")
    try:
        wanted = known_formats.chosen(formats)
    except ValueError as error:
        raise refuse("formats", str(error)) from None
    if not analysis.settings.report:
        analysis = analysis.rerun(report=analysis.kind)
    destination = Destination.under(None, analysis.kind) if out is None else Destination.at(Path(out).expanduser())
    with Kernel() as kernel, ThreadPoolExecutor(1) as pool:
        # In JupyterLab this thread already runs an event loop, and Papermill needs one of its own.
        folder, notes = pool.submit(make_run, analysis, kernel, destination, wanted).result()
    for note in notes:
        print(f"Note: {note}", file=sys.stderr)
    return folder


def make_run(
    analysis: Analysis, kernel: Kernel, destination: Destination, formats: Sequence[Format]
) -> tuple[Path, list[str]]:
    """Execute an analysis's notebook and write the run folder. Return its path, and notes for the analyst."""
    progress("Starting the notebook")
    path = find_notebook(analysis.settings)
    with ThreadPoolExecutor(1) as pool:
        # Connecting to the kernel and executing cells are mostly waiting, so another thread does the slow imports.
        reading = pool.submit(_import_papermill_and_read, path, analysis.settings)
        pool.submit(_prepare_renderers, formats)
        with kernel.connect() as connection:
            notebook, source = reading.result()
            replaced = check_typed_settings(notebook, analysis.settings)
            from clearinglib.runs.execute import CellError, execute

            try:
                executed, delivery = execute(notebook, path.parent, analysis, kernel, connection, XLSX in formats)
            except CellError as error:
                message = f"{error}\nThe notebook is kept at {_keep_failed(error.notebook, destination.folder)}"
                if error.in_input:
                    raise refuse(path.name, message) from None
                raise RunError(f"{path.name}: {message}") from None
        progress("Rendering the report")
        rendering = pool.submit(_render, executed, delivery, analysis, formats, path.parent, destination.created)
        kernel.stop()
    files, warnings = rendering.result()
    shared = _shared_copies(files, delivery, analysis)
    files |= shared | delivery.files | _large_inputs(delivery, analysis) | {manifest.NOTEBOOK: source}
    _add_manifest(files, delivery, destination.created)
    folder = publish(files, destination.folder, destination.exactly)
    progress()
    notes = [*replaced, *delivery.notes, *dict.fromkeys(warnings)]
    if shared:
        notes.append(f"The files that may be shared are in {folder / manifest.SHARE}")
    return folder, notes


def _import_papermill_and_read(path: Path, settings: Settings) -> tuple[Any, bytes]:
    import_module("clearinglib.runs.execute")
    return read_notebook(path, settings)


def _prepare_renderers(formats: Sequence[Format]) -> None:
    """Import the renderers, and load their templates and fonts, so that they are ready when the notebook ends."""
    from clearinglib.render import exporters, html, pictures  # noqa: F401
    from clearinglib.render.analyst_cells.markdown import from_markdown

    html.template("page.html.j2")
    html.template("blocks.html.j2")
    list(from_markdown("## The *parser* compiles its patterns on first use"))
    pictures.load_fonts(False)
    for format in formats:
        resolve(format.renderer)


def _shared_copies(editions: dict[str, bytes], delivery: Delivery, given: Analysis) -> dict[str, bytes]:
    """Return the files for an anonymous run's `share/` folder, once they have been searched for names."""
    shareable = {name: editions[name] for name in manifest.shareable_files(delivery.account, editions)}
    if shareable:
        from clearinglib.runs.leaks import refuse_named_firms  # slow to import, and a named run has no use for it

        progress("Searching the anonymous edition for names")
        refuse_named_firms(shareable, delivery.names, delivery.currency, given.inputs.templates)
    return {f"{manifest.SHARE}/{name}": data for name, data in shareable.items()}


def _large_inputs(delivery: Delivery, given: Analysis) -> dict[str, bytes]:
    """Return the inputs that were too large to send to the kernel, by path in the run folder."""
    by_digest = {given.inputs.digests[path]: data for path, data in given.inputs.kept.items()}
    return {path: by_digest[sha256] for path, sha256 in delivery.digests.items() if path not in delivery.files}


def _add_manifest(files: dict[str, bytes], delivery: Delivery, created: datetime) -> None:
    """Add the files in which a run describes itself. The manifest comes last, since it hashes all the others."""
    files[".gitattributes"] = manifest.GIT_ATTRIBUTES
    files["README.txt"] = manifest.readme(delivery.account, files)
    hashes = {name: delivery.digests.get(name) or digest(data) for name, data in files.items()}
    files[MANIFEST] = manifest.manifest(delivery.account, hashes, created)


def _render(
    executed: Any, delivery: Delivery, given: Analysis, formats: Sequence[Format], folder: Path, created: datetime
) -> tuple[dict[str, bytes], list[str]]:
    """Return the executed notebook, the report in each format and the letters, by file name, with any warnings."""
    import nbformat

    from clearinglib.render.exporters import export
    from clearinglib.render.notebook import from_notebook

    document = from_notebook(executed, delivery.cover, folder, delivery.notice)
    document = replace(document, created=created, workbook=delivery.workbook, templates=given.inputs.templates)
    jobs = {format.file: (document, format) for format in reversed(formats)}
    paper, annex = document.split()
    if PDF in formats and annex:
        jobs |= {PDF.file: (paper, PDF), ANNEX: (annex, PDF)}
    with ThreadPoolExecutor(len(jobs)) as pool:  # Typst works outside the interpreter's lock
        editions = {name: pool.submit(export, executed, *job) for name, job in jobs.items()}
        files, warnings = render_letters(delivery.letters, delivery.advisory, formats, document.templates, created)
        warnings += document.gaps
        add_fragments(executed)
        files["report.ipynb"] = nbformat.v4.writes(executed).encode()
    for name, edition in editions.items():
        files[name] = edition.result().data
        warnings += edition.result().warnings
    return files, warnings


def _keep_failed(notebook: bytes, folder: Path) -> Path:
    """Save a failed notebook beside where its run would have been, and return its path."""
    folder = folder.absolute()
    for path in numbered(folder.with_name(f"{folder.name}-failed"), ".ipynb"):
        with suppress(FileExistsError):
            write_file(path, notebook)
            break
    return path
