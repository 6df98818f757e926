"""Beyond the waterfall. D loses 275m: CME pays 100m, the fund 40m and assessments 110m, which leaves 25m."""

from datetime import date
from decimal import Decimal

import pytest
from support import M, flags, millions, refusal, values, write

from clearinglib.reports.drill.refunds import recoveries
from clearinglib.rules.model import Holder
from clearinglib.rules.tear_ups import Position, voluntary_tear_ups

TABLES = {
    "members": "member,fund,max_assessment / A,10000000,40000000 / B,30000000,120000000 / D,0,0",
    "defaults": "defaulter,date / D,2026-03-02",
    "accounts": "defaulter,account,performance_bond,loss / D,proprietary,0,275000000",
}


def cycles(*rows):
    """Each row is (day of March 2026, member, account, customer, millions)."""
    lines = (
        f"2026-03-{day:02},{member},{account},{customer},{amount * M}"
        for day, member, account, customer, amount in rows
    )
    return {"settlements": " / ".join(["date,member,account,customer,amount", *lines])}


def balanced(day, amount):
    return (day, "A", "proprietary", "", amount), (day, "B", "proprietary", "", -amount)


def test_what_a_cycle_cannot_meet_is_carried_through_the_haircut_days(load):
    # 5m is cut on Friday, Monday and Tuesday. Wednesday is past the third Business Day, so 10m is still owed.
    tables = TABLES | cycles(*balanced(6, 5), *balanced(9, 5), *balanced(10, 5), *balanced(11, 50))
    drill = load("drill", tables)
    assert values(drill, "cycles", "date", "carried") == {
        date(2026, 3, d): owed * M for d, owed in ((6, 20), (9, 15), (10, 10))
    }
    assert values(drill.what_if(haircut_days=4), "haircuts", "date", "haircut")[date(2026, 3, 11)] == 10 * M


def test_contributions_come_first_pro_rata_and_unused_offers_carry_on(load):
    # 50m is offered against 25m, so half of each offer is used. The next cycle's own 10m gap takes a fifth more.
    tables = cycles(*balanced(4, 5), (5, "A", "proprietary", "", 10)) | {
        "contributions": "member,amount / A,20000000 / B,30000000"
    }
    drill = load("drill", TABLES | tables)
    assert values(drill, "offers_used", "member", "amount") == millions(A=14, B=21)
    assert not drill.haircuts.haircut.any()


def test_a_member_passes_its_futures_haircut_to_its_customers_with_gains(load):
    # B's customers net to 50m, which bears all 25m. The gains of 60m and 40m share it; the loser bears none.
    own = [(4, "B", "customer_futures", name, amount) for name, amount in (("c1", 60), ("c2", 40), ("c3", -50))]
    drill = load("drill", TABLES | cycles(*own, (4, "A", "proprietary", "", -50)))
    assert values(drill, "customer_haircuts", "customer", "haircut") == millions(c1=15, c2=10)


def test_a_cycles_surplus_repays_the_waterfall_in_reverse_and_no_haircut(load):
    # The first cycle cuts 25m. The second has 130m over: 110m repays assessments, and 20m the fund.
    drill = load("drill", TABLES | cycles(*balanced(4, 30), (5, "B", "proprietary", "", -130)))
    repaid = values(drill, "surpluses", "layer party", "amount")
    assert repaid == {
        ("assessments", "A"): 27.5 * M,
        ("assessments", "B"): 82.5 * M,
        ("maintained", "A"): 5 * M,
        ("maintained", "B"): 15 * M,
    }
    assert values(drill, "haircuts", "member", "haircut") == millions(A=25)


def test_a_recovery_repays_only_what_a_surplus_has_not_and_shows_its_own_surplus(load):
    # As above, which leaves haircuts of 25m, 20m of fund and CME's 100m to repay from 150m.
    tables = cycles(*balanced(4, 30), (5, "B", "proprietary", "", -130)) | {
        "defaults": "defaulter,date,recovery / D,2026-03-02,150000000"
    }
    drill = load("drill", TABLES | tables)
    refunds = values(drill, "refunds", "layer party", "amount")
    assert refunds == {
        ("haircuts", "A"): 25 * M,
        ("fund", "A"): 5 * M,
        ("fund", "B"): 15 * M,
        ("cme_contribution", "CME"): 100 * M,
    }
    assert recoveries(drill)[0].surplus == 5 * M * 100


def test_a_recovery_repays_only_what_was_borne_for_that_default(load):
    tables = {
        "members": "member,fund / A,100000000 / D1,0 / D2,0",
        "defaults": "defaulter,date,recovery / D1,2026-03-02,60000000 / D2,2026-03-03,",
        "accounts": "defaulter,account,performance_bond,loss / D1,proprietary,0,110000000 / D2,proprietary,0,70000000",
    }
    assert values(load("drill", tables), "refunds", "party", "amount") == millions(A=10, CME=50)


