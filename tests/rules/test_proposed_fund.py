"""A review tests the fund that it proposes, beside the one that is deposited."""

from support import flags, millions, text_of, values

from clearinglib import exhibits

SETTINGS = {"as_of": "2026-06-30", "fund_weights": {"volume": 1}}
TABLES = {
    "members": "member,fund / Ash,100000000 / Birch,400000000 / Cedar,600000000",
    "activity": "date,member,volume / 2026-06-30,Ash,5 / 2026-06-30,Birch,60 / 2026-06-30,Cedar,35",
    "stress": "scenario,member,loss / Crash,Ash,590000000 / Crash,Birch,10000000 / Crash,Cedar,0",
}


def test_page_one_says_that_two_defaults_would_go_past_the_proposed_fund(load):
    # Ash's new 30m leaves 560m of its loss. With Birch gone too, CME's 100m and Cedar's 210m are 250m short.
    fund = load("fund", TABLES, **SETTINGS)
    said = text_of(exhibits.summary(fund))
    assert "with $600.0m to spare; as proposed, they would have $100.0m to spare" in said
    assert "The default of Ash and Birch in scenario “Crash” would use up" in said
    assert "with $250.0m still to find" in said
    assert "The proposed fund would meet Cover 2, yet" in flags(fund) and "Cover 2 is met, yet" not in flags(fund)


def test_a_size_that_is_given_can_fail_where_the_deposits_pass(load):
    fund = load("fund", TABLES, fund_size=400_000_000, **SETTINGS)
    assert values(fund, "proposed_adequacy", "scenario", "margin") == millions(Crash=-100)
    assert "The proposed fund would not meet Cover 2. It would be $100.0m short" in flags(fund)


def test_the_buffer_and_the_test_are_of_the_windows_worst_days(load):
    # Cover 2 peaks at 600m on the 26th, so the size is 660m: Ash 33m, Birch 396m and Cedar 231m. That day Birch and
    # Cedar take only their own deposits. On the 29th Ash leaves 467m, against CME's 100m and Cedar's 231m.
    losses = {"2026-01-05": (900, 0, 0), "2026-06-26": (0, 380, 220), "2026-06-29": (500, 0, 0)}
    stress = "date,scenario,member,loss"
    for day, amounts in losses.items():
        for member, loss in zip(("Ash", "Birch", "Cedar"), amounts, strict=True):
            stress += f" / {day},Crash,{member},{loss * 1_000_000}"
    fund = load("fund", TABLES | {"stress": stress}, fund_buffer="10%", **SETTINGS)
    assert values(fund, "requirements", "member", "fund") == millions(Ash=33, Birch=396, Cedar=231)
    assert values(fund, "proposed_adequacy", "scenario", "margin") == millions(Crash=160)
    said = text_of(exhibits.summary(fund))
    assert "Ash and Birch in scenario “Crash” on 29 June 2026 would use up" in said and "$136.0m still to find" in said


def test_the_second_default_that_exhausts_todays_fund_need_not_be_a_large_loser(load):
    # Ash leaves 700m. With Birch, the second loser, CME and Cedar meet it. With Cedar, only 500m is left.
    stress = "scenario,member,loss / Crash,Ash,800000000 / Crash,Birch,10000000 / Crash,Cedar,0"
    assert "Cover 2 is met, yet" in flags(load("fund", TABLES | {"stress": stress}, **SETTINGS))
