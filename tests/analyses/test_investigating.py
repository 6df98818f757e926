"""On the one-lot case. D's resources are 160m; the tiers hold 100m, 260m and 60m; authority is 1,155m."""

from decimal import Decimal

import pytest
from support import CASES, M, load_accepting, millions, text_of, values

import clearinglib as cl
from clearinglib import exhibits


@pytest.fixture(scope="module")
def drill():
    return cl.Drill.load(CASES / "one-lot" / "params.yaml")


def test_a_trace_runs_from_input_rows_through_paragraphs_to_the_figure(drill):
    trace = str(drill.explain("a"))
    for part in (
        "bids.csv rows 2, 3",
        "members.csv row 2",
        "24-346 note 3; letter",
        "802.B.1.iii; assumption",
        "60,000,000.00",
    ):
        assert part in trace
    assert drill.explain("A").frame.amount.iloc[-1] == Decimal("64615384.62")


def test_an_unknown_member_is_refused_with_the_nearest(drill):
    with pytest.raises(cl.InputError, match='Did you mean "A"'):
        drill.explain("AA")


def test_a_what_if_leaves_the_original_untouched(drill):
    before = drill.result("charges").csv()
    after = drill.what_if(bids={("L1", "A"): -80_000_000})
    assert values(after, "priorities", "member", "subordinated") == millions(E=40)
    assert drill.what_if().result("charges").csv() == before
    moved = after.compare(drill).frame
    assert list(moved.query("table == 'outcomes'").iloc[0])[1:5] == [
        "L1, A",
        "outcome",
        "non_competitive",
        "competitive",
    ]
    assert moved.query("table == 'charges'").change.sum() == 0


def test_what_ifs_chain_and_the_trace_says_which_rows_they_are(drill):
    after = (
        drill.what_if(losses={"D": 220 * M})
        .what_if(exemptions={("E", "Energy"): "granted"})
        .what_if(cme_contribution=70 * M)
    )
    assert values(after, "charges", "member", "total") == millions(A=30)
    assert "the what-if" in str(after.explain("E"))


@pytest.mark.parametrize(
    "change",
    [
        {"bids": {("L9", "A"): 1}},
        {"bids": {("L1", "A"): "x"}},
        {"losses": {"A": 1}},
        {"tier_shar": 1},
        {"bids": {("L1", "A"): -40 * M}},
    ],
)
def test_a_bad_what_if_is_refused(drill, change):
    with pytest.raises(cl.InputError):
        drill.what_if(**change)


def test_the_loss_curve_has_a_breakpoint_at_each_layer(drill):
    curve = drill.loss_curve("A")
    assert list(curve.loss / M) == [0, 160, 260, 360, 620, 680, 1835]
    assert list(curve.charge / M) == [0, 0, 0, 60, 100, 100, 375]


def test_the_curve_bends_where_another_member_reaches_its_cap():
    # Funded resources end at 320m. A's 50m cap is reached after 100m of assessments, when B has paid 150m in all.
    curve = cl.Drill.load(CASES / "cds-assessments-drill" / "params.yaml").loss_curve("B")
    assert list(zip(curve.loss / M, curve.charge / M, strict=True))[-3:] == [(320, 100), (420, 150), (520, 250)]


def test_bidding_cost_is_against_the_members_own_competitive_bid(drill):
    # Had A been competitive, E would pay 40m, and A 100/320 of the other 90m.
    assert drill.bidding_effect().set_index("member").if_competitive["A"] == 28_125_000


def test_staying_away_reruns_the_auction_without_the_firm(drill):
    effects = drill.bidding_effect().set_index("member")
    # Without B, C wins at 89,999,999.99, so members bear 179,999,999.99. B's 60m and E's 40m go first, and B holds
    # 140m of the 270m that is maintained.
    assert effects.if_absent["B"] == 60 * M + Decimal("41481481.48")
    assert effects.cost_of_absence["B"] == effects.if_absent["B"] - effects.charge["B"]
    assert effects.cost_of_absence["A"] == effects.cost_of_absence["F"] == 0  # A's bid was no better, and F made none


