"""A time is read in the zone that its file means."""

from datetime import UTC, date, datetime

import pandas as pd
import pytest
from misreads import loaded
from support import flags, one_lot, refusal


@pytest.mark.parametrize(
    ("text", "flagged"),
    [
        ("lot,bidder,price,Time (CST) / L1,B,5,2026-07-01 11:00", True),
        ("lot,bidder,price,time / L1,B,5,2026-07-01 12:00 EST", True),
        ("lot,bidder,price,time / L1,B,5,2026-07-01 11:00 CDT", False),
        ("All times are UTC / lot,bidder,price,time / L1,B,5,2026-07-01 16:00", False),
        ("Time zone: Tokyo / lot,bidder,price,time / L1,B,5,2026-07-02 01:00", False),
        ("Bids (London time) / lot,bidder,price,time / L1,B,5,2026-07-01 17:00", False),
        ("lot,bidder,price,time / ,,,ET / L1,B,5,2026-07-01 12:00", False),
        ("lot,bidder,price,Time (Eastern time) / L1,B,5,2026-07-01 12:00", False),
    ],
)
def test_a_time_is_in_the_zone_that_its_file_means(tmp_path, text, flagged):
    drill = loaded(tmp_path, {"bids": text})
    assert drill.setup.bids[0].time == datetime(2026, 7, 1, 16, tzinfo=UTC)
    assert ("out of season" in flags(drill)) == flagged


@pytest.mark.parametrize(
    "text",
    [
        "Exported 2026-07-02 09:00 UTC / lot,bidder,price,time / L1,B,5,2026-07-01 16:00",
        "lot,bidder,price,time,TZ / L1,B,5,2026-07-01 16:00,UTC",
    ],
)
def test_a_zone_that_may_be_the_times_own_is_refused(tmp_path, text):
    assert "time zone" in refusal(one_lot(tmp_path, {"bids": text}))


@pytest.mark.parametrize(("stored", "day"), [("2026-03-03 02:00", 2), ("2026-03-03 00:00", 3)])
def test_a_zoned_moments_date_is_the_one_in_chicago_unless_it_is_a_bare_date(tmp_path, stored, day):
    frame = pd.DataFrame({"defaulter": ["D"], "date": pd.to_datetime([stored], utc=True)})
    assert loaded(tmp_path, {"defaults": None, "defaults.parquet": frame.to_parquet()}).date == date(2026, 3, day)


def test_a_zone_is_found_in_any_letter_case(tmp_path):
    drill = loaded(tmp_path, {"bids": "lot,bidder,price,time / L1,B,5,2026-07-01 17:00"}, time_zone="europe/london")
    assert drill.setup.bids[0].time == datetime(2026, 7, 1, 16, tzinfo=UTC)
