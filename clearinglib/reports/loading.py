"""Opening a parameter file as whichever analysis it is for, or only to try a query on its sources."""

from pathlib import Path
from typing import TYPE_CHECKING, Unpack, cast

from clearinglib.inputs.load import read_sources
from clearinglib.inputs.locate import Locator
from clearinglib.inputs.queries.query import Query
from clearinglib.inputs.settings.keywords import Keywords
from clearinglib.inputs.settings.settings import Settings
from clearinglib.reporting.analysis import Analysis

if TYPE_CHECKING:
    import pandas as pd

    from clearinglib.reports.drill.drill import Drill
    from clearinglib.reports.fund.fund import Fund
    from clearinglib.reports.selection.selection import Selection
    from clearinglib.reports.stress.stress import Stress

    class AnyAnalysis(Drill, Selection, Fund, Stress):  # type: ignore[misc]
        """The file decides the kind, so a type checker accepts a name that any kind has, and refuses all others."""


def load(source: Settings | str | Path, **settings: Unpack[Keywords]) -> "AnyAnalysis":
    """Open a parameter file, a run folder or a notebook's settings, as whichever analysis it is for."""
    return cast("AnyAnalysis", Analysis.load(source, **settings))


def query(source: Settings | str | Path, sql: str) -> "pd.DataFrame":
    """Return what a SELECT makes of a parameter file's sources. Its tables need not be ready yet."""
    settings = source if isinstance(source, Settings) else Settings.from_file(source)
    return Query(sql, "query").as_frame(read_sources(Locator(settings)), settings)
