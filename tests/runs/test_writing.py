"""What we write is private from the start, arrives whole or not at all, and replaces nothing of the user's."""

import errno
import os
import shutil
import stat
import sys

import pytest
from support import PARAMS, clearing, one_lot, with_notebook

from clearinglib.runs import writing
from clearinglib.runs.export import RECORD

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no permission bits")
COMMANDS = {
    "tables": ["tables", PARAMS / "drill.yaml", "--out"],
    "forms": ["forms", PARAMS / "drill.yaml", "--out"],
    "init": ["init"],
}


def read_mode(path):
    return stat.S_IMODE(path.stat().st_mode)


def read_folder(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def assert_private(folder):
    for path in (folder, *folder.rglob("*")):
        assert read_mode(path) == (0o700 if path.is_dir() else 0o600), path


@pytest.fixture
def open_umask(monkeypatch):
    """With no umask and no chmod, the mode that a file ends with is the one that it was created with."""
    monkeypatch.setattr(os, "chmod", lambda *arguments, **options: None)
    earlier = os.umask(0)
    yield
    os.umask(earlier)


@posix_only
@pytest.mark.parametrize("name", [*COMMANDS, "run"])
def test_files_folders_and_new_parents_are_private_and_an_existing_folder_keeps_its_mode(tmp_path, open_umask, name):
    (tmp_path / "desk").mkdir(0o750)
    command = COMMANDS.get(name) or ["run", one_lot(tmp_path), "--format", "html", "--out"]
    done = clearing(*command, tmp_path / "desk" / "parent" / "out")
    assert done.returncode == 0, done.stderr
    assert_private(tmp_path / "desk" / "parent")
    assert read_mode(tmp_path / "desk") == 0o750


@posix_only
def test_a_failed_notebook_is_private(tmp_path, open_umask):
    assert clearing("run", with_notebook(tmp_path, "1 / 0"), "--out", tmp_path / "parent" / "run").returncode == 1
    assert os.listdir(tmp_path / "parent") == ["run-failed.ipynb"]
    assert_private(tmp_path / "parent")


@pytest.mark.parametrize("failure", [OSError(errno.ENOSPC, "No space left on device"), KeyboardInterrupt()])
@pytest.mark.parametrize("step", ["write_file", "_move"])
@pytest.mark.parametrize("name", COMMANDS)
def test_a_full_disk_or_an_interruption_leaves_nothing_so_a_second_try_works(
    tmp_path, monkeypatch, name, step, failure
):
    real, calls = getattr(writing, step), []

    def fail_third_time(*arguments):
        calls.append(arguments)
        if len(calls) == 3:
            raise failure
        real(*arguments)

    monkeypatch.setattr(writing, step, fail_third_time)
    assert clearing(*COMMANDS[name], tmp_path / "parent" / "out").returncode == 1
    assert not os.listdir(tmp_path)
    assert clearing(*COMMANDS[name], tmp_path / "parent" / "out").returncode == 0


def test_a_file_that_appears_meanwhile_is_not_replaced(tmp_path):
    (tmp_path / "b").write_bytes(b"mine")
    with pytest.raises(FileExistsError):
        writing.write_together({"a": b"ours", "b": b"ours"}, tmp_path)
    assert read_folder(tmp_path) == {tmp_path / "b": b"mine"}


def export(params, folder, *arguments):
    return clearing("tables", params, *arguments, "--out", folder)


def test_an_untouched_export_is_replaced_even_after_an_export_of_one_other_table(tmp_path):
    params, out = one_lot(tmp_path), tmp_path / "out"
    assert export(params, out).returncode == export(params, out, "outcomes").returncode == 0
    assert export(params, out, "-p", "cme_contribution", "70000000").returncode == 0
    assert "cme_contribution,70000000.00" in (out / "waterfall.csv").read_text(encoding="utf-8")


def test_an_edited_export_is_refused_and_no_table_changes(tmp_path):
    params, out = one_lot(tmp_path), tmp_path / "out"
    export(params, out)
    with (out / "charges.csv").open("a") as file:
        file.write("Checked with Treasury\n")
    before = read_folder(out)
    done = export(params, out, "-p", "cme_contribution", "70000000")
    assert done.returncode == 2 and "charges.csv: This has been edited" in done.stderr
    assert read_folder(out) == before


@pytest.mark.parametrize("record", [b"", b"[1]", b"{}"])
def test_without_a_sound_record_only_identical_tables_are_replaced(tmp_path, record):
    params, out = one_lot(tmp_path), tmp_path / "out"
    export(params, out)
    (out / RECORD).write_bytes(record)
    assert export(params, out, "-p", "cme_contribution", "70000000").returncode == 2
    assert export(params, out).returncode == 0


def test_an_export_that_has_become_an_input_is_not_replaced(tmp_path):
    params = shutil.copytree(PARAMS, tmp_path / "params") / "selection.yaml"
    folder = params.parent / "inputs" / "review-2025-12" / "tables"  # the sample reads its mandates from here
    export(params, tmp_path / "out", "mandates")
    for name in ("mandates.csv", RECORD):
        shutil.copy(tmp_path / "out" / name, folder)
    done = export(params, folder, "mandates", "-p", "history", "[]")
    assert done.returncode == 2 and "mandates.csv: This is an input" in done.stderr
