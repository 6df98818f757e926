"""Losses finalized at different times, in millions. A holds 300 of Base and B 100 of Alt.

So CME's segments are 75 and 25, the tranches 240 and 80, the commingled one 80, and the assessment powers 825 and 275.
"""

import random
from dataclasses import replace

import pytest
from support import M, flags, millions, refusal, text_of, values, write

from clearinglib import exhibits
from clearinglib.core.errors import CheckError
from clearinglib.rules import true_up
from clearinglib.rules.defaults import resolve

ACCOUNTS = "defaulter,account,product_class,performance_bond,loss"


def tables(base, alt, base_on=3, alt_on=5, **others):
    """The mutualized losses, beyond bonds of 30 and 10, and the days of March on which they are final."""
    return {
        "members": "member,fund / A,300000000 / B,100000000 / D,0",
        "class_funds": "member,product_class,fund / A,Base,300000000 / B,Alt,100000000",
        "defaults": "defaulter,date / D,2026-03-02",
        "accounts": f"{ACCOUNTS} / D,proprietary,Base,{30 * M},{(base + 30) * M} / "
        f"D,proprietary,Alt,{10 * M},{(alt + 10) * M}",
        "finalizations": f"defaulter,product_class,date / D,Base,2026-03-0{base_on} / D,Alt,2026-03-0{alt_on}",
    } | others


def dated(*rows):
    return " / ".join(["defaulter,date,amount", *(f"D,2026-03-0{day},{amount * M}" for day, amount in rows)])


def column(drill, name):
    return values(drill, "true_up", "party", name)


def test_late_assets_send_back_what_each_member_overpaid(load):
    drill = load("drill", tables(495, 105, late_assets=dated((9, 40))), rulebook="base-2024")
    assert column(drill, "paid") == millions(D=40, CME=100, A=375, B=125)
    assert column(drill, "difference") == millions(D=-40, A=22.5, B=17.5)
    assert values(drill, "charges", "member", "total") == millions(A=352.5, B=107.5)
    assert "returns $40.0m to members" in text_of(exhibits.recovery(drill))
    assert drill.what_if(defaulters="B").true_up.empty


def test_assets_that_arrive_before_a_class_is_final_go_to_the_open_classes(load):
    # All 40 goes to Alt, whose 65 takes 40 of B's tranche. B pays that, 20 commingled and 25 assessed.
    drill = load("drill", tables(495, 105, late_assets=dated((4, 40))), rulebook="base-2024")
    assert column(drill, "paid") == millions(D=80, CME=100, A=375, B=85)
    assert column(drill, "difference") == millions(A=22.5, B=-22.5)
    assert {str(day)[:10] for day in drill.fund_calls["date"]} == {"2026-03-05"}


@pytest.mark.parametrize(("base_on", "commingled"), [(3, {"Base": 80}), (7, {"Base": 20, "Alt": 60})])
def test_the_commingled_tranche_goes_to_the_first_and_no_true_up_undoes_that(load, base_on, commingled):
    drill = load("drill", tables(495, 165, base_on=base_on), rulebook="base-2024")
    met = values(drill, "tranches", "step product_class", "amount")
    assert {name: amount for (step, name), amount in met.items() if step == "commingled"} == millions(**commingled)
    assert column(drill, "difference") == {}


def test_a_class_cannot_count_on_the_surplus_of_one_that_is_finalized_later(load):
    # Alt has 8 to spare. Base is met at 495, and in the end loses 487 alone: CME's 100, and 387 of the fund pro rata.
    drill = load("drill", tables(495, -8), rulebook="base-2024")
    assert column(drill, "difference") == millions(D=-8, A=6, B=2)
    assert column(load("drill", tables(495, -8, base_on=7), rulebook="base-2024"), "difference") == {}


def test_part_of_what_is_spare_is_held_for_a_class_that_is_still_open(load):
    # Three classes of 100 each, and 90 of CME's. Y loses nothing. X uses its own 30, 80, 60 and 275, and lacks 70.
    # Half of Y's is held for Z, so X gets 15 of CME's, 40 of B's tranche, and 15 more of assessments.
    # Z then needs just its own 30. Together, X would have had Y's whole 30, and 40 from the tranches of B and C.
    given = {
        "members": "member,fund / A,100000000 / B,100000000 / C,100000000 / D,0",
        "class_funds": "member,product_class,fund / A,X,100000000 / B,Y,100000000 / C,Z,100000000",
        "accounts": f"{ACCOUNTS} / D,proprietary,X,0,515000000 / D,proprietary,Z,0,30000000",
        "finalizations": "defaulter,product_class,date / D,Y,2026-03-03 / D,X,2026-03-04 / D,Z,2026-03-05",
    }
    drill = load("drill", tables(0, 0, **given), rulebook="base-2024", cme_contribution=90 * M)
    difference = {party: round(amount / M) for party, amount in column(drill, "difference").items()}
    assert difference == {"CME": -15, "A": 5, "B": 25, "C": -15}


