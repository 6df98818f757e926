"""Checks on members and their names that more than one analysis needs."""

from collections.abc import Iterator

from clearinglib.analyses.analysis import Analysis
from clearinglib.analyses.results import Flag
from clearinglib.core.errors import Problem, nearest
from clearinglib.inputs.settings.edits import Edited
from clearinglib.rules.strategies import Assessments

_FIRMS_ALIKE = 0.85
_CATEGORIES_ALIKE = 0.83
"""How similar two names must be, from 0 to 1, for one to be taken as a possible misspelling of the other."""


def missing_limits(analysis: Analysis, spared: set[str]) -> Iterator[Problem]:
    """Where assessments stop at `max_assessment`, every member that could be assessed needs one."""
    if analysis.rulebook.assessments is not Assessments.BY_REQUIREMENT:
        return
    if any(edit.edit is Edited.LIMIT for edit in analysis.changes):
        return
    table = analysis.inputs.tables["members"]
    message = f"{analysis.rulebook.name} needs each member's largest assessment. A fund review computes it."
    if "max_assessment" not in table.columns:
        yield Problem(f"{table.file}, max_assessment", f"The column is missing. {message}")
        return
    for source, row in table.rows():
        if "max_assessment" not in row and row["member"] not in spared:
            yield Problem(source.at("max_assessment"), f"This is blank. {message}")


def lookalikes(analysis: Analysis) -> Iterator[Flag]:
    """Names that define themselves, so that a misspelling would pass for something new."""
    yield from _outsiders_named_like_members(analysis)
    yield from _categories_named_alike(analysis)


def _outsiders_named_like_members(analysis: Analysis) -> Iterator[Flag]:
    members = [*analysis.names, *analysis.names.values()]
    for firm in analysis.firms:
        if firm not in analysis.names and (near := nearest(firm, members, _FIRMS_ALIKE)):
            yield Flag("An outside bidder's name is nearly a member's.", f"Check {firm} against {near}.")


def _categories_named_alike(analysis: Analysis) -> Iterator[Flag]:
    defined = _categories_in(analysis, "categories")
    used = _categories_in(analysis, "mandates") | _categories_in(analysis, "volunteers")
    for category in sorted(used - defined):
        earlier = {other for other in used if other < category}  # so that a pair is flagged once
        if near := nearest(category, defined | earlier, _CATEGORIES_ALIKE):
            yield Flag("Two categories have nearly the same name.", f"Check {category} against {near}.")


def _categories_in(analysis: Analysis, table: str) -> set[str]:
    if table not in analysis.inputs.tables:
        return set()
    return set(analysis.inputs.tables[table].distinct("category"))
