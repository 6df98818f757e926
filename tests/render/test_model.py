"""The workbook's formulas and the HTML's control give the library's answer at another loss."""

import io
import zipfile
from dataclasses import replace
from decimal import Decimal

import drawn
import openpyxl
import pytest
from support import PARAMS, M, convert_in_libreoffice, text_of, values, whole_report

import clearinglib as cl
from clearinglib.render import html, workbook
from clearinglib.render.document import assemble
from clearinglib.reporting.gate import models, sheets
from clearinglib.reporting.pages.blocks import Cell, Grid, Head
from clearinglib.reporting.pages.sheets import Workbook
from clearinglib.solvers.loss_curve import allocation_at

# After D's 10 and CME's 100, the fund is 200. A reaches its limit of 10 when B, with three times its weight, pays 30.
CAPPED = {
    "members": "member,name,fund,max_assessment / A,=Alder,50000000,10000000 / B,Birch,150000000,90000000 / D,Dale,0,0",
    "defaults": "defaulter,date / D,2026-03-02",
    "accounts": "defaulter,account,performance_bond,loss / D,proprietary,10000000,330000000",
}


def document_of(analysis):
    cover, *blocks = whole_report(analysis)
    return replace(assemble(cover, blocks), workbook=Workbook([], sheets(analysis), "USD", models(analysis)))


def book_of(analysis, **options):
    return openpyxl.load_workbook(io.BytesIO(workbook.render(document_of(analysis)).data), **options)


def charges_in(sheet):
    return {row[1]: row[2] for row in sheet.iter_rows(min_row=19, values_only=True) if row[1]}


@pytest.fixture(scope="module")
def sample():
    return cl.load(PARAMS / "drill.yaml")


def deeper(sample, more):
    """The sample with a larger house loss, and that total."""
    (house,) = (account for account in sample.setup.accounts if account.account == "proprietary")
    other = sample.what_if(losses={house.defaulter: Decimal(house.loss) / 100 + more})
    return other, other.waterfall.used.sum()


def test_changing_the_loss_recalculates_each_charge_in_libreoffice(sample, load, tmp_path):
    other, loss = deeper(sample, 4000 * M)
    capped = load("drill", CAPPED, rulebook="irs-2012")
    cases = {
        "same": (sample, sample.waterfall.used.sum(), values(sample, "charges", "member", "total")),
        "deeper": (sample, loss, values(other, "charges", "member", "total")),
        "capped": (capped, 380 * M, {"A": 60 * M, "B": 210 * M}),
    }
    for name, (analysis, loss, _) in cases.items():
        book = book_of(analysis)  # saved again without its stored values
        book["Model"]["C4"] = loss
        book.save(tmp_path / f"{name}.xlsx")
    convert_in_libreoffice(list(tmp_path.glob("*.xlsx")), "xlsx", tmp_path / "out")
    for name, (_, _, expected) in cases.items():
        found = charges_in(openpyxl.load_workbook(tmp_path / "out" / f"{name}.xlsx", data_only=True)["Model"])
        assert found == pytest.approx({firm: float(expected.get(firm, 0)) for firm in found}, abs=0.04, rel=0)
        assert expected.keys() <= found.keys()


def test_the_model_is_stored_with_its_values_and_a_name_stays_text(load):
    model = book_of(load("drill", CAPPED, rulebook="irs-2012"), data_only=True)["Model"]
    assert charges_in(model) == pytest.approx({"A": 55 * M, "B": 165 * M})
    assert (model["A19"].value, model["A19"].data_type) == ("=Alder", "s")


@pytest.mark.parametrize("seed", range(40))
def test_at_the_recorded_loss_the_curve_gives_the_recorded_charges(load, seed):
    tables, settings, _ = drawn.drill(seed)
    drill = load("drill", tables | {"unpaid": "member,defaulter"}, **settings)
    for resolution in (resolution for resolution in drill.resolutions if not resolution.by_class):
        assert allocation_at(resolution.estate.loss, resolution, drill.rulebook) == resolution.allocation


def test_sheets_have_names_totals_inputs_and_rows(sample):
    book = book_of(sample, data_only=True)
    assert {"lots", "trend", "actions", "input_bids"} <= set(book.sheetnames)
    assert all(sheet.max_row > 1 for sheet in book)
    heads, *rows = book["charges"].iter_rows(values_only=True)
    assert rows[0][heads.index("member") + 1] == sample.name(rows[0][heads.index("member")])
    total = float(sample.charges.total.sum())
    assert sum(row[heads.index("total")] for row in rows) == pytest.approx(total) and total in heads


