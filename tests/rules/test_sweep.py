"""The sweep's fast path against the ordinary waterfall, run on every case."""

from collections import Counter
from datetime import date
from itertools import combinations

import drawn
import pytest
from support import CASES, flags, text_of, values

import clearinglib as cl
from clearinglib import exhibits
from clearinglib.core.calendar import Calendar
from clearinglib.rules.defaults import resolve
from clearinglib.rules.estate import Account, Default
from clearinglib.rules.layers import TIERS
from clearinglib.rules.setup import Setup

DEPTHS = ["defaulter", "cme_contribution", "fund", "assessments", "uncovered"]


def cases(stress, scenario, thousandths=1000):
    """Each case's depth and charges, as a drill with no bids would give them."""
    losses = {
        row["member"]: row["loss"] for _, row in stress.inputs.tables["stress"].rows() if row["scenario"] == scenario
    }
    groups = {}
    for member in stress.members:
        groups.setdefault(member.group or member.member, []).append(member.member)
    for gone in [*groups.values(), *(a + b for a, b in combinations(groups.values(), 2))]:
        accounts = tuple(Account(m, "proprietary", 0, losses[m] * thousandths // 1000) for m in gone)
        book = Setup(
            stress.members, tuple(Default(m, date(2026, 3, 2)) for m in gone), accounts, register=stress.register
        )
        resolutions = resolve(book, Calendar(), stress.rulebook)
        used = {"fund" if layer in TIERS else layer for r in resolutions for layer, amount in r.used.items() if amount}
        charges = {m: sum(r.allocation.total(m) for r in resolutions) for m in resolutions[0].survivors}
        yield max(map(DEPTHS.index, used), default=0), charges, tuple(sorted(gone))


@pytest.mark.parametrize("seed", range(72))
def test_the_sweep_equals_the_ordinary_waterfall_to_the_cent(load, seed):
    tables, settings = drawn.stress(seed)
    stress = load("stress", tables, **settings)
    every = {
        (scenario, gone): (depth, charges)
        for scenario in ("S0", "S1", "S2")
        for depth, charges, gone in cases(stress, scenario)
    }
    assert values(stress, "depth", "layer", "cases") == Counter(DEPTHS[depth] for depth, _ in every.values())
    for member, (charge, case) in stress.worst.items():
        assert charge == max((charges.get(member, 0) for _, charges in every.values()), default=0)
        assert case is None or every[case.scenario, case.defaulters][1][member] == charge


@pytest.mark.parametrize("seed", range(36))
def test_a_reverse_stress_multiple_is_the_least_that_goes_past_its_layer(load, seed):
    tables, settings = drawn.stress(seed)
    stress = load("stress", tables, **settings)
    for row in stress.reverse_stress.to_dict("records"):
        for layer, name in enumerate(DEPTHS[:-1]):
            at = int(row[name] * 1000) if row[name] else 10**9
            assert max(depth for depth, _, _ in cases(stress, row["scenario"], at - 1)) <= layer
            assert not row[name] or max(depth for depth, _, _ in cases(stress, row["scenario"], at)) > layer


def test_any_case_opens_as_a_drill():
    stress = cl.Stress.load(CASES / "mixed-stress" / "params.yaml")
    for row in stress.worst_cases.head(3).itertuples():
        charges = stress.drill(row.scenario, row.defaulters).charges
        assert charges[charges.member == row.member].total.sum() == row.charge


def goes_past_the_fund(stress, scenario, defaulters, thousandths):
    """802.B.1: what the defaulters' own deposits leave, against CME's contribution and the survivors' fund."""
    losses = stress.field.losses
    deposits = {member.member: member.fund if member.deposit is None else member.deposit for member in stress.members}
    funds = {member.member: min(member.fund, deposits[member.member]) for member in stress.members}
    cents = dict(zip(losses.members, losses.cents[losses.scenarios.index(scenario)].tolist(), strict=True))
    left = sum(max(0, cents[firm] * thousandths // 1000 - deposits[firm]) for firm in defaulters)
    return left > stress.rulebook.cme_contribution + sum(funds[firm] for firm in funds if firm not in defaulters)


@pytest.mark.parametrize("seed", range(40))
def test_the_frontier_equals_trying_every_set(load, seed):
    tables, settings = drawn.stress(seed)
    stress = load("stress", tables, **settings, most_defaults=4)
    groups, scenarios = stress.field.groups[:-1], stress.field.losses.scenarios
    rows = list(stress.frontier.itertuples())
    assert len(rows) == (min(4, len(groups) - 1) if (stress.field.losses.cents > 0).any() else 0)
    for row in rows:
        factor, named = int(row.multiple * 1000), row.defaulters.split("; ")
        sets = [sum(own, ()) for size in range(1, row.defaults + 1) for own in combinations(groups, size)]
        assert set(named) in map(set, sets) and goes_past_the_fund(stress, row.scenario, named, factor)
        assert not any(goes_past_the_fund(stress, name, own, factor - 1) for name in scenarios for own in sets)


def test_a_worst_charge_is_set_against_capital_and_a_group_is_named_as_one(load):
    tables = {
        "members": "member,fund,group,capital / A,100,North, / B,100,North, / C,100,,80 / D,100,,400 / E,0,,",
        "stress": "scenario,member,loss / S,A,200 / S,B,200 / S,C,0 / S,D,0 / S,E,0",
    }
    stress = load("stress", tables, cme_contribution=0)
    # The group leaves 200. With D also in default, C bears it all, and the other way round.
    assert list(stress.against_capital.share) == [2.5, 0.5]
    said = text_of(exhibits.summary(stress))
    assert "the North group" in said and "C could lose 250.0% of its capital" in said and "above its capital" in said


def test_a_pass_of_cover_2_that_counts_an_affiliates_idle_deposit_is_an_exception(load):
    tables = {
        "members": "member,fund,group / A,100,North / B,100,North / C,100,",
        "stress": "scenario,member,loss / S,A,290 / S,B,0 / S,C,0",
    }
    stress = load("stress", tables, cme_contribution=0)  # 300 meets 290, but A leaves 190 to C's 100
    assert stress.adequacy.passed.all() and "Cover 2 is met, yet" in flags(stress)
