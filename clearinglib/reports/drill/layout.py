"""What a drill's sections share: a heading for each default, and how much of a long table the body shows."""

from collections.abc import Sequence
from typing import Any

from clearinglib.core.money import Cents, short
from clearinglib.core.table import Kind
from clearinglib.core.trace import describe
from clearinglib.inputs.tables.figures import currency_sign
from clearinglib.reporting.pages.blocks import Block, Heading
from clearinglib.reporting.pages.edition import Edition
from clearinglib.reporting.pages.grids import Col, body_and_rest, others
from clearinglib.reporting.pages.words import phrase
from clearinglib.reports.drill.figures import DrillFigures
from clearinglib.rules.model import Fact
from clearinglib.rules.resolution import Resolution, scope

MEMBER = Col("Member", Kind.FIRM)
HOLDER = (MEMBER, Col("Account"), Col("Customer", Kind.TEXT, optional=True))
AFTER_THE_WATERFALL = "After the waterfall"
"""The paragraph of page one that haircuts, tear-ups and refunds share."""
NO_AUCTION = "No lots were given, so there was no auction."
NOT_IN_CHARGES = "Members’ charges elsewhere in this report are before this."
ROWS_CITED = 8
"""Where a whole file could be at fault, a doubt or an exception cites only this many of its rows."""
_LARGEST_ROWS = 12


def default_heading(drill: DrillFigures, edition: Edition, resolution: Resolution) -> list[Block]:
    """Return a heading for one default, if there are several."""
    if len(drill.resolutions) == 1:
        return []
    return [Heading(f"The default of {edition.firm(resolution.defaulter)}", 2)]


def scope_of(drill: DrillFigures, resolution: Resolution) -> str:
    """Return the heading over one default's steps in the trace."""
    return scope(drill.setup.member(resolution.defaulter), resolution.default.date)


def largest_rows(
    rows: Sequence[Sequence[Any]], columns: Sequence[Col], noun: str, table: str, remark: str = ""
) -> tuple[Sequence[Sequence[Any]], Sequence[Any], str]:
    """Return the first rows of a long table, one that sums the others, and the remark with where they all are."""
    shown, rest = body_and_rest(rows, _LARGEST_ROWS)
    if rest:
        remark = f"{remark} The workbook and {table}.csv have every row.".strip()
    return shown, others(rest, columns, noun), remark


def short_amount(drill: DrillFigures, amount: Cents) -> str:
    """Format an amount as in `$390.0m`, for a doubt or an exception, which has no edition to word it."""
    return short(amount, currency_sign(drill.settings.currency))


def account_name(account: str, customer: str) -> str:
    """Return a name such as `Customer futures` or `Customer swaps: X`."""
    if customer:
        return f"{phrase(account)}: {customer}"
    return phrase(account)


def fills_page_one(drill: DrillFigures) -> bool:
    """Return whether page one has so many paragraphs that a chart would push the exceptions off it."""
    if drill.is_joined:
        return True
    steps = drill.setup.ports, drill.result("liquidity").rows, drill.aftermath.uncovered, drill.setup.failure
    return bool(drill.setup.findings) or len(list(filter(None, steps))) > 1


def see_rows(rows: Sequence[Fact]) -> str:
    """Return a sentence that cites the first few of some input rows."""
    return f"See {describe(row.source for row in rows[:ROWS_CITED])}."
