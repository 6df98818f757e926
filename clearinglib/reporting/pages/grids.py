"""Tables for print: units in the heading, one scale per table, and totals that add up or say why not."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from decimal import Decimal
from typing import Any, NamedTuple, TypeVar

from clearinglib.core import money
from clearinglib.core.table import Kind, as_python
from clearinglib.core.wording import inflect
from clearinglib.reporting.pages import words
from clearinglib.reporting.pages.blocks import Cell, Grid, Head
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.parts import day_cell, mark_alignment

_FIGURE_KINDS = (Kind.MONEY, Kind.COUNT, Kind.SHARE, Kind.FACTOR, Kind.PRICE)
NOTHING = "–"
_MOST_ROWS = 1000
_SPARE_ROWS = 3
"""So few rows are not worth sending a reader to the annex for."""

T = TypeVar("T")


class Col(NamedTuple):
    """A column: its heading, and what its values are."""

    label: str
    kind: Kind = Kind.WORD
    total: bool = False
    optional: bool = False
    """Left out when every cell is empty or zero."""
    align: str = ""


class _Scale(NamedTuple):
    """How a table shows money: divided by a power of ten, to so many decimal places, with a suffix on its unit."""

    power: int
    places: int
    suffix: str

    def apply(self, amount: int) -> Decimal:
        """Return an amount as it is shown."""
        return money.rounded(money.decimal(amount).scaleb(-self.power), self.places)


def _choose_scale(columns: dict[int, Col], rows: Sequence[Sequence[Any]], exact: bool, like: int) -> _Scale:
    largest = 0
    for index, column in columns.items():
        if column.kind is Kind.MONEY:
            amounts = [abs(row[index]) // 100 for row in rows if isinstance(row[index], int)]
            largest = max([largest, *amounts])
    if exact or max(largest, like // 100) < 10**6:
        return _Scale(0, 2, "")
    if largest >= 10**7:
        return _Scale(6, 1, "m")
    return _Scale(6, 2 if largest >= 10**6 else 3, "m")


def _money_cell(amount: int, scale: _Scale) -> Cell:
    """Return a cell for an amount. One that is not zero never shows as zero."""
    if not amount:
        return Cell(NOTHING, 0, "quiet")
    if shown := scale.apply(amount):
        return Cell(words.signed(f"{shown:,}"), amount / 100)
    least = Decimal(1).scaleb(-scale.places)
    return Cell(f">{money.MINUS}{least}" if amount < 0 else f"<{least}", amount / 100)


def _time_cell(moment: datetime) -> Cell:
    text = f"{moment.day} {moment:%b %H:%M}"
    if moment.second:
        text += f":{moment:%S}"
    return Cell(text, moment.timestamp())


def _figure_cell(kind: Kind, value: Any, scale: _Scale) -> Cell:
    if kind is Kind.MONEY:
        return _money_cell(value, scale)
    if kind is Kind.SHARE:
        return Cell(words.percent(value), round(float(value), 9))
    if kind is Kind.FACTOR:
        return Cell(f"{float(value):,.3f}×", float(value))
    if kind is Kind.PRICE:
        return Cell(words.signed(f"{as_python(kind, value):,f}"), float(value))
    if not value:
        return Cell(NOTHING, 0, "quiet")
    return Cell(words.signed(f"{value:,}"), value)


def _make_cell(edition: Edition, kind: Kind, value: Any, scale: _Scale) -> Cell:
    if isinstance(value, Cell):
        return value
    if value is None or value == "":
        return Cell("")
    if kind in _FIGURE_KINDS:
        return _figure_cell(kind, value, scale)
    match kind:
        case Kind.FIRM:
            return Cell(edition.firm(value))
        case Kind.FIRMS:
            return Cell(edition.firms(value, len(value)))
        case Kind.LABEL:
            return Cell(edition.label(value))
        case Kind.DATE:
            return day_cell(value)
        case Kind.TIME:
            return _time_cell(value.astimezone(edition.analysis.settings.zone))
    return Cell(str(value))


def _make_head(column: Col, unit: str) -> Head:
    label = f"{column.label} ({unit})" if column.kind is Kind.MONEY else column.label
    usual_alignment = "right" if column.kind in _FIGURE_KINDS else "left"
    return Head(label, column.align or usual_alignment)


def _add_up(
    edition: Edition, columns: dict[int, Col], rows: Sequence[Sequence[Any]], scale: _Scale
) -> tuple[list[Cell], bool]:
    """Return the row of totals, and whether the figures as shown add up to it."""
    if len(rows) < 2 or not any(column.total for column in columns.values()):
        return [], True
    cells = [Cell("Total")]
    adds_up = True
    for index, column in list(columns.items())[1:]:
        if not column.total:
            cells.append(Cell(""))
            continue
        parts = [row[index] or 0 for row in rows]
        cells.append(_make_cell(edition, column.kind, sum(parts), scale))
        if column.kind is Kind.MONEY and sum(map(scale.apply, parts)) != scale.apply(sum(parts)):
            adds_up = False
    return cells, adds_up


def _trace_keys(edition: Edition, columns: dict[int, Col], rows: Sequence[Sequence[Any]]) -> list[str]:
    """Return the key of the trace that each row opens, which is that of the first firm in it."""
    keys = {firm: str(key) for key, firm in enumerate(edition.analysis.all_firms)}
    for index, column in columns.items():
        if column.kind is Kind.FIRM:
            return [keys.get(row[index], "") for row in rows]
    return []


def grid(
    edition: Edition,
    title: str,
    columns: Sequence[Col],
    rows: Iterable[Sequence[Any]],
    note: str = "",
    *,
    exact: bool = False,
    like: int = 0,
    cut: int = 0,
    rest: Sequence[Any] = (),
) -> Grid:
    """Return a table for print. Money is in millions if any amount is, or if `like`, from a neighbouring table, is.

    `exact` shows cents instead. A line is drawn under the first `cut` rows. `rest` is a last row for all those left to
    an appendix, with a Cell for its label.
    """
    body = list(rows)
    if rest:
        body.append(rest)
    kept = {}
    for index, column in enumerate(columns):
        if not column.optional or any(row[index] for row in body):
            kept[index] = column
    scale = _choose_scale(kept, body, exact, like)
    total, adds_up = _add_up(edition, kept, body, scale)
    if not adds_up:
        note = f"Rounded figures may not add up to their totals. {note}".strip()
    heads = [_make_head(column, (edition.sign + scale.suffix).strip()) for column in kept.values()]
    if len(body) > _MOST_ROWS:
        of_total = ", and the total is of all" if total else ""
        shown = f"These are the first {_MOST_ROWS:,} of {len(body):,} rows{of_total}."
        note = f"{shown} The result tables have every row. {note}".strip()
        body = body[:_MOST_ROWS]
    cells = []
    for row in body:
        cells.append([_make_cell(edition, column.kind, row[index], scale) for index, column in kept.items()])
    return Grid(title, heads, cells, note, total, cut, _trace_keys(edition, kept, body))


def groups_cell(edition: Edition, firms: Sequence[str] | None) -> Cell:
    """Return a cell that lists some firms, with each whole group named as one."""
    text = edition.groups(firms or (), len(firms or ()))
    return Cell(words.capital(text) if text.startswith("the ") else text)


def marks(edition: Edition, labels: Sequence[str], wordy: bool) -> list[Col]:
    """Return a column of marks for each label. Their headings stand upright only where they would not fit across."""
    shown = list(map(edition.label, labels))
    align = "left" if wordy else mark_alignment(shown)
    return [Col(label, align=align) for label in shown]


def body_and_rest(rows: Sequence[T], most: int) -> tuple[Sequence[T], Sequence[T]]:
    """Split rows into those that the body of the report shows, and those that it adds up in one."""
    if len(rows) <= most + _SPARE_ROWS:
        return rows, ()
    return rows[:most], rows[most:]


def others(rows: Sequence[Sequence[Any]], columns: Sequence[Col], noun: str) -> Sequence[Any]:
    """Return one row that stands for several, with the sum of each column that has a total."""
    if not rows:
        return ()
    cells: list[Any] = [Cell(f"{len(rows)} other {inflect(len(rows), noun)}", tone="quiet")]
    for index, column in list(enumerate(columns))[1:]:
        cells.append(sum(row[index] or 0 for row in rows) if column.total else None)
    return cells
