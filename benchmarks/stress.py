"""`clearing tables --out` on 70 members and 1,000 scenarios, against a plain NumPy script."""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from measure import HERE, Command, Target, judge, megabytes, seconds, tool


def write_case(folder: Path, scenarios: int) -> Command:
    """Write heavy-tailed losses, so that cases reach every layer, and return the command that sweeps them."""
    random = np.random.default_rng(802)
    members = [f"M{n:03}" for n in range(70)]
    fund = np.maximum(random.lognormal(17.3, 1.5, 70), 500_000).round(2)
    losses = fund * random.standard_t(3, (scenarios, 70)) * random.lognormal(0.7, 0.7, (scenarios, 1))
    index = pd.MultiIndex.from_product([[f"S{n:05}" for n in range(scenarios)], members], names=["scenario", "member"])
    folder.mkdir()
    pd.Series(losses.ravel(), index, name="loss").to_csv(folder / "stress.csv", float_format="%.2f")
    pd.DataFrame({"member": members, "fund": fund}).to_csv(folder / "members.csv", index=False, float_format="%.2f")
    (folder / "params.yaml").write_text("report: stress\ninputs: .\n")
    return [tool("clearing"), "tables", folder / "params.yaml", "--out", folder / "out"]


def main(folder: Path) -> int:
    """Time the two, check that they agree on depths and worst charges, and return the exit status."""
    usual = write_case(folder / "usual", 1_000)
    large = write_case(folder / "large", 10_000)
    plain: Command = [sys.executable, HERE / "plain_stress.py", folder / "usual"]
    larger_first: Command = [*usual[:-1], folder / "larger", "-p", "same_day_order", "larger_first"]
    jobs = {
        "clearing tables: 2,485,000 cases": [usual],
        "plain NumPy on the same files": [plain],
        "clearing tables: 24,850,000 cases": [large],
        "clearing tables: the larger default first": [larger_first],
    }
    ours, numpy, tenfold, reordered = seconds(jobs, rounds=15).values()
    for table, column in (("depth", "cases"), ("worst_cases", "charge")):
        exact = pd.read_csv(folder / "usual" / "out" / f"{table}.csv")[column]
        rough = pd.read_csv(folder / "usual" / f"plain_{table}.csv")[column]
        np.testing.assert_allclose(exact, rough, rtol=0, atol=0.1)
    return judge(
        Target("against NumPy", ours / numpy, 1),
        Target("larger_first against the default", reordered / ours, 2),
        Target("ten times the scenarios", tenfold / ours, 10),
        Target("peak memory at 1,000 scenarios, MB", megabytes(usual), 500),
        Target("peak memory at 10,000 scenarios, MB", megabytes(large), 500),
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main(Path(scratch)))
