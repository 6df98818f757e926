"""Withdrawn, superseded and rejected bids, and findings that are disputed, upheld or waived."""

from datetime import UTC, datetime

import pandas as pd
import pytest
from support import doubts, flags, millions, text_of, values, write

import clearinglib as cl
from clearinglib import exhibits
from clearinglib.inputs.earlier import PastRun
from clearinglib.reporting.gate import letters
from clearinglib.reporting.history import past_drills
from clearinglib.reports.drill.trend import trend_of

BIDS = "lot,bidder,price,time,status"
FINDINGS = "lot,bidder,status,reason,decided_by,date"
DRILL = {
    "members": "member,name,fund / A,Ash,300000000 / B,Birch,100000000 / D,Dogwood,60000000",
    "defaults": "defaulter,date / D,2026-03-02",
    "accounts": "defaulter,account,performance_bond,loss / D,proprietary,100000000,300000000",
    "lots": "lot,category,performance_bond,deadline / L1,Rates,100000000,2026-03-04 10:00",
    "mandates": "member,category / A,Rates / B,Rates",
    "bids": f"{BIDS} / L1,A,-40000000,2026-03-04 09:30, / L1,B,-50000000,2026-03-04 10:03,",
}
WAIVER = f"{FINDINGS} / L1,B,waived,The platform was down,The committee,2026-03-09"


@pytest.fixture
def drill(load):
    def make(*rows, settings=None, **tables):
        """Each row is one of B's: its price in millions, its time and its status. A bids -40m on time."""
        if rows:
            lines = [BIDS, "L1,A,-40000000,2026-03-04 09:30,"]
            for price, time, status in rows:
                lines.append(f"L1,B,{price and price * 1_000_000},{time and '2026-03-04 ' + time},{status}")
            tables["bids"] = " / ".join(lines)
        return load("drill", DRILL | tables, prices="bidder_pays", **settings or {})

    return make


def fates(drill):
    return [row["fate"] for row in drill.bid_fates.to_dict("records") if row["bidder"] == "B"]


def test_a_withdrawal_takes_back_the_earlier_rows(drill):
    withdrawn = drill((-4, "09:30", "accepted"), ("", "09:32", "Withdrawn"))
    assert fates(withdrawn) == ["withdrawn", "withdrawn"]
    assert values(withdrawn, "outcomes", "bidder", "outcome") == {"A": "won", "B": "failed_to_bid"}
    assert values(withdrawn, "outcomes", "bidder", "reason") == {"B": "withdrawn"}


def test_a_waiver_excuses_a_failure_to_bid(drill):
    # Members pay 300 + 40 - 100 - 60 - 100 = 80m. B's 60m went first; waived, it pays 100/340 of the 80m.
    assert values(drill(), "priorities", "member", "subordinated") == millions(B=60)
    waived = drill(findings=WAIVER)
    assert values(waived, "outcomes", "bidder outcome", "excuse") == {("B", "excused"): "waived"}
    assert values(waived, "charges", "member", "total") == millions(A="56.47058824", B="23.52941176")


@pytest.mark.parametrize(
    ("rows", "expected", "result"),
    [
        ([(-4, "09:30", "withdrawn")], ["withdrawn"], "withdrawn"),
        (
            [(-4, "09:30", ""), (-4, "09:32", "withdrawn"), (-45, "09:40", "")],
            [*["withdrawn"] * 2, "standing"],
            "competitive",
        ),
        ([(-4, "09:30", ""), ("", "10:00", "withdrawn"), (-5, "10:01", "")], [*["withdrawn"] * 2, "late"], "withdrawn"),
        ([(-4, "09:30", ""), ("", "10:01", "withdrawn")], ["standing", "late_withdrawal"], "won"),
        ([(-4, "10:01", "withdrawn")], ["late_withdrawal"], "late"),
        ([(-45, "09:30", ""), (-4, "09:40", "rejected")], ["standing", "rejected"], "competitive"),
        ([(-4, "", "superseded"), (-45, "", "")], ["standing", "superseded"], "competitive"),
        ([(-4, "09:30", "rejected")], ["rejected"], "rejected"),
        ([(-4, "09:30", "superseded")], ["superseded"], "superseded"),
    ],
)
def test_each_status_has_its_own_fate_and_reason_in_any_order_of_rows(drill, rows, expected, result):
    for ordered in (rows, rows[::-1]):
        judged = drill(*ordered)
        outcome = judged.outcomes.set_index("bidder").loc["B"]
        assert (fates(judged), outcome["reason"] or outcome["outcome"]) == (expected, result)


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ([(-4, "09:30", ""), (-4, "09:30", "withdrawn")], "time cannot tell"),
        ([(-4, "09:30", ""), (-4, "", "withdrawn")], "time cannot tell"),
        ([(-4, "", ""), (-4, "09:30", "withdrawn")], "time cannot tell"),
        ([("", "09:30", "accepted")], "row 3, price: This is blank"),
        ([(-4, "09:30", "withdrwan")], "row 3, status"),
    ],
)
def test_a_row_that_is_open_to_two_readings_is_refused(drill, rows, said):
    with pytest.raises(cl.InputError, match=said):
        drill(*rows)


