"""The Word and PowerPoint editions."""

import io
import json
import zipfile
from dataclasses import replace

import docx
import pptx
import pytest
from docx.shared import Pt
from support import PARAMS, ROOT, clearing, load_accepting, one_lot, refusal, text_of

import clearinglib as cl
from clearinglib import exhibits
from clearinglib.render.document import assemble
from clearinglib.render.office import slides, word
from clearinglib.render.office.storyboard import tell_story
from clearinglib.reporting.pages.blocks import (
    Cell,
    Chart,
    Contents,
    Cover,
    Grid,
    Head,
    Heading,
    Headline,
    bullets,
    plain_text,
    say,
)

HOSTILE = "<w:b/> & {0} =1+1 \x07"
SECTIONS = {
    "objectives": "The test",
    "participation": "Participation",
    "lots": "The auctions",
    "accounts": "The defaulter’s accounts",
    "waterfall": "The waterfall",
    "members": "What members pay",
    "recovery": "Cooling-off and recovery",
    "actions": "Findings and actions",
}


def document_of(analysis):
    cover, *notes = exhibits.cover(analysis)
    blocks = [*notes, *exhibits.summary(analysis)]
    for name, heading in SECTIONS.items():
        blocks += [Heading(heading), *getattr(exhibits, name)(analysis)]
    return assemble(cover, [*blocks, Heading("Appendix: Basis"), *exhibits.appendix(analysis)])


@pytest.fixture(scope="module")
def drill():
    return document_of(cl.load(PARAMS / "drill.yaml"))


@pytest.fixture(scope="module")
def deck(drill):
    return as_slides(drill)


def as_word(document):
    return docx.Document(io.BytesIO(word.render(document).data))


def as_slides(document):
    return pptx.Presentation(io.BytesIO(slides.render(document).data))


def all_text(data):
    with zipfile.ZipFile(io.BytesIO(data)) as file:
        return "".join(file.read(name).decode() for name in file.namelist() if name.endswith((".xml", ".rels")))


def test_word_has_real_headings_contents_repeating_table_heads_and_described_charts(drill):
    file = as_word(drill)
    blocks = [placed.block for placed in drill.blocks]
    headings = [paragraph.text for paragraph in file.paragraphs if paragraph.style.name == "Heading 1"]
    assert headings == [f"{entry.number}  {entry.text}" for entry in drill.outline[1:] if entry.level == 1]
    xml = file.element.xml
    grids = [block for block in blocks if isinstance(block, Grid)]
    assert "TOC \\o" in xml and xml.count("<w:tblHeader/>") >= len(grids)
    cells = {cell.text.replace("\u2060", "") for table in file.tables for row in table.rows for cell in row.cells}
    assert {cell.text for grid in grids for row in grid.rows for cell in row} <= cells
    described = [shape._inline.docPr.get("descr") for shape in file.inline_shapes]
    titles = [block.title for block in blocks if isinstance(block, Chart)]
    assert all(text.startswith(title) for text, title in zip(described, titles, strict=True))
    assert "Fictional data · Draft" in file.sections[0].footer.paragraphs[-1].text
    assert "−\u2060$" in xml and "−$" not in "".join(file.element.xpath("//w:t/text()"))
    assert file.styles["Title"].element.xpath(".//w:bottom/@w:color | .//w:bottom/@w:themeColor") == ["14507a"]
    assert file.settings.element.xpath("//*[@w:name='compatibilityMode']/@w:val") == ["15"]


