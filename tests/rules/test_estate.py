from support import M, flags, millions, values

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


def test_a_blank_variation_beside_a_given_one_is_a_stated_assumption(load):
    accounts = "defaulter,account,performance_bond,loss,variation / D,proprietary,0,5,5 / D,customer_futures,0,5,"
    assert "assumed to owe none in the default cycle" in flags(load("drill", BASE | {"accounts": accounts}))
