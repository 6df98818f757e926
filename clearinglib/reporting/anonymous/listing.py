"""A table of an anonymous edition, which is both an exhibit and a sheet of its workbook."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from clearinglib.core.table import Kind
from clearinglib.reporting.anonymous.disclosed import WITHHELD, Band, General, Spread
from clearinglib.reporting.charts import Bar, bars
from clearinglib.reporting.pages.blocks import Block, Cell, Chart, Grid, Head, say
from clearinglib.reporting.pages.parts import day_cell
from clearinglib.reporting.pages.sheets import Sheet
from clearinglib.reporting.pages.words import brief, capital, count_in_words

NO_ROWS_FOR_FIRMS = "An aggregate edition has no row for any firm."
MERGED = "Bands are merged until each holds at least three firms."


@dataclass(frozen=True)
class Listing:
    """A table. `columns` gives each heading by its name in the workbook, and `about` ends `A row for ...`."""

    name: str
    about: str
    columns: dict[str, str]
    rows: Sequence[Sequence[Any]]

    def grid(self, title: str, note: str = "", most: int | None = None) -> Grid:
        """Return the table for print, or its first rows."""
        heads = []
        for place, heading in enumerate(self.columns.values()):
            heads.append(Head(heading, "right" if self._kind(place) is Kind.COUNT else "left"))
        rows = self.rows[:most]
        if len(rows) < len(self.rows):
            note = f"The first {len(rows)} of {len(self.rows):,} rows; the workbook has them all. {note}".strip()
        return Grid(title, heads, [list(map(_cell, row)) for row in rows], note)

    def sheet(self) -> Sheet:
        """Return the table for the workbook."""
        columns = [(name, self._kind(place)) for place, name in enumerate(self.columns)]
        return Sheet(self.name, self.about, columns, [list(map(_value, row)) for row in self.rows])

    def _kind(self, place: int) -> Kind:
        values = [row[place] for row in self.rows]
        if any(isinstance(value, int) for value in values):
            return Kind.COUNT
        if any(isinstance(value, date) for value in values):
            return Kind.DATE
        return Kind.WORD


def _cell(value: Any) -> Cell:
    if isinstance(value, Cell):
        return value
    if isinstance(value, date):
        return day_cell(value)
    if isinstance(value, int):
        return Cell(f"{value:,}", value) if value else Cell("–", 0, "quiet")
    return Cell(value or "")


def _value(value: Any) -> Any:
    return value.text if isinstance(value, Cell) else value


def between(band: Band, spell: Callable[[int], str]) -> str:
    """Return a band in words: `under $5m`, `$20m–$50m` or `$100m or more`."""
    if band.high is None:
        return f"{spell(band.low)} or more"
    if not band.low:
        return f"under {spell(band.high)}"
    return f"{spell(band.low)}–{spell(band.high)}"


def amount(band: Band, general: General) -> str:
    """Return a band of money in words."""
    return between(band, lambda cents: brief(cents // 100, general.sign))


def amount_cell(band: Band | None, general: General, otherwise: str = WITHHELD) -> Cell:
    """Return a cell for a band of money, which sorts by the band's lower edge."""
    if band is None:
        return Cell(capital(otherwise), tone="quiet")
    return Cell(capital(amount(band, general)), band.low // 100)


def spread_listing(name: str, what: str, spread: Spread, general: General) -> Listing:
    """Return a table of how many firms are in each band."""
    rows = [(amount_cell(band, general), firms) for band, firms in spread.bands.items()]
    return Listing(name, f"every band of {what}", {"band": capital(what), "firms": "Firms"}, rows)


def spread_chart(what: str, spread: Spread, general: General) -> Block:
    """Return a chart of how many firms are in each band, with the highest band first."""
    if not spread.bands:
        return say(f"The spread of {what} is {WITHHELD}: the firms are too few, or too alike, to be shown in bands.")
    rows = [Bar(capital(amount(band, general)), firms, f"{firms:,}") for band, firms in reversed(spread.bands.items())]
    top, firms = list(spread.bands.items())[-1]
    title = (
        f"Of {count_in_words(spread.firms, 'firm')}, {count_in_words(firms, 'has', 'have')} "
        f"{what} of {amount(top, general)}"
    )
    return Chart(title, bars(rows, general.cover.accent, "Firms"), MERGED)


def by_firm(listing: Listing, what: str, spread: Spread, general: General) -> Block:
    """Return a table with a row for each alias, or a sentence on why there is none."""
    if general.aggregate:
        return say(NO_ROWS_FOR_FIRMS)
    if not listing.rows:
        return say(f"The {what} are {WITHHELD}: the firms are too few, or too alike, to be shown in bands.")
    return listing.grid(
        f"The {what} of {count_in_words(spread.firms, 'firm')} fall in {count_in_words(len(spread.bands), 'band')}",
        MERGED,
    )
