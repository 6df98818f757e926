"""Figures from which a firm could work out another's: multiples of a loss, and shares of a small category."""

import re

import pytest
from support import PARAMS, as_data, text_of, whole_report

import clearinglib as cl
from clearinglib.reporting import gate
from clearinglib.reporting.pages.blocks import Grid

FIRMS = ["Ash", "Birch", "Cedar", "Elm", "Fir", "Oak"]
BUSINESS_DAYS = [day for day in range(1, 31) if day % 7 not in (6, 0) and day != 19]  # of June 2026


def load_stress(load, **losses):
    """Six funds of $100m, and scenarios in which Ash alone loses."""
    members = "member,fund / " + " / ".join(f"{firm},100000000" for firm in FIRMS)
    rows = [f"{name},{firm},{loss if firm == 'Ash' else 0}" for name, loss in losses.items() for firm in FIRMS]
    tables = {"members": members, "stress": " / ".join(["scenario,member,loss", *rows])}
    return load("stress", tables, anonymize="aggregate")


def test_a_multiple_is_shown_as_its_band(load):
    # The funds and CME's $100m come to $700m, which is 350 times this loss.
    stress = load_stress(load, Up=2_000_000)
    assert "runs out at 200×–500× the losses given" in text_of(whole_report(stress))
    (sheet,) = (sheet for sheet in gate.sheets(stress) if sheet.name == "reverse_stress")
    assert sheet.rows[0][1] == "200×–500×"


def test_no_text_bar_or_order_tells_multiples_in_one_band_apart(load):
    first = load_stress(load, Up=2_200_000, Down=2_400_000)
    second = load_stress(load, Up=2_500_000, Down=2_100_000)
    assert as_data(whole_report(first)) == as_data(whole_report(second))
    assert gate.sheets(first) == gate.sheets(second)


def test_every_multiple_in_the_sample_is_on_the_scale():
    stress = cl.load(PARAMS / "stress.yaml", anonymize=True)
    multiples = re.findall(r"([\d,.]+)×", text_of(whole_report(stress)) + repr(gate.sheets(stress)))
    assert multiples and {text.strip("0,.") for text in multiples} <= {"1", "2", "5"}


def read_notice(load, margins, volumes, **settings):
    """Return the figures in Ash's notice, and its note."""
    rows = ["date,member,category,account,performance_bond,volume,open_interest"]
    for firm, margin, volume in zip(FIRMS, margins, volumes, strict=False):
        rows += [f"2026-06-{day:02},{firm},Lumber,proprietary,{margin}000000,{volume}00,50" for day in BUSINESS_DAYS]
    tables = {
        "members": " / ".join(["member", *FIRMS[: len(margins)]]),
        "categories": "category,required_bidders / Lumber,2",
        "activity": " / ".join(rows),
    }
    selection = load("selection", tables, as_of="2026-06-30", selection_months=1, **settings)
    (grid,) = (block for block in gate.letters(selection)["Ash"] if isinstance(block, Grid))
    return [cell.text for cell in grid.rows[0][3:]], grid.note


def test_a_notice_gives_shares_where_four_other_firms_have_activity(load):
    figures, note = read_notice(load, [4, 1, 1, 1, 1], [4, 1, 1, 1, 1])
    assert figures == ["50.0%", "50.0%", "0.5000"] and "no shares" not in note


def test_the_desk_may_leave_shares_out_of_every_notice(load):
    assert read_notice(load, [4, 1, 1, 1, 1], [4, 1, 1, 1, 1], notice_scores=False) == ([], "")


@pytest.mark.parametrize(
    ("margins", "volumes"),
    [([4, 1], [4, 1]), ([4, 1, 1, 1], [4, 1, 1, 1]), ([4, 1, 1, 1, 1], [4, 1, 1, 1, 0])],
    ids=["one other", "three others", "four others but three with volume"],
)
def test_a_notice_gives_no_share_or_score_where_a_factor_has_fewer(load, margins, volumes):
    figures, note = read_notice(load, margins, volumes)
    assert figures == [] and "fewer than four other firms" in note