def test_a_cap_on_liquidation_payments_limits_what_the_cycles_admit(load):
    drill = load("drill", TABLES | cycles(*balanced(4, 30)), liquidation_cap=10 * M)
    assert values(drill, "haircuts", "member", "haircut") == millions(A=10)
    assert drill.aftermath.outstanding == 15 * M * 100


BOOK = {
    "positions": "member,account,contract,product,quantity,voluntary / D,proprietary,CL1,CL,100, / "
    "A,proprietary,CL1,CL,-140,40 / B,proprietary,CL1,CL,-200, / B,customer_futures,CL1,CL,240, / "
    "A,proprietary,ES1,ES,7, / B,proprietary,ES1,ES,-7,"
}


@pytest.mark.parametrize(
    ("settings", "torn"),
    [
        ({"tear_up": "voluntary"}, [-40]),
        ({"tear_up": "line_by_line"}, [-60, -40]),  # A's 40 go first, and the other 60 are split 100 to 200
        ({"tear_up": "products", "tear_up_products": ["cl"]}, [-140, 240, -200]),
        ({"tear_up": "full"}, [-140, 240, -200, 7, -7]),
    ],
)
def test_each_mode_of_tear_up_closes_what_it_names(load, settings, torn):
    drill = load("drill", TABLES | BOOK | cycles(*balanced(4, 30)), **settings)
    assert list(drill.tear_ups.quantity) == torn
    assert not drill.tear_ups.what_if.any()


def test_a_mandatory_tear_up_with_no_haircut_cycle_is_a_what_if(load):
    drill = load("drill", TABLES | BOOK, tear_up="line_by_line")
    assert list(drill.tear_ups.what_if) == [True, True]
    assert "shown as a what-if" in flags(drill)


def test_cds_terminates_haircuts_each_customers_collect_and_repays_only_members(load):
    # CME's 50m, the fund's 40m and 160m of assessments leave 25m, cut from collects of 60m and 40m.
    # A recovery of 210m repays assessments, then the fund; 10m is surplus, as haircuts and CME are not repaid.
    close_out = cycles(
        (4, "A", "proprietary", "", 60), (4, "B", "customer_swaps", "s1", 40), (4, "B", "customer_swaps", "s2", -100)
    )
    recovered = {"defaults": "defaulter,date,recovery / D,2026-03-02,210000000"}
    drill = load("drill", TABLES | BOOK | close_out | recovered, rulebook="cds-2013")
    assert values(drill, "haircuts", "member", "haircut") == millions(A=15, B=10)
    assert drill.refunds.groupby("layer").amount.sum().to_dict() == millions(assessments=160, fund=40)
    assert len(drill.tear_ups) == 5


@pytest.mark.parametrize(("loss", "advance"), [(190, {}), (200, millions(A=25, B=75))])
def test_cds_may_assess_in_advance_once_funded_resources_fall_below_half_the_bond(load, loss, advance):
    # The bond is 200m. Collateral after the loss, with CME's 50m and the fund's 40m, must be under 100m.
    tables = {
        "accounts": f"defaulter,account,performance_bond,loss / D,proprietary,200000000,{loss * M}",
        "defaults": "defaulter,date,advance / D,2026-03-02,100000000",
    }
    drill = load("drill", TABLES | tables, rulebook="cds-2013")
    assert values(drill, "assessments", "member", "advance") == advance
    assert values(drill, "assessments", "member", "advance_returned") == advance  # the collateral met the loss


def test_cds_flags_a_member_that_the_mandates_leave_out(load):
    tables = {"lots": "lot,category,performance_bond / L1,Index,5", "mandates": "member,category / A,Index"}
    assert "the mandates leave out 1 member. See B." in flags(load("drill", TABLES | tables, rulebook="cds-2013"))


@pytest.mark.parametrize(
    ("tables", "settings", "message"),
    [
        (cycles(*balanced(1, 5)), {}, "settlements.csv, row 2, date: This is before the first default"),
        ({"positions": "member,account,contract,quantity / D,proprietary,X,5"}, {}, '"X" is net long 5'),
        ({}, {"tear_up": "full"}, "A tear-up needs the positions table"),
        (BOOK, {"tear_up": "products", "tear_up_products": ["NG"]}, '"NG" is not in positions'),
        ({"contributions": "member,amount / A,5"}, {"rulebook": "cds-2013"}, "has no voluntary step"),
        (cycles(*balanced(4, 5), *balanced(5, 5)), {"rulebook": "cds-2013"}, "closes out in one cycle"),
        (
            {"members": "member,fund / A,1 / B,1 / D,0"},
            {"rulebook": "irs-2012"},
            "max_assessment: The column is missing",
        ),
        ({}, {"haircut_days": 6}, "from 1 to 5"),
    ],
)
def test_inputs_that_contradict_each_other_are_refused(tmp_path, tables, settings, message):
    assert message in refusal(write(tmp_path, TABLES | tables, report="drill", **settings))


