"""Other defaulters, losses, funds, seats and rulebooks, and many what-ifs at once.

In the one-lot case D's bond is 100m and its fund 60m, and it loses 350m and 40m at auction. CME gives 100m.
"""

from decimal import Decimal

import drawn
import numpy as np
import pytest
from support import CASES, PARAMS, M, clearing, flags, millions, one_lot, text_of, values, whole_report

import clearinglib as cl
from clearinglib import exhibits


@pytest.fixture(scope="module")
def drill():
    return cl.Drill.load(CASES / "one-lot" / "params.yaml")


def used(drill, layer):
    return drill.waterfall.query("layer == @layer").used.sum()


def test_another_defaulter_takes_the_accounts_and_lots_and_brings_its_own_fund(drill):
    after = drill.what_if(defaulters="F")
    assert list(after.pools.defaulter) == ["F"] and after.outcomes.equals(drill.outcomes)
    assert used(after, "defaulter") == 130 * M and after.charges.total.sum() == 160 * M
    assert "D" in set(after.charges.member) and "F defaults in place of D" in after.edits[0]


def test_a_winner_that_defaults_loses_the_lot_to_the_next_bid(tmp_path):
    lots = "lot,defaulter,category,performance_bond,winner / L1,D,Energy,100000000,B"
    after = cl.load(one_lot(tmp_path, {"lots": lots})).what_if(defaulters=["B"])
    assert list(after.awards.bidder) == ["C"] and after.waterfall.used.sum() == Decimal("439999999.99")


def test_the_firm_that_no_longer_defaults_has_not_failed_to_bid(tmp_path):
    drill = cl.load(one_lot(tmp_path, {"mandates": "member,category / D,Energy / E,Energy"}))
    outcomes = drill.what_if(defaulters="F").outcomes
    assert list(outcomes.query("outcome == 'failed_to_bid'").bidder) == ["E"]


def test_a_further_defaulter_copies_the_accounts_and_can_be_given_its_own_loss(drill):
    after = drill.what_if(defaulters=["F", "E"])
    assert values(after, "pools", "defaulter", "loss") == millions(F=390, E=350)
    assert "assumed to have the day and the accounts of F" in after.edits[1]
    after = drill.what_if(defaulters=["D", "E"], total_loss={"E": 200 * M})
    assert values(after, "pools", "defaulter", "shortfall") == millions(D=230, E=60)


def test_a_chain_of_defaulters_is_said_as_its_net_change(drill):
    assert drill.what_if(defaulters="E").what_if(defaulters="F").edits == drill.what_if(defaulters="F").edits
    assert drill.what_if(defaulters=["D", "E"]).what_if(defaulters="D").edits == []
    assert "may have moved it" in drill.what_if(total_loss=500 * M).what_if(defaulters="B").edits[-1]


def test_tables_that_describe_the_real_defaulters_are_left_out_and_named():
    after = cl.load(PARAMS / "drill-recovery.yaml").what_if(defaulters=["ALD"])
    assert after.haircuts.empty and after.tear_ups.empty and set(after.pools.defaulter) == {"ALD"}
    assert "these tables are left out: closing_accounts, contributions, default_cycles," in flags(after)
    assert "Aldermoor" in text_of(whole_report(after))


def test_total_loss_counts_the_auction_and_rounds_a_float_to_the_cent(drill):
    after = drill.what_if(total_loss=np.float64(360 * M + 1 / 3))
    assert after.waterfall.used.sum() == Decimal("360000000.33") and used(after, "maintained") == Decimal("0.33")
    assert drill.what_if(total_loss=620 * M, bids={("L1", "B"): -50 * M}).waterfall.used.sum() == 620 * M


@pytest.mark.parametrize("seed", range(16))
def test_each_point_of_a_loss_curve_can_be_passed_back_in(load, seed):
    tables, settings, _ = drawn.drill(seed)
    drill = load("drill", tables | {"unpaid": None}, **settings)
    drill = drill.what_if(defaulters=drill.resolutions[0].defaulter)
    first = drill.resolutions[0]
    member = max(first.survivors, key=first.resources.balances.get)
    for point in drill.loss_curve(member).itertuples() if not first.by_class else ():
        after = drill.what_if(total_loss=point.loss)
        assert after.waterfall.used.sum() == point.loss
        assert after.charges.set_index("member").total[member] == point.charge


def test_another_fund_is_scaled_or_given_by_member(drill):
    doubled = drill.what_if(fund=960 * M)
    assert used(doubled, "defaulter") == 220 * M and values(doubled, "headroom", "member", "balance")["B"] == 400 * M
    assert used(drill.what_if(fund={"D": 90 * M}), "defaulter") == 190 * M


def test_a_fund_review_sets_the_funds_of_a_drill_and_of_a_sweep():
    review, stress = cl.load(PARAMS / "fund.yaml"), cl.load(PARAMS / "stress.yaml")
    after = cl.load(PARAMS / "drill.yaml").what_if(fund=review)
    required = review.requirements.set_index("member").fund
    assert after.headroom.set_index("member").balance.equals(required.drop("HAR")) and len(after.edits) == 1
    larger = stress.what_if(fund=3000 * M).what_if(fund={"EVE": M})
    worst = larger.worst_cases.iloc[0]
    charges = larger.drill(worst.scenario, worst.defaulters).charges
    assert charges[charges.member == worst.member].total.sum() == worst.charge
    assert stress.what_if(fund=3000 * M).adequacy.funded[0] == 3100 * M


