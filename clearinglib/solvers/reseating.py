"""Who would be mandated in a category if its activity, or who can be seated, were a little different."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import groupby
from math import lcm
from typing import NamedTuple

from clearinglib.rules import formula as formulas
from clearinglib.rules import seating
from clearinglib.rules.formula import Formula
from clearinglib.rules.rulebook import Rulebook
from clearinglib.rules.screening import Activity, Status
from clearinglib.rules.seating import Entrant
from clearinglib.rules.selection import Candidate, Panel

_STEP = Fraction(1, 1000)
MOST_GROWTH = 99
"""Growth is solved to the next 0.1%, and only up to a hundred times the firm's activity."""


class Swing(NamedTuple):
    """The firms that would gain a mandate, and those that would lose one, best first. It is false if there are none."""

    gain: tuple[str, ...] = ()
    lose: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.gain or self.lose)


class Growth(NamedTuple):
    """The share by which a firm's activity must rise to win a seat, or fall to lose one, and what then changes."""

    needed: Fraction
    swing: Swing


def scores_of(formula: Formula, activity: Mapping[str, Activity]) -> dict[str, Fraction]:
    """Return each member's score. Using one denominator is many times quicker than adding up shares."""
    wholes = formulas.totals(formula, [figures.measured for figures in activity.values()])
    rates = [factor.weight / whole if whole else Fraction() for factor, whole in zip(formula, wholes, strict=True)]
    unit = lcm(*(rate.denominator for rate in rates))
    points = [int(rate * unit) for rate in rates]
    scores = {}
    for member, figures in activity.items():
        total = sum(rate * measure for rate, measure in zip(points, figures.measured, strict=True))
        scores[member] = Fraction(total, unit)
    return scores


@dataclass(frozen=True)
class Contest:
    """A ranked category, whose seats can be filled again. The committee's overrides stay as they are."""

    panel: Panel
    formula: Formula
    rulebook: Rulebook

    def _swing(self, ranked: list[Entrant]) -> Swing:
        """Return who would gain and lose a mandate if the seats were filled from this ranking."""
        panel = self.panel
        if panel.category.is_closed:
            return Swing()
        removed = {member for member, row in panel.overrides.items() if row.removes}
        after = seating.mandated(ranked, panel.seats, removed, self.rulebook) | (panel.overrides.keys() - removed)
        before = {candidate.member for candidate in panel.having(Status.MANDATED)}
        gain = sorted(after - before, key=lambda member: panel.ranks[member])
        lose = sorted(before - after, key=lambda member: panel.ranks[member])
        return Swing(tuple(gain), tuple(lose))

    def with_activity(self, activity: Mapping[str, Activity]) -> Swing:
        """Return the swing if firms had this activity. Only those that it leaves with open interest can be seated."""
        scores = scores_of(self.formula, activity)
        possible = list(self.panel.entrants)
        for candidate in self.panel.candidates:
            if candidate.screening.provision == "eligibility_months":  # it had no open interest, but now it may
                possible.append(candidate.entrant)
        entrants = []
        for entrant in possible:
            figures = activity.get(entrant.member)
            if figures and figures.held_on:
                entrants.append(entrant._replace(score=scores[entrant.member], margin=figures.margin))
        return self._swing(seating.in_order(entrants))

    def admitting(self, candidate: Candidate) -> Swing:
        """Return the swing if a firm that cannot be seated could be."""
        return self._swing(seating.in_order([*self.panel.entrants, candidate.entrant]))

    def tied(self) -> list[str]:
        """Return the firms that share a score, where the order of equal scores decides who is mandated."""
        reordered: list[Entrant] = []
        for _, equals in groupby(self.panel.entrants, key=lambda entrant: entrant.score):
            reordered += reversed(list(equals))
        if reordered == self.panel.entrants:
            return []
        swing = self._swing(reordered)
        if not swing:
            return []
        firms_by_score = Counter(entrant.score for entrant in self.panel.entrants)
        shared = {score for score, count in firms_by_score.items() if count > 1}
        deciding = shared.intersection(self.panel.candidate(member).score for member in (*swing.gain, *swing.lose))
        return [candidate.member for candidate in self.panel.contenders if candidate.score in (deciding or shared)]

    def growth(self, member: str) -> Growth | None:
        """Return the least rise in all of a firm's figures that would seat it, or None if that is past MOST_GROWTH."""
        swing_at = partial(self._swing_after, member)
        # Find a number of steps that is enough, and then bisect.
        too_few = 0
        enough = 16
        while member not in swing_at(enough).gain:
            if enough * _STEP >= MOST_GROWTH:
                return None
            too_few = enough
            enough = min(enough * 4, int(MOST_GROWTH / _STEP))
        steps = bisect_left(range(enough), True, lo=too_few + 1, key=lambda steps: member in swing_at(steps).gain)
        return Growth(steps * _STEP, swing_at(steps))

    def decline(self, member: str) -> Growth | None:
        """Return the least fall in all of a firm's figures that would release it, or None if no score would."""
        swing_at = partial(self._swing_after, member)
        all_of_it = int(1 / _STEP)
        if member not in swing_at(-all_of_it).lose:
            return None
        steps = bisect_left(range(all_of_it), True, lo=1, key=lambda steps: member in swing_at(-steps).lose)
        return Growth(steps * _STEP, swing_at(-steps))

    def _swing_after(self, member: str, steps: int) -> Swing:
        """Return the swing if all of one firm's figures rose by so many steps, and no other firm's moved."""
        activity = {candidate.member: candidate.activity for candidate in self.panel.candidates}
        return self.with_activity(activity | {member: _grown(activity[member], 1 + steps * _STEP)})


def _grown(activity: Activity, factor: Fraction) -> Activity:
    """Return a firm's activity with every figure multiplied by a factor."""
    measured = tuple(measure * factor for measure in activity.measured)
    return replace(activity, margin=int(activity.margin * factor), measured=measured)
