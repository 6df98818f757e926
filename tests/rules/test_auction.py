"""Variations on the one-lot case: B wins at -40m on a bond of 100m, and D's fund of 60m is the cap."""

from decimal import Decimal

import pytest
from support import CASES, flags, load_accepting, millions, one_lot, refusal, values

TIMED = "lot,defaulter,category,performance_bond,deadline / L1,D,Energy,100000000,2026-03-03 11:00"


def outcomes(folder, tables=None, **settings):
    return values(load_accepting(one_lot(folder, tables, **settings)), "outcomes", "bidder", "outcome")


def test_a_bid_exactly_half_the_bond_away_is_non_competitive(tmp_path):
    assert outcomes(tmp_path) == {"A": "non_competitive", "B": "won", "C": "competitive", "E": "failed_to_bid"}


def test_the_passing_price_is_one_cent_inside_half_the_bond(tmp_path):
    assert values(load_accepting(one_lot(tmp_path)), "outcomes", "bidder", "passing_price") == {
        "A": Decimal("-89999999.99")
    }


def test_the_last_valid_bid_by_the_deadline_stands(tmp_path):
    bids = (
        "lot,bidder,price,time,valid / L1,B,-40000000,2026-03-03 10:00,yes / L1,A,-1,2026-03-03 10:00,yes / "
        "L1,A,-95000000,2026-03-03 11:00,yes / L1,A,-2,2026-03-03 11:01,yes / L1,E,-3,2026-03-03 10:00,no"
    )
    assert outcomes(tmp_path, {"lots": TIMED, "bids": bids}) == {
        "A": "non_competitive",
        "B": "won",
        "E": "failed_to_bid",
    }


def test_two_bids_that_time_cannot_order_are_an_error(tmp_path):
    bids = "lot,bidder,price,time / L1,A,-1,2026-03-03 10:00 / L1,A,-2,"
    assert "rows 2 and 3 that time cannot order" in refusal(one_lot(tmp_path, {"bids": bids}))


def test_the_earlier_of_two_tied_bids_wins(tmp_path):
    bids = "lot,bidder,price,time / L1,A,-5,2026-03-03 10:01 / L1,B,-5,2026-03-03 10:00"
    assert outcomes(tmp_path, {"bids": bids})["B"] == "won"


def test_a_designated_winner_needs_a_standing_bid(tmp_path):
    lots = "lot,category,performance_bond,winner / L1,Energy,100000000,E"
    assert 'lots.csv, row 2, winner: "E" has no standing bid' in refusal(one_lot(tmp_path, {"lots": lots}))


def test_on_a_failed_lot_every_bid_is_competitive_and_the_cost_is_left_out(tmp_path):
    drill = load_accepting(
        one_lot(tmp_path, {"lots": "lot,category,performance_bond,winner / L1,Energy,100000000,None"})
    )
    assert set(drill.outcomes.outcome) == {"competitive", "failed_to_bid"}
    assert drill.waterfall.used.sum() == 350_000_000
    assert "the loss leaves it out" in flags(drill)


@pytest.mark.parametrize(
    ("agents", "outcome"),
    [("E,Proxy,no", "competitive"), ("E,Proxy,yes", "failed_to_bid"), ("A,Proxy,no", "failed_to_bid")],
)
def test_an_agents_bid_counts_only_if_notified_and_not_refused(tmp_path, agents, outcome):
    tables = {"bids": "lot,bidder,price,agent / L1,B,-4, / L1,E,-5,Proxy", "agents": f"member,agent,refused / {agents}"}
    assert outcomes(tmp_path, tables)["E"] == outcome


@pytest.mark.parametrize(("expires", "outcome"), [("2026-03-02", "excused"), ("2026-03-01", "failed_to_bid")])
def test_an_exemption_excuses_through_its_last_day(tmp_path, expires, outcome):
    assert (
        outcomes(tmp_path, {"exemptions": f"member,category,status,expires / E,Energy,granted,{expires}"})["E"]
        == outcome
    )


@pytest.mark.parametrize(("interest", "outcome"), [(0, "excused"), (99, "excused"), (100, "failed_to_bid")])
def test_open_interest_below_the_threshold_excuses(tmp_path, interest, outcome):
    tables = {
        "lots": "lot,category,performance_bond,open_interest / L1,Energy,100000000,1000",
        "mandates": f"member,category,open_interest / E,Energy,{interest}",
    }
    assert outcomes(tmp_path, tables, proportionality_threshold=0.1)["E"] == outcome


