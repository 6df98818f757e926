"""The baseline for daily_cover.py: one exact DuckDB query for each day's Cover 1 and Cover 2, with no checks.

It relies on each row being a whole pool, as it is in that file.
"""

import sys
from pathlib import Path

import duckdb

folder = Path(sys.argv[1])
QUERY = """
    WITH accounts AS (
        SELECT date, scenario, member, account, loss - performance_bond AS net
        FROM read_csv($stress, types = {loss: 'DECIMAL(18, 2)', performance_bond: 'DECIMAL(18, 2)'})
    ), members AS (
        SELECT date, scenario, greatest(0, sum(if(account = 'proprietary', net, greatest(0, net)))) AS exposure
        FROM accounts GROUP BY date, scenario, member
    ), scenarios AS (
        SELECT date, max(exposure, 2) AS largest FROM members GROUP BY date, scenario
    )
    SELECT date, max(largest[1]), max(largest[1] + largest[2]) FROM scenarios GROUP BY date ORDER BY date
"""
rows = duckdb.execute(QUERY, {"stress": str(folder / "stress.csv")}).fetchall()
lines = [f"{day},{cover_1},{cover_2}\n" for day, cover_1, cover_2 in rows]
(folder / "bare.txt").write_text("date,cover_1,cover_2\n" + "".join(lines))
