"""verify, diff and history, on real run folders."""

import json
import shutil

import nbformat
import pytest
from support import PARAMS, ROOT, clearing, flags, text_of

import clearinglib as cl
from clearinglib import exhibits
from clearinglib.inputs.stored import digest
from clearinglib.runs.manifest import serialise
from clearinglib.runs.verify import verify_run


@pytest.fixture
def run(sample_run, tmp_path):
    return shutil.copytree(sample_run, tmp_path / "moved")


@pytest.fixture(scope="module")
def later(sample_run, tmp_path_factory):
    """The sample with a bid mended, a setting changed and the first run as history. Its inputs are then deleted."""
    folder = tmp_path_factory.mktemp("later")
    params = shutil.copytree(PARAMS, folder / "params")
    history = shutil.copytree(sample_run, params / "earlier")
    bids = params / "inputs" / "drill" / "bids.csv"
    bids.write_text(
        bids.read_text(encoding="utf-8").replace(",no,Sent by an unregistered user", ",yes,"), encoding="utf-8"
    )
    done = clearing(
        "run",
        params / "drill.yaml",
        "-p",
        "history",
        history,
        "-p",
        "as_of",
        "2027-04-01",
        "--out",
        folder / "run",
        "--format",
        "html",
    )
    assert done.returncode == 0, done.stderr
    shutil.rmtree(params)
    return (folder / "run").rename(folder / "moved")


def reseal(run, name, data):
    """Change a file and the manifest together, as a careful forger would."""
    (run / name).write_bytes(data)
    manifest = json.loads((run / "manifest.json").read_bytes())
    manifest["files"][name] = digest(data)
    (run / "manifest.json").write_bytes(serialise(manifest))


def test_the_manifest_records_settings_versions_and_every_file(sample_run):
    manifest = json.loads((sample_run / "manifest.json").read_bytes())
    files = {
        path.relative_to(sample_run).as_posix(): digest(path.read_bytes())
        for path in sample_run.rglob("*")
        if path.is_file()
    }
    assert manifest["files"] == {name: own for name, own in files.items() if name != "manifest.json"}
    assert files["inputs/bids.csv"] == digest((PARAMS / "inputs" / "drill" / "bids.csv").read_bytes())
    assert (manifest["format"], manifest["settings"]["prices"], manifest["versions"]["clearinglib"]) == (
        1,
        "bidder_pays",
        cl.__version__,
    )


def test_a_run_verifies_after_it_is_moved_and_its_inputs_are_deleted(later):
    assert clearing("verify", later).returncode == 0
    assert not (later / "report.pdf").exists()


@pytest.mark.parametrize(
    "name",
    [
        "report.pdf",
        "report.ipynb",
        "notebook.ipynb",
        "tables/charges.csv",
        "inputs/bids.csv",
        "params.yaml",
        "manifest.json",
    ],
)
def test_verify_names_any_altered_file(run, name):
    (run / name).write_bytes((run / name).read_bytes() + b" ")
    assert verify_run(run) == [f"{name} has been altered."]


def test_verify_names_missing_and_added_files_and_fails(run):
    (run / "report.html").rename(run / "inputs" / "unpaid.csv")
    (run / ".DS_Store").touch()
    done = clearing("verify", run)
    assert done.returncode == 1 and done.stderr.splitlines()[1:] == [
        "  report.html is missing.",
        "  inputs/unpaid.csv is not part of the run.",
    ]


def test_verify_recomputes_so_a_resealed_table_still_fails(run):
    reseal(
        run,
        "tables/waterfall.csv",
        (run / "tables" / "waterfall.csv").read_bytes().replace(b"100000000.00", b"100000000.01"),
    )
    assert "tables/waterfall.csv is not what the inputs give" in verify_run(run)[0]


def test_verify_executes_no_notebook_and_reads_nothing_outside(run, tmp_path):
    cell = nbformat.v4.new_code_cell(f"open({str(tmp_path / 'ran')!r}, 'w')")
    reseal(run, "notebook.ipynb", nbformat.writes(nbformat.v4.new_notebook(cells=[cell])).encode())
    reseal(run, "params.yaml", (run / "params.yaml").read_bytes().replace(b"report: drill", b"report: notebook.ipynb"))
    assert verify_run(run) == [] and not (tmp_path / "ran").exists()
    reseal(run, "params.yaml", (run / "params.yaml").read_bytes().replace(b"inputs: inputs", b"inputs: ../elsewhere"))
    assert "points outside the run" in verify_run(run)[0]


def test_a_run_is_not_reopened_on_altered_inputs(run):
    (run / "inputs" / "bids.csv").write_text("lot,bidder,price")
    with pytest.raises(cl.InputError, match="has changed since the run"):
        cl.load(run)


def test_a_run_from_a_later_format_asks_for_an_upgrade(run):
    (run / "manifest.json").write_text('{"format": 2}')
    done = clearing("verify", run)
    assert done.returncode == 2 and "Upgrade clearinglib" in done.stderr


def test_diff_names_the_settings_rows_outcomes_and_charges_that_changed(sample_run, later):
    said = clearing("diff", sample_run, later).stdout
    assert "as_of: 2026-10-30 -> 2027-04-01" in said and "(Precious metals, COP): valid: no -> yes" in said
    assert "Precious metals, COP: outcome failed_to_bid -> competitive" in said and "HAR, COP: total " in said
    assert "No input row differs." in clearing("diff", later, later).stdout


def test_another_edition_of_the_same_drill_is_no_part_of_its_trend(later):
    drill = cl.load(later)
    assert "fell from 16.7% to 8.1%" in text_of(exhibits.trend(drill))  # from the spring's 4 of 24, not from 4 of 37
    assert "13 October 2026 is left out of the trend, as it is this same drill" in flags(drill)


def test_a_selection_shows_past_ranks_and_drills_without_changing_a_score(sample_run, tmp_path):
    assert clearing("run", PARAMS / "selection.yaml", "--out", tmp_path / "review", "--format", "html").returncode == 0
    selection = cl.load(PARAMS / "selection.yaml", history=[sample_run, tmp_path / "review"])
    said = text_of(exhibits.categories(selection))
    assert "Previous\nrank" in said and "Failed to bid, of bids owed" in said and "From one drill" in said
    assert selection.result("ranking").csv() == (tmp_path / "review" / "tables" / "ranking.csv").read_bytes()


@pytest.mark.parametrize("stored", sorted((ROOT / "tests" / "stored").iterdir()), ids=lambda folder: folder.name)
def test_a_run_stored_by_a_release_still_verifies_and_serves_as_history(stored):
    assert verify_run(stored) == []
    said = text_of(exhibits.trend(cl.load(PARAMS / "drill.yaml", history=[stored])))
    assert "2 Mar 2026" in said and "1 of 3 (33.3%)" in said  # E alone failed to bid; A was only non-competitive
