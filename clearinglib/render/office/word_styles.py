"""The Word edition's page and styles. A template's own are kept, and only those that it lacks are added."""

from typing import Any, NamedTuple

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_TAB_ALIGNMENT
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Pt, RGBColor

from clearinglib.render.document import Document
from clearinglib.render.office.common import GREY, INK, PALE, clean, open_design
from clearinglib.reporting.pages.blocks import Cover

W = nsdecls("w")
"""The declaration of Word's namespace, which each fragment of XML needs."""
_PAPERS = {"letter": (612, 792), "a4": (595.3, 841.9)}


class _Style(NamedTuple):
    """A paragraph style: its size of type, and the points before and after it."""

    size: float
    before: float = 0
    after: float = 6
    colour: str = INK
    """Empty for the accent."""
    bold: bool = False
    keeps: bool = False
    """Whether it stays with the next paragraph."""


_STYLES = {
    "Normal": _Style(10, after=4),
    "Title": _Style(15, after=2, bold=True),
    "Subtitle": _Style(9.5, after=10, colour=GREY),
    "Headline": _Style(18, 6, 8, "", bold=True, keeps=True),
    "Heading 1": _Style(14, 20, 6, bold=True, keeps=True),
    "Heading 2": _Style(11.5, 14, 4, bold=True, keeps=True),
    "Label": _Style(9, 10, 2, "", bold=True, keeps=True),
    "Caption": _Style(10, 12, 4, bold=True, keeps=True),
    "Decision": _Style(10, 8, 8),
    "Note": _Style(8, 3, 10, GREY),
    "List Bullet": _Style(9.5, after=3),
    "Table Text": _Style(8.5, after=0),
    "Printed": _Style(8.5),
    "toc 1": _Style(10, after=2),
    "Report Foot": _Style(8, after=0, colour=GREY),
}


def open_blank(document: Document) -> Any:
    """Return a file with no text, and with every style that the report uses."""
    file = open_design(document, "word_template", docx.Document)
    is_ours = "word_template" not in document.templates
    for name, look in _STYLES.items():
        if is_ours or name not in file.styles:
            _define_style(file, name, look, document.cover.accent)
    section = file.sections[-1]
    if is_ours or not section.page_width:
        section.page_width, section.page_height = map(Pt, _PAPERS[document.cover.paper])
        section.left_margin = section.right_margin = Pt(58)
        section.top_margin = section.bottom_margin = Pt(50)
        section.footer_distance = Pt(26)
    if is_ours:
        file.styles["Normal"].font.name = "Calibri"
        (rule,) = file.styles["Title"].element.xpath("w:pPr/w:pBdr/w:bottom")
        rule.attrib.pop(qn("w:themeColor"))
        rule.set(qn("w:color"), document.cover.accent.removeprefix("#"))
    _leave_compatibility_mode(file.settings.element)
    _stamp_every_page(file, document.cover)
    return file


def _leave_compatibility_mode(settings: Any) -> None:
    """Declare the file as today's Word writes it. With an older mode, Word opens it with some features turned off."""
    for mode in settings.xpath("w:compat/w:compatSetting[@w:name='compatibilityMode']"):
        mode.set(qn("w:val"), "15")


def text_area(file: Any) -> tuple[float, float]:
    """Return the width and height of a page inside its margins, in points."""
    page = file.sections[-1]
    width = page.page_width - (page.left_margin or 0) - (page.right_margin or 0)
    height = page.page_height - (page.top_margin or 0) - (page.bottom_margin or 0)
    return width / Pt(1), height / Pt(1)


def _define_style(file: Any, name: str, look: _Style, accent: str) -> None:
    if name not in file.styles:
        style = file.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH, builtin=name.startswith(("Heading", "toc")))
        style.base_style = file.styles.default(WD_STYLE_TYPE.PARAGRAPH)
    style = file.styles[name]
    style.font.size = Pt(look.size)
    style.font.bold = look.bold
    style.font.italic = False
    style.font.color.rgb = RGBColor.from_string(look.colour or accent.removeprefix("#").upper())
    if name == "Printed":
        style.font.name = "Consolas"
    properties = style.element.get_or_add_pPr()
    if name in ("Decision", "Printed"):
        bar = f'<w:left w:val="single" w:sz="18" w:space="6" w:color="{accent.removeprefix("#")}"/>'
        properties.append(parse_xml(f"<w:pBdr {W}>{bar}</w:pBdr>"))
        properties.append(parse_xml(f'<w:shd {W} w:val="clear" w:color="auto" w:fill="{PALE}"/>'))
    if name.startswith("Heading") and properties.find(qn("w:outlineLvl")) is None:
        properties.append(parse_xml(f'<w:outlineLvl {W} w:val="{int(name[-1]) - 1}"/>'))
    spacing = style.paragraph_format
    spacing.space_before = Pt(look.before)
    spacing.space_after = Pt(look.after)
    spacing.line_spacing = 1.0
    spacing.keep_with_next = look.keeps


def add_field(paragraph: Any, instruction: str, shown: str) -> None:
    """Add a field that Word works out, with the value that it shows until then."""
    paragraph._p.append(
        parse_xml(f'<w:fldSimple {W} w:instr="{instruction}"><w:r><w:t>{shown}</w:t></w:r></w:fldSimple>')
    )


def _stamp_every_page(file: Any, cover: Cover) -> None:
    """Add the report's foot to every page, under whatever a template has there."""
    section = file.sections[-1]
    footers = [section.footer]
    if section.different_first_page_header_footer:
        footers.append(section.first_page_footer)
    if file.settings.odd_and_even_pages_header_footer:
        footers.append(section.even_page_footer)
    for footer in footers:
        is_numbered = "PAGE" in footer._element.xml
        line = footer.add_paragraph(clean(cover.foot), "Report Foot")
        if not is_numbered:
            line.paragraph_format.tab_stops.add_tab_stop(Pt(text_area(file)[0]), WD_TAB_ALIGNMENT.RIGHT)
            line.add_run("\tPage ")
            add_field(line, "PAGE", "1")
