"""Adds to a sheet's values what their formats and fonts say."""

import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime, time, timedelta
from functools import cache

from clearinglib.inputs.files.workbooks.markup import CELL, TRUE, Place, attributes_of, column_index
from clearinglib.inputs.files.workbooks.number_formats import Shows
from clearinglib.inputs.files.workbooks.rich_text import Run, read_runs
from clearinglib.inputs.files.workbooks.styles import Font, Style
from clearinglib.inputs.files.workbooks.values import Rows, value_at

_DRIFT = timedelta(milliseconds=20)
_STYLED_ROW = re.compile(rb'(<row [^>]*\bs="\d+"[^>]*(?<!/)>)(.*?)</row>', re.DOTALL)
_UNSTYLED_CELL = re.compile(CELL + rb'(?! s=")')


def apply_formats(rows: Rows, xml: bytes, styles: Sequence[Style]) -> None:
    """Wrap each number whose format says something, and give midnight back to each date that shows its time."""
    appliers = {}
    timed = set()
    for number, style in enumerate(styles):
        if style.number_format.shows is Shows.TIME:
            timed.add(number)
        elif not style.number_format.is_plain:
            appliers[number] = cache(style.number_format.apply)
    for place, number in _cells_in(xml, timed | appliers.keys()):
        value = value_at(rows, place)
        row, column = place
        if number in timed and type(value) is date:
            rows[row][column] = datetime.combine(value, time())
        elif number in timed and type(value) is datetime and not styles[number].number_format.shows_milliseconds:
            rows[row][column] = _without_drift(value)
        elif number in appliers and type(value) in (int, float):
            rows[row][column] = appliers[number](value)


def _without_drift(moment: datetime) -> datetime:
    """Return the whole second that a time shows, if it is only as far from it as filling down leaves one."""
    whole = (moment + _DRIFT).replace(microsecond=0)
    return whole if abs(moment - whole) <= _DRIFT else moment


def apply_fonts(rows: Rows, xml: bytes, styles: Sequence[Style], texts: Mapping[str, list[Run]]) -> set[Place]:
    """Put rich text in place of its tokens, and return the filled cells that are wholly struck through."""
    fonts = _telling_fonts(xml, styles)
    struck = {place for place, font in fonts.items() if font.struck and str(value_at(rows, place)).strip()}
    for row, column in _tokens_in(rows, texts):
        rows[row][column], is_struck = read_runs(texts[rows[row][column]], fonts.get((row, column), Font()))
        if is_struck:
            struck.add((row, column))
        else:
            struck.discard((row, column))
    return struck


def _telling_fonts(xml: bytes, styles: Sequence[Style]) -> dict[Place, Font]:
    """Each cell's font, where it is struck or raised. A cell with no style of its own takes its row's."""
    telling = {number: style.font for number, style in enumerate(styles) if style.font != Font()}
    if not telling:
        return {}
    fonts = {place: telling[number] for place, number in _cells_in(xml, set(telling))}
    for tag, cells in _STYLED_ROW.findall(xml):
        attributes = attributes_of(tag)
        font = telling.get(int(attributes["s"]))
        if font and attributes.get("customFormat") in TRUE:
            for column, row in _UNSTYLED_CELL.findall(cells):
                fonts[int(row) - 1, column_index(column)] = font
    return fonts


def _cells_in(xml: bytes, styles: set[int]) -> Iterator[tuple[Place, int]]:
    """Each cell that has one of these styles, and which. A cell that names none has the first."""
    if not styles:
        return
    pattern = rb' s="(%b)"' % b"|".join(b"%d" % number for number in sorted(styles))
    if 0 in styles:
        pattern = rb'(?:%b|(?! s="))' % pattern
    for cell in re.finditer(CELL + pattern, xml):
        column, row, number = cell.groups()
        yield (int(row) - 1, column_index(column)), int(number or 0)


def _tokens_in(rows: Rows, texts: Mapping[str, list[Run]]) -> Iterator[Place]:
    if not texts:
        return
    for row, cells in enumerate(rows):
        if texts.keys().isdisjoint(cells):
            continue
        for column, cell in enumerate(cells):
            if cell in texts:
                yield row, column
