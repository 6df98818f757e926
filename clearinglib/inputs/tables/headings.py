"""Finding a table's headings, in one row or several, and any unit, currency or time zone that they give."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from statistics import median_low
from typing import Any

from clearinglib.core.errors import Problem, nearest, quoted
from clearinglib.core.trace import Source
from clearinglib.inputs.tables import units
from clearinglib.inputs.tables.dates import zone_in, zone_named
from clearinglib.inputs.tables.figures import without_marks
from clearinglib.inputs.tables.known import COLUMNS
from clearinglib.inputs.tables.schema import AMOUNTS, FIGURES, Column, Schema, Type

Row = Sequence[Any]
_BEFORE_SUFFIX = re.compile(r"[\s_,(\[$€£¥]")
_FOOTNOTE_MARK = re.compile(r"[(\[]\s?(?:[a-z]|\d\d?|[ivx]+)\s?[)\]]|[*†‡]+", re.IGNORECASE)
_MOST_ROWS = 3
_CLOSE_TO_REQUIRED = 0.6
_CLOSE_TO_OPTIONAL = 0.84
"""How alike a heading must be to pass for a misspelling. An optional column may really be absent, so it takes more."""


@lru_cache(maxsize=4096)
def squeeze(text: str) -> str:
    """Return a heading or file name without its case, spaces, punctuation and footnote marks."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", without_marks(text)).casefold())


@dataclass(frozen=True)
class Heading:
    """Where one column is, and what its heading says besides its name."""

    index: int
    text: str
    scale: int | None = None
    zone: str = ""
    currency: str = ""


@dataclass(frozen=True)
class Wanted:
    """A table, with the user's own headings for its columns and those that they know are not read."""

    schema: Schema
    mapped: Mapping[str, str] = field(default_factory=dict)
    ignore: Sequence[str] = ()

    def ignores(self, text: str, twins: Collection[str]) -> bool:
        """Return whether `ignore` lists this heading."""
        alike = [listed for listed in self.ignore if (squeeze(text) or text) == (squeeze(listed) or listed)]
        return any(not _is_its_twin(text, listed, twins) for listed in alike)


def _twins_in(texts: Sequence[str]) -> set[str]:
    """Return, squeezed, each heading that stands both with and without a `#`, as `Firm #` beside `Firm`."""
    numbered = {squeeze(text) for text in texts if "#" in text}
    return numbered & {squeeze(text) for text in texts if "#" not in text}


def _is_its_twin(text: str, wanted: str, twins: Collection[str]) -> bool:
    """Return whether a heading is the other of two that differ only by a `#`."""
    return squeeze(text) in twins and ("#" in text) != ("#" in wanted)


@dataclass
class Header:
    """The headings, matched to a table's columns. Rows are counted from zero."""

    rows: range
    columns: dict[str, Heading] = field(default_factory=dict)
    unread: dict[int, str] = field(default_factory=dict)
    """By index, each heading that is no column's, and that `ignore` does not list."""
    ignored: dict[int, str] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)

    @property
    def merit(self) -> int:
        """Higher for headings that make more sense."""
        return len(self.columns) - len(self.problems)

    def at(self, file: str, column: str) -> str:
        """Return the place of a problem with a heading."""
        return Source(file, self.rows[0] + 1).at(column)


def _read_heading(index: int, text: str, column: Column) -> Heading:
    """Return a heading with any unit, currency or zone that it gives for a column of this type."""
    if column.type in AMOUNTS:
        return Heading(index, text, units.unit_in(text), currency=units.currency_in(text))
    if column.type in (Type.TIME, Type.DATE):
        return Heading(index, text, zone=zone_in(text))
    if column.type in FIGURES and units.hints_at_a_unit(text):
        return Heading(index, text, units.unit_in(text))
    return Heading(index, text)


def _may_follow(suffix: str, column: Column) -> bool:
    """Return whether these words may follow the column's name: a unit, `(Y/N)`, a time zone or a footnote's mark."""
    if _FOOTNOTE_MARK.fullmatch(suffix):
        return True
    if column.type in AMOUNTS:
        return units.unit_named(_FOOTNOTE_MARK.sub("", suffix)) is not None and bool(suffix.strip("()[] ,"))
    if column.type is Type.FLAG:
        return squeeze(suffix) in ("yn", "yesno", "truefalse")
    if column.type is Type.TIME:
        bare = re.sub(r"(?i)^in | time$", "", suffix.strip("()[]"))
        return zone_named(bare) is not None or zone_named(zone_in(f"{bare} time")) is not None
    return False


def _match(index: int, text: str, column: Column, user_heading: str | None) -> Heading | None:
    """Return the heading if its text is the column's name, or the user's own, perhaps with something after it."""
    wanted = squeeze(user_heading or column.name)
    text = unicodedata.normalize("NFKC", without_marks(text))
    if squeeze(text) == wanted and (user_heading or column.type is Type.SHARE or not text.endswith(("%", "%)"))):
        return _read_heading(index, text, column)
    for gap in _BEFORE_SUFFIX.finditer(text[:200]):
        name = text[: gap.start()]
        suffix = text[gap.start() :].strip(" _,\n")
        if suffix and squeeze(name) == wanted and _may_follow(suffix, column):
            return _read_heading(index, text, column)
    return None


