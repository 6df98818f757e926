"""A swaps customer's pay and collect after a default (802.G.3 and 4), and ports of part of a class."""

import pytest
from support import doubts, flags, refusal, text_of, values, write

from clearinglib import exhibits

PORTS = "defaulter,account,customer,receiver,accepted"
PARTS = ["collect", "pay", "from_payment", "from_excess", "from_bond", "from_defaulter", "shortfall"]
OWES = "D,customer_swaps,X,30000,35000,50000,50000,10000"


def tables(*accounts, other_assets=0, **others):
    return others | {
        "members": "member,fund / A,300000 / B,100000 / D,0",
        "defaults": f"defaulter,date,other_assets / D,2026-03-02,{other_assets}",
        "accounts": " / ".join(
            ["defaulter,account,customer,performance_bond,collateral,loss,variation,paid", *accounts]
        ),
    }


def parts(drill, customer):
    return list(drill.customer_pays.set_index("customer").loc[customer, PARTS])


def test_a_pay_comes_from_the_payment_the_excess_and_the_bond_and_the_rest_is_a_loss(load):
    cycles = "defaulter,date,account,customer,amount / D,2026-03-02,customer_swaps,X,-50000"
    cycles += " / D,2026-03-02,customer_swaps,Y,20000"
    drill = load("drill", tables(OWES, "D,customer_swaps,Y,8000,8000,-20000,-20000,", default_cycles=cycles))
    assert parts(drill, "X") == [0, 50_000, 10_000, 5_000, 30_000, 0, 5_000]
    assert parts(drill, "Y") == [20_000, 0, 0, 0, 0, 0, 0]
    assert values(drill, "customer_pays", "customer", "must_close") == {"X": True}
    assert values(drill, "pools", "customer", "shortfall") == {"X": 5_000}
    assert values(drill, "pools", "customer", "surplus") == {"Y": 28_000}
    assert values(drill, "ledger", "cycle", "mutualized") == {1: 5_000}
    assert values(drill, "waterfall", "layer", "used") == {"defaulter": 45_000, "cme_contribution": 5_000}
    assert "one of two swaps customers must be closed" in text_of(exhibits.accounts(drill))


def test_unassigned_assets_go_only_to_the_variation_that_a_customer_has_not_paid(load):
    # X still owes 40,000 and Y 10,000, so they get 4,000 and 1,000 of the 5,000.
    drill = load("drill", tables(OWES, "D,customer_swaps,Y,8000,8000,10000,10000,0", other_assets=5000))
    assert values(drill, "customer_pays", "customer", "from_defaulter") == {"X": 4_000, "Y": 1_000}
    assert values(drill, "pools", "customer", "shortfall") == {"X": 1_000, "Y": 1_000}


@pytest.mark.parametrize(
    ("paid", "ported", "collateral", "lacking"),
    [("12000", True, 35_000, 0), ("7000", True, 30_000, 0), ("6999", False, 35_000, 1), ("", False, 35_000, 12_000)],
)
def test_a_customer_ports_if_its_payment_and_its_excess_meet_its_pay(load, paid, ported, collateral, lacking):
    given = tables(f"D,customer_swaps,X,30000,35000,12000,12000,{paid}", ports=f"{PORTS} / D,customer_swaps,X,A,yes")
    drill = load("drill", given)
    assert list(drill.porting.loc[0, ["ported", "collateral", "lacking"]]) == [ported, collateral, lacking]
    assert list(drill.customer_pays["must_close"]) == ([not ported] if paid else [])


def test_a_later_gain_does_not_reopen_a_customer_whose_bond_was_needed(load):
    rows = [f"D,2026-03-0{day},customer_swaps,X,{amount}" for day, amount in ((2, -1000), (3, -9000), (4, 8000))]
    cycles = " / ".join(["defaulter,date,account,customer,amount", *rows])
    drill = load("drill", tables("D,customer_swaps,X,30000,35000,2000,,1000", default_cycles=cycles))
    assert parts(drill, "X") == [0, 2_000, 1_000, 1_000, 0, 0, 0]
    assert list(drill.customer_pays["must_close"]) == [True]


def test_a_what_if_keeps_the_payment(load):
    drill = load("drill", tables(OWES)).what_if(total_loss=60_000)
    assert parts(drill, "X") == [0, 60_000, 10_000, 5_000, 30_000, 0, 15_000]


def test_only_a_swaps_customer_pays_and_a_payment_beyond_its_debt_is_a_doubt(tmp_path):
    house = write(tmp_path, tables("D,proprietary,,30000,,50000,,10000"), report="drill")
    assert "accounts.csv, row 2, paid" in refusal(house)
    sound = doubts(write(tmp_path, tables(OWES), report="drill")).keys()
    tenfold = doubts(write(tmp_path, tables(OWES + "0"), report="drill")).keys()
    assert tenfold - sound == {"accounts.paid: D, customer swaps X"}


def test_cds_has_no_direct_payment(load, tmp_path):
    given = tables(OWES) | {"members": "member,fund,max_assessment / A,300000,300000 / B,100000,100000 / D,0,0"}
    assert "cds-2013 has no such provision" in refusal(
        write(tmp_path / "cds", given, report="drill"), rulebook="cds-2013"
    )
    changed = load("drill", given).what_if(rulebook="cds-2013")
    assert values(changed, "pools", "account", "shortfall") == {"customer_swaps": 15_000}
    assert "no use for the column paid" in flags(changed)


@pytest.mark.parametrize(
    ("receivers", "expected"),
    [
        ({"X": "A"}, "(what goes to A lacks $4,000)"),
        ({"Y": "A"}, "(what stays lacks $4,000)"),
        ({"X": "A", "Y": "B"}, "(what goes to A lacks $4,000)"),
        ({"X": "A", "Y": "A"}, ""),
        ({"Z": "A"}, ""),
    ],
)
def test_a_port_of_part_of_a_class_is_a_finding_if_either_part_is_short(load, receivers, expected):
    accounts = [
        f"D,customer_futures,{name},30000,{held},0,0," for name, held in zip("XYZ", (26000, 34000, 30000), strict=True)
    ]
    ports = " / ".join([PORTS, *(f"D,customer_futures,{name},{firm},yes" for name, firm in receivers.items())])
    drill = load("drill", tables(*accounts, ports=ports))
    assert all(drill.porting["ported"])
    found = [flag.detail for flag in drill.flags if "divides" in flag.summary]
    assert found == ([f"See customer futures at D {expected}."] if expected else [])
