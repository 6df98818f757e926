"""A desk's own formula, its ways of filling seats, and a membership that changes."""

import random
from decimal import Decimal
from fractions import Fraction

import drawn
import pandas as pd
import pytest
from support import flags, refusal, text_of, values, write

import clearinglib as cl
from clearinglib.reports.selection.stability import growth_needed
from clearinglib.runs.verify import verify_run

HEAD = "date,member,category,performance_bond,volume,open_interest"
# On bond alone, A to F score 6, 5, 4, 3, 2 and 1 in 21.
SIX = {
    "members": "member / A / B / C / D / E / F",
    "categories": "category,required_bidders / Rates,3",
    "activity": drawn.table(HEAD, [("2026-06-30", firm, "Rates", 6 - n, 0, 1) for n, firm in enumerate("ABCDEF")]),
}
# Peaks are 50, 90 and 60. Daily totals of volume are 10 and 10; 30 and 10; and 20.
DAYS = (
    f"{HEAD} / 2026-06-29,A,Rates,50,10,1 / 2026-06-30,A,Rates,50,10,1 / 2026-06-29,B,Rates,5,30,1 / "
    "2026-06-30,B,Rates,45,5,3 / 2026-06-30,B,Rates,45,5,3 / 2026-06-30,C,Rates,60,20,1"
)
SCORES = "member,category,score / A,Rates,-1 / B,Rates,2.5 / C,Rates,3 / D,Rates,7 / E,Rates,7 / F,Rates,1e-3"


@pytest.fixture
def select(load):
    return lambda tables=None, **settings: load("selection", SIX | (tables or {}), as_of="2026-06-30", **settings)


@pytest.fixture
def refused(tmp_path):
    def said(tables=None, **settings):
        return refusal(write(tmp_path, SIX | (tables or {}), report="selection", as_of="2026-06-30", **settings))

    return said


def seated(selection):
    return "".join(selection.mandates.member)


def holders(firms):
    return {"mandates": "member,category / " + " / ".join(f"{firm},Rates" for firm in firms)}


@pytest.mark.parametrize(
    ("column", "measure", "scores"),
    [
        ("performance_bond", "peak", ("0.25", "0.45", "0.3")),  # of a day's total, and not of a row
        ("volume", "active_mean", ("0.2", "0.4", "0.4")),
        ("volume", "sum", ("0.25", "0.5", "0.25")),
        ("open_interest", "sum", ("0.2", "0.7", "0.1")),
    ],
)
def test_a_factor_is_a_share_of_a_measure_of_daily_totals(select, column, measure, scores):
    selection = select({"activity": DAYS}, factors={column: {"weight": 1, "measure": measure}})
    assert values(selection, "ranking", "member", "score") == dict(zip("ABC", map(Decimal, scores), strict=True))


def test_the_ranking_trace_and_readings_follow_the_factors(select):
    factors = {"performance_bond": {"weight": "80%", "measure": "peak"}, "open_interest": "20%"}
    selection = select({"activity": DAYS}, factors=factors)
    first = selection.ranking.iloc[0]
    assert (first.member, first.score, first.margin_share) == ("B", Decimal("0.5"), Decimal("0.45"))
    assert (first.performance_bond, first.open_interest) == (90, 7)
    assert "peak performance bond of 90.00 is 45% of all, at a weight of 80%" in str(selection.explain("B"))
    assert set(selection.alternative_readings().setting) == {"factors", "selection_months"}
    assert "weighting peak daily margin 80% and open interest 20%" in text_of(cl.exhibits.summary(selection))


def test_the_desks_scores_replace_the_formula_and_a_tie_goes_to_the_larger_margin(select):
    selection = select({"scores": SCORES})
    assert "".join(selection.ranking.member) == "DECBFA" and seated(selection) == "DEC"
    assert selection.close_calls.empty and selection.stability.empty and not selection.readings
    assert "our assumption" not in text_of(cl.exhibits.summary(selection)).partition("The list to approve")[0]


def test_only_a_firm_that_could_be_seated_needs_a_score(select, refused):
    without_a = {"scores": SCORES.replace("A,Rates,-1 / ", "")}
    assert 'scores.csv: There is no score in "Rates" for "A", which could be seated' in refused(without_a)
    assert seated(select(without_a | {"capabilities": "member,capable / A,no"})) == "DEC"


@pytest.mark.parametrize(
    ("tables", "settings", "said"),
    [
        ({}, {"factors": {"volume": "40%", "open_interest": "50%"}}, "factors: The weights add up to 90%"),
        ({}, {"factors": {"volume": {"measure": "peak"}}}, "In volume: It has no weight"),
        ({}, {"factors": {"volume": {"weight": 1, "measure": "max"}}}, "Write one of: sum, peak, active_mean"),
        ({}, {"factors": {"volume": 1}, "margin_weight": 0.5}, "Only one of margin_weight, factors and scores"),
        ({"scores": SCORES}, {"factors": {"volume": 1}}, "factors: The score is also set by scores.csv"),
        ({}, {"mandate_above": 15}, "A score runs from 0 to 1"),
        (
            {"members": "member,successor / A,B / B,C / C,B / D, / E, / F,"},
            {},
            'row 3, successor: The successors go in a circle: "B" to "C" to "B"',
        ),
        ({"members": "member,successor / A,A / B, / C, / D, / E, / F,"}, {}, 'circle: "A" to "A"'),
        ({"mandates": "member,category / GONE,Rates"}, {}, "with its `successor` or `withdrawn` if it has gone"),
    ],
)
def test_a_contradiction_is_refused(refused, tables, settings, said):
    assert said in refused(tables, **settings)


