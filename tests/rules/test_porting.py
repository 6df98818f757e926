"""Porting (802.G; 8H802.G). Amounts are in millions."""

import random

import drawn
import pytest
from support import M, flags, refusal, values, write

HEAD = "defaulter,account,customer,performance_bond,collateral,variation,loss"
TABLES = {
    "members": "member,fund,max_assessment / A,100e6,50e6 / B,100e6,50e6 / D,0,0",
    "defaults": "defaulter,date / D,2026-03-02",
    "accounts": f"{HEAD} / D,proprietary,,10e6,10e6,,130e6 / D,customer_futures,,100e6,110e6,,150e6 / "
    "D,customer_foreign,,50e6,45e6,,60e6",
    "ports": "defaulter,account,receiver,accepted / D,customer_futures,A,yes / D,customer_foreign,A,yes",
}


def in_full(tables):
    return {name: text.replace("e6", "000000") for name, text in (TABLES | tables).items()}


@pytest.fixture
def drill(load):
    return lambda tables=None, **settings: load("drill", in_full(tables or {}), **settings)


def ported(analysis):
    return {(row.account, row.customer or ""): row.ported for row in analysis.porting.fillna("").itertuples()}


def mutualized(analysis):
    layers = analysis.waterfall
    return layers[~layers.layer.isin(["defaulter", "customers"])].used.sum() / M


def test_a_class_that_covers_its_bond_ports_and_one_that_is_short_stays(drill):
    result = drill()
    assert ported(result) == {("customer_futures", ""): True, ("customer_foreign", ""): False}
    assert values(result, "porting", "account", "lacking") == {"customer_foreign": 5 * M}
    assert mutualized(result) == 120 + 15  # the futures' shortfall of 40 has left with them
    assert "customer foreign at D (it is short of its bond)" in flags(result)


def test_cds_tests_only_variation(drill):
    accounts = f"{HEAD} / D,proprietary,,0,0,,0 / D,customer_swaps,,50e6,45e6,{{}},60e6"
    ports = "defaulter,account,receiver,accepted / D,customer_swaps,A,yes"
    for variation, ports_out in (("", True), ("0.01", False)):
        result = drill({"accounts": accounts.format(variation), "ports": ports}, rulebook="cds-2013")
        assert ported(result) == {("customer_swaps", ""): ports_out}


def test_each_swaps_customer_is_tested_alone(drill):
    accounts = (
        f"{HEAD} / D,proprietary,,0,0,,0 / D,customer_swaps,s1,10e6,10e6,,4e6 / "
        "D,customer_swaps,s2,10e6,90e6,1e6,4e6 / D,customer_swaps,s3,10e6,9e6,,4e6"
    )
    result = drill({"accounts": accounts, "ports": "defaulter,account,receiver,accepted / D,customer_swaps,A,yes"})
    assert {customer: did for (_, customer), did in ported(result).items()} == {"s1": True, "s2": False, "s3": False}


def test_a_futures_customer_cannot_leave_a_class_that_is_short(drill):
    accounts = (
        f"{HEAD} / D,proprietary,,0,0,,0 / D,customer_futures,c1,10e6,11e6,,0 / D,customer_futures,c2,10e6,5e6,,0"
    )
    ports = "defaulter,account,customer,receiver,accepted / D,customer_futures,c1,A,yes"
    assert ported(drill({"accounts": accounts, "ports": ports})) == {("customer_futures", "c1"): False}


def test_a_port_that_is_not_accepted_stays_and_is_flagged(drill):
    result = drill({"ports": "defaulter,account,receiver,accepted / D,customer_futures,A,no"})
    assert mutualized(result) == 120 + 40 + 15 and "it was not accepted" in flags(result)