def test_cmes_cds_contribution_stops_at_a_hundred_million(load):
    members = {"members": "member,fund,max_assessment / A,3000000000,0 / D,0,0"}  # 5% would be 150m
    assert (
        values(load("drill", TABLES | members, rulebook="cds-2013"), "waterfall", "layer", "used")["cme_contribution"]
        == 100 * M
    )


def test_cmes_cds_contribution_is_a_twentieth_of_the_whole_fund_with_the_defaulters(load):
    members = {"members": "member,fund,max_assessment / A,1400000000,0 / D,100000000,0"}
    drill = load("drill", TABLES | members, rulebook="cds-2013")
    assert values(drill, "waterfall", "layer", "used")["cme_contribution"] == 75 * M


@pytest.mark.parametrize(("variation", "permitted"), [("185000000", 0), ("185000000.01", Decimal("205000000.01"))])
def test_an_advance_counts_every_funded_resource_against_the_bond_with_its_hedges(load, variation, permitted):
    # Half of 200m and 20m is 110m. CME's 50m, the fund's 40m, and D's own 2m and 3m make 95m, so the trigger is
    # collateral below 15m. The call may then bring it up to 220m.
    tables = {
        "members": "member,fund,max_assessment / A,40000000,900000000 / D,2000000,0",
        "defaults": "defaulter,date,other_assets,hedge_bond,advance / D,2026-03-02,3000000,20000000,900000000",
        "accounts": f"defaulter,account,performance_bond,loss,variation / D,proprietary,200000000,0,{variation}",
    }
    assert load("drill", tables, rulebook="cds-2013").resolutions[0].advance.calls == {"A": permitted * 100}


@pytest.mark.parametrize(("largest", "permitted"), [(900, 200), (150, 150)])
def test_an_advance_is_never_more_than_the_bond_or_the_assessment_authority(load, largest, permitted):
    tables = {
        "members": f"member,fund,max_assessment / A,40000000,{largest * M} / D,0,0",
        "accounts": "defaulter,account,performance_bond,loss / D,proprietary,200000000,230000000",
    }
    drill = load("drill", TABLES | tables, rulebook="cds-2013")
    assert drill.resolutions[0].advance.permitted == permitted * M * 100


def test_with_no_cycle_offers_meet_the_uncovered_loss_directly(load):
    drill = load("drill", TABLES | {"contributions": "member,amount / A,10000000"})
    assert values(drill, "offers_used", "member", "amount") == millions(A=10)
    assert drill.aftermath.outstanding == 15 * M * 100


def test_a_cap_above_the_uncovered_loss_admits_only_the_loss(load):
    drill = load("drill", TABLES | cycles(*balanced(4, 90)), liquidation_cap=40 * M)
    assert values(drill, "haircuts", "member", "haircut") == millions(A=25)


def test_swaps_customers_are_not_netted_against_each_other(load):
    own = [(4, "B", "customer_swaps", "s1", 50), (4, "B", "customer_swaps", "s2", -50)]
    assert values(load("drill", TABLES | cycles(*own)), "haircuts", "customer", "haircut") == millions(s1=25)


def test_on_termination_futures_customers_are_not_netted_against_each_other(load):
    own = [(4, "B", "customer_futures", "c1", 50), (4, "B", "customer_futures", "c2", -50)]
    drill = load("drill", TABLES | cycles(*own), rulebook="cds-2013")
    assert values(drill, "haircuts", "customer", "haircut") == millions(c1=25)


def test_a_second_surplus_does_not_repay_what_the_first_has(load):
    # After the 25m owed, 100m repays assessments. The next 30m repays their last 10m, and 20m of the fund.
    drill = load("drill", TABLES | cycles((4, "B", "proprietary", "", -125), (5, "B", "proprietary", "", -30)))
    assert drill.surpluses.groupby("layer").amount.sum().to_dict() == millions(assessments=110, maintained=20)


def test_a_defaulters_sound_customer_is_torn_up_like_any_other_holder(load):
    # The house is short 40, against longs of 60 and 20.
    positions = (
        "member,account,contract,quantity,defaulted / D,proprietary,K,-40, / D,customer_futures,K,20,no / "
        "A,proprietary,K,60, / B,proprietary,K,-40,"
    )
    drill = load("drill", TABLES | {"positions": positions}, tear_up="line_by_line")
    assert values(drill, "tear_ups", "member", "quantity") == {"A": 30, "D": 10}


