"""Defaults, cycles and calls as one sequence, on the members and deposits of each day. Amounts are in millions."""

from datetime import date

import pytest
from support import M, flags, millions, refusal, text_of, values, write

from clearinglib.reporting.gate import letters

# With CME's 100, the fund's 400 and assessments of 1,100, the waterfall meets 1,600 after D's own 50.
TABLES = {
    "members": "member,fund / A,100e6 / B,300e6 / D,50e6 / E,0",
    "defaults": "defaulter,date / D,2026-03-02",
}
TWO_DEFAULTS = {"defaults": "defaulter,date / D,2026-03-02 / E,2026-03-05"}
ACCOUNTS = "defaulter,account,performance_bond,loss"
SETTLEMENTS = "date,member,account,amount,received"


def in_full(tables):
    return {name: text.replace("e6", "000000") for name, text in (TABLES | tables).items()}


def losses(**amounts):
    return {"accounts": " / ".join([ACCOUNTS, *(f"{firm},proprietary,0,{loss}e6" for firm, loss in amounts.items())])}


def calls(drill):
    rows = drill.fund_calls.itertuples()
    return [(str(call.date), call.member, call.amount / M, str(call.due)) for call in rows]


@pytest.fixture
def drill(load):
    return lambda tables, **settings: load("drill", in_full(tables), **settings)


def test_a_survivor_stakes_the_lesser_of_its_deposit_and_requirement_and_a_defaulter_all_of_its_deposit(drill):
    # D's 80 and CME's 100 leave 150, which falls on A's 100 (of 160) and B's 200 (of 300).
    members = {"members": "member,fund,deposit / A,100e6,160e6 / B,300e6,200e6 / D,50e6,80e6"}
    result = drill(members | losses(D=330))
    assert values(result, "charges", "member", "total") == millions(A=50, B=100)
    # A still holds 110, so its excess has met the call. B holds 100 of its 300.
    assert calls(result) == [("2026-03-02", "B", 200, "2026-03-03")]
    said = text_of(letters(result)["A"])
    assert "You had $160,000,000.00 in the guaranty fund, of which $100,000,000.00 could be used." in said


def test_a_requirement_is_fixed_for_a_period_and_a_deposit_is_that_of_the_day(drill):
    # From 4 March A holds only 20 of the 100 that the period fixed. B's requirement of 900 waits for the next period.
    deposits = {"deposits": "date,member,fund,deposit / 2026-03-04,A,100e6,20e6 / 2026-03-04,B,900e6,"}
    within = drill(deposits | TWO_DEFAULTS | losses(D=150, E=160))
    assert values(within, "charges", "defaulter member", "total") == {("E", "A"): 10 * M, ("E", "B"): 150 * M}
    later = drill(deposits | {"defaults": "defaulter,date / D,2026-03-02 / E,2026-04-01"} | losses(D=150, E=192))
    assert values(later, "charges", "defaulter member", "total") == {("E", "A"): 2 * M, ("E", "B"): 90 * M}


@pytest.mark.parametrize(
    ("dates", "is_charged"),
    [
        ("2026-03-02,,,", True),
        ("2026-03-03,,,", False),
        (",2026-03-02,,", True),
        (",2026-03-01,,", False),
        (",,B,2026-03-03", True),
        (",,B,2026-03-02", False),
        (",,B,", False),
    ],
)
def test_a_firm_is_charged_from_its_admission_to_its_release_or_its_merger(drill, dates, is_charged):
    members = f"member,fund,admitted,released,successor,merged / A,100e6,{dates} / B,300e6,,,, / D,50e6,,,,"
    expected = millions(A=25, B=75) if is_charged else millions(B=100)
    assert values(drill({"members": members} | losses(D=250)), "charges", "member", "total") == expected


@pytest.mark.parametrize(
    ("dates", "said"),
    [
        ("2026-03-03,,,", "had not been admitted, which was on 3 March 2026"),
        (",2026-02-27,,", "had been released, on 27 February 2026"),
        (",,B,2026-01-05", 'had merged into "B"'),
    ],
)
def test_a_default_or_a_pay_on_a_day_when_the_firm_was_no_member_is_refused(tmp_path, dates, said):
    heading = "member,fund,admitted,released,successor,merged / B,300e6,,,, / "
    tables = {"members": f"{heading}D,50e6,{dates}"} | losses(D=250)
    assert f'defaults.csv, row 2, date: On this day "D" {said}' in refusal(
        write(tmp_path, in_full(tables), report="drill")
    )
    tables |= {
        "members": f"{heading}D,50e6,,,, / A,0,{dates}",
        "settlements": f"{SETTLEMENTS} / 2026-03-02,A,proprietary,5,",
    }
    assert f'row 2, date: On this day "A" {said}' in refusal(write(tmp_path, in_full(tables), report="drill"))


