"""What holds of the whole chain for any input, under each rulebook."""

from collections import Counter
from dataclasses import replace
from decimal import Decimal

import drawn
import pytest
from support import CASES

import clearinglib as cl
from clearinglib.core.errors import CheckError
from clearinglib.rules import defaults, waterfall
from clearinglib.rules.layers import MEMBER_LAYERS

SEEDS = range(60)


@pytest.mark.parametrize("seed", SEEDS)
def test_every_dollar_is_borne_once_no_cap_is_passed_and_the_book_is_matched(load, seed):
    tables, settings, funds = drawn.drill(seed)
    drill = load("drill", tables, **settings)
    layers, charges, pools = drill.waterfall, drill.charges, drill.pools

    given = pools[pools.defaulter.isin([default.defaulter for default in drill.setup.defaults])]
    assert layers.used.sum() == sum(max(0, loss) for loss in given.loss)
    assert charges.total.sum() == layers[layers.layer.isin(MEMBER_LAYERS)].used.sum()
    assert (layers.used <= layers.available)[layers.layer != "uncovered"].all()

    uncovered, cycles = layers.query("layer == 'uncovered'").used.sum(), drill.cycles
    met = drill.haircuts.haircut.sum() + drill.offers_used.amount.sum() + Decimal(drill.aftermath.outstanding) / 100
    assert uncovered + (cycles.collects - cycles.pays + cycles.surplus).sum() == met
    assert (drill.haircuts.haircut <= drill.haircuts.collect).all()
    assert drill.refunds.amount.sum() * 100 <= sum(default.recovery for default in drill.setup.defaults)

    borne = Counter()
    for row, period in zip(charges.itertuples(), drill.headroom.period_ends, strict=True):
        fund, most = funds[row.member]
        single, whole = (
            (fund * 275 // 100, fund * 550 // 100) if settings["rulebook"].startswith("base") else (most, most)
        )
        borne[row.member, period] += row.total * 100
        assert row.assessment * 100 <= single
        assert borne[row.member, period] <= fund + whole

    sound = [row.quantity for row in drill.positions if row.member not in set(layers.defaulter)]
    assert sum(sound) == drill.tear_ups.quantity.sum()


@pytest.mark.parametrize("seed", SEEDS[:24])
def test_row_order_never_changes_a_result(load, seed):
    tables, settings, _ = drawn.drill(seed)
    first, second = (load("drill", own, **settings) for own in (tables, drawn.shuffled(tables, seed)))
    assert {name: first.result(name).csv() for name in first.results} == {
        name: second.result(name).csv() for name in second.results
    }


@pytest.mark.parametrize("seed", SEEDS[:24])
def test_a_larger_loss_never_shrinks_the_total_borne(load, seed):
    tables, settings, funds = drawn.drill(seed)
    drill = load("drill", tables | {"unpaid": "member,defaulter"}, **settings)
    loss = sum(
        account.loss
        for account in drill.setup.accounts
        if (account.defaulter, account.account) == ("M0", "proprietary")
    )
    step = max(fund for fund, _ in funds.values()) + 1
    layers = [drill.what_if(losses={"M0": Decimal(loss + n * step) / 100}).waterfall for n in (0, 1, 3, 9)]
    mutualized = [own.query("layer != 'defaulter'").used.sum() for own in layers]
    assert mutualized == sorted(mutualized)


def test_nothing_is_reported_if_the_charges_do_not_add_up(monkeypatch):
    def leaky(*arguments):
        allocation = waterfall.absorb(*arguments)
        return replace(allocation, cme=allocation.cme - 1)

    monkeypatch.setattr(defaults, "absorb", leaky)
    with pytest.raises(CheckError, match="layers add up"):
        cl.load(CASES / "one-lot" / "params.yaml").table("charges")
