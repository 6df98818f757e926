"""The margin weights at which a seat changes hands. Scores are lines in the weight, so these are exact."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import lcm
from typing import NamedTuple

from clearinglib.rules.selection import Candidate, Panel


@dataclass(frozen=True)
class CloseCall:
    """Past `weight`, moving away from the weight in use, `enters` takes the seat of `leaves`."""

    category: str
    weight: Fraction
    direction: str
    leaves: str
    enters: str


class _Heading(NamedTuple):
    """A way to move the weight, and the end of its range that lies that way."""

    direction: str
    sign: int
    end: int


_HEADINGS = (_Heading("below", sign=-1, end=0), _Heading("above", sign=1, end=1))


class _Line(NamedTuple):
    """A member's score as `start + slope * weight`, scaled to whole numbers, which compare faster than fractions."""

    member: str
    start: int
    slope: int
    margin: int
    """Its summed bond, which breaks a tie."""


def close_calls(panel: Panel, weight: Fraction) -> list[CloseCall]:
    """Return every change of seat between a margin weight of 0 and one of 1, in order of weight.

    The formula must have two factors, of which the bond is the first.
    """
    if not panel.contested:
        return []
    lines = _score_lines(panel.contenders)
    calls: list[CloseCall] = []
    for heading in _HEADINGS:
        calls += _calls_towards(heading, weight, lines, panel)
    return sorted(calls, key=lambda call: call.weight)


def _score_lines(contenders: Sequence[Candidate]) -> list[_Line]:
    """Return each contender's score as a line in the weight, over one common denominator."""
    unit = 1
    for contender in contenders:
        unit = lcm(unit, *(share.denominator for share in contender.shares))
    lines = []
    for contender in contenders:
        bond, other = (int(share * unit) for share in contender.shares)
        lines.append(_Line(contender.member, start=other, slope=bond - other, margin=contender.activity.margin))
    return lines


def _calls_towards(heading: _Heading, start: Fraction, lines: Sequence[_Line], panel: Panel) -> Iterator[CloseCall]:
    """Walk from the weight in use to one end of the range, stopping wherever a reserve overtakes a seated member."""
    seated = lines[: panel.seats]
    weight: Fraction | None = start
    while weight is not None:
        after = _ranked_past(weight, heading, lines)[: panel.seats]
        leaving = [line.member for line in reversed(seated) if line not in after]
        entering = [line.member for line in after if line not in seated]
        for leaves, enters in zip(leaving, entering, strict=True):
            yield CloseCall(panel.name, weight, heading.direction, leaves, enters)
        seated = after
        weight = _next_crossing(weight, heading, seated, lines)


def _ranked_past(weight: Fraction, heading: _Heading, lines: Sequence[_Line]) -> list[_Line]:
    """Return the ranking just past a weight, or at the end of the range the ranking at that weight."""
    lean = 0 if weight == heading.end else heading.sign

    def best_first(line: _Line) -> tuple[int, int, int, str]:
        score = line.start * weight.denominator + line.slope * weight.numerator
        return -score, -line.slope * lean, -line.margin, line.member

    return sorted(lines, key=best_first)


def _next_crossing(
    weight: Fraction, heading: _Heading, seated: Sequence[_Line], lines: Sequence[_Line]
) -> Fraction | None:
    """Return the nearest weight ahead at which a reserve's score meets a seated member's, if there is one."""
    crossings = []
    for reserve in set(lines).difference(seated):
        for holder in seated:
            gaining = reserve.slope - holder.slope
            if gaining * heading.sign > 0:
                crossings.append(Fraction(holder.start - reserve.start, gaining))
    ahead = [crossing for crossing in crossings if 0 <= crossing <= 1 and crossing != weight]
    if heading.sign > 0:
        return min(ahead, default=None)
    return max(ahead, default=None)
