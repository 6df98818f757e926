"""A fund review's statement to each member."""

from datetime import date, timedelta

from support import text_of

from clearinglib import exhibits
from clearinglib.core.calendar import format_date
from clearinglib.reporting.gate import letters

NAMES = dict(zip("ABCDEF", ["Alder", "Birch", "Cedar", "Damson", "Elm", "Fir"], strict=True))
FUNDS = dict(zip(NAMES, [30, 24, 16, 12, 10, 8], strict=True))
VOLUMES = dict(zip(NAMES, [30, 24, 14, 15, 11, 6], strict=True))
LOSSES = dict(zip(NAMES, [70, 50, 9, 8, 7, 6], strict=True))


def review(load, day="2026-06-30", firms="ABCDEF", **settings):
    """The fund goes from 100m to a Cover 2 of 120m, which is the loss of Alder and Birch."""
    tables = {
        "members": "member,name,fund" + "".join(f" / {m},{NAMES[m]},{FUNDS[m]}000000" for m in firms),
        "activity": "date,member,volume" + "".join(f" / {day},{m},{VOLUMES[m]}" for m in firms),
        "stress": "scenario,member,loss" + "".join(f" / s,{m},{LOSSES[m]}000000" for m in firms),
    }
    return load("fund", tables, as_of=day, fund_weights={"volume": 1}, member_sheets=True, **settings)


def test_a_statement_gives_shares_requirement_causes_and_what_is_due_and_names_nobody_else(load):
    fund = review(load, day=str(date.today() + timedelta(days=7)), anonymize=True, member_message="Ask Birch.")
    said = text_of(letters(fund)["D"])
    # 15% of 120m is 18m. The size adds a fifth of 12m, and the share adds 3% of 120m.
    for expected in ("15.0000%", "$18,000,000.00", "2,400,000.00", "3,600,000.00", "$49,500,000.00"):
        assert expected in said
    assert f"Please pay in $6,000,000.00 by {format_date(fund.deposits_due)}." in said
    assert [name for name in NAMES.values() if name in said] == ["Damson"]
    assert "you may withdraw $800,000.00" in text_of(letters(fund)["F"])


def test_a_late_statement_counts_from_its_own_date_and_page_one_gives_both_days(load, monkeypatch):
    monkeypatch.setattr("clearinglib.reporting.exhibits.letters.letter_date", lambda _: date(2020, 7, 9))
    fund = review(load, day="2020-06-30")
    # Two Business Days after Thursday 9 July is Monday 13 July.
    assert "within two Business Days of this statement, that is by 13 July 2020." in text_of(letters(fund)["D"])
    page_one = text_of(exhibits.summary(fund))
    assert "2 July 2020, counts from the review’s date" in page_one and "ask for payment by 13 July 2020." in page_one


def test_a_firm_that_sets_cover_2_cannot_work_out_the_others_loss(load):
    # 36m over 30% would give 120m, and Alder knows its own 70m. So would a rise of 6m on 30m.
    fund = review(load)
    said = text_of(letters(fund)["A"])
    assert "20% to 50%" in said and "30.0000%" not in said
    assert "These causes together" in said and "raised by the change in the fund’s size" in said
    assert "30.0000%" in text_of(letters(review(load, fund_size=125_000_000))["A"])


def test_shares_are_ranges_where_fewer_than_four_others_have_activity(load):
    said = text_of(letters(review(load, firms="ABCD", fund_size=125_000_000))["D"])
    assert "10% to 20%" in said and "18.07" not in said


def test_a_what_ifs_statement_asks_for_no_payment(load):
    said = text_of(letters(review(load).what_if(fund_buffer="50%"))["D"])
    assert "would be $27,000,000.00" in said and "Please pay" not in said
