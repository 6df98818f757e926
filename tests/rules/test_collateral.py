"""What a defaulter's assets count for, and which account holds them (802.A.2, 820)."""

from decimal import Decimal

import pytest
from support import doubts, flags, refusal, text_of, values, write

from clearinglib import exhibits

HEADINGS = "defaulter,account,customer,asset,market_value,haircut,encumbered,proceeds"
HOUSE = (
    "D,proprietary,,Cash,50000000,0%,, / D,proprietary,,Notes,100000000,2%,, / "
    "D,proprietary,,Bills,25000000,1%,,22000000 / D,proprietary,,Gold,9000000,15%,yes,"
)


def tables(assets=HOUSE, accounts="D,proprietary,,160000000,480000000,"):
    return {
        "members": "member,fund / A,300000000 / B,100000000 / D,60000000",
        "defaults": "defaulter,date / D,2026-03-02",
        "accounts": f"defaulter,account,customer,performance_bond,loss,collateral / {accounts}",
        "collateral": f"{HEADINGS} / {assets}",
    }


def test_collateral_is_its_proceeds_or_else_its_value_after_haircut(load):
    # 50 in cash, 98 of notes and bills that sold for 22. Members pay 480 - 170 - 60 - 100, at 3:1.
    drill = load("drill", tables())
    assert values(drill, "pools", "account", "collateral") == {"proprietary": 170_000_000}
    assert values(drill, "charges", "member", "total") == {"A": 112_500_000, "B": 37_500_000}


def test_the_value_after_haircut_is_rounded_down(load):
    # 100,000,000.99 less 4.5% is 95,500,000.94545.
    drill = load("drill", tables("D,proprietary,,Notes,100000000.99,4.5%,,"))
    assert values(drill, "collateral_values", "asset", "value") == {"Notes": Decimal("95500000.94")}


def test_the_exhibit_and_the_exceptions_set_the_sale_against_the_value_after_haircut(load):
    # The bills counted for 24.75 before they were sold for 22.
    drill = load("drill", tables())
    assert "sold fetched $22.0m, $2.8m less than its value after haircut" in text_of(exhibits.accounts(drill))
    assert "It fell short by $2.8m. See collateral.csv row 4." in flags(drill)
    assert "Its market value is $9.0m. See collateral.csv row 5." in flags(drill)


def test_the_trace_reaches_the_row_of_each_asset(load):
    steps = [entry for entry in load("drill", tables()).steps() if entry.citation.provision == "collateral_value"]
    found = [(entry.amount // 10**8, [source.row for source in entry.sources]) for entry in steps]
    assert found == [(50, [2]), (98, [3]), (22, [4]), (0, [5]), (170, [2, 3, 4, 5])]


def test_assets_with_no_customer_are_shared_by_bond_among_the_rest_of_the_class(load):
    accounts = " / ".join(
        f"D,customer_futures,{name},{bond}000000,0," for name, bond in zip("XYZ", (30, 10, 20), strict=True)
    )
    assets = "D,customer_futures,,Cash,48000000,,, / D,customer_futures,Z,Cash,21000000,,,"
    ports = " / ".join(f"D,customer_futures,{name},A,yes" for name in "XYZ")
    drill = load(
        "drill", tables(assets, accounts) | {"ports": f"defaulter,account,customer,receiver,accepted / {ports}"}
    )
    assert values(drill, "porting", "customer", "collateral") == {"X": 36_000_000, "Y": 12_000_000, "Z": 21_000_000}
    assert "these assets" not in text_of(exhibits.accounts(drill))  # they have all ported


def test_a_typed_collateral_that_agrees_is_taken(load):
    drill = load("drill", tables(accounts="D,proprietary,,160000000,480000000,170000000"))
    assert values(drill, "pools", "account", "collateral") == {"proprietary": 170_000_000}


@pytest.mark.parametrize(
    ("assets", "accounts", "expected"),
    [
        (HOUSE, "D,proprietary,,160000000,480000000,172750000", "accounts.csv, row 2, collateral"),
        ("D,customer_foreign,,Cash,5,,,", "D,proprietary,,5,5,", "no customer_foreign row in accounts"),
        ("D,customer_swaps,Y,Cash,5,,,", "D,customer_swaps,X,5,5,", "collateral.csv, row 2, customer"),
        ("D,customer_swaps,,Cash,5,,,", "D,customer_swaps,X,5,5,", "Name the one that holds this"),
        ("D,proprietary,X,Cash,5,,,", "D,proprietary,,5,5,", "A proprietary account has no customer"),
        ("D,proprietary,,Notes,5,4.5,,", "D,proprietary,,5,5,", "collateral.csv, row 2, haircut"),
    ],
)
def test_assets_that_contradict_the_accounts_are_refused(tmp_path, assets, accounts, expected):
    assert expected in refusal(write(tmp_path, tables(assets, accounts), report="drill"))


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ("D,proprietary,,Bonds,10000000,30%,,6000000", []),
        ("D,proprietary,,Bonds,10000000,0.5,,", ["collateral.haircut: D, proprietary, Bonds"]),
        ("D,proprietary,,Bonds,10000000,2%,,98.35", ["collateral.proceeds: D, proprietary, Bonds"]),
        ("D,proprietary,,Bonds,10000000,2%,,0", ["collateral.proceeds: D, proprietary, Bonds"]),
        ("D,proprietary,,Bonds,10000,2%,,9800000", ["collateral.proceeds: D, proprietary, Bonds"]),
        ("D,proprietary,,Bonds,10000000,2%,yes,9800000", ["collateral.encumbered: D, proprietary, Bonds"]),
    ],
)
def test_a_likely_slip_in_an_asset_is_a_doubt(tmp_path, row, expected):
    assert list(doubts(write(tmp_path, tables(f"{HOUSE} / {row}"), report="drill"))) == expected


