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
"""The factors in the order of COLUMNS. It is empty where the desk gives the scores themselves."""


def of_margin_weight(weight: Fraction) -> Formula:
    """Return the formula that gives summed bond this weight, and summed volume the rest (914.A and B)."""
    return Factor(BOND, weight), Factor(VOLUME, 1 - weight)


def parse(written: object) -> Formula:
    """Read the `factors` setting, or raise a ValueError that says how to mend it."""
    if not isinstance(written, Mapping) or not written:
        raise ValueError(f"A mapping is needed here. Write it like {_EXAMPLE}.")
    factors = {}
    for name, terms in written.items():
        column = scalars.choice(name, COLUMNS)
        if column in factors:
            raise ValueError(f"{column} is given twice. Keep one.")
        factors[column] = _parse_factor(column, terms)
    total = sum((factor.weight for factor in factors.values()), Fraction())
    if total != 1:
        raise ValueError(f"The weights add up to {float(total * 100):.12g}%. Make them add up to 100%.")
    return tuple(factors[column] for column in COLUMNS if column in factors)


def _parse_factor(column: str, terms: object) -> Factor:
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
    """Return the setting that `parse` reads back as the same formula."""
    return {factor.column: {"weight": factor.weight, "measure": factor.measure.value} for factor in formula}


def totals(formula: Formula, by_member: Sequence[Sequence[Measured]]) -> list[Measured]:
    """Return each factor's measures, added over all members."""
    return [sum(measured[place] for measured in by_member) for place in range(len(formula))]


def shares(measured: Sequence[Measured], wholes: Sequence[Measured]) -> tuple[Fraction, ...]:
    """Return a member's share of each factor. A factor whose total is zero gives everyone zero (914.A and B)."""
    return tuple(Fraction(part, whole) if whole else Fraction() for part, whole in zip(measured, wholes, strict=True))


def score(formula: Formula, factor_shares: Sequence[Fraction]) -> Fraction:
    """Return the weighted average of a member's shares (914.A and B)."""
    return sum((factor.weight * share for factor, share in zip(formula, factor_shares, strict=True)), Fraction())


_TRACED_AS = {Measure.SUM: "average daily", Measure.PEAK: "peak", Measure.ACTIVE_MEAN: "mean active day's"}


def format_figure(factor: Factor, measured: Measured, days: int) -> str:
    """Format a member's measure. A sum is given as its average over some days, which has the same shares."""
    figure = Fraction(measured, days if factor.measure is Measure.SUM else 1)
    if factor.column == BOND:
        return money.format_amount(money.nearest_cent(figure))
    return f"{float(figure):,.1f}".removesuffix(".0")  # in a trace, only money has two places


def describe_term(factor: Factor, measured: Measured, share: Fraction, days: int) -> str:
    """Return the words for one term of a member's score in the trace."""
    figure = format_figure(factor, measured, days)
    what = f"{_TRACED_AS[factor.measure]} {factor.column.replace('_', ' ')}"
    return f"{what} of {figure} is {money.percent(share)} of all, at a weight of {money.percent(factor.weight)}"
