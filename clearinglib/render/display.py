"""Showing blocks in a notebook. The output carries them as data too, which is what the exporters read."""

from collections.abc import Iterable, Iterator
from typing import Any

from clearinglib.inputs.settings.notebook import current_run
from clearinglib.render.document import what_if_notice
from clearinglib.render.look import match_the_report
from clearinglib.render.origins import BLOCKS, as_output, read_output
from clearinglib.reporting.pages.blocks import Block, Cover, Headline, Text, plain_text

_NOT_AN_EXHIBIT = "show() takes exhibits. To report a DataFrame or a figure, end a cell with it."


def show(*exhibits: Block | Iterable[Block]) -> None:
    """Display exhibits in the notebook, and so in the report."""
    from IPython.display import display

    blocks = list(_flattened(exhibits))
    run = current_run()
    for block in blocks:
        if isinstance(block, Cover):
            match_the_report(block.accent)
        if run and block.origin:
            run.shown(block.origin)
    seen = list(_with_what_ifs_marked(blocks))
    output = {BLOCKS: as_output(blocks), "text/plain": _plain(seen)}
    if not run or len(seen) > len(blocks):  # otherwise the command adds it, which spares the kernel's time
        output["text/html"] = _fragment(seen)
    display(output, raw=True)


def _fragment(blocks: list[Block]) -> str:
    from clearinglib.render import html

    return html.fragment(blocks)


def add_fragments(notebook: Any) -> None:
    """Give each exhibit in a run's notebook the HTML that JupyterLab shows."""
    for cell in notebook.cells:
        for data in (output.get("data", {}) for output in cell.get("outputs", ())):
            if BLOCKS in data and "text/html" not in data:
                data["text/html"] = _fragment([block for block, _ in read_output(data[BLOCKS])])


def _flattened(exhibits: Iterable[Block | Iterable[Block]]) -> Iterator[Block]:
    for exhibit in exhibits:
        if isinstance(exhibit, Block):
            yield exhibit
            continue
        if not isinstance(exhibit, Iterable):
            raise TypeError(_NOT_AN_EXHIBIT)
        for block in exhibit:
            if not isinstance(block, Block):
                raise TypeError(_NOT_AN_EXHIBIT)
            yield block


def _with_what_ifs_marked(blocks: list[Block]) -> Iterator[Block]:
    """In JupyterLab there is no page to stamp, so each output of a what-if lists its edits."""
    marked = set()
    for block in blocks:
        if isinstance(block, Cover):
            marked.add(block.origin)
            yield from (block, *what_if_notice(block.what_if))
            continue
        if block.origin and block.origin not in marked and not block.origin.settings.anonymize:
            marked.add(block.origin)
            yield from what_if_notice(block.origin.edits)
        yield block


def _plain(blocks: list[Block]) -> str:
    lines = []
    for block in blocks:
        if isinstance(block, Text):
            lines.append(plain_text(block.spans))
        elif isinstance(block, Headline):
            lines.append(block.text)
        elif title := getattr(block, "title", ""):
            lines.append(title)
    return "\n".join(lines)
