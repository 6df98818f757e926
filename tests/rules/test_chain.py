"""The chain around the waterfall, from the loss by cycle to close-out. Amounts are in millions."""

import random
from datetime import date
from decimal import Decimal

import drawn
import pandas as pd
import pytest
from support import M, flags, millions, refusal, text_of, values, whole_report, write

from clearinglib import exhibits

# A holds the whole fund of 100 and can be assessed 275, so with CME's 100 the waterfall meets 475.
TABLES = {
    "members": "member,fund / A,100e6 / B,0 / C,0 / D,0",
    "defaults": "defaulter,date / D,2026-03-02",
}
ACCOUNTS = "defaulter,account,performance_bond,loss"
POSITIONS = "member,account,contract,quantity / D,proprietary,K,100 / A,proprietary,K,-60 / B,proprietary,K,-140 / "
POSITIONS += "C,proprietary,K,100"
PRICES = "date,contract,price,multiplier / 2026-03-02,K,71.00,1000 / 2026-03-03,K,70.01,1000 / 2026-03-04,K,71.01,1000"
ORDER = "date,contract,quantity / 2026-03-03,K,40"
CYCLES = "defaulter,date,account,amount / D,2026-03-02,proprietary,-70e6 / D,2026-03-03,proprietary,10e6 / "
CYCLES += "D,2026-03-04,proprietary,-60e6"
NEEDS = "defaulter,account,need,facilities,treasuries,haircut / D,proprietary,{}e6,50e6,100e6,2%"
DEALERS = "member,fund,fund_cash,dealer / A,100e6,40e6,yes / B,160e6,160e6,no / D,0,0,no"
CLOSING = "member,account,value,collateral / A,proprietary,-30e6,50e6 / A,customer_futures,-5e6,0"


def loss_of(loss, bond=0):
    return {"accounts": f"{ACCOUNTS} / D,proprietary,{bond}e6,{loss}e6"}


def in_full(tables):
    return {name: text.replace("e6", "000000") for name, text in tables.items()}


@pytest.fixture
def drill(load):
    return lambda tables, **settings: load("drill", in_full(TABLES | loss_of(0) | tables), **settings)


def days(column):
    return [pd.Timestamp(day).date() for day in column]


def test_what_is_used_of_a_deposit_is_called_for_the_next_business_day(drill):
    calls = drill(loss_of(160)).fund_calls
    assert (list(calls.member), list(calls.amount), days(calls.due)) == (["A"], [60 * M], [date(2026, 3, 3)])


STRESS = {
    "members": "member,fund,deposit / A,500e6,500e6 / B,400e6,400e6",
    "stress": "scenario,member,loss / S,A,600e6 / S,B,450e6 / T,A,600e6 / T,B,400e6",
}


def test_funded_resources_are_tested_against_cover_2_without_assessments(load):
    stress = load("stress", in_full(STRESS))
    assert list(stress.adequacy.itertuples(index=False, name=None)) == [
        ("S", 1050 * M, 1000 * M, -50 * M, False),
        ("T", 1000 * M, 1000 * M, 0, True),
    ]
    assert "$50.0m" in text_of(exhibits.summary(stress)[:1])


def test_a_deposit_below_the_new_requirement_is_due_in_two_business_days_and_an_excess_may_go(load):
    activity = "date,member,performance_bond,volume,fx_settlements / 2026-03-06,A,1,1,1 / 2026-03-06,B,1,1,1"
    weights = {"performance_bond": 1, "volume": 0, "fx_settlements": 0}
    tables = in_full({"members": STRESS["members"], "activity": activity})
    calls = load("fund", tables, as_of="2026-03-06", fund_size=900 * M, fund_weights=weights).fund_calls
    assert calls.set_index("member").withdrawable["A"] == 50 * M
    due = calls[calls.amount > 0]
    assert (list(due.member), list(due.amount), days(due.due)) == (["B"], [50 * M], [date(2026, 3, 10)])


def test_later_gains_add_to_collateral_and_losses_draw_on_it(drill):
    ledger = drill(loss_of(120, 100) | {"default_cycles": CYCLES}).ledger
    assert list(ledger.collateral) == [30 * M, 40 * M, 0] and list(ledger.mutualized) == [0, 0, 20 * M]


