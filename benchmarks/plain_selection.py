"""The baseline for selection.py: pandas in floats, with no checks."""

import sys

import pandas as pd

activity = pd.read_csv(sys.argv[1])
kept = activity[(activity["account"] == "proprietary") & activity["date"].between("2026-01-01", "2026-06-30")]
totals = kept.groupby(["category", "member"])[["performance_bond", "volume", "open_interest"]].sum()
shares = totals / totals.groupby("category").transform("sum")
((shares["performance_bond"] + shares["volume"]) / 2).rename("score").to_csv(sys.stdout)
