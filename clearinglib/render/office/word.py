"""The whole report as a Word file, for a secretariat to edit."""

import io
from collections.abc import Iterator, Sequence
from typing import Any

from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.oxml import OxmlElement, parse_xml
from docx.oxml.ns import qn
from docx.shared import Pt, RGBColor

from clearinglib.render.document import Document, Placed, Rendered
from clearinglib.render.office.common import GREY, clean, description, panels, saved
from clearinglib.render.office.word_styles import W, blank_file, field, text_area
from clearinglib.render.office.word_tables import Tables
from clearinglib.render.own.formulas import typeset
from clearinglib.render.pictures import Bitmap, as_bitmap, drawing_warnings, drawn
from clearinglib.reporting.pages import blocks as kit

_TEXT_STYLES = {
    **dict.fromkeys(("note", "preface", "absent", "withheld"), "Note"),
    **dict.fromkeys(("decision", "what-if", "gap", "quote"), "Decision"),
}
_KEPT_WITH_NEXT = ("preface", "opening", "what-if")
_INDENT = 16


def render(document: Document) -> Rendered:
    """Page one, the contents, and the body."""
    writer = _Writer(document)
    writer.masthead()
    for placed in document.front:
        writer.write(placed)
    writer.contents()
    for placed in document.body:
        writer.write(placed)
    return Rendered(saved(writer.file, document), drawing_warnings(writer.bitmaps))


def _drawings(document: Document) -> Iterator[str]:
    for block in (placed.block for placed in document.blocks):
        if isinstance(block, kit.Chart):
            yield block.svg
        for spans in (getattr(block, "spans", ()), *getattr(block, "items", ())):
            yield from (own.svg for text, style, _ in spans if style == "math" and (own := typeset(text)))


