"""A run records each `extra` as a setting that it used, so its notebook must really use it."""

import ast
import re
from collections.abc import Iterator, Sequence
from typing import Any

from clearinglib.core.errors import InputError, Problem
from clearinglib.inputs.settings.settings import Settings


def refuse_idle_extras(notebook: Any, settings: Settings, name: str) -> None:
    """Papermill puts the values after the first cell tagged `parameters`, or else at the top."""
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    tagged = [place for place, cell in enumerate(cells, 1) if "parameters" in cell.metadata.get("tags", ())]
    sources = [cell.source for cell in cells[tagged[0] if tagged else 0 :]]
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


def _statements(sources: Sequence[str]) -> Iterator[ast.stmt]:
    """Those at the top level of each cell. A cell that is not Python will fail when it runs."""
    from IPython.core.inputtransformer2 import TransformerManager

    for source in sources:
        try:
            yield from ast.parse(TransformerManager().transform_cell(source)).body
        except SyntaxError:
            continue


def _overwrites(statement: ast.stmt, name: str) -> bool:
    """`limit = float(limit)` converts the value, and does not replace it."""
    if not isinstance(statement, ast.Assign | ast.AnnAssign | ast.For) or getattr(statement, "value", True) is None:
        return False
    nodes = list(ast.walk(statement.target if isinstance(statement, ast.For) else statement))
    uses = [type(node.ctx) for node in nodes if isinstance(node, ast.Name) and node.id == name]
    is_looked_up = any(isinstance(node, ast.Constant) and node.value == name for node in nodes)
    return ast.Store in uses and ast.Load not in uses and not is_looked_up
