"""A table in HTML as a grid, with its title, notes, spanning cells and colours."""

import re
from collections.abc import Mapping, Sequence
from itertools import product

from bs4 import Tag

from clearinglib.reporting.pages.blocks import Cell, Grid, Head

Colours = Mapping[str, Mapping[str, str]]
"""By an element's id, its CSS properties."""

_NUMBER = re.compile(r"[-−+]?[$€£]?[-−]?(?:[1-9]\d{0,2}(?:,\d{3})+|[1-9]\d*|0|(?=\.))(?:\.\d+)?(?:e[-+]?\d+)?%?")
_RULE = re.compile(r"([^{}]+)\{([^{}]*)\}")
_WIDEST_SPAN = 1000


def colours_by_id(css: str) -> Colours:
    """A Styler gives each cell an id, and styles it by that."""
    found: dict[str, dict[str, str]] = {}
    for selectors, body in _RULE.findall(css):
        for selector in map(str.strip, selectors.split(",")):
            if re.fullmatch(r"#[\w-]+", selector):
                found.setdefault(selector[1:], {}).update(_properties(body))
    return found


def _properties(body: str) -> dict[str, str]:
    pairs = (declaration.partition(":") for declaration in body.split(";"))
    return {name.strip().lower(): value.replace("!important", "").strip().lower() for name, _, value in pairs}


def _as_hex(colour: str) -> str:
    """Anything that is not plainly a colour is dropped, so no CSS of the analyst's reaches the page."""
    if not colour:
        return ""
    from PIL import ImageColor

    try:
        red, green, blue, *_ = ImageColor.getrgb(colour)
    except ValueError:
        return ""
    return "#" + "".join(f"{min(255, part):02x}" for part in (red, green, blue))


def number_in(text: str) -> float | None:
    """What a cell's text is as a figure. An id such as 004 is none."""
    if not any(map(str.isdigit, text)) or not _NUMBER.fullmatch(text):
        return None
    try:
        return float(re.sub(r"[^\d.e+-]", "", text.replace("−", "-")))
    except ValueError:
        return None


def _cell(tag: Tag, colours: Colours) -> Cell:
    style = {**colours.get(str(tag.get("id")), {}), **_properties(str(tag.get("style", "")))}
    fill, pen = _as_hex(style.get("background-color") or style.get("background", "")), _as_hex(style.get("color", ""))
    text, tone = " ".join(tag.get_text().split()), "strong" if style.get("font-weight") == "bold" else ""
    return Cell(text, number_in(text), tone, colours=(fill, pen) if fill or pen else (), across=_span(tag, "colspan"))


def _span(tag: Tag, name: str) -> int:
    written = str(tag.get(name, "1"))
    return min(max(1, int(written)), _WIDEST_SPAN) if written.isdecimal() else 1


def _laid_out(rows: Sequence[Tag], colours: Colours) -> list[list[Cell]]:
    """A cell that spans rows is repeated in each, so that they can be sorted and filtered."""
    found: dict[tuple[int, int], Cell] = {}
    for top, row in enumerate(rows):
        left = 0
        for tag in row.find_all(["th", "td"], recursive=False):
            while (top, left) in found:
                left += 1
            cell = _cell(tag, colours)
            for down, across in product(range(_span(tag, "rowspan")), range(cell.across)):
                found[top + down, left + across] = cell._replace(across=0) if across else cell
    width = max((column for _, column in found), default=-1) + 1
    return [[found.get((top, left), Cell("")) for left in range(width)] for top in range(len(rows))]


def _spans_all(row: Sequence[Cell]) -> bool:
    return row[0].across == len(row) > 1


def _head(headings: Sequence[Cell], cells: Sequence[Cell]) -> Head:
    """One label from a column's stacked headings. A column that holds only numbers is set to the right."""
    label = " ".join(dict.fromkeys(cell.text for cell in headings if cell.text))
    figures = [cell.sort for cell in cells if cell.text and cell.across == 1]
    return Head(label, "right" if figures and None not in figures else "left")


def _in_the_body(row: Sequence[Cell]) -> list[Cell]:
    """A row that spans the table names a group."""
    cells = [cell if cell.across else Cell("", across=0) for cell in row]
    if _spans_all(row):
        cells[0] = cells[0]._replace(tone="strong")
    return cells


def as_grid(table: Tag, colours: Colours) -> Grid:
    """Rows that span the whole of its head are its title, and those of its foot are its note."""
    tags = [row for row in table.find_all("tr") if row.find_parent("table") is table]
    titles, notes = [table.caption.get_text()] if table.caption else [], []
    headings, rows = list[list[Cell]](), list[list[Cell]]()
    for tag, row in zip(tags, _laid_out(tags, colours), strict=True):
        part = tag.parent.name if tag.parent else ""
        is_heading = part == "thead" or (not rows and not table.thead and not tag.find("td"))
        if is_heading and _spans_all(row):
            titles.append(row[0].text)
        elif is_heading:
            headings.append(row)
        elif part == "tfoot" and _spans_all(row):
            notes.append(row[0].text)
        else:
            rows.append(_in_the_body(row))
    width = max(map(len, [*headings, *rows]), default=1)
    heads = [_head([row[place] for row in headings], [row[place] for row in rows]) for place in range(width)]
    return Grid(". ".join(filter(None, titles)), heads, rows, " ".join(notes), is_analysts=True)
