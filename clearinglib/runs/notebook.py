"""Finding a report's notebook, reading it, and checking that it agrees with the run's settings."""

import ast
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from clearinglib.catalog import REPORTS
from clearinglib.core.errors import InputError, Problem, refuse
from clearinglib.inputs.files.disk import read_bytes
from clearinglib.inputs.settings.declarations import Trait, having
from clearinglib.inputs.settings.notebook import rival
from clearinglib.inputs.settings.parsers import as_text
from clearinglib.inputs.settings.settings import Settings
from clearinglib.inputs.stored import is_as_stored
from clearinglib.runs.starter import starter_folder


def find_notebook(settings: Settings) -> Path:
    """Return the path of the report's notebook. The user's own copy in `notebooks/` comes before the packaged one."""
    name = settings.report or settings.analysis
    if name not in REPORTS:
        return settings.path(name)
    folders = (settings.folder.parent, settings.folder, Path.cwd(), starter_folder())
    paths = (folder / "notebooks" / f"{name}.ipynb" for folder in folders)
    return next(path for path in paths if path.is_file())


def read_notebook(path: Path, settings: Settings) -> tuple[Any, bytes]:
    """Return a notebook that suits these settings, and the bytes that it was read from."""
    import nbformat  # slow to import

    place = settings.at("report")
    data = read_bytes(path, place)
    try:
        notebook = nbformat.reads(data.decode("utf-8-sig"), as_version=4)
        notebook.cells = list(notebook.cells)
    except (ValueError, AttributeError, TypeError, nbformat.ValidationError):
        raise refuse(place, f"{path} is not a Jupyter notebook. Save it again from JupyterLab.") from None
    refuse_idle_extras(notebook, settings, path.name)
    return notebook, data


def check_typed_settings(notebook: Any, settings: Settings) -> list[str]:
    """Return a note for each value in the `parameters` cell that the run's own replaces.

    Papermill overwrites those before the kernel can compare them. Words that were written for the reader, such as a
    title, are no mere default, so they are refused unless the command replaces them, or a stored run did.
    """
    sources = [cell.source for cell in notebook.cells if "parameters" in cell.metadata.get("tags", ())]
    words = set(having(Trait.MAY_BE_BLANK)) - set(having(Trait.PATH)) - set(settings.callers)
    problems = []
    notes = []
    for name, expression in _assignments(sources[:1]).items():
        if name not in settings.written:
            continue
        with suppress(ValueError, TypeError):  # only the kernel could work out more than a plain value
            typed = ast.literal_eval(expression)
            if typed is None or as_text(typed) == settings.written[name]:
                continue
            if typed and name in words and not is_as_stored(settings.folder / settings.origin):
                problems.append(rival(name))
        origin = settings.callers.get(name, settings.origin)
        notes.append(f"The run took `{name}` from {origin}, and not from the notebook's parameters cell.")
    if problems:
        raise InputError(problems)
    return notes


def _assignments(sources: Sequence[str]) -> dict[str, ast.expr]:
    """Return the last expression that is assigned to each name."""
    assigned: dict[str, ast.expr] = {}
    for statement in _statements(sources):
        if isinstance(statement, ast.Assign | ast.AnnAssign) and statement.value is not None:
            targets = statement.targets if isinstance(statement, ast.Assign) else [statement.target]
            assigned |= {target.id: statement.value for target in targets if isinstance(target, ast.Name)}
    return assigned


def refuse_idle_extras(notebook: Any, settings: Settings, name: str) -> None:
    """Raise InputError if a notebook ignores or overwrites an `extra`, which the run would record as used."""
    sources = _code_after_parameters(notebook)
    problems = []
    for extra in settings.extra:
        if not any(re.search(rf"\b(?:{re.escape(extra)}|extra)\b", source) for source in sources):
            message = f"No cell of {name} uses `{extra}`. Correct its spelling, or remove it."
            problems.append(Problem(settings.at("extra"), message))
        elif any(_overwrites(statement, extra) for statement in _statements(sources)):
            message = f"{name} gives `{extra}` a value of its own. Tag the cell that holds its default `parameters`."
            problems.append(Problem(settings.at("extra"), message))
    if problems:
        raise InputError(problems)


def _code_after_parameters(notebook: Any) -> list[str]:
    """Return the code that follows Papermill's values, which go after the first `parameters` cell or at the top."""
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    sources = [cell.source for cell in cells]
    for index, cell in enumerate(cells):
        if "parameters" in cell.metadata.get("tags", ()):
            return sources[index + 1 :]
    return sources


def _statements(sources: Sequence[str]) -> Iterator[ast.stmt]:
    """Yield the statements at the top level of each cell."""
    for source in sources:
        try:
            yield from ast.parse(source).body
        except SyntaxError:
            from IPython.core.inputtransformer2 import TransformerManager  # slow to import, and few cells have magics

            with suppress(SyntaxError):  # the cell will fail when it runs, with a better message
                yield from ast.parse(TransformerManager().transform_cell(source)).body


def _overwrites(statement: ast.stmt, name: str) -> bool:
    """Return whether a statement replaces a variable's value. `limit = float(limit)` only converts it."""
    if isinstance(statement, ast.For):
        nodes = list(ast.walk(statement.target))
    elif isinstance(statement, ast.Assign | ast.AnnAssign) and statement.value is not None:
        nodes = list(ast.walk(statement))
    else:
        return False
    uses = [type(node.ctx) for node in nodes if isinstance(node, ast.Name) and node.id == name]
    is_looked_up = any(isinstance(node, ast.Constant) and node.value == name for node in nodes)
    return ast.Store in uses and ast.Load not in uses and not is_looked_up
