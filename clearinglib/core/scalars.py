"""Single values as a rulebook or a parameter file writes them. Each parser raises ValueError with the cure."""

import re
from collections.abc import Sequence
from datetime import date, datetime, time
from decimal import Decimal
from fractions import Fraction
from numbers import Rational, Real

from clearinglib.core.errors import quoted
from clearinglib.core.money import LARGEST, Cents, rounded

_NUMBER = re.compile(r"[+-]?([1-9]\d{0,2}(,\d{3})+|\d{1,30}(_\d{3})*)?(\.\d{0,30})?([eE][+-]?\d{1,2})?")
FLAGS = {"yes": True, "y": True, "true": True, "no": False, "n": False, "false": False}
CENT_PLACES = 2
FIRST_YEAR, LAST_YEAR = 1900, 2200
"""A date outside these years is taken for a slip."""


def word(value: object) -> str:
    """Letter case does not matter in a word, and a space may stand for an underscore."""
    return re.sub(r"[\s_]+", "_", str(value).strip().casefold())


def natural(text: str) -> tuple[list[str], str]:
    """A sort key that puts `Lot 2` before `Lot 10`. It orders what is shown, and never decides a cent."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", text.casefold())], text


def number(value: object) -> Fraction:
    """Exactly the number written, with or without separators of thousands."""
    if isinstance(value, Fraction):
        return value
    text = str(value).strip()
    if not _NUMBER.fullmatch(text) or not re.match(r"[+-]?\.?\d", text):
        raise ValueError(f"{quoted(value)} is not a number. Write it like 1250000 or 0.25.")
    return Fraction(Decimal(text.replace(",", "")))


def without_noise(value: object, places: int = 12) -> object:
    """A float, such as `np.linspace` gives, as a Decimal of at most so many places. Anything else is left alone."""
    is_float = isinstance(value, Real) and not isinstance(value, Rational)
    if not is_float or not abs(float(str(value))) <= LARGEST:  # which is also untrue of NaN
        return value
    return Decimal(f"{rounded(Decimal(str(value)), places).normalize() + 0:f}")


def signed_money(value: object) -> Cents:
    """Whole cents of either sign. A dollar sign is allowed, and a fraction of a cent is not."""
    bare = value.replace("$", "", 1) if isinstance(value, str) else value
    cents = number(bare) * 100
    if cents.denominator != 1:
        raise ValueError(f"{quoted(value)} has a fraction of a cent. Round it to two decimals.")
    if abs(cents) > LARGEST:
        raise ValueError(f"{quoted(value)} is above the limit of {LARGEST // 100:,}. Check its unit.")
    return int(cents)


def money(value: object) -> Cents:
    """Whole cents, zero or more."""
    if (cents := signed_money(value)) < 0:
        raise ValueError(f"{quoted(value)} is negative. Give an amount of zero or more.")
    return cents


def _ratio(value: object, most: int, cure: str) -> Fraction:
    text = str(value).strip()
    if text.endswith("%"):
        ratio = number(text[:-1]) / 100
    elif re.fullmatch(r"\d{1,30}/[1-9]\d{0,29}", text):  # how a run stores a share that no decimal holds
        ratio = Fraction(text)
    else:
        ratio = number(value)
    if not 0 <= ratio <= most:
        raise ValueError(f"{quoted(value)} is not between 0 and {most}. {cure}")
    return ratio


def share(value: object) -> Fraction:
    """From 0 to 1, written as `0.5`, `50%` or `1/2`."""
    return _ratio(value, 1, "Write a half as 0.5 or 50%.")


def multiple(value: object) -> Fraction:
    """From 0 to 100, written as `2.75` or `275%`."""
    return _ratio(value, 100, "Write it as 2.75 or 275%.")


def score(value: object) -> Fraction:
    """Any number, which may be written as a percentage."""
    text = str(value).strip()
    if text.endswith("%"):
        return number(text[:-1]) / 100
    return number(value)


def count(value: object, least: int, most: int) -> int:
    """A whole number in a range, both ends included."""
    whole = number(value)
    if whole.denominator != 1 or not least <= whole <= most:
        raise ValueError(f"{quoted(value)} is out of range. Give a whole number from {least} to {most}.")
    return int(whole)


def flag(value: object) -> bool:
    """Yes or no, in any of the spellings of FLAGS."""
    if word(value) not in FLAGS:
        raise ValueError(f"{quoted(value)} is not a flag. Write yes or no.")
    return FLAGS[word(value)]


def choice(value: object, choices: Sequence[str]) -> str:
    """The choice that is meant, as `choices` spells it. A hyphen may stand for an underscore."""
    for option in choices:
        if word(value).replace("-", "_") == word(option).replace("-", "_"):
            return option
    raise ValueError(f"{quoted(value)} is not known. Write one of: {', '.join(choices)}.")


def clock(value: object) -> time:
    """Hours and minutes on the 24-hour clock."""
    match = re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d)", str(value).strip())
    if not match:
        raise ValueError(f'{quoted(value)} is not a time of day. Write it in quotes, like "19:00".')
    hour, minute = match.groups()
    return time(int(hour), int(minute))


def day(value: object) -> date:
    """An ISO date. Any time of day after it is dropped."""
    try:
        found = datetime.fromisoformat(str(value).strip()).date()
    except ValueError:
        found = date.min
    if not FIRST_YEAR <= found.year <= LAST_YEAR:
        raise ValueError(f"{quoted(value)} is not a date. Write it like 2026-06-30.")
    return found