class _Writer:
    def __init__(self, document: Document) -> None:
        self.document, self.file = document, blank_file(document)
        self.bitmaps = drawn(_drawings(document))
        self.width, self.height = text_area(self.file)
        self.styles = {style.name: style.style_id for style in self.file.styles}
        self.tables = Tables(self.styles["Table Text"], self.width, document.cover.accent)
        self.bookmarks, self.starts_a_page = 0, False

    def paragraph(self, text: str, style: str) -> Any:
        """A new one at the end. The style is set by its id, since finding it by name is slow."""
        paragraph = self.file.add_paragraph(clean(text))
        paragraph._p.style = self.styles.get(style)
        if self.starts_a_page:
            paragraph.paragraph_format.page_break_before, self.starts_a_page = True, False
        return paragraph

    def masthead(self) -> None:
        """The issuer, the title, and what the figures are."""
        cover = self.document.cover
        if cover.logo or cover.organisation:
            issuer = self.paragraph("", "Label")
            if cover.logo:
                logo = as_bitmap(kit.Picture(*cover.logo))
                self._picture(issuer, logo, logo.within(130, 22, most=100), "Logo")
            issuer.add_run(clean(f" {cover.organisation}" if cover.logo else cover.organisation))
        self.paragraph(cover.title, "Title")
        self.paragraph(" · ".join([*cover.details, *cover.stamps]), "Subtitle")

    def contents(self) -> None:
        """A field of links, with no page numbers, so it is true however the pages fall."""
        entries = [entry for entry in self.document.outline if entry.level == 1]
        if len(entries) < 2:
            return
        self.starts_a_page = bool(self.document.front)
        self.paragraph("Contents", "Label")
        for entry in entries:
            line = self.paragraph("", "toc 1")
            if entry is entries[0]:
                instruction = f'<w:r {W}><w:instrText xml:space="preserve">TOC \\o "1-1" \\h \\n</w:instrText></w:r>'
                line._p.extend([_mark("begin"), parse_xml(instruction), _mark("separate")])
            _link(line.add_run(clean(f"{entry.number}  {entry.text}")), "w:anchor", _bookmark(entry.anchor))
        line._p.append(_mark("end"))

    def write(self, placed: Placed) -> None:
        """One block. Those that only the HTML can show are passed over."""
        match block := placed.block:
            case kit.Heading():
                self._heading(f"{placed.number}  {block.text}".strip(), f"Heading {block.level}", placed.anchor)
            case kit.Headline():
                self._heading(block.text, "Headline", placed.anchor)
            case kit.Text():
                self._text(block)
            case kit.Items():
                self._items(block)
            case kit.Grid():
                self._grid(block, placed.number)
            case kit.Chart() | kit.Picture():
                self._figure(block, placed.number)
            case kit.Code():
                self.paragraph(block.text, "Printed")
            case kit.Figures():
                self._columns([[(value, 15, True), (label, 8.5, False)] for value, label in block.figures])
            case kit.SignOff():
                self._sign_off()

    def _heading(self, text: str, style: str, anchor: str) -> None:
        paragraph = self.paragraph(text, style)._p
        if anchor:
            self.bookmarks += 1
            paragraph.append(parse_xml(f'<w:bookmarkStart {W} w:id="{self.bookmarks}" w:name="{_bookmark(anchor)}"/>'))
            paragraph.append(parse_xml(f'<w:bookmarkEnd {W} w:id="{self.bookmarks}"/>'))

    def _text(self, text: kit.Text) -> None:
        paragraph = self.paragraph("", _TEXT_STYLES.get(text.style, "Normal"))
        self._spans(paragraph, text.spans)
        if text.style in _KEPT_WITH_NEXT:
            paragraph.paragraph_format.keep_with_next = True
        if text.style == "formula":
            paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER

    def _spans(self, paragraph: Any, spans: Sequence[kit.Span]) -> None:
        for text, style, link in spans:
            if style == "math" and (formula := typeset(text)):
                bitmap = self.bitmaps[formula.svg]
                run = self._picture(paragraph, bitmap, bitmap.within(self.width, self.height), clean(text))
                run._r.get_or_add_rPr().append(parse_xml(f'<w:position {W} w:val="{-round(formula.depth * 20)}"/>'))
                continue
            run = paragraph.add_run(clean(text))
            if look := {"strong": "bold", "emph": "italic", "strike": "strike", "raised": "superscript"}.get(style):
                setattr(run.font, look, True)
            if style == "quiet":
                run.font.size, run.font.color.rgb = Pt(8), RGBColor.from_string(GREY)
            if style == "code":
                run.font.name = "Consolas"
            if link:
                run.font.underline = True
                _link(run, "r:id", self.file.part.relate_to(link, RELATIONSHIP_TYPE.HYPERLINK, is_external=True))

    def _items(self, items: kit.Items) -> None:
        if items.title:
            self.paragraph(items.title, "Label")
        has_bullets = "numPr" in self.file.styles["List Bullet"].element.xml
        for place, spans in enumerate(items.items):
            marker, depth = (items.markers[place], items.depths[place]) if items.markers else ("•", 0)
            is_plain = has_bullets and marker == "•"
            paragraph = self.paragraph("", "List Bullet") if is_plain else self.paragraph(f"{marker}\t", "Normal")
            if depth or not is_plain:
                paragraph.paragraph_format.left_indent = Pt(_INDENT * (depth + 1))
                paragraph.paragraph_format.first_line_indent = Pt(-_INDENT)
            self._spans(paragraph, spans)

    def _caption(self, title: str, number: str, is_first: bool = True) -> None:
        if not title:
            return
        caption = self.paragraph("Exhibit ", "Caption")
        field(caption, "SEQ Exhibit" if is_first else "SEQ Exhibit \\c", number)
        caption.add_run(clean(f" · {title}"))

    def _grid(self, grid: kit.Grid, number: str) -> None:
        for place, panel in enumerate(panels(grid)):
            self._caption(panel.title, number, not place)
            self.paragraph(grid.note, "Note")._p.addprevious(self.tables.of(panel))

    def _columns(self, columns: Sequence[Sequence[tuple[str, float, bool]]]) -> None:
        self.paragraph("", "Table Text")._p.addprevious(self.tables.in_columns(columns))

    def _sign_off(self) -> None:
        self.file.paragraphs[-1].paragraph_format.keep_with_next = True  # so that it never heads a page alone
        self.paragraph("", "Label")
        line = [("\n" + "_" * 24, 10, False), ("Signature and date", 8, False)]
        self._columns([[(role, 9, True), (name, 10, False), *line] for role, name in self.document.cover.signatories])
        self.starts_a_page = True

    def _figure(self, block: kit.Chart | kit.Picture, number: str) -> None:
        if isinstance(block, kit.Picture):
            bitmap = as_bitmap(block)
            size = bitmap.within(self.width, self.height * 0.85)
            self._picture(self.paragraph("", "Normal"), bitmap, size, description(block))
            return
        self._caption(block.title, number)
        bitmap, paragraph = self.bitmaps[block.svg], self.paragraph("", "Table Text")
        self._picture(paragraph, bitmap, bitmap.within(self.width, self.height * 0.85, most=2), description(block))
        if block.note:
            paragraph.paragraph_format.keep_with_next = True
            self.paragraph(block.note, "Note")

    def _picture(self, paragraph: Any, bitmap: Bitmap, size: tuple[float, float], alt: str) -> Any:
        run = paragraph.add_run()
        inline = run.add_picture(io.BytesIO(bitmap.data), *map(Pt, size))._inline
        inline.docPr.set("descr", alt)
        inline.attrib.update({"distL": "0", "distR": "0"})  # LibreOffice would leave a gap on each side
        return run


def _bookmark(anchor: str) -> str:
    return "_" + anchor.replace("-", "_")


def _mark(kind: str) -> Any:
    return parse_xml(f'<w:r {W}><w:fldChar w:fldCharType="{kind}"/></w:r>')


def _link(run: Any, attribute: str, target: str) -> None:
    link = OxmlElement("w:hyperlink", {qn(attribute): target})
    run._r.addprevious(link)
    link.append(run._r)