def test_other_seats_change_who_failed_to_bid(drill):
    after = drill.what_if(seats={"Energy": ["A", "F"]})
    assert values(after, "priorities", "member", "subordinated") == millions(A=60, F=30)
    review = cl.load(PARAMS / "selection.yaml")
    sample = cl.load(PARAMS / "drill.yaml")  # its mandates are this review's, with minimum shares
    assert not sample.what_if(seats=review).edits
    wider = sample.what_if(seats=review.what_if(seats={"Energy": 9})).input("mandates")
    assert len(wider) > len(review.mandates) and wider.minimum_share.count() == 6
    assert review.what_if(seats={"Energy": 9}).seats.set_index("category").mandated["Energy"] == 8  # one volunteers


def test_another_rulebook_says_what_it_assumes_and_leaves_out(drill):
    after = drill.what_if(rulebook="irs-2012", total_loss=9000 * M)
    assert used(after, "assessments") == 1155 * M and "assumed to be 275% of its fund" in after.edits[-1]
    assert "the column advance" in flags(cl.load(PARAMS / "drill-cds.yaml").what_if(rulebook="base"))


def test_a_run_of_every_kind_of_edit_verifies(drill, tmp_path):
    after = drill.what_if(total_loss=500 * M).what_if(
        defaulters=["F", "C"], fund=600 * M, seats={"Energy": ["B"]}, rulebook="irs-2012", total_loss={"C": 400 * M}
    )
    folder = cl.run(after, tmp_path / "run", "html")
    assert clearing("verify", folder).returncode == 0
    assert cl.load(folder).charges.equals(after.charges) and cl.load(folder).edits == after.edits
    shared = text_of(exhibits.cover(after.what_if(anonymize=True)))
    assert "Who defaults is changed." in shared and "400,000,000" not in shared


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"tier_shar": 1}, r'what_if, tier_shar: .*Did you mean "tier_share"'),
        ({"total_los": 1}, r'what_if, total_los: .*Did you mean "total_loss"'),
        ({"tier_share": 5}, "what_if, tier_share"),
        ({"tear_up": "full"}, "what_if, tear_up: A tear-up needs"),
        ({"total_loss": -1}, "is negative"),
        ({"total_loss": float("nan")}, "is not a number"),
        ({"total_loss": {"A": 1}}, "is not in defaults"),
        ({"defaulters": ["A", "F"], "total_loss": 1}, "say whose loss"),
        ({"defaulters": []}, "at least one member"),
        ({"seats": {"Energy": 3}}, "A list of members"),
    ],
)
def test_a_fault_is_blamed_on_the_call(drill, change, message):
    with pytest.raises(cl.InputError, match=message) as caught:
        drill.what_if(**change)
    assert "params.yaml" not in str(caught.value)


def test_a_sweep_is_one_frame_with_a_column_for_each_keyword(drill):
    frame = drill.sweep(total_loss=np.linspace(260 * M, 360 * M, 4), tier_share=np.linspace(0, 0.3, 4))
    assert list(frame.columns[:4]) == ["total_loss", "tier_share", "defaulter", "member"] and len(frame) == 16 * 5
    assert sorted(set(frame.total_loss))[1] == Decimal("293333333.33")
    assert sorted(set(frame.tier_share)) == [0, Decimal("0.1"), Decimal("0.2"), Decimal("0.3")]
    for (loss, _), charges in frame.groupby(["total_loss", "tier_share"]):
        assert charges.total.sum() == loss - 260 * M
    layers = drill.sweep("waterfall", floats=True, losses={"D": [0, 220 * M]})
    assert list(layers.groupby("losses").used.sum()) == [40 * M, 260 * M] and layers.used.dtype == float


def test_a_sweeps_chart_names_what_moves(drill):
    (chart,) = exhibits.sweep(drill, ["A", "E"], total_loss=[620 * M, 260 * M])
    assert chart.title == "The loss moves the charge of A between $0 and $100.0m"
    with pytest.raises(cl.InputError, match="the sweep, at tier_share 2"):
        drill.sweep(tier_share=[1, 2])


def test_a_replay_shows_who_gains_and_who_pays(drill):
    designs = {"Wide band": {"competitive_band": 0.75}, "Same": {}}
    frame = drill.replay(designs).set_index(["design", "member"])
    assert frame.after["Wide band", "A"] == 28_125_000 and frame.change["Wide band"].sum() == 0
    assert not frame.change["Same"].any()
    assert "A would bear $36.5m less under “Wide band”" in text_of(exhibits.replay(drill, designs))


def test_floats_serve_quantiles(drill):
    assert drill.table("charges", floats=True).total.quantile(1) == 64615384.62
    assert drill.table("outcomes", floats=True).price.isna().sum() == 1


def test_a_comparison_shows_new_exceptions_and_names_firms():
    before = cl.load(PARAMS / "drill.yaml")
    compared = before.what_if(total_loss=20_000 * M).compare(before)
    assert "New exception: A loss is uncovered" in str(compared) and "A loss is uncovered" in compared._repr_html_()
    assert "Harrowgale Futures, Aldermoor Securities" in set(compared.frame.name)
