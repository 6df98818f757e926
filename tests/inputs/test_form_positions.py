"""A bid form lists what its lots hold, and nothing that would price them."""

import openpyxl
from support import clearing, flags, load_accepting, one_lot, values

TABLES = {
    "bids": None,
    "lots": "lot,category,performance_bond,account,mark,reserve / L1,Energy,100,proprietary,-7171,-8181 / "
    "L2,Rates,100,customer_futures,,",
    "mandates": "member,category / A,Energy / B,Rates",
    "defaults": "defaulter,date,closed / D,2026-03-02,2026-03-02",
    "accounts": "defaulter,account,performance_bond,loss / D,proprietary,100, / D,customer_futures,100,",
    "positions": "member,account,customer,contract,quantity,trade_price,lot / D,proprietary,,CL,100,,L1 / "
    "D,proprietary,,CL,20,71.37,L1 / D,proprietary,,=NG,5,,L1 / D,customer_futures,Xeno,ZN,-30,,L2 / "
    "D,customer_futures,Yarrow,ZN,10,,L2",
    "fills": "defaulter,date,account,contract,quantity,price / D,2026-03-02,proprietary,CL,-50,68.43 / "
    "D,2026-03-02,proprietary,HO,-7,68.43",
    "settlement_prices": " / ".join(
        [
            "date,contract,price,multiplier",
            *(f"2026-02-27,{contract},72,1" for contract in ("CL", "=NG", "ZN", "HO")),
            *(f"2026-03-02,{contract},66,1" for contract in ("CL", "=NG", "ZN", "HO")),
        ]
    ),
}


def test_a_form_lists_its_own_lots_positions_after_the_fills_and_still_reads_as_bids(tmp_path):
    params = one_lot(tmp_path, TABLES, files={"bids": "forms"})
    done = clearing("forms", params, "--out", tmp_path / "forms")
    assert done.returncode == 0, done.stderr
    # 100 and 20 less the 50 that were sold. The hedge in HO is in the house's only lot.
    expected = {"A": [("L1", "=NG", 5), ("L1", "CL", 70), ("L1", "HO", -7)], "B": [("L2", "ZN", -20)]}
    for firm, price in (("A", -40), ("B", -10)):
        path = tmp_path / "forms" / f"{firm}.xlsx"
        form = openpyxl.load_workbook(path)
        assert list(form["In the lots"].iter_rows(min_row=5, values_only=True)) == expected[firm]
        text = str([list(sheet.values) for sheet in form])
        assert not any(secret in text for secret in ("7171", "8181", "71.37", "68.43", "Xeno", "Yarrow"))
        form["bids"]["C7"] = price
        form.save(path)
    drill = load_accepting(params)
    assert values(drill, "outcomes", "bidder", "price") == {"A": -40, "B": -10}
    assert "In the lots" not in flags(drill)


def test_no_form_is_made_from_a_position_in_another_accounts_lot(tmp_path):
    tables = TABLES | {"positions": TABLES["positions"].replace("-30,,L2", "-30,,L1")}
    done = clearing("forms", one_lot(tmp_path, tables), "--out", tmp_path / "forms")
    assert done.returncode == 2 and "positions.csv, row 5, lot" in done.stderr
