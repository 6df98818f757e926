"""Firms that merged, left or joined, and what that did to their mandates."""

from collections.abc import Iterator

from clearinglib.core.calendar import format_date
from clearinglib.core.table import Kind
from clearinglib.core.wording import listed
from clearinglib.reporting.pages.blocks import Block
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import capital, count_in_words
from clearinglib.reports.selection.doubts import checks_of
from clearinglib.reports.selection.selection import Selection
from clearinglib.rules.selection import Change, has_left

_CATEGORIES_NAMED = 5


def membership(selection: Selection, ed: Edition) -> list[Block]:
    """Nothing where the membership has not changed."""
    kinds = {
        ("has merged", "have merged"): list(_mergers(selection, ed)),
        ("has withdrawn", "have withdrawn"): list(_leavers(selection)),
        ("seems to have joined", "seem to have joined"): list(_joiners(selection)),
    }
    clauses = [count_in_words(len(rows), f"firm {one}", f"firms {many}") for (one, many), rows in kinds.items() if rows]
    if not clauses:
        return []
    used = [provision.name for provision in selection.provisions if provision.name in ("succession", "leavers")]
    columns = [Col("Member", Kind.FIRM), Col("What happened"), Col("Effect")]
    return [
        grid(ed, capital(listed(clauses)), columns, [row for rows in kinds.values() for row in rows], ed.cite(*used))
    ]


def _mergers(selection: Selection, ed: Edition) -> Iterator[tuple[str, str, str]]:
    for firm, heir in selection.roster.heirs.items():
        effect = "Its activity counts as its successor’s"
        if held := [row.category for row in selection.roster.mandates if row.member == firm]:
            effect += f", as does its mandate in {listed(held, _CATEGORIES_NAMED)}"
        yield firm, f"Merged into {ed.firm(heir)}", effect


def _leavers(selection: Selection) -> Iterator[tuple[str, str, str]]:
    for member in selection.members:
        if member.withdrawn and has_left(member, selection.date) and not member.successor:
            panels = [panel for panel in selection.panels if panel.candidate(member.member).change is Change.RELEASED]
            effect = "Takes no seat by its score"
            if panels:
                effect = f"Released from {listed((panel.category.category for panel in panels), _CATEGORIES_NAMED)}"
            yield member.member, f"Gave notice on {format_date(member.withdrawn)}", effect


def _joiners(selection: Selection) -> Iterator[tuple[str, str, str]]:
    for firm, day in checks_of(selection).joined.items():
        yield firm, f"First row on {format_date(day)}", "Earlier days count as zero"
