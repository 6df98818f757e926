"""How complete the activity is, by member and category, and which of its rows were set aside."""

from collections.abc import Iterator
from typing import Any

from clearinglib.analyses.selection.data_flags import shown_by
from clearinglib.analyses.selection.doubts import Doubt, Doubts, Fault, doubts_of
from clearinglib.analyses.selection.rows import RowCounts, row_counts
from clearinglib.analyses.selection.selection import Selection
from clearinglib.core.table import Kind
from clearinglib.core.wording import counted, form, listed
from clearinglib.exhibits.kit.blocks import Block, Cell, say
from clearinglib.exhibits.kit.edition import Edition, edition
from clearinglib.exhibits.kit.grids import Col, grid
from clearinglib.exhibits.kit.words import capital, out_of, some

_MOST_PRODUCTS_NAMED = 10
_MOST_FIRMS_NAMED = 8
_MOST_DOUBTS = 40
_FAULTS = {
    Fault.REPEATED: "Repeated key",
    Fault.CATEGORY_OUT_OF_LINE: "Out of line",
    Fault.OUT_OF_LINE: "Out of line",
    Fault.MISSING_DAYS: "No rows",
    Fault.CATEGORY_GAP: "No rows",
    Fault.MEMBER_GAP: "No rows",
    Fault.JOINED: "Not yet joined",
}
_FINER = "Most keys have several rows, which add up. A row is taken to repeat another only if its contracts do too."


def completeness(selection: Selection) -> list[Block]:
    """What became of every row, how fully each category is covered, and each doubt."""
    ed, doubts = edition(selection), doubts_of(selection)
    counts = row_counts(selection.extract, selection.row_categories, selection.otc, selection.window)
    opening = say(*_rows(selection, counts), _FINER if doubts.repeats.is_finer else "", _idle(selection, ed))
    return [opening, _by_category(selection, ed, doubts), *_doubts_table(selection, ed, doubts)]


def _rows(selection: Selection, counts: RowCounts) -> Iterator[str]:
    total = len(selection.extract)
    if counts.counted == total:
        yield f"The extract has {some(total, 'row')}, and none is set aside."
        return
    count = form(counts.counted, "counts", "count")
    yield f"The extract has {some(total, 'row')}, of which {counts.counted:,} {count}."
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
    return f"{ed.firms(idle, _MOST_FIRMS_NAMED)} {form(len(idle), 'has', 'have')} no row that counts."


def _by_category(selection: Selection, ed: Edition, doubts: Doubts) -> Block:
    rows = [(row.category, *doubts.extent(row.category)) for row in selection.categories]
    whole = len([row for row in rows if row[1] == len(doubts.expected)])
    which = out_of(whole, len(rows), "category", "categories")
    title = f"{capital(which)} {form(max(whole, 1), 'has', 'have')} rows on all {len(doubts.expected)} trading days"
    columns = [
        Col("Category", Kind.LABEL),
        Col("Days with rows", Kind.COUNT),
        Col("Firms with rows", Kind.COUNT),
        Col("Firms with a row\non each of those days", Kind.COUNT),
    ]
    note = "Exchange holidays are left out. A firm owes no row while it is flat, before it joins or after it leaves."
    return grid(ed, title, columns, rows, note)


def _seat_cell(doubt: Doubt) -> Cell:
    if doubt.swing is None:
        return Cell("Not known", tone="quiet")
    return Cell("Yes", tone="warn") if doubt.swing else Cell("No")


def _doubt_rows(selection: Selection, doubt: Doubt) -> Iterator[tuple[Any, ...]]:
    for own in doubt.instances:
        what = ": ".join(filter(None, [_FAULTS[doubt.fault], shown_by(selection, own)]))
        firm = own.member or Cell("Every firm", tone="quiet")
        yield doubt.category, firm, what, len(own.days), own.days[0], own.days[-1], _seat_cell(doubt)


def _doubts_table(selection: Selection, ed: Edition, doubts: Doubts) -> list[Block]:
    if not doubts.found:
        return [say("No firm has a gap that is raised, no key repeats, and no day is far out of line.")]
    ordered = sorted(doubts.found, key=lambda doubt: not doubt.swing)
    rows = [row for doubt in ordered for row in _doubt_rows(selection, doubt)]
    count = len({(doubt.fault, own.member) for doubt in ordered for own in doubt.instances})
    title = f"The activity raises {some(count, 'doubt')}"
    if deciding := list(dict.fromkeys(doubt.category for doubt in ordered if doubt.swing)):
        title += f", and a seat in {listed(deciding, 3)} depends on {form(count, 'it', 'them')}"
    elif all(doubt.swing is not None for doubt in ordered):
        title += f", and no seat depends on {form(count, 'it', 'them')}"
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
        "The result rests on the rows as given. To test a seat, a category’s doubts of one kind are mended together: "
        "a gap from the rows on either side, a repeat by its last row, and a day out of line by the usual level."
    )
    if len(rows) > _MOST_DOUBTS:
        note += (
            f" These are the first {_MOST_DOUBTS} of {counted(len(rows), 'row')}; the table data_checks has them all."
        )
    return [grid(ed, title, columns, rows[:_MOST_DOUBTS], note)]
