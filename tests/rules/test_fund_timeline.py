"""A fund review, a stress sweep and the Cover 2 test count the members of their day, with what each then held."""

import random
from datetime import date, timedelta

import drawn
import pytest
from support import flags, text_of, values

from clearinglib import exhibits
from clearinglib.core.errors import InputError

M = 1_000_000
DAY = date(2026, 6, 30)
STRESS = "scenario,member,loss / S,A,600000000 / S,B,450000000 / S,C,0"
REVIEW = {"as_of": str(DAY), "fund_weights": {"volume": 1}}


def test_cover_2_counts_the_lesser_of_each_deposit_and_requirement(load):
    # 100 of CME's, 300, 250 and 300 stand against 1,050. C's further 100 may be withdrawn.
    members = "member,fund,deposit / A,300000000, / B,300000000,250000000 / C,300000000,400000000"
    stress = load("stress", {"members": members, "stress": STRESS})
    assert values(stress, "adequacy", "scenario", "margin") == {"S": -100 * M}
    assert "deposited above requirements, and is left out" in text_of(exhibits.summary(stress))
    # A leaves 300 and B 200. After CME's 100, C pays its balance of 300 and is assessed 100.
    assert values(stress, "worst_cases", "member", "charge")["C"] == 400 * M


@pytest.mark.parametrize("rulebook", ["irs-2012", "cds-2013"])
def test_irs_and_cds_test_the_members_fund_alone(load, rulebook):
    members = "member,fund,max_assessment / A,300000000,0 / B,300000000,0 / C,300000000,0"
    stress = load("stress", {"members": members, "stress": STRESS}, rulebook=rulebook)
    assert values(stress, "adequacy", "scenario", "margin") == {"S": -150 * M}
    assert "but not CME’s contribution or assessments" in text_of(exhibits.summary(stress))
    assert "Members’ deposits alone" in text_of(exhibits.summary(stress.what_if(anonymize=True)))


def test_a_defaulters_excess_is_no_reason_to_say_that_the_fund_can_run_out(load):
    # 300 meets 290. A's deposit of 300 meets its own loss, so no case goes past the fund.
    tables = {
        "members": "member,fund,deposit,group / A,100,300,North / B,100,,North / C,100,,",
        "stress": "scenario,member,loss / S,A,290 / S,B,0 / S,C,0",
    }
    assert "Cover 2 is met, yet" not in flags(load("stress", tables, cme_contribution=0))


@pytest.mark.parametrize(
    "tables",
    [
        {"members": "member,fund,released / A,1, / B,1, / C,1,2024-03-01"},
        {"members": "member,fund,admitted / A,1, / B,1, / C,1,2024-03-01"},
        {"members": "member,fund,successor,withdrawn / A,1,, / B,1,, / C,1,A,2024-03-01"},
        {"members": "member,fund / A,1 / B,1 / C,1", "deposits": "date,member,fund / 2024-03-01,C,2"},
    ],
)
def test_a_sweep_needs_as_of_where_a_date_decides_it(load, tables):
    with pytest.raises(InputError, match=r"(?s)as_of.*depends on the date \(\w+.csv, row"):
        load("stress", {**tables, "stress": STRESS})


def test_a_day_with_no_members_is_refused(load):
    members = "member,fund,admitted / A,1,2027-01-04 / B,1,2027-01-04 / C,1,2027-01-04"
    with pytest.raises(InputError, match="No firm is a member on"):
        load("stress", {"members": members, "stress": STRESS}, as_of=str(DAY))
    activity = "date,member,volume / 2026-06-30,A,1"
    with pytest.raises(InputError, match="No firm is a member on"):
        load("fund", {"members": members, "stress": STRESS, "activity": activity}, **REVIEW)


def test_a_merged_firm_has_no_requirement_and_its_activity_and_losses_are_its_successors(load):
    tables = {
        "members": "member,successor,merged,released / A,,, / B,,, / C,B,2026-06-01, / D,,,2026-06-29",
        "activity": "date,member,volume / 2026-05-04,A,4 / 2026-05-04,B,1 / 2026-05-04,C,5 / 2026-05-04,D,9",
        "stress": "scenario,member,loss / S,A,50000000 / S,B,30000000 / S,C,20000000 / S,D,900000000",
    }
    fund = load("fund", tables, **REVIEW)
    assert values(fund, "requirements", "member", "fund") == {"A": 40 * M, "B": 60 * M}
    assert "added to its successor's" in flags(fund) and "which are left out" in flags(fund)
    # In May all four are members: D and A lose 950, which is shared 4, 1, 5 and 9.
    in_may = values(fund.what_if(as_of="2026-05-29"), "requirements", "member", "fund")
    assert in_may == {"A": 200 * M, "B": 50 * M, "C": 250 * M, "D": 450 * M}


def test_a_review_calls_for_what_the_deposit_in_force_lacks(load):
    tables = {
        "members": "member,fund / A,1000000 / B,",
        "deposits": "date,member,fund,deposit / 2026-06-30,A,3000000,4000000 / 2026-07-01,B,9000000,",
        "activity": "date,member,volume / 2026-05-04,A,1 / 2026-05-04,B,1",
        "stress": "scenario,member,loss / S,A,10000000 / S,B,0",
    }
    fund = load("fund", tables, **REVIEW)
    assert values(fund, "fund_calls", "member", "amount") == {"A": 1 * M}
    # CME's 100, A's present requirement of 3, and B's new one of 5.
    assert values(fund, "adequacy", "scenario", "funded") == {"S": 108 * M}


