"""How completely the daily extract covers its window."""

from clearinglib.analyses.daily import Coverage, Gap
from clearinglib.analyses.fund.fund import Fund
from clearinglib.analyses.selection.selection import Selection
from clearinglib.core.calendar import spelt
from clearinglib.core.table import Kind
from clearinglib.core.wording import form
from clearinglib.exhibits.kit.blocks import Block, say
from clearinglib.exhibits.kit.edition import Edition, edition
from clearinglib.exhibits.kit.grids import Col, grid
from clearinglib.exhibits.kit.words import capital, some
from clearinglib.exhibits.selection.completeness import completeness as by_member_and_category

_MOST_DAYS_LISTED = 12
_MOST_FIRMS_NAMED = 8


def completeness(analysis: Selection | Fund) -> list[Block]:
    """Days covered, gaps, and rows set aside."""
    if isinstance(analysis, Selection):
        return by_member_and_category(analysis)
    ed, coverage = edition(analysis), analysis.coverage
    paragraph = say(
        _extent(coverage),
        _rows_set_aside(coverage),
        _repeated_rows(coverage),
        _missing_days(coverage),
        _idle_members(ed, coverage.idle(analysis.names)),
    )
    if coverage.gaps:
        return [paragraph, _gaps_table(ed, coverage.gaps)]
    return [paragraph]


def _extent(coverage: Coverage) -> str:
    return (
        f"The extract has {some(coverage.rows, 'row')}. They cover {coverage.covered} "
        f"of the {len(coverage.expected)} trading days from {coverage.window}."
    )


def _rows_set_aside(coverage: Coverage) -> str:
    if not coverage.outside:
        return "No row is set aside."
    return f"Outside that window, {some(coverage.outside, 'row is', 'rows are')} set aside."


def _repeated_rows(coverage: Coverage) -> str:
    if not coverage.repeated:
        return "No row repeats another."
    return f"{capital(some(coverage.repeated, 'row repeats', 'rows repeat'))} another exactly."


def _missing_days(coverage: Coverage) -> str:
    if not 0 < len(coverage.missing) <= _MOST_DAYS_LISTED:
        return ""
    return f"There is no row for {', '.join(map(spelt, coverage.missing))}."


def _idle_members(ed: Edition, idle: list[str]) -> str:
    if not idle:
        return ""
    return f"{ed.firms(idle, _MOST_FIRMS_NAMED)} {form(len(idle), 'has', 'have')} no row in the window."


def _gaps_table(ed: Edition, gaps: list[Gap]) -> Block:
    title = f"{capital(some(len(gaps), 'member has', 'members have'))} no row on days that others do"
    columns = [Col("Member", Kind.FIRM), Col("Days with a row", Kind.COUNT), Col("Days without", Kind.COUNT)]
    rows = [(gap.member, gap.days_with, gap.days_without) for gap in gaps]
    return grid(ed, title, columns, rows, "A day with no row counts as zero, which is our assumption.")