def test_past_its_withdrawal_date_a_cds_member_keeps_its_deposit_and_owes_only_assessments(drill):
    # W's Withdrawal Date is 16 March, within D's period. E's 160 takes all of A's 100, and assesses each 30.
    tables = {
        "members": "member,fund,max_assessment,withdrawn / A,100e6,200e6, / W,100e6,200e6,2026-03-02 / D,0,0, / E,0,0,",
        "defaults": "defaulter,date / D,2026-03-13 / E,2026-03-20",
    }
    result = drill(tables | losses(D=50, E=160), rulebook="cds-2013")
    assert values(result, "charges", "member", "total") == millions(A=130, W=30)
    assert {member for _, member, _, _ in calls(result)} == {"A"}


def test_a_call_is_dated_when_the_loss_is_final(drill):
    cycles = "defaulter,date,account,amount / D,2026-03-02,proprietary,-50e6 / D,2026-03-04,proprietary,-200e6"
    result = drill(losses(D=250) | {"default_cycles": cycles})
    assert calls(result) == [("2026-03-04", "A", 25, "2026-03-05"), ("2026-03-04", "B", 75, "2026-03-05")]
    # The lot's deadline is Friday evening in Chicago, though it is Saturday in London.
    lot = {"lots": "lot,category,performance_bond,mark,deadline / L,Rates,100e6,0,2026-03-07T01:00Z"}
    result = drill(losses(D=250) | {"default_cycles": cycles} | lot)
    assert {(day, due) for day, _, _, due in calls(result)} == {("2026-03-06", "2026-03-09")}


def test_a_member_that_the_ceiling_left_short_is_called_after_the_period(drill):
    # D takes 375 of A's ceiling of 650, and E 225 more. So 50 can be restored in the period, which ends on 11 March.
    tables = {
        "members": "member,fund / A,100e6 / D,0 / E,0",
        "defaults": "defaulter,date / D,2026-03-02 / E,2026-03-04",
    }
    tables |= losses(D=475, E=225)
    assert calls(drill(tables)) == [
        ("2026-03-02", "A", 100, "2026-03-03"),
        ("2026-03-04", "A", 50, "2026-03-05"),
        ("2026-03-12", "A", 50, "2026-03-16"),
    ]
    tables |= {"closing_accounts": "member,account,value,collateral / A,proprietary,0,0"}
    for day, fund in (("2026-03-13", 50), ("2026-03-16", 100)):
        assert values(drill(tables, close_out_date=day), "close_out", "member", "fund") == millions(A=fund)


def test_an_uncovered_loss_joins_the_cycles_from_its_own_date(drill):
    # D leaves 50 uncovered. E finds 400 of fund and 700 under the ceilings, and leaves 70.
    rows = "2026-03-03,B,proprietary,200e6, / 2026-03-03,A,proprietary,-200e6, / "
    rows += "2026-03-05,A,proprietary,200e6, / 2026-03-05,B,proprietary,-200e6,"
    result = drill(TWO_DEFAULTS | losses(D=1700, E=1170) | {"settlements": f"{SETTLEMENTS} / {rows}"})
    assert values(result, "haircuts", "member", "haircut") == millions(B=50, A=70)


def test_a_member_that_misses_a_pay_bears_no_later_charge_and_extends_the_period(drill):
    # D's period would end on 9 March. A's missed pay of 4 March takes it to the 11th, so CME's 100 is still spent.
    tables = {"defaults": "defaulter,date / D,2026-03-02 / E,2026-03-11"} | losses(D=1700, E=120)
    tables["settlements"] = f"{SETTLEMENTS} / 2026-03-04,B,proprietary,200e6, / 2026-03-04,A,proprietary,-200e6,120e6"
    result = drill(tables)
    later = result.charges[result.charges.defaulter == "E"]
    assert dict(zip(later.member, later.total, strict=True)) == millions(B=120)
    assert set(result.headroom.period_ends) == {date(2026, 3, 18)}
    assert [member for day, member, _, _ in calls(result) if day > "2026-03-04"] == ["B"]
    assert "bears no later default" in flags(result)


