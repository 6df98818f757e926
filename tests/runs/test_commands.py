"""The commands as a user meets them, and what is left on disk when they fail."""

import contextlib
import errno
import json
import os
import subprocess
import sys
import time

import nbformat
import openpyxl
import psutil
import pytest
from support import (
    CASES,
    PARAMS,
    ROOT,
    assert_is_a_sound_run,
    clearing,
    command,
    first_page,
    with_notebook,
)

import clearinglib as cl
from clearinglib.inputs.settings.declarations import declared, names
from clearinglib.runs.folder import publish, safe_name
from clearinglib.runs.verify import verify_run
from clearinglib.runs.writing import write_file

ONE_LOT = CASES / "one-lot" / "params.yaml"


def test_help_and_version():
    assert all(
        name in clearing("--help").stdout for name in ("run", "tables", "check", "init", "explain", "diff", "verify")
    )
    assert clearing("--version").stdout == f"clearinglib {cl.__version__}\n"


def test_tables_lists_prints_and_writes(tmp_path):
    assert "waterfall" in clearing("tables", ONE_LOT).stdout.split()
    assert (
        "D,cme_contribution,7.05,7.05"
        in clearing("tables", ONE_LOT, "waterfall", "-p", "cme_contribution", "7.05").stdout
    )
    assert clearing("tables", ONE_LOT, "--out", tmp_path).returncode == 0 and (tmp_path / "charges.csv").is_file()
    assert 'Did you mean "charges"?' in clearing("tables", ONE_LOT, "charge").stderr


def test_tables_never_overwrites_a_file_of_the_users(tmp_path):
    (tmp_path / "charges.csv").write_text("mine")
    assert clearing("tables", ONE_LOT, "--out", tmp_path).returncode == 2
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_check_and_explain():
    assert clearing("check", ONE_LOT).returncode == 0
    assert "Its total charge: 64,615,384.62" in clearing("explain", ONE_LOT, "A").stdout


def test_bad_input_gives_every_problem_exit_2_and_no_folder(tmp_path):
    done = clearing("run", CASES / "refuse-all-at-once" / "params.yaml", cwd=tmp_path)
    assert done.returncode == 2 and done.stderr.startswith("2 problems") and not list(tmp_path.iterdir())


def test_an_existing_run_is_never_replaced(sample_run):
    assert clearing("run", ONE_LOT, "--out", sample_run).returncode == 2
    assert clearing("tables", ONE_LOT, "--out", sample_run / "tables").returncode == 2
    assert verify_run(sample_run) == []


def test_a_failing_cell_gives_a_short_message_and_keeps_the_notebook(tmp_path):
    done = clearing("run", with_notebook(tmp_path, "x = 1", "x / 0"), "--out", tmp_path / "out" / "run")
    assert (
        done.returncode == 1
        and "`x / 0` failed. ZeroDivisionError" in done.stderr
        and len(done.stderr.splitlines()) == 2
    )
    (kept,) = (tmp_path / "out").iterdir()
    assert "ZeroDivisionError" in kept.read_text(encoding="utf-8") and kept.name == "run-failed.ipynb"


def test_a_notebook_of_the_users_own_computes_on_the_bytes_that_are_copied(tmp_path):
    params = with_notebook(
        tmp_path,
        "open('inputs/members.csv', 'w').write('spoilt')",
        "import clearinglib as cl\nprint(greeting, cl.load(cl.Settings.from_notebook(globals())).charges.total.sum())",
        extra={"greeting": "Members bear"},
    )
    assert clearing("run", params, "--out", tmp_path / "run").returncode == 0
    assert "Members bear 130000000.00" in first_page((tmp_path / "run" / "report.pdf").read_bytes())
    assert verify_run(tmp_path / "run") == []


@pytest.mark.parametrize("stop", ["terminate", "kill"])
def test_a_stopped_run_leaves_no_folder_and_no_kernel(tmp_path, stop):
    params = with_notebook(
        tmp_path,
        "import os, time\nopen('pid', 'w').write(str(os.getpid()))\nos.rename('pid', 'started')\ntime.sleep(200)",
    )
    scratch = {name: str(tmp_path) for name in ("TMPDIR", "TEMP")}
    with subprocess.Popen(
        command("run", params, "--out", tmp_path / "out" / "run"), env=os.environ | scratch
    ) as process:
        while not (tmp_path / "started").exists():
            assert process.poll() is None
            time.sleep(0.05)
        kernel = psutil.Process(int((tmp_path / "started").read_text()))
        getattr(process, stop)()
    with contextlib.suppress(psutil.NoSuchProcess):
        deadline = time.monotonic() + 60
        while kernel.status() != psutil.STATUS_ZOMBIE:
            assert time.monotonic() < deadline
            time.sleep(0.05)
    assert not (tmp_path / "out").exists() and not list(tmp_path.rglob("*.pickle"))


