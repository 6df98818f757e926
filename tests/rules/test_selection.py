"""Three firms with 100 of margin and 100 of volume among them. X scores 0.40, Y 0.35 and Z 0.25."""

import random
from datetime import date
from decimal import Decimal
from fractions import Fraction

import drawn
import pytest
from support import CASES, flags, load_accepting, one_lot, refusal, text_of, values, write

import clearinglib as cl

HEAD = "date,member,category,performance_bond,volume,open_interest,account / "
TABLES = {
    "members": "member / X / Y / Z",
    "categories": "category,required_bidders / Energy,1",
    "activity": HEAD + "2026-06-30,X,Energy,60,20,5, / 2026-06-30,Y,Energy,20,50,5, / 2026-06-30,Z,Energy,20,30,5,",
}


@pytest.fixture
def select(load):
    return lambda tables=None, **settings: load("selection", TABLES | (tables or {}), as_of="2026-06-30", **settings)


def statuses(selection):
    return values(selection, "ranking", "member", "status")


def test_the_score_blends_margin_share_and_volume_share(select):
    assert values(select(), "ranking", "member", "score") == {
        "X": Decimal("0.4"),
        "Y": Decimal("0.35"),
        "Z": Decimal("0.25"),
    }


def test_a_factor_whose_total_is_zero_gives_everyone_zero(select):
    selection = select({"activity": HEAD + "2026-06-30,X,Energy,60,0,5, / 2026-06-30,Y,Energy,40,0,5,"})
    assert values(selection, "ranking", "member", "score") == {"X": Decimal("0.3"), "Y": Decimal("0.2")}


def test_a_tie_goes_to_the_larger_margin_share_and_is_flagged(select):
    selection = select({"activity": HEAD + "2026-06-30,X,Energy,1,2,5, / 2026-06-30,Y,Energy,2,1,5,"})
    assert list(selection.mandates.member) == ["Y"]
    assert "Scores tie at a category's cut" in flags(selection)


def test_a_categorys_assessment_beats_a_general_one_and_an_unassessed_firm_is_flagged(select):
    selection = select({"capabilities": "member,capable,category / X,yes, / X,no,Energy / Z,no,"})
    assert statuses(selection) == {"X": "not_capable", "Y": "mandated", "Z": "not_capable"}
    assert "assumed to be capable. See Y." in flags(selection)


@pytest.mark.parametrize(("expires", "status"), [("2026-06-30", "exempt"), ("2026-06-29", "mandated")])
def test_an_exemption_holds_unless_it_expired_before_the_review(select, expires, status):
    assert (
        statuses(select({"exemptions": f"member,category,status,expires / X,Energy,granted,{expires}"}))["X"] == status
    )


def test_a_removal_seats_the_next_reserve_and_an_addition_unseats_nobody(select):
    overrides = "member,category,action,reason / X,Energy,remove,Leaving / Z,Energy,add,Wanted"
    selection = select({"overrides": overrides, "mandates": "member,category / X,Energy"})
    assert statuses(selection) == {"X": "removed", "Y": "mandated", "Z": "mandated"}
    assert values(selection, "ranking", "member", "computed") == {"X": "mandated", "Y": "reserve", "Z": "reserve"}
    assert values(selection, "ranking", "member", "change") == {"X": "released", "Y": "added", "Z": "added"}


def test_in_an_otc_category_every_otc_member_with_open_interest_in_any_account_must_bid(select):
    tables = {
        "members": "member,otc / X,yes / Y,yes / Z,no",
        "categories": "category,required_bidders,otc / FX,0,yes",
        "activity": HEAD + "2026-06-30,X,FX,1,1,5,customer_swaps / 2026-06-30,Y,FX,9,9,0, / 2026-06-30,Z,FX,1,1,5,",
    }
    assert statuses(select(tables)) == {"X": "mandated", "Y": "ineligible", "Z": "ineligible"}


def test_a_shorter_window_leaves_eligibility_at_six_months(select):
    activity = HEAD + "2026-01-02,X,Energy,99,99,5, / 2026-06-30,X,Energy,2,2,0, / 2026-06-30,Y,Energy,1,1,5,"
    ranking = select({"activity": activity}, selection_months=3).ranking.iloc[0]
    assert (ranking.member, ranking.status, round(ranking.score, 3)) == ("X", "mandated", Decimal("0.667"))


def test_the_next_review_is_six_months_on(select):
    assert select().next_review == date(2026, 12, 31)


def test_a_close_call_is_solved_exactly(select):
    # X scores 0.2 + 0.4w and Y 0.5 - 0.3w, which meet at w = 3/7.
    assert [(c.weight, c.direction, c.leaves, c.enters) for c in select().calls] == [
        (Fraction(3, 7), "below", "X", "Y")
    ]


