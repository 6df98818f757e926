"""Withdrawn, superseded and rejected bids, and findings that are disputed, upheld or waived."""

import pytest
from support import millions, values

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