def test_a_non_payers_house_collect_meets_its_missed_pays_first(drill):
    # A's 130 meets its customers' 100, and the other 30 is a collect. The 50 that is owed is cut from 250.
    rows = "B,proprietary,220e6, / B,customer_futures,-250e6, / A,proprietary,130e6, / A,customer_futures,-100e6,0"
    settlements = " / ".join([SETTLEMENTS, *(f"2026-03-03,{row}" for row in rows.split(" / "))])
    result = drill(losses(D=1700) | {"settlements": settlements})
    assert values(result, "haircuts", "member", "haircut") == millions(A=6, B=44)
    assert list(result.cycles.withheld) == [100 * M]


@pytest.mark.parametrize(
    ("account", "collateral"), [("customer_futures", 90), ("customer_foreign", 30), ("proprietary", 30)]
)
def test_a_missed_pay_is_met_from_its_own_accounts_collateral_and_the_houses_alone(drill, account, collateral):
    # E has 30 left in its house and 60 in its futures class, and D 500 in its own. E misses 100, and 50 is owed.
    accounts = f"{ACCOUNTS} / D,proprietary,0,1700e6 / D,customer_futures,500e6,0 / E,proprietary,30e6,0 / "
    tables = {
        "defaults": "defaulter,date / D,2026-03-02 / E,2026-03-03",
        "accounts": accounts + "E,customer_futures,60e6,0",
        "settlements": f"{SETTLEMENTS} / 2026-03-03,E,{account},-100e6,0 / 2026-03-03,A,proprietary,300e6, / "
        "2026-03-03,B,proprietary,-200e6,",
    }
    cycles = drill(tables).cycles
    assert list(cycles.collateral) == [collateral * M] and list(cycles.haircut) == [(150 - collateral) * M]


def test_remaining_collateral_is_used_once(drill):
    rows = [f"2026-03-0{day},{row}" for day in (3, 4) for row in ("D,customer_futures,-70e6,0", "A,proprietary,70e6,")]
    tables = {"accounts": f"{ACCOUNTS} / D,proprietary,0,1700e6 / D,customer_futures,100e6,0"}
    cycles = drill(tables | {"settlements": " / ".join([SETTLEMENTS, *rows])}).cycles
    assert list(cycles.collateral) == [70 * M, 30 * M] and list(cycles.haircut) == [50 * M, 40 * M]


@pytest.mark.parametrize(("loss", "kept"), [(0, 0), (40, 40)])
def test_a_house_gain_meets_only_its_own_default(drill, loss, kept):
    # D leaves 50 uncovered. Whatever E's gain of 100 repays of E's own loss, all of that 50 is still cut.
    rows = "2026-03-05,E,proprietary,100e6, / 2026-03-05,A,proprietary,100e6, / 2026-03-05,B,proprietary,-200e6,"
    result = drill(TWO_DEFAULTS | losses(D=1700, E=loss) | {"settlements": f"{SETTLEMENTS} / {rows}"})
    assert list(result.cycles.withheld) == [kept * M] and list(result.cycles.haircut) == [50 * M]
    assert values(result, "haircuts", "member", "collect") == millions(A=100, E=100 - kept)
    # E's loss was met from the fund, so its gain repays the fund, and not the assessments that D's took.
    repaid = {("maintained", "A"): 10 * M, ("maintained", "B"): 30 * M} if kept else {}
    assert values(result, "surpluses", "layer party", "amount") == repaid


def test_what_a_gain_repays_is_not_claimed_again_and_reduces_no_other_defaults_claims(drill):
    # E's gain repays its 40. So all of a recovery from E is surplus, and one from D repays all 400 of the fund.
    rows = "2026-03-05,E,proprietary,40e6, / 2026-03-05,A,proprietary,100e6, / 2026-03-05,B,proprietary,-140e6,"
    tables = losses(D=1700, E=40) | {"settlements": f"{SETTLEMENTS} / {rows}"}
    from_d = drill(tables | {"defaults": "defaulter,date,recovery / D,2026-03-02,1550e6 / E,2026-03-05,"})
    assert from_d.refunds.groupby("layer").amount.sum().to_dict() == millions(haircuts=50, assessments=1100, fund=400)
    from_e = drill(tables | {"defaults": "defaulter,date,recovery / D,2026-03-02, / E,2026-03-05,10e6"})
    assert from_e.refunds.empty


