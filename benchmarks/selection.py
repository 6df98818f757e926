"""`clearing tables PARAMS ranking` on two million rows of activity, against plain pandas and a bare DuckDB query."""

import io
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from measure import HERE, Command, Target, judge, megabytes, seconds, tool

from clearinglib.inputs.limits import BULK_ROWS

MEMBERS = np.array([f"M{n:03}" for n in range(70)])
CATEGORIES = np.array([f"Category {n}" for n in range(10)])
MOST_MEGABYTES = 700
_LOAD = "import sys, clearinglib; clearinglib.load(sys.argv[1])"


def made_up_activity(rows: int) -> pd.DataFrame:
    """Return rows for 70 members in 10 categories, each for one day, member, account and product."""
    random = np.random.default_rng(914)
    days = pd.bdate_range("2025-12-15", "2026-06-30").strftime("%Y-%m-%d").to_numpy()
    cells = np.sort(random.choice(len(days) * 70 * 2 * 200, rows, replace=False))
    day, member, account, product = np.unravel_index(cells, (len(days), 70, 2, 200))
    return pd.DataFrame(
        {
            "date": days[day],
            "member": MEMBERS[member],
            "category": CATEGORIES[product % 10],
            "account": np.array(["proprietary", "customer_futures"])[account],
            "product": np.array([f"P{n:03}" for n in range(200)])[product],
            "performance_bond": random.integers(0, 10**7 * (member + 1)) / 100,
            "volume": random.integers(0, 5000, rows),
            "open_interest": random.integers(0, 20000, rows),
        }
    )


def as_csv(activity: pd.DataFrame, separator: str = ",") -> str:
    """Return the activity as text, with two decimals, and quotes only where they are needed."""
    return str(activity.to_csv(index=False, sep=separator, float_format="%.2f", lineterminator="\n"))


def messy_forms(activity: pd.DataFrame, clean: str) -> Iterator[tuple[str, str]]:
    """Yield the same activity as other programs save it, each with its name."""
    bonds = activity["performance_bond"]
    yield "currency signs", as_csv(activity.assign(performance_bond=bonds.map("${:,.2f}".format)))
    european = bonds.map("{:,.2f}".format).str.translate(str.maketrans(",.", ".,"))
    yield "decimal commas", as_csv(activity.assign(performance_bond=european), ";")
    headings, _, rows = clean.partition("\n")
    yield "a trailing comma", headings + "\n" + rows.replace("\n", ",\n")
    yield "title rows", "Daily activity\nFirst half of 2026\n\n" + clean
    yield "a row of totals", clean + f"Total,,,,,,{activity['volume'].sum()},{activity['open_interest'].sum()}\n"
    yield "footer lines", clean + "\nPrepared by Risk,30 June 2026\n2000000 rows exported\n"


def write_case(folder: Path, data: bytes, suffix: str = "csv") -> Command:
    """Write the inputs of a selection with this activity, and return the command that ranks it."""
    folder.mkdir()
    (folder / f"activity.{suffix}").write_bytes(data)
    pd.DataFrame({"member": MEMBERS}).to_csv(folder / "members.csv", index=False)
    pd.DataFrame({"category": CATEGORIES, "required_bidders": 8}).to_csv(folder / "categories.csv", index=False)
    (folder / "params.yaml").write_text("report: selection\ninputs: .\nas_of: 2026-06-30\n")
    return [tool("clearing"), "tables", folder / "params.yaml", "ranking"]


def brackets_against_clean(folder: Path) -> list[Target]:
    """Time brackets on two million stress losses, half of them gains, since no figure of activity is negative."""
    index = pd.MultiIndex.from_product([[f"S{n:05}" for n in range(28_572)], MEMBERS], names=["scenario", "member"])
    losses = pd.Series(np.random.default_rng(802).normal(0, 10**6, len(index)), index, name="loss")
    bracketed = losses.abs().map("{:,.2f}".format)
    bracketed[losses < 0] = "(" + bracketed[losses < 0] + ")"
    commands: dict[str, Command] = {}
    for name, column in (("stress losses, clean", losses), ("stress losses, in brackets", bracketed)):
        case = folder / name
        case.mkdir()
        column.to_csv(case / "stress.csv", float_format="%.2f")
        pd.DataFrame({"member": MEMBERS, "fund": 10**7}).to_csv(case / "members.csv", index=False)
        (case / "params.yaml").write_text("report: stress\ninputs: .\n")
        commands[name] = [sys.executable, "-c", _LOAD, case / "params.yaml"]
    clean, brackets = seconds({name: [command] for name, command in commands.items()}).values()
    return [
        Target("brackets, against clean", brackets / clean, 2),
        Target("brackets, MB", megabytes(commands["stress losses, in brackets"]), MOST_MEGABYTES),
    ]


def scores(command: Command) -> "pd.Series[float]":
    """Return the scores that a command prints, in an order that does not depend on the command."""
    table = pd.read_csv(io.BytesIO(subprocess.run(command, check=True, capture_output=True).stdout))
    return table.set_index(["category", "member"])["score"].sort_index()


def seconds_to_refuse(command: Command) -> float:
    """Return the time that a command takes to say that a file has too many rows."""
    start = time.perf_counter()
    assert b"more rows than the limit" in subprocess.run(command, check=False, capture_output=True).stderr
    return time.perf_counter() - start


def main(folder: Path) -> int:
    """Check that all agree on every score, time them, and return the exit status."""
    activity = made_up_activity(2_000_000)
    clean = as_csv(activity)
    ours = write_case(folder / "clean", clean.encode())
    messy = {name: write_case(folder / name, text.encode()) for name, text in messy_forms(activity, clean)}
    others: dict[str, Command] = {
        "DuckDB": [sys.executable, HERE / "bare_selection.py", folder / "clean" / "activity.csv"],
        "pandas": [sys.executable, HERE / "plain_selection.py", folder / "clean" / "activity.csv"],
        "Parquet": write_case(folder / "parquet", activity.to_parquet(index=False), "parquet"),
    }
    expected = scores(ours)
    for command in (messy | others).values():
        np.testing.assert_allclose(scores(command), expected, atol=1e-9)

    # One whole category is taken, since a tenth of every category would have gaps, and be refused.
    tenth = write_case(folder / "tenth", as_csv(activity[activity["category"] == CATEGORIES[0]]).encode())
    (folder / "tenth" / "categories.csv").write_text(f"category,required_bidders\n{CATEGORIES[0]},8\n")
    commands = {"clean": ours, **others, "a tenth of the rows": tenth, **messy}
    times = seconds({name: [command] for name, command in commands.items()})
    print(f"{'against the bare query, with an aim of 1.25':<52}{times['clean'] / times['DuckDB']:8.2f}")
    targets = [
        Target("against pandas", times["clean"] / times["pandas"], 1),
        Target("against a tenth of the rows", times["clean"] / times["a tenth of the rows"], 10),
        Target("peak memory, MB", megabytes(ours), MOST_MEGABYTES),
    ]
    for name, command in messy.items():
        targets.append(Target(f"{name}, against clean", times[name] / times["clean"], 2))
        targets.append(Target(f"{name}, MB", megabytes(command), MOST_MEGABYTES))
    targets += brackets_against_clean(folder)
    headings, row = as_csv(activity.head(1)).encode().splitlines(keepends=True)
    too_long = write_case(folder / "too long", headings + row * (BULK_ROWS + 1000))
    return judge(*targets, Target("seconds to refuse too many rows", seconds_to_refuse(too_long), 10))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main(Path(scratch)))
