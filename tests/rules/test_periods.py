"""Several defaults: restoration, non-payers, withdrawal, and when an assessment is due."""

from datetime import date, datetime
from zoneinfo import ZoneInfo

import pytest
from support import CASES, M, flags, millions, refusal, values, write

import clearinglib as cl

ACCOUNTS = "defaulter,account,performance_bond,loss / "


def used(drill, defaulter):
    return {
        layer: amount
        for (who, layer), amount in values(drill, "waterfall", "defaulter layer", "used").items()
        if who == defaulter
    }


def test_cmes_contribution_carries_to_the_next_default_of_the_period(load):
    tables = {
        "members": "member,fund / A,100000000 / D1,0 / D2,0",
        "defaults": "defaulter,date / D1,2026-03-02 / D2,2026-03-09",
        "accounts": ACCOUNTS + "D1,proprietary,0,70000000 / D2,proprietary,0,70000000",
    }
    assert used(load("drill", tables), "D2") == millions(cme_contribution=30, maintained=40)
    assert used(load("drill", tables, cooling_off_days=4), "D2") == millions(cme_contribution=70)
    assert used(load("drill", tables, cooling_off_days=4, closed_days=["2026-03-04"]), "D2")["maintained"] == 40 * M


def test_without_restoration_a_later_default_finds_the_fund_spent():
    # A pays its 10m and 27.5m for D1. Unrestored, it has 27.5m left under 650%, all of it assessment.
    drill = cl.load(CASES / "cooling-off" / "params.yaml", restoration="no")
    row = drill.charges.query("defaulter == 'D2' and member == 'A'").iloc[0]
    assert (row.maintained, row.assessment) == (0, 27_500_000)


def test_the_larger_loss_first_can_charge_members_more():
    # B's 400m takes CME's 100m, the fund and 200m of assessments; Z's 200m is then within its own 275%.
    drill = cl.load(CASES / "cooling-off-same-day" / "params.yaml", same_day_order="larger_first")
    assert values(drill, "charges", "defaulter", "total") == millions(B=300, Z=200)


NON_PAYER = {
    "members": "member,fund / A,60000000 / B,40000000 / D,0",
    "defaults": "defaulter,date / D,2026-03-02",
    "accounts": ACCOUNTS + "D,proprietary,0,450000000",
    "unpaid": "member,defaulter,other_assets / B,D,10000000",
}


def test_an_unpaid_assessment_is_a_new_default_with_its_own_cap_and_is_counted_once(load):
    # After CME's 100m and the fund's 100m, 250m is assessed: A 150m, B 100m. B pays none. Its assets meet 10m,
    # and A is assessed the other 90m: 240m in all, above one 275% (165m) but within 550% (330m).
    drill = load("drill", NON_PAYER)
    assert used(drill, "D") == millions(cme_contribution=100, maintained=100, assessments=150)
    assert used(drill, "B") == millions(defaulter=10, assessments=90)
    assert drill.waterfall.used.sum() == 450 * M
    assert values(drill, "assessments", "member", "unpaid") == millions(B=100)


def test_a_non_payer_that_was_never_assessed_does_not_default(load):
    drill = load("drill", NON_PAYER | {"accounts": ACCOUNTS + "D,proprietary,0,150000000"})
    assert set(drill.waterfall.defaulter) == {"D"}
    assert "was not assessed, so it does not default" in flags(drill)


def test_non_payers_cannot_blame_each_other(tmp_path):
    tables = NON_PAYER | {"unpaid": "member,defaulter / A,B / B,A"}
    assert "does not default" in refusal(write(tmp_path, tables, report="drill"))


def test_a_withdrawn_member_is_liable_only_to_the_periods_end(load):
    # W gives notice on 3 March. D2 falls in the same period, which then ends on 16 March; D3 starts another.
    tables = {
        "members": "member,fund,withdrawn / A,50000000, / W,50000000,2026-03-03 / D1,0, / D2,0, / D3,0,",
        "defaults": "defaulter,date / D1,2026-03-02 / D2,2026-03-09 / D3,2026-03-17",
        "accounts": ACCOUNTS + "D1,proprietary,0,120000000 / D2,proprietary,0,20000000 / D3,proprietary,0,120000000",
    }
    charges = values(load("drill", tables), "charges", "defaulter member", "total")
    assert charges == {
        ("D1", "A"): 10 * M,
        ("D1", "W"): 10 * M,
        ("D2", "A"): 10 * M,
        ("D2", "W"): 10 * M,
        ("D3", "A"): 20 * M,
    }


