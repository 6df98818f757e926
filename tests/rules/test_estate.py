import pytest
from support import M, millions, values

BASE = {"members": "member,fund / A,100000000 / D,0", "defaults": "defaulter,date / D,2026-03-02"}
HEAD = "defaulter,account,customer,performance_bond,loss / "


def test_a_bulk_lot_is_shared_by_the_customers_bonds(load):
    # The lot costs 40m. X holds a quarter of the bond, so X bears 10m and Y 30m; X is then 5m short.
    tables = {
        "accounts": HEAD + "D,customer_swaps,X,10000000,5000000 / D,customer_swaps,Y,30000000,-1000000",
        "lots": "lot,category,performance_bond,account / L1,FX,40000000,customer_swaps",
        "bids": "lot,bidder,price / L1,A,40000000",
    }
    drill = load("drill", BASE | tables, prices="clearing_house_pays")
    assert values(drill, "pools", "customer", "auction_cost") == millions(X=10, Y=30)
    assert values(drill, "pools", "customer", "shortfall") == millions(X=5)


def test_a_proprietary_surplus_goes_by_bond_and_is_spread_again_when_a_class_is_filled(load):
    # 60m is spare. By bond futures would get 45m, but need only 10m, so foreign futures get the other 50m.
    accounts = (
        HEAD
        + "D,proprietary,,60000000,0 / D,customer_futures,,30000000,40000000 / D,customer_foreign,,10000000,90000000"
    )
    support = values(load("drill", BASE | {"accounts": accounts}), "pools", "account", "support")
    assert support == millions(proprietary=-60, customer_futures=10, customer_foreign=50)


def test_a_customer_surplus_covers_nobody_else_and_is_not_available(load):
    accounts = HEAD + "D,proprietary,,10000000,30000000 / D,customer_futures,,90000000,0"
    drill = load("drill", BASE | {"accounts": accounts})
    assert values(drill, "waterfall", "layer", "used") == millions(defaulter=10, cme_contribution=20)
    assert values(drill, "waterfall", "layer", "available")["defaulter"] == 10 * M


def test_a_proprietary_surplus_may_meet_the_firms_irs_loss(load):
    tables = {
        "accounts": HEAD + "D,proprietary,,50000000,20000000",
        "defaults": "defaulter,date,irs_loss / D,2026-03-02,45000000",
    }
    assert load("drill", BASE | tables).resolutions[0].estate.to_irs == 30 * M * 100


@pytest.mark.parametrize(("assets", "is_doubt"), [(0, False), (4, True)])
def test_a_blank_variation_beside_a_given_one_is_a_doubt_if_there_are_assets_to_share(load, assets, is_doubt):
    accounts = "defaulter,account,performance_bond,loss,variation / D,proprietary,0,5,5 / D,customer_futures,0,5,"
    drill = load(
        "drill", BASE | {"accounts": accounts, "defaults": f"defaulter,date,other_assets / D,2026-03-02,{assets}"}
    )
    assert ("accounts.variation: D, customer_futures" in drill.settings.accept) == is_doubt


@pytest.mark.parametrize(("collateral", "other_assets", "paid"), [(13, 0, 3), (13, 2, 5), (10, 2, 2), (7, 2, 2)])
def test_other_assets_and_house_collateral_above_the_bond_pay_the_default_cycles_variation(
    load, collateral, other_assets, paid
):
    # The house's bond is 10m. It has lost far more than it holds, so customers get nothing by any other road.
    tables = {
        "defaults": f"defaulter,date,other_assets / D,2026-03-02,{other_assets * M}",
        "accounts": "defaulter,account,performance_bond,collateral,loss,variation / "
        f"D,proprietary,10000000,{collateral * M},50000000,0 / D,customer_futures,0,0,20000000,20000000",
    }
    assert values(load("drill", BASE | tables), "pools", "account", "support")["customer_futures"] == paid * M


