"""`clearing run` on the sample drill, against stock Papermill and nbconvert."""

import shutil
import statistics
import sys
import tempfile
import timeit
from functools import partial
from pathlib import Path
from typing import Any

from measure import HERE, Command, Target, judge, seconds, tool

import clearinglib as cl


def _charges(drill: cl.Drill, question: dict[str, Any]) -> object:
    return drill.what_if(**question).charges


def slowest_what_if(params: Path) -> float:
    """Return the seconds that the slowest of six what-ifs takes, from the call to its table of charges."""
    drill = cl.Drill.load(params)
    questions: list[dict[str, Any]] = [
        {"total_loss": 3e9},
        {"defaulters": ["ALD", "BRK"]},
        {"bids": {("Crude oil", "KES"): -1e8}},
        {"fund": 3e9},
        {"tier_share": 0.5},
        {"rulebook": "irs-2012"},
    ]
    times = []
    for question in questions:
        repeats = timeit.repeat(partial(_charges, drill, question), number=1, repeat=15)
        times.append(statistics.median(repeats))
        print(f"{f'what_if({next(iter(question))}=...)':<52}{times[-1] * 1000:8.0f} ms")
    return max(times)


def main(folder: Path) -> int:
    """Time each way of making the report, in a scratch folder, and return the exit status."""
    params = HERE.parent / "params" / "drill.yaml"
    notebook = HERE.parent / "notebooks" / "drill.ipynb"
    executed = folder / "stock.ipynb"
    run: Command = [tool("clearing"), "run", params, "--out", folder / "run"]
    jobs: dict[str, list[Command]] = {
        "clearing run: HTML and PDF": [[*run, "--format", "html,pdf"]],
        "clearing run: HTML, PDF and workbook": [run],
        "papermill, then jupyter nbconvert --to html": [
            [tool("papermill"), notebook, executed, "-f", params, "--cwd", params.parent],
            [tool("jupyter"), "nbconvert", "--to", "html", executed],
        ],
    }
    ours, whole, stock = seconds(jobs, lambda: shutil.rmtree(folder / "run", ignore_errors=True), 9).values()
    return judge(
        Target("against the stock commands", ours / stock, 0.4),
        Target("the slowest what-if, in hundredths of a run", 100 * slowest_what_if(params) / whole, 1),
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main(Path(scratch)))
