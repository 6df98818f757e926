"""Numbers as a sentence wants them."""

import re
from datetime import date, timedelta
from fractions import Fraction
from math import ceil

from clearinglib.core.calendar import format_date
from clearinglib.core.money import MINUS
from clearinglib.core.wording import counted, inflect
from clearinglib.rules.formula import BOND, OPEN_INTEREST, VOLUME, Factor, Measure
from clearinglib.rules.layers import Layer

_NUMBERS = ("one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
LAYERS: dict[str, str] = {
    Layer.DEFAULTER: "Defaulter’s resources",
    Layer.CME_CONTRIBUTION: "CME’s contribution",
    Layer.SUBORDINATED: "Subordinated fund",
    Layer.MAINTAINED: "Maintained fund",
    Layer.SENIORIZED: "Seniorized fund",
    Layer.FUND: "Guaranty fund",
    Layer.ASSESSMENTS: "Assessments",
    Layer.UNCOVERED: "Uncovered",
    Layer.VOLUNTARY: "Voluntary contributions",
    Layer.HAIRCUTS: "Haircuts",
}
OWN_AND_CUSTOMERS = "Defaulter’s and customers’ resources"
"""The first layer, where it holds what customers' collateral meets of their own losses."""
REACHED: dict[str, str] = {
    Layer.CME_CONTRIBUTION: "CME’s contribution",
    Layer.FUND: "the guaranty fund",
    Layer.ASSESSMENTS: "assessments",
}
COVER_2_TEST = "The money on hand must cover the two largest losses from members’ defaults."
FACTORS = {BOND: "margin", VOLUME: "volume", OPEN_INTEREST: "open interest"}
_MEASURES = {Measure.SUM: "", Measure.PEAK: "peak daily ", Measure.ACTIVE_MEAN: "mean daily "}


def factor_name(factor: Factor) -> str:
    """Return a factor's name, such as `margin` or `peak daily volume`."""
    return _MEASURES[factor.measure] + FACTORS[factor.column]


def number(count: int, zero: str = "none") -> str:
    """Format a count, spelling it out below ten: `none`, `nine`, `10`, `1,240`."""
    if count == 0:
        return zero
    if 0 < count <= len(_NUMBERS):
        return _NUMBERS[count - 1]
    return f"{count:,}"


def count_in_words(count: int, singular: str, plural: str = "") -> str:
    """Format a count with its noun: `one lot`, `three lots`, `no lots`."""
    return f"{number(count, 'no')} {inflect(count, singular, plural)}"


def out_of(count: int, total: int, singular: str, plural: str = "") -> str:
    """Format a count out of a total: `no lot`, `the one lot`, `two of five lots`, `all five lots`.

    A verb that follows it is singular for a count under two.
    """
    if count == 0:
        return f"no {singular}"
    if total == 1:
        return f"the one {singular}"
    whole = count_in_words(total, singular, plural)
    if count < total:
        return f"{number(count)} of {whole}"
    return f"all {whole}".replace("all two", "both")


def capital(text: str) -> str:
    """Put the first letter in upper case. Unlike `str.capitalize`, this leaves `CME` as it is."""
    return text[:1].upper() + text[1:]


def curl(text: str) -> str:
    """Give text a typographer's apostrophes. Use it on our own text, and never on a user's."""
    return text.replace("'", "’")


def phrase(word: str) -> str:
    """Format one of our own keywords for print: `Non-competitive`, `Customer futures`."""
    if word in ("irs", "cds"):
        return word.upper()
    return capital(word.replace("non_", "non-").replace("_", " "))


def article(amount: str) -> str:
    """Return the article for an amount as it is spoken: `an $8.0m`, `an $11.5m`, `a $110.0m`."""
    spoken_first = amount.partition(".")[0].partition(",")[0]
    digits = "".join(filter(str.isdigit, spoken_first))
    if digits.startswith("8") or digits in ("11", "18"):
        return "an"
    return "a"


def signed(text: str) -> str:
    """Give a figure a true minus sign in place of its hyphen."""
    return text.replace("-", MINUS)


def percent(share: Fraction | float, places: int = 1) -> str:
    """Format a share as a percentage. A share above zero never prints as zero."""
    text = f"{float(share) * 100:,.{places}f}%"
    if share > 0 and not text.strip("0.%"):
        return f"<{10**-places:.{places}f}%"
    return signed(text)


def on_day(day: date | None) -> str:
    """Return words such as ` on 2 March 2026` to follow others, or nothing if there is no date."""
    return f" on {format_date(day)}" if day else ""


def duration(span: timedelta) -> str:
    """Format a span of time without its sign, rounded up to a second: `20 seconds`, `3 hours 5 minutes`, `2 days`."""
    seconds = ceil(abs(span).total_seconds())
    minutes = seconds // 60
    hours = minutes // 60
    if seconds < 120:
        return counted(seconds, "second") if seconds != 60 else "1 minute"
    if minutes < 120:
        return counted(minutes, "minute")
    if hours >= 48:
        return counted(hours // 24, "day")
    if minutes % 60:
        return f"{hours} hours {counted(minutes % 60, 'minute')}"
    return f"{hours} hours"


def share(part: Fraction) -> str:
    """Format a share of a lot to two decimals at most: `25%`, `33.33%`. Only the whole is `100%`."""
    text = percent(part, 2)
    if part < 1 and text == "100.00%":
        return ">99.99%"
    return re.sub(r"\.?0+%$", "%", text)


def the(count: int, singular: str, plural: str = "") -> str:
    """Format a count as something already known: `the failure`, `the two failures`."""
    if count == 1:
        return f"the {singular}"
    return f"the {count_in_words(count, singular, plural)}"


def brief(amount: int, sign: str) -> str:
    """Format a round number of whole currency units: `$250m`, `$1.5bn`."""
    if amount < 0:
        return MINUS + brief(-amount, sign)
    for unit, suffix in ((10**9, "bn"), (10**6, "m"), (10**3, "k")):
        if amount >= unit:
            return f"{sign}{amount / unit:,g}{suffix}"
    return f"{sign}{amount:,g}"
