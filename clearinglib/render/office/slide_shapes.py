"""Text and tables on a slide. PowerPoint shrinks nothing until it is edited, so each is measured to fit."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from pptx.dml.color import RGBColor
from pptx.enum.dml import MSO_THEME_COLOR
from pptx.enum.text import MSO_ANCHOR, MSO_AUTO_SIZE, PP_ALIGN
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls
from pptx.util import Pt

from clearinglib.render.office.common import GREY, INK, RULE, Panel, clean, style_cell
from clearinglib.reporting.pages.blocks import Cell, Span, plain_text
from clearinglib.reporting.pages.typeface import wrap

_WIDER_TYPE = 1.2
"""A template may set its text in any typeface, so text is allowed this many times the width that it has in ours."""
_LINE_EMS = 1.22
_PARAGRAPH_GAP_EMS = 0.55
_PADDING = 3
_UPRIGHT_HEIGHT = 90
_MOST_ROWS = 40
_MOST_EXTRA_HEIGHT = 16
"""The points by which a row grows where a table has room to spare."""
_ALIGNS = {"right": PP_ALIGN.RIGHT, "center": PP_ALIGN.CENTER, "mark": PP_ALIGN.CENTER}
_NO_STYLE = "{2D5ABB26-0587-4C30-8999-92F81FD0307C}"
"""PowerPoint's id for the table style that has no fills and no lines."""
_LIGHTER_BY = {INK: 0.1, GREY: 0.35}
"""On the bare slide, these colours are shades of the theme's for text, which is light on a dark template."""
Paragraphs = Sequence[Sequence[Span]]


class Box(NamedTuple):
    """A rectangle on a slide, in points."""

    left: float
    top: float
    width: float
    height: float

    @property
    def lengths(self) -> list[Pt]:
        """Return the box as python-pptx takes it."""
        return list(map(Pt, self))

    def below(self, points: float) -> "Box":
        """Return what is left of the box under so many points of it."""
        return self._replace(top=self.top + points, height=self.height - points)

    def holding(self, height: float) -> "Box":
        """Return where something of this height stands in the box, which is a little above the middle."""
        return self._replace(top=self.top + (self.height - height) / 3, height=height)


def _count_lines(text: str, size: float, width: float) -> int:
    """Return how many lines a text takes."""
    return len(wrap(text, width / _WIDER_TYPE, size))


def measure_height(paragraphs: Paragraphs, size: float, width: float) -> float:
    """Return the height of some paragraphs in points."""
    return sum(
        (_count_lines(plain_text(spans), size, width) * _LINE_EMS + _PARAGRAPH_GAP_EMS) * size for spans in paragraphs
    )


