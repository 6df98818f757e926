"""What was written against release 1.0.0, or stored by it, works today."""

import json
import shutil

import pytest
from support import ROOT, clearing, pdf_pages, rows_of, run_examples

import clearinglib as cl
from clearinglib.analyses.corrections import CORRECTIONS, LABELS
from clearinglib.inputs.tables.schema import SCHEMAS

RELEASE = ROOT / "tests" / "release"
RUNS = sorted((RELEASE / "runs").iterdir())
NAMES = json.loads((RELEASE / "names.json").read_text())
HEADLINES = {
    "drill": "loss would have reached the guaranty fund",
    "selection": "mandates",
    "fund": "The fund needs",
    "stress": "would exhaust the waterfall",
    "investigation": "of a loss of",
}


@pytest.fixture
def desk(tmp_path):
    return shutil.copytree(RELEASE / "desk", tmp_path / "desk")


def assert_as_released(released, today):
    """Each released table has its rows and columns. Later releases may add others, and correct a label."""
    paths = list(released.glob("*.csv"))
    assert paths
    for path in paths:
        was, now = rows_of(path.read_bytes()), rows_of((today / path.name).read_bytes())
        assert len(was) == len(now), path.name
        for old, new in zip(was, now, strict=True):
            figures = {column: cell for column, cell in old.items() if column not in LABELS}
            assert old.keys() <= new.keys() and figures.items() <= new.items(), path.name


@pytest.mark.parametrize("report", HEADLINES)
def test_a_released_notebook_makes_its_report_with_the_released_figures(report, desk):
    done = clearing("run", f"params/{report}.yaml", "--out", "run", "--format", "pdf", cwd=desk)
    assert done.returncode == 0, done.stderr
    run = desk / "run"
    assert (run / "notebook.ipynb").read_bytes() == (RELEASE / "desk" / "notebooks" / f"{report}.ipynb").read_bytes()
    assert HEADLINES[report] in pdf_pages((run / "report.pdf").read_bytes())[0]
    assert_as_released(RELEASE / "runs" / report / "tables", run / "tables")


@pytest.mark.parametrize("released", sorted((RELEASE / "tables").iterdir()), ids=lambda folder: folder.name)
def test_a_released_sample_gives_the_released_tables(released, tmp_path):
    done = clearing("tables", RELEASE / "desk" / "params" / f"{released.name}.yaml", "--out", tmp_path)
    assert done.returncode == 0, done.stderr
    assert_as_released(released, tmp_path)


@pytest.mark.parametrize("page", sorted((RELEASE / "programs").iterdir()), ids=lambda page: page.stem)
def test_a_released_manuals_programs_run(page, desk, monkeypatch):
    monkeypatch.chdir(desk)
    assert run_examples(page) > 0


@pytest.mark.parametrize("run", RUNS, ids=lambda folder: folder.name)
def test_a_stored_run_verifies_and_opens(run):
    done = clearing("verify", run)
    assert done.returncode == 0, done.stderr
    assert cl.load(run).kind == json.loads((run / "manifest.json").read_bytes())["analysis"]


def test_the_manual_lists_every_correction():
    page = (ROOT / "docs" / "upgrading.md").read_text(encoding="utf-8")
    assert [own.says for own in CORRECTIONS if own.says not in page] == []


def test_a_figure_that_has_been_corrected_is_explained_and_its_files_are_called_intact():
    done = clearing("verify", RELEASE / "corrected" / "cds-house-first")
    assert done.returncode == 1 and "Its files are intact" in done.stderr and "(8H802.A.2)" in done.stderr
    assert cl.load(RELEASE / "corrected" / "cds-house-first").kind == "drill"


def test_a_stored_run_can_be_run_again_compared_and_used_as_history(tmp_path):
    stored = RELEASE / "runs" / "drill"
    done = clearing("run", stored, "-p", "history", stored, "--out", tmp_path / "again", "--format", "html")
    assert done.returncode == 0, done.stderr
    said = clearing("diff", stored, tmp_path / "again").stdout
    assert "No input row differs." in said and "No outcome, seat or amount differs." in said


def test_a_stored_runs_executed_notebook_still_converts():
    from nbconvert import get_exporter

    page, _ = get_exporter("clearing-html")().from_filename(str(RELEASE / "runs" / "drill" / "report.ipynb"))
    assert HEADLINES["drill"] in page


def test_every_released_export_setting_and_column_is_still_there():
    assert all(hasattr(cl, name) for name in NAMES["package"])
    assert all(callable(getattr(cl.exhibits, name)) for name in NAMES["exhibits"])
    for name in NAMES["settings"]:
        try:
            cl.Settings.of({name: "1"})
        except cl.InputError as error:
            assert "no such setting" not in str(error)
    for table, columns in NAMES["input_columns"].items():
        assert set(columns) <= {column.name for column in SCHEMAS[table].columns}


@pytest.mark.parametrize("report", NAMES["attributes"])
def test_every_released_attribute_of_an_analysis_still_works(report):
    analysis = cl.load(RELEASE / "runs" / report)
    assert [name for name in NAMES["attributes"][report] if not hasattr(analysis, name)] == []
