"""An output in HTML as blocks, in its own order. No script, style or remote picture reaches the report."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby, product

from bs4 import BeautifulSoup, Tag
from bs4.element import NavigableString, PageElement, PreformattedString
from PIL import ImageColor

from clearinglib.render.origins import WHAT_IF_CLASS
from clearinglib.reporting.pages.blocks import Block, Cell, Code, Grid, Head, Heading, Items, Picture, Span, Text, gap

Styles = Mapping[str, Mapping[str, str]]
"""The CSS properties of each element, by its id."""

_SPAN_STYLES = {
    **dict.fromkeys(("b", "strong"), "strong"),
    **dict.fromkeys(("i", "em"), "emph"),
    **dict.fromkeys(("s", "del", "strike"), "strike"),
    "sup": "raised",
    "code": "code",
}
_NEEDS_A_BROWSER = ("script", "iframe", "canvas", "svg", "video", "audio", "object", "embed")
_HEADINGS = ("h1", "h2", "h3", "h4", "h5", "h6")
_APART = ("table", "p", "div", "ul", "ol", "pre", "img", "blockquote", "section", "details", *_HEADINGS)
_EMBEDDED = re.compile(r"data:(image/(?:png|jpeg|gif|svg\+xml));base64,([\w+/=\s]+)")
_NUMBER = re.compile(r"[-−+]?[$€£]?[-−]?(?:[1-9]\d{0,2}(?:,\d{3})+|[1-9]\d*|0|(?=\.))(?:\.\d+)?(?:e[-+]?\d+)?%?")
_CSS_RULE = re.compile(r"([^{}]+)\{([^{}]*)\}")
_WIDEST_SPAN = 1000
AS_A_PICTURE = "Display it as a picture, such as a Matplotlib figure, a PNG or an SVG, or tag its cell `live`."


def from_html(source: str) -> Iterator[Block]:
    """Yield HTML as blocks. What only a browser could draw leaves a gap."""
    soup = BeautifulSoup(source, "html.parser")
    styles = read_styles(" ".join(tag.get_text() for tag in soup.find_all("style")))
    needs_a_browser = soup.find(_NEEDS_A_BROWSER) is not None
    # The report gives a what-if a note of its own.
    for tag in soup.select(", ".join(["style", "head", f"p.{WHAT_IF_CLASS}", *_NEEDS_A_BROWSER])):
        tag.extract()
    yield from _read_children(soup, styles)
    if needs_a_browser:
        yield gap("content that only a browser can draw", AS_A_PICTURE)


def _stands_apart(element: PageElement) -> bool:
    return isinstance(element, Tag) and (element.name in _APART or element.find(_APART) is not None)


def _read_children(parent: Tag, styles: Styles) -> Iterator[Block]:
    for stands_apart, elements in groupby(parent.children, _stands_apart):
        if stands_apart:
            for tag in elements:
                assert isinstance(tag, Tag)
                yield from _read_block(tag, styles)
        elif spans := _read_paragraph(list(elements)):
            yield Text(spans)


def _read_block(tag: Tag, styles: Styles) -> Iterator[Block]:
    if tag.name == "table" and tag.find(["th", "td"]):
        yield read_table(tag, styles)
    elif tag.name in _HEADINGS:
        yield Heading(" ".join(tag.get_text().split()), 2)
    elif tag.name in ("ul", "ol") and not tag.find(["table", "img"]):
        items = [_read_paragraph([item]) for item in tag.find_all("li", recursive=False)]
        markers = [f"{number}." if tag.name == "ol" else "•" for number in range(1, len(items) + 1)]
        yield Items(items, "", markers, [0] * len(items))
    elif tag.name == "pre":
        yield Code(tag.get_text())
    elif tag.name == "img":
        yield _read_picture(tag)
    else:
        yield from _read_children(tag, styles)


def _read_picture(tag: Tag) -> Block:
    if embedded := _EMBEDDED.fullmatch(str(tag.get("src", ""))):
        return Picture(embedded[1], "".join(embedded[2].split()), str(tag.get("alt") or "Figure"))
    return gap("a picture that is only linked to", "Display the file itself, with IPython's `Image`.")


def _read_paragraph(elements: list[PageElement]) -> list[Span]:
    spans: list[Span] = []
    for element in elements:
        spans += _read_spans(element, "")
    if not any(span.text.strip() for span in spans):
        return []
    spans[0] = spans[0]._replace(text=spans[0].text.lstrip(" "))
    return spans


def _read_spans(element: PageElement, style: str) -> Iterator[Span]:
    if isinstance(element, Tag):
        if element.name in ("br", "li") and element.previous_sibling:
            yield Span("\n" if element.name == "br" else " ")
        for child in element.children:
            yield from _read_spans(child, _SPAN_STYLES.get(element.name, style))
    elif isinstance(element, NavigableString) and not isinstance(element, PreformattedString):
        yield Span(re.sub(r"\s+", " ", element), style)


def read_styles(css: str) -> Styles:
    """Return the properties that a style sheet gives by id, which is how a pandas Styler styles each cell."""
    styles: dict[str, dict[str, str]] = {}
    for selectors, body in _CSS_RULE.findall(css):
        for selector in map(str.strip, selectors.split(",")):
            if re.fullmatch(r"#[\w-]+", selector):
                styles.setdefault(selector[1:], {}).update(_read_properties(body))
    return styles


def _read_properties(body: str) -> dict[str, str]:
    properties = {}
    for declaration in body.split(";"):
        name, _, value = declaration.partition(":")
        properties[name.strip().lower()] = value.replace("!important", "").strip().lower()
    return properties


def _as_hex(colour: str) -> str:
    """Return a colour as `#rrggbb`. Anything else is dropped, so that no CSS of the analyst's reaches the page."""
    if not colour:
        return ""
    try:
        red, green, blue, *_ = ImageColor.getrgb(colour)
    except ValueError:
        return ""
    return "#" + "".join(f"{min(255, part):02x}" for part in (red, green, blue))


