"""The whole report as a Word file, for a secretariat to edit."""

import io
from collections.abc import Iterator, Sequence
from typing import Any

from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.oxml import OxmlElement, parse_xml
from docx.oxml.ns import qn
from docx.parts.story import StoryPart
from docx.shared import Pt, RGBColor

from clearinglib.render.document import Document, Placed, Rendered
from clearinglib.render.formulas import typeset
from clearinglib.render.office.common import GREY, bind_amounts, clean, describe_picture, save, split_into_panels
from clearinglib.render.office.word_styles import W, add_field, open_blank, text_area
from clearinglib.render.office.word_tables import Tables
from clearinglib.render.pictures import Bitmap, as_bitmap, drawing_warnings, rasterise
from clearinglib.reporting.pages import blocks

_TEXT_STYLES = {
    **dict.fromkeys(("note", "preface", "absent", "withheld"), "Note"),
    **dict.fromkeys(("decision", "what-if", "gap", "quote"), "Decision"),
}
_WORDS_OF_A_FULL_PAGE_ONE = 220
_KEPT_WITH_NEXT = ("preface", "opening", "what-if", "basis")
_FONT_SWITCHES = {"strong": "bold", "emph": "italic", "strike": "strike", "raised": "superscript"}
"""The property of a python-docx font that shows each style of span."""
_INDENT = 16


def render(document: Document) -> Rendered:
    """Return the report as a Word file: page one, the contents, and the body."""
    writer = _Writer(document)
    writer.write_masthead()
    for placed in document.front:
        writer.write(placed)
    writer.write_contents()
    for placed in document.body:
        writer.write(placed)
    _number_drawings(writer.file)
    return Rendered(save(writer.file, document), drawing_warnings(writer.bitmaps))


def _number_drawings(file: Any) -> None:
    """Give each drawing an id of its own. python-docx overlooks a header's, and Word takes a repeated id for damage."""
    parts = [part for part in file.part.package.iter_parts() if isinstance(part, StoryPart)]
    drawings = [drawing for part in parts for drawing in part.element.iter(qn("wp:docPr"))]
    for number, drawing in enumerate(drawings, 1):
        drawing.set("id", str(number))


def _find_drawings(document: Document) -> Iterator[str]:
    """Yield the SVG of each chart and formula, so that they can all be rasterised at once."""
    for placed in document.blocks:
        block = placed.block
        if isinstance(block, blocks.Chart):
            yield block.svg
        for spans in (getattr(block, "spans", ()), *getattr(block, "items", ())):
            for span in spans:
                if span.style == "math" and (formula := typeset(span.text)):
                    yield formula.svg


