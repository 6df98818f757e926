"""What one change does to the result tables, side by side."""

from clearinglib.analyses.analysis import Analysis
from clearinglib.exhibits.general.changes import before_and_after
from clearinglib.exhibits.kit.blocks import Block, Heading, say
from clearinglib.exhibits.kit.edition import edition

_MOST_ROWS = 8


def comparison(before: Analysis, after: Analysis, change: str) -> list[Block]:
    """Before and after one change, side by side. `change` says in words what was changed."""
    edits = after.provenance.differences(before.provenance) or ["Nothing: the two analyses are the same."]
    tables = before_and_after(edition(before), after.compare(before).changes, _MOST_ROWS, "the notebook’s compare()")
    return [
        Heading(change, 2),
        say(*edits, lead="What differs after the change.", style="preface"),
        *(tables or [say("No outcome, seat or amount differs.")]),
    ]
