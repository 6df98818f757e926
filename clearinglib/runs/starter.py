"""`clearing init`: the notebooks, the samples, an example rulebook, and a blank workbook for each report."""

from collections.abc import Iterator
from pathlib import Path

from clearinglib.catalog import REPORTS, resolve
from clearinglib.core.errors import InputError, Problem, refuse
from clearinglib.inputs.settings.settings import Settings
from clearinglib.runs.writing import write_together


def starter_folder() -> Path:
    """Return the folder of notebooks and samples. A wheel has it inside the package, and a checkout beside it."""
    package = Path(__file__).parents[1]
    return package / "starter" if (package / "starter").is_dir() else package.parent


def _samples() -> Iterator[tuple[Path, bytes]]:
    """Yield the path and content of each notebook, sample and example rulebook."""
    source = starter_folder()
    for folder in ("notebooks", "params", "rulebooks"):
        for path in sorted((source / folder).rglob("*")):
            name = path.relative_to(source)
            if path.is_file() and not any(part.startswith(".") for part in name.parts):
                yield name, path.read_bytes()


def _blank_workbooks() -> Iterator[tuple[Path, bytes]]:
    """Yield the path and content of each blank input workbook."""
    from clearinglib.render.forms import blank_workbook  # slow to import, and a run has no use for it

    for report in REPORTS.values():
        for name, given in report.blanks.items():
            settings = Settings.of(given)
            needs = resolve(report.analysis).needs(settings)
            yield Path("workbooks", f"{name}.xlsx"), blank_workbook(needs.required, needs.optional, settings.accent)


def copy_starter(folder: Path) -> None:
    """Copy the starter files into a folder. Nothing is written if any file there would be changed."""
    if folder.exists() and not folder.is_dir():
        raise refuse(str(folder), "This is a file. Choose a folder.")
    samples = dict(_samples())
    problems = []
    for name, data in samples.items():
        path = folder / name
        if path.exists() and (path.is_dir() or path.read_bytes() != data):
            problems.append(Problem(str(path), "This exists, and would be overwritten. Choose a new folder."))
    if problems:
        raise InputError(problems)
    files = samples | dict(_blank_workbooks())
    write_together({name.as_posix(): data for name, data in files.items() if not (folder / name).exists()}, folder)
