"""Page one's sentences are computed, and stay true."""

import re
from decimal import Decimal

import drawn
import pytest
from support import CASES, PARAMS, load_accepting, one_lot, text_of, whole_report

from clearinglib import exhibits
from clearinglib.reporting.pages.blocks import Chart, Grid


def page_one(params, **settings):
    analysis = load_accepting(params, **settings)
    return text_of(exhibits.cover(analysis) + exhibits.summary(analysis))


def test_page_one_of_the_one_lot_case():
    said = page_one(CASES / "one-lot" / "params.yaml")
    for part in (
        "A $390.0m loss would have reached the guaranty fund, and members would have borne $130.0m",
        "meet $160.0m. CME’s contribution meets $100.0m",
        "keeps $290.0m of $420.0m, and no assessment is needed",
        "One of three firms that owed a bid failed to bid, which is a compliance finding (Rule 914.2). E sent no bid.",
        "exactly half the lot’s bond, so a price one cent better would have passed",
        "bear $104.6m in all, against $43.3m pro rata",
        "review the failure to bid",
        "would move $61.3m from two firms to three others",
    ):
        assert part in said


@pytest.mark.parametrize(
    ("loss", "headline"),
    [
        (-90_000_000, "would have caused no loss"),
        (40_000_000, "An $80.0m loss would have stayed within the defaulter’s own resources"),
        (200_000_000, "reached CME’s contribution, and members would have borne nothing"),
        (700_000_000, "reached assessments, and members would have borne $480.0m"),
        (2_000_000_000, "exhausted the waterfall, and members would have borne $1.58bn"),
    ],
)
def test_the_headline_follows_the_depth(tmp_path, loss, headline):
    assert headline in page_one(
        one_lot(tmp_path, {"accounts": f"defaulter,account,performance_bond,loss / D,proprietary,100000000,{loss}"})
    )


def test_actual_data_is_not_called_hypothetical():
    said = page_one(CASES / "nasdaq-2018" / "params.yaml", data="actual", currency="EUR", decision="Approve it.")
    assert "A €114.0m loss reached the guaranty fund, and members bore €107.0m" in said
    assert "ypothetical" not in said and "Decision requested. Approve it." in said
    assert "one cooling-off period: this run uses €7,000,000, where 802.B.1.i gives $100,000,000" in said
    assert "dollar amount of the rulebook is used as EUR" in page_one(CASES / "one-lot" / "params.yaml", currency="EUR")


def test_a_historical_rulebook_says_so_on_page_one():
    assert "$150m contribution and a $15m minimum" in page_one(CASES / "irs-drill" / "params.yaml")


def sound(blocks):
    said = text_of([block for block in blocks if not isinstance(block, Chart) and type(block).__name__ != "Traces"])
    assert not re.search(r"\b(nan|inf)\b|\w None\b|[a-z]  [a-z]|\{\w+\}|[a-z] [.,]( |$)", said, re.MULTILINE)
    has_reserves = "Reserve" in text_of(blocks).split("\n")  # a selection's one chart is of its first reserves
    needs_a_chart = not blocks[0].anonymous and (has_reserves or "Selection" not in blocks[0].title)
    is_a_sentence = " more activity in " in said  # as it is for one reserve or two
    assert not needs_a_chart or is_a_sentence or any(isinstance(block, Chart) for block in blocks)
    for grid in (block for block in blocks if isinstance(block, Grid)):
        assert all(len(row) == len(grid.heads) for row in grid.rows)
        for column, total in enumerate(grid.total):
            cells = [
                row[column].text.replace(",", "").replace("−", "-").replace("–", "0") or "0"
                for row in (*grid.rows, grid.total)
            ]
            if "($" in grid.heads[column].label and total.text and "Rounded figures" not in grid.note:
                *parts, whole = (Decimal(0) if cell[0] in "<>" else Decimal(cell) for cell in cells)
                assert sum(parts) == whole


@pytest.mark.parametrize("anonymize", [False, True])
@pytest.mark.parametrize(
    "case", sorted(path.parent for path in CASES.glob("*/expected")), ids=lambda folder: folder.name
)
def test_every_case_makes_a_whole_report_whose_totals_add_up_or_say_why_not(case, anonymize):
    sound(whole_report(load_accepting(case / "params.yaml", anonymize=anonymize)))


@pytest.mark.parametrize("seed", range(8))
def test_any_drill_and_any_sweep_make_a_whole_report(load, seed):
    for report, (tables, settings, *_) in (("drill", drawn.drill(seed)), ("stress", drawn.stress(seed))):
        sound(whole_report(load(report, tables, **settings)))


def test_the_samples_show_what_they_are_meant_to():
    drill, selection = load_accepting(PARAMS / "drill.yaml"), load_accepting(PARAMS / "selection.yaml")
    assert "N non-competitive; A absent; D declined; I invalid; L late; M below minimum; E excused" in text_of(
        exhibits.participation(drill)
    )
    assert {"added", "released"} <= set(selection.ranking.change) and "exempt" in set(selection.ranking.status)
    assert selection.calls and selection.seats.shortfall.any()
    assert selection.mandates.equals(drill.input("mandates").drop(columns="minimum_share"))
    assert not [block for block in whole_report(drill) if getattr(block, "style", "") == "absent"]


def test_an_unpaid_assessment_has_a_row_so_that_the_layers_add_up_to_the_loss(tmp_path):
    accounts = "defaulter,account,performance_bond,loss / D,proprietary,100000000,1060000000"
    drill = load_accepting(one_lot(tmp_path, {"accounts": accounts, "unpaid": "member,defaulter / F,D"}))
    first = next(block for block in exhibits.drill_detail(drill) if isinstance(block, Grid))
    assert first.total[2].text == "1,100,000,000.00"  # 420m is assessed, and F's part is 30m
    assert [cell.text for cell in first.rows[-2][:3:2]] == ["Unpaid, and carried to F", "30,000,000.00"]


def test_rows_with_no_account_are_labelled_as_assumed_to_be_proprietary():
    review = load_accepting(CASES / "selection" / "params.yaml")
    activity, label = review.input("activity"), "no account are assumed to be proprietary"
    assert label not in text_of(exhibits.summary(review))
    one_blank = activity.assign(account=activity.account.mask(activity.member == "X"))
    for unnamed in (one_blank, activity.drop(columns="account")):
        assert label in text_of(exhibits.summary(review.what_if(tables={"activity": unnamed})))


@pytest.mark.parametrize("sample", ["drill-irs", "drill-cds", "drill-recovery"])
def test_the_annex_lists_every_assumption_that_a_note_names(sample):
    analysis = load_accepting(PARAMS / f"{sample}.yaml")
    grids = [block for block in whole_report(analysis) if isinstance(block, Grid)]
    notes = " ".join(grid.note for grid in grids).replace("’", "'")
    (annex,) = [text_of([grid]).replace("’", "'") for grid in grids if "provisions that apply" in grid.title]
    assumed = [rule for rule in analysis.provisions if rule.basis == "assumption"]
    named = {rule.gist for rule in assumed if f"{rule.gist} ({rule.cites})" in notes}
    assert "which bid stands" in named
    assert named <= {rule.gist for rule in assumed if rule.says in annex}


def test_the_annex_of_two_services_names_both_rulebooks_and_brackets_the_codes():
    said = text_of(exhibits.appendix(load_accepting(PARAMS / "desk" / "base.yaml")))
    assert "The IRS service follows Rules 8G04.3" in said
    assert "bids (status (Late: accepted; Pass: accepted))" in said
