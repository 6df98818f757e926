"""A sheet's values. Calamine is given the sheet in a small workbook made for it, and never sees the user's zip."""

import html
import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from datetime import datetime, time
from typing import Any

from python_calamine import CalamineWorkbook

from clearinglib.core.errors import refuse
from clearinglib.inputs import limits
from clearinglib.inputs.files.sheet import Broken
from clearinglib.inputs.files.workbooks.markup import CELL, Place, column_index
from clearinglib.inputs.files.workbooks.number_formats import Shows
from clearinglib.inputs.files.workbooks.styles import Style

_FILLED_COLUMN = re.compile(rb'<c r="([A-Z]++)[^>]*+(?<!/)><[^/]')
_FILLED_ROW = re.compile(rb'<c r="[A-Z]++(\d++)[^>]*+(?<!/)><[^/]')
_FORMULA = rb"<f\b[^>]*?(?:/>|>[^<]*</f>)\s*"
_ERROR = re.compile(CELL + rb'(?: s="\d+")? t="e"[^>/]*>(?:' + _FORMULA + rb")?<v>([^<]*)</v>")
_ISO_DATE = re.compile(CELL + rb'(?: s="(\d+)")? t="d"[^>/]*>(?:' + _FORMULA + rb")?<v>([^<]+)</v>")
_ANY_FORMULA = re.compile(rb"<f[ >]")
_UNCALCULATED = re.compile(CELL + rb"([^>/]*)>" + _FORMULA + rb"(<v ?/>|<v></v>)?\s*</c>")
_BUILTIN_FORMATS = {Shows.NUMBER: 0, Shows.DATE: 14, Shows.TIME: 22, Shows.DURATION: 46}
_RELATIONSHIPS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"

Rows = list[list[Any]]


def refuse_sprawl(xml: bytes, name: str) -> None:
    """Calamine fills the whole rectangle up to the last value, so one stray cell could exhaust memory."""
    width = max(map(column_index, set(_FILLED_COLUMN.findall(xml))), default=0) + 1
    height = max(map(int, set(_FILLED_ROW.findall(xml))), default=0)
    if width * height > limits.WORKBOOK_CELLS:
        raise refuse(name, f"It spans more than the limit of {limits.WORKBOOK_CELLS:,} cells. Delete any stray ones.")


def shell_for(strings: bytes, styles: Sequence[Style], from_1904: bool) -> dict[str, bytes | str]:
    """By name, every part of a workbook of one sheet, except that sheet. Its styles say only which are dates."""
    formats = "".join(f'<xf numFmtId="{_BUILTIN_FORMATS[style.number_format.shows]}"/>' for style in styles)
    link = '<Relationships><Relationship Id="rId1" Type="{}/{}" Target="{}"/></Relationships>'
    return {
        "_rels/.rels": link.format(_RELATIONSHIPS, "officeDocument", "xl/workbook.xml"),
        "xl/_rels/workbook.xml.rels": link.format(_RELATIONSHIPS, "worksheet", "worksheets/sheet1.xml"),
        "xl/workbook.xml": (
            f'<workbook xmlns:r="{_RELATIONSHIPS}"><workbookPr date1904="{from_1904:d}"/>'
            '<sheets><sheet name="Sheet1" sheetId="1" r:id="rId1"/></sheets></workbook>'
        ),
        "xl/styles.xml": f"<styleSheet><cellXfs>{formats}</cellXfs></styleSheet>",
        "xl/sharedStrings.xml": strings,
    }


def read_values(xml: bytes, shell: dict[str, bytes | str]) -> tuple[Rows, list[tuple[Place, Place]]]:
    """The rows from A1 on, and the corners of each merged range."""
    if b' t="e"' in xml:
        xml = _ERROR.sub(rb'<c r="\1\2">', xml)  # Calamine fails on the newer errors, such as #SPILL!
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for part, content in shell.items():
            archive.writestr(part, content)
        archive.writestr("xl/worksheets/sheet1.xml", xml)
    packed.seek(0)
    with packed, CalamineWorkbook.from_filelike(packed) as book:
        sheet = book.get_sheet_by_index(0)
    return sheet.to_python(skip_empty_area=False), sheet.merged_cell_ranges or []


def broken_cells(xml: bytes, uncalculated: bool) -> Iterator[tuple[Place, Broken]]:
    """Each cell that has no value, which Calamine shows as empty, and what it holds instead."""
    if b' t="e"' in xml:
        for column, row, error in _ERROR.findall(xml):
            yield (int(row) - 1, column_index(column)), Broken(html.unescape(error.decode()))
    if _ANY_FORMULA.search(xml):
        if uncalculated:
            xml = xml.replace(b"</f><v>0</v>", b"</f>")
        for column, row, attributes, value in _UNCALCULATED.findall(xml):
            if b' t="str"' in attributes and value and not uncalculated:
                continue  # it was calculated, and gave empty text
            yield (int(row) - 1, column_index(column)), Broken("a formula that Excel has not yet calculated")


def iso_dates(xml: bytes, styles: Sequence[Style]) -> Iterator[tuple[Place, Any]]:
    """Each date that is written out, as Strict Open XML does, in the form that its serial number would have."""
    if b' t="d"' not in xml:
        return
    dates_only = {number for number, style in enumerate(styles) if style.number_format.shows is Shows.DATE}
    for column, row, style, text in _ISO_DATE.findall(xml):
        try:
            moment = datetime.fromisoformat(text.decode().removesuffix("Z"))  # the sheet shows no zone
        except ValueError:
            continue  # a time of day or a duration, which Calamine reads
        place = (int(row) - 1, column_index(column))
        if moment.time() == time() and (int(style or 0) in dates_only or b"T" not in text):
            yield place, moment.date()
        else:
            yield place, moment


def put(rows: Rows, place: Place, value: Any) -> None:
    """Set a cell, which may lie beyond the last one that Calamine saw."""
    row, column = place
    while len(rows) <= row:
        rows.append([])
    while len(rows[row]) <= column:
        rows[row].append("")
    rows[row][column] = value


def value_at(rows: Rows, place: Place) -> Any:
    """A cell's value, which is blank beyond the last one."""
    row, column = place
    if row < len(rows) and column < len(rows[row]):
        return rows[row][column]
    return ""
