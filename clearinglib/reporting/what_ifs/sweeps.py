"""A what-if for each of many values, gathered in one table."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from math import prod
from typing import Any

from clearinglib.core import scalars
from clearinglib.core.errors import InputError, refuse
from clearinglib.core.table import Kind, Layout, Table
from clearinglib.inputs.settings import parsers
from clearinglib.reporting.what_ifs.what_if import is_amount

_AMOUNTS = ("total_loss", "losses", "bids", "fund")
_MOST_POINTS = 10_000


@dataclass(frozen=True)
class Axis:
    """One keyword of `what_if`, or one key of it, with the values to try."""

    keyword: str
    key: object
    values: Sequence[Any]
    column: str

    @property
    def cells(self) -> tuple[Kind, list[Any]]:
        """The values as a result table holds them: as figures if they all are, and otherwise in words."""
        try:
            if self.keyword in _AMOUNTS or is_amount(self.keyword):
                rounded = [scalars.without_noise(value, scalars.CENT_PLACES) for value in self.values]
                return Kind.MONEY, list(map(scalars.signed_money, rounded))
            numbers = [scalars.score(scalars.without_noise(value)) for value in self.values]
        except ValueError:
            return Kind.TEXT, [_in_words(value) for value in self.values]
        return Kind.PRICE, numbers


def _in_words(value: object) -> str:
    if hasattr(value, "settings"):  # a review
        return str(getattr(value, "title", value))
    return "none" if value is None else parsers.in_words(value)


def _values(given: object, keyword: str) -> list[Any]:
    if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
        cure = "Write it like [0.25, 0.5], or hold it fixed by calling what_if first."
        raise refuse(f"sweep, {keyword}", f"A list of values is needed here. {cure}")
    if values := list(given):
        return values
    raise refuse(f"sweep, {keyword}", "The list is empty. Give at least one value.")


def axes_of(given: Mapping[str, Any]) -> list[Axis]:
    """Return an axis for each keyword, or for each key of a keyword that is given a dict."""
    axes = []
    for keyword, values in given.items():
        if not isinstance(values, Mapping):
            axes.append(Axis(keyword, None, _values(values, keyword), keyword))
            continue
        for key, tried in values.items():
            column = keyword if len(values) == 1 else f"{keyword} {parsers.in_words(key)}"
            axes.append(Axis(keyword, key, _values(tried, keyword), column))
    if not axes:
        raise refuse("sweep", "Nothing is swept. Give a keyword of what_if with a list of values.")
    if prod(len(axis.values) for axis in axes) > _MOST_POINTS:
        raise refuse("sweep", f"This is above the limit of {_MOST_POINTS:,} what-ifs. Give fewer values.")
    return axes


def _keywords(axes: Sequence[Axis], places: Sequence[int]) -> dict[str, Any]:
    keywords: dict[str, Any] = {}
    for axis, place in zip(axes, places, strict=True):
        if axis.key is None:
            keywords[axis.keyword] = axis.values[place]
        else:
            keywords.setdefault(axis.keyword, {})[axis.key] = axis.values[place]
    return keywords


def each_point(axes: Sequence[Axis], answer: Callable[..., Table]) -> Iterator[tuple[tuple[int, ...], Table]]:
    """Yield every combination, by its place on each axis, with what `answer` gives for its keywords."""
    for places in product(*(range(len(axis.values)) for axis in axes)):
        try:
            yield places, answer(**_keywords(axes, places))
        except InputError as error:
            at = (f"{axis.column} {_in_words(axis.values[place])}" for axis, place in zip(axes, places, strict=True))
            raise InputError(error.problems, f"the sweep, at {' and '.join(at)}") from None


def tidy(axes: Sequence[Axis], layout: Layout, answer: Callable[..., Table]) -> Table:
    """Return one table that has each point's values beside each row of that point's table."""
    columns = {}
    cells = []
    for axis in axes:
        kind, values = axis.cells
        columns[f"{axis.column}_given" if axis.column in layout.columns else axis.column] = kind
        cells.append(values)
    rows = []
    for places, table in each_point(axes, answer):
        point = [values[place] for values, place in zip(cells, places, strict=True)]
        rows += [(*point, *row) for row in table.rows]
    return Layout("sweep", layout.about, len(axes) + layout.keys, columns | dict(layout.columns)).fill(rows)
