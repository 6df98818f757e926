"""The record of the test, the trend, actions, page one's exceptions, and sections with nothing to show."""

from datetime import date

import pytest
from support import PARAMS, ROOT, flags, load_accepting, one_lot, refusal, text_of, values, whole_report

from clearinglib import exhibits
from clearinglib.render.document import assemble
from clearinglib.reporting.actions import Action
from clearinglib.reporting.pages.blocks import Heading, SignOff
from clearinglib.reports.drill.waterfall.losses import LayerUse

TIMED = "lot,category,performance_bond,deadline / L1,Energy,100000000,2026-03-03 11:00"


def page_one(folder, tables=None, **settings):
    return text_of(exhibits.summary(load_accepting(one_lot(folder, tables, **settings))))


@pytest.mark.parametrize(
    ("verdicts", "headline"),
    [
        (["yes", "yes"], "The drill passed: it met both objectives"),
        (["yes", "no", "yes"], "The drill passed in part: it met two of three objectives"),
        (["no", "no"], "The drill did not pass: it met none of its two objectives"),
    ],
)
def test_the_headline_says_whether_the_drill_passed(tmp_path, verdicts, headline):
    rows = " / ".join(f"Aim {place},{met}" for place, met in enumerate(verdicts))
    said = page_one(tmp_path, {"objectives": f"objective,met / {rows}"})
    assert said.index(headline) < said.index("E sent no bid") < said.index("A trailed") < said.index("$390.0m loss")


def test_a_milestone_is_on_time_at_its_deadline_and_missing_with_no_time(tmp_path):
    rows = "step,member,due,time / Reply,A,2026-03-02 10:00,2026-03-02 10:00 / Reply,B,2026-03-02 10:00, / "
    drill = load_accepting(one_lot(tmp_path, {"milestones": rows + "Hedge,,2026-03-02 12:00,2026-03-02 12:00:20"}))
    assert values(drill, "timeliness", "member", "status") == {"A": "on_time", "B": "missing", "": "late"}
    said = text_of(exhibits.objectives(drill))
    assert "Of three milestones, one was late and one was not done" in said and "20 seconds late" in said


def test_a_bid_that_is_seconds_late_says_so_and_does_not_hide_an_absence(tmp_path):
    tables = {
        "lots": f"{TIMED} / L2,Energy,5, / L3,Energy,5,",
        "bids": "lot,bidder,price,time / L1,E,1,2026-03-03 11:00:20 / L1,B,1,2026-03-03 10:00",
    }
    assert "E sent no bid in two auctions and bid late for L1." in page_one(tmp_path, tables)
    assert "20 seconds late" in text_of(exhibits.lots(load_accepting(tmp_path / "params.yaml")))


def test_customers_collateral_is_never_called_the_defaulters_own(tmp_path):
    accounts = "defaulter,account,performance_bond,loss / D,proprietary,100e6,0 / D,customer_futures,500e6,300e6"
    said = page_one(tmp_path, {"accounts": accounts})  # the lot costs the house account 40m
    assert "stayed within the defaulter’s own resources and its customers’ collateral" in said
    assert "own resources meet $40.0m, with $120.0m to spare, and customers’ collateral meets $300.0m" in said


def test_a_final_report_records_a_decision_only_in_the_analysts_words(tmp_path):
    said = page_one(tmp_path, status="final")
    assert "The committee is asked to note the result" in said and "decided" not in said
    assert "Decision. Noted on 4 May." in page_one(tmp_path, status="final", decision="Noted on 4 May.")


@pytest.mark.parametrize(
    ("tables", "said"),
    [
        (
            {"exemptions": "member,category,status / E,Energy,requested"},
            "undecided where the firm failed to bid. See E",
        ),
        ({"mandates": "member,category,as_of / A,Energy,2026-03-03"}, "1 mandate is dated after the default"),
        ({"mandates": "member,category,as_of / A,Energy,2025-09-01"}, "more than 6 months old"),
        ({"lots": "lot,category,performance_bond,mark / L1,Energy,100e6,-15e6"}, "$25.0m worse on L1"),
        ({"actions": "action,due,status / Mend it,2026-03-01,Not done"}, "1 action is overdue"),
        ({"actions": "action,member / Call,Zed"}, "no letter carries it"),
        ({"Drill objectives.csv": "x / 1"}, "may be meant as objectives is not read"),
    ],
)
def test_page_one_has_an_exception_for(tmp_path, tables, said):
    assert said in flags(load_accepting(one_lot(tmp_path, tables)))


@pytest.mark.parametrize(
    "tables",
    [
        {"exemptions": "member,category,status / A,Energy,requested / E,Energy,requested / E,Energy,denied"},
        {"mandates": "member,category,as_of / A,Energy,2026-03-02 / B,Energy,2025-09-02"},
        {"lots": "lot,category,performance_bond,mark / L1,Energy,100e6,-15000000.01"},
        {"actions": "action,due,status / Mend it,2026-03-01,Closed 28 Feb / Test it,2026-03-02,Open"},
    ],
)
def test_page_one_has_no_exception_just_inside_the_limit(tmp_path, tables):
    assert flags(load_accepting(one_lot(tmp_path, tables))) == ""