def test_treasuries_replace_cash_in_the_fund_pro_rata(drill):
    result = drill({"members": DEALERS, "liquidity_needs": NEEDS.format(148)})
    parts = values(result, "liquidity", "step member", "amount")
    assert (parts["treasuries", "A"], parts["treasuries", "B"]) == (Decimal("19.6") * M, Decimal("78.4") * M)
    assert sum(parts.values()) == 148 * M


def test_dealers_then_replace_their_other_assets_with_cash(drill):
    result = drill({"members": DEALERS, "liquidity_needs": NEEDS.format(400)})
    by_step = result.liquidity.groupby("step").amount.sum().to_dict()
    assert by_step == millions(facilities=50, treasuries=98, dealer_cash=60, unmet=192)
    assert "does not raise the cash" in flags(result)


def test_house_collateral_funds_a_customer_account_but_not_the_reverse(drill):
    accounts = {"accounts": f"{ACCOUNTS} / D,proprietary,0,0 / D,customer_futures,0,0"}
    needs = "defaulter,account,need,facilities / D,{},0,30e6 / D,{},30e6,0"
    for lender, borrower, unmet in (("proprietary", "customer_futures", 0), ("customer_futures", "proprietary", 30)):
        table = drill(accounts | {"liquidity_needs": needs.format(lender, borrower)}).liquidity
        assert table[table.step == "unmet"].amount.sum() == unmet * M


def test_variation_is_quantity_times_multiplier_times_the_change_in_price(drill):
    positions = "member,account,contract,quantity / A,proprietary,K,10 / B,proprietary,K,-10"
    result = drill(loss_of(476) | {"positions": positions, "settlement_prices": PRICES})
    assert (result.cycles.pays[0], result.haircuts.member[0], result.haircuts.collect[0]) == (9900, "B", 9900)


@pytest.mark.parametrize(
    ("price", "collects"), [("100.0078125", {"A": "7.82", "B": "7.81"}), ("99.9921875", {"C": "15.63"})]
)
def test_variation_in_fractions_of_a_cent_is_rounded_once_and_longs_and_shorts_net_to_zero(drill, price, collects):
    # 814: a move of 1/128 at $1,000 a point is $7.8125 a contract, and $15.625 on the two that are open.
    # That half cent goes away from zero, to $15.63. The two longs share it, and the odd cent goes to the smaller id.
    positions = "member,account,contract,quantity / B,proprietary,K,1 / A,proprietary,K,1 / C,proprietary,K,-2"
    prices = f"date,contract,price,multiplier / 2026-03-02,K,100,1000 / 2026-03-03,K,{price},1000"
    result = drill(loss_of(476) | {"positions": positions, "settlement_prices": prices})
    assert result.cycles.pays[0] == result.cycles.collects[0] == Decimal("15.63")
    assert values(result, "haircuts", "member", "collect") == {firm: Decimal(due) for firm, due in collects.items()}


def test_only_what_is_received_counts_and_the_non_payer_is_flagged(drill):
    rows = (
        "date,member,account,amount,received / 2026-03-03,A,proprietary,200e6, / 2026-03-03,B,proprietary,-200e6,120e6"
    )
    result = drill(loss_of(525) | {"settlements": rows})
    assert values(result, "haircuts", "member", "haircut") == millions(A=130)
    assert "and so is in default. See B." in flags(result)


def test_a_portion_is_torn_up_pro_rata_at_its_cycles_price_and_has_no_later_variation(drill):
    result = drill(loss_of(500) | {"positions": POSITIONS, "settlement_prices": PRICES, "tear_up_orders": ORDER})
    torn = result.tear_ups
    assert dict(zip(torn.member, abs(torn.quantity), strict=True)) == {"A": 12, "B": 28}
    assert set(days(torn.date)) == {date(2026, 3, 3)} and set(map(float, torn.price)) == {70.01}
    assert result.cycles.pays[1] == (48 + 112) * 1000  # the shorts that are left pay the next day's point


def test_an_assessment_is_passed_on_by_weight(drill):
    result = drill(loss_of(300) | {"carried": "member,carried_member,weight / A,A,80 / A,B,20"})
    assert values(result, "recharges", "carried_member", "amount")["B"] == 20 * M


