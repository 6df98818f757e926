"""How sure the cut is: rank by month, each month left out, and the growth that each first reserve needs."""

from collections.abc import Iterator, Sequence
from typing import Any

from clearinglib.core.calendar import DAY, Window
from clearinglib.core.table import Kind
from clearinglib.core.wording import inflect
from clearinglib.reporting import charts
from clearinglib.reporting.pages.blocks import Block, Cell, Chart, absent, say
from clearinglib.reporting.pages.edition import Edition, edition_of
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import capital, count_in_words, out_of, percent
from clearinglib.reports.selection import stability as analysed
from clearinglib.reports.selection.doubts import what_moves
from clearinglib.reports.selection.selection import Selection
from clearinglib.reports.selection.stability import Stability
from clearinglib.reports.selection.standing import status_cell
from clearinglib.rules.selection import Status
from clearinglib.solvers.reseating import MOST_GROWTH

_MOST_MONTHS = 12
_MOST_BARS = 15
_LONGEST_BAR = 1.0
"""Growth of more than this is drawn cut short, so that the near ones can be told apart."""


def stability(selection: Selection) -> list[Block]:
    """Whether the list survives each month's absence, and how far each first reserve is from a seat."""
    ed = edition_of(selection)
    if not selection.formula:
        return [absent("The scores are the desk’s own, so they cannot be worked again on other figures.")]
    contested = [own for own in analysed.stability_of(selection) if own.panel.contested or own.unsure]
    if not contested:
        return [absent("No category has more firms that can be seated than seats for them.")]
    rerun = [own for own in contested if own.swings]
    blocks: list[Block] = [say("No contested category has rows in two months, so no month can be left out.")]
    if rerun:
        blocks = [_by_month(selection, ed, rerun), *_months_that_matter(selection, ed, rerun)]
    return [*blocks, *_growth(selection, ed)]


def in_brief(selection: Selection) -> str:
    """For page one. It is empty where no month can be left out."""
    found = [own for own in analysed.stability_of(selection) if own.swings]
    if not found:
        return ""
    if unsure := sum(len(own.unsure) for own in found):
        return f"{capital(count_in_words(unsure, 'mandate'))} would be lost if some one month were left out."
    tested = {own.panel.category.category for own in found}
    if any(panel.having(Status.MANDATED) and panel.category.category not in tested for panel in selection.panels):
        return "No mandate that could be tested turns on any one month."
    return "Every mandate stands with any one month left out."


def _month(month: Window, heading: bool = False) -> str:
    """A month of the calendar by its name, and any other by its last day."""
    last = month.last
    if (last + DAY).day == 1:
        return f"{last:%b}" if heading else f"{last:%B %Y}"
    return f"To\n{last.day} {last:%b}" if heading else f"The month to {last.day} {last:%B %Y}"


def _near_the_cut(own: Stability) -> list[str]:
    """The last two with a seat, the first two without, and any whose mandate turns on a month."""
    panel = own.panel
    near = {candidate.member for candidate in panel.contenders[max(0, panel.seats - 2) : panel.seats + 2]}
    for swing in own.swings.values():
        near.update(swing.gain, swing.lose)
    return sorted(near, key=panel.ranks.__getitem__)


def _rows(selection: Selection, own: Stability, months: Sequence[Window]) -> Iterator[tuple[Any, ...]]:
    panel, reruns = own.panel, len(own.swings)
    ranks = analysed.ranks_by_month(selection, panel, months)
    for member in _near_the_cut(own):
        status, seated = panel.candidate(member).status, own.seated(member)
        is_sure = seated == (reruns if status is Status.MANDATED else 0)
        count = Cell(f"{seated} of {reruns}", seated, "" if is_sure else "warn")
        monthly = [month.get(member, 0) for month in ranks]
        yield panel.category.category, member, status_cell(status), *monthly, panel.ranks[member], count


def _by_month(selection: Selection, ed: Edition, found: Sequence[Stability]) -> Block:
    every_month = analysed.months_of(selection)
    months = every_month[-_MOST_MONTHS:]
    columns = [
        Col("Category", Kind.LABEL),
        Col("Member", Kind.FIRM),
        Col("Status"),
        *(Col(_month(month, heading=True), Kind.COUNT) for month in months),
        Col("Overall", Kind.COUNT),
        Col("Mandated with a\nmonth left out", align="right"),
    ]
    unsure = [own for own in found if own.unsure]
    title = f"In {out_of(len(unsure), len(found), 'category', 'categories')} shown, a mandate turns on one month"
    if not unsure:
        title = "None of these mandates turns on any one month"
    note = "The firms near each cut, ranked in each month alone and over all. A dash is a month with no rows."
    if len(months) < len(every_month):
        note += f" Only the last {len(months)} months are shown."
    rows = [row for own in found for row in _rows(selection, own, months)]
    return grid(ed, title, columns, rows, ed.cite(selection.scored_by, "selection_months", then=note))


def _months_that_matter(selection: Selection, ed: Edition, found: Sequence[Stability]) -> list[Block]:
    rows, months = [], set()
    for own in found:
        for month, swing in own.swings.items():
            if swing:
                rows.append((own.panel.category.category, _month(month), swing.lose, swing.gain))
                months.add(month)
    if not rows:
        return []
    which = out_of(len(months), len(analysed.months_of(selection)), "month")
    title = f"{capital(which)} {inflect(len(months), 'changes', 'each change')} the list if left out"
    columns = [
        Col("Category", Kind.LABEL),
        Col("Month left out"),
        Col("Loses its mandate", Kind.FIRMS),
        Col("Gains one", Kind.FIRMS),
    ]
    return [grid(ed, title, columns, rows, "A month that is left out counts for neither the score nor eligibility.")]


def _growth(selection: Selection, ed: Edition) -> list[Block]:
    found = analysed.growth_needed(selection)
    if not found:
        return []
    bars = []
    for panel, reserve, growth in found[:_MOST_BARS]:
        label = f"{panel.category.category}: {ed.firm(reserve.member)}"
        if growth is None:
            bars.append(charts.Bar(label, 0, f"over {MOST_GROWTH:,}00%", whole=MOST_GROWTH))
        elif growth.needed > _LONGEST_BAR:
            bars.append(charts.Bar(label, 0, percent(growth.needed), whole=float(growth.needed)))
        else:
            bars.append(charts.Bar(label, float(growth.needed), percent(growth.needed)))
    panel, reserve, growth = found[0]
    title = "No first reserve would be mandated even with a hundred times its activity"
    if growth:
        title = (
            f"With {percent(growth.needed)} more activity in {panel.category.category}, "
            f"{what_moves(selection, growth.swing)}"
        )
    notes = [
        "The rise in all its figures that each first reserve needs, with every other firm’s as they are, rounded up."
    ]
    is_cut = any(bar.whole for bar in bars)
    if is_cut:
        notes.append(f"An outline runs past {percent(_LONGEST_BAR, 0)}, and is cut short.")
    if len(found) > _MOST_BARS:
        notes.append(f"These are the nearest {_MOST_BARS} of {len(found)}.")
    svg = charts.bars(bars, ed.accent, "Growth needed", reach=_LONGEST_BAR if is_cut else 0)
    return [Chart(title, svg, ed.cite(selection.scored_by, *selection.seating_rules, then=" ".join(notes)))]
