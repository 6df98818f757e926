"""Word's own tables, written as XML, since python-docx takes too long over each cell."""

from collections.abc import Sequence
from math import floor
from typing import Any, NamedTuple
from xml.sax.saxutils import escape

from docx.oxml import parse_xml

from clearinglib.render.office.common import GREY, INK, RULE, Panel, bind_amounts, clean, style_cell
from clearinglib.render.office.word_styles import W
from clearinglib.reporting.pages.blocks import Cell

_ALIGNS = {"right": "right", "center": "center", "mark": "center"}
_MARK_EMS = 2.25
_SMALLEST_SIZE = 6
_TWIPS_PER_POINT = 20
_UPRIGHT_HEIGHT = 1700
"""In twips, as are the other lengths here."""
_CELL_MARGINS = {"top": 30, "left": 60, "bottom": 30, "right": 60}


class _Border(NamedTuple):
    """The line under a row. Its weight is in eighths of a point, and 0 is no line."""

    weight: int
    colour: str


def _choose_margins(panel: Panel, column: int) -> tuple[int, int]:
    """Return the margins to the left and the right of a column's text."""
    if panel.heads[column].align == "mark":
        return 0, 0
    return _CELL_MARGINS["left"] * (3 if panel.has_gutter(column) else 1), _CELL_MARGINS["right"]