def test_the_slides_tell_the_meetings_story_in_order_and_in_few_words(deck):
    notebook = (ROOT / "notebooks" / "drill.ipynb").read_text(encoding="utf-8")
    assert all(f"## {heading}" in notebook for heading in SECTIONS.values())
    said = [" ".join(slide.element.xpath("//a:t/text()")) for slide in deck.slides]
    story = [
        "The drill passed in part",
        "Energy prices fall for two days",  # what was tested
        "Every mandated firm bids",  # the objectives
        "Copperwick Trading",  # who failed to bid
        "Brackwater Futures",  # who won a lot
        "$1.38bn",  # why the loss arose
        "$28.4m",  # who pays
        "Register a second user",  # the actions
        "The committee is asked to",
    ]
    places = [next(place for place, words in enumerate(said) if point in words) for point in story]
    assert places == sorted(set(places)) and places[-1] == len(said) - 1 <= 25
    for slide in deck.slides:
        points = "//p:sp[not(.//p:ph)]//a:r[a:rPr/@sz > 1200]"  # neither the title nor the small print
        assert len(" ".join(slide.element.xpath(f"{points}/a:t/text()")).split()) <= 95
        assert all(int(size) >= 1800 for size in slide.element.xpath(f"{points}/a:rPr/@sz"))
        assert all(int(size) >= 1400 for size in slide.element.xpath("//a:tc//a:rPr/@sz"))


def test_every_layout_is_as_wide_as_the_deck_and_slide_numbers_are_fields(deck):
    for layout in deck.slide_layouts:
        assert max(shape.left + shape.width for shape in layout.placeholders) > deck.slide_width * 0.9
    content = [shape for shape in deck.slide_layouts.get_by_name("Two Content").placeholders if shape.top < Pt(400)]
    assert max(shape.left for shape in content) > deck.slide_width / 2
    for number, slide in enumerate(deck.slides, 1):
        assert slide.element.xpath("//a:fld[@type='slidenum']/a:t/text()") == [str(number)]


def test_a_long_paragraph_runs_on_and_loses_no_sentence():
    sentences = [f"Alder & Co. Holdings missed the deadline of lot {number} by an hour." for number in range(20)]
    document = assemble(Cover("Drill"), [say(*sentences, lead="Late bids."), Contents()])
    story = list(tell_story(document))
    assert [slide.title for slide in story] == ["Late bids", *["Late bids, continued"] * 2]  # seven to a slide
    assert [plain_text(point) for slide in story for point in slide.points] == sentences


def test_users_text_stays_text_and_nothing_leaves_a_slide():
    grid = Grid(HOSTILE * 30, [Head(HOSTILE), Head("B")], [[Cell(HOSTILE * 9), Cell("x")]] * 99, HOSTILE * 200)
    front = [Headline(HOSTILE), say(HOSTILE * 900, style="decision"), bullets("Exceptions", [HOSTILE * 20] * 4)]
    document = assemble(Cover(HOSTILE), [*front, Contents(), Heading(HOSTILE), grid])
    assert as_word(document).tables[0].cell(0, 0).text == HOSTILE.replace("\x07", "\ufffd")
    deck = as_slides(document)
    assert deck.slides[0].shapes.title.text == HOSTILE.replace("\x07", "\ufffd")
    for shape in (shape for slide in deck.slides for shape in slide.shapes):
        assert shape.top + shape.height <= deck.slide_height and shape.left + shape.width <= deck.slide_width
    assert "of 99 rows" in all_text(saved(deck))


def saved(file):
    out = io.BytesIO()
    file.save(out)
    return out.getvalue()


def last_years():
    report = docx.Document()
    deck = pptx.Presentation()
    report.styles["Heading 1"].font.size = Pt(31)
    report.sections[0].header.paragraphs[0].text = "House style"
    report.add_paragraph("Last year's secret")
    deck.slides.add_slide(deck.slide_layouts[0]).shapes.title.text = "Last year's secret"
    return {"word_template": saved(report), "slide_template": saved(deck)}


def test_a_template_gives_its_design_and_none_of_its_text(drill):
    document = replace(drill, templates=last_years())
    file = as_word(document)
    deck = as_slides(document)
    assert file.styles["Heading 1"].font.size == Pt(31) and file.sections[0].header.paragraphs[0].text == "House style"
    assert deck.slide_width == pptx.Presentation().slide_width
    assert "secret" not in all_text(saved(file)) + all_text(saved(deck))


