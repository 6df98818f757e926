"""Files as people save them: each gives the clean file's answer, or is refused with its place and cure."""

import io
from datetime import UTC, date, datetime
from decimal import Decimal

import pandas as pd
import pytest
import xlsxwriter
from support import accepting, flags, load_accepting, one_lot, refusal, values

import clearinglib as cl
from clearinglib.inputs import limits
from clearinglib.inputs.files.disk import decode


def price(folder, text, **settings):
    """B's price in the one-lot case, when the bids file holds this text."""
    return load_accepting(one_lot(folder, {"bids": text}, **settings)).outcomes.query("bidder == 'B'").price.iloc[0]


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ('"$1,250.00"', "1250"),
        ('"(1,250.50)"', "-1250.5"),
        ('" $(1,250)"', "-1250"),
        ('"-$1,250"', "-1250"),
        ("1250-", "-1250"),
        ("−1250", "-1250"),
        ('"1.250,05"', "1250.05"),
        ("1 250 000", "1250000"),
        ("1'250.5", "1250.5"),
        ("1.25E+3", "1250"),
        ("１２５０", "1250"),
        ("0.30000000000000004", "0.3"),
        ('"5,000"', "5000"),
        ("USD 7", "7"),
    ],
)
def test_a_figure_is_read_in_its_usual_spellings(tmp_path, written, meant):
    assert price(tmp_path, f"lot,bidder,price / L1,B,{written}") == Decimal(meant)


def test_an_ambiguous_figure_is_settled_by_another_in_the_file_or_by_a_setting(tmp_path):
    assert "Set `decimal_mark`" in refusal(one_lot(tmp_path, {"bids": "lot;bidder;price / L1;B;5,000"}))
    assert price(tmp_path, "lot;bidder;price / L1;B;5,000 / L1;A;1,5") == 5
    assert price(tmp_path, "lot;bidder;price / L1;B;5,000 / L1;A;1.5") == 5000
    assert price(tmp_path, "lot;bidder;price / L1;B;5,000", decimal_mark="point") == 5000


def test_a_unit_comes_from_a_heading_or_a_setting(tmp_path):
    assert price(tmp_path, "lot,bidder,Price (USD m) / L1,B,1.250") == 1_250_000
    assert price(tmp_path, "In thousands / lot,bidder,price / L1,B,2", units={"bids": "thousands"}) == 2000


@pytest.mark.parametrize(
    ("bids", "message"),
    [
        ("L1,B,", "bids.csv, row 2, price: This is blank, and a blank is not zero"),
        ("L1,B,1.2345", "has a fraction of a cent"),
        ("L1,B,1e99", "above the limit"),
        ("L1,B,nan", '"nan" is not a number'),
        ("L1,B,5%", '"5%" is not a number'),
        ("L1,B,1,250", 'bids.csv, row 2: "250" is under no heading'),
        ('L1,"B,5 / L1,A,6 / L1,C,7', "never closed"),
        ('L1,B,1.5 / L1,C,2.5 / L1,A,"1,5"', "does not use this file's decimal point"),
        ("L1,B,$5 / L1,A,€4", "This is in EUR"),
        (" / L1,BB,5", 'row 3, bidder: "BB" is not in members or volunteers. Did you mean "B"?'),
    ],
)
def test_what_could_be_misread_is_refused_with_its_place(tmp_path, bids, message):
    assert message in refusal(one_lot(tmp_path, {"bids": f"lot,bidder,price / {bids}"}))


@pytest.mark.parametrize("heading", ["Deadlin", "deadline (soon)"])
def test_a_heading_that_nearly_matches_an_optional_column_is_refused(tmp_path, heading):
    assert "is close" in refusal(one_lot(tmp_path, {"lots": f"lot,category,performance_bond,{heading} / L1,Energy,5,"}))


@pytest.mark.parametrize(
    "written",
    ["2026-03-02", "2026/3/2", "02.03.2026", "2-Mar-26", '"March 2, 2026"', "20260302", "2026-03-02T00:00:00Z"],
)
def test_a_date_is_read_in_its_usual_spellings(tmp_path, written):
    assert load_accepting(one_lot(tmp_path, {"defaults": f"defaulter,date / D,{written}"})).date == date(2026, 3, 2)