class Tables:
    """Makes a file's tables, each as wide as the page's text."""

    def __init__(self, style: str, width: float, accent: str) -> None:
        self.style = style
        self.width = width * _TWIPS_PER_POINT
        self.accent = accent

    def make_table(self, panel: Panel) -> Any:
        """Return a table whose headings repeat on each page. A short one stays on one page, and each keeps its note."""
        self._keep_words_whole(panel)
        heads = [Cell(head.label, colours=("", f"#{GREY}"), tone="strong") for head in panel.heads]
        rows = [self._row_xml(panel, heads, _Border(6, INK), is_heading=True)]
        for number, row in enumerate(panel.rows, 1):
            border = _Border(4, RULE)
            if number == panel.cut:
                border = _Border(12, self.accent.removeprefix("#"))
            elif number == len(panel.rows) and panel.total:
                border = _Border(6, INK)
            rows.append(self._row_xml(panel, row, border, keeps=panel.whole or number in (1, len(panel.rows))))
        if panel.total:
            total = [cell._replace(tone="strong") for cell in panel.total]
            rows.append(self._row_xml(panel, total, _Border(0, RULE)))
        return self._table_element(panel.shares, rows)

    def _keep_words_whole(self, panel: Panel) -> None:
        """Widen any column in which Word would break a word or a figure. If the page is too narrow, reduce the type."""
        ems = []
        margins = []
        for column, head in enumerate(panel.heads):
            ems.append(_MARK_EMS if head.align == "mark" else panel.measure_widest_word(column))
            margins.append(sum(_choose_margins(panel, column)))
        half_points = floor((self.width - sum(margins)) / (sum(ems) or 1) / (_TWIPS_PER_POINT / 2))
        panel.size = max(_SMALLEST_SIZE, min(panel.size, half_points / 2))
        least = [em * panel.size * _TWIPS_PER_POINT + margin for em, margin in zip(ems, margins, strict=True)]
        spare = [max(0, share * self.width - width) for share, width in zip(panel.shares, least, strict=True)]
        kept = max(0, self.width - sum(least)) / (sum(spare) or 1)
        widths = [width + more * kept for width, more in zip(least, spare, strict=True)]
        panel.shares = [width / sum(widths) for width in widths]

    def make_columns(self, columns: Sequence[Sequence[tuple[str, float, bool]]]) -> Any:
        """Return one row with no lines. Each column has paragraphs, given as a text, a size and whether it is bold."""
        cells = []
        for column in columns:
            lines = [self._paragraph_xml(text, size, "left", "" if bold else GREY, bold) for text, size, bold in column]
            cells.append(f"<w:tc>{''.join(lines)}</w:tc>")
        row = f"<w:tr><w:trPr><w:cantSplit/></w:trPr>{''.join(cells)}</w:tr>"
        return self._table_element([1 / len(columns)] * len(columns), [row])

    def _table_element(self, shares: Sequence[float], rows: Sequence[str]) -> Any:
        padding = "".join(f'<w:{side} w:w="{size}" w:type="dxa"/>' for side, size in _CELL_MARGINS.items())
        columns = "".join(f'<w:gridCol w:w="{round(share * self.width)}"/>' for share in shares)
        return parse_xml(
            f'<w:tbl {W}><w:tblPr><w:tblW w:w="{round(self.width)}" w:type="dxa"/><w:tblLayout w:type="fixed"/>'
            f"<w:tblCellMar>{padding}</w:tblCellMar></w:tblPr><w:tblGrid>{columns}</w:tblGrid>{''.join(rows)}</w:tbl>"
        )

    def _row_xml(
        self, panel: Panel, row: Sequence[Cell], border: _Border, keeps: bool = True, is_heading: bool = False
    ) -> str:
        properties = "<w:cantSplit/>"
        if is_heading and any(head.align == "mark" for head in panel.heads):
            properties += f'<w:trHeight w:val="{_UPRIGHT_HEIGHT}"/>'
        if is_heading:
            properties += "<w:tblHeader/>"
        cells = []
        for column, cell in enumerate(row):
            if cell.across:
                cells.append(self._cell_xml(panel, column, cell, border, keeps, is_heading))
        return f"<w:tr><w:trPr>{properties}</w:trPr>{''.join(cells)}</w:tr>"

    def _cell_xml(self, panel: Panel, column: int, cell: Cell, border: _Border, keeps: bool, is_heading: bool) -> str:
        fill, pen, bold = style_cell(cell, self.accent)
        width = sum(panel.shares[column : column + cell.across]) * self.width
        align = panel.heads[column].align
        xml = f'<w:tcW w:w="{round(width)}" w:type="dxa"/>'
        if cell.across > 1:
            xml += f'<w:gridSpan w:val="{cell.across}"/>'
        if border.weight:
            line = f'<w:bottom w:val="single" w:sz="{border.weight}" w:color="{border.colour}"/>'
            xml += f"<w:tcBorders>{line}</w:tcBorders>"
        if fill:
            xml += f'<w:shd w:val="clear" w:color="auto" w:fill="{fill}"/>'
        if align == "mark" or panel.has_gutter(column):
            left, right = _choose_margins(panel, column)
            xml += f'<w:tcMar><w:left w:w="{left}" w:type="dxa"/><w:right w:w="{right}" w:type="dxa"/></w:tcMar>'
        if is_heading and align == "mark":
            xml += '<w:textDirection w:val="btLr"/>'
            align = "left"
        elif is_heading:
            xml += '<w:vAlign w:val="bottom"/>'
        size = panel.size - 1 if cell.tone == "hash" else panel.size
        return f"<w:tc><w:tcPr>{xml}</w:tcPr>{self._paragraph_xml(cell.text, size, align, pen, bold, keeps)}</w:tc>"

    def _paragraph_xml(self, text: str, size: float, align: str, pen: str, bold: bool, keeps: bool = False) -> str:
        look = "<w:b/>" if bold else ""
        if pen:
            look += f'<w:color w:val="{pen}"/>'
        lines = bind_amounts(clean(text)).split("\n")
        words = "<w:br/>".join(f'<w:t xml:space="preserve">{escape(line)}</w:t>' for line in lines)
        return (
            f'<w:p><w:pPr><w:pStyle w:val="{self.style}"/>{"<w:keepNext/>" if keeps else ""}'
            f'<w:jc w:val="{_ALIGNS.get(align, "left")}"/><w:rPr><w:sz w:val="{round(size * 2)}"/></w:rPr></w:pPr>'
            f'<w:r><w:rPr>{look}<w:sz w:val="{round(size * 2)}"/></w:rPr>{words}</w:r></w:p>'
        )