def _first_match(
    index: int, texts: Sequence[str], wanted: Wanted, twins: Collection[str]
) -> tuple[str, Heading] | None:
    """Return the column that a heading names, trying the user's own names before ours.

    `texts` are the ways to read that heading.
    """
    for column in sorted(wanted.schema.columns, key=lambda column: column.name not in wanted.mapped):
        user_heading = wanted.mapped.get(column.name)
        for text in texts:
            if not squeeze(text).startswith(squeeze(user_heading or column.name)):
                continue
            if _is_its_twin(text, user_heading or column.name, twins):
                continue
            if heading := _match(index, text, column, user_heading):
                return column.name, heading
    return None


def _text(row: Row, index: int) -> str:
    return str(row[index]).strip() if index < len(row) else ""


def _spanning_text(row: Row, index: int) -> str:
    """Return the nearest text at or left of a cell. A heading over several columns is written in the first."""
    for place in reversed(range(index + 1)):
        if text := _text(row, place):
            return text
    return ""


def _is_aside(text: str) -> bool:
    """Return whether text is a unit, a zone or a footnote's mark, which describes a column without naming it."""
    if _FOOTNOTE_MARK.fullmatch(text) or zone_named(text.strip("()[] ")):
        return True
    return units.unit_named(text) is not None and not units.is_a_lone_letter(text)


def _spellings(stack: Sequence[Row], index: int) -> list[str]:
    """Return the ways to read a column's heading: from all its rows together, and from the lowest that names it."""
    top, *lower = (_text(row, index) for row in stack)
    if not top and not all(map(_is_aside, filter(None, lower))):
        top = _spanning_text(stack[0], index)
    words = [text for text in dict.fromkeys([top, *lower]) if text and not _FOOTNOTE_MARK.fullmatch(text)]
    if len(words) < 2:
        return words or [top]
    asides = list(filter(_is_aside, words))
    names = [text for text in words if text not in asides]
    return [" ".join([*names, *asides]), " ".join([*names[-1:], *asides])]


def _read_stack(rows: range, head: Sequence[Row], file: str, wanted: Wanted) -> Header:
    """Match the headings in these rows, read together, to the table's columns."""
    header = Header(rows)
    stack = head[rows.start : rows.stop]
    spellings = [_spellings(stack, index) for index in range(max(map(len, stack)))]
    twins = _twins_in([texts[-1] for texts in spellings])
    for index, texts in enumerate(spellings):
        if not texts[0]:
            continue
        match = _first_match(index, texts, wanted, twins)
        is_mapped = match is not None and match[0] in wanted.mapped
        if any(wanted.ignores(text, twins) for text in texts) and not is_mapped:
            header.ignored[index] = texts[0]
        elif match is None:
            header.unread[index] = texts[0]
        else:
            name, heading = match
            if name in header.columns:
                message = "Two columns have this heading. Rename or remove one."
                header.problems.append(Problem(header.at(file, name), message))
            header.columns[name] = _with_unit_above(heading, texts[0])
    return header


def _with_unit_above(heading: Heading, whole: str) -> Heading:
    """Return a heading with what its upper rows say, as when `Current` is matched alone under `Fund ($000)`."""
    scale = heading.scale or units.unit_in(whole)
    zone = heading.zone or zone_in(whole)
    currency = heading.currency or units.currency_in(whole)
    return Heading(heading.index, whole, scale, zone, currency)


def _could_be_headings(row: Row) -> bool:
    """Return whether a row could be headings: it has words, and no figure or date."""
    cells = [cell for cell in row if str(cell).strip()]
    for cell in cells:
        if not isinstance(cell, str) or (re.search(r"^\W*\d", cell) and not _is_aside(cell)):
            return False
    return bool(cells)


def _continues_below(header: Header, head: Sequence[Row], schema: Schema) -> bool:
    """Return whether the row below is more headings, having nothing of its own where data must have a name."""
    if header.rows.stop >= len(head) or not _could_be_headings(head[header.rows.stop]):
        return False
    above = head[header.rows[-1]]
    below = head[header.rows.stop]
    labels = [column.name for column in schema.columns if column.required and column.type not in FIGURES]
    indices = [header.columns[name].index for name in labels if name in header.columns]
    for index in indices:
        text = _text(below, index)
        if text not in ("", _text(above, index)) and not _FOOTNOTE_MARK.fullmatch(text):
            return False
    return bool(indices)


def _headers_from(first: int, head: Sequence[Row], file: str, wanted: Wanted) -> Header:
    """Return the headings that start in this row.

    Another row joins them if it plainly must, or if it makes more match.
    """
    header = _read_stack(range(first, first + 1), head, file, wanted)
    while len(header.rows) < _MOST_ROWS and header.rows.stop < len(head) and _could_be_headings(head[header.rows.stop]):
        longer = _read_stack(range(first, header.rows.stop + 1), head, file, wanted)
        alone = _read_stack(range(header.rows.stop, header.rows.stop + 1), head, file, wanted)
        if not _continues_below(header, head, wanted.schema) and longer.merit <= max(header.merit, alone.merit):
            break
        header = longer
    return header


