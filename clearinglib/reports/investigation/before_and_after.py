"""What one change does to the result tables, side by side."""

from clearinglib.reporting.analysis import Analysis
from clearinglib.reporting.exhibits.changes import before_and_after
from clearinglib.reporting.pages.blocks import Block, Heading, bullets, say
from clearinglib.reporting.pages.edition import edition_of

_MOST_ROWS = _MOST_EDITS = 8


def comparison(before: Analysis, after: Analysis, change: str) -> list[Block]:
    """Before and after one change, side by side. `change` says in words what was changed."""
    ed, compared = edition_of(before), after.compare(before)
    edits = after.provenance.differences(before.provenance) or ["Nothing: the two analyses are the same."]
    if len(edits) > _MOST_EDITS:
        edits[_MOST_EDITS:] = [f"Further differences: {len(edits) - _MOST_EDITS:,}."]
    tables = before_and_after(ed, compared.changes, _MOST_ROWS, "the notebook’s compare()")
    blocks = [Heading(change, 2), say(*edits, lead="What differs after the change.", style="preface")]
    if raised := [ed.flag(flag) for flag in after.flags if flag not in before.flags]:
        blocks.append(bullets("New exceptions", raised))
    return [*blocks, *(tables or [say("No outcome, seat or amount differs.")])]
