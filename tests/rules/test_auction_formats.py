"""Parts, ladders, reserves, rounds and two-way quotes. The bond is 100m, and D's fund of 60m is the cap."""

from decimal import Decimal

import drawn
import pytest
from support import CASES, flags, load_accepting, millions, one_lot, refusal, text_of, values

from clearinglib import exhibits
from clearinglib.reporting.gate import letters


def lots(columns, *rows):
    return " / ".join(
        [f"lot,category,performance_bond,{columns}", *(row.replace(",", ",Energy,100e6,", 1) for row in rows)]
    )


def drill_of(folder, tables, **settings):
    return load_accepting(one_lot(folder, tables, **{"share_prices": "whole_lot"} | settings))


def test_bids_at_the_clearing_price_share_what_is_left_pro_rata(tmp_path):
    bids = "lot,bidder,share,price / L1,A,50%,-20e6 / L1,B,60%,-30e6 / L1,C,40%,-30e6 / L1,E,,-80e6"
    drill = drill_of(tmp_path, {"lots": lots("pricing", "L1,uniform"), "bids": bids})
    assert values(drill, "awards", "bidder", "share") == {"A": Decimal("0.5"), "B": Decimal("0.3"), "C": Decimal("0.2")}
    assert values(drill, "awards", "bidder", "pays") == millions(A=-15, B=-9, C=-6)
    assert values(drill, "priorities", "member", "seniorized") == millions(A=60, B=60, C=50)
    assert values(drill, "outcomes", "bidder", "passing_price") == {"E": Decimal("-79999999.99")}


def test_a_winners_total_is_rounded_once_and_a_half_goes_away_from_zero(tmp_path):
    bids = "lot,bidder,share,price / L1,A,25%,-0.01 / L1,A,25%,-0.01 / L1,B,50%,0.03"
    drill = drill_of(tmp_path, {"lots": lots("pricing", "L1,pay_as_bid"), "bids": bids})
    assert values(drill, "awards", "bidder", "pays") == {"A": Decimal("-0.01"), "B": Decimal("0.02")}
    assert "Rows of a firm's ladder repeat one another" in flags(drill)


def test_a_ladder_is_cut_at_the_whole_lot_worst_rows_first(tmp_path):
    bids = "lot,bidder,share,price / L1,A,20%,-50e6 / L1,A,30%,-45e6 / L1,A,90%,-41e6"
    drill = drill_of(tmp_path, {"lots": lots("pricing", "L1,pay_as_bid"), "bids": bids})
    assert values(drill, "awards", "bidder", "pays") == millions(A=-41.4)  # 90% at 41, and 10% at 45
    fates = {(row.share, row.fate) for row in drill.bid_fates.itertuples()}
    assert fates == {(Decimal("0.9"), "standing"), (Decimal("0.3"), "standing"), (Decimal("0.2"), "cut")}
    assert "passes the whole lot, so the worst rows were cut. See A on L1" in flags(drill)
    assert "Counted for 10%" in text_of(letters(drill)["A"])


@pytest.mark.parametrize(
    ("lot", "bid", "prices", "unsold"),
    [
        ("L1,uniform,-40e6,,", "25%,-50e6,", "bidder_pays", 30),
        ("L1,uniform,40e6,,", "25%,50e6,", "clearing_house_pays", 30),
        ("L1,uniform,40e6,,", "25%,30e6,", "bidder_pays", -30),
        ("L1,uniform,40e6,buy,", "25%,,50e6", "bidder_pays", 30),
        ("L1,,-40e6,,none", ",-50e6,", "bidder_pays", 40),
        ("L1,uniform,-0.02,,", "75%,0,", "bidder_pays", "0.00000001"),  # half a cent goes away from zero
    ],
)
def test_what_is_unsold_is_carried_at_its_share_of_the_mark(tmp_path, lot, bid, prices, unsold):
    tables = {"lots": lots("pricing,mark,side,winner", lot), "bids": f"lot,bidder,share,price,offer / L1,A,{bid}"}
    drill = drill_of(tmp_path, tables, prices=prices)
    sale = drill.sales.iloc[0]
    assert sale.unsold_at_mark == millions(L1=unsold)["L1"]
    assert drill.pools.auction_cost.sum() == sale.cost + sale.unsold_at_mark
    assert "at least" not in text_of(exhibits.summary(drill))