def test_an_offer_to_tear_up_counts_only_against_the_defaulter_and_only_as_far_as_needed(load):
    # A and B offer 10 and 30 against D's 20. B's customers are on D's side, so their offer is of no use.
    positions = (
        "member,account,contract,quantity,voluntary / D,proprietary,K,20, / A,proprietary,K,-10,10 / "
        "B,proprietary,K,-50,30 / B,customer_futures,K,40,40"
    )
    drill = load("drill", TABLES | {"positions": positions}, tear_up="voluntary")
    assert list(drill.tear_ups.quantity) == [-5, -15]


def test_no_cycle_is_cut_after_the_last_haircut_day(load):
    drill = load("drill", TABLES | cycles(*balanced(4, 5), *balanced(5, 5)), haircut_days=1)
    assert values(drill, "haircuts", "date", "haircut") == {date(2026, 3, 4): 5 * M}
    assert drill.aftermath.set_aside == 2


def test_two_cycles_of_one_day_are_settled_apart_and_in_their_order(load):
    # The first cycle's collect of 20m is all cut, which leaves 5m for the second.
    settlements = (
        "date,cycle,member,account,amount / 2026-03-04,2,B,proprietary,30000000 / "
        "2026-03-04,2,A,proprietary,-30000000 / 2026-03-04,1,A,proprietary,20000000 / "
        "2026-03-04,1,B,proprietary,-20000000"
    )
    drill = load("drill", TABLES | {"settlements": settlements})
    assert values(drill, "haircuts", "member", "haircut") == millions(A=20, B=5)


def test_what_a_cap_keeps_out_of_the_cycles_stays_owed(load):
    aftermath = load("drill", TABLES | cycles(*balanced(4, 90)), liquidation_cap=10 * M).aftermath
    assert (aftermath.not_admitted, aftermath.outstanding) == (15 * M * 100, 15 * M * 100)


def test_a_proprietary_haircut_is_passed_on_to_nobody(load):
    assert load("drill", TABLES | cycles(*balanced(4, 90))).customer_haircuts.empty


# D1 is the usual default. D2 takes the restored fund and the 70m that is left under the ceilings, and leaves 75m.
TWO_DEFAULTS = {
    "members": "member,fund / A,10000000 / B,30000000 / D1,0 / D2,0",
    "defaults": "defaulter,date / D1,2026-03-02 / D2,2026-03-03",
    "accounts": "defaulter,account,performance_bond,loss / D1,proprietary,0,275000000 / D2,proprietary,0,185000000",
}


def test_a_surplus_repays_what_was_paid_for_every_default_of_the_period(load):
    # After the 100m owed, 190m repays both defaults' assessments, of 110m and 70m, before any of the fund.
    drill = load("drill", TWO_DEFAULTS | cycles((4, "B", "proprietary", "", -290)))
    assert drill.surpluses.groupby("layer").amount.sum().to_dict() == millions(assessments=180, maintained=10)


def test_a_pooled_haircut_is_claimed_from_each_default_by_what_it_left_uncovered(load):
    # D1 left a quarter of the 100m that is cut from A. The rest of its 30m goes to assessments.
    defaults = {"defaults": "defaulter,date,recovery / D1,2026-03-02,30000000 / D2,2026-03-03,"}
    (recovery,) = recoveries(load("drill", TWO_DEFAULTS | defaults | cycles(*balanced(4, 100))))
    assert recovery.refunds["haircuts"] == {"A": 25 * M * 100}


def test_a_defaulter_is_repaid_the_haircut_of_its_sound_customer(load):
    own = [(4, "D", "customer_swaps", "s1", 40), (4, "B", "proprietary", "", -40)]
    defaults = {"defaults": "defaulter,date,recovery / D,2026-03-02,10000000"}
    (recovery,) = recoveries(load("drill", TABLES | defaults | cycles(*own)))
    assert recovery.refunds["haircuts"] == {"D": 10 * M * 100}


def test_an_advance_counts_the_collateral_held_and_not_the_bond(load):
    # 130m held less 125m of variation is 5m. With CME's 50m and the fund's 40m that is under half of the 200m bond.
    accounts = (
        "defaulter,account,performance_bond,collateral,loss,variation / D,proprietary,200000000,130000000,0,125000000"
    )
    tables = {"members": "member,fund,max_assessment / A,40000000,900000000 / D,0,0", "accounts": accounts}
    assert load("drill", TABLES | tables, rulebook="cds-2013").resolutions[0].advance.permitted == 195 * M * 100


def test_an_offer_to_tear_up_counts_only_up_to_the_holders_position():
    holder = Holder("A", "proprietary")
    offer = Position("A", "proprietary", "K", quantity=-10, voluntary=50)
    assert voluntary_tear_ups(20, {holder: 10}, {holder: offer}) == {holder: 10}
