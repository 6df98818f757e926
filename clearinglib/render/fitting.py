"""Fitting tables to the page: column widths, a smaller size, two halves side by side, or panels for the widest."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, zip_longest
from math import ceil
from typing import Any, NamedTuple, TypeVar

from clearinglib.reporting.pages.blocks import Cell, Data, Head
from clearinglib.reporting.pages.typeface import text_width

_PAGE_WIDTH = 467
"""Points across the narrower paper, A4."""
_SIZES = (8.5, 7.7, 7.1)
"""The sizes of type that are tried, in order."""
# These are in points, and follow templates/report.typ.
_PADDING = 9
_BAR = 52
_MARK = 17.0
_GUTTER = 7
_BREAKS = re.compile(r"[\s/\u2e80-\uffff]")
_CHIPS = ("good", "bad", "warn")
_SLACK_EMS = 0.2
"""Word sets a table in another typeface, whose widths differ a little from ours."""
_UNWRAPPED_EMS = 12
"""Text up to this wide is kept on one line."""
_WRAPPED_EMS = 9
"""Longer text may be wrapped to this width."""
_HEADING_WORD_EMS = 10
"""A word of a heading widens a column of figures no further than this."""
_NARROWEST_EMS = 6
_LONGEST_WORD = 24
"""A word of this many characters may be broken."""
_EASE = 25
"""The points that a column of text should have above its least, or else the type is made smaller."""
_NAME_WIDTH = 130
"""Spare room goes first to the column of names, up to this width."""
_KEYS_WIDTH = 150
"""The points that a panel spares for the columns that it repeats, unless they need more."""
_FEWEST_ROWS_HALVED = 17
_MOST_ROWS_HALVED = 72
_GAP_BETWEEN_HALVES = 16
_MOST_ROWS_UNBROKEN = 13
_MOST_CHARACTERS_UNBROKEN = 1800

Cells = Sequence[Cell]
Item = TypeVar("Item")


class Width(NamedTuple):
    """The points that a column cannot do without, and the points that it needs for no cell to wrap."""

    least: float
    most: float


class _Table(NamedTuple):
    """The part of a grid that has columns."""

    heads: Sequence[Head]
    rows: Sequence[Cells]
    total: Cells


def fit_to_page(grid: Data, may_halve: bool = True, leeway: float = 1) -> Iterator[Data]:
    """Yield a grid's data with its widths and its size of type: whole, in two halves, or as several panels.

    The size of type is one at which the table would still fit if it were `leeway` times as wide.
    """
    heads = [Head(*head) for head in grid["heads"]]
    table = _Table(heads, list(map(_read_cells, grid["rows"])), _read_cells(grid["total"]))
    size, widths = _choose_size(table, leeway)
    if _least_total(widths) > _PAGE_WIDTH:
        # Text that wraps at every word reads better than a table in parts.
        narrowest = _narrowest_widths(table, widths, size)
        if _least_total(narrowest) <= _PAGE_WIDTH:
            widths = narrowest
    if may_halve and not grid["cut"] and _suits_halves(table, widths):
        yield grid | _split_in_halves(table, widths)
        return
    panels = _split_into_panels(widths, table.rows)
    for number, columns in enumerate(panels, 1):
        title = grid["title"]
        if title and len(panels) > 1:
            title += f" (part {number} of {len(panels)})"
        yield grid | _make_panel(table, widths, columns) | {"title": title, "size": size}


def _read_cells(row: Sequence[list[Any]]) -> Cells:
    return [Cell(*cell) for cell in row]


def _widest(texts: Iterable[str], strong: bool = False) -> float:
    return max((text_width(text, strong=strong) for text in texts), default=0) + _SLACK_EMS


def _cell_ems(cell: Cell) -> float:
    width = text_width(cell.text, strong=cell.tone in ("strong", *_CHIPS)) + _SLACK_EMS
    if cell.tone == "hash":  # set in smaller type
        return width * 0.9
    if cell.tone in _CHIPS:  # padded at each end
        return width + 0.8
    return width


def _unbreakable_ems(cell: Cell) -> float:
    """Return the widest part of a cell that must stay on one line: a word, or the whole of a chip or a hash."""
    words = [word for word in _BREAKS.split(cell.text) if len(word) < _LONGEST_WORD]
    widest = _widest(words, strong=cell.tone == "strong")
    if cell.tone in ("hash", *_CHIPS):
        return max(widest, _cell_ems(cell))
    return widest


def _ems_needed(head: Head, cells: Sequence[Cell], is_first: bool) -> tuple[float, float]:
    """Return the least and the most ems for a column's text. A figure never wraps, though its heading may."""
    text = max(map(_cell_ems, cells), default=0)
    heading_line = _widest(head.label.split("\n"), strong=True)
    heading_word = _widest(head.label.split(), strong=True)
    if head.align == "center":
        return max(text, min(heading_word, _HEADING_WORD_EMS)), max(text, heading_word)
    if head.align != "left":
        return max(text, min(heading_word, _HEADING_WORD_EMS)), max(text, min(heading_line, _UNWRAPPED_EMS))
    wrapped = min(text, _UNWRAPPED_EMS)
    if text > _UNWRAPPED_EMS and not is_first:  # remarks may be narrower than names
        wrapped = _WRAPPED_EMS
    least = max(wrapped, min(heading_word, _WRAPPED_EMS), *map(_unbreakable_ems, cells))
    return least, max(least, text, heading_line)


