"""Real runs, read back from their HTML, PDF and workbook."""

import io
import json
import re
import shutil
import zipfile
from datetime import datetime

import nbformat
import openpyxl
import pypdf
import pytest
from bs4 import BeautifulSoup
from support import ROOT, clearing, first_page, one_lot, pdf_pages, rows_of

import clearinglib as cl
from clearinglib.render.document import assemble
from clearinglib.render.pdf import render as render_pdf
from clearinglib.reporting.pages.blocks import Cell, Cover, Grid, Head, say

NAMES = {"A": "<img src=x>", "B": "=1+2", "C": "#emph[a] $b$", "E": "{{7*7}}", "F": "Société 三菱", "../x": "../x"}
LOGO = b'<svg xmlns="http://www.w3.org/2000/svg" width="20" height="20"><circle cx="10" cy="10" r="9"/></svg>'
OWN_CELLS = [
    nbformat.v4.new_markdown_cell(
        "## My section\n\nMy **own** words, $5 and <script>alert(1)</script>.\n\n1. first\n2. second"
    ),
    nbformat.v4.new_code_cell(
        "import pandas as pd\npd.DataFrame({'mine': [f'row {n}' for n in range(100)], 'n': range(100)})"
    ),
    nbformat.v4.new_code_cell("import matplotlib.pyplot as plt\nplt.plot([1, 2], [3, 4])"),
    nbformat.v4.new_code_cell("print(drill.name('A'), 'printed')", metadata={"tags": ["shareable"]}),
]
# Whatever runs off the screen or out of its own box, except in a grid of marks.
SIDEWAYS = """[...document.querySelectorAll("html, dialog, .scroll, svg, td")]
    .filter(box => box.scrollWidth > box.clientWidth + 1 || box.getBoundingClientRect().right > innerWidth)
    .filter(box => !box.closest(".scroll")?.querySelector(".mark, .center"))
    .map(box => box.outerHTML.slice(0, 200))"""


def desk(folder, **settings):
    """A drill with awkward names, and a notebook with the analyst's own cells."""
    members = " / ".join(
        [
            "member,name,fund",
            "D,Defaulting Ltd,60000000",
            *(f"{m},{name},9{n}123456.78" for n, (m, name) in enumerate(NAMES.items())),
        ]
    )
    params = one_lot(folder / "params", {"members": members, "logo.svg": LOGO}, logo="inputs/logo.svg", **settings)
    notebook = nbformat.read(ROOT / "notebooks" / "drill.ipynb", 4)
    notebook.cells += OWN_CELLS
    (folder / "notebooks").mkdir()
    nbformat.write(notebook, folder / "notebooks" / "drill.ipynb")
    done = clearing("run", params, "--out", folder / "run")
    assert done.returncode == 0, done.stderr
    return folder / "run"


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    title = '"); import os #{{7*7}} <b>'
    return desk(
        tmp_path_factory.mktemp("awkward"),
        title=title,
        member_sheets=True,
        paper="a4",
        organisation="Our House",
        confidentiality="Secret & ours",
        status="final",
    )


def soup(run):
    return BeautifulSoup((run / "report.html").read_text(encoding="utf-8"), "html.parser")


def paper_and_annex(run):
    return [page for name in ("report.pdf", "annex.pdf") for page in pdf_pages((run / name).read_bytes())]


def test_the_pdf_has_its_furniture_on_every_page(sample_run):
    data = (sample_run / "report.pdf").read_bytes()
    pages = pdf_pages(data)
    for number, page in enumerate(pages, 1):
        assert "DRAFT" in page.replace(" ", "") and f"Page {number} of {len(pages)}" in page
        assert "Confidential · Fictional data" in page and "Autumn 2026 default drill" in page
    assert "would have reached the guaranty fund" in pages[0] and "would move" in pages[0]
    paper, basis = " ".join(pages[2:]).split("The basis of this report")
    assert len(pages) <= 10 and "The waterfall" in pages[1] and paper.count("Signature and date") == 3
    assert "CME did not issue or review" in basis and "SHA-256" not in paper + basis
    assert b"pdfuaid:part" in data
    assert {"1 Summary", "6 The waterfall"} <= {
        " ".join(item.title.split()) for item in pypdf.PdfReader(io.BytesIO(data)).outline if not isinstance(item, list)
    }


