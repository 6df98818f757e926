"""Which categories are mandatory, who is fit to bid, and what members are told (914; 24-346 sections A and B)."""

from dataclasses import replace
from datetime import date
from decimal import Decimal
from itertools import product
from types import SimpleNamespace

import pytest
from support import flags, refusal, text_of, values, write

import clearinglib as cl
from clearinglib import exhibits
from clearinglib.core.errors import CheckError
from clearinglib.reporting import gate
from clearinglib.reporting.exhibits.revision import corrects_advisory
from clearinglib.reports.selection.categories import reviews_of
from clearinglib.rules import categories


def activity(*rows):
    """Each row is `member,category,figure[,account]`. The figure is its bond, volume and open interest on one day."""
    lines = ["date,member,category,performance_bond,volume,open_interest,account"]
    for row in rows:
        member, category, figure, account = f"{row},".split(",")[:4]
        lines.append(f"2026-06-30,{member},{category},{figure},{figure},{figure},{account}")
    return " / ".join(lines)


TABLES = {
    "members": "member / Ash / Birch / Cedar",
    "categories": "category,required_bidders / Energy,2",
    "activity": activity("Ash,Energy,50", "Birch,Energy,30", "Cedar,Energy,20"),
}
THREE = {
    "categories": "category,required_bidders,mandatory,reason / Energy,2,, / Metals,1,, / Rates,1,no,Ash asked",
    "activity": activity(
        *(
            f"{firm},{name},{size}"
            for name in ("Energy", "Metals", "Rates")
            for firm, size in (("Ash", 50), ("Birch", 30), ("Cedar", 20))
        )
    ),
    "mandates": "member,category / Ash,Metals / Ash,Rates",
    "volunteers": "category,bidder / Metals,Cedar",
}


@pytest.fixture
def select(load):
    return lambda tables=None, **settings: load("selection", TABLES | (tables or {}), as_of="2026-06-30", **settings)


def rows(frame, columns):
    return [tuple(row) for row in frame[columns.split()].to_numpy().tolist()]


def page_one(selection):
    return text_of(exhibits.summary(selection))


def test_energy_is_added_with_three_seats_and_four_bidders_would_be_left(select):
    # K's 240 of Energy's 600 is mostly its customers', which the score ignores and the evidence counts.
    energy = [
        "K,Energy,40",
        "K,Energy,200,customer_futures",
        "A,Energy,150",
        "B,Energy,110",
        "C,Energy,60",
        "D,Energy,40",
    ]
    selection = select(
        {
            "members": "member / K / A / B / C / D",
            "categories": "category,required_bidders / Energy,5 / Metals,0",
            "volunteers": "category,bidder / Energy,K / Energy,Outsider",
            "activity": activity(*energy, "A,Metals,400"),
        }
    )
    review = list(selection.category_review.iloc[0])
    assert review == ["Energy", True, True, "added", 5, 2, Decimal("0.6"), "K", Decimal("0.4"), 4]
    assert list(selection.mandates.member) == ["A", "B", "C"]


def test_affiliates_are_one_group_in_the_evidence(select):
    tables = {"members": "member,group / Ash, / Birch,BC / Cedar,BC"}
    selection = select(tables | {"activity": activity("Ash,Energy,40", "Birch,Energy,35", "Cedar,Energy,25")})
    assert rows(selection.category_review, "largest largest_share bidders_left") == [("BC", Decimal("0.6"), 1)]


def test_a_category_is_mandatory_where_volunteers_are_too_few_unless_it_is_marked(select):
    selection = select(THREE, mandate_above=0.5)  # which Ash reaches everywhere, and which Rates ignores
    assert rows(selection.category_review, "proposed mandatory change") == [
        (True, True, "added"),
        (False, True, "retained"),
        (True, False, "removed"),
    ]
    assert selection.obligations("Ash") == ["Energy", "Metals"]
    assert "not mandatory, though its volunteers are too few. Rates has 0 of the 1" in flags(selection)


def test_page_one_says_why_for_each_category_and_each_firm(select):
    said = page_one(select(THREE))
    assert "Energy is mandatory, as volunteers are too few. Metals is not mandatory, as volunteers are enough." in said
    assert "Rates is not mandatory, by decision (“Ash asked”). Energy is added; Metals and Rates are removed." in said
    assert "adds Ash (Energy) and Birch (Energy), for scoring above the cut." in said
    assert "Ash (Metals), as volunteers are enough. It releases Ash (Rates), as the category is no longer" in said
    assert "Mandates in one category" in said
    assert "fill the shortfall" not in said


def test_a_what_if_and_an_anonymous_edition_follow_the_categories(select):
    changed = select(THREE).what_if(seats={"Metals": 2, "Rates": 3})
    assert list(changed.category_review.change) == ["added", "retained", "removed"]
    said = page_one(select(THREE, anonymize=True))
    assert "two mandates in one category" in said
    assert "Bidding is mandatory in Energy. Energy is added. Metals and Rates are removed." in said
    assert "Ash" not in said


