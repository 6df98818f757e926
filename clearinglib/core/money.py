"""Money is a whole number of cents, and every split of it adds up."""

from collections.abc import Mapping
from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction
from math import floor, lcm
from typing import TypeVar

Cents = int
Key = TypeVar("Key", bound=str | tuple[str, ...])
"""Whatever a split is among. Keys have an order, which settles equal remainders."""

MINUS = "−"
LARGEST: Cents = 10**15
"""The largest amount accepted. Below it, a spreadsheet's 15 digits still hold every cent."""


def decimal(amount: Cents) -> Decimal:
    """Return cents as an exact amount of the currency, with two decimals."""
    return Decimal(amount).scaleb(-2)


def plain(amount: Cents) -> str:
    """Return an amount as a file holds it: `60000000.00`."""
    return str(decimal(amount))


def format_amount(amount: Cents) -> str:
    """Return an amount as people read it: `60,000,000.00`."""
    return f"{decimal(amount):,f}"


def rounded(value: Decimal, places: int) -> Decimal:
    """Round to so many places. A half goes away from zero, as in a spreadsheet, and not to the even digit."""
    return value.quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP)


def short(amount: Cents, sign: str) -> str:
    """Return an amount in few digits, after a currency sign: `$390.0m`, `$4.86bn`, `$12,500` or `$0.01`."""
    if amount < 0:
        return MINUS + short(-amount, sign)
    value = decimal(amount)
    if value >= 999_950_000:  # which would round to 1,000.0m
        return f"{sign}{rounded(value.scaleb(-9), 2):,}bn"
    if value >= 999_999.5:  # which would round to 1,000,000
        return f"{sign}{rounded(value.scaleb(-6), 1):,}m"
    if value >= 1000 or amount % 100 == 0:
        return f"{sign}{rounded(value, 0):,}"
    return f"{sign}{rounded(value, 2):,}"


def exact(amount: Cents, sign: str) -> str:
    """Return an amount to the cent, after a currency sign: `$1,250.00`."""
    text = sign + format_amount(abs(amount))
    return MINUS + text if amount < 0 else text


def percent(share: Fraction) -> str:
    """Return a share as `275%` or `12.5%`, with no more decimals than it needs, up to four."""
    return f"{float(share * 100):.4f}".rstrip("0").rstrip(".") + "%"


def share_of(amount: Cents, share: Fraction) -> Cents:
    """Return a share of an amount, rounded down to the cent."""
    return amount * share.numerator // share.denominator


def nearest_cent(amount: Fraction) -> Cents:
    """Round a number of cents to a whole one. A half goes away from zero."""
    size = floor(abs(amount) + Fraction(1, 2))
    if amount < 0:
        return -size
    return size


def shares(amounts: Mapping[Key, int | Fraction]) -> dict[Key, Fraction]:
    """Return each amount as a share of the total. A total of zero gives everyone zero."""
    total = sum(amounts.values())
    if total == 0:
        return dict.fromkeys(amounts, Fraction())
    return {key: Fraction(amount, total) for key, amount in amounts.items()}


def whole_weights(weights: Mapping[Key, Fraction]) -> dict[Key, int]:
    """Return whole numbers in the same proportions as the fractions."""
    common = lcm(*(weight.denominator for weight in weights.values()))
    return {key: int(weight * common) for key, weight in weights.items()}


def pro_rata(total: int, weights: Mapping[Key, int]) -> dict[Key, int]:
    """Split by largest remainder. Equal remainders go to the smaller key, so order never matters."""
    if total == 0:
        return dict.fromkeys(weights, 0)
    if total < 0:
        return {key: -part for key, part in pro_rata(-total, weights).items()}
    whole = sum(weights.values())
    if whole <= 0:
        raise ValueError(f"cannot share {total} among weights that add up to {whole}")
    parts = {}
    remainders = []
    for key, weight in weights.items():
        parts[key], remainder = divmod(total * weight, whole)
        remainders.append((-remainder, key))
    odd_cents = total - sum(parts.values())
    for _, key in sorted(remainders)[:odd_cents]:
        parts[key] += 1
    return parts


def pro_rata_or_equally(total: int, weights: Mapping[Key, int]) -> dict[Key, int]:
    """Split by weight, or in equal parts where no key has any."""
    if any(weights.values()):
        return pro_rata(total, weights)
    return pro_rata(total, dict.fromkeys(weights, 1))


def draw(need: int, holdings: Mapping[Key, int]) -> dict[Key, int]:
    """Take what is needed from the holdings, pro rata, or all of them if that is less."""
    return pro_rata(min(need, sum(holdings.values())), holdings)


def pro_rata_within(total: int, weights: Mapping[Key, int], caps: Mapping[Key, int]) -> dict[Key, int]:
    """Split by weight, sharing again whatever a key's cap keeps from it. Keys with no weight come last."""
    parts = dict.fromkeys(caps, 0)
    left = min(total, sum(caps.values()))
    below_cap = {key: weights[key] for key in caps if weights[key] > 0}
    while below_cap:
        whole = sum(below_cap.values())
        full = [key for key, weight in below_cap.items() if left * weight >= caps[key] * whole]
        if not full:
            return parts | pro_rata(left, below_cap)
        for key in full:
            parts[key] = caps[key]
            left -= caps[key]
            del below_cap[key]
    weightless = {key: cap for key, cap in caps.items() if weights[key] <= 0}
    return parts | pro_rata(left, weightless)
