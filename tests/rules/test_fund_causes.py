"""The buffer, products' weights, and why each requirement changed."""

from dataclasses import replace
from decimal import Decimal

import pytest
from support import doubts, flags, millions, refusal, text_of, values, write

from clearinglib import exhibits
from clearinglib.core.errors import CheckError
from clearinglib.reports.fund.changes import changes_of
from clearinglib.rules import causes

DAY = {"as_of": "2026-09-30", "fund_weights": {"volume": 1}}


def activity(**volumes):
    return "date,member,volume / " + " / ".join(f"2026-09-30,{firm},{volume}" for firm, volume in volumes.items())


def review(load, members, size, tables=None, **volumes):
    return load("fund", {"members": members, "activity": activity(**volumes)} | (tables or {}), fund_size=size, **DAY)


def by_cause(fund):
    found = {str(cause): values(fund, "requirement_changes", "member", cause) for cause in causes.Cause}
    return {cause: amounts for cause, amounts in found.items() if amounts}


def test_the_buffer_is_added_to_cover_2_and_rounded_up(load):
    # 10% of 30,000,000.01 is 3,000,000.001, which rounds up to 3,000,000.01.
    stress = "scenario,member,loss / s,A,20000000.01 / s,B,10000000"
    tables = {"members": "member / A / B", "activity": activity(A=1, B=1), "stress": stress}
    fund = load("fund", tables, fund_buffer="10%", **DAY)
    assert values(fund, "requirements", "member", "fund") == dict.fromkeys("AB", Decimal("16500000.01"))
    assert "A buffer of 10% adds $3.0m" in text_of(exhibits.summary(fund))
    given = fund.what_if(fund_size=40_000_000)
    assert values(given, "requirements", "member", "fund") == millions(A=20, B=20)
    assert "no buffer is added" in flags(given)


def test_a_change_is_split_into_what_the_size_did_and_what_the_share_did(load):
    # The fund goes from 100m to 120m, so A's 60m would be 72m and B's 40m 48m. Each now has half, which is 60m.
    fund = review(load, "member,fund / A,60000000 / B,40000000", 120_000_000, A=1, B=1)
    assert by_cause(fund) == {"size": millions(A=12, B=8), "share": millions(A=-12, B=12)}
    assert "the fund's size changes its requirement by" in str(fund.explain("B"))


def test_a_member_that_stays_on_its_minimum_does_not_move_with_the_size(load):
    fund = review(load, "member,fund / A,60000000 / B,40000000 / C,500000", 110_000_000, A=60, B=40, C=0)
    assert by_cause(fund) == {"size": millions(A=6, B=4)}


def test_a_minimum_stops_a_fall(load):
    # Half the size takes C from 0.8m to 0.4m, and its minimum brings it back to 0.5m.
    fund = review(load, "member,fund / A,99200000 / C,800000", 50_000_000, A=992, C=8)
    assert by_cause(fund) == {"size": millions(A=-49.6, C=-0.4), "minimum": millions(C=0.1)}


def test_a_joiner_a_merger_and_a_leaver_are_not_taken_for_a_change_of_size(load):
    # The fund was 100m, with M's 20m and L's 10m, and still is. OLD merged long ago, so its fund is stale.
    members = (
        "member,fund,admitted,released,successor,merged / A,30000000,,,, / B,40000000,,,, / J,,2026-09-30,,,"
        " / M,20000000,,,A,2026-09-10 / L,10000000,,2026-09-05,, / OLD,9000000,,,B,2026-01-05"
    )
    fund = review(load, members, 100_000_000, A=55, B=40, J=5)
    assert by_cause(fund) == {"merger": millions(A=20), "joining": millions(J=5), "share": millions(A=5)}


def test_a_merger_that_is_already_in_the_successors_requirement_counts_once(load):
    members = "member,fund,successor,merged / A,30000000,, / B,50000000,, / M,20000000,A,2026-09-10"
    deposits = {"deposits": "date,member,fund / 2026-09-10,A,50000000 / 2026-09-10,M,0"}
    assert by_cause(review(load, members, 100_000_000, deposits, A=1, B=1)) == {}


def test_a_blank_earlier_requirement_is_not_zero(load):
    fund = review(load, "member,fund / A,60000000 / B,", 120_000_000, A=1, B=1)
    assert fund.requirement_changes.empty
    assert "No present requirement is given for B" in text_of(exhibits.requirements(fund))


@pytest.mark.parametrize("rulebook", ["irs-2012", "cds-2013"])
def test_a_review_that_is_repeated_finds_no_cause(load, rulebook):
    tables = {
        "members": "member / A / B / C",
        "exposures": "date,member,notional / 2026-09-30,A,70 / 2026-09-30,B,29 / 2026-09-30,C,1",
        "stress": "scenario,member,loss / s,A,400000000.01 / s,B,300000000 / s,C,7",
    }
    first = load("fund", tables, rulebook=rulebook, as_of="2026-09-30", fund_weights={"notional": 1})
    again = first.what_if(tables={"members": first.requirements})
    assert len(again.requirement_changes) == 3 and by_cause(again) == {}


def test_causes_that_do_not_add_up_stop_the_report(load):
    change = changes_of(review(load, "member,fund / A,60000000 / B,40000000", 120_000_000, A=1, B=1))["B"]
    with pytest.raises(CheckError):
        causes.check([replace(change, after=change.after + 1)])


WEIGHED = {
    "members": "member / A / B",
    "activity": "date,member,product,volume / 2026-09-30,A,es,1 / 2026-09-30,A,MES,5 / 2026-09-30,B,CL,1",
    "products": "product,category,weight / ES,Equities,2.5 / MES,,0.1 / CL,Energy,",
}


def test_a_products_weight_multiplies_its_volume_exactly(load):
    # A has 2.5 + 0.5 contracts, and B has 1.
    fund = load("fund", WEIGHED, fund_size=100_000_000, **DAY)
    assert values(fund, "requirements", "member", "fund") == millions(A=75, B=25)


def test_weights_need_each_rows_product_and_a_misspelt_one_is_doubted(tmp_path):
    settings = {"report": "fund", "fund_size": 100_000_000, **DAY}
    assert "no row here names its product" in refusal(
        write(tmp_path, WEIGHED | {"activity": activity(A=1)}, **settings)
    )
    misspelt = WEIGHED | {"products": "product,weight / EZ,2.5"}
    assert "products.weight: EZ" in doubts(write(tmp_path, misspelt, **settings))


def test_a_repeated_row_is_judged_at_its_products_weight(tmp_path):
    # With the repeat A has 5.5 of 6.5 contracts, which leaves B 10m of 65m. Without it B has a quarter, 16.25m.
    repeated = WEIGHED | {"activity": WEIGHED["activity"] + " / 2026-09-30,A,es,1"}
    raised = doubts(write(tmp_path, repeated, report="fund", fund_size=65_000_000, **DAY))
    assert any("requirement of B would be $6.3m higher" in message for message in raised.values())
