"""What each member must do next, the conditions for leaving, and the Board's contribution. Amounts are in millions."""

from collections import Counter
from datetime import date

import pytest
from support import M, flags, millions, text_of, values, whole_report

import clearinglib as cl
from clearinglib.core.errors import CheckError
from clearinglib.reports.drill.duties import obligations
from clearinglib.rules import duties as rule


def tables(members, *defaults, more="", **others):
    """Members and defaults, each of which is `defaulter, day of March, loss` and any further cells."""
    rows = [(firm, f"2026-03-{day:02}", *map(str, rest)) for firm, day, _, *rest in defaults]
    losses = [f"{firm},proprietary,0,{loss}e6" for firm, _, loss, *_ in defaults]
    given = {
        "members": members,
        "defaults": " / ".join([f"defaulter,date{more}", *map(",".join, rows)]),
        "accounts": " / ".join(["defaulter,account,performance_bond,loss", *losses]),
        **others,
    }
    return {name: text.replace("e6", "000000") for name, text in given.items()}


def duties_of(drill, member):
    """A member's duties, each with its amount, and the days of March on which it arises and is due."""
    start = date(2026, 2, 28)
    return [
        (row.duty, row.amount and row.amount / M, (row.date - start).days, row.due and (row.due - start).days)
        for row in drill.duties.itertuples()
        if row.member == member
    ]


def test_after_a_period_a_member_is_told_its_deposit_and_exposure(load):
    # After CME's 100, D takes A's 100 and 275. E takes the restored 100 and 175, which reaches the ceiling of 650.
    drill = load("drill", tables("member,fund / A,100e6 / D,0 / E,0", ("D", 2, 475), ("E", 4, 275)))
    assert duties_of(drill, "A") == [
        ("pay_assessment", 275, 2, None),
        ("restore_deposit", 100, 2, 3),
        ("pay_assessment", 175, 4, None),
        ("notice_of_deposit", 100, 12, None),
        ("notice_of_exposure", 275, 12, None),
        ("restore_deposit", 100, 12, 16),
    ]
    assert list(drill.duties.paragraph) == ["802.B.5", "802.F", "802.B.5", "802.H", "802.H", "802.H"]
    assert "must do next" not in text_of(whole_report(drill))


def test_the_notice_gives_the_requirement_then_in_force_and_what_no_call_covers_is_topped_up(load):
    given = tables(
        "member,fund,deposit / A,100e6,70e6 / B,100e6, / D,0,",
        ("D", 2, 50),
        deposits="date,member,fund,deposit / 2026-03-10,B,120e6,100e6",
    )
    drill = load("drill", given)
    assert duties_of(drill, "A")[2:] == [("top_up_deposit", 30, 10, 12)]
    assert duties_of(drill, "B") == [
        ("notice_of_deposit", 120, 10, None),
        ("notice_of_exposure", 330, 10, None),
        ("top_up_deposit", 20, 10, 12),
    ]


def test_the_notice_goes_to_no_partner_and_to_no_member_that_has_left(load):
    members = "member,fund,kind,withdrawn / A,100e6,, / P,100e6,partner, / W,100e6,,2026-03-03 / D,0,,"
    assert set(load("drill", tables(members, ("D", 2, 50))).duties.member) == {"A"}


def test_nothing_falls_due_after_the_clearing_house_fails_or_the_service_ends(load):
    given = tables("member,fund,max_assessment / A,100e6,100e6 / D,0,0", ("D", 2, 900))
    assert set(load("drill", given, close_out_date="2026-03-02").duties.duty) == {"pay_assessment"}
    assert "notice_of_deposit" not in set(load("drill", given, rulebook="cds-2013").duties.duty)


@pytest.mark.parametrize(("deposit", "loss", "refill"), [(60, 25, 25), (60, 300, 60), (80, 25, 5), (80, 15, 0)])
def test_a_defaulter_must_refill_what_its_default_used_and_none_of_it_is_counted(load, deposit, loss, refill):
    drill = load("drill", tables(f"member,fund,deposit / A,200e6, / D,60e6,{deposit}e6", ("D", 6, loss)))
    assert duties_of(drill, "D") == ([("refill_own_deposit", refill, 6, 9)] if refill else [])
    assert drill.charged["A"] == max(0, loss - deposit - 100) * M * 100


def test_an_assessment_is_due_as_its_call_says_and_is_passed_on(load):
    carried = "member,carried_member,weight / A,A,3 / A,X,1"
    given = tables("member,fund / A,100e6 / D,0", ("D", 2, 280, "2026-03-03 10:00 ET"), more=",called", carried=carried)
    duties = duties_of(load("drill", given), "A")
    assert {("pay_assessment", 80, 3, 3), ("charge_carried_members", 20, 3, None)} < set(duties)


def test_an_advance_counts_towards_the_assessment(load):
    # After the bond of 200, CME's 50 and the fund's 10, A is assessed 40, of which 15 was advanced.
    given = tables(
        "member,fund,max_assessment / A,10e6,90e6 / D,0,0",
        ("D", 2, 0, "2026-03-02 10:00 ET", "15e6"),
        more=",called,advance",
        accounts="defaulter,account,performance_bond,loss / D,proprietary,200e6,300e6",
    )
    duties = duties_of(load("drill", given, rulebook="cds-2013"), "A")
    assert [row for row in duties if row[0].startswith("pay")] == [
        ("pay_assessment", 25, 2, None),
        ("pay_advance", 15, 2, 3),
    ]


