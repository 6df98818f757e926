"""Telling, from its words alone, which rows may not be data: empty ones, headings, remarks, totals and averages."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from clearinglib.inputs.files.sheet import Cells, Sheet
from clearinglib.inputs.tables.cells import is_blank, without_text_formula
from clearinglib.inputs.tables.figures import without_marks
from clearinglib.inputs.tables.headings import Header
from clearinglib.inputs.tables.schema import FIGURES, Column, Schema
from clearinglib.inputs.tables.table import InputTable

Mask = NDArray[np.bool_]
Test = Callable[[Any], bool]
_TOTAL = r"(?:sub[- ]?|sous-)?totals?|totale|totaal|totaux|(?:zwischen|gesamt)?summe|gesamt|ergebnis|合計|小計|合计"
_GRAND = re.compile(r"(?:grand |overall )?(?:totals?|totale?|totaal|sum|Σ|(?:gesamt)?summe|gesamt|合計|合计)", re.I)
_PLAINLY_A_TOTAL = re.compile(
    rf"(?:.*[\s:(-])?(?:{_TOTAL})\)?|Σ|sub[- ]?totals?\b.*|(?:totals?|sum)(?: for| of| all| ?[-–:(]).*", re.I
)
_PERHAPS_A_TOTAL = re.compile(rf"\b(?:{_TOTAL}|sum|all|overall|combined|aggregate|net|together)\b", re.I)
_STATISTIC = re.compile(r"\b(average|avg|mean|median|min(?:imum)?|max(?:imum)?|largest|smallest|count)\b", re.I)
_INTRODUCTIONS = (
    r"(?:data )?sources?|(?:foot)?notes?|n\.?b|memo|remarks?|comments?|legend|key|disclaimer|contact|filters?|user|"
    r"(?:prepared|reviewed|approved|checked|generated|exported|extracted|printed|created|produced|run|updated)"
    r"(?: (?:by|on|at|from|date))?|(?:report|run|print) (?:date|time|id)|as (?:of|at)|"
    r"(?:row |record )?count|trailer|trl|number of \w+"
)
_REMARK = re.compile(rf"(?i:{_INTRODUCTIONS})(?:\.?:.*|\.?$| +[a-z\d].*)", re.DOTALL)
_PRINTERS_LINE = re.compile(
    r"page \d+( of \d+)?|end of (?:report|file|data|list).*|eof|[-=_*#~ ]{3,}|©.*|copyright .*|"
    r"\(?[\d,]+ (?:rows?|records?|lines?|items?|members?|firms?)\b.{0,20}|"
    r"(?:strictly |highly )?confidential(?:\W+.*)?|(?:for )?internal use.*",
    re.IGNORECASE | re.DOTALL,
)
_MEMO = re.compile(
    r"(?:memo|of which|thereof|o/w|less|plus|excluding|including|excl|incl|check|change|difference|variance|"
    r"(?:prior|previous|last) (?:day|week|month|quarter|year|period|review))(?:\W*| ?:.*|\.? (?-i:[a-z]).*)",
    re.IGNORECASE,
)
_FOOTNOTE = re.compile(r"(?:[*†‡§#]+|//|[(\[](?:\w|\d\d)[)\]]|(?:\d\d?|[a-z])[.)/] |[¹²³⁴-⁹]).*[^\W\d]{3}.*", re.DOTALL)
_SMALL_WORDS = re.compile(r"(?<![\w.&'’-])(?!(?:and|of|de|du|la|le|van|von|der|plc|et|y)\b)[a-z]{2,}\b")
_LOWER_CASE_WORDS_IN_PROSE = 2


def label_of(cell: Any) -> str:
    """Return a cell's words, without what dresses a label: `** Total: **`."""
    return without_marks(cell).strip(" \t*:.=-") if isinstance(cell, str) else ""


def in_any(table: InputTable, columns: Iterable[str], test: Test) -> Mask:
    """Return the rows in which any of these columns passes a test."""
    rows = np.zeros(len(table), bool)
    for column in columns:
        rows |= table.columns[column].matching(test)
    return rows


def in_all(table: InputTable, columns: Iterable[str], test: Test) -> Mask:
    """Return the rows in which every one of these columns passes a test."""
    rows = np.ones(len(table), bool)
    for column in columns:
        rows &= table.columns[column].matching(test)
        if not rows.any():
            break
    return rows


