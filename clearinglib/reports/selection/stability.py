"""Everything that a selection says of how sure each cut is: each month left out, and what a reserve lacks."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from clearinglib.core.calendar import DAY, Window, add_months
from clearinglib.core.table import Kind
from clearinglib.core.wording import inflect
from clearinglib.reporting import charts
from clearinglib.reporting.extract.ledger import Ledger
from clearinglib.reporting.pages.blocks import Block, Cell, Chart, absent, say
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import capital, count_in_words, out_of, percent
from clearinglib.reporting.results import Rows, result_table
from clearinglib.reporting.sections import Section, computed
from clearinglib.reports.selection.figures import SelectionFigures
from clearinglib.reports.selection.standing import describe_swing, status_cell
from clearinglib.rules import seating
from clearinglib.rules.rulebook import Rulebook
from clearinglib.rules.screening import Status
from clearinglib.rules.selection import Candidate, Panel, find_rivals
from clearinglib.solvers.reseating import MOST_GROWTH, Growth, Swing, scores_of

_MOST_MONTHS = 12
_MOST_BARS = 15
_LONGEST_BAR = 1.0
"""Growth of more than this is drawn cut short, so that the near ones can be told apart."""


@dataclass(frozen=True)
class Stability:
    """One ranked category, seated again with each month left out."""

    panel: Panel
    swings: Mapping[Window, Swing]
    """What changes without each month in which it has rows. A lone month cannot be left out."""

    def times_seated(self, member: str) -> int:
        """Return in how many of the reruns the firm is mandated."""
        if self.panel.candidate(member).status is Status.MANDATED:
            return sum(member not in swing.lose for swing in self.swings.values())
        return sum(member in swing.gain for swing in self.swings.values())

    @property
    def gaining(self) -> set[str]:
        """The firms that leaving out a single month would seat."""
        return {member for swing in self.swings.values() for member in swing.gain}

    @property
    def unsure(self) -> set[str]:
        """The mandated firms that leaving out a single month would unseat."""
        return {member for swing in self.swings.values() for member in swing.lose}


def _months(selection: SelectionFigures) -> list[Window]:
    """Return the window's months, which are the calendar's where it ends on a month end."""
    ends = [add_months(selection.date, -back) for back in range(selection.rulebook.selection_months, -1, -1)]
    return [Window(before + DAY, last) for before, last in pairwise(ends)]


@computed
def stability_of(selection: SelectionFigures) -> list[Stability]:
    """Return each ranked category's stability. The desk's own scores cannot be worked again, so they give none."""
    if not selection.formula:
        return []
    return [Stability(panel, _leave_out_each_month(selection, panel)) for panel in selection.ranked_panels]


def _leave_out_each_month(selection: SelectionFigures, panel: Panel) -> dict[Window, Swing]:
    ledger = selection.totals.ledger(panel.name)
    months = [month for month in _months(selection) if ledger.present[:, ledger.within(month)].any()]
    if len(months) < 2:
        return {}
    scored = ledger.within(selection.window)
    eligible = ledger.within(selection.eligibility_window)
    swings = {}
    for month in months:
        kept = ~ledger.within(month)
        activity = ledger.activity(selection.formula, scored & kept, eligible & kept)
        swings[month] = selection.contest(panel).with_activity(activity)
    return swings


def _rank_in_month(selection: SelectionFigures, ledger: Ledger, month: Window) -> dict[str, int]:
    """Return the rank of every firm that has rows in a month, on that month alone."""
    activity = ledger.activity(selection.formula, ledger.within(month), ledger.within(month))
    scores = scores_of(selection.formula, activity)
    best_first = sorted(activity, key=lambda firm: seating.best_first(firm, scores[firm], activity[firm].margin))
    return {firm: rank for rank, firm in enumerate(best_first, 1)}


def first_reserve(panel: Panel, rulebook: Rulebook) -> Candidate | None:
    """Return the best reserve, passing over any whose group has its fill of seats if there is another."""
    rivals = [candidate for candidate in find_rivals(panel, rulebook) if candidate.status is Status.RESERVE]
    return next(iter(rivals or panel.having(Status.RESERVE)), None)


def growth_needed(selection: SelectionFigures) -> list[tuple[Panel, Candidate, Growth | None]]:
    """Return what the first reserve needs in each category that has a seat and a reserve, the nearest first."""
    if not selection.formula:
        return []
    needs = []
    for panel in selection.ranked_panels:
        if panel.seats and (reserve := first_reserve(panel, selection.rulebook)):
            needs.append((panel, reserve, selection.contest(panel).growth(reserve.member)))
    return sorted(needs, key=lambda need: need[2].needed if need[2] else float("inf"))


@result_table(
    "every firm that is mandated on the whole window or with a month left out; the desk's own scores give no rows",
    keys={"category": Kind.LABEL, "member": Kind.FIRM},
    columns={"seated": Kind.COUNT, "of": Kind.COUNT},
    since="1.1.0",
)
def stability(selection: SelectionFigures) -> Rows:
    for category in stability_of(selection):
        panel = category.panel
        for member in sorted(category.gaining.union(panel.mandated), key=panel.ranks.__getitem__):
            yield panel.name, member, category.times_seated(member), len(category.swings)


def describe_stability(selection: SelectionFigures) -> str:
    """Return page one's sentence on the months, or nothing where no month can be left out."""
    tested = {category.panel.name: category for category in stability_of(selection) if category.swings}
    if not tested:
        return ""
    if unsure := sum(len(category.unsure) for category in tested.values()):
        return f"{capital(count_in_words(unsure, 'mandate'))} would be lost if a single month were left out."
    if any(panel.mandated and panel.name not in tested for panel in selection.panels):
        return "No mandate that could be tested turns on any one month."
    return "Leaving out any one month would cost no firm its mandate." if selection.carried else ""


