"""Text and tables on a slide. PowerPoint shrinks nothing until it is edited, so each is measured to fit."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from pptx.dml.color import RGBColor
from pptx.enum.dml import MSO_THEME_COLOR
from pptx.enum.text import MSO_ANCHOR, MSO_AUTO_SIZE, PP_ALIGN
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls
from pptx.util import Pt

from clearinglib.render.office.common import (
    BOLD_TONES,
    GREY,
    INK,
    RULE,
    WIDER_BOLD,
    WIDER_TYPE,
    Panel,
    bind_amounts,
    clean,
    style_cell,
)
from clearinglib.reporting.pages.blocks import Cell, Span, plain_text
from clearinglib.reporting.pages.typeface import text_width, wrap

_LINE_EMS = 1.22
_PARAGRAPH_GAP_EMS = 0.55
_PADDING = 3
_SIDE_PADDING = 7
_MARK_EMS = 1.6
_UNWRAPPED_EMS = 4
_WIDEST_EMS = 30
_LINES_OF_A_HEADING = 2.3
BULLET_INDENT = 26
_TABLE_SIZES = (20, 18, 16, 15, 14, 13, 12, 11, 10, 9)
_LEGIBLE_SIZE = 14
"""A table runs on, or is cut, before its type is made smaller than this. Only its width can make it smaller."""
MOST_ROWS_SHOWN_WHOLE = 12
"""A table of up to so many rows runs on to further slides. A longer one shows its first rows."""
_MOST_EXTRA_HEIGHT = 16
"""The points by which a row grows where a table has room to spare."""
_ALIGNS = {"right": PP_ALIGN.RIGHT, "center": PP_ALIGN.CENTER, "mark": PP_ALIGN.CENTER}
_NO_STYLE = "{2D5ABB26-0587-4C30-8999-92F81FD0307C}"
"""PowerPoint's id for the table style that has no fills and no lines."""
_NUMBER_FIELD = "{C1FF6DA9-008F-8B48-92A6-B652298478BF}"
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
    return len(wrap(text, width / WIDER_TYPE, size))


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
    for number, line in enumerate(bind_amounts(clean(span.text)).split("\n")):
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


def add_text(slide: Any, box: Box, paragraphs: Paragraphs, size: float, colour: str = INK) -> Any:
    """Add a box of text with no margins, and return it."""
    shape = slide.shapes.add_textbox(*box.lengths)
    frame = shape.text_frame
    frame.auto_size = MSO_AUTO_SIZE.NONE
    frame.margin_left = frame.margin_right = frame.margin_top = frame.margin_bottom = 0
    write(frame, paragraphs, size, colour)
    return shape


def add_bullets(frame: Any) -> None:
    """Give each paragraph of a text frame a bullet."""
    for paragraph in frame.paragraphs:
        properties = paragraph._p.get_or_add_pPr()
        properties.attrib.update({"marL": str(Pt(BULLET_INDENT)), "indent": str(-Pt(BULLET_INDENT))})
        properties.append(parse_xml(f'<a:buChar {nsdecls("a")} char="•"/>'))


def write_slide_number(frame: Any, number: int) -> None:
    """Write a slide's number as a field, so that it stays true when slides are moved."""
    frame.clear()
    field = f'<a:fld {nsdecls("a")} id="{_NUMBER_FIELD}" type="slidenum"><a:rPr sz="1100"/><a:t>{number}</a:t></a:fld>'
    frame.paragraphs[0]._p.append(parse_xml(field))


def _even_out(heights: Sequence[float], room: float) -> list[float]:
    """Return rows' heights with the lowest raised towards the tallest, as far as there is room."""
    ordered = sorted(heights)
    levels = [(room - sum(ordered[count:])) / count for count in range(1, len(ordered) + 1)]
    return [max(height, min(ordered[-1], *levels)) for height in heights]


def _row_height(row: Sequence[Cell], widths: Sequence[float], size: float) -> float:
    lines = 1
    for column, cell in enumerate(row):
        if cell.across:
            width = sum(widths[column : column + cell.across]) - 2 * _SIDE_PADDING
            if cell.tone in BOLD_TONES:
                width *= WIDER_TYPE / WIDER_BOLD
            lines = max(lines, _count_lines(cell.text, size, width + 0.1))
    return lines * size * _LINE_EMS + 2 * _PADDING


