"""Partners, depositories and cross-margining. A holds 60m of the fund, and the partner P 40m."""

import random
from dataclasses import replace

import pytest
from support import M, millions, refusal, values, write

from clearinglib.core.errors import CheckError
from clearinglib.rules import partners

MEMBERS = "member,fund,kind / A,60000000, / P,40000000,partner / D,0,member"


def tables(loss, defaulter="D", bond=0, **others):
    return {
        "members": MEMBERS,
        "defaults": f"defaulter,date / {defaulter},2026-03-02",
        "accounts": f"defaulter,account,performance_bond,loss / {defaulter},proprietary,{bond * M},{loss * M}",
    } | others


def test_a_partners_deposit_is_in_the_fund_and_it_is_never_assessed(load):
    # After CME's 100 and the fund's 100, A alone is assessed, up to 275% of 60. Of 400, that leaves 35.
    drill = load("drill", tables(400))
    assert values(drill, "charges", "member", "total") == millions(A=225, P=40)
    assert values(drill, "partners", "member", "charge") == millions(P=40)
    assert drill.resolutions[0].allocation.uncovered == 35 * M * 100


def test_a_partner_defaults_as_a_member_does(load):
    # Its bond of 50 and deposit of 40 go first, and then CME's 100.
    assert values(load("drill", tables(220, "P", bond=50)), "charges", "member", "total") == millions(A=30)


def test_a_failed_depository_is_a_loss_with_no_defaulters_layer(load):
    drill = load("drill", tables(150, "Bank", members=f"{MEMBERS} / Bank,0,partner"))
    assert values(drill, "charges", "member", "total") == millions(A=30, P=20)


def test_a_partners_class_has_no_assessment_power_from_it(load):
    # Base takes 60 of CME, its tranche of 48 and the commingled 20. All 165 of A's authority is Base's own.
    accounts = "defaulter,account,product_class,performance_bond,loss / D,proprietary,Base,0,293000000"
    given = tables(0, accounts=f"{accounts} / D,proprietary,Alt,0,1000000")
    given["class_funds"] = "member,product_class,fund / A,Base,60000000 / P,Alt,40000000"
    met = values(load("drill", given, rulebook="base-2024"), "tranches", "product_class step", "amount")
    assert met["Base", "own_assessments"] == 165 * M


def test_a_guaranty_adds_to_the_house_loss_and_a_receipt_to_its_assets(load):
    # 200 and 30 are lost. The bond of 50, the 20 received and CME's 100 leave 60.
    defaults = "defaulter,date,guaranty_paid,cross_margin_received / D,2026-03-02,30000000,20000000"
    cycles = "defaulter,date,account,amount / D,2026-03-02,proprietary,-200000000"
    drill = load("drill", tables(200, bond=50, defaults=defaults, default_cycles=cycles))
    assert values(drill, "pools", "account", "loss") == millions(proprietary=230)
    assert values(drill, "charges", "member", "total") == millions(A=36, P=24)


def test_a_sweep_and_its_drill_spare_a_partner(load):
    stress = "scenario,member,loss / Crash,D,300000000 / Crash,A,0 / Crash,P,0"
    sweep = load("stress", {"members": MEMBERS, "stress": stress})
    # A's worst is with P in default too: all of the 200 beyond CME's. P never loses more than its deposit.
    assert {firm: sweep.worst[firm][0] for firm in "AP"} == {"A": 200 * M * 100, "P": 40 * M * 100}
    assert values(sweep.drill("Crash", "D"), "charges", "member", "total") == millions(A=160, P=40)


@pytest.mark.parametrize("rulebook", ["base", "cds-2013"])
def test_a_sweep_finds_the_worst_charges_where_partners_leave_more_to_the_rest(load, rulebook):
    draw = random.Random(3)
    firms = {f"M{number}": draw.randint(20, 90) * M for number in range(6)}
    members = [f"{firm},{fund},{3 * fund}," for firm, fund in firms.items()] + [f"P,{400 * M},,partner"]
    stress = [f"S{number},{firm},{draw.randint(0, 750) * M}" for number in range(8) for firm in [*firms, "P"]]
    given = {
        "members": " / ".join(["member,fund,max_assessment,kind", *members]),
        "stress": " / ".join(["scenario,member,loss", *stress]),
    }
    sweep = load("stress", given, rulebook=rulebook)
    field = sweep.field
    cases = [field.exact(row, pair) for row in field.mutualized(field.losses.cents) for pair in range(len(field.first))]
    for column, firm in enumerate(field.ids):
        assert sweep.worst[firm][0] == max(case.charges[column] for case in cases)


def test_a_fund_review_gives_a_partner_no_assessment_and_no_minimum(load):
    activity = (
        "date,member,category,performance_bond,volume,open_interest / 2026-06-30,A,X,3,3,1 / 2026-06-30,P,X,1,1,1"
    )
    given = {"members": "member,kind / A, / P,partner / Bank,partner", "activity": activity}
    weights = {"performance_bond": 0.5, "volume": 0.5, "fx_settlements": 0}
    fund = load("fund", given, as_of="2026-06-30", fund_size=100 * M, fund_weights=weights)
    assert values(fund, "requirements", "member", "fund") == millions(A=75, P=25)
    assert values(fund, "requirements", "member", "max_assessment") == millions(A=206.25)


def test_a_kind_that_means_something_else_is_not_read(load):
    drill = load("drill", tables(300, members="member,fund,kind / A,60000000,FCM / P,40000000,Bank / D,0,FCM"))
    assert values(drill, "charges", "member", "total") == millions(A=120, P=80)


def test_a_partner_with_an_assessment_limit_is_refused(tmp_path):
    members = "member,fund,max_assessment,kind / A,60000000,1, / P,40000000,1,partner / D,0,0,"
    said = refusal(write(tmp_path, tables(1, members=members), report="drill", rulebook="cds-2013"))
    assert "row 3, max_assessment: A partner is never assessed" in said


def test_the_invariant_fails_if_a_partner_is_assessed(load):
    (resolution,) = load("drill", tables(300)).resolutions
    members = {firm: replace(member, kind="partner") for firm, member in resolution.members.items()}
    with pytest.raises(CheckError):
        partners.check([replace(resolution, members=members)])