def test_a_mandate_in_a_category_that_is_not_mandatory_fails_a_check(select):
    (review,) = reviews_of(select())
    with pytest.raises(CheckError):
        categories.check([replace(review, ground=categories.Ground.ENOUGH)])


def test_a_revised_edition_says_what_becomes_of_the_advisory(select):
    earlier = select(THREE)
    revision = SimpleNamespace(earlier=earlier)
    assert not corrects_advisory(select(THREE, title="Retitled"), revision)
    assert corrects_advisory(earlier.what_if(seats={"Metals": 2}), revision)


def test_an_otc_category_is_always_mandatory(select):
    tables = {"members": "member,otc / Ash,yes / Birch,yes / Cedar,yes"}
    selection = select(tables | {"categories": "category,required_bidders,otc,mandatory / Energy,0,yes,no"})
    assert rows(selection.category_review, "proposed mandatory") == [(False, True)]
    assert len(selection.mandates) == 3
    assert "but the rules make it so" in flags(selection)


def test_nobody_can_be_added_to_a_category_that_is_not_mandatory(tmp_path):
    tables = TABLES | THREE | {"overrides": "member,category,action,reason / Birch,Rates,add,Wanted"}
    assert "nobody can be added" in refusal(write(tmp_path, tables, report="selection", as_of="2026-06-30"))


def test_the_advisory_gives_the_changes_and_names_no_firm(select):
    said = text_of(gate.advisory(select(THREE, contact="Birch’s desk", title="After Cedar")))
    assert "Bidding becomes mandatory in Energy. Bidding is no longer mandatory in Metals and Rates." in said
    assert not any(firm in said for firm in ("Ash", "Birch", "Cedar"))
    assert gate.advisory(select({"mandates": "member,category / Cedar,Energy"})) == []


@pytest.mark.parametrize(
    ("assessments", "expected"),
    [
        ("Ash,no,,2026-03-02,", [(date(2026, 3, 2), None)]),
        ("Ash,no,,2026-03-02,2026-06-30", [(date(2026, 3, 2), date(2026, 6, 30))]),
        ("Ash,no,,2026-03-02,2026-07-01", [(date(2026, 3, 2), None)]),
        ("Ash,no,,2026-03-02,2026-03-03 / Ash,no,,2026-05-04,", [(date(2026, 3, 2), date(2026, 3, 3))]),
        ("Ash,no,,2026-03-02, / Ash,yes,,2026-05-04,", [(date(2026, 3, 2), None)]),
        ("Ash,no,,2025-03-03, / Ash,yes,,2025-05-05,", []),
        ("Ash,yes,Energy,2026-01-05, / Ash,no,,2026-03-02,", []),
        ("Ash,no,,2026-07-01,", []),
        ("Birch,no,,2026-03-02,", []),
    ],
)
def test_a_change_of_capability_that_was_not_notified_by_the_review_is_a_finding(select, assessments, expected):
    selection = select(
        {
            "mandates": "member,category,as_of / Ash,Energy,2025-12-31",
            "capabilities": f"member,capable,category,assessed,notified / {assessments}",
        }
    )
    assert [row[2:] for row in selection.result("capability_changes").rows] == expected
    is_unreported = any(notified is None for _, notified in expected)
    assert ("had not reported the change (914.3). See Ash in Energy." in flags(selection)) == is_unreported


DRILL = {
    "members": "member,fund / A,100 / B,100 / C,100 / D,100",
    "defaults": "defaulter,date / D,2026-03-02",
    "accounts": "defaulter,account,performance_bond,loss / D,proprietary,0,10",
    "lots": "lot,defaulter,account,category,performance_bond / L,D,proprietary,Energy,10",
    "bids": "lot,bidder,price / L,C,0",
    "mandates": "member,category / A,Energy / B,Energy",
}


def test_a_drill_finds_a_change_that_was_not_notified_and_a_notice_excuses_nothing(load):
    capabilities = "member,capable,assessed,notified / A,no,2026-02-02,2026-02-03 / B,no,2026-02-02,2026-03-03"
    drill = load("drill", DRILL | {"capabilities": capabilities}, prices="bidder_pays")
    assert values(drill, "outcomes", "bidder", "outcome") == {"A": "failed_to_bid", "B": "failed_to_bid", "C": "won"}
    assert "had not reported the change (914.3). See B in Energy." in flags(drill)
    assert "we had no notice from you" in text_of(gate.letters(drill)["B"])


def test_an_agent_that_serves_too_many_members_is_a_finding(load, select):
    agents = {"agents": "member,agent,refused / A,Elm, / B,Elm, / C,Elm,yes / C,Fir,"}
    drill = load("drill", DRILL | agents, prices="bidder_pays")
    assert "agent" not in flags(drill) + flags(drill.what_if(members_per_agent=2))
    assert "1 agent serves more than 1 member. See Elm (for A and B)." in flags(drill.what_if(members_per_agent=1))
    agents = {"agents": "member,agent,notified / Ash,Elm, / Birch,Elm,2026-06-30 / Cedar,Elm,2026-07-01"}
    assert "See Elm (for Ash and Birch)." in flags(select(agents, members_per_agent=1))


