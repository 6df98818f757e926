"""`clearing tables PARAMS daily_cover` on ten million stress rows, against a bare and exact DuckDB query."""

import io
import resource
import subprocess
import sys
import tempfile
from datetime import date
from pathlib import Path

import duckdb
import pandas as pd
from measure import HERE, Command, Target, judge, megabytes, seconds, tool

from clearinglib.core.calendar import Calendar, Window

_ROWS = """
    SELECT day AS date, printf('S%04d', scenario) AS scenario, printf('M%03d', member) AS member,
        ['proprietary', 'customer_futures', 'customer_swaps', 'customer_swaps'][account + 1] AS account,
        [NULL, NULL, 'X', 'Y'][account + 1] AS customer,
        (1000000000 + hash(day, member, account) % 9000000000)::DECIMAL(18, 0) * 0.01 AS performance_bond,
        ((hash(day, scenario, member, account) % 40000000000)::BIGINT - 20000000000)::DECIMAL(18, 0) * 0.01 AS loss
    FROM days, range({scenarios}) AS s(scenario), range(70) AS m(member), range(4) AS a(account)
    ORDER BY 1, 2, 3
"""


def write_case(folder: Path, scenarios: int) -> Command:
    """Write a quarter's 62 days for 70 members with four accounts each, and return the command that tests them."""
    days = filter(Calendar().is_trading_day, Window(date(2026, 4, 1), date(2026, 6, 30)).business_days(Calendar()))
    with duckdb.connect() as connection:
        connection.execute("SET enable_progress_bar = false")
        connection.execute("CREATE TABLE days AS SELECT unnest(?) AS day", [list(days)])
        connection.sql(_ROWS.format(scenarios=scenarios)).write_csv(str(folder / "stress.csv"))
    (folder / "members.csv").write_text("member,fund\n" + "".join(f"M{n:03},{20 + n}000000\n" for n in range(70)))
    (folder / "params.yaml").write_text("report: stress\ninputs: .\n")
    return [tool("clearing"), "tables", folder / "params.yaml", "daily_cover"]


def run_once(command: Command) -> tuple[bytes, float]:
    """Return what a command prints, and the processor time that it takes, which other work moves less."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    printed = subprocess.run(command, check=True, capture_output=True).stdout
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return printed, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main(folder: Path) -> int:
    """Time the two, check that they agree to the cent, and return the exit status."""
    ours = write_case(folder, scenarios=577)
    bare: Command = [sys.executable, HERE / "bare_cover.py", folder]
    printed, our_processor = run_once(ours)
    _, bare_processor = run_once(bare)
    expected = pd.read_csv(folder / "bare.txt", dtype=str)
    pd.testing.assert_frame_equal(pd.read_csv(io.BytesIO(printed), dtype=str)[expected.columns], expected)
    jobs = {"clearing tables: 10,016,720 rows": [ours], "a bare DuckDB query": [bare]}
    our_time, bare_time = seconds(jobs, rounds=3, warm_up=False).values()
    return judge(
        Target("against the bare query", our_time / bare_time, 2),
        Target("the same in processor time", our_processor / bare_processor, 2),
        Target("peak memory, MB", megabytes(ours), 1500),
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main(Path(scratch)))
