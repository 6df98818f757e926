"""Opens an xlsx workbook, within its limits, for calamine and openpyxl to read."""

import io
import warnings
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property

import openpyxl
from openpyxl.styles.stylesheet import Stylesheet
from openpyxl.xml.functions import fromstring
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from clearinglib.core.errors import InputError, refuse
from clearinglib.inputs import limits
from clearinglib.inputs.files.sheet import Sheet
from clearinglib.inputs.files.workbooks.worksheet import SheetReader, survey_sheet

# How an .xls begins, and also an xlsx that is encrypted.
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_STYLES = "xl/styles.xml"

# What is replaced in openpyxl's copy of a workbook. No value is taken from these bytes.
_REPLACED_FOR_OPENPYXL = {
    # It finds no sheet under the namespaces of Strict Open XML.
    b"purl.oclc.org/ooxml/spreadsheetml": b"schemas.openxmlformats.org/spreadsheetml/2006",
    b"purl.oclc.org/ooxml/officeDocument": b"schemas.openxmlformats.org/officeDocument/2006",
    # It cannot tell a formula whose result is empty text from one that has no result.
    b"<v></v>": b"<v>0</v>",
    b"<v/>": b"<v>0</v>",
    b"<v />": b"<v>0</v>",
    # It makes an object for each cell of a merged range, however large. Calamine lists the ranges instead.
    b"<mergeCells": b"<unread",
    b"</mergeCells": b"</unread",
}


class Workbook:
    """An open xlsx file.

    `titles` lists its worksheets in order, and `hidden` holds the titles of those that are hidden or very hidden.
    """

    def __init__(self, name: str, data: bytes) -> None:
        if data.startswith(_COMPOUND_FILE):
            raise refuse(name, "It is an old .xls workbook, or has a password. Save it again as .xlsx, with none.")
        self.name = name
        self._sheets: dict[str, Sheet] = {}
        with _refusing_damage(name):
            parts = _unzip(name, data)
            self._openpyxl_copy = _zip({path: _adapt_for_openpyxl(content) for path, content in parts.items()})
            # openpyxl takes this flag to be set wherever a workbook does not mention it.
            self._mentions_recalculation = any(b"fullCalcOnLoad" in content for content in parts.values())
            # Without the styles calamine gives every number as it is stored, and NumberFormat alone says what it is.
            styles = parts.pop(_STYLES, None)
            self._format_codes = _read_format_codes(styles)
            self._values = CalamineWorkbook.from_filelike(io.BytesIO(_zip(parts)))
        worksheets = [sheet for sheet in self._values.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        self.titles = [sheet.name for sheet in worksheets]
        self.hidden = {sheet.name for sheet in worksheets if sheet.visible != SheetVisibleEnum.Visible}

    def sheet(self, title: str) -> Sheet:
        """Return a worksheet's cells, with Broken in each one that holds no usable value."""
        if title not in self._sheets:
            with _refusing_damage(self.name):
                self._sheets[title] = self._read_sheet(title)
        return replace(self._sheets[title], notes=[])  # each caller adds its own notes

    def _read_sheet(self, title: str) -> Sheet:
        name = f"{self.name}, sheet {title}"
        # This comes first because it enforces the limit on cells, before either library holds the sheet in memory.
        survey = survey_sheet(self._streamed[title], name, self._format_codes)
        values = self._values.get_sheet_by_name(title)
        reader = SheetReader(values.to_python(skip_empty_area=False), self._loaded[title])
        reader.mark_missing_values(survey.formulas_and_errors, self._awaits_calculation())
        reader.apply_styles(survey.number_formats)
        reader.fill_merged(values.merged_cell_ranges or [])
        return reader.to_sheet(name)

    def _awaits_calculation(self) -> bool:
        """Return whether the program that saved the workbook left its formulas for Excel to calculate."""
        calculation = self._loaded.calculation
        return self._mentions_recalculation and calculation is not None and bool(calculation.fullCalcOnLoad)

    @cached_property
    def _streamed(self) -> openpyxl.Workbook:
        """The workbook with its formulas, read a row at a time."""
        return openpyxl.load_workbook(io.BytesIO(self._openpyxl_copy), read_only=True, keep_links=False)

    @cached_property
    def _loaded(self) -> openpyxl.Workbook:
        """The workbook with its results, read whole. Only then does openpyxl give hidden rows and tables."""
        return openpyxl.load_workbook(io.BytesIO(self._openpyxl_copy), data_only=True, rich_text=True, keep_links=False)


@contextmanager
def _refusing_damage(name: str) -> Iterator[None]:
    """Turn any failure to read a workbook into a refusal that gives the cure."""
    try:
        with warnings.catch_warnings():
            # openpyxl warns of each feature that it would lose on saving, and nothing is saved.
            warnings.filterwarnings("ignore", module="openpyxl")
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl has no exception of its own for a malformed part
        message = "It is not an xlsx workbook, or is damaged or has a password. Save it again as .xlsx, with none."
        raise refuse(name, message) from error


def _unzip(name: str, data: bytes) -> dict[str, bytes]:
    """Return the parts of a workbook by their paths, and refuse it if they pass the limit on size."""
    too_large = refuse(name, f"Unzipped, it is above the limit of {limits.WORKBOOK_BYTES:,} bytes. Save it as CSV.")
    room = limits.WORKBOOK_BYTES
    parts = {}
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(item.file_size for item in archive.infolist()) > room:
            raise too_large
        for item in archive.infolist():
            if item.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise ValueError("Open XML allows no other compression, which zipfile would unpack without bound.")
            # A header may understate the size, and zipfile would stop there. So the bytes themselves are counted.
            item.file_size = 2 * limits.WORKBOOK_BYTES
            with archive.open(item) as stream:
                content = stream.read(room + 1)
            room -= len(content)
            if room < 0:
                raise too_large
            if item.filename.endswith(".xml") and b"<!ENTITY" in content:
                raise ValueError("Open XML allows no entities, which could swell a part past the limit.")
            parts[item.filename.replace("\\", "/")] = content
    return parts


def _zip(parts: Mapping[str, bytes]) -> bytes:
    """Return an uncompressed zip of these parts."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for path, content in parts.items():
            archive.writestr(path, content)
    return packed.getvalue()


def _adapt_for_openpyxl(content: bytes) -> bytes:
    for old, new in _REPLACED_FOR_OPENPYXL.items():
        content = content.replace(old, new)
    return content


def _read_format_codes(styles: bytes | None) -> set[str]:
    """Return the codes of the number formats that a workbook spells out."""
    if styles is None:
        return set()
    return set(Stylesheet.from_tree(fromstring(styles)).custom_formats.values())
