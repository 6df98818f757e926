"""What is left on disk when a virus scanner or Excel holds a file, as they do on Windows."""

import errno
import json
import math
import os
import sys
from pathlib import Path

import pytest
from support import CASES

import clearinglib as cl
from clearinglib.core.errors import RunError
from clearinglib.inputs.stored import digest
from clearinglib.runs import writing
from clearinglib.runs.export import RECORD, write_tables
from clearinglib.runs.folder import publish
from clearinglib.runs.verify import verify_run

ONE_LOT = CASES / "one-lot" / "params.yaml"
FILES = {"tables/a.csv": b"1", "manifest.json": b"{}"}
TABLES = ["charges", "waterfall", "outcomes"]
on_windows = pytest.mark.skipif(sys.platform != "win32", reason="only Windows refuses to rename an open file")


@pytest.fixture(autouse=True)
def no_waiting(monkeypatch):
    monkeypatch.setattr(writing, "_PAUSES", [0] * len(writing._PAUSES))


@pytest.fixture
def hold(monkeypatch):
    """`hold(is_held, times)` refuses to rename from or onto the paths that `is_held` picks."""

    def start(is_held, times=math.inf, error=None):
        refused, replace = [], os.replace

        def rename(source, target):
            if len(refused) < times and (is_held(Path(source)) or is_held(Path(target))):
                refused.append(source)
                raise error or PermissionError(errno.EACCES, "Access is denied", str(source))
            replace(source, target)

        monkeypatch.setattr(os, "rename", rename)
        monkeypatch.setattr(os, "replace", rename)
        return refused

    return start


def is_hidden_run(path):
    return path.name.startswith(".clearing-partial-")


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_rename_that_is_refused_for_a_moment_is_tried_again(tmp_path, hold):
    refused = hold(is_hidden_run, times=3)
    assert publish(FILES, tmp_path / "run", exactly=True) == tmp_path / "run"
    assert len(refused) == 3 and contents(tmp_path / "run") == FILES and os.listdir(tmp_path) == ["run"]


def test_a_run_that_cannot_be_renamed_is_kept_and_named_and_verifies(tmp_path, hold):
    hold(is_hidden_run)
    with pytest.raises(RunError, match="could not be renamed") as raised:
        cl.run(cl.load(ONE_LOT), tmp_path / "run", "html")
    (kept,) = tmp_path.iterdir()
    assert f"is kept at {kept}\n" in str(raised.value) and verify_run(kept) == []


def test_a_later_run_clears_away_a_half_written_run_but_never_a_kept_one(tmp_path, hold):
    hold(lambda path: path.name == "first")
    with pytest.raises(RunError):
        publish(FILES, tmp_path / "first", exactly=False)
    (kept,) = tmp_path.iterdir()
    (tmp_path / ".clearing-partial-killed" / "tables").mkdir(parents=True)
    for folder in tmp_path.iterdir():
        os.utime(folder, (1e9, 1e9))
    publish(FILES, tmp_path / "second", exactly=False)
    assert set(os.listdir(tmp_path)) == {kept.name, "second"} and contents(kept) == FILES


def test_a_finished_run_is_kept_if_the_wait_for_its_name_is_interrupted(tmp_path, hold):
    hold(is_hidden_run, error=KeyboardInterrupt())
    with pytest.raises(KeyboardInterrupt) as raised:
        publish(FILES, tmp_path / "run", exactly=True)
    (kept,) = tmp_path.iterdir()
    assert str(kept) in str(raised.value) and contents(kept) == FILES


def test_a_finished_run_is_kept_if_its_name_was_taken_meanwhile(tmp_path):
    (tmp_path / "run").write_text("mine")
    with pytest.raises(cl.InputError) as raised:
        publish(FILES, tmp_path / "run", exactly=True)
    (kept,) = filter(is_hidden_run, tmp_path.iterdir())
    assert str(kept) in str(raised.value) and contents(kept) == FILES and (tmp_path / "run").read_text() == "mine"


def test_an_empty_folder_gives_way_to_the_run_that_names_it(tmp_path):
    (tmp_path / "run").mkdir()
    assert contents(publish(FILES, tmp_path / "run", exactly=True)) == FILES


