"""Rows that are not data are dropped, flagged or refused."""

import pytest
from misreads import FIRMS, FUNDS, funds, loaded, members_book, prices
from support import flags, one_lot, refusal

import clearinglib as cl


@pytest.mark.parametrize(
    "rows",
    [
        "A,101 / B,202 / Banks Total,303 / C,53 / D,64 / E,45 / Brokers total:,162 / Grand Total,465",
        "A,101 / B,202 / Sub-total,303 / C,53 / D,64 / E,45",
        "A,101 / B,202 / Total banks,303 / C,53 / D,64 / E,45 / Total brokers,162",
        "A,101 / B,202 / ,303 / C,53 / D,64 / E,45 / ,162",
        f"Total,465 / {FIRMS}",
        f"{FIRMS} / All members,465",
        f"{FIRMS} / Summe,465",
        f"{FIRMS} / ** TOTAL **,465 / Average,93 / Median,64 / Max,202 / Count,5",
        f"{FIRMS} / Mean fund,93",
        f"{FIRMS} / (1) Unaudited., / * Unaudited,",
        f"{FIRMS} /  / Source: the membership desk, / (1) Funds are as of March., / Page 1 of 1,",
        f"{FIRMS} / Total,465 / Unaudited Figures,",
        f"{FIRMS} / Prepared by,Risk / * Subject to change,",
        "A,101 / B,202 / Page 1 of 2, / member,fund / C,53 / D,64 / E,45 / -----,",
        'A¹,101² / B,202* / C,53† / D,64 / E,45 / "¹ Merged, in May",',
    ],
)
def test_rows_that_are_not_data_are_dropped(tmp_path, rows):
    drill = loaded(tmp_path, {"members": f"member,fund / {rows}"})
    assert funds(drill) == FUNDS and "sum of other rows" not in flags(drill)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A,101 / B,202 / Banks total,300 / C,53 / D,64 / E,45", "row 4, fund: The total is 300.00"),
        (f"{FIRMS} / Total,465 / Prior month,470 / Change,5", "below the total in row 7"),
        (f"{FIRMS} / of which banks,70", "looks like a remark"),
        (f"{FIRMS} /  / Pending Transfers,470", "looks like a remark"),
        (f"{FIRMS} / Average,99", "looks like a statistic"),
        (f"{FIRMS} / Smith & Co.,", "a blank is not zero"),
        (f"{FIRMS} / Source Capital LLC,", "a blank is not zero"),
        (f"{FIRMS} / F,1½", "is not a number"),
    ],
)
def test_a_row_in_doubt_is_refused(tmp_path, rows, message):
    assert message in refusal(one_lot(tmp_path, {"members": f"member,fund / {rows}"}))


@pytest.mark.parametrize(
    "name", ["Total Gas LLC", "SUM", "MAX", "All Star Futures", "Net Trading", "Note Capital", "3 Rivers"]
)
def test_a_firm_whose_name_sounds_like_a_total_or_a_remark_is_a_firm(tmp_path, name):
    drill = loaded(tmp_path, {"members": f"member,fund / A,101 / {name},7 / B,202 / C,53 / D,64 / E,45"})
    assert funds(drill) == FUNDS | {name: 7}


@pytest.mark.parametrize("rows", [f"{FIRMS} / Clearing firms,465", "A,101 / B,202 / Banks,303 / C,53 / D,64 / E,45"])
def test_a_row_that_merely_equals_a_sum_is_a_doubt(tmp_path, rows):
    drill = loaded(tmp_path, {"members": f"member,fund / {rows}"})
    assert len(drill.members) == 6 and "equals the sum of other rows" in flags(drill)


def test_a_row_that_could_be_a_memo_or_a_name_is_a_doubt_whichever_way_it_is_read(tmp_path):
    assert "labelled like a memo" in flags(loaded(tmp_path, {"members": f"member,fund / {FIRMS} / Cover 2,410"}))
    lots = "lot,category,performance_bond / L1,Energy,30 / L2,Energy,20 / Total return swaps,Energy,50"
    assert "left out, as its label and its figures" in flags(
        loaded(tmp_path, {"members": f"member,fund / {FIRMS}", "lots": lots})
    )


def test_a_subtotal_in_any_table_is_not_counted_twice(load):
    stress = "scenario,member,loss / Up,A,5 / Up,B,7 / Up,Total,12 / Down,A,1 / Down,B,2 / Down,Total,3"
    stress += " / Total,A,6 / Total,B,9"
    swept = load("stress", {"members": "member,fund / A,1 / B,1", "stress": stress})
    assert sorted(swept.input("stress").loss) == [1, 2, 5, 7]
    rows = ["2026-06-01,A,Energy,CL,5,1,1", "2026-06-01,A,Energy,NG,7,2,1", "2026-06-01,A,Energy,Total,12,3,2"]
    tables = {"members": "member / A", "categories": "category,required_bidders / Energy,1"}
    tables["activity"] = " / ".join(["date,member,category,product,performance_bond,volume,open_interest", *rows])
    assert load("selection", tables, as_of="2026-06-01").input("activity").performance_bond.sum() == 12


def test_an_action_that_reads_like_a_remark_is_an_action(tmp_path):
    actions = ["Note the result", "Source: mend the feed", "Total review of limits", "1. Call all members"]
    drill = loaded(tmp_path, {"actions": " / ".join(["action", *actions, "Page 1 of 1"])})
    assert list(drill.input("actions").action) == actions


def test_a_footer_under_a_list_of_ids_is_no_firm(load):
    assert list(load("x.ipynb", {"members": "member / A / B / C /  / 3 rows exported"}).names) == list("ABC")
    with pytest.raises(cl.InputError, match=r"row 7.*looks like a remark"):
        load("x.ipynb", {"members": "member / A / B / C / D /  / Membership Desk"})


def test_a_memo_outside_an_excel_table_is_refused(tmp_path):
    def fill(sheet, _):
        sheet.add_table(0, 0, 5, 1, {"columns": [{"header": "member"}, {"header": "fund"}]})
        sheet.write_row(7, 0, ["Prior month", 470])

    assert "row 8: This is outside the Excel table" in refusal(one_lot(tmp_path, members_book(fill)))


@pytest.mark.parametrize("nothing", ["-", "–", "N/A", "n.a.", "None", "NULL", "0"])
def test_a_placeholder_is_no_group(tmp_path, nothing):
    members = f"member,fund,group / A,1,{nothing} / B,1,{nothing} / C,1,G / D,1,G / E,1,"
    assert [member.group for member in loaded(tmp_path, {"members": members}).members] == ["", "", "G", "G", ""]


def test_a_dash_is_no_agent(tmp_path):
    assert prices(loaded(tmp_path, {"bids": "lot,bidder,price,agent / L1,B,5,-"})) == {"B": 5}
