"""A sweep over one keyword, as what each firm pays, or what seats move, at each value."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from clearinglib import catalog
from clearinglib.core.errors import refuse
from clearinglib.core.table import Kind, Table
from clearinglib.reporting.analysis import Analysis
from clearinglib.reporting.what_ifs import sweeps, what_if


@dataclass(frozen=True)
class Series:
    """Figures are in rising order, and words as they were given."""

    axis: sweeps.Axis
    kind: Kind
    values: list[Any]
    tables: list[Table]


def series_of(analysis: Analysis, values: Mapping[str, Any]) -> Series:
    """The analysis's usual table at each value."""
    what_if.refuse_unknown(values, analysis.what_if, "sweep")
    axes, name = sweeps.axes_of(values), catalog.of_kind(analysis.kind).swept[0]
    if len(axes) > 1 or len(axes[0].values) < 2:
        raise refuse("sweep", "A chart needs one keyword, with two values or more. Fix any other with what_if first.")
    tables = [table for _, table in sweeps.each_point(axes, lambda **given: analysis.what_if(**given).result(name))]
    kind, cells = axes[0].cells
    order = list(range(len(cells)))
    if kind is not Kind.TEXT:
        order.sort(key=cells.__getitem__)
    return Series(axes[0], kind, [cells[place] for place in order], [tables[place] for place in order])


def _pairs(table: Table, analysis: Analysis) -> list[tuple[str, Any]]:
    columns = list(table.layout.columns)
    firm, figure = columns.index("member"), columns.index(catalog.of_kind(analysis.kind).swept[1])
    return [(row[firm], row[figure]) for row in table.rows]


def amounts_by_firm(series: Series, analysis: Analysis) -> dict[str, list[int]]:
    """Each member's amount at each value. The one that moves most comes first, and then the largest."""
    amounts = {firm: [0] * len(series.values) for firm in analysis.names}
    for place, table in enumerate(series.tables):
        for firm, amount in _pairs(table, analysis):
            amounts.setdefault(firm, [0] * len(series.values))[place] += amount
    return dict(sorted(amounts.items(), key=lambda item: (min(item[1]) - max(item[1]), -max(item[1]))))


def seats_moved(series: Series, selection: Analysis) -> list[int]:
    """At each value: in each category, the larger of the mandates that are added and those that go."""
    held, moved = set(_pairs(selection.result("mandates"), selection)), []
    for table in series.tables:
        after = set(_pairs(table, selection))
        added, gone = (Counter(category for _, category in seats) for seats in (after - held, held - after))
        moved.append((added | gone).total())
    return moved
