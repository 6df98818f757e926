"""The invariant of a sale in parts fails when the sale is corrupted."""

from dataclasses import replace
from fractions import Fraction

import pytest
from support import M

from clearinglib.core.errors import CheckError
from clearinglib.rules.sale import Fill

STATEMENT = "No award passes its lot, or its bid's share."

# A wins the 60% that it bids for, and B wins 40% of the lot with its bid for 60%.
TABLES = {
    "members": f"member,fund / A,{10 * M} / B,{10 * M} / D,{10 * M}",
    "defaults": "defaulter,date / D,2026-03-02",
    "accounts": f"defaulter,account,performance_bond,loss / D,proprietary,{10 * M},{5 * M}",
    "lots": f"lot,category,performance_bond,pricing / L,Rates,{10 * M},uniform",
    "bids": f"lot,bidder,price,share / L,A,{-1 * M},60% / L,B,{-2 * M},60%",
}


@pytest.fixture
def drill(load):
    return load("drill", TABLES, prices="bidder_pays", share_prices="whole_lot")


def with_shares(sale, shares):
    """Return the sale with each bidder's one row filled for another share."""
    awards = {}
    for bidder, award in sale.awards.items():
        (fill,) = award.fills
        awards[bidder] = replace(award, fills=(Fill(fill.bid, Fraction(shares[bidder], 100)),))
    return replace(sale, awards=awards)


def test_a_sound_sale_in_parts_satisfies_the_invariant(drill):
    assert drill.checks.count(STATEMENT) == 1


@pytest.mark.parametrize(
    "shares",
    [{"A": 70, "B": 30}, {"A": 60, "B": 50}, {"A": 60, "B": 0}],
    ids=["more than was bid for", "more than the lot", "an award of nothing"],
)
def test_a_drill_with_a_corrupt_award_fails_its_checks(drill, shares):
    (resolution,) = drill.resolutions
    (auction,) = resolution.auctions
    corrupt = replace(auction, sale=with_shares(auction.sale, shares))
    drill.resolutions = (replace(resolution, auctions=(corrupt,)),)
    with pytest.raises(CheckError, match=STATEMENT):
        drill.verify()
