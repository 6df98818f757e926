"""Single values as a rulebook or a parameter file writes them. Each parser raises ValueError with the cure."""

import re
from collections.abc import Sequence
from datetime import time
from decimal import Decimal
from fractions import Fraction
from numbers import Rational, Real

from clearinglib.core.errors import quoted
from clearinglib.core.money import LARGEST, Cents, rounded

_NUMBER = re.compile(r"[+-]?([1-9]\d{0,2}(,\d{3})+|\d{1,30}(_\d{3})*)?(\.\d{0,30})?([eE][+-]?\d{1,2})?")
FLAGS = {"yes": True, "y": True, "true": True, "no": False, "n": False, "false": False}
CENT_PLACES = 2


def word(value: object) -> str:
    """Return a word in lower case with underscores for spaces, so that its spellings compare equal."""
    return re.sub(r"[\s_]+", "_", str(value).strip().casefold())


def natural(text: str) -> tuple[list[str], str]:
    """Return a sort key that puts `Lot 2` before `Lot 10`. It orders what is shown, and never decides a cent."""
    parts = re.split(r"(\d+)", text.casefold())
    return [part.zfill(20) if part.isdigit() else part for part in parts], text


def number(value: object) -> Fraction:
    """Parse a number exactly, with or without separators of thousands."""
    if isinstance(value, Fraction):
        return value
    text = str(value).strip()
    if not _NUMBER.fullmatch(text) or not re.match(r"[+-]?\.?\d", text):
        raise ValueError(f"{quoted(value)} is not a number. Write it like 1250000 or 0.25.")
    return Fraction(Decimal(text.replace(",", "")))


def without_noise(value: object, places: int = 12) -> object:
    """Return a float, such as `np.linspace` gives, as a Decimal of at most so many places. Leave anything else."""
    is_float = isinstance(value, Real) and not isinstance(value, Rational)
    if not is_float or not abs(float(str(value))) <= LARGEST:  # `not <=` also catches NaN
        return value
    shortest = rounded(Decimal(str(value)), places).normalize() + 0  # adding zero turns -0 into 0
    return Decimal(f"{shortest:f}")


def signed_money(value: object) -> Cents:
    """Parse an amount of either sign into cents. A dollar sign is allowed, and a fraction of a cent is not."""
    bare = value.replace("$", "", 1) if isinstance(value, str) else value
    cents = number(bare) * 100
    if cents.denominator != 1:
        raise ValueError(f"{quoted(value)} has a fraction of a cent. Round it to two decimals.")
    if abs(cents) > LARGEST:
        raise ValueError(f"{quoted(value)} is above the limit of {LARGEST // 100:,}. Check its unit.")
    return int(cents)


def money(value: object) -> Cents:
    """Parse an amount of zero or more into cents."""
    if (cents := signed_money(value)) < 0:
        raise ValueError(f"{quoted(value)} is negative. Give an amount of zero or more.")
    return cents


def _ratio(value: object, most: int, cure: str) -> Fraction:
    text = str(value).strip()
    is_a_fraction = re.fullmatch(r"\d{1,30}/[1-9]\d{0,29}", text)  # how a run stores a share that no decimal holds
    ratio = Fraction(text) if is_a_fraction else score(value)
    if not 0 <= ratio <= most:
        raise ValueError(f"{quoted(value)} is not between 0 and {most}. {cure}")
    return ratio


def share(value: object) -> Fraction:
    """Parse a share from 0 to 1, written as `0.5`, `50%` or `1/2`."""
    return _ratio(value, 1, "Write a half as 0.5 or 50%.")


def multiple(value: object) -> Fraction:
    """Parse a multiple from 0 to 100, written as `2.75` or `275%`."""
    return _ratio(value, 100, "Write it as 2.75 or 275%.")


def score(value: object) -> Fraction:
    """Parse any number, which may be written as a percentage."""
    text = str(value).strip()
    if text.endswith("%"):
        return number(text[:-1]) / 100
    return number(value)


def count(value: object, least: int, most: int) -> int:
    """Parse a whole number in a range, both ends included."""
    whole = number(value)
    if whole.denominator != 1 or not least <= whole <= most:
        raise ValueError(f"{quoted(value)} is out of range. Give a whole number from {least} to {most}.")
    return int(whole)


def flag(value: object) -> bool:
    """Parse yes or no, in any of the spellings of FLAGS."""
    if word(value) not in FLAGS:
        raise ValueError(f"{quoted(value)} is not a flag. Write yes or no.")
    return FLAGS[word(value)]


def choice(value: object, choices: Sequence[str]) -> str:
    """Return the choice that is meant, as `choices` spells it. A hyphen may stand for an underscore."""
    for option in choices:
        if word(value).replace("-", "_") == word(option).replace("-", "_"):
            return option
    raise ValueError(f"{quoted(value)} is not known. Write one of: {', '.join(choices)}.")


def clock(value: object) -> time:
    """Parse hours and minutes on the 24-hour clock."""
    match = re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d)", str(value).strip())
    if not match:
        raise ValueError(f'{quoted(value)} is not a time of day. Write it in quotes, like "19:00".')
    hour, minute = match.groups()
    return time(int(hour), int(minute))