def test_a_request_for_exemption_is_shown_with_its_evidence_and_decides_nothing(select):
    selection = select({"exemptions": "member,category,status,ground / Birch,Energy,requested,disproportionate"})
    assert list(selection.exemption_evidence.iloc[0]) == ["Birch", "Energy", 30, 30, 30, 50, Decimal("0.6")]
    assert "60.0%" in text_of(exhibits.exemptions(selection))
    assert selection.obligations("Birch") == ["Energy"]


@pytest.mark.parametrize(("rulebook", "mandated"), [("irs-2012", "Ash Birch"), ("cds-2013", "Ash Birch Cedar")])
def test_the_rules_alone_say_who_must_bid_for_swaps(select, rulebook, mandated):
    tables = {
        "members": "member,released / Ash, / Birch, / Cedar, / Gone,2026-05-01",
        "categories": "category,required_bidders / USD,1",
        "activity": activity("Ash,USD,50", "Birch,USD,30,customer_swaps", "Cedar,USD,0"),
    }
    selection = select(tables, rulebook=rulebook)
    assert sorted(selection.mandates.member) == mandated.split()
    assert 0 not in [row[2] for row in selection.result("mandates").rows]  # which would excuse a firm in a drill
    shown = [exhibits.summary, exhibits.seats, exhibits.categories, exhibits.stability, exhibits.close_calls]
    said = text_of([block for exhibit in shown for block in exhibit(selection)] + gate.letters(selection)["Ash"])
    assert "OTC" not in said
    assert "own scores" not in said
    assert ("subordinate" in said) == (rulebook == "irs-2012")
    assert sorted(select(tables).what_if(rulebook=rulebook).mandates.member) == mandated.split()


def test_a_notice_says_what_a_failure_costs_and_that_an_inherited_mandate_is_new(select):
    tables = {"members": "member,successor / Ash, / Birch, / Cedar, / Old,Birch"}
    notices = gate.letters(select(tables | {"mandates": "member,category / Ash,Energy / Old,Energy"}))
    assert "That mandate is new to you" in text_of(notices["Birch"])
    assert "continues" not in text_of(notices["Birch"])
    assert "Your mandate continues in Energy" in text_of(notices["Ash"])
    assert "up to the lesser of your requirement and the defaulter’s" in text_of(notices["Ash"])


def test_explain_gives_daily_averages(select):
    selection = select({"activity": TABLES["activity"] + " / 2026-06-29,Ash,Energy,25,25,25,"})
    said = str(selection.explain("Ash"))
    assert "average daily bond of 37.50 is 60% of all, and its average daily volume of 37.5 " in " ".join(said.split())


def test_a_firm_is_released_once_it_falls_below_the_first_reserve(select):
    # Birch's 30 passes Cedar's 20 after a fall of a third. Ash ties at 60%, and wins that tie on its id.
    selection = select()
    assert selection.decline_to_release("Birch").decline[0] == Decimal("0.334")
    assert selection.decline_to_release("Ash").decline[0] == Decimal("0.601")
    assert "Cedar" in selection.decline_to_release("Ash").replaced_by[0]
    assert "No other firm" in selection.what_if(seats=3).decline_to_release("Ash").obstacle[0]
    assert selection.decline_to_release("Cedar").empty


def test_mandated_firms_are_set_against_a_defaulters_book_in_all_accounts(select):
    tables = {"activity": TABLES["activity"] + " / 2026-06-30,Cedar,Energy,1,1,380,customer_futures"}
    selection = select(tables, proportionality_threshold="10%")
    assert rows(selection.proportionate_to("Cedar"), "member ratio proportionate") == [
        ("Ash", Decimal("0.125"), True),
        ("Birch", Decimal("0.075"), False),
    ]
    assert rows(selection.proportionate_to("Ash", {"energy": 300}), "member proportionate") == [("Birch", True)]
    with pytest.raises(cl.InputError, match="no number of contracts"):
        selection.proportionate_to("Ash", {"Energy": -1})


def test_a_title_counts_the_anomalies_in_its_table(select):
    days = [day for day in range(1, 31) if date(2026, 6, day).weekday() < 5 and day != 19]
    lines = ["date,member,category,performance_bond,volume,open_interest"]
    for category, day in product(("Energy", "FX"), days):
        lines.append(f"2026-06-{day:02},Ash,{category},90,90,90")
        if day != 15:
            lines.append(f"2026-06-{day:02},Birch,{category},10,10,10")
    tables = {"activity": " / ".join(lines), "categories": "category,required_bidders / Energy,1 / FX,1"}
    assert "has two anomalies" in text_of(exhibits.completeness(select(tables, selection_months=1)))


def test_the_last_seat_is_won_over_a_reserve_that_may_take_it(select):
    tables = {
        "members": "member,group / Ash,A / Ash2,A / Birch,B / Cedar,C",
        "activity": activity("Ash,Energy,45", "Birch,Energy,25", "Ash2,Energy,24", "Cedar,Energy,6"),
    }
    selection = select(tables, seats_per_group=1)
    assert "the last is won by 0.1900" in text_of(exhibits.categories(selection))
    assert "Cedar would be mandated in place of Birch" in text_of(exhibits.stability(selection))
