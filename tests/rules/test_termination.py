"""The end of the CDS service, and a member that closes out alone. Amounts are in millions, worked by hand."""

from dataclasses import replace
from datetime import date

import pytest
from support import M, flags, millions, text_of, values, whole_report

import clearinglib as cl
from clearinglib.core.errors import CheckError
from clearinglib.reports.drill import termination as section
from clearinglib.rules import termination

ACCOUNTS = "defaulter,account,performance_bond,loss"
# CME's 50, the fund's 200 and assessments of 100 can meet 350.
TABLES = {
    "members": "member,fund,max_assessment / A,100e6,50e6 / B,100e6,50e6 / D,0,0",
    "defaults": "defaulter,date / D,2026-03-02",
    "settlements": "date,member,account,customer,amount / 2026-03-04,A,customer_swaps,x,100e6 / "
    "2026-03-04,A,customer_swaps,y,-150e6 / 2026-03-04,B,proprietary,,100e6",
    "final_bonds": "member,account,performance_bond / A,customer_swaps,40e6 / B,proprietary,30e6",
}
AT_ONCE = {"settlements": TABLES["settlements"].replace("03-04", "03-02")}
FAILS = {"termination": "bankruptcy", "close_out_date": "2026-03-04"}


def in_full(tables):
    return {name: text.replace("e6", "000000") for name, text in tables.items() if text}


@pytest.fixture
def ended(load):
    def run(loss, tables=(), **settings):
        given = TABLES | {"accounts": f"{ACCOUNTS} / D,proprietary,0,{loss}e6"} | dict(tables)
        return load("drill", in_full(given), **{"rulebook": "cds-2013", "termination": "loss"} | settings)

    return run


def test_each_account_ends_in_one_sum(ended):
    # The 150 of pays meets 75% of each collect: A has 75 + 40 - 150, and B 75 + 30.
    drill = ended(350)
    assert values(drill, "final_accounts", "member", "value") == millions(A=-35, B=105)
    assert values(drill, "final_accounts", "member", "haircut") == millions(A=25, B=25)
    assert values(drill, "duties", "member duty", "amount")["A", "pay_final_account"] == 35 * M
    assert "members collect $105.0m and pay $35.0m" in text_of(whole_report(drill))


def test_an_uncovered_loss_deepens_the_haircut(ended):
    # 50 is uncovered, so 100 is left for collects of 200.
    assert values(ended(400), "final_accounts", "member", "value") == millions(A=-60, B=80)


def test_the_remaining_safeguards_come_before_a_haircut(ended):
    # A loss of 240 leaves 10 of the fund. The other 40 of the shortfall is assessed.
    drill = ended(240, AT_ONCE)
    charges = {("maintained", "A"): 5, ("maintained", "B"): 5, ("assessments", "A"): 20, ("assessments", "B"): 20}
    assert values(drill, "final_charges", "layer party", "amount") == {key: M * due for key, due in charges.items()}
    assert values(drill, "final_accounts", "member", "value") == millions(A=-10, B=130)


def test_a_bankruptcy_allows_no_new_assessment_and_nets_what_is_left_of_the_fund(ended):
    # The fund's last 10 is used, and 40 is cut.
    drill = ended(240, AT_ONCE, **FAILS | {"close_out_date": "2026-03-02"})
    assert values(drill, "final_accounts", "member", "value") == millions(A=-30, B=110)
    assert drill.borne == {"A": 120 * M * 100, "B": 120 * M * 100}
    # By 4 March each has restored its deposit to the 55 under its ceiling, and the shortfall takes 25 of that.
    drill = ended(240, {"closing_accounts": "member,account,value,collateral / B,proprietary,100e6,30e6"}, **FAILS)
    assert values(drill, "final_accounts", "member", "value") == millions(A=-10, B=130)
    assert values(drill, "close_out", "member", "fund") == millions(B=30)


def test_a_recovery_repays_what_the_last_cycle_took_and_not_what_it_gave_back(ended):
    recovered = AT_ONCE | {"defaults": "defaulter,date,recovery / D,2026-03-02,300e6"}
    refunds = values(ended(240, recovered), "refunds", "layer party", "amount")
    assert (refunds["assessments", "A"], refunds["fund", "A"]) == (20 * M, 100 * M)
    # With pays of 250, a surplus of 50 repays 25 of the 95 that each bore.
    surplus = recovered | {"settlements": AT_ONCE["settlements"].replace("-150e6", "-250e6")}
    assert values(ended(240, surplus), "refunds", "party", "amount") == millions(A=70, B=70)


