"""Whole runs on large inputs, letters as members multiply, and the cost of the Word and PowerPoint editions."""

import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from chain import write_drill
from measure import HERE, Command, Target, judge, megabytes_in_all, seconds, tool

BARE_KERNEL = """\
from jupyter_client.manager import run_kernel
with run_kernel() as client:
    client.execute_interactive("import pandas, matplotlib.pyplot")
"""


def settlements(folder: Path, rows: int) -> Path:
    """Write a drill whose every collect is cut, and return its parameter file."""
    params = write_drill(folder, rows)
    (folder / "positions.csv").unlink()
    params.write_text("report: drill\ninputs: .\n")
    return params


def auction(folder: Path, members: int, customers: int, settings: str = "") -> Path:
    """Write a drill in which every member bids for a house lot and a customers' lot, and return its parameter file."""
    random = np.random.default_rng(914)
    firms = [f"M{n:03}" for n in range(members)]
    folder.mkdir()
    names = [f"Firm {n} Securities" for n in range(members + 1)]
    pd.DataFrame({"member": [*firms, "D"], "name": names, "fund": 10**7}).to_csv(folder / "members.csv", index=False)
    pd.DataFrame({"member": firms, "category": "Rates"}).to_csv(folder / "mandates.csv", index=False)
    bids = []
    for lot in ("House", "Swaps"):
        bids += [(lot, firm, -(10**5) * n) for n, firm in enumerate(firms, 1)]
    pd.DataFrame(bids, columns=["lot", "bidder", "price"]).to_csv(folder / "bids.csv", index=False)
    accounts = [("proprietary", "", 10**8, 10**9)]
    accounts += [("customer_swaps", f"C{n}", 10**4, int(random.integers(0, 2 * 10**4))) for n in range(customers)]
    table = pd.DataFrame(accounts, columns=["account", "customer", "performance_bond", "loss"]).assign(defaulter="D")
    table.to_csv(folder / "accounts.csv", index=False)
    lots = "lot,category,performance_bond,account\nHouse,Rates,10000000,proprietary\nSwaps,Rates,10000,customer_swaps\n"
    (folder / "lots.csv").write_text(lots)
    (folder / "defaults.csv").write_text("defaulter,date\nD,2026-03-02\n")
    (folder / "params.yaml").write_text(f"report: drill\ninputs: .\nprices: bidder_pays\n{settings}")
    return folder / "params.yaml"


def main(folder: Path) -> int:
    """Time the runs, and return the exit status. The long runs are timed once."""
    out = folder / "run"
    sample = HERE.parent / "params" / "drill.yaml"

    def run(params: Path, *more: str) -> list[Command]:
        return [[tool("clearing"), "run", params, "--out", out, *more]]

    def reset() -> None:
        shutil.rmtree(out, ignore_errors=True)

    short: dict[str, list[Command]] = {
        "a bare kernel": [[sys.executable, "-c", BARE_KERNEL]],
        "the sample": run(sample),
        "with Word and slides": run(sample, "--format", "html,pdf,xlsx,docx,pptx"),
    }
    kernel, plain, with_office = seconds(short, reset).values()
    large = {
        "200,000 settlements": run(settlements(folder / "settlements", 200_000)),
        "20,000 customers": run(auction(folder / "customers", 70, 20_000)),
    }
    letters = {f"{n} letters": run(auction(folder / str(n), n, 1, "member_sheets: yes")) for n in (70, 700)}
    times = seconds(large | letters, reset, rounds=1, warm_up=False)
    targets = [
        Target("Word and slides, against a run without", with_office / plain, 1.5),
        Target("700 letters, against 70", times["700 letters"] / times["70 letters"], 10),
    ]
    for name, (command,) in large.items():
        reset()
        targets.append(Target(f"{name}, against the kernel", times[name] / kernel, 30))
        targets.append(Target(f"{name}, MB in all processes", megabytes_in_all(command), 1500))
        targets.append(Target(f"{name}, MB of HTML", (out / "report.html").stat().st_size / 1e6, 15))
    return judge(*targets)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main(Path(scratch)))
