"""What is too long for a report is cut, with a note. The result tables and the executed notebook keep all of it."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from clearinglib.reporting.pages.blocks import Block, Code, Grid, Text, gap, plain_text, say

_CELLS_IN_ALL = 120_000
"""Typst needs about 1 GB for so many, and aborts the process if memory runs out."""
_FEWEST_ROWS = 20
_MOST_LINES, _MOST_CHARACTERS = 200, 20_000
_WHERE = "report.ipynb has all of it."


def within_limits(blocks: Iterable[Block]) -> Iterator[Block]:
    """Tables share one allowance, in order."""
    cells_left = _CELLS_IN_ALL
    for block in blocks:
        if isinstance(block, Grid):
            width = max(1, len(block.heads))
            block = _first_rows(block, max(_FEWEST_ROWS, cells_left // 2 // width))
            cells_left -= width * len(block.rows)
            yield block
        elif isinstance(block, Code):
            yield from _first_lines(block)
        elif isinstance(block, Text) and len(text := plain_text(block.spans)) > _MOST_CHARACTERS:
            yield from (say(text[:_MOST_CHARACTERS], style=block.style), _rest(len(text) - _MOST_CHARACTERS))
        else:
            yield block


def _first_rows(grid: Grid, most: int) -> Grid:
    if len(grid.rows) <= most:
        return grid
    note = f"These are the first {most:,} of {len(grid.rows):,} rows, and {_WHERE} {grid.note}"
    return replace(grid, rows=grid.rows[:most], traces=grid.traces[:most], note=note.strip())


def _first_lines(code: Code) -> Iterator[Block]:
    shown = "\n".join(code.text[:_MOST_CHARACTERS].split("\n")[:_MOST_LINES])
    yield Code(shown)
    if len(shown) < len(code.text):
        yield _rest(len(code.text) - len(shown))


def _rest(characters: int) -> Block:
    return gap(f"a further {characters:,} characters of this output", f"Print less, or show a table; {_WHERE}")
