"""Anomalies in the activity. A, B and C have steady days of 100, 80 and 70, and each category has two seats."""

import random

import drawn
import pandas as pd
import pytest
from support import flags, text_of

from clearinglib import exhibits
from clearinglib.reporting.gate import letters

HEAD = "date,member,category,performance_bond,volume,open_interest"
HOLIDAYS = ["2026-01-01", "2026-01-19", "2026-02-16", "2026-04-03", "2026-05-25", "2026-06-19"]
DAYS = [day for day in pd.bdate_range("2026-01-01", "2026-06-30").strftime("%Y-%m-%d") if day not in HOLIDAYS]
SIZES = {"A": 100, "B": 80, "C": 70}
CLEAN = [
    (day, firm, name, size, size, size) for day in DAYS for firm, size in SIZES.items() for name in ("Energy", "Rates")
]
TABLES = {
    "members": "member / A / B / C",
    "categories": "category,required_bidders / Energy,2 / Rates,2",
    "capabilities": "member,capable / A,yes / B,yes / C,yes",
    "mandates": "member,category / A,Energy / B,Energy / A,Rates / B,Rates",
}


@pytest.fixture
def select(load):
    def selection(rows=CLEAN, tables=None, **settings):
        given = TABLES | {"activity": drawn.table(HEAD, rows)} | (tables or {})
        return load("selection", given, as_of="2026-06-30", **settings)

    return selection


def without(start, firm="", category=""):
    """The rows less those whose date starts so."""
    return [
        row for row in CLEAN if not (row[0].startswith(start) and firm in ("", row[1]) and category in ("", row[2]))
    ]


def changed(start, firm, bond):
    return [
        (*row[:3], bond, *row[4:]) if row[0].startswith(start) and row[1:3] == (firm, "Energy") else row
        for row in CLEAN
    ]


def test_clean_data_with_an_exchange_holiday_raises_nothing(select):
    assert flags(select()) == ""


@pytest.mark.parametrize("seed", range(4))
def test_nor_do_noisy_days_or_a_firm_that_is_often_flat(select, seed):
    draw = random.Random(seed)
    rows = [
        (*row[:3], int(1000 * row[3] * draw.lognormvariate(0, 0.3)), int(row[4] * draw.lognormvariate(0, 1)), 5)
        for row in CLEAN
    ]
    rows += [(day, "D", "Rates", 0, draw.randint(1, 9), 0) for day in DAYS if day == DAYS[0] or draw.random() < 0.2]
    assert flags(select(rows, {"members": "member / A / B / C / D"})) == ""


def test_nor_does_an_extract_at_a_finer_grain_than_its_columns(select):
    assert flags(select([*CLEAN, *((*row[:3], 5, 6, 7) for row in CLEAN)])) == ""


def restated(month, firm, category):
    return [(*row[:3], 71, 70, 70) for row in CLEAN if row[0].startswith(month) and row[1:3] == (firm, category)]


def without_volume(firm, start, stop):
    return [(*row[:4], 0, row[5]) if row[1:3] == (firm, "Energy") and start <= row[0] < stop else row for row in CLEAN]


def short_id(value):
    return value[:30] if isinstance(value, str) else ""


