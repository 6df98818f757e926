"""Each invariant of the accounts and the waterfall fails when the result that it guards is corrupted."""

from dataclasses import replace

import pytest
from support import M

from clearinglib.core.errors import CheckError
from clearinglib.rules import estate, resolution
from clearinglib.rules.layers import Layer

# D's bonds and fund meet 30m, CME 100m and the survivors' fund 40m, which leaves 20m to be assessed.
TABLES = {
    "members": f"member,fund / A,{10 * M} / B,{30 * M} / D,{10 * M}",
    "defaults": "defaulter,date / D,2026-03-02",
    "accounts": "defaulter,account,performance_bond,loss"
    f" / D,proprietary,{10 * M},{170 * M} / D,customer_futures,{10 * M},{20 * M}",
}


@pytest.fixture
def drill(load):
    return load("drill", TABLES)


def with_charges(resolved, layer, **changes):
    """Return a resolution in which some members' charges in one layer are changed by so many cents."""
    charges = dict(resolved.allocation.charges[layer])
    for member, change in changes.items():
        charges[member] = charges.get(member, 0) + change
    allocation = replace(resolved.allocation, charges=resolved.allocation.charges | {layer: charges})
    return replace(resolved, allocation=allocation)


def lose_a_cent(resolved):
    return with_charges(resolved, Layer.ASSESSMENTS, A=-1)


def charge_the_defaulter(resolved):
    return with_charges(resolved, Layer.ASSESSMENTS, A=-1, D=1)


def add_to_a_tier(resolved):
    tiers = resolved.tiers | {Layer.SENIORIZED: {"A": 1, "B": 0}}
    return replace(resolved, sorting=replace(resolved.sorting, tiers=tiers))


def overdraw_a_tier(resolved):
    return with_charges(resolved, Layer.MAINTAINED, A=1, B=-1)


def assess_past_the_limit(resolved):
    return replace(resolved, resources=replace(resolved.resources, authority={"A": 1, "B": 1}))


@pytest.mark.parametrize(
    ("corrupt", "statement"),
    [
        (lose_a_cent, "The layers add up to each default's loss"),
        (charge_the_defaulter, "Members' charges add up to what reached their layers"),
        (add_to_a_tier, "Each member's tiers add up to its fund balance"),
        (overdraw_a_tier, "No member pays more than it holds in a tier"),
        (assess_past_the_limit, "or more than its assessment limit"),
    ],
)
def test_a_corrupted_resolution_fails_its_invariant(drill, corrupt, statement):
    (resolved,) = drill.resolutions
    with pytest.raises(CheckError, match=statement):
        resolution.check([corrupt(resolved)])


def test_cmes_contribution_cannot_be_used_twice_in_a_period(drill):
    with pytest.raises(CheckError, match="No member, nor CME, passes its ceiling"):
        resolution.check(drill.resolutions * 2)


def test_a_member_cannot_pass_its_ceiling_for_a_period(drill):
    ceilings = drill.resolutions[0].terms.ceilings | {"A": drill.charged["A"] - 1}
    with pytest.raises(CheckError, match="No member, nor CME, passes its ceiling"):
        resolution.check([replace(drill.resolutions[0], terms=replace(drill.resolutions[0].terms, ceilings=ceilings))])


@pytest.mark.parametrize(("to_house", "to_customers"), [(1, 0), (1, -1)], ids=["from nowhere", "from customers"])
def test_the_proprietary_pool_cannot_gain_support(drill, to_house, to_customers):
    settled = drill.resolutions[0].estate
    house, customers = settled.pools
    pools = (
        replace(house, support=house.support + to_house),
        replace(customers, support=customers.support + to_customers),
    )
    with pytest.raises(CheckError, match="Transfers between the defaulter's accounts add up"):
        estate.check([replace(settled, pools=pools)])
