"""What a defaulter's assets count for, and which account holds them (802.A.2, 820)."""

from support import values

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