@pytest.mark.parametrize(
    ("called", "due"),
    [
        ("2026-03-03 17:59", "2026-03-03 19:00"),  # a Tuesday, with more than an hour to go
        ("2026-03-03 18:00", "2026-03-03 22:00"),  # in the last hour
        ("2026-03-03 20:00", "2026-03-03 22:00"),  # while shut
        ("2026-03-03 21:30", "2026-03-04 19:00"),  # Wednesday's session has opened
        ("2026-03-06 18:30", "2026-03-08 22:00"),  # a Friday: it next opens on Sunday evening
        ("2026-05-23 12:00", "2026-05-25 22:00"),  # Monday is Memorial Day
    ],
)
def test_an_assessment_is_due_by_fedwires_close_or_an_hour_after_it_next_opens(load, called, due):
    tables = NON_PAYER | {"defaults": f"defaulter,date,called / D,2026-03-02,{called} ET", "unpaid": "member,defaulter"}
    assert set(load("drill", tables).assessments.due) == {
        datetime.fromisoformat(due).replace(tzinfo=ZoneInfo("America/New_York"))
    }


def test_a_recovery_is_not_credited_to_a_firm_that_has_since_defaulted(load):
    # 802.E. A bore 240m of assessments and its 60m fund; B's 40m is not repaid, so CME gets the last 10m.
    drill = load("drill", NON_PAYER | {"defaults": "defaulter,date,recovery / D,2026-03-02,310000000"})
    assert drill.refunds.groupby("party").amount.sum().to_dict() == millions(A=300, CME=10)


def test_an_irs_period_runs_for_25_business_days():
    drill = cl.load(CASES / "irs-drill" / "params.yaml")  # five weeks from 2 March; the Fed is open on Good Friday
    assert set(drill.headroom.period_ends) == {date(2026, 4, 6)}


@pytest.mark.parametrize(("notified", "unpaid"), [(30, 30), (100, 100), (101, 100)])
def test_a_non_payer_defaults_on_the_amount_notified_and_never_on_more_than_it_was_assessed(load, notified, unpaid):
    # B is assessed 100m of the 250m. What it leaves unpaid is its own default's loss, and A is assessed for that.
    drill = load("drill", NON_PAYER | {"unpaid": f"member,defaulter,amount / B,D,{notified * M}"})
    assert used(drill, "D")["assessments"] == (250 - unpaid) * M
    assert used(drill, "B") == millions(assessments=unpaid)


def test_a_member_that_withdraws_on_a_periods_first_day_is_liable_in_it_and_not_in_the_next(load):
    # D1's period runs from 2 to 9 March. Each default leaves 20m after CME's contribution.
    tables = {
        "members": "member,fund,withdrawn / A,50000000, / W,50000000,2026-03-02 / D1,0, / D2,0,",
        "defaults": "defaulter,date / D1,2026-03-02 / D2,2026-03-10",
        "accounts": ACCOUNTS + "D1,proprietary,0,120000000 / D2,proprietary,0,120000000",
    }
    charges = values(load("drill", tables), "charges", "defaulter member", "total")
    assert charges == {("D1", "A"): 10 * M, ("D1", "W"): 10 * M, ("D2", "A"): 20 * M}


def test_equal_losses_on_one_date_go_by_the_smaller_id_in_either_order(load):
    tables = {
        "members": "member,fund / A,100000000 / D1,0 / D2,0",
        "defaults": "defaulter,date / D2,2026-03-02 / D1,2026-03-02",
        "accounts": ACCOUNTS + "D1,proprietary,0,70000000 / D2,proprietary,0,70000000",
    }
    for order in ("smaller_first", "larger_first"):
        assert used(load("drill", tables, same_day_order=order), "D1") == millions(cme_contribution=70)


def test_a_balance_is_restored_only_as_far_as_the_ceiling_allows(load):
    # A's ceiling is 65m. It bears 37.5m for D1 and 20m for D2, so 7.5m of its 10m fund is restored for D3.
    tables = {
        "members": "member,fund / A,10000000 / D1,0 / D2,0 / D3,0",
        "defaults": "defaulter,date / D1,2026-03-02 / D2,2026-03-03 / D3,2026-03-04",
        "accounts": ACCOUNTS + "D1,proprietary,0,137500000 / D2,proprietary,0,20000000 / D3,proprietary,0,20000000",
    }
    drill = load("drill", tables)
    assert used(drill, "D2") == millions(maintained=10, assessments=10)
    assert used(drill, "D3") == millions(maintained=7.5, uncovered=12.5)


