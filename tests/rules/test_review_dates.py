"""A review, and the duty to bid in a drill, rest on what was true on their own day."""

import random
from datetime import date, timedelta

import pytest
from support import flags, refusal, text_of, values, write

import clearinglib as cl
from clearinglib.reports.drill.auctions.forms import before_bidding, invitations

AS_OF = date(2026, 6, 30)
HEAD = "date,member,category,performance_bond,volume,open_interest"
REVIEW = {
    "members": "member / A / B / C",
    "categories": "category,required_bidders / Energy,1",
    "activity": f"{HEAD} / 2026-06-30,A,Energy,40,40,4 / 2026-06-30,B,Energy,35,35,3 / 2026-06-30,C,Energy,25,25,2",
}


@pytest.fixture
def review(load):
    return lambda **tables: load("selection", REVIEW | tables, as_of=AS_OF)


def seated(selection):
    return "".join(selection.mandates["member"])


@pytest.mark.parametrize(
    ("dates", "expected"),
    [("2026-10-01,", "A"), (",2026-07-01", "A"), (",2026-06-30", "B"), ("2026-06-01,2026-07-01", "A"), (",", "B")],
)
def test_activity_is_the_successors_only_once_it_has_taken_over(review, dates, expected):
    # B's 35 and C's 25 together pass A's 40.
    assert seated(review(members=f"member,successor,withdrawn,merged / A,,, / B,,, / C,B,{dates}")) == expected


@pytest.mark.parametrize("dates", ["2026-07-01,", ",2026-06-29"])
def test_a_firm_outside_its_days_has_no_seat_and_is_in_nobodys_shares(review, dates):
    selection = review(
        members=f"member,admitted,released / A,{dates} / B,, / C,,", volunteers="category,bidder / Energy,A"
    )
    assert seated(selection) == "B"
    scores = {firm: float(score) for firm, score in values(selection, "ranking", "member", "score").items()}
    assert scores == pytest.approx({"B": 35 / 60, "C": 25 / 60}, abs=1e-5)


def test_a_partner_has_no_seat_and_is_in_nobodys_shares(review, load, tmp_path):
    members = "member,kind / A,partner / B, / C,"
    selection = review(members=members, mandates="member,category / A,Energy")
    scores = {firm: float(score) for firm, score in values(selection, "ranking", "member", "score").items()}
    assert scores == pytest.approx({"B": 35 / 60, "C": 25 / 60}, abs=1e-5)
    assert values(selection, "ranking", "member", "change") == {"A": "released", "B": "added"}
    assert "It releases A (Energy), as a partner has no seat." in text_of(cl.exhibits.summary(selection))
    # Under CDS every member must bid, and a partner is none.
    assert seated(load("selection", REVIEW | {"members": members}, as_of=AS_OF, rulebook="cds-2013")) == "BC"
    overridden = REVIEW | {"members": members, "overrides": "member,category,action,reason / A,Energy,add,Large"}
    assert "is a partner" in refusal(write(tmp_path, overridden, report="selection", as_of=AS_OF))


def test_page_one_names_the_nearest_weight_that_moves_a_seat(review):
    # At a weight w, A scores 0.2w + 0.9(1 - w). That is a half at 4/7, well before the 75% that is also tried.
    selection = review(
        members="member / A / B", activity=f"{HEAD} / 2026-06-30,A,Energy,20,90,4 / 2026-06-30,B,Energy,80,10,3"
    )
    nearest = "Above a margin weight of 57.14%, against 50% in use, B would take the seat of A in Energy"
    assert nearest in text_of(cl.exhibits.summary(selection))
    assert nearest in text_of(cl.exhibits.focus(selection, "B"))


def test_a_firm_is_a_member_on_its_first_day_and_its_last(review):
    assert seated(review(members="member,admitted,released / A,2026-06-30,2026-06-30 / B,, / C,,")) == "A"


