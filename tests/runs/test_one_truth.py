"""A run records the analysis that its notebook presents, whatever the parameter file opened."""

import json
import shutil
from decimal import Decimal

import nbformat
import openpyxl
import pandas as pd
import pytest
from support import CASES, PARAMS, clearing, first_page, one_lot, pdf_pages, rows_of

import clearinglib as cl
from clearinglib.runs.diff import diff_runs
from clearinglib.runs.manifest import serialise
from clearinglib.runs.verify import verify_run

START = """\
import clearinglib as cl, pandas as pd
from clearinglib import exhibits, show
drill = cl.load(cl.Settings.from_notebook(globals()))
"""
# One lot: D's own resources are $160m, the lot costs $40m, and CME gives $100m. Members bear the rest.
LARGER_LOSS, THEN_BORNE = 450_000_000, 230_000_000


def run_notebook(folder, *cells, arguments=(), **settings):
    made = [nbformat.v4.new_code_cell(cell) if isinstance(cell, str) else cell for cell in (START, *cells)]
    folder.mkdir(exist_ok=True)
    nbformat.write(nbformat.v4.new_notebook(cells=made), folder / "mine.ipynb")
    return clearing("run", one_lot(folder, report="mine.ipynb", **settings), "--out", folder / "run", *arguments)


def borne(run):
    return sum(Decimal(row["total"]) for row in rows_of((run / "tables" / "charges.csv").read_bytes()))


def manifest_of(run):
    return json.loads((run / "manifest.json").read_bytes())


def frames():
    return {path.stem: pd.read_csv(path) for path in (CASES / "one-lot" / "inputs").iterdir()}


@pytest.fixture(scope="module")
def what_if_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("what-if")
    done = run_notebook(
        folder,
        nbformat.v4.new_code_cell("show(exhibits.cover(drill))", metadata={"tags": ["guide"]}),
        f"worse = drill.what_if(losses={{'D': {LARGER_LOSS}}})",
        "show(exhibits.cover(worse), exhibits.summary(worse), exhibits.appendix(worse))",
        "show(exhibits.waterfall(drill))",
        "drill.what_if(tier_share=0).charges",
        member_sheets=True,
    )
    assert done.returncode == 0 and "This run is a what-if" in done.stderr, done.stderr
    return folder / "run"


def test_a_what_ifs_tables_workbook_letters_and_manifest_agree_with_its_page(what_if_run):
    assert "members would have borne $230.0m" in first_page((what_if_run / "report.pdf").read_bytes())
    assert borne(what_if_run) == THEN_BORNE and verify_run(what_if_run) == []
    book = openpyxl.load_workbook(what_if_run / "report.xlsx")
    assert sum(row[6] for row in book["charges"].iter_rows(min_row=2, values_only=True)) == pytest.approx(THEN_BORNE)
    charge = {row["member"]: row["total"] for row in rows_of((what_if_run / "tables" / "charges.csv").read_bytes())}
    assert f"{Decimal(charge['B']):,}" in first_page((what_if_run / "members" / "B.pdf").read_bytes())
    assert "is $450,000,000.00; it was $350,000,000.00" in manifest_of(what_if_run)["what_if"][0]
    assert (what_if_run / "inputs" / "accounts.csv").read_bytes() == (
        CASES / "one-lot/inputs/accounts.csv"
    ).read_bytes()


def test_a_what_if_is_stamped_on_every_page_sheet_and_letter(what_if_run):
    pages = pdf_pages((what_if_run / "report.pdf").read_bytes())
    letter = pdf_pages((what_if_run / "members" / "B.pdf").read_bytes())
    assert all("WHAT-IF" in page.replace(" ", "") for page in [*pages, *letter]) and len(pages) > 2
    assert "it was $350,000,000.00" in pages[0] and "1 loss is changed" in letter[0] and "450,000" not in letter[0]
    assert all("What-if" in sheet.oddFooter.left.text for sheet in openpyxl.load_workbook(what_if_run / "report.xlsx"))
    assert "WHAT-IF" in (what_if_run / "README.txt").read_text(encoding="utf-8")
    assert "It is a what-if" in clearing("verify", what_if_run).stdout