@pytest.mark.parametrize(
    ("row", "is_doubted"),
    [
        ("-30000000,2026-03-04 09:30,rejected,", True),
        ("-30000000,2026-03-04 09:30,rejected,Over its credit limit", False),
        ("-30000000,2026-03-04 10:01,rejected,", False),
        ("-45000000,2026-03-04 09:30,rejected,", False),
        (",2026-03-04 09:30,rejected,", False),
    ],
)
def test_rejecting_the_best_bid_needs_a_reason(drill, tmp_path, row, is_doubted):
    bids = f"{BIDS},reason / L1,A,-40000000,2026-03-04 09:30,, / L1,B,{row}"
    params = write(tmp_path, DRILL | {"bids": bids}, report="drill", prices="bidder_pays")
    assert ("bids.status: B on L1" in doubts(params)) == is_doubted
    assert values(drill(bids=bids), "awards", "bidder", "pays") == millions(A=-40)


def test_prices_that_are_read_the_wrong_way_round_are_doubted_unless_a_mark_bears_them_out(tmp_path):
    bids = "lot,bidder,price / L1,A,-40000000 / L1,B,-50000000"
    params = write(tmp_path, DRILL | {"bids": bids}, report="drill", prices="clearing_house_pays")
    assert list(doubts(params)) == ["prices: clearing_house_pays"]
    assert not doubts(params, prices="bidder_pays")
    write(tmp_path, {"lots": "lot,category,performance_bond,mark / L1,Rates,100000000,-55000000"})
    assert not doubts(params, report="drill", prices="clearing_house_pays")


def test_page_one_says_when_a_late_bid_was_the_best(drill):
    assert "1 late bid was better than any that counted. See Birch on L1." in flags(drill((-30, "10:01", "")))
    assert "late bid" not in flags(drill((-50, "10:01", "")))


def test_a_withdrawn_rung_leaves_the_rest_of_its_ladder(drill):
    lots = "lot,category,performance_bond,pricing / L1,Rates,100000000,pay_as_bid"
    rungs = ["B,-30000000,2026-03-04 09:30,,40%", "B,-35000000,2026-03-04 09:30,withdrawn,60%"]
    bids = " / L1,".join([f"{BIDS},share", "A,-40000000,2026-03-04 09:00,,", *rungs])
    sold = drill(lots=lots, bids=bids, settings={"share_prices": "whole_lot"})
    assert values(sold, "awards", "bidder", "pays") == millions(A=-24, B=-12)  # 60% of 40m, and 40% of 30m


def test_only_the_firm_or_its_accepted_agent_can_withdraw(drill):
    bids = f"{BIDS},agent / L1,B,-40000000,2026-03-04 09:30,, / L1,B,,2026-03-04 09:40,withdrawn,A"
    assert fates(drill(bids=bids, agents="member,agent / B,A")) == ["withdrawn", "withdrawn"]
    stranger = drill(bids=bids)
    assert fates(stranger) == ["standing", "invalid"]
    assert "1 withdrawal was late or invalid" in flags(stranger)


@pytest.mark.parametrize(
    ("words", "settings", "expected"),
    [
        (("Accepted", "Won"), {}, ["standing"]),
        (("Executed", "Executed"), {}, ["standing"]),
        (("Accepted", "Withdrawn"), {"ignore": {"bids": ["status"]}}, ["standing"]),
        (("Accepted", "Withdrawn"), {"as": "valid"}, ["invalid"]),
        (("Accepted", "Withdrawn"), {"as": "include"}, []),
    ],
)
def test_a_status_that_was_unread_ignored_or_mapped_is_as_it_was(tmp_path, words, settings, expected):
    bids = f"{BIDS} / L1,A,-40000000,,{words[0]} / L1,B,-45000000,,{words[1]}"
    if column := settings.get("as"):
        codes = {"Accepted": "yes", "Withdrawn": "no"}
        settings = {"columns": {"bids": {column: "status"}}, "values": {"bids": {column: codes}}}
    params = write(tmp_path, DRILL | {"bids": bids}, report="drill", prices="bidder_pays", **settings)
    assert not doubts(params)
    assert fates(cl.load(params)) == expected


def test_a_withdrawal_counts_though_another_file_has_other_words(drill):
    parts = {"bids": None, "a.csv": f"{BIDS} / L1,A,-40000000,,Won", "b.csv": f"{BIDS} / L1,B,-4000000,,Withdrawn"}
    assert fates(drill(**parts, settings={"files": {"bids": "inputs/?.csv"}})) == ["withdrawn"]


