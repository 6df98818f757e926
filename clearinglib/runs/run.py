"""One run, from an analysis to a finished folder."""

import sys
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import Any

from clearinglib.catalog import resolve
from clearinglib.core.errors import RunError, refuse
from clearinglib.core.progress import progress
from clearinglib.inputs.settings.notebook import current_run
from clearinglib.inputs.stored import MANIFEST, digest
from clearinglib.render import formats as known_formats
from clearinglib.render.display import add_fragments
from clearinglib.render.document import assemble
from clearinglib.render.formats import PDF, XLSX, Format
from clearinglib.reporting.analysis import Analysis
from clearinglib.reporting.anonymous.mentions import has_stand_ins
from clearinglib.reporting.pages.blocks import Block, Cover
from clearinglib.runs import execute, manifest
from clearinglib.runs.delivery import Delivery
from clearinglib.runs.extras import refuse_idle_extras
from clearinglib.runs.folder import numbered, publish, refuse_inside_run, refuse_occupied, safe_name
from clearinglib.runs.kernel import Kernel
from clearinglib.runs.writing import write_file


@dataclass(frozen=True)
class Destination:
    """Where a run goes. Unless `exactly`, the next free name serves if this one is taken."""

    folder: Path
    exactly: bool
    created: datetime

    @classmethod
    def at(cls, folder: Path) -> "Destination":
        """This very folder."""
        refuse_occupied(folder)
        return cls(folder, True, datetime.now().astimezone())

    @classmethod
    def under(cls, parent: Path | None, name: str) -> "Destination":
        """A new folder with a name and the time, by default under `reports/`."""
        created = datetime.now().astimezone()
        folder = (parent or Path("reports")) / f"{safe_name(name)}-{created:%Y%m%d-%H%M%S}"
        refuse_inside_run(folder)
        return cls(folder, False, created)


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
    """The new folder, and notes for the analyst. It records the analysis that the notebook presents."""
    progress("Starting the notebook")
    execute.import_jupyter()
    path = execute.find_notebook(analysis.settings)
    notebook, source = execute.read_notebook(path, analysis.settings.at("report"))
    refuse_idle_extras(notebook, analysis.settings, path.name)
    with ThreadPoolExecutor(1) as pool:
        pool.submit(_prepare_renderers, formats)  # this process is idle while the kernel works
        try:
            executed, delivery = execute.execute(notebook, analysis, kernel, XLSX in formats, path.parent)
        except execute.CellError as error:
            raise _failed(error, path, destination.folder) from None
        progress("Rendering the report")
        rendering = pool.submit(_editions, executed, delivery, analysis, formats, path.parent, destination.created)
        kernel.stop()
    files, warnings = rendering.result()
    shared = {name: files[name] for name in manifest.shareable_files(delivery.account, files)}
    if shared:
        from clearinglib.runs.leaks import refuse_named_firms  # slow to import, and a named run has no use for it

        progress("Searching the anonymous edition for names")
        refuse_named_firms(shared, delivery.names, delivery.currency, analysis.inputs.templates)
    files |= {f"{manifest.SHARE}/{name}": data for name, data in shared.items()}
    files |= delivery.files | _large_inputs(delivery, analysis) | {manifest.NOTEBOOK: source}
    files[".gitattributes"] = manifest.GIT_ATTRIBUTES
    files["README.txt"] = manifest.readme(delivery.account, files)
    hashes = {name: delivery.digests.get(name) or digest(data) for name, data in files.items()}
    files[MANIFEST] = manifest.manifest(delivery.account, hashes, destination.created)
    folder = publish(files, destination.folder, destination.exactly)
    progress()
    notes = [*delivery.notes, *dict.fromkeys(warnings)]
    if shared:
        notes.append(f"The files that may be shared are in {folder / manifest.SHARE}")
    return folder, notes


def _prepare_renderers(formats: Sequence[Format]) -> None:
    from clearinglib.render import exporters, html, typeface  # noqa: F401
    from clearinglib.render.own.markdown import from_markdown

    html.template("page.html.j2")
    html.template("blocks.html.j2")
    list(from_markdown("## The *parser* compiles its patterns on first use"))
    typeface.fonts(False)
    for format in formats:
        resolve(format.renderer)


def _large_inputs(delivery: Delivery, given: Analysis) -> dict[str, bytes]:
    """The inputs whose bytes never left this process."""
    by_digest = {given.inputs.digests[path]: data for path, data in given.inputs.kept.items()}
    return {path: by_digest[own] for path, own in delivery.digests.items() if path not in delivery.files}


def _editions(
    executed: Any, delivery: Delivery, given: Analysis, formats: Sequence[Format], folder: Path, created: datetime
) -> tuple[dict[str, bytes], list[str]]:
    """The executed notebook, the report in each format and the letters, with any warnings."""
    import nbformat

    from clearinglib.render.exporters import export
    from clearinglib.render.notebook import from_notebook

    document = from_notebook(executed, delivery.cover, folder, delivery.notice)
    document = replace(document, created=created, workbook=delivery.workbook, templates=given.inputs.templates)
    with ThreadPoolExecutor(len(formats)) as pool:  # Typst works outside the interpreter's lock
        editions = {format.file: pool.submit(export, executed, document, format) for format in reversed(formats)}
        files, warnings = _letters(delivery.letters, created)
        warnings += document.gaps
        add_fragments(executed)
        files["report.ipynb"] = nbformat.v4.writes(executed).encode()
    for name, edition in editions.items():
        files[name] = edition.result().data
        warnings += edition.result().warnings
    return files, warnings


def _letters(letters: dict[str, list[Block]], created: datetime) -> tuple[dict[str, bytes], list[str]]:
    files: dict[str, bytes] = {}
    warnings: list[str] = []
    for firm, (cover, *blocks) in letters.items():
        progress(f"Rendering the sheet for {firm}")
        assert isinstance(cover, Cover)
        rendered = resolve(PDF.renderer)(replace(assemble(cover, blocks), created=created))
        files[_free_name(firm, files)] = rendered.data
        warnings += rendered.warnings
        if has_stand_ins(repr(blocks)):
            warnings.append(f"Your words in the letter to {firm} named another party, which is blanked out. Read it.")
    return files, warnings


def _free_name(firm: str, taken: Iterable[str]) -> str:
    """Windows and macOS take names that differ only by letter case as one."""
    folded = set(map(str.casefold, taken))
    names = (path.as_posix() for path in numbered(Path("members", safe_name(firm)), ".pdf"))
    return next(name for name in names if name.casefold() not in folded)


def _failed(error: execute.CellError, notebook: Path, folder: Path) -> Exception:
    message = f"{error}\nThe notebook is kept at {_keep(error.notebook, folder)}"
    if error.in_input:
        return refuse(notebook.name, message)
    return RunError(f"{notebook.name}: {message}")


def _keep(notebook: bytes, folder: Path) -> Path:
    """Save a failed notebook beside where its run would have been."""
    folder = folder.absolute()
    for path in numbered(folder.with_name(f"{folder.name}-failed"), ".ipynb"):
        with suppress(FileExistsError):
            write_file(path, notebook)
            break
    return path