def test_a_what_if_scales_the_requirements_in_force_among_the_members_of_the_day(load):
    tables = {
        "members": "member,fund,released / A,100000000, / B,100000000, / C,500000000,2024-03-01",
        "deposits": "date,member,fund / 2026-01-02,A,300000000 / 2026-07-01,B,900000000",
        "stress": STRESS,
    }
    stress = load("stress", tables, as_of=str(DAY))
    doubled = stress.what_if(fund=800 * M)
    assert [member.fund for member in doubled.members_on_the_day] == [600 * M * 100, 200 * M * 100]
    assert "it was $400" in doubled.edits[0]
    # B's 450 is met by its own 200, CME's 100 and 150 of A's.
    assert values(doubled.drill("S", "B"), "charges", "member", "total") == {"A": 150 * M}
    assert stress.what_if(fund={"A": 100 * M}).members_on_the_day[0].fund == 100 * M * 100
    with pytest.raises(InputError, match="not a member on 30 June 2026"):
        stress.what_if(fund={"C": M})
    with pytest.raises(InputError, match="cannot default"):
        stress.drill("S", "C")


HEADINGS = {
    "members": "member,fund,max_assessment,group,admitted,released,merged,successor",
    "deposits": "date,member,fund,deposit",
    "activity": "date,member,volume",
    "exposures": "date,member,notional",
    "stress": "scenario,member,loss",
}


def history(seed):
    """Return a drawn history in full, the same as it was known on the day, and the firms that were members then."""
    draw = random.Random(seed)
    full = {name: [] for name in HEADINGS}
    known = {name: [] for name in full}
    members = set()

    days = [DAY + timedelta(offset) for offset in (-20, -1, 0, 1, 20)]
    for place in range(7):
        firm = f"M{place}"
        event = draw.choice(["", "admitted", "released", "merged"]) if place > 1 else ""
        day = draw.choice(days)
        row = [firm, draw.randint(60, 300) * M, draw.randint(0, 400) * M, draw.choice(["", "", "G"])]
        dates = [day if event == name else "" for name in ("admitted", "released", "merged")]
        full["members"].append([*row, *dates, f"M{place % 2}" if event == "merged" else ""])
        if not event or {"admitted": day <= DAY, "released": day >= DAY, "merged": day > DAY}[event]:
            members.add(firm)
        rows = [("stress", None, (name, firm, draw.randint(-200, 900) * M)) for name in "ST"]
        for when in draw.sample(days, 2):
            if not event or (when >= day if event == "admitted" else when < day):
                rows.append(("deposits", when, (when, firm, draw.randint(60, 300) * M, draw.randint(30, 400) * M)))
        for when in (DAY - timedelta(21), DAY + timedelta(21)):
            if not event or (event == "admitted") == (when > DAY):
                rows += [(name, when, (when, firm, draw.randint(1, 9))) for name in ("activity", "exposures")]
        is_known = event != "admitted" or day <= DAY
        if is_known:
            known["members"].append(full["members"][-1] if day <= DAY else [*row, "", "", "", ""])
        for name, when, cells in rows:
            full[name].append(cells)
            if is_known and (when or DAY) <= DAY:
                known[name].append(cells)
    as_text = [{name: drawn.table(HEADINGS[name], rows) for name, rows in by.items() if rows} for by in (full, known)]
    return *as_text, members


def settings_of(kind, seed):
    rulebook = drawn.RULEBOOKS[seed % 4]
    if kind == "stress":
        return {"as_of": str(DAY), "rulebook": rulebook}
    return {**REVIEW, "rulebook": rulebook, "fund_weights": {"volume" if "base" in rulebook else "notional": 1}}


@pytest.mark.parametrize("seed", range(16))
@pytest.mark.parametrize("kind", ["fund", "stress"])
def test_nothing_dated_after_a_day_changes_a_result_as_of_that_day(load, kind, seed):
    now, then = (load(kind, tables, **settings_of(kind, seed)) for tables in history(seed)[:2])
    for name in now.results:
        width = 3 if name == "requirements" else None  # its other columns pass on those of `members`
        assert [row[:width] for row in now.result(name).rows] == [row[:width] for row in then.result(name).rows]


@pytest.mark.parametrize("seed", range(16))
def test_nobody_is_charged_or_counted_while_it_is_not_a_member(load, seed):
    tables, _, members = history(seed)
    fund = load("fund", tables, **settings_of("fund", seed))
    assert values(fund, "requirements", "member", "fund").keys() == members
    assert {*fund.fund_calls.member, *(firm for cover in fund.covers for firm in cover.members)} <= members
    stress = load("stress", tables, **settings_of("stress", seed))
    assert set(stress.worst_cases.member) == members
    assert list(stress.adequacy.funded) == list(fund.adequacy.funded)
    for member, charge, scenario, defaulters in stress.result("worst_cases").rows[:2]:
        if defaulters:
            assert set(defaulters) <= members
            charges = stress.drill(scenario, defaulters).charges
            assert set(charges.member) <= members and charges[charges.member == member].total.sum() * 100 == charge
