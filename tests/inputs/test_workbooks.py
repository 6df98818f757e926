"""What a workbook holds, as its own reader reports it."""

import io
import random
import re
import struct
import zipfile
from datetime import date, datetime, time, timedelta

import openpyxl
import pytest
import xlsxwriter
from openpyxl.styles import Font
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from clearinglib.core.errors import InputError
from clearinglib.inputs import limits
from clearinglib.inputs.files.sheet import Broken, Extent, Styled
from clearinglib.inputs.files.workbooks.book import Workbook

SHEET = "xl/worksheets/sheet1.xml"
MIDNIGHT = datetime(2026, 3, 2)


def written(fill, **options):
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, options) as book:
        fill(book, book.add_worksheet())
    return out.getvalue()


def saved(book):
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def first_sheet(data):
    book = Workbook("book.xlsx", data)
    return book.sheet(next(iter(book.titles)))


def repacked(data, change):
    """The workbook with each part's name and text passed through `change`."""
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as new:
        for part in old.namelist():
            name, text = change(part, old.read(part).decode())
            item = zipfile.ZipInfo()
            item.filename = name
            new.writestr(item, text, zipfile.ZIP_DEFLATED)
    return out.getvalue()


def with_cells(cells):
    """A workbook whose sheet has this XML. Style 1 shows a date, and style 2 a time too."""

    def fill(book, sheet):
        sheet.write(0, 0, 1, book.add_format({"num_format": "yyyy-mm-dd"}))
        sheet.write(0, 1, 1, book.add_format({"num_format": "yyyy-mm-dd hh:mm"}))

    return repacked(written(fill), lambda name, text: (name, re.sub("<row.*</row>", lambda _: cells, text)))


def formatted(value, code):
    data = written(lambda book, sheet: sheet.write(0, 0, value, book.add_format({"num_format": code})))
    return first_sheet(data).rows[0][0]


@pytest.mark.parametrize(
    ("value", "code", "said"),
    [
        (4, "000", {"shown": "004"}),
        (1234, "000", {"shown": "1234"}),
        (0, "00000", {"shown": "00000"}),
        (-4, "000", {"shown": "-004"}),
        (12, '"M"000', {"shown": "M012"}),
        (12, '"M-"000', {"shown": "M-012"}),
        (12, '"M"0', {"shown": "M12", "label": "M"}),
        (12, '000"m"', {"shown": "012m", "label": "m"}),
        (1002, "000-000", {"shown": "001-002"}),
        (1.1, "00.00", {"shown": "01.10"}),
        (3125550100, r"[<=9999999]###\-####;\(###\)\ ###\-####", {"shown": "(312) 555-0100"}),
        (5, r"#,##0.00\ [$€-407]", {"currency": "€"}),
        (5, "[$JPY] #,##0", {"currency": "JPY"}),
        (5, '"¥"#,##0', {"currency": "¥"}),
        (5, r"\£0", {"currency": "£"}),
        (5, '"CHF "0.-', {"currency": "CHF"}),
        (5, "#,##0 CHF", {"currency": "CHF"}),
        (-5, "$#,##0_);($#,##0)", {"currency": "$"}),
        (-5, r"[$€-413]\ #,##0;[$€-413]\ \-#,##0", {"currency": "€"}),
        (0, '_("$"* #,##0_);_("$"* (#,##0);_("$"* "-"??_);_(@_)', {"currency": "$"}),
        (5, "[$$-409]0", {"currency": "$"}),
        (5, "[$$-1009]0", {"currency": "CAD"}),
        (5, "[$$-en-AU]0", {"currency": "AUD"}),
        (5, "[$¥-804]0", {"currency": "CNY"}),
        (5, '"HK$"0', {"currency": "HK$"}),
        (5, '$0" CAD"', {"currency": "CAD"}),
        (5, "#,##0,", {"divisor": 1_000}),
        (5, "0,.0", {"divisor": 1_000}),
        (5, '$0.0,,"m"', {"currency": "$", "divisor": 1_000_000, "label": "m"}),
        (5, '0" €bn"', {"currency": "€", "label": "bn"}),
        (5, 'General" k"', {"label": "k"}),
        (-5, '0" Dr";-0" Cr"', {"label": "Cr"}),
        (-5_000, '[>=1000]0,"k";0"u"', {"label": "u"}),
        (5_000, '[>=1000000]0,,"m";[>=1000]0,"k";0', {"divisor": 1_000, "label": "k"}),
        (0.5, "0.0%", {"percent": True}),
        (0.5, 9, {"percent": True}),
    ],
)
def test_a_number_carries_what_its_format_says(value, code, said):
    assert formatted(value, code) == Styled(value, **said)


