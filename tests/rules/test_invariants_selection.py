"""Each invariant of a selection, a fund review and a stress sweep fails when the result that it guards is corrupted."""

from dataclasses import replace
from fractions import Fraction

import pytest

from clearinglib.core.errors import CheckError
from clearinglib.rules.seating import Seating
from clearinglib.rules.selection import check

TABLES = {
    "members": "member,group / X,G / Y, / Z,G",
    "categories": "category,required_bidders / Energy,2",
    "activity": "date,member,category,performance_bond,volume,open_interest"
    " / 2026-06-30,X,Energy,50,50,5 / 2026-06-30,Y,Energy,30,30,5 / 2026-06-30,Z,Energy,20,20,5",
}


@pytest.mark.parametrize(
    ("settings", "member", "corruption", "statement"),
    [
        ({}, "X", {"margin_share": Fraction(1)}, "each factor's shares add up to the whole"),
        ({}, "X", {"seating": Seating.OUTRANKED}, "No seat is left empty while a reserve could take it"),
        ({}, "Z", {"seating": Seating.BY_RANK}, "none is filled twice"),
        ({}, "Z", {"score": Fraction(1)}, "No reserve outscores a firm that the score seats"),
        ({"incumbent_buffer": 1}, "Z", {"score": Fraction(1)}, "No reserve outscores a firm that has a seat"),
        ({"seats_per_group": 1}, "Y", {"group": "G"}, "No group has more mandates than its limit"),
    ],
)
def test_a_corrupted_candidate_fails_the_check(load, settings, member, corruption, statement):
    selection = load("selection", TABLES, as_of="2026-06-30", **settings)
    assert any(statement in passed for passed in selection.checks)

    (panel,) = selection.panels
    candidates = [replace(firm, **corruption) if firm.member == member else firm for firm in panel.candidates]
    with pytest.raises(CheckError, match=statement):
        list(check([replace(panel, candidates=tuple(candidates))], selection.rulebook))


FUND = {
    "members": "member / A / B / C / D",
    "exposures": "date,member,residual_loss / 2026-09-30,A,4 / 2026-09-30,B,3 / 2026-09-30,C,2 / 2026-09-30,D,1",
    "stress": "scenario,member,loss / s,A,600000000 / s,B,400000000 / s,C,300000000 / s,D,200000000",
}
STRESS = {"members": "member,fund / A,100000000 / B,100000000 / C,100000000 / D,100000000", "stress": FUND["stress"]}


@pytest.mark.parametrize(
    ("field", "change", "statement"),
    [
        ("share", Fraction(1, 100), "The members' shares add up to the whole"),
        ("minimum", 10**12, "No requirement is below its minimum"),
        ("fund", -1, "The requirements add up to at least the fund's size"),
        ("fund", 1, "They add up to no more than the minimums force"),
        ("max_assessment", 1, "The largest assessments add up to the next two losses"),
    ],
)
def test_a_corrupted_requirement_fails_the_check(load, field, change, statement):
    fund = load("fund", FUND, rulebook="irs-2012", as_of="2026-09-30", fund_weights={"residual_loss": 1})
    assert f"{statement}." in fund.verify()

    first, *others = fund.shares
    fund.shares = [replace(first, **{field: getattr(first, field) + change}), *others]
    with pytest.raises(CheckError, match=statement):
        fund.verify()


@pytest.fixture
def stress(load):
    stress = load("stress", STRESS)
    assert len(stress.verify()) == 3
    return stress


def test_a_case_that_is_counted_twice_fails_the_check(stress):
    stress.swept = replace(stress.swept, by_scenario=stress.swept.by_scenario * 2)
    with pytest.raises(CheckError, match="Every case has exactly one depth"):
        stress.verify()


def test_a_worst_charge_above_its_ceiling_fails_the_check(stress):
    stress.worst["C"] = (stress.field.terms.ceilings["C"] + 1, None)
    with pytest.raises(CheckError, match="No worst charge passes its member's ceiling"):
        stress.verify()


def test_totals_that_charge_nobody_while_the_waterfall_does_fail_the_check(stress):
    stress.swept = replace(stress.swept, pair_borne=stress.swept.pair_borne * 0)
    with pytest.raises(CheckError, match="The ordinary waterfall charges members if, and only if"):
        stress.verify()
