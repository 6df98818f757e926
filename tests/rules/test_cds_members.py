"""CDS resets, earlier defaulters' shares, and money that goes back. Amounts are in millions, worked by hand."""

from dataclasses import replace
from datetime import date

import pytest
from support import M, flags, millions, text_of, values, whole_report

import clearinglib as cl
from clearinglib.core.errors import CheckError
from clearinglib.reports.drill.earlier_defaulters import debts
from clearinglib.rules import earlier_defaulters, resets

ACCOUNTS = "defaulter,account,performance_bond,loss"
MEMBERS = "member,fund,max_assessment / A,400e6,400e6 / B,600e6,600e6 / E,0,0"
RESETS = "date,kind,member,fund,max_assessment,as_bond,change"
# CME gives 60, which is 5% of the fund. D's own 200 meets its loss. The period ends on 8 April, 25 days after E's.
TABLES = {"members": f"{MEMBERS} / D,200e6,200e6", "defaults": "defaulter,date / D,2026-03-02 / E,2026-03-04"}


@pytest.fixture
def cds(load):
    def run(loss, **tables):
        given = TABLES | {"accounts": f"{ACCOUNTS} / D,proprietary,0,200e6 / E,proprietary,0,{loss}e6"} | tables
        return load("drill", {name: text.replace("e6", "000000") for name, text in given.items()}, rulebook="cds-2013")

    return run


def paying(share, recovery=""):
    return f"defaulter,date,share_paid,recovery / D,2026-03-02,{share}e6, / E,2026-03-04,,{recovery}"


def duties(drill, duty):
    rows = drill.result("duties").rows
    return {member: (amount / (100 * M), due) for member, name, _, due, amount, _ in rows if name == duty}


def charges(drill):
    last = drill.resolutions[-1]
    return {member: last.allocation.total(member) / (100 * M) for member in last.survivors}


def test_an_earlier_defaulter_owes_its_share_and_survivors_get_what_it_pays(cds):
    # After CME's 60 and the fund's 1,000, A is assessed 240 and B 360. D's share of that 600 is 200 in 1,200.
    drill = cds(1660, defaults=paying(50))
    assert values(drill, "assessments", "member", "called") == millions(A=240, B=360)
    assert values(drill, "defaulter_shares", "member", "owes") == millions(D=100)
    assert values(drill, "defaulter_shares", "member", "receives") == millions(A=20, B=30)
    assert "Earlier defaulters owe $100.0m" in text_of(whole_report(drill))
    assert "only its share counts" in flags(drill.what_if(losses={"E": 1120 * M}))
    with pytest.raises(cl.InputError, match="It owes only 100,000,000"):
        cds(1660, defaults=paying(101))


def test_an_earlier_defaulters_share_stops_at_its_largest_assessment(cds):
    assert duties(cds(1660, members=f"{MEMBERS} / D,200e6,70e6"), "pay_share_as_defaulter") == {"D": (70, None)}
    unlimited = cds(1660, members=f"{MEMBERS} / D,200e6,")
    assert duties(unlimited, "pay_share_as_defaulter") == {"D": (100, None)}
    assert unlimited.defaulter_shares.empty


def test_what_an_earlier_defaulter_repaid_is_not_refunded_again(cds):
    # Of a recovery of 600, 550 meets the assessments that are still borne, and 50 the fund.
    refunds = values(cds(1660, defaults=paying(50, "600e6")), "refunds", "layer party", "amount")
    assert (refunds["assessments", "A"], refunds["fund", "A"]) == (220 * M, 20 * M)


def test_passing_on_more_than_was_paid_fails_the_check(cds):
    drill = cds(1660, defaults=paying(50))
    (debt,) = debts(drill)
    with pytest.raises(CheckError):
        earlier_defaulters.check([replace(debt, passed_on={"A": 51 * M * 100})], drill.resolutions)


def test_a_recovery_is_passed_on_to_carried_members(cds):
    # C paid a quarter of A's 240, and so has a quarter of the 120 that A gets back.
    drill = cds(1660, defaults=paying(0, "300e6"), carried="member,carried_member,weight / A,A,3 / A,C,1")
    assert values(drill, "carried_refunds", "carried_member", "amount") == millions(C=30)


def test_an_unused_advance_returns_on_the_business_day_after_the_loss_is_fixed(cds):
    # E's bond of 3,000 is used up, so 1,000 may be called. Of the 500 that is, the loss needs 100.
    accounts = f"{ACCOUNTS} / D,proprietary,0,200e6 / E,proprietary,3000e6,4160e6"
    drill = cds(0, accounts=accounts, defaults="defaulter,date,advance / D,2026-03-02, / E,2026-03-06,500e6")
    assert duties(drill, "advance_returned") == {"A": (160, date(2026, 3, 9)), "B": (240, date(2026, 3, 9))}