def test_a_member_that_asks_within_a_day_has_its_cash_back_within_29(load):
    # Treasuries of 50 replace 30 of A's cash and 20 of B's. B, a dealer, then brings the last 10.
    given = tables(
        "member,fund,fund_cash,dealer / A,100e6,60e6,no / B,100e6,40e6,yes / D,0,0,no",
        ("D", 2, 0),
        liquidity_needs="defaulter,account,need,facilities,treasuries,haircut / D,proprietary,60e6,0,50e6,0",
    )
    drill = load("drill", given)
    assert duties_of(drill, "A")[:2] == [("may_request_cash", 30, 2, 3), ("cash_back_if_requested", 30, 2, 31)]
    assert duties_of(drill, "B")[0] == ("replace_assets_with_cash", 10, 2, 2)


def leaver(paid, met, released="", **others):
    """B gives notice in D's period, which ends on 9 March. E's default on 20 March takes 40 from the fund."""
    members = "member,fund,withdrawn,assessments_paid,conditions_met,released / A,100e6,,,, / D,0,,,, / E,0,,,,"
    days = ",".join(day and f"2026-03-{day:02}" for day in (5, paid, met, released))
    return tables(f"{members} / B,100e6,{days}", ("D", 2, 400), ("E", 20, 140), **others)


def borne_for_e(drill):
    return drill.resolutions[-1].allocation.total("B") / (M * 100) if "B" in drill.resolutions[-1].survivors else 0


def test_a_leaver_that_meets_the_conditions_a_day_late_stays_liable(load):
    drill = load("drill", leaver(4, 12))
    assert borne_for_e(drill) == 20
    assert ("meet_conditions_to_leave", None, 4, 11) in duties_of(drill, "B")
    assert "too late" in flags(drill)
    assert "outside a cooling-off period" not in flags(drill)
    assert "is charged for a default after" not in flags(drill)
    assert "Meet conditions to leave" in text_of(whole_report(drill))


def test_a_leaver_that_is_charged_again_after_it_paid_is_flagged(load):
    members = "member,fund,withdrawn,assessments_paid / B,100e6,2026-03-05,2026-03-03 / D,0,, / E,0,,"
    assert "is charged for a default after" in flags(load("drill", tables(members, ("D", 2, 250), ("E", 4, 10))))


@pytest.mark.parametrize("days", [(4, 11), (4, ""), ("", 12), (4, 12, 19)])
def test_a_leaver_that_is_in_time_or_is_let_go_is_released(load, days):
    assert borne_for_e(load("drill", leaver(*days))) == 0


@pytest.mark.parametrize(("paid", "borne"), [(19, 0), (20, 20)])
def test_a_leaver_that_pays_after_the_period_is_liable_until_it_pays(load, paid, borne):
    assert borne_for_e(load("drill", leaver(paid, ""))) == borne


def test_a_day_of_payment_that_cannot_be_is_refused(load):
    with pytest.raises(cl.InputError, match=r"assessments_paid.*before 2 March 2026"):
        load("drill", leaver(1, ""))
    with pytest.raises(cl.InputError, match=r"assessments_paid.*also in unpaid"):
        load("drill", leaver(4, "", unpaid="member,defaulter / B,D"))


def with_board():
    members = "member,fund,max_assessment / A,200e6,0 / D,0,0 / E,0,0 / F,0,0 / G,0,0"
    defaults = ("D", 2, 120, ""), ("E", 4, 30, "70e6"), ("F", 5, 25, ""), ("G", 25, 110, "")
    return tables(members, *defaults, more=",board_contribution")


def test_the_boards_contribution_lasts_from_its_default_to_the_end_of_the_period(load):
    # D's default comes before the 70. E and F use 55 of it, and the other 15 lapses before G's.
    drill = load("drill", with_board())
    used = values(drill, "waterfall", "layer defaulter", "used")
    by_cme = {firm: amount for (layer, firm), amount in used.items() if layer == "cme_contribution"}
    assert by_cme == millions(D=100, E=30, F=25, G=100)
    assert drill.charged["A"] == 30 * M * 100
    assert "The Board adds $70" in text_of(whole_report(drill))


def test_an_anonymous_edition_says_that_the_board_added_to_the_contribution(load):
    assert "and the Board’s addition" in text_of(whole_report(load("drill", with_board(), anonymize=True)))


def test_cds_has_no_contribution_by_the_board(load):
    with pytest.raises(cl.InputError, match=r"board_contribution.*no such provision"):
        load("drill", with_board(), rulebook="cds-2013")


def test_the_invariant_fails_for_a_lost_assessment_or_a_duty_that_is_due_too_soon(load):
    rows = obligations(load("drill", leaver(4, 11)))
    assessed = Counter(A=50 * M * 100, B=50 * M * 100)
    assert rule.check(rows, assessed)
    for broken in (rows[1:], [rows[0]._replace(due=date(2026, 3, 1)), *rows[1:]]):
        with pytest.raises(CheckError):
            rule.check(broken, assessed)
