"""Other firms mandated in a drill."""

from collections.abc import Sequence

from clearinglib.inputs.settings.edits import Edit, Edited
from clearinglib.reporting.analysis import Analysis
from clearinglib.reporting.what_ifs.arguments import WHAT_IF, items, match, members_named, of_kind
from clearinglib.rules.book import Book
from clearinglib.rules.model import Mandate


def of_mandates(given: object, categories: Sequence[str], drill: Analysis) -> list[Edit]:
    """The edits for `{category: members}`."""
    edits = []
    for category, firms in items(given, "seats"):
        key = match(str(category), categories, "seats", "the categories")
        edits.append(Edit(Edited.MANDATES, (key, *members_named(firms, "seats", drill))))
    return edits


def with_mandates(book: Book, categories: Sequence[str], drill: Analysis) -> tuple[Mandate, ...]:
    """A firm that was mandated keeps its row, with its open interest and minimum share."""
    rows = book.mandates
    for edit in of_kind(Edited.MANDATES, drill):
        category = match(edit.of[0], categories, "seats", "the categories")
        held = {row.member: row for row in book.mandates if row.category == category}
        firms = members_named(edit.of[1:], "seats", drill)
        seated = [held.get(firm, Mandate(firm, category, source=WHAT_IF)) for firm in firms]
        rows = (*(row for row in rows if row.category != category), *seated)
    return rows