def test_an_anonymous_edition_has_no_model_no_inputs_and_no_control():
    anonymous = cl.load(PARAMS / "drill.yaml", anonymize=True)
    assert not [name for name in book_of(anonymous).sheetnames if name.startswith(("Model", "input_"))]
    assert "losscontrol" not in text_of(whole_report(anonymous))


def test_the_control_redraws_from_the_keyboard_and_is_not_printed(sample, browser, tmp_path):
    (tmp_path / "report.html").write_bytes(html.render(document_of(sample)).data)
    page = browser.new_page()
    page.goto((tmp_path / "report.html").as_uri())
    control = page.locator(".loss-control")
    control.locator("summary").focus()
    page.keyboard.press("Enter")
    page.keyboard.press("Tab")
    for more in (0, 700 * M, 4000 * M, 90_000 * M):
        other, loss = deeper(sample, more)
        page.keyboard.press("ControlOrMeta+A")
        page.keyboard.insert_text(f"{loss:,}")
        page.keyboard.press("Enter")
        cells = control.locator("tbody").nth(1).locator("td").all_text_contents()
        shown = {name: Decimal(text[1:].replace(",", "")) for name, text in zip(cells[::4], cells[2::4], strict=True)}
        assert len(shown) == len(other.charges)
        for row in other.charges.itertuples():
            assert abs(shown[sample.name(row.member)] - row.total) <= Decimal("0.02")
    box = control.locator("input[type=text]")
    for typed, used in {"−$2.5m": "−$2,500,000.00", "$3.5bn": "$3,500,000,000.00"}.items():
        before = control.inner_text()
        box.fill(typed)
        assert control.inner_text() == before
        box.press("Enter")
        assert box.input_value() == used and used.lstrip("−") in control.locator("output").inner_text()
    for typed in ("3.5b", "1,25", "€3m", "1.005", "$"):
        box.fill(typed)
        box.press("Enter")
        assert "still for a loss of $3,500,000,000.00" in control.locator("output").inner_text()

    slider = control.locator("input[type=range]")
    marks = control.locator(".starts span").count()
    at_marks = []
    for mark in range(marks):
        slider.fill(str(int(slider.get_attribute("max")) * mark // marks))
        at_marks.append(box.input_value())
    assert {f"${start:,}" for start in sample.waterfall.starts_at.dropna()} <= set(at_marks)
    slider.press("Home")
    assert box.input_value() == "$0.00"
    assert "what-if" in control.inner_text().lower()
    page.emulate_media(media="print")
    assert not control.is_visible()

    # This is what JupyterLab's dark theme does to a table.
    theme = "<style>.lab table { color: white } .lab td { text-align: right }</style>"
    exhibit = html.fragment([Grid("", [Head("Firm"), Head("Fee", "right")], [[Cell("A"), Cell("1")]])])
    page.set_content(f"{theme}<div class=lab>{exhibit}{sample._repr_html_()}</div>")
    aligned = page.locator("td").evaluate_all("cells => cells.map(cell => getComputedStyle(cell).textAlign)")
    assert aligned[:5] == ["left", "right", "left", "right", "left"]
    assert page.evaluate("getComputedStyle(document.querySelector('td')).color") == "rgb(27, 31, 35)"


def with_analysts_table(analysis, heads, cells):
    cover, *blocks = whole_report(analysis)
    document = assemble(cover, [*blocks, Grid("", heads, [cells], is_analysts=True)])
    return io.BytesIO(workbook.render(replace(document, workbook=Workbook([], sheets(analysis), "USD"))).data)


def test_a_wide_table_keeps_its_headings_within_the_number_formats_that_excel_can_load(sample):
    names = [f"day_{number}" for number in range(300)]
    file = with_analysts_table(sample, [Head(name, "right") for name in names], [Cell("1", 1)] * len(names))
    assert 150 < zipfile.ZipFile(file).read("xl/styles.xml").count(b"<numFmt ") <= 206
    book = openpyxl.load_workbook(file)
    assert [cell.value for cell in book["own_1"][1]] == names
    assert book["charges"]["A1"].number_format.endswith('"Defaulter"')


def test_an_id_too_long_for_excel_to_hold_as_a_number_stays_text(sample):
    ids = ["1234567890123456789", "-1234567890123456789", "1,234,567,890,123,456,789"]
    cells = [*(Cell(text, float(text.replace(",", ""))) for text in ids), Cell("12", 12.0)]
    file = with_analysts_table(sample, [Head("Id", "right")] * len(cells), cells)
    assert [cell.value for cell in openpyxl.load_workbook(file)["own_1"][2]] == [*ids, 12]