@pytest.mark.parametrize("value", [1234.5, -1234.5, 0])
@pytest.mark.parametrize(
    "code",
    [
        *(5, 6, 7, 8, 42, 44, "General", "@", "0", "#,##0.00", "[$-409]0", "0.00E+00", "# ??/??", "0;[Red]0", "0;@"),
        *("+0;-0;0", "0;0-", '0_);(0);"–"', r"#\ ##0", r"[>=100000]##\,##\,##0;##,##0", "[<0](0);0", ".00;-.00"),
    ],
)
def test_a_format_that_says_nothing_leaves_a_plain_number(value, code):
    data = written(lambda book, sheet: sheet.write(0, 0, value, book.add_format({"num_format": code})))
    if isinstance(code, int):
        data = repacked(data, lambda name, text: (name, re.sub("<numFmts.*</numFmts>", "", text)))
    assert first_sheet(data).rows == [[value]]


@pytest.mark.parametrize(
    ("value", "code", "words"),
    [
        (5, "-0;0", "with a minus sign"),
        (5, '"$"-0', "with a minus sign"),
        (5, "(#,##0);#,##0", "in brackets"),
        (-5, "0;0", "with no sign"),
        (-5, "0;;0", "with no sign"),
        (-5, "[Blue]0;[Blue]0", "with no sign"),
        (-5, "[<0]0;0", "with no sign"),
    ],
)
def test_a_format_that_shows_the_wrong_sign_breaks_the_cell(value, code, words):
    cell = formatted(value, code)
    assert isinstance(cell, Broken)
    assert words in cell


@pytest.mark.parametrize(
    ("value", "code", "read"),
    [
        (MIDNIGHT, "yyyy-mm-dd hh:mm:ss.000", MIDNIGHT),
        (MIDNIGHT, 22, MIDNIGHT),
        (MIDNIGHT, '[$-409]d mmm yyyy" hrs";@', date(2026, 3, 2)),
        (MIDNIGHT, 31, date(2026, 3, 2)),
        (0.5, "h:mm AM/PM", time(12)),
        (1.5, "[h]:mm", timedelta(hours=36)),
        (True, "$0", True),
        ("four", "000", "four"),
    ],
)
def test_dates_times_and_text_are_never_styled_and_midnight_keeps_its_time(value, code, read):
    cell = formatted(value, code)
    assert (type(cell), cell) == (type(read), read)


@pytest.mark.parametrize("iso", [False, True])
def test_dates_read_the_same_from_1904_and_written_out(iso):
    book = openpyxl.Workbook(iso_dates=iso)
    book.epoch = CALENDAR_MAC_1904
    row = [date(2026, 3, 2), MIDNIGHT, datetime(2026, 3, 2, 9, 30), time(9, 30)]
    book.active.append(row)
    assert first_sheet(saved(book)).rows == [row]


def test_a_written_out_date_has_a_time_only_if_its_format_shows_one():
    cells = '<c s="1" t="d"><v>2026-03-02T00:00:00.000Z</v></c><c s="2" t="d"><v>2026-03-02</v></c>'
    assert first_sheet(with_cells(f"<row>{cells}</row>")).rows == [[date(2026, 3, 2), MIDNIGHT]]


def test_hidden_sheets_are_named_and_chart_sheets_are_not_listed():
    def fill(book, sheet):
        book.add_worksheet("old").hide()
        book.add_worksheet("older").very_hidden()
        chart = book.add_chart({"type": "bar"})
        chart.add_series({"values": "=Sheet1!$A$1:$A$2"})
        book.add_chartsheet("chart").set_chart(chart)

    book = Workbook("book.xlsx", written(fill))
    assert list(book.titles) == ["Sheet1", "old", "older"]
    assert book.hidden == {"old", "older"}
    assert book.sheet("old").rows == []


def test_rows_and_columns_that_are_not_shown_are_reported():
    book = openpyxl.Workbook()
    sheet = book.active
    for _ in range(7):
        sheet.append([1, 2, 3, 4])
    sheet.row_dimensions[2].hidden = True
    sheet.row_dimensions[3].height = 99  # to become 0, which openpyxl does not write
    sheet.row_dimensions.group(4, 5, hidden=True)
    sheet.row_dimensions[6].collapsed = True  # the group's summary, which is shown
    sheet.row_dimensions[7].height = 0.75
    sheet.column_dimensions.group("B", "C", hidden=True)
    read = first_sheet(repacked(saved(book), lambda name, text: (name, text.replace('ht="99"', 'ht="0"'))))
    assert (read.hidden_rows, read.hidden_columns) == ({1, 2, 3, 4}, {1, 2})