def _exhibit(selection: SelectionFigures, edition: Edition) -> Iterator[Block]:
    if selection.roster.scores:
        yield absent("The scores are the desk’s own, so they cannot be worked again on other figures.")
        return
    contested = [category for category in stability_of(selection) if category.panel.contested or category.unsure]
    if not contested:
        yield absent("No category has more firms that can be seated than seats for them.")
        return
    if tested := [category for category in contested if category.swings]:
        yield _ranks_table(selection, edition, tested)
        yield from _months_table(selection, edition, tested)
    else:
        yield say("No contested category has rows in two months, so no month can be left out.")
    yield from _growth_chart(selection, edition)


def _name_month(month: Window, as_heading: bool = False) -> str:
    """Return a calendar month by its name, and any other by its last day."""
    last = month.last
    if (last + DAY).day == 1:
        return f"{last:%b}" if as_heading else f"{last:%B %Y}"
    return f"To\n{last.day} {last:%b}" if as_heading else f"The month to {last.day} {last:%B %Y}"


def _ranks_table(selection: SelectionFigures, edition: Edition, tested: Sequence[Stability]) -> Block:
    months = _months(selection)
    note = "The rank of each firm near a cut, month by month and over the whole window."
    if len(months) > _MOST_MONTHS:
        months = months[-_MOST_MONTHS:]
        note += f" Only the last {_MOST_MONTHS} months are shown."
    columns = [
        Col("Category", Kind.LABEL),
        Col("Member", Kind.FIRM),
        Col("Status"),
        *(Col(_name_month(month, as_heading=True), Kind.COUNT) for month in months),
        Col("Overall", Kind.COUNT),
        Col("Mandated with a\nmonth left out", align="right"),
    ]
    title = "None of these mandates turns on any one month"
    if unsure := sum(bool(category.unsure) for category in tested):
        title = f"In {out_of(unsure, len(tested), 'category', 'categories')} shown, a mandate turns on one month"
    rows = [row for category in tested for row in _ranks_rows(selection, category, months)]
    if any(0 in row for row in rows):
        note += " A dash is a month with no rows."
    return grid(edition, title, columns, rows, edition.cite(selection.scored_by, "selection_months", then=note))