def test_unassigned_assets_are_shared_by_the_variation_owed_and_a_gain_owes_none(load):
    tables = {  # 8m against 10m and 30m: the house keeps 2m
        "defaults": "defaulter,date,other_assets / D,2026-03-02,8000000",
        "accounts": "defaulter,account,performance_bond,loss,variation / D,proprietary,0,50000000,10000000 / "
        "D,customer_futures,0,30000000,30000000 / D,customer_foreign,0,-5000000,-5000000",
    }
    support = values(load("drill", BASE | tables), "pools", "account", "support")
    assert support == millions(proprietary=2, customer_futures=6)


def test_a_proprietary_surplus_follows_the_bonds_and_not_the_shortfalls(load):
    # 8m is spare. Futures and swaps have bonds of 10m and 30m, and the swaps' 6m goes 1 to 2 again.
    accounts = HEAD + (
        "D,proprietary,,8000000,0 / D,customer_futures,,10000000,90000000 / "
        "D,customer_swaps,X,10000000,50000000 / D,customer_swaps,Y,20000000,30000000"
    )
    support = values(load("drill", BASE | {"accounts": accounts}), "pools", "customer", "support")
    assert (support["X"], support["Y"]) == (2 * M, 4 * M)


def test_a_lot_that_names_its_customer_is_that_customers_cost_alone(load):
    tables = {
        "accounts": HEAD + "D,customer_swaps,X,10000000,0 / D,customer_swaps,Y,30000000,0",
        "lots": "lot,category,performance_bond,account,customer / L1,FX,10000000,customer_swaps,X",
        "bids": "lot,bidder,price / L1,A,4000000",
    }
    drill = load("drill", BASE | tables, prices="clearing_house_pays")
    assert values(drill, "pools", "customer", "auction_cost") == millions(X=4)


def test_a_house_gain_meets_a_customer_loss_but_is_not_netted_against_it(load):
    # The gain of 5m, the bond of 10m and the customers' own 1m meet 16m of their 30m.
    accounts = HEAD + "D,proprietary,,10000000,-5000000 / D,customer_futures,,1000000,30000000"
    used = values(load("drill", BASE | {"accounts": accounts}), "waterfall", "layer", "used")
    assert used == millions(defaulter=16, cme_contribution=14)


@pytest.mark.parametrize(("rulebook", "mutualized"), [("base", 20), ("cds-2013", 12)])
def test_one_swaps_customers_surplus_meets_anothers_loss_only_under_cds(load, rulebook, mutualized):
    tables = {  # X is 20m short, and Y has 8m to spare
        "members": "member,fund,max_assessment / A,100000000,0 / D,0,0",
        "accounts": HEAD + "D,customer_swaps,X,10000000,30000000 / D,customer_swaps,Y,10000000,2000000",
    }
    used = values(load("drill", BASE | tables, rulebook=rulebook), "waterfall", "layer", "used")
    assert used["cme_contribution"] == mutualized * M


def test_a_lots_cost_falls_only_on_its_own_account_class(load):
    tables = {
        "accounts": HEAD + "D,proprietary,,10000000,0 / D,customer_futures,,30000000,0",
        "lots": "lot,category,performance_bond,account / L1,FX,10000000,customer_futures",
        "bids": "lot,bidder,price / L1,A,4000000",
    }
    drill = load("drill", BASE | tables, prices="clearing_house_pays")
    assert values(drill, "pools", "account", "auction_cost") == millions(customer_futures=4)


def test_a_proprietary_surplus_that_is_enough_fills_every_short_swaps_customer(load):
    accounts = HEAD + (
        "D,proprietary,,50000000,0 / D,customer_swaps,X,10000000,15000000 / D,customer_swaps,Y,10000000,17000000"
    )
    support = values(load("drill", BASE | {"accounts": accounts}), "pools", "customer", "support")
    assert (support["X"], support["Y"]) == (5 * M, 7 * M)


def test_a_house_gain_does_not_raise_the_loss_at_which_mutualizing_starts(load):
    # A further loss would first erase the gain of 5m. The account then has a loss, of which its bond meets 10m.
    drill = load("drill", BASE | {"accounts": HEAD + "D,proprietary,,10000000,-5000000"})
    assert drill.resolutions[0].estate.reach == 10 * M * 100
