"""A score's formula: which factors count, how each is measured, and its weight (914.A and B)."""

from collections.abc import Mapping, Sequence
from enum import StrEnum
from fractions import Fraction
from typing import NamedTuple

from clearinglib.core import money, scalars

BOND, VOLUME, OPEN_INTEREST = COLUMNS = ("performance_bond", "volume", "open_interest")
"""The columns of `activity` that can be factors."""
_EXAMPLE = "{performance_bond: {weight: 50%, measure: peak}, volume: {weight: 50%}}"

Measured = int | Fraction
"""A measure of one member's daily totals. Only a mean is a fraction."""


class Measure(StrEnum):
    """How a member's daily totals in a category become one figure."""

    SUM = "sum"
    PEAK = "peak"
    ACTIVE_MEAN = "active_mean"


class Factor(NamedTuple):
    """One term of the score."""

    column: str
    weight: Fraction
    measure: Measure = Measure.SUM

    def __str__(self) -> str:
        return f"{self.column} {money.percent(self.weight)} ({self.measure})"


Formula = tuple[Factor, ...]
"""In the order of COLUMNS. It is empty where the desk gives the scores themselves."""


def of_margin_weight(weight: Fraction) -> Formula:
    """914.A and B: summed bond at this weight, and summed volume at the rest."""
    return Factor(BOND, weight), Factor(VOLUME, 1 - weight)


def parse(written: object) -> Formula:
    """The `factors` setting. Raises ValueError with the cure."""
    if not isinstance(written, Mapping) or not written:
        raise ValueError(f"A mapping is needed here. Write it like {_EXAMPLE}.")
    factors = {}
    for name, terms in written.items():
        column = scalars.choice(name, COLUMNS)
        if column in factors:
            raise ValueError(f"{column} is given twice. Keep one.")
        factors[column] = _factor(column, terms)
    total = sum((factor.weight for factor in factors.values()), Fraction())
    if total != 1:
        raise ValueError(f"The weights add up to {float(total * 100):.12g}%. Make them add up to 100%.")
    return tuple(factors[column] for column in COLUMNS if column in factors)


def _factor(column: str, terms: object) -> Factor:
    if not isinstance(terms, Mapping):
        terms = {"weight": terms}
    try:
        given = {scalars.choice(name, ("weight", "measure")): value for name, value in terms.items()}
        if given.get("weight") in (None, ""):
            raise ValueError(f"It has no weight. Write it like {_EXAMPLE}.")
        measure = Measure(scalars.choice(given.get("measure", Measure.SUM), tuple(Measure)))
        return Factor(column, scalars.share(given["weight"]), measure)
    except ValueError as error:
        raise ValueError(f"In {column}: {error}") from None


def as_setting(formula: Formula) -> dict[str, dict[str, object]]:
    """What `parse` reads back as the same formula."""
    return {factor.column: {"weight": factor.weight, "measure": factor.measure.value} for factor in formula}


def totals(formula: Formula, everyones: Sequence[Sequence[Measured]]) -> list[Measured]:
    """Each factor's measures, added over all members."""
    return [sum(own[place] for own in everyones) for place in range(len(formula))]


def shares(own: Sequence[Measured], wholes: Sequence[Measured]) -> tuple[Fraction, ...]:
    """914.A and B: each measure over all members' measures. A factor whose total is zero gives everyone zero."""
    return tuple(Fraction(part, whole) if whole else Fraction() for part, whole in zip(own, wholes, strict=True))


def score(formula: Formula, own_shares: Sequence[Fraction]) -> Fraction:
    """914.A and B: the weighted average of a member's shares."""
    return sum((factor.weight * share for factor, share in zip(formula, own_shares, strict=True)), Fraction())
