"""A selection whose two million rows come from three feeds and a query, against the same rows as one table."""

import sys
import tempfile
from pathlib import Path

import numpy as np
from measure import Target, judge, megabytes_in_all, seconds
from selection import as_csv, made_up_activity, scores, write_case

KEYS = ["date", "member", "account"]
PARAMS = """\
sources:
  margin: {file: margin.txt, figures: [performance_bond], dates: [date]}
  trades: {file: trades.txt, figures: [volume], dates: [date]}
  interest: {file: interest.txt, figures: [open_interest], dates: [date]}
  master: master.txt
queries:
  activity: |
    SELECT date, member, account, category, coalesce(sum(performance_bond), 0) AS performance_bond,
           coalesce(sum(volume), 0) AS volume, coalesce(sum(open_interest), 0) AS open_interest
    FROM (
      FROM margin
      UNION ALL BY NAME FROM trades LEFT JOIN master USING (product)
      UNION ALL BY NAME FROM interest LEFT JOIN master USING (product)
    ) GROUP BY ALL
"""


def main(folder: Path) -> int:
    """Check that both routes give every score alike, time them, and return the exit status."""
    # Margin comes by category. Half of the rows are trades, and the other half open interest, both by product.
    activity = made_up_activity(2_000_000)
    activity.loc[1::2, "volume"] = 0
    activity.loc[::2, "open_interest"] = 0
    delivered = {
        "margin": activity.groupby([*KEYS, "category"], as_index=False)["performance_bond"].sum(),
        "trades": activity.loc[::2, [*KEYS, "product", "volume"]],
        "interest": activity.loc[1::2, [*KEYS, "product", "open_interest"]],
        "master": activity[["product", "category"]].drop_duplicates(),
    }
    feeds = write_case(folder / "feeds", b"")
    (folder / "feeds" / "activity.csv").unlink()
    for name, rows in delivered.items():
        (folder / "feeds" / f"{name}.txt").write_text(as_csv(rows))
    with (folder / "feeds" / "params.yaml").open("a") as params:
        params.write(PARAMS)

    plain = write_case(folder / "plain", as_csv(activity).encode())
    np.testing.assert_array_equal(scores(feeds), scores(plain))
    times = seconds({"one table": [plain], "three feeds": [feeds]}, rounds=3)
    print(f"{'peak memory of both processes, MB':<52}{megabytes_in_all(feeds):8.0f}")
    return judge(Target("three feeds, against one table", times["three feeds"] / times["one table"], 2))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main(Path(scratch)))
