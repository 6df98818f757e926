"""How complete the activity is, by member and category, and which of its rows were set aside."""

from collections.abc import Iterator
from typing import Any

from clearinglib.core.table import Kind
from clearinglib.core.wording import inflect, listed
from clearinglib.reporting.extract.anomalies import Anomaly, ExtractChecks, Oddity
from clearinglib.reporting.extract.wording import evidence
from clearinglib.reporting.pages.blocks import Block, Cell, say
from clearinglib.reporting.pages.edition import Edition, edition_of
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import capital, count_in_words, out_of
from clearinglib.reports.selection.doubts import checks_of
from clearinglib.reports.selection.rows import RowCounts, row_counts
from clearinglib.reports.selection.selection import Selection

_MOST_PRODUCTS_NAMED = 10
_MOST_FIRMS_NAMED = 8
_MOST_ANOMALIES = 40
_ODDITIES = {
    Oddity.REPEATED: "Repeated key",
    Oddity.CATEGORY_OUT_OF_LINE: "Out of line",
    Oddity.OUT_OF_LINE: "Out of line",
    Oddity.FIRM_OUT_OF_LINE: "Out of line with other firms",
    Oddity.BLANK_ACCOUNT: "No account",
    Oddity.ZERO_FOR_WEEKS: "Zero for weeks",
    Oddity.WEEKENDS: "Weekend rows",
    Oddity.MISSING_DAYS: "No rows",
    Oddity.CATEGORY_GAP: "No rows",
    Oddity.MEMBER_GAP: "No rows",
    Oddity.JOINED: "Not yet joined",
}
_FINER = "Most keys have several rows, which add up. A row is taken to repeat another only if its contracts do too."


def completeness(selection: Selection) -> list[Block]:
    """What became of every row, how fully each category is covered, and each anomaly."""
    ed, checks = edition_of(selection), checks_of(selection)
    counts = row_counts(selection.extract, selection.row_categories, selection.otc, selection.window)
    opening = say(*_rows(selection, counts), _FINER if checks.repeats.is_finer else "", _idle(selection, ed))
    return [opening, _by_category(selection, ed, checks), *_anomalies_table(selection, ed, checks)]


def _rows(selection: Selection, counts: RowCounts) -> Iterator[str]:
    total = len(selection.extract)
    if counts.counted == total:
        yield f"The extract has {count_in_words(total, 'row')}, and none is set aside."
        return
    count = inflect(counts.counted, "counts", "count")
    yield f"The extract has {count_in_words(total, 'row')}, of which {counts.counted:,} {count}."
    aside = []
    if counts.outside_the_window:
        aside.append(f"{counts.outside_the_window:,} outside the window")
    if counts.customers:
        aside.append(f"{counts.customers:,} of customers’ accounts")
    if counts.out_of_scope:
        products = listed([product for product, _ in counts.out_of_scope.most_common()], _MOST_PRODUCTS_NAMED)
        aside.append(f"{counts.out_of_scope.total():,} in products that are out of scope ({products})")
    yield f"Set aside: {listed(aside)}."


def _idle(selection: Selection, ed: Edition) -> str:
    active = {member for own in selection.activity.values() for member in own}
    idle = [member for member in selection.names if member not in active and member not in selection.roster.heirs]
    if not idle:
        return ""
    return f"{ed.firms(idle, _MOST_FIRMS_NAMED)} {inflect(len(idle), 'has', 'have')} no row that counts."


def _by_category(selection: Selection, ed: Edition, checks: ExtractChecks) -> Block:
    rows = [(row.category, *checks.extent(row.category)) for row in selection.categories]
    whole = len([row for row in rows if row[1] == len(checks.expected)])
    which = out_of(whole, len(rows), "category", "categories")
    title = f"{capital(which)} {inflect(max(whole, 1), 'has', 'have')} rows on all {len(checks.expected)} trading days"
    columns = [
        Col("Category", Kind.LABEL),
        Col("Days with rows", Kind.COUNT),
        Col("Firms with rows", Kind.COUNT),
        Col("Firms with a row\non each of those days", Kind.COUNT),
    ]
    note = "Exchange holidays are left out. A firm owes no row while it is flat, before it joins or after it leaves."
    return grid(ed, title, columns, rows, note)


def _seat_cell(anomaly: Anomaly) -> Cell:
    if anomaly.effect is None:
        return Cell("Not known", tone="quiet")
    return Cell("Yes", tone="warn") if anomaly.effect else Cell("No")


def _anomaly_rows(selection: Selection, anomaly: Anomaly) -> Iterator[tuple[Any, ...]]:
    for own in anomaly.instances:
        what = ": ".join(filter(None, [_ODDITIES[anomaly.oddity], evidence(selection, own)]))
        firm = own.member or Cell("Every firm", tone="quiet")
        yield anomaly.category, firm, what, len(own.days), own.days[0], own.days[-1], _seat_cell(anomaly)


def _anomalies_table(selection: Selection, ed: Edition, checks: ExtractChecks) -> list[Block]:
    if not checks.found:
        return [say("No firm has a gap that is raised, no key repeats, and no day is far out of line.")]
    ordered = sorted(checks.found, key=lambda anomaly: not anomaly.effect)
    rows = [row for anomaly in ordered for row in _anomaly_rows(selection, anomaly)]
    count = len(rows)
    title = f"The activity has {count_in_words(count, 'anomaly', 'anomalies')}"
    if deciding := list(dict.fromkeys(anomaly.category for anomaly in ordered if anomaly.effect)):
        title += f", and a seat in {listed(deciding, 3)} depends on {inflect(count, 'it', 'at least one')}"
    elif all(anomaly.effect is not None for anomaly in ordered):
        title += f", and no seat depends on {inflect(count, 'it', 'them')}"
    columns = [
        Col("Category", Kind.LABEL),
        Col("Member", Kind.FIRM),
        Col("What"),
        Col("Days", Kind.COUNT),
        Col("First", Kind.DATE),
        Col("Last", Kind.DATE),
        Col("Moves\na seat"),
    ]
    note = (
        "The result rests on the rows as given. To test a seat, a category’s anomalies of one kind are mended "
        "together: a gap from the rows on either side, a repeat by its last row, and a figure by its usual level."
    )
    if len(rows) > _MOST_ANOMALIES:
        note += f" These are the first {_MOST_ANOMALIES}; the table data_checks has them all."
    return [grid(ed, title, columns, rows[:_MOST_ANOMALIES], note)]