def test_a_defaulters_spare_gain_is_set_against_what_the_last_cycle_takes(ended):
    # D's gain of 20 repays 10 to each. B's missed 120 takes A's last 5 of the fund, assesses it 50, and cuts 65.
    rows = "2026-03-02,A,proprietary,100e6, / 2026-03-02,B,proprietary,-120e6,0 / 2026-03-02,D,proprietary,20e6,"
    drill = ended(240, {"settlements": f"date,member,account,amount,received / {rows}"})
    charges = values(drill, "final_charges", "layer party", "amount")
    assert (charges["maintained", "A"], charges["assessments", "A"]) == (-5 * M, 50 * M)
    assert values(drill, "final_accounts", "member", "haircut") == millions(A=65)


def test_a_wind_up_has_no_haircut_and_needs_notice(ended):
    # 4 March is 90 days after 4 December, and 180 after 5 September.
    drill = ended(0, termination="wind_up", wind_up_notice="2025-12-04", wind_up_approved=True)
    assert values(drill, "final_accounts", "member", "value") == millions(A=-10, B=130)
    assert "less notice" not in flags(drill)
    assert "collects and pays differ" in flags(drill)
    assert "due by 5 September 2025" in flags(drill.what_if(wind_up_approved=False))
    assert "due by 4 December 2025" in flags(drill.what_if(wind_up_notice="2025-12-05"))
    assert "less notice" not in flags(drill.what_if(wind_up_notice="2026-03-03"))  # within the period: 8H28.1(b)


@pytest.mark.parametrize(
    ("tables", "settings", "words"),
    [
        ({}, {"termination": "wind_up"}, "A loss is uncovered"),
        ({}, {"termination": "bankruptcy"}, "needed for a bankruptcy"),
        ({}, FAILS | {"close_out_date": "2026-03-03"}, "The last cycle is later"),
        ({}, {"termination": None}, "needed with final_bonds"),
        ({}, {"rulebook": "base"}, "Only cds-2013"),
        ({}, {"wind_up_approved": True}, "goes with `termination: wind_up`"),
        ({"settlements": ""}, {}, "needs the close-out values"),
    ],
)
def test_an_ending_that_contradicts_the_inputs_is_refused(ended, tables, settings, words):
    with pytest.raises(cl.InputError, match=words):
        ended(400, tables, **settings)


def test_a_shortfall_that_is_borne_twice_fails_the_check(ended):
    drill = ended(240)
    ending = section.ending(drill)
    accounts = termination.final_accounts(ending.cycle, drill.settlements, (), {"D"}, drill.rulebook)
    assert termination.check(ending, accounts)
    with pytest.raises(CheckError):
        termination.check(replace(ending, charges={key: 2 * due for key, due in ending.charges.items()}), accounts)
    with pytest.raises(CheckError):
        termination.check(ending, accounts[1:])


def electing(elected):
    # D's 160 takes CME's 100, and 30 from each of A and B, which they restore on 3 March.
    return in_full(
        {
            "members": f"member,fund,overdue_notice,elected / A,100e6,2026-03-03,{elected} / B,100e6,, / D,0,, / E,0,,",
            "defaults": "defaulter,date / D,2026-03-02 / E,2026-03-20",
            "accounts": f"{ACCOUNTS} / D,proprietary,0,160e6 / E,proprietary,0,260e6",
            "closing_accounts": "member,account,value,collateral / A,proprietary,-30e6,50e6",
        }
    )


def test_a_member_that_is_not_paid_closes_out_alone(load):
    drill = load("drill", electing("2026-03-10"))
    assert values(drill, "close_out", "member", "value") == millions(A=120)
    assert drill.result("close_out").rows[0][4] == date(2026, 4, 9)
    with pytest.raises(cl.InputError, match="only from 10 March 2026"):
        load("drill", electing("2026-03-09"))


def test_a_deposit_that_was_netted_meets_no_later_default(load):
    # After CME's 100, E's 260 takes B's 100, and both are assessed 30.
    later = load("drill", electing("2026-03-10")).resolutions[-1].allocation
    assert (later.total("A"), later.total("B")) == (30 * M * 100, 130 * M * 100)
