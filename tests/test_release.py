"""What was written against a release, or stored by it, works today."""

import json
import re
import shutil
from functools import partial

import pytest
from support import ROOT, clearing, first_page, rows_of, run_examples

import clearinglib as cl
from clearinglib.inputs.tables.known import COLUMNS
from clearinglib.runs.verify import LABELS

KEPT = ROOT / "tests" / "release"
RELEASES = sorted(path for path in KEPT.iterdir() if path.is_dir())
HEADLINES = {
    "drill": "loss would have reached the guaranty fund",
    "selection": "mandates",
    "fund": "The fund needs",
    "stress": "alone and in pairs",
    "investigation": "of a loss of",
}
CORRECTED = {
    ("1.1.0", "drill"): {"fund_calls"},
    ("1.1.0", "drill-irs"): {"fund_calls"},
    ("1.1.0", "drill-recovery"): {"close_out", "fund_calls", "headroom"},
    ("1.1.0", "investigation"): {"fund_calls"},
}
"""By release and sample, the tables whose figures a later release corrected. The changelog names each."""


def each(name, pattern):
    """Run a test for each path that matches a pattern, in every release."""
    paths = sorted(KEPT.glob(f"*/{pattern}"))
    return pytest.mark.parametrize(name, paths, ids=lambda path: f"{path.parents[1].name}-{path.stem}")


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


def names_in(release):
    return json.loads((release / "names.json").read_text())


def is_as_released(released, today):
    """Return whether a table has its released rows and columns. Later releases may add others, and correct a label."""
    was = rows_of(released.read_bytes())
    now = rows_of(today.read_bytes())
    if len(was) != len(now):
        return False
    for old, new in zip(was, now, strict=True):
        figures = {column: cell for column, cell in old.items() if column not in LABELS}
        if not (old.keys() <= new.keys() and figures.items() <= new.items()):
            return False
    return True


def assert_as_released(released, today, release, sample):
    paths = list(released.glob("*.csv"))
    assert paths
    differing = {path.stem for path in paths if not is_as_released(path, today / path.name)}
    assert differing == CORRECTED.get((release.name, sample), set())


def test_the_changelog_names_each_corrected_table():
    corrections = (ROOT / "CHANGELOG.md").read_text(encoding="utf-8").split("### Corrected figures")[1]
    assert not [table for tables in CORRECTED.values() for table in tables if f"`{table}`" not in corrections]


@pytest.mark.parametrize("report", HEADLINES)
def test_a_released_notebook_makes_its_report_with_the_released_figures(report, release, tmp_path):
    desk = shutil.copytree(release / "desk", tmp_path / "desk")
    done = clearing("run", f"params/{report}.yaml", "--out", "run", "--format", "pdf", cwd=desk)
    assert done.returncode == 0, done.stderr
    run = desk / "run"
    assert (run / "notebook.ipynb").read_bytes() == (release / "desk" / "notebooks" / f"{report}.ipynb").read_bytes()
    assert HEADLINES[report] in first_page((run / "report.pdf").read_bytes())
    assert_as_released(release / "runs" / report / "tables", run / "tables", release, report)


@each("released", "tables/*")
def test_a_released_sample_gives_the_released_tables(released, tmp_path):
    done = clearing("tables", released.parents[1] / "desk" / "params" / f"{released.name}.yaml", "--out", tmp_path)
    assert done.returncode == 0, done.stderr
    assert_as_released(released, tmp_path, released.parents[1], released.name)


def cheaply(page, arguments):
    """Only check a run that the page does not go on to use, since test_docs.py makes those of today's manual."""
    if arguments[0] != "run" or "--format" in arguments:
        return arguments
    if "--out" not in arguments:
        return ["check", *arguments[1:]]
    *settings, _, folder = arguments[1:]
    if page.read_text(encoding="utf-8").count(folder) == 1:
        return ["check", *settings]
    return [*arguments, "--format", "html"]


@each("page", "programs/*")
def test_a_released_manuals_programs_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(page.parents[1] / "desk", tmp_path / "desk"))
    assert run_examples(page, partial(cheaply, page)) > 0


@each("run", "runs/*")
def test_a_stored_run_verifies_and_opens(run):
    done = clearing("verify", run)
    if corrected := CORRECTED.get((run.parents[1].name, run.name)):
        assert done.returncode == 1 and "Its files are intact" in done.stderr
        assert set(re.findall(r"tables/(\w+)\.csv", done.stderr)) == corrected
    else:
        assert done.returncode == 0, done.stderr
    assert cl.load(run).kind == json.loads((run / "manifest.json").read_bytes())["analysis"]


@each("run", "corrected/*")
def test_a_run_whose_figures_have_been_corrected_is_called_intact_and_still_opens(run):
    done = clearing("verify", run)
    assert done.returncode == 1 and "Its files are intact" in done.stderr
    assert "tables/charges.csv" in done.stderr and "CHANGELOG.md" in done.stderr
    assert cl.load(run).kind == "drill"


def test_a_stored_run_can_be_run_again_compared_and_used_as_history(release, tmp_path):
    stored = release / "runs" / "drill"
    done = clearing("run", stored, "-p", "history", stored, "--out", tmp_path / "again", "--format", "html")
    assert done.returncode == 0, done.stderr
    said = clearing("diff", stored, tmp_path / "again").stdout
    assert "No input row differs." in said
    results = said.partition("\nResults\n")[2]
    assert results
    # A later release may correct a label, and nothing else but the tables that the changelog names.
    for table in CORRECTED.get((release.name, "drill"), ()):
        results = re.sub(rf"  {table}\n(    .*\n)+", "", results)
    assert {found[1] for found in re.finditer(r": (\w+) .* -> ", results)} <= set(LABELS)


def test_a_stored_runs_executed_notebook_still_converts(release):
    from nbconvert import get_exporter

    page, _ = get_exporter("clearing-html")().from_filename(str(release / "runs" / "drill" / "report.ipynb"))
    assert HEADLINES["drill"] in page


def test_every_released_export_setting_and_column_is_still_there(release):
    names = names_in(release)
    assert all(hasattr(cl, name) for name in names["package"])
    assert all(callable(getattr(cl.exhibits, name)) for name in names["exhibits"])
    for name in names["settings"]:
        try:
            cl.Settings.of({name: "1"})
        except cl.InputError as error:
            assert "no such setting" not in str(error)
    for table, columns in names["input_columns"].items():
        assert set(columns) <= set(COLUMNS[table])


@pytest.mark.parametrize("report", ["drill", "selection", "fund", "stress"])
def test_every_attribute_that_a_releases_manual_or_notebooks_show_still_works(report, release):
    analysis = cl.load(release / "runs" / report)
    assert [name for name in names_in(release)["attributes"][report] if not hasattr(analysis, name)] == []