def fit_text(text: str, sizes: Sequence[float], box: Box) -> tuple[str, float]:
    """Return a text and the first size at which it fits a box. If none does, its end gives way to an ellipsis."""
    for size in sizes:
        if _count_lines(text, size, box.width) * _LINE_EMS * size <= box.height:
            return text, size
    while len(text) > 1 and _count_lines(f"{text}…", size, box.width) * _LINE_EMS * size > box.height:
        text = text[: len(text) * 9 // 10]
    return f"{text}…", size


def _set_colour(font: Any, colour: str, on_a_fill: bool) -> None:
    if colour in _LIGHTER_BY and not on_a_fill:
        font.color.theme_color = MSO_THEME_COLOR.TEXT_1
        font.color.brightness = _LIGHTER_BY[colour]
    else:
        font.color.rgb = RGBColor.from_string(colour.upper())


def _write_span(paragraph: Any, span: Span, size: float, colour: str, on_a_fill: bool) -> None:
    for number, line in enumerate(clean(span.text).split("\n")):
        if number:
            paragraph.add_line_break()
        if not line:  # LibreOffice sets an empty run in 18 points
            continue
        run = paragraph.add_run()
        run.text = line
        run.font.size = Pt(size)
        if span.style == "strong":
            run.font.bold = True
        if span.style == "strike":
            run.font._rPr.set("strike", "sngStrike")
        if colour:
            _set_colour(run.font, colour, on_a_fill)


def write(frame: Any, paragraphs: Paragraphs, size: float, colour: str = INK, on_a_fill: bool = False) -> None:
    """Write paragraphs into a text frame. With no colour, the text keeps the template's."""
    frame.word_wrap = True
    for index, spans in enumerate(paragraphs):
        paragraph = frame.add_paragraph() if index else frame.paragraphs[0]
        if index:
            paragraph.space_before = Pt(size * _PARAGRAPH_GAP_EMS)
        for span in spans:
            _write_span(paragraph, span, size, colour, on_a_fill)
        paragraph._p.get_or_add_endParaRPr().set("sz", str(round(size * 100)))  # the height of an empty line


def add_text(slide: Any, box: Box, paragraphs: Paragraphs, size: float, colour: str = INK, fill: str = "") -> Any:
    """Add a box of text with no margins, and return it."""
    shape = slide.shapes.add_textbox(*box.lengths)
    frame = shape.text_frame
    frame.auto_size = MSO_AUTO_SIZE.NONE
    frame.margin_left = frame.margin_right = frame.margin_top = frame.margin_bottom = 0
    write(frame, paragraphs, size, colour, bool(fill))
    if fill:
        shape.fill.solid()
        shape.fill.fore_color.rgb = RGBColor.from_string(fill)
    return shape


def _row_height(row: Sequence[Cell], widths: Sequence[float], size: float) -> float:
    lines = 1
    for column, cell in enumerate(row):
        if cell.across:
            width = sum(widths[column : column + cell.across]) - 3 * _PADDING
            lines = max(lines, _count_lines(cell.text, size, width))
    return lines * size * _LINE_EMS + 2 * _PADDING


def add_table(slide: Any, box: Box, panel: Panel, accent: str) -> int:
    """Add as many of a table's first rows as fit, and return how many. A total is shown only under all of them."""
    widths = [share * box.width for share in panel.shares]
    heads = [Cell(head.label, tone="strong", colours=("", GREY)) for head in panel.heads]
    total = [[cell._replace(tone="strong") for cell in panel.total]] if panel.total else []
    rows = [heads, *panel.rows[:_MOST_ROWS], *total]
    # The type is as large as lets the table fit. If it does not fit at the smallest, its last rows are dropped.
    for scale in (1.75, 1.55, 1.35):
        size = round(panel.size * scale * min(1, box.width / 860))
        heights = [_row_height(row, widths, size) for row in rows]
        if any(head.align == "mark" for head in panel.heads):
            heights[0] = _UPRIGHT_HEIGHT
        if sum(heights) <= box.height:
            break
    while sum(heights) > box.height and len(rows) > 1:
        rows.pop()
        heights.pop()
    extra = min(_MOST_EXTRA_HEIGHT, max(0, box.height - sum(heights)) / len(heights))
    heights = [height + extra for height in heights]

    frame = slide.shapes.add_table(len(rows), len(widths), *box.holding(sum(heights)).lengths)
    table = frame.table
    table.horz_banding = False
    table._tbl.tblPr[0].text = _NO_STYLE
    for table_column, width in zip(table.columns, widths, strict=True):
        table_column.width = Pt(width)
    for number, (row, cells, height) in enumerate(zip(table.rows, rows, heights, strict=True)):
        row.height = Pt(height)
        line = _colour_under(number, panel, accent)
        for column, (target, cell) in enumerate(zip(row.cells, cells, strict=True)):
            _fill_cell(target, cell, panel.heads[column].align, size, line, accent, is_heading=not number)
            if panel.has_gutter(column):
                target.margin_left = Pt(4 * _PADDING)
            if cell.across > 1:
                target.merge(row.cells[column + cell.across - 1])
    return min(len(panel.rows), len(rows) - 1)


def _colour_under(row: int, panel: Panel, accent: str) -> str:
    """Return the colour of the line under a row."""
    if not row:
        return GREY
    if row == panel.cut:
        return accent.removeprefix("#")
    return RULE


def _fill_cell(target: Any, cell: Cell, align: str, size: float, line: str, accent: str, is_heading: bool) -> None:
    fill, pen, bold = style_cell(cell, accent)
    write(target.text_frame, [[Span(cell.text, "strong" if bold else "")]], size, pen or INK, bool(fill))
    target.text_frame.paragraphs[0].alignment = _ALIGNS.get(align, PP_ALIGN.LEFT)
    target.margin_left = target.margin_right = target.margin_top = target.margin_bottom = Pt(_PADDING)
    properties = target._tc.get_or_add_tcPr()
    if is_heading and align == "mark":
        properties.set("vert", "vert270")
        target.text_frame.paragraphs[0].alignment = PP_ALIGN.LEFT
    else:
        target.vertical_anchor = MSO_ANCHOR.BOTTOM if is_heading else MSO_ANCHOR.MIDDLE
    solid = '<a:solidFill {}><a:srgbClr val="{}"/></a:solidFill>'
    properties.append(parse_xml(f'<a:lnB {nsdecls("a")} w="9525">{solid.format("", line)}</a:lnB>'))
    if fill:
        properties.append(parse_xml(solid.format(nsdecls("a"), fill)))