@pytest.mark.parametrize(
    ("rows", "outcome", "in_force"),
    [
        (["disputed,x,,"], "failed_to_bid", "disputed"),
        (["disputed,x,,", "upheld,y,,"], "failed_to_bid", "upheld"),
        (["upheld,y,,2026-03-06", "disputed,x,,2026-03-07"], "failed_to_bid", "disputed"),
        (["waived,z,,2026-03-09", "upheld,y,,2026-03-06"], "excused", "waived"),
        (["waived,z,,2026-03-06", "upheld,y,,2026-03-09"], "failed_to_bid", "upheld"),
    ],
)
def test_the_last_decision_is_in_force_and_only_a_waiver_moves_anything(drill, rows, outcome, in_force):
    judged = drill(findings=" / L1,B,".join([FINDINGS, *rows]))
    assert values(judged, "outcomes", "bidder", "outcome")["B"] == outcome
    assert list(values(judged, "disputes", "status", "in_force")) == [in_force]
    is_shown = "The finding against Birch on L1 is disputed" in text_of(exhibits.summary(judged))
    assert is_shown == ("The dispute is open" in text_of(letters(judged)["B"])) == (in_force == "disputed")


@pytest.mark.parametrize(
    ("bid", "findings", "said"),
    [
        ((-50, "10:03", ""), "L1,A,disputed,x,,", 'no finding against "A" on "L1": it won'),
        ((-50, "09:00", ""), "L1,B,waived,x,,", "its bid was competitive"),
        ((-95, "09:00", ""), "L1,B,waived,x,,", "only a failure to bid can be waived"),
        ((-50, "10:03", ""), "L1,B,waived,,,", "row 2, reason"),
        ((-50, "10:03", ""), "L1,B,waived,x,,2026-03-01", "before the default"),
        ((-50, "10:03", ""), "L1,B,waived,x,, / L1,B,upheld,y,,", "Give each a different date"),
        ((-50, "10:03", ""), "L1,B,waived,x,,2026-03-05 / L1,B,disputed,y,,2026-03-06", "nothing is left to dispute"),
    ],
)
def test_a_row_of_findings_that_cannot_be_right_is_refused(drill, bid, findings, said):
    with pytest.raises(cl.InputError, match=said):
        drill(bid, findings=f"{FINDINGS} / {findings}")


def test_a_waiver_is_never_worded_as_an_exemption_or_as_a_duty_met(drill):
    waived = drill(findings=WAIVER)
    letter = text_of(letters(waived)["B"])
    assert "3 minutes after the deadline" in letter
    assert "waived by The committee on 9 March 2026" in letter and "The platform was down" in letter
    pages = text_of([*exhibits.summary(waived), *exhibits.participation(waived)])
    assert "waived one failure to bid, by Birch" in pages and "The platform was down" in pages
    for words in ("exempt", "owed no bid", "met its duty", "met that duty"):
        assert words not in letter + pages
    assert "platform" not in text_of(letters(waived)["A"])


def test_an_exemption_that_excuses_a_late_bid_points_to_a_waiver(drill):
    assert "record a waiver in findings" in flags(drill(exemptions="member,category,status / B,Rates,granted"))


def test_only_the_named_report_has_the_reserve_and_the_reasons(drill):
    tables = {"lots": "lot,category,performance_bond,deadline,reserve / L1,Rates,100000000,2026-03-04 10:00,-77700000"}
    named = drill(**tables, findings=WAIVER)
    anonymous = drill(**tables, findings=WAIVER, settings={"anonymize": True})
    shared = text_of([*exhibits.summary(anonymous), *exhibits.participation(anonymous), *exhibits.lots(anonymous)])
    assert "77.7" in text_of(exhibits.lots(named))
    assert "One failure to bid was waived" in shared and "platform" not in shared
    for text in (shared, *map(text_of, letters(named).values())):
        assert "77.7" not in text and "77,7" not in text


def test_a_what_if_may_add_a_waiver_or_take_its_finding_away(drill):
    waived = drill(findings=WAIVER)
    bidding = waived.what_if(bids={("L1", "B"): -95_000_000})
    assert values(bidding, "outcomes", "bidder", "outcome")["B"] == "non_competitive"
    assert "1 row of findings is left out" in flags(bidding)
    assert waived.bidding_effect().set_index("member").loc["B", "cost"] == 0

    rows = pd.DataFrame([{"lot": "L1", "bidder": "B", "status": "waived", "reason": "x"}])
    assert drill().what_if(tables={"findings": rows}).charges.equals(waived.charges)
    with pytest.raises(cl.InputError, match="it won"):
        drill().what_if(tables={"findings": rows.assign(bidder="A")})


def test_history_takes_the_edition_with_the_waiver(drill):
    def as_run(edition, seal, supersedes):
        tables = {name: edition.result(name).text_rows() for name in edition.results}
        return PastRun(
            "drill", "Spring", edition.date, datetime(2026, 3, 9, tzinfo=UTC), seal, supersedes, "USD", tables
        )

    def autumn(*history):
        later = drill(**{name: DRILL[name].replace("2026-03", "2026-09") for name in ("defaults", "lots", "bids")})
        later.inputs.history = history
        return type(later)(later.settings, later.inputs)

    first = as_run(drill(), "first", "")
    assert trend_of(autumn(first)).repeat_failures == ["B"]
    both = autumn(first, as_run(drill(findings=WAIVER), "second", "first"))
    assert trend_of(both).repeat_failures == []
    assert [(record.failed_to_bid, record.owed) for record in past_drills(both).drills] == [(0, 2)]
    assert "your firm had one failure to bid waived" in text_of(letters(both)["B"])