def test_with_slashes_the_column_tells_the_order_before_the_setting_does(tmp_path):
    exemptions = "member,category,status,expires / A,Energy,denied,02/03/2026 / E,Energy,denied,25/03/2026"
    drill = load_accepting(one_lot(tmp_path, {"exemptions": exemptions}, date_order="month_first"))
    assert drill.register.exemptions[0].expires == date(2026, 3, 2)


@pytest.mark.parametrize(
    ("heading", "written"),
    [
        ("time", "2026-07-01 11:00"),
        ("time", "7/1/2026 4:00 PM UTC"),
        ("time", "2026-07-01T21:30+0530"),
        ("Time (ET)", "2026-07-01 12:00"),
    ],
)
def test_a_time_is_in_its_own_zone_or_else_chicagos(tmp_path, heading, written):
    bids = f"lot,bidder,price,{heading} / L1,B,5,{written}"
    drill = load_accepting(one_lot(tmp_path, {"bids": bids}, date_order="month_first"))
    assert drill.setup.bids[0].time == datetime(2026, 7, 1, 16, tzinfo=UTC)


@pytest.mark.parametrize(
    ("written", "message"), [("2026-11-01 01:30", "when clocks change"), ("2026-03-03", "not a date with a time")]
)
def test_a_time_that_would_be_a_guess_is_refused(tmp_path, written, message):
    assert message in refusal(one_lot(tmp_path, {"bids": f"lot,bidder,price,time / L1,B,5,{written}"}))


def test_an_id_matches_exactly_before_it_matches_ignoring_case(tmp_path):
    members = "member,fund / A,1 / a,1 / B,1 / D,1 / E,1 / xy,1 / XY,1"
    drill = load_accepting(one_lot(tmp_path, {"members": members, "bids": "lot,bidder,price / l1,a,2 / L1, b ,1"}))
    assert list(values(drill, "outcomes", "bidder", "price")) == ["B", "a"]
    said = refusal(one_lot(tmp_path, {"members": members, "bids": "lot,bidder,price / L1,Xy,2"}))
    assert 'could be "XY" or "xy"' in said


def test_a_firm_called_total_is_not_a_total_row(tmp_path):
    members = "member,name,fund / A,,1 / B,,1 / C,,1 / D,,1 / E,,1 / Total,Total SE,9 / Total,,14"
    assert "Total" in load_accepting(one_lot(tmp_path, {"members": members})).names


def test_two_files_for_one_table_are_refused_and_other_files_are_listed(tmp_path):
    assert load_accepting(one_lot(tmp_path, {"notes.txt": "x", "stress": "x"})).inputs.ignored == [
        "notes.txt",
        "stress.csv",
    ]
    assert "bids.csv and bids.tsv: Each could be" in refusal(one_lot(tmp_path, {"bids.tsv": "x"}))


def workbook(fill):
    """Tables in which accounts is a workbook, with headings in B3 and one row, and whatever `fill` adds."""
    out = io.BytesIO()
    with xlsxwriter.Workbook(out) as book:
        sheet = book.add_worksheet()
        sheet.write_row(2, 1, ["defaulter", "account", "performance_bond", "loss", "collateral"])
        sheet.write_row(3, 1, ["D", "proprietary", 5, 0.1 + 0.2])
        fill(sheet)
    return {"accounts": None, "accounts.xlsx": out.getvalue()}


def test_a_workbooks_number_is_read_to_the_cent(tmp_path):
    assert load_accepting(one_lot(tmp_path, workbook(lambda sheet: None))).setup.accounts[0].loss == 30


def test_an_error_cell_in_an_optional_column_is_not_a_blank(tmp_path):
    message = refusal(one_lot(tmp_path, workbook(lambda sheet: sheet.write_formula(3, 5, "=1/0", None, "#DIV/0!"))))
    assert "accounts.xlsx, sheet Sheet1, row 4, collateral: The cell holds #DIV/0!" in message


def test_a_stray_cell_far_away_is_refused_before_it_fills_memory(tmp_path):
    tables = workbook(lambda sheet: sheet.write(1_000_000, 16_000, 1))
    assert "spans more than the limit" in refusal(one_lot(tmp_path, tables))