@pytest.mark.parametrize("anonymize", [False, True])
def test_with_no_mark_the_loss_is_only_a_floor(tmp_path, anonymize):
    drill = drill_of(tmp_path, {"lots": lots("winner", "L1,none")}, anonymize=anonymize)
    said = text_of(exhibits.summary(drill))
    assert drill.pools.auction_cost.sum() == 0
    assert "A loss of at least" in said and "Hypothetical loss, at least" in said


def test_a_firm_under_its_minimum_share_failed_to_bid_and_keeps_its_award(tmp_path):
    tables = {
        "lots": lots("pricing,mark", "L1,uniform,-10e6"),
        "bids": "lot,bidder,share,price / L1,A,10%,-30e6 / L1,B,10%,-30e6 / L1,E,25%,-30e6",
        "mandates": "member,category,minimum_share,open_interest / A,Energy,25%, / B,Energy,25%,0 / E,Energy,0.25,",
    }
    drill = drill_of(tmp_path, tables)
    assert values(drill, "outcomes", "bidder", "outcome") == {"A": "failed_to_bid", "B": "won", "E": "won"}
    assert values(drill, "outcomes", "bidder", "reason") == {"A": "below_minimum"}
    sale = drill.sales.iloc[0]  # 45% at -30m costs 13.5m, against 4.5m at the mark
    assert (sale.status, sale.cost, sale.against_mark) == ("part_sold", 13_500_000, 9_000_000)
    assert "The loss carries it at its mark, which is our assumption. What is left is 55% of L1." in flags(drill)


def test_a_failure_to_bid_has_the_first_reason_that_applies(tmp_path):
    tables = {
        "lots": lots("deadline", "L1,2026-03-03 11:00"),
        "bids": "lot,bidder,price,time,valid / L1,A,1,2026-03-03 11:00:01, / L1,A,2,,no / L1,B,1,,no / L1,B,Pass,, / "
        "L1,C,Pass,,",
        "mandates": "member,category / A,Energy / B,Energy / C,Energy / E,Energy",
    }
    reasons = values(drill_of(tmp_path, tables), "outcomes", "bidder", "reason")
    assert reasons == {"A": "late", "B": "invalid", "C": "declined", "E": "absent"}


def test_a_bid_past_the_reserve_cannot_win_and_is_judged_against_it(tmp_path):
    bids = "lot,bidder,price / L1,A,-40000000.01 / L1,B,-40000000.01 / L1,C,-90e6"
    drill = drill_of(tmp_path, {"lots": lots("reserve", "L1,-40e6"), "bids": bids})
    assert list(drill.sales.status) == ["failed"]
    assert list(drill.outcomes.outcome) == ["competitive", "competitive", "non_competitive", "failed_to_bid"]
    assert list(drill.what_if(bids={("L1", "A"): -40e6}).awards.bidder) == ["A"]


def test_a_designated_winner_may_be_past_the_reserve_and_its_extra_cost_is_flagged(tmp_path):
    drill = drill_of(tmp_path, {"lots": lots("reserve,winner", "L1,-40e6,A")})
    assert values(drill, "awards", "bidder", "pays") == millions(A=-90)
    assert "designated winner cost more than the best bid. That is $50.0m more on L1." in flags(drill)


def test_a_replaced_round_is_left_out_of_the_cap_the_cost_and_the_open_interest(tmp_path):
    tables = {
        "lots": lots("replaces,open_interest", "R1,,100", "R2,R1,100"),
        "bids": "lot,bidder,price / R1,B,-1 / R2,A,-30e6",
        "mandates": "member,category,open_interest / E,Energy,10 / F,Energy,9",
    }
    drill = drill_of(tmp_path, tables, proportionality_threshold=0.1)
    assert values(drill, "sales", "lot", "cost") == millions(R2=30)
    assert values(drill, "priorities", "member", "subordinated") == millions(E=40)
    assert values(drill, "priorities", "member", "seniorized") == millions(A=60)
    assert "failed" not in flags(drill)