@pytest.mark.parametrize(
    ("held_by", "buffer", "expected"),
    [("D", 0, "ABC"), ("D", 1, "ABD"), ("E", 1, "ABC"), ("CD", 1, "ABC"), ("DE", 2, "ADE"), ("DEF", 9, "DEF")],
)
def test_a_holder_within_the_buffer_keeps_its_seat(select, held_by, buffer, expected):
    assert seated(select(holders(held_by), incumbent_buffer=buffer)) == expected


def test_a_firm_is_passed_over_while_its_group_is_full_and_a_volunteer_does_not_count(select):
    members = {"members": "member,group / A,G / B,G / C,G / D, / E, / F,"}
    assert seated(select(members, seats_per_group=1)) == "ADE"
    assert seated(select(members | {"volunteers": "category,bidder / Rates,A"}, seats_per_group=1)) == "BD"


def test_a_score_at_the_threshold_is_mandated_beyond_the_seats_and_within_the_group_limit(select):
    members = {"members": "member,group / A,G / B, / C, / D,G / E, / F,"}
    selection = select(members, margin_weight=1, mandate_above=str(2 / 21 - 1e-9), seats_per_group=1)
    assert seated(selection) == "ABCE" and list(selection.seats.mandated) == [4]
    assert seated(select({"scores": SCORES}, mandate_above=2.5)) == "DECB"


def test_under_a_buffer_a_removal_moves_nobody_but_the_next_reserve(select):
    removing = "member,category,action,reason / {},Rates,remove,Why"
    assert seated(select(holders("E") | {"overrides": removing.format("D")}, incumbent_buffer=1)) == "ABC"
    assert seated(select(holders("E") | {"overrides": removing.format("A")}, incumbent_buffer=1)) == "BCD"


def test_close_calls_are_solved_only_where_they_hold(select):
    # A has shares of 0.25 and 0.25, B of 0.45 and 0.5, and C of 0.3 and 0.25: A and C tie at no weight on the bond.
    tables = {"activity": DAYS, "categories": "category,required_bidders / Rates,2"}
    factors = {"performance_bond": {"weight": 0.5, "measure": "peak"}, "volume": 0.5}
    assert [(call.weight, call.leaves, call.enters) for call in select(tables, factors=factors).calls] == [
        (0, "C", "A")
    ]
    buffered = select(tables, factors=factors, incumbent_buffer=1)
    assert not buffered.calls and "No seat changes hands" not in text_of(cl.exhibits.close_calls(buffered))


def test_activity_and_mandates_pass_along_a_chain_before_any_measure_is_taken(select):
    tables = holders("F") | {
        "members": "member,successor / A, / B, / C, / D, / E,D / F,E",
        "volunteers": "category,bidder / Rates,F",
        "exemptions": "member,category,status / E,Rates,granted",
        "categories": "category,required_bidders / Rates,2",
    }
    selection = select(tables, factors={"performance_bond": {"weight": 1, "measure": "peak"}})
    assert seated(selection) == "AD" and values(selection, "ranking", "member", "performance_bond")["D"] == 6
    assert values(selection, "ranking", "member", "change") == {"A": "added", "D": "retained"}
    assert values(selection, "ranking", "member", "status")["F"] == "ineligible"
    assert "activity.csv rows 5, 6, 7" in str(selection.explain("D"))


@pytest.mark.parametrize(("day", "expected", "is_said"), [("2026-06-30", "BCD", True), ("2026-07-01", "ABC", False)])
def test_a_firm_that_has_withdrawn_by_the_review_is_ineligible_and_flagged(select, day, expected, is_said):
    selection = select({"members": f"member,withdrawn / A,{day} / B, / C, / D, / E, / F,"})
    assert seated(selection) == expected and ("withdraw" in flags(selection)) is is_said


PRODUCTS = {
    "products": "product,category / ZN,Rates / LBR,",
    "activity": f"{HEAD},product / 2026-06-30,A,,1,0,1,zn / 2026-06-30,B,,9,0,1,LBR / 2026-06-30,C,Rates,3,0,1,LBR",
}


def test_a_product_gives_the_category_where_the_row_has_none(select):
    selection = select(PRODUCTS)
    assert values(selection, "ranking", "member", "margin_share") == {"A": Decimal("0.25"), "C": Decimal("0.75")}
    assert "1 in products that are out of scope (LBR)" in text_of(cl.exhibits.completeness(selection))
    moved = selection.what_if(tables={"products": pd.DataFrame({"product": ["ZN", "LBR"], "category": "Rates"})})
    assert seated(moved) == "BCA" and seated(selection) == "CA"