def test_a_cell_is_struck_by_its_font_or_its_rows():
    book = openpyxl.Workbook()
    sheet = book.active
    for row in (["a", 0, None], ["b", 2, 3], ["c", 4, 5]):
        sheet.append(row)
    for cell in sheet[1]:
        cell.font = Font(strike=True)
    sheet.row_dimensions[2].font = Font(strike=True)
    sheet["C2"].font = Font(strike=False, bold=True)
    assert first_sheet(saved(book)).struck_cells == {(0, 0), (0, 1), (1, 0), (1, 1)}


@pytest.mark.parametrize("inline", [False, True])
def test_rich_text_gives_its_footnote_marks_and_what_is_struck(inline):
    def fill(book, sheet):
        raised, struck = book.add_format({"font_script": 1}), book.add_format({"font_strikeout": True})
        sheet.write_rich_string(0, 0, "1,000", raised, "1")
        sheet.write_rich_string(0, 1, "A & B", raised, "(a)q†")
        sheet.write_rich_string(0, 2, struck, "with", struck, "drawn")
        sheet.write_rich_string(0, 3, struck, "100", " 200")
        sheet.write_rich_string(0, 4, "100", book.add_format({"bold": True}), " 200", struck)

    sheet = first_sheet(written(fill, constant_memory=inline))
    assert sheet.rows == [["1,000¹", "A & B⁽ᵃ⁾**", "withdrawn", *["text that is partly struck through"] * 2]]
    assert isinstance(sheet.rows[0][3], Broken)
    assert sheet.struck_cells == {(0, 2)}


def test_phonetic_runs_are_left_out_and_escapes_are_decoded_once():
    cells = (
        '<c t="inlineStr"><is><t>東京</t><rPh sb="0" eb="2"><t>トウキョウ</t></rPh></is></c>'
        '<c t="inlineStr"><is><t>a_x000D_b_x005F_x000D_</t></is></c><c t="str"><f>B1</f><v>a_x000D_b</v></c>'
    )
    assert first_sheet(with_cells(f"<row>{cells}</row>")).rows == [["東京", "a\rb_x000D_", "a\rb"]]


def test_a_tables_extent_stops_before_its_totals():
    def fill(book, sheet):
        sheet.add_table("B3:D7", {"total_row": True})
        sheet.add_table("F1:G3")

    assert sorted(first_sheet(written(fill)).tables) == [Extent(0, 2, range(5, 7)), Extent(2, 5, range(1, 4))]


def test_a_cell_with_no_address_follows_the_one_before():
    rows = (
        '<row r="2"><c r="B2"><v>1</v></c><c/><c t="e"><v>#SPILL!</v></c></row><row hidden="true"><c><v>2</v></c></row>'
    )
    sheet = first_sheet(with_cells(rows))
    assert sheet.rows[1:] == [["", 1, "", "#SPILL!"], [2, "", "", ""]]
    assert sheet.hidden_rows == {2}


def varied(book, sheet):
    sheet.write(0, 0, "gone_x0041_\r", book.add_format({"font_strikeout": True}))
    sheet.write(0, 1, 4, book.add_format({"num_format": "000"}))
    sheet.write(1, 0, MIDNIGHT, book.add_format({"num_format": 22}))
    sheet.write_rich_string(1, 1, "5", book.add_format({"font_script": 1}), "2")
    sheet.write_formula(2, 0, "=1/0", None, "#DIV/0!")
    sheet.write_formula(2, 1, "=B1")
    sheet.merge_range("C1:C2", 7, book.add_format({"num_format": "$0"}))
    sheet.set_row(1, None, None, {"hidden": True})
    sheet.set_column(1, 1, 0)
    sheet.add_table("A5:B7")


def strict(name, text):
    text = text.replace("schemas.openxmlformats.org/spreadsheetml/2006", "purl.oclc.org/ooxml/spreadsheetml")
    return name, text.replace("schemas.openxmlformats.org/officeDocument/2006", "purl.oclc.org/ooxml/officeDocument")


def prefixed(name, text):
    if name.startswith("xl/") and name.endswith(".xml"):
        text = re.sub(r"<(/?)(\w+)(?=[ />])", r"<\1x:\2", text).replace("xmlns=", "xmlns:x=")
    return name, text


def moved(name, text):
    for old, new in (("xl/", "book/"), ("workbook.xml", "main.xml"), ("sharedStrings.xml", "words.xml")):
        name, text = name.replace(old, new), text.replace(old, new)
    return name, text