def test_a_short_deposit_does_not_raise_what_a_member_can_be_assessed_in_a_period(drill):
    # CME's 100 and A's deposit of 20 leave 80 of D's loss. E's then finds only 20 of A's largest assessment of 100.
    tables = {
        "members": "member,fund,deposit,max_assessment / A,100e6,20e6,100e6 / D,0,,0 / E,0,,0",
        "defaults": "defaulter,date / D,2026-03-02 / E,2026-03-02",
    }
    result = drill(tables | losses(D=200, E=300), rulebook="irs-2012")
    assert values(result, "charges", "defaulter", "assessment") == millions(D=80, E=20)


def test_a_withdrawn_cds_members_untouched_deposit_takes_no_room_from_its_assessment(drill):
    # D takes 80 of each fund. W, past its Withdrawal Date, then has 120 under its ceiling, and a limit of 100.
    tables = {
        "members": "member,fund,max_assessment,withdrawn / A,100e6,100e6, / W,100e6,100e6,2026-03-02 / D,0,0, / E,0,0,",
        "defaults": "defaulter,date / D,2026-03-13 / E,2026-03-20",
    }
    result = drill(tables | losses(D=210, E=900), rulebook="cds-2013")
    assert values(result, "charges", "defaulter member", "total")["E", "W"] == 100 * M


def test_a_requirement_that_rises_within_a_period_is_called_for_after_it(drill):
    # E takes 90 of A's 200, which leaves the 100 that the period fixed. The other 90 is called when it ends.
    tables = {"members": "member,fund / A,100e6 / D,0 / E,0", "deposits": "date,member,fund / 2026-03-03,A,200e6"}
    assert calls(drill(tables | TWO_DEFAULTS | losses(D=100, E=90))) == [("2026-03-13", "A", 90, "2026-03-17")]


def test_at_close_out_a_member_owes_a_restoration_that_was_used_and_a_released_firm_has_no_deposit(drill):
    # D takes 90 of each fund and E 80, and the clearing house fails before either call is due.
    tables = {
        "members": "member,fund,released / A,100e6, / W,100e6,2026-03-04 / D,0, / E,0,",
        "defaults": "defaulter,date / D,2026-03-02 / E,2026-03-03",
        "closing_accounts": "member,account,value,collateral / A,proprietary,0,0 / W,proprietary,0,0",
    }
    tables |= losses(D=280, E=160)
    assert values(drill(tables, close_out_date="2026-03-05", restoration_days=5), "close_out", "member", "fund") == {
        "A": -70 * M
    }


def test_an_offer_counts_only_from_a_member_that_is_not_in_default(drill, tmp_path):
    rows = "2026-03-03,A,proprietary,200e6, / 2026-03-03,B,proprietary,-200e6,180e6"
    tables = losses(D=1700) | {
        "contributions": "member,amount / B,30e6 / E,10e6",
        "settlements": f"{SETTLEMENTS} / {rows}",
    }
    result = drill(tables)
    assert values(result, "offers_used", "member", "amount") == millions(E=10) and list(result.cycles.haircut) == [
        60 * M
    ]
    tables["members"] = "member,fund,released / A,100e6, / B,300e6, / D,50e6, / E,0,2025-01-31"
    assert "Only a member can contribute" in refusal(write(tmp_path, in_full(tables), report="drill"))


def test_class_funds_add_up_to_the_requirement_in_force(drill):
    tables = losses(D=250) | {"deposits": "date,member,fund / 2026-02-02,A,200e6"}
    tables["class_funds"] = "member,product_class,fund / A,Base,200e6 / B,Base,300e6 / D,Base,50e6"
    assert values(drill(tables, rulebook="base-2024"), "charges", "member", "total") == millions(A=40, B=60)


def test_a_what_if_on_the_loss_keeps_the_date_of_its_call(drill):
    cycles = "defaulter,date,account,amount / D,2026-03-02,proprietary,-50e6 / D,2026-03-04,proprietary,-200e6"
    changed = drill(losses(D=250) | {"default_cycles": cycles}).what_if(total_loss=350 * M)
    assert calls(changed) == [("2026-03-04", "A", 50, "2026-03-05"), ("2026-03-04", "B", 150, "2026-03-05")]