def test_the_trend_counts_failures_apart_and_never_takes_a_blank_for_zero(tmp_path):
    earlier = "date,owed,failed_to_bid,bids,non_competitive,failed_firms / 2025-09-01,8,2,6,,E; F / 2025-03-01,,,,,"
    drill = load_accepting(one_lot(tmp_path, {"earlier_drills": earlier}))
    said = text_of(exhibits.trend(drill))
    assert "The rate of failures to bid rose from 25.0% to 33.3%" in said and "2 of 8 (25.0%)" in said
    assert "non-competitive bids cannot be compared" in said and "Not every earlier drill says" in said
    assert "E also failed in one earlier drill." in text_of(exhibits.summary(drill))


def test_a_summary_that_contradicts_itself_is_refused(tmp_path):
    assert "more than `owed`" in refusal(
        one_lot(tmp_path, {"earlier_drills": "date,owed,failed_to_bid / 2025-09-01,1,2"})
    )


def test_a_released_runs_open_actions_carry_forward_until_they_are_closed(tmp_path):
    tables = {
        "defaults": "defaulter,date / D,2027-01-05",
        "actions": "action,status / recruit a further volunteer in each category,Done",
    }
    drill = load_accepting(
        one_lot(tmp_path, tables, history=[str(ROOT / "tests" / "release" / "1.0.0" / "runs" / "drill")])
    )
    assert list(drill.actions.state) == ["overdue", "overdue", "closed"]  # due on 13 November and 18 December
    assert {str(day) for day in drill.actions.raised} == {"2026-10-13"}
    assert "Two of three actions are open and overdue" in text_of(exhibits.actions(drill))


def test_a_section_with_nothing_to_show_is_listed_in_the_appendix_and_the_sign_off_ends_the_body(tmp_path):
    drill = load_accepting(one_lot(tmp_path))
    sections = {"Trend": exhibits.trend, "Accounts": exhibits.accounts, "Appendix: Basis": exhibits.appendix}
    blocks = [block for name, exhibit in sections.items() for block in (Heading(name), *exhibit(drill))]
    document = assemble(exhibits.cover(drill)[0], blocks)
    assert [own.text for own in document.outline[:4]] == [
        "Accounts",
        "The basis of this report",
        "Basis",
        "Sections that do not apply",
    ]
    body = [placed.block for placed in document.body]
    assert body[body.index(SignOff()) + 1] == Heading("The basis of this report") and "Trend. " in text_of(body)


def test_an_anonymous_edition_counts_the_objectives_and_keeps_their_words_only_if_asked():
    hidden, shared = (
        text_of(whole_report(load_accepting(PARAMS / "drill.yaml", anonymize=True, shareable=words)))
        for words in ([], ["objectives", "scope"])
    )
    assert "it met four of six objectives" in hidden
    for words in ("Every mandated firm bids", "Porting and liquidity"):
        assert words in shared and words not in hidden
    assert "Energy prices fall" not in shared and "Acknowledge the notice" not in shared


def test_closing_an_action_keeps_its_finding_owner_and_date():
    earlier = Action("Call", "No answer", "Desk", date(2026, 5, 1), "open", "A")
    closed = Action("Call", status="done").completed_from(earlier)
    assert closed == Action("Call", "No answer", "Desk", date(2026, 5, 1), "done", "A")


@pytest.mark.parametrize(("used", "percent"), [(9, 0), (47, 5), (44, 4), (996, 99), (1000, 100)])
def test_a_layers_use_is_rounded_but_never_to_all_of_it(used, percent):
    assert LayerUse({"fund": used}, {"fund": 1000}, 0).percent_used("fund") == percent


def test_an_anonymous_edition_keeps_customers_collateral_apart(tmp_path):
    accounts = "defaulter,account,performance_bond,loss / D,proprietary,100e6,0 / D,customer_futures,500e6,300e6"
    lines = page_one(tmp_path, {"accounts": accounts}, anonymize=True).split("\n")
    assert "Customers’ collateral" in lines and "Defaulter’s resources" in lines and "Spent" not in lines


def test_a_member_that_missed_a_pay_is_charted_as_a_default_and_has_no_headroom():
    blocks = exhibits.recovery(load_accepting(PARAMS / "drill-recovery.yaml"))
    timeline, headroom = blocks[:2]
    assert "Iskarel" in timeline.svg
    assert "Further defaults" in headroom.title and "Iskarel" not in text_of([headroom])


def test_an_investigation_gives_a_currency_to_a_bond_and_none_to_a_volume():
    said = text_of(exhibits.trace(load_accepting(PARAMS / "selection.yaml"), "KES"))
    assert "daily bond of $" in said and "daily volume of " in said and "daily volume of $" not in said


def test_another_services_exhibits_name_it_and_the_annex_has_its_provisions_and_inputs():
    drill = load_accepting(PARAMS / "desk" / "base.yaml")
    said = text_of([*exhibits.services(drill), *exhibits.drill_detail(drill)])
    assert "IRS · None of the loss is mutualized" in said and "They count $172.0m" in said
    assert "provisions that apply" in said and "IRS · Six tables were read" in said
