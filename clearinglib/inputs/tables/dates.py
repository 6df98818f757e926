"""Dates and times in their usual spellings. What could be read two ways is refused."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from functools import cache
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo, available_timezones

from clearinglib.core.errors import quoted
from clearinglib.inputs.tables.figures import without_marks

END_OF_DAY = time(23, 59, 59)
_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_OFFSETS = {
    "Z": 0, "UTC": 0, "GMT": 0, "BST": 1, "CET": 1, "CEST": 2, "JST": 9, "HKT": 8, "SGT": 8,
    "EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7,
}  # fmt: skip
_PLACES = {
    "America/New_York": "ET EST EDT EASTERN NEW_YORK NY", "America/Chicago": "CT CST CDT CENTRAL CHICAGO",
    "America/Denver": "MT MST MDT MOUNTAIN", "America/Los_Angeles": "PT PST PDT PACIFIC",
    "Europe/London": "BST LONDON UK", "Europe/Paris": "CET CEST CENTRAL_EUROPEAN FRANKFURT PARIS",
    "Australia/Sydney": "SYDNEY", "Etc/UTC": "ZULU",
    "Asia/Tokyo": "JST TOKYO", "Asia/Hong_Kong": "HKT HONG_KONG", "Asia/Singapore": "SGT SINGAPORE",
}  # fmt: skip
_PLACE_OF = {name: place for place, names in _PLACES.items() for name in names.split()}
_IN_WORDS = "|".join(sorted((name.replace("_", " ") for name in _PLACE_OF), key=len, reverse=True))
_ZONE_IN_TEXT = re.compile(
    r"(?<![\w/])(?:(?P<code>(?:UTC|GMT)(?:[+-]\d\d?(?::?\d\d)?)?|[ECMP][SD]T|[EC]T|CES?T|BST|JST|HKT|SGT|"
    rf"(?:America|Europe|Asia|Australia|US)/\w+)|(?i:(?P<utc>utc|gmt))|"
    rf"(?i:(?P<place>{_IN_WORDS})(?: (?:standard|daylight|local))? time)|"
    rf"(?i:times?(?: ?zone)?:? (?:are |is )?(?:in )?\(?(?P<after>{_IN_WORDS})))(?![\w/])"
)
_OFFSET = re.compile(r"(?:UTC|GMT)?(?P<sign>[+-])(?P<hours>[01]?\d)(?::?(?P<minutes>[0-5]\d))?")
_CLOCK = re.compile(
    r"(?:T|,? +)(?P<hour>\d{1,2}):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,](?P<fraction>\d{1,9}))?)?"
    r" *(?P<half>[AP]M)? *(?P<zone>\S*)$",
    re.IGNORECASE,
)
_YEAR_FIRST = re.compile(r"(?P<year>\d{4})[-/.](?P<month>\d{1,2})[-/.](?P<day>\d{1,2})")
_DIGITS_ONLY = re.compile(r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)")
_YEAR_LAST = re.compile(r"(?P<first>\d{1,2})(?P<mark>[-/.]) ?(?P<second>\d{1,2})(?P=mark) ?(?P<year>\d{4}|\d\d)")
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +)?"
_DAY = r"(?P<day>\d{1,2})(?:st|nd|rd|th)?"
_MONTH = r"(?P<month>[a-z]{3,9})"
_YEAR = r"[-/.,\s]+(?P<year>\d{4}|\d\d)"
_DAY_THEN_NAME = re.compile(rf"{_WEEKDAY}{_DAY}[-/.\s]+{_MONTH}{_YEAR}", re.IGNORECASE)
_NAME_THEN_DAY = re.compile(rf"{_WEEKDAY}{_MONTH}[-/.\s]+{_DAY}{_YEAR}", re.IGNORECASE)
_FIRST_YEAR = 1901
_LAST_YEAR = 2200
_RECENT_YEARS = range(20, 32)
"""Two digits that could be a day of the month, or the year of a desk's data."""


class _Parts(NamedTuple):
    """A date as written, which may not exist. The year is text, since its length tells whether it has a century."""

    year: str
    month: int
    day: int


def zone_named(text: str) -> tzinfo | None:
    """Return the zone for `UTC`, `EST`, `+05:30`, `CT`, `Chicago` or `Europe/London`; None for anything else."""
    name = text.upper().replace(" ", "_")
    if name in _OFFSETS:
        return timezone(timedelta(hours=_OFFSETS[name]), name)
    if match := _OFFSET.fullmatch(text):
        offset = timedelta(hours=int(match["hours"]), minutes=int(match["minutes"] or 0))
        if match["sign"] == "-":
            return timezone(-offset)
        return timezone(offset)
    place = _PLACE_OF.get(name, text)
    return _load_zone(place) if re.fullmatch(r"[A-Za-z]+(/[\w+-]+){1,2}", place) else None