def test_text_on_the_bare_slide_follows_the_theme_so_a_dark_template_is_legible(deck):
    boxes = [shape for slide in deck.slides for shape in slide.shapes if shape.has_text_frame]
    kinds = set()
    for box in (box for box in boxes if not box.is_placeholder):
        runs = [run for paragraph in box.text_frame.paragraphs for run in paragraph.runs]
        kinds |= {(box.fill.type.name, run.font.color.type.name) for run in runs}
    assert kinds == {("BACKGROUND", "SCHEME")}


def test_a_template_of_the_wrong_kind_is_refused(tmp_path):
    params = one_lot(tmp_path, word_template="ours.docx")
    (tmp_path / "ours.docx").write_bytes(last_years()["slide_template"])
    assert "Save it from Word" in refusal(params)


def test_an_anonymous_run_names_no_firm_in_either_and_hashes_both_with_their_template(tmp_path):
    (tmp_path / "ours.docx").write_bytes(last_years()["word_template"])
    settings = ["-p", "anonymize", "true", "-p", "word_template", tmp_path / "ours.docx"]
    done = clearing("run", PARAMS / "drill.yaml", *settings, "--format", "docx,pptx", "--out", tmp_path / "run")
    assert done.returncode == 0, done.stderr
    text = "".join(all_text((tmp_path / "run" / f"report.{kind}").read_bytes()) for kind in ("docx", "pptx"))
    assert "House style" in text and not [
        name for name in cl.load(PARAMS / "drill.yaml").names.values() if name in text
    ]
    files = json.loads((tmp_path / "run" / "manifest.json").read_bytes())["files"]
    assert {"report.docx", "report.pptx", "inputs/word_template/ours.docx"} <= files.keys()
    assert clearing("verify", tmp_path / "run").returncode == 0


def test_a_chart_with_a_character_that_no_font_has_gives_a_warning(drill):
    svg = '<svg xmlns="http://www.w3.org/2000/svg" width="90" height="20"><text y="15">Firm \U0010fffd</text></svg>'
    document = assemble(drill.cover, [Heading("Charges"), Chart(title="A finding", svg=svg)])
    for edition in (word, slides):
        assert "show boxes" in edition.render(document).warnings[0]
        assert not edition.render(assemble(drill.cover, [Heading("Charges")])).warnings


def test_slides_of_one_line_share_one_and_none_repeats_the_title_of_the_next():
    titles = [slide.title for slide in tell_story(document_of(cl.load(PARAMS / "drill-cds.yaml")))]
    assert "All five firms that owed a bid met that duty" in titles and "The duty to bid" not in titles
    assert "Also to note" in titles and "Exceptions" not in titles


def test_the_paper_defines_the_terms_that_it_uses_and_no_other(drill):
    said = text_of(placed.block for placed in drill.body)
    assert "Standing bid. The bid that counts" in said and "Tear-up." not in said


def test_a_word_that_only_resembles_a_term_brings_no_definition():
    # This paper has Caldervane Markets, and no lot has a mark.
    said = text_of(placed.block for placed in document_of(load_accepting(PARAMS / "drill-cds.yaml")).body)
    assert "Assessment. A further call" in said and "Mark. The" not in said and "Subordinated, maintained" not in said


def test_the_annex_lists_the_exceptions_only_where_page_one_has_not_all_of_them():
    analysis = load_accepting(PARAMS / "drill-recovery.yaml")
    exception = "Two accounts could not port"
    whole = document_of(analysis)
    assert text_of(placed.block for placed in (*whole.front, *whole.body)).count(exception) == 1
    alone = assemble(whole.cover, [Heading("Appendix: Basis"), *exhibits.appendix(analysis)])
    assert exception in text_of(placed.block for placed in alone.body)
