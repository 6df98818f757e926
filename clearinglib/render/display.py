"""What a notebook shows: our exhibits, and the analyst's own tables and figures in the report's look.

An exhibit's output carries its blocks as data too, which is what the exporters read.
"""

import json
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import Any

from markupsafe import escape

from clearinglib.inputs.settings.notebook import current_run
from clearinglib.render.document import what_if_notice
from clearinglib.render.origins import BLOCKS, TABLE_OF, WHAT_IF_CLASS, as_output, read_output
from clearinglib.reporting.alignment import align_text_left
from clearinglib.reporting.charts import canvas
from clearinglib.reporting.pages.blocks import Block, Cover, Headline, Text, plain_text
from clearinglib.reporting.pages.typeface import FAMILY
from clearinglib.reporting.provenance import ORIGIN

_NOT_AN_EXHIBIT = "show() takes exhibits. To report a DataFrame or a figure, end a cell with it."
_MOST_ROWS = 5_000
_SERIES_COLOURS = ("#d55e00", "#009e73", "#cc79a7", "#1b1f23", "#e69f00", "#56b4e9")
"""After the accent, from Okabe and Ito's palette, whose colours can be told apart with any colour vision."""
_PANDAS_TYPES = (
    ("pandas", "DataFrame"),
    ("pandas", "Series"),
    ("pandas.core.frame", "DataFrame"),
    ("pandas.core.series", "Series"),
)
"""They are given by name, so that pandas need not be imported. Its versions name their module differently."""


def show(*exhibits: Block | Iterable[Block]) -> None:
    """Display exhibits in the notebook, and so in the report."""
    from IPython.display import display

    blocks = list(_flatten(exhibits))
    run = current_run()
    for block in blocks:
        if isinstance(block, Cover):
            match_the_report(block.accent)
        if run and block.origin:
            run.shown(block.origin)
    seen = list(_mark_what_ifs(blocks))
    output = {BLOCKS: as_output(blocks), "text/plain": _as_plain_text(seen)}
    if not run or len(seen) > len(blocks):  # otherwise the command adds it, which spares the kernel's time
        output["text/html"] = _as_html(seen)
    display(output, raw=True)


def _as_html(blocks: list[Block]) -> str:
    from clearinglib.render import html  # slow to import, and the kernel of a run seldom needs it

    return html.fragment(blocks)


def add_fragments(notebook: Any) -> None:
    """Give each exhibit in a run's notebook the HTML that JupyterLab shows."""
    for cell in notebook.cells:
        for output in cell.get("outputs", ()):
            data = output.get("data", {})
            if BLOCKS in data and "text/html" not in data:
                data["text/html"] = _as_html([block for block, _ in read_output(data[BLOCKS])])


def _flatten(exhibits: Iterable[Block | Iterable[Block]]) -> Iterator[Block]:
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


def _mark_what_ifs(blocks: list[Block]) -> Iterator[Block]:
    """Yield the blocks with a list of each what-if's edits, since JupyterLab has no page to stamp."""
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


def _as_plain_text(blocks: list[Block]) -> str:
    lines = []
    for block in blocks:
        if isinstance(block, Text):
            lines.append(plain_text(block.spans))
        elif isinstance(block, Headline):
            lines.append(block.text)
        elif title := getattr(block, "title", ""):
            lines.append(title)
    return "\n".join(lines)


def _format_float(value: float) -> str:
    if abs(value) >= 100:
        return f"{value:,.2f}"
    return f"{value:.6g}"


def _format_object(value: object) -> object:
    if isinstance(value, Decimal):
        return f"{value:,f}"
    if value is None or type(value).__name__ == "NAType":
        return ""
    return value


def _record_origin(table: Any) -> dict[str, Any] | None:
    """Return the analysis that a result table came from, which pandas passes on to what is derived from it."""
    if ORIGIN not in table.attrs:
        return None
    return {TABLE_OF: json.loads(table.attrs[ORIGIN])}


def _format_table(table: Any) -> str | None:
    """Return a DataFrame or a Series as HTML with every row, where pandas would show ten rows and dots."""
    frame = table.to_frame() if table.ndim == 1 else table
    if len(frame) > _MOST_ROWS:
        return None
    if any(dtype.kind == "O" or hasattr(dtype, "na_value") for dtype in frame.dtypes):
        frame = frame.astype(object).map(_format_object)
    has_row_numbers = frame.index.names == [None] and frame.index.dtype.kind == "i"
    shows_index = table.ndim == 1 or not has_row_numbers
    text = align_text_left(frame.to_html(index=shows_index, na_rep="", sparsify=False, float_format=_format_float))
    origin = _record_origin(table)
    if origin and origin[TABLE_OF]["edits"]:
        edits = escape(" ".join(origin[TABLE_OF]["edits"]))
        return f'<p class="{WHAT_IF_CLASS} tex2jax_ignore mathjax_ignore"><b>What-if.</b> {edits}</p>{text}'
    return text


def match_the_report(accent: str) -> None:
    """Give an analyst's own tables all their rows, and their figures the report's look, as vectors."""
    import matplotlib as mpl
    from IPython.core.getipython import get_ipython
    from matplotlib.rcsetup import cycler

    shell: Any = get_ipython()
    if shell is None:
        return
    for module, name in _PANDAS_TYPES:
        shell.display_formatter.formatters["text/html"].for_type_by_name(module, name, _format_table)
        shell.display_formatter.mimebundle_formatter.for_type_by_name(module, name, _record_origin)
    shell.config.InlineBackend.figure_formats = {"svg"}
    canvas.register_fonts()
    mpl.rcParams.update(
        {
            "font.family": [FAMILY, "DejaVu Sans"],
            "font.size": 9,
            "figure.figsize": (6.6, 2.8),
            "text.parse_math": False,
            "axes.prop_cycle": cycler(color=[accent, *_SERIES_COLOURS]),
            "axes.formatter.limits": (-9, 16),  # amounts in full, with no `1e7` in the axis's corner
            "axes.formatter.useoffset": False,
            "axes.edgecolor": canvas.RULE,
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.titlelocation": "left",
            "legend.frameon": False,
        }
    )
