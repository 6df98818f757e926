"""Figures that `commentary` quotes by name, such as `{charges.KES.total}`, so that it stays true on a rerun."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, Protocol

from clearinglib.catalog import of_kind
from clearinglib.core import money
from clearinglib.core.calendar import format_date
from clearinglib.core.table import Kind, Table, as_python
from clearinglib.core.wording import listed
from clearinglib.inputs.settings.settings import Settings
from clearinglib.inputs.tables.figures import currency_sign
from clearinglib.reporting.results import Flag

_QUOTE = re.compile(r"\{(?P<name>[a-z][a-z0-9_]*(?:\.[^{}\n]+?)?)(?P<exact>:exact)?\}")
_ROWS = "rows"


class Quoted(Protocol):
    """What quoting needs of an analysis."""

    @property
    def kind(self) -> str:
        """Its report's name."""

    @property
    def settings(self) -> Settings:
        """Its settings."""

    @property
    def results(self) -> Any:
        """The names of its result tables."""

    def result(self, name: str) -> Table:
        """Return a result table by name."""


def commentary(analysis: Quoted) -> str:
    """Return the commentary with each figure in its place. An unknown name stays as it was typed."""
    return _QUOTE.sub(lambda quote: _figure(analysis, quote) or quote[0], analysis.settings.commentary)


def without_figures(analysis: Quoted, mark: str) -> str:
    """Return the commentary with a mark in place of each figure, for an anonymous edition."""
    return _QUOTE.sub(mark, analysis.settings.commentary)


def flags(analysis: Quoted) -> Iterator[Flag]:
    """Flag the quoted names that are no figure's."""
    unknown = [quote[0] for quote in _QUOTE.finditer(analysis.settings.commentary) if not _figure(analysis, quote)]
    if unknown:
        cure = "Write {table.column} for a total, or {table.row.column}."
        yield Flag("The commentary quotes a figure that this report does not have.", f"See {listed(unknown)}. {cure}")


def _figure(analysis: Quoted, quote: re.Match[str]) -> str:
    """Return the figure that a quote names, or an empty string if there is none."""
    short_names: Mapping[str, str] = of_kind(analysis.kind).figures
    name, _, rest = short_names.get(quote["name"], quote["name"]).partition(".")
    if name not in analysis.results:
        return ""
    table = analysis.result(name)
    chosen, _, column = rest.rpartition(".")
    rows = [row for row in table.rows if not chosen or chosen in row]
    if column == _ROWS:
        return f"{len(rows):,}"
    if column not in table.layout.columns:
        return ""
    kind = table.layout.columns[column]
    place = list(table.layout.columns).index(column)
    values = [row[place] for row in rows]
    if not values or None in values:
        return ""
    if kind is Kind.MONEY:
        sign = currency_sign(analysis.settings.currency)
        return money.exact(sum(values), sign) if quote["exact"] else money.short(sum(values), sign)
    if kind is Kind.COUNT:
        return f"{sum(values):,}"
    return _format_cell(kind, values[0]) if len(values) == 1 else ""


def _format_cell(kind: Kind, value: Any) -> str:
    if kind is Kind.DATE:
        return format_date(value)
    if kind is Kind.SHARE:
        return f"{float(value):.1%}"
    if kind is Kind.FLAG:
        return "yes" if value else "no"
    return str(as_python(kind, value))