@pytest.mark.parametrize("seed", range(12))
def test_close_calls_give_the_list_at_every_weight(select, seed):
    draw, members = random.Random(seed), "ABCDEFG"
    rows = [("2026-06-30", m, "Energy", draw.randint(0, 6), draw.randint(0, 6), 1) for m in members]
    tables = {
        "activity": drawn.table(HEAD.removesuffix(",account / "), rows),
        "members": "member / " + " / ".join(members),
    }
    selection = select(tables | {"categories": "category,required_bidders / Energy,3"})
    for weight in (Fraction(n, 23) for n in range(24)):
        passed = [c for c in selection.calls if (c.weight >= weight if c.direction == "below" else c.weight <= weight)]
        if weight in (0, 1) or all(call.weight != weight for call in selection.calls):
            seated = [*selection.mandates.member, *(call.enters for call in passed)]
            for call in passed:
                seated.remove(call.leaves)
            assert set(seated) == set(selection.what_if(margin_weight=weight).mandates.member)


def test_mandates_feed_the_next_review_and_the_next_drill_unchanged(select, tmp_path):
    activity = HEAD + "2026-05-29,E,Energy,9,9,3, / 2026-06-01,E,Energy,9,9,7, / 2026-06-01,E,Energy,9,9,4,"
    tables = {"members": "member / E", "activity": activity}
    gone_flat = select(tables | {"activity": f"{activity} / 2026-06-30,E,Energy,9,9,0,"}).result("mandates").csv()
    assert gone_flat.splitlines()[1] == b"E,Energy,0,2026-06-30,2026-06-30"
    mandates = select(tables).result("mandates").csv()
    assert mandates.splitlines()[1] == b"E,Energy,11,2026-06-30,2026-06-01"
    assert list(select(tables | {"mandates": mandates}).ranking.change) == ["retained"]
    assert (
        values(load_accepting(one_lot(tmp_path, {"mandates": mandates})), "outcomes", "bidder", "outcome")["E"]
        == "failed_to_bid"
    )


def test_an_empty_window_is_an_error():
    assert "has no row from 1 July 2027 to 31 December 2027" in refusal(
        CASES / "selection" / "params.yaml", as_of="2027-12-31"
    )


def test_an_unknown_name_is_an_error_only_inside_the_window(select, tmp_path):
    with_an_old_row = select({"activity": TABLES["activity"] + " / 2025-12-31,GONE,Old,1,1,1,"})
    assert "1 outside the window" in text_of(cl.exhibits.completeness(with_an_old_row))
    tables = TABLES | {"activity": TABLES["activity"] + " / 2026-01-01,GONE,Energy,1,1,1,"}
    assert 'row 5, member: "GONE" is not in members' in refusal(
        write(tmp_path, tables, report="selection", as_of="2026-06-30")
    )


def test_sums_beyond_64_bits_stay_exact(select):
    rows = ["2026-06-30,X,Energy,9999999999999.99,1,1,"] * 10_000
    assert select({"activity": HEAD + " / ".join(rows)}).activity["Energy"]["X"].margin == (10**15 - 1) * 10_000


def test_after_a_removal_the_close_call_is_between_those_who_are_left(select):
    # Y and Z have the same margin share, so Y leads at every weight; at 1 they tie, and Y has the smaller id.
    selection = select({"overrides": "member,category,action,reason / X,Energy,remove,Leaving"})
    assert not selection.calls
    assert "Scores tie" in flags(selection.what_if(margin_weight=1))


def test_the_margin_weight_goes_to_margin_and_the_rest_to_volume(select):
    assert values(select(margin_weight=0.75), "ranking", "member", "score")["X"] == Decimal("0.5")  # 0.45 and 0.05


def test_each_volunteer_takes_a_seat_and_more_volunteers_than_seats_leave_none(select):
    volunteers = {"volunteers": "category,bidder / Energy,Z / Energy,Outside"}
    three = select(volunteers | {"categories": "category,required_bidders / Energy,3"})
    assert statuses(three) == {"X": "mandated", "Y": "reserve", "Z": "volunteer"}
    assert [(panel.seats, panel.shortfall) for panel in select(volunteers).panels] == [(0, 0)]


def test_the_shortfall_is_what_volunteers_and_mandates_leave_of_the_required_bidders(select):
    tables = {"categories": "category,required_bidders / Energy,6", "volunteers": "category,bidder / Energy,Outside"}
    assert select(tables).panels[0].shortfall == 2


def test_a_run_can_shut_the_gate_on_unassessed_firms(select):
    selection = select({"capabilities": "member,capable / Z,yes"}, unassessed_firms="fail")
    assert statuses(selection) == {"X": "not_capable", "Y": "not_capable", "Z": "mandated"}


@pytest.mark.parametrize(
    "elsewhere",
    [
        {"volunteers": "category,bidder / Metals,X"},
        {"overrides": "member,category,action,reason / Y,Metals,add,Needed"},
    ],
)
def test_a_volunteer_or_an_override_counts_only_in_its_own_category(select, elsewhere):
    selection = select(elsewhere | {"categories": "category,required_bidders / Energy,1 / Metals,1"})
    found = values(selection, "ranking", "category member", "status")
    assert [found["Energy", member] for member in "XYZ"] == ["mandated", "reserve", "reserve"]


def test_removing_a_firm_that_could_not_be_seated_leaves_its_status(select):
    tables = {
        "capabilities": "member,capable / X,no",
        "overrides": "member,category,action,reason / X,Energy,remove,Leaving",
    }
    assert statuses(select(tables)) == {"X": "not_capable", "Y": "mandated", "Z": "reserve"}


def test_there_is_no_tie_at_the_cut_when_the_first_reserve_scores_less(select):
    assert not select().ties
