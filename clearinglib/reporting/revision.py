"""How an analysis differs from an earlier one: its inputs, and for a revised edition its results too."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import lru_cache

from clearinglib.core.errors import InputError
from clearinglib.core.table import Kind
from clearinglib.inputs.services import TITLES
from clearinglib.inputs.tables.changed_rows import changed_rows, changed_values
from clearinglib.reporting.analysis import Analysis
from clearinglib.reporting.compare import Change, compare_stored


def changed_inputs(first: Analysis, second: Analysis) -> dict[str, list[str]]:
    """Return a line for each input row that differs, by table."""
    by_table = {}
    for name in first.inputs.tables | second.inputs.tables:
        old = first.inputs.tables.get(name)
        new = second.inputs.tables.get(name)
        if old is None:
            by_table[name] = [f"{name}: the table was added"]
        elif new is None:
            by_table[name] = [f"{name}: the table was removed"]
        elif lines := list(changed_rows(old, new, second.settings.zone)):
            by_table[name] = lines
        queries = [analysis.inputs.queries.get(name) for analysis in (first, second)]
        if queries[0] and queries[1] and queries[0].sql.split() != queries[1].sql.split():
            by_table[name] = [f"{name}: its query differs", *by_table.get(name, ())]
    for service, after in second.other_services.items():
        if before := first.other_services.get(service):
            for name, lines in changed_inputs(before, after).items():
                by_table[f"{service}.{name}"] = [f"in {TITLES[service]}, {line}" for line in lines]
            if lines := list(changed_values(_in_force(before), _in_force(after), "not set")):
                by_table[f"{service} settings"] = [f"in {TITLES[service]}, {line}" for line in lines]
    return by_table


@dataclass(frozen=True)
class Revision:
    """An edition beside the one that it corrects."""

    dated: date
    """The date on the earlier one's cover."""
    earlier: Analysis | None
    """None where this release refuses its inputs."""
    inputs: dict[str, list[str]]
    """By table, its changed rows; or, with no `earlier`, the files that differ."""
    settings: list[str]
    changes: tuple[Change, ...]
    """Against the results that the earlier edition stored."""

    def firms_moved(self, only_headlines: bool = False) -> set[str]:
        """Return the firms with an outcome, a seat or an amount that differs."""
        firms = set()
        for change in self.changes:
            if not change.is_headline and (only_headlines or change.kind is not Kind.MONEY):
                continue
            for (column, kind), key in zip(change.layout.columns.items(), change.key, strict=False):
                if kind is Kind.FIRM and column != "defaulter" and key:
                    firms.add(key)
        return firms


def superseded_on(analysis: Analysis) -> date | None:
    """Return the date on the cover of the edition that this one corrects. A what-if corrects nothing."""
    if analysis.inputs.superseded is None or analysis.edits:
        return None
    return analysis.inputs.superseded.run.date


def earlier_analysis(analysis: Analysis) -> Analysis | None:
    """Return the superseded edition as this release computes it, if it can."""
    if analysis.inputs.as_superseded is None:
        return None
    earlier = type(analysis)(*analysis.inputs.as_superseded)
    try:
        return earlier.checked()
    except InputError:
        return None


@lru_cache(maxsize=1)
def revision_of(analysis: Analysis) -> Revision | None:
    """Return how the analysis differs from the edition that it supersedes, if there is one."""
    dated = superseded_on(analysis)
    edition = analysis.inputs.superseded
    if dated is None or edition is None:
        return None
    results = {name: analysis.result(name).text_rows() for name in analysis.results}
    changes = compare_stored(analysis.kind, edition.run.tables, results).changes
    earlier = earlier_analysis(analysis)
    if earlier is None:
        return Revision(dated, None, dict(_changed_files(analysis, edition.digests)), [], changes)
    settings = list(changed_values(_in_force(earlier), _in_force(analysis), "not set"))
    return Revision(dated, earlier, changed_inputs(earlier, analysis), settings, changes)


def _in_force(analysis: Analysis) -> dict[str, str]:
    values = {name: value for name, value in analysis.provenance.settings.items() if value}
    return {"rulebook": analysis.rulebook.title} | values


def _changed_files(analysis: Analysis, before: dict[str, str]) -> Iterator[tuple[str, list[str]]]:
    for table, homes in analysis.inputs.homes.items():
        if changed := [home for home in homes if analysis.inputs.digests[home] not in before.values()]:
            yield table, [f"{home.removeprefix('inputs/')} differs" for home in changed]