def _ranks_rows(selection: SelectionFigures, category: Stability, months: Sequence[Window]) -> Rows:
    """Yield the last two firms with a seat, the first two without, and any whose mandate turns on a month."""
    panel = category.panel
    reruns = len(category.swings)
    ledger = selection.totals.ledger(panel.name)
    ranks_by_month = [_rank_in_month(selection, ledger, month) for month in months]
    near_the_cut = {candidate.member for candidate in panel.contenders[max(0, panel.seats - 2) : panel.seats + 2]}
    for member in sorted(near_the_cut | category.gaining | category.unsure, key=panel.ranks.__getitem__):
        status = panel.candidate(member).status
        seated = category.times_seated(member)
        is_sure = seated == (reruns if status is Status.MANDATED else 0)
        count = Cell(f"{seated} of {reruns}", seated, "" if is_sure else "warn")
        monthly = [ranks.get(member, 0) for ranks in ranks_by_month]
        yield panel.name, member, status_cell(status), *monthly, panel.ranks[member], count


def _months_table(selection: SelectionFigures, edition: Edition, tested: Sequence[Stability]) -> Iterator[Block]:
    rows = []
    deciding = set()
    for category in tested:
        for month, swing in category.swings.items():
            if swing:
                rows.append((category.panel.name, _name_month(month), swing.lose, swing.gain))
                deciding.add(month)
    if not rows:
        return
    which = out_of(len(deciding), len(_months(selection)), "month")
    title = f"{capital(which)} {inflect(len(deciding), 'changes', 'each change')} the list if left out"
    columns = [
        Col("Category", Kind.LABEL),
        Col("Month left out"),
        Col("Loses its mandate", Kind.FIRMS),
        Col("Gains one", Kind.FIRMS),
    ]
    yield grid(edition, title, columns, rows, "A month that is left out counts for neither the score nor eligibility.")


def _growth_chart(selection: SelectionFigures, edition: Edition) -> Iterator[Block]:
    needs = growth_needed(selection)
    if not needs:
        return
    bars = []
    for panel, reserve, growth in needs[:_MOST_BARS]:
        label = f"{panel.name}: {edition.firm(reserve.member)}"
        if growth is None:
            bars.append(charts.Bar(label, 0, f"over {MOST_GROWTH:.0%}", whole=MOST_GROWTH))
        elif growth.needed > _LONGEST_BAR:
            bars.append(charts.Bar(label, 0, percent(growth.needed), whole=float(growth.needed)))
        else:
            bars.append(charts.Bar(label, float(growth.needed), percent(growth.needed)))

    panel, _, least = needs[0]
    title = "No first reserve would be mandated even with a hundred times its activity"
    if least:
        title = f"With {percent(least.needed)} more activity in {panel.name}, {describe_swing(selection, least.swing)}"
    if len(needs) < 3:  # one bar or two are a sentence
        others = [
            f"In {other.name}, {edition.firm(reserve.member)} would need {bar.text} more."
            for (other, reserve, _), bar in zip(needs[1:], bars[1:], strict=True)
        ]
        yield say(f"{title}.", *others)
        return
    note = "How much more activity each first reserve needs, rounded up, if no other firm’s changes."
    is_cut = any(bar.whole for bar in bars)
    if is_cut:
        note += f" A bar in outline is longer than {percent(_LONGEST_BAR, 0)}, and is cut short."
    if len(needs) > _MOST_BARS:
        note += f" These are the nearest {_MOST_BARS} of {len(needs)}."
    svg = charts.bars(bars, edition.accent, "Growth needed", reach=_LONGEST_BAR if is_cut else 0)
    yield Chart(title, svg, edition.cite(selection.scored_by, *selection.seating_rules, then=note))


SECTION = Section("Stability", tables=[stability], exhibit=_exhibit, shown_in="stability", is_disclosed=True)
