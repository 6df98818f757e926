"""A selection under a desk's own formula: against the plain one, and as categories and members multiply."""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from measure import Command, Target, judge, megabytes, seconds, tool
from selection import as_csv, made_up_activity, write_case

FORMULA = """factors:
  performance_bond: {weight: 50%, measure: peak}
  volume: {weight: 30%, measure: peak}
  open_interest: {weight: 20%, measure: peak}
"""


def with_products(folder: Path, activity: pd.DataFrame) -> Command:
    """The same rows with product codes for categories, scored on three peaks."""
    command = write_case(folder, as_csv(activity.drop(columns="category")).encode())
    activity[["product", "category"]].drop_duplicates().to_csv(folder / "products.csv", index=False)
    with (folder / "params.yaml").open("a") as params:
        params.write(FORMULA)
    return command


def whole_review(folder: Path, members: int, categories: int) -> Command:
    """Every table of a review in which each member has a row in each category on each weekday."""
    random = np.random.default_rng(914)
    days = pd.bdate_range("2026-01-01", "2026-06-30").strftime("%Y-%m-%d")
    firms = [f"M{n:03}" for n in range(members)]
    names = [f"Category {n}" for n in range(categories)]
    activity = pd.MultiIndex.from_product([days, firms, names], names=["date", "member", "category"]).to_frame(
        index=False
    )
    sizes = np.tile(random.lognormal(0, 1, members * categories), len(days))
    for column, usual in (("performance_bond", 10**7), ("volume", 10**4), ("open_interest", 10**5)):
        activity[column] = (usual * sizes * random.lognormal(0, 0.2, len(activity))).astype(int)
    folder.mkdir()
    activity.to_csv(folder / "activity.csv", index=False)
    pd.DataFrame({"member": firms}).to_csv(folder / "members.csv", index=False)
    pd.DataFrame({"category": names, "required_bidders": 8}).to_csv(folder / "categories.csv", index=False)
    (folder / "params.yaml").write_text(f"report: selection\ninputs: .\nas_of: 2026-06-30\n{FORMULA}")
    return [tool("clearing"), "tables", folder / "params.yaml", "--out", folder / "tables"]


def main(folder: Path) -> int:
    """Time them, and return the exit status."""
    activity = made_up_activity(2_000_000)
    commands = {
        "plain": write_case(folder / "plain", as_csv(activity).encode()),
        "peaks and products": with_products(folder / "peaks", activity),
        "70 members, 10 categories": whole_review(folder / "small", 70, 10),
        "700 members": whole_review(folder / "members", 700, 10),
        "100 categories": whole_review(folder / "categories", 70, 100),
    }
    times = seconds({name: [command] for name, command in commands.items()})
    tenth = times["70 members, 10 categories"]
    return judge(
        Target("peaks and products, against plain", times["peaks and products"] / times["plain"], 1.3),
        Target("peaks and products, MB", megabytes(commands["peaks and products"]), 700),
        Target("700 members, against 70", times["700 members"] / tenth, 10),
        Target("100 categories, against 10", times["100 categories"] / tenth, 10),
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main(Path(scratch)))