def test_a_released_firm_gives_up_its_mandate_and_no_row_is_missing_for_it(review):
    selection = review(members="member,released / A,2026-03-31 / B, / C,", mandates="member,category / A,Energy")
    assert values(selection, "ranking", "member", "change") == {"A": "released", "B": "added"}
    assert not [doubt for doubt in selection.doubts if "no_rows" in doubt.id]
    assert "left within the window" in flags(selection)
    assert "A member until 31 March 2026" in text_of(cl.exhibits.exemptions(selection))


def test_rows_before_a_firms_admission_are_set_aside(review):
    selection = review(
        members="member,admitted / A, / B, / C,2026-06-30",
        activity=REVIEW["activity"] + " / 2026-06-29,C,Energy,99,99,2",
    )
    assert seated(selection) == "A"
    assert "1 of firms that were not members then" in text_of(cl.exhibits.completeness(selection))


@pytest.mark.parametrize(
    ("admitted", "faults"), [("", {"joined"}), ("2026-04-01", set()), ("2020-01-01", {"member_gap"})]
)
def test_admitted_replaces_the_guess_at_who_has_joined(review, admitted, faults):
    days = [day for back in range(181) if (day := AS_OF - timedelta(back)).weekday() < 5]
    rows = [f"{day},A,Energy,40,40,4" for day in days] + [f"{day},B,Energy,60,60,6" for day in days if day.month > 3]
    selection = review(members=f"member,admitted / A, / B,{admitted}", activity=" / ".join([HEAD, *rows]))
    assert set(selection.data_checks["fault"]) == faults


@pytest.mark.parametrize(
    ("table", "rows", "expected"),
    [
        ("exemptions", "member,category,status,granted / A,Energy,granted,2026-06-30", "B"),
        ("exemptions", "member,category,status,granted / A,Energy,granted,2026-07-01", "A"),
        ("volunteers", "category,bidder,since,until / Energy,X,2026-06-30,2026-06-30", ""),
        ("volunteers", "category,bidder,since,until / Energy,X,,2026-06-29 / Energy,X,2026-07-01,", "A"),
        ("capabilities", "member,capable,assessed / A,no,2026-06-30 / A,yes, / A,yes,2026-07-01", "B"),
        ("capabilities", "member,capable,assessed / A,no,2026-01-01 / A,yes,2026-02-01 / A,no,2026-07-01", "A"),
        ("capabilities", "member,category,capable,assessed / A,,no,2026-01-01 / A,Energy,yes,2026-07-01", "B"),
    ],
)
def test_exemptions_offers_and_assessments_count_only_on_their_days(review, table, rows, expected):
    assert seated(review(**{table: rows})) == expected


CONTRADICTIONS = [
    ("admitted,released", "2026-02-01,2026-01-31", "released"),
    ("withdrawn,released", "2026-02-01,2026-01-31", "released"),
    ("admitted,withdrawn", "2026-02-01,2026-01-31", "withdrawn"),
    ("successor,merged", ",2026-01-31", "successor"),
    ("successor,merged", "A,2026-01-31", "circle"),
]


@pytest.mark.parametrize("report", ["selection", "drill", "fund", "stress"])
@pytest.mark.parametrize(("columns", "cells", "said"), CONTRADICTIONS)
def test_every_report_refuses_a_members_contradictory_dates(tmp_path, report, columns, cells, said):
    params = write(tmp_path, {"members": f"member,fund,{columns} / A,1,{cells}"}, report=report, as_of=AS_OF)
    assert any("members.csv" in line and "row 2" in line for line in refusal(params).splitlines())
    assert said in refusal(params)


@pytest.mark.parametrize(
    ("table", "rows", "said"),
    [
        ("exemptions", "member,category,status,granted,expires / A,Energy,granted,2026-02-01,2026-01-31", "`granted`"),
        ("volunteers", "category,bidder,since,until / Energy,X,2026-02-01,2026-01-31", "before `since`"),
        ("members", "member,successor,merged,admitted / A,B,2026-01-31, / B,,,2026-02-01 / C,,,", "before it was adm"),
        ("members", "member,admitted / A,2026-07-01 / B,2026-07-01 / C,2026-07-01", "No firm had been admitted"),
    ],
)
def test_other_contradictory_dates_are_refused(tmp_path, table, rows, said):
    assert said in refusal(write(tmp_path, REVIEW | {table: rows}, report="selection", as_of=AS_OF))