@cache
def _load_zone(name: str) -> tzinfo | None:
    """Return the zone of a place, named in any letter case.

    Windows ignores the case, so every system must, or its runs would not open elsewhere.
    """
    try:
        return ZoneInfo(name)
    except (LookupError, ValueError, OSError):
        known = {zone.casefold(): zone for zone in available_timezones()}
        return ZoneInfo(known[name.casefold()]) if name.casefold() in known else None


def local_zone(text: str) -> tzinfo | None:
    """Return the zone that a name stands for, taking `CST` as Chicago's time all the year round."""
    return zone_named(_PLACE_OF.get(text.upper(), text))


def is_same_place(one: str, other: str) -> bool:
    """Return whether two names give the same time in winter and in summer."""
    first = local_zone(one)
    second = local_zone(other)
    if first is None or second is None:
        return False
    winter_and_summer = (datetime(2026, 1, 15), datetime(2026, 7, 15))
    return all(first.utcoffset(moment) == second.utcoffset(moment) for moment in winter_and_summer)


def zone_in(text: str) -> str:
    """Return the zone that a heading or a title names, as `zone_named` takes it; or nothing."""
    bracketed = re.search(r"[(\[]([^()\[\]]+)[)\]]", text)
    if bracketed and len(bracketed[1]) > 1 and zone_named(bracketed[1]):
        return bracketed[1]
    # Set the zone apart in a heading such as timeUTC or time_et.
    spaced = re.sub(r"(?<=[a-z])(?=UTC|GMT|[EC][SD]?T$)|_(?=(?i:utc|gmt|[ec][sd]?t$))", " ", text)
    match = _ZONE_IN_TEXT.search(spaced)
    name = match[match.lastgroup or 0] if match else ""
    return name if zone_named(name) else ""


def speaks_of_times(text: str) -> bool:
    """Return whether a title's zone is that of the table's times, and not of the moment when the file was made."""
    return re.search(r"\btime(s|stamps| ?zone)?\b", text, re.IGNORECASE) is not None and not re.search(r"\d:\d\d", text)


def promises_a_zone(text: str) -> bool:
    """Return whether a title is there to say which zone the times are in."""
    return re.search(r"\btime ?zone\b|\ball times\b", text, re.IGNORECASE) is not None


def any_lacks_a_zone(cells: Iterable[Any]) -> bool:
    """Return whether any time in a column leaves its zone to be told."""
    for cell in cells:
        if isinstance(cell, datetime) and cell.tzinfo is None:
            return True
        if isinstance(cell, str) and (clock := _split_clock(cell)[1]) and not clock["zone"]:
            return True
    return False


def are_midnights(cells: Iterable[Any]) -> bool:
    """Return whether a column's times of day, if it has any, are all midnight."""
    for cell in cells:
        if isinstance(cell, datetime) and cell.time() != time():
            return False
        if isinstance(cell, str) and ":" in cell and (clock := _split_clock(cell)[1]):
            time_of_day = _time_of_day(clock)
            if time_of_day and time_of_day.replace(tzinfo=None) != time():
                return False
    return True


def _split_clock(cell: Any) -> tuple[str, re.Match[str] | None]:
    """Return the text of a cell's date, and its time of day if it has one."""
    text = " ".join(unicodedata.normalize("NFKC", without_marks(str(cell)[:100])).split())
    if clock := _CLOCK.search(text):
        return text[: clock.start()], clock
    return text, None


def orders_shown(cells: Iterable[Any]) -> set[str]:
    """Return the orders that a column's slashed dates prove, by a number above 12."""
    orders = set()
    for cell in cells:
        text, _ = _split_clock(cell)
        match = _YEAR_LAST.fullmatch(text)
        if not match or match["mark"] == ".":
            continue
        first = int(match["first"])
        second = int(match["second"])
        if second <= 12 < first:
            orders.add("day_first")
        elif first <= 12 < second:
            orders.add("month_first")
    return orders


def could_start_with_year(cells: Iterable[Any]) -> str:
    """Return one of a column's dates, such as 26/03/02, if they all read as well with a recent year first."""
    years = set()
    example = ""
    for cell in cells:
        match = _YEAR_LAST.fullmatch(_split_clock(cell)[0])
        if not match:
            continue
        first = int(match["first"])
        last = int(match["year"])
        if first not in _RECENT_YEARS or int(match["second"]) > 12 or not 0 < last <= 31:
            return ""
        years.add(first)
        if first != last:
            example = example or str(cell)
    return example if years and max(years) - min(years) <= 1 else ""


def _read_year_last(match: re.Match[str], order: str, cell: Any) -> _Parts:
    """Read a date that ends in its year. With dots it is day first, and otherwise `order` decides."""
    year = match["year"]
    first = int(match["first"])
    second = int(match["second"])
    if match["mark"] == ".":
        return _Parts(year, month=second, day=first)
    if match["mark"] == "-" and len(year) == 2:
        raise ValueError(f"{quoted(cell)} could start or end with its year. Write the year in full.")
    if not order and first != second and max(first, second) <= 12:
        raise ValueError(f"{quoted(cell)} could be either day. Set `date_order` to month_first or day_first.")
    if order == "month_first":
        return _Parts(year, month=first, day=second)
    return _Parts(year, month=second, day=first)


