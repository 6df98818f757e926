"""How sure each cut is: ranks month by month, the list with each month left out, and what a reserve lacks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

from clearinglib.core.calendar import DAY, Window, add_months
from clearinglib.reporting.extract.ledger import Ledger
from clearinglib.reports.selection import mandates
from clearinglib.reports.selection.figures import SelectionFigures
from clearinglib.rules import seating
from clearinglib.rules.selection import Candidate, Panel, Seating, Status
from clearinglib.solvers.reseating import Growth, Swing, scores_of


@dataclass(frozen=True)
class Stability:
    """One ranked category."""

    panel: Panel
    swings: Mapping[Window, Swing]
    """By each month in which it has rows, what leaving that out changes. A lone month cannot be left out."""

    def seated(self, member: str) -> int:
        """In how many of those reruns the firm is mandated."""
        if self.panel.candidate(member).status is Status.MANDATED:
            return len([swing for swing in self.swings.values() if member not in swing.lose])
        return len([swing for swing in self.swings.values() if member in swing.gain])

    @property
    def firms(self) -> list[str]:
        """Those that are mandated with some one month left out, or with none, best first."""
        gaining = {member for swing in self.swings.values() for member in swing.gain}
        return sorted(gaining.union(mandates.mandated(self.panel)), key=self.panel.ranks.__getitem__)

    @property
    def unsure(self) -> set[str]:
        """The mandated firms that some one month's absence would unseat."""
        return {member for swing in self.swings.values() for member in swing.lose}


def months_of(selection: SelectionFigures) -> list[Window]:
    """The window's months, which are the calendar's where it ends on a month end."""
    ends = [add_months(selection.date, -back) for back in range(selection.rulebook.selection_months, -1, -1)]
    return [Window(before + DAY, last) for before, last in pairwise(ends)]


def _months_with_rows(selection: SelectionFigures, ledger: Ledger) -> list[Window]:
    return [month for month in months_of(selection) if ledger.present[:, ledger.within(month)].any()]


@lru_cache(maxsize=1)
def stability_of(selection: SelectionFigures) -> list[Stability]:
    """For each ranked category. The desk's own scores cannot be worked again, so with them there is none."""
    if not selection.formula:
        return []
    return [Stability(panel, _swings(selection, panel)) for panel in selection.ranked_panels]


def _swings(selection: SelectionFigures, panel: Panel) -> dict[Window, Swing]:
    """A month that is left out counts neither for the score nor for eligibility."""
    ledger = selection.totals.ledger(panel.category.category)
    scored, eligible = ledger.within(selection.window), ledger.within(selection.eligibility_window)
    months, swings = _months_with_rows(selection, ledger), {}
    for month in months if len(months) > 1 else ():
        kept = ~ledger.within(month)
        activity = ledger.activity(selection.formula, scored & kept, eligible & kept)
        swings[month] = selection.contest(panel).with_activity(activity)
    return swings


def ranks_by_month(selection: SelectionFigures, panel: Panel, months: Sequence[Window]) -> list[dict[str, int]]:
    """For each month taken alone, the rank of every firm that has rows in it."""
    ledger, found = selection.totals.ledger(panel.category.category), []
    for month in months:
        activity = ledger.activity(selection.formula, ledger.within(month), ledger.within(month))
        scores = scores_of(selection.formula, activity)
        order = sorted(seating.best_first(firm, scores[firm], own.margin) for firm, own in activity.items())
        found.append({firm: rank for rank, (*_, firm) in enumerate(order, 1)})
    return found


def first_reserve(panel: Panel) -> Candidate | None:
    """The best reserve that a seat could go to, and so not one whose group has its fill if there is another."""
    reserves = panel.having(Status.RESERVE)
    free = [candidate for candidate in reserves if candidate.seating is not Seating.GROUP_FULL]
    return next(iter(free or reserves), None)


def growth_needed(selection: SelectionFigures) -> list[tuple[Panel, Candidate, Growth | None]]:
    """For each category with a seat and a reserve, what its first reserve needs. The nearest comes first."""
    found = []
    for panel in selection.ranked_panels if selection.formula else ():
        if panel.seats and (reserve := first_reserve(panel)):
            found.append((panel, reserve, selection.contest(panel).growth(reserve.member)))
    return sorted(found, key=lambda row: row[2].needed if row[2] else float("inf"))