@on_windows
def test_a_run_outlasts_a_program_that_really_holds_its_folder(tmp_path, monkeypatch):
    (tmp_path / "run").mkdir()
    monkeypatch.chdir(tmp_path / "run")
    with pytest.raises(RunError, match="is kept at"):
        publish(FILES, tmp_path / "run", exactly=True)
    assert list(map(contents, filter(is_hidden_run, tmp_path.iterdir()))) == [FILES]


@pytest.fixture
def earlier(tmp_path):
    """An export in `tmp_path` whose every table has changed since."""
    tables = {f"{name}.csv": b"earlier\n" for name in TABLES}
    record = json.dumps({name: digest(data) for name, data in tables.items()}).encode()
    writing.write_together(tables | {RECORD: record}, tmp_path)
    return contents(tmp_path)


def test_every_table_is_replaced_once_a_scanner_lets_go(tmp_path, earlier, hold):
    hold(lambda path: path.name == "waterfall.csv", times=3)
    drill = cl.load(ONE_LOT)
    write_tables(drill, TABLES, tmp_path)
    assert all((tmp_path / f"{name}.csv").read_bytes() == drill.result(name).csv() for name in TABLES)
    assert sorted(os.listdir(tmp_path)) == sorted(earlier)


@pytest.mark.parametrize("table", TABLES)
def test_no_table_changes_while_excel_holds_one(tmp_path, earlier, hold, table):
    hold(lambda path: path == tmp_path / f"{table}.csv")
    with pytest.raises(RunError, match=rf"{table}\.csv could not be replaced.*No file was changed.*Excel"):
        write_tables(cl.load(ONE_LOT), TABLES, tmp_path)
    assert contents(tmp_path) == earlier and sorted(os.listdir(tmp_path)) == sorted(earlier)


@on_windows
def test_no_table_changes_while_a_program_really_holds_one(tmp_path, earlier):
    with (tmp_path / "waterfall.csv").open("rb"), pytest.raises(RunError, match="No file was changed"):
        write_tables(cl.load(ONE_LOT), TABLES, tmp_path)
    assert contents(tmp_path) == earlier


@pytest.mark.parametrize(("error", "raised"), [(None, RunError), (KeyboardInterrupt(), KeyboardInterrupt)])
def test_the_old_tables_come_back_if_the_last_new_one_cannot_arrive(tmp_path, earlier, hold, error, raised):
    hold(lambda path: path.parts[-2:] == ("new", "outcomes.csv"), error=error)
    with pytest.raises(raised):
        write_tables(cl.load(ONE_LOT), TABLES, tmp_path)
    assert contents(tmp_path) == earlier


def test_old_tables_that_cannot_come_back_are_kept_apart_from_the_new(tmp_path, earlier, hold):
    def is_held(path):
        if path == tmp_path / "charges.csv":
            return path.exists() and b"earlier" not in path.read_bytes()
        return path.parts[-2:] == ("new", "waterfall.csv")

    hold(is_held)
    with pytest.raises(RunError, match="Some are missing") as raised:
        write_tables(cl.load(ONE_LOT), TABLES, tmp_path)
    (old,) = tmp_path.glob("*/old")
    assert str(old) in str(raised.value) and contents(old) == earlier
    assert [path.name for path in tmp_path.glob("*.csv")] == ["charges.csv"]


@pytest.mark.parametrize(("times", "left"), [(2, {}), (math.inf, {"b": b"1"})])
def test_a_working_folder_is_cleared_of_all_that_is_not_held(tmp_path, monkeypatch, times, left):
    folder = publish(dict.fromkeys("abc", b"1"), tmp_path / "work", exactly=True)
    refused, unlink = [], os.unlink

    def refuse_b(path, **options):
        if Path(path).name == "b" and len(refused) < times:
            refused.append(path)
            raise PermissionError(errno.EACCES, "It is being used by another process")
        unlink(path, **options)

    monkeypatch.setattr(os, "unlink", refuse_b)
    writing.discard(folder)
    assert contents(folder) == left
