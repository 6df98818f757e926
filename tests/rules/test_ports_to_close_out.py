"""One variation, the ledger's order, dealers' Treasuries, close-out's debts and what a tear-up needs. In millions."""

import pytest
from support import M, flags, millions, refusal, text_of, values, whole_report, write

TABLES = {
    "members": "member,fund,max_assessment / A,100e6,100e6 / B,300e6,300e6 / D,0,0",
    "defaults": "defaulter,date / D,2026-03-02",
    "accounts": "defaulter,account,performance_bond,loss / D,proprietary,0,0",
}
ACCOUNTS = "defaulter,account,customer,performance_bond,loss,variation"
CYCLES = "defaulter,date,cycle,account,customer,amount"


def in_full(tables):
    return {name: text.replace("e6", "000000") for name, text in (TABLES | tables).items()}


@pytest.fixture
def drill(load):
    return lambda tables, **settings: load("drill", in_full(tables), **settings)


@pytest.fixture
def refused(tmp_path):
    return lambda tables, **settings: refusal(write(tmp_path, in_full(tables), report="drill", **settings))


def steps(analysis):
    return "\n".join(entry.step for entry in analysis.steps())


def loss_of(loss):
    return {"accounts": f"defaulter,account,performance_bond,loss / D,proprietary,0,{loss}e6"}


def oak_and_yew(variation="", day=2, account="customer_futures"):
    """Oak asks to port. Yew, in its class, loses 50 and then 150."""
    return {
        "accounts": f"{ACCOUNTS} / D,proprietary,,0,0, / D,{account},Oak,500e6,0, / "
        f"D,{account},Yew,60e6,200e6,{variation}",
        "default_cycles": f"{CYCLES} / D,2026-03-0{day},1,{account},Yew,-50e6 / "
        f"D,2026-03-0{day},2,{account},Yew,-150e6",
        "ports": f"defaulter,account,customer,receiver,accepted / D,{account},Oak,A,yes",
    }


@pytest.mark.parametrize("variation", ["", "50e6"])
def test_a_blank_variation_is_that_of_the_default_cycle_and_keeps_the_class(drill, variation):
    result = drill(oak_and_yew(variation))
    assert values(result, "porting", "customer", "lacking") == millions(Oak=50)
    assert "Oak at D (its class, because of Yew, owes variation)" in flags(result)
    assert "Oak account stays, as its class, because of Yew, owes variation of" in steps(result)
    assert ("is its loss in the default cycle" in steps(result)) == (not variation)


def test_a_what_if_keeps_the_variation_that_the_cycles_gave(drill):
    result = drill(oak_and_yew())
    for changed in (result.what_if(losses={"D": 10 * M}), result.what_if(defaulters="B")):
        assert values(changed, "porting", "customer", "lacking") == millions(Oak=50)


@pytest.mark.parametrize(("variation", "day"), [("0", 2), ("200e6", 2), ("50e6", 3)])
def test_a_typed_variation_must_agree_with_the_cycles(refused, variation, day):
    message = refused(oak_and_yew(variation, day))
    assert "accounts.csv, row 4" in message and "Make them agree, or leave this blank" in message


def test_a_port_is_a_doubt_if_the_cycles_do_not_give_the_default_cycle(drill):
    assert "ports.variation: D, customer futures Oak" in drill(oak_and_yew(day=3)).settings.accept


def test_a_variation_of_zero_agrees_with_a_gain(drill):
    tables = {
        "accounts": f"{ACCOUNTS} / D,proprietary,,0,-5e6,0",
        "default_cycles": f"{CYCLES} / D,2026-03-02,1,proprietary,,5e6",
    }
    assert list(drill(tables).ledger.collateral) == [5 * M]


def test_the_default_cycle_shares_the_unassigned_assets(drill):
    # 802.A.5.ii: other assets of 40 go 30 and 10 to variation of 90 and 30. The customers' 10 stays segregated, so the
    # house lacks 300 - 30, of which CME meets 100.
    tables = {
        "defaults": "defaulter,date,other_assets / D,2026-03-02,40e6",
        "accounts": f"{ACCOUNTS} / D,proprietary,,0,300e6, / D,customer_futures,c1,50e6,20e6, / "
        "D,customer_futures,c2,50e6,10e6,",
        "default_cycles": f"{CYCLES} / D,2026-03-02,1,proprietary,,-90e6 / D,2026-03-02,1,customer_futures,,-30e6 / "
        "D,2026-03-03,1,proprietary,,-210e6",
    }
    result = drill(tables)
    assert result.charges.total.sum() == 170 * M and list(result.ledger.mutualized) == [60 * M, 270 * M]


