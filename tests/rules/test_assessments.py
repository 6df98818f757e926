"""How assessments are shared (802.B.1.iv, 8H802.B.1)."""

from support import M, millions, values

from clearinglib.rules import rulebook
from clearinglib.rules.waterfall import Resources, assess


def cds(load, members, loss):
    tables = {
        "members": f"member,fund,max_assessment / {members} / D,0,0",
        "defaults": "defaulter,date / D,2026-03-02",
        "accounts": f"defaulter,account,performance_bond,loss / D,proprietary,0,{loss * M}",
    }
    return load("drill", tables, rulebook="cds-2013")


def test_base_assessments_follow_remaining_authority_and_not_requirements():
    resources = Resources(cme=0, balances={}, authority={"A": 100, "B": 300}, requirements={"A": 200, "B": 200})
    assert assess(80, resources, rulebook.load("base")) == {"A": 20, "B": 60}


def test_cds_assessments_follow_requirements_and_what_a_cap_stops_is_shared_again(load):
    # After CME's 50m and the fund's 40m, 40m is assessed. A's 10m stops at 4m, and B and C share the rest 1 to 2.
    members = "A,10000000,4000000 / B,10000000,90000000 / C,20000000,90000000"
    assert values(cds(load, members, 130), "charges", "member", "total") == millions(A=14, B=22, C=44)


def test_a_cds_member_with_no_requirement_is_assessed_nothing(load):
    # CME's 50m, A's fund of 10m and its largest assessment of 4m leave 6m.
    drill = cds(load, "A,10000000,4000000 / B,0,90000000", 70)
    assert values(drill, "charges", "member", "total") == millions(A=14)
    assert values(drill, "waterfall", "layer", "used")["uncovered"] == 6 * M