def test_an_override_cannot_seat_a_firm_that_is_not_a_member(tmp_path):
    tables = {
        "members": "member,released / A,2026-03-31 / B, / C,",
        "overrides": "member,category,action,reason / A,Energy,add,Large",
    }
    assert "not a member on 2026-06-30" in refusal(write(tmp_path, REVIEW | tables, report="selection", as_of=AS_OF))


# Properties


def random_files(seed):
    """Return master files as lists of rows, with dates on both sides of the review."""
    rng = random.Random(seed)

    def day(chance=1.0):
        return AS_OF + timedelta(rng.choice([-150, -60, -20, -1, 0, 1, 30, 90])) if rng.random() < chance else None

    def span(*names):
        days = sorted(day() for _ in names)
        return {name: given if rng.random() < 0.5 else None for name, given in zip(names, days, strict=True)}

    members = [{"member": firm} for firm in "AB"]
    for firm in "CDEFG":
        merged = {"successor": rng.choice("AB"), "merged": day()}
        members.append({"member": firm} | (merged if rng.random() < 0.3 else span("admitted", "withdrawn", "released")))
    places = [{"member": row["member"], "category": category} for row in members for category in ("Energy", "Rates")]
    days = [AS_OF + timedelta(offset) for offset in (-90, -32, -1, 0, 2)]
    figures = ("performance_bond", "volume", "open_interest")
    return {
        "members": members,
        "activity": [p | {"date": d} | {name: rng.randint(1, 99) for name in figures} for p in places for d in days],
        "exemptions": [p | {"status": "granted"} | span("granted", "expires") for p in rng.sample(places, 4)],
        "volunteers": [
            {"bidder": bidder, "category": "Energy"} | span("since", "until") for bidder in rng.sample("ABXY", 2)
        ],
        "capabilities": [
            {"member": firm, "capable": rng.choice(["yes", "no"]), "assessed": assessed}
            for firm in rng.sample("ABCDEFG", 3)
            for assessed in sorted({day(), day()})
        ],
        "mandates": rng.sample(places, 4),
    }


def as_they_stood(files):
    """Return the files as they were on the day of the review, but for the last days that were already agreed."""

    def is_later(row, *columns):
        return any((row.get(column) or AS_OF) > AS_OF for column in columns)

    unknown = {row["member"] for row in files["members"] if is_later(row, "admitted")}
    stood = {}
    for name, rows in files.items():
        rows = [row for row in rows if row.get("member") not in unknown]
        stood[name] = [dict(row) for row in rows if not is_later(row, "date", "granted", "since", "assessed")]
    for row in stood["members"]:
        if is_later(row, "merged"):
            row["successor"] = None
        row.update({column: None for column in ("withdrawn", "released", "merged") if is_later(row, column)})
    return stood


def review_of(review, files):
    tables = {"categories": "category,required_bidders / Energy,3 / Rates,2"}
    for name, rows in files.items():
        if columns := list(dict.fromkeys(column for row in rows for column in row)):
            lines = [columns, *([str(row.get(column) or "") for column in columns] for row in rows)]
            tables[name] = " / ".join(map(",".join, lines))
    return review(**tables)


def words_of(blocks):
    """Leave out bare numbers, among which are the places of rows in their files."""
    return [line for line in text_of(blocks).splitlines() if not line.isdigit()]


@pytest.mark.parametrize("seed", range(15))
def test_nothing_dated_after_a_day_changes_a_review_as_of_that_day(review, seed):
    files = random_files(seed)
    today, then = review_of(review, files), review_of(review, as_they_stood(files))
    for name in today.results:
        assert today.result(name).rows == then.result(name).rows, name
    assert [flag.summary for flag in today.findings()] == [flag.summary for flag in then.findings()]
    for exhibit in (cl.exhibits.exemptions, cl.exhibits.changes, cl.exhibits.seats, cl.exhibits.stability):
        assert words_of(exhibit(today)) == words_of(exhibit(then))


