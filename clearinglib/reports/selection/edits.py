"""Other seats: how many bidders a review must find."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from clearinglib.core import scalars
from clearinglib.core.errors import quoted, refuse
from clearinglib.inputs.settings.edits import Edit, Edited
from clearinglib.reporting.analysis import Analysis
from clearinglib.reporting.what_ifs.arguments import WHAT_IF, is_keyed, items, match, of_kind
from clearinglib.rules.model import Category

_MOST_BIDDERS = 1000


def _bidders(value: object) -> int:
    try:
        return scalars.count(value, 0, _MOST_BIDDERS)
    except ValueError:
        raise refuse(
            "seats", f"{quoted(value)} is no number of bidders. To mandate a named firm, give `overrides`."
        ) from None


def of_bidders(given: object, categories: Sequence[Category]) -> list[Edit]:
    """The edits for `{category: required bidders}`, or for one number in every category that is ranked."""
    required = {row.category: row.required_bidders for row in categories}
    if not is_keyed(given):
        given = {row.category: given for row in categories if not row.otc}
    edits = []
    for written, bidders in items(given, "seats"):
        category = match(str(written), required, "seats", "the categories")
        edits.append(Edit(Edited.BIDDERS, (category,), str(_bidders(bidders)), str(required[category])))
    return edits


def with_bidders(categories: Iterable[Category], selection: Analysis) -> list[Category]:
    """The categories after the review's edits."""
    rows = {row.category: row for row in categories}
    for edit in of_kind(Edited.BIDDERS, selection) if selection.inputs.sound("categories") else ():
        category = match(edit.of[0], rows, "seats", "the categories")
        rows[category] = replace(rows[category], required_bidders=_bidders(edit.to), source=WHAT_IF)
    return list(rows.values())
