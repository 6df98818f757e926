"""What the reader of a fund review must be told about its inputs or its result."""

from collections.abc import Iterator

from clearinglib.core.wording import counted
from clearinglib.reporting.adequacy import adequacy_flags
from clearinglib.reporting.extract.wording import extract_flags
from clearinglib.reporting.results import Flag
from clearinglib.reports.fund.doubts import checks_of
from clearinglib.reports.fund.figures import FundFigures
from clearinglib.rules.strategies import Minimums


def flags(fund: FundFigures) -> Iterator[Flag]:
    """Findings about the result come first, and then gaps in the inputs."""
    if fund.test:
        yield from adequacy_flags(fund.test, fund)
    yield from _size_below_cover_2(fund)
    yield from _minimums_exceed_size(fund)
    yield from _nothing_to_assess(fund)
    yield from extract_flags(checks_of(fund))
    yield from _idle_members(fund)


def _size_below_cover_2(fund: FundFigures) -> Iterator[Flag]:
    if fund.covers and fund.size < fund.covers[0].amount:
        yield Flag("The fund size given is below Cover 2.")


def _minimums_exceed_size(fund: FundFigures) -> Iterator[Flag]:
    if fund.rulebook.minimums is Minimums.KEEP_SIZE and fund.total > fund.size:
        yield Flag("The minimums alone exceed the fund's size, so every member is on its minimum.")


def _nothing_to_assess(fund: FundFigures) -> Iterator[Flag]:
    if fund.next_cover and not fund.next_cover.amount:
        yield Flag("No other member loses in any scenario, so the largest assessments are zero.")


def _idle_members(fund: FundFigures) -> Iterator[Flag]:
    if idle := fund.coverage.idle(fund.names):
        yield Flag(
            f"{counted(len(idle), 'member has', 'members have')} no row in the window.", f"See {fund.named(idle)}."
        )