def raw_table(sheet: Sheet, schema: Schema, header: Header, header_row: int, columns: dict[str, Cells]) -> InputTable:
    """Return the columns below `header_row` as written, without the rows that are empty or repeat the headings."""
    for cells in columns.values():
        cells.values = list(map(without_text_formula, cells.values))
    first = header_row + 2  # A row's number counts from one, and `header_row` from zero.
    count = len(next(iter(columns.values())).codes)
    table = InputTable(schema, sheet.name, np.arange(first, first + count, dtype=np.int32), columns)
    return table.keeping(~(in_all(table, columns, is_blank) | _heading_rows(table, header, sheet.head)))


def _heading_rows(table: InputTable, header: Header, head: Sequence[Sequence[Any]]) -> Mask:
    """Return the lower rows of the headings, and their repeats where files were joined or pages were printed."""
    rows = table.numbers <= header.rows.stop
    for written in head[header.rows.start : header.rows.stop]:
        again = np.ones(len(table), bool)
        for name, heading in header.columns.items():
            text = str(written[heading.index]).strip() if heading.index < len(written) else ""
            again &= table.columns[name].matching(partial(_has_text, text))
            if not again.any():
                break
        rows |= again
    return rows


def _has_text(text: str, cell: Any) -> bool:
    return isinstance(cell, str) and cell.strip("\ufeff ") == text


def labels_and_figures(columns: Sequence[Column]) -> tuple[list[str], list[str]]:
    """Return the names of the columns that hold words or dates, and of those that hold figures."""
    labels = [column.name for column in columns if column.type not in FIGURES]
    return labels, [column.name for column in columns if column.name not in labels]


def is_plainly_a_total(cell: Any) -> bool:
    """Return whether a cell is like `Total`, `Banks total` or `Total for March`, and not `Total Return`."""
    return _PLAINLY_A_TOTAL.fullmatch(label_of(cell)) is not None


def is_a_grand_total(cell: Any) -> bool:
    """Return whether a cell is a label that claims the whole table."""
    return _GRAND.fullmatch(label_of(cell)) is not None


def is_perhaps_a_total(cell: Any) -> bool:
    """Return whether a cell is like `All members` or `Total Gas LLC`, where only the row's figures can tell."""
    return is_plainly_a_total(cell) or _PERHAPS_A_TOTAL.search(label_of(cell)) is not None


def statistic_named(cell: Any) -> str:
    """Return the statistic that a cell names, such as `average` for `Average fund`, or else nothing."""
    match = _STATISTIC.search(label_of(cell))
    return match[1].casefold() if match else ""


def introduces_a_remark(cell: Any) -> bool:
    """Return whether a cell is like `Source: the desk`, `Page 2 of 3` or `7 rows exported`."""
    return is_a_printers_line(cell) or (isinstance(cell, str) and _REMARK.fullmatch(cell.strip()) is not None)


def is_a_printers_line(cell: Any) -> bool:
    """Return whether a cell is what a system adds to any export, such as a page number or a count of rows."""
    return isinstance(cell, str) and _PRINTERS_LINE.fullmatch(cell.strip()) is not None


def is_a_memo(cell: Any) -> bool:
    """Return whether a cell is like `of which banks`, `Prior month` or `Note: pending`."""
    return isinstance(cell, str) and (_MEMO.fullmatch(cell.strip()) is not None or introduces_a_remark(cell))


def is_prose(cell: Any) -> bool:
    """Return whether a cell is a footnote or a sentence, which no firm or lot is called."""
    if not isinstance(cell, str) or " " not in cell.strip():
        return False
    if _FOOTNOTE.fullmatch(cell.strip()):
        return True
    return len(_SMALL_WORDS.findall(cell)) >= _LOWER_CASE_WORDS_IN_PROSE and cell != cell.lower()


def follows_a_gap(table: InputTable, row: int) -> bool:
    """Return whether an empty row, or one that was dropped, stands above this one."""
    return bool(row > 0 and table.numbers[row] > table.numbers[row - 1] + 1)


def filled(table: InputTable, row: int) -> dict[str, Any]:
    """Return one raw row's cells that are not blank, by column."""
    return {name: cells[row] for name, cells in table.columns.items() if not is_blank(cells[row])}
