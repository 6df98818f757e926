"""The fastest baseline for selection.py: one DuckDB query, with exact sums and no checks."""

import csv
import sys

import duckdb

QUERY = """
    WITH totals AS (
        SELECT category, member, sum(performance_bond) AS bond, sum(volume) AS volume
        FROM read_csv(?, types = {performance_bond: 'DECIMAL(18, 2)'})
        WHERE account = 'proprietary' AND date BETWEEN '2026-01-01' AND '2026-06-30'
        GROUP BY category, member
    )
    SELECT category, member, (bond / sum(bond) OVER peers + volume / sum(volume) OVER peers) / 2
    FROM totals WINDOW peers AS (PARTITION BY category)
"""

writer = csv.writer(sys.stdout, lineterminator="\n")
writer.writerow(["category", "member", "score"])
writer.writerows(duckdb.execute(QUERY, [sys.argv[1]]).fetchall())
