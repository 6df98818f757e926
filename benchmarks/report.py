"""`clearing run` on the sample drill, against the stock Jupyter commands and against a bare kernel."""

import shutil
import sys
import tempfile
from pathlib import Path

from measure import HERE, Command, Target, judge, seconds, tool

BARE_KERNEL = """\
from jupyter_client.manager import run_kernel
with run_kernel() as client:
    client.execute_interactive("import pandas, matplotlib.pyplot")
"""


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
        "a kernel that imports pandas and matplotlib": [[sys.executable, "-c", BARE_KERNEL]],
    }
    ours, _, stock, kernel = seconds(jobs, lambda: shutil.rmtree(folder / "run", ignore_errors=True)).values()
    return judge(
        Target("against the bare kernel", ours / kernel, 1.7), Target("against the stock commands", ours / stock, 0.9)
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main(Path(scratch)))