def test_html_and_pdf_carry_every_charge_and_hash_and_no_code(sample_run):
    manifest = json.loads((sample_run / "manifest.json").read_text(encoding="utf-8"))
    charges = [f"{float(row['total']):,.2f}" for row in rows_of((sample_run / "tables" / "charges.csv").read_bytes())]
    for said in (soup(sample_run).main.get_text(), " ".join(paper_and_annex(sample_run))):
        assert all(charge in said for charge in charges)
        assert manifest["files"]["inputs/bids.csv"] in said.replace(" ", "") and cl.__version__ in said
        assert "exhibits." not in said and "import " not in said


def test_an_analysts_cells_appear_whole_in_html_and_pdf(awkward):
    page = soup(awkward)
    data = (awkward / "report.pdf").read_bytes()
    for said in (page.main.get_text(), " ".join(paper_and_annex(awkward))):
        assert "My section" in said and "My own words, $5 and <script>alert(1)</script>." in said
        assert all(f"row {n}" in said for n in range(100)) and "Line2D" not in said
    assert page.select_one('main figure > img[src^="data:image/svg+xml"]')
    assert not any(sheet.images for sheet in pypdf.PdfReader(io.BytesIO(data)).pages)  # every figure is a vector


def test_names_stay_text_in_every_edition(awkward):
    page = soup(awkward)
    pdf = " ".join(paper_and_annex(awkward))
    charts = [text.get_text() for text in page.select("svg text")]
    book = openpyxl.load_workbook(awkward / "report.xlsx")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    for name in NAMES.values():
        assert name in page.main.get_text() and name in charts and name in [cell.value for cell in cells]
        assert name in pdf or (not name.isascii() and "No font on this computer" in pdf)
    assert not page.select('img[src="x"], main b, main script') and page.title.text == '"); import os #{{7*7}} <b>'
    formulas = [cell.value for cell in cells if cell.data_type == "f"]
    assert not [name for name in NAMES.values() if any(name in formula for formula in formulas)]
    assert sorted(path.name for path in (awkward / "members").glob("*.pdf")) == [f"{name}.pdf" for name in "ABCEFx"]


def test_an_organisations_own_settings_are_used(awkward):
    data = (awkward / "report.pdf").read_bytes()
    assert round(pypdf.PdfReader(io.BytesIO(data)).pages[0].mediabox.width) == 595
    assert "Our House" in first_page(data) and all(
        "Secret & ours" in page and "DRAFT" not in page for page in pdf_pages(data)
    )
    assert soup(awkward).select_one(".issuer img")


def test_a_csv_runs_no_formula_and_reads_back_as_an_input(load):
    ids = ["=1+2", "@x", "-5", "'=y", "+z"]
    tables = {"members": " / ".join(["member", *ids]), "activity": "date,member,volume / 2026-09-30,=1+2,1"}
    given = {"as_of": "2026-09-30", "fund_size": 5, "fund_weights": {"volume": 1}}
    fund = load("fund", tables, **given)
    written = fund.result("requirements").csv()
    assert all(row["member"].startswith("'") for row in rows_of(written))
    assert load("fund", tables | {"members": written}, **given).names == fund.names


def test_the_workbook_has_real_numbers_and_dates_under_frozen_filtered_headings(sample_run):
    book = openpyxl.load_workbook(sample_run / "report.xlsx")
    with_rows = {path.stem for path in (sample_run / "tables").iterdir() if rows_of(path.read_bytes())}
    assert with_rows < set(book.sheetnames) and book.sheetnames[0] == "Summary"
    sheet = book["charges"]
    first = rows_of((sample_run / "tables" / "charges.csv").read_bytes())[0]
    assert (sheet["I1"].value, book["headroom"]["E1"].value) == ("total", "date")
    assert (sheet["I2"].value, sheet["I2"].number_format) == (float(first["total"]), "#,##0.00")
    assert sheet.freeze_panes == "A2" and sheet.auto_filter.ref
    assert book["headroom"]["E2"].value == datetime(2026, 10, 13)


