"""Granting or removing an exemption."""

from collections.abc import Iterable, Sequence

from clearinglib.core.errors import quoted, refuse
from clearinglib.core.trace import WHAT_IF
from clearinglib.inputs.settings.edits import Edit, Edited
from clearinglib.reporting.analysis import Analysis
from clearinglib.reporting.what_ifs.arguments import items, match, of_kind, pair
from clearinglib.rules.model import Exemption

_STATUSES = ("requested", "granted", "denied")


def of_exemptions(given: object, categories: Sequence[str], analysis: Analysis) -> list[Edit]:
    """Return the edits for `{(member, category): status}`."""
    edits = []
    for key, status in items(given, "exemptions"):
        member, category = pair(key, "exemptions", "(member, category)")
        key = analysis.firm(member), match(category, categories, "exemptions", "the categories")
        edits.append(Edit(Edited.EXEMPTION, key, "" if status is None else _status(status)))
    return edits


def _status(status: object) -> str:
    if status not in _STATUSES:
        raise refuse("exemptions", f"{quoted(status)} is not a status. Write granted, denied, requested or None.")
    return str(status)


def with_exemptions(rows: Iterable[Exemption], categories: Sequence[str], analysis: Analysis) -> tuple[Exemption, ...]:
    """Return the exemptions after the analysis's edits."""
    if analysis.inputs.unsound:
        return tuple(rows)  # a table's own faults are reported first, and would make a sound edit look wrong
    rows = list(rows)
    for edit in of_kind(Edited.EXEMPTION, analysis):
        member = analysis.firm(edit.of[0])
        category = match(edit.of[1], categories, "exemptions", "the categories")
        rows = [row for row in rows if (row.member, row.category) != (member, category)]
        if edit.to:
            rows.append(Exemption(member, category, _status(edit.to), source=WHAT_IF))
    return tuple(rows)