class Table:
    """A panel as it is set in a box, on one slide or on several."""

    def __init__(self, panel: Panel, box: Box, accent: str) -> None:
        self.panel = panel
        self.box = box
        self.accent = accent
        labels = [head.label.replace("-\n", "-").replace("\n", " ") for head in panel.heads]
        self.heads = [Cell(label, tone="strong", colours=("", GREY)) for label in labels]
        self.least, self.most = zip(*map(self._measure_column, range(len(panel.heads))), strict=True)
        largest = (box.width - 2 * _SIDE_PADDING * len(panel.heads)) / sum(self.least)
        self.sizes = [size for size in _TABLE_SIZES if size <= largest] or [_TABLE_SIZES[-1]]

    def _measure_column(self, column: int) -> tuple[float, float]:
        """Return the ems in which a column breaks no word and no figure, and those in which no cell wraps."""
        if self.panel.heads[column].align == "mark":
            return _MARK_EMS, _MARK_EMS
        cells = [row[column] for row in self.panel.rows[:MOST_ROWS_SHOWN_WHOLE] if row[column].across == 1]
        widths = [text_width(cell.text) * (WIDER_BOLD if cell.tone in BOLD_TONES else WIDER_TYPE) for cell in cells]
        heading = text_width(self.heads[column].text) * WIDER_BOLD / _LINES_OF_A_HEADING
        most = min(_WIDEST_EMS, max([1, heading, *widths]))
        least = max(self.panel.measure_widest_word(column, MOST_ROWS_SHOWN_WHOLE), min(most, _UNWRAPPED_EMS))
        return least, max(least, most)

    def _share_width(self, size: float) -> list[float]:
        """Return each column's width. What is over their least goes first to those whose cells would wrap."""
        widths = [ems * size + 2 * _SIDE_PADDING for ems in self.least]
        wanted = [(most - least) * size for least, most in zip(self.least, self.most, strict=True)]
        granted = min(1, max(0, self.box.width - sum(widths)) / (sum(wanted) or 1))
        widths = [width + more * granted for width, more in zip(widths, wanted, strict=True)]
        return [width * self.box.width / sum(widths) for width in widths]

    def _lay_out(self, shown: range, size: float) -> tuple[list[list[Cell]], list[float]]:
        """Return some rows under the headings, with their heights. A total is shown only under the last row."""
        rows = [self.heads, *self.panel.rows[shown.start : shown.stop]]
        if self.panel.total and shown.stop == len(self.panel.rows):
            rows.append([cell._replace(tone="strong") for cell in self.panel.total])
        widths = self._share_width(size)
        heights = [_row_height(row, widths, size) for row in rows]
        if upright := [head.label for head in self.panel.heads if head.align == "mark"]:
            longest = max(text_width(label, size, strong=True) for label in upright) * WIDER_TYPE
            level = [
                Cell("") if head.align == "mark" else cell for head, cell in zip(self.panel.heads, rows[0], strict=True)
            ]
            heights[0] = max(_row_height(level, widths, size), min(longest + 4 * _PADDING, self.box.height * 0.45))
        return rows, heights

    def _fits(self, shown: range, size: float) -> bool:
        return sum(self._lay_out(shown, size)[1]) <= self.box.height

    def split_rows(self, words: Sequence[int], most_words: int) -> list[range]:
        """Return the rows of each slide: as many as fit in legible type, and have no more than so many words."""
        size = next((size for size in self.sizes if size <= _LEGIBLE_SIZE), self.sizes[-1])
        pages = [range(min(1, len(words)))]
        for row in range(1, min(len(words), MOST_ROWS_SHOWN_WHOLE)):
            longer = range(pages[-1].start, row + 1)
            if sum(words[longer.start : longer.stop]) <= most_words and self._fits(longer, size):
                pages[-1] = longer
            else:
                pages.append(range(row, row + 1))
        if len(pages) == 2 and len(words) <= MOST_ROWS_SHOWN_WHOLE:  # so that no row is left alone
            half = (len(words) + 1) // 2
            if len(pages[1]) < len(words) - half and self._fits(range(half, len(words)), size):
                return [range(half), range(half, len(words))]
        return pages

    def choose_size(self, pages: Sequence[range]) -> float:
        """Return the largest size of type at which the rows of every slide fit."""
        return next((size for size in self.sizes if all(self._fits(rows, size) for rows in pages)), self.sizes[-1])

    def add_to(self, slide: Any, shown: range, size: float) -> None:
        """Add some of the rows to a slide. The words of a row that is taller than the slide are cut short."""
        rows, heights = self._lay_out(shown, size)
        widths = self._share_width(size)
        if sum(heights) > self.box.height:
            heights = [self.box.height / len(rows)] * len(rows)
            rows = [self._cut_to_height(row, size, heights[0]) for row in rows]
        heights[1:] = _even_out(heights[1:], self.box.height - heights[0])
        extra = min(_MOST_EXTRA_HEIGHT, (self.box.height - sum(heights)) / len(heights))
        heights = [height + extra for height in heights]

        table = slide.shapes.add_table(len(rows), len(widths), *self.box.holding(sum(heights)).lengths).table
        table.horz_banding = False
        table._tbl.tblPr[0].text = _NO_STYLE
        for table_column, width in zip(table.columns, widths, strict=True):
            table_column.width = Pt(width)
        for number, (row, cells, height) in enumerate(zip(table.rows, rows, heights, strict=True)):
            row.height = Pt(height)
            line = self._colour_under(number, shown)
            for column, (target, cell) in enumerate(zip(row.cells, cells, strict=True)):
                _fill_cell(target, cell, self.panel.heads[column].align, size, line, self.accent, not number)
                if cell.across > 1:
                    target.merge(row.cells[column + cell.across - 1])

    def _colour_under(self, number: int, shown: range) -> str:
        """Return the colour of the line under a row of a slide, whose headings are row 0."""
        if number == 0:
            return GREY
        if shown.start + number == self.panel.cut:
            return self.accent.removeprefix("#")
        return RULE

    def _cut_to_height(self, row: Sequence[Cell], size: float, height: float) -> list[Cell]:
        boxes = [Box(0, 0, width - 2 * _SIDE_PADDING, height - 2 * _PADDING) for width in self._share_width(size)]
        return [cell._replace(text=fit_text(cell.text, [size], box)[0]) for cell, box in zip(row, boxes, strict=True)]


def _fill_cell(target: Any, cell: Cell, align: str, size: float, line: str, accent: str, is_heading: bool) -> None:
    fill, pen, bold = style_cell(cell, accent)
    write(target.text_frame, [[Span(cell.text, "strong" if bold else "")]], size, pen or INK, bool(fill))
    target.text_frame.paragraphs[0].alignment = _ALIGNS.get(align, PP_ALIGN.LEFT)
    target.margin_top = target.margin_bottom = Pt(_PADDING)
    target.margin_left = target.margin_right = Pt(0 if align == "mark" else _SIDE_PADDING)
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
