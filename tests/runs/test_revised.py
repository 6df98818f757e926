"""An edition that supersedes another, and a drill in the history of a later one."""

import shutil

import pytest
from support import PARAMS, ROOT, accepting, flags, load_accepting, one_lot, pdf_pages, refusal, text_of

import clearinglib as cl
from clearinglib import exhibits
from clearinglib.reporting.anonymous.aliases import aliases
from clearinglib.reporting.gate import letters
from clearinglib.runs.verify import verify_run

WHY = "Copperwick's user was registered after all."


@pytest.fixture(scope="module")
def revised(sample_run, tmp_path_factory):
    """The sample with its invalid bid made valid. The edition that it corrects is then deleted."""
    folder = tmp_path_factory.mktemp("revised")
    params, first = shutil.copytree(PARAMS, folder / "params"), shutil.copytree(sample_run, folder / "first")
    bids = params / "inputs" / "drill" / "bids.csv"
    bids.write_text(bids.read_text("utf-8").replace(",no,Sent by an unregistered user", ",yes,"), encoding="utf-8")
    run = cl.run(load_accepting(params / "drill.yaml", supersedes=first, revision_reason=WHY), folder / "run", "pdf")
    shutil.rmtree(first)
    return run


def test_a_revised_edition_says_so_with_why_what_changed_and_who_moved(revised):
    cover, *pages = pdf_pages((revised / "report.pdf").read_bytes())
    said = " ".join(pages)
    assert "Revised edition. It supersedes the earlier edition, dated 30 October 2026." in cover
    assert WHY in said and "(Precious metals, COP): valid: no becomes yes" in said
    assert "Copperwick Trading Failed to bid Competitive" in said
    assert "29 letters differ" in said and "all but those of Saltmarsh Macro Fund and Tollgate" in said  # no fund


def test_it_verifies_and_keeps_its_aliases_without_the_earlier_folder(revised, sample_run):
    assert verify_run(revised) == []
    assert aliases(load_accepting(revised)) == aliases(load_accepting(sample_run))
    said = text_of(exhibits.summary(load_accepting(revised, anonymize=True)))
    assert "Input tables that changed: bids." in said and "Copperwick" not in said


def test_only_a_letter_that_differs_says_that_it_replaces_another(sample_run):
    first = load_accepting(sample_run)
    actions = first.input("actions").replace("Confirm the default contacts and test them.", "Call us.")
    tables = {name: first.input(name) for name in first.inputs.tables} | {"actions": actions}
    settings = {name: value for name, value in first.settings.given.items() if name != "inputs"}
    drill = accepting(
        cl.Drill.from_frames, tables, **settings | {"title": "New", "supersedes": sample_run, "revision_reason": "x"}
    )
    assert [firm for firm, letter in letters(drill).items() if "and replaces" in text_of(letter)] == ["LOR"]


def test_two_editions_of_one_drill_count_once_by_the_later(revised, sample_run, tmp_path):
    params = one_lot(tmp_path, {"defaults": "defaulter,date / D,2027-04-13"}, as_of="2027-04-30")
    drill = load_accepting(params, history=[revised, sample_run])
    said = text_of(exhibits.trend(drill))
    assert "3 of 37 (8.1%)" in said and "4 of 37" not in said and "13 Oct 2026" in said and "30 Oct" not in said
    assert "a later edition of the same drill takes its place" in flags(drill)
    assert list(drill.actions.state) == ["overdue"] * 4  # the fifth was closed


def test_a_revision_needs_its_reason_and_a_run_of_its_own_kind(tmp_path):
    runs = ROOT / "tests" / "release" / "1.0.0" / "runs"
    assert "revision_reason: This is needed" in refusal(one_lot(tmp_path), supersedes=runs / "drill")
    assert "supersedes: This is needed" in refusal(one_lot(tmp_path), revision_reason="x")
    assert "It is a fund, and this is a drill" in refusal(
        one_lot(tmp_path), supersedes=runs / "fund", revision_reason="x"
    )


def test_a_released_run_can_be_superseded():
    run = ROOT / "tests" / "release" / "1.0.0" / "runs" / "selection"
    said = text_of(
        exhibits.summary(load_accepting(run, margin_weight=1, supersedes=run, revision_reason="The weight."))
    )
    assert "The setting margin_weight: 50% becomes 100%" in said and "must be sent again" in said


def test_a_corrected_letter_and_the_report_say_who_now_wins(tmp_path):
    first = cl.run(
        load_accepting(one_lot(tmp_path, {"bids": "lot,bidder,price / L1,A,-50 / L1,B,-40"})), tmp_path / "r", "html"
    )
    params = one_lot(
        tmp_path, {"bids": "lot,bidder,price / L1,A,-30 / L1,B,-40"}, supersedes="r", revision_reason="Typo"
    )
    assert first.exists() and "A now wins in L1" in (said := text_of(exhibits.summary(load_accepting(params))))
    assert "B no longer wins in L1" in said
    assert "In L1, your result changes from “won” to “competitive”." in text_of(letters(load_accepting(params))["B"])
