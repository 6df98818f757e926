"""What differs on Windows and macOS: the kernel's transport, the console, and Git's line endings."""

import asyncio
import errno
import io
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from unittest.mock import Mock

import psutil
import pytest
from nbclient.exceptions import CellTimeoutError
from support import CASES, clearing, command, one_lot, with_notebook

import clearinglib as cl
from clearinglib import cli
from clearinglib.core import console
from clearinglib.core.errors import RunError
from clearinglib.runs.kernel import Kernel
from clearinglib.runs.verify import verify_run

ONE_LOT = CASES / "one-lot" / "params.yaml"
on_posix = pytest.mark.skipif(os.name != "posix", reason="ZeroMQ has no socket files on Windows")


@pytest.fixture
def long_temp(tmp_path, monkeypatch):
    """A temporary folder whose path is too long for a socket, so that the kernel uses ports as it does on Windows."""
    folder = tmp_path / "long".ljust(max(4, 110 - len(str(tmp_path))), "g")
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    monkeypatch.setenv("TMPDIR", str(folder))
    return folder


def mechanism(kernel, port):
    """The security that one of the kernel's ports demands, from its greeting in ZeroMQ's protocol (ZMTP 3)."""
    while True:
        try:
            connection = socket.create_connection((kernel.manager.ip, port), timeout=120)
            break
        except ConnectionRefusedError:
            assert kernel.manager.is_alive(), kernel.describe_death()
            time.sleep(0.1)
    with connection, connection.makefile("rb") as replies:
        connection.sendall(b"\xff" + bytes(8) + b"\x7f\x03\x00")
        return replies.read(32)[12:].rstrip(b"\0")


@on_posix
def test_the_kernel_listens_on_sockets_in_a_folder_that_only_its_user_can_enter(monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", "/tmp")
    with Kernel() as kernel:
        assert kernel.manager.transport == "ipc" and kernel.manager.ip.startswith(str(kernel.folder))
        assert kernel.folder.stat().st_mode & 0o777 == 0o700
    assert not kernel.folder.exists()


def test_where_it_cannot_have_sockets_every_port_of_the_kernel_is_encrypted(long_temp):
    with Kernel() as kernel:
        assert [mechanism(kernel, port) for port in kernel.manager.ports] == [b"CURVE"] * 5
    assert not list(long_temp.iterdir())


def test_a_run_over_encrypted_ports_warns_of_nothing_and_verifies(tmp_path, long_temp):
    done = clearing("run", with_notebook(tmp_path, "1"), "--out", tmp_path / "run", "--format", "html")
    assert (done.returncode, done.stderr) == (0, "") and verify_run(tmp_path / "run") == []


def test_a_run_from_python_warns_of_nothing_and_leaves_asyncio_able_to_start_a_program(tmp_path, recwarn):
    async def start():
        process = await asyncio.create_subprocess_exec(sys.executable, "-c", "")
        return await process.wait()

    cl.run(cl.load(with_notebook(tmp_path, "1")), tmp_path / "run", "html")
    assert not [warning for warning in recwarn if warning.category is RuntimeWarning]
    assert asyncio.run(start()) == 0


def test_no_kernel_starts_if_its_traffic_could_not_be_private(long_temp, monkeypatch):
    monkeypatch.setattr("zmq.has", lambda feature: False)
    with pytest.raises(RunError, match="cannot encrypt"), Kernel():
        pass
    assert not list(long_temp.iterdir())


@pytest.mark.parametrize(
    ("program", "seconds", "cause"),
    [
        ("import time; time.sleep(200)", 1, "The kernel did not start in 1 seconds"),
        ("raise SystemExit('No module named ipykernel')", 300, "The kernel stopped.* No module named ipykernel"),
    ],
)
@pytest.mark.usefixtures("cold_kernels")
def test_a_kernel_that_never_answers_gives_its_cause_and_leaves_nothing_behind(
    tmp_path, long_temp, monkeypatch, program, seconds, cause
):
    monkeypatch.setattr("clearinglib.runs.kernel._COMMAND", [sys.executable, "-c", program])
    monkeypatch.setattr("clearinglib.runs.kernel._START_SECONDS", seconds)
    before = set(psutil.Process().children())
    with pytest.raises(RunError, match=cause):
        cl.run(cl.load(ONE_LOT), tmp_path / "run")
    assert set(psutil.Process().children()) <= before
    assert list(tmp_path.iterdir()) == [long_temp] and not list(long_temp.iterdir())


def test_output_that_never_stops_arriving_is_given_as_the_cause(tmp_path, long_temp, monkeypatch):
    monkeypatch.setattr("nbclient.NotebookClient.execute_cell", Mock(side_effect=CellTimeoutError()))
    with pytest.raises(RunError, match="its output was still arriving"):
        cl.run(cl.load(ONE_LOT), tmp_path / "run")
    assert not list(long_temp.iterdir())


def test_a_kernel_that_dies_in_a_cell_is_reported_and_the_notebook_is_kept_as_far_as_it_got(tmp_path):
    params = with_notebook(tmp_path, "print(6 * 7, 'so far')", "import os; os._exit(1)")
    done = clearing("run", params, "--out", tmp_path / "run")
    assert done.returncode == 1 and "The kernel stopped" in done.stderr
    assert "42 so far" in (tmp_path / "run-failed.ipynb").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("asked", "expected"), [("", "Łódź 三菱".encode()), ("cp1252", b"\\u0141\xf3d\\u017a \\u4e09")]
)
def test_redirected_output_spells_every_name_whatever_the_code_page(monkeypatch, asked, expected):
    redirected = io.TextIOWrapper(io.BytesIO(), "cp1252")
    monkeypatch.setenv("PYTHONIOENCODING", asked)
    monkeypatch.setattr(sys, "getfilesystemencoding", lambda: "utf-8")
    monkeypatch.setattr(sys, "stdout", redirected)
    monkeypatch.setattr(sys, "stderr", io.StringIO())
    console.print_any_name()
    print("Łódź 三菱", flush=True)
    assert redirected.buffer.getvalue().startswith(expected)