@pytest.mark.parametrize(("prices", "sign"), [("bidder_pays", 1), ("clearing_house_pays", -1)])
def test_where_the_clearing_house_buys_the_offer_counts(tmp_path, prices, sign):
    rows = [("A", "", sign * 8e6), ("B", sign * 7e6, sign * 6e6), ("C", sign * 1e6, ""), ("E", "", sign * 56e6)]
    tables = {
        "lots": lots("side,mark", f"L1,buy,{sign * 5e6}"),
        "bids": drawn.table("lot,bidder,price,offer", [("L1", *row) for row in rows]),
    }
    drill = drill_of(tmp_path, tables, prices=prices)
    sale = drill.sales.iloc[0]
    assert (sale.cost, sale.clearing_price, sale.against_mark) == (6_000_000, sign * 6_000_000, 1_000_000)
    assert values(drill, "bid_fates", "bidder", "fault") == {"C": "no_offer"}
    assert values(drill, "outcomes", "bidder", "passing_price") == {"E": sign * Decimal("55999999.99")}
    assert "1 quote is crossed" in flags(drill)


def test_a_spread_is_measured_for_the_whole_lot(tmp_path):
    tables = {
        "lots": lots("pricing,max_spread", "L1,uniform,20"),
        "bids": "lot,bidder,share,price,offer / L1,A,50%,0,10 / L1,B,50%,0,10.01 / L1,C,50%,,10",
    }
    faults = values(drill_of(tmp_path, tables, share_prices="own_share"), "bid_fates", "bidder", "fault")
    assert faults == {"B": "spread_too_wide", "C": "no_price"}


def test_a_what_if_can_bid_a_ladder_or_one_side_of_a_two_way_quote():
    ladder = load_accepting(CASES / "auction-uniform" / "params.yaml").what_if(
        bids={("L1", "E"): {"25%": -1, 0.75: -2}}
    )
    assert values(ladder, "awards", "bidder", "pays") == {"E": -2}
    assert "bids -$1.00 for 25% of L1 and -$2.00 for 75% of L1" in ladder.edits[0]
    hedge = load_accepting(CASES / "auction-two-way-hedge" / "params.yaml").what_if(bids={("L1", "C"): 5e6})
    assert values(hedge, "awards", "bidder", "pays") == millions(C=-5)


def test_a_converted_figure_cites_its_rate():
    assert "fx.csv row 2" in str(load_accepting(CASES / "auction-yen" / "params.yaml").explain("C"))


@pytest.mark.parametrize(
    ("columns", "rows", "said"),
    [
        ("replaces", ["L1,L2", "L2,L1"], 'circle: "L1" replaces "L2" replaces "L1"'),
        ("replaces", ["L1,L1"], 'circle: "L1" replaces "L1"'),
        ("replaces", ["L1,", "L2,L1", "L3,L1"], "only one lot can"),
        ("replaces", ["L1,L9"], '"L9" is not in lots'),
        ("replaces,side", ["L1,,sell", "L2,L1,buy"], "the same side"),
        ("replaces,kind", ["L1,,", "L2,L1,hedge"], "the same kind"),
        ("replaces,winner", ["L1,,B", "L2,L1,"], '"L2" replaces this lot, so it failed'),
        ("pricing,winner", ["L1,uniform,B"], "The bids decide who wins a lot in parts"),
        ("pricing", ["L1,unifrom"], "pay_as_bid, uniform"),
    ],
)
def test_contradictory_lots_are_refused(tmp_path, columns, rows, said):
    assert said in refusal(one_lot(tmp_path, {"lots": lots(columns, *rows)}))


@pytest.mark.parametrize(
    ("bids", "settings", "said"),
    [
        ("share,price / L1,A,50%,1", {"share_prices": None}, "share_prices: This is needed"),
        ("share,price / L1,A,25,1", {}, "Write a quarter as 25% or 0.25"),
        ("share,price / L1,A,0,1", {}, "none of the lot"),
        ("share (%),price / L1,A,0.5,1", {}, "could be a share or a percentage"),
        ("price,offer / L1,A,,", {}, "a blank is not zero"),
        ("price,offer,sign / L1,A,1,2,minus", {}, "either side"),
        ("share,price,time / L1,A,10%,1, / L1,A,10%,2,2026-03-03 10:00", {"later_bids": "replace"}, "cannot order"),
    ],
)
def test_contradictory_bids_are_refused(tmp_path, bids, settings, said):
    tables = {"lots": lots("pricing", "L1,uniform"), "bids": f"lot,bidder,{bids}"}
    assert said in refusal(one_lot(tmp_path, tables, **{"share_prices": "whole_lot"} | settings))