def _measure_column(table: _Table, index: int, size: float) -> Width:
    head = table.heads[index]
    if head.align == "mark":
        return Width(_MARK, _MARK)
    cells = [row[index] for row in table.rows if row[index].across == 1]
    if table.total:
        cells.append(table.total[index]._replace(tone="strong"))
    padding = _PADDING
    if any(cell.bar is not None for cell in cells):
        padding += _BAR
    if head.align == "left" and index > 0 and table.heads[index - 1].align == "right":
        padding += _GUTTER
    least, most = _ems_needed(head, cells, is_first=index == 0)
    return Width(least * size + padding, most * size + padding)


def _comfortable_width(width: Width, head: Head) -> float:
    if head.align == "left":
        return min(width.most, width.least + _EASE)
    return min(width.most, width.least)


def _choose_size(table: _Table, leeway: float) -> tuple[float, list[Width]]:
    """Return the largest size of type at which the table fits, or else the smallest, and the widths at that size."""
    for size in _SIZES:
        widths = [_measure_column(table, index, size) for index in range(len(table.heads))]
        if sum(map(_comfortable_width, widths, table.heads)) * leeway <= _PAGE_WIDTH:
            break
    return size, widths


def _narrowest_widths(table: _Table, widths: Sequence[Width], size: float) -> list[Width]:
    """Return the columns' widths if every column of text may wrap at any word."""
    narrowest = list(widths)
    for index, head in enumerate(table.heads):
        if head.align == "left":
            cells = [Cell(head.label, tone="strong"), *(row[index] for row in table.rows)]
            least = max(_NARROWEST_EMS, *map(_unbreakable_ems, cells)) * size + _PADDING + _GUTTER
            narrowest[index] = widths[index]._replace(least=min(widths[index].least, least))
    return narrowest


def _least_total(widths: Iterable[Width]) -> float:
    return sum(width.least for width in widths)


def _share_room(widths: Sequence[Width], room: float, heads: Sequence[Head]) -> list[float]:
    """Return each column's points. Each gets its least, and then those that want little more are served first."""
    points = [width.least for width in widths]
    wants = sorted((width.most - width.least, index) for index, width in enumerate(widths) if width.most > width.least)
    for served, (want, index) in enumerate(wants):
        # The power keeps one column of long remarks from taking nearly all of the room.
        fair_share = want**0.6 / sum(other**0.6 for other, _ in wants[served:])
        points[index] += min(want, max(0, room - sum(points)) * fair_share)
    return _spread_spare_room(points, max(0, room - sum(points)), heads)


def _spread_spare_room(points: Sequence[float], spare: float, heads: Sequence[Head]) -> list[float]:
    """Give up to half of the spare room to the names, and share the rest among them and the columns after them."""
    names = 0
    if len(heads) > 1 and heads[0].align != "left" and heads[1].align == "left":
        names = 1
    for_names = min(spare / 2, max(0, _NAME_WIDTH - points[names]))
    widened = list(points)
    widened[names] += for_names
    weights = [0.25 if head.align == "mark" else 1 for head in heads[names:]]
    for index, weight in enumerate(weights, names):
        widened[index] += (spare - for_names) * weight / sum(weights)
    return widened