def test_an_investigation_stays_about_its_subject(drill):
    said = text_of([*exhibits.focus(drill, "A"), *exhibits.alternatives(drill, "A"), *exhibits.assumptions(drill, "A")])
    # 64,615,384.62 against 28,125,000
    assert "It would pay $36.5m less had its bid for L1 been just competitive" in said
    assert "at −$89,999,999.99" in said
    assert "Sharing the fund without regard to bidding would save it $33.7m" in said  # against 100/420 of 130m
    assert "Had it been exempt in Energy" in text_of(exhibits.alternatives(drill, "E"))
    assert "Its total charge: $64,615,384.62." in text_of(exhibits.trace(drill, "A"))


def test_alternative_readings_are_ranked_by_the_money_that_they_move(drill):
    # With no tiers A and E would bear 140/420 of 130m, and not 104,615,384.62.
    top = drill.alternative_readings().iloc[0]
    assert (top.setting, top.reading, top.moved) == ("tier_share", "0%", Decimal("61282051.29"))


def test_a_selection_answers_the_same_questions():
    selection = load_accepting(CASES / "selection" / "params.yaml")
    after = selection.what_if(exemptions={("B", "Energy"): None})
    assert {c.key[1]: c.after for c in after.compare(selection).changes if c.is_headline} == {
        "B": "mandated",
        "X": "reserve",
    }
    assert "activity.csv row 2" in str(selection.explain("X"))
    assert set(selection.alternative_readings().setting) >= {"margin_weight", "selection_months"}


def test_objects_display_in_jupyter_with_names_escaped(load):
    tables = {
        "members": "member,fund / <b>,5 / D,0",
        "defaults": "defaulter,date / D,2026-03-02",
        "accounts": "defaulter,account,performance_bond,loss / D,proprietary,0,1",
    }
    drill = load("drill", tables)
    assert "charges" in drill._repr_html_() and "members.csv row 2" in drill.explain("<b>")._repr_html_()
    assert "&lt;b&gt;" in drill.what_if(cme_contribution=0).compare(drill)._repr_html_()


def test_the_live_controls_recompute(drill):
    _, loss, _, bid, out = cl.controls(drill, "A").children
    assert "A bears $64,615,384.62" in out.value
    assert "This drill" in out.value and loss.value == "390,000,000.00"
    bid.value = "-80,000,000"
    assert "This what-if" in out.value and "This drill" not in out.value
    assert "A bears $28,125,000.00, against $64,615,384.62" in out.value
    in_figures = out.value
    bid.value = "−$0.08bn"
    assert out.value == in_figures and bid.value == "-80,000,000.00"
    for half_typed in ("lots", "3.", "3.5b", "3,5", "$", "1 2"):
        loss.value = half_typed
        assert "is not an amount" in out.value and "bears" not in out.value


def test_the_controls_keep_a_bids_share_and_show_the_loss_of_the_default_that_they_name(load):
    tables = {
        "members": "member,fund / A,100000000 / B,100000000 / D,0 / E,0",
        "defaults": "defaulter,date / D,2026-03-02 / E,2026-03-03",
        "accounts": "defaulter,account,performance_bond,loss / D,proprietary,0,150000000 / E,proprietary,0,7000000",
        "lots": "lot,defaulter,category,performance_bond,pricing / L,D,Rates,100000000,pay_as_bid",
        "bids": "lot,bidder,price,share / L,A,-20000000,50% / L,B,-40000000,25% / L,B,-48000000,25%",
    }
    drill = load("drill", tables, prices="bidder_pays", share_prices="whole_lot")
    member, default, loss, lot, bid, out = cl.controls(drill, "A").children
    # The lot costs half of 20m, a quarter of 40m and a quarter of 48m, which is 32m.
    assert (default.value, loss.value, bid.value) == ("D", "182,000,000.00", "-20,000,000.00 for 50%")
    assert "in the default of D" in lot.label
    bid.value = "-30m"
    assert (loss.value, bid.value) == ("187,000,000.00", "-30,000,000.00 for 50%")
    member.value = "B"
    bid.value = "-40m"
    assert "Give each price its share" in out.value
    bid.value = "-40m for 25%; -60m for 25%"
    assert loss.value == "185,000,000.00"
    loss.value = "$0.2bn"
    assert loss.value == "200,000,000.00" and "is set to $200,000,000.00" in out.value
    default.value = "E"
    assert loss.value == "7,000,000.00" and "The default of E" in out.value and "is set to" not in out.value


def test_a_proprietary_gain_does_not_put_off_where_members_start_to_pay(drill):
    assert drill.what_if(losses={"D": -200 * M}).loss_curve("A").loss[2] == 260 * M