def test_no_byte_of_an_anonymous_edition_names_a_firm(tmp_path):
    run = desk(tmp_path, anonymize=True, title="Defaulting Ltd fails")
    reader = pypdf.PdfReader(run / "report.pdf")
    archive = zipfile.ZipFile(run / "report.xlsx")
    html = re.sub(r"base64,[^)\"]+", "", (run / "report.html").read_text(encoding="utf-8"))
    pdf = " ".join(paper_and_annex(run)) + str(reader.metadata) + reader.xmp_metadata.stream.get_data().decode()
    for said in (html, pdf, "".join(archive.read(name).decode() for name in archive.namelist())):
        assert not [
            word
            for word in ("Defaulting", "Société", "img src=x", "7*7", "123456", "123,456", "row 5", "My own")
            if word in said
        ]
    assert re.search(r"Firm \d printed", html) and "Withheld: the analyst’s own cells" in html
    assert json.loads((run / "manifest.json").read_text(encoding="utf-8"))["shareable"] == [
        "report.html",
        "report.pdf",
        "report.xlsx",
        "annex.pdf",
    ]
    assert "Defaulting Ltd" in (run / "aliases.csv").read_text(encoding="utf-8")


def test_a_name_that_no_font_has_gives_way_to_its_id_with_a_warning():
    name = "\U0010fffd Bank"
    made = render_pdf(assemble(Cover("Report", ids={name: "M7"}), [say(f"{name} did not bid.")]))
    page = first_page(made.data)
    assert "M7 did not bid." in page and made.warnings[0][:30] in page


def test_a_table_too_wide_for_the_page_loses_no_cell_and_the_pdf_is_reproducible():
    rows = [[Cell(f"{row}{column:02},000,000.00") for column in range(30)] for row in range(1, 56)]
    document = assemble(Cover("Report"), [Grid("Wide", [Head(f"Heading{n}", "right") for n in range(30)], rows)])
    first, second = (render_pdf(document).data for _ in range(2))
    pages = pdf_pages(first)
    assert first == second and {cell.text for row in rows for cell in row} <= set(" ".join(pages).split())
    assert all("Heading0" in page for page in pages)


@pytest.mark.parametrize("name", ["sample_run", "awkward"])
def test_in_a_browser_the_html_sorts_filters_traces_logs_no_error_and_requests_nothing(
    browser, request, name, tmp_path
):
    alone = shutil.copy(request.getfixturevalue(name) / "report.html", tmp_path / "alone.html")
    page = browser.new_page()
    noise = []
    page.on("console", lambda message: noise.append(message.text))
    page.on("pageerror", lambda error: noise.append(error))
    page.on(
        "request", lambda sent: sent.url.startswith("data:") or sent.url == alone.as_uri() or noise.append(sent.url)
    )
    page.goto(alone.as_uri())
    table = page.locator("figure", has_text="members are charged")
    column = table.locator("th").all_inner_texts().index("Total charge ($)") + 1

    def totals():
        return [
            float(text.replace(",", ""))
            for text in table.locator(f"tbody tr:visible td:nth-child({column})").all_inner_texts()
        ]

    before = totals()
    for order in (sorted(before), sorted(before, reverse=True), before):
        table.locator("th button", has_text="Total charge").click()
        assert totals() == order
    firm = table.locator("tbody button").last.inner_text()
    search = table.locator("input")
    search.fill(firm.upper())
    assert totals() == before[-1:]
    page.emulate_media(media="print")
    assert totals() == before and table.locator("tfoot").is_visible()
    page.emulate_media(media="screen")
    search.fill("societe")
    assert table.locator("tbody button:visible").inner_text().startswith("Société")
    search.fill("")
    assert page.evaluate(SIDEWAYS) == []

    page.set_viewport_size({"width": 390, "height": 844})
    page.wait_for_selector("main table.stacked")
    page.locator(".loss-control summary").press("Enter")
    table.locator("tbody button").last.press("Enter")
    trace = page.locator("dialog")
    assert f"{before[-1]:,.2f}" in trace.inner_text() and firm in trace.locator("h2").inner_text()
    assert page.evaluate(SIDEWAYS) == []
    page.go_back()
    trace.wait_for(state="hidden")
    assert page.url == alone.as_uri() and page.evaluate("document.activeElement.textContent") == firm
    page.keyboard.press("Enter")
    page.keyboard.press("Escape")
    page.wait_for_function("() => !history.state")  # so that the next Back is not spent on a trace that is closed
    if name == "sample_run":
        assert "CME’s contribution $100.0m of $100.0m" in page.locator(".in-words").first.text_content()
        names = page.locator("table.scrolls td").first
        names.evaluate("cell => cell.closest('.scroll').scrollBy(100, 0)")
        assert names.bounding_box()["x"] >= 0 > page.locator("table.scrolls").bounding_box()["x"]
    assert not noise