@pytest.mark.parametrize(("rulebook", "ports"), [("base", True), ("cds-2013", False)])
def test_under_cds_one_customers_variation_keeps_the_whole_class(drill, rulebook, ports):
    result = drill(oak_and_yew(account="customer_swaps"), rulebook=rulebook)
    assert list(result.porting.ported) == [ports]
    assert ("An account class is tested as a whole" in text_of(whole_report(result))) != ports


def test_no_customer_is_blamed_for_a_figure_that_was_given_for_its_class(drill):
    tables = oak_and_yew(account="customer_swaps") | {
        "default_cycles": f"{CYCLES} / D,2026-03-02,1,customer_swaps,,-200e6",
        "ports": "defaulter,account,receiver,accepted / D,customer_swaps,A,yes",
    }
    assert "Oak at D (its class owes variation)" in flags(drill(tables, rulebook="cds-2013"))


def test_the_customer_whose_shortfall_keeps_a_class_is_named(drill):
    accounts = "defaulter,account,customer,performance_bond,collateral,loss / D,customer_futures,Oak,10e6,11e6,0 / "
    tables = {"accounts": accounts + "D,customer_futures,Yew,10e6,5e6,0", "ports": oak_and_yew()["ports"]}
    assert "(its class, because of Yew, is short of its bond)" in flags(drill(tables))


@pytest.mark.parametrize(("rulebook", "to_customers"), [("base", 50), ("cds-2013", 20)])
def test_under_cds_the_ledger_meets_the_house_loss_first(drill, rulebook, to_customers):
    # The house holds 100 and loses 80. Its customers lack 50.
    tables = {
        "accounts": f"{ACCOUNTS} / D,proprietary,,100e6,80e6, / D,customer_swaps,s,10e6,60e6,",
        "default_cycles": f"{CYCLES} / D,2026-03-03,1,proprietary,,-80e6 / D,2026-03-03,1,customer_swaps,s,-60e6",
    }
    ledger = drill(tables, rulebook=rulebook).ledger
    assert (ledger.to_customers[0], ledger.mutualized[0]) == (to_customers * M, 30 * M)


NEEDS = "defaulter,account,need,facilities,treasuries,haircut"


def liquidity_of(cash_of_b, house, customers):
    return {
        "members": f"member,fund,fund_cash,dealer / A,100e6,10e6,yes / B,300e6,{cash_of_b},no / D,0,0,no",
        "liquidity_needs": f"{NEEDS} / D,proprietary,1000e6,0,{house}e6,0 / D,customer_futures,0,0,{customers}e6,0",
    }


@pytest.mark.parametrize(
    ("cash_of_b", "house", "customers", "paid"),
    [
        ("300e6", 0, 500, 0),  # 817(2) keeps customers' Treasuries from the house
        ("300e6", 310, 0, 0),  # all have replaced the fund's cash
        ("300e6", 350, 0, 40),
        ("270e6", 0, 0, 30),  # B's other assets
        ("0", 0, 0, 100),  # no more than A's balance
    ],
)
def test_dealers_are_paid_only_in_treasuries_that_are_left(drill, cash_of_b, house, customers, paid):
    by_step = drill(liquidity_of(cash_of_b, house, customers)).liquidity.groupby("step").amount.sum()
    assert (by_step["dealer_cash"], by_step.get("dealer_variation", 0)) == (90 * M, paid * M)


def test_blank_cash_is_refused_where_it_decides_what_dealers_can_be_paid(refused):
    assert 'there is none for "B"' in refused(liquidity_of("", 0, 0))


def test_a_dealer_provides_no_more_than_the_balance_that_it_has_on_the_day(drill):
    # E's default uses CME's 100 and a quarter of the fund, which is not restored. A has 75 left, and 10 of it is cash.
    tables = liquidity_of("0", 0, 0) | {
        "defaults": "defaulter,date / E,2026-02-27 / D,2026-03-02",
        "accounts": TABLES["accounts"] + " / E,proprietary,0,200e6",
    }
    tables["members"] += " / E,0,0,no"
    parts = values(drill(tables, restoration=False), "liquidity", "step member", "amount")
    assert (parts["dealer_cash", "A"], parts["dealer_variation", "A"]) == (65 * M, 75 * M)


