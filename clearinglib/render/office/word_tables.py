"""Word's own tables, written as XML, since python-docx takes too long over each cell."""

from collections.abc import Sequence
from typing import Any
from xml.sax.saxutils import escape

from docx.oxml import parse_xml

from clearinglib.render.office.common import GREY, INK, RULE, Panel, clean, look_of
from clearinglib.render.office.word_styles import W
from clearinglib.reporting.pages.blocks import Cell

_ALIGNS = {"right": "right", "center": "center", "mark": "center"}
_UPRIGHT_HEIGHT = 1500
"""In twentieths of a point, as are the other lengths here."""


class Tables:
    """Makes a file's tables."""

    def __init__(self, style: str, width: float, accent: str) -> None:
        self.style, self.width, self.accent = style, width * 20, accent

    def of(self, panel: Panel) -> Any:
        """Its headings repeat on each page. A short one stays on one page, and every one keeps its note."""
        heads = [Cell(head.label, colours=("", f"#{GREY}"), tone="strong") for head in panel.heads]
        rows = [self._row(panel, heads, (6, INK), is_heading=True)]
        for number, row in enumerate(panel.rows, 1):
            line = (4, RULE)
            if number == panel.cut:
                line = 12, self.accent.removeprefix("#")
            elif number == len(panel.rows) and panel.total:
                line = 6, INK
            rows.append(self._row(panel, row, line, keeps=panel.whole or number in (1, len(panel.rows))))
        if panel.total:
            rows.append(self._row(panel, [cell._replace(tone="strong") for cell in panel.total], (0, RULE)))
        return self._table(panel.shares, rows)

    def in_columns(self, columns: Sequence[Sequence[tuple[str, float, bool]]]) -> Any:
        """One row with no lines. Each column has paragraphs of a text, a size and whether it is bold."""
        cells = []
        for column in columns:
            lines = [self._paragraph(text, size, "left", "" if bold else GREY, bold) for text, size, bold in column]
            cells.append(f"<w:tc>{''.join(lines)}</w:tc>")
        row = f"<w:tr><w:trPr><w:cantSplit/></w:trPr>{''.join(cells)}</w:tr>"
        return self._table([1 / len(columns)] * len(columns), [row])

    def _table(self, shares: Sequence[float], rows: Sequence[str]) -> Any:
        margins = zip(("top", "left", "bottom", "right"), (30, 60, 30, 60), strict=True)
        padding = "".join(f'<w:{side} w:w="{size}" w:type="dxa"/>' for side, size in margins)
        columns = "".join(f'<w:gridCol w:w="{round(share * self.width)}"/>' for share in shares)
        return parse_xml(
            f'<w:tbl {W}><w:tblPr><w:tblW w:w="{round(self.width)}" w:type="dxa"/><w:tblLayout w:type="fixed"/>'
            f"<w:tblCellMar>{padding}</w:tblCellMar></w:tblPr><w:tblGrid>{columns}</w:tblGrid>{''.join(rows)}</w:tbl>"
        )

    def _row(
        self, panel: Panel, row: Sequence[Cell], line: tuple[int, str], keeps: bool = True, is_heading: bool = False
    ) -> str:
        properties, cells = "<w:cantSplit/>", []
        if is_heading and any(head.align == "mark" for head in panel.heads):
            properties += f'<w:trHeight w:val="{_UPRIGHT_HEIGHT}"/>'
        if is_heading:
            properties += "<w:tblHeader/>"
        for place, cell in enumerate(row):
            if cell.across:
                cells.append(self._cell(panel, place, cell, line, keeps, is_heading))
        return f"<w:tr><w:trPr>{properties}</w:trPr>{''.join(cells)}</w:tr>"

    def _cell(self, panel: Panel, place: int, cell: Cell, line: tuple[int, str], keeps: bool, is_heading: bool) -> str:
        fill, pen, bold = look_of(cell, self.accent)
        width, align = sum(panel.shares[place : place + cell.across]) * self.width, panel.heads[place].align
        own = f'<w:tcW w:w="{round(width)}" w:type="dxa"/>'
        if cell.across > 1:
            own += f'<w:gridSpan w:val="{cell.across}"/>'
        if line[0]:
            own += f'<w:tcBorders><w:bottom w:val="single" w:sz="{line[0]}" w:color="{line[1]}"/></w:tcBorders>'
        if fill:
            own += f'<w:shd w:val="clear" w:color="auto" w:fill="{fill}"/>'
        if align == "mark" or panel.has_gutter(place):
            left, right = (0, 0) if align == "mark" else (180, 60)
            own += f'<w:tcMar><w:left w:w="{left}" w:type="dxa"/><w:right w:w="{right}" w:type="dxa"/></w:tcMar>'
        if is_heading and align == "mark":
            own, align = own + '<w:textDirection w:val="btLr"/>', "left"
        elif is_heading:
            own += '<w:vAlign w:val="bottom"/>'
        size = panel.size - 1 if cell.tone == "hash" else panel.size
        return f"<w:tc><w:tcPr>{own}</w:tcPr>{self._paragraph(cell.text, size, align, pen, bold, keeps)}</w:tc>"

    def _paragraph(self, text: str, size: float, align: str, pen: str, bold: bool, keeps: bool = False) -> str:
        look = "<w:b/>" if bold else ""
        if pen:
            look += f'<w:color w:val="{pen}"/>'
        words = "<w:br/>".join(f'<w:t xml:space="preserve">{escape(line)}</w:t>' for line in clean(text).split("\n"))
        return (
            f'<w:p><w:pPr><w:pStyle w:val="{self.style}"/>{"<w:keepNext/>" if keeps else ""}'
            f'<w:jc w:val="{_ALIGNS.get(align, "left")}"/><w:rPr><w:sz w:val="{round(size * 2)}"/></w:rPr></w:pPr>'
            f'<w:r><w:rPr>{look}<w:sz w:val="{round(size * 2)}"/></w:rPr>{words}</w:r></w:p>'
        )