@pytest.mark.parametrize(
    ("rows", "doubt", "said"),
    [
        (
            without("2026-03", "B", "Energy"),
            "member_gap: B, Energy, 22 days from 2026-03-02 to 2026-03-31",
            "B would be mandated in place of C in Energy",
        ),
        (without("2026-01", "B", "Energy"), "member_gap: B, Energy", "B would be mandated in place of C in Energy"),
        (without("2026-06", "B"), "member_gap: B, Rates", "B would be mandated in place of C in Rates"),
        (without("2026-01", "B"), "member_gap", "A firm is missing days"),  # it holds a mandate, so it is not new
        (without("2026", "B", "Rates"), "no_rows: B, Rates", "holds a mandate has no rows at all in that category"),
        (without("2026", category="Rates"), "no_rows: Rates", "nobody can be mandated in it"),
        ([row for row in CLEAN if row[0] > "2026-04"], "missing_days: 61 days", "we cannot tell their effect"),
        (
            [row for row in CLEAN if row[1] != "C" or not "2026-02" < row[0] < "2026-05"],
            "member_gap: C",
            "we cannot tell their effect",
        ),
        (
            changed("2026-05-04", "C", 7000),
            "out_of_line: C, Energy, performance_bond, 2026-05-04",
            "performance bond of $7,000, against a usual $70. With those days at their usual level, B would",
        ),
        (changed("2026", "A", "0.10"), "firm_out_of_line: A", "A would be mandated in place of C in Energy"),
        (changed("2026", "A", 0), "firm_out_of_line: A", "A would be mandated in place of C in Energy"),
        (
            [(*row[:5], 0) if row[1:3] == ("A", "Rates") else row for row in CLEAN],
            "zero_for_weeks: A, Rates, open_interest",
            "A would be mandated in place of C in Rates",
        ),
        (
            [
                *CLEAN,
                *(
                    (day, "C", "Rates", 70, 70, 70)
                    for day in pd.date_range("2026-01-03", "2026-06-27", freq="7D").strftime("%Y-%m-%d")
                ),
            ],
            "weekends: C, Rates, 26 days",
            "Without those rows, B would be mandated in place of C in Rates",
        ),
        (without_volume("B", "2026-02", "2026-04"), "zero_for_weeks: B, Energy, volume", "B would be mandated"),
        (
            [*CLEAN, *restated("2026-03", "C", "Rates")],
            "repeated: C, Rates",
            "With only the last of each, B would be mandated in place of C in Rates",
        ),
        ([*CLEAN, *restated("2026-03", "A", "Rates")], "repeated: A, Rates", "figures for those days rest on it"),
        ([*CLEAN, *((*row[:3], row[3] + 0.01, 1, 1) for row in CLEAN)], "repeated", "repeat the key of another"),
        (
            [(*row[:5], 0) if row[1:3] == ("A", "Rates") and row[0] > "2026-06" else row for row in CLEAN],
            "flat: A, Rates",
            "last held open interest in Rates on 29 May 2026",
        ),
    ],
    ids=short_id,
)
def test_an_anomaly_on_which_a_result_depends_is_a_doubt(select, rows, doubt, said):
    selection = select(rows)
    assert any(accepted.startswith(f"activity.{doubt}") for accepted in selection.settings.accept)
    assert said in text_of(exhibits.summary(selection))


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        (without("2026-03", "A", "Energy"), "A firm is missing days"),
        (without("2026-03", category="Rates"), "A whole category has no rows on days when others do"),
        (without("2026-04-02"), "1 of its 123 trading days has no rows (2 April 2026)"),
        (without("2026-01", "C"), "See C (from 2 February 2026)"),
        (changed("2026-05", "B", "0.08"), "far from its usual ones"),
        (without_volume("C", "2026-02", "2026-04"), "zero for weeks"),
    ],
    ids=short_id,
)
def test_an_anomaly_that_moves_no_seat_is_only_in_the_appendix(select, rows, said):
    selection = select(rows)
    assert flags(selection) == ""
    assert said in str(selection.notes[0]) and "no seat would move" in str(selection.notes[0])
    assert said in text_of(exhibits.appendix(selection))


@pytest.mark.parametrize(("first", "is_doubt"), [("2026-04-15", False), ("2026-04-01", True)])
def test_a_joiner_that_would_have_won_a_seat_is_a_doubt_only_if_it_may_lack_whole_months(select, first, is_doubt):
    rows = [*CLEAN, *((day, "D", "Rates", 95, 95, 95) for day in DAYS if day >= first)]
    selection = select(rows, {"members": "member / A / B / C / D"})
    assert bool(selection.settings.accept) == is_doubt and "D would be mandated in place of B" in flags(selection)


def test_a_small_firm_that_stops_is_no_doubt_but_its_effect_is_not_called_harmless(select):
    selection = select([row for row in CLEAN if row[1] != "C" or row[0] < "2026-02"])
    assert not selection.settings.accept and "We cannot tell its effect" in flags(selection)


def test_a_firm_whose_position_changes_with_no_volume_at_all_is_a_doubt(select):
    rows = [
        (*row[:4], 0, row[5] + place % 5) if row[1:3] == ("B", "Energy") else row for place, row in enumerate(CLEAN)
    ]
    assert "zero for weeks" in flags(select(rows))


def test_a_blank_account_beside_given_ones_is_a_doubt_if_a_seat_depends_on_it(select):
    def accepted(blank_for):
        rows = [(*row, "" if row[1] == blank_for else "proprietary") for row in CLEAN]
        return list(select(tables={"activity": drawn.table(f"{HEAD},account", rows)}).settings.accept)

    assert accepted("B")[0].startswith("activity.blank_account: B, Energy") and accepted("C") == []


def test_repeats_keeps_the_last_row_of_each_key(select):
    selection = select([*CLEAN, *restated("2026-03", "C", "Rates")], repeats={"activity": "last"})
    bond = selection.ranking.set_index(["category", "member"]).performance_bond["Rates", "C"]
    assert bond == 70 * 123 + 22 and not selection.doubts


@pytest.fixture
def review(load):
    def fund(rows, members="member / A / B / C"):
        tables = {"members": members, "activity": drawn.table(HEAD, rows)}
        weights = {"performance_bond": 0.5, "volume": 0.5}
        return load("fund", tables, as_of="2026-06-30", fund_size=250_000_000, fund_weights=weights)

    return fund


@pytest.mark.parametrize(
    ("rows", "doubt"),
    [
        (CLEAN, None),
        (without("2026-05-04"), None),
        (without("2026-05", "B", "Energy"), "activity.member_gap"),
        ([*CLEAN, *restated("2026-05", "C", "Rates")], "activity.repeated"),
        (changed("2026-05-04", "C", 70_000), "activity.out_of_line"),
        (changed("2026", "A", "0.10"), "activity.firm_out_of_line"),
        (without_volume("B", "2026-05", "2026-06"), "activity.zero_for_weeks"),
    ],
    ids=short_id,
)
def test_a_fund_review_gets_the_same_checks(review, rows, doubt):
    assert [found.topic for found in review(rows).doubts] == ([doubt] if doubt else [])