def test_futures_customers_share_a_bulk_lot_by_their_bonds(drill):
    tables = {
        "accounts": "defaulter,account,customer,performance_bond,loss / D,proprietary,,0,0 / "
        "D,customer_futures,c1,30e6,0 / D,customer_futures,c2,10e6,0",
        "lots": "lot,category,performance_bond,account / L,Energy,40e6,customer_futures",
        "bids": "lot,bidder,price / L,A,-8e6",
        "mandates": "member,category / A,Energy",
    }
    assert values(drill(tables, prices="bidder_pays"), "customer_costs", "customer", "cost") == millions(c1=6, c2=2)


def test_a_recovery_reaches_a_customer_that_gave_and_each_that_was_cut(drill):
    tables = {
        "defaults": "defaulter,date,recovery / D,2026-03-02,30e6",
        "contributions": "member,customer,amount / B,giver,10e6",
        "settlements": "date,member,account,customer,amount / 2026-03-03,B,customer_futures,c1,150e6 / "
        "2026-03-03,B,customer_futures,c2,50e6 / 2026-03-03,C,proprietary,,-200e6",
    }
    result = drill(loss_of(525) | tables)
    assert values(result, "customer_refunds", "customer", "amount") == millions(giver=10, c1=15, c2=5)
    assert result.refunds.amount.sum() == 30 * M


def test_close_out_nets_house_and_customers_apart_within_thirty_days(drill):
    tables = {"members": "member,fund / A,10e6 / D,0", "closing_accounts": CLOSING}
    result = drill(tables, close_out_date="2026-03-02")
    assert values(result, "close_out", "account", "value") == millions(proprietary=30 - 5)
    assert set(days(result.close_out.fix_by)) == {date(2026, 4, 1)}


def test_failure_ends_restoration_and_later_haircut_days(drill):
    rows = [
        (f"2026-03-0{day}", *side) for day in (2, 3) for side in (("A", "proprietary", 5), ("B", "proprietary", -5))
    ]
    tables = {"settlements": drawn.table("date,member,account,amount", rows), "closing_accounts": CLOSING}
    result = drill(loss_of(500) | tables, close_out_date="2026-03-02")
    assert days(result.haircuts.date) == [date(2026, 3, 2)] and result.fund_calls.empty


AUCTION = {
    "members": "member,fund,max_assessment / A,100e6,0 / B,100e6,0 / D,0,0",
    "lots": "lot,category,performance_bond,deadline / L,Rates,10e6,2026-03-03 11:00",
    "bids": "lot,bidder,price,time,agent / L,A,-1e6,2026-03-03 10:00,X / L,B,-2e6,2026-03-03 10:00,",
    "mandates": "member,category / A,Rates / B,Rates",
}


@pytest.mark.parametrize(
    ("rulebook", "notified", "approved", "winner"),
    [
        ("base", "2026-03-03 09:59", "", "A"),
        ("base", "2026-03-03 10:01", "", "B"),
        ("base", "", "2026-03-04", "A"),
        ("irs-2012", "", "2026-03-02", "A"),
        ("irs-2012", "", "2026-03-04", "B"),
        ("cds-2013", "2026-03-02", "2026-03-03 10:01", "B"),
    ],
)
def test_an_agent_counts_only_with_notice_and_for_swaps_approval_beforehand(
    drill, rulebook, notified, approved, winner
):
    agents = {"agents": f"member,agent,notified,approved / A,X,{notified},{approved}"}
    assert list(drill(AUCTION | agents, rulebook=rulebook, prices="bidder_pays").awards.bidder) == [winner]


@pytest.mark.parametrize(
    ("day", "released", "is_liable"),
    [(16, "", True), (17, "", False), (17, "2026-03-17", False), (13, "2026-03-12", False)],
)
def test_a_cds_member_that_is_flat_on_2_march_is_liable_to_16_march(drill, day, released, is_liable):
    tables = {
        "members": "member,fund,max_assessment,withdrawn,released / A,50e6,0,, / "
        f"W,50e6,0,2026-03-02,{released} / D,0,0,,",
        "defaults": f"defaulter,date / D,2026-03-{day}",
    }
    assert ("W" in values(drill(loss_of(70) | tables, rulebook="cds-2013"), "charges", "member", "total")) is is_liable


