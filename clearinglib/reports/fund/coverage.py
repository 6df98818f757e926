"""How completely the daily extract covers its window."""

from clearinglib.core.calendar import format_date
from clearinglib.core.table import Kind
from clearinglib.core.wording import inflect
from clearinglib.reporting.extract.daily import Coverage, Gap
from clearinglib.reporting.pages.blocks import Block, say
from clearinglib.reporting.pages.edition import Edition, edition_of
from clearinglib.reporting.pages.grids import Col, grid
from clearinglib.reporting.pages.words import capital, count_in_words
from clearinglib.reports.fund.fund import Fund
from clearinglib.reports.selection.pages import completeness as by_member_and_category
from clearinglib.reports.selection.selection import Selection

_MOST_DAYS_LISTED = 12
_MOST_FIRMS_NAMED = 8


def completeness(analysis: Selection | Fund) -> list[Block]:
    """Days covered, gaps, and rows set aside."""
    if isinstance(analysis, Selection):
        return by_member_and_category(analysis)
    ed, coverage = edition_of(analysis), analysis.coverage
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
        f"The extract has {count_in_words(coverage.rows, 'row')}. They cover {coverage.covered} "
        f"of the {len(coverage.expected)} trading days from {coverage.window}."
    )


def _rows_set_aside(coverage: Coverage) -> str:
    if not coverage.outside:
        return "No row is set aside."
    return f"Outside that window, {count_in_words(coverage.outside, 'row is', 'rows are')} set aside."


def _repeated_rows(coverage: Coverage) -> str:
    if not coverage.repeated:
        return "No row repeats another."
    return f"{capital(count_in_words(coverage.repeated, 'row repeats', 'rows repeat'))} another exactly."


def _missing_days(coverage: Coverage) -> str:
    if not 0 < len(coverage.missing) <= _MOST_DAYS_LISTED:
        return ""
    return f"There is no row for {', '.join(map(format_date, coverage.missing))}."


def _idle_members(ed: Edition, idle: list[str]) -> str:
    if not idle:
        return ""
    return f"{ed.firms(idle, _MOST_FIRMS_NAMED)} {inflect(len(idle), 'has', 'have')} no row in the window."


def _gaps_table(ed: Edition, gaps: list[Gap]) -> Block:
    title = f"{capital(count_in_words(len(gaps), 'member has', 'members have'))} no row on days that others do"
    columns = [Col("Member", Kind.FIRM), Col("Days with a row", Kind.COUNT), Col("Days without", Kind.COUNT)]
    rows = [(gap.member, gap.days_with, gap.days_without) for gap in gaps]
    return grid(ed, title, columns, rows, "A day with no row counts as zero, which is our assumption.")