def test_an_exhibit_or_table_of_another_analysis_says_what_differs(what_if_run):
    page = (what_if_run / "report.html").read_text(encoding="utf-8")
    assert page.count("is not the analysis that this report records") == 2
    assert "It lacks this edit: The loss of D" in page and "Its tier_share is 0%, not 100%." in page
    assert "Another analysis: " in page


def test_a_what_ifs_run_reopens_as_that_what_if_and_is_no_history(what_if_run, tmp_path):
    again = cl.load(what_if_run)
    assert again.charges.total.sum() == THEN_BORNE and len(again.edits) == 1
    with pytest.raises(cl.InputError, match="It is a what-if"):
        cl.load(one_lot(tmp_path), history=what_if_run)


def test_a_notebooks_own_dataframes_are_saved_and_are_what_the_run_records(tmp_path):
    done = run_notebook(
        tmp_path,
        "tables = {name: drill.input(name) for name in ('members', 'defaults', 'accounts')}",
        "tables['accounts']['loss'] = 300_000_000",
        "mine = cl.Drill.from_frames(tables)\ntables['accounts']['loss'] = 0\nshow(exhibits.summary(mine))",
        arguments=("--format", "html"),
        title="From the warehouse",
    )
    run = tmp_path / "run"
    assert "records the notebook’s own analysis" in done.stderr
    assert "Its accounts table has other rows." in (run / "report.html").read_text(encoding="utf-8")
    assert borne(run) == 40_000_000 and verify_run(run) == []  # 300 less 160 and 100, with no lot
    assert sorted(path.name for path in (run / "inputs").iterdir()) == ["accounts.csv", "defaults.csv", "members.csv"]
    assert manifest_of(run)["title"] == "From the warehouse" and not manifest_of(run)["what_if"]


def test_a_notebook_that_only_prints_a_what_ifs_figure_records_that_what_if(tmp_path):
    cells = [f"charges = drill.what_if(losses={{'D': {LARGER_LOSS}}}).charges", "print(charges.total.sum())"]
    assert run_notebook(tmp_path, *cells, arguments=("--format", "html")).returncode == 0
    assert borne(tmp_path / "run") == THEN_BORNE and manifest_of(tmp_path / "run")["what_if"]


def test_the_analysts_own_output_says_when_it_draws_on_another_analysis(tmp_path):
    cells = ["show(exhibits.cover(drill))", "print(drill.what_if(tier_share=0).explain('A'))", "print(drill.charges)"]
    assert run_notebook(tmp_path, *cells, arguments=("--format", "html")).returncode == 0
    page = (tmp_path / "run" / "report.html").read_text(encoding="utf-8")
    assert page.count("draws on an analysis that this report does not record") == 1 and "tier_share is 0%" in page


def test_a_rerun_that_would_change_its_inputs_a_second_time_is_refused(tmp_path):
    doubled = "accounts = drill.input('accounts')\naccounts['loss'] *= 2"
    shown = "show(exhibits.cover(drill.what_if(tables={'accounts': accounts})))"
    assert run_notebook(tmp_path, doubled, shown, arguments=("--format", "html")).returncode == 0
    again = clearing("run", tmp_path / "run", "--out", tmp_path / "again")
    assert again.returncode == 2 and "which it had already changed" in again.stderr


def test_an_anonymous_run_refuses_to_present_a_named_analysis(tmp_path):
    done = run_notebook(tmp_path, "show(exhibits.cover(drill.what_if(anonymize=False)))", anonymize=True)
    assert done.returncode == 2 and "less anonymous" in done.stderr and not (tmp_path / "run").exists()


def test_a_run_cannot_start_another(tmp_path):
    done = run_notebook(tmp_path, "cl.run(drill)")
    assert done.returncode == 2 and "already making a run" in done.stderr


