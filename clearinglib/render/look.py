"""Giving an analyst's own tables and figures the report's look."""

import json
from decimal import Decimal
from typing import Any

from markupsafe import escape

from clearinglib.render.origins import TABLE_OF
from clearinglib.reporting.pages.typeface import FAMILY
from clearinglib.reporting.provenance import ORIGIN

MOST_ROWS = 5_000
_SERIES = ("#d55e00", "#009e73", "#cc79a7", "#1b1f23", "#e69f00", "#56b4e9")
"""After the accent, from Okabe and Ito's palette, whose colours can be told apart with any colour vision."""
WHAT_IF_CLASS = "clearing-what-if"
_PANDAS_TYPES = (
    ("pandas", "DataFrame"),
    ("pandas", "Series"),
    ("pandas.core.frame", "DataFrame"),
    ("pandas.core.series", "Series"),
)


def _float(value: float) -> str:
    if abs(value) >= 100:
        return f"{value:,.2f}"
    return f"{value:.6g}"


def _object(value: object) -> object:
    if isinstance(value, Decimal):
        return f"{value:,f}"
    return "" if value is None or type(value).__name__ == "NAType" else value


def _origin(table: Any) -> dict[str, Any] | None:
    """A result table, and what pandas derives from one, says which analysis it came from."""
    if ORIGIN not in table.attrs:
        return None
    return {TABLE_OF: json.loads(table.attrs[ORIGIN])}


def _whole_table(table: Any) -> str | None:
    """Pandas shows a long table as ten rows and dots, and a report must elide nothing."""
    frame = table.to_frame() if table.ndim == 1 else table
    if len(frame) > MOST_ROWS:
        return None
    if any(dtype.kind == "O" or hasattr(dtype, "na_value") for dtype in frame.dtypes):
        frame = frame.astype(object).map(_object)
    numbered = frame.index.names == [None] and frame.index.dtype.kind == "i"
    text = str(frame.to_html(index=not numbered or table.ndim == 1, na_rep="", sparsify=False, float_format=_float))
    origin = _origin(table)
    if origin and origin[TABLE_OF]["edits"]:
        edits = escape(" ".join(origin[TABLE_OF]["edits"]))
        return f'<p class="{WHAT_IF_CLASS} tex2jax_ignore mathjax_ignore"><b>What-if.</b> {edits}</p>{text}'
    return text


def match_the_report(accent: str) -> None:
    """Give an analyst's own tables all their rows, and their figures the report's look, as vectors."""
    import matplotlib as mpl
    from IPython.core.getipython import get_ipython
    from matplotlib.rcsetup import cycler

    from clearinglib.reporting.charts import canvas

    shell: Any = get_ipython()
    if shell is None:
        return
    for module, name in _PANDAS_TYPES:
        shell.display_formatter.formatters["text/html"].for_type_by_name(module, name, _whole_table)
        shell.display_formatter.mimebundle_formatter.for_type_by_name(module, name, _origin)
    shell.config.InlineBackend.figure_formats = {"svg"}
    canvas.register_fonts()
    mpl.rcParams.update(
        {
            "font.family": [FAMILY, "DejaVu Sans"],
            "font.size": 9,
            "figure.figsize": (6.6, 2.8),
            "text.parse_math": False,
            "axes.prop_cycle": cycler(color=[accent, *_SERIES]),
            "axes.edgecolor": canvas.RULE,
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.titlelocation": "left",
            "legend.frameon": False,
        }
    )