def test_a_defaulter_neither_bids_nor_owes_a_bid(tmp_path):
    tables = {"bids": "lot,bidder,price / L1,D,-1 / L1,B,-2", "mandates": "member,category / D,Energy"}
    assert outcomes(tmp_path, tables) == {"B": "won"}


def test_tier_share_scales_the_cap(tmp_path):
    drill = load_accepting(one_lot(tmp_path, tier_share=0.5))  # half of 60m for A, and of its whole 40m for E
    assert values(drill, "priorities", "member", "subordinated") == millions(A=30, E=20)


def test_per_lot_gives_each_lot_a_whole_cap_scaled_down_to_the_balance():
    drill = load_accepting(
        CASES / "two-lots" / "params.yaml", tier_cap="per_lot"
    )  # two caps of 60m, in a balance of 100m
    assert values(drill, "priorities", "member", "subordinated") == millions(A=50)
    assert values(drill, "priorities", "member", "seniorized") == millions(A=50, B=50)
    assert any("Each of the 2 lots carries that much" in entry.step for entry in drill.record.about("A"))


def test_weights_split_the_cap_only_if_every_lot_has_one(tmp_path):
    lots = "lot,category,performance_bond,weight / L1,Energy,100000000,1 / L2,Other,100000000,"
    tables = {"categories": "category,required_bidders / Other,0"}
    # A quarter of 60m by weight, or half by bond.
    for weight, part, said in (("3", 15, "their weights"), ("", 30, "their bonds, which come to 200,000,000.00")):
        drill = load_accepting(one_lot(tmp_path, tables | {"lots": lots + weight}))
        assert values(drill, "priorities", "member", "seniorized") == millions(B=part)
        assert any(entry.step.endswith(said) for entry in drill.record.about("B"))


@pytest.mark.parametrize("price", ["41000000", "-41000", "-41000000000"])
def test_a_slip_of_sign_or_unit_is_a_doubt_if_it_wins_and_is_never_corrected(tmp_path, price):
    drill = load_accepting(
        one_lot(tmp_path, {"bids": f"lot,bidder,price / L1,B,-40000000 / L1,A,-45000000 / L1,C,{price}"})
    )
    wins = int(price) > -40_000_000
    assert [doubt.id for doubt in drill.doubts] == [f"bids.price: C on L1, at {int(price):,}.00"] * wins
    assert ("1 losing bid looks like a slip of sign or unit. See C on L1" in flags(drill)) != wins
    assert values(drill, "outcomes", "bidder", "price")["C"] == Decimal(price)


@pytest.mark.parametrize(("price", "outcome"), [("-0.50", "competitive"), ("-0.51", "non_competitive")])
def test_half_of_an_odd_bond_is_not_rounded_against_the_bidder(tmp_path, price, outcome):
    # Half of 1.01 is 0.505. A gap of 0.50 is less than that, and one of 0.51 is not.
    tables = {
        "lots": "lot,category,performance_bond / L1,Energy,1.01",
        "bids": f"lot,bidder,price / L1,B,0 / L1,A,{price}",
    }
    assert outcomes(tmp_path, tables)["A"] == outcome


def test_two_bids_at_the_same_time_are_an_error(tmp_path):
    bids = "lot,bidder,price,time / L1,A,-1,2026-03-03 10:00 / L1,A,-2,2026-03-03 10:00"
    assert "rows 2 and 3 that time cannot order" in refusal(one_lot(tmp_path, {"bids": bids}))


def test_only_the_two_earliest_of_tied_bids_need_different_times(tmp_path):
    bids = "lot,bidder,price,time / L1,A,-5,2026-03-03 10:01 / L1,B,-5,2026-03-03 10:00 / L1,C,-5,2026-03-03 10:01"
    assert outcomes(tmp_path, {"bids": bids})["B"] == "won"


def test_a_bid_with_no_time_is_on_time(tmp_path):
    assert outcomes(tmp_path, {"lots": TIMED})["B"] == "won"


@pytest.mark.parametrize("exemption", ["E,Energy,requested", "E,Energy,denied", "E,Metals,granted", "A,Energy,granted"])
def test_only_a_members_own_granted_exemption_for_the_category_excuses_it(tmp_path, exemption):
    tables = {
        "exemptions": f"member,category,status / {exemption}",
        "categories": "category,required_bidders / Metals,0",
    }
    assert outcomes(tmp_path, tables)["E"] == "failed_to_bid"