def test_a_member_whose_part_of_the_fund_leaps_is_a_doubt(review):
    fund = review(CLEAN, "member,fund / A,12e7 / B,12e7 / C,1e7")
    assert [doubt.id for doubt in fund.doubts] == ["activity.leap: C"]


def test_a_member_with_a_fund_above_the_minimum_and_no_rows_is_a_doubt(review):
    fund = review(CLEAN, "member,fund / A,9e7 / B,8e7 / C,7e7 / D,6e7 / E,500000")
    assert [doubt.id for doubt in fund.doubts] == ["activity.no_rows: D"]


def test_a_month_that_is_sent_again_in_a_finer_extract_is_caught(select):
    finer = [*CLEAN, *((*row[:3], 5, 6, 7) for row in CLEAN)]
    (row,) = select([*finer, *restated("2026-03", "C", "Rates")]).data_checks.itertuples()
    assert (row.category, row.member, row.fault, row.days) == ("Rates", "C", "repeated", 22)


@pytest.mark.parametrize("times", [100, 0.01])
def test_a_month_in_another_unit_for_everyone_is_a_doubt_even_if_no_seat_moves(select, times):
    rows = [(*row[:3], f"{row[3] * times:.2f}", *row[4:]) if row[0].startswith("2026-04") else row for row in CLEAN]
    selection = select(rows)
    assert set(selection.data_checks.fault) == {"category_out_of_line"} and set(selection.data_checks.days) == {21}
    assert "as if in another unit" in flags(selection) and selection.settings.accept


def test_a_busy_firm_in_a_week_when_all_are_busy_is_not_out_of_line(select):
    times = {"A": 14, "B": 3, "C": 3}
    rows = [(*row[:4], row[4] * times[row[1]], row[5]) if row[0] == "2026-03-12" else row for row in CLEAN]
    assert flags(select(rows)) == ""


def test_a_firm_that_is_often_flat_has_not_joined_and_lacks_no_days(select):
    spells = [*DAYS[20:40], *DAYS[50:]]
    rows = [*CLEAN, *((day, "D", "Rates", 95, 95, 0 if day == DAYS[39] else 95) for day in spells)]
    assert select(rows, {"members": "member / A / B / C / D"}).data_checks.empty


def test_a_list_that_starts_after_the_next_review_is_flagged(select):
    assert "only after the next review is due" in flags(select(effective_from="2027-01-04"))


def test_a_firm_owes_no_rows_after_it_has_merged_or_withdrawn(select):
    rows = without("2026-06", "C")
    assert flags(select(rows, {"members": "member,successor / A, / B, / C,A"})) == ""
    assert "missing" not in flags(select(rows, {"members": "member,withdrawn / A, / B, / C,2026-05-29"}))


def test_with_the_desks_scores_no_seat_is_called_safe(select):
    scores = drawn.table("member,category,score", [(firm, name, 1) for firm in SIZES for name in ("Energy", "Rates")])
    said = flags(select(without("2026-03", "A"), {"scores": scores}))
    assert "We cannot tell its effect" in said and "no seat would move" not in said


@pytest.mark.parametrize(
    ("tables", "said"),
    [
        ({"members": "member,group / A,G / B,G / C,"}, "See A and B (G) in Energy"),
        (
            {"volunteers": "category,bidder / Rates,C", "capabilities": "member,capable / C,no"},
            "volunteer is assessed as not",
        ),
        (
            {"exemptions": "member,category,status,expires / A,Rates,granted,2026-12-30"},
            "A would be mandated in place of C",
        ),
    ],
)
def test_page_one_has_an_exception_for(select, tables, said):
    assert said in flags(select(tables=tables))


@pytest.mark.parametrize("row", ["A,Rates,granted,2026-12-31", "C,Rates,granted,2026-07-01"])
def test_an_exemption_that_lasts_the_term_or_costs_no_seat_is_none(select, row):
    assert flags(select(tables={"exemptions": f"member,category,status,expires / {row}"})) == ""


def test_resilience_tests_the_group_that_holds_most_seats(select):
    rows = [*CLEAN, *((day, "D", "Energy", 60, 60, 60) for day in DAYS)]
    said = text_of(exhibits.seats(select(rows, {"members": "member,group / A, / B, / C,G / D,G"})))
    assert "If A defaulted with its two seats, both categories would be short of bidders" in said


def test_a_notice_gives_its_products(select):
    tables = {"products": "product,category / ZN,Rates / SR3,Rates"}
    said = text_of(letters(select(tables=tables))["A"])
    assert "Rates: SR3 and ZN." in said


def test_only_the_firm_that_asked_is_told_that_its_exemption_is_undecided(select):
    notices = letters(select(tables={"exemptions": "member,category,status / A,Rates,requested"}))
    assert "Your request to be exempt in Rates has not been decided" in text_of(notices["A"])
    assert "Your request" not in text_of(notices["B"])