SPELLINGS = {
    "strict": strict,
    "prefixed": prefixed,
    "backslashes": lambda name, text: (name.replace("/", "\\"), text),
    "absolute": lambda name, text: (name, text.replace('Target="worksheets', 'Target="/xl/worksheets')),
    "single quotes": lambda name, text: (name, text.replace('"', "'")),
    "indented": lambda name, text: (name, text.replace("><", ">\n  <")),
    "reordered": lambda name, text: (name, re.sub(r'<c (r="\w+") (s="\d+")', r"<c \2 \1", text)),
}
UNREADABLE_SPELLINGS = {
    "moved": moved,
    "moved styles": lambda name, text: (name.replace("styles.xml", "s.xml"), text.replace("styles.xml", "s.xml")),
    "backslashes in links": lambda name, text: (name, text.replace("worksheets/", "worksheets\\")),
    "capitals": lambda name, text: (name.upper(), text),
    "utf-16": lambda name, text: (name, text.replace("UTF-8", "UTF-16").encode("utf-16")),
    "entities": lambda name, text: (name, text.replace("<worksheet", '<!DOCTYPE w [<!ENTITY a "b">]><worksheet')),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_of_a_workbook_reads_the_same(spelling):
    data = written(varied)
    sheet = first_sheet(repacked(data, SPELLINGS[spelling]))
    assert sheet == first_sheet(data)
    assert sheet.rows[:3] == [
        ["gone_x0041_\r", Styled(4, "004"), Styled(7, currency="$")],
        [MIDNIGHT, "5²", "a figure merged over several rows"],
        ["#DIV/0!", "a formula that Excel has not yet calculated", ""],
    ]
    assert (sheet.hidden_rows, sheet.hidden_columns, sheet.struck_cells) == ({1}, {1}, {(0, 0)})


@pytest.mark.parametrize("spelling", UNREADABLE_SPELLINGS)
def test_a_spelling_that_cannot_be_read_is_refused_with_its_cure(spelling):
    with pytest.raises(InputError, match=r"book\.xlsx: .* Save it again as \.xlsx"):
        first_sheet(repacked(written(varied), UNREADABLE_SPELLINGS[spelling]))


@pytest.mark.parametrize("spelling", ["strict", "prefixed"])
def test_a_result_of_zero_stands_in_a_workbook_that_excel_calculated(spelling):
    data = with_cells("<row><c><f>1-1</f><v>0</v></c><c><f>A1</f><v></v></c></row>")
    data = repacked(data, lambda name, text: (name, text.replace(' fullCalcOnLoad="1"', "")))
    assert first_sheet(repacked(data, SPELLINGS[spelling])).rows == [[0, "a formula that Excel has not yet calculated"]]


def test_a_merged_range_or_an_empty_cell_far_away_does_not_count_towards_the_limit():
    data = with_cells('<row><c t="inlineStr"><is><t>a</t></is></c></row><row r="9000"><c r="XFD9000" s="1"/></row>')
    merged = '</sheetData><mergeCells><mergeCell ref="A1:XFD1048576"/></mergeCells>'
    assert first_sheet(repacked(data, lambda name, text: (name, text.replace("</sheetData>", merged)))).rows == [["a"]]


def test_a_negative_number_is_never_a_date():
    assert isinstance(formatted(-5, "yyyy-mm-dd"), Broken)


def test_zip_times_that_disagree_do_not_matter():
    data = bytearray(written(varied))
    for item in zipfile.ZipFile(io.BytesIO(data)).infolist():
        struct.pack_into("<HH", data, item.header_offset + 10, 0xFFFF, 0)
    assert first_sheet(bytes(data)) == first_sheet(written(varied))


def test_the_limit_on_size_holds_when_the_headers_understate_it(monkeypatch):
    data = bytearray(with_cells("<row/>" + " " * 3_000_000))
    struct.pack_into("<I", data, data.rindex(SHEET.encode()) - 22, 100)
    assert zipfile.ZipFile(io.BytesIO(data)).getinfo(SHEET).file_size == 100
    monkeypatch.setattr(limits, "WORKBOOK_BYTES", 100_000)
    with pytest.raises(InputError, match="above the limit of 100,000 bytes"):
        first_sheet(bytes(data))


def test_a_stray_cell_is_refused_though_it_has_no_address():
    with pytest.raises(InputError, match="Delete any stray ones"):
        first_sheet(with_cells('<row r="1000000">' + "<c/>" * 30 + "<c><v>1</v></c></row>"))


def test_an_old_or_encrypted_workbook_is_refused_with_its_cure():
    with pytest.raises(InputError, match=r"old \.xls workbook, or has a password\. Save it again"):
        Workbook("book.xlsx", bytes.fromhex("d0cf11e0a1b11ae1") + bytes(504))


def test_a_damaged_workbook_is_read_or_refused_and_never_crashes():
    chance = random.Random(1)
    data = written(varied)

    def damage(name, text):
        if chance.random() < 0.2:
            at = chance.randrange(len(text))
            text = text[:at] + chance.choice(["", "9", "x", "-", '"', "<"]) + text[at + 1 :]
        return name, text

    for _ in range(150):
        try:
            book = Workbook("book.xlsx", repacked(data, damage))
            for title in book.titles:
                book.sheet(title)
        except InputError as error:
            assert "book.xlsx" in str(error)
