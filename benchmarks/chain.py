"""A drill that runs through haircuts and a tear-up, as its settlements and positions multiply."""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from measure import Command, Target, judge, megabytes, seconds, tool

MEMBERS = [f"M{n:02}" for n in range(70)]
DAYS = ["2026-03-03", "2026-03-04"]
CONTRACTS = 50


def customers(rows: int) -> pd.DataFrame:
    """Return so many customers of the survivors, half in futures and half in swaps."""
    numbers = np.arange(rows)
    accounts = np.where(numbers % 2, "customer_futures", "customer_swaps")
    return pd.DataFrame({"member": np.array(MEMBERS)[numbers // 2 % 70], "account": accounts, "customer": numbers})


def write_drill(folder: Path, rows: int) -> Path:
    """Write a drill whose loss passes the waterfall, so that every collect is cut, and return its parameter file."""
    random = np.random.default_rng(802)
    folder.mkdir()
    pd.DataFrame({"member": [*MEMBERS, "D"], "fund": 10**7}).to_csv(folder / "members.csv", index=False)
    (folder / "defaults.csv").write_text("defaulter,date,recovery\nD,2026-03-02,100000000\n")
    (folder / "accounts.csv").write_text("defaulter,account,performance_bond,loss\nD,proprietary,0,4000000000\n")
    cycles = []
    for day in DAYS:
        amounts = random.integers(-(10**9), 10**9, rows // len(DAYS)) // rows * 4
        amounts[-1] -= amounts.sum()
        cycles.append(customers(len(amounts)).assign(date=day, amount=amounts))
    pd.concat(cycles).to_csv(folder / "settlements.csv", index=False)
    book = customers(rows).assign(contract=random.integers(0, CONTRACTS, rows), quantity=random.integers(-90, 99, rows))
    short = -book.groupby("contract").quantity.sum()
    defaulted = short.reset_index().assign(member="D", account="proprietary", customer="")
    pd.concat([book, defaulted]).to_csv(folder / "positions.csv", index=False)
    (folder / "params.yaml").write_text("report: drill\ninputs: .\ntear_up: line_by_line\n")
    return folder / "params.yaml"


def tables(folder: Path, rows: int) -> Command:
    """Write a drill of so many rows, and return the command that writes its result tables."""
    return [tool("clearing"), "tables", write_drill(folder, rows), "--out", folder / "tables"]


def main(folder: Path) -> int:
    """Time a small and a large drill once each, and return the exit status."""
    commands = {"20,000": tables(folder / "small", 20_000), "200,000": tables(folder / "large", 200_000)}
    times = seconds({name: [command] for name, command in commands.items()}, rounds=1, warm_up=False)
    return judge(
        Target("200,000 rows, against 20,000", times["200,000"] / times["20,000"], 10),
        Target("200,000 rows, MB", megabytes(commands["200,000"]), 600),
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main(Path(scratch)))