def _suits_halves(table: _Table, widths: Sequence[Width]) -> bool:
    """Return whether the table is long and narrow, with no total that must stand under all its rows."""
    if any(cell.across != 1 for cell in chain.from_iterable(table.rows)):
        return False
    if table.total or not _FEWEST_ROWS_HALVED <= len(table.rows) <= _MOST_ROWS_HALVED:
        return False
    return sum(width.most for width in widths) <= _PAGE_WIDTH * 0.56 and _least_total(widths) < _PAGE_WIDTH * 0.48


def _split_in_halves(table: _Table, widths: Sequence[Width]) -> Data:
    half = ceil(len(table.rows) / 2)
    blank = Cell("")
    pairs = zip_longest(table.rows[:half], table.rows[half:], fillvalue=[blank] * len(widths))
    points = _share_room(widths, (_PAGE_WIDTH - _GAP_BETWEEN_HALVES) / 2, table.heads)
    return {
        "heads": [*table.heads, Head("", "gap"), *table.heads],
        "rows": [[*left, blank, *right] for left, right in pairs],
        "widths": [*points, _GAP_BETWEEN_HALVES, *points],
        "size": _SIZES[0],
        "whole": True,
    }


def _count_key_columns(widths: Sequence[Width], rows: Sequence[Cells]) -> int:
    """Return how many of the first columns tell the rows apart, or one if they would fill half of the page."""
    for count in (1, 2, 3):
        keys = {_texts(row[:count]) for row in rows}
        if len(keys) == len(rows) and _least_total(widths[:count]) < _PAGE_WIDTH / 2:
            return count
    return 1


def _texts(row: Cells) -> tuple[str, ...]:
    return tuple(cell.text for cell in row)


def _panel_room(keys: Sequence[Width], others: Sequence[Width], key_count: int) -> float:
    """Return the points that the keys leave for a panel's other columns, or fewer if the last panel would be bare."""
    keys_width = sum(max(width.least, min(width.most, _KEYS_WIDTH / key_count)) for width in keys)
    room = max(_PAGE_WIDTH / 3, _PAGE_WIDTH - keys_width)
    panel_count = max(1, ceil(_least_total(others) / room))
    widest = max((width.least for width in others), default=0)
    return min(room, _least_total(others) / panel_count + widest)


def _split_into_panels(widths: Sequence[Width], rows: Sequence[Cells]) -> list[list[int]]:
    """Return the columns of each panel, split about evenly. Each repeats the columns that tell the rows apart."""
    if _least_total(widths) <= _PAGE_WIDTH:
        return [list(range(len(widths)))]
    key_count = _count_key_columns(widths, rows)
    room = _panel_room(widths[:key_count], widths[key_count:], key_count)
    panels = []
    start = key_count
    for index in range(key_count + 1, len(widths)):
        if _least_total(widths[start : index + 1]) > room:
            panels.append([*range(key_count), *range(start, index)])
            start = index
    panels.append([*range(key_count), *range(start, len(widths))])
    return panels


def _pick(items: Sequence[Item], columns: Sequence[int]) -> list[Item]:
    return [items[index] for index in columns]


def _make_panel(table: _Table, widths: Sequence[Width], columns: Sequence[int]) -> Data:
    """Return the data for some columns across the page. The total is left out where only its label would show."""
    heads = _pick(table.heads, columns)
    rows = [_pick(row, columns) for row in table.rows]
    if len(columns) < len(table.heads):  # a span could reach into another panel
        rows = [[cell._replace(across=1) for cell in row] for row in rows]
    total = []
    if table.total and any(table.total[index].text for index in columns[1:]):
        total = _pick(table.total, columns)
    return {
        "heads": heads,
        "rows": rows,
        "total": total,
        "widths": _share_room(_pick(widths, columns), _PAGE_WIDTH, heads),
        "whole": _stays_on_one_page(rows),
    }


def _stays_on_one_page(rows: Sequence[Cells]) -> bool:
    if len(rows) > _MOST_ROWS_UNBROKEN:
        return False
    return sum(len(cell.text) for cell in chain.from_iterable(rows)) < _MOST_CHARACTERS_UNBROKEN
