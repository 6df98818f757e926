"""Cells that look like one thing and mean another. Each is read rightly, or refused with a cure."""

import io
import zipfile
from datetime import date, datetime
from decimal import Decimal

import openpyxl
import pytest
from support import doubts, millions, one_lot, refusal, values, write

import clearinglib as cl

OTHERS = "B,200e6 / C,50e6 / D,60e6 / E,40e6"


def workbook(rows, formats=None):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for cell, code in (formats or {}).items():
        book.active[cell].number_format = code
    book.save(data)
    return data.getvalue()


def fund_of(firm, params):
    return cl.load(params).input("members").set_index("member").fund[firm]


@pytest.mark.parametrize("price", ["132'205", "132'16", "132-16", "132’20.5", "132-16+"])
def test_a_price_in_32nds_is_refused(tmp_path, price):
    prices = f"date,contract,price,multiplier / 2026-03-02,ZN,{price},1'000"
    said = refusal(one_lot(tmp_path, {"settlement_prices": prices}))
    assert f'"{price}" may be a price in 32nds' in said and "multiplier" not in said


@pytest.mark.parametrize(
    "members",
    [
        "member,fund,currency / A,8e9,GBp / B,2e8, / C,5e7, / D,6e7, / E,4e7,",
        "member,fund,currency / A,8e9,GBX / B,2e8, / C,5e7, / D,6e7, / E,4e7,",
        "member,fund,currency / A,8e7,gbp / B,2e8, / C,5e7, / D,6e7, / E,4e7,",
        "member,fund (GBp) / A,8e9 / B,2e10 / C,5e9 / D,6e9 / E,4e9",
    ],
)
def test_pence_are_a_hundredth_of_a_pound(tmp_path, members):
    drill = cl.load(one_lot(tmp_path, {"members": members, "fx": "currency,rate / GBP,1.25"}))
    assert drill.headroom.set_index("member").balance["A"] == 100_000_000


def test_a_format_that_shows_pence_is_refused(tmp_path):
    members = workbook([["member", "fund"], *([firm, 1e8] for firm in "ABCDE")], {"B2": '0"p"'})
    assert 'format adds "p"' in refusal(one_lot(tmp_path, {"members": None, "members.xlsx": members}))


@pytest.mark.parametrize("nothing", ["[NULL]", "<null>", "(null)", "{NULL}", "[blank]", "[ ]", "<NA>", "[n/a]"])
def test_a_database_tools_null_is_no_group(tmp_path, nothing):
    members = f"member,fund,group / A,1e8,{nothing} / B,2e8,{nothing} / C,5e7,[G] / D,6e7, / E,4e7,"
    assert [member.group for member in cl.load(one_lot(tmp_path, {"members": members})).members] == [
        "",
        "",
        "[G]",
        "",
        "",
    ]


@pytest.mark.parametrize(
    ("deadline", "sent", "code", "fate"),
    [
        ((29, 59, 995_000), (30, 0, 0), "yyyy-mm-dd hh:mm:ss", "standing"),
        ((29, 59, 700_000), (30, 0, 0), "yyyy-mm-dd hh:mm", "standing"),
        ((30, 0, 0), (30, 0, 5_000), "yyyy-mm-dd hh:mm:ss", "standing"),
        ((30, 0, 0), (30, 0, 5_000), "yyyy-mm-dd hh:mm:ss.000", "late"),
        ((30, 0, 0), (30, 0, 400_000), "yyyy-mm-dd hh:mm:ss", "late"),
    ],
)
def test_the_drift_of_a_filled_down_time_makes_no_bid_late(tmp_path, deadline, sent, code, fate):
    lots = [
        ["lot", "category", "performance_bond", "deadline"],
        ["L1", "Energy", 1e8, datetime(2026, 3, 3, 10, *deadline)],
    ]
    bids = [["lot", "bidder", "price", "time"], ["L1", "A", -4e7, datetime(2026, 3, 3, 10, *sent)]]
    tables = {"lots.xlsx": workbook(lots, {"D2": code}), "bids.xlsx": workbook(bids, {"D2": code})}
    assert list(cl.load(one_lot(tmp_path, tables | {"lots": None, "bids": None})).bid_fates.fate) == [fate]


@pytest.mark.parametrize("heading", ["Units per USD", "USD to currency", "1 USD ="])
def test_a_heading_that_gives_rates_the_other_way_round_is_refused(tmp_path, heading):
    params = one_lot(tmp_path, {"fx": f"currency,{heading} / EUR,0.92"}, columns={"fx": {"rate": heading}})
    assert "the other way up" in refusal(params)


@pytest.mark.parametrize("heading", ["USD per unit", "Rate to USD"])
def test_one_that_gives_them_our_way_is_read(tmp_path, heading):
    assert cl.load(
        one_lot(tmp_path, {"fx": f"currency,{heading} / EUR,1.08"}, columns={"fx": {"rate": heading}})
    ).checks


@pytest.mark.parametrize("written", ["26/03/02", "26.03.02"])
def test_a_date_that_may_start_with_its_year_is_not_guessed(tmp_path, written):
    params = one_lot(tmp_path, {"defaults": f"defaulter,date / D,{written}"})
    assert "may start with the year" in doubts(params)["defaults.date: date in defaults.csv"]
    assert cl.load(params, date_order="day_first").date == date(2002, 3, 26)


