"""`clearing tables --out` on a defaulter's book of 100,000 positions over six cycles, against a tenth of them."""

import csv
import random
import shutil
import sys
import tempfile
from decimal import Decimal
from pathlib import Path

from measure import Command, Target, judge, megabytes, seconds, tool

_CONTRACTS = 500
_CYCLES = ("2026-02-27,1", *(f"2026-03-0{day},{cycle}" for day in (2, 3, 4) for cycle in (1, 2)))
_MULTIPLIER = Decimal("12.5")


def write_case(folder: Path, positions: int) -> tuple[Command, Decimal]:
    """Write customers' positions, with a fill for every tenth. Return the command, and the loss that it must find."""
    draw = random.Random(positions)
    prices = [[Decimal(draw.randint(9_000, 11_000)) / 100 for _ in _CYCLES] for _ in range(_CONTRACTS)]
    tables = {
        "members": ["member,fund", *(f"M{number},50000000" for number in range(70))],
        "defaults": ["defaulter,date,closed", "M0,2026-03-02,2026-03-04"],
        "accounts": ["defaulter,account,customer,performance_bond"],
        "positions": ["member,account,customer,contract,quantity"],
        "fills": ["defaulter,date,account,customer,contract,quantity,price"],
        "settlement_prices": ["date,cycle,contract,multiplier,price"],
    }
    for contract, path in enumerate(prices):
        for cycle, price in zip(_CYCLES, path, strict=True):
            tables["settlement_prices"].append(f"{cycle},K{contract},{_MULTIPLIER},{price}")
    loss = Decimal()
    for customer in range(positions // _CONTRACTS):
        holder = f"customer_futures,C{customer}"
        tables["accounts"].append(f"M0,{holder},1000000")
        for contract, path in enumerate(prices):
            quantity = 2 * draw.choice([-1, 1]) * draw.randint(1, 500)  # An even one loses whole cents.
            tables["positions"].append(f"M0,{holder},K{contract},{quantity}")
            is_closed = contract % 10 == 0
            if is_closed:
                tables["fills"].append(f"M0,2026-03-03,{holder},K{contract},{-quantity},{path[3]}")
            loss += quantity * _MULTIPLIER * (path[0] - path[3 if is_closed else -1])
    folder.mkdir()
    for name, rows in tables.items():
        (folder / f"{name}.csv").write_text("\n".join(rows) + "\n")
    (folder / "params.yaml").write_text("report: drill\ninputs: .\n")
    return [tool("clearing"), "tables", folder / "params.yaml", "--out", folder.parent / "out"], loss


def main(folder: Path) -> int:
    """Time the two books, check the larger one's loss to the cent, and return the exit status."""
    small, _ = write_case(folder / "small", 10_000)
    large, loss = write_case(folder / "large", 100_000)

    def clear() -> None:
        shutil.rmtree(folder / "out", ignore_errors=True)

    jobs = {"10,000 positions": [small], "100,000 positions": [large]}
    small_time, large_time = seconds(jobs, clear, rounds=3, warm_up=False).values()
    clear()
    peak = megabytes(large)
    with (folder / "out" / "loss_bridge.csv").open(encoding="utf-8-sig") as file:
        assert sum(Decimal(row["amount"]) for row in csv.DictReader(file)) == loss
    return judge(Target("against a tenth of them", large_time / small_time, 10), Target("peak memory, MB", peak, 700))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main(Path(scratch)))
