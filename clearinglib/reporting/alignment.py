"""Aligning the tables that pandas writes for a notebook, where JupyterLab would set every column to the right."""

import re

_ROW = re.compile(r"<tr\b.*?</tr>", re.DOTALL)
_CELL = re.compile(r"<(t[hd])>(.*?)</t[hd]>", re.DOTALL)
_FIGURE = re.compile(r"[-−+]?[$€£¥]?[\d,.]+(e[-+]\d+)?%?|-?inf|NaN|None|&lt;NA&gt;|")


def align_text_left(table: str) -> str:
    """Return a table from `DataFrame.to_html` with every column aligned left, unless it holds only figures."""
    text_columns = set()
    for row in _ROW.findall(table.partition("<tbody>")[2]):
        for column, (_, text) in enumerate(_CELL.findall(row)):
            if not _FIGURE.fullmatch(text):
                text_columns.add(column)

    def align_row(row: re.Match[str]) -> str:
        # The style is each cell's own, since JupyterLab drops the style sheets of a notebook that it does not trust.
        cells = []
        for column, (tag, text) in enumerate(_CELL.findall(row[0])):
            style = ' style="text-align:left"' if column in text_columns else ""
            cells.append(f"<{tag}{style}>{text}</{tag}>")
        return row[0] if "span=" in row[0] else f"<tr>{''.join(cells)}</tr>"

    return _ROW.sub(align_row, table)
