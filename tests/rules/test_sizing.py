import pytest
from support import CASES, flags, load_accepting, millions, refusal, values, write


def irs(load, members, shares, size):
    tables = {
        "members": members,
        "exposures": "date,member,residual_loss / "
        + " / ".join(f"2026-09-30,{m},{share}" for m, share in shares.items()),
        "stress": "scenario,member,loss / s,A,9 / s,B,8 / s,C,7",
    }
    return load(
        "fund", tables, rulebook="irs-2012", as_of="2026-09-30", fund_weights={"residual_loss": 1}, fund_size=size
    )


def test_one_members_gain_offsets_nobodys_loss_and_affiliates_count_as_one(load):
    tables = {
        "members": "member,group / A,G / B,G / C,G / E, / F,",
        "activity": "date,member,volume / 2026-09-30,A,1",
        "stress": "scenario,member,loss / s,A,5000000 / s,B,4000000 / s,C,-9000000 / s,E,6000000 / s,F,3000000",
    }
    assert load("fund", tables, as_of="2026-09-30", fund_weights={"volume": 1}).cover_2.loss[0] == 15_000_000


def test_irs_scales_down_again_until_none_falls_below_its_minimum(load):
    # Of 200m, C's 1% is raised to 50m. The other 150m would give B 40.9m, so B is raised too, and A keeps 100m.
    fund = irs(load, "member / A / B / C", {"A": 72, "B": 27, "C": 1}, 200_000_000)
    assert values(fund, "requirements", "member", "fund") == millions(A=100, B=50, C=50)


def test_minimums_that_exceed_the_size_all_stand_and_an_affiliate_has_a_lower_one(load):
    fund = irs(load, "member,affiliated / A,no / B,yes / C,no", {"A": 72, "B": 27, "C": 1}, 60_000_000)
    assert values(fund, "requirements", "member", "fund") == millions(A=50, B=25, C=50)
    assert "minimums alone exceed" in flags(fund)


def test_requirements_are_a_drills_members_input(load):
    members = load_accepting(CASES / "fund-irs" / "params.yaml").result("requirements").csv()
    tables = {
        "members": members,
        "defaults": "defaulter,date / A,2026-10-01",
        "accounts": "defaulter,account,performance_bond,loss / A,proprietary,0,9000000000",
    }
    assert values(load("drill", tables, rulebook="irs-2012"), "charges", "member", "total")["C"] == 56_000_000


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        (None, "fund_weights: This is needed"),
        ({"volume": 0.9}, "add up to 0.9"),
        ({"notional": 1}, '"notional" is not a factor'),
        ({"volume": 1}, "zero throughout"),
    ],
)
def test_weights_are_needed_and_must_be_usable(tmp_path, weights, message):
    tables = {"members": "member / A", "activity": "date,member,volume / 2026-09-30,A,0"}
    assert message in refusal(
        write(tmp_path, tables, report="fund", as_of="2026-09-30", fund_size=5, fund_weights=weights)
    )


def test_a_base_minimum_adds_to_the_size_and_the_largest_assessment_is_275_percent(load):
    # Of 100m, B's and C's 0.1% are raised to 0.5m and to the OTC minimum of 2.5m. A keeps its 99.8m.
    tables = {
        "members": "member,otc / A,no / B,no / C,yes",
        "activity": "date,member,volume / 2026-09-30,A,998 / 2026-09-30,B,1 / 2026-09-30,C,1",
    }
    fund = load("fund", tables, as_of="2026-09-30", fund_weights={"volume": 1}, fund_size=100_000_000)
    assert values(fund, "requirements", "member", "fund") == millions(A=99.8, B=0.5, C=2.5)
    assert values(fund, "requirements", "member", "max_assessment") == millions(A=274.45, B=1.375, C=6.875)


def test_a_share_is_the_weighted_average_of_the_shares_of_each_factor(load):
    tables = {  # A has 80% of the bond and 40% of the volume, so 60% and 10%
        "members": "member / A / B",
        "activity": "date,member,performance_bond,volume / 2026-09-30,A,8,4 / 2026-09-30,B,2,6",
    }
    weights = {"performance_bond": 0.75, "volume": 0.25}
    fund = load("fund", tables, as_of="2026-09-30", fund_weights=weights, fund_size=100_000_000)
    assert values(fund, "requirements", "member", "fund") == millions(A=70, B=30)


def test_irs_counts_affiliates_apart_in_cover_2(load):
    fund = irs(load, "member,group / A,G / B,G / C,", {"A": 1, "B": 1, "C": 1}, 200_000_000)
    assert fund.cover_2.loss[0] == 17  # A's 9 and B's 8, without C's 7