@pytest.mark.parametrize(("typed", "expected"), [("", ["collateral.account: D, customer futures"]), ("9000000", [])])
def test_an_account_with_neither_assets_nor_a_figure_is_a_doubt(tmp_path, typed, expected):
    accounts = f"D,proprietary,,160000000,480000000, / D,customer_futures,,9000000,0,{typed}"
    assert list(doubts(write(tmp_path, tables(accounts=accounts), report="drill"))) == expected


def test_the_assets_follow_the_accounts_into_a_what_if(load):
    drill = load("drill", tables())
    both = drill.what_if(defaulters=["A", "B"], total_loss={"A": 200_000_000})
    assert values(both, "pools", "defaulter", "collateral") == {"A": 170_000_000, "B": 170_000_000}
    assert values(both, "collateral_values", "defaulter asset", "proceeds") == {
        ("A", "Bills"): 22_000_000,
        ("B", "Bills"): 22_000_000,
    }
    unsold = drill.what_if(tables={"collateral": drill.input("collateral").drop(columns="proceeds")})
    assert values(unsold, "pools", "account", "collateral") == {"proprietary": 172_750_000}


def test_an_anonymous_edition_shows_no_asset(load):
    drill = load("drill", tables(), anonymize=True)
    text = text_of([*exhibits.summary(drill), *exhibits.accounts(drill), *exhibits.appendix(drill)])
    assert "collateral is encumbered" in text
    assert not any(secret in text for secret in ("Bills", "Gold", "$9.0m", "$22.0m", "$2.8m"))


def test_commingled_futures_take_their_share_of_the_assets_to_irs(load, tmp_path):
    # A quarter of the bond is commingled, so 42.5 of the 170 joins the 200 that the IRS house holds.
    irs = {
        "members": "member,fund,max_assessment / A,200000000,100000000 / D,50000000,25000000",
        "defaults": "defaulter,date / D,2026-03-02",
        "accounts": "defaulter,account,performance_bond,loss / D,proprietary,200000000,300000000",
        "collateral": "defaulter,account,asset,market_value / D,proprietary,Cash,200000000",
    }
    other = write(tmp_path / "irs", irs, report="drill", rulebook="irs-2012")
    accounts = "D,proprietary,120000000,400000000, / D,proprietary,40000000,80000000,yes"
    base = tables() | {"accounts": f"defaulter,account,performance_bond,loss,commingled / {accounts}"}
    drill = load("drill", base, services=[str(other)])
    assert values(drill, "pools", "account", "collateral") == {"proprietary": 127_500_000}
    assert values(drill.in_service("irs"), "pools", "account", "collateral") == {"proprietary": 242_500_000}
    assert "goes to IRS with the commingled futures" in text_of(exhibits.accounts(drill))
