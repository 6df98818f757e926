"""Earlier runs, as evidence beside this one. They never change a result."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from clearinglib.analyses.analysis import Analysis
from clearinglib.core.table import unguard
from clearinglib.rules.auction import MISSES, Outcome

TextRows = Sequence[Mapping[str, str]]


@dataclass(frozen=True)
class DrillRecord:
    date: date
    title: str
    currency: str
    used: Counter[str]
    owed: Counter[str]
    """By firm, the lots on which it was mandated and not excused."""
    missed: Counter[str]


def _record(day: date, title: str, currency: str, waterfall: TextRows, outcomes: TextRows) -> DrillRecord:
    used: Counter[str] = Counter()
    for row in waterfall:
        used[row["layer"]] += int(Decimal(row["used"]) * 100)
    owed = [row for row in outcomes if row["mandated"] == "yes" and row["outcome"] != Outcome.EXCUSED]
    missed = Counter(unguard(row["bidder"]) for row in owed if row["outcome"] in MISSES)
    return DrillRecord(day, title, currency, used, Counter(unguard(row["bidder"]) for row in owed), missed)


def past_drills(analysis: Analysis) -> list[DrillRecord]:
    runs = (run for run in analysis.inputs.history if run.analysis == "drill")
    return [_record(run.date, run.title, run.currency, run.tables["waterfall"], run.tables["outcomes"]) for run in runs]


def this_drill(drill: Analysis) -> DrillRecord:
    assert drill.date is not None
    tables = (drill.result(name).text_rows() for name in ("waterfall", "outcomes"))
    return _record(drill.date, drill.title, drill.settings.currency, *tables)


def previous_ranks(analysis: Analysis) -> dict[tuple[str, str], int]:
    """By category and member, its rank in the latest earlier selection."""
    runs = [run for run in analysis.inputs.history if run.analysis == "selection"]
    rows = runs[-1].tables["ranking"] if runs else []
    return {(unguard(row["category"]), unguard(row["member"])): int(row["rank"]) for row in rows if row["rank"]}
