"""Nothing of a template but its design reaches an edition."""

import io
import re
import zipfile
from dataclasses import replace

import docx
import pptx
import pytest
from docx.enum.section import WD_SECTION
from docx.opc.packuri import PackURI
from docx.opc.part import Part
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from PIL import Image
from pptx.opc.package import Part as SlidePart
from support import convert_in_libreoffice, first_page

from clearinglib.render.document import assemble
from clearinglib.render.office import slides, word
from clearinglib.reporting.pages.blocks import Chart, Cover, Heading

RELATED = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
W = nsdecls("w", "r", "wp", "a")
P = f'xmlns:p="http://schemas.openxmlformats.org/presentationml/2006/main" {nsdecls("r", "a")}'
OLD_PARTS = ["footnotes", "endnotes", "people", "diagramData", "customXml", "glossaryDocument", "oleObject", "unknown"]


def make_picture(colour):
    data = io.BytesIO()
    Image.new("RGB", (8, 8), colour).save(data, "PNG")
    return data


def save(file):
    for name in ("category", "identifier", "content_status", "version", "language", "subject", "last_modified_by"):
        setattr(file.core_properties, name, "SECRET")
    data = io.BytesIO()
    file.save(data)
    return data.getvalue()


def attach(owner, kind, part_class=Part):
    """Relate a part of old content to another, and return the relationship's id."""
    name = PackURI(f"/old/{kind}.xml")
    part = part_class(name, "application/xml", blob=b"<old>SECRET</old>", package=owner.package)
    return owner.relate_to(part, f"{RELATED}/{kind}")


def make_word_template():
    file = docx.Document()
    header = file.sections[0].header
    line = header.paragraphs[0]
    line.add_run("House style").add_picture(make_picture("blue"))
    line.add_run("SECRET").font.hidden = True
    for xml in (
        f'<w:del {W} w:id="1" w:author="SECRET"><w:r><w:delText>SECRET</w:delText></w:r></w:del>',
        f'<w:ins {W} w:id="2" w:author="SECRET"><w:r><w:t>, revised</w:t></w:r></w:ins>',
        f"<w:r {W}><w:drawing><wp:inline><a:graphic><a:graphicData>"
        f'<chart xmlns="urn:chart" r:id="{attach(header.part, "chart")}"/>'
        "</a:graphicData></a:graphic></wp:inline></w:drawing></w:r>",
    ):
        line._p.append(parse_xml(xml))
    file.add_comment(file.add_paragraph("SECRET").runs, "SECRET", author="SECRET")
    file.add_picture(make_picture("red"))
    file.styles["Heading 1"].element.pPr.get_or_add_numPr().get_or_add_numId().val = 5
    file.add_section(WD_SECTION.NEW_PAGE)  # it inherits its header
    for kind in OLD_PARTS:
        attach(file.part, kind)
    settings = file.part.part_related_by(f"{RELATED}/settings")
    link = settings.relate_to("file:///SECRET.dotx", f"{RELATED}/attachedTemplate", is_external=True)
    for xml in (
        f'<w:attachedTemplate {W} r:id="{link}"/>',
        f'<w:docVars {W}><w:docVar w:name="winner" w:val="SECRET"/></w:docVars>',
        f'<w:mailMerge {W}><w:query w:val="SECRET"/></w:mailMerge>',
    ):
        file.settings.element.append(parse_xml(xml))
    properties = Part(PackURI("/docProps/custom.xml"), "application/xml", b"<old>SECRET</old>", file.part.package)
    file.part.package.relate_to(properties, f"{RELATED}/custom-properties")
    return save(file)


