"""Faults in the activity. A, B and C have steady days of 100, 80 and 70, and there are two seats in each category."""

import random

import drawn
import pandas as pd
import pytest
from support import flags, text_of

from clearinglib import exhibits
from clearinglib.exhibits.gate import letters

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


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        (without("2026-03", "B", "Energy"), "A seat depends on it. See B in Energy, on 22 days"),
        (without("2026-01", "B", "Energy"), "B would be mandated in place of C in Energy"),
        (without("2026-06", "B"), "B would be mandated in place of C in Rates"),
        (without("2026-01", "B"), "A firm is missing days"),  # it holds a mandate, so it has not just joined
        (without("2026-03", "A", "Energy"), "No seat depends on it, if those days were like the ones on either side"),
        (without("2026-03", category="Rates"), "A whole category has no rows on days when others do. No seat"),
        ([row for row in CLEAN if row[1] != "C" or row[0] < "2026-02"], "So many are missing that whether a seat"),
        (without("2026-04-02"), "1 of its 123 trading days has no rows (2 April 2026)"),
        (without("2026", "B", "Rates"), "holds a mandate has no rows at all in that category"),
        (without("2026-01", "C"), "seems to have joined within the window, so it is scored on fewer days. No seat"),
        (
            changed("2026-05-04", "C", 7000),
            "performance bond of $7,000, against a usual $70. With those days at their usual level, B would",
        ),
        (changed("2026-05", "B", "0.08"), "far out of line with its others, which were counted as given. No seat"),
        (
            [
                *CLEAN,
                *(
                    (*row[:3], 71, 70, 70)
                    for row in CLEAN
                    if row[0].startswith("2026-03") and row[1:3] == ("C", "Rates")
                ),
            ],
            "With only the last of each, B would be mandated in place of C in Rates",
        ),
        ([*CLEAN, *CLEAN], "repeat the key of another, and both were counted. No seat depends on it"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_a_fault_is_flagged_with_whether_a_seat_depends_on_it(select, rows, said):
    selection = select(rows)
    assert said in flags(selection) and "None." not in text_of(exhibits.summary(selection))


def test_a_month_that_is_sent_again_in_a_finer_extract_is_caught(select):
    finer = [*CLEAN, *((*row[:3], 5, 6, 7) for row in CLEAN)]
    again = [(*row[:3], 71, 70, 70) for row in CLEAN if row[0].startswith("2026-03") and row[1:3] == ("C", "Rates")]
    (row,) = select([*finer, *again]).data_checks.itertuples()
    assert (row.category, row.member, row.fault, row.days) == ("Rates", "C", "repeated", 22)


@pytest.mark.parametrize("times", [100, 0.01])
def test_a_month_in_another_unit_for_everyone_is_one_doubt_and_moves_no_seat_among_steady_firms(select, times):
    rows = [(*row[:3], f"{row[3] * times:.2f}", *row[4:]) if row[0].startswith("2026-04") else row for row in CLEAN]
    selection = select(rows)
    assert set(selection.data_checks.fault) == {"category_out_of_line"} and set(selection.data_checks.days) == {21}
    assert "as if in another unit. No seat depends on it" in flags(selection)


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
    assert "whether a seat depends on it cannot be told" in said and "No seat depends" not in said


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