def required(schema: Schema) -> list[str]:
    """Return the names of the columns that a table must have."""
    return [column.name for column in schema.columns if column.required]


def _filled(row: Row) -> list[int]:
    return [index for index in range(len(row)) if _text(row, index)]


def _find_source_heading_row(head: Sequence[Row], declared: Schema) -> int | None:
    """Return the row of a source's headings.

    It is the first with every column that the settings name, or else the first that is as full as the rows below.
    """
    names = {squeeze(column.name) for column in declared.columns}
    for place, row in enumerate(head):
        if names and names <= {squeeze(str(cell)) for cell in row}:
            return place
    filled = [_filled(row) for row in head]
    for place, indices in enumerate(filled):
        below = [row for row in filled[place + 1 :] if row]
        if not indices or not below:
            continue
        stands_apart = not filled[place + 1] and len(indices) <= 2 <= len(below)
        is_a_title = stands_apart or _text(head[place], indices[0]).endswith(":")
        width = len(indices)
        if width > 1 and indices[0] > below[0][0]:  # The corner of a grid may be empty.
            width += 1
        if not is_a_title and width >= max(median_low(map(len, below)), min(2, len(below[0]))):
            return place
    return next((place for place in reversed(range(len(head))) if filled[place]), None)


def _read_source_header(head: Sequence[Row], declared: Schema) -> Header:
    """Return a source's headings, each under a name that no other has.

    One that is blank or repeated takes in the heading above it, and failing that its column's number.
    """
    place = _find_source_heading_row(head, declared)
    if place is None:
        return Header(range(1))
    above = head[place - 1] if place else ()
    indices = sorted({index for row in head[place:] for index in _filled(row)})
    names = {index: " ".join(_text(head[place], index).removesuffix(" 00:00:00").split()) for index in indices}
    alike = Counter(name.casefold() for name in names.values())
    for index, name in names.items():
        if not name:
            names[index] = _text(above, index) if len(_filled(above)) > 1 else ""
        elif alike[name.casefold()] > 1:
            names[index] = f"{_spanning_text(above, index)} {name}".strip()
    alike = Counter(name.casefold() for name in names.values())
    header = Header(range(place, place + 1))
    for index, name in names.items():
        if not name or alike[name.casefold()] > 1:
            name = f"{name or 'column'} {index + 1}"
        header.columns[name] = Heading(index, name)
    return header


def find_header(head: Sequence[Row], file: str, wanted: Wanted) -> Header:
    """Return the first headings that name the most of the table's columns."""
    if wanted.schema.is_a_source:
        return _read_source_header(head, wanted.schema)
    best = Header(range(1))
    for first, row in enumerate(head):
        if not any(isinstance(cell, str) and cell.strip() for cell in row):
            continue
        header = _headers_from(first, head, file, wanted)
        if len(header.columns) > len(best.columns):
            best = header
        if len(best.columns) > 1 and best.columns.keys() >= set(required(wanted.schema)):
            break
    return best


def _misspelling(name: str, column: Column, header: Header, schema: Schema) -> str | None:
    """Return an unread heading that is close to the wanted one, and is not the name of another column."""
    bare = {squeeze(re.sub(r"[(\[].*", "", text)): text for text in reversed(header.unread.values())}
    our_names = COLUMNS.get(schema.name, [other.name for other in schema.columns])
    other_names = set(map(squeeze, our_names)) - {squeeze(name)}
    cutoff = _CLOSE_TO_REQUIRED if column.required else _CLOSE_TO_OPTIONAL
    near = nearest(squeeze(name), bare.keys() - other_names, cutoff)
    return None if near is None else bare[near]


def missing_columns(header: Header, file: str, wanted: Wanted) -> Iterator[Problem]:
    """Yield a problem for each required column that is missing, and each optional one that may be misspelt."""
    schema = wanted.schema
    if not header.columns:
        cure = f"Start it with: {', '.join(required(schema))}; or map yours with `columns`."
        yield Problem(file, f"No row of headings was found. {cure}")
        return
    for column in schema.columns:
        if column.name in header.columns or column.advisory or (column.general and column.name not in wanted.mapped):
            continue
        name = wanted.mapped.get(column.name, column.name)
        mapping = f"`columns: {{{schema.name}: {{{column.name}: its heading}}}}`"
        if near := _misspelling(name, column, header, schema):
            message = f"There is no such column, but {quoted(near)} is close. Rename that, or map it with {mapping}."
            yield Problem(header.at(file, column.name), message)
        elif column.required or column.name in wanted.mapped:
            message = f"The column {quoted(name)} is missing. Add it, or map yours with {mapping}."
            yield Problem(header.at(file, column.name), message)