@pytest.mark.parametrize("name", ["bids.xlsx", "bids.parquet"])
def test_a_damaged_file_is_refused(tmp_path, name):
    assert f"{name}: It is not a" in refusal(one_lot(tmp_path, {"bids": None, name: b"lot,bidder"}))


def test_limits_are_stated_when_passed(tmp_path):
    members = "member,fund / " + " / ".join(f"M{n},1" for n in range(limits.MEMBERS + 1))
    assert "limit of 1,000" in refusal(one_lot(tmp_path, {"members": members}))


def test_dataframes_are_checked_as_files_are():
    frames = {
        "members": pd.DataFrame({"member": ["A", "D"], "fund": [100e6, 0]}).set_index("member"),
        "defaults": pd.DataFrame({"defaulter": ["D"], "date": pd.to_datetime(["2026-03-02"])}),
        "accounts": pd.DataFrame(
            {"defaulter": ["D"], "account": "proprietary", "performance_bond": 0, "loss": Decimal("100000000.07")}
        ),
    }
    assert values(accepting(cl.Drill.from_frames, frames), "charges", "member", "total") == {"A": Decimal("0.07")}
    with pytest.raises(cl.InputError, match="the accounts DataFrame, row 2, loss: This is blank"):
        accepting(cl.Drill.from_frames, frames | {"accounts": frames["accounts"].assign(loss=float("nan"))})


FUNDS = "member,name,fund / A,,1 / B,,2 / C,,3 / D,,4 / E,,5 / "


@pytest.mark.parametrize("label", ["Total,5 firms", "Total members,", "Sum,", ","])
def test_a_last_row_that_looks_like_a_total_never_becomes_a_member(tmp_path, label):
    assert list(load_accepting(one_lot(tmp_path, {"members": f"{FUNDS}{label},15"})).names) == list("ABCDE")
    assert "The total is 16.00" in refusal(one_lot(tmp_path, {"members": f"{FUNDS}{label},16"}))


@pytest.mark.parametrize("title", ["Figures in mn", "$ in mm", "Fund ($ in 000)", "Unit: million", "TEUR", "x1000"])
def test_a_unit_that_only_a_title_mentions_is_refused(tmp_path, title):
    assert "hints at a unit" in refusal(one_lot(tmp_path, {"members": f"{title} / {FUNDS}"}))


def test_a_title_with_a_figure_hints_at_no_unit(tmp_path):
    assert len(load_accepting(one_lot(tmp_path, {"members": f"Minimum 500 000 in March / {FUNDS}"})).names) == 5


def test_an_ignored_column_that_may_be_an_optional_one_is_a_doubt(tmp_path):
    said = flags(load_accepting(one_lot(tmp_path, {"bids": "lot,bidder,price,is_valid / L1,B,5,yes"})))
    assert "may be meant as valid. See bids.csv, row 1, is_valid" in said


def test_repeated_headings_and_an_accounting_zero_are_understood(tmp_path):
    assert price(tmp_path, "lot,bidder,price / L1,A,-5 / lot,bidder,price / L1,B, $ -  ") == 0


@pytest.mark.parametrize(
    ("bids", "message"),
    [
        ('L1,A,1,,"memo / L1,B,2,, / L1,C,3,,"memo', "never closed on its row"),
        ("L1,A,1,yes, / L1,B,2,yes, / L1,C,3", "may be cut off"),
    ],
)
def test_rows_that_are_hidden_or_cut_off_are_refused(tmp_path, bids, message):
    assert message in refusal(one_lot(tmp_path, {"bids": f"lot,bidder,price,valid,note / {bids}"}))


def test_a_formula_that_was_never_calculated_is_not_zero(tmp_path):
    assert "not yet calculated" in refusal(one_lot(tmp_path, workbook(lambda sheet: sheet.write(3, 5, "=D4+1"))))


@pytest.mark.parametrize("data", ["member\nA\n".encode("utf-16-le"), b"member\nCr\xe9dit \x81\n"])
def test_text_in_no_known_encoding_is_refused_and_not_guessed_at(data):
    with pytest.raises(cl.InputError, match="not text in a known encoding"):
        decode(data, "members.csv")