def test_a_redirected_message_names_a_folder_in_any_script(tmp_path):
    params = one_lot(tmp_path / "Łódź 三菱")
    assert f"No problems in {params}." in clearing("check", params).stderr


@pytest.mark.parametrize("arguments", [["tables", ONE_LOT], ["explain", ONE_LOT, "A"]])
def test_a_closed_pipe_ends_a_command_without_a_word(arguments):
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as pipe:
        environment = os.environ | {"PYTHONUNBUFFERED": ""}
        done = subprocess.run(command(*arguments), stdout=pipe, stderr=subprocess.PIPE, env=environment)
    assert done.returncode == 1 and all(line.startswith(b"Note: ") for line in done.stderr.splitlines())


@pytest.mark.parametrize(("file", "said"), [(None, ""), ("a?.csv", "a?.csv could not be written")])
def test_einval_is_a_closed_pipe_unless_it_names_a_file(monkeypatch, capsys, file, said):
    def write():
        raise OSError(errno.EINVAL, "Invalid argument", file)

    reader, writer = os.pipe()
    with open(reader), open(writer, "w") as pipe, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", pipe)
        assert cli._report_failure(write) == 1
    assert capsys.readouterr().err.partition(":")[0] == said


STOPPED = """\
import os, signal, sys, threading, time
from clearinglib import cli
from clearinglib.core import console

if not hasattr(signal, "SIGBREAK"):
    signal.SIGBREAK = signal.SIGUSR1
signal.signal(signal.SIGINT, signal.default_int_handler)

def stop():
    while not os.path.exists("started"):
        time.sleep(0.05)
    {}

threading.Thread(target=stop, daemon=True).start()
sys.exit(cli.main(["run", "params.yaml"]))
"""


@pytest.mark.parametrize("stop", ["signal.raise_signal(signal.SIGBREAK)", "console.on_console_event(2)"])
def test_ctrl_break_or_closing_the_window_leaves_nothing_behind(tmp_path, long_temp, stop):
    with_notebook(tmp_path, "import time\nopen('started', 'w').close()\ntime.sleep(200)")
    done = subprocess.run([sys.executable, "-c", STOPPED.format(stop)], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (1, "Interrupted.\n")
    assert not (tmp_path / "reports").exists() and not list(long_temp.iterdir())


@pytest.mark.skipif(not shutil.which("git"), reason="Git is not installed")
def test_a_committed_run_verifies_where_git_changes_line_endings(sample_run, tmp_path):
    def git(*arguments):
        environment = {name: value for name, value in os.environ.items() if not name.startswith("GIT_")}
        subprocess.run(["git", "-c", "core.autocrlf=true", *arguments], cwd=tmp_path, env=environment, check=True)

    shutil.copytree(sample_run, tmp_path / "run")
    (tmp_path / "other.txt").write_bytes(b"a line\n")
    git("init", "-q")
    git("add", "--force", ".")
    git("checkout-index", "--all", "--prefix=out/")
    assert (tmp_path / "out" / "other.txt").read_bytes() == b"a line\r\n"
    assert verify_run(tmp_path / "out" / "run") == []