@pytest.mark.parametrize("written", ["02/03/26", "2.3.26"])
def test_one_that_cannot_is_read(tmp_path, written):
    params = one_lot(tmp_path, {"defaults": f"defaulter,date / D,{written}"}, date_order="day_first")
    assert cl.load(params).date == date(2026, 3, 2)


@pytest.mark.parametrize(
    "written", ["2026-06-30", "30 June 2026", "June 30, 2026", "30-Jun-26", "30.06.2026", "6/30/2026", "20260630"]
)
def test_the_parameter_file_takes_the_same_dates_as_the_tables(tmp_path, written):
    settings = cl.Settings.from_file(write(tmp_path, {}, as_of=written, closed_days=[written]))
    assert settings.as_of == settings.closed_days[0] == date(2026, 6, 30)


def test_an_ambiguous_date_in_it_needs_date_order(tmp_path):
    assert "Set `date_order`" in refusal(one_lot(tmp_path, as_of="03/04/2026"))
    assert "start or end with its year" in refusal(one_lot(tmp_path, as_of="26/04/03"))
    assert cl.load(one_lot(tmp_path, as_of="03/04/2026", date_order="day_first")).date == date(2026, 4, 3)


@pytest.mark.parametrize(
    ("value", "code", "share"), [(25, '0"%"', "0.25"), (0.25, "0.00\\%", "0.0025"), (0.25, "0%", "0.25")]
)
def test_a_share_is_what_its_format_shows(tmp_path, value, code, share):
    tables = {
        "lots": "lot,category,performance_bond,pricing / L1,Energy,1e8,uniform",
        "bids": None,
        "bids.xlsx": workbook([["lot", "bidder", "price", "share"], ["L1", "A", -4e7, value]], {"D2": code}),
    }
    assert values(cl.load(one_lot(tmp_path, tables, share_prices="whole_lot")), "awards", "bidder", "share") == {
        "A": Decimal(share)
    }


def test_an_amount_whose_format_shows_a_percent_sign_is_refused(tmp_path):
    members = workbook([["member", "fund"], *([firm, 1e8] for firm in "ABCDE")], {"B2": '0"%"'})
    assert "shows a percentage" in refusal(one_lot(tmp_path, {"members": None, "members.xlsx": members}))


@pytest.mark.parametrize("row", ['="007",="7000000"', '"=""007""",7000000'])
def test_an_id_that_is_exported_as_a_formula_is_its_text(tmp_path, row):
    assert fund_of("007", one_lot(tmp_path, {"members": f"member,fund / {row} / A,1e8 / {OTHERS}"})) == 7_000_000


@pytest.mark.parametrize(("stored", "is_refused"), [("", True), ("<v></v>", False)])
def test_a_text_formula_is_blank_only_if_it_was_calculated(tmp_path, stored, is_refused):
    rows = [["defaulter", "account", "performance_bond", "loss", "collateral"], ["D", "proprietary", 1e8, 3e8, 7]]
    data = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook(rows))) as source, zipfile.ZipFile(data, "w") as target:
        for name in source.namelist():
            part = source.read(name).decode().replace(' fullCalcOnLoad="1"', "")
            target.writestr(name, part.replace('<c r="E2" t="n"><v>7</v>', f'<c r="E2" t="str"><f>F2</f>{stored}'))
    params = one_lot(tmp_path, {"accounts": None, "accounts.xlsx": data.getvalue()})
    if is_refused:
        assert "not yet calculated" in refusal(params)
    else:
        assert values(cl.load(params), "pools", "account", "collateral") == millions(proprietary=100)


@pytest.mark.parametrize(
    "result", ["Done.\nCrude, gas, power, and metals", "Done:\na, b, c, d\ne, f, g, h", "Up 1,\n2,000, 3,000"]
)
def test_a_quoted_cell_may_hold_lines_with_many_commas(tmp_path, result):
    objectives = f'objective,met,target,result\nHedge,yes,By noon,"{result}"\nSell,no,,'.encode()
    assert list(cl.load(one_lot(tmp_path, {"objectives": objectives})).input("objectives").objective) == [
        "Hedge",
        "Sell",
    ]


@pytest.mark.parametrize(
    "rows",
    ['A,1e8,Bank / B,200,"Fund / C,500,Fund" / D,6e7, / E,4e7,', 'A,1e8,Bank / B,2e8," / C,5e7," / D,6e7, / E,4e7,'],
)
def test_two_stray_quotation_marks_still_hide_no_row(tmp_path, rows):
    assert "quotation mark" in refusal(one_lot(tmp_path, {"members": f"member,fund,Kind / {rows}"}))


def test_a_firms_number_is_never_corrected_to_another(tmp_path):
    def said(bidder):
        members = f"member,fund / A,1e8 / {OTHERS} / M905,1e7 / 0042,1e7"
        return refusal(one_lot(tmp_path, {"members": members, "bids": f"lot,bidder,price / L1,{bidder},-4e7"}))

    assert "Did you mean" not in said("M906") and "Add it there" in said("M906")
    assert 'Did you mean "0042"' in said("042")


def test_a_column_with_no_heading_is_to_be_given_one(tmp_path):
    said = refusal(one_lot(tmp_path, {"members": "member,fund, / A,1e8,EUR / B,2e8,USD / C,5e7, / D,6e7, / E,4e7,"}))
    assert "give it a heading: currency" in said and "Map it" not in said