def number_in(text: str) -> float | None:
    """Return the number that a cell's text is, if it is one. An id such as 004 is not."""
    if not any(map(str.isdigit, text)) or not _NUMBER.fullmatch(text):
        return None
    try:
        return float(re.sub(r"[^\d.e+-]", "", text.replace("−", "-")))
    except ValueError:
        return None


def _read_cell(tag: Tag, styles: Styles) -> Cell:
    style = {**styles.get(str(tag.get("id")), {}), **_read_properties(str(tag.get("style", "")))}
    fill = _as_hex(style.get("background-color") or style.get("background", ""))
    pen = _as_hex(style.get("color", ""))
    colours = (fill, pen) if fill or pen else ()
    text = " ".join(tag.get_text().split())
    tone = "strong" if style.get("font-weight") == "bold" else ""
    return Cell(text, number_in(text), tone, colours=colours, across=_read_span_count(tag, "colspan"))


def _read_span_count(tag: Tag, name: str) -> int:
    written = str(tag.get(name, "1"))
    return min(max(1, int(written)), _WIDEST_SPAN) if written.isdecimal() else 1


def _lay_out_cells(rows: Sequence[Tag], styles: Styles) -> list[list[Cell]]:
    """Return a table's cells row by row. One that spans rows is repeated in each, so that they can be sorted."""
    by_place: dict[tuple[int, int], Cell] = {}
    for top, row in enumerate(rows):
        left = 0
        for tag in row.find_all(["th", "td"], recursive=False):
            while (top, left) in by_place:
                left += 1
            cell = _read_cell(tag, styles)
            for down, across in product(range(_read_span_count(tag, "rowspan")), range(cell.across)):
                by_place[top + down, left + across] = cell._replace(across=0) if across else cell
    width = max((column for _, column in by_place), default=-1) + 1
    return [[by_place.get((top, left), Cell("")) for left in range(width)] for top in range(len(rows))]


def _spans_all(row: Sequence[Cell]) -> bool:
    return row[0].across == len(row) > 1


def _make_head(headings: Sequence[Cell], cells: Sequence[Cell]) -> Head:
    """Join a column's stacked headings into one. A column that holds only numbers is set to the right."""
    label = " ".join(dict.fromkeys(cell.text for cell in headings if cell.text))
    figures = [cell.sort for cell in cells if cell.text and cell.across == 1]
    return Head(label, "right" if figures and None not in figures else "left")


def _make_body_row(row: Sequence[Cell]) -> list[Cell]:
    """Empty the cells that another spans, and embolden a row that spans the table, since it names a group."""
    cells = [cell if cell.across else Cell("", across=0) for cell in row]
    if _spans_all(row):
        cells[0] = cells[0]._replace(tone="strong")
    return cells


def read_table(table: Tag, styles: Styles) -> Grid:
    """Return a table as a grid. Rows that span its whole head are its title, and those of its foot are its note."""
    tags = [row for row in table.find_all("tr") if row.find_parent("table") is table]
    titles = [table.caption.get_text()] if table.caption else []
    notes = []
    headings: list[list[Cell]] = []
    rows: list[list[Cell]] = []
    for tag, row in zip(tags, _lay_out_cells(tags, styles), strict=True):
        part = tag.parent.name if tag.parent else ""
        is_heading = part == "thead" or (not rows and not table.thead and not tag.find("td"))
        if is_heading and _spans_all(row):
            titles.append(row[0].text)
        elif is_heading:
            headings.append(row)
        elif part == "tfoot" and _spans_all(row):
            notes.append(row[0].text)
        else:
            rows.append(_make_body_row(row))
    width = max(map(len, [*headings, *rows]), default=1)
    heads = []
    for column in range(width):
        heads.append(_make_head([row[column] for row in headings], [row[column] for row in rows]))
    return Grid(". ".join(filter(None, titles)), heads, rows, " ".join(notes), is_analysts=True)
