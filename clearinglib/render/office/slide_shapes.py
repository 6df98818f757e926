"""Text and tables on a slide. PowerPoint shrinks nothing until it is edited, so each is measured to fit."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from pptx.dml.color import RGBColor
from pptx.enum.dml import MSO_THEME_COLOR
from pptx.enum.text import MSO_ANCHOR, MSO_AUTO_SIZE, PP_ALIGN
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls
from pptx.util import Pt

from clearinglib.render.office.common import GREY, INK, RULE, Panel, clean, look_of
from clearinglib.reporting.pages.blocks import Cell, Span, plain_text
from clearinglib.reporting.pages.typeface import wrap

_WIDER_TYPE = 1.2
"""A template may set its text in any typeface, so text is allowed this many times the width that it has in ours."""
_LINE_EMS = 1.22
_PARAGRAPH_GAP_EMS = 0.55
_PADDING = 3
_UPRIGHT_HEIGHT = 90
_MOST_AIR = 16
"""The points by which a row grows where a table has room to spare."""
_ALIGNS = {"right": PP_ALIGN.RIGHT, "center": PP_ALIGN.CENTER, "mark": PP_ALIGN.CENTER}
_NO_STYLE = "{2D5ABB26-0587-4C30-8999-92F81FD0307C}"
_LIGHTER_BY = {INK: 0.1, GREY: 0.35}
"""On the bare slide, these colours are shades of the theme's for text, which is light on a dark template."""
Paragraphs = Sequence[Sequence[Span]]


class Box(NamedTuple):
    """In points."""

    left: float
    top: float
    width: float
    height: float

    @property
    def lengths(self) -> list[Pt]:
        """As python-pptx takes them."""
        return list(map(Pt, self))

    def below(self, points: float) -> "Box":
        """What is left under so much of it."""
        return self._replace(top=self.top + points, height=self.height - points)

    def holding(self, height: float) -> "Box":
        """Where something so high stands in it: a little above the middle."""
        return self._replace(top=self.top + (self.height - height) / 3, height=height)


def lines_of(text: str, size: float, width: float) -> int:
    """Return how many lines a text takes."""
    return len(wrap(text, width / _WIDER_TYPE, size))


def height_of(paragraphs: Paragraphs, size: float, width: float) -> float:
    """In points."""
    return sum(
        (lines_of(plain_text(spans), size, width) * _LINE_EMS + _PARAGRAPH_GAP_EMS) * size for spans in paragraphs
    )


def fitted(text: str, sizes: Sequence[float], box: Box) -> tuple[str, float]:
    """The text at the first size that fits. If none does, its end gives way to an ellipsis."""
    for size in sizes:
        if lines_of(text, size, box.width) * _LINE_EMS * size <= box.height:
            return text, size
    while len(text) > 1 and lines_of(f"{text}…", size, box.width) * _LINE_EMS * size > box.height:
        text = text[: len(text) * 9 // 10]
    return f"{text}…", size


def _colour(font: Any, colour: str, on_a_fill: bool) -> None:
    if colour in _LIGHTER_BY and not on_a_fill:
        font.color.theme_color = MSO_THEME_COLOR.TEXT_1
        font.color.brightness = _LIGHTER_BY[colour]
    else:
        font.color.rgb = RGBColor.from_string(colour.upper())


def write(frame: Any, paragraphs: Paragraphs, size: float, colour: str = INK, on_a_fill: bool = False) -> None:
    """With no colour, the text keeps the template's."""
    frame.word_wrap = True
    for place, spans in enumerate(paragraphs):
        paragraph = frame.add_paragraph() if place else frame.paragraphs[0]
        if place:
            paragraph.space_before = Pt(size * _PARAGRAPH_GAP_EMS)
        for text, style, _ in spans:
            for number, line in enumerate(clean(text).split("\n")):
                if number:
                    paragraph.add_line_break()
                if not line:  # LibreOffice sets an empty run in 18 points
                    continue
                run = paragraph.add_run()
                run.text, run.font.size, run.font.bold = line, Pt(size), style == "strong" or None
                if style == "strike":
                    run.font._rPr.set("strike", "sngStrike")
                if colour:
                    _colour(run.font, colour, on_a_fill)
        paragraph._p.get_or_add_endParaRPr().set("sz", str(round(size * 100)))  # the height of an empty line


def add_text(slide: Any, box: Box, paragraphs: Paragraphs, size: float, colour: str = INK, fill: str = "") -> Any:
    """A box of text with no margins."""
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
    for place, cell in enumerate(row):
        if cell.across:
            lines = max(lines, lines_of(cell.text, size, sum(widths[place : place + cell.across]) - 3 * _PADDING))
    return lines * size * _LINE_EMS + 2 * _PADDING


def add_table(slide: Any, box: Box, panel: Panel, accent: str) -> int:
    """As many of its first rows as fit, which it returns. A total is shown only under all of them."""
    widths = [share * box.width for share in panel.shares]
    heads = [Cell(head.label, tone="strong", colours=("", GREY)) for head in panel.heads]
    total = [[cell._replace(tone="strong") for cell in panel.total]] if panel.total else []
    rows = [heads, *panel.rows[:40], *total]
    for scale in (1.75, 1.55, 1.35):
        size = round(panel.size * scale * min(1, box.width / 860))
        heights = [_row_height(row, widths, size) for row in rows]
        if any(head.align == "mark" for head in panel.heads):
            heights[0] = _UPRIGHT_HEIGHT
        if sum(heights) <= box.height:
            break
    while sum(heights) > box.height and len(rows) > 1:
        rows, heights = rows[:-1], heights[:-1]
    air = min(_MOST_AIR, max(0, box.height - sum(heights)) / len(heights))
    heights = [height + air for height in heights]
    frame = slide.shapes.add_table(len(rows), len(widths), *box.holding(sum(heights)).lengths)
    table = frame.table
    table.horz_banding = False
    table._tbl.tblPr[0].text = _NO_STYLE
    for column, width in zip(table.columns, widths, strict=True):
        column.width = Pt(width)
    for number, (row, cells, height) in enumerate(zip(table.rows, rows, heights, strict=True)):
        row.height = Pt(height)
        line = _line_under(number, panel, accent)
        for place, (target, cell) in enumerate(zip(row.cells, cells, strict=True)):
            _fill(target, cell, panel.heads[place].align, size, line, accent, is_heading=not number)
            if panel.has_gutter(place):
                target.margin_left = Pt(4 * _PADDING)
            if cell.across > 1:
                target.merge(row.cells[place + cell.across - 1])
    return min(len(panel.rows), len(rows) - 1)


def _line_under(row: int, panel: Panel, accent: str) -> str:
    if not row:
        return GREY
    if row == panel.cut:
        return accent.removeprefix("#")
    return RULE


def _fill(target: Any, cell: Cell, align: str, size: float, line: str, accent: str, is_heading: bool) -> None:
    fill, pen, bold = look_of(cell, accent)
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