def test_a_receiver_that_has_defaulted_takes_nobody(drill):
    tables = {
        "defaults": "defaulter,date / D,2026-03-02 / A,2026-02-27",
        "accounts": TABLES["accounts"] + " / A,proprietary,,0,0,,0",
    }
    assert not any(ported(drill(tables)).values())


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("D,proprietary,,A,yes", "Only customers port"),
        ("D,customer_swaps,,A,yes", "has no customer_swaps row"),
        ("D,customer_futures,nobody,A,yes", "is not in accounts"),
        ("D,customer_futures,,D,yes", "This is the defaulter"),
        ("D,customer_futures,,Z,yes", "is not in members"),
        ("D,customer_futures,,A,", "accepted"),
    ],
)
def test_a_port_that_contradicts_the_accounts_is_refused(tmp_path, row, said):
    tables = in_full({"ports": f"defaulter,account,customer,receiver,accepted / {row}"})
    message = refusal(write(tmp_path, tables, report="drill"))
    assert said in message and "ports.csv, row 2" in message


def random_accounts(draw):
    pools = [("customer_futures", ""), ("customer_foreign", ""), ("customer_swaps", "s1"), ("customer_swaps", "s2")]
    rows = [("D", "proprietary", "", 50, 50, "", draw.randint(-100, 900))]
    for pool in pools:
        loss = draw.randint(-50, 200)
        variation = draw.choice(["", "", draw.randint(0, max(0, loss))])
        rows.append(("D", *pool, draw.randint(0, 60), draw.randint(30, 100), variation, loss))
    return rows


@pytest.mark.parametrize("seed", range(30))
def test_a_ported_customer_loses_nothing_and_customer_money_never_meets_a_house_loss(drill, seed):
    draw = random.Random(seed)
    house, *customers = random_accounts(draw)
    accepted = {row[1:3]: draw.random() < 0.7 for row in customers}
    ports = [("D", *holder, "A", "yes" if yes else "no") for holder, yes in accepted.items()]
    result = drill(
        {
            "accounts": drawn.table(HEAD, [house, *customers]),
            "ports": drawn.table("defaulter,account,customer,receiver,accepted", ports),
        },
        cme_contribution=100,
    )
    leaves = {row[1:3]: accepted[row[1:3]] and not row[5] and row[4] >= row[3] for row in customers}
    assert ported(result) == leaves
    assert list(result.porting.sort_values(["account", "customer"]).collateral) == [row[4] for row in sorted(customers)]

    # What is mutualized is the house's shortfall, and those of the customers who stay. Only a house surplus crosses.
    short = sum(max(0, row[6] - row[4]) for row in customers if not leaves[row[1:3]])
    assert mutualized(result) * M == max(0, house[6] - house[4] + short)


PRICES = "date,contract,price,multiplier / 2026-03-02,K,10,1e6 / 2026-03-03,K,12,1e6 / 2026-03-04,K,11,1e6"
BOOK = "member,account,customer,contract,quantity / D,proprietary,,K,-30 / {},customer_futures,c,K,20 / "
BOOK += "A,customer_futures,own,K,-5 / D,customer_foreign,f,K,5 / B,proprietary,,K,10"
DEEP = {"accounts": TABLES["accounts"].replace("130e6", "870e6"), "settlement_prices": PRICES}


def test_a_ported_customer_is_its_receivers_in_the_cycles_under_whichever_firm_it_is_listed(drill):
    listed = [drill(DEEP | {"positions": BOOK.format(firm)}, tear_up="line_by_line") for firm in "DA"]
    for table in ("cycles", "haircuts", "customer_haircuts", "tear_ups"):
        assert listed[0].result(table).csv() == listed[1].result(table).csv()
    assert values(listed[0], "haircuts", "member cycle", "collect")["A", 1] == (20 - 5) * 2 * M
    assert "D" not in set(listed[0].tear_ups.member)
    assert set(listed[0].haircuts[listed[0].haircuts.member == "D"].account) == {"customer_foreign"}


def test_a_customer_that_stays_in_default_collects_its_gain_and_its_pay_is_not_received(drill):
    cycles = drill(DEEP | {"positions": BOOK.format("D")}).cycles
    assert list(cycles.withheld) == [0, 30 * M] and list(cycles.not_received) == [30 * 2 * M, 5 * M]