def test_an_emergency_borrows_collateral_then_cmes_contribution_then_tranches(load):
    # Alt's bond of 10, its segment of 25 and its tranche of 80 are held once Base is final.
    drill = load("drill", tables(495, 105, borrowings=dated((3, 20), (4, 30))), rulebook="base-2024")
    drawn = drill.borrowed[["collateral", "cme_contribution", "fund"]].to_numpy().tolist()
    assert drawn == [[10 * M, 10 * M, 0], [0, 15 * M, 15 * M]]
    assert column(drill, "difference") == {}
    assert "commingled" not in flags(drill)
    assert "borrows before the commingled tranche is spent" in flags(drill.what_if(total_loss=200 * M))


def test_without_tranches_late_assets_repay_the_last_layer_first(load):
    # Of 600, members were assessed 100. With 120 more, that and 20 of the fund go back.
    given = tables(495, 105, late_assets=dated((9, 120)))
    del given["finalizations"], given["class_funds"]
    assert column(load("drill", given), "difference") == millions(D=-120, A=90, B=30)


@pytest.mark.parametrize(
    ("given", "said"),
    [
        ({"late_assets": dated((1, 5))}, "late_assets.csv, row 2, date: This is before the default"),
        ({"late_assets": dated((4, 5)).replace("D,", "A,")}, "is not in defaults"),
        ({"members": "member,fund / A,300000000 / B,100000000 / D,0 / CME,0"}, "Give the firm another id"),
        ({"borrowings": dated((4, 116))}, "row 2, amount: Only 115,000,000.00 is held"),
        ({"borrowings": dated((5, 1))}, "row 2, amount: Only 0.00 is held"),
        ({"finalizations": "defaulter,product_class,date / D,Base,2026-03-03"}, "Add its row"),
        ({"finalizations": "defaulter,product_class,date / D,Bass,2026-03-03"}, "row 2, product_class"),
    ],
)
def test_contradictory_rows_are_refused(tmp_path, given, said):
    assert said in refusal(write(tmp_path, tables(495, 105, **given), report="drill", rulebook="base-2024"))


@pytest.mark.parametrize("fields", [("paid",), ("paid", "should_pay")])
def test_the_invariants_fail_on_a_stray_cent(load, fields):
    drill = load("drill", tables(495, 105), rulebook="base-2024")
    found = true_up.settle_up(drill.resolutions[0], drill.setup, (), drill.rulebook)
    stray = true_up.Line("A", 0, 0)._replace(**dict.fromkeys(fields, 1))
    with pytest.raises(CheckError):
        list(true_up.check([replace(found, lines=[*found.lines, stray])]))


def test_on_any_losses_every_cent_is_borne_once_and_the_true_up_adds_up_to_zero(load):
    customers = " / D,customer_futures,Base,1,1 / D,customer_futures,Alt,1,1 / D,proprietary,,1,1"
    given = tables(
        1, 1, late_assets=dated((4, 1)), members="member,fund,kind / A,300000000, / B,100000000,partner / D,0,"
    )
    drill = load("drill", given | {"accounts": given["accounts"] + customers}, rulebook="base-2024")
    setup = drill.setup
    draw = random.Random(7)

    def amount(least, most):
        return draw.choice([0, draw.randint(least * M * 100, most * M * 100)])

    def on_some_day(row, **changes):
        return replace(row, date=row.date.replace(day=draw.randint(3, 5)), **changes)

    for _ in range(300):
        changed = replace(
            setup,
            defaults=(replace(setup.defaults[0], guaranty_paid=amount(0, 50), cross_margin_received=amount(0, 50)),),
            accounts=tuple(
                replace(row, performance_bond=amount(0, 200), loss=amount(-200, 900)) for row in setup.accounts
            ),
            finalizations=tuple(map(on_some_day, setup.finalizations)),
            late_assets=(on_some_day(setup.late_assets[0], amount=amount(0, 300)),),
        )
        (resolution,) = resolve(changed, drill.settings.calendar, drill.rulebook)
        found = true_up.settle_up(resolution, changed, (), drill.rulebook)
        assert sum(line.paid for line in found.lines) == resolution.estate.loss
        assert sum(line.difference for line in found.lines) == 0
        assert min(line.paid for line in found.lines[1:]) >= 0
        assert found.lines[0].difference <= 0  # the defaulter never gets anything back
        assert resolution.allocation.assessments["B"] == 0
        if len(found.stages) == 1 and changed.late_assets[0].date <= found.stages[0].day:
            assert not any(line.difference for line in found.lines)