@pytest.mark.parametrize(("interest", "outcome"), [(99, "excused"), (100, "failed_to_bid")])
def test_the_threshold_is_a_share_of_all_the_defaulters_lots_in_the_category(tmp_path, interest, outcome):
    tables = {  # a tenth of 600 and 400; the Metals lot does not count
        "lots": "lot,category,performance_bond,open_interest / L1,Energy,9,600 / L2,Energy,9,400 / L3,Metals,9,5000",
        "mandates": f"member,category,open_interest / E,Energy,{interest} / A,Metals,",
    }
    assert outcomes(tmp_path, tables, proportionality_threshold=0.1)["E"] == outcome


def test_the_tiered_share_rounds_down(tmp_path):
    members = "member,fund / A,100 / B,100 / C,100 / D,0.03 / E,100"  # half of three cents
    drill = load_accepting(one_lot(tmp_path, {"members": members}, tier_share=0.5))
    assert values(drill, "priorities", "member", "seniorized") == {"B": Decimal("0.01")}


def test_notice_of_one_agent_does_not_authorize_another(tmp_path):
    tables = {"bids": "lot,bidder,price,agent / L1,B,0, / L1,E,-1,Other", "agents": "member,agent / E,Notified"}
    assert outcomes(tmp_path, tables)["E"] == "failed_to_bid"


def test_another_defaulters_lots_count_neither_in_the_loss_nor_towards_the_threshold(load):
    # A's 10 is a tenth of D1's 100, but less than a tenth of D2's 900.
    tables = {
        "members": "member,fund / A,100 / B,100 / D1,0 / D2,0",
        "defaults": "defaulter,date / D1,2026-03-02 / D2,2026-03-03",
        "accounts": "defaulter,account,performance_bond,loss / D1,proprietary,0,0 / D2,proprietary,0,0",
        "lots": "lot,defaulter,category,performance_bond,open_interest / L1,D1,Energy,9,100 / L2,D2,Energy,9,900",
        "bids": "lot,bidder,price / L1,B,3 / L2,B,5",
        "mandates": "member,category,open_interest / A,Energy,10",
    }
    drill = load("drill", tables, prices="clearing_house_pays", proportionality_threshold=0.1)
    found = values(drill, "outcomes", "lot bidder", "outcome")
    assert (found["L1", "A"], found["L2", "A"]) == ("failed_to_bid", "excused")
    assert values(drill, "pools", "defaulter", "auction_cost") == {"D1": 3, "D2": 5}


def test_under_irs_bidding_can_move_a_members_whole_balance(tmp_path):
    members = "member,fund,max_assessment / A,100,0 / B,200,0 / C,50,0 / D,60,0 / E,40,0"
    drill = load_accepting(one_lot(tmp_path, {"members": members}, rulebook="irs-2012"))
    assert values(drill, "priorities", "member", "subordinated") == {"A": 100, "E": 40}
    assert values(drill, "priorities", "member", "seniorized") == {"B": 200}


@pytest.mark.parametrize(("tier_cap", "seniorized"), [("per_default", 15), ("per_lot", 60)])
def test_a_lot_carries_its_bonds_part_of_the_cap_or_under_per_lot_one_whole_cap(tmp_path, tier_cap, seniorized):
    # B wins L1, which has a quarter of the bond. Its fund of 200m has room for two caps of 60m.
    lots = "lot,category,performance_bond / L1,Energy,100000000 / L2,Metals,300000000"
    tables = {"lots": lots, "categories": "category,required_bidders / Energy,0 / Metals,0"}
    drill = load_accepting(one_lot(tmp_path, tables, tier_cap=tier_cap))
    assert values(drill, "priorities", "member", "seniorized") == millions(B=seniorized)


def test_a_bid_that_ties_the_winner_is_judged_by_the_band(tmp_path):
    bids = "lot,bidder,price,time / L1,B,-5,2026-03-03 10:00 / L1,A,-5,2026-03-03 10:01"
    entries = load_accepting(one_lot(tmp_path, {"bids": bids})).record.about("A")
    assert [entry.citation[:2] for entry in entries if "its bid" in entry.step] == [("24-346 note 3", "letter")]