def make_slide_template():
    deck = pptx.Presentation()
    slide = deck.slides.add_slide(deck.slide_layouts[0])
    slide.shapes.title.text = slide.notes_slide.notes_text_frame.text = "SECRET"
    slide.shapes.add_picture(make_picture("red"), 0, 0)
    shown = deck.part.relate_to(slide.part, f"{RELATED}/slide")
    show = f'<p:custShow name="SECRET" id="0"><p:sldLst><p:sld r:id="{shown}"/></p:sldLst></p:custShow>'
    deck.element.append(parse_xml(f"<p:custShowLst {P}>{show}</p:custShowLst>"))
    deck.element.append(parse_xml(f'<p:extLst {P}><p:ext uri="sections"><section name="SECRET"/></p:ext></p:extLst>'))
    divider = deck.slide_layouts.get_by_name("Section Header")  # as plain as Title Only, and before it
    divider.shapes.element.remove(divider.placeholders[1].element)
    divider.element.set("type", "titleOnly")
    master = deck.slide_master
    master.shapes[0].click_action.target_slide = slide
    tags = f'<p:custDataLst {P}><p:tags r:id="{attach(master.part, "tags", SlidePart)}"/></p:custDataLst>'
    master.element.cSld.append(parse_xml(tags))
    attach(deck.part, "commentAuthors", SlidePart)
    return save(deck)


@pytest.fixture(scope="module")
def editions():
    templates = {"word_template": make_word_template(), "slide_template": make_slide_template()}
    chart = Chart("All is well", '<svg xmlns="http://www.w3.org/2000/svg" width="90" height="20"/>')
    document = replace(assemble(Cover("This year"), [Heading("Result"), chart]), templates=templates)
    return {"docx": word.render(document).data, "pptx": slides.render(document).data}


@pytest.mark.parametrize("kind", ["docx", "pptx"])
def test_no_content_survives_no_entry_repeats_and_no_reference_dangles(editions, kind):
    package = zipfile.ZipFile(io.BytesIO(editions[kind]))
    names = package.namelist()
    assert len(names) == len(set(names))
    assert [name for name in names if name.startswith(("docProps", "customXml", "old"))] == ["docProps/core.xml"]
    for name in names:
        data = package.read(name)
        assert b"SECRET" not in data and data != make_picture("red").getvalue(), name
        folder, _, file = name.rpartition("/")
        for reference in re.findall(rb' r:\w+=("\w+")', data):
            assert reference in package.read(f"{folder}/_rels/{file}.rels"), name


def test_a_header_keeps_its_words_and_its_logo_though_the_last_section_only_inherits_it(editions):
    header = docx.Document(io.BytesIO(editions["docx"])).sections[0].header
    assert header.paragraphs[0].text == "House style, revised"
    assert [part.blob for part in header.part.related_parts.values()] == [make_picture("blue").getvalue()]


def test_word_repeats_no_pictures_id_numbers_a_heading_once_and_keeps_a_caption_with_its_chart(editions):
    file = docx.Document(io.BytesIO(editions["docx"]))
    ids = [*file.element.xpath("//wp:docPr/@id"), *file.sections[0].header.part.element.xpath("//wp:docPr/@id")]
    assert len(ids) == len(set(ids)) == 2
    paragraphs = {paragraph.style.name: paragraph for paragraph in file.paragraphs}
    assert paragraphs["Heading 1"].text == "1  Result" and paragraphs["Heading 1"]._p.pPr.numPr.numId.val == 0
    assert paragraphs["Caption"].paragraph_format.keep_with_next


def test_a_deck_keeps_every_layout_and_puts_no_exhibit_on_a_divider(editions):
    deck = pptx.Presentation(io.BytesIO(editions["pptx"]))
    assert len(deck.slide_layouts) == len(pptx.Presentation().slide_layouts)
    assert [slide.slide_layout.name for slide in deck.slides] == ["Title Slide", "Title Only"]


def test_libreoffice_opens_both(editions, tmp_path):
    for kind, data in editions.items():
        (tmp_path / f"{kind}.{kind}").write_bytes(data)
    convert_in_libreoffice([tmp_path / f"{kind}.{kind}" for kind in editions], "pdf", tmp_path)
    for kind in editions:
        assert "This year" in first_page((tmp_path / f"{kind}.pdf").read_bytes())