def test_a_product_in_neither_table_is_an_error_only_inside_the_window(select, refused):
    assert select(PRODUCTS | {"activity": PRODUCTS["activity"] + " / 2025-12-31,A,,1,0,1,ZB"}).checks
    said = refused(PRODUCTS | {"activity": PRODUCTS["activity"] + " / 2026-06-01,A,,1,0,1,ZB"})
    assert 'row 5, product: "ZB" is not in products' in said
    assert "category" in refused(PRODUCTS | {"products": "product,category"})


def test_the_desks_rulebook_holds_the_formula_and_the_report_cites_it(select, tmp_path):
    (tmp_path / "desk.yaml").write_text(
        "extends: base\nprovisions:\n"
        "  factors: {value: {performance_bond: {weight: 1, measure: peak}}, cites: Guidelines 2.1, basis: guidelines}\n"
        "  incumbent_buffer: {value: 1, cites: Guidelines 2.4, basis: guidelines}\n"
    )
    selection = select(holders("D"), rulebook=str(tmp_path / "desk.yaml"))
    assert seated(selection) == "ABD" and "the desk’s own (Guidelines 2.1)" in text_of(cl.exhibits.summary(selection))
    assert set(selection.alternative_readings().setting) == {"selection_months"}
    hidden = selection.what_if(anonymize=True)
    assert "peak" not in text_of([*cl.exhibits.summary(hidden), *cl.exhibits.appendix(hidden)])


def test_scores_from_pandas_make_a_run_that_verifies_and_is_no_what_if(select, tmp_path):
    selection = select(margin_weight=1)
    rows = selection.counted_activity()
    own = selection.with_scores(
        rows.assign(score=1 / rows.performance_bond.astype(float))[["member", "category", "score"]]
    )
    run = cl.run(own, tmp_path / "run", "xlsx")
    assert seated(cl.load(run)) == "FED" and verify_run(run) == [] and not cl.load(run).edits


def test_a_what_if_may_swap_one_formula_for_another(select):
    by_factors = select({"activity": DAYS}, margin_weight=1).what_if(factors={"open_interest": 1})
    assert seated(by_factors) == "BAC" and seated(by_factors.what_if(margin_weight=1)) == "ABC"


def drawn_review(draw):
    firms = "ABCDEFG"
    rows = [
        (
            f"2026-0{month}-{day}",
            firm,
            "Rates",
            draw.randint(0, 40) * 1000,
            draw.randint(0, 9) * 1000,
            draw.randint(0, 2),
        )
        for month in range(1, 7)
        for day in (10, 11)
        for firm in firms
        if draw.random() < 0.6
    ]
    tables = holders(draw.sample(firms, 3)) | {
        "members": drawn.table("member,group", [(firm, draw.choice(["", "", "G", "H"])) for firm in firms]),
        "overrides": f"member,category,action,reason / {draw.choice(firms)},Rates,{draw.choice(['add', 'remove'])},Why",
    }
    measures = [draw.choice(["sum", "peak", "active_mean"]) for _ in range(2)]
    settings = {
        "factors": {
            "performance_bond": {"weight": 0.7, "measure": measures[0]},
            "volume": {"weight": 0.3, "measure": measures[1]},
        },
        "incumbent_buffer": draw.choice([0, 1]),
        "seats_per_group": draw.choice([None, 1]),
    }
    return rows, tables, settings


@pytest.mark.parametrize("seed", range(8))
def test_stability_is_the_review_run_again_without_each_month(select, seed):
    rows, tables, settings = drawn_review(random.Random(seed))
    selection = select(tables | {"activity": drawn.table(HEAD, rows)}, **settings)
    expected = dict.fromkeys(seated(selection), 0)
    for month in "123456":
        kept = drawn.table(HEAD, [row for row in rows if row[0][6] != month])
        for firm in seated(select(tables | {"activity": kept}, **settings)):
            expected[firm] = expected.get(firm, 0) + 1
    assert {row.member: (row.seated, row.of) for row in selection.stability.itertuples()} == {
        firm: (count, 6) for firm, count in expected.items()
    }


@pytest.mark.parametrize("seed", range(8))
def test_the_growth_that_a_reserve_needs_seats_it_and_a_step_less_does_not(select, seed):
    rows, tables, settings = drawn_review(random.Random(seed))
    ((_, reserve, growth),) = growth_needed(select(tables | {"activity": drawn.table(HEAD, rows)}, **settings))
    for rise, is_enough in ((growth.needed, True), (growth.needed - Fraction(1, 1000), False)):
        grown = [
            (day, firm, name, *(int(figure * (1 + rise * (firm == reserve.member))) for figure in figures), interest)
            for day, firm, name, *figures, interest in rows
        ]
        after = select(tables | {"activity": drawn.table(HEAD, grown)}, **settings)
        assert (reserve.member in seated(after)) is is_enough