@pytest.mark.parametrize(
    ("tables", "said"),
    [
        ({"default_cycles": CYCLES}, "come to a loss of 120,000,000.00, and accounts gives 0.00"),
        ({"default_cycles": "defaulter,date,account,amount / D,2026-03-01,proprietary,0"}, "before the default"),
        ({"default_cycles": "defaulter,date,account,amount / D,2026-03-02,customer_futures,0"}, "not in accounts"),
        ({"liquidity_needs": NEEDS.format(148)}, "needs each member's cash"),
        ({"members": DEALERS, "liquidity_needs": NEEDS.format(148).removesuffix("2%")}, "needed with treasuries"),
        ({"settlement_prices": PRICES}, "need the positions table"),
        ({"positions": POSITIONS, "settlement_prices": PRICES + "0"}, "another multiplier"),
        ({"positions": POSITIONS, "settlement_prices": PRICES + " / 2026-03-05,J,1,1"}, 'no price for "K"'),
        ({"positions": POSITIONS, "tear_up_orders": ORDER.replace("K", "J")}, "not in positions"),
        ({"positions": POSITIONS, "tear_up_orders": ORDER + "0"}, "tear_up_orders.csv, row 2"),
        (
            loss_of(500)
            | {"positions": POSITIONS, "settlement_prices": PRICES, "tear_up_orders": ORDER.replace("03,K", "09,K")},
            "only in a haircut cycle",
        ),
        ({"members": DEALERS.replace("40e6", "101e6"), "liquidity_needs": NEEDS.format(148)}, "more than its deposit"),
        ({"carried": "member,carried_member,weight / A,B,20"}, "no weight of its own"),
        ({"carried": "member,carried_member,weight / A,A,0"}, "Every weight"),
        ({"closing_accounts": CLOSING}, "close_out_date"),
        ({"settlements": "date,member,account,amount,received / 2026-03-03,A,proprietary,-5,6"}, "received"),
        ({"settlements": "date,member,account,amount,received / 2026-03-03,A,proprietary,5,1"}, "received"),
        ({"members": "member,fund,withdrawn,released / A,1,2026-03-02,2026-03-01 / D,0,,"}, "before `withdrawn`"),
    ],
)
def test_contradictory_input_is_refused(tmp_path, tables, said):
    assert said in refusal(write(tmp_path, in_full(TABLES | loss_of(0) | tables), report="drill"))


def test_a_simple_drill_says_nothing_of_the_chain(drill):
    report = whole_report(drill(loss_of(160)))
    said = text_of(report).split("Glossary")[0].lower()
    assert not [word for word in ("porting", "liquidity", "close-out", "cycle by cycle", "carried") if word in said]


@pytest.mark.parametrize("seed", range(12))
def test_the_chain_shows_how_a_loss_came_and_changes_nobodys_charge(load, seed):
    tables, settings, funds = drawn.drill(seed)
    draw, cycles = random.Random(seed), []
    for defaulter, account, customer, *_, loss in (line.split(",") for line in tables["accounts"].split("\n")[1:]):
        first = draw.randint(-(10**6), 10**6)
        for day, amount in ((20, first), (23, -int(Decimal(loss) * 100) - first)):
            cycles.append((defaulter, f"2026-04-{day}", account, customer, drawn.money(amount)))
    last, other = list(funds)[-1], list(funds)[-2]
    chain = {
        "default_cycles": drawn.table("defaulter,date,account,customer,amount", cycles),
        "carried": drawn.table("member,carried_member,weight", [(last, last, 3), (last, other, 1)]),
    }
    plain, deep = load("drill", tables, **settings), load("drill", tables | chain, **settings)
    assert deep.charges.equals(plain.charges)
    for defaulter, lines in deep.ledger.groupby("defaulter"):
        assert lines.mutualized.iloc[-1] == deep.pools[deep.pools.defaulter == defaulter].shortfall.sum()
    assessed = deep.charges[deep.charges.member == last].assessment.sum()
    assert deep.recharges.query("carried_member == @other").amount.sum() <= assessed / 4 + Decimal("0.03")
    assert whole_report(deep)