def test_a_reset_is_reported_in_a_day_and_paid_in_two_more(cds):
    # The fund is now 1,100, so CME gives 55, and A and B bear 5 to 4 of the other 90.
    drill = cds(145, resets=f"{RESETS} / 2026-02-02,monthly,A,500e6,,, / 2026-02-02,monthly,B,400e6,,,")
    assert charges(drill) == {"A": 50, "B": 40}
    assert duties(drill, "report_of_reset")["A"] == (500, date(2026, 2, 3))
    assert duties(drill, "meet_reset") == {"A": (100, date(2026, 2, 5))}
    assert values(drill, "reset_calls", "member", "deposit") == millions(A=100, B=-200)
    assert "Resets give new figures to two members" in text_of(whole_report(drill))


def test_the_reset_after_a_period_calls_once_for_what_a_deposit_lacks(cds):
    # A bears 640 of its ceiling of 800, so it restores only 160. B restores 240, and is then called for the rest.
    drill = cds(1660, resets=f"{RESETS} / 2026-04-09,after_period,A,300e6,,,")
    assert duties(drill, "meet_reset") == {"A": (140, date(2026, 4, 14))}
    assert [row[1:3] for row in drill.result("fund_calls").rows if row[0].month == 4] == [("B", 360 * M * 100)]
    assert "compulsory" not in flags(drill)
    assert "It was due on 9 April 2026" in flags(cds(1660, resets=f"{RESETS} / 2026-05-04,monthly,,,,,"))


def test_a_rise_within_a_period_counts_at_once(cds):
    # A now holds 600 as B does, so they bear alike the 1,600 that CME's 60 leaves.
    drill = cds(1660, resets=f"{RESETS} / 2026-03-03,business,A,600e6,600e6,,50%")
    assert charges(drill) == {"A": 800, "B": 800}
    assert duties(drill, "meet_reset") == {"A": (200, date(2026, 3, 5))}
    with pytest.raises(CheckError):
        resets.check(drill.resolutions, replace(drill.register, deposits=()))


def test_a_rise_that_is_posted_as_bond_counts_only_in_the_share_of_assessments(cds):
    # The fund is still 400 and 600, and the 600 of assessments is shared alike.
    drill = cds(1660, resets=f"{RESETS} / 2026-03-03,business,A,600e6,600e6,yes,")
    assert charges(drill) == {"A": 700, "B": 900}
    assert duties(drill, "bond_moves_to_fund") == {"A": (200, date(2026, 4, 9))}
    # A restores the 300 under its ceiling of 1,000. With the bond of 200, it then lacks 100.
    assert [row[2] / (100 * M) for row in drill.result("fund_calls").rows if row[1] == "A"] == [300, 100]
    assert not duties(drill, "top_up_deposit")


def test_that_bond_meets_the_members_own_default(cds):
    drill = cds(160, resets=f"{RESETS} / 2026-03-03,business,E,100e6,100e6,yes,")
    assert charges(drill) == {"A": 0, "B": 0}


def test_a_new_method_that_adds_15_percent_waits_20_business_days(cds):
    # Fund and assessments come to 2,400, of which 15% is 360. 16 February is a holiday.
    large = cds(160, resets=f"{RESETS} / 2026-02-05,method,A,580e6,580e6,,")
    assert duties(large, "meet_reset") == {"A": (180, date(2026, 3, 6))}
    assert charges(large) == {"A": 40, "B": 60}
    small = cds(160, resets=f"{RESETS} / 2026-02-05,method,A,580e6,579e6,,")
    assert duties(small, "meet_reset") == {"A": (180, date(2026, 2, 10))}


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("2026-04-01,monthly,,,,,", "within the cooling-off period"),
        ("2026-02-02,cover_2,A,500e6,,,10%", "a change of over 10"),
        ("2026-02-02,business,A,500e6,,,9%", "a change of at least 10"),
        ("2026-02-02,business,A,500e6,,yes,", "can be met as bond"),
        ("2026-02-02,business,A,300e6,,,", "can only raise"),
        ("2026-02-02,monthly,,500e6,,,", "about one member"),
        ("2026-02-02,monthly,A,500e6,,, / 2026-02-02,business,A,600e6,,,", "Keep one"),
    ],
)
def test_a_reset_that_the_rules_do_not_allow_is_refused(cds, row, words):
    with pytest.raises(cl.InputError, match=words):
        cds(0, resets=f"{RESETS} / {row}")
