"""Fitting tables to the page: column widths, a smaller size, two halves side by side, or panels for the widest."""

import re
import unicodedata
from collections.abc import Iterator
from math import ceil
from typing import Any, NamedTuple

from clearinglib.render.html import Data

PAGE = 467
"""Points across the narrower paper, A4."""
_SIZES = (8.5, 7.7, 7.1)
_PADDING, _BAR, _MARK, _GUTTER = 9, 52, 17, 7
_BREAKS = re.compile(r"[\s/\u2e80-\uffff]")
_CHIPS = ("good", "bad", "warn")
_BLANK = ["", None, "", None]


class Width(NamedTuple):
    """In points: what a column cannot do without, and what it needs for no cell to wrap."""

    least: float
    most: float


def _ems(text: str) -> float:
    if text.isascii() and not text.isupper():
        return 0.485 * len(text) - 0.22 * (text.count(",") + text.count(".")) + 0.33 * text.count("m") + 0.3
    return sum(1.0 if unicodedata.east_asian_width(c) in "WF" else 0.58 if c.isupper() else 0.48 for c in text)


def _cell_ems(cell: list[Any]) -> float:
    return _ems(cell[0]) * (0.9 if cell[2] == "hash" else 1) + (cell[2] in _CHIPS)


def _width(grid: Data, index: int, size: float) -> Width:
    label, align = grid["heads"][index]
    cells = [row[index] for row in (*grid["rows"], grid["total"]) if row]
    text = max(map(_cell_ems, cells), default=0)
    line, word = (max(map(_ems, parts), default=0) * 0.97 for parts in (label.split("\n"), label.split()))
    padding = _PADDING + _BAR * any(cell[3] is not None for cell in cells)
    if align == "mark":
        return Width(_MARK, _MARK)
    if align != "left":
        return Width(
            max(text, min(word, 10)) * size + padding,
            max(text, word if align == "center" else min(line, 12)) * size + padding,
        )
    padding += _GUTTER * (index > 0 and grid["heads"][index - 1][1] == "right")
    rigid = max((_cell_ems(cell) for cell in cells if cell[2] in ("hash", *_CHIPS)), default=0)
    longest = max((_ems(part) for cell in cells for part in _BREAKS.split(cell[0]) if len(part) < 24), default=0)
    least = max(text if text <= 12 else 9 if index else 12, rigid, longest, min(word, 9)) * size + padding
    return Width(least, max(least, max(text, line) * size + padding))


def _share(widths: list[Width], room: float, aligns: list[str]) -> list[float]:
    """Give each column its least. Those that want a little more are served first, and any spare room is spread."""
    points = [width.least for width in widths]
    wants = sorted((width.most - width.least, index) for index, width in enumerate(widths) if width.most > width.least)
    for served, (want, index) in enumerate(wants):
        fair = want**0.6 / sum(other**0.6 for other, _ in wants[served:])
        points[index] += min(want, max(0, room - sum(points)) * fair)
    spare = max(0, room - sum(points))
    name = aligns.index("left") if "left" in aligns[:2] else 0
    first = min(spare / 2, max(0, 130 - points[name]))
    weights = [0 if index < name else 0.25 if align == "mark" else 1 for index, align in enumerate(aligns)]
    return [
        point + first * (index == name) + (spare - first) * weights[index] / sum(weights)
        for index, point in enumerate(points)
    ]


def _panels(widths: list[Width], rows: list[list[Any]]) -> list[list[int]]:
    """Columns split about evenly. Each panel repeats the first columns, as many as it takes to tell the rows apart."""
    if sum(width.least for width in widths) <= PAGE:
        return [list(range(len(widths)))]
    telling = (n for n in (1, 2, 3) if len({tuple(cell[0] for cell in row[:n]) for row in rows}) == len(rows))
    count = next((n for n in telling if sum(width.least for width in widths[:n]) < PAGE / 2), 1)
    rest = [width.least for width in widths[count:]]
    room = max(PAGE / 3, PAGE - sum(max(width.least, min(width.most, 150 / count)) for width in widths[:count]))
    room = min(room, sum(rest) / max(1, ceil(sum(rest) / room)) + max(rest, default=0))
    panels = [list(range(count))]
    for index in range(count, len(widths)):
        if len(panels[-1]) > count and sum(widths[i].least for i in (*panels[-1][count:], index)) > room:
            panels.append(list(range(count)))
        panels[-1].append(index)
    return panels


def _in_halves(grid: Data, widths: list[Width]) -> Data:
    half, count = ceil(len(grid["rows"]) / 2), len(widths)
    right = [*grid["rows"][half:], [_BLANK] * count]
    points = _share(widths, PAGE / 2 - 8, [align for _, align in grid["heads"]])
    rows = [[*a, _BLANK, *b] for a, b in zip(grid["rows"][:half], right, strict=False)]
    heads = [*grid["heads"], ["", "gap"], *grid["heads"]]
    return grid | {"heads": heads, "rows": rows, "widths": [*points, 16, *points], "size": _SIZES[0], "whole": True}


def fit(grid: Data) -> Iterator[Data]:
    for size in _SIZES:
        widths = [_width(grid, index, size) for index in range(len(grid["heads"]))]
        if (
            sum(min(w.most, w.least + 25 * (head[1] == "left")) for w, head in zip(widths, grid["heads"], strict=True))
            <= PAGE
        ):
            break
    if (
        16 < len(grid["rows"]) <= 72
        and not grid["total"]
        and not grid["cut"]
        and sum(w.most for w in widths) <= PAGE * 0.56
        and sum(w.least for w in widths) < PAGE * 0.48
    ):
        yield _in_halves(grid, widths)
        return
    panels = _panels(widths, grid["rows"])
    for number, panel in enumerate(panels, 1):
        rows = [[row[index] for index in panel] for row in grid["rows"]]
        total = [grid["total"][index] for index in panel] if grid["total"] else []
        yield grid | {
            "title": grid["title"] + f" (part {number} of {len(panels)})" * (len(panels) > 1 and bool(grid["title"])),
            "heads": [grid["heads"][index] for index in panel],
            "rows": rows,
            "total": total if any(cell[0] for cell in total[1:]) else [],
            "widths": _share([widths[index] for index in panel], PAGE, [grid["heads"][index][1] for index in panel]),
            "size": size,
            "whole": len(rows) <= 13 and sum(len(cell[0]) for row in rows for cell in row) < 1800,
        }
