"""Each invariant of a selection fails when the result that it guards is corrupted."""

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