class _Writer:
    """A Word file to which blocks are added in order."""

    def __init__(self, document: Document) -> None:
        self.document = document
        self.file = open_blank(document)
        self.bitmaps = rasterise(_find_drawings(document))
        self.width, self.height = text_area(self.file)
        self.styles = {style.name: style.style_id for style in self.file.styles}
        self.tables = Tables(self.styles["Table Text"], self.width, document.cover.accent)
        self.bookmarks = 0
        self.starts_a_page = False

    def _add_paragraph(self, text: str, style: str) -> Any:
        """Add a paragraph at the end, and return it. Its style is set by id, since finding one by name is slow."""
        paragraph = self.file.add_paragraph(bind_amounts(clean(text)))
        paragraph._p.style = self.styles.get(style)
        if self.starts_a_page:
            paragraph.paragraph_format.page_break_before = True
            self.starts_a_page = False
        return paragraph

    def write_masthead(self) -> None:
        """Write the issuer, the title, and what the figures are."""
        cover = self.document.cover
        if cover.logo or cover.organisation:
            issuer = self._add_paragraph("", "Label")
            if cover.logo:
                logo = as_bitmap(blocks.Picture(*cover.logo))
                self._add_picture(issuer, logo, logo.size_within(130, 22, most=100), "Logo")
            issuer.add_run(clean(f" {cover.organisation}" if cover.logo else cover.organisation))
        self._add_paragraph(cover.title, "Title")
        self._add_paragraph(" · ".join([*cover.details, *cover.stamps]), "Subtitle")

    def write_contents(self) -> None:
        """Write the contents as a field of links. It has no page numbers, so it is true however the pages fall."""
        entries = [entry for entry in self.document.outline if entry.level == 1]
        if len(entries) < 2:
            return
        # A full page one may run over, in another font or template, and a break would then leave a page nearly empty.
        paragraphs = [placed.block for placed in self.document.front if isinstance(placed.block, blocks.Text)]
        words = sum(len(blocks.plain_text(paragraph.spans).split()) for paragraph in paragraphs)
        self.starts_a_page = bool(self.document.front) and words < _WORDS_OF_A_FULL_PAGE_ONE
        if self.starts_a_page:  # LibreOffice would leave the label alone at the foot of a full page
            self._add_paragraph("Contents", "Label")
        for entry in entries:
            line = self._add_paragraph("", "toc 1")
            line.paragraph_format.keep_with_next = entry is not entries[-1]
            if entry is entries[0]:
                line.paragraph_format.space_before = Pt(8)
                instruction = f'<w:r {W}><w:instrText xml:space="preserve">TOC \\o "1-1" \\h \\n</w:instrText></w:r>'
                line._p.extend([_field_mark("begin"), parse_xml(instruction), _field_mark("separate")])
            _wrap_in_link(
                line.add_run(clean(f"{entry.number}  {entry.text}")), "w:anchor", _bookmark_name(entry.anchor)
            )
        line._p.append(_field_mark("end"))

    def write(self, placed: Placed) -> None:
        """Write one block. Those that only the HTML can show are passed over."""
        match block := placed.block:
            case blocks.Heading():
                self.starts_a_page |= placed.number == "A"  # the annex
                self._write_heading(f"{placed.number}  {block.text}".strip(), f"Heading {block.level}", placed.anchor)
            case blocks.Headline():
                self._write_heading(block.text, "Headline", placed.anchor)
            case blocks.Text():
                self._write_text(block)
            case blocks.Items():
                self._write_items(block)
            case blocks.Grid():
                self._write_grid(block, placed.number)
            case blocks.Chart() | blocks.Picture():
                self._write_figure(block, placed.number)
            case blocks.Code():
                self._add_paragraph(block.text, "Printed")
            case blocks.Figures():
                self._write_columns([[(value, 15, True), (label, 8.5, False)] for value, label in block.figures])
            case blocks.SignOff():
                self._write_sign_off()

    def _write_heading(self, text: str, style: str, anchor: str) -> None:
        paragraph = self._add_paragraph(text, style)._p
        # The report refers to its sections by its own numbers, so a template's automatic ones are switched off.
        paragraph.get_or_add_pPr().get_or_add_numPr().get_or_add_numId().val = 0
        if anchor:
            self.bookmarks += 1
            paragraph.append(
                parse_xml(f'<w:bookmarkStart {W} w:id="{self.bookmarks}" w:name="{_bookmark_name(anchor)}"/>')
            )
            paragraph.append(parse_xml(f'<w:bookmarkEnd {W} w:id="{self.bookmarks}"/>'))

    def _write_text(self, text: blocks.Text) -> None:
        paragraph = self._add_paragraph("", _TEXT_STYLES.get(text.style, "Normal"))
        self._write_spans(paragraph, text.spans)
        if text.style in _KEPT_WITH_NEXT:
            paragraph.paragraph_format.keep_with_next = True
        if text.style == "opening":
            paragraph.paragraph_format.space_before = Pt(12)
        if text.style == "formula":
            paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER

    def _write_spans(self, paragraph: Any, spans: Sequence[blocks.Span]) -> None:
        for text, style, link in spans:
            if style == "math" and (formula := typeset(text)):
                bitmap = self.bitmaps[formula.svg]
                run = self._add_picture(paragraph, bitmap, bitmap.size_within(self.width, self.height), clean(text))
                run._r.get_or_add_rPr().append(parse_xml(f'<w:position {W} w:val="{-round(formula.depth * 20)}"/>'))
                continue
            run = paragraph.add_run(bind_amounts(clean(text)))
            if style in _FONT_SWITCHES:
                setattr(run.font, _FONT_SWITCHES[style], True)
            if style == "quiet":
                run.font.size = Pt(8)
                run.font.color.rgb = RGBColor.from_string(GREY)
            if style == "code":
                run.font.name = "Consolas"
            if link:
                run.font.underline = True
                _wrap_in_link(
                    run, "r:id", self.file.part.relate_to(link, RELATIONSHIP_TYPE.HYPERLINK, is_external=True)
                )

    def _write_items(self, items: blocks.Items) -> None:
        if items.title:
            self._add_paragraph(items.title, "Label")
        has_bullets = "numPr" in self.file.styles["List Bullet"].element.xml
        for index, spans in enumerate(items.items):
            marker = items.markers[index] if items.markers else "•"
            depth = items.depths[index] if items.markers else 0
            is_plain = has_bullets and marker == "•"
            if is_plain:
                paragraph = self._add_paragraph("", "List Bullet")
            else:
                paragraph = self._add_paragraph(f"{marker}\t", "Normal")
            if depth or not is_plain:
                paragraph.paragraph_format.left_indent = Pt(_INDENT * (depth + 1))
                paragraph.paragraph_format.first_line_indent = Pt(-_INDENT)
            self._write_spans(paragraph, spans)

    def _write_caption(self, title: str, number: str, is_first: bool = True) -> None:
        if not title:
            return
        caption = self._add_paragraph("Exhibit ", "Caption")
        add_field(caption, "SEQ Exhibit" if is_first else "SEQ Exhibit \\c", number)
        caption.add_run(bind_amounts(clean(f" · {title}")))
        # A template's captions may be made to stand under their pictures, and so not keep with what follows.
        caption.paragraph_format.keep_with_next = caption.paragraph_format.keep_together = True

    def _write_grid(self, grid: blocks.Grid, number: str) -> None:
        for index, panel in enumerate(split_into_panels(grid)):
            self._write_caption(panel.title, number, is_first=index == 0)
            self._add_paragraph(grid.note, "Note")._p.addprevious(self.tables.make_table(panel))

    def _write_columns(self, columns: Sequence[Sequence[tuple[str, float, bool]]]) -> None:
        self._add_paragraph("", "Table Text")._p.addprevious(self.tables.make_columns(columns))

    def _write_sign_off(self) -> None:
        self.file.paragraphs[-1].paragraph_format.keep_with_next = True  # so that it never heads a page alone
        self._add_paragraph("", "Label")
        line = [("\n" + "_" * 24, 10, False), ("Signature and date", 8, False)]
        columns = []
        for role, name in self.document.cover.signatories:
            columns.append([(role, 9, True), (name, 10, False), *line])
        self._write_columns(columns)

    def _write_figure(self, block: blocks.Chart | blocks.Picture, number: str) -> None:
        if isinstance(block, blocks.Picture):
            bitmap = as_bitmap(block)
            size = bitmap.size_within(self.width, self.height * 0.85)
            self._add_picture(self._add_paragraph("", "Normal"), bitmap, size, describe_picture(block))
            return
        self._write_caption(block.title, number)
        bitmap = self.bitmaps[block.svg]
        size = bitmap.size_within(self.width, self.height * 0.85, most=2)
        paragraph = self._add_paragraph("", "Table Text")
        self._add_picture(paragraph, bitmap, size, describe_picture(block))
        if block.note:
            paragraph.paragraph_format.keep_with_next = True
            self._add_paragraph(block.note, "Note")

    def _add_picture(self, paragraph: Any, bitmap: Bitmap, size: tuple[float, float], alt: str) -> Any:
        run = paragraph.add_run()
        inline = run.add_picture(io.BytesIO(bitmap.data), *map(Pt, size))._inline
        inline.docPr.set("descr", alt)
        inline.attrib.update({"distL": "0", "distR": "0"})  # LibreOffice would leave a gap on each side
        return run


def _bookmark_name(anchor: str) -> str:
    return "_" + anchor.replace("-", "_")


def _field_mark(kind: str) -> Any:
    return parse_xml(f'<w:r {W}><w:fldChar w:fldCharType="{kind}"/></w:r>')


def _wrap_in_link(run: Any, attribute: str, target: str) -> None:
    link = OxmlElement("w:hyperlink", {qn(attribute): target})
    run._r.addprevious(link)
    link.append(run._r)