def _read_parts(text: str, order: str, cell: Any) -> _Parts | None:
    """Return the year, month and day, or None if the text is in no known spelling."""
    if match := _YEAR_FIRST.fullmatch(text) or _DIGITS_ONLY.fullmatch(text):
        return _Parts(match["year"], int(match["month"]), int(match["day"]))
    if match := _YEAR_LAST.fullmatch(text):
        return _read_year_last(match, order, cell)
    if match := _DAY_THEN_NAME.fullmatch(text) or _NAME_THEN_DAY.fullmatch(text):
        for month, name in enumerate(_MONTHS, 1):
            if name.startswith(match["month"].lower()):
                return _Parts(match["year"], month, int(match["day"]))
    return None


def _read_day(text: str, order: str, cell: Any) -> date:
    if parts := _read_parts(text, order, cell):
        year = int(parts.year)
        if len(parts.year) == 2:
            year += 2000
        with suppress(ValueError):
            return date(year, parts.month, parts.day)
    raise ValueError(f"{quoted(cell)} is not a date. Write it like 2026-03-02, or format the cell as one.")


def read_date(cell: Any, order: str) -> date:
    """Read a date as it is written, dropping any time of day."""
    if isinstance(cell, date):
        day = date(cell.year, cell.month, cell.day)
    else:
        text, _ = _split_clock(cell)
        day = _read_day(text, order, cell)
    if not _FIRST_YEAR <= day.year <= _LAST_YEAR:
        raise ValueError(
            f"{quoted(cell)} is not between {_FIRST_YEAR} and {_LAST_YEAR}. Correct the year, or leave it blank."
        )
    return day


def is_a_day(cell: Any) -> bool:
    """Return whether a cell gives no time of day. A workbook holds a day as its midnight."""
    if isinstance(cell, datetime):
        return cell.tzinfo is None and cell.time() == time.min
    return _split_clock(cell)[1] is None


def read_time(cell: Any, order: str, zone: tzinfo) -> tuple[datetime, str]:
    """Return a moment, in UTC. One that names no zone is in the given one.

    People write CST for Chicago's time in summer too. Such a name is taken as the place's time, and is also returned.
    """
    moment = _read_moment(cell, order)
    out_of_season = ""
    read_date(moment, order)  # refuses a year out of range
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=zone)
    if isinstance(moment.tzinfo, timezone) and (name := moment.tzname()) in _PLACE_OF:
        place = ZoneInfo(_PLACE_OF[name])
        if moment.astimezone(place).utcoffset() != moment.utcoffset():
            moment = moment.replace(tzinfo=place)
            out_of_season = name
    # A time that occurs twice, or never, has another offset under the other fold.
    is_exact = isinstance(cell, datetime) and cell.tzinfo is not None
    if not is_exact and moment.utcoffset() != moment.replace(fold=1).utcoffset():
        raise ValueError(f"{quoted(cell)} falls in the hour when clocks change. Add its offset, like -05:00.")
    return moment.astimezone(UTC), out_of_season


def nearest_second(moment: datetime) -> datetime:
    """Round a moment to a whole second."""
    return (moment + timedelta(milliseconds=500)).replace(microsecond=0)


def date_in(zone: tzinfo, cell: Any, order: str, default_zone: tzinfo) -> date:
    """Return the date in `zone` of a cell that may have a time. A time that names no zone is in `default_zone`."""
    if not isinstance(cell, datetime) and _split_clock(cell)[1] is None:
        return read_date(cell, order)
    moment = _read_moment(cell, order)
    read_date(moment, order)  # refuses a year out of range
    return moment.replace(tzinfo=moment.tzinfo or default_zone).astimezone(zone).date()


def _read_moment(cell: Any, order: str) -> datetime:
    if isinstance(cell, datetime):
        return cell
    text, clock = _split_clock(cell)
    if clock is None or (time_of_day := _time_of_day(clock)) is None:
        raise ValueError(f"{quoted(cell)} is not a date with a time. Write it like 2026-03-03 11:00.")
    return datetime.combine(_read_day(text, order, cell), time_of_day)


def _time_of_day(clock: re.Match[str]) -> time | None:
    """Return the time, in its zone if it names one. None if there is no such time or no such zone."""
    zone = zone_named(clock["zone"])
    if clock["zone"] and zone is None:
        return None
    hour = int(clock["hour"])
    if clock["half"]:
        if hour > 12:
            return None
        hour %= 12
        if clock["half"].upper() == "PM":
            hour += 12
    microseconds = (clock["fraction"] or "").ljust(6, "0")[:6]
    try:
        return time(hour, int(clock["minute"]), int(clock["second"] or 0), int(microseconds), zone)
    except ValueError:
        return None