@pytest.mark.parametrize("seed", range(15, 30))
def test_nobody_is_seated_or_counted_while_not_a_member(review, seed):
    files = random_files(seed)
    members = set()
    for row in files["members"]:
        has_merged = row.get("merged") and row["merged"] <= AS_OF
        if (row.get("admitted") or AS_OF) <= AS_OF <= (row.get("released") or AS_OF) and not has_merged:
            members.add(row["member"])
    selection = review_of(review, files)
    assert set(selection.mandates["member"]) <= members
    scores = values(selection, "ranking", "category member", "score")
    assert {member for _, member in scores} <= members
    assert float(sum(scores.values())) == pytest.approx(2)  # the whole of each category


# The duty to bid in a drill

DRILL = {
    "members": "member,fund / A,50000000 / B,50000000 / C,0 / D,0",
    "defaults": "defaulter,date / D,2026-03-02",
    "accounts": "defaulter,account,performance_bond,loss / D,proprietary,1000000,0",
    "lots": "lot,category,performance_bond / L,Energy,1000000",
    "bids": "lot,bidder,price / L,A,-1000",
    "mandates": "member,category / A,Energy / C,Energy",
}


def merging(day):
    return f"member,fund,successor,merged / A,50000000,, / B,50000000,, / C,0,B,{day} / D,0,,"


def outcomes(load, **tables):
    return values(load("drill", DRILL | tables, prices="bidder_pays"), "outcomes", "bidder", "outcome")


@pytest.mark.parametrize(("merged", "owing"), [("2026-03-02", "B"), ("2026-03-03", "C")])
def test_a_merged_firms_mandate_is_its_successors_from_the_merger(load, tmp_path, merged, owing):
    assert outcomes(load, members=merging(merged)) == {"A": "won", owing: "failed_to_bid"}
    params = write(tmp_path, DRILL | {"members": merging(merged)}, report="drill", prices="bidder_pays")
    assert list(invitations(before_bidding(params, {}))) == ["A", owing]


def test_a_flat_successor_owes_a_bid_on_the_open_interest_that_it_took_over(load):
    mandates = "member,category,open_interest / B,Energy,0 / C,Energy,5"
    assert outcomes(load, members=merging("2026-03-01"), mandates=mandates)["B"] == "failed_to_bid"


def test_a_bid_in_the_name_of_a_merged_firm_is_refused(tmp_path):
    tables = DRILL | {"members": merging("2026-03-01"), "bids": "lot,bidder,price / L,C,-1000"}
    assert "had merged into" in refusal(write(tmp_path, tables, report="drill", prices="bidder_pays"))


@pytest.mark.parametrize(("day", "said"), [("2026-01-31", "was admitted on"), ("2026-04-01", "was released on")])
def test_a_requirement_cannot_begin_while_its_firm_is_not_a_member(tmp_path, day, said):
    tables = {
        "members": "member,fund,admitted,released / A,1,, / B,1,2026-02-01,2026-03-31 / C,0,, / D,0,,",
        "deposits": f"date,member,fund / {day},B,5",
    }
    assert said in refusal(write(tmp_path, DRILL | tables, report="drill", prices="bidder_pays"))


@pytest.mark.parametrize(("granted", "outcome"), [("2026-03-02", "excused"), ("2026-03-03", "failed_to_bid")])
def test_an_exemption_granted_after_the_default_excuses_nobody(load, granted, outcome):
    assert outcomes(load, exemptions=f"member,category,status,granted / C,Energy,granted,{granted}")["C"] == outcome


@pytest.mark.parametrize(
    ("days", "winner"), [("2026-03-02,2026-03-02", "X"), (",2026-03-01", "A"), ("2026-03-03,", "A")]
)
def test_an_outside_bid_counts_only_while_its_firm_is_a_volunteer(load, days, winner):
    tables = {"volunteers": f"category,bidder,since,until / Energy,X,{days}", "bids": DRILL["bids"] + " / L,X,-900"}
    drill = load("drill", DRILL | tables, prices="bidder_pays")
    assert values(drill, "outcomes", "bidder", "outcome")[winner] == "won"
    assert ("neither members nor volunteers" in flags(drill)) is (winner == "A")
    assert ("X" in invitations(drill)) is (winner == "X")