def test_a_call_at_the_moment_that_fedwire_opens_is_due_by_its_close(load):
    tables = {"defaults": "defaulter,date,called / D,2026-03-02,2026-03-03 21:00 ET", "unpaid": "member,defaulter"}
    due = datetime(2026, 3, 4, 19, tzinfo=ZoneInfo("America/New_York"))
    assert set(load("drill", NON_PAYER | tables).assessments.due) == {due}


def test_a_default_on_a_periods_last_day_extends_it(load):
    # 9 March is the fifth Business Day after D1, and 16 March the fifth after D2. CME's 100m is not renewed for D3.
    tables = {
        "members": "member,fund / A,100000000 / D1,0 / D2,0 / D3,0",
        "defaults": "defaulter,date / D1,2026-03-02 / D2,2026-03-09 / D3,2026-03-16",
        "accounts": ACCOUNTS + "D1,proprietary,0,70000000 / D2,proprietary,0,20000000 / D3,proprietary,0,30000000",
    }
    assert used(load("drill", tables), "D3") == millions(cme_contribution=10, maintained=20)


def test_a_firm_that_defaulted_in_an_earlier_period_is_no_survivor_in_a_later_one(load):
    tables = {
        "members": "member,fund / A,50000000 / D1,50000000 / D2,0",
        "defaults": "defaulter,date / D1,2026-03-02 / D2,2026-04-01",
        "accounts": ACCOUNTS + "D1,proprietary,0,0 / D2,proprietary,0,120000000",
    }
    assert values(load("drill", tables), "charges", "member", "total") == millions(A=20)


def test_defaults_on_one_date_go_by_what_is_mutualized_and_not_by_the_whole_loss(load):
    # D2 loses more, but its bond leaves only 40m, so it goes first.
    tables = {
        "members": "member,fund / A,100000000 / D1,0 / D2,0",
        "defaults": "defaulter,date / D1,2026-03-02 / D2,2026-03-02",
        "accounts": ACCOUNTS + "D1,proprietary,0,70000000 / D2,proprietary,160000000,200000000",
    }
    assert used(load("drill", tables), "D1") == millions(cme_contribution=60, maintained=10)


def test_a_notice_of_non_payment_is_for_the_one_default_that_it_names(load):
    # B pays its 10m for D1, and not its 10m for D2.
    tables = {
        "members": "member,fund / A,50000000 / B,50000000 / D1,0 / D2,0",
        "defaults": "defaulter,date / D1,2026-03-02 / D2,2026-03-03",
        "accounts": ACCOUNTS + "D1,proprietary,0,220000000 / D2,proprietary,0,120000000",
        "unpaid": "member,defaulter / B,D2",
    }
    assert values(load("drill", tables), "assessments", "defaulter member", "unpaid") == {("D2", "B"): 10 * M}


def test_what_a_member_left_unpaid_does_not_count_towards_its_ceiling(load):
    # B's ceiling is 260m. It bore its fund of 40m, and paid 70m of its assessment.
    drill = load("drill", NON_PAYER | {"unpaid": "member,defaulter,amount / B,D,30000000"})
    assert drill.resolutions[0].headroom["B"] == 150 * M * 100


def test_nothing_is_due_when_nobody_is_assessed(load):
    tables = {
        "members": "member,fund / A,100000000 / D,0",
        "defaults": "defaulter,date,called / D,2026-03-02,2026-03-03 10:00 ET",
        "accounts": ACCOUNTS + "D,proprietary,0,200000000",
    }
    assert load("drill", tables).resolutions[0].due is None


def test_explain_tells_the_defaults_in_the_order_that_they_are_charged(load):
    # D and E default on one day, and E's smaller loss goes first. Only the last default has an auction.
    tables = {
        "members": f"member,fund / A,{100 * M} / D,0 / E,0 / F,0",
        "defaults": "defaulter,date / D,2026-03-02 / E,2026-03-02 / F,2026-03-03",
        "accounts": "defaulter,account,performance_bond,loss"
        f" / D,proprietary,0,{90 * M} / E,proprietary,0,{20 * M} / F,proprietary,{M},{10 * M}",
        "lots": f"lot,category,performance_bond,defaulter / L1,Energy,{M},F",
        "bids": "lot,bidder,price / L1,A,0",
    }
    entries = load("drill", tables, prices="bidder_pays").record.about("A")
    scopes = list(dict.fromkeys(entry.scope for entry in entries))
    assert [scope.split()[2] for scope in scopes[:3]] == ["E", "D", "F"]

    last = [entry.citation.provision for entry in entries if entry.scope == scopes[2]]
    assert 0 < last.index("account_loss") < last.index("fund_balance") < last.index("maintained")
