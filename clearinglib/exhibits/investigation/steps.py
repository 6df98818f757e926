"""A firm's trace, as a table for each default, category or stage."""

from collections.abc import Sequence

from clearinglib.analyses.analysis import Analysis
from clearinglib.core.table import Kind
from clearinglib.core.trace import Entry, describe
from clearinglib.exhibits.kit.blocks import Block, Cell, say
from clearinglib.exhibits.kit.edition import Edition, edition
from clearinglib.exhibits.kit.grids import Col, grid
from clearinglib.exhibits.kit.words import some

_COLUMNS = (Col("Step"), Col("Amount", Kind.MONEY, optional=True), Col("Paragraph and basis"), Col("Input rows"))


def trace(analysis: Analysis, member: str) -> list[Block]:
    """Why this member got this result: each step with its paragraph, basis and input rows."""
    ed, explanation = edition(analysis), analysis.explain(member)
    if not explanation.entries:
        return [say(f"No step concerns {explanation.name}.")]
    by_scope: dict[str, list[Entry]] = {}
    for entry in explanation.entries:
        by_scope.setdefault(entry.scope, []).append(entry)
    return [_steps_table(ed, scope, entries) for scope, entries in by_scope.items()]


def _steps_table(ed: Edition, scope: str, entries: Sequence[Entry]) -> Block:
    rows = []
    for entry in entries:
        citation = Cell(str(entry.citation), tone="quiet")
        rows.append((entry.step, entry.amount, citation, Cell(describe(entry.sources), tone="quiet")))
    title = f"{scope}: {some(len(rows), 'step leads', 'steps lead')} to the result"
    return grid(ed, title, _COLUMNS, rows, exact=True)
