"""A member's letter holds nothing of any other firm."""

import re

import pytest
from support import PARAMS, load_accepting, one_lot, text_of

from clearinglib.core.money import format_amount
from clearinglib.reporting.gate import letters


def named(analysis, said, but=""):
    own = {but, analysis.name(but)}
    words = {*analysis.firms, *analysis.names.values(), *(m.group for m in analysis.members if not but)} - own - {""}
    return [word for word in words if re.search(rf"(?<!\w){re.escape(word)}(?!\w)", said)]


def test_a_lot_named_after_a_firm_is_renamed(tmp_path):
    tables = {
        "members": "member,name,fund / A,,1 / B,,1 / C,,1 / E,,1 / D,Harrowgale Futures,1",
        "lots": "lot,category,performance_bond / Harrowgale2,Energy,5",
        "bids": "lot,bidder,price / Harrowgale2,A,5",
    }
    said = text_of(letters(load_accepting(one_lot(tmp_path, tables)))["A"])
    assert "Harrowgale" not in said and "Lot #1" in said


@pytest.mark.parametrize("sample", ["drill", "drill-recovery"])
def test_a_letter_has_its_own_figures_and_no_other_firms(sample):
    drill = load_accepting(PARAMS / f"{sample}.yaml")
    figures = {
        firm: {format_amount(drill.charged[firm]), format_amount(drill.resolutions[0].terms.requirements[firm])}
        for firm in drill.names
    }
    for bid in drill.setup.bids:
        figures.setdefault(bid.bidder, set()).update(format_amount(abs(own)) for own in (bid.price, bid.offer) if own)
    for award in drill.awards.itertuples():
        figures[award.bidder].add(f"{abs(award.pays):,}")
    for firm, blocks in letters(drill).items():
        said = text_of(blocks)
        shown = set(re.findall(r"[\d,]+\.\d\d", said))
        assert format_amount(drill.borne[firm]) in shown or firm not in drill.names
        assert not named(drill, said, but=firm) and not re.search("Our assumption|Cover letter|Exhibit", said)
        assert not shown & set().union(*figures.values()) - figures[firm]


def test_a_letter_does_not_show_the_defaulters_fund_as_a_tier(tmp_path):
    sheets = letters(load_accepting(one_lot(tmp_path)))  # D's 60m is the cap on A's and B's tiers
    assert "subordinated: it is used before the rest of the fund" in text_of(sheets["A"])
    assert "60,000,000" not in text_of(sheets["A"] + sheets["B"])


def test_a_notice_goes_to_each_affected_member_and_names_no_other():
    selection = load_accepting(PARAMS / "selection.yaml")
    notices = {firm: text_of(blocks) for firm, blocks in letters(selection).items()}
    assert set(notices) == set(selection.ranking.query("change != ''").member)
    assert "You are released from Energy and Metals." in notices["DUN"]
    assert not [firm for firm, said in notices.items() if named(selection, said, but=firm)]


def test_a_letter_says_what_was_asked_what_was_done_what_it_means_and_whom_to_answer():
    said = text_of(
        letters(load_accepting(PARAMS / "drill.yaml", member_message="Thank you, and Lorrimond Bank."))["FEN"]
    )
    for part in (
        "Default drill of 13 October 2026",
        "Dear Fennimark Brokerage,",
        "Thank you, and [a firm].",
        "To bid for at least 20%",
        "14 Oct 11:30",
        "Treasuries: You bid for 10%, which is under your minimum.",
        "(Rule 914.2), and is a compliance finding",
        "Because of your failure to bid",
        "to the Default Management desk by 13 November 2026.",
    ):
        assert part in said


def test_a_letter_has_only_its_firms_own_record_and_actions():
    written = {firm: text_of(blocks) for firm, blocks in letters(load_accepting(PARAMS / "drill.yaml")).items()}
    assert "14 April 2026: your firm failed to bid." in written["LOR"] and "14 April" not in written["ALD"]
    assert [firm for firm, said in written.items() if "Confirm the default contacts" in said] == ["LOR"]


def test_an_outside_bidder_gets_a_letter_with_its_award_and_no_charge():
    said = text_of(letters(load_accepting(PARAMS / "drill.yaml"))["Tollgate Rates Fund"])
    assert "You won 30% of it, for which you would have been paid $7,467,000.00." in said  # 30% of 24.89m
    assert "guaranty fund" not in said


def test_a_non_competitive_bidder_is_told_that_it_met_its_duty(tmp_path):
    said = text_of(letters(load_accepting(one_lot(tmp_path)))["A"])
    assert "Your firm met its duty to bid. It made one non-competitive bid." in said and "compliance" not in said


def test_a_firm_sees_its_bid_in_the_currency_that_it_sent(tmp_path):
    tables = {
        "lots": "lot,category,performance_bond,currency / L1,Energy,1000,JPY",
        "bids": "lot,bidder,price / L1,A,-900",
        "fx": "currency,rate / JPY,0.0065",
    }
    assert "JPY\xa0−900.00" in text_of(letters(load_accepting(one_lot(tmp_path, tables)))["A"])


@pytest.mark.parametrize(("as_of", "warned"), [("2026-03-09", True), ("2026-03-10", False)])
def test_a_letter_warns_of_no_date_that_has_passed(tmp_path, as_of, warned):
    drill = load_accepting(one_lot(tmp_path, data="actual", as_of=as_of, reply_by="2026-03-09", member_sheets=True))
    said = text_of(letters(drill)["A"])  # the period ends five Business Days after 2 March
    assert ("could cost you" in said, "to us by 9 March 2026" in said) == (warned, warned)
    assert any("date for replies" in flag.summary for flag in drill.flags) != warned


def test_a_notice_gives_its_day_and_how_to_ask_for_an_exemption():
    selection = load_accepting(PARAMS / "selection.yaml", effective_from="2026-08-01", contact="Member Services")
    said = text_of(letters(selection)["ALD"])
    assert "This applies from 1 August 2026." in said and "with your reason, to Member Services." in said