@pytest.mark.parametrize(
    ("heading", "cell"), [("share", "12.5 %"), ("share", "1/8"), ("Share (%)", "12.5"), ("share", '"0,125"')]
)
def test_a_share_is_read_as_it_is_usually_written(tmp_path, heading, cell):
    tables = {"lots": lots("pricing", "L1,uniform"), "bids": f"lot,bidder,{heading},price / L1,A,{cell},80"}
    assert values(drill_of(tmp_path, tables), "awards", "bidder", "pays") == {"A": 10}


def test_a_column_named_kind_that_means_something_else_is_left_unread(tmp_path):
    assert 'See "Kind" in lots' in flags(drill_of(tmp_path, {"lots": lots("Kind", "L1,Futures")}))


def test_the_desks_tier_amounts_replace_ours_and_are_cited_as_its_own(tmp_path):
    drill = drill_of(tmp_path, {"tier_amounts": "member,subordinated,seniorized / A,60e6,0 / B,0,61e6"})
    assert values(drill, "priorities", "member", "subordinated") == millions(A=60)
    assert set(drill.waterfall.basis) == {"rule", "guidelines"} and drill.alternative_readings().empty
    assert "1 seniorized amount is above the maximum" in flags(drill)
    assert "do not follow the bidding of 1 member, and were used. See E." in flags(drill)


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("A,60000000.01,0", 'maximum for "A", 60,000,000.00'),
        ("E,40000000.01,0", 'maximum for "E", 40,000,000.00'),
        ("A,60e6,40000000.01", "more than the fund"),
        ("D,1,0", "no fund at stake"),
    ],
)
def test_tier_amounts_beyond_the_rule_are_refused(tmp_path, row, said):
    assert said in refusal(one_lot(tmp_path, {"tier_amounts": f"member,subordinated,seniorized / {row}"}))


@pytest.mark.parametrize("seed", range(24))
def test_awards_never_pass_the_lot_or_a_bids_share_and_row_order_changes_nothing(load, seed):
    tables, settings = drawn.auctions(seed)
    drill, other = (load("drill", own, **settings) for own in (tables, drawn.shuffled(tables, seed)))
    assert [name for name in drill.results if drill.result(name).csv() != other.result(name).csv()] == []
    asked, sold = {}, dict.fromkeys(drill.sales.lot, 0)
    for lot, bidder, _, _, fate, _, share, _ in drill.result("bid_fates").rows:
        if fate == "standing":
            asked[lot, bidder] = asked.get((lot, bidder), 0) + share
    for lot, bidder, share, _ in drill.result("awards").rows:
        assert 0 < share <= asked[lot, bidder]
        sold[lot] += share
    for lot, status in zip(drill.sales.lot, drill.sales.status, strict=True):
        assert {"sold": sold[lot] == 1, "part_sold": 0 < sold[lot] < 1}.get(status, sold[lot] == 0)
    assert drill.sales.cost.sum() == -drill.awards.pays.sum()
    assert drill.pools.auction_cost.sum() == drill.sales.cost.sum() + drill.sales.unsold_at_mark.dropna().sum()


@pytest.mark.parametrize("seed", range(12))
def test_a_lot_in_parts_with_only_whole_and_distinct_bids_is_a_plain_lot(load, seed):
    tables, settings, _ = drawn.drill(seed)
    head, *rows = tables["lots"].split("\n")
    pricing = ("uniform", "pay_as_bid")[seed % 2]
    in_parts = "\n".join([f"{head},pricing", *(f"{row},{pricing}" for row in rows)])
    plain, parts = load("drill", tables, **settings), load("drill", tables | {"lots": in_parts}, **settings)
    assert [name for name in plain.results if plain.result(name).csv() != parts.result(name).csv()] == []