CLOSING = "member,account,customer,value,collateral"


def close_out(drill, tables, member="A"):
    table = drill(tables, close_out_date="2026-03-03").close_out.fillna("")
    return {row.customer or row.account: row.value / M for row in table.itertuples() if row.member == member}


def test_the_house_meets_each_customer_sets_deficit_and_no_surplus_crosses(drill):
    rows = f"{CLOSING} / A,proprietary,,-110e6,20e6 / A,customer_swaps,s1,-20e6,5e6 / A,customer_swaps,s2,0,40e6"
    assert close_out(drill, {"closing_accounts": rows}) == {"proprietary": -110 + 20 + 100 - 15, "s1": 0, "s2": 40}


def test_a_guarantee_is_netted_against_the_fund_of_a_member_with_no_house_row(drill):
    tables = {"closing_accounts": f"{CLOSING} / A,customer_futures,,-20e6,5e6"}
    assert close_out(drill, tables) == {"proprietary": 100 - 15, "customer_futures": 0}
    assert "has no row in closing_accounts" in flags(drill(tables, close_out_date="2026-03-03"))


ONE_SURVIVOR = {
    "members": "member,fund / A,100e6 / B,0 / D,0",
    "closing_accounts": f"{CLOSING} / A,proprietary,,0,500e6 / B,proprietary,,0,500e6",
}


def test_a_house_set_holds_what_its_fund_did_not_meet_of_an_unpaid_assessment(drill):
    # After CME's 100 and its whole fund, A is assessed 200. It leaves 80 unpaid, and its other assets meet 30.
    unpaid = {"unpaid": "member,defaulter,amount,other_assets / A,D,80e6,30e6"}
    assert close_out(drill, ONE_SURVIVOR | loss_of(400) | unpaid) == {"proprietary": 500 - 50}


@pytest.mark.parametrize(("called", "owed"), [("10:00", 0), ("23:00", 200)])
def test_a_house_set_holds_an_assessment_that_is_called_and_not_yet_due(load, called, owed):
    tables = ONE_SURVIVOR | loss_of(400) | {"defaults": f"defaulter,date,called / D,2026-03-02,2026-03-03 {called}"}
    result = load("drill", in_full(tables), close_out_date="2026-03-03", time_zone="America/New_York")
    assert result.close_out.unpaid.sum() == owed * M


def test_a_house_set_holds_a_missed_pay_less_the_gain_that_was_kept(drill):
    rows = (
        "date,cycle,member,account,amount,received / 2026-03-03,1,A,proprietary,200e6, / "
        "2026-03-03,1,B,proprietary,-200e6,120e6 / 2026-03-03,2,A,proprietary,-30e6, / 2026-03-03,2,B,proprietary,30e6,"
    )
    assert close_out(drill, ONE_SURVIVOR | loss_of(500) | {"settlements": rows}, "B") == {"proprietary": 500 - 80 + 30}


# 50 is uncovered. D is long 100, so a fall leaves the cycle short, and a rise gives it a surplus.
BOOK = loss_of(1650) | {
    "positions": "member,account,contract,quantity / D,proprietary,X,100 / A,proprietary,X,-100",
}
PRICES = "date,contract,price,multiplier / 2026-03-02,X,70,1e6 / 2026-03-03,X,{},1e6"
ORDER = {"tear_up_orders": "date,contract,quantity / 2026-03-03,X,40"}


@pytest.mark.parametrize(("price", "is_what_if"), [(69, False), (71, True)])
@pytest.mark.parametrize(("tables", "settings"), [(ORDER, {}), ({}, {"tear_up": "line_by_line"})])
def test_a_tear_up_needs_a_cycle_in_which_collects_exceed_funds(drill, price, is_what_if, tables, settings):
    result = drill(BOOK | tables | {"settlement_prices": PRICES.format(price)}, **settings)
    assert list(result.tear_ups.what_if) == [is_what_if]
    assert ("as a what-if" in steps(result)) == is_what_if


def test_a_what_if_portion_may_not_change_a_later_cycle(refused):
    message = refused(BOOK | ORDER | {"settlement_prices": PRICES.format(71) + " / 2026-03-04,X,72,1e6"})
    assert "tear_up_orders.csv, row 2" in message and "later cycles" in message
