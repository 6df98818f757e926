"""Amounts as bands, on a scale of 1, 2, 5, so that a band's top is at least twice its bottom."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Mapping

from clearinglib.reporting.anonymous.disclosed import Band, Pooled, Spread

FEWEST_IN_A_BAND = 3
FEWEST_IN_A_TOTAL = 4
"""A reader can take its own amount from a total, and three firms' must remain."""
_LOWEST_EDGE = 10_000
"""In cents that is $100, and in millionths it is 1%."""
_EDGES = [0, *(step * _LOWEST_EDGE * 10**power for power in range(20) for step in (1, 2, 5))]


def band(amount: int) -> Band | None:
    """Return an amount's band. One on an edge belongs to the band above it, and zero has none."""
    if amount <= 0:
        return None
    above = bisect_right(_EDGES, amount)
    return Band(_EDGES[above - 1], _EDGES[above])


def pooled(amounts: Iterable[int]) -> Pooled:
    """Return the band of several firms' total, unless they are so few that it would speak of one of them."""
    parts = [amount for amount in amounts if amount > 0]
    if len(parts) < FEWEST_IN_A_TOTAL:
        return Pooled(len(parts), None)
    return Pooled(len(parts), band(sum(parts)))


def _floor(amount: int, floors: list[int]) -> int:
    return floors[bisect_right(floors, amount) - 1]


def _floors(amounts: list[int]) -> list[int]:
    """Return where each band starts. From the top down, bands are merged until each holds enough firms."""
    counts = Counter(_floor(amount, _EDGES) for amount in amounts)
    floors = []
    gathered = 0
    for floor in sorted(counts, reverse=True):
        gathered += counts[floor]
        if gathered >= FEWEST_IN_A_BAND:
            floors.append(floor)
            gathered = 0
    return [0, *reversed(floors[:-1])]  # the last one found takes in all below it


def _could_pin(amounts: list[int], floors: list[int]) -> bool:
    """Return whether a firm that knew the exact total could place another more closely than a factor of two.

    It would know how far all the others together stand above their floors, which caps how far any one does.
    """
    above_floor = [amount - _floor(amount, floors) for amount in amounts]
    return sum(above_floor) - max(above_floor) < floors[-1]


def bands_by_firm(amounts: Mapping[str, int]) -> dict[str, Band]:
    """Return each positive amount's band, which it shares with other firms; or nothing, if all would share one."""
    positive = {firm: amount for firm, amount in amounts.items() if amount > 0}
    values = list(positive.values())
    floors = _floors(values)
    while len(floors) > 1 and _could_pin(values, floors):
        floors.pop()
    if len(floors) == 1:
        return {}
    tops = dict(zip(floors, [*floors[1:], None], strict=True))
    return {firm: Band(_floor(amount, floors), tops[_floor(amount, floors)]) for firm, amount in positive.items()}


def spread(amounts: Mapping[str, int]) -> Spread:
    """Count the firms in each band."""
    counts = Counter(bands_by_firm(amounts).values())
    firms = len([amount for amount in amounts.values() if amount > 0])
    return Spread(dict(sorted(counts.items())), firms)