def test_run_makes_a_whole_folder_from_dataframes_and_diff_names_the_edit(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    drill = cl.Drill.from_frames(frames(), prices="bidder_pays", cme_contribution=Decimal(100_000_000))
    first = cl.run(drill)
    second = cl.run(drill.what_if(losses={"D": LARGER_LOSS}), out="second", formats=["html"])
    assert first.parent.name == "reports" and {"report.pdf", "report.xlsx"} <= {path.name for path in first.iterdir()}
    assert (borne(first), borne(second)) == (130_000_000, THEN_BORNE)
    assert verify_run(first) == verify_run(second) == [] and not (second / "report.pdf").exists()
    assert "a what-if in the later run: The loss of D" in diff_runs(first, second)


def test_run_keeps_the_bytes_that_were_read_though_the_file_has_since_changed(tmp_path):
    params = one_lot(tmp_path)
    head, *rows = (tmp_path / "inputs" / "bids.csv").read_text().splitlines()
    padded = [head, *rows, *[" " * 10_000] * 110]  # large enough to stay out of the kernel
    (tmp_path / "inputs" / "bids.csv").write_text("\n".join(padded))
    drill, read = cl.load(params), (tmp_path / "inputs" / "bids.csv").read_bytes()
    shutil.rmtree(tmp_path / "inputs")
    run = cl.run(drill, tmp_path / "run", "html")
    assert (run / "inputs" / "bids.csv").read_bytes() == read and verify_run(run) == []


@pytest.mark.parametrize(
    ("arguments", "cure"),
    [
        ({"formats": "docs"}, "List any of html, pdf, xlsx, docx and pptx"),
        ({"formats": []}, "List any of"),
        ({"out": PARAMS}, "already exists"),
    ],
)
def test_run_refuses_bad_arguments_before_it_starts(arguments, cure):
    with pytest.raises(cl.InputError, match=cure):
        cl.run(cl.load(PARAMS / "drill.yaml"), **arguments)


def test_a_reopened_run_refuses_an_input_that_was_added_to_it(sample_run, tmp_path):
    run = shutil.copytree(sample_run, tmp_path / "run")
    (run / "inputs" / "unpaid.csv").write_text("member,defaulter\nKES,HAR\n")
    for source in (run, run / "params.yaml"):
        with pytest.raises(cl.InputError, match=r"unpaid\.csv.*added after the run"):
            cl.load(source)


@pytest.mark.parametrize("name", ["tables/charges.csv", "tables/bid_fates.csv", "trace.csv"])
def test_verify_notices_a_file_that_is_missing_from_a_resealed_run(sample_run, tmp_path, name):
    run = shutil.copytree(sample_run, tmp_path / "run")
    manifest = manifest_of(run)
    del manifest["files"][name]
    (run / name).unlink()
    (run / "manifest.json").write_bytes(serialise(manifest))
    assert verify_run(run) == [f"{name} is missing."]


def test_verify_notices_a_what_if_that_was_resealed_as_fact(what_if_run, tmp_path):
    run = shutil.copytree(what_if_run, tmp_path / "run")
    (run / "manifest.json").write_bytes(serialise(manifest_of(run) | {"what_if": []}))
    assert "disagree on whether this is a what-if" in verify_run(run)[0]


@pytest.mark.parametrize(
    ("name", "is_litter"),
    [
        ("desktop.ini", True),
        ("tables/.DS_Store", True),
        (".virtual_documents/report.ipynb", True),
        (".ipynb_checkpoints/report-checkpoint.ipynb", True),
        ("~$report.xlsx", True),
        (".~lock.report.xlsx#", True),
        ("._report.pdf", True),
        ("desktop.ini.html", False),
        ("Thumbs.db.pdf", False),
        ("~$corrected.html", False),
        (".ipynb_checkpoints.html", False),
    ],
)
def test_verify_knows_litter_by_its_exact_name(sample_run, tmp_path, name, is_litter):
    run = shutil.copytree(sample_run, tmp_path / "run")
    (run / name).parent.mkdir(exist_ok=True)
    (run / name).write_text("x")
    assert verify_run(run) == ([] if is_litter else [f"{name} is not part of the run."])