def test_a_full_disk_leaves_no_half_written_run(tmp_path, monkeypatch):
    def full(path, data):
        write_file(path, b"")
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("clearinglib.runs.folder.write_file", full)
    with pytest.raises(OSError, match="No space"):
        publish({"a": b"1", "b": b"2"}, tmp_path / "run", exactly=True)
    assert not list(tmp_path.iterdir())


def test_runs_started_together_do_not_collide(tmp_path):
    params = with_notebook(tmp_path, "1")
    runs = [subprocess.Popen(command("run", params, "--format", "html"), cwd=tmp_path) for _ in range(2)]
    assert [run.wait() for run in runs] == [0, 0]
    assert [verify_run(folder) for folder in (tmp_path / "reports").iterdir()] == [[], []]


def test_after_init_several_samples_run_despite_a_bad_file_and_a_broken_kernel(tmp_path, monkeypatch):
    spec = tmp_path / "jupyter" / "kernels" / "python3" / "kernel.json"
    spec.parent.mkdir(parents=True)
    spec.write_text(json.dumps({"argv": ["no-such-python"], "language": "python", "display_name": "stale"}))
    desk = tmp_path / "desk"
    assert clearing("init", desk).returncode == 0
    (desk / "params" / "drill-bad.yaml").write_text("report: dril")
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path / "jupyter"))
    done = clearing("run", "params/drill-*.yaml", cwd=desk)
    assert done.returncode == 2 and "drill-bad.yaml made no report" in done.stderr
    runs = [desk / line for line in done.stdout.splitlines()]
    assert len(runs) == len(list(PARAMS.glob("drill-*.yaml")))
    for run in runs:
        assert_is_a_sound_run(run)


def test_init_gives_blank_workbooks_that_the_reader_accepts_and_overwrites_nothing(tmp_path):
    assert clearing("init", tmp_path).returncode == 0
    book = openpyxl.load_workbook(tmp_path / "workbooks" / "drill.xlsx")
    assert (
        "proprietary" in book["accounts"].data_validations.dataValidation[0].formula1 and book["members"]["C1"].comment
    )
    for sheet, row in (
        ("members", ["D", None, 0]),
        ("defaults", ["D", "2026-03-02"]),
        ("accounts", ["D", "proprietary", 1, 9]),
    ):
        book[sheet].append(row)
    book.save(tmp_path / "filled.xlsx")
    assert cl.Drill.load(cl.Settings.of({"inputs": tmp_path / "filled.xlsx"})).waterfall.used.sum() == 9
    (tmp_path / "params" / "drill.yaml").write_text("mine")
    assert clearing("init", tmp_path).returncode == 2 and (tmp_path / "params" / "drill.yaml").read_text() == "mine"


def test_stock_papermill_and_nbconvert_run_the_notebook_and_an_unknown_setting_fails(tmp_path):
    from nbconvert import get_exporter

    notebook, out = ROOT / "notebooks" / "drill.ipynb", tmp_path / "out.ipynb"
    # In a process of its own, because on Windows it changes the kind of event loop for good.
    papermill = [sys.executable, "-m", "papermill", notebook, out]
    subprocess.run([*papermill, "-f", ONE_LOT, "--cwd", ONE_LOT.parent], check=True)
    pdf, _ = get_exporter("clearing-pdf")().from_filename(str(out))
    assert "A $390.0m loss" in first_page(pdf)
    refused = subprocess.run([*papermill, "-p", "tier_shar", "0", "--cwd", notebook.parent], capture_output=True)
    assert refused.returncode == 1 and b'Did you mean "tier_share"' in refused.stderr


@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda path: path.stem)
def test_a_notebook_is_stored_without_outputs_and_declares_its_settings(path):
    cells = nbformat.read(path, 4).cells
    (parameters,) = (cell for cell in cells if "parameters" in cell.metadata.get("tags", ()))
    declares = {}
    exec(parameters.source, {}, declares)
    assert not any(cell.get("outputs") for cell in cells)
    assert (
        set(declared("drill" if path.stem == "investigation" else path.stem)) - {"member"}
        <= set(declares)
        <= {*names(), "params"}
    )


@pytest.mark.parametrize(("encoding", "expected"), [("utf-8", "Société-三菱"), ("ascii", "Societe")])
def test_a_file_name_suits_the_system_encoding(monkeypatch, encoding, expected):
    monkeypatch.setattr("sys.getfilesystemencoding", lambda: encoding)
    assert safe_name("../Société 三菱") == expected
