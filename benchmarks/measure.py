"""Timing whole commands, start-up included, and their peak memory."""

import compileall
import shutil
import statistics
import subprocess
import sys
import sysconfig
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import psutil

Command = Sequence[str | Path]
HERE = Path(__file__).parent

# A fresh parent for each command, since the system reports the peak over all of a process's children.
_PEAK = """\
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3))
"""


class Target(NamedTuple):
    """A measurement, and the most that it may be."""

    what: str
    value: float
    most: float


def tool(name: str) -> str:
    """Return the path of a command of this environment, whether or not it is on the path."""
    return shutil.which(name, path=sysconfig.get_path("scripts")) or name


def cache_bytecode() -> None:
    """Compile clearinglib, as an installer does every other library. Python may have been told not to."""
    package = find_spec("clearinglib")
    assert package and package.origin
    compileall.compile_dir(Path(package.origin).parent, quiet=1)


def seconds(
    jobs: Mapping[str, Sequence[Command]],
    reset: Callable[[], None] = lambda: None,
    rounds: int = 5,
    warm_up: bool = True,
) -> dict[str, float]:
    """Return each job's median time, after one untimed round. Jobs take turns, so a busy machine slows them alike."""
    cache_bytecode()
    times: dict[str, list[float]] = {name: [] for name in jobs}
    for _ in range(rounds + warm_up):
        for name, commands in jobs.items():
            reset()
            start = time.perf_counter()
            for command in commands:
                subprocess.run(command, check=True, capture_output=True)
            times[name].append(time.perf_counter() - start)
    medians = {name: statistics.median(taken[-rounds:]) for name, taken in times.items()}
    for name, median in medians.items():
        print(f"{name:<52}{median:8.2f} s")
    return medians


def megabytes(command: Command) -> float:
    """Return a command's peak resident memory. This needs Linux or macOS."""
    return float(subprocess.run([sys.executable, "-c", _PEAK, *command], check=True, capture_output=True).stdout)


def megabytes_in_all(command: Command) -> float:
    """Return the peak memory of a command and its kernel together, sampled twenty times a second."""
    process = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    peak = 0
    while process.poll() is None:
        with suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(relative.memory_info().rss for relative in family))
        time.sleep(0.05)
    return peak / 1e6


def judge(*targets: Target) -> int:
    """Print each target with its verdict, and return the exit status: 1 if any is missed."""
    status = 0
    for what, value, most in targets:
        verdict = "met"
        if value > most:
            verdict = "MISSED"
            status = 1
        print(f"{what:<52}{value:8.2f}   at most {most:g}: {verdict}")
    return status
